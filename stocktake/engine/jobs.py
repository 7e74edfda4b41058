"""A batch as a job that can run anywhere, and finding the group at fault when one fails."""

import os
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.settings import Settings
from stocktake.engine.batch import batch_inputs, batches, compute_batch
from stocktake.engine.groups import Group
from stocktake.engine.store.database import Database, interrupt_queries
from stocktake.engine.store.warehouse import stops_all_work

_MOST_WORKERS, _MOST_RECORDS_HELD = 4, 750_000


@dataclass(frozen=True)
class Failure:
    reason: str


# Rows by history table, or why there are none.
Result = dict[str, pl.DataFrame] | Failure


class Job:
    """A batch to compute, with its records. It is not a dataclass, because Prefect and Dask would take that apart."""

    def __init__(self, name: str, domain: Domain, inputs: Mapping[str, pl.DataFrame], settings: Settings) -> None:
        self.name, self.domain, self.inputs = name, domain, inputs
        # The webhook's address is a secret that no worker needs.
        self.settings = settings.only(domain.setting_sections)

    def run(self) -> Result:
        try:
            return compute_batch(self.domain, self.inputs, self.settings)
        except (Exception, pl.exceptions.PanicException) as error:
            if stops_all_work(error):
                raise
            frame = traceback.extract_tb(error.__traceback__)[-1]
            first_line = str(error).partition("\n")[0][:300]
            return Failure(f"{type(error).__name__} in {Path(frame.filename).name}:{frame.lineno}: {first_line}")


# Gives the result of each job, in their order, and takes no more jobs ahead than it can work on.
RunJobs = Callable[[Iterable[Job]], Iterable[Result]]


def run_here(jobs: Iterable[Job]) -> Iterable[Result]:
    """Run the jobs in threads on all the cores. A very large group runs alone, to spare memory."""
    workers = min(os.cpu_count() or 1, _MOST_WORKERS)
    threads: set[int] = set()
    pool = ThreadPoolExecutor(workers, initializer=lambda: threads.add(threading.get_ident()))
    running: deque[tuple[Future[Result], int]] = deque()
    try:
        for job in jobs:
            size = sum(rows.height for rows in job.inputs.values())
            while running and (len(running) > workers or size + sum(held for _, held in running) > _MOST_RECORDS_HELD):
                yield running[0][0].result()
                running.popleft()
            running.append((pool.submit(job.run), size))
        while running:
            yield running[0][0].result()
            running.popleft()
    finally:
        started = [future for future, _ in running if not future.cancel()]
        while wait(started, timeout=0.05).not_done:
            interrupt_queries(threads)
        pool.shutdown()


def computed(
    database: Database, domain: Domain, due: Sequence[Group], settings: Settings, run_jobs: RunJobs
) -> Iterator[tuple[list[Group], Result]]:
    """Yield each batch with its result. A batch that fails is halved until the failure is one group's."""
    pending = list(batches(due))
    while pending:
        jobs = (
            Job(_name(domain, batch), domain, batch_inputs(database, domain, [group.key for group in batch]), settings)
            for batch in pending
        )
        halves = []
        for batch, returned in zip(pending, run_jobs(jobs), strict=True):
            result = returned if isinstance(returned, Failure) else _unstorable(database, returned) or returned
            if isinstance(result, Failure) and len(batch) > 1:
                halves += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
            else:
                yield batch, result
        pending = halves


def _unstorable(database: Database, results: Mapping[str, pl.DataFrame]) -> Failure | None:
    """Return a failure if DuckDB would refuse a row of the results, since that would abort the whole run."""
    for table, rows in results.items():
        if table.startswith("history."):
            for column, _, takes_null, *_ in database.rows(f"describe {table}"):
                if takes_null == "NO" and column in rows.columns and rows[column].has_nulls():
                    return Failure(f"no value for {table}.{column}")
    return None


def _name(domain: Domain, batch: Sequence[Group]) -> str:
    first, last = (" ".join(group.key) for group in (batch[0], batch[-1]))
    return f"{domain.name} {first}" + (f" to {last}" if len(batch) > 1 else "")
