"""Each case of the estimator, as a survey of its own that is small enough to work out by hand.

Unless a case says otherwise, strata are 100 km² and dredges sweep 1 km², so a total is 100 × the mean catch.
"""

import math

import polars as pl
import pytest

from tests.support import one

# Efficiency is 1/4 at 100 mm, 3/8 at 110 mm, and 1/56 at 70 mm.
SIZED = {"gear": "sized", "efficiency_max": 0.5, "slope_per_mm": math.log(3) / 10, "l50_mm": 100}
GEARS = [
    SIZED,
    {**SIZED, "gear": "sized too"},
    {"gear": "half", "efficiency_max": 0.5, "width_m": 1000},
    {"gear": "half", "efficiency_max": 0.25, "species": "specific"},
    {"gear": "half", "efficiency_max": 0.1, "stratum": "B", "width_m": 500},
]


def tow(name, stratum="A", **others):
    return {"tow": name, "stratum": stratum, "swept_area_km2": 1, **others}


def catch(tow_name, count, **others):
    return {"tow": tow_name, "count": count, **others}


def length(tow_name, length_mm, count=1, **others):
    return {"tow": tow_name, "length_mm": length_mm, "count": count, **others}


def stratum(name, **others):
    return {"stratum": name, "area_km2": 100, **others}


