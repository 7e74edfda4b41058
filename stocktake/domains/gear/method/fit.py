"""Fitting efficiency curves to the split of paired catches, for many sets of counts at once.

The ratio of the large gear's catch to the small gear's is that of their efficiencies (Vigneau et al. 2001, section
2.4.1.3). By "likelihood" each length's split is binomial (Millar 1992); "least_squares" is the paper's way.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit

from stocktake.domains.gear.method.curve import log_efficiency
from stocktake.stats.bootstrap import FloatArray, IndexArray

_MOST_ITERATIONS = 60
# A curve that rises over a 200th of the lengths caught is a step; one that takes several times their span is a line.
_SLOPE_TIMES_SPAN = (1.0, 400.0)
_MAXIMUM = (1e-3, 1e3)


@dataclass(frozen=True)
class Catches:
    """The catches to fit, as sets × classes, where a class is one length of one pair of gears."""

    small: FloatArray
    large: FloatArray

    def __getitem__(self, sets: IndexArray) -> "Catches":
        return Catches(self.small[sets], self.large[sets])


@dataclass(frozen=True)
class Problem:
    """Curves to fit, as sets × gears × (maximum, slope, l50). Steps are in ln(maximum), ln(slope) and l50 / span."""

    method: str
    length_mm: FloatArray
    small_gear: IndexArray
    large_gear: IndexArray
    is_free: NDArray[np.bool_]  # Gears × 3.
    fewest_animals: float  # In a class whose ratio least squares uses.

    @cached_property
    def span_mm(self) -> float:
        return float(np.ptp(self.length_mm))

    @cached_property
    def limits(self) -> FloatArray:
        """Return the lowest and the highest curve."""
        l50_mm = (max(self.length_mm.min() - self.span_mm / 2, 0), self.length_mm.max() + self.span_mm / 2)
        return np.column_stack([_MAXIMUM, np.array(_SLOPE_TIMES_SPAN) / self.span_mm, l50_mm])

    def log_ratios(self, curves: FloatArray) -> FloatArray:
        large, small = (log_efficiency(curves[:, gear], self.length_mm) for gear in (self.large_gear, self.small_gear))
        return large - small

    def unit_of_misfit(self, curves: FloatArray, catches: Catches) -> float:
        """Return about what one more standard error in a parameter adds to the misfit."""
        return 1.0 if self.method == "likelihood" else float(self.misfit(curves, catches)[0]) / len(self.length_mm)

    def misfit(self, curves: FloatArray, catches: Catches) -> FloatArray:
        """Return minus the log-likelihood, or half the sum of squares."""
        log_ratios = self.log_ratios(curves)
        if self.method == "likelihood":
            terms = -catches.large * log_expit(log_ratios) - catches.small * log_expit(-log_ratios)
        else:
            observed, is_used = self._observed(catches)
            terms = is_used * (observed - _ratios(log_ratios)) ** 2 / 2
        total: FloatArray = terms.sum(axis=1)
        return total

    def solve(self, starts: FloatArray, catches: Catches, tolerance: float) -> FloatArray:
        """Fit each set from its start by Levenberg-Marquardt, until the misfit moves less than the tolerance."""
        curves, misfit = starts.copy(), self.misfit(starts, catches)
        damping, active = np.full(len(curves), 1e-3), np.arange(len(curves))
        for _ in range(_MOST_ITERATIONS):
            own = catches[active]
            descent, information = self._slopes(curves[active], own)
            # A parameter that presses on its limit is held there, so that the others can go on.
            is_low, is_high = curves[active] <= self.limits[0], curves[active] >= self.limits[1]
            moves = ~np.where(descent < 0, is_low[:, self.is_free], is_high[:, self.is_free])
            diagonal = np.einsum("sii->si", information)
            ridge = damping[active, None] * diagonal + 1e-12 * (1 + diagonal.max(axis=1, keepdims=True))
            system = information * moves[:, :, None] * moves[:, None, :] + ridge[:, :, None] * np.eye(moves.shape[1])
            steps = np.linalg.solve(system, (descent * moves)[..., None])[..., 0]
            tried = self.moved(curves[active], steps / np.maximum(np.abs(steps).max(axis=1, keepdims=True), 1))
            gain = misfit[active] - (tried_misfit := self.misfit(tried, own))
            better = active[gain > 0]
            curves[better], misfit[better] = tried[gain > 0], tried_misfit[gain > 0]
            damping[active] *= np.where(gain > 0, 0.2, 8)
            is_done = (np.abs(gain) <= tolerance) | (damping[active] > 1e6)
            if not len(active := active[~is_done]):
                break
        return curves

    def moved(self, curves: FloatArray, steps: FloatArray) -> FloatArray:
        full = np.zeros(curves.shape)
        full[:, self.is_free] = steps
        moved = np.concatenate(
            [curves[..., :2] * np.exp(full[..., :2]), curves[..., 2:] + full[..., 2:] * self.span_mm], 2
        )
        return np.where(self.is_free, np.clip(moved, *self.limits), curves)

    def step_covariance(self, curves: FloatArray, catches: Catches) -> FloatArray | None:
        """Return a fit's covariance from the curvature of its misfit, or None if it has no minimum."""
        count, delta = int(self.is_free.sum()), 1e-5
        around = self.moved(curves.repeat(2 * count, axis=0), delta * np.vstack([-np.eye(count), np.eye(count)]))
        before, after = np.split(self._slopes(around, catches)[0], 2)
        values, vectors = np.linalg.eigh((before - after + (before - after).T) / (4 * delta))
        residuals, weights = self._residuals(curves, catches)
        freedom = int(np.count_nonzero(weights)) - count
        if values[0] <= 1e-9 * values[-1] or freedom < 1:
            return None
        if self.method == "likelihood":  # Raised counts scatter more than binomial ones.
            scatter = max(float((residuals**2 / np.where(weights > 0, weights, 1)).sum()) / freedom, 1)
        else:
            scatter = 2 * float(self.misfit(curves, catches)[0]) / freedom
        covariance: FloatArray = scatter * (vectors / values) @ vectors.T
        return covariance

    def _observed(self, catches: Catches) -> tuple[FloatArray, NDArray[np.bool_]]:
        is_used = (catches.small > 0) & (catches.small + catches.large >= self.fewest_animals)
        return catches.large / np.where(is_used, catches.small, 1), is_used

    def _residuals(self, curves: FloatArray, catches: Catches) -> tuple[FloatArray, FloatArray]:
        """Return minus the misfit's derivative in each log ratio, and its expected second derivative."""
        log_ratios = self.log_ratios(curves)
        if self.method == "likelihood":
            share, caught = expit(log_ratios), catches.small + catches.large
            return catches.large - caught * share, caught * share * (1 - share)
        (observed, is_used), ratios = self._observed(catches), _ratios(log_ratios)
        return is_used * (observed - ratios) * ratios, is_used * ratios**2

    def _slopes(self, curves: FloatArray, catches: Catches) -> tuple[FloatArray, FloatArray]:
        """Return minus the misfit's gradient, and the information matrix."""
        jacobian = np.zeros((len(curves), len(self.length_mm), *self.is_free.shape))
        for gear, sign in ((self.large_gear, 1), (self.small_gear, -1)):
            _, slope, l50_mm = np.moveaxis(np.nan_to_num(curves[:, gear]), -1, 0)
            rise = slope * (self.length_mm - l50_mm)
            escapes = expit(-rise)
            parts = np.stack([np.ones_like(rise), escapes * rise, -escapes * slope * self.span_mm], axis=2)
            jacobian[:, np.arange(len(gear)), gear] = sign * parts
        free = jacobian[:, :, self.is_free]
        residuals, weights = self._residuals(curves, catches)
        return (residuals[..., None] * free).sum(axis=1), (weights[..., None] * free).transpose(0, 2, 1) @ free


def _ratios(log_ratios: FloatArray) -> FloatArray:
    return np.exp(np.minimum(log_ratios, 30))
