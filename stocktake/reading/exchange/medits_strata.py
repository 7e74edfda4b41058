"""The strata of MEDITS: bands of depth in each area and country, whose areas are the sums of their parts."""

import polars as pl

from stocktake.reading.exchange.reading import Reading, Wanted

BANDS, AREAS = "strata_scheme", "stratification_scheme"
_BAND = {
    "area": Wanted("GSA", "integer", "value"),
    "country": Wanted("COUNTRY", needs="value"),
    "stratum": Wanted("CODE", needs="value"),
    "depth_from_m": Wanted("MIN_DEPTH", "number"),
    "depth_to_m": Wanted("MAX_DEPTH", "number"),
}
_PART = _BAND | {"part": Wanted("STRATUM", needs="value"), "area_km2": Wanted("SURF", "number", "value")}
_LIMITS = ["depth_from_m", "depth_to_m"]
_STEP_M = 0.01
_STRATUM = ["survey", "stratum"]
# The five bands of the survey's handbook.
_USUAL_BANDS = pl.DataFrame(
    {"stratum": list("12345"), "depth_from_m": [10.0, 50, 100, 200, 500], "depth_to_m": [50.0, 100, 200, 500, 800]}
)


def survey_name(reading: Reading) -> pl.Expr:
    name = pl.lit(reading.constant("survey") or "MEDITS")
    return pl.format("{}-GSA{}-{}", name, "area", pl.col("country").str.to_uppercase())


def give_strata(reading: Reading, hauls: pl.DataFrame) -> None:
    """Give the strata of the surveys that have hauls, or of all if there are none."""
    bands, parts = (
        reading.take(kind, wanted).with_columns(survey=survey_name(reading))
        for kind, wanted in ((BANDS, _BAND), (AREAS, _PART))
    )
    reading.stop_if_refused()
    if hauls.height:
        parts = parts.join(hauls, on="survey", how="semi")
        reading.note(
            parts.is_empty(), "no stratification of these areas is beside the files: load it, or survey_strata"
        )
    limits = pl.concat(rows.select(*_STRATUM, *_LIMITS).drop_nulls() for rows in (parts, bands))
    limits = limits.unique(_STRATUM, keep="first", maintain_order=True)
    unlimited = parts.join(limits, on="survey", how="anti")
    reading.warn(
        unlimited,
        "usual_depth_bands",
        "{} part(s) of strata have no depths, and take the usual bands: 10, 50, 100, 200, 500 and 800 m",
        "values_assumed",
        tables=["survey_strata"],
    )
    limits = pl.concat([limits, unlimited.select("survey").unique().join(_USUAL_BANDS, how="cross")])
    # A band with no area does not exist in that sea.
    parts = parts.filter(pl.col("area_km2").sum().over(_STRATUM) != 0).drop(_LIMITS)
    # A band of MEDITS includes its greater depth, and ours do not. No mean of two whole depths lies within this step.
    is_first = pl.col("depth_from_m") == pl.col("depth_from_m").min().over("survey")
    limits = limits.with_columns(
        depth_from_m=pl.when(is_first).then("depth_from_m").otherwise(pl.col("depth_from_m") + _STEP_M),
        depth_to_m=pl.col("depth_to_m") + _STEP_M,
    )
    reading.give("survey_strata", parts.join(limits, on=_STRATUM, how="left"))
