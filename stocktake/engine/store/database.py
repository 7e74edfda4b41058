"""A DuckDB connection, with the few ways in which the rest of the package uses one."""

from __future__ import annotations

import threading
from collections.abc import Container, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import duckdb

if TYPE_CHECKING:
    import polars as pl

# Beyond this DuckDB works on disk. A run has the warehouse open, and a scratch database for each running batch.
MEMORY_LIMIT = "1200MB"
# Each open database, with the thread that opened it.
_OPEN: WeakKeyDictionary[Database, int] = WeakKeyDictionary()
_OPEN_LOCK = threading.Lock()


class Database:
    """A connection that starts in memory. Files are attached, as `duckdb.connect` could return an outdated snapshot."""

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
        with _OPEN_LOCK:
            _OPEN[self] = threading.get_ident()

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
        """Yield a large result in parts. No other query may run until the last has been read."""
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
        with _OPEN_LOCK:
            _OPEN.pop(self, None)
        self.connection.close()


def interrupt_queries(threads: Container[int]) -> None:
    """Stop the queries of these threads. Ctrl-C itself reaches only the query of the main thread."""
    with _OPEN_LOCK:
        for database, thread in _OPEN.items():
            if thread in threads:
                database.connection.interrupt()


def utc_now() -> datetime:
    """Return the time in UTC. It has no time zone, which some clients need an extension to read."""
    return datetime.now(UTC).replace(tzinfo=None)
