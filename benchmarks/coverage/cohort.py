"""A simulated monkfish stock, analysed from catches and parameters that are each off by their own standard error."""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import polars as pl

from benchmarks.coverage._projects import NewProject
from benchmarks.coverage._table import as_trials, has_flag
from stocktake.domains.cohort.method.analysis import build_model, results
from stocktake.domains.cohort.method.catches import YearCatch, given_catch
from stocktake.domains.cohort.method.step import published_estimates
from stocktake.domains.cohort.method.stock import Stock
from stocktake.domains.landings.simulate import monkfish
from stocktake.domains.landings.simulate.monkfish_auctions import YEARLY_CATCH, stock_parameters
from stocktake.engine.settings import settings_from
from stocktake.stats.bootstrap import random_stream

REPEATS = 500
STOCK = Stock(**stock_parameters().drop("species").row(0, named=True))
_CATCH_CV, _CLASS_MM = 0.15, 10
_STEADY = monkfish.steady_stock(YEARLY_CATCH)


@dataclass(frozen=True)
class _Case:
    stock: Stock = STOCK
    recruitment_log_sd: float = 0  # The analysis assumes that it is 0.
    tells_errors: bool = True  # Whether the analysis is given the parameters' standard errors.


_ORDINARY = {
    "errors in catches, growth, M and terminal F": _Case(),
    "errors in catches and growth, as in the paper": _Case(replace(STOCK, m_se=0, terminal_se=0)),
}
_HARD = {
    "L∞ ± 100 mm": _Case(replace(STOCK, linf_se_mm=100)),
    "parameters' errors not given": _Case(tells_errors=False),
    "year classes vary, σ 0.5": _Case(recruitment_log_sd=0.5),
}
_METHODS = {"jacobian": "jacobian", "monte_carlo": "monte_carlo", "recursion": "recursion (paper)"}


def catch_of(caught: np.ndarray = _STEADY.caught, random: np.random.Generator | None = None) -> YearCatch:
    """In classes with independent errors; the expected catch where there is nothing to draw them from."""
    classes = pl.DataFrame({"length_mm": _STEADY.lengths_mm // _CLASS_MM * _CLASS_MM, "count": caught})
    classes = classes.group_by("length_mm", maintain_order=True).sum()
    if random:
        classes = classes.with_columns(pl.col("count") * random.gamma(_CATCH_CV**-2, _CATCH_CV**2, classes.height))
    return given_catch(classes.with_columns(se=_CATCH_CV * pl.col("count"), width_mm=_CLASS_MM), _CLASS_MM)


def trials(_: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    cases = _ORDINARY | _HARD
    rows = pl.concat(_case_trials(name, case, repeats, seed) for name, case in cases.items())
    return as_trials(rows, cases, _HARD, list(_METHODS.values()))


def _case_trials(name: str, case: _Case, repeats: int, seed: int) -> pl.DataFrame:
    random = random_stream(seed, "cohort", name)
    settings = {method: settings_from({"cohort": {"variance": method}}) for method in _METHODS}
    parts, truths = {method: [] for method in _METHODS}, []
    for repeat in range(repeats):
        strength = _year_classes(case.recruitment_log_sd, random)
        catch, stock = catch_of(_STEADY.caught * strength, random), _as_estimated(case, random)
        truths += [(repeat, *truth) for truth in _truths(strength)]
        if stock.linf_mm <= stock.terminal_length_mm:  # A check refuses it.
            continue
        labels = {"species": "monkfish", "stock": "simulated", "year": repeat, "first_year": repeat, "n": 0}
        for method, own in parts.items():
            found = results(build_model(stock, [catch], 0.0, method), settings[method], random)
            wanted = takewhile(lambda part: part[0] != "sensitivities", found)
            own += [labels | rows for table, rows in wanted if table == "estimates"]
    known = pl.DataFrame(truths, ["year", "figure", "measure", "length_mm", "truth"], orient="row")
    return pl.concat(
        published_estimates(own, settings[method])
        .join(known.cast({"year": pl.Int32}), ["year", "measure", "length_mm"], nulls_equal=True)
        .with_columns(
            pl.col("length_mm").fill_null(0).alias("class"),
            case=pl.lit(name),
            method=pl.lit(_METHODS[method]),
            repeat="year",
            flagged=has_flag("near_linf", "rejected_draws", "uneven_mortality", "parameters_taken_as_exact"),
        )
        for method, own in parts.items()
    )


def _year_classes(log_sd: float, random: np.random.Generator) -> np.ndarray:
    """The strength of the year class at each length, with a mean of 1."""
    ages = (-np.log(1 - _STEADY.lengths_mm / monkfish.LINF_MM) / monkfish.K_PER_YEAR).astype(int)
    return random.lognormal(-(log_sd**2) / 2, log_sd, ages.max() + 1)[ages]


def _as_estimated(case: _Case, random: np.random.Generator) -> Stock:
    true = case.stock
    linf_mm, k_per_year = [true.linf_mm, true.k_per_year] + true.growth_errors @ random.standard_normal(2)
    m_per_year, terminal_f = random.normal([true.m_per_year, true.terminal_f], [true.m_se, true.terminal_se])
    stock = replace(true, linf_mm=linf_mm, k_per_year=k_per_year, m_per_year=m_per_year, terminal_f=terminal_f)
    return stock if case.tells_errors else replace(stock, linf_se_mm=None, k_se=None, m_se=None, terminal_se=None)


def _truths(strength: np.ndarray) -> list[tuple[str, str, float | None, float]]:
    """Each figure, with its measure, length and true value. F is judged where the gear has begun to catch."""
    lengths_mm, standing, caught = _STEADY.lengths_mm, _STEADY.standing * strength, _STEADY.caught * strength
    truths = [
        ("biomass", "biomass", None, standing @ (monkfish.WEIGHT_A * lengths_mm**monkfish.WEIGHT_B) / 1e6),
        ("recruits", "number_entering", lengths_mm[0], _STEADY.entering[0] * strength[0]),
    ]
    for low_mm in np.arange(300.0, STOCK.terminal_length_mm, STOCK.class_width_mm):
        inside = (lengths_mm >= low_mm) & (lengths_mm < low_mm + STOCK.class_width_mm)
        truths.append(("F at length", "fishing_mortality", low_mm, caught[inside].sum() / standing[inside].sum()))
    return truths
