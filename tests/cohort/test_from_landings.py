"""From sampled boxes to the stock."""

import numpy as np
import polars as pl
import pytest

from stocktake.domains.landings.simulate import monkfish
from stocktake.domains.landings.simulate.monkfish_auctions import YEARLY_CATCH, simulate, stock_parameters
from tests.landings.cases import box, case_files, day, sale
from tests.support import load, one, write_files

STOCK = {"linf_mm": 1000, "k_per_year": 0.2, "m_per_year": 0.2, "terminal_length_mm": 500, "class_width_mm": 100}


def small_fishery(first_count=10, years=("2023", "2024")):
    """Two métiers, each sampled on two January days of four."""
    sales, boxes = [], []
    for year in years:
        for metier, scale in [("nets", 1), ("trawl", 3 if year == "2024" else 1)]:
            dates = [day(number).replace("2024", year) for number in (1, 2, 3, 4)]
            sales += [sale(date, vessel=metier, metier=metier) for date in dates]
            counts = [
                {300: first_count if year == "2024" else 10, 400: 8 * scale, 600: 2},
                {300: 20, 400: 5, 600: 4 * scale},
            ]
            boxes += [box(date, fish, vessel=metier) for date, fish in zip(dates, counts, strict=False)]
    return case_files({"cod": {"sales": sales, "boxes": boxes, "stocks": [STOCK]}, "dab": {"sales": [sale(day(1))]}})


def catch_at_length(project, year=2024):
    query = (
        "select length_mm, product(estimate) from results.cohort_by_length where year = ? and measure in ? group by all"
    )
    return dict(project.sql(query, year, ["fishing_mortality", "mean_abundance"]).rows())


def test_uncentred_the_catch_and_its_variance_are_the_landings(estimated):
    project = estimated(small_fishery(), "[cohort]\ncentre_lengths = false")
    assert catch_at_length(project) == pytest.approx({300: 120, 400: 84, 500: 40})
    landed = project.sql(
        "select covariance from results.landings_length_covariance where year = 2024 order by length_mm_1, length_mm_2"
    )
    # N(300) = C(300) X₁ + C(400) X₂ X₁² + C(500+) / 0.5 X₂² X₁²
    x_1, x_2 = (7 / 6) ** 0.5, (6 / 5) ** 0.5
    weights = np.array([x_1, x_2 * x_1**2, 2 * x_2**2 * x_1**2])
    recruits = one(project, "results.cohort_by_length", year=2024, length_mm=300, measure="number_entering")
    assert "partial_year" in recruits["flags"]
    assert recruits["se"] ** 2 == pytest.approx(weights @ landed.to_numpy().reshape(3, 3) @ weights)

    whole = one(project, "results.cohort_by_length", year=2024, length_mm=400, measure="fishing_mortality")["estimate"]
    parts = project.sql("select metier, estimate from results.cohort_by_metier where year = 2024 and length_mm = 400")
    assert dict(parts.rows()) == pytest.approx({"nets": whole * 26 / 84, "trawl": whole * 58 / 84})


def test_january_fish_are_grown_to_midyear_and_years_can_be_averaged(estimated):
    project = estimated(small_fishery(), '[cohort]\nmean_of_years = 2\nvariance = "monte_carlo"')
    # With k Δt = 0.2 × 5.5 / 12, 300 to 310 mm become 361 to 370, and 400 to 410 become 453 to 462.
    assert catch_at_length(project) == pytest.approx({300: 120, 400: (84 + 52) / 2, 500: (40 + 24) / 2})
    assert project.sql("select distinct year, first_year from results.cohort_total order by all").rows() == [
        (2023, 2023),
        (2024, 2023),
    ]
    row = one(project, "results.cohort_total", year=2024, measure="mean_abundance")
    first_order = project.sql("from results.cohort_variance where year = 2024 and measure = 'mean_abundance'")[
        "variance"
    ].sum()
    assert (row["se"], row["ci_method"]) == (pytest.approx(first_order**0.5, rel=0.05), "percentile")


def test_a_changed_box_refreshes_its_landings_then_its_cohort_and_an_error_holds_back_both(estimated):
    project = estimated(small_fishery())
    chain = [("landings", "cod", "cod", "2024"), ("cohort", "cod", "cod", "2024")]
    load(project, small_fishery(first_count=30))
    assert project.estimate("cohort").published == chain
    assert catch_at_length(project)[300] == pytest.approx(200)
    load(project, small_fishery(first_count=-1))
    outcome = project.estimate()
    assert (outcome.held_back, outcome.published) == ([*chain, ("assessment", "cod")], [])
    assert catch_at_length(project)[300] == pytest.approx(200)


def test_a_simulated_stock_is_recovered_through_the_command_line(project, stocktake):
    tables = simulate(years=[2024], seed=7) | {"stocks": stock_parameters()}
    write_files(project.path / "inbox", {f"{name}.csv": frame for name, frame in tables.items()})
    assert stocktake("-C", project.path, "load", "inbox").status == 0
    assert stocktake("-C", project.path, "estimate").status == 0

    stock = monkfish.steady_stock(YEARLY_CATCH)
    steps = pl.DataFrame(vars(stock)).with_columns(length_mm=(pl.col("lengths_mm") // 50 * 50).clip(upper_bound=1050))
    truth = steps.group_by("length_mm").agg(
        number_entering=pl.col("entering").max(),
        mean_abundance=pl.col("standing").sum(),
        fishing_mortality=pl.col("caught").sum() / pl.col("standing").sum(),
    )
    both = project.sql("from results.cohort_by_length").join(
        truth.unpivot(index="length_mm", variable_name="measure", value_name="truth"), on=["length_mm", "measure"]
    )
    assert both.height == 3 * 18
    assert both["truth"].is_between(both["ci_low"], both["ci_high"]).mean() >= 0.9
    assert (both["estimate"] / both["truth"] - 1).abs().median() < 0.05
    assert one(project, "results.cohort_variance", measure="biomass", source="headless")["variance"] > 0


def test_a_fast_growing_stock_and_years_of_unlike_classes_keep_every_fish(estimated):
    december = day(1, month=12)
    sprat = {
        "sales": [sale(december)],
        "boxes": [box(december, dict.fromkeys(range(80, 250, 10), 2))],
        "stocks": [{"linf_mm": 300, "k_per_year": 1.0, "m_per_year": 1.5}],
    }
    given = [{"year": 2023, "length_mm": length_mm, "count": 50} for length_mm in range(300, 600, 50)]
    given += [{"year": 2024, "length_mm": length_mm, "count": 10} for length_mm in range(300, 600, 10)]
    files = case_files(
        {"sprat": sprat, "cod": {"catch_at_length": given, "stocks": [STOCK | {"class_width_mm": None}]}}
    )
    catches = estimated(files, "[cohort]\nmean_of_years = 2").sql(
        "select species, length_mm, product(estimate) as catch from results.cohort_by_length "
        "where year = 2024 and measure in ('fishing_mortality', 'mean_abundance') group by all order by all"
    )
    assert catches.filter(species="sprat")["catch"].sum() == pytest.approx(34)
    assert catches.filter(species="cod")["catch"].to_list() == pytest.approx([50, 50, 50, 50, 100])
