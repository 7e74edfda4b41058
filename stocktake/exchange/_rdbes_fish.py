"""The fish of RDBES samples: length classes (FM), and single fish (BV) with one row for each measurement."""

import polars as pl

from stocktake._wording import quoted
from stocktake.exchange._rdbes_design import refuse_unequal_chances
from stocktake.exchange._reading import PLACE, Reading, positive, tally

_MEASURE = pl.col("measure").str.to_lowercase().str.replace_all(r"[^a-z]", "")
_IS_LENGTH = _MEASURE.str.contains("length|width")
_FACTORS = {
    "length_mm": {"mm": 1.0, "cm": 10.0},
    "weight_g": {"g": 1.0, "kg": 1000.0},
    "age": {"year": 1.0, "years": 1.0, "wr": 1.0, "winterrings": 1.0},
}
_FISH = ["SAid", "FMid", "fish"]


def give_fish(reading: Reading, boxes: pl.DataFrame, records: dict[str, pl.DataFrame]) -> None:
    """Gives the boxes too, since their fish can tell how many they held."""
    classes = _classes(reading, records["FM"])
    fish = _fish(reading, records["BV"], classes)
    for kind, rows in [("FM", classes), ("BV", fish)]:
        orphans = rows.join(records["SA"], on="SAid", how="anti")
        reading.refuse(orphans, lambda kind=kind: f"is a {kind} record of no sample. Correct its ids or its place.")
    places = boxes.select("SAid", "port", "date", "species", "stock", "region", "box")
    unused = sum(rows.join(places, on="SAid", how="anti").height for rows in (classes, fish))
    reading.note(unused, "{} length class(es) or fish left out with their samples, or in favour of their subsamples")
    classes, fish = classes.join(places, on="SAid"), fish.join(places, on="SAid")

    # Where there are classes, the single fish are some of the same, and only make the key.
    is_sample = ~pl.col("SAid").is_in(classes["SAid"].implode())
    measured = fish.filter(is_sample, pl.col("length_mm").is_not_null())
    lengthless = fish.filter(is_sample).height - measured.height
    reading.note(lengthless, "{} fish with no length are counted in their box, and take the lengths of the others")
    by_stratum = pl.col("number_total") / pl.len().over("SAid", "stratum")
    reading.refuse(
        measured.filter("is_stratified", by_stratum.is_null()),
        lambda: "is empty, but the fish were drawn by strata and cannot be raised without it. Fill it in.",
        field="BVnumberTotal",
    )
    measured = measured.with_columns(
        count=pl.when("is_stratified").then(by_stratum).otherwise(1.0),
        age=pl.when(~pl.col("is_stratified")).then("age"),
    )
    reading.give("box_fish", pl.concat([classes, measured], how="diagonal"))
    held = (
        fish.filter(is_sample, ~pl.col("is_stratified"))
        .group_by("SAid")
        .agg(fish_count=pl.max_horizontal(pl.col("number_total").max(), pl.len()))
    )
    reading.give("boxes", boxes.drop("vessel").join(held, on="SAid", how="left"))

    # An age that is in box_fish is in the key already.
    specimens = fish.with_columns(
        age=pl.when(~is_sample | pl.col("is_stratified")).then("age"),
        year=pl.col("date").dt.year(),
        quarter=pl.col("date").dt.quarter(),
    )
    reading.give("specimens", specimens.filter(pl.any_horizontal(pl.col("age", "weight_g").is_not_null())))


