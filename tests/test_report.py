"""The report on awkward projects: odd names, stale and unknown figures, and more species than it draws in detail."""

import json

import duckdb
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stocktake.contract.reader import sql_literal
from stocktake.contract.text_tables import text_table
from stocktake.domains.survey.simulate.skewed_survey import simulate
from stocktake.engine.store.database import Database
from stocktake.report import charts, maps, yearly
from tests.report_page import assert_tables_are_what_their_queries_give, cells, chart, parsed, rows_behind, words
from tests.support import frames, load

ODD = 'l\'œuf "$x" </pre><i>?</i> &amp; --'


def survey(catches_2023=(1, 3, 6, 0)):
    """Tows of 0.01 km². The stratum ODD is towed in 2022 alone, and tow 4 has no position."""
    places = [("A", 52.0, 179.8), ("A", 52.1, -179.9), ("B", 52.2, -179.7), ("B", None, None)]
    towed = {2022: [*places, (ODD, 52.3, 179.9), (ODD, 52.4, 179.9)], 2023: places}
    counts = {2022: (2, 2, 4, 1, 5, 7), 2023: catches_2023}
    caught = [
        {"survey": "S", "year": year, "tow": tow, "species": ODD, "count": count}
        for year in counts
        for tow, count in enumerate(counts[year], start=1)
        if count
    ]
    return frames(
        survey_strata=[{"survey": "S", "stratum": name, "area_km2": 10} for name in ("A", "B", ODD)],
        survey_tows=[
            {"survey": "S", "year": year, "tow": tow, "stratum": name, "swept_area_m2": 1e4, "lat": lat, "lon": lon}
            for year, tows in towed.items()
            for tow, (name, lat, lon) in enumerate(tows, start=1)
        ],
        survey_catches=caught,
        survey_lengths=[catch | {"length_mm": 100 * catch["tow"]} for catch in caught],
    )


@pytest.fixture(scope="module")
def odd(estimated):
    return estimated(survey())


@pytest.fixture(scope="module")
def report(odd):
    return parsed(odd.report())


@given(st.text())
@example("a\r\nb\0\u00a0'")
@settings(derandomize=True, deadline=None)
def test_a_literal_is_printable_and_gives_its_text_back(text):
    assert sql_literal(text).isprintable()
    assert duckdb.sql(f"select {sql_literal(text)}").fetchall() == [(text,)]


def test_the_queries_shown_are_the_very_ones_that_were_run(odd, monkeypatch):
    run, frame = [], Database.frame
    monkeypatch.setattr(Database, "frame", lambda self, *call: run.append(call) or frame(self, *call))
    shown = {(query.text,) for query in parsed(odd.report()).select("pre.sql")}
    assert len(shown) >= 7
    assert all(query in run for query in shown)


def test_odd_names_stay_text_in_charts_and_queries(odd, report, stocktake):
    assert not report.select("i")
    by_stratum = chart(report, "Abundance by stratum, 2023")
    assert any(label.text.startswith(ODD[:22]) for label in by_stratum.select("svg text"))
    outcome = stocktake("-C", odd.path, "sql", by_stratum.pre.text, "--format", "json")
    estimates = {row["stratum"]: row["estimate"] for row in json.loads(outcome.out)}
    assert estimates == pytest.approx({"A": 2000, "B": 3000, ODD: None})
    assert assert_tables_are_what_their_queries_give(odd, report) > 20


def test_an_unsampled_stratum_is_not_drawn_as_zero_nor_its_year_as_a_fall(report):
    by_stratum = chart(report, "Abundance by stratum, 2023")
    assert [label.text for label in by_stratum.select("svg text")].count("?") == 1
    assert "A question mark is an estimate that is unknown" in by_stratum.text
    trend = chart(report, "Abundance by year")
    assert "unsampled_stratum (year 2023)" in words(trend)
    assert trend.select('path[fill="white"]')
    assert report.select("#headline circle")[-1]["class"] == ["hollow"]


def test_the_map_has_each_tows_density_and_counts_those_left_out(odd, report):
    tows = chart(report, "Abundance at each tow, 2023")
    assert rows_behind(odd, tows)["density"].to_list() == pytest.approx([100, 300, 600, 0])
    assert "Left out for want of a position or a density: 1 tow." in tows.text
    # The tows lie across the date line, half a degree apart.
    labels = [label.text for label in tows.select("svg text")]
    assert {"179.8", "180", "−179.8"} <= set(labels)


