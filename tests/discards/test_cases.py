"""Discards and the whole catch, on fleets that are small enough to work out by hand."""

import shutil

import numpy as np
import pytest

from tests.discards.cases import THREE_TRIPS, case_files, discarded, landed, specimens, total, trip
from tests.support import estimates, findings, one

# 15 times the fish of two boxes: 450 of 200 mm and 1,050 of 300 mm. A fish weighs 1e-5 L³, at the middle of its class.
MARKET = {
    "landing_totals": [total(1500)],
    "boxes": [(50, {200: 20, 300: 30}), (50, {200: 10, 300: 40})],
    "specimens": specimens({(200, 1): 2, (200, 2): 2, (210, 2): 3, (300, 3): 3}),
    "species": {"weight_a": 1e-5, "weight_b": 3},
}
STOCK = {"linf_mm": 1000, "k_per_year": 0.2, "m_per_year": 0.2, "terminal_length_mm": 300, "class_width_mm": 100}
CASES = {
    "plain": MARKET | {"trips": THREE_TRIPS, "fleet_effort": [{"trips": 60, "days_at_sea": 90}], "stocks": STOCK},
    "own ages": MARKET
    | {"trips": [trip(1, 1, landed(100), discarded(10, 1, {(200, 1): 2, 200: 6, 210: 2})), trip(1, 1, landed(50))]},
    "no observer": MARKET | {"stocks": STOCK},
    "none seen": MARKET | {"trips": [trip(2, 1, landed(10)), trip(2, 1, landed(20))]},
    "not measured": MARKET | {"trips": [trip(1, 1, landed(100), discarded(5)), trip(1, 1, landed(50), discarded(1))]},
    "borrowed": {
        "landing_totals": [total(3000)],
        "fleet_effort": [{"trips": 90}],
        "trips": [
            trip(1, 1, landed(100), discarded(2, 2, {200: 10})),
            trip(1, 1, landed(100), discarded(6, 6, {200: 70})),
            trip(1, 1, landed(100), discarded(4)),
        ],
    },
    "census": {
        "landing_totals": [total(30)],
        "trips": [
            trip(1, 1, landed(10), discarded(1, 1, {200: 9})),
            trip(1, 1, landed(20), discarded(5, 5, {200: 50})),
        ],
    },
    "never landed": {
        "landing_totals": [total(0)],
        "fleet_effort": [{"trips": 20}],
        "specimens": specimens({(200, 1): 3}),
        "trips": [trip(1, 1, discarded(1, 1, {200: 10})), trip(1, 1, discarded(3, 3, {200: 30}))],
    },
    "landings not aged": {key: MARKET[key] for key in ("landing_totals", "boxes")}
    | {"trips": [trip(1, 1, landed(100), discarded(1, 1, {(200, 1): 10})), trip(1, 1, landed(50))]},
    "strata": {
        "landing_totals": [total(1000, metier="trawl"), total(400, metier="nets"), total(700, metier="pots")],
        "fleet_effort": [{"metier": "trawl", "trips": 40}, {"metier": "nets", "trips": 10}],
        "trips": [
            trip(1, 1, landed(60), discarded(9), metier="trawl"),
            trip(1, 1, landed(40), discarded(1), metier="trawl"),
            trip(1, 1, landed(20), discarded(3), metier="nets"),
            trip(1, 1, landed(5), discarded(50), metier="dredge"),
        ],
    },
}


@pytest.fixture(scope="module")
def cases(estimated):
    return estimated(case_files(CASES), "[cohort]\ncentre_lengths = false")


@pytest.fixture(scope="module")
def by_trips(cases, new_project):
    settings = (
        '[discards]\nraise_by = "trips"\nstrata = ["metier"]\n[cohort]\ncentre_lengths = false\nwith_discards = true'
    )
    project = new_project(settings=settings)
    shutil.copytree(cases.path / "warehouse", project.path / "warehouse", dirs_exist_ok=True)
    assert project.estimate().check.errors == 0
    return project


