"""The steps of the nightly checks and of the seasonal refresh, which the commands and the flows both take."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stocktake.contract.errors import StocktakeError
from stocktake.contract.outcomes import EstimateOutcome, InboxOutcome, NightOutcome, RefreshOutcome
from stocktake.contract.registry import domains
from stocktake.contract.summaries import night_line, refresh_line
from stocktake.engine.checks.acceptance import acceptances
from stocktake.engine.checks.check import check
from stocktake.engine.checks.nights import Changes, changes, record_night
from stocktake.engine.inbox.arrivals import arrivals
from stocktake.engine.inbox.load import InboxLoad
from stocktake.engine.schedule_settings import ScheduleSettings
from stocktake.engine.status import status
from stocktake.engine.workspace import Workspace
from stocktake.report.page import write_report
from stocktake.service.cluster import Watch, job_runner
from stocktake.service.quality_page import write_quality_page
from stocktake.service.webhook import notify

NIGHTLY = "nightly checks"
REFRESH = "seasonal refresh"
# A refresh has no next night on which to catch up, so it waits longer for a file that is being copied.
_SETTLE_WAITS = {NIGHTLY: 3, REFRESH: 60}


def nightly(work: Workspace) -> NightOutcome:
    with telling_failure(work, NIGHTLY):
        loaded = load_inbox(work, NIGHTLY)
        night = check_night(work)
        return NightOutcome(loaded, night.check, night.new, night.gone, write_quality_report(work))


def refresh(work: Workspace) -> RefreshOutcome:
    with telling_failure(work, REFRESH):
        loaded = load_inbox(work, REFRESH)
        estimated = publish(work)
        return RefreshOutcome(loaded, estimated, write_report(work), write_quality_report(work))


def load_inbox(work: Workspace, job: str) -> InboxOutcome:
    work.require_inbox_or_warehouse()
    settle_seconds = work.settings().of(ScheduleSettings).settle_seconds
    found = arrivals(work.path / "inbox", settle_seconds, _SETTLE_WAITS[job], work.say)
    with work.write() as (draft, settings):
        draft.changed = True
        return InboxLoad(draft, work.path, found, work.say, settings.sources).run()


def check_night(work: Workspace) -> Changes:
    with work.write() as (draft, _):
        draft.changed = True
        check(draft.database, work.path, work.say, in_full=True)
        record_night(draft.database)
        night = changes(draft.database)
    if night.new.errors:
        notify(work.path, NIGHTLY, "new_errors", night_line(night.check, night.new, night.gone), work.say)
    return night


def publish(work: Workspace, watch: Watch | None = None) -> EstimateOutcome:
    """Estimate what has changed, on the Dask cluster if the settings name one."""
    with (
        job_runner(work.settings().of(ScheduleSettings).dask_scheduler, watch) as run_jobs,
        work.write() as (draft, settings),
    ):
        outcome = work.estimate(draft, settings, domains(), run_jobs=run_jobs)
    # Old errors too: now they have cost a season's results.
    if outcome.check.errors:
        notify(work.path, REFRESH, "errors", refresh_line(outcome), work.say)
    return outcome


def write_quality_report(work: Workspace) -> Path:
    work.say("Writing the quality report")
    with work.read() as (database, settings):
        state = status(database, work.path, domains(), settings)
        return write_quality_page(work.path, changes(database), acceptances(database), state)


@contextmanager
def telling_failure(work: Workspace, job: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = str(error) if isinstance(error, StocktakeError) else repr(error)
        notify(work.path, job, "failure", f"failed. {reason.partition(chr(10))[0][:300]}", work.say)
        raise
