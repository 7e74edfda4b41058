"""Parquet files. A record's row number counts from 1, as there is no header line."""

import io

import polars as pl

from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import Sheet, UnreadableError


def read_parquet(content: bytes) -> Sheet:
    try:
        _require_limits(content)
        frame = pl.read_parquet(content)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError, NotImplementedError):
        raise UnreadableError("is not a Parquet file that can be read. Write it again, or save it as CSV.") from None
    return sheet_of_frame(frame, None, frame.columns)


def sheet_of_frame(frame: pl.DataFrame, name: str | None, header: list[str]) -> Sheet:
    """Return typed columns as a sheet of text in our own spelling."""
    cells = [_as_text(pl.nth(index), dtype).alias(str(index)) for index, dtype in enumerate(frame.dtypes)]
    row_number = pl.int_range(1, pl.len() + 1, dtype=pl.Int32)
    return Sheet(name, header, None, frame.lazy().select(*cells, row_number=row_number))


def _require_limits(content: bytes) -> None:
    from pyarrow import parquet

    layout = parquet.read_metadata(io.BytesIO(content))
    limits.require_rows(layout.num_rows)
    limits.require_columns(layout.num_columns)
    size_bytes = sum(layout.row_group(index).total_byte_size for index in range(layout.num_row_groups))
    limits.require_within(size_bytes, limits.UNPACKED_BYTES, "unpacks to {} bytes")


def _as_text(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_nested() or dtype in (pl.Binary, pl.Duration):
        return pl.when(column.is_not_null()).then(pl.lit(f"<{dtype.base_type()}>"))
    text = column.cast(pl.String)
    # R and pandas keep whole-number identifiers as floats, and 12.0 must match the 12 of another file.
    return text.str.strip_suffix(".0") if dtype.is_float() else text
