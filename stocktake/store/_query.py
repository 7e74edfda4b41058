"""A user's own query."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import duckdb

from stocktake._errors import UsageError
from stocktake.store._database import Database

if TYPE_CHECKING:
    import polars as pl

_NOT_IN_POLARS = re.compile(r"\b(INTERVAL|UNION|BIT|BIGNUM|VARIANT|GEOMETRY|TIME WITH)\b")


def run_query(database: Database, query: str, parameters: tuple[object, ...]) -> pl.DataFrame:
    try:
        statements = database.connection.extract_statements(query)
        # A read-only connection alone would still let COPY write over the warehouse. MULTI is how PIVOT is parsed.
        if len(statements) != 1 or statements[0].type.name not in ("SELECT", "MULTI"):
            raise UsageError("sql takes one query that only reads, such as SELECT. To change records, load a file.")
        result = database.connection.sql(query, params=parameters)
        columns = [
            f"#{position}::varchar" if _NOT_IN_POLARS.search(str(kind)) else f"#{position}"
            for position, kind in enumerate(result.types, start=1)
        ]
        names = ['"' + name.replace('"', '""') + '"' for name in result.columns]
        frame: pl.DataFrame = result.select(", ".join(map(" as ".join, zip(columns, names, strict=True)))).pl()
        return frame
    except duckdb.Error as error:
        raise UsageError(f'{error}\n`stocktake sql "show all tables"` lists the tables and views.') from None
