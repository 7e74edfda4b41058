"""Past runs, and what moved between them."""

import duckdb
import pytest

from stocktake import UsageError
from tests.support import SMALL_SURVEY, load, one, warehouse_path

CATCHES = SMALL_SURVEY["survey_catches.csv"]


@pytest.fixture(scope="module")
def history(estimated):
    """Run 2 corrects a catch of cod, run 3 changes a setting, and run 4 has no dab but a new species."""
    project = estimated(SMALL_SURVEY, "[intervals]\nreplicates = 100")
    load(project, {"survey_catches.csv": (corrected := CATCHES.replace("3,cod,6,12", "3,cod,9,12"))})
    project.estimate()
    (project.path / "stocktake.toml").write_text("[intervals]\nreplicates = 100\nlevel = 0.8")
    project.estimate()
    load(project, {"survey_catches.csv": corrected.replace("dab", "sole")})
    project.estimate()
    return project


def test_runs_say_what_each_published_and_what_had_changed(history):
    runs = history.runs()
    assert runs.select("published", "withdrawn").rows() == [(2, 0), (1, 0), (2, 0), (1, 1)]
    assert runs["changed_files"].to_list()[1:] == [["data/survey_catches.csv"], [], ["data/survey_catches.csv"]]
    assert runs["changed_settings"].to_list() == [[], [], ["intervals.level"], []]


def test_a_move_is_set_against_its_standard_error_and_traced_to_its_row(history):
    found = history.diff(1, 2)
    (row,) = found.changes.to_dicts()
    assert (row["figure"], row["old"], row["new"], found.unchanged) == ("S 2023 cod abundance", 8000, 11000, 3)
    # The strata's standard errors were 10 × 100 and 20 × 300.
    assert row["change_in_se"] == pytest.approx(3000 / (1000**2 + 6000**2) ** 0.5)
    assert row["causes"] == ["data/survey_catches.csv (survey_catches): changed or gone: what was row 4"]


def test_a_setting_that_moves_only_the_interval_is_named(history):
    changes = history.diff(2, 3).changes
    assert changes["change"].to_list() == ["interval"] * 4
    assert changes["causes"].unique().to_list() == [["intervals.level: 0.95 → 0.8"]]


def test_by_default_the_last_two_runs_are_compared(history, stocktake):
    out = stocktake("-C", history.path, "diff").out
    assert "From run 3 to run 4: 2 new, 2 withdrawn, 2 unchanged." in out
    assert "Behind S 2023 dab (survey):\n  records gone from data/survey_catches.csv" in out


def test_any_view_of_estimates_can_be_compared_over_several_runs(history):
    moved = history.diff(1, 4, view="survey_by_stratum").changes.filter(change="moved").row(0, named=True)
    assert (moved["figure"], moved["new"]) == ("S 2023 cod abundance stratum=B", 9000)
    assert len(moved["causes"]) == 2


def test_a_past_runs_results_stay_queryable_from_any_client(history):
    query = "select species, estimate from results.survey_total where measure = 'abundance' order by all"
    assert history.sql(query, run=1).rows() == [("cod", 8000), ("dab", 9500)]
    with duckdb.connect(warehouse_path(history), read_only=True) as client:
        client.execute("set variable stocktake_run = 2")
        assert client.sql(query).fetchall() == [("cod", 11000), ("dab", 9500)]
    assert one(history, "results.survey_total", species="sole", measure="abundance")["run_id"] == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"old": 9}, "no run 9: the last is 4"),
        ({"old": 3, "new": 2}, "older run first"),
        ({"view": "survey_totl"}, "survey_total"),
    ],
)
def test_a_wrong_call_says_what_would_work(history, arguments, message):
    with pytest.raises(UsageError, match=message):
        history.diff(**arguments)
