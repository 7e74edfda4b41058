"""A simulated stock whose recruitment follows the temperature of one known window.

The effects of effort and temperature, and the scatter, are near those of equation 25 of Fifas et al. 1990.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from stocktake.stats.bootstrap import FloatArray, random_stream

PLANTED_TERM = "abs(residual[03-01..03-15])"
_LAST_YEAR = 2024


@dataclass(frozen=True)
class Truth:
    year_count: int = 13  # With recruits.
    forecast_count: int = 1
    window_effect: float = -2.0  # Of the planted term on ln(R/B), per °C.
    effort_effect: float = -0.023
    noise_sd: float = 0.26
    noise_autocorrelation: float = 0.0
    density_dependence: float = 0.0  # Ricker's b.
    warming_c_per_year: float = 0.0


def simulate(stock: str, truth: Truth, seed: int) -> dict[str, pl.DataFrame]:
    """Return the input tables of a simulated stock, by their names."""
    random = random_stream(seed, "simulated recruitment", stock)
    count = truth.year_count + truth.forecast_count
    years = np.arange(_LAST_YEAR - count + 1, _LAST_YEAR + 1)
    temperatures = _temperatures(int(years[0]), truth.warming_c_per_year, random)
    biomass, effort = random.lognormal(2, 0.35, count).round(3), random.uniform(15, 45, count).round(1)
    noise = truth.noise_sd * _autoregressive(truth.noise_autocorrelation, count, random)
    planted = truth.window_effect * np.abs(_march_residuals(temperatures))
    expected = 2.9 + truth.effort_effect * effort - truth.density_dependence * biomass + planted
    recruits = (biomass * np.exp(expected + noise)).round(4)
    known = pl.Series(recruits[: truth.year_count]).extend_constant(None, truth.forecast_count)
    return {
        "recruitment_series": pl.DataFrame(
            {"stock": stock, "year": years, "recruits": known, "spawning_biomass": biomass, "effort": effort}
        ),
        "recruitment_truths": pl.DataFrame({"stock": stock, "year": years, "true_recruits": recruits}),
        "temperatures": temperatures.select(pl.lit(stock).alias("stock"), pl.all()),
    }


def _temperatures(first_year: int, warming_c_per_year: float, random: np.random.Generator) -> pl.DataFrame:
    """Simulate a seasonal cycle, warm and cold years, and spells of about three weeks."""
    dates = pl.date_range(date(first_year, 1, 1), date(_LAST_YEAR, 12, 31), eager=True)
    year = dates.dt.year().to_numpy() - first_year
    cycle = 12.5 - 4.5 * np.cos(2 * np.pi * (dates.dt.ordinal_day().to_numpy() - 50) / 365.25)
    years = random.normal(0, 0.4, year[-1] + 1)[year] + warming_c_per_year * year
    spells = 0.45 * _autoregressive(0.95, len(dates), random)
    return pl.DataFrame({"date": dates, "temperature_c": (cycle + years + spells).round(2)})


def _autoregressive(correlation: float, count: int, random: np.random.Generator) -> FloatArray:
    """Simulate an autoregressive series of variance 1. A shock 300 steps back has no weight left."""
    weights = correlation ** np.arange(300.0)
    shocks = random.normal(size=count + len(weights) - 1)
    return np.convolve(shocks, weights / np.linalg.norm(weights), mode="valid")


def _march_residuals(temperatures: pl.DataFrame) -> FloatArray:
    day, temperature = pl.col("date").dt, pl.col("temperature_c")
    window = temperature.filter((day.month() == 3) & (day.day() <= 15)).mean()
    season = temperature.filter(day.month() <= 8).mean()
    contrast = temperatures.group_by(day.year(), maintain_order=True).agg(window - season)["temperature_c"].to_numpy()
    residuals: FloatArray = contrast - contrast.mean()
    return residuals
