"""Numbers at age through each key, where age at length differs between tows and otoliths are taken by length."""

import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake.domains.survey.simulate.trawl_survey import AGES, Stock, strata_of, survey_of
from stocktake.stats.bootstrap import random_stream

REPEATS = 400
_TOWS = {"60 tows": 20, "18 tows": 6}  # In each of three strata.
_HARD = ["18 tows"]
_KEYS = ["weighted", "nearest", "pooled"]
_LEAST_SHARE = 0.02
_FIGURES = """
    select survey, age, 'at age' as figure, estimate, se, ci_low, ci_high, flags
    from results.survey_by_age where measure = 'abundance'
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    stock, project, parts = Stock.of(2024, seed), new_project(), []
    for key in _KEYS:
        configure(project, f'[survey]\nage_key = "{key}"\n[intervals]\nreplicates = 500')
        if parts:
            project.estimate("survey")
        else:
            estimate_all(project, [_surveys(stock, case, repeats, seed) for case in _TOWS])
        parts.append(project.sql(_FIGURES).with_columns(method=pl.lit(key)))
    truths = pl.DataFrame({"age": AGES, "truth": stock.numbers}).filter(
        pl.col("truth") > _LEAST_SHARE * pl.sum("truth")
    )
    rows = (
        pl.concat(parts)
        .join(truths.cast({"age": pl.Int32}), "age")
        .with_columns(
            pl.col("age").alias("class"),
            case=pl.col("survey").str.replace("/.*", ""),
            repeat="survey",
            flagged=has_flag("patchy_catches", "thin_key"),
        )
    )
    return as_trials(rows, _TOWS, _HARD, _KEYS)


def _surveys(stock: Stock, case: str, repeats: int, seed: int) -> dict[str, pl.DataFrame]:
    parts: dict[str, list[pl.DataFrame]] = {}
    for name in (f"{case}/{repeat}" for repeat in range(repeats)):
        parts.setdefault("survey_strata", []).append(strata_of(name))
        for table, rows in survey_of(stock, _TOWS[case], random_stream(seed, "ages", name)).items():
            # Each repeat is a species of its own, so that it reads no other's specimens.
            keys = {"survey": pl.lit(name), "year": 2024} | (
                {} if table == "survey_tows" else {"species": pl.lit(name)}
            )
            parts.setdefault(table, []).append(rows.drop("weight_g", "is_mature", strict=False).with_columns(**keys))
    return {table: pl.concat(frames) for table, frames in parts.items()}
