"""The default interval: what it borrows, from where, and what that does to other results."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

from benchmarks.coverage._surveys import earlier_spread, survey_intervals
from stocktake.stats.bootstrap import tamed
from stocktake.stats.borrowed import Spreads, log_margins
from stocktake.stats.intervals import Estimates, formula_bounds
from tests.support import frames, load, one

AREAS, TOWS = np.array([100.0, 40, 300]), np.array([9, 2, 14])
_random = np.random.default_rng(3)
# The stock grows fivefold. Each year has its counts by stratum.
YEARS = {
    year: [np.round(size * _random.lognormal(1, 1.4, count) * (_random.random(count) > 0.3)) for count in TOWS]
    for year, size in {2019: 1, 2020: 5, 2021: 2, 2022: 4}.items()
}


def files_of(year, counts=None):
    tows = pl.DataFrame({"stratum": np.repeat(range(3), TOWS), "count": np.concatenate(counts or YEARS[year])})
    tows = tows.with_row_index("tow").with_columns(survey=pl.lit("S"), year=year)
    return {
        f"survey_tows_{year}.csv": tows.drop("count").with_columns(swept_area_km2=1),
        f"survey_catches_{year}.csv": tows.drop("stratum")
        .filter(pl.col("count") != 0)
        .with_columns(species=pl.lit("cod")),
    }


def total(project, year):
    return one(project, "results.survey_total", year=year, measure="abundance")


def test_only_earlier_years_are_borrowed_from_and_they_are_inputs(estimated):
    strata = frames(survey_strata={"survey": "S", "stratum": range(3), "area_km2": AREAS})
    project = estimated(strata | files_of(2019) | files_of(2020) | files_of(2021))
    for year, method in [(2019, "borrowed_strata"), (2021, "borrowed_years")]:
        past = (
            {"past": earlier_spread([YEARS[each] for each in YEARS if each < year], AREAS, TOWS)} if year > 2019 else {}
        )
        expected = survey_intervals([own[None] for own in YEARS[year]], AREAS, ["borrowed"], None, past).row(
            -1, named=True
        )
        found = total(project, year)
        assert found["ci_method"] == method
        assert (found["ci_low"], found["ci_high"]) == pytest.approx((expected["ci_low"], expected["ci_high"]), rel=1e-5)
    assert (
        project.explain("survey", 2021, top=0).steps["The interval: the CVs that it borrows"]["first_year"].item()
        == 2019
    )

    load(project, files_of(2022))
    assert project.estimate().published == [("survey", "S", "2022", "cod")]

    before = total(project, 2021)
    load(project, files_of(2020, [YEARS[2020][0], YEARS[2020][1], np.append(YEARS[2020][2][1:], 9000)]))
    assert [group[2] for group in project.status().stale] == ["2020", "2021", "2022"]
    project.estimate()
    assert total(project, 2021)["estimate"] == before["estimate"]
    assert total(project, 2021)["ci_high"] > 1.2 * before["ci_high"]
    later = project.diff().changes.filter(change="interval")
    assert {(group[2], *causes) for group, causes in later.select("group", "causes").rows()} == {
        (year, "the catches of earlier years, from which its interval borrows") for year in ("2021", "2022")
    }

    # A year with an error is held back, and the later ones go on without it.
    load(project, files_of(2020, [-YEARS[2020][0], *YEARS[2020][1:]]))
    outcome = project.estimate()
    assert [[group[2] for group in groups] for groups in (outcome.held_back, outcome.published)] == [
        ["2020"],
        ["2021", "2022"],
    ]


@pytest.fixture(scope="module")
def small(estimated):
    """Stratum B has one tow, with 92% of the cod. Dab are weighed by given means, and eel by a given relation."""
    tows = [{"tow": tow, "stratum": "AAAAB"[tow], "swept_area_km2": 1} for tow in range(5)]
    catches = [{"tow": tow, "species": "cod", "count": count} for tow, count in enumerate([2, 12, 4, 14, 92])]
    catches += [
        {"tow": tow, "species": species, "age": age, "count": age * (10 + tow)}
        for tow in range(5)
        for age in (1, 2, 3)
        for species in ("dab", "ray")
    ]
    lengths = [{"tow": tow, "species": "eel", "length_mm": 100, "count": 10 + tow} for tow in range(5)]
    keyed = {"survey_tows": tows, "survey_catches": catches, "survey_lengths": lengths}
    weights = [{"species": "dab", "age": age, "weight_g": 1000 * age, "weight_se_g": 100} for age in (1, 2)]
    return estimated(
        frames(
            **{name: [{"survey": "S", "year": 2024} | row for row in rows] for name, rows in keyed.items()},
            survey_strata={"survey": "S", "stratum": ["A", "B"], "area_km2": 1},
            mean_weights=[*weights, {"species": "ray", "age": 1, "weight_g": 1000}],
            species=[{"species": "eel", "weight_a": 0.001, "weight_b": 3, "weight_cv": 0.05}],
        )
    )


def test_a_stratum_of_one_tow_keeps_the_agencies_se_and_widens_the_interval(small):
    row = one(small, "results.survey_total", species="cod", measure="abundance")
    assert (row["estimate"], row["se"], row["largest_tow_share"]) == pytest.approx(
        (100, stats.sem([2, 12, 4, 14]), 0.92)
    )
    assert "one_tow_dominates" in row["flags"]
    # Tows of stratum A differ by a CV of 0.74, and the lone tow can be no better known than one of them.
    assert row["ci_low"] < 100 * math.exp(-1.96 * math.sqrt(math.log1p((0.92 * 0.73) ** 2)))
    assert 300 < row["ci_high"] < 4000
    lone = one(small, "results.survey_by_stratum", species="cod", measure="abundance", stratum="B")
    assert lone["se"] is None
    assert lone["ci_low"] < 46 < 184 < lone["ci_high"]


def test_the_errors_of_given_weights_are_in_the_biomass(small):
    def of_weights(species):
        row = one(small, "results.survey_total", species=species, measure="biomass")
        return row["weight_variance_share"] and math.sqrt(row["weight_variance_share"]) * row["se"], row["flags"]

    # 25.5 fish of age 1, and five times as many that take the weight of age 2. Each weight is known to 0.1 kg.
    assert of_weights("dab")[0] == pytest.approx(25.5 * 0.1 * math.hypot(1, 5) / 1000)
    assert of_weights("eel")[0] == pytest.approx(25.5 * 0.05 / 1000)
    assert of_weights("ray")[0] is None
    assert ["weights_taken_as_exact" in of_weights(name)[1] for name in ("dab", "eel", "ray")] == [False, False, True]
    assert one(small, "results.survey_total", species="dab", measure="abundance")["weight_variance_share"] is None


def margins(own, freedom, of_strata, of_years=np.nan, catches=0.0):
    figures = np.broadcast_arrays(*map(np.atleast_1d, (own, freedom, of_strata, of_years, catches)))
    return np.exp(log_margins(Spreads(*figures, np.zeros(len(figures[0]), bool)), [0.9, 0.95]))


def test_the_upper_bound_is_the_exact_one_for_a_sum_of_exponential_catches():
    """With a variance that is known, the only thing added is the least allowance for a calm sample."""
    shape = 1 / (1.05 * math.log1p(0.2))
    _, above = margins(0.2, 1e9, 0.2, 0.2, 1e12)
    assert above[0, 1] == pytest.approx(1 / stats.gamma.ppf(0.025, shape, scale=1 / shape))


def test_no_bound_runs_away_and_the_levels_nest():
    below, above = margins(np.geomspace(1e-6, 1, 50), 1, np.geomspace(1e-6, 100, 50)[::-1])
    assert above.max() == pytest.approx(1 / stats.expon.ppf(0.025))
    assert below.max() < 50
    assert (np.diff(below) > 0).all()
    assert (np.diff(above) > 0).all()


def test_a_capped_interval_is_the_lognormal_one_until_that_runs_away():
    estimates = Estimates(np.full(3, 10.0), np.array([3.0, 0.5, 9]), np.array([8.0, 1, 1]))
    plain, capped = (formula_bounds(method, 0.95, estimates) for method in ("lognormal", "capped"))
    assert capped.method.tolist() == ["lognormal", "lognormal", "capped"]
    assert (capped.high[:2] == plain.high[:2]).all()
    assert plain.high[2, 0] > 100_000
    assert capped.high[2, 0] == pytest.approx(30 * math.exp(1.959964 * math.sqrt(math.log(1.81))))
    assert capped.low[2, 0] == pytest.approx(100 / capped.high[2, 0])


def test_a_few_wild_draws_do_not_make_the_variance():
    normal = stats.norm.ppf((np.arange(500) + 0.5) / 500)[None]
    assert (tamed(normal) == normal).all()
    wild = np.append(normal, [[50.0] * 5], axis=1)
    assert wild.std() > 5
    assert tamed(wild).std() == pytest.approx(1, rel=0.1)
