"""Reading strata's polygons, finding their faults, and placing points in them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from stocktake.contract.wording import quoted
from stocktake.domains.acoustic.method.projection import central_longitude, unwrapped
from stocktake.stats.bootstrap import FloatArray

# Borders that were drawn twice overlap a little. As shares of the smaller polygon:
_ROUNDING_SHARE = 1e-6
_SLIVER_SHARE = 1e-3
_ON_EDGE = 1e-9


class Fault(NamedTuple):
    strata: tuple[str, ...]
    kind: str
    message: str


@dataclass(frozen=True)
class Strata:
    """A survey's valid polygons in its own coordinates, with longitudes within 180° of the central one."""

    polygons: dict[str, shapely.Geometry]
    faults: list[Fault]
    central_lon: float | None


class _InvalidError(Exception):
    pass


def read_strata(wkt_of: Mapping[str, str | None], is_geographic: bool | None) -> Strata:
    """Read the polygons. If there are no samples to tell, coordinates that could be degrees are taken as such."""
    polygons, faults = {}, []
    for name, wkt in wkt_of.items():
        try:
            if wkt is not None:
                polygons[name] = _parse(wkt, is_geographic)
        except _InvalidError as error:
            faults.append(Fault((name,), "invalid", str(error)))
    corners = shapely.get_coordinates(list(polygons.values()))
    in_degrees = len(corners) > 0 and is_geographic is not False and _are_degrees(corners)
    central_lon = central_longitude(corners[:, 0]) if in_degrees else None
    for name in list(polygons):
        try:
            polygons[name] = _joined(polygons[name], central_lon)
        except _InvalidError as error:
            faults.append(Fault((name,), "invalid", str(error)))
            del polygons[name]
    return Strata(polygons, [*faults, *_overlaps(polygons)], central_lon)


def holds(polygon: shapely.Geometry, x: FloatArray, y: FloatArray) -> NDArray[np.bool_]:
    """Say which points are in the polygon. A point on a border goes to the side east or north of it."""
    shapely.prepare(polygon)
    return np.asarray(shapely.contains_xy(polygon, x + _ON_EDGE, y + 0.618 * _ON_EDGE))


def place(
    polygons: Mapping[str, shapely.Geometry], points: FloatArray, listed: Sequence[str | None]
) -> list[str | None]:
    """Return each point's stratum. A point on the border of two goes to the one that is listed for it."""
    found = np.full(len(points), None, dtype=object)
    claims = np.zeros(len(points), dtype=int)
    geometries, listed_names = shapely.points(points), np.array(listed, dtype=object)
    for name, polygon in polygons.items():
        is_held = holds(polygon, points[:, 0], points[:, 1])
        touches = is_held.copy()
        touches[~is_held] = shapely.dwithin(polygon, geometries[~is_held], 10 * _ON_EDGE)
        claim = touches * (1 + is_held + 2 * (listed_names == name))
        found[claim > claims] = name
        claims = np.maximum(claims, claim)
    return list(found)


def without_overlaps(polygons: Mapping[str, shapely.Geometry]) -> dict[str, shapely.Geometry]:
    """Return the polygons with no overlap. What two of them share stays with the first."""
    kept: dict[str, shapely.Geometry] = {}
    for name, polygon in polygons.items():
        rivals = [other for other in kept.values() if shapely.relate_pattern(polygon, other, "2********")]
        kept[name] = polygon.difference(shapely.union_all(rivals)) if rivals else polygon
    return kept


def _are_degrees(corners: FloatArray) -> bool:
    return bool((corners >= [-360, -90]).all() and (corners <= [360, 90]).all())


def _parse(wkt: str, is_geographic: bool | None) -> shapely.Geometry:
    try:
        with np.errstate(all="ignore"):
            geometry = shapely.force_2d(shapely.from_wkt(wkt))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise _InvalidError(
            f"is not the WKT of a polygon ({str(error).strip()[:100]}). "
            "Write it as in POLYGON((0 0, 4 0, 4 3, 0 0)), ending each ring where it starts."
        ) from None
    if geometry.geom_type not in ("Polygon", "MultiPolygon") or geometry.is_empty:
        kind = "empty" if geometry.is_empty else f"a {geometry.geom_type}"
        raise _InvalidError(f"is {kind}. Give a POLYGON or a MULTIPOLYGON.")
    corners = shapely.get_coordinates(geometry)
    if not (np.abs(corners) < 1e9).all():
        raise _InvalidError("has a coordinate that is too large, or not a number. Correct it.")
    if is_geographic and not _are_degrees(corners):
        if _are_degrees(corners[:, ::-1]):
            raise _InvalidError("has latitude and longitude swapped. Write each point as longitude, then latitude.")
        raise _InvalidError("is not in degrees, as the samples are. Export it in longitude and latitude (WGS 84).")
    return geometry


def _joined(geometry: shapely.Geometry, central_lon: float | None) -> shapely.Geometry:
    """Join the parts of a polygon. They may share an edge, as when it was cut at the 180th meridian."""
    if central_lon is not None:
        geometry = shapely.transform(geometry, lambda corners: unwrapped(corners, central_lon))
        if geometry.bounds[2] - geometry.bounds[0] > 180:
            raise _InvalidError("spans over 180° of longitude, which no plane can hold. Split the survey.")
    parts = shapely.get_parts(geometry)
    for part in parts:
        if not part.is_valid:
            raise _InvalidError(
                f"is not a valid polygon ({shapely.is_valid_reason(part)}). "
                "Redraw it so that no edges cross and its holes lie inside it."
            )
    whole = shapely.union_all(parts) if len(parts) > 1 else parts[0]
    if shapely.area(parts).sum() > whole.area * (1 + _ROUNDING_SHARE):
        raise _InvalidError("is not a valid polygon (its parts overlap). Merge them, or make the inner one a hole.")
    return whole


def _overlaps(polygons: Mapping[str, shapely.Geometry]) -> Iterator[Fault]:
    names, shapes = list(polygons), list(polygons.values())
    for first, second in shapely.STRtree(shapes).query(shapes, "intersects").T if shapes else []:
        if first >= second:
            continue
        share = shapes[first].intersection(shapes[second]).area / min(shapes[first].area, shapes[second].area)
        one, other = quoted(names[first]), quoted(names[second])
        overlap = f"{other} overlaps {one}, over {100 * share:.3g}% of the smaller."
        if share > _SLIVER_SHARE:
            remedy = "Redraw them so that they only touch or, if they are for different years, give each its year."
            yield Fault((names[second], names[first]), "overlap", f"{overlap} {remedy}")
        elif share > _ROUNDING_SHARE:
            yield Fault((names[second], names[first]), "sliver", f"{overlap} That counts in {one}; redraw the border.")
