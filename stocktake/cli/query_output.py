"""A query's result as a table, CSV or JSON."""

from __future__ import annotations

import csv
import io
import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from stocktake.cli.terminal import messages, results
from stocktake.contract.display import TextTable, table_lines
from stocktake.contract.errors import UsageError
from stocktake.contract.wording import counted

if TYPE_CHECKING:
    import polars as pl


def write_result(result: pl.DataFrame, format_name: str | None, output: Path | None) -> None:
    writers = {"table": _as_table, "csv": _as_csv, "json": _as_json}
    chosen = format_name or (output.suffix.lower()[1:] if output else "table")
    if chosen not in writers or (output and output.suffix == ".duckdb"):
        raise UsageError(f"--output {output}: only text can be written. Name a .csv or .json file, or give --format.")
    text = writers[chosen](result)
    if output:
        try:
            output.write_text(text, encoding="utf-8", newline="")
        except OSError as error:
            raise UsageError(f"--output {output}: cannot be written ({error.strerror}). Choose another.") from None
        messages([f"Wrote {counted(result.height, 'row')} to {output}"])
    elif chosen == "table":
        results(text.splitlines())
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()


def as_table_lines(columns: list[str], numeric: list[str], rows: Sequence[tuple[object, ...]]) -> list[str]:
    return table_lines(TextTable(columns, [[_rounded(value) for value in row] for row in rows], numeric))


def _as_table(result: pl.DataFrame) -> str:
    numeric = [name for name, dtype in result.schema.items() if dtype.is_numeric()]
    return "\n".join(as_table_lines(result.columns, numeric, result.rows())) + "\n"


def _rounded(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_rounded, value)) + "]"
    return "NULL" if value is None else str(value)


def _as_csv(result: pl.DataFrame) -> str:
    """Return the rows as CSV. Lists, such as flags, are written as JSON."""
    import polars as pl

    if not any(dtype.is_nested() or dtype == pl.Binary for dtype in result.dtypes):
        return result.write_csv()
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(result.columns)
    writer.writerows(
        [_json(cell) if isinstance(cell, list | dict | bool) else cell for cell in row] for row in result.rows()
    )
    return text.getvalue()


def _as_json(result: pl.DataFrame) -> str:
    return "[" + ",\n ".join(map(_json, result.to_dicts())) + "]\n"


def _json(value: object) -> str:
    return json.dumps(_json_value(value), ensure_ascii=False, default=str)


def _json_value(value: object) -> object:
    match value:
        case dict():
            return {str(key): _json_value(item) for key, item in value.items()}
        case list():
            return [_json_value(item) for item in value]
        case Decimal():
            return int(value) if value == value.to_integral_value() else float(value)
        case float() if not math.isfinite(value):
            return None  # JSON has no word for them.
    return value