def weight(project, species, view="discards_total", **keys):
    return one(project, f"results.{view}", species=species, measure="biomass", **keys)


def matrix(project, view, species):
    values = project.sql(f"select covariance from (from results.{view} where species = ? order by all)", species)
    return values.to_numpy().reshape(round(values.height**0.5), -1)


@pytest.mark.parametrize(
    ("raise_by", "ratio", "residuals"),
    [("landings", 10, [10, 10]), ("trips", 20, [10, 10]), ("days_at_sea", 15, [15, 15])],
)
def test_each_raising_counts_the_trip_that_caught_nothing(cases, raise_by, ratio, residuals):
    row = weight(cases, "plain", "discards_by_raising", raise_by=raise_by)
    assert (row["estimate"], row["n"]) == (pytest.approx(ratio * 30 / 1000), 3)
    assert (1000 * row["se"]) ** 2 == pytest.approx(ratio * (ratio - 1) * 3 / 2 * sum(np.square(residuals)))
    assert row["ci_high"] - row["estimate"] > row["estimate"] - row["ci_low"] > 0


def test_only_the_raisings_that_the_data_allow_are_shown(cases):
    assert estimates(cases, "discards_by_raising", "raise_by", species="own ages", measure="biomass") == {
        "landings": 0.1
    }


def test_numbers_at_length_and_their_covariance(cases):
    assert estimates(cases, "discards_by_length", "length_mm", species="plain", measure="abundance") == pytest.approx(
        {200: 1600, 210: 400}
    )
    residuals = np.array([[60, 40], [100, 0], [0, 0]]) - np.outer([2 / 3, 1 / 3, 0], [160, 40])
    assert matrix(cases, "discards_length_covariance", "plain") == pytest.approx(135 * residuals.T @ residuals)
    assert "borrowed_lengths" in one(cases, "results.discards_total", species="plain", measure="abundance")["flags"]
    assert "borrowed_lengths" not in weight(cases, "plain")["flags"]


@pytest.mark.parametrize("measure", ["abundance", "biomass"])
@pytest.mark.parametrize(("view", "key"), [("discards_by_length", "length_mm"), ("discards_by_age", "age")])
def test_classes_add_up_to_the_total(cases, view, key, measure):
    whole = one(cases, "results.discards_total", species="plain", measure=measure)["estimate"]
    assert sum(estimates(cases, view, key, species="plain", measure=measure).values()) == pytest.approx(whole)


def test_a_trip_with_no_lengths_takes_its_stratum_s_and_shares_their_error(cases):
    row = one(cases, "results.discards_total", species="borrowed", measure="abundance")
    assert row["estimate"] == pytest.approx(10 * (80 + 4 * 10))
    # The total is R (Σ y + 4 Σ y / Σ kg), whose derivative in each trip's weight in the sample is its influence.
    influences = np.array([10 + 4 / 8 * (10 - 20), 70 + 4 / 8 * (70 - 60), 40])
    assert row["se"] ** 2 == pytest.approx(90 * 3 * influences.var(ddof=1))


def test_a_census_has_no_error(cases):
    row = weight(cases, "census")
    assert (row["estimate"], row["se"], row["ci_low"], row["ci_high"]) == pytest.approx((0.006, 0, 0.006, 0.006))
    assert row["flags"] == ["many_trips_observed"]


