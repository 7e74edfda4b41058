"""Intervals for discards, which are patchy, and for the catch that they are part of."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from stocktake.contract.rows import Rows
from stocktake.domains.discards.method.raised import Errors
from stocktake.domains.landings.method.raised import Figures
from stocktake.stats.bootstrap import FloatArray
from stocktake.stats.intervals import CAPPED, Estimates, formula_bounds

# A sample that missed the rare trip with large discards has too small a total and too small a variance. This many
# times z² se² / T is added to the upper bound for that. The factor was chosen by simulation.
_MARGIN = 1.5


@dataclass(frozen=True)
class Bounded:
    """Estimates with their variances and bounds. NaN stands for what is unknown."""

    estimate: FloatArray
    variance: FloatArray
    low: FloatArray
    high: FloatArray
    method: np.ndarray | str

    def without_errors(self, where: np.ndarray | bool = True) -> "Bounded":
        variance, low, high = (np.where(where, np.nan, values) for values in (self.variance, self.low, self.high))
        return replace(self, variance=variance, low=low, high=high)

    def rows(self, occurs: np.ndarray) -> Rows:
        columns = {
            "estimate": self.estimate,
            "se": np.sqrt(np.maximum(self.variance, 0)),
            "ci_low": self.low,
            "ci_high": self.high,
            "ci_method": np.broadcast_to(self.method, occurs.shape),
        }
        return {name: values[occurs] for name, values in columns.items()}


def by_formula(figures: Figures, level: float, method: str = CAPPED, variance: FloatArray | None = None) -> Bounded:
    """Return the interval of the landings. `variance` is the one to publish, if not that of the interval."""
    se = np.sqrt(np.maximum(figures.variance, 0))
    freedom = np.where(se > 0, np.minimum(figures.degrees_of_freedom, 1e9), 1)
    found = formula_bounds(method, level, Estimates(figures.estimate, se, freedom))
    low, high = (np.where(se > 0, bound[:, 0], figures.estimate) for bound in (found.low, found.high))
    return Bounded(figures.estimate, figures.variance if variance is None else variance, low, high, found.method)


def widened(errors: Errors, level: float) -> Bounded:
    """Return the log-normal interval of the jackknife's variance, with a margin for the trips that were missed."""
    found = by_formula(errors.wide, level, variance=errors.plain.variance)
    margin = _MARGIN * ndtri((1 + level) / 2) ** 2 * errors.between_trips
    return replace(found, high=found.high + margin / np.where(found.estimate > 0, found.estimate, 1), method="widened")


def joint_reach(one: FloatArray, other: FloatArray, correlation: FloatArray) -> FloatArray:
    """Return how far a bound of a sum lies from it, from how far those of its two terms do (Zou and Donner 2008)."""
    reach: FloatArray = np.sqrt(np.maximum(one**2 + other**2 + 2 * correlation * one * other, 0))
    return reach
