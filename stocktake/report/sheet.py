"""The sheet that a map is drawn on: its extent, its coast, its degrees and its scale."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike

from stocktake.report import axes, coast
from stocktake.report.axes import Axis, round_step
from stocktake.report.palette import COAST, INK, LAND
from stocktake.report.plot import Plot
from stocktake.stats.bootstrap import FloatArray

_LEAST_SPAN = 0.02
_MARGIN = 0.07
_KM_PER_DEG = 111.2


@dataclass(frozen=True)
class Sheet:
    """A rectangle at one scale in both directions. Its positions are in degrees, or else in nmi."""

    west: float
    south: float
    east: float
    north: float
    is_geographic: bool
    most_width: float
    most_height: float

    @staticmethod
    def around(points: FloatArray, is_geographic: bool = True, width: float = 400, height: float = 360) -> "Sheet":
        """Return the sheet that holds these rows of longitude and latitude, or of x and y. It may cross 180°."""
        east = points[:, 0]
        if is_geographic:
            # The sheet starts after the widest gap between the longitudes.
            turned = np.unique(east % 360)
            start = turned[(np.diff(turned, append=turned[0] + 360).argmax() + 1) % len(turned)]
            east = (start + 180) % 360 - 180 + (east % 360 - start) % 360
        south, north = points[:, 1].min(), points[:, 1].max()
        shortening = _shortening((south + north) / 2) if is_geographic else 1
        spans = np.array([np.ptp(east) * shortening, north - south])
        # A sheet is at least a third as wide as it is high, and the reverse, so that its labels fit.
        across, up = np.maximum(_MARGIN * max(*spans, _LEAST_SPAN), (spans[::-1] / 3 - spans) / 2)
        bounds = (east.min() - across / shortening, south - up, east.max() + across / shortening, north + up)
        west, south, far_east, north = map(float, bounds)
        sheet = Sheet(west, south, far_east, north, is_geographic, width, height)
        return _with_land(sheet) if is_geographic else sheet

    def x_of(self, east: ArrayLike) -> FloatArray:
        """Return longitudes as this sheet counts them, which is beyond 180° where it crosses that meridian."""
        middle, values = (self.west + self.east) / 2, axes.numbers(east)
        return (values - middle + 180) % 360 + middle - 180 if self.is_geographic else values

    def plot(self) -> Plot:
        """Return a plot of this sheet, with no marks yet."""
        size = (self.east - self.west) * self._shortening * self._pixels, (self.north - self.south) * self._pixels
        across, up = (
            self._axis(self.west, self.east, "WE", size[0] / 50),
            self._axis(self.south, self.north, "SN", size[1] / 32),
        )
        return Plot(across, up, round(size[0]), round(size[1]))

    def ground(self) -> str:
        """Return the marks of the land and of the scale."""
        return _ground(self)

    def outlines(self, geometries: Iterable[shapely.Geometry], style: str, least_pixels: float = 0.5) -> str:
        """Return the mark of some polygons, whose longitudes are already counted as on this sheet."""
        scale = np.array([self._shortening, -1]) * self._pixels
        placed = shapely.transform(list(geometries), lambda corners: (corners - [self.west, self.north]) * scale)
        parts = shapely.get_parts(shapely.get_parts(shapely.simplify(placed, 0.4)))
        rings = shapely.get_rings(parts[shapely.area(parts) > least_pixels])
        path = "".join(
            "M" + " ".join(f"{value:g}" for value in shapely.get_coordinates(ring)[:-1].round(1).ravel().tolist()) + "z"
            for ring in rings
        )
        return f'<path d="{path}" fill-rule="evenodd" {style}/>' * bool(path)

    @cached_property
    def _shortening(self) -> float:
        return _shortening((self.south + self.north) / 2) if self.is_geographic else 1.0

    @cached_property
    def _pixels(self) -> float:
        """Return the pixels in a degree of latitude, or in a nautical mile."""
        across, up = (self.east - self.west) * self._shortening, self.north - self.south
        return min(self.most_width / across, self.most_height / up)

    def _axis(self, low: float, high: float, sides: str, most_ticks: float) -> Axis:
        step = round_step((high - low) / max(most_ticks, 2))
        values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if not self.is_geographic:
            return Axis(f"nmi {'east' if 'E' in sides else 'north'}", low, high, [(at, f"{at:g}") for at in values])
        return Axis("", low, high, [(at, _degrees(at, sides)) for at in values])


@lru_cache(maxsize=64)
def _with_land(sheet: Sheet) -> Sheet:
    """Widen a sheet of open sea to take in the nearest coast, if that is within half its size."""
    bounds = np.array([sheet.west, sheet.south, sheet.east, sheet.north])
    size, own = bounds[2:] - bounds[:2], shapely.box(*bounds)
    shore = coast.land(*(bounds + np.concatenate([-size, size]) / 2))
    if shore.is_empty or any(part.intersects(own) for part in shapely.get_parts(shore)):
        return sheet
    nearest = shapely.get_coordinates(shapely.shortest_line(shore, own))[0]
    (west, south), (east, north) = (
        np.minimum(bounds[:2], nearest - size / 8),
        np.maximum(bounds[2:], nearest + size / 8),
    )
    return replace(sheet, west=float(west), south=float(south), east=float(east), north=float(north))


@lru_cache(maxsize=64)
def _ground(sheet: Sheet) -> str:
    """The species of a survey share their sheet, so its coast is worked out once."""
    plot, marks = sheet.plot(), []
    if sheet.is_geographic:
        shore = coast.land(sheet.west, sheet.south, sheet.east, sheet.north)
        marks.append(sheet.outlines([shore], f'fill="{LAND}" stroke="{COAST}" stroke-width=".6"'))
    unit, per_pixel = ("km", _KM_PER_DEG) if sheet.is_geographic else ("nmi", 1)
    per_pixel *= (sheet.north - sheet.south) / plot.height
    length = round_step(per_pixel * plot.width / 9)
    end, base = plot.width - 6, plot.height - 6
    marks.append(
        f'<path d="M{end:g} {base - 4:g}v4h-{length / per_pixel:.1f}v-4" fill="none" stroke="{INK}"/>'
        f'<text x="{end - 3:g}" y="{base - 5:g}" text-anchor="end" font-size="10">{length:,g} {unit}</text>'
    )
    return "".join(marks)


def _shortening(lat: float) -> float:
    return max(math.cos(math.radians(lat)), 0.05)


def _degrees(value: float, sides: str) -> str:
    signed = round((value + 180) % 360 - 180, 6)
    return f"{abs(signed):g}°" + ("" if signed in (0, -180) else sides[signed > 0])
