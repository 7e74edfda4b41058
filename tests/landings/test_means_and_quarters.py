"""Mean weights at age, the sum of products, and Pelletier's tables for each port and quarter."""

import numpy as np
import pytest

from tests.landings.cases import box, case_files, day, sale
from tests.support import estimates, load, one

GRAMS = {mm: 1e-5 * (mm + 5) ** 3 for mm in (200, 300)}
KEY = [{"length_mm": mm, "age": age, "count": count} for mm, age, count in [(200, 1, 3), (200, 2, 1), (300, 2, 4)]]
STOCK = {"linf_mm": 900, "k_per_year": 0.2, "m_per_year": 0.2, "weight_a": 1e-5, "weight_b": 3}
PRODUCT_KG = (1800 * GRAMS[200] + 200 * GRAMS[300]) / 1000


def auction(lot_kg, **tables):
    """Two days of four, with 1,800 fish of 200 mm and 200 of 300 mm in all. The key has as many of each length."""
    boxes = [box(day(1), {200: 500, 300: 20}, lot_kg), box(day(2), {200: 400, 300: 80}, lot_kg)]
    return {"sales": [sale(day(number), lot_kg) for number in (1, 2, 3, 4)], "boxes": boxes, "specimens": KEY, **tables}


def quarter(month, port, scale):
    aged = [{(200, 1): 9 * scale, (300, 2): 4}, {(200, 1): 5, (300, 2): 7 + scale, (400, 3): scale}]
    dates = [day(number, month) for number in (1, 2, 3)]
    boxes = [box(date, fish, 50, port=port, fish_count=60) for date, fish in zip(dates, aged, strict=False)]
    return [sale(date, boxes=2, port=port) for date in dates], boxes


PARTS = {
    (month, port): quarter(month, port, scale)
    for scale, (month, port) in enumerate([(1, "count"), (4, "count"), (4, "weight")], 1)
}
CASES = {
    "given": auction(PRODUCT_KG / 4, stocks=[STOCK]),
    "gutted": auction(PRODUCT_KG / 4 / 1.1, stocks=[STOCK]),
    "no relation": auction(50),
    "no weight": auction(None, port="count"),
    "ports": {name: [row for part in PARTS.values() for row in part[at]] for at, name in enumerate(["sales", "boxes"])},
    **{f"{port} {month}": dict(zip(["sales", "boxes"], part, strict=True)) for (month, port), part in PARTS.items()},
}


@pytest.fixture(scope="module")
def cases(estimated):
    return estimated(case_files(CASES), '[landings]\nages = "direct"')


def test_each_length_counts_as_often_as_it_was_landed(cases):
    # Age 2 is 450 fish of 200 mm and 200 of 300 mm, though four of its five aged fish were of 300 mm.
    weights = estimates(cases, "landings_means_at_age", "age", species="given", measure="weight")
    assert weights == pytest.approx({1: GRAMS[200], 2: (450 * GRAMS[200] + 200 * GRAMS[300]) / 650})
    length = one(cases, "results.landings_means_at_age", species="given", age=2, measure="length")
    assert length["estimate"] == pytest.approx((450 * 205 + 200 * 305) / 650)
    # The deviations of the two lengths from the mean, times the errors of the days and of the key.
    short, long = np.array([205, 305]) - length["estimate"]
    variance = 2 * 1 * 2 * 2 * (50 * short / 4 - 30 * long) ** 2 + (1800 * short) ** 2 * (3 / 16) / 3
    assert length["se"] == pytest.approx(variance**0.5 / 650)
    weight = one(cases, "results.landings_means_at_age", species="given", age=2, measure="weight")
    assert weight["se"] == pytest.approx(length["se"] * (GRAMS[300] - GRAMS[200]) / 100)
    assert weight["ci_low"] < weight["estimate"] < weight["ci_high"]


