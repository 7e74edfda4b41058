"""Shapefiles and GeoPackages: one record per feature, with its geometry as `wkt`. Its row is its number, from 1."""

import io
import sqlite3
import warnings
import zipfile
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import polars as pl

from stocktake.contract.query import identifier
from stocktake.reading.cells import limits
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.names import normalised
from stocktake.reading.cells.sheet import Sheet, UnreadableError
from stocktake.reading.tables.polygons import in_degrees

_READ_WITH_SHAPES = (".shp", ".dbf", ".prj", ".cpg")
_SIDECARS = (".dbf", ".prj", ".cpg", ".shx", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".shp.xml")
_NO_SYSTEM = Caveat(
    "degrees_assumed",
    "names no system of coordinates, so its polygons are taken to be in degrees on WGS 84. Export it with one.",
    "values_assumed",
)


def is_sidecar(name: str, beside: Sequence[str]) -> bool:
    """Say whether a file belongs to a shapefile that is among the files beside it."""
    stems = {other.lower().removesuffix(".shp") for other in beside if other.lower().endswith(".shp")}
    return any(name.lower().endswith(end) and name.lower().removesuffix(end) in stems for end in _SIDECARS)


def bundled_shapefile(name: str, beside: Sequence[str], read: Callable[[str], bytes]) -> bytes:
    """Return a shapefile's several files as one, so that a change to any of them is a change to it."""
    with zipfile.ZipFile(bundle := io.BytesIO(), "w") as archive:
        for other in sorted(beside):
            if (suffix := PurePosixPath(other).suffix.lower()) in _READ_WITH_SHAPES and other[:-4] == name[:-4]:
                archive.writestr(zipfile.ZipInfo(suffix), read(other))
    return bundle.getvalue()


def read_shapefile(bundle: bytes, encoding: str | None) -> Sheet:
    import shapefile
    import shapely.geometry

    files = {}
    if zipfile.is_zipfile(io.BytesIO(bundle)):
        with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    if ".dbf" not in files:
        raise UnreadableError("has no .dbf file beside it. Copy all the files of the shapefile into one folder.")
    declared = files.get(".cpg", b"").decode(errors="replace").strip().removeprefix("ANSI ")
    for tried in filter(None, [f"cp{declared}" if declared.isdigit() else declared, "utf-8", encoding, "cp1252"]):
        try:
            streams = {"shp": io.BytesIO(files[".shp"]), "dbf": io.BytesIO(files[".dbf"])}
            with warnings.catch_warnings(action="ignore"), shapefile.Reader(**streams, encoding=tried) as reader:
                header, rows = [field[0] for field in reader.fields[1:]], list(reader.iterRecords())
                shapes = [shapely.geometry.shape(each) if each.points else None for each in reader.iterShapes()]
        except Exception:  # The reader has no single error, and a wrong encoding is one of them.
            continue
        if len(shapes) == len(rows):
            return _sheet(
                None, header, rows, shapes, files.get(".prj", b"").decode(errors="replace").strip("\ufeff \r\n")
            )
    raise UnreadableError("is a damaged or unfinished shapefile. Copy all of its files again, or export it again.")


def read_geopackage(content: bytes) -> list[Sheet]:
    """Return a sheet for each layer of features."""
    import shapely

    sheets = []
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # A file that was last written with a log opens from memory only when its header says that it has none.
            database.deserialize(content[:18] + b"\1\1" + content[20:])
            database.execute("pragma trusted_schema = off")
            for layer, column, system in database.execute(
                "select table_name, column_name, case when srs_id <= 0 then '' when upper(organization) = 'EPSG' "
                "then 'EPSG:' || organization_coordsys_id else definition end "
                "from gpkg_geometry_columns join gpkg_spatial_ref_sys using (srs_id) "
                "where table_name in (select name from sqlite_schema where type = 'table') order by table_name"
            ).fetchall():
                found = database.execute(f"select * from {identifier(layer)} order by rowid")
                header, rows = [each[0] for each in found.description], [list(row) for row in found]
                at = [name.lower() for name in header].index(column.lower())
                shapes = [shapely.from_wkb(_without_header(row.pop(at))) for row in rows]
                sheets.append(_sheet(layer, header[:at] + header[at + 1 :], rows, shapes, system))
    except (sqlite3.Error, shapely.errors.ShapelyError, ValueError, IndexError, TypeError, NotImplementedError):
        raise UnreadableError("is not a GeoPackage that can be read. Copy or export it again.") from None
    if not sheets:
        raise UnreadableError("has no layer of features. Export the strata again, or remove it.")
    return sheets


def _without_header(geometry: bytes | None) -> bytes | None:
    """Return the WKB of a geometry. Its header ends with an envelope, whose size three bits of the flags give."""
    return geometry and geometry[8 + (0, 32, 48, 48, 64)[geometry[3] >> 1 & 7] :]


def _sheet(name: str | None, header: list[str], rows: Sequence[Sequence[Any]], shapes: list[Any], system: str) -> Sheet:
    import shapely

    limits.require_columns(len(header))
    kept = [at for at, label in enumerate(header) if normalised(label) != "wkt"]
    texts = shapely.to_wkt(in_degrees(shapes, system) if system and shapes else shapes, rounding_precision=-1)
    cells = [
        [*(_as_text(row[at]) for at in kept), wkt, number]
        for number, (row, wkt) in enumerate(zip(rows, texts, strict=True), start=1)
    ]
    schema = {str(index): pl.String() for index in range(len(kept) + 1)}
    frame = pl.LazyFrame(cells, schema={**schema, "row_number": pl.Int32()}, orient="row")
    sheet = Sheet(name, [*(header[at] for at in kept), "wkt"], None, frame)
    return sheet if system else replace(sheet, caveats=[_NO_SYSTEM])


def _as_text(value: object) -> str | None:
    return None if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
