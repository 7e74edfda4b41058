"""Simulated surveys against their known truths."""

import pytest

from benchmarks.coverage._table import summary
from benchmarks.coverage.acoustic import trials_of
from stocktake.domains.acoustic.simulate.field import Scenario
from stocktake.domains.acoustic.simulate.survey import write_demo
from tests.report_page import chart, page_of, words

pytestmark = pytest.mark.system


def test_intervals_from_fitted_models_cover_skewed_fields(project):
    scenarios = {"small": Scenario(1.0, range_nmi=3, side_nmi=32, spacing_nmi=4)}
    found = summary(trials_of(project, scenarios, repeats=150, seed=1), repeats=150)
    assert found["given"].min() == 1
    assert found.height == 3
    assert found["coverage"].min() >= 0.90


@pytest.fixture(scope="module")
def demo(new_project):
    project = new_project()
    (inbox := project.path / "inbox").mkdir()
    write_demo(inbox)
    project.load(inbox)
    assert project.estimate().check.findings.is_empty()
    return project


def test_the_demo_is_labelled_and_near_its_truth(demo):
    totals = demo.sql("from results.acoustic_total inner join raw.acoustic_truths using (survey, year, series)")
    assert totals.height == 2 * 3 * 3
    assert all("simulated" in flags for flags in totals["flags"])
    assert ((totals["estimate"] - totals["true_total"]) / totals["se"]).abs().max() < 3.5


def test_the_report_shows_the_map_the_variograms_and_the_methods(demo):
    part = page_of(demo.report(), "sardine").select_one("#acoustic article")
    for phrase in ["stratum inshore", "stratum offshore", "three methods", "tonnes", "Systematic"]:
        assert phrase in words(part)
    mapped = chart(part, "Kriged density per nmi², 2024")
    assert sum(path["d"].count("z") for path in mapped.select("svg path")) > 1000
    assert "White circles are the hauls" in mapped.text