def test_quantiles_of_length_are_those_of_the_raised_numbers(odd, report):
    """In 2023 a tenth of the fish are of 100 mm, three tenths of 200 mm and the rest of 300 mm."""
    quantiles = rows_behind(odd, chart(report, "Lengths by year")).filter(year=2023).drop("year", "flags")
    assert quantiles.row(0) == (100, 200, 300, 300, 300)


def test_a_stale_year_is_marked_wherever_it_shows_and_no_other_is(estimated):
    project = estimated(survey())
    load(project, survey(catches_2023=(1, 3, 9, 0)))
    page = parsed(project.report())
    assert [row["flags"].startswith("STALE") for row in cells(page.select_one("#headline .table"))] == [True, True]
    every_year = cells(page.select_one("#survey .printed"))
    assert {(row["year"], "STALE" in row["flags"]) for row in every_year} == {("2022", False), ("2023", True)}
    assert all("STALE" in figure.text for figure in page.select("#survey figure.chart"))
    assert "STALE (year 2023)" in words(chart(page, "Abundance by year"))
    assert "at each tow" not in page.text
    assert "There is no plan until" in page.find(id="plan").text


def test_every_species_of_a_large_survey_is_found_and_has_its_trend(estimated, monkeypatch):
    count, most_detailed = 15, 3
    monkeypatch.setattr(yearly, "MOST_DETAILED", most_detailed)
    years = [simulate("negative binomial, k 0.3", 30, count, seed=year) for year in (2022, 2023)]
    files = {
        f"{table}.csv": pl.concat(own[table].with_columns(year=2022 + index) for index, own in enumerate(years))
        for table in years[0]
    }
    project = estimated(files)
    page = parsed(project.report())
    stocks = [page.find(id=link["href"][1:]) for link in page.select_one("#contents dd").select("a")]
    assert len(stocks) == count
    assert all(
        chart(stock, "Abundance by year").svg and len(cells(stock.select_one(".printed"))) == 4 for stock in stocks
    )
    largest = project.sql("select species from results.survey_total group by all order by max(estimate) desc")
    detailed = {stock["id"].split("/")[-1] for stock in stocks if "by stratum" in stock.text}
    assert detailed == set(largest["species"][:most_detailed])
    assert f"of {2 * count} rows" in words(page.find(id="headline"))
    assert len(page.select("#survey > .table svg")) == count


def results(**columns):
    defaults = {"unit": "individuals", "ci_low": None, "ci_high": None, "cv": None}
    numbers = dict.fromkeys(["estimate", "ci_low", "ci_high", "cv"], pl.Float64)
    rows = pl.DataFrame(defaults | columns).cast(numbers)
    return rows.with_columns(ci_level=0.95, flags=pl.lit([], pl.List(pl.String)))


def test_a_table_has_one_scale_for_each_unit():
    table = text_table(results(estimate=[2.5e6, 4e5, 1.6e6], unit=["individuals", "individuals", "tonnes"], cv=0.004))
    assert [(*row[:2], row[3]) for row in table.rows] == [
        ("2.500", "million individuals", "<1%"),
        ("0.4000", "million individuals", "<1%"),
        ("1,600,000", "tonnes", "<1%"),
    ]


@pytest.mark.parametrize("draw", [charts.band, charts.lengths])
def test_a_chart_says_when_an_interval_is_cut_or_absent(draw):
    rows = results(length_mm=[10, 20, 30], estimate=[1, 2, 1], ci_low=[0.5, 1, None], ci_high=[2, 900, None])
    assert "An arrowhead" in draw(rows).key
    assert "has no interval" in draw(rows).key
    assert draw(rows.head(1)).key.endswith(" 95% intervals.")


def test_one_tow_that_caught_nothing_can_be_mapped():
    drawing = maps.tows(pl.DataFrame({"lat": 50.0, "lon": 0.0, "density": 0.0}), "tonnes")
    assert drawing.key == "Crosses are tows that caught none."
    assert "NaN" not in drawing.svg
