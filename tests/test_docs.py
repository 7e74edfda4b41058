"""The manual describes today's product."""

import re
import shutil
import subprocess
import sys

import polars as pl
import pytest
from typer.main import get_command

from docs.build_reference import PAGE, reference
from stocktake import Project
from stocktake.cli.app import app
from stocktake.engine.settings import settings_from
from stocktake.engine.store.views import views
from tests.manual import blocks, run_page, run_r
from tests.report_page import parsed
from tests.support import ROOT, SMALL_SURVEY, load, one, text_of

pytestmark = pytest.mark.system
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
AFTER_THE_TUTORIAL = [f"docs/{name}.md" for name in ("loading", "checks", "commands", "service", "recruitment")]
ON_THE_DEMO = [f"docs/{name}.md" for name in ("cookbook", "tracing", "planning", "exports", "report")]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def test_the_reference_is_current(project):
    assert PAGE.read_text(encoding="utf-8") == reference(project), "Run `make docs`."


def test_every_command_is_documented_and_is_a_method_of_project():
    for name in get_command(app).commands:
        assert f"| `{name}" in MANUAL
        assert callable(getattr(Project, name))


def test_every_setting_is_documented():
    assert [name for name in settings_from({}).as_text() if f"`{name.partition('.')[2]}`" not in MANUAL] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w/.]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_every_page_with_examples_is_run():
    with_examples = {
        str(page.relative_to(ROOT))
        for page in PAGES
        if any(language in ("sh", "sql", "python", "toml") for _, language, _ in blocks(page))
    }
    assert with_examples <= {*ON_THE_DEMO, *AFTER_THE_TUTORIAL, "README.md", "docs/tutorial.md", "docs/own-files.md"}


def test_the_tutorial_gives_what_it_shows_and_the_pages_that_follow_it_run(tmp_path, monkeypatch, stocktake):
    monkeypatch.chdir(tmp_path)
    run_page("docs/tutorial.md", stocktake)
    winter = "survey,year,tow,stratum,swept_area_m2,date\nBAIE,2025,1,Large,23000,2024-12-20"
    load(Project(), {"survey_tows.csv": winter})
    Project().check()
    for page in AFTER_THE_TUTORIAL:
        run_page(page, stocktake)
    assert Project().accepted()["check_name"].to_list() == ["date_outside_year"]
    assert Project().check().errors == 0


def test_the_way_from_an_institutes_files_to_a_refresh_gives_what_it_shows(tmp_path, monkeypatch, stocktake):
    monkeypatch.chdir(tmp_path)
    run_page("docs/own-files.md", stocktake)
    by_hand = 100 * (4.1 / 10.8 + 2.3 / 11.44) / 2 / 1.852 + 300 * 5.8 / 10.08 / 2 / 1.852
    assert one(Project(), "results.survey_total", year=2023, measure="biomass")["estimate"] == pytest.approx(by_hand)


def test_the_readme_with_the_templates_filled_in_gives_an_estimate(project, monkeypatch, stocktake):
    """Only the columns that `init` says are needed are filled."""
    monkeypatch.chdir(project.path)
    said = stocktake("init", "my-survey").err
    shutil.copytree("warehouse", "my-survey/warehouse")  # Which spares building its views again.
    for name, text in SMALL_SURVEY.items():
        rows, template = pl.read_csv(text_of(text).encode()), project.path / "my-survey/inbox" / name
        needs = re.search(rf"{name}: .*\n +Needs (.*)\.", said)[1]
        assert set(rows.columns) <= set(re.split(", | or ", needs))
        pl.concat([pl.read_csv(template), rows.cast(pl.String)], how="diagonal").write_csv(template)
    run_page("README.md", stocktake, without={"demo"})
    assert one(Project(), "results.survey_total", species="cod", measure="abundance")["estimate"] == 8000


@pytest.mark.parametrize("page", ON_THE_DEMO)
def test_the_examples_run_on_the_demo(demo, tmp_path, monkeypatch, stocktake, page):
    monkeypatch.chdir(shutil.copytree(demo.path, tmp_path / "demo"))
    run_page(page, stocktake)


@pytest.mark.parametrize("code", [code for _, language, code in blocks("docs/cookbook.md") if language == "r"])
def test_the_r_examples_run_where_r_is_installed(demo, monkeypatch, code):
    monkeypatch.chdir(demo.path)
    query = re.search(r'"(select .*?)"', code)[1]
    assert demo.sql(query, *["monkfish"] * query.count("?")).height
    if (printed := run_r(code)) is None:
        pytest.skip("R, or its duckdb package, is absent")
    assert "2024" in printed


def test_the_manual_builds_as_a_site_with_a_search_and_typeset_equations(tmp_path):
    """A strict build fails on a page that the menu lacks, and on a link to a page or a heading that is not there."""
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--strict", "-q", "-d", tmp_path], cwd=ROOT, check=True)
    assert "kriging" in (tmp_path / "search" / "search_index.json").read_text(encoding="utf-8")
    for page in (ROOT / "docs").glob("*.md"):
        built = parsed(tmp_path / f"{page.stem}.html")
        assert len(built.select('math[display="block"]')) == page.read_text(encoding="utf-8").count("$$") // 2
        assert not built.select('script[src*="//"], link[href*="//"]')


def test_the_views_that_stand_for_the_papers_tables_exist():
    tables = [
        line for line in (ROOT / "docs/papers.md").read_text(encoding="utf-8").splitlines() if line.startswith("|")
    ]
    names = {name if "." in name else f"results.{name}" for name in re.findall(r"`([\w.]+)`", "".join(tables))}
    assert len(names) > 20
    assert names <= views().keys()
