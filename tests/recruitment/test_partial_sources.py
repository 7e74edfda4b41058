"""Sources that cover some years, or some of the stock, must not quietly stand for all."""

import polars as pl
import pytest

from tests.recruitment.support import emptied, series, stacked, temperatures
from tests.recruitment.test_sources import survey
from tests.support import one

LINK = """[recruitment.survey_links.cod]
survey = "S"
age = 2
delay_years = 0.5
m_per_year = 0.15
individuals_per_unit = 1e3"""


@pytest.fixture(scope="module")
def partial(estimated):
    files = survey({2010: 9, 2011: 9, 2012: 9})
    is_missed = (pl.col("year") == 2011) & (pl.col("tow") >= 2)
    files["survey_tows.csv"] = files["survey_tows.csv"].filter(~is_missed)
    catches = files["survey_catches.csv"].filter(~is_missed)
    files["survey_catches.csv"] = emptied(catches, "age", 2012)
    days = temperatures("summers", 2000, 2024).filter(
        (pl.col("date").dt.month() > 3) | (pl.col("date").dt.year() > 2018)
    )
    cod = emptied(series("cod", 11), "recruits", 2008, 2009, 2010)
    return estimated(
        files | {"recruitment_series.csv": stacked(cod, series("summers", 25)), "temperatures.csv": days}, LINK
    )


def test_a_few_whole_seasons_do_not_oust_the_other_years(partial):
    assert one(partial, "results.recruitment_models", stock="summers", model="ricker")["n"] == 25


def test_a_survey_that_missed_a_stratum_is_flagged_on_its_year_class(partial):
    flagged = partial.sql("select year from recruitment.series where list_contains(flags, 'incomplete_survey')")
    assert flagged["year"].to_list() == [2009]


def test_a_survey_that_is_not_aged_yet_leaves_its_year_class_to_be_forecast(partial):
    assert one(partial, "results.recruitment_forecast", stock="cod", model="ricker", year=2010)["estimate"] > 0
