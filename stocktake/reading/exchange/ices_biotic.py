"""The CSV and the XML of ICES Biotic: the hauls that identify the echoes of an acoustic survey."""

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.exchange.ages import with_maturity, with_plus_marks
from stocktake.reading.exchange.biotic import CATCH, PART, TABLES, give_catches
from stocktake.reading.exchange.datras_lengths import LENGTH_KINDS
from stocktake.reading.exchange.format import Format
from stocktake.reading.exchange.ices_stacked import opens_with, stacked_blocks
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, element, positive
from stocktake.reading.exchange.track import with_constants

CRUISE = {
    "cruise": Wanted("CruiseLocalID LocalID"),
    "survey": Wanted("CruiseSurvey Survey"),
    "start": Wanted("CruiseStartDate StartDate", "date"),
}
_HAUL_KEY = {"gear": Wanted("HaulGear Gear"), "haul": Wanted("HaulNumber Number", needs="value")}
_HAUL = {
    "time": Wanted("HaulStartTime StartTime", "time"),
    "duration_min": Wanted("HaulDuration Duration", "number"),
    "validity": Wanted("HaulValidity Validity"),
    "lat": Wanted("HaulStartLatitude StartLatitude", "number"),
    "lon": Wanted("HaulStartLongitude StartLongitude", "number"),
    "distance_m": Wanted("HaulDistance Distance", "number"),
    "width_m": Wanted("HaulWingSpread WingSpread", "number"),
    "depth_m": Wanted("HaulBottomDepth BottomDepth", "number"),
    "stratum": Wanted("HaulStratum Stratum"),
}
_CATCH_KEY = {
    "species": Wanted("CatchSpeciesCode SpeciesCode", needs="value"),
    "category": Wanted("CatchSpeciesCategory SpeciesCategory"),
}
_TOTALS = {
    "total": Wanted("CatchSpeciesCategoryNumber SpeciesCategoryNumber", "number"),
    "weight": Wanted("CatchSpeciesCategoryWeight SpeciesCategoryWeight", "number"),
    "weight_unit": Wanted("CatchWeightUnit WeightUnit"),
    "sample_count": Wanted("CatchSubsampledNumber SubsampledNumber", "number"),
    "sample_weight": Wanted("CatchSubsampleWeight SubsampleWeight", "number"),
}
_CATCH = _TOTALS | {
    "data_type": Wanted("CatchDataType DataType"),
    "species_validity": Wanted("CatchSpeciesValidity SpeciesValidity"),
    "sex": Wanted("CatchSpeciesSex SpeciesSex"),
    "length_code": Wanted("CatchLengthCode LengthCode"),
    "length_class": Wanted("CatchLengthClass LengthClass", "number"),
    "length_kind": Wanted("CatchLengthType LengthType"),
    "count": Wanted("CatchNumberAtLength NumberAtLength", "number"),
}
_BIOLOGY = {
    "length_code": Wanted("BiologyLengthCode LengthCode"),
    "length_class": Wanted("BiologyLengthClass LengthClass", "number"),
    "weight_unit": Wanted("BiologyWeightUnit WeightUnit"),
    "weight": Wanted("BiologyIndividualWeight IndividualWeight", "number"),
    "sex": Wanted("BiologyIndividualSex IndividualSex"),
    "maturity": Wanted("BiologyIndividualMaturity IndividualMaturity"),
    "age": Wanted("BiologyIndividualAge IndividualAge"),
    "plus_mark": Wanted("BiologyAgePlusGroup AgePlusGroup"),
}
_OF_HAUL = ["cruise", *_HAUL_KEY]
_OF_CATEGORY = [*CATCH, "category"]
# Millimetres in one unit of LengthClass, and in the width of a class.
_MM_PER_UNIT = {"mm": 1.0, "halfcm": 1.0, "cm": 10.0}
_CLASS_WIDTHS_MM = {"mm": 1.0, "halfcm": 5.0, "cm": 10.0}
_KG_PER_UNIT = {"gr": 0.001, "g": 0.001, "kg": 1.0}


