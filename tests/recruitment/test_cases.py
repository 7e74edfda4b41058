"""Awkward series: each gets a right answer or a named reason, and the other stocks go on."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from stocktake import UsageError
from stocktake.engine.settings import read_settings
from tests.recruitment.support import (
    covariate,
    emptied,
    least_squares,
    response_of,
    series,
    stacked,
    temperatures,
    terms_of,
)
from tests.report_page import report_text
from tests.support import one

PLAIN = series("plain")
BIOMASS, EFFORT = PLAIN["spawning_biomass"].to_numpy(), PLAIN["effort"].to_numpy()
WIND = np.random.default_rng(3).normal(size=12)
SCATTER = np.exp(np.random.default_rng(4).normal(0, 0.05, 12))
WINDY = BIOMASS * np.exp(WIND) * SCATTER
MARKUP = "<b>'; drop schema raw; --"
FAULTY = ["no recruits", "fahrenheit", "coded", "minus nine", "reserved", "missing code"]


def with_temperature(stock, value):
    is_chosen = pl.col("date") == date(2000, 1, 3)
    rows = temperatures(stock, 2000, 2000)
    return rows.with_columns(temperature_c=pl.when(is_chosen).then(value).otherwise("temperature_c"))


@pytest.fixture(scope="module")
def cases(new_project):
    all_series = stacked(
        series("no recruits", recruits=[0.0, *WINDY[1:]]),
        PLAIN,
        series("three years", 3, effort=None),
        series("four years", 4, effort=None),
        emptied(series("little effort"), "effort", *range(2000, 2008)),
        series("no effort", effort=None),
        series("constant effort", effort=7.1),
        series("constant biomass", spawning_biomass=0.1),
        series("useless candidates"),
        emptied(series("gappy").filter(pl.col("year") != 2003), "effort", 2005),
        series("proportional", recruits=3 * BIOMASS, effort=None),
        series("depensatory", recruits=BIOMASS**2 * SCATTER),
        emptied(series("falling", recruits=100 / BIOMASS * SCATTER), "recruits", 2011),
        series("drifting", recruits=BIOMASS * np.exp(np.sin(np.arange(12) / 2)), effort=None),
        series("one fishery", effort=[5.0] + [0.0] * 11),
        series("short covariates", recruits=WINDY),
        emptied(series(MARKUP, recruits=WINDY), "recruits", 2008, 2009, 2010, 2011),
        series("steady water"),
        series("large units", recruits=PLAIN["recruits"] * 1e12, spawning_biomass=BIOMASS * 1e9, effort=EFFORT * 1e6),
        *(series(name) for name in [*FAULTY[1:], "zero for missing"]),
    )
    covariates = stacked(
        covariate("useless candidates", "constant", [0.1] * 12),
        covariate("useless candidates", "hours", 3 * EFFORT + 1),
        covariate("short covariates", "wind", WIND[2:], first_year=2002),
        covariate("short covariates", "rain", [1, 2, 4]),
        covariate("four years", "wind", WIND[:4]),
        covariate(MARKUP, MARKUP, [*WIND[:8], WIND[:8].mean(), None, 9, 1e6]),
        covariate("reserved", "effort", WIND),
        covariate("missing code", "wind", [-999, *WIND[1:]]),
        covariate("plian", "wind", WIND),
    )
    days = stacked(
        temperatures("fahrenheit", 2000, 2000).with_columns(pl.col("temperature_c") * 1.8 + 32),
        with_temperature("coded", -999),
        with_temperature("minus nine", -9),
        with_temperature("zero for missing", 0),
        temperatures("steady water", 2000, 2011).with_columns(temperature_c=11.3),
    )
    project = new_project(
        {"recruitment_series.csv": all_series, "recruitment_covariates.csv": covariates, "temperatures.csv": days}
    )
    project.estimate()
    return project


def model(project, stock, name="environment"):
    return one(project, "results.recruitment_models", stock=stock, model=name)


def test_only_the_faulty_stocks_are_held_back(cases):
    assert {stock for _, stock in cases.status().held_back} == {*FAULTY, "three years", "little effort"}
    assert cases.sql("select distinct stock from results.recruitment_terms").height == 17


def test_faults_are_named_by_file_row_and_column(cases):
    found = cases.sql(
        "select severity, check_name, scope[1], file, row_number, column_name from qc.findings where file is not null"
    )
    covariates, days = "data/recruitment_covariates.csv", "data/temperatures.csv"
    assert set(found.rows()) == {
        ("error", "not_positive", "no recruits", "data/recruitment_series.csv", 2, "recruits"),
        ("error", "recruitment_reserved_name", "reserved", covariates, 55, "name"),
        ("error", "missing_value_code", "missing code", covariates, 67, "value"),
        ("warning", "recruitment_unknown_stock", "plian", covariates, 79, "stock"),
        ("error", "temperature_in_fahrenheit", "fahrenheit", days, 2, "temperature_c"),
        ("error", "missing_value_code", "coded", days, 366 + 4, "temperature_c"),
        ("error", "temperature_below_freezing", "minus nine", days, 2 * 366 + 4, "temperature_c"),
        ("warning", "temperature_jump", "zero for missing", days, 3 * 366 + 4, "temperature_c"),
    }


def test_too_few_years_are_refused_with_the_count_needed(cases):
    messages = dict(cases.sql("select value, message from qc.findings where check_name = 'not_estimable'").rows())
    assert "3 year classes with recruits and spawning biomass, and the model needs 4" in messages["three years"]
    assert "4 year classes with recruits, spawning biomass and effort at lag 0" in messages["little effort"]


def test_four_years_give_a_mean_but_no_search_and_no_curve(cases):
    terms = terms_of(cases, "four years")
    assert terms["intercept"]["estimate"] == pytest.approx(response_of(series("", 4)).mean())
    assert "too_few_years" in terms["intercept"]["flags"]
    ricker = model(cases, "four years", "ricker")
    assert (ricker["aicc"], ricker["flags"]) == (None, ["too_few_years"])


@pytest.mark.parametrize(("stock", "flag"), [("no effort", "no_effort"), ("constant effort", "constant_term")])
def test_without_a_usable_effort_the_model_has_no_coefficient_for_it(cases, stock, flag):
    terms = terms_of(cases, stock)
    assert terms["intercept"]["estimate"] == pytest.approx(response_of(PLAIN).mean())
    assert [name for name, row in terms.items() if row["estimate"] is not None] == ["intercept"]
    assert flag in terms["intercept"]["flags"]


def test_constant_and_collinear_candidates_have_no_f(cases):
    steps = cases.sql("from results.recruitment_steps where stock = 'useless candidates' and step = 1")
    assert steps.select("term", "f", "kept", "flags").sort("term").rows() == [
        ("abs(constant)", None, False, ["constant_term"]),
        ("abs(hours)", None, False, ["collinear_term"]),
        ("constant", None, False, ["constant_term"]),
        ("hours", None, False, ["collinear_term"]),
    ]
    assert model(cases, "useless candidates")["sse"] == pytest.approx(least_squares(response_of(PLAIN), EFFORT)[1])


def test_rounding_in_a_constant_temperature_is_no_signal(cases):
    flags = cases.sql("select flags from results.recruitment_steps where stock = 'steady water' and step = 1")
    assert flags["flags"].to_list() == [["constant_term"]] * 48


def test_a_constant_biomass_gives_no_curve(cases):
    for name in ("ricker", "beverton_holt"):
        row = terms_of(cases, "constant biomass", name)["density_dependence"]
        assert (row["estimate"], row["flags"]) == (None, ["collinear_term"])


def test_missing_years_are_left_out_of_all_three_models_and_flagged(cases):
    rest = PLAIN.filter(~pl.col("year").is_in([2003, 2005]))
    assert model(cases, "gappy")["sse"] == pytest.approx(least_squares(response_of(rest), rest["effort"])[1])
    ricker = model(cases, "gappy", "ricker")
    assert ricker["sse"] == pytest.approx(least_squares(response_of(rest), rest["spawning_biomass"])[1])
    assert ricker["n"] == 10
    assert "missing_years" in ricker["flags"]
    left_out = one(cases, "results.recruitment_fitted", stock="gappy", model="environment", year=2005)
    assert left_out["fitted"] is None
    assert "missing_predictor" in left_out["flags"]


def test_the_second_winters_effort_is_taken_by_year_and_not_by_row(cases):
    years = np.array([0, 1, 6, 7, 8, 9, 10])  # 2002 and 2004 have none, nor has the last year.
    row = one(cases, "results.recruitment_steps", stock="gappy", term="effort[lag 1]")
    assert row["sse"] == pytest.approx(least_squares(response_of(PLAIN)[years], EFFORT[years + 1])[1])
    assert (row["n"], row["flags"]) == (7, ["missing_years"])


def test_a_short_covariate_costs_years_and_a_very_short_one_is_not_tried(cases):
    wind = terms_of(cases, "short covariates")["wind"]
    expected = least_squares(np.log(WINDY / BIOMASS)[2:], EFFORT[2:], WIND[2:])[0][2]
    assert (wind["estimate"], wind["n"]) == (pytest.approx(expected), 10)
    assert {"missing_years", "untested_candidates"} <= set(wind["flags"])
    rain = one(cases, "results.recruitment_steps", stock="short covariates", step=1, term="rain")
    assert (rain["f"], rain["flags"]) == (None, ["missing_predictor"])


def test_an_exact_fit_has_no_standard_error(cases):
    row = terms_of(cases, "proportional")["intercept"]
    assert (row["estimate"], row["se"], row["ci_low"]) == (pytest.approx(np.log(3)), None, None)
    assert "exact_fit" in row["flags"]


@pytest.mark.parametrize("name", ["ricker", "beverton_holt"])
def test_b_is_not_allowed_to_be_negative(cases, name):
    terms = terms_of(cases, "depensatory", name)
    assert terms["intercept"]["estimate"] == pytest.approx(np.log(BIOMASS * SCATTER).mean())
    assert terms["density_dependence"]["estimate"] is None
    assert "no_density_dependence" in terms["density_dependence"]["flags"]


def test_a_beverton_holt_fit_that_runs_away_forecasts_the_geometric_mean(cases):
    assert [row["estimate"] for row in terms_of(cases, "falling", "beverton_holt").values()] == [None, None]
    forecast = one(cases, "results.recruitment_forecast", stock="falling", model="beverton_holt")
    assert forecast["estimate"] == pytest.approx(np.exp(np.log(100 / BIOMASS * SCATTER)[:11].mean()))
    assert "not_converged" in forecast["flags"]


def test_drifting_residuals_and_a_year_that_cannot_be_left_out_are_flagged(cases):
    assert "autocorrelated" in model(cases, "drifting")["flags"]
    lone = model(cases, "one fishery")
    assert (lone["loo_q2"], lone["nested_q2"]) == (None, None)
    assert "no_cross_validation" in lone["flags"]


def test_forecasts_say_when_a_predictor_is_missing_or_far_out(cases):
    def forecast(year):
        return one(cases, "results.recruitment_forecast", stock=MARKUP, model="environment", year=year)

    coefficients = least_squares(np.log(WINDY / BIOMASS)[:8], EFFORT[:8], WIND[:8])[0]
    assert forecast(2008)["estimate"] == pytest.approx(
        BIOMASS[8] * np.exp(coefficients @ [1, EFFORT[8], WIND[:8].mean()])
    )
    assert forecast(2009)["estimate"] is forecast(2011)["estimate"] is None
    assert "missing_predictor" in forecast(2009)["flags"]
    assert "extrapolated" in set(forecast(2010)["flags"]) & set(forecast(2011)["flags"])


@pytest.mark.parametrize("name", ["environment", "ricker", "beverton_holt"])
def test_units_do_not_change_a_fit(cases, name):
    for column in ("sse", "aicc", "loo_q2"):
        assert model(cases, "large units", name)[column] == pytest.approx(model(cases, "plain", name)[column])


def test_no_figure_is_infinite_no_null_is_bare_and_every_flag_has_a_meaning(cases):
    known = set(cases.sql("from meta.flags")["flag"])
    for view, main in {"terms": "se", "forecast": "se", "steps": "sse", "models": "aicc", "fitted": "fitted"}.items():
        rows = cases.sql(f"from results.recruitment_{view}")
        assert all(rows.select(pl.col(pl.Float64).is_finite().all()).row(0))
        assert rows.filter(pl.col(main).is_null(), pl.col("flags").list.len() == 0).is_empty()
        assert {flag for flags in rows["flags"] for flag in flags} <= known


def test_the_report_draws_awkward_stocks_and_keeps_their_names_as_text(cases):
    page = report_text(cases.report())
    assert "<b>" not in page
    assert "Step 1 keeps &lt;b&gt;" in page
    assert "real data" not in page


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ('season_end = "02-29"', "row 2, recruitment.season_end: .* that every year has"),
        ('season_start = "1 March"', "row 2, recruitment.season_start"),
        ("significance = 0.0001", "raise permutations"),
        (
            'survey_links.bay = { survey = "S", age = 2, delay_years = 0.5 }',
            "recruitment.survey_links.bay.m_per_year: is missing",
        ),
    ],
)
def test_wrong_settings_are_named(tmp_path, setting, words):
    (tmp_path / "stocktake.toml").write_text(f"[recruitment]\n{setting}")
    with pytest.raises(UsageError, match=words):
        read_settings(tmp_path)
