"""The results as a workbook: one sheet for each view, after a sheet that says what they hold."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from stocktake.engine.store.database import Database
from stocktake.engine.store.views import views

_ROWS_PER_SHEET = 1_048_575  # And the header.
_LONGEST_NAME = 31
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 60


def write_workbook(path: Path, database: Database, results: Mapping[str, pl.DataFrame], notes: Sequence[str]) -> None:
    contents, sheets = [("note", note) for note in notes], {}
    for name, frame in results.items():
        for number, rows in enumerate(frame.iter_slices(_ROWS_PER_SHEET), start=1):
            suffix = f" {number}" if number > 1 else ""
            sheets[sheet := name[: _LONGEST_NAME - len(suffix)] + suffix] = rows
            contents.append((sheet, views()[f"results.{name}"].description))
    columns = database.frame(
        "select table_name as sheet, column_name as column, comment as meaning from duckdb_columns() "
        "where schema_name = 'results' and table_name in (select unnest(?::varchar[])) order by sheet, column_index",
        list(results),
    )
    sheets = {
        "contents": pl.DataFrame(contents, schema={"sheet": pl.String, "holds": pl.String}, orient="row"),
        **sheets,
        "columns": columns,
        "flags": database.frame("from meta.flags order by flag"),
    }
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as workbook:
            for name, frame in sheets.items():
                _write_sheet(workbook, name, frame)
    except FileCreateError as error:
        raise OSError(str(error)) from None


def _write_sheet(workbook: xlsxwriter.Workbook, name: str, frame: pl.DataFrame) -> None:
    """Write each cell as its own type, so that a name such as =1+1 or 44E3 is never a formula or a number."""
    sheet = workbook.add_worksheet(name)
    as_text, heading = workbook.add_format({"num_format": "@"}), workbook.add_format({"bold": True})
    frame = frame.select(_as_cell(column, dtype) for column, dtype in frame.schema.items())
    for index, column in enumerate(frame):
        longest = max(map(len, column.head(1000).drop_nulls()), default=0) if column.dtype == pl.String else 12
        sheet.set_column(index, index, min(max(longest, len(column.name)) + 3, _WIDEST_COLUMN))
        sheet.write_string(0, index, column.name, heading)
    for row, values in enumerate(frame.iter_rows(), start=1):
        for index, value in enumerate(values):
            if isinstance(value, str) and value:
                sheet.write_string(row, index, _never_markup(value[:_LONGEST_TEXT]), as_text)
            elif isinstance(value, bool):
                sheet.write_boolean(row, index, value)
            elif isinstance(value, int | float):
                sheet.write_number(row, index, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)


def _as_cell(name: str, dtype: pl.DataType) -> pl.Expr:
    column = pl.col(name)
    if isinstance(dtype, pl.List):
        return column.cast(pl.List(pl.String)).list.join(", ")
    if dtype.is_float():
        return pl.when(column.is_finite()).then(column)
    return column if dtype.is_integer() or dtype == pl.Boolean else column.cast(pl.String)


def _never_markup(text: str) -> str:
    """Protect a text between <r> and </r>, which XlsxWriter would copy into the sheet as XML."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
