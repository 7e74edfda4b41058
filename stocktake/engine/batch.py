"""Computing some groups apart from the warehouse, on a copy of just the records that they read."""

import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.tables import same_sql
from stocktake.engine.groups import Group, borrowed_table, input_tables, relations_read
from stocktake.engine.store.database import Database
from stocktake.engine.store.views import upstream

# Bounds memory, while leaving neighbouring groups together so that they can share their draws.
BATCH_RECORDS = 150_000
# Below this, a second batch costs more to set up than a second core saves.
_LEAST_RECORDS_SPLIT = 40_000


def batches(groups: Sequence[Group]) -> Iterator[list[Group]]:
    """Split the groups into batches of about equal size.

    About equal, and in pairs, to keep the cores busy. They are the same on any machine, as the results must be.
    """
    total = sum(group.record_count for group in groups)
    share = total / (2 * math.ceil(total / BATCH_RECORDS / 2)) if total > _LEAST_RECORDS_SPLIT else math.inf
    batch: list[Group] = []
    record_count = 0
    for group in groups:
        if batch and (record_count >= share or record_count + group.record_count > BATCH_RECORDS):
            yield batch
            batch, record_count = [], 0
        batch.append(group)
        record_count += group.record_count
    if batch:
        yield batch


def batch_inputs(database: Database, domain: Domain, group_keys: Sequence[Sequence[str]]) -> dict[str, pl.DataFrame]:
    """Return the records that these groups read, sorted and without their files, so that sums do not vary.

    It reads the temporary tables of `groups`, which must have run on this connection.
    """
    keys = [list(key) for key in group_keys]
    # Groups can share records, so a step may find more groups than it is asked for: meta.batch lists those.
    inputs = {"meta.settings": database.frame("from meta.settings"), "meta.batch": pl.DataFrame({"group_key": keys})}
    database.execute(
        f"create or replace temp table batch_scopes as select distinct table_name, scope from {domain.name}_inputs "
        "where group_key in (select unnest(?))",
        keys,
    )
    for table in input_tables(domain):
        inputs[table.raw] = database.frame(
            f"""
            with wanted as (
                from scopes_{table.name} where scope in (select scope from batch_scopes where table_name = ?)
            )
            select {", ".join(table.columns)} from {table.raw} as records
            semi join wanted on {same_sql(table.scope, "records", "wanted")}
            order by all
            """,
            table.name,
        )
    for name in sorted(name for name in relations_read(domain) if name.startswith("results.")):
        inputs[name] = database.frame(f"from {name} order by all")
    for name in relations_read(domain).intersection(domain.borrows):
        query = f"from {borrowed_table(name)} where group_key in (select unnest(?)) order by all"
        inputs[name] = database.frame(query, keys)
    return inputs


def compute_batch(domain: Domain, inputs: Mapping[str, pl.DataFrame], settings: Settings) -> dict[str, pl.DataFrame]:
    with scratch_views(domain, inputs) as query:
        return dict(domain.compute(query, settings))


@contextmanager
def views_of(
    database: Database, domain: Domain, group_keys: Sequence[Sequence[str]], reads: Sequence[str]
) -> Iterator[Query]:
    """Give a way to query these views over just the records of these groups."""
    reading = replace(domain, reads=tuple(reads))
    with scratch_views(reading, batch_inputs(database, reading, group_keys)) as query:
        yield query


@contextmanager
def scratch_views(domain: Domain, inputs: Mapping[str, pl.DataFrame]) -> Iterator[Query]:
    """Give a way to query the domain's views over these inputs. Each is stored as a table, and computed once.

    On one thread, since parallel sums of floats vary from run to run in their last digit.
    """
    with tempfile.TemporaryDirectory() as spill, closing(Database(Path(spill), threads=1)) as scratch:

        def create(name: str, sql: str) -> None:
            scratch.execute(f"create schema if not exists {name.partition('.')[0]}; create table {name} as {sql}")

        def store(frames: Mapping[str, pl.DataFrame]) -> None:
            for name, frame in frames.items():
                with scratch.holding("records", frame):
                    create(name, "from records")

        store(inputs)
        for view in (first := upstream(domain.prepare_reads)):
            create(view.name, view.sql)
        if domain.prepare:
            store(domain.prepare(scratch.frame))
        for view in upstream(domain.reads):
            if view not in first:
                create(view.name, view.sql)
        yield scratch.frame
