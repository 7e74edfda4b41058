"""A simulated stock with ages 1 to 6+, and the catch and index that are reported of it. Every figure is made up."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.stats.bootstrap import FloatArray, random_stream

AGES = np.arange(1, 7)
M_PER_YEAR = np.array([0.6, 0.4, 0.3, 0.3, 0.3, 0.3])
WEIGHTS_G = np.array([35.0, 130, 250, 355, 440, 520])
MATURE_SHARES = np.array([0.05, 0.85, 1, 1, 1, 1])
CATCHABILITY = np.array([0.3, 0.6, 0.8, 0.9, 0.9, 0.9])
MEAN_F_AGES = (3, 5)
SEASON = 0.79
_SELECTION = np.array([0.15, 0.6, 1, 1, 1, 1])
_RECRUITS = 4e7
_CATCH_SDS, _INDEX_SDS = np.array([0.3, 0.15, 0.1, 0.12, 0.18, 0.25]), np.array([0.3, 0.2, 0.2, 0.22, 0.28, 0.35])
_YEARS_BEFORE = 10  # These bring the ages into balance.


@dataclass(frozen=True)
class Truth:
    first_year: int = 1995
    year_count: int = 30
    recruits_sd: float = 0.3
    recruits_memory: float = 1.0  # 1 for a random walk, and 0 for independent year classes.
    survival_sd: float = 0.08
    f_step_sd: float = 0.1
    f_rise: float = 0.0  # ln F rises by this and falls again, over all the years.
    effort_sd: float = 0.4  # Between years, that of the logarithm of the sampling errors.
    age_correlation: float = 0.6  # Of the sampling errors of neighbouring ages.
    other_sd: float = 0.1  # Of the errors that sampling does not show.


@dataclass(frozen=True)
class History:
    """Arrays are years × ages. They go on for two years past those that are observed."""

    years: np.ndarray
    numbers: FloatArray
    fishing: FloatArray

    @classmethod
    def of(cls, truth: Truth, random: np.random.Generator) -> "History":
        count = truth.year_count + 2
        steps = random.multivariate_normal(
            np.zeros(5), truth.f_step_sd**2 * _by_distance(0.8, 5), count, method="cholesky"
        )
        log_f = (
            np.cumsum(steps, axis=0)[:, [0, 1, 2, 3, 4, 4]]
            + truth.f_rise * np.sin(np.linspace(0, np.pi, count))[:, None]
        )
        fishing = 0.4 * _SELECTION * np.exp(np.pad(log_f, [(_YEARS_BEFORE, 0), (0, 0)]))
        numbers = np.full(fishing.shape, _RECRUITS)
        for year in range(1, len(numbers)):
            survivors = numbers[year - 1] * np.exp(-fishing[year - 1] - M_PER_YEAR)
            recruits = _RECRUITS * (numbers[year - 1, 0] / _RECRUITS) ** truth.recruits_memory
            expected = np.concatenate([[recruits], survivors[:-2], [survivors[-2:].sum()]])
            numbers[year] = expected * random.lognormal(0, [truth.recruits_sd, *[truth.survival_sd] * 5])
        return cls(truth.first_year + np.arange(count), numbers[_YEARS_BEFORE:], fishing[_YEARS_BEFORE:])

    @property
    def caught(self) -> FloatArray:
        total = self.fishing + M_PER_YEAR
        return np.asarray(self.numbers * self.fishing / total * (1 - np.exp(-total)))

    @property
    def surveyed(self) -> FloatArray:
        """Return the fish that the survey's gear would catch over the whole area."""
        return np.asarray(CATCHABILITY * self.numbers * np.exp(-SEASON * (self.fishing + M_PER_YEAR)))

    def truths(self) -> pl.DataFrame:
        figures = {
            "recruits": self.numbers[:, 0],
            "spawning_biomass": self.numbers @ (WEIGHTS_G * MATURE_SHARES) / 1e6,
            "mean_f": self.fishing[:, MEAN_F_AGES[0] - 1 : MEAN_F_AGES[1]].mean(axis=1),
        }
        return pl.DataFrame({"year": self.years, **figures}).unpivot(
            index="year", variable_name="measure", value_name="true_total"
        )


def reported(
    history: History, truth: Truth, year_count: int, survey: str, random: np.random.Generator, area_km2: float = 1.0
) -> dict[str, pl.DataFrame]:
    """Return the input tables of the first years. Their covariances are the true ones of the sampling errors."""
    years, tables, covariances = history.years[:year_count], {}, []
    cells = {"year": np.repeat(years, len(AGES)), "age": np.tile(AGES, year_count)}
    for name, true_values, sds in [
        (None, history.caught, _CATCH_SDS),
        (survey, history.surveyed / area_km2, _INDEX_SDS),
    ]:
        scales = random.lognormal(0, truth.effort_sd, (year_count, 1, 1))
        matrices = scales**2 * np.outer(sds, sds) * _by_distance(truth.age_correlation, len(AGES))
        errors = np.matvec(np.linalg.cholesky(matrices), random.standard_normal((year_count, len(AGES))))
        tables[name] = (
            true_values[:year_count] * np.exp(errors + random.normal(0, truth.other_sd, errors.shape))
        ).ravel()
        year, first, second = (each.ravel() for each in np.meshgrid(years, AGES, AGES, indexing="ij"))
        pairs = pl.DataFrame({"year": year, "age_1": first, "age_2": second, "log_covariance": matrices.ravel()})
        covariances.append(pairs.filter(first <= second).with_columns(survey=pl.lit(name, pl.String)))
    return {
        "catch_at_age": pl.DataFrame(
            cells | {"count": tables[None], "weight_g": np.tile(WEIGHTS_G, year_count), "landed_share": 1.0}
        ),
        "indices_at_age": pl.DataFrame({"survey": survey} | cells | {"value": tables[survey], "season": SEASON}),
        "covariances_at_age": pl.concat(covariances),
        "biology_at_age": pl.DataFrame(
            {"age": AGES, "m_per_year": M_PER_YEAR, "weight_g": WEIGHTS_G, "mature_share": MATURE_SHARES}
        ),
        "assessment_options": pl.DataFrame({"option": ["fbarRange"], "numbers": " ".join(map(str, MEAN_F_AGES))}),
        "assessment_truths": history.truths(),
    }


def simulate(stock: str, truth: Truth, seed: int) -> dict[str, pl.DataFrame]:
    """Return the input tables of one stock, by name, with its true figures in assessment_truths."""
    random = random_stream(seed, "assessed stock", stock)
    tables = reported(History.of(truth, random), truth, truth.year_count, "trawl", random)
    return {name: rows.select(pl.lit(stock).alias("stock"), pl.all()) for name, rows in tables.items()}


def _by_distance(correlation: float, count: int) -> FloatArray:
    return np.asarray(correlation ** np.abs(np.subtract.outer(np.arange(count), np.arange(count))))
