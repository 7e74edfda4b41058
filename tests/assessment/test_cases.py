"""Simulated stocks with something missing, wrong or unusual, all in one project. Each must leave the others alone."""

import numpy as np
import polars as pl
import pytest

from stocktake import UsageError
from stocktake.domains.assessment.simulate.stock import Truth, simulate
from stocktake.engine.settings import settings_from
from tests.assessment.support import messages, series, together
from tests.support import findings, one

YEAR, AGE = pl.col("year"), pl.col("age")
LAST_YEAR = 2009
SETTINGS = """
[assessment]
peels = 0
catch_options = { half = { f_multiplier = 0.5 } }
[assessment.stocks.ignoring]
covariance = "ignored"
[assessment.stocks.pooled]
ages = [1, 4]
mean_f_ages = [2, 3]
[assessment.stocks.rescued]
terminal_f = 0.4
[assessment.stocks.recruited]
recruitment_forecast = { age = 1, individuals_per_unit = 1e6, model = "ricker" }
[assessment.stocks.miscounted]
recruitment_forecast = { age = 1, individuals_per_unit = 1, model = "ricker" }
[assessment.stocks.misspelt]
"""


def stock(name, **changes):
    """Every stock is the same one, but for these changes to its tables. None takes a table away."""
    tables = simulate("base", Truth(year_count=15), seed=1)
    for table, change in changes.items():
        tables[table] = change(tables.get(table)) if callable(change) else change
    return {table: rows.with_columns(stock=pl.lit(name)) for table, rows in tables.items() if rows is not None}


def at(condition, **values):
    return lambda rows: rows.with_columns(
        **{name: pl.when(condition).then(value).otherwise(name) for name, value in values.items()}
    )


def options(**numbers):
    return pl.DataFrame({"option": list(numbers), "numbers": list(numbers.values())})


@pytest.fixture(scope="module")
def project(new_project):
    # A scale on every catch is the same as a larger stock with a lower catchability, so nothing identifies it.
    scales = pl.DataFrame({"option": "keyParScaledYA", "year": range(1995, LAST_YEAR + 1), "numbers": "0 0 0 0 0 0"})
    unidentified = pl.concat([options(minAge="1", maxAge="6"), scales], how="diagonal")
    random = np.random.default_rng(1)
    recruits = pl.DataFrame(
        {
            "year": range(1995, 2011),
            "recruits": [*random.lognormal(4, 0.2, 14), None, None],
            "spawning_biomass": random.uniform(5, 15, 16),
        }
    )
    stocks = [
        stock("base", stocks=pl.DataFrame({"species": ["whiting"], "f_msy": 0.3, "b_lim_t": 5000, "b_trigger_t": 1e6})),
        stock("ignoring"),
        stock("bare", covariances_at_age=None),
        stock("pooled"),
        stock("gap", catch_at_age=at(YEAR == 2001, count=None)),
        stock("zero", indices_at_age=at((YEAR == 2001) & (AGE == 3), value=0)),
        stock("unknown", indices_at_age=at((YEAR == 2001) & (AGE == 3), value=None)),
        stock("unidentified", assessment_options=unidentified),
        stock("rescued", assessment_options=unidentified),
        stock("unsurveyed", indices_at_age=None, covariances_at_age=None),
        stock("immortal", biology_at_age=at(AGE == 2, m_per_year=None)),
        stock("keyless", assessment_options=options(minAge="1", maxAge="6", keyLogFsta="-1 0 1 2 3 3")),
        stock(
            "impossible",
            covariances_at_age=at((YEAR == 2000) & (pl.col("age_2") == pl.col("age_1") + 5), log_covariance=2),
        ),
        stock("recruited", recruitment_series=recruits),
        stock("miscounted", recruitment_series=recruits),
    ]
    project = new_project(together(stocks), SETTINGS)
    project.estimate()
    return project


def likelihood(project, name):
    return one(project, "results.assessment_fits", stock=name, model="state_space")["negative_log_likelihood"]


def last_biomass(project, name, model="state_space"):
    return one(
        project, "results.assessment_summary", stock=name, model=model, year=LAST_YEAR, measure="spawning_biomass"
    )


def test_an_f_that_keeps_falling_is_flagged_and_a_steady_one_is_not(new_project):
    truths = {
        name: Truth(year_count=15, f_step_sd=0.01, f_rise=rise) for name, rise in [("steady", 0), ("falling", 1.5)]
    }
    project = new_project(together([simulate(name, truth, seed=1) for name, truth in truths.items()]))
    project.estimate()
    assert ["trend_in_f" in last_biomass(project, name)["flags"] for name in truths] == [False, True]


