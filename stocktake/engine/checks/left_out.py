"""The findings on files of the inbox that were not loaded."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path, PurePosixPath

from stocktake.contract.sources import Source
from stocktake.engine.checks.findings import apply_acceptances, finding_id_sql
from stocktake.engine.checks.inbox_files import files_within
from stocktake.engine.checks.possible_contents import PossibleRecords, possible_records, possible_records_in
from stocktake.engine.loading.paths import is_gone, stored_content
from stocktake.engine.loading.sourcing import outdated_files
from stocktake.engine.settings import read_settings
from stocktake.engine.store.database import Database
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.files import is_archive

LEFT_OUT = "inbox"
WAITS_FOR_FILE = "waits_for_file"
_FAULTY = "file_left_out"
_SKIPPED = "file_skipped"
_ARRIVING = "is still being written, and has not been read. If its copy has stopped, copy it again or remove it."


def record_left_out(
    database: Database,
    project_folder: Path,
    faults: Mapping[str, str],
    arriving: list[str],
    companions: Mapping[str, str],
    skipped: Mapping[str, str],
) -> None:
    """Replace the findings on files that were left out. Each mapping has the message for each file."""
    found = [("error", _FAULTY, file, message) for file, message in faults.items()]
    found += [("warning", "file_still_arriving", file, _ARRIVING) for file in arriving]
    found += [("warning", "file_waits_for_set", file, message) for file, message in companions.items()]
    found += [("warning", _SKIPPED, file, message) for file, message in skipped.items()]
    earlier = _findings(database).keys()
    _forget(database, earlier, frees_groups=bool(earlier - {*faults, *arriving, *companions, *skipped}))
    for severity, check_name, file, message in found:
        database.execute(
            f"""
            insert into qc.findings (severity, check_name, file, message, value, table_name, found_by, finding_id)
            values ($1, $2, $3, $4, $5, $6, $6, {finding_id_sql("$2", "$3", "$4", "$5")})
            """,
            *(severity, check_name, file, message, _sha256(project_folder, file), LEFT_OUT),
        )
    apply_acceptances(database)


def forget_mended_files(database: Database, project_folder: Path) -> bool:
    """Drop the findings on files that have since been removed or loaded, and say whether there were any."""
    if not (found := _findings(database)):
        return False
    gone = {file for file in found if is_gone(project_folder, file)}
    # A file can be at fault with the very bytes that are loaded, when its source or a lookup file has changed.
    sources = read_settings(project_folder).sources
    outdated = outdated_files(database, project_folder, sources, is_missing_a_change=True)
    loaded = {
        file
        for file in found.keys() - gone
        if _is_loaded(database, project_folder, file, sources)
        and not any(PurePosixPath(other).is_relative_to(file) for other in outdated)
    }
    # A member of a set can be at fault with the very bytes that are loaded, when another member has changed.
    unsettled = {PurePosixPath(file).parent for file in found.keys() - gone - loaded if found[file] != _SKIPPED}
    in_sets = {file for (file,) in database.rows("select file from meta.files where is_current and format is not null")}
    mended = gone | {file for file in loaded if file not in in_sets or PurePosixPath(file).parent not in unsettled}
    if mended:
        _forget(database, mended, frees_groups=True)
    return bool(mended)


def awaited_files(database: Database, project_folder: Path) -> dict[str, list[PossibleRecords]]:
    """Return the records that each file left out may hold. To accept its warning does not end the wait."""
    awaited = {file: check_name for file, check_name in _findings(database).items() if check_name != _SKIPPED}
    sources = read_settings(project_folder).sources if awaited else []
    return {
        file: possible_records(database, project_folder / file, file, check_name == _FAULTY, sources)
        for file, check_name in awaited.items()
    }


def _findings(database: Database) -> dict[str, str]:
    query = "select file, check_name from qc.findings where found_by = ? order by severity, check_name, file"
    return dict(database.rows(query, LEFT_OUT))


def _forget(database: Database, files: Collection[str], frees_groups: bool) -> None:
    database.execute(
        "delete from qc.findings "
        "where (found_by = ? and file in (select unnest(?::varchar[]))) or (check_name = ? and ?)",
        *(LEFT_OUT, list(files), WAITS_FOR_FILE, frees_groups),
    )


def _is_loaded(database: Database, project_folder: Path, file: str, sources: Sequence[Source]) -> bool:
    """Say whether a file is loaded. An archive counts as loaded when all the input files in it are."""
    loaded = set(
        database.rows(
            "from (select file, sha256 from meta.files where is_current union "
            "select unnest(map_keys(lookups)), unnest(map_values(lookups)) from meta.files where is_current) "
            "where starts_with(file, ?)",
            file,
        )
    )
    if not loaded or not is_archive(file):
        return bool(loaded) and (file, _sha256(project_folder, file)) in loaded
    return not any(
        possible_records_in(database, member, False, sources)
        for member in files_within(project_folder / file, file)
        if (member.name, member.sha256) not in loaded
    )


def _sha256(project_folder: Path, file: str) -> str:
    """Return the digest of a file, a member of an archive, or a folder. It is empty if they cannot be read."""
    path = project_folder / file
    try:
        if path.is_dir():
            inside = sorted(entry.relative_to(path) for entry in path.rglob("[!.]*") if entry.is_file())
            return hashlib.sha256(repr([(str(name), _sha256(path, str(name))) for name in inside]).encode()).hexdigest()
        return hashlib.sha256(stored_content(project_folder, file)).hexdigest()
    except (OSError, UnreadableError, KeyError):
        return ""
