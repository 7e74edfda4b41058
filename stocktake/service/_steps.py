"""The steps of the nightly checks and of the seasonal refresh, which the commands and the flows both take."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from stocktake._domains import DOMAINS
from stocktake._errors import StocktakeError
from stocktake._outcomes import EstimateOutcome, InboxOutcome, NightOutcome, RefreshOutcome
from stocktake.estimate._jobs import RunJobs
from stocktake.estimate._status import status
from stocktake.quality._acceptance import acceptances
from stocktake.quality._checks import check
from stocktake.quality._nights import Changes, changes, record_night
from stocktake.service._arrivals import arrivals
from stocktake.service._cluster import without_prefect
from stocktake.service._inbox import InboxLoad
from stocktake.service._quality_page import write_quality_page
from stocktake.service._summaries import night_line, refresh_line
from stocktake.service._webhook import notify

if TYPE_CHECKING:
    from stocktake.project import Project

NIGHTLY = "nightly checks"
REFRESH = "seasonal refresh"
# A refresh has no next night on which to catch up, so it waits longer for a file that is being copied.
_SETTLE_WAITS = {NIGHTLY: 3, REFRESH: 60}


def nightly(project: Project) -> NightOutcome:
    with telling_failure(project, NIGHTLY):
        loaded = load_inbox(project, NIGHTLY)
        night = check_night(project)
        return NightOutcome(loaded, night.check, night.new, night.gone, write_quality_report(project))


def refresh(project: Project) -> RefreshOutcome:
    with telling_failure(project, REFRESH):
        loaded = load_inbox(project, REFRESH)
        estimated = publish(project, without_prefect)
        return RefreshOutcome(loaded, estimated, project.report(), write_quality_report(project))


def load_inbox(project: Project, job: str) -> InboxOutcome:
    project._require_inbox_or_warehouse()
    settle_seconds = project._settings().schedule.settle_seconds
    found = arrivals(project.path / "inbox", settle_seconds, _SETTLE_WAITS[job], project._say)
    with project._write() as (draft, _):
        draft.changed = True
        return InboxLoad(draft, project.path, found, project._say).run()


def check_night(project: Project) -> Changes:
    with project._write() as (draft, _):
        draft.changed = True
        check(draft.database, project.path, project._say)
        record_night(draft.database)
        night = changes(draft.database)
    if night.new.errors:
        notify(project.path, NIGHTLY, "new_errors", night_line(night.check, night.new, night.gone), project._say)
    return night


def publish(project: Project, job_runner: Callable[[str], AbstractContextManager[RunJobs]]) -> EstimateOutcome:
    """`job_runner` takes the address of the Dask scheduler, which is empty where there is none."""
    with job_runner(project._settings().schedule.dask_scheduler) as run_jobs, project._write() as (draft, settings):
        outcome = project._estimate(draft, settings, (), force=False, run_jobs=run_jobs)
    # Old errors too: now they have cost a season's results.
    if outcome.check.errors:
        notify(project.path, REFRESH, "errors", refresh_line(outcome), project._say)
    return outcome


def write_quality_report(project: Project) -> Path:
    project._say("Writing the quality report")
    with project._read_current() as (database, settings):
        state = status(database, project.path, DOMAINS, settings)
        return write_quality_page(project.path, changes(database), acceptances(database), state)


@contextmanager
def telling_failure(project: Project, job: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = str(error) if isinstance(error, StocktakeError) else repr(error)
        notify(project.path, job, "failure", f"failed. {reason.partition(chr(10))[0][:300]}", project._say)
        raise
