"""The Standard Data Exchange Format under COST's names: one table of each kind of record, with a header."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.contract.wording import quoted
from stocktake.reading.exchange.ages import with_plus_marks
from stocktake.reading.exchange.format import Block, Format, under_headers
from stocktake.reading.exchange.market import (
    BELOW_MINIMUM_SIZE,
    STRATUM,
    give_designs,
    give_totals,
    is_discarded,
    is_landed,
    joined,
    note_strata,
    stratified,
    warn_of_other_catch,
    with_class_width,
)
from stocktake.reading.exchange.reading import PLACE, Reading, positive
from stocktake.reading.exchange.sdef_at_sea import TABLES, give_effort, give_observed, is_at_sea
from stocktake.reading.exchange.sdef_fields import FIELDS, SAMPLE, STATION, TRIP

_UNKNOWN = "^NA$"
# Each kind is known by fields that no later one has together.
_MARKS = {
    "CL": {"vslflgctry", "landwt"},
    "CE": {"vslflgctry", "trpnum"},
    "CA": {"samptype", "trpcode", "lencls", "age"},
    "HL": {"samptype", "trpcode", "lennum"},
    "SL": {"samptype", "trpcode", "subsampwt"},
    "HH": {"samptype", "trpcode", "stanum"},
    "TR": {"samptype", "trpcode"},
}


def _kind(fields: Sequence[str]) -> str | None:
    return next((kind for kind, marks in _MARKS.items() if marks <= set(fields)), None)


def _blocks(rows: pl.DataFrame) -> list[Block]:
    return [replace(block, kind=kind) for block in under_headers(rows) if (kind := _kind(block.fields) or "") in FIELDS]


def _convert(reading: Reading) -> None:
    lacking = [kind for kind in ("HH", "SL", "HL") if not reading.has(kind)]
    if lacking and (len(lacking) < 3 or reading.has("TR")):
        message = (
            f"is part of a set of SDEF samples that lacks {' and '.join(lacking)}. Load them together, or their folder."
        )
        reading.refuse_files(message, ["TR", "HH", "SL", "HL"])
    records = {kind: reading.take(kind, fields, _UNKNOWN) for kind, fields in FIELDS.items()}
    fish = reading.ages(records["CA"], "age")
    reading.stop_if_refused()
    # Fish below the minimum size are coded in either field. Every CL record is a landing unless it says otherwise.
    is_small = (pl.col("use").str.to_uppercase() == BELOW_MINIMUM_SIZE) & is_landed()
    catch = pl.when(is_small).then(pl.lit(BELOW_MINIMUM_SIZE)).otherwise("catch")
    records["CL"] = records["CL"].with_columns(pl.col("catch").fill_null("LAN"))
    records |= {kind: records[kind].with_columns(catch=catch) for kind in ("SL", "HL", "CL")}
    warn_of_other_catch(reading, records["CL"], "CL record(s)", "catchCat")
    samples, lengths = _market_samples(reading, records)
    landings = (
        records["CL"]
        .filter(is_landed())
        .with_columns(
            weight_kg=pl.col("official_kg") * pl.col("multiplier").fill_null(1)
            + pl.sum_horizontal("unallocated_kg", "misreported_kg")
        )
    )
    kept = [name for name in STRATUM if reading.splits_by(name) or name == "category"]
    if samples.height or landings.height:
        note_strata(reading, kept, samples, landings)
    level = _metier_field(reading, samples, landings, records["HH"].filter(is_at_sea()), records["CE"])
    give_observed(reading, records, level)
    give_effort(reading, records["CE"], level)
    samples, landings = _with_industrial_apart(reading, *_with_shared_strata(reading, samples, landings, level))
    give_totals(reading, stratified(reading, landings, kept, "landing"))
    _give_boxes(reading, stratified(reading, samples, kept, "sample"), lengths)
    stock = pl.lit(reading.constant("stock"), pl.String)
    fraction = pl.when(is_discarded()).then(pl.lit("discarded"))
    fish = with_plus_marks(reading, with_class_width(reading, fish, "lenCode"), "plusGrp")
    reading.give("specimens", fish.with_columns(stock=stock, weight_g=positive("weight_g"), fraction=fraction))
    reading.note(samples.height and not landings.height, "the samples are raised to landings: load the CL table too")


def _lookup(reading: Reading, rows: pl.DataFrame, key: Sequence[str], kind: str) -> pl.DataFrame:
    """Return one record for each key. Copies are harmless, but two records that differ are refused."""
    distinct = rows.unique([name for name in rows.columns if name not in PLACE], keep="first", maintain_order=True)
    reading.refuse(
        distinct.filter(~pl.struct(key).is_first_distinct()),
        lambda trip: f"is a second {kind} record with this key, in trip {quoted(trip)}. Correct or remove one of them.",
        "trip_code",
    )
    return distinct.unique(key, keep="first", maintain_order=True).drop(PLACE)


def _require_parents(
    reading: Reading, rows: pl.DataFrame, parents: pl.DataFrame, key: Sequence[str], kind: str
) -> None:
    reading.refuse(
        rows.join(parents, on=key, how="anti", nulls_equal=True).sort(PLACE).unique(key, keep="first"),
        lambda trip: f"has no {kind} record with its key, in trip {quoted(trip)}. Add it, or correct the key.",
        "trip_code",
    )


def _market_samples(reading: Reading, records: dict[str, pl.DataFrame]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the SL records of landings sampled at market, with their station and trip, and their HL records."""
    # M is from one known trip, and D from several together. S is at sea, and V bought from a vendor.
    is_market = pl.col("sampling").str.to_uppercase().is_in(["M", "D"])
    warn_of_other_catch(reading, records["SL"].filter(~(is_at_sea() & is_discarded())), "SL record(s)", "catchCat")
    reading.warn_of_unknown_codes(records["SL"], "sampling", "MDSV", "sampType", "are left out", None)
    reading.warn(
        records["SL"].filter(~is_market, ~is_at_sea(), is_landed()),
        "not_sampled_at_market",
        "{} SL record(s) of landings from neither market nor sea sampling left out, with their lengths ({codes})",
        "records_left_out",
        codes="sampling",
        field="sampType",
    )
    samples, lengths = (records[kind].filter(is_market, is_landed()) for kind in ("SL", "HL"))
    trips = _lookup(reading, records["TR"].filter(is_market), list(TRIP), "TR")
    stations = _lookup(reading, records["HH"].filter(is_market), list(STATION), "HH")
    _lookup(reading, samples, list(SAMPLE), "SL")
    _require_parents(reading, samples, stations, list(STATION), "HH")
    _require_parents(reading, lengths, samples, list(SAMPLE), "SL")
    undated = records["HH"].filter(is_market, pl.col("date").is_null())
    reading.refuse(undated, lambda: "is empty, and it gives the sample its quarter. Fill it in.", field="date")
    reading.stop_if_refused()

    samples = samples.join(stations, on=list(STATION), nulls_equal=True, maintain_order="left")
    samples = samples.join(trips, on=list(TRIP), how="left", nulls_equal=True, maintain_order="left")
    is_valid = pl.col("validity").str.to_uppercase().ne_missing("I")
    message = "{} SL record(s) of invalid stations left out"
    reading.warn(samples.filter(~is_valid), "invalid_stations_left_out", message, "records_left_out")
    reading.warn_of_unknown_codes(
        records["HH"].filter(is_market), "validity", "VI", "foVal", "are used", "values_assumed"
    )
    return with_class_width(reading, samples.filter(is_valid), "lenCode"), lengths