@pytest.mark.parametrize(("species", "ratio"), [("given", 1), ("gutted", 1.1)])
def test_a_sum_of_products_that_is_off_is_flagged_and_not_scaled(cases, species, ratio):
    row = one(cases, "results.sum_of_products", species=species)
    assert (row["sum_of_products_t"], row["ratio"]) == pytest.approx((PRODUCT_KG / 1000, ratio))
    mean = one(cases, "results.landings_means_at_age", species=species, age=1, measure="weight")
    assert ["sum_of_products_off" in found["flags"] for found in (row, mean)] == [ratio > 1.05] * 2


def test_with_no_relation_weights_are_scaled_and_say_so(cases):
    row = one(cases, "results.landings_means_at_age", species="no relation", age=1, measure="weight")
    assert (row["estimate"], row["se"]) == (pytest.approx(GRAMS[200] * 200 / PRODUCT_KG), None)
    assert "scaled_weights" in row["flags"]
    assert one(cases, "results.sum_of_products", species="no relation")["ratio"] is None
    row = one(cases, "results.landings_means_at_age", species="no weight", age=1, measure="weight")
    assert (row["estimate"], "missing_weight" in row["flags"]) == (None, True)


def test_a_mean_weight_is_explained_by_its_classes(cases):
    *_, classes = cases.explain("landings_means_at_age", "given", keys={"age": 2}, top=0).steps.values()
    assert classes.to_numpy() == pytest.approx(np.array([[205, 450, GRAMS[200]], [305, 200, GRAMS[300]]]))


@pytest.mark.parametrize(("month", "port"), PARTS)
@pytest.mark.parametrize(
    ("of_quarter", "of_year", "keys", "figures"),
    [
        ("by_quarter_age", "by_age", "age", "estimate, cv"),
        ("quarter_age_covariance", "age_covariance", "age_1, age_2", "covariance"),
        ("variance_by_quarter_age", "variance_by_age", "age, stage", "variance_term, variance_component"),
        ("variance_by_quarter", "variance", "stage", "variance_term, variance_component"),
    ],
)
def test_a_port_s_quarter_has_the_tables_that_it_would_have_alone(
    cases, month, port, of_quarter, of_year, keys, figures
):
    query = f"select {figures} from results.landings_{{}} where {{}} order by {keys}"
    within = cases.sql(query.format(of_quarter, "(species, port, quarter) = ('ports', ?, ?)"), port, (month + 2) // 3)
    alone = cases.sql(query.format(of_year, "species = ?"), f"{port} {month}")
    assert alone.height > 1
    assert within.to_numpy() == pytest.approx(alone.to_numpy(), abs=1e-6)


def test_the_tables_have_pelletier_s_coefficients_and_shares(cases):
    place = {"species": "ports", "port": "count", "quarter": 2}
    first, second = (one(cases, "results.landings_by_quarter_age", **place, age=age) for age in (1, 2))
    own, pair = (one(cases, "results.landings_quarter_age_covariance", **place, age_1=1, age_2=age) for age in (1, 2))
    assert own["covariation"] == pytest.approx(first["cv"])
    assert -(pair["covariation"] ** 2) * first["estimate"] * second["estimate"] == pytest.approx(pair["covariance"])
    assert pair["covariation"] < 0
    days = one(cases, "results.landings_variance_by_quarter_age", **place, age=1, stage="day")
    assert days["term_share"] == pytest.approx(days["variance_term"] / first["se"] ** 2)


def test_landings_go_stale_with_their_relation_and_not_with_the_rest_of_the_stock(estimated):
    project = estimated(case_files({"given": CASES["given"]}))
    for change, is_stale in [({"m_per_year": 0.3}, False), ({"weight_a": 2e-5}, True)]:
        load(project, case_files({"given": auction(PRODUCT_KG / 4, stocks=[STOCK | change])}))
        assert (("landings", "given", "given", "2024") in project.status().stale) == is_stale
