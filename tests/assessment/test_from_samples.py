"""The demo's simulated stock, from its tows and boxes to its advice."""

import shutil

import numpy as np
import polars as pl
import pytest

from stocktake import Project
from stocktake.domains.assessment.simulate.demo import SPECIES, SURVEY, simulate
from tests.assessment.support import messages, series
from tests.support import load, one

pytestmark = pytest.mark.system
TABLES = {f"{name}.csv": rows for name, rows in simulate(seed=1, sampled_years=2).items()}
ADVICE = {"stock": SPECIES, "scenario": "f_msy", "year": 2025, "measure": "catch"}


@pytest.fixture(scope="module")
def sampled(estimated):
    return estimated(TABLES, "[assessment]\npeels = 0\n[intervals]\nreplicates = 200")


def test_the_series_joins_loaded_years_to_our_own_with_their_measured_errors(sampled):
    spans = sampled.sql(
        "select fleet, source, min(year), max(year) from results.assessment_inputs group by all order by all"
    )
    assert spans.rows() == [
        (fleet, *span) for fleet in (SURVEY, "catch") for span in [("loaded", 1999, 2021), ("own", 2022, 2023)]
    ]
    for fleet, view, keys in [("catch", "catch_by_age", {}), (SURVEY, "survey_index_by_age", {"per": "km2"})]:
        for ours, theirs in [("value", "estimate"), ("cv", "cv")]:
            published = series(sampled, view, theirs, measure="abundance", year=2023, **keys)
            assert series(sampled, "assessment_inputs", ours, fleet=fleet, year=2023) == pytest.approx(published)
    last = one(
        sampled,
        "results.assessment_summary join raw.assessment_truths using (stock, year, measure)",
        model="state_space",
        year=2023,
        measure="spawning_biomass",
    )
    assert abs(np.log(last["estimate"] / last["true_total"])) < 3 * last["cv"]
    assert {"joined_series", "discards_unknown"} <= set(last["flags"])
    assert "assumed_season" not in last["flags"]


def test_the_export_has_our_numbers_and_their_covariances(sampled, tmp_path):
    sampled.export("lowestoft", tmp_path)
    numbers = series(sampled, "catch_by_age", measure="abundance", year=2023)
    assert np.loadtxt(tmp_path / "cn.dat", skiprows=5)[-1] == pytest.approx(numbers / 1000)
    weights_g = series(sampled, "catch_by_age", measure="mean_weight", year=2023)
    assert np.loadtxt(tmp_path / "cw.dat", skiprows=5)[-1] == pytest.approx(weights_g / 1000)
    written = pl.read_csv(tmp_path / "covariances_at_age.csv").filter(pl.col("survey").is_null(), year=2023)
    covariance = series(sampled, "catch_age_covariance", "covariance", year=2023)
    assert np.expm1(written["log_covariance"].to_numpy()) * np.outer(numbers, numbers).ravel() == pytest.approx(
        covariance, rel=1e-6, abs=1
    )
    assert pl.read_csv(tmp_path / "origins.csv").filter(source="own")["year"].to_list() == [2022, 2023] * 2


def test_explain_follows_the_advice_back_to_surveys_and_auctions(sampled):
    steps = sampled.explain("forecast", keys=ADVICE).steps
    assert steps["Our own estimates behind it, which `explain` follows further"].select("keys", "sampled").rows() == [
        *((f"{SPECIES} {SPECIES} {year}", "Le Guilvinec") for year in (2022, 2023)),
        *((f"{SURVEY} {year} {SPECIES}", "30 tows") for year in (2022, 2023)),
    ]
    assert {"data/survey_tows.csv", "data/boxes.csv"} <= set(steps["The files of those estimates"]["file"])


def test_a_corrected_tow_shows_in_the_catch_options_and_a_year_under_way_is_left_out(sampled, tmp_path):
    project = Project(shutil.copytree(sampled.path, tmp_path / "copy"))
    # Every tow of the last year was shorter than written, so there are more fish.
    tows = TABLES["survey_tows.csv"].with_columns(pl.col("distance_m") * pl.when(year=2023).then(0.8).otherwise(1.0))
    spring = {
        name: pl.concat(
            [
                TABLES[name],
                TABLES[name]
                .filter(pl.col("date").is_between(pl.date(2022, 1, 1), pl.date(2022, 3, 31)))
                .with_columns(pl.col("date").dt.offset_by("2y")),
            ]
        )
        for name in ("sales.csv", "boxes.csv", "box_fish.csv")
    }
    load(project, {"survey_tows.csv": tows, **spring})
    assert ("assessment", SPECIES) in project.estimate().published
    before, after = (one(each, "results.forecast", **ADVICE)["estimate"] for each in (sampled, project))
    assert 1.01 < after / before < 1 / 0.8
    assert "2024 end in quarter 1" in messages(project, SPECIES)["warning year_not_complete"]
