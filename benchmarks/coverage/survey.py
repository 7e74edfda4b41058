"""Totals of stratified surveys with skewed catches, by every interval method. They have no earlier years."""

from functools import partial

import numpy as np
import polars as pl

from benchmarks.coverage._projects import NewProject
from benchmarks.coverage._surveys import survey_intervals
from benchmarks.coverage._table import as_trials
from stocktake.domains.survey.simulate.skewed_survey import AREAS_KM2, TOWS, TRUE_TOTAL, counts_of
from stocktake.stats.bootstrap import random_stream
from stocktake.stats.borrowed import BORROWED
from stocktake.stats.intervals import METHODS

REPEATS = 5000
ORDINARY = [
    ("log-normal, σ 0.8", 160),
    ("log-normal, σ 0.8", 30),
    ("negative binomial, k 0.3", 160),
    ("Tweedie, 22% zeros", 30),
]
HARD = [
    ("log-normal, σ 0.8", 12),
    ("negative binomial, k 0.3", 30),
    ("log-normal, σ 1.3", 160),
    ("log-normal, σ 1.3", 30),
    ("40% zeros, log-normal σ 1.6", 160),
    ("40% zeros, log-normal σ 1.6", 30),
    ("40% zeros, log-normal σ 1.6", 12),
    ("Pareto, index 1.5", 160),
    ("Pareto, index 1.5", 30),
]
PAPER = "bca, n draws (paper)"
# The repeats of one batch share their bootstrap draws, as the species of one survey do.
_BATCH = 250


def trials(_: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    parts = []
    for catches, tows in ORDINARY + HARD:
        counts = counts_of(catches, tows, repeats, seed)
        for start in range(0, repeats, _BATCH):
            batch = counts[start : start + _BATCH]
            found = [
                intervals(batch, f"{catches}/{tows}", [BORROWED, *METHODS], seed + start),
                intervals(batch, f"{catches}/{tows}", ["bca"], seed + start, spared=0).with_columns(
                    method=pl.lit(PAPER)
                ),
            ]
            parts.append(pl.concat(found).with_columns(pl.col("repeat") + start, case=pl.lit(_name(catches, tows))))
    rows = pl.concat(parts).with_columns(figure=pl.lit("total"), truth=TRUE_TOTAL)
    names = [_name(*case) for case in ORDINARY + HARD]
    return as_trials(rows, names, names[len(ORDINARY) :], [BORROWED, *METHODS, PAPER])


def intervals(counts: np.ndarray, survey: str, methods: list[str], seed: int, spared: int = 1) -> pl.DataFrame:
    """Of counts (repeats × tows), with the draws that the product would make."""
    strata = np.split(counts, np.cumsum(TOWS[counts.shape[1]])[:-1], axis=1)
    return survey_intervals(
        strata, np.array(AREAS_KM2), methods, partial(random_stream, seed, survey, 2000), None, spared
    )


def _name(catches: str, tows: int) -> str:
    return f"{catches}; {tows} tows"
