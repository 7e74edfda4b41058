"""The haddock trial of Millar 1992, and the curves of Vigneau et al. 2001."""

import math

import numpy as np
import polars as pl
import pytest
from scipy.optimize import least_squares
from scipy.special import expit

from benchmarks.coverage.gear import TRUTH, estimated
from tests.support import one, shared

PAPER = {"50mm": (0.40, 0.184, 48.51), "72mm": (0.67, 0.099, 82.25)}


@pytest.fixture(scope="module")
def haddock(new_project):
    """With the split left free, and with it fixed at a half by equal maxima."""
    counts = pl.read_csv(shared("data/haddock-paired-gear/paired_counts.csv"))
    lengths = pl.concat(
        counts.select("length_cm", count=f"count_{gear}", dredge=pl.lit(gear), species=pl.lit(species))
        for gear in ("test", "control")
        for species in ("free", "half")
    )
    project = new_project(
        {
            "survey_lengths.csv": lengths.with_columns(survey=pl.lit("H"), year=1975, tow=1),
            "survey_strata.csv": "survey,stratum,area_km2\nH,A,1",
            "survey_tows.csv": """
                survey,year,tow,dredge,gear,stratum,swept_area_m2
                H,1975,1,test,test,A,100
                H,1975,1,control,control,A,100""",
            "gears.csv": "gear,species,efficiency_max\ncontrol,,1\ntest,,\ntest,half,1",
        },
        '[gear]\ncontrols = ["control"]',
    )
    project.estimate("gear")
    return project


def test_haddock_selection_matches_the_published_fit(haddock):
    fit = one(haddock, "results.gear_fits", species="free", gear="test")
    assert fit["l50_mm"] / 10 == pytest.approx(30.17542, abs=1e-5)
    assert math.log(9) / fit["slope_per_mm"] / 10 == pytest.approx(2.39754, abs=1e-5)
    assert fit["efficiency_max"] / (1 + fit["efficiency_max"]) == pytest.approx(0.57284, abs=1e-5)
    assert fit["l50_se_mm"] / 10 == pytest.approx(0.3557, rel=0.004)
    assert "within_tow_errors" in fit["flags"]


def test_haddock_with_an_even_split(haddock):
    fit = one(haddock, "results.gear_fits", species="half", gear="test")
    assert fit["l50_mm"] / 10 == pytest.approx(29.428195, abs=1e-5)
    assert math.log(9) / fit["slope_per_mm"] / 10 == pytest.approx(1.780573, abs=1e-5)


def test_least_squares_agrees_with_scipy(haddock):
    rows = haddock.sql(
        "select length_mm, observed_ratio from results.gear_ratios "
        "where species = 'free' and small_caught > 0 and small_caught + large_caught >= 10"
    ).to_numpy()
    peer = least_squares(
        lambda at: at[0] * expit(at[1] * (rows[:, 0] - at[2])) - rows[:, 1], [1, 0.1, 300], xtol=1e-14, ftol=1e-14
    )
    ours = haddock.sql(
        "select estimate from results.gear_parameters where species = 'free' and gear = 'test' "
        "and method = 'least_squares' and parameter != 'selection_range_mm' order by parameter"
    )
    np.testing.assert_allclose(ours["estimate"], peer.x[[0, 2, 1]], rtol=1e-4)


def test_simulated_pairs_recover_the_papers_curves_within_their_intervals(project):
    """Five parameters of eight surveys, at 95%: more than six misses has a chance of 0.3% if they are independent."""
    estimated(project, [300], repeats=8, seed=1)
    assert {(gear, value) for gear, curve in PAPER.items() for value in curve} == set(
        TRUTH.select("gear", "truth").rows()
    )
    fits = project.sql("from results.gear_parameters where is_chosen and se is not null").join(
        TRUTH, ["gear", "parameter"]
    )
    assert fits.height == 5 * 8
    assert (~fits.select(pl.col("truth").is_between("ci_low", "ci_high")).to_series()).sum() <= 6
    totals = project.sql("from results.survey_total join raw.survey_truths using (survey, year, species, measure)")
    assert totals.select(pl.col("true_total").is_between("ci_low", "ci_high").sum()).item() >= 6
    assert totals["gear_variance_share"].min() > 0
