"""Running a refresh's jobs on the workers of a Dask cluster."""

from __future__ import annotations

import platform
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import TYPE_CHECKING

from stocktake.contract.errors import UsageError
from stocktake.engine.groups import method_digest
from stocktake.engine.jobs import Failure, Job, Result, RunJobs, run_here
from stocktake.engine.store.warehouse import BusyError

if TYPE_CHECKING:
    from distributed import Client

    from stocktake.contract.domain import Domain

WAIT_SECONDS = 60
_NUMERICAL_PACKAGES = ("duckdb", "polars", "numpy", "scipy", "shapely", "pyproj")

# Takes the name of a job and the function that waits for its result, and calls that. Prefect shows it as a task.
Watch = Callable[[str, Callable[[], Result]], Result]


@dataclass(frozen=True)
class Cluster:
    client: Client
    watch: Watch

    def run_jobs(self, jobs: Iterable[Job]) -> Iterator[Result]:
        """Run the jobs on the cluster, with only a few in memory at a time. The results are those of a local run."""
        sent: deque[Callable[[], Result]] = deque()
        for job in jobs:
            threads = self._threads()
            future = self.client.submit(partial(_run_on_worker, job, _installed(job.domain)), pure=False)
            sent.append(partial(self.watch, job.name, partial(self._result, future.result)))
            if len(sent) > threads:
                yield sent.popleft()()
        yield from (wait() for wait in sent)

    def _result(self, wait: Callable[[float], Result]) -> Result:
        from distributed import KilledWorker

        while True:
            try:
                return wait(WAIT_SECONDS)
            except TimeoutError:
                self._threads()  # Without workers it would wait, and hold the warehouse's lock, for ever.
            except KilledWorker:
                return Failure("each worker that tried it died, perhaps for lack of memory")
            except OSError as error:
                raise BusyError(f"The Dask cluster failed ({error}). Check its scheduler and workers.") from error
            except Exception as error:
                if self.client.status != "running":
                    raise BusyError("The Dask scheduler has gone. Start it again.") from error
                raise

    def _threads(self) -> int:
        try:
            self.client.wait_for_workers(1, timeout=WAIT_SECONDS)
            return int(sum(self.client.nthreads().values()))
        except OSError:
            raise BusyError("The Dask cluster has no workers. Start some, or remove schedule.dask_scheduler.") from None


@contextmanager
def job_runner(address: str, watch: Watch | None = None) -> Iterator[RunJobs]:
    """Give what runs jobs on the cluster at this address, or on this machine if the address is empty."""
    if not address:
        yield run_here
        return
    if not find_spec("distributed"):
        raise UsageError("schedule.dask_scheduler needs the dask extra: pip install 'stocktake[dask]'.")
    from distributed import Client

    try:
        client = Client(address, timeout=WAIT_SECONDS, set_as_default=False)
    except OSError:
        raise BusyError(
            f"No Dask scheduler answers at {address}. Start it, or remove schedule.dask_scheduler."
        ) from None
    with client:
        yield Cluster(client, watch or (lambda _, wait: wait())).run_jobs


def _run_on_worker(job: Job, expected: dict[str, str]) -> Result:
    """Run a job, but only under the same release. Another would give other figures under this fingerprint."""
    found = _installed(job.domain)
    if differing := [name for name in expected if found.get(name) != expected[name]]:
        raise UsageError(
            f"The Dask worker on {platform.node()} has another {' and '.join(differing)} than this machine. "
            "Install the same versions on both, and start the worker again."
        )
    return job.run()


@cache
def _installed(domain: Domain) -> dict[str, str]:
    return {"stocktake": method_digest(domain)} | {name: version(name) for name in _NUMERICAL_PACKAGES}
