"""Length and weight of perch and of scallops, and Table 10 of Vigneau et al. 2001."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from tests.support import frames, one, shared

# Tables 9, 5 and 6: millions at ages 1 to 7, and grams at ages 2 to 6 and over.
MILLIONS = {
    "1": [1.388, 3.748, 0.576, 0.415, 0.162, 0.056, 0.006],
    "2": [2.497, 4.812, 0.525, 0.522, 0.219, 0.047, 0.008],
    "3": [3.015, 8.538, 1.640, 0.602, 0.140, 0.065, 0.000],
    "EXT": [12.866, 25.926, 1.910, 1.238, 0.507, 0.102, 0.053],
}
GRAMS = {"bay": [211, 247, 275, 300, 318], "outside": [196, 238, 259, 278, 291]}


@pytest.fixture(scope="module")
def specimens():
    return {
        "scallop": pl.read_csv(shared("examples/seine-weights/specimens.csv")),
        "30060": pl.read_csv(shared("data/goa-length-weight/specimens.csv")),
    }


@pytest.fixture(scope="module")
def weighed(new_project):
    project = new_project(settings="")
    project.load(shared("examples/seine-weights"), shared("data/goa-length-weight"))
    project.estimate("weight")
    return project


@pytest.mark.parametrize(
    ("region", "a", "b", "n"), [("bay", 1.7795e-3, 2.5083, 307), ("outside", 2.8858e-3, 2.4064, 291)]
)
def test_scallop_relations_match_tables_2_and_3(weighed, region, a, b, n):
    fit = one(weighed, "results.length_weight", species="scallop", region=region)
    assert (fit["a"], fit["b"], fit["n"]) == (pytest.approx(a, abs=5e-8), pytest.approx(b, abs=5e-5), n)
    assert fit["isometry_p"] < 0.05  # As the paper finds.


def test_the_perch_log_log_fit_matches_its_reference(weighed):
    fit = one(weighed, "results.weight_relations", species="30060", sample="region", method="log_log")
    assert fit["n"] == 3314
    assert (fit["b"], fit["b_se"], fit["bias_factor"]) == pytest.approx((3.035268, 0.005412, 1.003304), abs=5e-7)
    assert fit["a"] == pytest.approx(1.068593e-5, abs=5e-12)
    assert fit["isometry_p"] == pytest.approx(2 * stats.t.sf(0.035268 / 0.005412, 3312), rel=0.01)


@pytest.mark.parametrize(("species", "region"), [("scallop", "bay"), ("30060", None)])
def test_the_analysis_of_variance_is_that_of_nested_regressions(weighed, specimens, species, region):
    rows = specimens[species].drop_nulls("age")
    rows = rows.filter(region=region) if region else rows.with_columns(count=1)
    root = np.sqrt(rows["count"].to_numpy())

    def residual(*factors):
        design = np.hstack([np.ones((rows.height, 1)), *(rows[name].to_dummies().to_numpy() for name in factors)])
        weights = root * rows["weight_g"].to_numpy()
        fit, _, rank, _ = np.linalg.lstsq(root[:, None] * design, weights)
        return np.array([((weights - root * (design @ fit)) ** 2).sum(), rows.height - rank])

    bare, by_length, by_both = residual(), residual("length_mm"), residual("length_mm", "age")
    for term, (squares, freedom) in {"length": bare - by_length, "age": by_length - by_both}.items():
        row = one(weighed, "results.weight_anova", species=species, region=region, term=term)
        f = squares / freedom / (by_both[0] / by_both[1])
        assert (row["share"], row["degrees_of_freedom"], row["f"]) == pytest.approx((squares / bare[0], freedom, f))
        assert row["p"] == pytest.approx(stats.f.sf(f, freedom, by_both[1]))


def test_a_mean_weight_is_the_relation_over_the_lengths_of_that_age(weighed, specimens):
    threes = specimens["scallop"].filter(region="bay", age=3)
    row = one(weighed, "results.weight_at_age", species="scallop", region="bay", age=3)
    expected_g = np.average(1.7795e-3 * threes["length_mm"].to_numpy() ** 2.5083, weights=threes["count"])
    assert (row["estimate"], row["n"]) == (pytest.approx(expected_g, rel=3e-4), 146)
    assert row["ci_low"] < row["estimate"] < row["ci_high"]


def test_table_9_with_tables_5_and_6_gives_table_10(estimated):
    of_1999 = {"survey": "COMOR", "year": 1999}
    files = frames(
        species=[{"species": "scallop", "exploitable_age": 2}],
        survey_strata=[
            {"survey": "COMOR", "stratum": name, "area_km2": 1e6, "region": "outside" if name == "EXT" else "bay"}
            for name in MILLIONS
        ],
        survey_tows=[of_1999 | {"tow": name, "stratum": name, "swept_area_km2": 1} for name in MILLIONS],
        survey_catches=[
            of_1999 | {"tow": name, "species": "scallop", "age": age, "count": count}
            for name, counts in MILLIONS.items()
            for age, count in enumerate(counts, start=1)
        ],
        mean_weights=[
            {"species": "scallop", "region": region, "age": age, "weight_g": grams}
            for region, weights in GRAMS.items()
            for age, grams in enumerate(weights, start=2)
        ],
    )
    tonnes = estimated(files).sql(
        "select estimate from results.survey_by_stratum where measure = 'exploitable_biomass' order by stratum"
    )
    assert tonnes["estimate"].to_list() == pytest.approx([1115.5, 1371.7, 2434.8, 6042.8], abs=0.05)
