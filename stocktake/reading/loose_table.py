"""A few columns of a file that is read and not loaded, such as a planned track."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from stocktake.contract.errors import DataError, UsageError
from stocktake.contract.tables import tables
from stocktake.contract.wording import place
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.files import content_of, read_file
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.records import read_records


def read_columns(path: Path, table_name: str, required: Sequence[str], optional: Sequence[str]) -> pl.DataFrame:
    """Read some columns of a file, with row_number. They are spelt and checked as that table's columns are."""
    whole, options = tables()[table_name], LoadOptions()
    try:
        sheets = read_file(path.name, content_of(path), options).sheets
    except OSError as error:
        raise UsageError(f"{path}: cannot be read ({error.strerror}). Check its name.") from None
    except UnreadableError as error:
        raise DataError(f"{path}: {error}") from None
    if not sheets:
        raise DataError(f"{path}: is not a plain table. Give one with the columns {' and '.join(required)}.")
    sheet = sheets[0]
    columns = {name: replace(column, required=False) for name, column in whole.columns.items()}
    table = replace(whole, columns=columns, one_of=())
    layout = match_header(table, sheet, options)
    if missing := [name for name in required if name not in layout.sources]:
        raise DataError(f"{path}: has no column {missing[0]}. Give {' and '.join(required)}, as the survey has them.")
    layout = replace(
        layout, sources={name: layout.sources[name] for name in layout.sources if name in (*required, *optional)}
    )
    records = read_records(table, sheet, layout, options.style(sheet.separator))
    if problems := sheet.problems + records.problems:
        raise DataError(
            f"{place(str(path), sheet.name, problems[0].row_number, problems[0].column)}: {problems[0].message}"
        )
    return records.frame.select("row_number", *required, *optional)
