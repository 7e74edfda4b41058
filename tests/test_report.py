"""The report on awkward projects: odd names, stale and unknown figures, and several stocks."""

import csv
import io
import json
import re
from urllib.request import urlopen

import duckdb
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stocktake.contract.reader import sql_literal
from stocktake.contract.text_tables import text_table
from stocktake.engine.store.database import Database
from stocktake.report import charts, maps, palette
from stocktake.report import page as page_module
from tests.report_page import (
    assert_tables_are_what_their_queries_give,
    cells,
    chart,
    page_of,
    page_path,
    parsed,
    rows_behind,
    words,
)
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
    return page_of(odd.report(), ODD)


@given(st.text())
@example("a\r\nb\0\u00a0'")
@settings(derandomize=True, deadline=None)
def test_a_literal_is_printable_and_gives_its_text_back(text):
    assert sql_literal(text).isprintable()
    assert duckdb.sql(f"select {sql_literal(text)}").fetchall() == [(text,)]


def test_the_queries_shown_are_the_very_ones_that_were_run(odd, monkeypatch, tmp_path):
    run, frame = [], Database.frame
    monkeypatch.setattr(Database, "frame", lambda self, *call: run.append(call) or frame(self, *call))
    shown = {(query.text,) for query in parsed(odd.report(ODD, tmp_path / "odd.html")).select("pre.sql")}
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
    assert "33%" in [label.text for label in trend.select("svg text")]
    assert "sampled different shares of the area" in words(report.select_one(".summary"))


def test_the_map_has_each_tows_density_and_counts_those_left_out(odd, report):
    tows = chart(report, "Abundance at each tow, by year")
    assert rows_behind(odd, tows).filter(year=2023)["density"].to_list() == pytest.approx([100, 300, 600, 0])
    assert "Left out for want of a position or a density: 2 tows." in tows.text
    # The tows lie across the date line, half a degree apart.
    labels = [label.text for label in tows.select("svg text")]
    assert {"180°", "179.8°E", "179.8°W"} <= set(labels)


def test_quantiles_of_length_are_those_of_the_raised_numbers(odd, report):
    """In 2023 a tenth of the fish are of 100 mm, three tenths of 200 mm and the rest of 300 mm."""
    quantiles = rows_behind(odd, chart(report, "Lengths by year")).filter(year=2023).drop("year", "flags")
    assert quantiles.row(0) == (100, 200, 300, 300, 300)


def test_a_stale_year_is_marked_wherever_it_shows_and_no_other_is(estimated):
    project = estimated(survey())
    load(project, survey(catches_2023=(1, 3, 9, 0)))
    page = page_of(index := project.report(), ODD)
    assert "STALE" in cells(parsed(index).find(id="stocks"))[0]["figure"]
    assert words(page.select_one(".summary")).endswith("This figure is stale.")
    every_year = cells(page.select_one("#survey .printed"))
    assert {(row["year"], "STALE" in row["flags"]) for row in every_year} == {("2022", False), ("2023", True)}
    assert all("STALE" in figure.text for figure in page.select("#survey figure.chart"))
    assert "STALE (year 2023)" in words(chart(page, "Abundance by year"))
    assert chart(page, "Abundance at each tow, 2022")
    assert "There is no plan until" in parsed(index.parent / "plans.html").text


def steady(**catches):
    """Three years of ten tows in one stratum. Each species is given its catch per tow in each year."""
    tows = [{"survey": "S", "year": year, "tow": tow} for year in (2021, 2022, 2023) for tow in range(10)]
    caught = [
        tow | {"species": species, "count": round(means[tow["year"] - 2021] * (0.7 + tow["tow"] / 15))}
        for species, means in catches.items()
        for tow in tows
        if means[tow["year"] - 2021]
    ]
    placed = [tow | {"stratum": "A", "swept_area_m2": 1e4, "lat": 48 + tow["tow"] / 20, "lon": -5.3} for tow in tows]
    strata = [
        {
            "survey": "S",
            "stratum": "A",
            "area_km2": 10,
            "wkt": "POLYGON((-5.5 47.9, -5.2 47.9, -5.2 48.6, -5.5 48.6, -5.5 47.9))",
        }
    ]
    return frames(survey_strata=strata, survey_tows=placed, survey_catches=caught)


SPECIES = {"cod": (100, 100, 300), "cod!": (100, 0, 104), "=dab": (100, 100, 103), "../eel": (50, 40, 0)}


@pytest.fixture(scope="module")
def several(estimated):
    return estimated(steady(**SPECIES))


