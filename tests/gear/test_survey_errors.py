"""A gear's standard errors in the survey's intervals."""

import math

import pytest

from tests.support import frames, one

COUNTS = [3, 9, 4, 12, 7, 5]
GEARS = [
    {"gear": "exact", "efficiency_max": 0.5},
    {"gear": "loose", "efficiency_max": 0.5, "efficiency_max_se": 0.1},
    {"gear": "vague", "efficiency_max": 0.5, "efficiency_max_se": 0.3},
    {"gear": "shifty", "efficiency_max": 1, "slope_per_mm": 0.1, "l50_mm": 80, "l50_se_mm": 0.5},
]
SURVEYS = {gear["gear"]: [gear["gear"]] for gear in GEARS} | {"both": ["exact", "loose"], "even": ["loose"]}


@pytest.fixture(scope="module", params=["mean", "pooled"])
def surveys(estimated, request):
    tows = [
        {"survey": name, "year": 2024, "tow": f"{stratum}{tow}", "dredge": gear, "gear": gear, "stratum": stratum}
        | {"swept_area_km2": 1, "count": 5 if name == "even" else count}
        for name, gears in SURVEYS.items()
        for gear in gears
        for stratum in "AB"
        for tow, count in enumerate(COUNTS)
    ]
    files = frames(
        gears=GEARS,
        survey_strata=[{"survey": name, "stratum": stratum, "area_km2": 10} for name in SURVEYS for stratum in "AB"],
        survey_tows=tows,
        survey_lengths=[tow | {"species": "s", "length_mm": mm, "age": mm // 40} for tow in tows for mm in (80, 200)],
    )
    return estimated(files, f'[survey]\ndredges = "{request.param}"')


def total(project, survey, view="total", **keys):
    return one(project, f"results.survey_{view}", survey=survey, measure="abundance", **keys)


def test_the_gears_variance_is_added_once_for_all_strata(surveys):
    exact, loose = total(surveys, "exact"), total(surveys, "loose")
    assert (loose["estimate"], exact["gear_variance_share"]) == (exact["estimate"], None)
    assert loose["cv"] ** 2 == pytest.approx(exact["cv"] ** 2 + 0.2**2)
    assert loose["gear_variance_share"] == pytest.approx(0.2**2 / loose["cv"] ** 2)


def test_a_vague_gear_is_flagged_and_does_not_pass_for_patchy_catches(surveys):
    assert {"loose_gear_curve", "patchy_catches"} & set(total(surveys, "vague")["flags"]) == {"loose_gear_curve"}
    assert "loose_gear_curve" not in total(surveys, "loose")["flags"]


def test_every_interval_widens(surveys):
    widths = surveys.sql(
        "pivot (select survey, method, ci_level, ci_high - ci_low as width from results.survey_intervals "
        "where measure = 'abundance') on survey using max(width)"
    )
    assert widths.height == 14
    assert (widths["loose"] > 1.4 * widths["exact"]).all()


def test_the_margin_for_missed_catches_does_not_grow_with_the_gears_error(surveys):
    def margin(survey):
        widened, studentized = (
            total(surveys, survey, "intervals", method=method, ci_level=0.95) for method in ("widened", "studentized")
        )
        return widened["ci_high"] - studentized["ci_high"]

    assert margin("loose") == pytest.approx(margin("exact"))
    assert margin("exact") > 0


def test_with_no_sampling_error_the_interval_is_the_gears_own(surveys):
    even = total(surveys, "even")
    assert even["gear_variance_share"] == 1
    assert even["ci_high"] / even["estimate"] == pytest.approx(math.exp(1.96 * 0.2), rel=0.01)


def test_an_uncertain_l50_touches_only_the_animals_near_it(surveys):
    """d ln β / d l50 = slope × (1 - e), which is half the slope at l50."""
    for view, near, far in [("by_length", {"length_mm": 80}, {"length_mm": 200}), ("by_age", {"age": 2}, {"age": 5})]:
        row = total(surveys, "shifty", view, **near)
        assert row["cv"] * math.sqrt(row["gear_variance_share"]) == pytest.approx(0.05 * 0.5, rel=0.01)
        assert total(surveys, "shifty", view, **far)["gear_variance_share"] < 1e-9


def test_one_uncertain_dredge_of_two_brings_half_its_error(surveys):
    both = total(surveys, "both")
    assert both["cv"] * math.sqrt(both["gear_variance_share"]) == pytest.approx(0.1, rel=0.02)
