"""Polygons in degrees of longitude and latitude, from those in any system of coordinates."""

from typing import Any

import numpy as np

from stocktake.reading.cells.sheet import UnreadableError

_NOT_A_POLYGON = "is not a Polygon or a MultiPolygon. Draw the stratum, or remove the row."
# An edge that is straight on a map is cut into steps of this length, so that it keeps its course in degrees.
_STEP_M = 2000


def in_degrees(shapes: list[Any], system: str) -> list[Any]:
    """Return shapes on WGS 84. `system` is the file's own, as WKT or as a code such as EPSG:2154."""
    import pyproj
    import shapely

    try:
        source = pyproj.CRS(system)
        transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise UnreadableError("has a system of coordinates that is not known. Export it again in WGS 84.") from None
    if source.equals(4326, ignore_axis_order=True):
        return shapes
    if source.is_projected:
        steps = np.maximum(_STEP_M / source.axis_info[0].unit_conversion_factor, shapely.length(shapes) / 1e5)
        shapes = shapely.segmentize(shapes, np.nan_to_num(steps, nan=1))
    return list(shapely.transform(shapes, lambda points: np.column_stack(transformer.transform(*points.T))))


def standard_wkt(text: str) -> str:
    """Return a polygon as the views read it. A ValueError says what is wrong with it."""
    import shapely

    shape = shapely.from_wkt(text, on_invalid="ignore")
    if shape is None:
        raise ValueError("is not WKT, or has a ring that is not closed. Write it as POLYGON ((lon lat, lon lat, …)).")
    if shape.geom_type not in ("Polygon", "MultiPolygon") or shape.is_empty:
        raise ValueError(_NOT_A_POLYGON)
    shape = shapely.force_2d(shape)
    lon, lat = shapely.get_coordinates(shape).T
    if not (np.all(np.abs(lat) <= 90) and np.all((lon >= -180) & (lon <= 360))):
        raise ValueError("is not in degrees of longitude and latitude, in that order. Export it again in WGS 84.")
    parts = _parts([shape])
    if faults := [shapely.is_valid_reason(part) for part in parts if not part.is_valid]:
        raise ValueError(f"is not a valid polygon ({faults[0]}). Repair it in a GIS program.")
    if overlap([text]):
        raise ValueError("has parts that overlap, so their area would count twice. Merge them in a GIS program.")
    return str(shapely.to_wkt(shape, rounding_precision=-1))


def overlap(texts: list[str]) -> bool:
    """Say whether the pieces of some valid polygons share more area than rounding would give."""
    import shapely

    parts = _parts(list(shapely.force_2d(shapely.from_wkt(texts))))
    return bool(sum(part.area for part in parts) > (1 + 1e-4) * shapely.union_all(parts).area)


def _parts(shapes: list[Any]) -> list[Any]:
    """Return the single polygons, moved to lie around the first corner, so that one across 180° is in one piece."""
    import shapely

    first = shapely.get_coordinates(shapes)[0, 0]
    moved = shapely.transform(shapes, lambda points: points - [360, 0] * np.round((points[:, :1] - first) / 360))
    return list(shapely.get_parts(moved))