def _with_industrial_apart(reading: Reading, samples: pl.DataFrame, landings: pl.DataFrame) -> list[pl.DataFrame]:
    """Make fish for industry a category, if both tables mark them. They are far smaller than those for food."""
    key, frames, use = ["species", "year"], [samples, landings], pl.col("use").str.to_uppercase()
    for rows in frames:
        known = ["HUC", "IND", BELOW_MINIMUM_SIZE]
        reading.warn_of_unknown_codes(rows, "use", known, "landCat", "are pooled with the others", "values_assumed")
    uses = pl.concat(rows.select(*PLACE, *key, use) for rows in frames)
    mixed = uses.filter(((use == "IND").any() & (use == "HUC").any()).over(key), use == "IND")
    apart = mixed.select(key).unique()
    for rows in frames:
        apart = apart.join(rows.drop_nulls("use"), on=key, how="semi")
    reading.warn(
        mixed.join(apart, on=key, how="anti").filter(samples.height > 0 and landings.height > 0),
        "industrial_landings_pooled",
        "{} record(s) of landCat IND are pooled with the fish for food, since only one table gives landCat",
        "values_assumed",
        field="landCat",
    )
    is_apart = (use == "IND") & pl.struct(key).is_in(apart.select(pl.struct(key)).to_series().implode())
    return [
        rows.with_columns(category=pl.when(is_apart).then(joined(use, "category")).otherwise("category"))
        for rows in frames
    ]


