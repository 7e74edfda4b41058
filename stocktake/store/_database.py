"""A DuckDB connection, with the few ways in which the rest of the package uses one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

if TYPE_CHECKING:
    import polars as pl

# Beyond this DuckDB works on disk. A run has two databases open, the warehouse and a scratch one.
MEMORY_LIMIT = "1200MB"


class Database:
    """Starts in memory. Files are attached, since `duckdb.connect` would hand back a cached, outdated snapshot."""

    def __init__(self, spill_folder: Path, threads: int | None = None) -> None:
        self.connection = duckdb.connect(
            config={
                "python_enable_replacements": False,
                "autoinstall_known_extensions": False,
                "temp_directory": str(spill_folder),
                "memory_limit": MEMORY_LIMIT,
                **({"threads": threads} if threads else {}),
            }
        )
        self.connection.execute("set enable_progress_bar = false")

    def execute(self, sql: str, *parameters: object) -> None:
        self.connection.execute(sql, parameters)

    def rows(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters).fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        return self.rows(sql, *parameters)[0][0]

    def frame(self, sql: str, *parameters: object) -> pl.DataFrame:
        frame: pl.DataFrame = self.connection.sql(sql, params=parameters).pl()
        return frame

    def frames(self, sql: str, rows_each: int) -> Iterator[pl.DataFrame]:
        """A large result in parts. No other query may run until the last has been read."""
        import polars as pl

        return map(pl.DataFrame, self.connection.sql(sql).to_arrow_reader(rows_each))

    @contextmanager
    def holding(self, name: str, frame: pl.DataFrame) -> Iterator[None]:
        """Let queries read a frame under a name."""
        self.connection.register(name, frame.to_arrow())
        try:
            yield
        finally:
            self.connection.unregister(name)

    def append(self, table: str, frame: pl.DataFrame) -> None:
        with self.holding("appended", frame):
            self.execute(f"insert into {table} by name from appended")

    def close(self) -> None:
        self.connection.close()


def literal(text: str) -> str:
    """Text for the statements that take no parameters: ATTACH and COMMENT."""
    return "'" + text.replace("'", "''") + "'"


def utc_now() -> datetime:
    """Without a time zone, which some clients need an extension to read."""
    return datetime.now(UTC).replace(tzinfo=None)
