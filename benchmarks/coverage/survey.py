"""Totals of stratified surveys with skewed catches, by every interval method.

So many repeats skip the warehouse: the totals are worked out here, and a test holds the trials equal to published rows.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from benchmarks.coverage._projects import NewProject
from benchmarks.coverage._table import as_trials
from stocktake.contract.settings import Settings
from stocktake.domains.survey.simulate.skewed_survey import AREAS_KM2, TOWS, TRUE_TOTAL, counts_of
from stocktake.stats.bootstrap import Replicates, Resampling, random_stream
from stocktake.stats.intervals import METHODS, Estimates, bounds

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
_NO_MARGIN = "studentized, no margin"
PAPER = "bca, n draws (paper)"
# The repeats of one batch share their bootstrap draws, as the species of one survey do.
_BATCH = 250
_PATCHY_CV = 0.25  # As in survey.estimates.


def trials(_: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    parts = []
    for catches, tows in ORDINARY + HARD:
        counts = counts_of(catches, tows, repeats, seed)
        for start in range(0, repeats, _BATCH):
            batch = counts[start : start + _BATCH]
            found = [
                intervals(batch, f"{catches}/{tows}", [*METHODS, _NO_MARGIN], seed + start),
                intervals(batch, f"{catches}/{tows}", ["bca"], seed + start, spared=0).with_columns(
                    method=pl.lit(PAPER)
                ),
            ]
            parts.append(pl.concat(found).with_columns(pl.col("repeat") + start, case=pl.lit(_name(catches, tows))))
    rows = pl.concat(parts).with_columns(figure=pl.lit("total"), truth=TRUE_TOTAL)
    names = [_name(*case) for case in ORDINARY + HARD]
    return as_trials(rows, names, names[len(ORDINARY) :], [*METHODS, _NO_MARGIN, PAPER])


def intervals(counts: np.ndarray, survey: str, methods: list[str], seed: int, spared: int = 1) -> pl.DataFrame:
    """Of counts (repeats × tows). A replicate draws `spared` tows fewer than its stratum has."""
    tows, areas = np.array(TOWS[counts.shape[1]]), np.array(AREAS_KM2)
    strata = np.split(counts, np.cumsum(tows)[:-1], axis=1)
    total = np.column_stack([stratum.mean(axis=1) for stratum in strata]) @ areas
    variances = np.column_stack([stratum.var(axis=1, ddof=1) for stratum in strata]) * areas**2 / tows
    caught = np.flatnonzero(variances.sum(axis=1) > 0)
    total, variances, variance = total[caught], variances[caught], variances[caught].sum(axis=1)
    estimates = Estimates(total, np.sqrt(variance), variance**2 / (variances**2 / (tows - 1)).sum(axis=1))
    means = [
        Resampling.draw(
            np.ones(count), count - spared, Settings().intervals.replicates, random_stream(seed, survey, 2000, number)
        ).replicate(stratum)
        for number, (count, stratum) in enumerate(zip(tows, strata, strict=True))
    ]
    replicates = Replicates.of_total(means, AREAS_KM2, caught)
    shared = {"repeat": caught, "estimate": total, "se": estimates.se, "flagged": estimates.se > _PATCHY_CV * total}
    found = {method: bounds(method, [0.9, 0.95], estimates, replicates) for method in methods if method in METHODS}
    if _NO_MARGIN in methods:  # The margin is on the sampling variance, so this takes it away.
        found[_NO_MARGIN] = bounds("studentized", [0.9, 0.95], estimates, replace(replicates, scale_variance=np.inf))
    return pl.concat(
        pl.DataFrame(shared | {"method": method, "ci_low": each.low[:, 1], "ci_high": each.high[:, 1]})
        for method, each in found.items()
    )


def _name(catches: str, tows: int) -> str:
    return f"{catches}; {tows} tows"
