"""Lays each group out on a plane, for the views: its positions, strata, transects and size of cell."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
import shapely

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts
from stocktake.domains.acoustic.method.frames import GROUP, Rows
from stocktake.domains.acoustic.method.polygons import Strata, place, read_strata, without_overlaps
from stocktake.domains.acoustic.method.projection import Projection, central_longitude, unwrapped
from stocktake.domains.acoustic.method.track import infer_transects, outline, step_nmi
from stocktake.stats.bootstrap import FloatArray

_ROUND_SIDES_NMI = np.array([float(f"{digits}e{power}") for power in range(-3, 4) for digits in (1, 2, 2.5, 5)])
# A default cell resolves the survey's area, and is not so fine as to be slow.
_FEWEST_CELLS, _MOST_CELLS = 100, 2_000_000
# An edge is straight in longitude and latitude, so it curves on the plane.
_LONGEST_EDGE_DEG = 0.02
# Near the line where latitude equals longitude, a sample just outside may be inside by chance when swapped.
_FAR_DEG = 1.0
_TEXT, _NUMBER = pl.String, pl.Float64
_SCHEMAS: dict[str, dict[str, Any]] = {
    "acoustic.positions": GROUP
    | dict.fromkeys(["east", "north", "x_nmi", "y_nmi"], _NUMBER)
    | dict.fromkeys(["listed_stratum", "stratum", "inferred_transect"], _TEXT)
    | {"looks_swapped": pl.Boolean},
    "acoustic.outlines": GROUP
    | {"stratum": _TEXT, "outline_wkt": _TEXT, "area_nmi2": _NUMBER, "is_track_outline": pl.Boolean}
    | {"is_area_given": pl.Boolean},
    "acoustic.haul_places": GROUP
    | {"tow": _TEXT, "stratum": _TEXT, "is_in_stratum": pl.Boolean}
    | dict.fromkeys(["distance_nmi", "x_nmi", "y_nmi"], _NUMBER),
    "acoustic.grids": GROUP | {"projection": _TEXT, "step_nmi": _NUMBER, "cell_nmi": _NUMBER},
    "acoustic.polygon_faults": {
        "survey": _TEXT, "listed_year": pl.Int32, "stratum": _TEXT, "fault": _TEXT, "message": _TEXT
    },
}  # fmt: skip


@dataclass(frozen=True)
class _Plane:
    projection: Projection | None
    polygon_unit: float

    def points(self, recorded: FloatArray) -> FloatArray:
        return self.projection.to_plane(recorded) if self.projection else recorded

    def polygon(self, polygon: shapely.Geometry) -> shapely.Geometry:
        if self.projection is None:
            return shapely.transform(polygon, lambda corners: corners * self.polygon_unit)
        projected = shapely.transform(polygon.segmentize(_LONGEST_EDGE_DEG), self.projection.to_plane)
        return projected if projected.is_valid else shapely.make_valid(projected, method="structure")


def prepare(query: Query) -> dict[str, pl.DataFrame]:
    groups = query(
        "select survey, year, series, is_geographic, polygon_unit, cell_nmi, trusts_stratum_column "
        "from acoustic.groups inner join acoustic.given_models using (survey, year, series), acoustic.settings "
        "order by all"
    )
    tracks = Parts(query("from acoustic.track order by all"), list(GROUP))
    listed = Parts(query("from acoustic.strata order by survey, year, stratum"), ["survey", "year"])
    hauls = Parts(query("from acoustic.hauls order by all"), ["survey", "year"])
    rows = Rows(_SCHEMAS)
    for group in groups.to_dicts():
        key = {name: group[name] for name in GROUP}
        polygon_rows = listed.of(key)
        strata = _read(polygon_rows, group["is_geographic"], rows)
        if not (track := tracks.of(key)).is_empty():
            areas_nmi2 = dict(polygon_rows.select("stratum", "given_area_nmi2").rows())
            plane, outlines = _lay_out(group, track, None if polygon_rows.is_empty() else strata, areas_nmi2, rows)
            _place_hauls(key, hauls.of(key), plane, outlines, rows)
    sampled = set(groups.select("survey", "year").rows())
    is_geographic = dict(groups.select("survey", "is_geographic").rows())
    for (survey, year), polygon_rows in listed.by_key.items():
        if (survey, year) not in sampled:
            _read(polygon_rows, is_geographic.get(survey), rows)
    tables = rows.tables()
    return tables | {"acoustic.polygon_faults": tables["acoustic.polygon_faults"].unique(maintain_order=True)}


def default_cell_nmi(step: float | None, polygons: list[shapely.Geometry]) -> float:
    """Return the round number nearest to the samples' spacing, as the paper's cell is its sampling distance."""
    sides = _ROUND_SIDES_NMI
    side = sides[np.abs(np.log(sides / step)).argmin()] if step else np.inf
    if not polygons:
        return float(side) if step else 1.0
    coarsest = sides[max(np.searchsorted(sides**2, shapely.area(polygons).sum() / _FEWEST_CELLS, "right") - 1, 0)]
    rectangle_nmi2 = shapely.area(shapely.envelope(polygons)).max()
    finest = sides[min(int(np.searchsorted(sides**2, rectangle_nmi2 / _MOST_CELLS)), len(sides) - 1)]
    return float(max(min(side, coarsest), finest))


def polygons_on_plane(strata: Strata) -> tuple[dict[str, shapely.Geometry], Projection | None]:
    """Project the polygons of a survey with no samples. They are in degrees if they have a central longitude."""
    plane = _Plane(None if strata.central_lon is None else _projection(np.empty((0, 2)), strata), 1.0)
    return without_overlaps({name: plane.polygon(shape) for name, shape in strata.polygons.items()}), plane.projection


def _read(polygon_rows: pl.DataFrame, is_geographic: bool | None, rows: Rows) -> Strata:
    strata = read_strata(dict(polygon_rows.select("stratum", "wkt").rows()), is_geographic)
    year_of = dict(polygon_rows.select("stratum", "listed_year").rows())
    for names, kind, message in strata.faults:
        # A row for all years is not at fault in the years where it is alone.
        name = min(names, key=lambda name: year_of[name] is None)
        key = {"survey": polygon_rows["survey"][0], "listed_year": year_of[name], "stratum": name}
        rows.add("acoustic.polygon_faults", key, fault=kind, message=message)
    return strata


def _lay_out(
    group: Mapping[str, Any],
    track: pl.DataFrame,
    strata: Strata | None,
    areas_nmi2: Mapping[str, float | None],
    rows: Rows,
) -> tuple[_Plane, dict[str, shapely.Geometry | None]]:
    """Add a group's grid, outlines and positions. Return its plane, and the polygon of each stratum on it."""
    key = {name: group[name] for name in GROUP}
    recorded, listed = track.select("east", "north").to_numpy(), track["listed_stratum"].to_list()
    plane = _Plane(_projection(recorded, strata) if group["is_geographic"] else None, group["polygon_unit"])
    points_nmi = plane.points(recorded)
    is_on_plane = np.isfinite(points_nmi[:, 0]) & np.isfinite(points_nmi[:, 1])
    points_nmi = np.where(is_on_plane[:, None], points_nmi, 1e5)  # The antipode: far, but finite.
    is_measured = track["is_measured"].to_numpy() & is_on_plane
    step = step_nmi(points_nmi[is_measured])

    looks_swapped = np.zeros(len(recorded), dtype=bool)
    if strata is None:
        names = np.array([name or "all" for name in listed], dtype=object)
        outlines = {
            name: outline(points_nmi[is_measured & (names == name)], step) if step else None
            for name in sorted(set(names[is_measured]) or {"all"})
        }
        polygons = without_overlaps({name: polygon for name, polygon in outlines.items() if polygon})
        found = [
            inside or (name if name not in polygons else None)
            for inside, name in zip(place(polygons, points_nmi, listed), names, strict=True)
        ]
    else:
        polygons = without_overlaps({name: plane.polygon(polygon) for name, polygon in strata.polygons.items()})
        outlines = dict.fromkeys(polygons)
        if strata.central_lon is None:
            found = place(strata.polygons, recorded / plane.polygon_unit, listed)
        else:
            found = place(strata.polygons, unwrapped(recorded, strata.central_lon), listed)
            looks_swapped = _looks_swapped(recorded, found, strata.polygons, strata.central_lon)
    if group["trusts_stratum_column"]:
        found = [name if name in outlines else inside for name, inside in zip(listed, found, strict=True)]
    polygons = {name: polygon for name, polygon in polygons.items() if polygon.area > 0}

    cell_nmi = group["cell_nmi"]
    if cell_nmi is None or cell_nmi < _ROUND_SIDES_NMI[0]:  # The checks refuse the latter.
        cell_nmi = default_cell_nmi(step, list(polygons.values()))
    definition = plane.projection and plane.projection.definition
    rows.add("acoustic.grids", key, projection=definition, step_nmi=step, cell_nmi=cell_nmi)
    for name in outlines:
        shape, given_nmi2 = polygons.get(name), areas_nmi2.get(name)
        area = {"area_nmi2": given_nmi2 or (shape and shape.area), "is_area_given": bool(given_nmi2)}
        wkt = shapely.to_wkt(shape, rounding_precision=-1)
        rows.add("acoustic.outlines", key, stratum=name, is_track_outline=strata is None, outline_wkt=wkt, **area)
    rows.add(
        "acoustic.positions",
        key,
        track.select("east", "north", "listed_stratum"),
        x_nmi=points_nmi[:, 0],
        y_nmi=points_nmi[:, 1],
        stratum=pl.Series(found, dtype=pl.String),
        inferred_transect=_transect_names(track, points_nmi, is_measured, step),
        looks_swapped=looks_swapped,
    )
    return plane, {name: polygons.get(name) for name in outlines}