def test_the_stock_is_near_its_truth_and_gets_advice(project):
    rows = project.sql(
        "from results.assessment_summary join raw.assessment_truths using (stock, year, measure) where stock = 'base'"
    )
    assert rows.height == 2 * 3 * 15
    assert ((rows["estimate"] / rows["true_total"]).log() / rows["cv"]).abs().max() < 4
    assert all("simulated" in flags for flags in rows["flags"])
    assert messages(project, "base") == {}
    advised = project.sql("from results.forecast where stock = 'base' and year = 2011").pivot(
        "measure", index="scenario", values="estimate"
    )
    advised = {row["scenario"]: row for row in advised.to_dicts()}
    last_f = one(
        project, "results.assessment_summary", stock="base", model="state_space", year=LAST_YEAR, measure="mean_f"
    )["estimate"]
    assert [advised[name]["mean_f"] for name in ("no_fishing", "half", "status_quo", "f_msy")] == pytest.approx(
        [0, last_f / 2, last_f, 0.3]
    )
    assert advised["msy_rule"]["mean_f"] == pytest.approx(0.3 * advised["msy_rule"]["spawning_biomass"] / 1e6)
    risk = one(project, "results.forecast", stock="bare", scenario="half", year=2012, measure="risk_below_b_lim")
    assert (risk["estimate"], "no_b_lim" in risk["flags"]) == (None, True)


def test_covariances_count_unless_they_are_ignored(project):
    assert likelihood(project, "ignoring") == pytest.approx(likelihood(project, "bare"))
    assert likelihood(project, "base") < likelihood(project, "bare") - 10
    assert ["catch_taken_as_exact" in last_biomass(project, name, "vpa")["flags"] for name in ("base", "bare")] == [
        False,
        True,
    ]


def test_a_zero_is_left_out_as_an_unknown_is_and_is_flagged(project):
    assert likelihood(project, "zero") == pytest.approx(likelihood(project, "unknown"))
    assert ["zeros_left_out" in last_biomass(project, name)["flags"] for name in ("zero", "unknown")] == [True, False]


def test_a_lower_plus_group_keeps_every_fish_and_its_weight(project):
    old = project.sql(
        "select sum(count) from raw.catch_at_age where stock = 'base' and age >= 4 group by year order by year"
    )
    assert series(project, "assessment_inputs", "value", stock="pooled", fleet="catch", age=4) == pytest.approx(
        old.to_series().to_numpy()
    )
    pooled, whole = (
        series(project, "assessment_summary", stock=name, model="vpa", measure="catch") for name in ("pooled", "base")
    )
    assert pooled == pytest.approx(whole)
    assert "pooled_ages" in last_biomass(project, "pooled")["flags"]


def test_a_model_that_cannot_run_is_a_warning_while_another_can(project):
    assert "missing in 2001" in messages(project, "gap")["warning model_not_run"]
    assert set(series(project, "assessment_summary", "model", stock="gap")) == {"state_space"}
    assert "missing_catch" in last_biomass(project, "gap")["flags"]


def test_a_fit_that_fails_gives_no_advice_and_says_what_to_try(project):
    for name, kind in [("unidentified", "error not_estimable"), ("rescued", "warning model_not_run")]:
        assert (
            "Hessian is not positive definite, so there is no advice. Let more ages share"
            in messages(project, name)[kind]
        )
        assert not any(series(project, view, stock=name).size for view in ("forecast", "reference_points"))
    assert not one(project, "results.assessment_fits", stock="rescued", model="state_space")["is_converged"]
    assert set(series(project, "assessment_summary", "model", stock="rescued")) == {"vpa"}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("unsurveyed", "it has no index"),
        ("unsurveyed", "no terminal F"),
        ("immortal", "no natural mortality at age 2"),
        ("keyless", "keyLogFsta is -1 at age 1"),
    ],
)
def test_a_stock_on_which_no_model_runs_is_refused_with_the_reason(project, name, words):
    assert words in messages(project, name)["error not_estimable"]


def test_faults_of_the_records_are_found_by_the_checks(project):
    assert [row["message"][:31] for row in findings(project, "impossible_covariance")] == [
        "would be a correlation beyond 1"
    ] * 2
    assert not series(project, "assessment_summary", stock="impossible").size
    assert [row["value"] for row in findings(project, "assessment_without_catch")] == ["misspelt"]


def test_our_recruitment_model_can_give_the_recruits(project):
    born = series(project, "recruitment_forecast", stock="recruited", model="ricker")
    entering = series(project, "forecast", stock="recruited", scenario="status_quo", measure="recruits")
    usual = np.exp(
        np.log(
            series(project, "assessment_summary", stock="base", model="state_space", measure="recruits")[-10:]
        ).mean()
    )
    assert entering == pytest.approx([*1e6 * born, usual])
    assert "their units differ" in messages(project, "miscounted")["warning no_forecast"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"mean_f_ages": [4, 2]}, "the first and the last age"),
        ({"catch_options": {"a": {}}}, "one of mean_f"),
        ({"catch_options": {"f_msy": {"mean_f": 0.2}}}, "names are taken"),
    ],
)
def test_a_wrong_setting_is_explained(values, words):
    with pytest.raises(UsageError, match=words):
        settings_from({"assessment": {"stocks": {"cod": values}}})
