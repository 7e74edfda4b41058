"""Estimates from data frames, with no folder."""

import doctest
import shutil
import tempfile
import tomllib
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import stocktake.project
from stocktake import DataError, Project, UsageError, compute
from tests.support import SMALL_SURVEY, one, shared, text_of

SURVEY = {name.removesuffix(".csv"): pl.read_csv(text_of(text).encode()) for name, text in SMALL_SURVEY.items()}


@pytest.mark.parametrize(
    ("example", "read", "main_view"),
    [
        ("dredge-survey", lambda path: pd.read_csv(path, dtype={"tow": str}), "survey_by_age"),
        ("auction-weight-by-vessel", lambda path: pl.read_csv(path).to_arrow(), "landings_by_length"),
    ],
)
def test_compute_equals_the_command_line(project, stocktake, example, read, main_view):
    folder, settings = shared(f"examples/{example}"), {}
    if (folder / "stocktake.toml").exists():
        settings = tomllib.loads(Path(shutil.copy(folder / "stocktake.toml", project.path)).read_text())
    files = sorted(folder.glob("*.csv"))
    assert stocktake("-C", project.path, "load", *files).status == 0
    assert stocktake("-C", project.path, "estimate").status == 0

    results = compute(settings=settings, **{path.stem: read(path) for path in files})
    assert getattr(results, main_view).height
    for (view,) in project.sql("select view_name from duckdb_views() where schema_name = 'results'").rows():
        assert_frame_equal(getattr(results, view), project.sql(f"from results.{view} order by all"), check_exact=True)
    assert results.findings["message"].to_list() == project.check().findings["message"].to_list()


def test_compute_leaves_nothing_on_disk_and_shows_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    catches = SURVEY["survey_catches"].with_columns(pl.col("species").replace("dab", "<b>dab</b>"))
    results = compute(**SURVEY | {"survey_catches": catches.lazy()}, settings={"intervals": {"level": 0.9}})
    cod = results.survey_total.filter(species="cod", measure="abundance")
    assert cod.select("estimate", "ci_level").row(0) == (8000, 0.9)
    assert results.sql("select count(*) from raw.survey_tows where stratum = ?", "A").item() == 2
    assert list(tmp_path.iterdir()) == []
    assert "8,000" in repr(results)
    assert "<td>8,000</td>" in results._repr_html_()
    assert "&lt;b&gt;dab" in results._repr_html_()
    assert "survey_total" in dir(results)


def test_an_error_in_a_frame_holds_its_results_back_and_names_the_row():
    tows = SURVEY["survey_tows"].with_columns(stratum=pl.Series(["A", "A", "C", "B"]))
    with pytest.warns(UserWarning, match="errors"):
        results = compute(**SURVEY | {"survey_tows": tows})
    assert results.survey_total.is_empty()
    assert results.findings.select("file", "row_number", "column_name").row(0) == ("survey_tows", 3, "stratum")


def test_a_value_that_cannot_be_read_names_its_frame_and_row(project):
    tows = SURVEY["survey_tows"].to_pandas().astype({"swept_area_m2": object})
    tows.loc[1, "swept_area_m2"] = "wide"
    with pytest.raises(DataError, match=r'2024 cruise.*survey_tows.*row 2, swept_area_m2: "wide"'):
        project.load_frames("2024 cruise", survey_tows=tows)


def test_frames_under_one_name_replace_each_other_and_can_be_unloaded(project):
    project.load_frames("2024 cruise", **SURVEY)
    assert project.load_frames("2024 cruise", **SURVEY).unchanged == ["2024 cruise"]
    doubled = SURVEY["survey_catches"].with_columns(pl.col("count") * 2)
    project.load_frames("2024 cruise", **SURVEY | {"survey_catches": doubled})
    assert "file_gone" not in project.estimate().check.findings["check_name"]
    assert one(project, "results.survey_total", species="cod", measure="abundance")["estimate"] == 16_000
    project.unload("2024 cruise")
    assert project.sql("from raw.survey_tows").is_empty()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda project: project.load(SURVEY["survey_tows"]), "load_frames"),
        (lambda project: project.load_frames("x", survey_tow=SURVEY["survey_tows"]), "Did you mean survey_tows"),
        (lambda project: project.load_frames("x", survey_tows="tows.csv"), "not a data frame"),
        (lambda _: compute(), "at least one frame"),
        (lambda _: compute(**SURVEY, settings={"intervals": {"level": 95}}), "level"),
    ],
)
def test_a_wrong_call_says_what_to_do(project, call, message):
    with pytest.raises(UsageError, match=message):
        call(project)


@pytest.mark.system
def test_the_examples_in_the_docstrings_give_what_they_show(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo.path, tmp_path / "demo"))
    examples = doctest.DocTestFinder().find(stocktake.project, extraglobs={"project": Project("."), "Path": Path})
    runner = doctest.DocTestRunner(verbose=False)
    for example in sorted(filter(lambda each: each.examples, examples), key=lambda each: each.lineno):
        runner.run(example)
    assert runner.tries
    assert runner.failures == 0
