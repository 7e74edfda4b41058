"""A stratum's cells, and sums of a covariance over them."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
import shapely
from scipy import fft

from stocktake.contract.errors import NotEstimableError
from stocktake.domains.acoustic.method.covariance import Model
from stocktake.domains.acoustic.method.polygons import holds
from stocktake.stats.bootstrap import FloatArray, IndexArray


@dataclass(frozen=True)
class Grid:
    """The rectangle of cells around a stratum and its samples. Arrays are indexed by column, then row."""

    cell_nmi: float
    mask: np.typing.NDArray[np.bool_]  # Cells whose centre is in the stratum.
    columns: IndexArray  # Of the sampled cells. One on the stratum's edge may be off the mask.
    rows: IndexArray
    origin: tuple[int, int] = (0, 0)  # Column and row of the first cell on the plane.

    @property
    def cell_count(self) -> int:
        return int(np.count_nonzero(self.mask))

    @property
    def sampled_nmi(self) -> FloatArray:
        return np.column_stack([self.columns, self.rows]).astype(np.float64) * self.cell_nmi

    def spread(self, values: FloatArray) -> FloatArray:
        """Return the sampled cells' values, with 0 in all others."""
        field = np.zeros(self.mask.shape)
        field[self.columns, self.rows] = values
        return field


def lay_grid(polygon: shapely.Geometry, cell_nmi: float, cell_x: IndexArray, cell_y: IndexArray, limit: int) -> Grid:
    west, south, east, north = (bound / cell_nmi for bound in polygon.bounds)
    first_x, first_y = min(floor(west), int(cell_x.min())), min(floor(south), int(cell_y.min()))
    width, height = max(ceil(east), int(cell_x.max()) + 1) - first_x, max(ceil(north), int(cell_y.max()) + 1) - first_y
    if width * height > limit:
        raise NotEstimableError(
            f"its grid of {width:,} × {height:,} cells of {cell_nmi:g} nmi is past the limit of {limit:,}. Give a "
            f"cell_nmi of {1.1 * cell_nmi * np.sqrt(width * height / limit):.2g} or more in acoustic_models, "
            "or raise max_cells under [acoustic] in stocktake.toml."
        )
    x_nmi, y_nmi = (first_x + 0.5 + np.arange(width)) * cell_nmi, (first_y + 0.5 + np.arange(height)) * cell_nmi
    mask = holds(polygon, x_nmi[:, None], y_nmi[None, :])
    return Grid(cell_nmi, mask, cell_x - first_x, cell_y - first_y, (first_x, first_y))


class Convolution:
    """Σ_j C(i, j) f_j at every cell i. The FFT is padded to twice the grid, so nothing wraps and the sums are exact."""

    def __init__(self, grid: Grid, model: Model) -> None:
        self._shape = grid.mask.shape
        self._padded = [fft.next_fast_len(2 * side - 1, real=True) for side in self._shape]
        east, north = (np.fft.fftfreq(size, 1 / size).round() * grid.cell_nmi for size in self._padded)
        kernel = np.empty(self._padded)
        for start in range(0, len(east), 64):  # In strips, as the formula holds several arrays of its size.
            kernel[start : start + 64] = model.covariance(east[start : start + 64, None], north[None, :])
        self._spectrum = fft.rfft2(kernel).real.copy()

    def __call__(self, field: FloatArray) -> FloatArray:
        # One axis at a time, which spares the transforms of the padding.
        (width, height), (padded_width, padded_height) = self._shape, self._padded
        spectrum = fft.fft(fft.rfft(field, padded_height, axis=1), padded_width, axis=0)
        spectrum *= self._spectrum
        sums: FloatArray = fft.irfft(fft.ifft(spectrum, axis=0, overwrite_x=True)[:width], padded_height, axis=1)
        return sums[:, :height]