def _place_hauls(
    key: Mapping[str, Any],
    hauls: pl.DataFrame,
    plane: _Plane,
    outlines: Mapping[str, shapely.Geometry | None],
    rows: Rows,
) -> None:
    """Add how far each haul is from each stratum. On a plane of x and y, only the stratum that it names is known."""
    if hauls.is_empty():
        return
    points_nmi = np.full((hauls.height, 2), np.nan)
    if plane.projection:
        points_nmi = plane.points(hauls.select("lon", "lat").to_numpy())
    is_placed = np.isfinite(points_nmi).all(axis=1)
    x_nmi, y_nmi = (pl.Series(np.where(is_placed, axis, np.nan), nan_to_null=True) for axis in points_nmi.T)
    points = np.where(is_placed, shapely.points(np.where(is_placed[:, None], points_nmi, 0)), None)
    named = hauls["listed_stratum"]
    for name, polygon in outlines.items():
        distances_nmi = pl.Series(shapely.distance(polygon, points), nan_to_null=True)
        is_inside = (
            (named == name).zip_with(named.is_in(list(outlines)).fill_null(False), distances_nmi == 0).fill_null(False)
        )
        placed = {"is_in_stratum": is_inside, "distance_nmi": distances_nmi, "x_nmi": x_nmi, "y_nmi": y_nmi}
        rows.add("acoustic.haul_places", key, hauls.select("tow"), stratum=name, **placed)


