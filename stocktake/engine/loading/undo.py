"""Keeping what a load or an unload changes, and taking the last one back.

A record is known by its file_id and row_number, in `raw` and in `meta.superseded_*` alike. The records of one row of a
wide table share those, and are kept and put back together.
"""

import io
from collections.abc import Sequence

import polars as pl

from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import UndoOutcome
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import counted, listed
from stocktake.engine.store.database import Database, utc_now

CHANGES_KEPT = 10
_PLACE = "file_id, row_number, reason, superseded_at"


class Change:
    """A load or an unload while it is being made."""

    def __init__(self, database: Database, command: str) -> None:
        self._database, self._command = database, command
        self._last_file_id, self._current_ids = database.rows(
            "select coalesce(max(file_id), 0), coalesce(list(file_id) filter (where is_current), []) from meta.files"
        )[0]
        self._tables: list[Table] = []

    def will_alter(self, table: Table) -> None:
        self._database.execute(f"create or replace temp table before_{table.name} as {_all_records(table)}")
        self._tables.append(table)

    def keep(self, files: Sequence[str]) -> None:
        database = self._database
        change_id = database.value("select coalesce(max(change_id), 0) + 1 from meta.changes")
        database.execute(
            "insert into meta.changes values (?, ?, ?, ?, ?, ?)",
            *(change_id, self._command, list(files), utc_now(), self._last_file_id, self._current_ids),
        )
        for table in self._tables:
            moved = database.frame(
                f"""
                from before_{table.name} semi join (
                    select {_PLACE} from before_{table.name} except all select {_PLACE} from ({_all_records(table)})
                ) using (file_id, row_number)
                """
            )
            database.execute(f"drop table before_{table.name}")
            if moved.height:
                moved.write_parquet(packed := io.BytesIO())
                database.execute(
                    "insert into meta.change_records values (?, ?, ?)", change_id, table.name, packed.getvalue()
                )
        forget_changes(database, f"change_id <= {change_id - CHANGES_KEPT}")


def forget_changes(database: Database, condition: str = "true") -> None:
    for name in ("meta.changes", "meta.change_records"):
        database.execute(f"delete from {name} where {condition}")


def undo(database: Database) -> UndoOutcome:
    latest = database.frame("from meta.changes order by change_id desc limit 1").to_dicts()
    if not latest:
        raise UsageError(
            f"There is no load or unload to take back. Only the last {CHANGES_KEPT} are kept, and none from before "
            "an upgrade. `stocktake unload FILE` withdraws a file's records."
        )
    change = latest[0]
    moved = dict(
        database.rows("select table_name, records from meta.change_records where change_id = ?", change["change_id"])
    )
    notes = [
        f"Took back the {change['command']} of {listed(change['files'])}, made {change['made_at']:%Y-%m-%d %H:%M} UTC"
    ]
    for table in tables().values():
        withdrawn = _withdraw_later_files(database, table, change["last_file_id"])
        before = database.value(f"select count(*) from {table.raw}")
        if table.name in moved:
            _put_back(database, table, pl.read_parquet(io.BytesIO(moved[table.name])))
        restored = database.value(f"select count(*) from {table.raw}") - before
        if withdrawn or table.name in moved:
            notes.append(
                f"{table.name}: {counted(withdrawn + max(-restored, 0), 'record')} withdrawn, "
                f"and {max(restored, 0):,} in use again"
            )
    database.execute(
        "update meta.files set is_current = file_id in (select unnest(?::integer[]))", change["current_file_ids"]
    )
    forget_changes(database, f"change_id = {change['change_id']}")
    if change["command"] == "load" and any(file.startswith("inbox/") for file in change["files"]):
        notes.append("Correct or remove these files in the inbox, or the next run will load them again.")
    return UndoOutcome(change["command"], change["files"], notes)


def _all_records(table: Table) -> str:
    """Return SQL for the records in use and those set aside. Only the latter have a reason."""
    return f"from {table.superseded} union all by name from {table.raw}"


def _withdraw_later_files(database: Database, table: Table, last_file_id: int) -> int:
    is_later = f"file_id > {last_file_id}"
    count: int = database.value(f"select count(*) from {table.raw} where {is_later}")
    database.execute(f"update {table.superseded} set reason = 'undone' where {is_later}")
    database.execute(
        f"insert into {table.superseded} by name "
        f"select *, 'undone' as reason, ? as superseded_at from {table.raw} where {is_later}",
        utc_now(),
    )
    database.execute(f"delete from {table.raw} where {is_later}")
    return count


def _put_back(database: Database, table: Table, records: pl.DataFrame) -> None:
    with database.holding("moved", records):
        for relation in (table.raw, table.superseded):
            database.execute(
                f"delete from {relation} as now using moved "
                "where now.file_id = moved.file_id and now.row_number = moved.row_number"
            )
        database.execute(
            f"insert into {table.raw} by name select * exclude (reason, superseded_at) from moved where reason is null"
        )
        database.execute(f"insert into {table.superseded} by name from moved where reason is not null")