def test_the_index_tells_a_real_change_from_noise(several):
    rows = {row["stock"]: row for row in cells(parsed(several.report()).find(id="stocks"))}
    assert (rows["cod"]["change"], rows["cod"]["the change is"]) == ("+200% since 2022", "more than noise")
    assert (rows["=dab"]["change"], rows["=dab"]["the change is"]) == ("+3% since 2022", "within noise")
    assert (rows["../eel"]["year"], rows["../eel"]["estimate"], rows["../eel"]["the change is"]) == (
        "2023",
        "0",
        "not judged",
    )
    assert words(page_of(several.report(), "cod").select_one(".summary")).startswith(
        "Abundance (S) came to 300,000 individuals in 2023"
    )


def test_a_year_with_tows_and_no_catch_is_a_zero(several):
    trend = chart(page_of(several.report(), "cod!"), "Abundance by year")
    assert rows_behind(several, trend)["estimate"].to_list() == pytest.approx([100_000, 0, 104_000], rel=0.01)
    assert len(trend.select("circle")) == 3
    assert "zero_catch (year 2022)" in words(trend)


def test_every_stock_has_its_own_file_its_title_and_its_maps_with_a_coast(several):
    paths = {name: page_path(several.report(), name) for name in SPECIES}
    assert len({path.name.lower() for path in paths.values()}) == len(SPECIES)
    for name, path in paths.items():
        assert path.resolve().parent == (several.path / "reports" / "stocks").resolve()
        assert parsed(path).title.text.startswith(name)
        mapped = chart(parsed(path), "Abundance at each tow, by year")
        assert [title.text for title in mapped.select(".panels p")] == ["2023", "2022", "2021"]
        # The tows lie off the tip of Brittany.
        assert len(mapped.select(f'path[fill="{palette.LAND}"]')) == 1
        assert any(re.fullmatch(r"5(\.\d)?°W", label.text) for label in mapped.select("text"))
        assert "Grey lines are the borders of the strata" in mapped.text


def test_a_table_is_saved_at_full_precision_and_a_name_is_no_formula(several):
    def saved(link):
        return list(csv.DictReader(io.StringIO(urlopen(link["href"]).read().decode("utf-8-sig"))))

    assert "'=dab" in [row["stock"] for row in saved(parsed(several.report()).select_one("#headline a.save"))]
    table = page_of(several.report(), "cod").select_one(".printed .table")
    assert [float(row["ci_high"] or "nan") for row in saved(table.select_one("a.save"))] == pytest.approx(
        rows_behind(several, table)["ci_high"].to_numpy(), rel=1e-15, nan_ok=True
    )


def test_only_the_pages_whose_results_changed_are_drawn_again(estimated):
    project = estimated(steady(**SPECIES))
    paths = {name: page_path(project.report(), name) for name in SPECIES}
    (own := paths["cod"].with_name("notes.html")).write_text("My own page")
    before = {name: path.stat().st_ino for name, path in paths.items()}
    changed = {name: means for name, means in SPECIES.items() if name != "=dab"} | {"cod": (100, 100, 200)}
    load(project, steady(**changed))
    project.run(project.path / "data")
    assert not paths.pop("=dab").exists()
    assert [name for name, path in paths.items() if path.stat().st_ino != before[name]] == ["cod"]
    assert "200,000 individuals" in words(parsed(paths["cod"]))
    assert own.exists()


def test_one_page_stands_alone(several, stocktake, tmp_path, monkeypatch):
    outcome = stocktake("-C", several.path, "report", "--stock", "cod", "--output", tmp_path / "cod.html")
    assert (outcome.status, outcome.out.strip()) == (0, str(tmp_path / "cod.html"))
    assert all(link["href"].startswith(("#", "data:")) for link in parsed(tmp_path / "cod.html").select("[href]"))
    monkeypatch.setattr(page_module, "_MOST_BYTES_BY_MAIL", most := (tmp_path / "cod.html").stat().st_size - 1)
    light = several.report(stock="cod", output=tmp_path / "light.html")
    assert light.stat().st_size <= most
    assert "Left out to keep this page small" in light.read_text(encoding="utf-8")
    outcome = stocktake("-C", several.path, "report", "--stock", "=dob")
    assert (outcome.status, "Did you mean =dab?" in outcome.err) == (2, True)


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
    drawing = maps.tows(pl.DataFrame({"year": 2020, "lat": 50.0, "lon": 0.0, "density": 0.0}), "tonnes", {})
    assert drawing.key.startswith("Grey specks are tows that caught none.")
    assert "nan" not in drawing.svg.lower()
