"""The screen in SQL must pass exactly the built-in expectations that Great Expectations passes."""

from contextlib import closing

import polars as pl
import pytest

from stocktake.contract.tables import tables
from stocktake.engine.checks import check, suites
from stocktake.engine.checks.screen import not_shown_to_pass
from stocktake.engine.checks.suite_files import built_in_suite
from stocktake.engine.store.database import Database
from tests.service.support import NO_WAIT
from tests.support import SMALL_SURVEY


def edge_values(expectation, is_text):
    options = expectation["kwargs"]
    limits = [options[name] for name in ("min_value", "max_value") if name in options]
    if is_text:
        return [None, "other", *options.get("value_set", [])]
    return [
        None,
        0,
        *options.get("value_set", []),
        *(limit + step for limit in limits for step in (-1, -1e-9, 0, 1e-9, 1)),
    ]


def forms():
    """One expectation of each form that the built-in suites use. Their columns and limits do not change the SQL."""
    found = {}
    for table in tables().values():
        for each in built_in_suite(table):
            found[each["type"], *sorted(each["kwargs"]), table.columns[each["kwargs"]["column"]].type] = (table, each)
    return list(found.values())


@pytest.mark.parametrize(("table", "expectation"), forms())
def test_the_screen_agrees_with_great_expectations_at_every_edge(tmp_path, table, expectation):
    column = table.columns[name := expectation["kwargs"]["column"]]
    dtype = {"text": pl.String, "integer": pl.Int32, "number": pl.Float64, "date": pl.Date}[column.type]
    values = pl.Series(name, edge_values(expectation, dtype == pl.String), strict=False).cast(dtype)
    records = pl.DataFrame(values)
    if "row_condition" in expectation["kwargs"]:
        records = records.join(pl.DataFrame({"valid": [True, False]}), how="cross")
    records = records.with_row_index("row_number").with_columns(file_id=1)
    with closing(Database(tmp_path)) as database, database.holding("records", records):
        database.execute(f"create schema raw; create table {table.raw} as from records")
        failing = {
            row for found in suites.suite_findings(database, table, [expectation]) for row in found["row_number"]
        }
        assert failing
        for row in range(records.height):
            database.execute(f"create or replace table {table.raw} as from records where row_number = {row}")
            assert bool(not_shown_to_pass(database, table, [expectation])) == (row in failing), records[row]


def test_a_night_gives_great_expectations_what_a_command_only_screened(new_project, monkeypatch):
    def recorded(database, table, suite):
        given.extend(suite)
        return suites.suite_findings(database, table, suite)

    project, given = new_project(SMALL_SURVEY, NO_WAIT), []
    monkeypatch.setattr(check, "suite_findings", recorded)
    project.check()
    assert given == []
    every = [each for name in sorted(SMALL_SURVEY) for each in built_in_suite(tables()[name.removesuffix(".csv")])]
    for _ in range(2):
        project.nightly()
        assert given == every
    assert project.status().is_checked
