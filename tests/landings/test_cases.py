"""Cases small enough to work out by hand. Unless one says otherwise, a sale is one box of 100 kg."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from stocktake.stats.age_model import fit_age_model
from tests.landings.cases import box, case_files, day, sale
from tests.support import one

FOUR_DAYS = [sale(day(number)) for number in (1, 2, 3, 4)]
# Two days of four, with 10 and 30 fish: 80 fish, with variance 2 × 1 × 2 × (10² + 10²) = 800.
TWO_OF_FOUR = {"sales": FOUR_DAYS, "boxes": [box(day(1), {300: 10}), box(day(2), {300: 10, 400: 20})]}
DORSAL = np.array([100.0, 150, 200, 250, 300, 350])
TOTAL = np.array([240.0, 385, 490, 640, 735, 890])
VENTRAL = np.array([72.0, 104, 146, 172, 215, 240])
SPECIMENS = [
    {"length_mm": total, "dorsal_length_mm": dorsal, "ventral_length_mm": ventral}
    for total, dorsal, ventral in zip(TOTAL, DORSAL, VENTRAL, strict=True)
]


def in_each(case, key, values):
    return {table: [record | {key: value} for value in values for record in records] for table, records in case.items()}


CASES = {
    "plain": TWO_OF_FOUR,
    "census": {
        "sales": [sale(day(1), 0.3), sale(day(2))],
        "boxes": [box(day(1), {(300, 2): 3}, 0.1), box(day(1), {(300, 3): 1}, 0.2), box(day(2), {(400, 4): 1})],
    },
    "own categories": {
        "port": "vessel",
        # Category 1 is small fish on vessel A and large fish on vessel B.
        "sales": [
            sale(day(1), kg, vessel=v, category=c)
            for v, c, kg in [("A", 1, 100), ("A", 2, 300), ("B", 1, 500), ("B", 2, 200)]
        ],
        "boxes": [
            box(day(1), fish, 10, vessel=v, category=c)
            for v, c, fish in [("A", 1, {200: 50}), ("A", 2, {400: 10}), ("B", 1, {800: 1}), ("B", 2, {400: 10})]
        ],
    },
    "missed category": {
        "port": "vessel",
        "sales": [sale(day(1), vessel="A", category=category) for category in (1, 2)],
        "boxes": [box(day(1), {300: 10}, vessel="A", category=1)],
    },
    "unsampled quarter": {**TWO_OF_FOUR, "sales": [*FOUR_DAYS, sale(day(1, month=4), 200)]},
    "unsampled port": {**TWO_OF_FOUR, "sales": [*FOUR_DAYS, sale(day(1), 400, port="elsewhere")]},
    "partly weighed": {
        "port": "count",
        "sales": [sale(day(1)), sale(day(2), None), sale(day(1, month=4))],
        "boxes": TWO_OF_FOUR["boxes"],
    },
    "never sampled": {"sales": FOUR_DAYS},
    "one day": {"sales": FOUR_DAYS, "boxes": [box(day(1), {300: 10})]},
    "one box": {
        "sales": [sale(day(1), 400), sale(day(2), 400)],
        "boxes": [box(day(1), {300: 10}), box(day(1), {300: 30}), box(day(2), {300: 20})],
    },
    "uneven boxes": {"sales": [sale(day(1), 400)], "boxes": [box(day(1), {300: 10}, kg) for kg in (40, 60)]},
    "totals": {**TWO_OF_FOUR, "landing_totals": [{"year": 2024, "quarter": 1, "weight_kg": 1000}]},
    "part weighed": {"sales": [sale(day(1))], "boxes": [box(day(1), {300: 6, 400: 4}, measured_weight_kg=20)]},
    "rounded": {"sales": [sale(day(1), 99)], "boxes": [box(day(1), {300: 10}, 50), box(day(1), {300: 30}, 50)]},
    "stocks": {
        **in_each(TWO_OF_FOUR, "vessel", "NS"),
        "sales": [s | {"vessel": v, "stock": v} for s in FOUR_DAYS for v in "NS"],
    },
    "metiers": {
        **in_each(TWO_OF_FOUR, "vessel", "TN"),
        "sales": [s | {"vessel": v, "metier": v} for s in FOUR_DAYS for v in "TN"],
    },
    "mixed metiers": {
        "port": "count",
        "sales": [s | {"metier": metier} for s in FOUR_DAYS for metier in "TN"],
        "boxes": TWO_OF_FOUR["boxes"],
    },
    "shared days": in_each(TWO_OF_FOUR, "category", [1, 2]),
    "unequal days": {
        "sales": [sale(day(1), 100), sale(day(2), 200), sale(day(3), 500), sale(day(4), 800)],
        "boxes": [box(day(1), {300: 10}), box(day(2), {300: 50}, 200), box(day(3), {300: 40}, 500)],
    },
    "trips": {
        "port": "trip",
        "landing_totals": [{"year": 2024, "quarter": 1, "weight_kg": 400}],
        "boxes": [
            box(day(1), {300: 5}, 50, trip="x"),
            box(day(2), {300: 5}, 50, trip="x"),
            box(day(2), {300: 30}, trip="y"),
        ],
    },
    "within trips": {
        "port": "trip",
        "sales": [sale(day(1), 400, trip="x")],
        "boxes": [box(day(1), {300: 10}, trip="x"), box(day(1), {300: 30}, trip="x")],
    },
    # 100 fish of 300 mm in each of two categories, and one key of 1 + 3 fish, of which one is a specimen.
    "key": {
        "sales": [sale(day(1), category=category) for category in (1, 2)],
        "boxes": [box(day(1), {(300, 2): 1, (300, 3): 2, 300: 97}, category=1), box(day(1), {300: 100}, category=2)],
        "specimens": [
            {"year": 2024, "quarter": 1, "length_mm": 304, "age": 3},
            {"year": 2020, "length_mm": 304, "age": 9},
        ],
    },
    "yearly key": {
        "sales": [sale(day(1)), sale(day(1, month=4))],
        "boxes": [box(day(1), {300: 100}), box(day(1, month=4), {300: 100})],
        "specimens": [{"year": 2024, "length_mm": 300, "age": age} for age in (2, 3, 3, 3)],
    },
    "gaps": {
        "sales": [sale(day(1)), sale(day(1, month=4))],
        "boxes": [
            box(day(1), {(200, 1): 9, (200, 2): 1, (400, 2): 1, (400, 3): 9, (300, 2): 10, 150: 10}),
            box(day(1, month=4), {500: 10}),
        ],
    },
    "mean length": {"sales": [sale(day(1))], "boxes": [box(day(1), {(300, 3): 6, (400, 3): 4}, fish_count=1000)]},
    "headless": {
        "sales": [sale(day(1))],
        "boxes": [box(day(1), {(220, None, "dorsal"): 100, (160, None, "ventral"): 50})],
        "specimens": SPECIMENS,
    },
}


# These cases have round numbers, and the checks rightly doubt that such fish weigh so much.
NO_WARNING_FLAG = "[checks]\nmaterial_effect = 1000\n"


@pytest.fixture(scope="module")
def cases(estimated):
    return estimated(case_files(CASES), NO_WARNING_FLAG)


@pytest.fixture(scope="module")
def borrowing(estimated):
    settings = """[landings]
        unsampled_strata = "borrow"
        single_units = "borrow"
        variance = "jackknife"
        within_trips = false
        ages = "direct"
    """
    return estimated(case_files(CASES), NO_WARNING_FLAG + settings)


@pytest.fixture(scope="module")
def clustered(estimated):
    return estimated(
        case_files(CASES), '[landings]\nclusters = true\nplus_group = 2\nplus_length_mm = 300\ninterval = "normal"'
    )


def result(project, case, view="total", **keys):
    return one(project, f"results.landings_{view}", species=case, **keys)


def figures(row):
    return pytest.approx((row["estimate"], row["se"] ** 2), rel=1e-12)


def test_a_box_with_none_of_a_class_is_a_zero_for_it(cases):
    assert figures(result(cases, "plain")) == (80, 800)
    assert figures(result(cases, "plain", "by_length", length_mm=400)) == (40, 800)


def test_the_interval_is_lognormal_on_the_days_degrees_of_freedom(cases, clustered):
    row = result(cases, "unequal days")
    factor = math.exp(stats.t.ppf(0.975, 2) * math.sqrt(math.log(1 + row["cv"] ** 2)))
    assert (row["ci_low"], row["ci_high"]) == pytest.approx((200 / factor, 200 * factor))
    assert (row["n"], row["ci_method"], row["flags"]) == (3, "lognormal", ["few_degrees_of_freedom"])
    assert result(clustered, "plain")["ci_high"] == pytest.approx(80 + stats.norm.ppf(0.975) * math.sqrt(800))


def test_every_raising_ratio_can_be_read(cases):
    ratios = cases.sql(
        "select distinct symbol, ratio from landings.raising_ratios where species = 'one box' order by all"
    )
    assert ratios.rows() == [("B/b", 2), ("B/b", 4), ("C/c", 1), ("D/d", 1), ("a", 1)]


def test_a_census_has_no_variance(cases, borrowing):
    for project in (cases, borrowing):
        rows = project.sql("from history.landings_estimates where species = 'census' and breakdown != 'mean_weight'")
        assert rows.height > 10
        assert rows["se"].to_list() == [0] * rows.height
        assert rows["ci_high"].equals(rows["estimate"])
        assert result(project, "census")["flags"] == []


def test_categories_mean_nothing_beyond_their_vessel(cases):
    found = cases.sql("select length_mm, estimate from results.landings_by_length where species = 'own categories'")
    assert dict(found.rows()) == {200: 500, 400: 500, 800: 50}
    assert cases.sql("from results.landings_by_category where species = 'own categories'").is_empty()


@pytest.mark.parametrize(
    ("case", "flag", "covered", "kept", "borrowed"),
    [
        ("missed category", "unsampled_category", 1 / 2, 10, 20),
        ("unsampled quarter", "unsampled_stratum", 2 / 3, 80, 120),
        ("unsampled port", "unsampled_stratum", 1 / 2, 80, 160),
    ],
)
def test_unsampled_landings_are_flagged_or_borrow(cases, borrowing, case, flag, covered, kept, borrowed):
    row = result(cases, case)
    assert (row["estimate"], row["weight_covered_share"]) == pytest.approx((kept, covered))
    assert flag in row["flags"]
    row = result(borrowing, case)
    assert (row["estimate"], row["weight_covered_share"]) == pytest.approx((borrowed, 1))
    assert "borrowed_landings" in row["flags"]
    assert flag not in row["flags"]


def test_borrowed_numbers_vary_with_their_source(cases, borrowing):
    assert figures(result(borrowing, "unsampled quarter")) == (120, 1.5**2 * 800)
    assert figures(result(borrowing, "unsampled quarter", "by_quarter", quarter=2)) == (40, 0.5**2 * 800)
    assert result(cases, "unsampled quarter", "by_quarter", quarter=2)["estimate"] is None
    stratum = result(cases, "unsampled quarter", "coverage", quarter=2)
    assert (stratum["landed_kg"], stratum["sampled_days"]) == (200, 0)


def test_a_stratum_whose_weight_is_unknown_does_not_lend(borrowing):
    row = result(borrowing, "partly weighed")
    assert (row["estimate"], row["weight_covered_share"], row["flags"]) == (40, None, ["unsampled_stratum"])


def test_a_species_never_sampled_is_unknown(cases, borrowing):
    for project in (cases, borrowing):
        row = result(project, "never sampled")
        assert (row["estimate"], row["n"], row["flags"]) == (None, 0, ["unsampled_stratum"])


def test_one_day_out_of_several_gives_no_standard_error(cases):
    row = result(cases, "one day")
    assert (row["estimate"], row["se"], row["ci_low"], row["flags"]) == (40, None, None, ["single_unit_stratum"])


def test_one_box_out_of_several_is_flagged_or_borrows_its_stratums_variance(cases, borrowing):
    # Boxes have a variance of 200; one of four adds 4 × 3 × 200.
    assert figures(result(cases, "one box")) == (160, 800)
    assert "single_unit_stage" in result(cases, "one box")["flags"]
    assert figures(result(borrowing, "one box")) == (160, 800 + 2400)
    assert "borrowed_variance" in result(borrowing, "one box")["flags"]


def test_a_box_is_raised_by_the_weight_measured_and_flagged_if_that_is_of_few_fish(cases):
    row = result(cases, "part weighed", "by_length", length_mm=300)
    assert figures(row) == (30, 50**2 * (1 - 10 / 50) * 0.6 * 0.4 / 9)
    assert "few_fish_weighed" in row["flags"]


def test_boxes_of_unequal_weight_are_flagged_unless_all_were_sampled(cases):
    flagged = [name for name in ("uneven boxes", "one box", "census") if "uneven_boxes" in result(cases, name)["flags"]]
    assert flagged == ["uneven boxes"]


def test_a_total_takes_the_place_of_the_sales(cases):
    assert figures(result(cases, "totals")) == (200, 5 * 4 * 2 * 200)


def test_boxes_just_heavier_than_their_lot_pass_with_no_negative_variance(cases):
    assert figures(result(cases, "rounded")) == (40 * 0.99, 0)


def test_two_stocks_are_never_added(cases):
    found = cases.sql("select stock, estimate from results.landings_total where species = 'stocks'")
    assert dict(found.rows()) == {"N": 80, "S": 80}


def test_metiers_are_strata_where_the_boxes_can_be_traced_to_them(cases):
    assert figures(result(cases, "metiers", "by_metier", metier="T")) == (80, 800)
    assert figures(result(cases, "metiers")) == (160, 1600)
    pooled = result(cases, "mixed metiers")
    assert pooled["estimate"] == 160
    assert "pooled_metiers" in pooled["flags"]


def test_a_day_that_supplies_several_categories_can_be_one_cluster(cases, clustered):
    assert figures(result(cases, "shared days")) == (160, 1600)
    assert "shared_units" in result(cases, "shared days")["flags"]
    row = result(clustered, "shared days")
    assert figures(row) == (160, 2**2 * 800)
    assert (row["n"], row["degrees_of_freedom"]) == pytest.approx((2, 1))
    assert figures(result(clustered, "shared days", "by_category", category="1")) == (80, 800)


def test_the_jackknife_leaves_out_one_day_at_a_time(borrowing):
    without_each = 1600 * np.array([90 / 700, 50 / 600, 60 / 300])
    assert figures(result(borrowing, "unequal days")) == (
        200,
        (1 - 800 / 1600) * 2 / 3 * ((without_each - 200) ** 2).sum(),
    )


def test_trips_are_raised_to_the_total_with_or_without_their_inner_variance(cases, borrowing, clustered):
    assert figures(result(cases, "trips")) == (80, 800)
    assert figures(result(clustered, "trips")) == (80, 2**2 * 2 * 200)
    assert figures(result(cases, "within trips")) == (80, 800)
    assert figures(result(clustered, "within trips")) == (80, 800)
    assert "within_trips_ignored" in result(borrowing, "within trips")["flags"]
    assert result(borrowing, "within trips")["se"] is None


@pytest.mark.parametrize("case", ["key", "yearly key"])
def test_a_shared_keys_error_grows_with_all_the_fish_that_it_ages(cases, case):
    variance = 200**2 * (1 / 4) * (3 / 4) / 3
    assert figures(result(cases, case, "by_age", age=2)) == (50, variance)
    assert result(cases, case, "age_covariance", age_1=2, age_2=3)["covariance"] == pytest.approx(-variance)
    assert result(cases, case, "variance_by_age", age=3, stage="key")["variance_term"] == pytest.approx(variance)


def test_raised_directly_a_box_with_none_aged_takes_the_key(borrowing):
    row = result(borrowing, "key", "by_age", age=2)
    assert figures(row) == (100 / 3 + 25, 100**2 * (1 - 3 / 100) * (2 / 9) / 2 + 100**2 * (3 / 16) / 3)
    assert "ages_from_key" in row["flags"]


def test_gaps_in_the_key_are_filled_and_no_fish_is_lost(cases):
    ages = cases.sql("from results.landings_by_age where species = 'gaps' order by age")
    # The fish shorter than any aged are the youngest, and those longer the oldest.
    assert ages["estimate"].to_list() == pytest.approx([19, 12, 19], abs=0.2)
    assert ages["estimate"].sum() == pytest.approx(50, rel=1e-12)
    assert {"filled_key", "borrowed_key", "thin_key"} <= set(ages["flags"][0])
    assert "borrowed_key" not in result(cases, "gaps", "by_quarter_age", quarter=1, age=1)["flags"]


def test_the_smooth_model_is_the_maximum_of_its_likelihood():
    lengths_mm = np.array([200.0, 250, 300, 350, 400, 450])
    aged = 10 * np.array([[9.0, 1, 0], [6, 4, 0], [2, 7, 1], [0, 0, 0], [1, 3, 6], [0, 1, 9]])

    def shares(parameters):
        return np.diff(
            special.expit(parameters[:2] - parameters[2] * np.log(lengths_mm / 300)[:, None]), prepend=0, append=1
        )

    best = optimize.minimize(lambda p: -(aged * np.log(shares(p))).sum(), [-1, 1, 1], method="Nelder-Mead", tol=1e-9)
    assert fit_age_model(lengths_mm, aged).shares == pytest.approx(shares(best.x), abs=1e-4)


def test_plus_groups_are_summed_before_their_variance(clustered):
    assert figures(result(clustered, "plain", "by_length")) == (80, 800)
    row = result(clustered, "key", "by_age")
    assert (row["age"], row["estimate"], row["se"], row["flags"]) == (2, 200, 0, ["plus_group"])


def test_mean_length_at_age_is_that_of_a_simple_sample(cases, borrowing):
    middles_mm = [305] * 6 + [405] * 4
    for project in (cases, borrowing):
        assert figures(result(project, "mean length", "mean_length")) == (
            345,
            (1 - 10 / 1000) * stats.sem(middles_mm) ** 2,
        )


def prediction(x, y, at):
    """The logarithm predicted, its variance, and the slope."""
    fit = stats.linregress(np.log(x), np.log(y))
    scatter = np.var(np.log(y) - fit.intercept - fit.slope * np.log(x), ddof=2)
    variance = scatter * (1 + 1 / len(x)) + (fit.stderr * (at - np.log(x).mean())) ** 2
    return fit.intercept + fit.slope * at, variance, fit.slope


def test_headless_fish_are_reconstructed_and_spread(cases):
    log_dorsal, first_variance, _ = prediction(VENTRAL, DORSAL, math.log(160))
    expected = {}
    for length_type, at, carried, count in [
        ("dorsal", math.log(220), 0, 100),
        ("ventral", log_dorsal, first_variance, 50),
    ]:
        log_total, variance, slope = prediction(DORSAL, TOTAL, at)
        variance += slope**2 * carried
        row = one(cases, "landings.reconstructions", species="headless", length_type=length_type)
        assert (row["total_length_mm"], row["variance_mm2"]) == pytest.approx(
            (math.exp(log_total), math.exp(2 * log_total) * variance)
        )
        expected[count] = stats.lognorm(math.sqrt(variance), scale=math.exp(log_total))

    rows = cases.sql("from results.landings_by_length where species = 'headless' order by length_mm")
    bounds_mm = rows["length_mm"].to_numpy()
    assert set(np.diff(bounds_mm)) == {10}
    spread = sum(count * (law.cdf(bounds_mm + 10) - law.cdf(bounds_mm)) for count, law in expected.items())
    assert rows["estimate"].to_numpy() == pytest.approx(spread, abs=0.05)
    assert rows["estimate"].sum() == pytest.approx(150, rel=1e-12)
    assert rows["se"].min() > 0
    assert "headless" in rows["flags"][0]
    assert result(cases, "headless")["se"] == 0


def test_every_flag_is_explained_and_every_gap_is_flagged(cases, borrowing, clustered):
    for project in (cases, borrowing, clustered):
        assert project.sql(
            "select unnest(flags) from history.landings_estimates except select flag from meta.flags"
        ).is_empty()
        assert project.sql("from history.landings_estimates where ci_high is null and flags = []").is_empty()
