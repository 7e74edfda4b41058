"""The exponent of the length-weight relation, and mean weights at age, from simulated scallops."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake.stats.bootstrap import random_stream

REPEATS = 1000
_A, _B = 1.8e-3, 2.5
_AGES, _MEAN_LENGTHS_MM, _LENGTH_LOG_SD = np.array([2, 3, 4, 5]), np.array([78.0, 98, 110, 118]), 0.07
_LOG_SD, _WILD_LOG_SD = 0.1, 0.45


@dataclass(frozen=True)
class _Case:
    specimens: int
    wild_share: float = 0  # Of the specimens, which scatter far more than the others.
    gain_per_year: float = 0  # In ln(weight) at a given length, which the relation does not allow for.


_ORDINARY = {"200 specimens": _Case(200)}
_HARD = {
    "20 specimens": _Case(20),
    "100 specimens, 5% wild": _Case(100, wild_share=0.05),
    "200 specimens, 4% heavier a year at one length": _Case(200, gain_per_year=0.04),
}
_METHODS = {"nonlinear": "nonlinear (paper)", "log_log": "log_log"}
_FIGURES = f"""
    select species, 'b' as figure, null as age, {_B} as truth,
        b as estimate, b_se as se, b_low as ci_low, b_high as ci_high, flags
    from results.length_weight
    union all
    select species, 'weight at age', age, null, estimate, se, ci_low, ci_high, flags from results.weight_at_age
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    cases, project, parts = _ORDINARY | _HARD, new_project(), []
    for fit, method in _METHODS.items():
        configure(project, f'[weight]\nfit = "{fit}"')
        if parts:
            project.estimate()
        else:
            estimate_all(project, [{"specimens": _specimens(*case, repeats, seed)} for case in cases.items()])
        parts.append(project.sql(_FIGURES).with_columns(method=pl.lit(method)))
    truths = pl.concat(
        pl.DataFrame({"case": name, "age": _AGES, "mean_g": _mean_weights_g(case)}) for name, case in cases.items()
    )
    rows = (
        pl.concat(parts)
        .with_columns(pl.col("age").cast(pl.Int64), case=pl.col("species").str.replace("/.*", ""))
        .join(truths, ["case", "age"], "left")
        # Where age matters too, there is no one true b.
        .filter(pl.col("age").is_not_null() | pl.col("case").is_in([n for n in cases if not cases[n].gain_per_year]))
        .with_columns(
            pl.col("age").fill_null(0).alias("class"),
            repeat="species",
            truth=pl.coalesce("mean_g", pl.col("truth").cast(pl.Float64)),
            flagged=has_flag("few_specimens", "outlying_specimens", "poor_weight_fit", "weight_depends_on_age"),
        )
    )
    return as_trials(rows, cases, _HARD, list(_METHODS.values()))


def _specimens(name: str, case: _Case, repeats: int, seed: int) -> pl.DataFrame:
    random, count = random_stream(seed, "specimens", name), repeats * case.specimens
    index = random.integers(len(_AGES), size=count)
    length_mm = _MEAN_LENGTHS_MM[index] * random.lognormal(0, _LENGTH_LOG_SD, count)
    log_sd = np.where(random.random(count) < case.wild_share, _WILD_LOG_SD, _LOG_SD)
    weight_g = _A * length_mm**_B * _condition(case)[index] * random.lognormal(-(log_sd**2) / 2, log_sd)
    species = np.char.add(f"{name}/", np.arange(repeats).astype(str)).repeat(case.specimens)
    return pl.DataFrame({"species": species, "age": _AGES[index], "length_mm": length_mm.round(), "weight_g": weight_g})


def _condition(case: _Case) -> np.ndarray:
    return np.exp(case.gain_per_year * (_AGES - _AGES.mean()))


def _mean_weights_g(case: _Case) -> np.ndarray:
    """The mean of a log-normal length to the power b."""
    return _A * _MEAN_LENGTHS_MM**_B * np.exp((_B * _LENGTH_LOG_SD) ** 2 / 2) * _condition(case)
