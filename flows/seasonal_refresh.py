"""Every season: estimate what has changed, publish it, and write the reports."""

from collections.abc import Callable
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from stocktake.contract.outcomes import EstimateOutcome
from stocktake.contract.summaries import refresh_line, refresh_lines
from stocktake.engine.jobs import Result
from stocktake.report import page
from stocktake.service import steps

from .tasks import final_state, leave_summary, load_inbox, step, tell_end, workspace_at, write_quality_report


@task(name="Estimate a batch", task_run_name="Estimate {name}", cache_policy=NO_CACHE, persist_result=False)
def estimate_batch(name: str, wait: Callable[[], Result]) -> Result:
    """Wait for a batch that the Dask cluster is computing."""
    return wait()


@step("Check, estimate and publish")
def publish(folder: str) -> EstimateOutcome:
    outcome = steps.publish(workspace_at(folder), estimate_batch)
    leave_summary("estimates", refresh_lines(outcome))
    return outcome


@step("Write the report")
def write_report(folder: str) -> None:
    leave_summary("report", [f"Report: {page.write_report(workspace_at(folder))}"])


@flow(
    name="Seasonal refresh",
    persist_result=False,
    on_crashed=[tell_end(steps.REFRESH, "crashed")],
    on_cancellation=[tell_end(steps.REFRESH, "stopped before its end")],
)
def seasonal_refresh(folder: str) -> State[Any]:
    """Publish the groups that have changed, and then fail if the data has errors."""
    with steps.telling_failure(workspace_at(folder), steps.REFRESH):
        load_inbox(folder, steps.REFRESH)
        outcome = publish(folder)
        write_report(folder)
        write_quality_report(folder)
    return final_state(outcome.check, refresh_line(outcome))
