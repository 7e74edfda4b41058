"""The demo against its known truth, and the page that is drawn from it."""

import os
import re
import shlex
import shutil
from collections import Counter
from html.parser import HTMLParser

import pytest
from bs4 import BeautifulSoup

from stocktake import Project
from stocktake.domains.recruitment.simulate.saint_brieuc import SERIES
from tests.browser import CHROMIUM, chromium_page
from tests.report_page import (
    all_pages,
    assert_tables_are_what_their_queries_give,
    cells,
    chart,
    page_of,
    page_path,
    parsed,
    rows_behind,
    words,
)
from tests.support import SMALL_SURVEY, load, one

pytestmark = pytest.mark.system
SECTIONS = {
    "scallop": ["Dredge and trawl surveys", "Gear calibration", "Length and weight", "Open warnings"],
    "sardine": ["Acoustic surveys", "Length and weight", "Open warnings"],
    "saint-brieuc": ["Recruitment", "Open warnings"],
}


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
def index(demo):
    return demo.path / "reports/index.html"


@pytest.fixture(scope="module")
def report(index):
    """Every page but the index, as one."""
    return BeautifulSoup("".join(path.read_text("utf-8") for path in all_pages(index) if path != index), "html.parser")


@pytest.fixture
def browser_page():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with chromium_page(1100, 900) as page:
        yield page


def test_the_demos_survey_is_labelled_and_near_its_truth(demo):
    totals = demo.sql("from results.survey_total join raw.survey_truths using (survey, year, species, measure)")
    assert totals.height == 6 * 4 + 7 + 4
    assert all("simulated" in flags for flags in totals["flags"])
    assert ((totals["estimate"] - totals["true_total"]) / totals["se"]).abs().max() < 3.5


def test_each_page_has_its_charts_and_needs_nothing_else(index):
    for path in all_pages(index):
        page = Page(path)
        assert page.tags["svg"] >= max(page.tags["figure"], 1)
        assert page.tags["script"] == (path == index)
        local = [link.partition("#")[0] for link in page.links if not link.startswith(("#", "data:"))]
        assert all((path.parent / link).is_file() for link in local)
    scallop = Page(page_path(index, "scallop"))
    for text in ["Simulated data.", "true total", "Exploitable biomass by year", "Abundance by length, 2024"]:
        assert text in scallop.text


def watched(page):
    """Returns the lists into which the browser's requests and complaints go."""
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    # A request that the page's own policy blocks is never made, and shows in the console.
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    return requests, complaints


def test_a_browser_draws_every_page_wide_narrow_and_printed_with_no_error_and_no_network(index, browser_page):
    page, (requests, complaints) = browser_page, watched(browser_page)
    for path in all_pages(index):
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": 1100, "height": 900})
        page.goto(path.as_uri())
        if stock := next((name for name in SECTIONS if page_path(index, name) == path), None):
            assert page.locator("section > h2").all_inner_texts() == SECTIONS[stock]
        for article in page.locator("article").all():
            assert article.locator("table").first.is_visible()
        charts = page.locator("figure.chart svg").evaluate_all(
            """charts => charts.map(chart => ({
                caption: chart.closest("figure").firstElementChild.textContent,
                width: chart.getBoundingClientRect().width,
                marks: [...chart.querySelectorAll("path, circle")].filter(mark => mark.getBBox().height > 0).length,
                labels: chart.querySelectorAll("text").length,
            }))"""
        )
        assert [drawn for drawn in charts if drawn["width"] < 200 or not drawn["marks"] or drawn["labels"] < 4] == []
        page.set_viewport_size({"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 375, path.name
        # On A4 nothing can scroll, so every table must fit.
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 700, "height": 1000})
        assert page.evaluate("document.documentElement.scrollWidth") == 700, path.name
        assert all(
            table.evaluate("table => table.checkVisibility()") for table in page.locator("article .printed table").all()
        )
    assert (requests, complaints) == ([path.as_uri() for path in all_pages(index)], [])


