"""The demo's two stocks, and what the report says of each."""

import pytest

from stocktake.domains.recruitment.simulate.demo import STOCK, write_demo
from stocktake.domains.recruitment.simulate.stock import PLANTED_TERM
from tests.recruitment.support import terms_of
from tests.report_page import report_text


@pytest.fixture(scope="module")
def demo(new_project):
    project = new_project()
    (project.path / "inbox").mkdir()
    write_demo(project.path / "inbox")
    assert project.run().estimate.check.findings.is_empty()
    return project


def test_the_simulated_stocks_window_is_found(demo):
    term = terms_of(demo, STOCK)[PLANTED_TERM]
    assert abs(term["estimate"] - -2) < 3 * term["se"]


@pytest.mark.parametrize("view", ["terms", "forecast", "steps", "models", "fitted", "curves"])
def test_only_the_simulated_stock_is_flagged_so(demo, view):
    rows = demo.sql(f"select stock, list_contains(flags, 'simulated') from results.recruitment_{view}").rows()
    assert {(STOCK, True)} <= set(rows) <= {(STOCK, True), ("saint-brieuc", False)}


def test_the_report_says_which_is_real_and_has_each_chart(demo):
    page = report_text(demo.path / "reports/index.html")
    for words in [
        "These are real data: the scallops of the Bay of Saint-Brieuc",
        "Aquatic Living Resources 3: 13-28",
        "ln(R/B) against effort in the first winter",
        "ln(R/B) against u1",
        "Recruits observed (dots) and fitted",
        f"Step 1 keeps {PLANTED_TERM}",
        "Stock-recruit curves",
        "Diamonds are the simulation&#39;s true recruits",
    ]:
        assert words in page
