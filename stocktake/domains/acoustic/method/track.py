"""What a track's positions say by themselves: their spacing, their outline and their transects."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from stocktake.stats.bootstrap import FloatArray, IndexArray

# A gap of more steps than this ends a run.
_JUMP_STEPS = 3.0
_TURN_DEG = 20.0
# A run is no transect if it is below this share of a run that it joins: between two that are opposed, and anywhere.
_LEG_SHARE, _STUB_SHARE = 0.6, 0.15


def step_nmi(points_nmi: FloatArray) -> float | None:
    """Return the usual distance between neighbours.

    The fourth nearest is two steps off, and sees past a second pass.
    """
    distinct = np.unique(points_nmi.round(9), axis=0)
    if len(distinct) < 2:
        return None
    gaps = np.asarray(KDTree(distinct).query(distinct, k=5)[0])
    return float(max(np.median(gaps[:, 1]), np.median(gaps[:, 4]) / 2 if len(distinct) >= 20 else 0))


def outline(points_nmi: FloatArray, step: float) -> shapely.Geometry | None:
    """Return the triangles between neighbouring transects, widened by half a step. A straight track has none.

    Long triangles are left out: they would span a bay, or reach to a stray position.
    """
    triangles = shapely.get_parts(shapely.delaunay_triangles(shapely.multipoints(points_nmi)))
    if not len(triangles):
        return None
    sides = np.linalg.norm(np.diff(shapely.get_coordinates(triangles).reshape(-1, 4, 2), axis=1), axis=2)
    kept = triangles[sides.max(axis=1) <= 2.5 * np.quantile(sides, 0.9)]
    if shapely.area(kept).sum() < len(points_nmi) * step**2 / 4:
        return None
    return shapely.coverage_union_all(kept).buffer(step / 2, join_style="mitre", mitre_limit=2)


def infer_transects(points_nmi: FloatArray, seconds: FloatArray | None, step: float) -> IndexArray:
    """Number the straight runs between turns and gaps, from 0. Legs and stray samples join the nearest run."""
    order = None if seconds is None else np.argsort(seconds, kind="stable")
    # Times are of no use if they are only dates, or if several ships took turns.
    if order is None or np.mean(_gaps(points_nmi[order]) > _JUMP_STEPS * step) > 0.25:
        order = _walk(points_nmi, step)
    spacing = shapely.multipoints(points_nmi).convex_hull.area / (len(points_nmi) * step)
    tolerance = max(0.6 * step, min(spacing / 8, 5 * step))
    stretches = np.split(order, 1 + np.flatnonzero(_gaps(points_nmi[order]) > _JUMP_STEPS * step))
    runs = [run for stretch in stretches for run in _straight_runs(points_nmi, stretch, tolerance)]
    labels = _join_runs_in_line(points_nmi, runs, tolerance)
    if (is_placed := labels >= 0).any():
        labels = labels[is_placed][KDTree(points_nmi[is_placed]).query(points_nmi)[1]]
    _, firsts, numbers = np.unique(labels[order], return_index=True, return_inverse=True)
    labels[order] = np.argsort(np.argsort(firsts))[numbers]
    return labels


def _gaps(path: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(np.diff(path, axis=0), axis=1))


def _walk(points: FloatArray, step: float) -> IndexArray:
    """Order positions that have no times, by going each time to the nearest one that is not yet seen."""
    gaps, nearest = (np.asarray(found) for found in KDTree(points).query(points, 9, distance_upper_bound=3 * step))
    is_link = np.isfinite(gaps)
    links = sparse.csr_array((gaps[is_link] + step, (np.nonzero(is_link)[0], nearest[is_link])), (len(points),) * 2)
    firsts = np.unique(csgraph.connected_components(links, directed=False)[1], return_index=True)[1]
    remoteness = csgraph.dijkstra(links, directed=False, indices=firsts, min_only=True)
    neighbours, order = nearest.tolist(), []
    is_seen = [False] * len(points) + [True]  # KDTree marks a missing neighbour by the index past the last.
    for start in np.argsort(-remoteness, kind="stable").tolist():
        here = start
        while not is_seen[here]:
            is_seen[here] = True
            order.append(here)
            here = next((other for other in neighbours[here] if not is_seen[other]), here)
    return np.array(order)


def _straight_runs(points: FloatArray, stretch: IndexArray, tolerance: float) -> Iterator[IndexArray]:
    if len(stretch) < 3:
        return
    # The third coordinate carries each corner's place through the simplification.
    line = shapely.linestrings(np.column_stack([points[stretch], np.arange(len(stretch))]))
    corners = shapely.get_coordinates(shapely.simplify(line, tolerance, preserve_topology=False), include_z=True)
    headings = np.diff(corners[:, 0]) + 1j * np.diff(corners[:, 1])
    is_turn = np.abs(np.angle(headings[1:] * headings[:-1].conj(), deg=True)) > _TURN_DEG
    ends = np.concatenate([[0], corners[1:-1, 2][is_turn], [len(stretch) - 1]]).astype(int)
    # A corner that is cut leaves a piece too short to have a heading.
    runs = [stretch[first : last + 1] for first, last in pairwise(ends) if last - first >= min(3, len(stretch) - 1)]
    for index, run in enumerate(runs):
        around = [*runs[max(index - 1, 0) : index], *runs[index + 1 : index + 2]]
        share = _LEG_SHARE if _are_opposed(points, around) else _STUB_SHARE
        if len(run) >= share * max(map(len, around), default=0):
            yield run


def _are_opposed(points: FloatArray, runs: list[IndexArray]) -> bool:
    """Say whether there are two and they go opposite ways, as transects do on each side of a leg."""
    headings = [complex(*(points[run[-1]] - points[run[0]])) for run in runs]
    return len(runs) == 2 and bool(abs(np.angle(headings[0] * headings[1].conjugate(), deg=True)) > 180 - _TURN_DEG)


def _join_runs_in_line(points: FloatArray, runs: list[IndexArray], tolerance: float) -> IndexArray:
    """Join the parts of a transect that was broken off, to fish or pass an island. Points on no run get -1."""
    labels = np.full(len(points), -1)
    places = points[:, 0] + 1j * points[:, 1]
    starts, headings = np.zeros(len(runs), complex), np.zeros(len(runs), complex)
    count = 0
    for run in sorted(runs, key=len, reverse=True):
        ends = places[run[[0, -1]]]
        offsets = np.abs(((ends[:, None] - starts[:count]) * headings[:count].conj()).imag).max(axis=0, initial=0)
        if count and offsets.min() <= 1.5 * tolerance:
            label = int(offsets.argmin())
        else:
            label, count = count, count + 1
            starts[label], headings[label] = ends[0], np.exp(1j * np.angle(ends[1] - ends[0]))
        labels[run[labels[run] < 0]] = label
    return labels
