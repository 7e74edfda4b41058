"""Paired tows worked out by hand, and those that can give no curve. Each case is a survey and a species."""

import math

import pytest

from tests.support import frames, one

LENGTHS_MM = range(20, 150, 10)


def efficiency(length_mm, maximum, slope, l50_mm):
    return maximum / (1 + math.exp(-slope * (length_mm - l50_mm)))


def exact(curves, tows=6, lengths_mm=LENGTHS_MM, **others):
    """The expected catches themselves, in which a fit must find the curves."""
    return {
        "tows": [{"tow": tow, "dredge": gear, "gear": gear, **others} for tow in range(tows) for gear in curves],
        "lengths": [
            {"tow": tow, "dredge": gear, "length_mm": length, "count": 1000 * (1 + tow) * efficiency(length, *curve)}
            for tow in range(tows)
            for gear, curve in curves.items()
            for length in lengths_mm
        ],
    }


def pair(tow, small, large, age, **others):
    dredges = [{"dredge": "fine", "fill_fraction": 0.2} | others, {"dredge": "wide"}]
    return (
        [{"tow": tow, "gear": dredge["dredge"]} | dredge for dredge in dredges],
        [{"tow": tow, "dredge": name, "age": age, "count": n} for name, n in [("fine", small), ("wide", large)]],
    )


PAPER = {"fine": (0.40, 0.184, 48.51), "wide": (0.67, 0.099, 82.25)}
PAIRS = [
    pair(1, 30, 10, age=2),
    pair(2, 10, 17, age=3),
    pair(3, 0, 4, age=5),
    pair(4, 40, 63, age=4),
    pair(5, 20, 90, age=3, fill_fraction=0.8),
    pair(6, 5, 90, age=3, distance_m=600),
    pair(7, 0, 0, age=3),
]
CASES = {
    "paper": exact(PAPER),
    "filters": {
        "tows": [row for tows, _ in PAIRS for row in tows],
        "catches": [row for _, rows in PAIRS for row in rows],
    },
    "twins": exact({"fine": (0.4, 0.1, 70), "wide": (0.67, 0.1, 70)}),
    "adults": exact(PAPER, lengths_mm=range(130, 200, 10)),
    "three": exact({"net": (1, 1, -100), "fine": (0.5, 0.2, 50), "coarse": (0.9, 0.1, 90)}),
    "unanchored": exact({"fine": PAPER["fine"], "coarse": PAPER["wide"]}),
    "two nets": exact({"net": (1, 1, -100), "other net": (1, 0.1, 80)}),
    "misgiven": exact({"misgiven": PAPER["fine"], "wide": PAPER["wide"]}),
    "single": exact({"wide": PAPER["wide"]}),
}
# Twice as wide, so it catches twice as many.
CASES["broad"] = exact({"broad": (0.80, 0.184, 48.51), "wide": PAPER["wide"]})
GEARS = [
    {"gear": "wide", "width_m": 2, "efficiency_max": 0.67},
    {"gear": "misgiven", "width_m": 2, "efficiency_max": 0.5},
    {"gear": "fine", "species": "twins", "efficiency_max": 0.4},
    {"gear": "broad", "width_m": 4},
    *({"gear": name, "width_m": 2} for name in ("fine", "coarse")),
    *({"gear": name, "width_m": 2, "efficiency_max": 1} for name in ("net", "other net")),
]


def files(names):
    def rows(table, **defaults):
        return [
            {"survey": name, "year": 2024, **defaults} | row for name in names for row in CASES[name].get(table, [])
        ]

    tables = {table: [row | {"species": row["survey"]} for row in rows(table)] for table in ("catches", "lengths")}
    return frames(
        gears=GEARS,
        survey_strata=[{"survey": name, "stratum": "A", "area_km2": 1} for name in names],
        survey_tows=rows("tows", stratum="A", distance_m=500),
        **{f"survey_{table}": found for table, found in tables.items() if found},
    )


@pytest.fixture(scope="module")
def cases(new_project):
    project = new_project(files(CASES), '[survey]\ngear_curves = "fitted"\n[intervals]\nreplicates = 100')
    project.estimate()
    return project


def curve(project, species, gear):
    fit = one(project, "results.gear_fits", species=species, gear=gear)
    return fit["efficiency_max"], fit["slope_per_mm"], fit["l50_mm"]


