"""The temperature views against means taken date by date."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from stocktake import DataError
from tests.recruitment.support import least_squares, response_of, series, stacked, temperatures, terms_of
from tests.support import load, one

DAYS = temperatures("bay", 1998, 2012)
DAY = pl.col("date")
# Warms by 0.05 °C a day through each month, and is 1 °C warmer in 2002 than in the ten other years.
RAMP = temperatures("ramp", 2001, 2011).with_columns(
    temperature_c=DAY.dt.month() + DAY.dt.day() / 20 + (DAY.dt.year() == 2002)
)
AUTUMN = temperatures("autumn", 2001, 2002).filter(DAY.dt.month() > 8)
GAPS = DAY.is_between(date(2002, 3, 1), date(2002, 3, 3)) | DAY.is_between(date(2002, 4, 1), date(2002, 4, 4))


def mean_c(first, last):
    return DAYS.filter(DAY.is_between(first, last))["temperature_c"].mean()


@pytest.fixture(scope="module")
def default(new_project):
    project = new_project({"temperatures.csv": stacked(DAYS, RAMP.filter(~GAPS, DAY.dt.month() <= 8), AUTUMN)})
    project.check()
    return project


def test_anomalies_and_residuals_follow_equations_7_to_9(default):
    window = np.array([mean_c(date(year, 3, 1), date(year, 3, 15)) for year in range(1998, 2013)])
    season = np.array([mean_c(date(year, 1, 1), date(year, 8, 31)) for year in range(1998, 2013)])
    rows = default.sql("from recruitment.anomalies where stock = 'bay' and window_name = '03-01..03-15' order by year")
    s, a = window - window.mean(), season - season.mean()
    assert (
        pytest.approx(np.array([s, a, s - a]), abs=1e-9)
        == rows.select("anomaly_c", "global_anomaly_c", "residual_c").to_numpy().T
    )


@pytest.mark.parametrize(("year", "last_day"), [(2000, 29), (2001, 28)])
def test_late_february_has_the_leap_day(default, year, last_day):
    row = one(default, "recruitment.window_means", stock="bay", year=year, window_name="02-16..02-28")
    assert (row["mean_c"], row["missing_days"]) == (
        pytest.approx(mean_c(date(year, 2, 16), date(year, 2, last_day))),
        0,
    )


def test_a_few_missing_days_do_not_pull_the_mean_along_the_season_and_more_leave_it_unknown(default):
    march, april = (
        one(default, "recruitment.window_means", stock="ramp", year=2002, window_name=name)
        for name in ("03-01..03-15", "04-01..04-15")
    )
    # The true mean is that of 8 March. The mean of the days that are left would be 0.075 too warm.
    # The normals of the missing fifth of the days lack this year's 1 °C, which leaves a fifth of an eleventh of it.
    assert (march["mean_c"], march["missing_days"]) == (pytest.approx(3 + 8 / 20 + 1 - 1 / 55), 3)
    assert (april["mean_c"], april["missing_days"]) == (None, 4)


def test_gaps_are_reported_only_within_the_season(default):
    finding = one(default, "qc.findings", check_name="temperature_gap")
    assert (finding["value"], finding["row_number"]) == ("2002-03-04", DAYS.height + 243 + 59 + 2)
    assert 'gaps of "ramp" in season: 2; days missing: 7' in finding["message"]


def test_temperatures_that_are_all_out_of_season_are_reported(default):
    assert one(default, "qc.findings", check_name="temperature_out_of_season")["scope"] == ["autumn"]


def test_a_repeated_day_is_refused(project):
    with pytest.raises(DataError, match=r"row 3.*also on row 2"):
        load(project, {"temperatures.csv": "stock,date,temperature_c\nbay,2000-01-01,9\nbay,2000-01-01,10"})


def test_weeks_run_from_the_start_of_the_season(new_project):
    project = new_project({"temperatures.csv": DAYS}, '[recruitment]\nwindows = "weeks"')
    means = dict(project.sql("select window_name, mean_c from recruitment.anomalies where year = 2004").rows())
    assert len(means) == 35
    assert means["02-26..03-04"] == pytest.approx(mean_c(date(2004, 2, 26), date(2004, 3, 4)))
    assert means["08-27..08-31"] == pytest.approx(mean_c(date(2004, 8, 27), date(2004, 8, 31)))


def test_a_season_across_new_year_and_both_lags_reach_the_model(estimated):
    # Born in autumn, and marked by the January that follows and by the effort of the second winter.
    january = np.array([mean_c(date(year + 1, 1, 1), date(year + 1, 1, 31)) for year in range(2000, 2012)])
    rows = series("bay").with_columns(pl.col("recruits") * np.exp(20 * (january - 12)))
    project = estimated(
        {"temperatures.csv": DAYS, "recruitment_series.csv": rows},
        '[recruitment]\nwindows = "months"\nseason_start = "11-10"\nseason_end = "04-30"\n'
        "temperature_lag = 1\neffort_lag = 1",
    )
    means = dict(project.sql("select window_name, mean_c from recruitment.window_means where year = 2003").rows())
    assert len(means) == 6 + 1
    assert means["11-10..11-30"] == pytest.approx(mean_c(date(2003, 11, 10), date(2003, 11, 30)))
    assert means["season"] == pytest.approx(mean_c(date(2003, 11, 10), date(2004, 4, 30)))

    terms = terms_of(project, "bay")
    assert list(terms) == ["intercept", "effort", "anomaly[01-01..01-31]"]
    expected = least_squares(response_of(rows)[:11], rows["effort"][1:], january[:11])[0]
    assert [row["estimate"] for row in terms.values()][1:] == pytest.approx(expected[1:])
