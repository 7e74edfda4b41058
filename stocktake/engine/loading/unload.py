"""Withdrawing files' records."""

from collections.abc import Sequence
from pathlib import Path

from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import UnloadOutcome
from stocktake.contract.tables import tables
from stocktake.contract.wording import listed
from stocktake.engine.loading.merge import Merger
from stocktake.engine.loading.paths import meanings_of
from stocktake.engine.loading.undo import Change
from stocktake.engine.store.database import Database


def unload(database: Database, project_folder: Path, paths: Sequence[Path]) -> UnloadOutcome:
    loaded = [file for (file,) in database.rows("select distinct file from meta.files where is_current order by all")]
    files = sorted({file for path in paths for file in _loaded_under(path, loaded, project_folder)})
    notes, lenders = [], _lender_notes(database, files)
    change = Change(database, "unload")
    query = "select distinct table_name from meta.files where file in (select unnest(?)) order by all"
    for table in (tables()[name] for (name,) in database.rows(query, files)):
        change.will_alter(table)
        merger = Merger(database, table)
        merger.open()
        if merger.withdraw(files, whole=True, reason="unloaded"):
            notes += merger.restore("duplicate") + merger.restore("replaced") + merger.archive_withdrawn("unloaded")
    database.execute("update meta.files set is_current = false where file in (select unnest(?))", files)
    change.keep(files)
    return UnloadOutcome(files, [*(f"{file}: unloaded" for file in files), *notes, *lenders])


def _lender_notes(database: Database, files: Sequence[str]) -> list[str]:
    """Return notes on files that had no records to withdraw, but lent dates or weights to others of their set."""
    return [
        f"{file}: had no records of its own. Those that it was read with stay: {listed(others)}"
        for file, others in database.rows(
            """
            with versions as (
                select file, format, parse_dirpath(file, 'forward_slash') as folder, sum(row_count) as records,
                    file in (select unnest(?::varchar[])) as is_leaving
                from meta.files where is_current group by file, format
            )
            select lender.file, list(other.file order by other.file)
            from versions as lender inner join versions as other using (format, folder)
            where lender.is_leaving and lender.records = 0 and not other.is_leaving and other.records > 0
            group by all order by all
            """,
            files,
        )
    ]


def _loaded_under(path: Path, loaded: Sequence[str], project_folder: Path) -> list[str]:
    """Return the loaded files that are at or under a path, which need not exist any more."""
    for meaning in meanings_of(path, project_folder):
        if found := [file for file in loaded if (project_folder / file).is_relative_to(meaning)]:
            return found
    raise UsageError(f"{path} is not loaded. Name a file, or a folder, of these: {listed(loaded, 20) or 'none'}.")
