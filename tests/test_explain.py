"""Where one estimate comes from."""

import polars as pl
import pytest

from stocktake import UsageError
from tests.support import SMALL_SURVEY, load, shared

TOWS = """
    survey,year,tow,stratum,swept_area_m2
    S,2023,1,A,10000
    S,2023,2,A,10000
    S,2023,3,B,10000
    S,2023,4,B,10000
    S,2023,5,B,10000
    S,2023,6,B,"""
STRATA = SMALL_SURVEY["survey_strata.csv"] + "\n        S,C,5"


@pytest.fixture(scope="module")
def everything(new_project):
    auction = shared("examples/auction-boxes-by-category")
    project = new_project(
        SMALL_SURVEY | {"survey_tows.csv": TOWS, "survey_strata.csv": STRATA}, (auction / "stocktake.toml").read_text()
    )
    project.load(auction, *(shared(f"examples/{name}") for name in ("laloe-table-1", "saint-brieuc", "seine-weights")))
    project.estimate()
    return project


def test_a_survey_total_by_hand(everything):
    found = everything.explain("cod", "abundance", top=2)
    catches, strata, _ = found.steps.values()
    assert catches.select("hauls", "swept_km2", "caught").row(0) == pytest.approx((5, 0.05, 10))
    assert strata.select("stratum", "mean_per_km2", "area_km2", "total").rows() == [
        ("A", 200, 10, 2000),
        ("B", 200, 20, 4000),
        ("C", None, 5, None),
    ]
    assert found.left_out.select("stratum", "tow", "reason").rows() == [
        ("B", "6", "unknown_swept_area"),
        ("C", None, "unsampled_stratum"),
    ]
    # Tow 3 holds all the cod of B. Without an empty tow, B's mean rises from 200 to 300.
    assert found.influences.select("tow", "estimate_without").rows() == [("3", 2000), ("4", 8000)]
    assert found.files["file"].to_list() == [f"data/survey_{name}.csv" for name in ("catches", "strata", "tows")]
    assert ("survey.interval", "borrowed") in found.settings.rows()
    assert "tow_without_swept_area" in found.findings["check_name"]


def test_the_landings_steps_multiply_out_and_a_day_can_be_left_out(everything):
    found = everything.explain("landings", top=1)
    strata = next(iter(found.steps.values()))
    factors = strata.select("fish", "to_box", "to_lot", "to_day", "to_quarter").to_numpy().prod(axis=1)
    assert factors.sum() == pytest.approx(found.estimate["estimate"].item())
    day = found.influences.row(0, named=True)
    by_hand = everything.sql(
        """
        with days as (
            select stratum_id, primary_unit, any_value(whole) as whole, sum(measured * ratio_below) as fish
            from landings.box_cells join landings.paths using (stratum_id, breakdown, box_id)
            where level = 1 and breakdown = 'length' and (port, primary_unit) != (?, ?) group by all
        )
        select sum(total) from (select avg(whole * fish) as total from days group by stratum_id)
        """,
        *(day["port"], day["day_or_trip"]),
    )
    assert day["estimate_without"] == pytest.approx(by_hand.item())


def test_a_class_of_the_landings_adds_up(everything):
    length_mm = everything.sql("select arg_max(length_mm, estimate) from results.landings_by_length").item()
    found = everything.explain("landings_by_length", keys={"length_mm": length_mm}, top=0)
    assert next(iter(found.steps.values()))["number"].sum() == pytest.approx(found.estimate["estimate"].item())


def test_an_acoustic_mean_without_its_densest_cell(everything):
    """28 cells of mean 1 stand for 196."""
    cell = everything.explain("acoustic", "isotropic", "mean", top=1).influences.row(0, named=True)
    assert (cell["density"], cell["stands_for_nmi2"]) == (2.5, 7)
    assert cell["estimate_without"] == pytest.approx(196 * (28 - 2.5) / 27)


def test_recruitment_and_weights(everything):
    years = everything.explain("recruitment", "ricker", "intercept", top=1).influences
    assert years["estimate_without"].item() is not None
    found = everything.explain("weight", "bay", 3)
    lengths = found.steps["Lengths of that age, and their weights"]
    assert lengths["number"] @ lengths["weight_g"] / 146 == pytest.approx(found.estimate["estimate"].item())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Say which kind of estimate to explain: survey, landings"),
        (["survey"], "Add species=VALUE, from species: cod, dab"),
        (["survey", "ling"], 'No estimate matches "ling". survey_total has survey: S'),
        (["gear"], "no such estimate yet"),
    ],
)
def test_an_unclear_request_lists_the_choices(everything, words, message):
    with pytest.raises(UsageError, match=message):
        everything.explain(*words)


def test_a_stale_estimate_gives_its_files_and_no_working(estimated, stocktake):
    project = estimated(SMALL_SURVEY)
    load(project, {"survey_tows.csv": TOWS})
    out = stocktake("-C", project.path, "explain", "species=cod").out
    assert "STALE" in out
    assert "data/survey_tows.csv" in out
    assert "Strata" not in out


def test_a_total_by_design_adds_up_and_moves_without_a_unit(project):
    project.load(shared("data/rdbes-h8-sprat"))
    project.estimate("landings")
    found = project.explain("landings_by_design_stratum", "October", top=1)
    (units,) = found.steps.values()
    assert units["raised_kg"].sum() == pytest.approx(found.estimate["estimate"].item())
    others = units.filter(pl.col("unit") != found.influences["unit"].item())["raised_kg"]
    assert found.influences["estimate_without"].item() == pytest.approx(others.mean() * units.height)
