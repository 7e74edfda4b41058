"""The RDBES, hierarchies 5, 7 and 8: a design's units, the boxes and fish of its samples, and the official landings."""

import polars as pl

from stocktake.contract.wording import listed
from stocktake.reading.exchange.format import Format
from stocktake.reading.exchange.market import (
    STRATUM,
    give_designs,
    give_totals,
    is_landed,
    note_strata,
    stratified,
    warn_of_other_catch,
)
from stocktake.reading.exchange.rdbes_design import STAGES, sampling_units
from stocktake.reading.exchange.rdbes_fields import FIELDS
from stocktake.reading.exchange.rdbes_fish import give_fish
from stocktake.reading.exchange.rdbes_layout import blocks, opens_with, with_ids_from_order
from stocktake.reading.exchange.reading import Reading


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
    reading.warn(
        records["DE"].filter(pl.col("sampled").str.to_uppercase() == "N"),
        "design_not_sampled",
        "{} stratum(s) of the design were not sampled ({codes}). Their landings take the lengths of the others",
        "values_assumed",
        codes="design_stratum",
        field="DEsampled",
        tables=["boxes"],
    )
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
    warn_of_other_catch(reading, rows, "CL record(s)", "CLcatchCategory")
    rows = rows.filter(is_landed())
    scientific, official = pl.col("scientific_kg"), pl.col("official_kg")
    # Some write 0 for "no scientific weight". But weight that was moved to another area leaves a true 0 behind.
    is_zero = ((scientific == 0) & (official > 0)).fill_null(False)
    added_kg, removed_kg = (scientific - official.fill_null(0)).clip(0).sum(), official.filter(is_zero).sum()
    is_moved = (added_kg >= 0.9 * removed_kg).over("species", "year")
    for is_kept, check_name, outcome in [
        (False, "scientific_weight_zero", "which is used instead. If nothing was landed, remove the record"),
        (True, "scientific_weight_moved", "and the 0 is used, since other records of the species gain as much"),
    ]:
        message = f"{{}} record(s) have a CLscientificWeight of 0 beside an official weight, {outcome}"
        zeros = rows.filter(is_zero, is_moved == is_kept)
        reading.warn(
            zeros, check_name, message, "values_assumed", field="CLscientificWeight", tables=["landing_totals"]
        )
    rows = rows.with_columns(weight_kg=pl.coalesce(pl.when(~is_zero | is_moved).then(scientific), official))
    reading.refuse(
        rows.filter(pl.col("weight_kg").is_null()), lambda: "is empty. Fill it in.", field="CLofficialWeight"
    )
    differing = rows.filter(pl.col("weight_kg") != official).height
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
