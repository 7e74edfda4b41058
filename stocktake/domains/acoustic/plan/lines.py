"""Tracks on a plane in nautical miles, as straight lines that are sampled, and what they would measure."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from stocktake.domains.acoustic.method.covariance import Model
from stocktake.domains.acoustic.method.grid import lay_grid
from stocktake.domains.acoustic.method.kriging import Kriging
from stocktake.domains.acoustic.method.polygons import holds
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class Track:
    lines: list[FloatArray]  # The waypoints of each, in the order of sailing. The legs between lines are not sampled.
    first_step: float = 0.5  # How far along a line its first sample lies, in steps.

    @property
    def miles(self) -> float:
        return float(np.linalg.norm(np.diff(np.vstack(self.lines), axis=0), axis=1).sum())

    def samples(self, step_nmi: float) -> FloatArray:
        found = []
        for line in self.lines:
            along_nmi = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
            at_nmi = np.arange(self.first_step, along_nmi[-1] / step_nmi + 1e-9) * step_nmi
            found.append(np.column_stack([np.interp(at_nmi, along_nmi, axis) for axis in line.T]))
        return np.vstack(found)


def across_nmi(area: shapely.Geometry, bearing_deg: float) -> float:
    return float(np.ptp(shapely.get_coordinates(area) @ _axes(bearing_deg)[0]))


def parallel(area: shapely.Geometry, spacing_nmi: float, bearing_deg: float) -> Track:
    """Draw transects from edge to edge, sailed in turn up and down, and centred on the area."""
    count = max(int(np.ceil(across_nmi(area, bearing_deg) / spacing_nmi - 1e-6)), 1)
    chords = _chords(area, (np.arange(count) - (count - 1) / 2) * spacing_nmi, bearing_deg)
    return Track([chord[:: (-1) ** index] for index, chord in enumerate(chords)])


def zigzag(area: shapely.Geometry, spacing_nmi: float, bearing_deg: float) -> Track:
    """Draw legs from one edge to the other. Each advances by the spacing, which is their mean distance apart."""
    count = max(int(np.ceil(across_nmi(area, bearing_deg) / spacing_nmi - 1e-6)), 1)
    chords = _chords(area, (np.arange(count + 1) - count / 2) * spacing_nmi, bearing_deg)
    return Track([np.array([chord[index % 2] for index, chord in enumerate(chords)])] if chords else [])


def miles_sailed(transects: list[FloatArray], step_nmi: float) -> float:
    """Return the length of straight lines through each transect's samples, and of the legs that join them.

    A transect that turns, such as a whole zigzag, is as long as its samples laid end to end.
    """
    lines, turns_nmi = [], 0.0
    for points in transects:
        centre = points.mean(axis=0)
        direction = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, 1]
        along_nmi = (points - centre) @ direction
        lines.append(centre + np.outer([along_nmi.min() - step_nmi / 2, along_nmi.max() + step_nmi / 2], direction))
        turns_nmi += max((len(points) - 1) * step_nmi - np.ptp(along_nmi), 0)
    middle = np.vstack(lines).mean(axis=0)
    first = lines.pop(int(np.argmax([np.linalg.norm(line.mean(axis=0) - middle) for line in lines])))
    tracks = []
    for sailed in ([first], [first[::-1]]):
        left = list(lines)
        while left:
            index, end = np.unravel_index(
                np.linalg.norm(np.array(left) - sailed[-1][1], axis=2).argmin(), (len(left), 2)
            )
            sailed.append(left.pop(index)[:: (-1) ** int(end)])
        tracks.append(Track(sailed))
    return min(track.miles for track in tracks) + turns_nmi


def variances(
    samples_nmi: FloatArray, strata: Mapping[str, tuple[shapely.Geometry, Model]], cell_nmi: float, most_cells: int
) -> tuple[float, float, float] | None:
    """Return the total's variance by kriging, with equal weights, and with no autocorrelation (Laloë 1985, Table I).

    It is None if a stratum has no sample.
    """
    kriged = equal = independent = 0.0
    for polygon, model in strata.values():
        inside = samples_nmi[holds(polygon, samples_nmi[:, 0], samples_nmi[:, 1])]
        if not len(inside):
            return None
        cells, counts = np.unique(np.floor(inside / cell_nmi + 1e-9).astype(np.intp), axis=0, return_counts=True)
        kriging = Kriging(
            lay_grid(polygon, cell_nmi, cells[:, 0], cells[:, 1], most_cells), model, counts.astype(float)
        )
        kriged += kriging.variance(kriging.best_weights())
        equal += kriging.variance(kriging.equal_weights())
        independent += kriging.independent_variance(kriging.equal_weights())
    return kriged, equal, independent


def _axes(bearing_deg: float) -> FloatArray:
    """Return the unit vectors across the transects and along them."""
    sin, cos = np.round([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))], 15)
    return np.array([[cos, -sin], [sin, cos]])


def _chords(area: shapely.Geometry, offsets_nmi: FloatArray, bearing_deg: float) -> list[FloatArray]:
    """Find where lines at these offsets from the middle first enter the area, and where they last leave it."""
    axes = _axes(bearing_deg)
    turned = shapely.transform(area, lambda corners: corners @ axes.T)
    west, south, east, north = turned.bounds
    inset_nmi = 1e-7 * (east - west)
    chords = []
    for x in np.clip((west + east) / 2 + offsets_nmi, west + inset_nmi, east - inset_nmi):
        if not (inside := turned.intersection(shapely.LineString([(x, south), (x, north)]))).is_empty:
            chords.append(np.array([[x, inside.bounds[1]], [x, inside.bounds[3]]]) @ axes)
    return chords
