"""Cohort analysis by age: each year class is followed back from a terminal F, and the errors go back with it."""

import numpy as np

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.wording import listed
from stocktake.domains.assessment.method.population import Population, square_root
from stocktake.domains.assessment.method.predictions import log_caught_share
from stocktake.domains.assessment.method.stock import Stock, caught_share
from stocktake.stats.bootstrap import FloatArray

_NEWTON_STEPS = 12


def cohort_analysis(stock: Stock, equation: str, terminal_f: FloatArray, terminal_errors: FloatArray) -> Population:
    """Analyse the catch. `terminal_f` is years × ages, and is read where a year class is seen for the last time.

    The plus group has the F of the age before it. A year class with no catch in its last year starts from its last
    catch above zero, and has 0 fish after that.
    """
    years = slice(int(np.searchsorted(stock.years, stock.catch.first_year)), stock.catch_years)
    catch, by_caught = _catch(stock, years)
    m_per_year, given_f = stock.biology.m_per_year[years], terminal_f[years].copy()
    own_errors = by_caught.shape[2]
    by_given = np.pad(terminal_errors[years], [(0, 0), (0, 0), (own_errors, 0)])
    by_caught = np.pad(by_caught, [(0, 0), (0, 0), (0, terminal_errors.shape[2])])
    year_count, age_count = catch.shape
    followed = age_count - 1 - stock.catch.has_plus_group  # The ages whose survivors are counted a year later.
    if stock.catch.has_plus_group:
        given_f[:, -1], by_given[:, -1] = given_f[:, -2], by_given[:, -2]

    numbers, fishing = np.zeros((2, year_count + 1, age_count))
    by_numbers, by_fishing = np.zeros((2, year_count + 1, *by_caught.shape[1:]))
    for year in reversed(range(year_count)):
        ages = np.flatnonzero(numbers[year + 1, 1 : followed + 1] > 0)
        survivors, by_survivors = numbers[year + 1, ages + 1], by_numbers[year + 1, ages + 1]
        own_f, slope = _fishing(equation, catch[year, ages] / survivors, m_per_year[year, ages])
        fishing[year, ages], numbers[year, ages] = own_f, survivors * np.exp(own_f + m_per_year[year, ages])
        by_fishing[year, ages] = slope[:, None] * (by_caught[year, ages] - by_survivors)
        by_numbers[year, ages] = by_survivors + own_f[:, None] * by_fishing[year, ages]

        last = np.setdiff1d(np.arange(age_count), ages)
        if (lacking := last[(catch[year, last] > 0) & ~(given_f[year, last] > 0)]).size:
            raise NotEstimableError(
                f"it has no terminal F for age {stock.ages[lacking[0]]} in {stock.years[years][year]}. "
                "Set terminal_f under [assessment] in stocktake.toml, or give it in biology_at_age."
            )
        fishing[year, last], by_fishing[year, last] = np.nan_to_num(given_f[year, last]), by_given[year, last]
        last = last[catch[year, last] > 0]
        own_f, own_m = fishing[year, last], m_per_year[year, last]
        numbers[year, last] = catch[year, last] / caught_share(own_f, own_m)
        slope = log_caught_share(own_f, own_m)[1]
        by_numbers[year, last] = by_caught[year, last] - slope[:, None] * by_fishing[year, last]
    errors = np.stack([by_numbers[:-1], by_fishing[:-1], by_caught])
    return Population(years, numbers[:-1], fishing[:-1], catch, errors, np.zeros(age_count))


def _fishing(equation: str, caught_per_survivor: FloatArray, m_per_year: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return F, and the derivative of ln F in ln(catch / survivors)."""
    is_caught = caught_per_survivor > 0
    ratio = np.where(is_caught, caught_per_survivor, 1)
    # Pope 1972: the whole catch is taken in the middle of the year.
    fishing = np.log1p(ratio * np.exp(-m_per_year / 2))
    slope = -np.expm1(-fishing) / fishing
    for _ in range(_NEWTON_STEPS if equation == "baranov" else 0):
        log_share, by_f, *_ = log_caught_share(fishing, m_per_year)
        slope = 1 / (by_f + fishing)
        fishing = fishing * np.exp(slope * (np.log(ratio) - log_share - fishing - m_per_year))
    return fishing * is_caught, slope * is_caught


def _catch(stock: Stock, years: slice) -> tuple[FloatArray, FloatArray]:
    """Return the catch at every age of the stock, and how its logarithm moves with each independent error."""
    fleet, values = stock.catch, stock.catch.values[years]
    if np.isnan(values).any():
        gaps = [str(year) for year in stock.years[years][np.isnan(values).any(axis=1)]]
        raise NotEstimableError(
            f"it needs the catch of every year and age, and some of that is missing in {listed(gaps)}. "
            "Give it in catch_at_age, with 0 where nothing was caught."
        )
    if fleet.columns[-1] < len(stock.ages) - 1:
        raise NotEstimableError("the catch ends at a younger age than the model. Set ages under [assessment].")
    catch = np.zeros((len(values), len(stock.ages)))
    catch[:, fleet.columns] = values
    measured = np.flatnonzero(fleet.is_measured[years].any(axis=1))
    errors = np.zeros((*catch.shape, len(measured), len(fleet.columns)))
    for at, year in enumerate(measured):
        errors[year, fleet.columns, at] = square_root(fleet.log_covariance[years][year])
    return catch, errors.reshape(*catch.shape, len(measured) * len(fleet.columns))