def _metier_field(reading: Reading, samples: pl.DataFrame, landings: pl.DataFrame, *others: pl.DataFrame) -> str:
    """Return the finest level of métier that the landings have, and the market samples too if they have any."""
    deciding = [rows for rows in (samples, landings) if rows["metier_5"].count() + rows["metier_6"].count()]
    level = "metier_6" if all(rows["metier_6"].null_count() == 0 for rows in deciding or others) else "metier_5"
    reading.note("metier" in reading.options.split, f"métiers are those of level {level[-1]}")
    return level


def _with_shared_strata(
    reading: Reading, samples: pl.DataFrame, landings: pl.DataFrame, level: str
) -> list[pl.DataFrame]:
    """Part samples and landings into strata, only as finely as both are recorded."""
    frames = [samples, landings]
    key = ["species", "year"]
    is_graded = pl.col("catch").str.to_uppercase() != BELOW_MINIMUM_SIZE
    graded = [frame.filter(is_graded).group_by(key).agg(pl.col("category").is_not_null().any()) for frame in frames]
    lopsided = graded[0].join(graded[1], on=key).filter(pl.col("category") != pl.col("category_right"))
    reading.warn(
        pl.concat(frame.drop_nulls("category").select(*PLACE, *key) for frame in frames).join(lopsided, key, "semi"),
        "categories_pooled",
        "{} record(s) have a category where only samples or only landings have categories: all are pooled",
        "values_assumed",
        field="commCat",
    )
    scales = pl.concat(frame.drop_nulls("category").select(*key, "scale") for frame in frames).drop_nulls().unique()
    # Grade 1 of one scale is not grade 1 of another.
    mixed = scales.filter(pl.struct(key).is_duplicated()).unique(key)
    reading.note(mixed.height, "in {} species and year(s) there are several scales of categories, which are kept apart")
    category = (
        pl.when(
            pl.struct(key).is_in(lopsided.select(pl.struct(key)).to_series().implode()) | pl.col("category").is_null()
        )
        .then(None)
        .when(pl.struct(key).is_in(mixed.select(pl.struct(key)).to_series().implode()))
        .then(joined("scale", "category"))
        .otherwise("category")
    )
    return [frame.with_columns(metier=level, grade="category", category=category) for frame in frames]


def _give_boxes(reading: Reading, samples: pl.DataFrame, lengths: pl.DataFrame) -> None:
    """Give each SL record as a box that is as heavy as its category, and of which a part was measured."""
    key = list(SAMPLE)
    measured = lengths.filter(pl.col("count") != 0).select(key).unique()
    samples = samples.with_columns(stratum_category="category", category="grade")
    reading.warn(
        samples.join(measured, on=key, how="anti", nulls_equal=True),
        "samples_without_lengths",
        "{} SL record(s) with no lengths are no samples, and are left out",
        "records_left_out",
    )
    samples = samples.join(measured, on=key, how="semi", nulls_equal=True)
    for column, field in [("whole_g", "wt"), ("measured_g", "subSampWt")]:
        message = "is empty or 0, so the lengths of this sample cannot be raised. Give the weight, in g."
        reading.refuse(samples.filter(positive(column).is_null()), lambda message=message: message, field=field)
    trip = joined("country", "flag", "project", "trip_code")
    parts = [pl.col(name).fill_null("") for name in ("station", "use", "scale", "category", "subsample", "sex")]
    is_small = pl.col("catch").str.to_uppercase() == BELOW_MINIMUM_SIZE
    boxes = samples.with_columns(
        trip=trip,
        box=joined(joined(trip, *parts).str.strip_chars_end("/"), pl.when(is_small).then("catch")),
        weight_kg=pl.col("whole_g") / 1000,
        measured_weight_kg=pl.col("measured_g") / 1000,
    )
    reading.give("boxes", boxes.with_columns(category="stratum_category"))
    places = boxes.unique(key).select(*key, "port", "date", "box", "class_width_mm")
    reading.give("box_fish", lengths.join(places, on=key, nulls_equal=True))
    give_designs(reading, boxes)
    reading.note(
        boxes.height,
        "trips are raised by weight, with no variance within them unless [landings] has within_trips = true",
    )


SDEF = Format(
    name="SDEF",
    tables=("boxes", "box_fish", "auctions", "landing_totals", "specimens", *TABLES, "fleet_effort"),
    opens_with=lambda fields: _kind(fields) is not None,
    blocks=_blocks,
    is_whole=lambda kinds: {"HH", "SL", "HL"} <= kinds,
    convert=_convert,
)