def test_the_catch_is_landings_and_discards_with_the_error_of_the_key_that_they_share(cases):
    def by_age(measure):
        return estimates(cases, "catch_by_age", "age", species="plain", measure=measure)

    assert by_age("abundance") == pytest.approx({1: 225 + 800, 2: 225 + 800 + 400, 3: 1050})
    assert by_age("landed_share") == pytest.approx({1: 225 / 1025, 2: 225 / 1425, 3: 1})
    grams = {mm: 1e-5 * (mm + 5) ** 3 for mm in (200, 210, 300)}
    assert by_age("mean_weight") == pytest.approx(
        {1: grams[200], 2: (1025 * grams[200] + 400 * grams[210]) / 1425, 3: grams[300]}
    )
    apart = matrix(cases, "landings_age_covariance", "plain")
    apart = apart + np.pad(matrix(cases, "discards_age_covariance", "plain"), (0, 1))
    # Four fish of 200 mm, two of each age, give the ages of 450 landed and of 1,600 discarded.
    shared = 2 * 450 * 1600 * 0.25 / 3 * np.array([[1, -1, 0], [-1, 1, 0], [0, 0, 0]])
    assert (whole := matrix(cases, "catch_age_covariance", "plain")) == pytest.approx(apart + shared)
    row = one(cases, "results.catch_by_age", species="plain", age=1, measure="abundance")
    assert (row["se"] ** 2, row["n"]) == (pytest.approx(whole[0, 0]), 2 + 3)
    assert "key_of_landings" in row["flags"]
    share = one(cases, "results.catch_by_age", species="plain", age=1, measure="landed_share")
    assert 0 < share["ci_low"] < share["estimate"] < share["ci_high"] < 1


def test_aged_discards_come_before_the_key_of_the_landings_and_leave_it_alone(cases):
    assert estimates(cases, "discards_by_age", "age", species="own ages", measure="abundance") == pytest.approx(
        {1: 800, 2: 200}
    )
    assert estimates(cases, "catch_by_age", "age", species="own ages", measure="abundance") == pytest.approx(
        {1: 225 + 800, 2: 225 + 200, 3: 1050}
    )
    apart = matrix(cases, "landings_age_covariance", "own ages")
    apart = apart + np.pad(matrix(cases, "discards_age_covariance", "own ages"), (0, 1))
    assert matrix(cases, "catch_age_covariance", "own ages") == pytest.approx(apart)


@pytest.mark.parametrize(
    ("species", "flag", "share"),
    [
        ("no observer", "discards_unknown", None),
        ("not measured", "discards_unknown", None),
        ("none seen", "no_discards_seen", 1),
    ],
)
def test_unknown_discards_are_told_from_none(cases, species, flag, share):
    rows = cases.sql("from results.catch_by_age where species = ? order by age", species)
    assert rows.filter(measure="abundance")["estimate"].to_list() == pytest.approx([225, 225, 1050])
    assert rows.filter(measure="landed_share")["estimate"].to_list() == [share] * 3
    assert {own for flags in rows["flags"] for own in flags} & {"discards_unknown", "no_discards_seen"} == {flag}
    assert matrix(cases, "catch_age_covariance", species) == pytest.approx(
        matrix(cases, "landings_age_covariance", species)
    )


def test_what_cannot_be_estimated_is_null_with_a_flag(cases):
    number = one(cases, "results.discards_total", species="not measured", measure="abundance")
    assert (number["estimate"], "missing_lengths" in number["flags"]) == (None, True)
    assert weight(cases, "not measured")["estimate"] == pytest.approx(0.06)
    assert (weight(cases, "none seen")["estimate"], weight(cases, "none seen")["ci_high"]) == (0, None)
    assert (weight(cases, "never landed")["estimate"], weight(cases, "never landed")["flags"]) == (
        None,
        ["unraised_stratum"],
    )
    catch = one(cases, "results.catch_by_age", species="landings not aged", measure="abundance")
    assert (catch["estimate"], "landings_unknown" in catch["flags"]) == (None, True)


def test_a_species_that_is_never_landed_is_raised_by_trips_and_is_the_whole_catch(by_trips):
    found = estimates(by_trips, "catch_by_age", "measure", species="never landed")
    assert found == pytest.approx({"abundance": 400, "mean_weight": 100, "landed_share": 0})


