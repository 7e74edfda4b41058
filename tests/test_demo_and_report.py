"""The demo against its known truth, and the page that is drawn from it."""

import os
import re
import shlex
import shutil
from collections import Counter
from html.parser import HTMLParser

import pytest

from stocktake import Project
from stocktake.report import palette as palette_module
from tests.browser import CHROMIUM, chromium_page
from tests.report_page import assert_tables_are_what_their_queries_give, cells, chart, parsed, rows_behind, words
from tests.support import SMALL_SURVEY, load

pytestmark = pytest.mark.system
SECTIONS = [
    "Headline figures",
    "Data quality",
    "Dredge and trawl surveys",
    "Auction landings",
    "Discards and the whole catch",
    "Length-cohort analysis",
    "Recruitment",
    "Acoustic surveys",
    "Gear calibration",
    "Length and weight",
    "Next season's sampling",
]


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
def report(demo):
    return parsed(demo.path / "reports/index.html")


@pytest.fixture
def browser_page():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with chromium_page(1100, 900) as page:
        yield page


def test_the_demos_survey_is_labelled_and_near_its_truth(demo):
    totals = demo.sql("from results.survey_total join raw.survey_truths using (survey, year, species, measure)")
    assert totals.height == 6 * 4 + 7
    assert all("simulated" in flags for flags in totals["flags"])
    assert ((totals["estimate"] - totals["true_total"]) / totals["se"]).abs().max() < 3.5


def test_the_report_has_its_charts_and_needs_nothing_else(demo):
    page = Page(demo.path / "reports/index.html")
    assert page.tags["svg"] == page.tags["figure"] >= 8
    assert not page.tags["script"]
    assert all(link.startswith(("#", "data:")) for link in page.links)
    for text in ["Simulated data.", "true total", "Exploitable biomass by year", "Abundance by length, 2024"]:
        assert text in page.text


def test_a_browser_draws_every_section_with_no_error_and_no_network(demo, browser_page):
    page, address = browser_page, (demo.path / "reports/index.html").as_uri()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    # A request that the page's own policy blocks is never made, and shows in the console.
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.goto(address)

    assert page.locator("section > h2").all_inner_texts() == SECTIONS
    for article in page.locator("article").all():
        assert article.locator("table").first.is_visible()
        assert article.locator("figure.chart").count()
    charts = page.locator("figure.chart svg").evaluate_all(
        """charts => charts.map(chart => ({
            caption: chart.closest("figure").firstElementChild.textContent,
            width: chart.getBoundingClientRect().width,
            marks: [...chart.querySelectorAll("path")].filter(mark => mark.getBoundingClientRect().height > 0).length,
            labels: chart.querySelectorAll("text").length,
        }))"""
    )
    assert len(charts) >= 45
    assert [drawn for drawn in charts if drawn["width"] < 250 or drawn["marks"] < 2 or drawn["labels"] < 4] == []

    page.locator("#contents").get_by_text("SIMULATED-SHELF: sardine").click()
    assert page.locator(":target > h3").inner_text().startswith("SIMULATED-SHELF: sardine")
    page.locator(":target .source summary").first.click()
    assert "from results.acoustic_total" in page.locator(":target pre").first.inner_text()

    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    # On A4 nothing can scroll, so every table must fit.
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") == 700
    assert page.locator("#survey .printed table").first.evaluate("table => table.checkVisibility()")
    assert (requests, complaints) == ([address], [])


def test_every_chart_and_table_has_a_query_or_a_command_that_gives_it(demo, report):
    assert len(report.select(".table")) == len(report.select("table"))
    assert all(exhibit.select(".source pre") for exhibit in report.select("figure.chart, .table"))
    assert all(demo.sql(query.text).height for query in report.select("figure.chart pre.sql"))
    assert assert_tables_are_what_their_queries_give(demo, report) > 1000


def test_the_commands_give_the_plans_shown(demo, report, stocktake):
    plans = report.select("#plan article")
    assert len(plans) == 3
    for plan in plans:
        _, *arguments = shlex.split(plan.select_one("pre.command").text)
        printed = [line.split() for line in stocktake("-C", demo.path, *arguments).out.splitlines()]
        for row in plan.table.select("tbody tr"):
            assert [cell.text for cell in row.select("td")] in printed


