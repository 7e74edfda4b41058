"""The RDBES, hierarchies 5, 7 and 8: a design's units, the boxes and fish of its samples, and the official landings."""

import polars as pl

from stocktake._wording import listed
from stocktake.exchange._format import Format
from stocktake.exchange._market import STRATUM, give_designs, give_totals, note_strata, stratified
from stocktake.exchange._rdbes_design import STAGES, is_landed, sampling_units
from stocktake.exchange._rdbes_fields import FIELDS
from stocktake.exchange._rdbes_fish import give_fish
from stocktake.exchange._rdbes_layout import blocks, opens_with, with_ids_from_order
from stocktake.exchange._reading import Reading, tally


def _convert(reading: Reading) -> None:
    records = {kind: reading.take(kind, fields) for kind, fields in FIELDS.items()}
    reading.stop_if_refused()
    kept = [name for name in STRATUM if reading.splits_by(name)]
    landings = _landings(reading, records.pop("CL"))
    give_totals(reading, stratified(reading, landings, kept, "landing"))
    if not any(reading.has(kind) for kind in records):
        note_strata(reading, kept, landings)
        return

    _require_tables(reading, records["DE"])
    if reading.has("upload"):
        is_old = len(reading.blocks("DE")[0][1].header) < 14
        records = with_ids_from_order(records, is_old)
    else:
        _require_ids(reading, records)
    units = sampling_units(reading, records)
    samples = units.filter(pl.col("box").is_not_null())
    note_strata(reading, kept, samples, landings)
    boxes = stratified(reading, samples.with_columns(region="area"), kept, "sample")
    reading.stop_if_refused()
    places = boxes.select("scheme", "year", "unit", "port")
    units = units.drop("port").join(places, on=["scheme", "year", "unit"], how="left")
    is_sample = pl.col("stage") == "SA"
    stock = pl.lit(reading.constant("stock"), pl.String)
    reading.give(
        "sampling_units", units.with_columns(date=pl.when(is_sample).then("date"), stock=pl.when(is_sample).then(stock))
    )
    give_fish(reading, boxes, records)
    give_designs(reading, boxes)
    reading.note(
        boxes.height,
        "samples are weighted by their design and raised to the landings of CL; the weights that the design itself "
        "gives are in results.landings_by_design_stratum",
    )


def _landings(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    others = rows.filter(~is_landed())["catch"]
    reading.note(len(others), f"{{}} CL record(s) that are not landings left out ({tally(others)})")
    rows = rows.filter(is_landed()).with_columns(weight_kg=pl.coalesce("scientific_kg", "official_kg"))
    reading.refuse(
        rows.filter(pl.col("weight_kg").is_null()), lambda: "is empty. Fill it in.", field="CLofficialWeight"
    )
    differing = rows.filter(pl.col("scientific_kg") != pl.col("official_kg")).height
    reading.note(differing, "CLscientificWeight is used, and differs from the official weight in {} record(s)")
    return rows


def _require_tables(reading: Reading, designs: pl.DataFrame) -> None:
    reading.refuse(
        designs.filter(~pl.col("hierarchy").is_in(list(STAGES))),
        lambda number: f"hierarchy {number} cannot be raised: only 5, 7 and 8 can. Leave this design out of the files.",
        "hierarchy",
        field="DEhierarchy",
    )
    reading.stop_if_refused()
    needed = dict.fromkeys(["DE", "SD", *(kind for number in set(designs["hierarchy"]) for kind in STAGES[number])])
    if not reading.has("upload") and (lacking := [kind for kind in needed if not reading.has(kind)]):
        message = f"is part of an RDBES download that lacks its {listed(lacking)} table(s). Load its whole folder."
        reading.refuse_files(message, [kind for kind in FIELDS if kind != "CL"])


def _require_ids(reading: Reading, records: dict[str, pl.DataFrame]) -> None:
    for kind, rows in records.items():
        own = pl.col(f"{kind}id")
        reading.refuse(
            rows.filter(own.is_null() | ~own.is_first_distinct()),
            lambda: "is empty, or that of another record. Put each download, whole, in a folder of its own.",
            field=f"{kind}id",
        )
    reading.stop_if_refused()


RDBES = Format(
    name="RDBES",
    tables=("sampling_units", "boxes", "box_fish", "auctions", "landing_totals", "specimens"),
    opens_with=opens_with,
    blocks=blocks,
    is_whole=lambda kinds: "upload" in kinds or {"DE", "SD", "SA"} <= kinds,
    convert=_convert,
)
