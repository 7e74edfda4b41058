"""Lengths in classes, catches in parts, names that are counted together, and calibrated gears."""

import math

import pytest

from tests.support import case, edited, estimates, findings, load, one

LENGTHS = "survey,year,tow,species,length_mm,count,class_width_mm,length_type,sex,size_category,age"
CATCHES = "survey,year,tow,species,count,weight_kg,sex,size_category,age"
# Two tows of 0.01 km² in 100 km², so each animal caught stands for 5,000.
EACH = 5000
FILES = {
    "survey_strata.csv": "survey,stratum,area_km2\nS,A,100",
    "survey_tows.csv": "survey,year,tow,stratum,swept_area_m2,gear\nS,2022,1,A,10000,old\nS,2022,2,A,10000,new",
    "gears.csv": """
        gear,species,efficiency_max,slope_per_mm,l50_mm,calibration,calibration_se
        old,,1,,,,
        new,,1,,,,
        old,selected,1,0.1,105,,
        new,calibrated,1,,,2,0.2""",
    "species.csv": """
        species,weight_a,weight_b,exploitable_length_mm,count_as
        widths,0.00001,3,,
        minimum,,,102,
        kinds,0.00001,3,,
        mantles,0.00001,3,,
        genus,,,,taxon""",
    "specimens.csv": "species,length_mm,class_width_mm,weight_g\n"
    + "\n".join(f"fitted,{edge},20,{1e-5 * (edge + 10) ** 3}" for edge in range(60, 200, 20)),
    "survey_lengths.csv": f"""
        {LENGTHS}
        S,2022,1,widths,300,2,10,,,,
        S,2022,1,widths,340,3,10,,,,
        S,2022,1,widths,350,1,10,,,,
        S,2022,2,widths,300,4,50,,,,
        S,2022,1,minimum,100,10,10,,,,
        S,2022,1,selected,100,10,10,,,,
        S,2022,1,fitted,100,10,10,,,,
        S,2022,1,kinds,600,1,,total,,,
        S,2022,1,kinds,140,3,,pre-anal,,,
        S,2022,1,sorted,100,5,,,,small,
        S,2022,1,sorted,400,2,,,,large,
        S,2022,1,pooled,100,5,,,,small,
        S,2022,1,pooled,400,5,,,,large,
        S,2022,1,unsexed,200,4,,,,,
        S,2022,1,genus,50,2,,,,,
        S,2022,1,taxon,90,2,,,,,
        S,2022,1,extra,200,4,,,M,,
        S,2022,1,extra,100,3,,,U,,
        S,2022,1,mantles,100,3,,mantle,,,
        S,2022,1,old,300,2,,,,,9
        S,2022,1,rings,100,1,,,,,0+
        S,2022,1,rings,200,2,,,,,1+""",
    "survey_catches.csv": f"""
        {CATCHES}
        S,2022,1,sorted,500,,,small,
        S,2022,1,sorted,2,,,large,
        S,2022,2,sorted,10,,,large,
        S,2022,1,pooled,100,,,,
        S,2022,1,unsexed,6,,M,,
        S,2022,1,unsexed,2,,F,,
        S,2022,1,extra,8,,M,,
        S,2022,1,genus,100,,,,
        S,2022,1,taxon,4,,,,
        S,2022,1,old,6,,,,8+
        S,2022,2,old,1,,,,10
        S,2022,2,old,3,,,,2
        S,2022,2,calibrated,40,,,,
        S,2022,1,calibrated,20,,,,
        S,2022,1,one weight,2,9,M,,
        S,2022,1,one weight,7,9,F,,""",
}


@pytest.fixture(scope="module")
def survey(estimated):
    return estimated(FILES)


def numbers(project, species, key):
    found = estimates(project, f"survey_by_{key.removesuffix('_mm')}", key, species=species, measure="abundance")
    return {value: estimate / EACH for value, estimate in found.items()}


def total(project, species, measure="abundance"):
    return one(project, "results.survey_total", species=species, measure=measure)


def test_unlike_classes_are_added_into_the_widest_and_each_is_weighed_at_its_own_middle(survey):
    assert numbers(survey, "widths", "length_mm") == pytest.approx({300: 9, 350: 1})
    row = one(survey, "results.survey_by_length", species="widths", measure="abundance", length_mm=300)
    assert (row["class_width_mm"], "regrouped_lengths" in row["flags"]) == (50, True)
    grams = 1e-5 * (2 * 305**3 + 3 * 345**3 + 355**3 + 4 * 325**3)
    assert total(survey, "widths", "biomass")["estimate"] == pytest.approx(grams * EACH / 1e6)


def test_a_class_that_holds_the_minimum_length_is_shared_out(survey):
    assert total(survey, "minimum", "exploitable_abundance")["estimate"] == pytest.approx(8 * EACH)


def test_efficiency_is_taken_at_the_middle_of_the_class(survey):
    assert total(survey, "selected")["estimate"] == pytest.approx(10 / 0.5 * EACH)


def test_a_relation_is_fitted_and_applied_at_the_middles(survey):
    assert total(survey, "fitted", "biomass")["estimate"] == pytest.approx(10 * 1e-5 * 105**3 * EACH / 1e6, rel=1e-4)


def test_animals_measured_in_another_way_take_the_lengths_of_the_rest(survey):
    assert numbers(survey, "kinds", "length_mm") == pytest.approx({600: 4})
    assert "other_length_type" in total(survey, "kinds", "biomass")["flags"]
    assert [row["value"] for row in findings(survey, "lengths_of_several_types")] == ["pre-anal"]


