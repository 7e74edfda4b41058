"""The findings on files as a whole: what their readers assumed, and files that are gone or must be read again."""

from collections.abc import Set
from pathlib import Path
from typing import Any

from stocktake.contract.tables import tables
from stocktake.contract.wording import counted, quoted
from stocktake.engine.checks.findings import finding_id_sql
from stocktake.engine.loading.paths import is_gone
from stocktake.engine.loading.sourcing import idle_sources, outdated_files, source_digest
from stocktake.engine.settings import FILE_NAME, read_settings
from stocktake.engine.store.database import Database
from stocktake.reading.tables.frames import FRAME_FORMAT

FILES = "files"
# check_name, table_name, file, sheet, row_number, column_name and message.
Finding = tuple[Any, ...]


def file_findings(database: Database, project_folder: Path) -> list[Finding]:
    counts = " union all ".join(
        f"select file_id, count(*) from {table.raw} group by all" for table in tables().values()
    )
    records: dict[int, int] = dict(database.rows(counts))
    earlier = _read_by_earlier_release(database, records.keys())
    on_sources = _on_sources(database, project_folder, records.keys())
    return _caveats(database, records.keys()) + earlier + _gone(database, project_folder, records) + on_sources


def _on_sources(database: Database, project_folder: Path, in_use: Set[int]) -> list[Finding]:
    sources, found = read_settings(project_folder).sources, []
    for file, what in outdated_files(database, project_folder, sources).items():
        message = f"was read before the last change to {what}, and its records may be outdated. Load it again."
        found.append(("source_changed", FILES, file, None, None, None, message))
    for file, stored in database.rows(
        "select distinct file, source_digest from meta.files "
        "where not is_current and file_id in (select unnest(?::integer[])) order by all",
        list(in_use),
    ):
        if stored and stored != source_digest(sources, file):
            message = (
                "still supplies years from an earlier version, which was read before its source changed. If the change "
                "applies to them too, put that version back under another name, and load it with --replace."
            )
            found.append(("source_changed", FILES, file, None, None, None, message))
    for source in idle_sources(database, sources):
        message = f"{source} matches no loaded file. If its files have come, check its pattern."
        found.append(("source_without_files", source.table or FILES, FILE_NAME, None, None, None, message))
    return found


def store_file_findings(database: Database, findings: list[Finding]) -> None:
    for finding in findings:
        database.execute(
            f"""
            insert into qc.findings (
                check_name, table_name, file, sheet, row_number, column_name, message, severity, found_by, finding_id
            )
            values ($1, $2, $3, $4, $5, $6, $7, 'warning', $8, {finding_id_sql("$1", "$3", "$4::varchar", "$7")})
            """,
            *(*finding, FILES),
        )


def _caveats(database: Database, in_use: Set[int]) -> list[Finding]:
    """Return the readers' caveats that still hold: their file is current, or their records are in use."""
    return database.rows(
        """
        with in_use as (select unnest(?::integer[]) as file_id)
        select distinct on (file, sheet, check_name, message)
            check_name, table_name, file, sheet, row_number, column_name, message
        from meta.caveats inner join meta.files using (file_id)
        where is_current or file_id in (from in_use)
            or caveat_id in (select caveat_id from meta.caveat_scopes semi join in_use using (file_id))
        order by file, sheet, check_name, message, file_id desc
        """,
        list(in_use),
    )


def _read_by_earlier_release(database: Database, in_use: Set[int]) -> list[Finding]:
    found = []
    for file, table_name, options, is_current in database.rows(
        "select file, min(table_name), arg_max(options, file_id), bool_and(is_current) from meta.earlier_files "
        "where file_id in (select unnest(?::integer[])) group by all order by all",
        list(in_use),
    ):
        command = " ".join(filter(None, ["stocktake load", quoted(file, len(file)), options]))
        remedy = "Put the file back" if is_current else "Put back each earlier version that still supplies records"
        message = (
            "was read by an earlier release, which did not keep class widths, merged cells and some codes, and it "
            f"could not be read again. {remedy}, and run `{command}`."
        )
        found.append(("read_by_earlier_release", table_name, file, None, None, None, message))
    return found


def _gone(database: Database, project_folder: Path, records: dict[int, int]) -> list[Finding]:
    found = []
    for file, table_name, file_ids in database.rows(
        "select file, min(table_name), list(file_id) from meta.files "
        "where file_id in (select unnest(?::integer[])) and format is distinct from ? group by all order by all",
        *(list(records), FRAME_FORMAT),
    ):
        if is_gone(project_folder, file):
            message = (
                f"no longer exists, but still supplies {counted(sum(records[each] for each in file_ids), 'record')}. "
                "If another file has taken its place, a corrected record may now count twice: "
                f"run `stocktake unload {quoted(file, len(file))}`. If its records are right, accept this warning."
            )
            found.append(("file_gone", table_name, file, None, None, None, message))
    return found