def _projection(recorded: FloatArray, strata: Strata | None) -> Projection:
    """Return a projection centred on the polygons, if any, so that all years and series have the same cells."""
    if strata and strata.polygons:
        west, south, east, north = shapely.total_bounds(list(strata.polygons.values()))
        return Projection.centred_on((west + east) / 2, (south + north) / 2)
    return Projection.centred_on(*np.median(unwrapped(recorded, central_longitude(recorded[:, 0])), axis=0))


def _looks_swapped(
    recorded: FloatArray, found: list[str | None], polygons: Mapping[str, shapely.Geometry], central_lon: float
) -> np.typing.NDArray[np.bool_]:
    is_suspect = np.array([name is None for name in found])
    if not is_suspect.all():
        is_suspect &= np.abs(recorded[:, 0] - recorded[:, 1]) > _FAR_DEG
    swapped = unwrapped(recorded[is_suspect, ::-1], central_lon)
    is_suspect[is_suspect] = [name is not None for name in place(polygons, swapped, [None] * len(swapped))]
    return is_suspect


def _transect_names(
    track: pl.DataFrame, points_nmi: FloatArray, is_measured: np.typing.NDArray[np.bool_], step: float | None
) -> pl.Series:
    """Name each run as most of its samples are named, so that an empty cell does not start a transect."""
    names = pl.Series([None] * track.height, dtype=pl.String)
    if not (track["lacks_transect"].any() and is_measured.any()):
        return names
    measured = track.filter(is_measured)
    seconds = None if measured["time"].has_nulls() else measured["time"].dt.epoch("ms").to_numpy() / 1000
    runs = infer_transects(points_nmi[is_measured], seconds, step) if step else np.zeros(measured.height, dtype=int)
    named = measured.with_columns(run=runs).select(
        pl.coalesce(
            pl.col("transect").drop_nulls().mode().min().over("run"), pl.format("inferred {}", pl.col("run") + 1)
        )
    )
    return names.scatter(np.flatnonzero(is_measured), named.to_series())
