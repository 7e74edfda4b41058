"""Fitted weights in the survey's and the cohort's biomass, and their intervals."""

import numpy as np
import polars as pl
import pytest

from stocktake.stats.bootstrap import random_stream
from tests.support import frames, load, one

SPECIES = ["fitted", "given", "weighed", "flat", "two", "listed"]
# W = L³ / 100,000 in the north, and twice that in the south. Animals of age 2 are 100 or 200 mm long.
SPECIMENS = [
    {"species": species, "region": region, "length_mm": mm, "age": age, "count": 5, "weight_g": factor * mm**3 / 1e5}
    | {"stock": species if region == "north" else "another"}
    | ({"weight_g": 50 + age} if species == "flat" else {})
    for species in SPECIES
    for region, factor in [("north", 1), ("south", 2)]
    for mm, age in [(100, 2), (200, 2), (300, 3)]
    if species != "two" or (region, age) == ("north", 2)
]
KEY = {"survey": "S", "year": 2024}
TOWS = [KEY | {"tow": region, "stratum": region, "swept_area_km2": 1} for region in ("north", "south")]
FILES = frames(
    specimens=SPECIMENS,
    species=[{"species": "given", "weight_a": 5e-5, "weight_b": 3}],
    mean_weights=[{"species": "listed", "age": age, "weight_g": 9} for age in (1, 2)],
    survey_strata=[{"survey": "S", "stratum": name, "region": name, "area_km2": 1000} for name in ("north", "south")],
    survey_tows=TOWS,
    survey_catches=[tow | {"species": "weighed", "count": 3, "weight_kg": 7} for tow in TOWS],
    survey_lengths=[
        tow | {"species": species, "length_mm": mm, "age": age}
        for tow in TOWS
        for species in SPECIES
        for mm, age in [(50, 1), (150, 2), (400, 5)]
    ],
    stocks=[{"species": "fitted", "linf_mm": 1000, "k_per_year": 0.2, "m_per_year": 0.2, "terminal_length_mm": 300}],
    catch_at_length=[{"species": "fitted", "year": 2024, "length_mm": mm, "count": 1000} for mm in (100, 200, 300)],
)


@pytest.fixture(scope="module")
def weighed(estimated):
    return estimated(FILES)


def biomass(project, species, stratum="north"):
    return one(project, "results.survey_by_stratum", species=species, stratum=stratum, measure="biomass")


def test_ages_take_their_regions_mean_weight_and_the_others_their_length(weighed):
    north_g = 50**3 / 1e5 + (10 + 80) / 2 + 400**3 / 1e5
    assert biomass(weighed, "fitted")["estimate"] == pytest.approx(north_g / 1000)
    assert biomass(weighed, "fitted", "south")["estimate"] == pytest.approx(2 * north_g / 1000)
    assert {"fitted_weight", "extrapolated_weight"} <= set(biomass(weighed, "fitted")["flags"])


def test_given_weights_win(weighed):
    assert biomass(weighed, "given")["estimate"] == pytest.approx(5e-5 * (50**3 + 150**3 + 400**3) / 1000)
    assert biomass(weighed, "weighed")["estimate"] == pytest.approx(7)


@pytest.mark.parametrize(("species", "flag"), [("flat", "poor_weight_fit"), ("two", "too_few_specimens")])
def test_a_relation_that_cannot_be_trusted_gives_no_biomass(weighed, species, flag):
    assert flag in one(weighed, "results.length_weight", species=species, region="north")["flags"]
    assert biomass(weighed, species)["estimate"] is None


def test_a_cohort_with_no_relation_takes_that_of_its_stocks_specimens(weighed):
    def first_class(measure):
        return one(weighed, "results.cohort_by_length", length_mm=100, measure=measure)

    weight_g = 150**3 / 1e5
    assert first_class("biomass")["estimate"] == pytest.approx(
        first_class("mean_abundance")["estimate"] * weight_g / 1e6
    )
    assert "fitted_weight" in first_class("biomass")["flags"]
    assert "fitted_weight" not in first_class("mean_abundance")["flags"]


def test_a_setting_uses_the_surveys_own_lengths(estimated):
    project = estimated(FILES, '[weight]\nlengths = "survey"')
    assert biomass(project, "fitted")["estimate"] == pytest.approx((50**3 + 150**3 + 400**3) / 1e8)
    assert one(project, "results.weight_at_age", species="fitted", region="south", age=2)["estimate"] == pytest.approx(
        67.5
    )


def test_a_bad_specimen_holds_back_only_what_is_weighed_by_it(new_project):
    project = new_project(FILES)
    project.estimate()
    load(project, frames(specimens=[row | {"weight_g": -1} if row["age"] == 3 else row for row in SPECIMENS]))
    held_back = {(group[0], group[1 if group[0] == "cohort" else -1]) for group in project.estimate().held_back}
    assert {("survey", "fitted"), ("cohort", "fitted")} <= held_back
    assert not {("survey", "given"), ("survey", "weighed"), ("survey", "listed")} & held_back


def test_intervals_cover_the_simulated_truth(estimated):
    """With 300 repeats a coverage of .95 has a Monte Carlo error of .013."""
    random, repeats, count = random_stream(1, "weights"), 300, 80
    length_mm = np.round(random.uniform(80, 140, repeats * count))
    weight_g = 2e-3 * length_mm**2.5 * random.gamma(100, 0.01, len(length_mm))
    columns = {"species": np.arange(repeats).repeat(count), "length_mm": length_mm, "weight_g": weight_g, "age": 2}
    project = estimated({"specimens.csv": pl.DataFrame(columns)})
    mean_g = np.mean(2e-3 * np.round(np.linspace(80, 140, 100_001)) ** 2.5)
    covered = project.sql(
        "select avg((2.5 between b_low and b_high)::integer), avg((? between ci_low and ci_high)::integer) "
        "from results.length_weight join results.weight_at_age using (species)",
        mean_g,
    )
    assert covered.row(0) == pytest.approx((0.95, 0.95), abs=0.04)


def test_weights_typed_in_kilograms_are_not_fitted_through(estimated):
    rows = [{"length_mm": mm, "weight_g": mm**3 / (1e8 if mm % 5 == 0 else 1e5)} for mm in range(100, 300)]
    fit = one(estimated(frames(specimens=[row | {"species": "s"} for row in rows])), "results.length_weight")
    assert "outlying_specimens" in fit["flags"]


def test_mean_weights_are_flagged_where_age_matters_at_one_length(estimated):
    rows = [
        {"species": species, "age": age, "length_mm": mm, "weight_g": mm**3 / 1e5 * gain**age * scatter}
        for species, gain in [("alike", 1), ("heavier", 1.1)]
        for age in (2, 3)
        for mm in range(100, 150, 5)
        for scatter in (0.95, 1.05)
    ]
    found = estimated(frames(specimens=rows)).sql(
        "select distinct species, list_contains(flags, 'weight_depends_on_age') from results.weight_at_age order by all"
    )
    assert found.rows() == [("alike", False), ("heavier", True)]
