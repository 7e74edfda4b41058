"""Recruits that our own recruitment model forecasts, in the place of the recent mean (Fifas et al. 1990)."""

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.domains.assessment.method.forecast import YEARS_FORECAST
from stocktake.domains.assessment.method.population import Population
from stocktake.domains.assessment.method.series import Series

_REMEDY = "Correct recruitment_forecast under this stock in stocktake.toml."


def forecast_recruits(
    series: Series, population: Population, forecasts: pl.DataFrame
) -> dict[int, tuple[float, float]]:
    """Return, by the year in which they enter the model, their median and the sd of their logarithm.

    Only year classes that the fit has not seen are taken. Recruits that are older than the model's first age are
    taken back to it at the mortality of the last year.
    """
    link, ages = series.choices.recruitment_forecast, series.ages
    if link is None:
        return {}
    if not ages[0] <= link.age < ages[-1]:
        raise NotEstimableError(f"its recruits of age {link.age} are outside the ages of the model. {_REMEDY}")
    last = population.years.stop - 1
    mortality = (population.fishing[-1] + series.biology.m_per_year[last])[: link.age - ages[0]].sum()
    first_year = int(series.years[last]) + 1
    last_year = int(series.years[0]) + max(last, series.stock.catch_years) + YEARS_FORECAST - 1
    rows = forecasts.filter(model=link.model).drop_nulls(["estimate", "cv"]).with_columns(pl.col("year") + ages[0])
    recruits = {
        year: (estimate * link.individuals_per_unit * np.exp(mortality), np.sqrt(np.log1p(cv**2)))
        for year, estimate, cv in rows.select("year", "estimate", "cv").rows()
        if first_year <= year <= last_year
    }
    if not recruits:
        raise NotEstimableError(
            f"the {link.model} model of recruitment forecasts no year class from {first_year - ages[0]} to "
            f"{last_year - ages[0]}. Give it their spawning biomass, or remove the setting recruitment_forecast."
        )
    fitted = population.numbers[population.numbers[:, 0] > 0, 0]
    for median, _ in recruits.values():
        if not fitted.min() / 30 < median < 30 * fitted.max():
            raise NotEstimableError(
                f"the recruitment model gives {median:.3g} recruits, and the assessment about {np.median(fitted):.3g}, "
                f"so their units differ. {_REMEDY}"
            )
    return recruits
