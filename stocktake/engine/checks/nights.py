"""What each night found, so that the next can say what is new."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from stocktake.contract.outcomes import CheckOutcome
from stocktake.engine.checks.findings import FINDING_ORDER, check_outcome
from stocktake.engine.store.database import Database, utc_now

_OPEN = "(from qc.findings where accepted_reason is null)"


@dataclass(frozen=True)
class Changes:
    """The findings that changed since the night before the latest. So a refresh at dawn hides nothing of the night."""

    since: datetime | None  # None until there have been two nights.
    check: CheckOutcome
    new: CheckOutcome
    gone: pl.DataFrame
    first_seen: dict[str, datetime]  # By finding_id, for those that a night has reported.


def record_night(database: Database) -> None:
    night_id = database.value("select coalesce(max(night_id), 0) + 1 from meta.nights")
    database.execute("insert into meta.nights values (?, ?)", night_id, utc_now())
    database.execute(
        f"update meta.night_findings set gone_night_id = ? "
        f"where gone_night_id is null and finding_id not in (select finding_id from {_OPEN})",
        night_id,
    )
    database.execute(
        f"""
        insert into meta.night_findings by name
        select * exclude (scope, found_by, accepted_reason), ? as first_night_id from {_OPEN}
        where finding_id not in (select finding_id from meta.night_findings where gone_night_id is null)
        """,
        night_id,
    )


def changes(database: Database) -> Changes:
    latest = database.value("select coalesce(max(night_id), 0) from meta.nights")
    reported = database.frame(
        "select finding_id, first_night_id, checked_at from meta.night_findings "
        "inner join meta.nights on first_night_id = night_id where gone_night_id is null"
    )
    known = reported.filter(pl.col("first_night_id") < latest)
    check = check_outcome(database)
    new = check.findings.join(known, on="finding_id", how="anti", maintain_order="left")
    return Changes(
        since=database.value("select max(checked_at) from meta.nights where night_id < ?", latest),
        check=check,
        new=CheckOutcome(new, check.accepted.clear()),
        gone=database.frame(
            f"""
            select * exclude (first_night_id, gone_night_id) from meta.night_findings
            anti join {_OPEN} as still using (finding_id)
            where first_night_id < $1 and coalesce(gone_night_id, $1) = $1
            order by {FINDING_ORDER}
            """,
            latest,
        ),
        first_seen=dict(reported.select("finding_id", "checked_at").rows()),
    )
