"""Weights of a stratum's total, and the variance of its error (Laloë 1985, section 3.1)."""

from functools import cached_property

import numpy as np

from stocktake.domains.acoustic.method.covariance import Model
from stocktake.domains.acoustic.method.grid import Convolution, Grid
from stocktake.domains.acoustic.method.refusal import unsolvable
from stocktake.domains.acoustic.method.solver import Solver, solver
from stocktake.stats.bootstrap import FloatArray


class Kriging:
    """One track over one stratum. It needs no densities, so it can also judge a track that is only planned."""

    def __init__(self, grid: Grid, model: Model, samples_per_cell: FloatArray) -> None:
        self._grid, self._model = grid, model
        self._errors = model.error_variance / samples_per_cell
        self._convolve = Convolution(grid, model)

    @cached_property
    def _solve(self) -> Solver:
        return solver(self._grid, self._model, self._errors, self._convolve)

    def equal_weights(self) -> FloatArray:
        return np.full(len(self._errors), self._grid.cell_count / len(self._errors))

    def best_weights(self) -> FloatArray:
        """Return the weights p that minimise the variance, with Σ p = N."""
        grid = self._grid
        return self._solve(self._convolve(grid.mask.astype(float))[grid.columns, grid.rows], grid.cell_count)

    def variance(self, weights: FloatArray) -> float:
        """Return the variance under these weights: pᵀ (C + error) p - 2 pᵀ c + Σ Σ C, times the cell's area².

        The terms in C are summed as one form in p less the mask, since apart they nearly cancel.
        """
        excess = self._grid.spread(weights) - self._grid.mask
        spatial = float(np.sum(excess * self._convolve(excess)))
        variance = spatial + float(self._errors @ weights**2)
        rounding = 1e-12 * self._model.sill * self._grid.cell_count
        if variance < -rounding:
            raise unsolvable()
        is_exact = variance <= rounding and not self._errors.any()
        return 0.0 if is_exact else max(variance, 0.0) * self._grid.cell_nmi**4

    def independent_variance(self, weights: FloatArray) -> float:
        """Return the variance under these weights if no two cells were correlated: the third column of Table I."""
        excess = self._grid.spread(weights) - self._grid.mask
        return (self._model.sill * float(np.sum(excess**2)) + float(self._errors @ weights**2)) * self._grid.cell_nmi**4

    def densities(self, observed: FloatArray) -> FloatArray:
        """Krige the true density of every cell, by the dual system. They add up to the kriged total."""
        grid = self._grid
        dual = self._solve(observed - observed.mean(), 0.0)
        field = self._convolve(grid.spread(dual))
        return field + float(np.mean(observed - field[grid.columns, grid.rows] - self._errors * dual))
