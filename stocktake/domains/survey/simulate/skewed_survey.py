"""Simulated trawl surveys with skewed catches, for measuring how often intervals cover the truth."""

from collections.abc import Callable

import numpy as np
import polars as pl

from stocktake.stats.bootstrap import FloatArray, random_stream

# The five strata of Vigneau et al. 2001, with tows about in proportion to area.
AREAS_KM2 = (120, 91, 99, 54, 353)
TOWS = {160: (27, 22, 26, 15, 70), 30: (5, 4, 4, 3, 14), 12: (2, 2, 2, 2, 4)}
_MEAN_CATCH = 20.0
TRUE_TOTAL = _MEAN_CATCH * sum(AREAS_KM2)
_Shape = tuple[int, int]


def _lognormal(sigma: float, zero_share: float = 0.0) -> Callable[[np.random.Generator, _Shape], FloatArray]:
    def draw(random: np.random.Generator, shape: _Shape) -> FloatArray:
        positive = random.lognormal(np.log(_MEAN_CATCH / (1 - zero_share)) - sigma**2 / 2, sigma, shape)
        return positive * (random.random(shape) >= zero_share)

    return draw


def _negative_binomial(random: np.random.Generator, shape: _Shape) -> FloatArray:
    return random.negative_binomial(0.3, 0.3 / (0.3 + _MEAN_CATCH), shape).astype(np.float64)


def _schools(random: np.random.Generator, shape: _Shape) -> FloatArray:
    """Draw Tweedie catches: a tow meets 1.5 schools on average, and their sizes follow a gamma law."""
    return random.gamma(2.0 * random.poisson(1.5, shape), _MEAN_CATCH / 3)


def _pareto(random: np.random.Generator, shape: _Shape) -> FloatArray:
    """Draw Pareto catches. Their tail has the index 1.5, so they have a mean but no variance."""
    return random.pareto(1.5, shape) * _MEAN_CATCH / 2


CATCHES: dict[str, Callable[[np.random.Generator, _Shape], FloatArray]] = {
    "log-normal, σ 0.8": _lognormal(0.8),
    "log-normal, σ 1.3": _lognormal(1.3),
    "negative binomial, k 0.3": _negative_binomial,
    "40% zeros, log-normal σ 1.6": _lognormal(1.6, zero_share=0.4),
    "Tweedie, 22% zeros": _schools,
    "Pareto, index 1.5": _pareto,
}


def counts_of(catches: str, tow_count: int, repeats: int, seed: int) -> FloatArray:
    """Simulate catches as repeats × tows, in the order of the strata."""
    return CATCHES[catches](random_stream(seed, catches, tow_count), (repeats, tow_count))


def simulate(catches: str, tow_count: int, repeats: int, seed: int) -> dict[str, pl.DataFrame]:
    """Simulate the tables of one survey. Each "species" is an independent repeat, and each tow sweeps 1 km²."""
    survey = {"survey": pl.lit(f"{catches}/{tow_count}"), "year": pl.lit(2000)}
    strata = np.arange(len(AREAS_KM2))
    counts = counts_of(catches, tow_count, repeats, seed)
    names = 1000 + np.arange(tow_count)  # Of one length, so that they sort as text in the order of the counts.
    repeat, tow = np.nonzero(counts)
    columns: dict[str, dict[str, object]] = {
        "survey_strata": {"stratum": strata, "area_km2": AREAS_KM2},
        "survey_tows": {"tow": names, "stratum": strata.repeat(TOWS[tow_count]), "swept_area_km2": 1},
        "survey_catches": {"tow": names[tow], "species": repeat, "count": counts[repeat, tow]},
        "survey_truths": {
            "species": np.arange(repeats),
            "measure": "abundance",
            "true_total": TRUE_TOTAL,
        },
    }
    return {table: pl.DataFrame(values).with_columns(**survey) for table, values in columns.items()}
