"""What the two flows share: how a task is retried, logged and summed up."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from prefect import Task, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State
from prefect.states import Completed, Failed

from stocktake.contract.outcomes import CheckOutcome
from stocktake.contract.summaries import inbox_lines
from stocktake.engine.store.warehouse import BusyError
from stocktake.engine.workspace import Workspace
from stocktake.service import steps
from stocktake.service.webhook import notify

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


def step(name: str) -> Callable[[Callable[_Arguments, _Returned]], Task[_Arguments, _Returned]]:
    """Make a task that is tried again after a passing fault, such as a held lock, and after nothing else."""
    return task(
        name=name,
        task_run_name=name,
        retries=3,
        retry_delay_seconds=[60, 300, 1800],
        retry_condition_fn=lambda _task, _run, state: isinstance(state.data, BusyError),
        cache_policy=NO_CACHE,
        persist_result=False,
    )


def workspace_at(folder: str) -> Workspace:
    logger = get_run_logger()
    return Workspace(Path(folder).resolve(), lambda line: logger.info("%s", line))


def leave_summary(key: str, lines: Sequence[str]) -> None:
    """Attach a summary to the run. It is a block of code, so that text from the data is never read as Markdown."""
    text = "\n".join(f"    {line}" for line in "\n".join(lines).splitlines())
    create_markdown_artifact(text, key=key, description=key.replace("-", " ").capitalize())
    get_run_logger().info("%s", lines[-1])


def final_state(check: CheckOutcome, line: str) -> State[Any]:
    return Failed(message=line) if check.errors else Completed(message=line)


def tell_end(job: str, how: str) -> Callable[..., None]:
    """Return a hook that reports the end of a run that was stopped, or whose process died."""

    def tell_webhook(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
        notify(Path(flow_run.parameters["folder"]), job, "failure", f"{how}. {state.message or ''}".strip(), print)

    return tell_webhook


@step("Load the inbox")
def load_inbox(folder: str, job: str) -> None:
    leave_summary("inbox", inbox_lines(steps.load_inbox(workspace_at(folder), job)))


@step("Write the quality report")
def write_quality_report(folder: str) -> None:
    leave_summary("quality-report", [f"Quality report: {steps.write_quality_report(workspace_at(folder))}"])