def test_strata_add_up_and_those_that_cannot_be_raised_are_shown(by_trips):
    assert weight(by_trips, "strata")["estimate"] == pytest.approx((20 * 10 + 10 * 3) / 1000)
    by_landings = weight(by_trips, "strata", "discards_by_raising", raise_by="landings")
    assert by_landings["estimate"] == pytest.approx((10 * 10 + 20 * 3) / 1000)
    assert (1000 * by_landings["se"]) ** 2 == pytest.approx(10 * 9 * 2 * (3**2 + 3**2))
    assert {"single_unit_stratum", "unraised_stratum", "unsampled_stratum"} <= set(by_landings["flags"])
    coverage = "select metier, landed_kg, observed_trips, flags from results.discards_coverage where species = 'strata'"
    assert sorted(by_trips.sql(coverage).rows()) == [
        ("dredge", None, 1, ["unraised_stratum"]),
        ("nets", 400, 1, ["missing_lengths", "single_unit_stratum"]),
        ("pots", 700, 0, ["unsampled_stratum"]),
        ("trawl", 1000, 2, ["missing_lengths"]),
    ]
    (found,) = [row for row in findings(by_trips, "trips_cannot_be_raised") if "dredge" in row["message"]]
    assert (found["table_name"], found["value"]) == ("observed_trips", "strata 4")


def test_raisings_that_differ_severalfold_are_flagged(cases):
    # By landings 63 × 2,100 / 125 kg, and by trips 63 × 50 / 4 kg. For "plain" the widest gap is exactly twofold.
    assert "raisings_disagree" not in weight(cases, "strata")["flags"] + weight(cases, "plain")["flags"]
    assert "raisings_disagree" in weight(cases, "borrowed")["flags"]


def test_the_sum_of_products_of_the_discards(cases):
    row = one(cases, "results.sum_of_products", species="plain", fraction="discarded")
    product_t = 1e-11 * (1600 * 205**3 + 400 * 215**3)
    assert (row["weight_t"], row["sum_of_products_t"], row["ratio"]) == pytest.approx((0.3, product_t, product_t / 0.3))
    assert "sum_of_products_off" in row["flags"]


def test_the_cohort_analysis_can_take_the_whole_catch(cases, by_trips):
    def catch(project):
        query = "select length_mm, product(estimate) from results.cohort_by_length where species = 'plain' "
        return dict(project.sql(f"{query} and measure in ('fishing_mortality', 'mean_abundance') group by all").rows())

    def recruits(project, species="plain"):
        return one(project, "results.cohort_by_length", species=species, length_mm=200, measure="number_entering")

    assert catch(cases) == pytest.approx({200: 450, 300: 1050})
    assert catch(by_trips) == pytest.approx({200: 450 + 20 * 200, 300: 1050})
    # The discards are all in the first class, where N gains C X with X² = 8 / 7.
    at_sea = one(by_trips, "results.discards_total", species="plain", measure="abundance")["se"]
    assert recruits(by_trips)["se"] ** 2 == pytest.approx(recruits(cases)["se"] ** 2 + at_sea**2 * 8 / 7)
    shares = estimates(by_trips, "cohort_by_metier", "metier", species="plain", length_mm=200)
    assert shares["discards"] / shares[None] == pytest.approx(4000 / 450)
    assert "landings_only" in recruits(cases)["flags"]
    assert "landings_only" not in recruits(by_trips)["flags"] + recruits(cases, "no observer")["flags"]
    assert "discards_unknown" in recruits(by_trips, "no observer")["flags"]


def test_an_explanation_adds_up_and_leaves_out_each_trip(cases):
    found = cases.explain("discards", "plain")
    assert found.steps["Strata: the trips, raised to the fleet"]["tonnes"].to_list() == pytest.approx([0.3])
    without = dict(found.influences.select("trip", "estimate_without").rows())
    assert without == pytest.approx({"plain 1": 1.5 * 20 / 50, "plain 2": 1.5 * 10 / 100, "plain 3": 0.3})
    at_age = cases.explain("catch_by_age", "plain", keys={"age": 1}, top=0).steps["Landings and discards of this age"]
    assert at_age["individuals"].to_list() == pytest.approx([225, 800])


def test_a_catch_with_no_observer_is_explained_by_its_landings(cases):
    (strata, *_) = cases.explain("catch_by_age", "no observer", keys={"age": 3}, top=0).steps.values()
    assert strata["number"].to_list() == pytest.approx([1050])
