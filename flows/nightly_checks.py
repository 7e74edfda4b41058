"""Every night: load the inbox, run the checks, and say what is new."""

from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from stocktake.contract.summaries import night_line, night_lines
from stocktake.engine.checks.nights import Changes
from stocktake.service import steps

from .tasks import final_state, leave_summary, load_inbox, step, tell_end, workspace_at, write_quality_report


@step("Run the checks")
def run_checks(folder: str) -> Changes:
    night = steps.check_night(workspace_at(folder))
    leave_summary("checks", night_lines(night.check, night.new, night.gone))
    return night


@flow(
    name="Nightly checks",
    persist_result=False,
    on_crashed=[tell_end(steps.NIGHTLY, "crashed")],
    on_cancellation=[tell_end(steps.NIGHTLY, "stopped before its end")],
)
def nightly_checks(folder: str) -> State[Any]:
    """Load the inbox, run every check and write the quality report. Fail while the data has errors."""
    with steps.telling_failure(workspace_at(folder), steps.NIGHTLY):
        load_inbox(folder, steps.NIGHTLY)
        night = run_checks(folder)
        write_quality_report(folder)
    return final_state(night.check, night_line(night.check, night.new, night.gone))
