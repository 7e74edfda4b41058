"""Symmetric matrices that are sums of one small block for each year, and so have their entries near the diagonal."""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_array

from stocktake.domains.assessment.method.stock import IntArray
from stocktake.stats.bootstrap import FloatArray


class Band:
    """The pattern of such a matrix. `places` is years × local variables: the state that each of them is."""

    def __init__(self, places: IntArray, size: int) -> None:
        self.places, self.size = places, size
        rows, columns = np.broadcast_arrays(places[:, :, None], places[:, None, :])
        self._width = width = max(int((rows - columns).max()), 1)
        self._lower = np.flatnonzero(rows >= columns)
        self._in_band = (columns * (width + 1) + rows - columns).ravel()[self._lower]
        self._adder = csr_array((np.ones(places.size), (places.ravel(), np.arange(places.size))), (size, places.size))
        # Cut into squares as wide as the band, the matrix is block tridiagonal.
        later, earlier = np.maximum(rows, columns), np.minimum(rows, columns)
        square = earlier // width
        self._in_squares = (square * 2 * width + later - square * width) * width + earlier % width

    def added(self, local: FloatArray) -> FloatArray:
        """Add up years × local variables (× columns) into states (× columns)."""
        return np.asarray(self._adder @ local.reshape(self.places.size, *local.shape[2:]))

    def factor(self, blocks: FloatArray, diagonal: FloatArray | float = 0.0) -> FloatArray | None:
        """Return the Cholesky factor of the sum of the blocks, or None if that sum is not positive definite."""
        entries = np.bincount(self._in_band, blocks.ravel()[self._lower], self.size * (self._width + 1))
        band = entries.reshape(self.size, -1).T.astype(float, copy=False)
        band[0] += diagonal
        factor, fault = dpbtrf(band, lower=1, overwrite_ab=1)
        return None if fault or not np.isfinite(factor[0]).all() else np.asarray(factor)

    @staticmethod
    def solve(factor: FloatArray, right: FloatArray) -> FloatArray:
        return np.asarray(dpbtrs(factor, right, lower=1)[0])

    def inverse_blocks(self, factor: FloatArray) -> FloatArray:
        """Return the entries of the inverse at each year's block, by Takahashi's recursion from the last square."""
        width = self._width
        count = -(-self.size // width)
        padded = np.zeros((count * width, width + 1))
        padded[: self.size], padded[self.size :, 0] = factor.T, 1
        squares, column = np.zeros((count, 2 * width, width)), np.arange(width)[:, None]
        squares[:, column + np.arange(width + 1), column] = padded.reshape(count, width, -1)
        inverses = np.linalg.inv(squares[:, :width])
        links = squares[:, width:] @ inverses
        squares[:, :width] = inverses.mT @ inverses
        for at in reversed(range(count - 1)):
            squares[at, width:] = below = -squares[at + 1, :width] @ links[at]
            squares[at, :width] -= links[at].T @ below
        return np.asarray(np.take(squares, self._in_squares))