def test_each_filter_keeps_the_tows_that_it_should(cases):
    def kept(view):
        return dict(cases.sql(f"select tow, relative_catch from gear.{view} where species = 'filters'").rows())

    relative = {"1": 20 / 40, "2": -7 / 27, "3": -1, "4": -23 / 103, "5": -70 / 110}
    assert kept("same_distance") == pytest.approx(relative)
    assert set(kept("not_clogged")) == {"1", "2", "3", "4"}
    assert set(kept("enough_animals")) == {"1", "2", "4"}
    bars = cases.sql(
        "select age_group, relative_catch, tows from results.gear_histograms "
        "where species = 'filters' and tow_filter = 'not_clogged' order by all"
    )
    assert bars.rows() == [("2", 0.6, 1), ("3+", -1.0, 1), ("3+", -0.2, 2)]


def test_the_ratio_of_maxima_is_that_of_the_old_animals_in_unclogged_tows(cases):
    row = one(cases, "results.gear_maxima", species="filters")
    assert (row["small_gear"], row["n"]) == ("fine", 3)
    assert row["estimate"] == pytest.approx(1.68)
    assert row["se"] == pytest.approx(math.sqrt(3 / 2 * (0.2**2 + 4**2 + 4.2**2)) / 50)


def test_both_methods_find_the_papers_curves_in_their_expected_catches(cases):
    found = cases.sql(
        "select gear, list(estimate order by parameter) from results.gear_parameters "
        "where species = 'paper' and parameter != 'selection_range_mm' group by gear, method"
    )
    assert found.height == 4
    for gear, (maximum, l50_mm, slope) in found.rows():
        assert (maximum, slope, l50_mm) == pytest.approx(PAPER[gear], rel=1e-4)


def test_a_wider_gear_is_compared_at_equal_areas(cases):
    assert curve(cases, "broad", "broad") == pytest.approx(PAPER["fine"], rel=1e-4)


def test_two_gears_are_fitted_against_one_control(cases):
    assert curve(cases, "three", "fine") == pytest.approx((0.5, 0.2, 50), rel=1e-4)
    assert curve(cases, "three", "coarse") == pytest.approx((0.9, 0.1, 90), rel=1e-4)
    assert curve(cases, "three", "net") == (1, None, None)


def test_the_survey_with_fitted_curves_gives_the_animals_on_the_ground(cases):
    total = one(cases, "results.survey_total", species="paper", measure="abundance")
    assert total["estimate"] == pytest.approx(3500 * len(LENGTHS_MM) * 1000, rel=1e-4)
    assert not {"index", "gear_not_fitted"} & set(total["flags"])


def test_a_given_maximum_that_the_tows_contradict_is_flagged(cases):
    assert "maxima_disagree" in one(cases, "results.gear_fits", species="misgiven", gear="wide")["flags"]
    assert "maxima_disagree" in one(cases, "results.survey_total", species="misgiven", measure="abundance")["flags"]


def test_with_no_maximum_given_the_total_is_an_index(cases):
    assert "relative_efficiency" in one(cases, "results.gear_fits", species="unanchored", gear="fine")["flags"]
    assert "index" in one(cases, "results.survey_total", species="unanchored", measure="abundance")["flags"]


@pytest.mark.parametrize(
    ("species", "flag", "remedy"),
    [
        ("filters", "no_usable_pairs", "add lengths"),
        ("twins", "same_selection", "finer mesh"),
        ("adults", "same_selection", "finer mesh"),
        ("two nets", "only_controls", "controls under [gear]"),
    ],
)
def test_curves_that_cannot_be_known_are_null_and_say_what_would_work(cases, species, flag, remedy):
    fits = cases.sql("from results.gear_fits where species = ?", species)
    assert fits["l50_mm"].null_count() == fits.height == 2
    assert all(flag in flags for flags in fits["flags"].to_list())
    assert remedy in one(cases, "meta.flags", flag=flag)["meaning"]


def test_a_survey_is_not_estimated_with_a_curve_that_failed(cases):
    assert ("survey", "twins", "2024", "twins") in cases.status().held_back
    assert 'gear_curves = "given"' in one(cases, "qc.findings", value="twins 2024 twins")["message"]


def test_a_gear_that_was_never_paired_keeps_its_given_curve_and_says_so(cases):
    assert "gear_not_fitted" in one(cases, "results.survey_total", species="single", measure="abundance")["flags"]


def test_the_papers_way_takes_the_second_maximum_from_the_ratio(new_project):
    settings = '[gear]\nmethod = "least_squares"\nunknown_maximum = "ratio"\nselected_length_mm = 130'
    project = new_project(files(["paper"]), settings)
    project.estimate("gear")
    fine, wide = (sum(efficiency(length, *PAPER[gear]) for length in (130, 140)) for gear in PAPER)
    assert curve(project, "paper", "fine")[0] == pytest.approx(0.67 * fine / wide)
    assert one(project, "results.gear_fits", species="paper", gear="fine")["method"] == "least_squares"