TWO = [tow(1), tow(2)]
TWO_SIZED = [tow(1, gear="sized"), tow(2, gear="sized")]
CASES = {
    "zeros": {"tows": [*TWO, tow(3)], "catches": [catch(1, 6)]},
    "nested": {
        "tows": [
            tow(1, square="x", square_area_km2=3),
            tow(1, square="x", square_area_km2=3, dredge=2, swept_area_km2=2),
            tow(2, square="x", square_area_km2=3),
            tow(3, square="y", square_area_km2=1),
        ],
        "catches": [catch(1, 4), catch(1, 16, dredge=2), catch(2, 2), catch(3, 8)],
    },
    "lone": {
        "strata": [stratum("A"), stratum("B"), stratum("C", area_km2=200)],
        "tows": [*TWO, tow(3, "B")],
        "catches": [catch(1, 1), catch(2, 3), catch(3, 8)],
    },
    "lone catch": {"strata": [stratum("A"), stratum("B")], "tows": [*TWO, tow(3, "B")], "catches": [catch(3, 8)]},
    "neighbours": {
        "strata": [
            stratum("1", region="N"),
            stratum("2", region="S"),
            stratum("10", region="S"),
            stratum("11", region="S", neighbour="1"),
        ],
        "tows": [tow(1, "1"), tow(2, "1"), tow(3, "2"), tow(4, "10"), tow(5, "10"), tow(6, "11")],
        "catches": [catch(1, 1)],
    },
    "uncounted": {
        "tows": [*TWO, tow(3), tow(4)],
        "catches": [
            catch(1, 2, weight_kg=10),
            catch(2, 4, weight_kg=20),
            catch(3, None, weight_kg=60),
            catch(4, 0, weight_kg=30),
        ],
    },
    "never counted": {"tows": TWO, "catches": [catch(1, None, weight_kg=10)]},
    "unweighed": {
        "tows": [*TWO, tow(3)],
        "catches": [catch(1, 2, weight_kg=10), catch(2, 4, weight_kg=20), catch(3, 9)],
    },
    "excluded": {
        "tows": [
            *TWO,
            tow(2, dredge=2, valid=False),
            tow(3, valid=False),
            tow(4, swept_area_km2=0),
            tow(5, swept_area_km2=None),
        ],
        "catches": [catch(1, 2), catch(2, 4), catch(2, 99, dredge=2), catch(3, 99), catch(4, 99), catch(5, 99)],
    },
    "raised": {
        "tows": TWO_SIZED,
        "catches": [catch(1, 12, weight_kg=5)],
        "lengths": [length(1, 100, 1), length(1, 110, 3), length(2, 100, 2)],
    },
    "factors": {
        "tows": TWO,
        "catches": [catch(1, 21)],
        "lengths": [length(1, 300, 1, raising_factor=1), length(1, 100, 4), length(2, 100, 2, raising_factor=2.5)],
    },
    "unsorted": {"tows": TWO, "catches": [catch(1, 20)], "lengths": [length(1, 50, 3, age=1), length(1, 90, 1, age=2)]},
    "unaged lengths": {
        "tows": TWO_SIZED,
        "catches": [catch(1, 4, age=1), catch(1, 8, age=2)],
        "lengths": [length(1, 100, 1), length(1, 110, 3)],
    },
    "borrowed": {
        "strata": [stratum(name) for name in "ABCD"],
        "tows": [*TWO_SIZED, tow(3, "B", gear="sized"), tow(4, "C", gear="sized"), tow(5, "D", gear="sized too")],
        "catches": [catch(name, 3, age=2) for name in range(1, 6)],
        "lengths": [length(1, 100, age=2), length(3, 110, age=2)],
    },
    "no lengths": {
        "tows": [*TWO_SIZED, tow(3, gear="sized")],
        "catches": [catch(1, 1, age=2), catch(2, 3, age=2), catch(3, 5, age=3)],
        "lengths": [length(1, 100, age=2), length(2, 100, age=2)],
    },
    "tiny": {
        "tows": [tow(1, gear="sized"), tow(1, dredge=2, gear="half"), tow(2, gear="sized")],
        "lengths": [length(1, 70), length(2, 100, 7)],
    },
    "specific": {
        "strata": [stratum("A"), stratum("B")],
        "tows": [
            tow(1, gear="half", swept_area_km2=None, distance_m=1000),
            tow(2, "B", gear="half", swept_area_km2=None, distance_m=1000),
        ],
        "catches": [catch(name, 1, species=species) for name in (1, 2) for species in ("specific", "other")],
    },
    "weights": {
        "strata": [stratum("A", region="N"), stratum("B", region="S")],
        "tows": [tow(1), tow(2, "B")],
        "catches": [catch(name, 10, age=age) for name in (1, 2) for age in (1, 2, 3, 9)],
    },
    "allometric": {"tows": TWO, "lengths": [length(1, 100, 2), length(2, 200)]},
    "split": {"tows": TWO, "catches": [catch(1, 2, weight_kg=90)], "lengths": [length(1, 100), length(1, 200)]},
    "partly aged": {"tows": TWO, "catches": [catch(1, 2, age=1), catch(1, 4, age=3), catch(2, 6)]},
    "yearly": {
        "strata": [stratum("A"), stratum("A", year=2024, area_km2=7), stratum("A", year=2023, area_km2=9)],
        "tows": [tow(1, gear="half"), tow(2, gear="half")],
        "catches": [catch(1, 1), catch(2, 1)],
    },
}
PARAMETERS = {
    "gears": GEARS,
    "species": [
        {"species": "weights", "exploitable_age": 3},
        {"species": "partly aged", "exploitable_age": 2},
        {"species": "allometric", "weight_a": 1e-3, "weight_b": 2.5, "exploitable_length_mm": 200},
        {"species": "split", "exploitable_length_mm": 150},
    ],
    "mean_weights": [
        {"species": "weights", "age": 2, "weight_g": 1000},
        {"species": "weights", "age": 3, "weight_g": 2000},
        {"species": "weights", "age": 3, "weight_g": 5000, "region": "S"},
        {"species": "weights", "age": 3, "weight_g": 9999, "year": 1999},
    ],
}


def case_files():
    rows = dict(PARAMETERS)
    for name, case in CASES.items():
        for table, records in {"strata": [stratum("A")], **case}.items():
            keys = {"survey": name} | ({} if table == "strata" else {"year": 2024})
            keys |= {"species": name} if table in ("catches", "lengths") else {}
            rows.setdefault(f"survey_{table}", []).extend(keys | record for record in records)
    return {f"{table}.csv": pl.DataFrame(records, infer_schema_length=None) for table, records in rows.items()}


@pytest.fixture(scope="module")
def cases(estimated):
    return estimated(case_files())


