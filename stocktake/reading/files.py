"""Which reader a file goes to. A new kind of file registers here, and an exchange format in `exchange.registry`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import polars as pl

from stocktake.contract.tables import tables
from stocktake.reading.cells import limits
from stocktake.reading.cells.names import column_meant, lacking, normalised, squashed, table_name_in
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import HEADER_SEARCH_ROWS, Sheet, UnreadableError
from stocktake.reading.exchange.format import Format, Part
from stocktake.reading.exchange.lowestoft import lowestoft_part
from stocktake.reading.exchange.lowestoft_layout import SUFFIXES, block_of, has_usual_name
from stocktake.reading.exchange.registry import FORMATS
from stocktake.reading.exchange.xml_files import packed_xml, read_xml
from stocktake.reading.tables.csv import ragged_rows, read_csv, top_rows
from stocktake.reading.tables.excel import read_grids, sheet_of
from stocktake.reading.tables.extra_rows import with_units_in_header, without_extra_rows
from stocktake.reading.tables.geojson import read_geojson
from stocktake.reading.tables.gis import bundled_shapefile, read_geopackage, read_shapefile
from stocktake.reading.tables.packed import gunzipped
from stocktake.reading.tables.parquet import read_parquet
from stocktake.reading.tables.r_data import read_r_data
from stocktake.reading.tables.split_positions import with_whole_positions
from stocktake.reading.tables.text import as_utf8

_TEXT = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_GEOJSON = (".geojson", ".json")
_R_DATA = (".rda", ".rdata", ".rds")
_ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Contents:
    sheets: list[Sheet] = field(default_factory=list)  # Tables with a header, which may be ours.
    parts: list[Part] = field(default_factory=list)  # Sheets in an exchange format.


def _suffix(name: str) -> str:
    return PurePosixPath(name.lower().removesuffix(".gz")).suffix


def has_reader(name: str) -> bool:
    return _suffix(name) in (*_TEXT, *_WORKBOOKS, *_GEOJSON, *_R_DATA, ".parquet", ".shp", ".gpkg", ".xml")


def shows_a_format(name: str, read: Callable[[], bytes]) -> bool:
    """Say whether a file is in a format that has no suffix of its own. Files that end in .dat can hold anything."""
    if _suffix(name) not in SUFFIXES:
        return False
    try:
        return has_usual_name(name) or block_of(name, as_utf8(gunzipped(read()), None)[0]) is not None
    except UnreadableError as error:
        return error.is_input


def is_archive(name: str) -> bool:
    """Say whether a file is an archive. Only zip can be read, but any other may hold a part of a delivery."""
    return name.lower().endswith(_ARCHIVES)


def must_be_readable(name: str) -> bool:
    """Say whether a file is damaged if it cannot be read. Text, JSON and XML are often notes or settings."""
    return not name.lower().endswith((".txt", ".json", ".xml"))


def read_file(name: str, content: bytes, options: LoadOptions) -> Contents:
    contents = _contents(name, content, options)
    sheets = [without_extra_rows(sheet) for sheet in contents.sheets]
    is_for_source = options.their_names is not None
    return Contents(
        sheets if is_for_source else [with_plain_header(sheet, options) for sheet in sheets], contents.parts
    )


def with_plain_header(sheet: Sheet, options: LoadOptions) -> Sheet:
    """Return a sheet whose header has the units of the row below it, and one column for each position."""
    sheet = with_units_in_header(sheet)
    return with_whole_positions(sheet, options.names(sheet.header))


def content_of(path: Path) -> bytes:
    """Return the bytes of a file. Those of a shapefile include the files that go with it."""
    if path.suffix.lower() == ".shp":
        beside = [other.name for other in path.parent.iterdir()]
        return bundled_shapefile(path.name, beside, lambda name: _bytes_of(path.parent / name))
    return packed_xml(path) if path.suffix.lower() == ".xml" else _bytes_of(path)


def _bytes_of(path: Path) -> bytes:
    limits.require_file_size(path.stat().st_size)
    if path.is_file():
        return path.read_bytes()
    # A pipe or a device has no size until it is read.
    with path.open("rb") as stream:
        content = stream.read(limits.FILE_BYTES + 1)
    limits.require_file_size(len(content))
    return content


def _contents(name: str, content: bytes, options: LoadOptions) -> Contents:
    """Read a file. One whose name says nothing of its format is read as delimited text."""
    if _suffix(name) == ".xml":
        return Contents(parts=read_xml(name, content, options))
    content, suffix = gunzipped(content), _suffix(name)
    if not content:
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    if suffix in _GEOJSON:
        return Contents([read_geojson(content)])
    if suffix == ".shp":
        return Contents([read_shapefile(content, options.encoding)])
    if suffix == ".gpkg":
        return Contents(read_geopackage(content))
    if suffix == ".parquet":
        return _typed(name, [read_parquet(content)], options)
    if suffix in _R_DATA:
        return _typed(name, read_r_data(content), options)
    # Web sites often serve delimited text as .xls.
    if content.startswith(_WORKBOOK_STARTS) or (suffix in _WORKBOOKS and suffix != ".xls"):
        return _workbook(name, content, options)
    text, notes = as_utf8(content, options.encoding)
    if suffix not in (".csv", ".tsv") and (part := lowestoft_part(name, text, options, notes)):
        return Contents(parts=[part])
    top = top_rows(text)
    if found := _exchange_format(name, [cells for _, _, cells in top], options):
        index, separator, _ = top[found[1]]
        rows = ragged_rows(text, index, separator)
        return Contents(parts=[Part.of(found[0], name, None, rows, options.style(separator), notes)])
    return Contents([read_csv(text, options.header_score, notes)])


def _workbook(name: str, content: bytes, options: LoadOptions) -> Contents:
    contents = Contents()
    for sheet, grid in read_grids(content).items():
        top = [[cell or "" for cell in cells] for _, *cells in grid.cells.head(HEADER_SEARCH_ROWS).rows()]
        if found := _exchange_format(name, top, options):
            rows = _as_lists(grid.cells.slice(found[1]))
            contents.parts.append(Part.of(found[0], name, sheet, rows, options.style(None), []))
        else:
            contents.sheets.append(sheet_of(sheet, grid, options.header_score))
    return contents


def _typed(name: str, sheets: list[Sheet], options: LoadOptions) -> Contents:
    """Sort out the sheets in an exchange format, of a file whose columns have names and types."""
    contents = Contents()
    for sheet in sheets:
        if found := _exchange_format(name, [sheet.header], options):
            header = pl.DataFrame({"row_number": pl.Series([0], dtype=pl.Int32), "cells": [sheet.header]})
            rows = pl.concat([header, _as_lists(sheet.cells.collect())])
            contents.parts.append(Part.of(found[0], name, sheet.name, rows, options.style(None), []))
        else:
            contents.sheets.append(sheet)
    return contents


def _as_lists(grid: pl.DataFrame) -> pl.DataFrame:
    return grid.select("row_number", cells=pl.concat_list(pl.exclude("row_number")))


def _exchange_format(name: str, top: Iterable[Sequence[str]], options: LoadOptions) -> tuple[Format, int] | None:
    """Return the format, and which of the top rows opens it."""
    for index, cells in enumerate(top if options.their_names is None else []):
        fields = [squashed(cell) for cell in cells[:1000]]
        if found := next((known for known in FORMATS if known.opens_with(fields)), None):
            return None if _is_asked_as_table(name, cells, found, options) else (found, index)
        if options.header_score(cells[:1000]) > 2:
            break
    return None


def _is_asked_as_table(name: str, header: Sequence[str], found: Format, options: LoadOptions) -> bool:
    """Say whether the file's name or the options make one of our tables of it, in spite of its fields."""
    mapped = {options.renames.get(normalised(label)) for label in header} - {None, ""}
    if mapped - set(found.mappable) or (options.table and options.table not in found.tables):
        return True
    table = tables().get(options.table or table_name_in(PurePosixPath(name).name) or "")
    names = [*options.names(header), *options.constants]
    return table is not None and not lacking(table, [column_meant(table, name, False) for name in names])
