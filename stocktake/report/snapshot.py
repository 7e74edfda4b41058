"""A copy in memory of the results that the report reads, so that each view is worked out only once."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl

from stocktake.engine.store.database import Database
from stocktake.engine.store.syntax import relations_in


class Snapshot:
    """Queries the warehouse itself until `is_worth_copying` is set. The same SQL gives the same rows either way."""

    def __init__(self, warehouse: Database, copy: Database) -> None:
        self.is_worth_copying = False
        self._warehouse, self._copy = warehouse, copy

    def query(self, sql: str, *parameters: object) -> pl.DataFrame:
        if not self.is_worth_copying:
            return self._warehouse.frame(sql, *parameters)
        try:
            return self._copy.frame(sql, *parameters)
        except duckdb.CatalogException:
            copied = {
                name for (name,) in self._copy.rows("select schema_name || '.' || table_name from duckdb_tables()")
            }
            for name in set(relations_in(sql)) - copied:
                with self._copy.holding("copied", self._warehouse.frame(f"from {name}")):
                    schema = name.partition(".")[0]
                    self._copy.execute(f"create schema if not exists {schema}; create table {name} as from copied")
            return self._copy.frame(sql, *parameters)


@contextmanager
def snapshot_of(warehouse: Database) -> Iterator[Snapshot]:
    with TemporaryDirectory() as spill, closing(Database(Path(spill), threads=1)) as copy:
        yield Snapshot(warehouse, copy)