@pytest.fixture(scope="module")
def pooled(estimated):
    return estimated(case_files(), '[survey]\ndredges = "pooled"\nsingle_square_strata = "pool"\nplus_group = 3')


def result(project, case, view="total", measure="abundance", **keys):
    return one(project, f"results.survey_{view}", survey=case, measure=measure, **keys)


def figures(row):
    return pytest.approx((row["estimate"], row["se"]), rel=1e-12)


def test_a_tow_with_no_row_is_a_zero(cases):
    row = result(cases, "zeros")
    assert figures(row) == (200, 100 * math.sqrt(12 / 3))
    assert (row["n"], row["n_positive"], row["unit"]) == (3, 1, "individuals")
    assert {"index", "few_positive_units"} <= set(row["flags"])


def test_dredges_then_tows_are_averaged_and_squares_weighted_by_area(cases):
    # Tow 1 is (4 + 8) / 2 = 6, square x (6 + 2) / 2 = 4, and the stratum (3 × 4 + 8) / 4 = 5.
    row = result(cases, "nested")
    assert figures(row) == (500, 100 * math.sqrt(2 * (3**2 * 1**2 + 1**2 * 3**2) / 4**2))
    assert row["n"] == 2


def test_a_single_square_adds_to_the_total_but_not_to_its_variance(cases):
    assert figures(result(cases, "lone")) == (1000, 100)
    own = result(cases, "lone", "by_stratum", stratum="B")
    assert (own["estimate"], own["se"], own["cv"], own["ci_method"]) == (800, None, None, "borrowed_strata")
    assert own["ci_low"] < 400 < 1600 < own["ci_high"]
    assert "single_unit_stratum" in own["flags"]
    assert "single_unit_stratum" in result(cases, "lone")["flags"]
    assert "single_unit_stratum" not in result(cases, "lone", "by_stratum", stratum="A")["flags"]


def test_a_total_caught_in_a_single_square_has_no_standard_error(cases):
    row = result(cases, "lone catch")
    assert (row["estimate"], row["se"], row["ci_low"]) == (800, None, None)


def test_no_catch_gives_zero_and_no_interval(cases):
    row = result(cases, "lone catch", "by_stratum", stratum="A")
    assert (row["estimate"], row["cv"], row["ci_high"]) == (0, None, None)
    assert "zero_catch" in row["flags"]


def test_an_unsampled_stratum_is_unknown_and_the_total_says_what_it_covers(cases):
    assert result(cases, "lone", "by_stratum", stratum="C")["estimate"] is None
    total = result(cases, "lone")
    assert total["area_covered_share"] == 0.5
    assert "unsampled_stratum" in total["flags"]


def test_a_single_square_can_be_pooled(pooled):
    # Catches 1, 3 and 8 over 200 km²: mean 4, variance 13.
    assert figures(result(pooled, "lone")) == (800, 200 * math.sqrt(13 / 3))
    own = result(pooled, "lone", "by_stratum", stratum="B")
    assert figures(own) == (400, 100 * math.sqrt(13 / 3))
    assert own["ci_low"] < 400 < own["ci_high"]
    assert "pooled_stratum" in own["flags"]
    assert "single_unit_stratum" not in own["flags"]


def test_a_neighbour_is_the_named_one_or_the_nearest_in_the_region(pooled):
    pools = pooled.sql("select stratum, pool from survey.pools where survey = 'neighbours' and quantity = 'abundance'")
    assert dict(pools.rows()) == {"1": "1", "2": "10", "10": "10", "11": "1"}


def test_a_catch_weighed_but_not_counted_is_left_out_of_abundance_only(cases):
    abundance, biomass = result(cases, "uncounted"), result(cases, "uncounted", measure="biomass")
    assert (abundance["estimate"], abundance["n"]) == (300, 2)
    assert (biomass["estimate"], biomass["n"], biomass["unit"]) == (pytest.approx(3), 4, "tonnes")
    assert "not_counted" in abundance["flags"]
    assert "not_counted" not in biomass["flags"]


def test_a_species_that_was_never_counted_has_no_abundance(cases):
    assert result(cases, "never counted")["estimate"] is None


