"""The fish of RDBES samples: length classes (FM), and single fish (BV) with one row for each measurement."""

import polars as pl

from stocktake.contract.wording import quoted
from stocktake.reading.cells.field import split_plus_age
from stocktake.reading.exchange.ages import without_unreadable_ages
from stocktake.reading.exchange.market import with_class_width
from stocktake.reading.exchange.rdbes_design import refuse_unequal_chances
from stocktake.reading.exchange.reading import PLACE, Reading, positive

_MEASURE = pl.col("measure").str.to_lowercase().str.replace_all(r"[^a-z]", "")
_IS_LENGTH = _MEASURE.str.contains("length|width")
_FACTORS = {
    "length_mm": {"mm": 1.0, "cm": 10.0},
    "weight_g": {"g": 1.0, "kg": 1000.0},
    "age": {"year": 1.0, "years": 1.0, "wr": 1.0, "winterrings": 1.0},
}
_FISH = ["SAid", "FMid", "fish"]
# The other things that the RDBES can record of a fish, by the start of their codes. No estimate uses them.
_UNUSED = "^(sex|maturity|berried|genetic|hatch|illicium|info|otolith|scale|specimen|stock|vertebra|weight)"


def give_fish(reading: Reading, boxes: pl.DataFrame, records: dict[str, pl.DataFrame]) -> None:
    """Give the fish, and the boxes too, since their fish can tell how many they held."""
    classes = _classes(reading, records["FM"])
    fish = _fish(reading, records["BV"], classes)
    for kind, rows in [("FM", classes), ("BV", fish)]:
        orphans = rows.join(records["SA"], on="SAid", how="anti")
        reading.refuse(orphans, lambda kind=kind: f"is a {kind} record of no sample. Correct its ids or its place.")
    places = boxes.select("SAid", "port", "date", "species", "stock", "region", "box")
    of_relatives = boxes.select(*places.columns[1:], SAid="relatives").explode("SAid").drop_nulls("SAid")
    of_relatives = of_relatives.unique("SAid", keep="first", maintain_order=True).select(places.columns)
    reading.warn(
        classes.join(of_relatives, on="SAid"),
        "lengths_of_subsample_left_out",
        "{} length class(es) of subsamples left out, since the sample that they come from was measured itself",
        None,
    )
    known = pl.concat([places, of_relatives])
    reading.warn(
        pl.concat(rows.join(known, on="SAid", how="anti").select(PLACE) for rows in (classes, fish)),
        "fish_left_out_with_sample",
        "{} length class(es) or fish left out with their samples, which are not of landings, not observed or weigh 0",
        None,
    )
    classes, fish = _with_one_kind(reading, classes.join(places, on="SAid"), fish.join(known, on="SAid"))
    fish = without_unreadable_ages(reading, fish, "BVcertaintyQualitative")

    # Where there are classes, or another level is raised, the single fish are some of the same, and only make the key.
    is_sample = ~pl.col("SAid").is_in(classes["SAid"].implode()) & pl.col("SAid").is_in(places["SAid"].implode())
    measured = fish.filter(is_sample, pl.col("length_mm").is_not_null())
    reading.warn(
        fish.filter(is_sample, pl.col("length_mm").is_null()),
        "fish_without_length",
        "{} fish with no length are counted in their box, and take the lengths of the others",
        "values_assumed",
    )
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
    lengths = pl.col("length_mm", "class_width_mm") * positive("conversion").fill_null(1)
    return with_class_width(reading, rows, "FMaccuracy").select(*PLACE, "SAid", "FMid", "count", lengths, kind=_kind())


def _kind() -> pl.Expr:
    """Return the kind of a length after conversion. A factor that does not name its result gives total length."""
    factor, target = positive("conversion"), pl.col("converted_to")
    named = pl.when(factor.is_not_null() & target.str.contains("(?i)length|width")).then(target)
    kind = pl.coalesce(named, pl.when(factor != 1).then(pl.lit("total")), "measure")
    return pl.when(kind.str.contains("(?i)total|^length$")).then(pl.lit("total")).otherwise(kind)