def test_the_demos_trawl_survey_shows_its_key_and_its_year_classes(demo, report):
    assert "Areas go with the share of each age" in chart(report, "Age-length key, 2022").text
    stock = chart(report, "Age-length key, 2022").find_parent("article")
    assert "Each line follows one year class" in chart(stock, "Abundance by age and year").text
    followed = rows_behind(demo, chart(stock, "Consistency of the year classes"))
    assert followed.select("age", "year_classes").rows() == [(age, 6) for age in range(1, 6)]
    assert followed["correlation"].min() > 0.5


def test_every_flag_is_explained_where_it_is_used(demo, report):
    meanings = dict(demo.sql("from meta.flags").rows())
    for place in report.select("article, #headline .table"):
        used = {flag for cell in place.select("td.codes, abbr") for flag in cell.text.split(", ") if flag}
        assert used
        assert all(meanings[flag] in words(place) for flag in used)
    assert "high_beta (age 1)" in words(chart(report, "Abundance by age, 2024"))


def test_each_simulated_chart_says_so_and_no_real_one_does(report):
    real = report.find(id="recruitment/saint-brieuc")
    assert "simulated" not in real.text
    for figure in report.select("figure.chart"):
        assert figure.find_parent("article") is real or "simulated" in figure.select_one(".flags").text


def test_only_charts_with_intervals_speak_of_them(report):
    assert "Vertical lines are 95% intervals" in chart(report, "Biomass by stratum, 2024").text
    for caption in ["Kriged density per nmi², 2024", "Lengths by year", "CV against effort"]:
        assert not any("Vertical" in figure.text for figure in report.select("figure.chart") if caption in figure.text)
    assert "`" not in report.body.text


def test_colours_are_of_the_palette_or_grey(report):
    palette = {
        *palette_module.CATEGORIES,
        *(value for value in vars(palette_module).values() if isinstance(value, str)),
    }
    used = set(re.findall(r'(?:fill|stroke)="(#\w+)"', str(report)))
    assert set(palette_module.CATEGORIES) <= used <= palette | {"#000", "#888", "#ddd"}


def test_links_and_legends_each_find_one_target(report):
    targets = Counter(element["id"] for element in report.select("[id]"))
    wanted = re.findall(r'(?:href="|url\()#([^")]+)', str(report))
    assert {targets[name] for name in wanted} == {1}


def test_the_headline_has_the_latest_totals_and_their_trends(demo, report):
    headline = report.select_one("#headline .table")
    assert {row["year"] for row in cells(headline)} == {"2024", "2022"}
    biomass = demo.sql("from results.survey_total where species = 'scallop' and measure = 'biomass' order by year")
    biomass = biomass["estimate"]
    trend = headline.select("tbody tr")[1].svg
    zero = float(trend.select_one(".axis")["d"].split()[1].partition("H")[0])
    heights = [zero - float(point["cy"]) for point in trend.select("circle")]
    assert [height / max(heights) for height in heights] == pytest.approx(list(biomass / biomass.max()), abs=0.01)


def test_correlations_and_shares_are_such(demo, report):
    pairs = rows_behind(demo, chart(report, "Correlation between the errors of the numbers at age, 2024"))
    assert [value for first, second, value in pairs.rows() if first == second] == pytest.approx([1] * 12)
    assert pairs["correlation"].abs().max() == pytest.approx(1)
    stages = rows_behind(demo, chart(report, "Share of the variance due to each stage of sampling, 2024"))
    assert stages.drop("stage").group_by("class").sum()["share"].to_list() == pytest.approx([1] * 13)


def test_the_demo_can_be_run_again(demo, tmp_path):
    assert Project(shutil.copytree(demo.path, tmp_path / "demo")).demo().estimate.run_id is None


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
    assert "a plan would rest on them. Mend what stocktake check lists" in page.text
    assert '"<b>9</b>" (dredge 1) is not in survey_tows' in page.text


def test_a_report_of_nothing_says_so(project):
    assert "No results have been published" in Page(project.report()).text
