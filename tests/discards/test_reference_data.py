"""The Channel sole from its SDEF files to InterCatch and back, and Norway's saithe."""

import numpy as np
import polars as pl
import pytest

from tests.support import estimates, one, shared

SOLE = "Solea solea"


@pytest.fixture(scope="module")
def sole(new_project):
    """The export is loaded again as a stock of its own, and as the stock that it came from."""
    project = new_project(settings='[landings]\nunsampled_strata = "borrow"')
    project.load(shared("data/sole-2006"), shared("data/intercatch"))
    project.estimate()
    for stock in ("copy", SOLE):
        codes = {"Country": "FR", "Species": "SOL", "Stock": stock}
        project.load(*project.export("intercatch", project.path / f"{stock}.csv", set=codes).paths)
    assert project.estimate().check.errors == 0
    return project


def test_the_discards_are_those_of_the_plain_sums(sole):
    row = one(sole, "results.discards_total", measure="biomass")
    assert (1000 * row["estimate"], 1000 * row["se"], row["n"]) == pytest.approx(
        (306_399.138, 203_043.552, 19), abs=1e-3
    )
    assert sole.sql("select sum(hauls_observed), sum(hauls_made) from raw.observed_trips").row(0) == (234, 399)
    assert sole.sql("from raw.observed_catches").height == 97


def test_numbers_times_mean_weights_give_the_weight_landed_with_no_scaling(sole):
    numbers, grams = (
        estimates(sole, "landings_by_age", "age"),
        estimates(sole, "landings_means_at_age", "age", measure="weight"),
    )
    product_t = sum(numbers[age] * grams[age] for age in numbers) / 1e6
    row = one(sole, "results.sum_of_products", fraction="landed")
    assert (row["weight_t"], row["sum_of_products_t"]) == pytest.approx((2694.475, product_t))
    assert 0.001 < abs(row["ratio"] - 1) < 0.05
    assert "sum_of_products_off" not in row["flags"]


def test_the_relation_is_the_least_squares_fit_on_logarithms(sole):
    fish = pl.read_csv(shared("data/sole-2006/CA.csv"), infer_schema_length=None)
    x, y = np.log(fish["lenCls"] + 5), np.log(fish["indWt"])
    (b, log_a), covariance = np.polyfit(x, y, 1, cov=True)
    row = one(sole, "landings.weight_relations")
    mean_a = np.exp(log_a + np.var(y.to_numpy() - log_a - b * x.to_numpy()) / 2)
    assert (row["weight_a"], row["weight_b"], row["b_se"]) == pytest.approx((mean_a, b, covariance[0, 0] ** 0.5))


def test_the_plain_mean_of_the_aged_fish_says_that_it_is_biased(sole):
    assert "chosen_by_length" in one(sole, "results.weight_at_age_pooled", age=4)["flags"]


@pytest.mark.parametrize("stock", ["copy", SOLE])
@pytest.mark.parametrize("measure", ["abundance", "mean_weight", "landed_share"])
def test_an_export_reads_back_as_the_same_catch_and_never_counts_twice(sole, stock, measure):
    ours = estimates(sole, "catch_by_age", "age", measure=measure)
    assert len(ours) > 15
    assert estimates(sole, "international_by_age", "age", stock=stock, measure=measure) == pytest.approx(ours, rel=1e-6)


def test_our_estimate_keeps_its_errors_where_it_replaces_our_export(sole):
    ours, summed = (
        one(sole, f"results.{view}_by_age", stock=SOLE, age=3, measure="abundance")
        for view in ("catch", "international")
    )
    assert [summed[name] for name in ("se", "ci_low", "ci_high")] == pytest.approx(
        [ours[name] for name in ("se", "ci_low", "ci_high")]
    )
    assert "own_submission_left_out" in summed["flags"]


def test_saithe_strata_with_no_ages_are_raised_to_the_whole_weight(sole):
    own = "select area, sum(count) / 1000 from raw.catch_at_age where stock = 'POK' and ages_from is null group by all"
    assert dict(sole.sql(own).rows()) == pytest.approx({"27.4.a": 1458.0562, "27.3.a.20": 15.350788})
    # Other fleets take the trawlers' numbers of their own area. The trawlers of 27.4.b take those of both areas.
    thousands = 1458.0562 * (3532 + 281) / 3532 + 15.350788 * (37 + 26.397) / 37 + 21 * (1458.0562 + 15.350788) / 3569
    totals = estimates(sole, "international_total", "measure", stock="POK")
    assert totals == pytest.approx({"abundance": 1000 * thousands, "biomass": 3897.397})
    oldest = one(sole, "results.international_by_age", stock="POK", age=10, measure="landed_share")
    assert oldest["estimate"] is None
    assert {"ages_from_like_strata", "discards_unknown", "plus_group"} <= set(oldest["flags"])


def test_the_split_that_the_export_advises_loads_and_lets_discards_be_raised_by_metier(sole, new_project):
    assert any("--split area,metier" in note for note in sole.export("intercatch", sole.path / "pooled.csv").notes)
    project = new_project(settings='[discards]\nstrata = ["metier"]')
    project.load(shared("data/sole-2006"), split="area,metier")
    assert project.estimate("discards").check.errors == 0
    nets = one(project, "results.discards_coverage", metier="GTR_DEF")
    assert (nets["landed_kg"], nets["observed_trips"]) == (pytest.approx(1_427_810 + 54_747), 4)
    assert not any("--split" in note for note in project.export("intercatch").notes)
