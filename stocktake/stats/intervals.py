"""Confidence bounds for totals that cannot be negative."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, stdtrit

from stocktake.stats.bootstrap import FloatArray, Replicates, blocks_of

# A studentized bound further from the estimate than this many standard errors rests on replicates with
# next to no variance. docs/accuracy.md gives the coverage that results.
RUNAWAY_T = 50.0
_WIDENING_CVS = (0.2, 0.3)
CAPPED = "capped"
# Student's t may take a log-normal bound this many times further than z would.
_MOST_WIDENING = 3.0


@dataclass(frozen=True)
class Estimates:
    """Estimates with standard errors above 0. Each array has one element for each series."""

    value: FloatArray
    se: FloatArray
    degrees_of_freedom: FloatArray


@dataclass(frozen=True)
class Bounds:
    low: FloatArray  # Series × levels.
    high: FloatArray
    method: NDArray[np.str_]  # The one used for each series: "lognormal" where the one asked for gave nothing.


def bounds(method: str, levels: Sequence[float], estimates: Estimates, replicates: Replicates) -> Bounds:
    """Return the bounds at each level. A series falls back at all levels or at none, so its intervals nest."""
    tail = (1 - np.asarray(levels)) / 2
    probabilities = np.concatenate([tail, 1 - tail])
    with np.errstate(divide="ignore", invalid="ignore"):
        sampling_cv = np.sqrt(np.maximum(estimates.se**2 - replicates.scale_variance, 0)) / estimates.value
        shares = _margin_shares(method, sampling_cv)
        margins = np.outer(shares * sampling_cv**2 * estimates.value, np.maximum(ndtri(probabilities), 0) ** 2)
        limits = METHODS[method](probabilities, estimates, replicates) + margins
    fell_back = (~np.isfinite(limits)).sum(axis=1) > 0
    limits = np.where(fell_back[:, None], _lognormal(probabilities, estimates), limits)
    low, high = np.split(np.maximum(limits, 0), 2, axis=1)
    return Bounds(low, high, np.where(fell_back, "lognormal", np.where(shares > 0, "widened", method)))


def formula_bounds(method: str, level: float, estimates: Estimates) -> Bounds:
    """Return bounds by "capped", "lognormal" or "normal", which need no replicates. They are NaN where there are none.

    "capped" is "lognormal", unless few degrees of freedom would put so large a t in the exponent that it runs away.
    """
    probabilities = np.array([1 - level, 1 + level]) / 2
    used = np.full(len(estimates.value), "normal" if method == "normal" else "lognormal")
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        limits = (_normal if method == "normal" else _lognormal)(probabilities, estimates)
        if method == CAPPED:
            cv, t = estimates.se / estimates.value, stdtrit(estimates.degrees_of_freedom, probabilities[1])
            cap = np.maximum(_MOST_WIDENING * np.exp(ndtri(probabilities[1]) * np.sqrt(np.log1p(cv**2))), 1 + t * cv)
            is_capped = limits[:, 1] > estimates.value * cap
            limits = np.where(is_capped[:, None], estimates.value[:, None] * cap[:, None] ** [-1, 1], limits)
            used = np.where(is_capped, CAPPED, used)
    limits = np.where(np.isfinite(limits).all(axis=1, keepdims=True), np.maximum(limits, 0), np.nan)
    return Bounds(limits[:, :1], limits[:, 1:], used)


def _studentized(probabilities: FloatArray, estimates: Estimates, replicates: Replicates) -> FloatArray:
    """Return the bootstrap-t bounds T - t*(1 - p) se, with t* = (T* - T) / se*."""
    se = estimates.se[:, None]
    t_limits = np.empty((len(se), len(probabilities)))
    for rows in blocks_of(replicates.deviation):
        t = replicates.deviation[rows] / np.sqrt(np.maximum(replicates.variance[rows], (1e-6 * se[rows]) ** 2))
        t_limits[rows] = _quantiles(t, 1 - probabilities)
    limits = estimates.value[:, None] - t_limits * se
    # A bound at 0 has run away too, since animals were caught.
    is_usable = (np.abs(t_limits) <= RUNAWAY_T) & (limits > 0) & replicates.is_studentized[:, None]
    return np.where(is_usable, limits, np.nan)


def _margin_shares(method: str, sampling_cv: FloatArray) -> FloatArray:
    """Return the share of z² se² / T that is added to an upper bound.

    A sample that missed the rare large catch has too small a total and too small a standard error, and no replicate of
    it can show that. The margin's factor of 1, and the CVs between which it comes in, were chosen by simulation.
    """
    if method == "studentized":
        return np.interp(sampling_cv, _WIDENING_CVS, (0, 1))
    return np.full(len(sampling_cv), float(method == "widened"))


def _bca(probabilities: FloatArray, estimates: Estimates, replicates: Replicates) -> FloatArray:
    """Return the BCa bounds (Efron 1987). A replicate equal to the estimate counts as half below it."""
    rounding = 1e-9 * estimates.se[:, None]
    below = sum((replicates.deviation < edge).sum(axis=1, dtype=np.int32) for edge in (-rounding, rounding))
    bias = ndtri(np.asarray(below) / (2 * replicates.deviation.shape[1]))[:, None]
    acceleration = (replicates.influence_cubes / (6 * replicates.influence_squares**1.5))[:, None]
    z = bias + ndtri(probabilities)
    is_usable = np.isfinite(z) & (acceleration * z < 1)
    adjusted = np.where(is_usable, ndtr(bias + z / (1 - acceleration * z)), 0.5)
    return np.where(is_usable, _percentile(adjusted, estimates, replicates), np.nan)


def _percentile(probabilities: FloatArray, estimates: Estimates, replicates: Replicates) -> FloatArray:
    return estimates.value[:, None] + _quantiles(replicates.deviation, probabilities)


def _lognormal(probabilities: FloatArray, estimates: Estimates, _: Replicates | None = None) -> FloatArray:
    """Return the log-normal bounds T exp(t √ln(1 + cv²)), with Student's t."""
    log_se = np.sqrt(np.log1p((estimates.se / estimates.value) ** 2))
    t = stdtrit(estimates.degrees_of_freedom[:, None], probabilities)
    limits: FloatArray = estimates.value[:, None] * np.exp(t * log_se[:, None])
    return limits


def _normal(probabilities: FloatArray, estimates: Estimates, _: Replicates | None = None) -> FloatArray:
    return estimates.value[:, None] + ndtri(probabilities) * estimates.se[:, None]


def _quantiles(values: FloatArray, probabilities: FloatArray) -> FloatArray:
    """Do as `np.quantile` along each row, except that each row may have its own probabilities."""
    last = values.shape[1] - 1
    position = np.broadcast_to(probabilities * last, (len(values), probabilities.shape[-1]))
    index = np.minimum(position.astype(np.intp), last - 1)
    below, above = np.empty((2, *index.shape))
    for rows in blocks_of(values):
        ordered = np.sort(values[rows], axis=1)
        each = np.arange(len(ordered))[:, None]
        below[rows], above[rows] = ordered[each, index[rows]], ordered[each, index[rows] + 1]
    quantiles: FloatArray = below + (position - index) * (above - below)
    return quantiles


METHODS: dict[str, Callable[[FloatArray, Estimates, Replicates], FloatArray]] = {
    "studentized": _studentized,
    "widened": _studentized,
    "bca": _bca,
    "percentile": _percentile,
    "lognormal": _lognormal,
    "normal": _normal,
}
