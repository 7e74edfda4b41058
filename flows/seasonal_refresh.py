"""Every season: estimate what has changed, publish it, and write the reports."""

from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from stocktake._outcomes import EstimateOutcome
from stocktake.service import _steps
from stocktake.service._summaries import refresh_line, refresh_lines

from ._dask import through_prefect
from ._tasks import final_state, leave_summary, load_inbox, project_at, step, tell_end, write_quality_report


@step("Check, estimate and publish")
def publish(folder: str) -> EstimateOutcome:
    outcome = _steps.publish(project_at(folder), through_prefect)
    leave_summary("estimates", refresh_lines(outcome))
    return outcome


@step("Write the report")
def write_report(folder: str) -> None:
    leave_summary("report", [f"Report: {project_at(folder).report()}"])


@flow(
    name="Seasonal refresh",
    persist_result=False,
    on_crashed=[tell_end(_steps.REFRESH, "crashed")],
    on_cancellation=[tell_end(_steps.REFRESH, "stopped before its end")],
)
def seasonal_refresh(folder: str) -> State[Any]:
    """Publishes the groups that have changed. Fails if the data has errors, once the sound groups are published."""
    with _steps.telling_failure(project_at(folder), _steps.REFRESH):
        load_inbox(folder, _steps.REFRESH)
        outcome = publish(folder)
        write_report(folder)
        write_quality_report(folder)
    return final_state(outcome.check, refresh_line(outcome))
