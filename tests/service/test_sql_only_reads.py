"""`sql` changes no file, and names from data are never read as SQL."""

import re

import duckdb
import pytest

from stocktake import UsageError
from stocktake.engine.store.query import ACTING_FUNCTIONS
from tests.service.support import ABUNDANCE, NO_WAIT, drop
from tests.support import SMALL_SURVEY, warehouse_digest, warehouse_path

PIVOT = "pivot (select 'a' as name, 1 as one) on name using sum(one)"


@pytest.fixture(scope="module")
def blank(new_project):
    return new_project()


@pytest.mark.parametrize(
    "statement",
    [
        f"copy ({PIVOT}) to '{{file}}' (format csv)",
        f"create temp table t as {PIVOT}",
        "with x as (copy (select 1) to '{file}' (format csv)) select 1",
        "with é as materialized ( /* é */ COPY meta.format to '{file}' (format csv)) from é",
        f"with x as (copy ({PIVOT}) to '{{file}}' (format csv)) from x",
        "with x as (delete from meta.format returning *) from x",
        "explain analyze copy (select 1) to '{file}'",
        "from enable_profiling(save_location = '{file}', format = 'json')",
        "from system.main.\"Enable_Logging\" -- hidden\n (storage = 'file', storage_path = '{folder}/logs')",
        "from query('from enable_' || 'logging(storage_path = ''{folder}/logs'')')",
        "from force_checkpoint()",
        "call checkpoint()",
        "export database '{folder}/export'",
        "attach '{folder}/other.duckdb'",
        "set profiling_output = '{file}'",
        "pragma enable_profiling",
        "alter table meta.format add column x double not null default random()",
    ],
)
def test_no_kind_of_statement_writes(blank, statement):
    before = warehouse_digest(blank), sorted(blank.path.rglob("*"))
    with pytest.raises(UsageError):
        blank.sql(statement.format(file=warehouse_path(blank), folder=blank.path))
    assert (warehouse_digest(blank), sorted(blank.path.rglob("*"))) == before


@pytest.mark.parametrize(
    "query",
    [
        f"/* é */ {PIVOT}; -- the end",
        "select count(copy) from (select '(copy x to y), query(' as copy, 1 as query)",
        "select count(*) from read_csv('{file}')",
    ],
)
def test_queries_that_only_look_alike_still_run(blank, tmp_path, query):
    (tmp_path / "own.csv").write_text("a\n5\n")
    assert blank.sql(query.format(file=tmp_path / "own.csv")).rows() == [(1,)]


def test_every_table_function_of_this_duckdb_is_refused_or_known_to_read():
    reading = re.compile(
        r"(duckdb|pragma|parquet|read|test|python|arrow)_\w+|\w+_(scan|names)|json_(each|tree)"
        r"|generate_series|glob|query_table|range|repeat(_row)?|sniff_csv|summary|unnest|which_secret"
    )
    names = duckdb.connect().sql("select function_name from duckdb_functions() where function_type = 'table'")
    assert {
        name for (name,) in names.fetchall() if not (reading.fullmatch(name) or ACTING_FUNCTIONS.fullmatch(name))
    } == set()


def test_names_that_look_like_sql_go_through_a_refresh_as_text(new_project):
    name = "x'); drop schema raw cascade; -- $1 ? {0} \\"
    project = new_project(settings=NO_WAIT)
    files = {file: re.sub(r"\b(cod|S|A)\b", lambda _: name, text) for file, text in SMALL_SURVEY.items()}
    drop(project, {f"{name}/{file}": text for file, text in files.items()} | {f"sales_{name}.csv": "port\nP"})
    outcome = project.refresh()
    assert project.sql(ABUNDANCE).rows() == [("dab", 9_500), (name, 8_000)]
    assert outcome.estimate.check.findings["file"].to_list() == [f"inbox/sales_{name}.csv"]
