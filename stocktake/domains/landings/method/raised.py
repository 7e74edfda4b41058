"""Carrying the raised cells of a stock's year, and their covariance, to any weighted sum of them.

The views raise fish in the cells that they were recorded in. Total lengths, ages and centred lengths are all linear in
those cells, so one covariance serves them all.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from stocktake.stats.bootstrap import FloatArray

_LEVELS = {"day": 1, "trip": 1, "vessel": 2, "box": 3, "fish": 4}


@dataclass(frozen=True)
class SharedError:
    """An error that is not of one stratum's sampling: that of the key, or of the biometric fits."""

    covariance: Callable[[FloatArray], FloatArray]  # From the numbers in the cells, to sums × sums.
    degrees_of_freedom: float


@dataclass(frozen=True)
class Sums:
    loadings: FloatArray  # Sums × cells: what one fish of the cell adds to the sum.
    shared_errors: Mapping[str, SharedError] = field(default_factory=dict)


@dataclass(frozen=True)
class Figures:
    estimate: FloatArray
    variance: FloatArray
    degrees_of_freedom: FloatArray


@dataclass(frozen=True)
class Raised:
    """One breakdown of one stock and year. Multipliers, one per cell, pick a zone and let strata borrow."""

    cells: pl.DataFrame  # landings.cells in order, with their stratum's design, block_id and degrees_of_freedom.
    products: pl.DataFrame  # landings.cross_products in order.

    def multipliers(self, stratum_ids: list[int], multipliers: list[float]) -> FloatArray:
        cell_strata = self._cells["stratum_id"]
        result: FloatArray = (cell_strata[:, None] == np.array(stratum_ids)) @ np.array(multipliers, dtype=float)
        return result

    def numbers(self, multipliers: FloatArray) -> FloatArray:
        numbers: FloatArray = self._cells["number"] * multipliers
        return numbers

    def length_flags(self, multipliers: FloatArray) -> list[str]:
        """Return the flags that say how the fish were put into classes of total length."""
        conditions = {
            "headless": self.cells["relative_variance"].to_numpy() >= 0,
            "spread_lengths": self.cells["span_mm"].to_numpy() > 0,
        }
        return [flag for flag, holds in conditions.items() if holds[multipliers > 0].any()]

    def figures(self, sums: Sums, multipliers: FloatArray) -> Figures:
        inside = np.flatnonzero(multipliers)
        loadings = sums.loadings * multipliers
        by_cell = 2 * (self._half[inside] @ loadings.T).T * loadings[:, inside]
        starts = np.flatnonzero(np.diff(self._cells["block_id"][inside], prepend=-1))
        freedoms = self._cells["degrees_of_freedom"][inside][starts]
        return figures_of(sums, self.numbers(multipliers), np.add.reduceat(by_cell, starts, axis=1), freedoms)

    def sampling_covariance(self, loadings: FloatArray) -> FloatArray:
        half: FloatArray = loadings @ (self._half @ loadings.T)
        return half + half.T

    def covariance(self, sums: Sums, multipliers: FloatArray) -> FloatArray:
        shared = [error.covariance(self.numbers(multipliers)) for error in sums.shared_errors.values()]
        covariance = sum(shared, self.sampling_covariance(sums.loadings * multipliers))
        return (covariance + covariance.T) / 2

    def stages(self, sums: Sums, multipliers: FloatArray) -> dict[str, tuple[FloatArray, FloatArray]]:
        """Return each stage's term and component of the variance, for the stages that the designs have."""
        loadings, numbers = sums.loadings * multipliers, self.numbers(multipliers)
        # A port's quarter is a run of cells, and only their products are gone through.
        inside = np.flatnonzero(multipliers)
        cells = slice(inside[0], inside[-1] + 1)
        products = slice(*self._pattern[2][[cells.start, cells.stop]])
        design = self._cells["design"][cells]
        is_trip = design == "weight_by_trip"
        has_stage = {"day": ~is_trip, "trip": is_trip, "vessel": ~is_trip & (design != "boxes_by_category")}
        level, term = self._products["level"][products], self._products["term"][products]
        noise = [self._products[f"noise_in_{above}"][products] for above in (1, 2, 3)] + [np.zeros(len(term))]
        found = {}
        for stage, depth in _LEVELS.items():
            chosen = has_stage.get(stage, np.ones_like(is_trip)) & (multipliers[cells] > 0)
            if chosen.any():
                # A stage takes back the noise that it put into the terms above, and gives up what it got from below.
                parts = term * (level == depth), np.where(level == depth, term + sum(noise), -noise[depth - 1])
                variances = [
                    2 * ((self._upper(part, cells) @ loadings.T).T * loadings[:, cells]) @ chosen for part in parts
                ]
                both = _without_rounding(np.column_stack(variances), np.abs(sums.loadings) @ numbers)
                found[stage] = (both[:, 0], both[:, 1])
        for name, error in sums.shared_errors.items():
            variance = np.diag(error.covariance(numbers))
            found[name] = (variance, variance)
        return found

    @cached_property
    def _cells(self) -> dict[str, np.ndarray]:
        names = ("stratum_id", "number", "block_id", "degrees_of_freedom", "design")
        return {name: self.cells[name].to_numpy() for name in names}

    @cached_property
    def _products(self) -> dict[str, np.ndarray]:
        return {column.name: column.to_numpy() for column in self.products}

    @cached_property
    def _pattern(self) -> tuple[FloatArray, np.ndarray, np.ndarray]:
        """Return the products' places in a sparse matrix: what halves its diagonal, its columns and its rows."""
        rows, columns = (self._products[name] - self.cells["cell_id"][0] for name in ("cell_id_1", "cell_id_2"))
        return np.where(rows == columns, 0.5, 1), columns, np.searchsorted(rows, np.arange(self.cells.height + 1))

    @cached_property
    def _half(self) -> csr_array:
        """Return the matrix that gives the cells' covariance when it is added to its transpose."""
        half = self._upper(self._products["term"], slice(0, self.cells.height)).copy()
        half.sum_duplicates()
        return half

    def _upper(self, values: FloatArray, rows: slice) -> csr_array:
        """Return some rows of the upper triangle, with half its diagonal, from the values of their products."""
        halves, columns, row_starts = self._pattern
        starts = row_starts[rows.start : rows.stop + 1]
        own = slice(starts[0], starts[-1])
        shape = (rows.stop - rows.start, self.cells.height)
        return csr_array((values * halves[own], columns[own], starts - starts[0]), shape=shape)


def figures_of(sums: Sums, numbers: FloatArray, variances: FloatArray, freedoms: FloatArray) -> Figures:
    """Add the shared errors to the sampling variances, which are sums × strata, each with its degrees of freedom."""
    errors = sums.shared_errors.values()
    parts = np.column_stack([variances, *(np.diag(error.covariance(numbers)) for error in errors)])
    shared = np.tile([error.degrees_of_freedom for error in errors], (len(parts), 1))
    all_freedoms = np.hstack([np.broadcast_to(freedoms, variances.shape), shared])
    parts = _without_rounding(parts, np.abs(sums.loadings) @ numbers)
    variance = parts.sum(axis=1)
    # Satterthwaite
    spread = (parts**2 / np.fmax(all_freedoms, 1)).sum(axis=1)
    return Figures(sums.loadings @ numbers, variance, variance**2 / np.where(spread > 0, spread, np.nan))


def _without_rounding(variances: FloatArray, sizes: FloatArray) -> FloatArray:
    """Set to 0 the variances that are only rounding, as when a box's covariances cancel in its total."""
    return np.where(np.abs(variances) > (1e-8 * sizes[:, None]) ** 2, variances, 0.0)