def test_a_catch_counted_but_not_weighed_is_left_out_of_biomass_only(cases):
    biomass = result(cases, "unweighed", measure="biomass")
    assert (biomass["estimate"], biomass["n"]) == (pytest.approx(1.5), 2)
    assert "not_weighed" in biomass["flags"]
    assert result(cases, "unweighed")["estimate"] == 500


def test_biomass_with_no_weights_is_unknown_not_zero(cases):
    row = result(cases, "zeros", measure="biomass")
    assert (row["estimate"], row["se"]) == (None, None)
    assert "missing_weight" in row["flags"]


def test_unusable_dredges_are_left_out_and_listed(cases):
    row = result(cases, "excluded")
    assert figures(row) == (300, 100)
    assert "excluded_tows" in row["flags"]
    assert cases.sql(
        "select tow, dredge, reason from survey.exclusions where survey = 'excluded' order by all"
    ).rows() == [
        ("2", "2", "not_valid"),
        ("3", "1", "not_valid"),
        ("4", "1", "zero_swept_area"),
        ("5", "1", "unknown_swept_area"),
    ]


def test_lengths_are_raised_to_the_count_and_corrected_for_efficiency(cases):
    # Tow 1: C = 3, so 3 × (4 + 3 × 8/3) = 36. Tow 2 has no catch row: 2 × 4 = 8.
    assert figures(result(cases, "raised")) == (2200, 1400)
    assert result(cases, "raised", "by_length", length_mm=100)["estimate"] == pytest.approx(100 * (12 + 8) / 2)
    assert "index" not in result(cases, "raised")["flags"]


def test_a_weighed_catch_is_no_biomass_where_efficiency_depends_on_size(cases):
    assert result(cases, "raised", measure="biomass")["estimate"] is None


def test_raising_factors_are_kept_and_the_other_lengths_make_up_the_count(cases):
    assert result(cases, "factors", "by_length", length_mm=300)["estimate"] == pytest.approx(100 * 1 / 2)
    assert result(cases, "factors", "by_length", length_mm=100)["estimate"] == pytest.approx(100 * (20 + 5) / 2)


def test_aged_lengths_split_a_catch_that_was_not_sorted(cases):
    assert [result(cases, "unsorted", "by_age", age=age)["estimate"] for age in (1, 2)] == pytest.approx([750, 250])


def test_unaged_lengths_correct_a_catch_counted_by_age_and_add_nothing_to_it(cases):
    row = result(cases, "unaged lengths")
    assert row["estimate"] == pytest.approx(100 * 36 / 2)
    assert "borrowed_lengths" in row["flags"]


def test_an_unmeasured_catch_takes_the_nearest_lengths(cases):
    # β is 4 with stratum A's lengths, 8/3 with B's, and 10/3 with the survey's.
    rows = {name: result(cases, "borrowed", "by_stratum", stratum=name) for name in "ABCD"}
    assert [row["estimate"] for row in rows.values()] == pytest.approx([1200, 800, 1000, 1000])
    assert [name for name, row in rows.items() if "borrowed_lengths" in row["flags"]] == ["A", "C", "D"]
    sources = cases.sql("select distinct tow, lengths_from from survey.catch_classes where survey = 'borrowed'")
    assert dict(sources.rows()) == {"1": "own", "2": "stratum", "3": "own", "4": "survey", "5": "other_gears"}


def test_a_catch_with_no_lengths_to_go_by_is_left_out(cases):
    row = result(cases, "no lengths")
    assert (row["estimate"], row["n"]) == (pytest.approx(800), 2)
    assert "not_measured" in row["flags"]


def test_the_share_that_rests_on_a_high_beta_is_shown(cases):
    # Tow 1 is (56 + 0) / 2 = 28, all of it with β = 56. Tow 2 is 28.
    row = result(cases, "tiny")
    assert (row["estimate"], row["high_beta_share"]) == pytest.approx((2800, 0.5))
    assert "high_beta" in row["flags"]


