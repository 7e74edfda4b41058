"""Data frames of Polars, pandas or Arrow. They are written as Parquet, and so take the same way as a file."""

import io
from typing import Any

import polars as pl

from stocktake.contract.errors import UsageError

# What `meta.files` has as the format of records that came from no file.
FRAME_FORMAT = "data frame"


def as_parquet(name: str, frame: Any) -> bytes:
    """Return a frame as the bytes of a Parquet file. `name` is for the message if it is not a frame."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    elif type(frame).__module__.partition(".")[0] == "pandas" and hasattr(frame, "columns"):
        frame = _from_pandas(frame)
    elif hasattr(frame, "__arrow_c_stream__") or hasattr(frame, "__arrow_c_array__"):
        frame = pl.DataFrame(frame)
    if not isinstance(frame, pl.DataFrame):
        raise UsageError(
            f"{name} is a {type(frame).__name__}, and not a data frame. Give a frame of Polars, pandas or Arrow, "
            "or load a file with Project.load."
        )
    frame.write_parquet(content := io.BytesIO())
    return content.getvalue()


def _from_pandas(frame: Any) -> Any:
    """Convert a pandas frame. A named index becomes columns, and a column of mixed objects becomes text."""
    frame = frame.reset_index([name for name in frame.index.names if name is not None and name not in frame.columns])
    if frame.columns.has_duplicates:
        raise UsageError(f"A frame has two columns called {frame.columns[frame.columns.duplicated()][0]}. Remove one.")
    mixed = [name for name, dtype in frame.dtypes.items() if dtype == "object"]
    return pl.from_pandas(frame.astype(dict.fromkeys(mixed, "string")).rename(columns=str))
