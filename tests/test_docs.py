"""The manual describes today's product."""

import re

from typer.main import get_command

from docs.build_reference import PAGE, reference
from stocktake import Project
from stocktake._settings import Settings
from stocktake.cli._app import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def test_the_reference_is_current(project):
    assert PAGE.read_text(encoding="utf-8") == reference(project), "Run `make docs`."


def test_every_command_is_documented_and_is_a_method_of_project():
    for name in get_command(app).commands:
        assert f"| `{name}" in MANUAL
        assert callable(getattr(Project, name))


def test_every_setting_is_documented():
    assert [name for name in Settings().as_text() if f"`{name.partition('.')[2]}`" not in MANUAL] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w/.]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)
