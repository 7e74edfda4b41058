"""A stock's data and the configuration of its model, as arrays of years × ages. NaN stands for unknown."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stocktake.stats.bootstrap import FloatArray

IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Recruitment = Literal["random_walk", "ricker", "beverton_holt"]
Correlation = Literal["independent", "equal", "by_distance"]

CATCH = "catch"
GRAMS_PER_TONNE = 1e6
NO_KEY = -1


@dataclass(frozen=True)
class Fleet:
    """The catch, or one survey. Observations that have the same key share a parameter."""

    name: str
    columns: IntArray  # The positions of its ages among those of the stock.
    values: FloatArray  # Years of the stock × its ages.
    log_covariance: FloatArray  # Years × ages × ages. It is zero where none was measured.
    season: FloatArray  # By year, the part of the year that has passed when it samples.
    first_year: int
    last_year: int
    variance_keys: IntArray
    catchability_keys: IntArray
    has_plus_group: bool = False
    is_biomass: bool = False  # An index of spawning biomass has one column.

    @property
    def is_observed(self) -> BoolArray:
        return self.values > 0

    @property
    def is_measured(self) -> BoolArray:
        """Say which observations have a measured variance."""
        measured: BoolArray = self.is_observed & (np.diagonal(self.log_covariance, axis1=1, axis2=2) > 0)
        return measured


@dataclass(frozen=True)
class Biology:
    m_per_year: FloatArray
    weight_g: FloatArray
    mature_share: FloatArray
    f_before_spawning: FloatArray
    m_before_spawning: FloatArray
    catch_weight_g: FloatArray
    landed_share: FloatArray
    landed_weight_g: FloatArray

    def of_years(self, years: slice) -> "Biology":
        return Biology(*(getattr(self, field.name)[years] for field in fields(self)))

    def mean_of(self, years: slice) -> "Biology":
        """Return the mean of some years, with one value for each age."""
        return Biology(*(getattr(self, field.name)[years].mean(axis=0) for field in fields(self)))

    @property
    def spawner_t(self) -> FloatArray:
        """Return the spawning biomass that one fish of 1 January gives if there is no fishing."""
        mature_g = np.where(self.mature_share == 0, 0, self.mature_share * self.weight_g)
        return np.asarray(mature_g * np.exp(-self.m_before_spawning * self.m_per_year) / GRAMS_PER_TONNE)

    def spawning_t(self, numbers: FloatArray, fishing: FloatArray) -> FloatArray:
        """Return the spawning biomass of each age."""
        return np.asarray(numbers * self.spawner_t * np.exp(-self.f_before_spawning * fishing))

    def catch_t(self, numbers: FloatArray, fishing: FloatArray) -> FloatArray:
        """Return the weight caught of each age."""
        caught = numbers * caught_share(fishing, self.m_per_year)
        return np.where(caught == 0, 0, caught * self.catch_weight_g / GRAMS_PER_TONNE)


@dataclass(frozen=True)
class Configuration:
    """What ages share, by their keys, and the forms of the processes. docs/assessment.md gives SAM's name for each."""

    f_state_keys: IntArray  # NO_KEY for an age that is not fished.
    f_variance_keys: IntArray
    n_variance_keys: IntArray
    catch_scale_keys: IntArray  # Years × ages.
    mean_f_columns: slice
    f_correlation: Correlation = "by_distance"
    recruitment: Recruitment = "random_walk"
    is_covariance_alone: bool = False  # An observation with a measured variance gets no estimated one.


@dataclass(frozen=True)
class Stock:
    years: IntArray
    ages: IntArray
    catch: Fleet
    surveys: Sequence[Fleet]
    biology: Biology
    configuration: Configuration

    @property
    def fleets(self) -> list[Fleet]:
        return [self.catch, *self.surveys]

    @property
    def catch_years(self) -> int:
        """Count the years up to the last one that has a catch."""
        return int(np.flatnonzero(self.catch.is_observed.any(axis=1)).max(initial=-1)) + 1

    def mean_f(self, fishing: FloatArray) -> FloatArray:
        mean: FloatArray = fishing[..., self.configuration.mean_f_columns].mean(axis=-1)
        return mean

    def without(self, survey: Fleet) -> "Stock":
        return replace(self, surveys=[other for other in self.surveys if other is not survey])

    def peeled(self, peel: int) -> "Stock":
        """Return the stock without each fleet's own last years, as SAM's `retro` does."""
        kept = slice(0, len(self.years) - peel)

        def shorter(fleet: Fleet) -> Fleet:
            values = np.where(self.years[:, None] <= fleet.last_year - peel, fleet.values, np.nan)
            return replace(
                fleet,
                values=values[kept],
                log_covariance=fleet.log_covariance[kept],
                season=fleet.season[kept],
                last_year=fleet.last_year - peel,
            )

        surveys = [survey for survey in map(shorter, self.surveys) if survey.is_observed.any()]
        configuration = replace(self.configuration, catch_scale_keys=self.configuration.catch_scale_keys[kept])
        return Stock(
            self.years[kept], self.ages, shorter(self.catch), surveys, self.biology.of_years(kept), configuration
        )


def caught_share(fishing: FloatArray, m_per_year: FloatArray) -> FloatArray:
    """Return the share of the fish of 1 January that are caught in the year, by Baranov's equation."""
    total = fishing + m_per_year
    share: FloatArray = -fishing * np.expm1(-total) / np.where(total == 0, 1, total)
    return share
