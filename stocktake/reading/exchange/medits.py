"""MEDITS: hauls (TA), catches (TB), lengths (TC), and the two tables of its stratification."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.exchange.format import Block, Format, under_headers
from stocktake.reading.exchange.medits_strata import AREAS, BANDS, give_strata, survey_name
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, positive, whole_sum

# The field that only this kind of table has.
_KINDS = {
    "wingopening": "TA",
    "totalweightinthehaul": "TB",
    "totalweightinhaul": "TB",
    "weightofthefraction": "TC",
    "individualweight": "TE",
    "littercategory": "TL",
}
_HAUL = {
    "country": Wanted("COUNTRY", needs="value"),
    "area": Wanted("AREA GSA", "integer", "value"),
    "vessel": Wanted("VESSEL", needs="value"),
    "year": Wanted("YEAR", "integer", "value"),
    "haul": Wanted("HAUL_NUMBER", "integer", "value"),
}
_TA = _HAUL | {
    "month": Wanted("MONTH", "integer"),
    "day": Wanted("DAY", "integer"),
    "validity": Wanted("VALIDITY", needs="value"),
    "recorded": Wanted("RECORDED_SPECIES"),
    "duration_min": Wanted("HAUL_DURATION", "number"),
    "distance_m": Wanted("DISTANCE", "number", "column"),
    "width_dm": Wanted("WING_OPENING", "number", "column"),
}
for _end in ("shooting", "hauling"):
    _TA |= {f"{_end}_{name}": Wanted(f"{_end}_{name}".upper(), "number") for name in ("latitude", "longitude", "depth")}
    _TA[f"{_end}_quadrant"] = Wanted(f"{_end.upper()}_QUADRANT")
_ANIMAL = _HAUL | {
    "codend": Wanted("PART_OF_THE_CODEND"),
    "genus": Wanted("GENUS", needs="value"),
    "epithet": Wanted("SPECIES", needs="column"),
}
_TB = _ANIMAL | {
    "weight_g": Wanted("TOTAL_WEIGHT_IN_THE_HAUL TOTAL_WEIGHT_IN_HAUL", "number", "column"),
    "number": Wanted("TOTAL_NUMBER_IN_THE_HAUL TOTAL_NUMBER_IN_HAUL", "number", "column"),
}
_TC = _ANIMAL | {
    "length_code": Wanted("LENGTH_CLASSES_CODE", needs="column"),
    "fraction_g": Wanted("WEIGHT_OF_THE_FRACTION", "number", "column"),
    "sample_g": Wanted("WEIGHT_OF_THE_SAMPLE_MEASURED", "number", "column"),
    "sex": Wanted("SEX"),
    "length_mm": Wanted("LENGTH_CLASS", "number", "value"),
    "count": Wanted("NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE", "number", "value"),
}
_CLASS_WIDTHS_MM = {"m": 1.0, "0": 5.0, "1": 10.0}
_SIGNS = {"latitude": {"1": 1, "3": -1, "5": -1, "7": 1}, "longitude": {"1": 1, "3": 1, "5": -1, "7": -1}}
_TOW = ["survey", "year", "tow"]
_CATCH = [*_TOW, "species"]


def _kind(fields: Sequence[str]) -> str | None:
    if "haulnumber" in fields and "vessel" in fields and "country" in fields:
        return next((kind for field, kind in _KINDS.items() if field in fields), None)
    if {"gsa", "country", "code"} <= set(fields):
        return AREAS if "surf" in fields else BANDS if "mindepth" in fields else None
    return None


def _blocks(rows: pl.DataFrame) -> list[Block]:
    blocks = [replace(block, kind=_kind(block.fields) or "") for block in under_headers(rows)]
    return [block for block in blocks if block.kind not in ("TE", "TL")]


def _convert(reading: Reading) -> None:
    if not reading.has("TA") and (reading.has("TB") or reading.has("TC")):
        reading.refuse_files("has MEDITS catches, which need their hauls. Load it with its TA file.", ["TB", "TC"])
    hauls, catches, lengths = (
        reading.take(kind, wanted, "^NA$").with_columns(
            survey=survey_name(reading), tow=pl.format("{}/{}", "vessel", "haul")
        )
        for kind, wanted in (("TA", _TA), ("TB", _TB), ("TC", _TC))
    )
    reading.stop_if_refused()
    reading.note(hauls.height, f"each area and country is a survey: {listed(sorted(set(hauls['survey'])))}")
    reading.give("survey_tows", _described(reading, hauls))
    give_strata(reading, hauls)
    catches, lengths = (_of_whole_hauls(reading, rows, hauls) for rows in (catches, lengths))
    _give_catches(reading, catches)
    _give_lengths(reading, lengths)


def _described(reading: Reading, hauls: pl.DataFrame) -> pl.DataFrame:
    def degrees(end: str, axis: str) -> pl.Expr:
        """Convert DDMM.mm, whose sign is in the quadrant."""
        value, sign = pl.col(f"{end}_{axis}"), pl.col(f"{end}_quadrant").replace_strict(_SIGNS[axis], default=None)
        return pl.when(value >= 0, value % 100 < 60).then(sign * (value // 100 + value % 100 / 60))

    reading.warn_of_unknown_codes(hauls, "validity", "VN", "VALIDITY", "are not valid", "records_left_out")
    reading.warn_of_unknown_codes(hauls, "shooting_quadrant", "1357", "SHOOTING_QUADRANT", "have no position", None)
    reading.warn_of_unknown_codes(hauls, "recorded", "01234", "RECORDED_SPECIES", "may lack some species", None)
    hauls = hauls.with_columns(
        valid=pl.col("validity").str.to_uppercase() == "V",
        all_species=pl.col("recorded") == "3",
        distance_m=positive("distance_m"),
        width_m=positive("width_dm") / 10,
        date=pl.format("{}-{}-{}", "year", "month", "day").str.to_date("%Y-%m-%d", strict=False),
        depth_m=pl.mean_horizontal(positive("shooting_depth"), positive("hauling_depth")),
        lat=pl.mean_horizontal(degrees("shooting", "latitude"), degrees("hauling", "latitude")),
        lon=pl.mean_horizontal(degrees("shooting", "longitude"), degrees("hauling", "longitude")),
    )
    reading.note(hauls.filter(~pl.col("valid")).height, "{} haul(s) are not valid, and are left out of the estimates")
    return hauls


def _of_whole_hauls(reading: Reading, rows: pl.DataFrame, hauls: pl.DataFrame) -> pl.DataFrame:
    """Name the species, and keep a catch's parts of the codend only where their sum, S, is not given."""
    reading.refuse(
        rows.join(hauls, on=_TOW, how="anti").sort(PLACE).unique(["source", *_TOW], keep="first"),
        lambda tow, year: f"haul {quoted(tow)} of {year} has no TA record. Add it, or remove its rows.",
        *("tow", "year"),
    )
    rows = rows.with_columns(species=pl.concat_str("genus", "epithet", ignore_nulls=True).str.to_uppercase())
    is_sum = pl.col("codend").str.to_uppercase().eq_missing("S")
    is_within_sum = ~is_sum & is_sum.any().over(_CATCH)
    reading.warn(
        rows.filter(is_within_sum),
        "codend_part_left_out",
        "{} row(s) of a part of the codend left out, because the sum of the parts is given too",
        "records_left_out",
        field="PART_OF_THE_CODEND",
    )
    return rows.filter(~is_within_sum)


