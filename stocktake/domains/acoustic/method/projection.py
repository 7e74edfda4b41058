"""From longitude and latitude to a plane in nautical miles that keeps areas."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pyproj

from stocktake.stats.bootstrap import FloatArray


def central_longitude(lon: FloatArray) -> float:
    """Return the mean direction of the longitudes, so that 179 and -179 give 180."""
    return float(np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True))


def unwrapped(lon_lat: FloatArray, central_lon: float) -> FloatArray:
    """Return the same places, with longitudes within 180° of the central one."""
    return lon_lat - np.round((lon_lat[:, :1] - central_lon) / 360) * [360, 0]


@dataclass(frozen=True)
class Projection:
    """Lambert's azimuthal equal-area, on WGS 84."""

    definition: str

    @classmethod
    def centred_on(cls, lon: float, lat: float) -> Self:
        lon = (lon + 180) % 360 - 180
        return cls(f"+proj=laea +lat_0={lat:.10f} +lon_0={lon:.10f} +ellps=WGS84 +units=kmi")

    @cached_property
    def _proj(self) -> pyproj.Proj:
        return pyproj.Proj(self.definition)

    def to_plane(self, lon_lat: FloatArray) -> FloatArray:
        """Project degrees to nautical miles. The point opposite the centre on the globe is infinitely far."""
        return np.column_stack(self._proj(lon_lat[:, 0], lon_lat[:, 1]))

    def to_lon_lat(self, points_nmi: FloatArray) -> FloatArray:
        return np.column_stack(self._proj(points_nmi[:, 0], points_nmi[:, 1], inverse=True))