def test_dredges_can_be_pooled_by_effective_area(pooled):
    row = result(pooled, "tiny")
    assert row["estimate"] == pytest.approx(100 * (1 / (1 / 56 + 0.5) + 28) / 2)
    assert "high_beta" not in row["flags"]


def test_the_most_specific_gear_row_wins(cases):
    by_stratum = cases.sql(
        "select estimate from results.survey_by_stratum where survey = 'specific' and measure = 'abundance' "
        "order by species, stratum"
    )
    assert by_stratum["estimate"].to_list() == pytest.approx([100 / 0.5, 100 / 0.5 / 0.1, 100 / 0.25, 100 / 0.5 / 0.25])


def test_mean_weights_go_by_region_and_older_ages_take_the_oldest(cases):
    # 1,000 animals of each age in each stratum: 1 + 2 + 2 t in the north, 1 + 5 + 5 t in the south.
    assert [
        result(cases, "weights", "by_region", "biomass", region=name)["estimate"] for name in "NS"
    ] == pytest.approx([5, 11])
    assert "missing_weight" in result(cases, "weights", measure="biomass")["flags"]
    assert result(cases, "weights", "by_age", "biomass", age=1)["estimate"] is None
    assert one(cases, "survey.biomass_sources", survey="weights", age=9)["weight_from"] == "mean_weights"


def test_the_exploitable_part_starts_at_the_minimum_age(cases):
    assert result(cases, "weights", measure="exploitable_abundance")["estimate"] == 4000
    biomass = result(cases, "weights", measure="exploitable_biomass")
    assert biomass["estimate"] == 14
    assert "missing_weight" not in biomass["flags"]
    assert cases.sql("from results.survey_total where survey = 'zeros' and measure like 'exploitable%'").is_empty()


def test_a_plus_group_keeps_the_weights_of_its_ages(pooled):
    row = result(pooled, "weights", "by_age", age=3)
    assert row["estimate"] == 4000
    assert "plus_group" in row["flags"]
    assert result(pooled, "weights", "by_age", "biomass", age=3)["estimate"] == 14


def test_the_length_weight_relation_is_the_last_resort(cases):
    small_t, large_t = (1e-3 * length_mm**2.5 / 1e6 for length_mm in (100, 200))
    assert result(cases, "allometric", measure="biomass")["estimate"] == pytest.approx(50 * (2 * small_t + large_t))
    assert result(cases, "allometric", measure="exploitable_biomass")["estimate"] == pytest.approx(50 * large_t)


def test_a_weighed_catch_is_split_by_the_cube_of_length(cases):
    total, exploitable = (result(cases, "split", measure=name) for name in ("biomass", "exploitable_biomass"))
    assert (total["estimate"], exploitable["estimate"]) == pytest.approx((4.5, 4.5 * 8 / 9))
    assert "split_weight" in exploitable["flags"]
    assert "split_weight" not in total["flags"]


def test_animals_of_unknown_age_stay_visible(cases):
    rows = [result(cases, "partly aged", "by_age", age=age) for age in (1, 3, None)]
    assert [row["estimate"] for row in rows] == [100, 200, 300]
    assert all("unknown_age" in row["flags"] for row in rows)
    exploitable = result(cases, "partly aged", measure="exploitable_abundance")
    assert exploitable["estimate"] == 200
    assert "unknown_exploitable" in exploitable["flags"]
    assert cases.sql("from results.survey_by_age where survey = 'zeros'").is_empty()


def test_a_strata_row_for_the_year_wins_and_equal_catches_are_flagged(cases):
    row = result(cases, "yearly")
    assert (row["estimate"], row["se"], row["ci_low"], row["ci_high"]) == (14, 0, 14, 14)
    assert "no_variance" in row["flags"]


def test_every_flag_is_explained_and_every_gap_is_flagged(cases, pooled):
    for project in (cases, pooled):
        assert project.sql(
            "select unnest(flags) from history.survey_estimates except select flag from meta.flags"
        ).is_empty()
        assert project.sql("from history.survey_estimates where ci_high is null and flags = []").is_empty()
        assert project.sql(
            "from history.survey_estimates where not isfinite(estimate + se + ci_low + ci_high)"
        ).is_empty()
