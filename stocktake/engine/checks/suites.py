"""Running a table's Great Expectations suite."""

import copy
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

import polars as pl

from stocktake.contract.errors import UsageError
from stocktake.contract.tables import Table
from stocktake.engine.checks.suite_files import Suite
from stocktake.engine.store.database import Database

# Great Expectations has no DuckDB engine, so it validates data frames, of at most this many rows.
BATCH_ROWS = 1_000_000
_FINDING_SCHEMA = pl.Schema(
    {"file_id": pl.Int32(), "row_number": pl.Int32(), "value": pl.String()}  # NULL for the table as a whole.
)


def suite_findings(database: Database, table: Table, suite: Suite) -> list[pl.DataFrame]:
    """Run a suite, and return frames with the columns of its findings."""
    if not suite:
        return []
    source, gx_suite = data_source(new_context(), table), as_gx_suite(table, suite)
    found = []
    for records in record_batches(database, table, suite):
        batch = source.get_batch({"dataframe": records.drop("file_id", "row_number").to_pandas()})
        results = batch.validate(gx_suite, result_format={"result_format": "COMPLETE"}).results
        found += [_findings(table, result, records) for result in results if not result.success]
    # As one frame, in which equal findings can be told apart.
    return [pl.concat(found)] if found else []


def record_batches(database: Database, table: Table, suite: Suite) -> Iterator[pl.DataFrame]:
    """Yield the records in batches, with file_id, row_number and the columns that the suite names."""
    text = json.dumps([(each["type"], each["kwargs"]) for each in suite])
    named = set(re.findall(r"\w+", text))
    columns = [name for name in table.columns if name in named or "expect_table" in text] or table.key
    query = f"select file_id, row_number, {', '.join(columns)} from {table.raw}"
    if not database.value(f"select exists (from {table.raw})"):
        return iter([database.frame(query)])
    return database.frames(query, BATCH_ROWS)


def new_context() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    # Takes seconds to import, so only when a table has changed.
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    return context


def data_source(context: Any, table: Table) -> Any:
    asset = context.data_sources.add_pandas(table.name).add_dataframe_asset(table.name)
    return asset.add_batch_definition_whole_dataframe("records")


def as_gx_suite(table: Table, suite: Suite) -> Any:
    import great_expectations as gx

    # A suite that Great Expectations has saved has ids, which mean nothing outside its own store.
    plain = [{name: value for name, value in each.items() if name not in ("id", "rendered_content")} for each in suite]
    try:
        return gx.ExpectationSuite(name=table.name, expectations=[_with_times(table, each) for each in plain])
    except (ValueError, TypeError, gx.exceptions.GreatExpectationsError) as error:
        reason = " ".join(str(error).split())
        raise UsageError(f"expectations/{table.name}.json is not a valid suite: {reason}. Correct it.") from None


def _with_times(table: Table, expectation: dict[str, Any]) -> dict[str, Any]:
    """Return a copy whose dates are times. A column of dates reaches pandas as times, which match nothing else."""
    expectation = copy.deepcopy(expectation)
    kwargs = expectation["kwargs"]

    def timed(value: Any) -> object:
        if isinstance(value, list):
            return [timed(item) for item in value]
        with suppress(TypeError, ValueError):
            return datetime.fromisoformat(value)
        return value

    if (column := table.columns.get(str(kwargs.get("column")))) and column.type in ("date", "time"):
        kwargs |= {name: timed(kwargs[name]) for name in kwargs.keys() & {"min_value", "max_value", "value_set"}}
    return expectation


def _findings(table: Table, result: Any, records: pl.DataFrame) -> pl.DataFrame:
    expectation = result.expectation_config
    kwargs = {name: value for name, value in expectation.kwargs.items() if name != "batch_id"}
    if not result.result:
        # A check that could not run must never pass for one that found nothing.
        raise UsageError(
            f"expectations/{table.name}.json: {expectation.type} could not run on {kwargs}. "
            f"Correct its column and values (columns: {', '.join(table.columns)})."
        )
    column = kwargs.get("column") or kwargs.get("column_A")
    if positions := result.result.get("unexpected_index_list"):
        value = pl.col(column).cast(pl.String) if column else pl.lit(None, pl.String)
        value = value.str.strip_suffix(".0") if column and records[column].dtype.is_float() else value
        found = records.gather(positions).select("file_id", "row_number", value=value)
    else:
        observed = str(result.result.get("observed_value"))
        found = pl.DataFrame([(None, None, observed)], schema=_FINDING_SCHEMA, orient="row")
    limits = ", ".join(f"{name} = {value}" for name, value in kwargs.items() if name != "column")
    complaint = expectation.description or f"fails {expectation.type}{f' ({limits})' if limits else ''}."
    return found.with_columns(
        severity=pl.lit("error" if expectation.severity == "critical" else "warning"),
        check_name=pl.lit((expectation.meta or {}).get("check_name", expectation.type)),
        column_name=pl.lit(column, pl.String),
        message=pl.concat_str("value", pl.lit(complaint), separator=" ", ignore_nulls=True),
        finding_key=pl.lit(expectation.type),
        extent=pl.lit("record"),
    )