def _records(reading: Reading, cruises: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Return the hauls, catches and fish, each with the keys that it has in the CSV."""
    if not reading.has("Biotic"):
        key = {"cruise": CRUISE["cruise"]} | _HAUL_KEY
        wanted = {"Haul": key | _HAUL, "Catch": key | _CATCH_KEY | _CATCH, "Biology": key | _CATCH_KEY | _BIOLOGY}
        hauls, catches, fish = (reading.take(kind, fields) for kind, fields in wanted.items())
        return hauls, catches, fish
    hauls = reading.take_within(cruises.select(*PLACE, "cruise"), "Haul", _HAUL_KEY | _HAUL)
    catches = reading.take_within(hauls.select(*PLACE, *_OF_HAUL), "Catch", _CATCH_KEY | _CATCH)
    return hauls, catches, reading.take_within(catches.select(*PLACE, *_OF_HAUL, *_CATCH_KEY), "Biology", _BIOLOGY)


def _convert(reading: Reading) -> None:
    cruises = reading.take("Cruise", CRUISE)
    hauls, catches, fish = _records(reading, cruises)
    fish = reading.ages(fish, "IndividualAge").sort(PLACE)
    reading.stop_if_refused()
    if hauls.is_empty():
        reading.refuse_files("has no Haul records. Download it again.")
    hauls = _give_hauls(reading, hauls, cruises)
    catches, fish = (_of_known(reading, rows, hauls, _OF_HAUL, "Haul") for rows in (catches, fish))
    catches = _in_our_units(reading, catches, "weight", "sample_weight")
    fish = _in_our_units(reading, fish, "weight").with_columns(weight_g=1000 * pl.col("weight"))
    reading.warn_of_unknown_codes(catches, "data_type", "R", "DataType", "are read as raw numbers", "values_assumed")
    catches = _with_parts(reading, catches)
    # Where a category is split by sex, a fish goes with its own sex, or else with the first.
    homes = catches.unique(PART, keep="first", maintain_order=True)
    homes = homes.select(*_OF_CATEGORY, "part", "length_type", "is_left_out", part_sex="sex")
    fish = _of_known(reading, fish, homes, _OF_CATEGORY, "Catch")
    fish = fish.sort(pl.col("sex").ne_missing(pl.col("part_sex")), maintain_order=True).unique(PLACE, keep="first")
    reading.stop_if_refused()
    message = "{} Catch record(s) whose SpeciesValidity is 0 are left out, with their fish"
    reading.warn(catches.filter("is_left_out"), "invalid_catches_left_out", message, "records_left_out")
    catches, fish = (rows.filter(~pl.col("is_left_out")).sort(PLACE) for rows in (catches, fish))
    fish = with_maturity(
        reading, with_plus_marks(reading, fish, "AgePlusGroup"), "IndividualMaturity", "Biology record"
    )

    tallied = catches.drop_nulls("length_mm")
    message = "has a LengthClass and no NumberAtLength. Fill it in, or remove the length."
    reading.refuse(tallied.filter(pl.col("count").is_null()), lambda: message, field="NumberAtLength")
    # The fish of Biology are among those of NumberAtLength, so they are the sample only where a catch has no lengths.
    alone = fish.drop_nulls("length_mm").join(tallied, PART, "anti").with_columns(count=1.0)
    reading.note(alone.height, "{} fish of Biology are the length sample of catches that have no lengths")
    columns = [*PLACE, *PART, "length_mm", "class_width_mm", "length_type", "count"]
    parts = catches.unique(PART, keep="first", maintain_order=True).select(
        *PLACE,
        *PART,
        "sample_count",
        count="total",
        weight_kg="weight",
        sample_kg="sample_weight",
        by_weight=positive("weight") / positive("sample_weight"),
    )
    give_catches(reading, parts, pl.concat([tallied[columns], alone[columns]]), fish, "SubsampleWeight")


def _give_hauls(reading: Reading, hauls: pl.DataFrame, cruises: pl.DataFrame) -> pl.DataFrame:
    """Give the hauls, and return their keys. Several ships can share a survey, so a haul is named with its cruise."""
    facts = cruises.drop(PLACE).unique("cruise", keep="first", maintain_order=True)
    hauls = hauls.join(facts, "cruise", "left", nulls_equal=True, maintain_order="left").with_columns(
        survey=pl.coalesce("survey", "cruise", pl.lit("ICES Acoustic")),
        year=pl.coalesce(pl.col("start").dt.year(), pl.col("time").min().over("cruise").dt.year()),
        tow=pl.concat_str(
            "cruise",
            pl.when(pl.len().over("cruise", "haul") > 1).then("gear"),
            "haul",
            separator="/",
            ignore_nulls=True,
        ),
        date=pl.col("time").dt.date(),
        valid=pl.col("validity").fill_null("V").str.to_uppercase() == "V",
    )
    hauls = with_constants(reading, hauls, "stratum")
    reading.warn_of_unknown_codes(hauls, "validity", "VI", "HaulValidity", "are taken as not valid", "records_left_out")
    reading.note(
        True, f"the survey is {listed(sorted(set(hauls['survey'])))}, and hauls are named as {hauls['tow'][0]}"
    )
    reading.note((~hauls["valid"]).sum(), "{} haul(s) are not valid")
    reading.give("survey_tows", hauls)
    return hauls.select(*_OF_HAUL, "survey", "year", "tow").unique(_OF_HAUL)


def _of_known(reading: Reading, rows: pl.DataFrame, known: pl.DataFrame, key: list[str], kind: str) -> pl.DataFrame:
    """Join records to the haul or the catch that they belong to, and refuse those that have none."""
    message = f"belongs to no {kind} record. Add that record, or correct the row."
    reading.refuse(rows.join(known, key, "anti", nulls_equal=True), lambda: message)
    return rows.join(known, key, nulls_equal=True, maintain_order="left")


def _in_our_units(reading: Reading, rows: pl.DataFrame, *weights: str) -> pl.DataFrame:
    """Put these columns of weights in kg, and add length_mm and class_width_mm."""

    def by_code(column: str, values: dict[str, float]) -> pl.Expr:
        return pl.col(column).str.to_lowercase().replace_strict(values, default=None, return_dtype=pl.Float64)

    for column, field, known, amounts in [
        ("length_code", "LengthCode", _MM_PER_UNIT, ["length_class"]),
        ("weight_unit", "WeightUnit", _KG_PER_UNIT, weights),
    ]:
        reading.refuse(
            rows.filter(by_code(column, known).is_null(), pl.any_horizontal(pl.col(amounts).is_not_null())),
            lambda code, known=known: f"{quoted(code or '')} is not a known unit. Write one of: {', '.join(known)}.",
            column,
            field=field,
        )
    return rows.with_columns(
        pl.col(weights) * by_code("weight_unit", _KG_PER_UNIT),
        length_mm=pl.col("length_class") * by_code("length_code", _MM_PER_UNIT),
        class_width_mm=by_code("length_code", _CLASS_WIDTHS_MM),
    )


def _with_parts(reading: Reading, catches: pl.DataFrame) -> pl.DataFrame:
    """Name each row's part of the catch. A part's totals are repeated on each of its rows of lengths."""
    totals, kind = pl.struct(*_TOTALS), pl.col("length_kind")
    own_sex = pl.when(totals.n_unique().over(_OF_CATEGORY) > 1).then("sex")
    catches = catches.with_columns(
        part=pl.concat_str(pl.col("category").fill_null("1"), own_sex, separator=" ", ignore_nulls=True),
        length_type=kind.replace_strict(LENGTH_KINDS, default="LengthType " + kind, return_dtype=pl.String),
    )
    reading.refuse(
        catches.filter(totals.ne_missing(totals.first().over(PART))),
        lambda: (
            "gives other totals than the first row of its haul, species and category. Correct them, or the category."
        ),
    )
    return catches.with_columns(is_left_out=pl.col("species_validity").eq_missing("0").any().over(PART))


ICES_BIOTIC = Format(
    name="ICES Biotic",
    tables=TABLES,
    opens_with=opens_with,
    blocks=lambda rows: stacked_blocks(rows, ["Haul", "Catch", "Biology"]),
    is_whole=lambda _: True,
    convert=_convert,
    xml_roots={
        "Biotic": element(
            {},
            Cruise=element(
                CRUISE, Haul=element(_HAUL_KEY | _HAUL, Catch=element(_CATCH_KEY | _CATCH, Biology=element(_BIOLOGY)))
            ),
        )
    },
)
