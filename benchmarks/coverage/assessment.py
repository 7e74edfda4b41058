"""The last year of simulated stocks, with the measured covariances and without them."""

import sys

import polars as pl

from benchmarks._support import estimate_all
from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake.domains.assessment.simulate.stock import Truth, simulate

REPEATS = 200
_ORDINARY = {"30 years": Truth(), "30 years, independent errors, even effort": Truth(effort_sd=0, age_correlation=0)}
_HARD = {
    "12 years": Truth(year_count=12),
    # The model takes both recruits and F for random walks.
    "30 years, independent year classes, F rises and falls": Truth(
        recruits_memory=0, recruits_sd=0.6, f_step_sd=0.04, f_rise=0.9
    ),
}
_METHODS = ("added", "ignored", "alone")
_FIGURES = """
    with last as (from results.assessment_summary where model = 'state_space' and measure != 'catch'
        qualify year = max(year) over (partition by stock)),
    ahead as (from results.forecast inner join results.assessment_fits using (stock, model)
        where scenario = 'status_quo' and measure = 'spawning_biomass' and year = advice_year)
    select stock, replace(measure, '_', ' ') || if(scenario is null, '', ', two years on') as figure,
        true_total as truth, estimate, se, ci_low, ci_high, flags
    from (from last union all by name from ahead)
    inner join raw.assessment_truths using (stock, year, measure)
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    cases, project, parts = _ORDINARY | _HARD, new_project(), []
    stocks = [simulate(f"{name}/{number}", truth, seed) for name, truth in cases.items() for number in range(repeats)]
    for method in _METHODS:
        configure(project, f'[assessment]\ncovariance = "{method}"\npeels = 0')
        if parts:
            project.estimate()
        else:
            estimate_all(project, stocks)
        # A stock that is refused keeps the results of the method before.
        refused = [stock for _, stock in project.status().stale]
        parts.append(project.sql(_FIGURES).filter(~pl.col("stock").is_in(refused)).with_columns(method=pl.lit(method)))
    rows = pl.concat(parts).with_columns(
        case=pl.col("stock").str.replace("/.*", ""), repeat="stock", flagged=has_flag("variance_at_limit")
    )
    print(_gains(rows.filter(figure="spawning biomass")), file=sys.stderr)
    return as_trials(rows, cases, _HARD, _METHODS)


def _gains(rows: pl.DataFrame) -> str:
    """Say how far each method is from the truth, on the stocks that all of them fitted."""
    errors = rows.with_columns(error=(pl.col("estimate") / pl.col("truth")).log() ** 2)
    wide = errors.pivot("method", index=["case", "stock"], values="error").drop_nulls()
    lines = []
    for (case,), own in wide.partition_by("case", as_dict=True).items():
        sizes = ", ".join(f"{method} {own[method].mean() ** 0.5:.3f}" for method in _METHODS)
        ratio = own["added"].mean() / own["ignored"].mean()
        error = (own["added"] - ratio * own["ignored"]).std() / own.height**0.5 / own["ignored"].mean()
        gain = f"{1 - ratio**0.5:.1%} ± {error / 2 / ratio**0.5:.1%}"
        lines.append(f"{case}: root mean square error of ln(spawning biomass): {sizes}; adding gains {gain}")
    return "\n".join(lines)
