"""Workbooks: one table per sheet."""

import re

import fastexcel
import polars as pl

from stocktake.ingest import _limits
from stocktake.ingest._packed import Archive
from stocktake.ingest._sheet import ERROR_CELL, HEADER_SEARCH_ROWS, HeaderScore, Sheet, UnreadableError, title_notes

_NOT_WORKBOOK = "is not a workbook that can be read. Save it again as .xlsx, without a password, or as CSV."


def read_grids(content: bytes) -> dict[str, pl.DataFrame]:
    """Of each sheet that is not empty, the row_number and the cells of each row that is not."""
    if content.startswith(b"PK"):
        _require_limits(content)
    try:
        workbook = fastexcel.read_excel(content)
        grids = {name: _filled_rows(grid) for name in workbook.sheet_names if (grid := _grid(workbook, name)).height}
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError):
        raise UnreadableError(_NOT_WORKBOOK) from None
    except BaseException as error:
        # The reader's own panic has no class that can be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise UnreadableError(_NOT_WORKBOOK) from None
    if not any(grid.height for grid in grids.values()):
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    return {name: grid for name, grid in grids.items() if grid.height}


def _require_limits(content: bytes) -> None:
    """The reader sets aside the whole rectangle up to a sheet's farthest cell."""
    try:
        archive = Archive(content)
        for xml in (archive.read(name) for name in archive.names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            if not re.search(rb'<c r="(?:[A-Z]{3}|[C-Z][A-Z]|[A-Z]+\d{8})', xml):
                continue
            width = height = 0
            for cell in re.finditer(rb'<c r="([A-Z]{1,9})(\d{1,12})"[^<>]*(?<!/)>', xml):
                column = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(cell[1])))
                width, height = max(width, column), max(height, int(cell[2]))
            remedy = "Clear the cells that lie far from the table."
            _limits.require_within(width * height, _limits.SHEET_CELLS, "has a sheet that spans {} cells", remedy)
    except _limits.LimitError:
        raise
    except UnreadableError:
        raise UnreadableError(_NOT_WORKBOOK) from None


def _grid(workbook: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    """Every cell as text, from the sheet's first row."""
    batch, errors = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_arrow_with_errors()
    if not batch.num_columns:
        return pl.DataFrame()
    # As text, the reader rounds numbers to nine decimals; as numbers, it would turn the text 007 into 7.
    numbers = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = []
    for index, (text, number) in enumerate(zip(pl.DataFrame(batch), numbers, strict=True)):
        is_rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns.append(number.cast(pl.String).zip_with(is_rounded, text).alias(str(index)))
    for error in errors.errors if errors else []:
        row, column = error.offset_position
        columns[column][row] = ERROR_CELL
    return pl.DataFrame(columns)


def _filled_rows(grid: pl.DataFrame) -> pl.DataFrame:
    rows = grid.with_row_index("row_number", offset=1).cast({"row_number": pl.Int32})
    return rows.filter(pl.any_horizontal(pl.exclude("row_number").str.strip_chars() != ""))


def sheet_of(name: str, grid: pl.DataFrame, header_score: HeaderScore) -> Sheet:
    top = [(number, [cell or "" for cell in cells]) for number, *cells in grid.head(HEADER_SEARCH_ROWS).rows()]
    index = max(range(len(top)), key=lambda index: (header_score(top[index][1]), -index))
    header_row, header = top[index]
    return Sheet(name, header, header_row, grid.slice(index + 1).lazy(), notes=title_notes(index))
