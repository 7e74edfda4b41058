"""From the cells that fish were recorded in to classes of total length."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.special import ndtr

from stocktake.domains.landings.method.raised import SharedError, Sums
from stocktake.stats.bootstrap import FloatArray, IndexArray

# A headless fish is spread over the classes within this many standard errors of its reconstructed length.
_REACH = 3.5


@dataclass(frozen=True)
class Spread:
    """How the fish of each cell fall into classes. A class is known by its lower bound over its width."""

    width_mm: float
    classes: IndexArray
    shares: FloatArray  # Cells × classes.
    slopes: FloatArray  # The derivative of the shares in ln(total length).
    fit_errors: FloatArray  # Cells × the four errors of the biometric fits.
    fit_freedom: float

    @property
    def lower_bounds_mm(self) -> FloatArray:
        return np.round(self.classes * self.width_mm, 9)

    @property
    def middles_mm(self) -> FloatArray:
        return (self.classes + 0.5) * self.width_mm

    def over(self, classes: IndexArray) -> "Spread":
        """Return the same spread over more classes, of which the new ones are empty."""
        placed = (self.classes[:, None] == classes).astype(float)
        return replace(self, classes=classes, shares=self.shares @ placed, slopes=self.slopes @ placed)

    def sums(self, project: Callable[[FloatArray], FloatArray]) -> Sums:
        """Return the sums that a linear function gives. `project` takes cells × classes to sums × cells."""
        if not self.fit_errors.any():
            return Sums(project(self.shares))
        slopes = project(self.slopes)

        def covariance(numbers: FloatArray) -> FloatArray:
            moves = slopes @ (numbers[:, None] * self.fit_errors)
            return moves @ moves.T

        return Sums(project(self.shares), {"headless": SharedError(covariance, self.fit_freedom)})


def class_of(length_mm: FloatArray, width_mm: float) -> IndexArray:
    return np.floor(np.round(length_mm / width_mm, 9)).astype(np.intp)


def even_shares(
    lower_mm: FloatArray, span_mm: FloatArray, width_mm: float
) -> tuple[IndexArray, IndexArray, FloatArray]:
    """Share out recorded classes evenly. Return each part's row, its class of this width, and its share of the row."""
    first = class_of(lower_mm, width_mm)
    counts = np.maximum(np.ceil(np.round((lower_mm + span_mm) / width_mm, 6)).astype(np.intp) - first, 1)
    rows = np.repeat(np.arange(len(first)), counts)
    classes = first[rows] + np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    inside_mm = np.minimum((classes + 1) * width_mm, (lower_mm + span_mm)[rows]) - np.maximum(
        classes * width_mm, lower_mm[rows]
    )
    return rows, classes, np.divide(inside_mm, span_mm[rows], out=np.ones(len(rows)), where=counts[rows] > 1)


def spread(cells: pl.DataFrame, width_mm: float) -> Spread:
    """Share the fish of each cell between classes of total length.

    A headless fish's total length is log-normal about its reconstruction, so that no comb of empty classes forms.
    """
    is_headless = (cells["length_type"] != "total").to_numpy()
    total_mm = cells["total_length_mm"].to_numpy()
    log_sd = np.sqrt(cells["relative_variance"].fill_null(0).to_numpy())
    first, last = (class_of(total_mm * np.exp(side * _REACH * log_sd), width_mm) for side in (-1, 1))
    rows, recorded_classes, recorded_shares = even_shares(total_mm, cells["span_mm"].to_numpy(), width_mm)
    np.maximum.at(last, rows, recorded_classes)
    span = np.arange(first.min(), last.max() + 1)
    classes = span[np.searchsorted(np.sort(first), span, "right") > np.searchsorted(np.sort(last), span, "left")]
    shares = ((classes >= first[:, None]) & (classes <= last[:, None])).astype(float)
    shares[rows, np.searchsorted(classes, recorded_classes)] = recorded_shares
    slopes = np.zeros_like(shares)

    wide = is_headless & (last > first)
    sd = log_sd[wide, None]
    low, high = (
        np.log(np.maximum(edge * width_mm, 1e-9) / total_mm[wide, None]) / sd for edge in (classes, classes + 1)
    )
    mass = shares[wide] * (ndtr(high) - ndtr(low))
    mass_slope = shares[wide] * (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / (sd * np.sqrt(2 * np.pi))
    reached = mass.sum(axis=1, keepdims=True)
    shares[wide] = mass / reached
    slopes[wide] = (mass_slope - shares[wide] * mass_slope.sum(axis=1, keepdims=True)) / reached

    fit_errors = cells["fit_errors"].fill_null([0.0] * 4).list.to_array(4).to_numpy()
    return Spread(width_mm, classes, shares, slopes, fit_errors, min(cells["fit_freedom"].drop_nulls(), default=1.0))
