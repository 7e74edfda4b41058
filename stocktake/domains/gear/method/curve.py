"""A gear's efficiency curve, and draws of it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_expit, ndtri

from stocktake.stats.bootstrap import FloatArray

# Enough for the bounds of an interval, and few enough to keep with every run.
MOST_DRAWS = 500


def log_efficiency(curves: FloatArray, length_mm: FloatArray) -> FloatArray:
    """Return ln e(l), where e = maximum / (1 + exp(-slope (l - l50))) (Vigneau et al. 2001, section 3.2.2).

    The last axis of `curves` is the maximum, the slope per mm and l50 in mm. With NaN for a slope, e is constant.
    """
    maximum, slope_per_mm, l50_mm = np.moveaxis(curves, -1, 0)
    with np.errstate(invalid="ignore"):
        selection = log_expit(slope_per_mm * (length_mm - l50_mm))
    result: FloatArray = np.log(maximum) + np.where(np.isnan(slope_per_mm), 0, selection)
    return result


@dataclass(frozen=True)
class GivenCurve:
    """A curve of efficiency as the table gears gives it. An unknown maximum is taken as 1."""

    efficiency_max: float | None = None
    slope_per_mm: float | None = None
    l50_mm: float | None = None
    efficiency_max_se: float | None = None
    slope_se: float | None = None
    l50_se_mm: float | None = None

    @property
    def values(self) -> FloatArray:
        l50_mm = None if self.slope_per_mm is None else self.l50_mm
        return np.array([self.efficiency_max or 1, self.slope_per_mm, l50_mm], dtype=float)

    def draws(self, count: int, random: np.random.Generator) -> FloatArray:
        """Draw curves, as draws × values. The maximum and the slope are log-normal, so they keep their signs."""
        # Evenly spread normal scores give the standard errors back, free of Monte Carlo error.
        scores = ndtri((np.arange(count) + 0.5) / count)
        errors = np.column_stack(
            [
                random.permutation(scores / scores.std()) * (se or 0)
                for se in (self.efficiency_max_se, self.slope_se, self.l50_se_mm)
            ]
        )
        values = self.values
        drawn: FloatArray = values + errors
        drawn[:, :2] = values[:2] * np.exp(errors[:, :2] / np.where(values[:2] == 0, 1, np.abs(values[:2])))
        return drawn
