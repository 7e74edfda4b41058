"""The demo against its known truth, and the page that is drawn from it."""

from collections import Counter
from html.parser import HTMLParser

import pytest

from stocktake import Project
from tests.support import SMALL_SURVEY, load


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = Counter(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("demo"))
    assert project.demo().estimate.check.errors == 0
    return project


def test_the_demos_survey_is_labelled_and_near_its_truth(demo):
    totals = demo.sql("from results.survey_total join raw.survey_truths using (survey, year, species, measure)")
    assert totals.height == 6 * 4
    assert all("simulated" in flags for flags in totals["flags"])
    assert ((totals["estimate"] - totals["true_total"]) / totals["se"]).abs().max() < 3.5


def test_the_report_has_its_charts_and_needs_nothing_else(demo):
    page = Page(demo.path / "reports/index.html")
    assert page.tags["svg"] == page.tags["figure"] >= 8
    assert not page.tags["script"]
    assert all(link.startswith(("#", "data:")) for link in page.links)
    for words in ["Simulated data.", "true total", "Exploitable biomass by year", "Abundance by length, 2024"]:
        assert words in page.text


def test_the_demo_can_be_run_again(demo):
    assert demo.demo().estimate.run_id is None


def test_text_from_data_stays_text_and_stale_figures_say_so(estimated):
    name = "<script>alert(1)</script>"
    files = {file: text.replace("cod", name).replace(",A,", f",{name},") for file, text in SMALL_SURVEY.items()}
    project = estimated(files)
    load(project, {"survey_catches.csv": files["survey_catches.csv"].replace(f"3,{name}", f"<b>9</b>,{name}")})
    project.estimate()
    page = Page(project.report())
    assert not page.tags["script"]
    assert not page.tags["b"]
    assert f"S 2023 {name} (survey)" in page.text
    assert "STALE" in page.text
    assert '"<b>9</b>" (dredge 1) is not in survey_tows' in page.text


def test_a_report_of_nothing_says_so(project):
    assert "No results have been published" in Page(project.report()).text
