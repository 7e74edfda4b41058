"""Workbooks: one table per sheet."""

import fastexcel
import polars as pl

from stocktake.ingest._sheet import HEADER_SEARCH_ROWS, HeaderScore, Sheet, UnreadableError, title_notes

# Stands for a cell such as #DIV/0!, which the reader would give as empty.
ERROR_CELL = "#ERROR!"


def read_excel(content: bytes, header_score: HeaderScore) -> list[Sheet]:
    try:
        workbook = fastexcel.read_excel(content)
        grids = {name: _grid(workbook, name) for name in workbook.sheet_names}
    except fastexcel.FastExcelError:
        raise UnreadableError(
            "is not a workbook that can be read. Save it again as .xlsx, without a password, or as CSV."
        ) from None
    sheets = [sheet for name, grid in grids.items() if (sheet := _sheet(name, grid, header_score))]
    if not sheets:
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    return sheets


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


def _sheet(name: str, grid: pl.DataFrame, header_score: HeaderScore) -> Sheet | None:
    if grid.is_empty():
        return None
    rows = grid.with_row_index("row_number", offset=1).cast({"row_number": pl.Int32})
    filled = rows.filter(pl.any_horizontal(pl.exclude("row_number").str.strip_chars() != ""))
    top = [(number, [cell or "" for cell in cells]) for number, *cells in filled.head(HEADER_SEARCH_ROWS).rows()]
    if not top:
        return None
    index = max(range(len(top)), key=lambda index: (header_score(top[index][1]), -index))
    header_row, header = top[index]
    return Sheet(name, header, header_row, filled.slice(index + 1).lazy(), notes=title_notes(index))