def _give_catches(reading: Reading, rows: pl.DataFrame) -> None:
    reading.warn(
        rows.filter(pl.struct("source", *_CATCH, "codend").is_duplicated()),
        "catch_rows_added",
        "{} TB rows share their haul and species with another row, and are added up. Check that none is a copy",
        "values_assumed",
    )
    # Beside an amount that is above 0, a 0 means that the catch was not counted or not weighed.
    is_empty = (pl.col("weight_g") == 0) & (pl.col("number") == 0)
    count, weight_g = (pl.when(is_empty).then(0).otherwise(positive(name)) for name in ("number", "weight_g"))
    sums = rows.group_by("source", *_CATCH).agg(
        pl.col("row_number").min(), count=whole_sum(count), weight_kg=whole_sum(weight_g) / 1000
    )
    reading.give("survey_catches", sums)


def _give_lengths(reading: Reading, rows: pl.DataFrame) -> None:
    rows = rows.with_columns(
        class_width_mm=pl.col("length_code").str.to_lowercase().replace_strict(_CLASS_WIDTHS_MM, default=None),
        raising_factor=positive("fraction_g") / positive("sample_g"),
    )
    reading.warn_of_unknown_codes(
        rows, "length_code", _CLASS_WIDTHS_MM, "LENGTH_CLASSES_CODE", "are taken as exact lengths", "values_assumed"
    )
    reading.warn(
        rows.filter(pl.col("raising_factor").is_null()),
        "lengths_without_weights",
        "{} TC row(s) lack the weight of their fraction or sample, and are raised by the number in TB",
        "values_assumed",
        field="WEIGHT_OF_THE_FRACTION",
    )
    reading.give("survey_lengths", rows)


MEDITS = Format(
    name="MEDITS",
    tables=("survey_tows", "survey_catches", "survey_lengths", "survey_strata"),
    opens_with=lambda fields: _kind(fields) is not None,
    blocks=_blocks,
    is_whole=lambda kinds: {"TA", "TB", AREAS} <= kinds,
    convert=_convert,
)