def test_each_category_is_raised_to_its_own_count_and_borrows_from_its_like(survey):
    assert numbers(survey, "sorted", "length_mm") == pytest.approx({100: 500, 400: 12})


def test_categories_that_cannot_be_raised_apart_are_flagged(survey):
    assert "pooled_categories" in total(survey, "pooled")["flags"]
    assert "pooled_categories" not in total(survey, "sorted")["flags"]
    assert len(findings(survey, "size_categories_pooled")) == 1


def test_lengths_with_no_sex_serve_a_catch_by_sex_and_add_no_animals(survey):
    assert numbers(survey, "unsexed", "sex") == pytest.approx({"M": 6, "F": 2})
    assert numbers(survey, "unsexed", "length_mm") == pytest.approx({200: 8})


def test_lengths_of_a_part_with_no_catch_row_are_more_animals(survey):
    assert numbers(survey, "extra", "sex") == pytest.approx({"M": 8, "U": 3})


def test_a_relation_on_another_kind_of_length_is_flagged(survey):
    flagged = ["relation_of_unknown_type" in total(survey, name, "biomass")["flags"] for name in ("mantles", "kinds")]
    assert flagged == [True, False]


def test_one_weight_on_every_part_is_questioned(survey):
    assert [row["value"] for row in findings(survey, "catch_parts_overlap")] == ["9"]


def test_names_that_are_counted_together_are_each_raised_by_their_own_ratio(survey):
    assert numbers(survey, "taxon", "length_mm") == pytest.approx({50: 100, 90: 4})
    assert numbers(survey, "genus", "length_mm") == {}


def test_an_age_with_a_plus_gathers_the_older_ones_unless_every_age_has_one(survey):
    assert numbers(survey, "old", "age") == pytest.approx({2: 3, 8: 7})
    assert "plus_group" in one(survey, "results.survey_by_age", species="old", measure="abundance", age=8)["flags"]
    assert numbers(survey, "rings", "age") == pytest.approx({0: 1, 1: 2})
    assert "values_assumed" in total(survey, "rings")["flags"]
    assert "values_assumed" not in total(survey, "widths")["flags"]


def test_a_calibration_divides_the_catch_and_its_error_is_in_the_interval(survey):
    """The tows are then equal, so the whole error is the 10% of the half that is calibrated."""
    row = total(survey, "calibrated")
    assert row["estimate"] == pytest.approx(40 * EACH)
    assert row["cv"] == pytest.approx(0.05, rel=0.01)
    assert row["ci_high"] / row["ci_low"] == pytest.approx(math.exp(2 * 1.96 * 0.05), rel=0.01)


def test_size_categories_are_raised_by_their_subsample_fractions(estimated):
    found = estimates(estimated(case("size-categories")), "survey_by_length", "length_mm", measure="abundance")
    assert found == pytest.approx({150: 5_000_000, 450: 100_000})


def test_catch_rows_by_sex_add_up(estimated):
    project = estimated(case("catch-rows-by-sex"))
    assert total(project, "dogfish")["estimate"] == pytest.approx(67_500)
    assert estimates(project, "survey_by_sex", "sex", measure="abundance") == pytest.approx({"M": 25_000, "F": 42_500})
    assert project.explain("survey_by_sex", "F", "abundance").estimate["estimate"][0] == pytest.approx(42_500)


@pytest.mark.parametrize("count", ["11", ""])
def test_a_row_that_totals_the_parts_holds_the_group_back(new_project, count):
    files = case("catch-rows-by-sex")
    files = (
        files
        if count
        else edited(edited(files, "survey_catches.csv", "M,6,9", "M,6,"), "survey_catches.csv", "F,5,11", "F,5,")
    )
    files["survey_catches.csv"] += f"S,2022,1,dogfish,,{count},20\n".encode()
    assert new_project(files).estimate().held_back == [("survey", "S", "2022", "dogfish")]


def test_a_genus_and_its_species_take_turns_until_they_are_counted_together(estimated):
    project = estimated(case("genus-and-species"))
    assert [row["value"] for row in findings(project, "genus_and_species_take_turns")] == ["Ammodytes"]
    load(project, {"species.csv": "species,count_as\nAmmodytes marinus,Ammodytes"})
    assert project.estimate().check.findings.is_empty()
    rows = project.sql(
        "select year, species, estimate from results.survey_total where measure = 'abundance' order by 1"
    )
    assert rows.rows() == [(year, "Ammodytes", pytest.approx(1_000_000)) for year in (2020, 2021, 2022)]
    # A slip under the other name holds the taxon back.
    load(
        project, {"more.csv": "survey,year,tow,species,count\nGEN,2020,1,Ammodytes marinus,-5"}, table="survey_catches"
    )
    assert project.estimate().held_back == [("survey", "GEN", "2020", "Ammodytes")]


@pytest.mark.parametrize("column", ["efficiency_max", "calibration"])
def test_a_factor_over_one_gives_the_old_gears_units(estimated, column):
    project = estimated(edited(case("gear-factor-over-one"), "gears.csv", "efficiency_max", column))
    assert total(project, "cod")["estimate"] == pytest.approx(250_000)
    assert len(findings(project, "gears_on_two_scales")) == (column == "efficiency_max")
