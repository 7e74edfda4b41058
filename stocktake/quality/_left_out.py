"""Files of the inbox that were not loaded: their findings, and the groups that must wait for them."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from stocktake.quality._findings import apply_acceptances, finding_id_sql
from stocktake.quality._mentions import words_in, words_of
from stocktake.store._database import Database
from stocktake.store._tables import tables

LEFT_OUT = "inbox"
WAITS_FOR_FILE = "waits_for_file"
_SKIPPED = "file_skipped"
_ARRIVING = "is still being written, and has not been read. If its copy has stopped, copy it again or remove it."


def record_left_out(
    database: Database, project_folder: Path, faults: Mapping[str, str], arriving: list[str], skipped: Mapping[str, str]
) -> None:
    """These take the place of the earlier ones. `faults` and `skipped` have the message for each file."""
    found = [("error", "file_left_out", file, message) for file, message in faults.items()]
    found += [("warning", "file_still_arriving", file, _ARRIVING) for file in arriving]
    found += [("warning", _SKIPPED, file, message) for file, message in skipped.items()]
    earlier = {file for (file,) in database.rows("select file from qc.findings where subject = ?", LEFT_OUT)}
    _forget(database, earlier, frees_groups=bool(earlier - {*faults, *arriving, *skipped}))
    for severity, check_name, file, message in found:
        database.execute(
            f"""
            insert into qc.findings (severity, check_name, file, message, value, table_name, subject, finding_id)
            values ($1, $2, $3, $4, $5, $6, $6, {finding_id_sql("$2", "$3", "$4", "$5")})
            """,
            *(severity, check_name, file, message, _sha256(project_folder / file), LEFT_OUT),
        )
    apply_acceptances(database)


def forget_mended_files(database: Database, project_folder: Path) -> bool:
    """Drop the findings on files that have since been removed or loaded, and say whether there were any."""
    loaded = set(database.rows("select file, sha256 from meta.files where is_current"))
    mended = [
        file
        for (file,) in database.rows("select file from qc.findings where subject = ?", LEFT_OUT)
        if _is_gone(project_folder / file) or (file, _sha256(project_folder / file)) in loaded
    ]
    if mended:
        _forget(database, mended, frees_groups=True)
    return bool(mended)


def waiting_groups(
    database: Database, project_folder: Path, tables_read: Collection[str], keys: Sequence[tuple[str, ...]]
) -> dict[tuple[str, ...], str]:
    """The groups whose keys all appear in a file that is left out, each with its message.

    Without half its catches a survey still gives a total, as if those tows had caught nothing.
    """
    waiting: dict[tuple[str, ...], str] = {}
    left_out = "select file from qc.findings where subject = ? and check_name != ? and accepted_reason is null"
    for (file,) in sorted(database.rows(left_out, LEFT_OUT, _SKIPPED)) if keys else []:
        named = [name for name in tables() if Path(file).name.lower().startswith(name)]
        if not named or any(name in tables_read for name in named):
            words = words_in(project_folder / file)
            message = f"may have records in {file}, which is left out. Mend or remove that file, and refresh again."
            waiting = {key: message for key in keys if words_of(" ".join(key)) <= words} | waiting
    return waiting


def _forget(database: Database, files: Collection[str], frees_groups: bool) -> None:
    database.execute(
        "delete from qc.findings "
        "where (subject = ? and file in (select unnest(?::varchar[]))) or (check_name = ? and ?)",
        *(LEFT_OUT, list(files), WAITS_FOR_FILE, frees_groups),
    )


def _is_gone(path: Path) -> bool:
    try:
        path.lstat()
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


def _sha256(path: Path) -> str:
    """Empty where it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
