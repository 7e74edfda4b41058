"""Keeping the readers' caveats in the warehouse, each with the sets of records that it touches."""

from collections.abc import Sequence

from stocktake.engine.store.database import Database
from stocktake.reading.cells.caveats import Batch, Caveat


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
