"""GeoJSON: one record per feature, with its properties and its geometry as `wkt`. Its row is its number, from 1."""

import json
from typing import Any

import polars as pl

from stocktake.reading.cells import limits
from stocktake.reading.cells.names import normalised
from stocktake.reading.cells.sheet import Problem, Sheet, UnreadableError
from stocktake.reading.tables.polygons import in_degrees

_NOT_GEOJSON = "is not GeoJSON. Export the strata as a FeatureCollection of polygons."


def read_geojson(content: bytes) -> Sheet:
    document, notes = _decoded(content)
    features = _features(document)
    properties = [feature.get("properties") or {} for feature in features]
    if not all(isinstance(named, dict) for named in properties):
        raise UnreadableError(_NOT_GEOJSON)
    names = list(dict.fromkeys(name for named in properties for name in named))
    limits.require_columns(len(names))
    if copies := [name for name in names if normalised(name) == "wkt"]:
        names = [name for name in names if name not in copies]
        notes.append(f"the property {copies[0]} is ignored in favour of the geometry")
    rows, problems = [], []
    for number, (feature, named) in enumerate(zip(features, properties, strict=True), start=1):
        try:
            rows.append([*(_as_text(named.get(name)) for name in names), _wkt(feature.get("geometry")), number])
        except ValueError as error:
            problems.append(Problem(str(error), number, "geometry"))
    match document:
        # GeoJSON is in degrees, unless it is of the older kind that names its system.
        case {"crs": {"properties": {"name": str(system)}}} if rows and not problems:
            import shapely

            shapes = in_degrees(list(shapely.from_wkt([row[-2] for row in rows], on_invalid="ignore")), system)
            for row, shape in zip(rows, shapes, strict=True):
                row[-2] = row[-2] if shape is None else shapely.to_wkt(shape, rounding_precision=-1)
    schema = {str(index): pl.String() for index in range(len(names) + 1)}
    cells = pl.LazyFrame(rows, schema={**schema, "row_number": pl.Int32()}, orient="row")
    return Sheet(None, [*map(_as_utf8, names), "wkt"], None, cells, problems, notes)


def _decoded(content: bytes) -> tuple[Any, list[str]]:
    try:
        try:
            return json.loads(content), []
        except UnicodeDecodeError:
            return json.loads(content.decode("cp1252")), ["not UTF-8, so read as Windows-1252"]
    except json.JSONDecodeError as error:
        raise UnreadableError(
            f"is not JSON at line {error.lineno}, column {error.colno} ({error.msg}). Correct it, or export it again."
        ) from None
    except (ValueError, RecursionError):
        raise UnreadableError(_NOT_GEOJSON) from None


def _features(document: Any) -> list[dict[str, Any]]:
    match document:
        case {"features": list(features)} if all(isinstance(feature, dict) for feature in features):
            if not features:
                raise UnreadableError("has no features. Export the strata again, or remove it.")
            return features
        case {"type": "Feature"}:
            return [document]
        case {"type": "Polygon" | "MultiPolygon"}:
            return [{"geometry": document}]
    raise UnreadableError(_NOT_GEOJSON)


def _as_text(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value and _as_utf8(value)
    # GIS programs keep whole-number identifiers as floats, and 12.0 must match the 12 of another file.
    return json.dumps(value).removesuffix(".0")


def _as_utf8(text: str) -> str:
    """Replace the halves of characters that JSON can spell and UTF-8 cannot."""
    return text.encode(errors="replace").decode()


def _wkt(geometry: Any) -> str:
    """Write a geometry as WKT. The checks will say whether its rings make a valid polygon."""
    match geometry:
        case {"type": "Polygon", "coordinates": rings}:
            return f"POLYGON {_nested(rings, 2)}"
        case {"type": "MultiPolygon", "coordinates": parts}:
            return f"MULTIPOLYGON {_nested(parts, 3)}"
    raise ValueError("is not a Polygon or a MultiPolygon with coordinates. Draw the stratum, or remove the feature.")


def _nested(items: Any, depth: int) -> str:
    if isinstance(items, list) and items:
        if depth:
            return f"({', '.join(_nested(item, depth - 1) for item in items)})"
        if len(items) >= 2 and all(type(number) in (int, float) for number in items[:2]):
            return f"{items[0]!r} {items[1]!r}"
    raise ValueError("has coordinates that are not rings of [longitude, latitude] numbers. Export it again.")
