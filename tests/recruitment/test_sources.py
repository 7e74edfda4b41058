"""Spawning biomass from numbers at age, and recruits from a survey."""

import numpy as np
import polars as pl
import pytest
from scipy.integrate import quad

from tests.recruitment.support import emptied, series, stacked, terms_of
from tests.support import SMALL_SURVEY, load, one

STOCKS = """
    species,stock,linf_mm,k_per_year,t0_years,winf_kg,maturity_age
    scallop,,120,0.6,0.4,0.25,2
    scallop,baie d'été.2,120,0.6,0.4,0.25,2
    scallop,thousands,120,0.6,0.4,0.25,2
    scallop,weightless,120,0.6,0.4,,2
    scallop,uncounted,120,0.6,0.4,0.25,2"""
Z_PER_YEAR = [0.0, 1e-7, 0.15, 0.9, 0.3, 2.0]
LINKED = "baie d'été.2"
LINK = 'survey = "S", species = "cod", delay_years = 0.5, m_per_year = 0.15'
SETTINGS = f"""
    [recruitment.survey_links]
    "{LINKED}" = {{ {LINK}, age = 2 }}
    extended = {{ {LINK}, age = 2, individuals_per_unit = 1000 }}
    "wrong unit" = {{ {LINK}, age = 2 }}
    "wrong age" = {{ {LINK}, age = 9 }}
    unheard = {{ {LINK}, age = 2 }}
"""


def at_age(stock):
    rows = [
        (stock, year, age, 1e6 * (year - 1995) / age, z_per_year)
        for year, z_per_year in enumerate(Z_PER_YEAR, start=2000)
        for age in range(1, 5)
    ]
    return pl.DataFrame(rows, schema=["stock", "year", "age", "abundance", "z_per_year"], orient="row")


def survey(counts):
    """Every tow of a year catches that many cod of age 2 in 0.01 km², so there are 3,000 times as many in 30 km²."""
    tows = [(year, tow, stratum) for year in counts for tow, stratum in enumerate("AABB")]
    catches = [(year, tow, 2 if counts[year] else 3, counts[year] or 1) for year, tow, _ in tows]
    return {
        "survey_strata.csv": SMALL_SURVEY["survey_strata.csv"],
        "survey_tows.csv": pl.DataFrame(tows, ["year", "tow", "stratum"], orient="row").with_columns(
            survey=pl.lit("S"), swept_area_m2=10000
        ),
        "survey_catches.csv": pl.DataFrame(catches, ["year", "tow", "age", "count"], orient="row").with_columns(
            survey=pl.lit("S"), species=pl.lit("cod")
        ),
    }


COUNTS = {2002: 5, 2003: 9, 2004: 0, 2005: 4, 2006: 7}


@pytest.fixture(scope="module")
def project(new_project):
    given = [emptied(series(stock), "recruits", 2003, 2004, 2005) for stock in ("extended", "wrong unit", "wrong age")]
    files = survey(COUNTS) | {
        "stocks.csv": STOCKS,
        "stock_at_age.csv": stacked(
            at_age("scallop").filter((pl.col("year") != 2005) | (pl.col("age") != 3)),
            emptied(at_age("uncounted"), "abundance", 2000),
            *map(at_age, [LINKED, "thousands", "weightless", "stranger"]),
        ),
        "recruitment_series.csv": stacked(
            *given,
            *(series(stock, 6, spawning_biomass=None) for stock in ("scallop", "weightless", "stranger", "uncounted")),
            series("thousands", 6, spawning_biomass=[0.5, *[None] * 5]),
        ),
    }
    project = new_project(files, SETTINGS)
    project.estimate()
    return project


@pytest.mark.parametrize("year", range(2000, 2005))
def test_equation_6_is_the_integral_of_numbers_times_weight(project, year):
    def tonnes(time, age):
        numbers = 1e6 * (year - 1995) / age * np.exp(-Z_PER_YEAR[year - 2000] * time)
        return numbers * 250e-6 * (1 - np.exp(-0.6 * (age + time - 0.4))) ** 3

    expected = sum(quad(tonnes, 0, 0.5, args=(age,))[0] for age in (2, 3, 4))
    row = one(project, "results.recruitment_fitted", stock="scallop", model="ricker", year=year)
    assert row["spawning_biomass"] == pytest.approx(expected, rel=1e-10)


def test_what_equation_6_lacks_is_named(project):
    found = project.sql(
        "select severity, check_name, scope[-1], column_name from qc.findings where check_name like 'recruitment%'"
    )
    assert set(found.rows()) == {
        ("error", "recruitment_without_growth", "weightless", "winf_g"),
        ("error", "recruitment_without_growth", "stranger", "stock"),
        ("error", "recruitment_incomplete_spawners", "uncounted", "abundance"),
        ("warning", "recruitment_incomplete_spawners", "scallop", "year"),
        ("warning", "recruitment_two_biomasses", "thousands", "spawning_biomass"),
        ("warning", "recruitment_unknown_stock", None, "stock"),
    }
    assert "missing_ages" in terms_of(project, "scallop")["effort"]["flags"]
    published = project.sql("select distinct stock from results.recruitment_terms")["stock"]
    assert set(published) == {"scallop", LINKED, "extended"}


def test_sources_that_do_not_fit_together_are_refused(project):
    messages = dict(project.sql("select value, message from qc.findings where check_name = 'not_estimable'").rows())
    assert "Set individuals_per_unit" in messages["wrong unit"]
    assert 'no abundance of "cod" at age 9' in messages["wrong age"]
    assert "spawning_biomass is about 0.5 in recruitment_series" in messages["thousands"]


def test_a_survey_gives_recruits_by_equation_2_where_the_series_has_none(project):
    def recruits(stock, year):
        return one(project, "results.recruitment_fitted", stock=stock, model="ricker", year=year)["recruits"]

    assert recruits(LINKED, 2001) == pytest.approx(9 * 3000 * np.exp(-0.075))
    assert recruits("extended", 2003) == pytest.approx(4 * 3 * np.exp(-0.075))
    assert recruits("extended", 2001) == pytest.approx(series("")["recruits"][1])
    assert {"mixed_sources", "survey_recruits", "index"} <= set(terms_of(project, "extended")["effort"]["flags"])


def test_a_year_class_that_the_survey_did_not_find_is_neither_fitted_nor_forecast(project):
    row = terms_of(project, LINKED)["intercept"]
    assert row["n"] == 4
    assert "no_survey_recruits" in row["flags"]
    forecast = project.sql("select distinct year from results.recruitment_forecast where stock = ?", LINKED)
    assert forecast["year"].to_list() == [2005]


def test_a_held_back_survey_holds_back_its_stocks_and_a_new_one_extends_them(new_project):
    files = {"recruitment_series.csv": stacked(emptied(series("extended"), "recruits", 2004, 2005), series("apart"))}
    project = new_project(files | survey(COUNTS), SETTINGS)
    project.estimate()
    newer = survey(COUNTS | {2007: 8})

    load(project, {"survey_catches.csv": newer["survey_catches.csv"]})
    outcome = project.estimate()
    assert outcome.held_back == [("survey", "S", "2007", "cod"), ("recruitment", "extended")]
    assert terms_of(project, "extended")["effort"]["n"] == 11

    load(project, newer)
    project.estimate("survey")
    assert project.status().stale == [("recruitment", "extended")]
    assert project.estimate().published == [("recruitment", "extended")]
    assert terms_of(project, "extended")["effort"]["n"] == 12
    assert project.sql("from results.recruitment_forecast").is_empty()
