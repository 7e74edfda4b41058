"""Every night: load the inbox, run the checks, and say what is new."""

from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from stocktake.quality._nights import Changes
from stocktake.service import _steps
from stocktake.service._summaries import night_line, night_lines

from ._tasks import final_state, leave_summary, load_inbox, project_at, step, tell_end, write_quality_report


@step("Run the checks")
def run_checks(folder: str) -> Changes:
    night = _steps.check_night(project_at(folder))
    leave_summary("checks", night_lines(night.check, night.new, night.gone))
    return night


@flow(
    name="Nightly checks",
    persist_result=False,
    on_crashed=[tell_end(_steps.NIGHTLY, "crashed")],
    on_cancellation=[tell_end(_steps.NIGHTLY, "stopped before its end")],
)
def nightly_checks(folder: str) -> State[Any]:
    """Loads the inbox, runs every check and writes the quality report. Fails while the data has errors."""
    with _steps.telling_failure(project_at(folder), _steps.NIGHTLY):
        load_inbox(folder, _steps.NIGHTLY)
        night = run_checks(folder)
        write_quality_report(folder)
    return final_state(night.check, night_line(night.check, night.new, night.gone))
