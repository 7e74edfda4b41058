"""Putting each group's rows together."""

from collections.abc import Mapping
from typing import Any

import polars as pl

GROUP: dict[str, Any] = {"survey": pl.String, "year": pl.Int32, "series": pl.String}


class Rows:
    def __init__(self, schemas: Mapping[str, Mapping[str, Any]]) -> None:
        self._schemas = schemas
        self._frames: dict[str, list[pl.DataFrame]] = {name: [] for name in schemas}
        self._singles: dict[str, list[dict[str, object]]] = {name: [] for name in schemas}

    def add(self, table: str, key: Mapping[str, object], frame: pl.DataFrame | None = None, /, **values: Any) -> None:
        """Add one row, or add the rows of a frame with each value as a further column."""
        schema = self._schemas[table]
        if frame is None:
            self._singles[table].append({**key, **values})
            return
        columns = {name: pl.lit(value) for name, value in {**key, **values}.items()}
        self._frames[table].append(frame.with_columns(**columns).select(list(schema)).cast(pl.Schema(schema)))

    def tables(self) -> dict[str, pl.DataFrame]:
        return {
            name: pl.concat([pl.DataFrame(self._singles[name], schema=schema), *self._frames[name]])
            for name, schema in self._schemas.items()
        }
