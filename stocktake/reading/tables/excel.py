"""Workbooks: one table per sheet."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import fastexcel
import polars as pl

from stocktake.reading.cells import limits
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.names import is_known_column, normalised
from stocktake.reading.cells.sheet import (
    ERROR_CELL,
    HEADER_SEARCH_ROWS,
    HeaderScore,
    Sheet,
    UnreadableError,
    title_notes,
)
from stocktake.reading.tables.workbook_marks import Marks, read_marks

_NOT_WORKBOOK = "is not a workbook that can be read. Save it again as .xlsx, without a password, or as CSV."
_MERGES_UNSEEN = Caveat(
    "merged_cells_unseen",
    "merged cells cannot be seen in this kind of workbook, so all but the first cell of each are read as empty. "
    "Save it as .xlsx.",
    "values_assumed",
)


@dataclass(frozen=True)
class Grid:
    cells: pl.DataFrame  # The row_number and the cells of each row that is not empty.
    merged_rows: Mapping[int, Sequence[int]]  # By column, the rows that took their value from a cell above.
    caveats: list[Caveat]


def read_grids(content: bytes) -> dict[str, Grid]:
    """Return each sheet that is not empty."""
    try:
        content, marks = read_marks(content)
        workbook = fastexcel.read_excel(content)
        grids = {name: _grid(workbook, name, marks) for name in workbook.sheet_names}
    except (limits.LimitError, MemoryError):
        raise
    except BaseException as error:
        # Each reader fails in its own way on a damaged file, and a panic has no class that can be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise UnreadableError(_NOT_WORKBOOK) from None
    if not any(grid.cells.height for grid in grids.values()):
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    return {name: grid for name, grid in grids.items() if grid.cells.height}


def _grid(workbook: fastexcel.ExcelReader, name: str, marks: Mapping[str, Marks] | None) -> Grid:
    """Return every cell as text, from the sheet's first row."""
    sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    batch, errors = sheet.to_arrow_with_errors()
    if not batch.num_columns:
        return Grid(pl.DataFrame(), {}, [])
    # As text, the reader rounds numbers to nine decimals; as numbers, it would turn the text 007 into 7.
    numbers = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = []
    for index, (text, number) in enumerate(zip(pl.DataFrame(batch), numbers, strict=True)):
        is_rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns.append(number.cast(pl.String).zip_with(is_rounded, text).alias(str(index)))

    first_column, own = sheet.selected_columns[0].absolute_index + 1, (marks or {}).get(name, Marks())
    failed = [error.offset_position for error in (errors.errors if errors else [])]
    failed += [(row - 1, column - first_column) for row, column in own.unstored]
    missing_rows = max((row + 1 - batch.num_rows for row, _ in failed), default=0)
    columns = [column.extend_constant(None, max(missing_rows, 0)) for column in columns]
    _fill(columns, [(row, column, ERROR_CELL) for row, column in failed])
    merged_rows = _fill_merged(columns, own, first_column)
    rows = pl.DataFrame(columns).with_row_index("row_number", offset=1).cast({"row_number": pl.Int32})
    filled = rows.filter(pl.any_horizontal(pl.exclude("row_number").str.strip_chars() != ""))
    return Grid(filled, merged_rows, [_MERGES_UNSEEN] * (marks is None))


def _fill_merged(columns: list[pl.Series], marks: Marks, first_column: int) -> dict[int, list[int]]:
    """Copy the value of each merged range from its first cell to the others. An empty row stays empty."""
    cells: list[tuple[int, int, str]] = []
    merged_rows: dict[int, list[int]] = defaultdict(list)
    is_filled = pl.DataFrame(columns).select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_list()
    for (top, left), (bottom, right) in marks.merged:
        first = left - first_column
        if 0 <= first < len(columns) and top <= len(is_filled) and (value := columns[first][top - 1]) is not None:
            rows = [row for row in range(top - 1, min(bottom, len(is_filled))) if is_filled[row]]
            # A wide heading names one column, and not several.
            last = first if is_known_column(normalised(value)) else min(right - first_column, len(columns) - 1)
            for column in range(first, last + 1):
                cells += [(row, column, value) for row in rows]
                merged_rows[column] += [row + 1 for row in rows[1:]]
    _fill(columns, cells)
    return dict(merged_rows)


def _fill(columns: list[pl.Series], cells: Sequence[tuple[int, int, str]]) -> None:
    by_column: dict[int, dict[int, str]] = defaultdict(dict)
    for row, column, value in cells:
        by_column[column][row] = value
    for column in by_column.keys() & range(len(columns)):
        rows = sorted(by_column[column])
        columns[column] = columns[column].scatter(rows, [by_column[column][row] for row in rows])


def sheet_of(name: str, grid: Grid, header_score: HeaderScore) -> Sheet:
    top = [(number, [cell or "" for cell in cells]) for number, *cells in grid.cells.head(HEADER_SEARCH_ROWS).rows()]
    index = max(range(len(top)), key=lambda index: (header_score(top[index][1]), -index))
    header_row, header = top[index]
    cells = grid.cells.slice(index + 1).lazy()
    return Sheet(
        name, header, header_row, cells, notes=title_notes(index), merged_rows=grid.merged_rows, caveats=grid.caveats
    )
