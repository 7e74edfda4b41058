"""Choosing the terms of a stock's environment model (equations 13 to 24), and the record of each step."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.wording import counted
from stocktake.domains.recruitment.method.least_squares import (
    MIN_DEGREES_OF_FREEDOM,
    Mask,
    explained_share,
    has_full_rank,
    is_exact,
)
from stocktake.domains.recruitment.method.models import loo_q2
from stocktake.domains.recruitment.method.search import Selection, Step, candidate_fits, nested_q2, select
from stocktake.domains.recruitment.method.stock import Stock, search_years
from stocktake.domains.recruitment.settings import RecruitmentSettings
from stocktake.stats.bootstrap import FloatArray, random_stream


@dataclass(frozen=True)
class Terms:
    names: list[str]
    units: list[str]
    design: FloatArray  # All years × terms, the intercept first.
    has_missing_days: Mask  # By year.
    flags: set[str]  # Of any model with these terms.


@dataclass(frozen=True)
class Environment:
    terms: Terms
    steps: pl.DataFrame
    nested_q2: float
    has_constant_effort: bool


def intercept_only(stock: Stock) -> Terms:
    count = len(stock.years)
    return Terms(["intercept"], ["ln(R/B)"], np.ones((count, 1)), np.zeros(count, dtype=bool), set())


def choose_terms(stock: Stock, settings: RecruitmentSettings, seed: int) -> Environment:
    base, usable = _base(stock, settings.effort_lag)
    searched = search_years(usable, stock.candidates.coverages)
    flags = set(base.flags)
    if _lacks_years(searched, base.design) or not has_full_rank(base.design[searched]):
        searched = usable  # The candidates that caused this are then reported as untested.
    response, design, values = stock.response[searched], base.design[searched], stock.candidates.values[searched]
    selection = select(response, design, values, settings, random_stream(seed, "recruitment", stock.name))
    q2 = nested_q2(response, design, values, settings, random_stream(seed, "recruitment folds", stock.name))

    kept = selection.kept
    conditions = {
        "selected_terms": bool(kept),
        "uncorrected_search": bool(kept) and settings.test == "fisher",
        "too_few_years": selection.ran_out_of_years,
        "untested_candidates": np.isnan(values).any(),
        "missing_years": (searched != usable).any(),
    }
    flags |= {flag for flag, holds in conditions.items() if holds}
    chosen = stock.candidates.terms[kept]
    terms = Terms(
        base.names + chosen["term"].to_list(),
        base.units + ["per unit" if day is None else "per °C" for day in chosen["first_day"]],
        np.column_stack([base.design, stock.candidates.values[:, kept]]),
        stock.candidates.has_missing_days[:, kept].sum(axis=1) > 0,
        flags,
    )
    steps = [*_first_rows(stock, searched, "effort" in base.names, settings)]
    steps += _step_rows(stock, searched, design, selection, settings.significance)
    return Environment(terms, pl.concat(steps, how="diagonal_relaxed"), q2, "constant_term" in base.flags)


def _base(stock: Stock, lag: int) -> tuple[Terms, Mask]:
    """Return the model before the search (equation 13), and the years that it can be fitted to."""
    plain, effort = intercept_only(stock), stock.effort_by_lag[:, lag]
    usable = ~np.isnan(stock.response)
    with_effort = usable & ~np.isnan(effort)
    design = np.column_stack([plain.design, effort])
    if _lacks_years(usable, plain.design):
        raise NotEstimableError(_too_few(usable, plain.design, "recruits and spawning biomass", "Add year classes."))
    if np.isnan(stock.effort_by_lag).all():
        return Terms(plain.names, plain.units, plain.design, plain.has_missing_days, {"no_effort"}), usable
    if _lacks_years(with_effort, design):
        remedy = "Add year classes, or leave effort empty in every row."
        raise NotEstimableError(
            _too_few(with_effort, design, f"recruits, spawning biomass and effort at lag {lag}", remedy)
        )
    if not has_full_rank(design[with_effort]):
        return Terms(plain.names, plain.units, plain.design, plain.has_missing_days, {"constant_term"}), usable
    return Terms(
        [*plain.names, "effort"], [*plain.units, "per unit"], design, plain.has_missing_days, set()
    ), with_effort


def _lacks_years(years: Mask, design: FloatArray) -> bool:
    return bool(np.count_nonzero(years) - design.shape[1] < MIN_DEGREES_OF_FREEDOM)


def _too_few(years: Mask, design: FloatArray, needs: str, remedy: str) -> str:
    found = counted(int(np.count_nonzero(years)), "year class", "year classes")
    return (
        f"too few years: {found} with {needs}, and the model needs {design.shape[1] + MIN_DEGREES_OF_FREEDOM}. {remedy}"
    )


def _first_rows(stock: Stock, searched: Mask, has_effort: bool, settings: RecruitmentSettings) -> list[pl.DataFrame]:
    """Return the rows of step 0. Effort is in the model whatever its F, and the other lag is there to compare."""
    rows = []
    if not has_effort:
        response = stock.response[searched]
        sse = np.sum((response - response.mean()) ** 2)
        q2 = loo_q2("environment", response, np.ones((len(response), 1)), stock.biomass[searched])
        scores = {"coefficient": response.mean(), "sse": sse, "r2": explained_share(sse, response), "loo_q2": q2}
        flag = "exact_fit" if is_exact(sse, response) else None
        row = {"term": "intercept", "kind": "intercept", "kept": True, "n": len(response), "flag": flag, **scores}
        rows.append(pl.DataFrame([row]))
    for lag in (settings.effort_lag, 1 - settings.effort_lag):
        effort = stock.effort_by_lag[:, [lag]]
        years = searched & ~np.isnan(effort[:, 0])
        if not years.any():
            continue
        is_used = lag == settings.effort_lag
        response, intercept = stock.response[years], np.ones((np.count_nonzero(years), 1))
        if len(response) - 2 < MIN_DEGREES_OF_FREEDOM:
            figures = pl.DataFrame({"n": len(response), "flag": "too_few_years"})
        else:
            gains = np.clip(candidate_fits(response, intercept, effort[years]).r2, 0, 1)
            step = Step(gains, np.empty(0), len(response) - 2)
            figures = _figures(response, intercept, effort[years], step, settings.significance)
            if (years != searched).any():
                figures = figures.with_columns(pl.col("flag").fill_null("missing_years"))
        term = "effort" if is_used else f"effort[lag {lag}]"
        rows.append(figures.with_columns(term=pl.lit(term), kind=pl.lit("effort"), kept=is_used and has_effort))
    return [row.with_columns(step=0, has_missing_days=False) for row in rows]


def _step_rows(
    stock: Stock, searched: Mask, design: FloatArray, selection: Selection, significance: float
) -> list[pl.DataFrame]:
    response, values = stock.response[searched], stock.candidates.values[searched]
    has_missing_days = pl.Series(stock.candidates.has_missing_days[searched].sum(axis=0) > 0)
    rows = []
    for done, step in enumerate(selection.steps):
        model = np.column_stack([design, values[:, selection.kept[:done]]])
        figures = _figures(response, model, values, step, significance).with_columns(
            *stock.candidates.terms,
            step=done + 1,
            kept=pl.int_range(pl.len()).is_in(selection.kept[done : done + 1]),
            p_adjusted=pl.Series(step.p_adjusted(step.gains)),
            f_threshold_adjusted=np.nan if np.isnan(step.gains).all() else step.f_threshold_adjusted(significance),
            has_missing_days=has_missing_days,
        )
        rows.append(figures.filter(~pl.int_range(pl.len()).is_in(selection.kept[:done])))
    return rows


def _figures(
    response: FloatArray, design: FloatArray, values: FloatArray, step: Step, significance: float
) -> pl.DataFrame:
    """Return one row per candidate, with the flag that explains any figure that it lacks."""
    fits = candidate_fits(response, design, values)
    fits_exactly = is_exact(fits.sse, response)
    reasons = {
        "missing_predictor": np.isnan(values).any(axis=0),
        "constant_term": fits.is_constant,
        "collinear_term": np.isnan(fits.sse),
        "exact_fit": fits_exactly,
        "no_cross_validation": np.isnan(fits.loo_q2),
    }
    return pl.DataFrame(
        {
            "coefficient": fits.coefficient,
            "sse": fits.sse,
            "r2": fits.r2,
            "loo_q2": fits.loo_q2,
            "f": np.where(fits_exactly, np.nan, step.f(step.gains)),
            "p": np.where(fits_exactly, np.nan, step.p(step.gains)),
            "f_threshold": step.f_threshold(significance),
            "n": len(response),
            **reasons,
        }
    ).select(pl.exclude(*reasons), flag=pl.coalesce(pl.when(reason).then(pl.lit(reason)) for reason in reasons))
