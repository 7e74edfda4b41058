"""The refresh's jobs as Prefect tasks on a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from stocktake.estimate._jobs import Result, RunJobs, run_here
from stocktake.service._cluster import WAIT_SECONDS, Cluster, connecting


@task(name="Estimate a batch", task_run_name="Estimate {name}", cache_policy=NO_CACHE, persist_result=False)
def estimate_batch(name: str, call: Callable[[], Result]) -> Result:
    return call()


@contextmanager
def through_prefect(address: str) -> Iterator[RunJobs]:
    """The task runner is opened here and not by the flow, since its address is in the project's settings."""
    if not address:
        yield run_here
        return
    with ExitStack() as stack:
        with connecting(address):
            from prefect_dask.task_runners import DaskTaskRunner

            runner = stack.enter_context(DaskTaskRunner(address=address, client_kwargs={"timeout": WAIT_SECONDS}))
            client = runner.client

        def submit(name: str, call: Callable[[], Result]) -> Any:
            return runner.submit(estimate_batch, {"name": name, "call": call}).result

        yield Cluster(client, submit).run_jobs
