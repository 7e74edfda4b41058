"""The published bounds against SciPy, a plain loop, their formulas and simulated truths."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

from benchmarks._support import estimate_all
from benchmarks.coverage.survey import intervals
from stocktake.domains.survey.simulate.skewed_survey import TRUE_TOTAL, counts_of, simulate
from stocktake.stats.bootstrap import Replicates, Resampling
from stocktake.stats.intervals import METHODS, Estimates, bounds
from tests.support import one

AREAS = [120.0, 90.0, 350.0]
_random = np.random.default_rng(0)
CATCHES = [_random.lognormal(3, 1, tows) for tows in (12, 9, 25)]
TOTAL = sum(area * catches.mean() for area, catches in zip(AREAS, CATCHES, strict=True))
VARIANCES = [area**2 * catches.var(ddof=1) / len(catches) for area, catches in zip(AREAS, CATCHES, strict=True)]
SE = math.sqrt(sum(VARIANCES))
REPLICATES = 100_000
# With that many replicates a bound's Monte Carlo error is 0.01 to 0.025 standard errors, on each side.
MONTE_CARLO = 0.08 * SE


def survey_files():
    tows = pl.DataFrame(
        {
            "stratum": np.repeat([0, 1, 2], list(map(len, CATCHES))),
            "count": np.concatenate(CATCHES),
            "survey": "S",
            "year": 2024,
        }
    ).with_row_index("tow")
    catches = tows.drop("stratum").with_columns(species=pl.lit("cod"))
    return {
        "survey_strata.csv": pl.DataFrame({"survey": "S", "stratum": [0, 1, 2], "area_km2": AREAS}),
        "survey_tows.csv": tows.drop("count").with_columns(swept_area_km2=1),
        "survey_catches.csv": pl.concat(
            [
                catches,
                catches.with_columns(species=pl.lit("twice cod"), count=2 * pl.col("count")),
                catches.head(1).with_columns(species=pl.lit("rare")),
            ]
        ),
    }


@pytest.fixture(scope="module")
def default(estimated):
    return estimated(survey_files(), f"[intervals]\nreplicates = {REPLICATES}")


@pytest.fixture(scope="module")
def paper(estimated):
    return estimated(
        survey_files(), f'[intervals]\nreplicates = {REPLICATES}\nlevel = 0.8\n[survey]\ndraws = "n"\ninterval = "bca"'
    )


def interval(project, method, level, species="cod"):
    row = one(project, "results.survey_intervals", species=species, measure="abundance", method=method, ci_level=level)
    assert row["ci_method"] == ("borrowed_strata" if method == "borrowed" else method)
    return row["ci_low"], row["ci_high"]


@pytest.mark.parametrize("method", ["bca", "percentile"])
@pytest.mark.parametrize("level", [0.8, 0.9])
def test_with_n_draws_bounds_agree_with_scipy(paper, method, level):
    def total(*strata, axis):
        return sum(area * catches.mean(axis=axis) for area, catches in zip(AREAS, strata, strict=True))

    peer = stats.bootstrap(CATCHES, total, n_resamples=REPLICATES, confidence_level=level, method=method, rng=1)
    assert interval(paper, method, level) == pytest.approx(tuple(peer.confidence_interval), abs=MONTE_CARLO / 2)


def test_bca_differs_from_percentile_by_more_than_that_tolerance(paper):
    assert interval(paper, "bca", 0.9)[1] - interval(paper, "percentile", 0.9)[1] > MONTE_CARLO


def test_studentized_bounds_agree_with_resampling_done_plainly(default):
    random = np.random.default_rng(1)
    draws = [random.choice(catches, (REPLICATES, len(catches) - 1)) for catches in CATCHES]
    totals = sum(area * drawn.mean(axis=1) for area, drawn in zip(AREAS, draws, strict=True))
    variances = sum(
        area**2 * drawn.var(axis=1, ddof=1) / drawn.shape[1] for area, drawn in zip(AREAS, draws, strict=True)
    )
    expected = TOTAL - SE * np.quantile((totals - TOTAL) / np.sqrt(variances), [0.975, 0.025])
    assert interval(default, "studentized", 0.95) == pytest.approx(tuple(expected), abs=MONTE_CARLO)


@pytest.mark.parametrize("level", [0.9, 0.95])
def test_the_widened_interval_is_the_studentized_with_a_higher_upper_bound(default, level):
    low, high = interval(default, "studentized", level)
    margin = stats.norm.ppf((1 + level) / 2) ** 2 * SE**2 / TOTAL
    assert interval(default, "widened", level) == pytest.approx((low, high + margin))


def test_normal_and_lognormal_bounds_follow_their_formulas(default):
    assert interval(default, "normal", 0.9) == pytest.approx(stats.norm.interval(0.9, TOTAL, SE))
    freedom = SE**4 / sum(
        variance**2 / (len(catches) - 1) for variance, catches in zip(VARIANCES, CATCHES, strict=True)
    )
    factor = math.exp(stats.t.ppf(0.975, freedom) * math.sqrt(math.log(1 + (SE / TOTAL) ** 2)))
    assert interval(default, "lognormal", 0.95) == pytest.approx((TOTAL / factor, TOTAL * factor))


def test_results_show_the_chosen_method_and_level(default, paper):
    for project, method, used, level in [(default, "borrowed", "borrowed_strata", 0.95), (paper, "bca", "bca", 0.8)]:
        row = one(project, "results.survey_total", species="cod", measure="abundance")
        assert (row["ci_method"], row["ci_level"]) == (used, level)
        assert (row["ci_low"], row["ci_high"]) == interval(project, method, level)
        assert project.sql("from results.survey_intervals where species = 'cod' and measure = 'abundance'").height == 14


def test_species_share_their_draws(default):
    doubled = [2 * bound for bound in interval(default, "bca", 0.95)]
    assert interval(default, "bca", 0.95, "twice cod") == pytest.approx(doubled, rel=1e-12)


def test_one_positive_tow_falls_back_to_lognormal_and_no_bound_is_negative(default):
    rows = default.sql("from results.survey_intervals where species = 'rare' and measure = 'abundance'")
    assert set(rows.filter(pl.col("method").is_in(["widened", "studentized"]))["ci_method"]) == {"lognormal"}
    assert set(rows.filter(method="normal")["ci_low"]) == {0}
    assert rows["ci_high"].is_finite().all()


def replicates_of_mean(sizes, values, draws, count, seed):
    means = Resampling.draw(sizes, draws, count, np.random.default_rng(seed)).replicate(np.array([values]))
    return Replicates.of_total([means], [1.0], np.arange(1))


@pytest.mark.parametrize("sizes", [np.array([1.0, 2, 3, 4, 5]), np.full(5, 3.0)])
def test_replicates_are_the_estimator_on_the_squares_drawn(sizes):
    values = np.array([7.0, 0, 2, 11, 5])
    found = replicates_of_mean(sizes, values, draws=4, count=50, seed=3)
    for replicate, picks in enumerate(np.random.default_rng(3).integers(5, size=(50, 4))):
        mean = np.average(values[picks], weights=sizes[picks])
        variance = 4 / 3 * np.sum((sizes[picks] * (values[picks] - mean)) ** 2) / sizes[picks].sum() ** 2
        assert found.deviation[0, replicate] == pytest.approx(mean - np.average(values, weights=sizes))
        assert found.variance[0, replicate] == pytest.approx(variance, abs=1e-12)


def test_a_stratum_of_two_keeps_its_variance_and_one_of_one_stays_constant():
    pair = replicates_of_mean(np.ones(2), [1.0, 5.0], draws=1, count=100, seed=0)
    assert set(pair.deviation[0]) == {-2, 2}
    assert set(pair.variance[0]) == {8 / 2}
    lone = replicates_of_mean(np.ones(1), [3.0], draws=1, count=100, seed=0)
    assert not lone.deviation.any()
    assert not lone.variance.any()


@pytest.mark.parametrize(
    ("cv", "share", "method"), [(0.19, 0, "studentized"), (0.25, 0.5, "widened"), (0.4, 1, "widened")]
)
def test_the_studentized_interval_takes_on_the_margin_as_the_cv_rises(cv, share, method):
    values = np.linspace(-1, 1, 40)
    se = stats.sem(values)
    estimates = Estimates(np.array([se / cv]), np.array([se]), np.array([39.0]))
    replicates = replicates_of_mean(np.ones(40), values, draws=39, count=2000, seed=0)
    t_low = np.quantile(replicates.deviation / np.sqrt(replicates.variance), 0.025)
    found = bounds("studentized", [0.95], estimates, replicates)
    assert found.method.tolist() == [method]
    assert found.high[0, 0] == pytest.approx(se / cv - t_low * se + share * stats.norm.ppf(0.975) ** 2 * se * cv)


@pytest.mark.parametrize(("gap", "is_studentized"), [(1.9, True), (2.1, False)])
def test_strata_of_two_with_over_half_the_variance_are_not_studentized(gap, is_studentized):
    """The mean of the three has a variance of 1, and that of the pair gap² / 4."""
    random = np.random.default_rng(0)
    strata = [
        Resampling.draw(np.ones(len(values)), len(values) - 1, 10, random).replicate(np.array([values]))
        for values in ([0.0, 0, 3], [0.0, gap])
    ]
    assert Replicates.of_total(strata, [1.0, 1.0], np.arange(1)).is_studentized.tolist() == [is_studentized]


def test_the_simulations_intervals_are_those_that_are_published(project):
    """Which lets the test below, and the benchmark, skip the warehouse."""
    cases = [("log-normal, σ 1.3", 160), ("40% zeros, log-normal σ 1.6", 30), ("40% zeros, log-normal σ 1.6", 12)]
    estimate_all(project, [simulate(*case, repeats=25, seed=1) for case in cases])
    for catches, tows in cases:
        published = project.sql(
            "select species::bigint as repeat, method, totals.estimate, totals.se, bounds.ci_low, bounds.ci_high, "
            "list_contains(totals.flags, 'patchy_catches')::integer as flagged from results.survey_intervals as bounds "
            "inner join results.survey_total as totals using (survey, year, species, measure) "
            "where survey = ? and measure = 'abundance' and bounds.ci_level = 0.95 order by all",
            f"{catches}/{tows}",
        )
        own = intervals(counts_of(catches, tows, 25, seed=1), f"{catches}/{tows}", ["borrowed", *METHODS], seed=1)
        own = own.select(published.columns).sort("repeat", "method")
        np.testing.assert_allclose(own.drop("method").to_numpy(), published.drop("method").to_numpy(), rtol=1e-6)


def test_the_studentized_interval_covers_as_well_as_specified_and_the_widened_better():
    """The specified figures come from 1,500 surveys too, so both sides have a Monte Carlo error."""
    specified = {
        "log-normal, σ 0.8": (0.93, 0.94),
        "log-normal, σ 1.3": (0.93, 0.91),
        "negative binomial, k 0.3": (0.95, 0.94),
        "40% zeros, log-normal σ 1.6": (0.90, 0.88),
    }
    shortfalls_in_se = []
    for catches, targets in specified.items():
        for tows, target in zip((160, 30), targets, strict=True):
            rows = intervals(counts_of(catches, tows, 1500, 1), f"{catches}/{tows}", ["studentized", "widened"], 1)
            covers = pl.lit(TRUE_TOTAL).is_between("ci_low", "ci_high").sum() / 1500
            found = dict(rows.group_by("method").agg(covers).rows())
            shortfalls_in_se.append((target - found["studentized"]) / math.sqrt(2 * target * (1 - target) / 1500))
            assert found["widened"] > 0.9 - 2.5 * math.sqrt(0.9 * 0.1 / 1500)
    assert max(shortfalls_in_se) < 2.5
    assert sum(shortfalls_in_se) / math.sqrt(8) < 2
