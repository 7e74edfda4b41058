"""Fitting the state-space model to a stock, and the fits with data left out that show how far to trust it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.wording import quoted
from stocktake.domains.assessment.method.fit import NOT_CONVERGED, Fit, fit
from stocktake.domains.assessment.method.population import fitted_population
from stocktake.domains.assessment.method.stock import NO_KEY, Stock
from stocktake.stats.bootstrap import FloatArray

FEWEST_YEARS = 5
WHAT_TO_TRY = (
    "Let more ages share a variance, a catchability or an F in model.cfg, lower the last of ages under [assessment], "
    'set f_correlation = "independent" or recruitment = "random_walk", or add years or a survey.'
)


@dataclass(frozen=True)
class Refit:
    """The summary of a fit without some data. It is empty if that fit did not converge."""

    summary: dict[str, FloatArray]
    peel: int = 0
    left_out: str = ""


def require_fittable(stock: Stock) -> None:
    configuration, spawner_t = stock.configuration, stock.biology.spawner_t
    if not stock.surveys:
        raise NotEstimableError(
            "it has no index. Load indices_at_age, or name one of our surveys under this stock in stocktake.toml."
        )
    if (count := int(stock.catch.is_observed.any(axis=1).sum())) < FEWEST_YEARS:
        raise NotEstimableError(f"it needs {FEWEST_YEARS} years of catch, and has {count}. Load earlier years.")
    is_fished, caught = configuration.f_state_keys != NO_KEY, stock.catch.columns[stock.catch.is_observed.any(axis=0)]
    lacking = {
        "keyLogFsta": caught[~is_fished[caught]],
        "keyVarF": np.flatnonzero(is_fished & (configuration.f_variance_keys == NO_KEY)),
        "keyVarLogN": np.flatnonzero(configuration.n_variance_keys == NO_KEY),
    } | {
        f"keyVarObs of {quoted(fleet.name)}": fleet.columns[
            (fleet.is_observed & ~fleet.is_measured).any(axis=0) & (fleet.variance_keys == NO_KEY)
        ]
        for fleet in stock.fleets
    }
    for option, columns in lacking.items():
        if columns.size:
            raise NotEstimableError(
                f"{option} is -1 at age {stock.ages[columns[0]]}, which needs a key. Correct model.cfg."
            )
    needs_spawners = configuration.recruitment != "random_walk" or any(fleet.is_biomass for fleet in stock.surveys)
    if needs_spawners and not (spawner_t.sum(axis=1) > 0).all():
        raise NotEstimableError(
            "its stock-recruit curve or its index of biomass needs a spawning biomass above 0 in every year. "
            "Give weight_g and mature_share for every age in biology_at_age."
        )


def refits(stock: Stock, full: Fit, peels: int) -> Iterator[Refit]:
    """Fit each peel of the retrospective pattern, and then the stock without each survey, if it has several."""
    for peel in range(1, min(peels, stock.catch_years - FEWEST_YEARS) + 1):
        if (peeled := stock.peeled(peel)).surveys:
            yield Refit(_summary(peeled, full), peel=peel)
    for survey in stock.surveys if len(stock.surveys) > 1 else []:
        yield Refit(_summary(stock.without(survey), full), left_out=survey.name)


def _summary(stock: Stock, full: Fit) -> dict[str, FloatArray]:
    # Only the estimates are used, so a parameter that these data no longer identify does no harm.
    if (found := fit(stock, near=full)) is None or found.fault == NOT_CONVERGED:
        return {}
    years = max(fleet.last_year for fleet in stock.fleets) - stock.years[0] + 1
    return {measure: values[:years] for measure, (values, _) in fitted_population(found, False).summary(stock).items()}


def mohns_rho(full: FloatArray, peels: list[FloatArray]) -> float:
    """Return the mean relative difference between each peel's last year and the same year of the full fit."""
    return float(np.mean([peel[-1] / full[len(peel) - 1] - 1 for peel in peels])) if peels else np.nan