def _with_one_kind(reading: Reading, classes: pl.DataFrame, fish: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Keep each species' total lengths or, if it has none, its commonest kind of length."""
    lengths = pl.concat(rows.select(*PLACE, "species", "date", "kind") for rows in (classes, fish)).drop_nulls("kind")
    ranked = lengths.group_by("species", "kind").len().sort(pl.col("kind") == "total", "len", "kind")
    usual = ranked.unique("species", keep="last").select("species", usual="kind")
    classes, fish, lengths = (
        rows.join(usual, on="species", how="left", maintain_order="left") for rows in (classes, fish, lengths)
    )
    is_usual = pl.col("kind").eq_missing(pl.col("usual"))
    reading.warn(
        lengths.filter(~is_usual),
        "other_length_type_left_out",
        "{} length(s) are of another typeMeasured ({codes}) than the rest of their species, and are left out. "
        "Give their conversionFactorAssessment and typeAssessment",
        "records_left_out",
        codes="kind",
        field="typeMeasured",
        tables=["box_fish", "specimens"],
    )
    reading.warn(
        lengths.filter(is_usual, pl.col("kind") != "total"),
        "length_not_total",
        "{} length(s) are not total ({codes}), and are read as given. Growth and weight parameters, and the other "
        "files of the species, must use the same kind",
        "values_assumed",
        codes="kind",
        field="typeMeasured",
        tables=["box_fish", "specimens"],
    )
    return classes.filter(is_usual), fish.with_columns(pl.when(is_usual).then(pl.col("length_mm", "class_width_mm")))


def _fish(reading: Reading, rows: pl.DataFrame, classes: pl.DataFrame) -> pl.DataFrame:
    of_class = classes.select("FMid", sample="SAid", of_class=pl.struct("length_mm", "class_width_mm", "kind"))
    rows = rows.join(of_class, on="FMid", how="left").with_columns(SAid=pl.coalesce("SAid", "sample"))
    is_whole = pl.col("presentation").str.to_uppercase().is_in(["WHL", "WHOLE"]).fill_null(True)
    is_weight = (_MEASURE == "weightlive") | (_MEASURE.is_in(["weight", "weightmeasured"]) & is_whole)
    column = pl.when(_IS_LENGTH).then(pl.lit("length_mm")).when(is_weight).then(pl.lit("weight_g"))
    rows = rows.with_columns(column=column.when(_MEASURE == "age").then(pl.lit("age")))
    reading.warn(
        rows.filter(pl.col("column").is_null(), ~_MEASURE.str.contains(_UNUSED)),
        "unknown_typemeasured",
        "{} row(s) have a code of BVtypeMeasured that is not known ({codes}), and are left out. Check the codes",
        "records_left_out",
        codes="measure",
        field="BVtypeMeasured",
    )
    age, is_plus = split_plus_age(pl.col("value"))
    is_age = pl.col("column") == "age"
    used = rows.drop_nulls(["column", "value"]).with_columns(
        value=pl.when(is_age).then(age).otherwise("value"),
        is_plus_group=pl.when(is_age & is_plus).then(True),
        accuracy=pl.when(_IS_LENGTH).then("accuracy"),
        kind=_kind(),
    )
    refuse_unequal_chances(reading, used, ["SAid", "FMid", "measure", "stratum"])
    used = with_class_width(reading, reading.numbers(used, "value", "BVvalueMeasured"), "BVaccuracy")
    # A total length comes before any other, and an age that could be read before one that could not.
    is_doubtful = pl.col("age_quality").str.contains("3").fill_null(False)
    used = _converted(reading, used).sort(
        pl.col("kind") != "total", _MEASURE.str.contains("total").not_(), is_doubtful, *PLACE
    )
    is_first = pl.struct(*_FISH, "column").is_first_distinct()
    message = "{} further length(s), weight(s) or age(s) of the same fish not read"
    reading.warn(used.filter(~is_first), "second_measurement_left_out", message, None)
    used = used.filter(is_first)

    fish = rows.sort(PLACE).unique(_FISH, keep="first", maintain_order=True).select(*PLACE, *_FISH, "of_class")
    details = {
        "length_mm": ["number_total", "stratum", "stratification", "class_width_mm", "kind"],
        "age": ["age_quality", "is_plus_group"],
    }
    for name in _FACTORS:
        own = used.filter(pl.col("column") == name).select(*_FISH, pl.col("value").alias(name), *details.get(name, []))
        fish = fish.join(own, on=_FISH, how="left", nulls_equal=True, maintain_order="left")
    sexes = rows.filter(_MEASURE == "sex").unique(_FISH, keep="first").select(*_FISH, sex="value")
    return fish.join(sexes, on=_FISH, how="left", nulls_equal=True, maintain_order="left").with_columns(
        *(
            pl.when(pl.col("length_mm").is_null())
            .then(pl.col("of_class").struct.field(name))
            .otherwise(name)
            .alias(name)
            for name in ("length_mm", "class_width_mm", "kind")
        ),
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
    return rows.with_columns(
        value=pl.col("value") * factor * conversion, class_width_mm=pl.col("class_width_mm") * conversion
    )
