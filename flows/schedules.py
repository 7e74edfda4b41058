"""Registers both flows with their schedules, and runs them until it is stopped. `stocktake serve` starts it."""

import asyncio
import math
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import get_current_settings
from prefect.states import Cancelled

from stocktake.contract.errors import UsageError
from stocktake.engine.schedule_settings import ScheduleSettings
from stocktake.engine.settings import FILE_NAME, read_settings

from .nightly_checks import nightly_checks
from .seasonal_refresh import seasonal_refresh

_OTHER_SERVER_WAIT_SECONDS = 60


async def run_schedules(folder: Path, deployment: str, owns_server: bool) -> None:
    schedule = read_settings(folder).of(ScheduleSettings)
    # Our own server is watched by `serve`, and may take as long as it needs.
    await _wait_for_server(math.inf if owns_server else _OTHER_SERVER_WAIT_SECONDS)
    # One run at a time. The schedules stay on when we stop, so that a refresh missed meanwhile is made up.
    runner = Runner(name=deployment, limit=1, pause_on_shutdown=False)
    lines = []
    for setting, flow in [("nightly_checks", nightly_checks), ("seasonal_refresh", seasonal_refresh)]:
        cron = getattr(schedule, setting)
        try:
            deployment_id = await runner.aadd_flow(
                flow,
                schedules=[Cron(cron, timezone=schedule.timezone, slug=setting)] if cron else [],
                parameters={"folder": str(folder)},
                tags=[folder.name],
            )
        except ValueError as error:
            raise UsageError(f"{FILE_NAME}, schedule.{setting}: Prefect refuses it. {error}") from None
        if not cron:
            await _remove_schedules(deployment_id)
        await _thin_missed_runs(deployment_id, keep=1 if cron else 0)
        lines.append(f"{flow.name}: {f'{cron} ({schedule.timezone})' if cron else 'not scheduled'}")
    print(*lines, f"Prefect's UI: {get_current_settings().ui_url}", sep="\n", flush=True)
    await runner.start()


async def _remove_schedules(deployment_id: UUID) -> None:
    """Remove a deployment's schedules and their coming runs. Prefect keeps them if it is merely given none."""
    async with get_client() as client:
        for schedule in await client.read_deployment_schedules(deployment_id):
            await client.delete_deployment_schedule(deployment_id, schedule.id)


async def _thin_missed_runs(deployment_id: UUID, keep: int) -> None:
    """Delete the missed runs but the last `keep`. Three nights in a row would leave a report with nothing new."""
    is_missed = {"state": {"type": {"any_": ["SCHEDULED"]}}, "expected_start_time": {"before_": datetime.now(UTC)}}
    async with get_client() as client:
        missed = await client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(is_missed | {"deployment_id": {"any_": [deployment_id]}}),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
        )
        for run in [run for run in missed if run.auto_scheduled][keep:]:
            await client.set_flow_run_state(run.id, Cancelled(message="Missed while stocktake serve was stopped."))


async def _wait_for_server(seconds: float) -> None:
    deadline = time.monotonic() + seconds
    async with get_client() as client:
        while error := await client.api_healthcheck():
            if time.monotonic() > deadline:
                raise UsageError(f"No Prefect server answers at PREFECT_API_URL ({error}). Start it, or unset that.")
            await asyncio.sleep(0.5)


if __name__ == "__main__":
    try:
        asyncio.run(run_schedules(Path(sys.argv[1]), sys.argv[2], owns_server=sys.argv[3] == "own"))
    except UsageError as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(2)
