"""Accepting warnings with a reason, and taking that back."""

import getpass
from collections.abc import Sequence

import polars as pl

from stocktake.contract.errors import UsageError
from stocktake.contract.wording import listed, quoted
from stocktake.engine.checks.findings import apply_acceptances
from stocktake.engine.store.database import Database, utc_now

_NAMED = "finding_id in (select unnest(?::varchar[]))"
_AS_FOUND = "finding_id, check_name, table_name, file, sheet, row_number, column_name, value, message"


def accept(database: Database, finding_ids: Sequence[str], check_name: str | None, reason: str) -> pl.DataFrame:
    """Accept the findings named, and the open warnings of one check. Returns their acceptances."""
    if not reason.strip():
        raise UsageError("The reason is empty. Say why the records are right, for those who will read it later.")
    if not finding_ids and not check_name:
        raise UsageError("accept needs the id of a warning, or --check NAME. `stocktake check` shows the ids.")
    ids = [*_warnings_named(database, finding_ids), *(_warnings_of(database, check_name) if check_name else [])]
    _end(database, ids)
    database.execute(
        f"insert into meta.acceptances select {_AS_FOUND}, ?, ?, ?, null from qc.findings where {_NAMED}",
        *(reason.strip(), _login_name(), utc_now(), ids),
    )
    apply_acceptances(database)
    return acceptances(database).filter(pl.col("finding_id").is_in(ids))


def reopen(database: Database, finding_ids: Sequence[str]) -> pl.DataFrame:
    """End acceptances, and return them."""
    if not finding_ids:
        raise UsageError("reopen needs the id of a warning. `stocktake accepted` shows the ids.")
    ids = [_typed(finding_id) for finding_id in finding_ids]
    ended = acceptances(database).filter(pl.col("finding_id").is_in(ids))
    if unknown := [finding_id for finding_id in ids if finding_id not in ended["finding_id"]]:
        raise UsageError(f"{quoted(unknown[0])} is not an accepted warning. `stocktake accepted` shows the ids.")
    _end(database, ids)
    apply_acceptances(database)
    return ended


def acceptances(database: Database) -> pl.DataFrame:
    """Return the accepted warnings. `is_found` is false for one that the checks no longer find."""
    return database.frame(
        f"""
        with given as (from meta.acceptances where ended_at is null),
        places as (
            select {_AS_FOUND}, true as is_found from qc.findings semi join given using (finding_id)
            union all select {_AS_FOUND}, false from given anti join qc.findings using (finding_id)
        )
        select places.*, reason, accepted_by, accepted_at
        from places inner join given using (finding_id)
        order by accepted_at, places.file, places.row_number, finding_id
        """
    )


def _warnings_named(database: Database, finding_ids: Sequence[str]) -> list[str]:
    ids = [_typed(finding_id) for finding_id in finding_ids]
    severities = dict(database.rows(f"select finding_id, severity from qc.findings where {_NAMED}", ids))
    for finding_id in ids:
        if finding_id not in severities:
            raise UsageError(
                f"{quoted(finding_id)} is not a finding; its record may have changed. `stocktake check` shows the ids."
            )
        if severities[finding_id] == "error":
            raise UsageError(
                f"{finding_id} is an error, and only a warning can be accepted: an estimate would be wrong with it. "
                "Correct the record, or unload its file."
            )
    return ids


def _warnings_of(database: Database, check_name: str) -> list[str]:
    open_ids: dict[str, list[str]] = dict(
        database.rows(
            "select check_name, list(finding_id) from qc.findings where severity = 'warning' "
            "and accepted_reason is null and finding_id is not null group by all order by all"
        )
    )
    if check_name not in open_ids:
        raise UsageError(
            f"--check: {quoted(check_name)} has no open warning. Those that have: {listed(list(open_ids)) or 'none'}."
        )
    return open_ids[check_name]


def _end(database: Database, ids: Sequence[str]) -> None:
    database.execute(f"update meta.acceptances set ended_at = ? where ended_at is null and {_NAMED}", utc_now(), ids)


def _typed(finding_id: str) -> str:
    """Return an id without the brackets in which it is shown, since people copy those too."""
    return finding_id.strip(" []").lower()


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "unknown"
