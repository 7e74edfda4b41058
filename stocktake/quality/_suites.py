"""Running a table's Great Expectations suite."""

import json
import os
import re
from importlib.resources import files
from typing import Any

import polars as pl

from stocktake._errors import UsageError
from stocktake.store._database import Database
from stocktake.store._tables import Table

# Great Expectations has no DuckDB engine, so it validates data frames, of at most this many rows.
BATCH_ROWS = 1_000_000
_FINDING_SCHEMA = pl.Schema(
    {"file_id": pl.Int32(), "row_number": pl.Int32(), "value": pl.String()}  # NULL for the table as a whole.
)


def suite_text(table: Table) -> str:
    return (files("stocktake.expectations") / f"{table.name}.json").read_text(encoding="utf-8")


def suite_findings(database: Database, table: Table) -> list[pl.DataFrame]:
    """Frames of severity, check_name, file_id, row_number, column_name, value and message."""
    text = suite_text(table)
    source, suite = _prepare(table, text)
    named = set(re.findall(r"\w+", text))
    columns = [name for name in table.columns if name in named or "expect_table" in text]
    found = []
    for records in database.frames(f"select file_id, row_number, {', '.join(columns)} from {table.raw}", BATCH_ROWS):
        batch = source.get_batch({"dataframe": records.select(columns).to_pandas()})
        results = batch.validate(suite, result_format={"result_format": "COMPLETE"}).results
        found += [_findings(table, result, records) for result in results if not result.success]
    return found


def _prepare(table: Table, text: str) -> tuple[Any, Any]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    # Takes seconds to import, so only when a table has changed.
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("warehouse").add_dataframe_asset(table.name)
    try:
        suite = gx.ExpectationSuite(**json.loads(text))
    except (ValueError, TypeError, gx.exceptions.GreatExpectationsError) as error:
        raise UsageError(f"expectations/{table.name}.json is not a valid suite: {error}. Correct it.") from None
    return asset.add_batch_definition_whole_dataframe("records"), suite


def _findings(table: Table, result: Any, records: pl.DataFrame) -> pl.DataFrame:
    expectation = result.expectation_config
    if not result.result:
        # A check that could not run must never pass for one that found nothing.
        raise UsageError(
            f"expectations/{table.name}.json: {expectation.type} could not run on {expectation.kwargs}. "
            "Correct its column and values."
        )
    column = expectation.kwargs.get("column") or expectation.kwargs.get("column_A")
    if positions := result.result.get("unexpected_index_list"):
        value = pl.col(column).cast(pl.String).str.strip_suffix(".0") if column else pl.lit(None, pl.String)
        found = records.gather(positions).select("file_id", "row_number", value=value)
    else:
        observed = str(result.result.get("observed_value"))
        found = pl.DataFrame([(None, None, observed)], schema=_FINDING_SCHEMA, orient="row")
    complaint = expectation.description or f"fails {expectation.type}."
    return found.with_columns(
        severity=pl.lit("error" if expectation.severity == "critical" else "warning"),
        check_name=pl.lit((expectation.meta or {}).get("check_name", expectation.type)),
        column_name=pl.lit(column, pl.String),
        message=pl.concat_str("value", pl.lit(complaint), separator=" ", ignore_nulls=True),
    )