@pytest.mark.parametrize("width", [1100, 375])
def test_a_reader_finds_a_stock_and_follows_a_warning_to_its_record(demo, index, browser_page, width):
    page, (requests, complaints) = browser_page, watched(browser_page)
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(index.as_uri())
    page.get_by_role("button", name="estimate").click()
    values = page.locator('#stocks td[data-heading="estimate"]').evaluate_all(
        "cells => cells.map(c => +c.dataset.value)"
    )
    assert values == sorted(values, reverse=True)
    page.get_by_label("Find a stock").fill("WHIT trawl")
    (link,) = page.locator("#stocks tbody tr:visible td.name a").all()
    link.click()
    assert page.title().startswith("whiting")

    page.get_by_role("link", name="Open warnings").click()
    assert not page.locator(".record").first.is_visible()
    page.locator(".findings a").first.click()
    finding = demo.sql("from qc.findings where table_name = 'survey_tows'").row(0, named=True)
    tow = one(demo, "raw.survey_tows", file=finding["file"], row_number=finding["row_number"])
    shown = dict(zip(*(page.locator(f".record:target {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))
    assert (shown["tow"], float(shown["lon"])) == (tow["tow"], tow["lon"])

    with page.expect_download() as saved:
        page.locator("a.save").first.click()
    assert saved.value.path().read_text(encoding="utf-8-sig").startswith("year,measure,")
    assert (complaints, [address for address in requests if not address.startswith(("file:", "data:"))]) == ([], [])


def test_a_link_of_the_released_form_leads_to_its_stock(index, browser_page):
    browser_page.goto(f"{index.as_uri()}#acoustic/SIMULATED-SHELF/sardine")
    browser_page.wait_for_url("**/stocks/**")
    assert browser_page.locator(":target > h3").inner_text().startswith("SIMULATED-SHELF: sardine")


def test_every_chart_and_table_has_a_query_or_a_command_that_gives_it(demo, report):
    assert len(report.select(".table")) == len(report.select("table"))
    assert all(exhibit.select(".source pre") for exhibit in report.select("figure.chart, article .table"))
    assert all(table.select("a.save") for table in report.select(".table"))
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
    for place in report.select("article"):
        used = {flag for cell in place.select("td.codes, abbr") for flag in cell.text.split(", ") if flag}
        assert used
        assert all(meanings[flag] in words(place) for flag in used)
    assert "high_beta (age 1)" in words(
        chart(report.find(id="survey/SIMULATED-SEINE/scallop"), "Abundance by age, 2024")
    )


def test_each_simulated_chart_says_so_and_no_real_one_does(report):
    real = report.find(id="recruitment/saint-brieuc")
    assert "simulated" not in real.text
    for figure in report.select("figure.chart"):
        assert figure.find_parent("article") is real or "simulated" in figure.select_one(".flags").text


def test_only_charts_with_intervals_speak_of_them(report):
    assert "Vertical lines are 95% intervals" in chart(report, "Biomass by stratum, 2024").text
    for caption in ["Kriged density per nmi², 2024", "Lengths by year", "CV against effort"]:
        assert not any("Vertical" in figure.text for figure in report.select("figure.chart") if caption in figure.text)
    assert not any("`" in main.text for main in report.select("article"))


def test_links_and_maps_each_find_one_target(index):
    for path in all_pages(index):
        targets = Counter(element["id"] for element in parsed(path).select("[id]"))
        assert {targets[name] for name in re.findall(r'href="#([^"]+)', path.read_text(encoding="utf-8"))} <= {1}


def test_the_index_has_the_latest_totals_and_their_trends(demo, index):
    table = parsed(index).find(id="stocks")
    (place,) = [place for place, row in enumerate(cells(table)) if row["stock"].startswith("scallop")]
    biomass = demo.sql("from results.survey_total where species = 'scallop' and measure = 'biomass' order by year")
    biomass = biomass["estimate"]
    assert float(cells(table)[place]["estimate"].replace(",", "")) == pytest.approx(biomass[-1], rel=5e-4)
    trend = table.select("tbody tr")[place].svg
    zero = float(trend.path["d"].split()[1])
    heights = [zero - float(point["cy"]) for point in trend.select("circle")]
    assert [height / max(heights) for height in heights] == pytest.approx(list(biomass / biomass.max()), abs=0.01)


def test_the_papers_figures_have_their_counterparts(demo, index):
    scallop = page_of(index, "scallop")
    assert {"1", "EXT"} <= {label.text for label in chart(scallop, "The strata, 2024").select("text")}
    assert len(chart(scallop, "Abundance by stratum and age, 2024").select("svg")) == 7
    assert rows_behind(demo, chart(scallop, "Mean weight by length and age"))["ages"].n_unique() > 3
    assert "held_fixed" in cells(scallop.select_one("#gear .table"))[3]["flags"]
    points = rows_behind(demo, chart(page_of(index, "saint-brieuc"), "ln(R/B) against u1")).join(SERIES, "year")
    assert points["log_ratio"].to_list() == pytest.approx(
        (points["recruits"] / points["spawning_biomass"]).log().to_list()
    )
    assert points["value"].min() < 0 < points["value"].max()


def test_correlations_and_shares_are_such(demo, report):
    pairs = rows_behind(demo, chart(report, "Correlation between the errors of the numbers at age, 2024"))
    assert [value for first, second, value in pairs.rows() if first == second] == pytest.approx([1] * 12)
    assert pairs["correlation"].abs().max() == pytest.approx(1)
    stages = rows_behind(demo, chart(report, "Share of the variance due to each stage of sampling, 2024"))
    assert stages.drop("stage").group_by("class").sum()["share"].to_list() == pytest.approx([1] * 13)


def test_the_demo_can_be_run_again(demo, tmp_path):
    assert Project(shutil.copytree(demo.path, tmp_path / "demo")).demo().estimate.run_id is None


def test_text_from_data_stays_text_and_stale_figures_say_so(estimated, browser_page):
    name = "<script>alert(1)</script>"
    files = {file: text.replace("cod", name).replace(",A,", f",{name},") for file, text in SMALL_SURVEY.items()}
    project = estimated(files)
    load(project, {"survey_catches.csv": files["survey_catches.csv"].replace(f"3,{name}", f"<b>9</b>,{name}")})
    project.estimate()
    index = project.report()
    first, own, plans = Page(index), Page(page_path(index, name)), Page(index.with_name("plans.html"))
    assert [(page.tags["script"], page.tags["b"]) for page in (first, own, plans)] == [(1, 0), (0, 0), (0, 0)]
    assert f"S 2023 {name} (survey)" in first.text
    assert "STALE" in own.text
    assert "a plan would rest on them. Mend what stocktake check lists" in plans.text
    assert all('"<b>9</b>" (dredge 1) is not in survey_tows' in page.text for page in (first, own))
    _, complaints = watched(browser_page)
    browser_page.on("dialog", complaints.append)
    browser_page.goto(index.as_uri())
    browser_page.get_by_label("Find a stock").fill(name)
    browser_page.locator("#stocks tbody tr:visible td.name a").click()
    assert (browser_page.locator("h1").inner_text(), complaints) == (name, [])


def test_a_report_of_nothing_says_so(project):
    assert "No results have been published" in Page(project.report()).text
