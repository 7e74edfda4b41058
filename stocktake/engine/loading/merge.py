"""Putting records into `raw` so that none is counted twice, and none that leaves it is lost.

A record that another file already holds, or that --replace displaces, waits in `meta.superseded_*`. It takes its
place in `raw` again if the record that stood there is withdrawn.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from stocktake.contract.tables import Table, same_sql
from stocktake.contract.wording import counted, listed, place, quoted
from stocktake.engine.store.database import Database, utc_now
from stocktake.reading.cells.sheet import PROBLEM_LIMIT, Problem
from stocktake.reading.tables.keys import key_text


@dataclass(frozen=True)
class Merger:
    """Merges new records into one table. They wait in the temporary table `staged`, which has the columns of `raw`."""

    database: Database
    table: Table

    @property
    def staged(self) -> str:
        return f"staged_{self.table.name}"

    def open(self) -> None:
        self.database.execute(f"create or replace temp table {self.staged} as from {self.table.raw} limit 0")

    def stage(self, records: pl.DataFrame, file: str, file_id: int) -> None:
        with self.database.holding("records", records):
            self.database.execute(
                f"insert into {self.staged} by name select *, ? as file, ? as file_id from records", file, file_id
            )

    def withdraw(
        self,
        files: Sequence[str],
        whole: bool,
        reason: str,
        version_ids: Sequence[int] = (),
        periods: Sequence[list[str]] = (),
    ) -> int:
        """Take out these files' records: all, or those in the surveys and years that each file now holds.

        The records of the given versions go in any case, and so do those of `periods`, each after its file's name.
        """
        database, table = self.database, self.table
        is_withdrawn = "file in (select unnest($1::varchar[]))"
        if not whole:
            period = f"list_prepend(file, {table.reload_sql})"
            columns = ", ".join(key if key in table.columns else "date" for key in table.reload_by)
            held = f"select distinct file, {columns} from {self.staged}"
            database.execute(f"create or replace temp table now_held as select {period} from ({held})")
            database.execute("insert into now_held select unnest(?::varchar[][])", list(periods))
            is_outdated = f"list_contains({list(version_ids)}::integer[], file_id)"
            is_withdrawn += f" and ({period} in (from now_held) or {is_outdated})"
        database.execute(
            f"create or replace temp table leaving as from {table.raw} as records where {is_withdrawn}", files
        )
        database.execute(f"delete from {table.raw} as records where {is_withdrawn}", files)
        database.execute(
            f"update {table.superseded} as records set reason = $2 "
            f"where reason in ('duplicate', 'replaced') and {is_withdrawn}",
            files,
            reason,
        )
        withdrawn: int = database.value("select count(*) from leaving")
        return withdrawn

    def restore(self, reason: str) -> list[str]:
        """Bring back the waiting records whose key is free, the latest to be set aside first."""
        database, table = self.database, self.table
        if not database.value(f"select exists (from {table.superseded} where reason = ?)", reason):
            return []
        database.execute(
            f"""
            create or replace temp table restored as
            select rowid as position, * from {table.superseded} as waiting
            where reason = ? and not exists (from {table.raw} as held where {same_sql(table.key, "held", "waiting")})
            qualify rank() over (partition by {", ".join(table.key)} order by superseded_at desc, file_id) = 1
            """,
            reason,
        )
        database.execute(
            f"insert into {table.raw} by name select * exclude (position, reason, superseded_at) from restored"
        )
        database.execute(f"delete from {table.superseded} where rowid in (select position from restored)")
        return [
            f"{file}: {counted(count, 'record')} of {table.name} in use again, now that no other file has them"
            for file, count in database.rows(
                f"select file, count(*) from restored anti join {self.staged} as staged "
                f"on {same_sql(table.key, 'restored', 'staged')} group by all order by all"
            )
        ]

    def compare(self, replace: bool) -> list[tuple[str, str | None, Problem]]:
        """Find each staged key's rivals, in `raw` and in this load, and return the conflicts by file and sheet."""
        table, key = self.table, ", ".join(self.table.key)
        may_meet = f"select exists (from {table.raw}) or (select min(file_id) < max(file_id) from {self.staged})"
        offered = self.staged if self.database.value(may_meet) else f"(from {self.staged} limit 0)"
        self.database.execute(
            f"""
            create or replace temp table rivals as
            with offered as ({self._digests(offered)}),
            held as ({self._digests(f"{table.raw} as r semi join offered on {same_sql(table.key, 'r', 'offered')}")}),
            first_offered as (from offered qualify file_id = min(file_id) over (partition by {key})),
            others as (select *, true as is_held from held union all select *, false from first_offered)
            select
                offered.*, is_held, others.file_id as rival_id, others.row_number as rival_row,
                offered.digest = others.digest as is_equal
            from offered
            inner join others on {same_sql(table.key, "offered", "others")} and offered.file_id != others.file_id
            """
        )
        # --replace cannot choose between two files of the same load.
        yields = "true" if replace else "rival_id in (select file_id from meta.files where is_implied)"
        refused = f"from rivals where not is_equal and not (is_held and {yields})"
        shown = self.database.frame(f"{refused} order by file_id, row_number limit {PROBLEM_LIMIT}").to_dicts()
        unlisted = self.database.value(f"select count(*) {refused}") - len(shown)
        return [
            (
                *self._file_and_sheet(row["file_id"]),
                Problem(self._conflict(row), row["row_number"], occurrences=1 + (unlisted if row is shown[-1] else 0)),
            )
            for row in shown
        ]

    def add(self) -> list[str]:
        """Move the staged records into `raw`, once `compare` has found nothing to refuse."""
        database, table = self.database, self.table
        if not database.value("select count(*) from rivals"):
            database.execute(f"insert into {table.raw} from {self.staged}")
            return []
        matches = same_sql(table.key, "records", "rivals")
        is_displaced = f"exists (from rivals where not is_equal and {matches})"
        is_duplicate = f"exists (from rivals where is_equal and records.file_id = rivals.file_id and {matches})"
        notes = [
            f"{file}: {counted(count, 'record')} of {table.name} {what}"
            for relation, condition, what in [
                (table.raw, is_displaced, "replaced"),
                (self.staged, is_duplicate, "already loaded from another file, and not counted twice"),
            ]
            for file, count in database.rows(
                f"select file, count(*) from {relation} as records where {condition} group by all order by all"
            )
        ]
        database.execute(
            f"update {table.superseded} as records set reason = 'replaced' "
            f"where reason = 'duplicate' and {is_displaced}"
        )
        self._set_aside(f"{table.raw} as records where {is_displaced}", "replaced")
        database.execute(f"delete from {table.raw} as records where {is_displaced}")
        self._set_aside(f"{self.staged} as records where {is_duplicate}", "duplicate")
        database.execute(f"insert into {table.raw} from {self.staged} as records where not {is_duplicate}")
        return notes

    def archive_withdrawn(self, reason: str) -> list[str]:
        """Keep what `withdraw` took out and no file has brought again unchanged, and say what has no successor."""
        if not self.database.value("select count(*) from leaving"):
            return []
        self.database.execute(
            f"""
            create or replace temp table lost as
            from ({self._digests("leaving")}) as gone
            anti join ({self._digests(self.staged)}) as brought
                on {same_sql([*self.table.key, "digest"], "gone", "brought")}
            """
        )
        self._set_aside(f"leaving semi join lost on {same_sql(self.table.key, 'leaving', 'lost')}", reason)
        gone = f"leaving anti join {self.table.raw} as held on {same_sql(self.table.key, 'leaving', 'held')}"
        return [f"{file}: {records} withdrawn" for file, records in self._tally(gone)]

    def kept_notes(self, files: Sequence[str]) -> list[str]:
        earlier = "select file_id from meta.files where not is_current and file in (select unnest(?::varchar[]))"
        return [
            f"{file}: kept {records}, which it no longer holds; --replace withdraws them"
            for file, records in self._tally(f"{self.table.raw} where file_id in ({earlier})", files)
        ]

    def _tally(self, relation: str, *parameters: object) -> list[tuple[str, str]]:
        """Say for each file how many records there are, and of which surveys and years."""
        periods = f"list(distinct trim(array_to_string({self.table.reload_sql}, ' ')))"
        rows = self.database.rows(
            f"select file, count(*), {periods} from {relation} group by all order by all", *parameters
        )
        return [
            (file, f"{counted(count, 'record')} of {self.table.name} for {listed(sorted(periods))}")
            for file, count, periods in rows
        ]

    def _digests(self, relation: str) -> str:
        return (
            f"select {', '.join(self.table.key)}, file_id, min(row_number) as row_number, "
            f"{self.table.digest_sql} as digest from {relation} group by all"
        )

    def _set_aside(self, relation: str, reason: str) -> None:
        self.database.execute(
            f"insert into {self.table.superseded} by name select *, ? as reason, ? as superseded_at from {relation}",
            *(reason, utc_now()),
        )

    def _file_and_sheet(self, file_id: int) -> tuple[str, str | None]:
        file, sheet = self.database.rows("select file, sheet from meta.files where file_id = ?", file_id)[0]
        return file, sheet

    def _conflict(self, row: dict[str, Any]) -> str:
        database, table = self.database, self.table
        where = place(*self._file_and_sheet(row["rival_id"]), row["rival_row"])
        difference = "other rows"
        if not table.rows_share_key:
            record = f"select {', '.join(table.columns)} from {{}} where file_id = ? and row_number = ?"
            here = database.rows(record.format(self.staged), row["file_id"], row["row_number"])[0]
            rival_table = table.raw if row["is_held"] else self.staged
            there = database.rows(record.format(rival_table), row["rival_id"], row["rival_row"])[0]
            difference = listed(
                [
                    f"{column} {_shown(theirs)} instead of {_shown(ours)}"
                    for column, ours, theirs in zip(table.columns, here, there, strict=True)
                    if ours != theirs
                ]
            )
        remedy = "Put all these rows in one file" if table.rows_share_key else "Correct one of the files"
        overrule = "overrule the other with --replace, which also withdraws all that this file no longer holds"
        other_remedy = overrule if row["is_held"] else "load only one of them"
        key = key_text({column: row[column] for column in table.key})
        return f"{key} is also in {where}, with {difference}. {remedy}, or {other_remedy}."


def _shown(value: object) -> str:
    if value is None:
        return "empty"
    return quoted(f"{value:.15g}" if isinstance(value, float) else value)
