"""The covariance of two cells' true densities (Laloë 1985, section 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from stocktake.stats.bootstrap import FloatArray

# Lattice points on each side of 0 at which a table is tested.
_MOST_TESTED = 256


@dataclass(frozen=True)
class Table:
    distance_nmi: FloatArray  # Rises from 0.
    covariance: FloatArray


@dataclass(frozen=True)
class Model:
    shape: str
    sill: float
    range_nmi: float  # For a table, its last distance.
    error_variance: float
    anisotropy: float = 1.0
    angle_deg: float = 0.0
    table: Table | None = None

    def covariance(self, east_nmi: FloatArray, north_nmi: FloatArray) -> FloatArray:
        """Return the covariance of two cells that are so far apart."""
        distance_nmi = distance(east_nmi, north_nmi, self.anisotropy, self.angle_deg)
        return self.sill * correlation(self.shape, distance_nmi, self.range_nmi, self.table)


def model_axes(
    east: FloatArray, north: FloatArray, anisotropy: ArrayLike, angle_deg: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Return α dx and dy, where the x axis is turned anticlockwise from east."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.asarray(anisotropy) * (east * cos + north * sin), north * cos - east * sin


def distance(east: FloatArray, north: FloatArray, anisotropy: ArrayLike, angle_deg: ArrayLike) -> FloatArray:
    """Return the anisotropic distance √(α² dx² + dy²)."""
    along, across = model_axes(east, north, anisotropy, angle_deg)
    return np.sqrt(along * along + across * across)


def correlation(shape: str, distance_nmi: FloatArray, range_nmi: ArrayLike, table: Table | None = None) -> FloatArray:
    if table is not None:
        # Turning the axes must not round the last row's distance out of the table.
        covariance = np.interp(distance_nmi * (1 - 1e-14), table.distance_nmi, table.covariance, right=0)
        return np.asarray(covariance / table.covariance[0])
    reach: FloatArray = distance_nmi / np.asarray(range_nmi)
    if shape == "exponential":
        return np.exp(-reach)
    reach = np.minimum(reach, 1)
    return 1 - reach * (1.5 - 0.5 * reach * reach)


def is_positive_definite(model: Model, cell_nmi: float) -> bool:
    """Say whether the covariance has no negative spectrum on the lattice of cells (Bochner's theorem)."""
    if model.table is None:
        return True
    reach = int(model.range_nmi / min(model.anisotropy, 1) / cell_nmi) + 1
    stride = -(-reach // _MOST_TESTED)
    size = fft.next_fast_len(max(64, 4 * (reach // stride + 1)), real=True)
    lags_nmi = np.fft.fftfreq(size, 1 / size) * stride * cell_nmi
    spectrum = fft.rfft2(model.covariance(lags_nmi[:, None], lags_nmi[None, :])).real
    return bool(spectrum.min() >= -1e-9 * spectrum.max())
