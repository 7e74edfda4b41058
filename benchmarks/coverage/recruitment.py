"""Forecasts and coefficients of simulated stocks, after the search for a window of temperature."""

from dataclasses import replace

import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake.domains.recruitment.simulate.stock import PLANTED_TERM, Truth, simulate

REPEATS = 300
_FORECASTS = 5
_ORDINARY = {
    "no window, 13 years": Truth(window_effect=0),
    "planted window, 20 years": Truth(year_count=20),
    "Ricker, 20 years": Truth(year_count=20, window_effect=0, density_dependence=0.1),
}
_HARD = {
    "planted window, 13 years": Truth(),
    "no window, autocorrelation 0.6, warming, 30 years": Truth(
        year_count=30, window_effect=0, noise_autocorrelation=0.6, warming_c_per_year=0.04
    ),
}
# Fisher's test does not use the permutations.
_METHODS = {"permutation": "", "fisher (paper)": 'test = "fisher"\npermutations = 99'}
# A forecast is judged on the scale of logarithms: as 1 + ln(forecast / recruits), against a truth of 1.
_FIGURES = """
    select
        stock, model, 'forecast' as figure, 1 + ln(estimate / true_recruits) as estimate,
        sqrt(ln(1 + pow(se / mean, 2))) as se,
        1 + ln(ci_low / true_recruits) as ci_low, 1 + ln(ci_high / true_recruits) as ci_high, flags
    from results.recruitment_forecast inner join raw.recruitment_truths using (stock, year)
    union all
    select stock, model, term, estimate, se, ci_low, ci_high, flags from results.recruitment_terms
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    cases, project, parts = _ORDINARY | _HARD, new_project(), []
    stocks = [
        simulate(f"{name}/{number}", replace(truth, forecast_count=_FORECASTS), seed)
        for name, truth in cases.items()
        for number in range(repeats)
    ]
    for method, settings in _METHODS.items():
        configure(project, f"[recruitment]\n{settings}")
        if parts:
            project.estimate()
        else:
            estimate_all(project, stocks)
        parts.append(project.sql(_FIGURES).with_columns(method=pl.lit(method)))
    known = [(name, *figure) for name, truth in cases.items() for figure in _truths(truth)]
    rows = (
        pl.concat(parts)
        .with_columns(case=pl.col("stock").str.replace("/.*", ""), repeat="stock")
        .join(
            pl.DataFrame(known, ["case", "model", "figure", "name", "truth"], orient="row"), ["case", "model", "figure"]
        )
        .filter((pl.col("model") == "environment") | (pl.col("method") == "permutation"))
        .with_columns(
            figure="name",
            method=pl.when(model="environment").then("method").otherwise(pl.lit("student")),
            flagged=has_flag("selected_terms", "autocorrelated"),
        )
    )
    return as_trials(rows, cases, _HARD, [*_METHODS, "student"])


def _truths(truth: Truth) -> list[tuple[str, str, str, float]]:
    """Each model and term that is judged, with its name in the table and its true value."""
    if truth.density_dependence:
        return [
            ("ricker", "forecast", "Ricker's forecast", 1.0),
            ("ricker", "density_dependence", "Ricker's b", truth.density_dependence),
            ("beverton_holt", "forecast", "Beverton-Holt's forecast", 1.0),
        ]
    figures = [("environment", "forecast", "forecast", 1.0), ("environment", "effort", "effort", truth.effort_effect)]
    return figures + [("environment", PLANTED_TERM, "window", truth.window_effect)] * bool(truth.window_effect)
