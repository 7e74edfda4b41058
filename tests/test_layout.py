"""The layout that docs/architecture.md describes. `make lint` holds the Python imports to it."""

import re
from graphlib import TopologicalSorter

import duckdb
import pytest

from stocktake.contract import registry
from stocktake.engine.store.definitions import definitions
from stocktake.engine.store.syntax import relations_in
from stocktake.engine.store.views import views
from tests.report_page import report_text
from tests.support import ROOT, SMALL_SURVEY, load, one
from tests.toy import NESTS

COUNTS = "beach,year,stretch,nests\nLong Sands,2024,a,1\nLong Sands,2024,b,3"


def test_a_domain_outside_the_package_needs_one_line(project, monkeypatch, stocktake):
    monkeypatch.setattr(registry, "_REGISTERED", dict(registry._REGISTERED))
    registry.register(NESTS)

    (project.path / "stocktake.toml").write_text("[nests]\nstretches = 50")
    load(project, {"nest_counts.csv": COUNTS, **SMALL_SURVEY})
    assert "Long Sands" in stocktake("-C", project.path, "run").out
    total = one(project, "results.nest_total")
    # The mean of the two stretches is 2, with a standard error of 1.
    assert (total["estimate"], total["se"], total["ci_high"]) == pytest.approx((100, 50, 100 + 50 * 1.96), rel=1e-4)
    assert ("nests", "Long Sands", "2024") in project.status().current
    explained = project.explain("nests")
    assert explained.steps["Nests on a stretch"].rows() == [(2, 2)]
    assert explained.flags.rows() == [("invented", "The nests are invented.")]
    page = report_text(project.path / "reports" / "index.html")
    assert all(text in page for text in ("Turtle nests", "Long Sands", "The nests are invented."))

    load(project, {"nest_counts.csv": COUNTS.replace(",3", ",-3")})
    assert project.estimate().held_back == [("nests", "Long Sands", "2024")]


def test_no_schemas_of_sql_read_each_other():
    """A domain may read what another has published, since that is a stored result and not a live step."""
    live = {view.folder for view in views().values() if view.schema == view.folder} - {"meta"}
    reads = {schema: set() for schema in live}
    for view in views().values():
        if view.schema in live:
            reads[view.schema] |= {name.partition(".")[0] for name in view.reads} & live - {view.schema}
    order = list(TopologicalSorter(reads).static_order())
    assert order.index("counted") < order.index("tows") < order.index("gear") < order.index("survey")


@pytest.mark.parametrize("folder", ["engine", "report", "export", "contract", "service"])
def test_the_shared_code_queries_no_view_of_a_domain(folder):
    owned = {name for name, view in views().items() if view.folder in {domain.name for domain in registry.domains()}}
    for path in (ROOT / "stocktake" / folder).rglob("*.py"):
        assert owned.isdisjoint(re.findall(r"(?=(\b\w+\.\w+))", path.read_text(encoding="utf-8"))), path


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("select 1 from raw.a, raw.b as b, (from raw.c)", {"raw.a", "raw.b", "raw.c"}),
        ("with a as (from raw.a) select 'from raw.b' from a -- join raw.c", {"raw.a"}),
        ('select (select max(x) from "raw"."b") from raw.a semi join\n raw.c using (x)', {"raw.a", "raw.b", "raw.c"}),
    ],
)
def test_what_a_view_reads_comes_from_its_syntax(query, expected):
    assert set(relations_in(query)) == expected


def test_a_view_that_reaches_a_step_by_many_paths_is_stored_as_one_query_with_the_same_rows():
    sql_of = {"a.v0": "select 1 as n, 'é a.v0' as note"}
    for step in range(1, 12):
        before = f"v{step - 1}"
        sql_of[f"a.v{step}"] = (
            f"select {before}.n + b.n as n, 'é' || b.note as note from a.{before}, a.{before} b -- End"
        )
    with duckdb.connect() as client:
        client.execute("create schema a")
        for name, sql in (stored := definitions(sql_of)).items():
            client.execute(f"create view {name} as {sql}")
        assert client.sql("from a.v11").fetchall() == [(2**11, "é" * 12 + " a.v0")]
    assert stored["a.v1"] == sql_of["a.v1"]
    assert any(not relations_in(sql) for name, sql in stored.items() if name != "a.v0")
