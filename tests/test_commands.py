"""The command line, as a new user meets it."""

import json
import re
import tomllib

import pytest

from stocktake.engine.settings import settings_from
from tests.support import SMALL_SURVEY, write_files


@pytest.fixture(scope="module")
def small(estimated):
    return estimated(SMALL_SURVEY)


def test_init_then_filling_the_templates_then_run_gives_an_estimate(stocktake, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert stocktake("init").status == 0
    write_files(tmp_path / "inbox", SMALL_SURVEY)
    assert stocktake("init").status == 0
    outcome = stocktake("run")
    assert outcome.status == 0
    assert re.search(r"S +cod +2023 +abundance +8,000 ", outcome.out)
    assert outcome.out.endswith(f"Report: {tmp_path}/reports/index.html\n")
    assert "Checking survey_tows" in outcome.err
    assert "Checking" not in outcome.out


def test_the_settings_template_shows_the_real_defaults(stocktake, tmp_path):
    stocktake("init", tmp_path)
    text = re.sub(r"(?m)^# (\w+ = )", r"\1", (tmp_path / "stocktake.toml").read_text())
    defaults = settings_from({}).as_values()
    for section, values in tomllib.loads(text).items():
        assert set(values) == set(defaults[section])
        assert all(defaults[section][name] in (value, None, {}, []) for name, value in values.items())


def test_the_demo_refuses_a_folder_with_other_files(stocktake, tmp_path):
    (tmp_path / "thesis.txt").touch()
    outcome = stocktake("demo", tmp_path)
    assert (outcome.status, [path.name for path in tmp_path.iterdir()]) == (2, ["thesis.txt"])


def test_sql_formats(small, stocktake, tmp_path):
    query = "select 1 / 3 as third, 'a,\"b\"' as text, null as nothing, ['x', 'y'] as flags, sum(2) as total"
    as_json = stocktake("-C", small.path, "sql", query, "--format", "json").out
    assert json.loads(as_json) == [{"third": 1 / 3, "text": 'a,"b"', "nothing": None, "flags": ["x", "y"], "total": 2}]
    assert stocktake("-C", small.path, "sql", query, "--output", tmp_path / "out.csv").out == ""
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "third,text,nothing,flags,total",
        '0.3333333333333333,"a,""b""",,"[""x"", ""y""]",2',
    ]
    assert stocktake("-C", small.path, "sql", query).out.splitlines()[2].split()[:3] == ["0.333333", 'a,"b"', "NULL"]


@pytest.mark.parametrize(
    "query",
    [
        "from meta.runs",
        "select finished_at - started_at, now(), run_id, run_id from meta.runs",
        "pivot (select species, measure, estimate from results.survey_total) on measure using sum(estimate)",
        "show all tables",
        "describe results.survey_total",
    ],
)
@pytest.mark.parametrize("format_name", ["table", "csv", "json"])
def test_sql_prints_every_kind_of_result(small, stocktake, query, format_name):
    outcome = stocktake("-C", small.path, "sql", query, "--format", format_name)
    assert outcome.status == 0
    assert len(outcome.out) > 40


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["load", "missing.csv"], "no such file or folder"),
        (["load", ".", "--map", "nonsense"], "NAME=VALUE"),
        (["estimate", "astrology"], "is not a domain"),
        (["sql", "from nowhere"], "nowhere"),
        (["sql", "select 1", "--output", "x.xlsx"], "give --format"),
        (["frobnicate"], "No such command"),
    ],
)
def test_a_wrong_call_gives_exit_status_2(small, stocktake, arguments, message):
    outcome = stocktake("-C", small.path, *arguments)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("command", ["check", "estimate", "run", "status", "report"])
def test_commands_outside_a_project_say_how_to_start_and_create_nothing(stocktake, tmp_path, command):
    outcome = stocktake("-C", tmp_path, command)
    assert outcome.status == 2
    assert "There is no warehouse" in outcome.err
    assert not list(tmp_path.iterdir())