def _classes(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    reading.refuse(
        rows.filter(~_IS_LENGTH | (_MEASURE.n_unique().over("SAid") > 1)),
        lambda name: f"classes of {quoted(name)} cannot be raised: each sample must have classes of one length only.",
        "measure",
        field="FMtypeMeasured",
    )
    _note_lengths(reading, rows)
    return rows.select(
        *PLACE, "SAid", "FMid", "count", length_mm=pl.col("length_mm") * positive("conversion").fill_null(1)
    )


def _note_lengths(reading: Reading, rows: pl.DataFrame) -> None:
    others = rows.filter(~_MEASURE.is_in(["lengthtotal", "totallength", "length"]))["measure"]
    reading.note(len(others), f"lengths that are not total are read as given, times any conversion ({tally(others)})")


def _fish(reading: Reading, rows: pl.DataFrame, classes: pl.DataFrame) -> pl.DataFrame:
    of_class = classes.select("FMid", sample="SAid", class_mm="length_mm")
    rows = rows.join(of_class, on="FMid", how="left").with_columns(SAid=pl.coalesce("SAid", "sample"))
    is_whole = pl.col("presentation").str.to_uppercase().is_in(["WHL", "WHOLE"]).fill_null(True)
    is_weight = (_MEASURE == "weightlive") | (_MEASURE.is_in(["weight", "weightmeasured"]) & is_whole)
    column = pl.when(_IS_LENGTH).then(pl.lit("length_mm")).when(is_weight).then(pl.lit("weight_g"))
    rows = rows.with_columns(column=column.when(_MEASURE == "age").then(pl.lit("age")))
    used = rows.drop_nulls(["column", "value"])
    refuse_unequal_chances(reading, used, ["SAid", "FMid", "measure", "stratum"])
    used = _converted(reading, reading.numbers(used, "value", "BVvalueMeasured"))
    # A total length comes before any other.
    used = used.sort(_MEASURE.str.contains("total").not_(), *PLACE)
    is_first = pl.struct(*_FISH, "column").is_first_distinct()
    reading.note(used.filter(~is_first).height, "{} further length(s), weight(s) or age(s) of the same fish not read")
    used = used.filter(is_first)
    _note_lengths(reading, used.filter(_IS_LENGTH))

    fish = rows.sort(PLACE).unique(_FISH, keep="first", maintain_order=True).select(*PLACE, *_FISH, "class_mm")
    lengths = ["number_total", "stratum", "stratification"]
    for name in _FACTORS:
        own = used.filter(pl.col("column") == name).select(
            *_FISH, pl.col("value").alias(name), *lengths * (name == "length_mm")
        )
        fish = fish.join(own, on=_FISH, how="left", nulls_equal=True, maintain_order="left")
    sexes = rows.filter(_MEASURE == "sex").unique(_FISH, keep="first").select(*_FISH, sex="value")
    return fish.join(sexes, on=_FISH, how="left", nulls_equal=True, maintain_order="left").with_columns(
        length_mm=pl.coalesce("length_mm", "class_mm"),
        weight_g=positive("weight_g"),
        is_stratified=pl.col("stratification").str.to_uppercase().eq_missing("Y").any().over("SAid"),
    )


def _converted(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    unit = pl.col("unit").str.to_lowercase().str.replace_all(r"^(length|weight|age)|[^a-z]", "")
    factors = {f"{name} {symbol}": factor for name, units in _FACTORS.items() for symbol, factor in units.items()}
    factor = pl.format("{} {}", "column", unit).replace_strict(factors, default=None, return_dtype=pl.Float64)
    reading.refuse(
        rows.filter(factor.is_null()),
        lambda name, column: f"{quoted(name or '')} is not a known unit. Give one of {', '.join(_FACTORS[column])}.",
        *("unit", "column"),
        field="BVvalueUnitOrScale",
    )
    is_age = pl.col("column") == "age"
    rows = rows.drop_nulls("value")
    reading.refuse(
        rows.filter(is_age, (pl.col("value") % 1 != 0) | (pl.col("value").abs() > 1000)),
        lambda age: f"{age:g} is not an age in whole years. Correct it.",
        "value",
        field="BVvalueMeasured",
    )
    reading.stop_if_refused()
    conversion = pl.when(~is_age).then(positive("conversion")).fill_null(1)
    return rows.with_columns(value=pl.col("value") * factor * conversion)
