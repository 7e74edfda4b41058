"""What a reader left out, replaced or assumed. Each becomes a warning, and flags the results that it touches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import polars as pl

from stocktake.store._database import Database
from stocktake.store._tables import Table

# Their meanings are in meta.flags.
Flag = Literal["records_left_out", "values_assumed"]


@dataclass(frozen=True)
class Caveat:
    check_name: str
    message: str
    flag: Flag | None = None  # None where no result depends on it.
    row_numbers: Sequence[int] = ()  # The rows that it concerns, in rising order. Empty for the whole file.
    column: str | None = None


class Batch(NamedTuple):
    """Records of one table from one version of a file."""

    table: Table
    file_id: int
    records: pl.DataFrame


def store_caveat(database: Database, file_id: int, caveat: Caveat, touched: Sequence[Batch]) -> None:
    caveat_id = database.value("select coalesce(max(caveat_id), 0) + 1 from meta.caveats")
    database.execute(
        "insert into meta.caveats values (?, ?, ?, ?, ?, ?, ?)",
        *(caveat_id, file_id, caveat.check_name, min(caveat.row_numbers, default=None)),
        *(caveat.column, caveat.message, caveat.flag),
    )
    for table, records_file_id, records in touched if caveat.flag else []:
        with database.holding("touched", records.select(table.scope).unique()):
            database.execute(
                f"insert into meta.caveat_scopes select ?, ?, {table.scope_sql}, ? from touched order by all",
                *(caveat_id, table.name, records_file_id),
            )
