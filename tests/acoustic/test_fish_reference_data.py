"""Three real surveys against StoX's stored results, under its areas, class widths and rules."""

import json

import numpy as np
import polars as pl
import pytest

from tests.support import estimates, one, shared

SURVEYS = {"sandeel-2011": ("sandeel", 2011), "sandeel-2020-bootstrap": ("sandeel", 2020)}
SURVEYS["baltic-2018-mixed"] = ("bias", 2018)
AS_STOX = '[acoustic]\nstratum_from = "column"\nmixtures = "{}"\nclass_width_mm = {}'


def expected(folder, name):
    return pl.read_csv(shared(f"data/{folder}/expected/{name}.csv"))


def files_of(folder):
    source = shared(f"data/{folder}")
    files = {path.name: path.read_bytes() for path in source.glob("*.csv*")}
    strata, areas = json.loads((source / "acoustic_strata.geojson").read_bytes()), expected(folder, "strata")
    for feature in strata["features"]:
        feature["properties"]["area_nmi2"] = areas.filter(stratum=feature["properties"]["stratum"])["area_nmi2"].item()
    if folder.startswith("baltic"):
        widths = pl.when(species="stickleback").then(10).otherwise(5)
        files["survey_lengths.csv"] = pl.read_csv(files["survey_lengths.csv"]).with_columns(class_width_mm=widths)
    files["acoustic_strata.geojson"] = json.dumps(strata).encode()
    return {f"{folder}/{name}": content for name, content in files.items()}


@pytest.fixture(scope="module")
def sandeel(estimated):
    return estimated(files_of("sandeel-2011") | files_of("sandeel-2020-bootstrap"), AS_STOX.format("one_step", 10))


@pytest.fixture(scope="module")
def baltic(estimated):
    return estimated(files_of("baltic-2018-mixed"), AS_STOX.format("two_step", 5))


@pytest.fixture(params=SURVEYS)
def surveyed(request):
    project = request.getfixturevalue("baltic" if request.param.startswith("baltic") else "sandeel")
    return project, request.param, SURVEYS[request.param][1]


def test_numbers_by_stratum_and_length_are_stoxs(surveyed):
    project, folder, year = surveyed
    theirs = expected(folder, "numbers_at_length").sort("stratum", "length_mm")
    ours = project.sql(
        "select stratum, length_mm, class_width_mm, estimate from results.acoustic_by_stratum_length "
        "where year = ? and species = ? and method = 'transect' and measure = 'abundance' order by all",
        *(year, theirs["species"][0]),
    )
    assert ours.drop("estimate").rows() == theirs.select("stratum", "length_mm", "class_width_mm").rows()
    assert ours["estimate"].to_list() == pytest.approx(theirs["number"].to_list(), rel=1e-6)


def test_lengths_ages_and_strata_add_up_to_the_total_by_every_method(surveyed):
    project, _, year = surveyed
    keys = "species, method, measure"
    totals = project.sql(f"select {keys}, estimate from results.acoustic_by_species where year = ?", year)
    for view in ("length", "age", "stratum_species", "stratum_length", "stratum_age"):
        parts = f"select {keys}, sum(estimate) as added from results.acoustic_by_{view} where year = ? group by all"
        both = totals.join(project.sql(parts, year), keys.split(", "))
        assert both.height >= 6
        assert both["added"].to_list() == pytest.approx(both["estimate"].to_list(), rel=1e-7)


def test_the_covariances_at_age_add_up_to_the_variance_of_the_total(sandeel):
    keys = {"year": 2020, "method": "kriging"}
    covariances = sandeel.sql("from results.acoustic_age_covariance where year = 2020 and method = 'kriging'")
    total = one(sandeel, "results.acoustic_by_species", measure="abundance", **keys)
    assert covariances["covariance"].sum() == pytest.approx(total["se"] ** 2, rel=1e-6)
    at_age = one(sandeel, "results.acoustic_by_age", measure="abundance", age=1, **keys)
    assert covariances.filter(age_1=1, age_2=1)["covariance"].item() == pytest.approx(at_age["se"] ** 2)
    shares = sandeel.sql(
        "select share from results.acoustic_variance_by_age "
        "where (year, method, measure, age) = (2020, 'kriging', 'abundance', 2)"
    )["share"]
    assert (shares.len(), shares.sum()) == (3, pytest.approx(1))


def test_tonnes_are_stoxs(sandeel, baltic):
    tonnes = estimates(sandeel, "acoustic_by_species", "year", method="transect", measure="biomass")
    assert tonnes == pytest.approx({2011: 149_998.064, 2020: 413_830.524}, rel=1e-6)
    # StoX draws its missing weights at random, and 83,130 t is their expectation.
    herring = one(baltic, "results.acoustic_by_species", species="herring", method="transect", measure="biomass")
    assert herring["estimate"] == pytest.approx(83_130, abs=0.5)


@pytest.mark.parametrize(
    ("surveyed", "most"), [("sandeel-2020-bootstrap", 0.0035), ("baltic-2018-mixed", 0.014)], indirect=["surveyed"]
)
def test_numbers_at_age_are_within_the_random_part_of_stoxs(surveyed, most):
    project, folder, year = surveyed
    drawn = expected(folder, "at_age_imputed")
    theirs = dict(drawn.group_by("age").agg(pl.col("number").sum()).rows())
    keys = {"year": year, "species": drawn["species"][0], "method": "transect", "measure": "abundance"}
    ours = estimates(project, "acoustic_by_age", "age", **keys)
    gaps = [abs(ours.get(age, 0) - theirs.get(age, 0)) for age in ours.keys() | theirs.keys()]
    # The stated figures have two digits.
    assert float(f"{max(gaps) / sum(theirs.values()):.2g}") <= most


@pytest.mark.parametrize("measure", ["abundance", "biomass"])
def test_the_cv_of_2020_is_near_that_of_stoxs_bootstrap(sandeel, measure):
    assert (
        0.24 <= one(sandeel, "results.acoustic_by_species", year=2020, method="transect", measure=measure)["cv"] <= 0.3
    )


def test_one_step_gives_the_other_answer_for_the_mixture(estimated):
    project = estimated(files_of("baltic-2018-mixed"), AS_STOX.format("one_step", 5))
    numbers = estimates(project, "acoustic_by_species", "species", method="transect", measure="abundance")
    assert numbers == pytest.approx({"herring": 4.246870e9, "sprat": 1.106313e10, "stickleback": 9.209646e9}, rel=1e-6)


def test_hauls_for_identification_give_no_survey_and_no_finding(sandeel):
    assert sandeel.sql("from results.survey_total").is_empty()
    # The project of 2020 is cut from a larger one, and does have few hauls.
    assert sandeel.sql("select check_name from qc.findings where table_name = 'survey_tows'").rows() == [
        ("year_with_few_tows",)
    ]
    status = sandeel.status()
    assert status.missing_strata.is_empty()
    assert any("only identify its echoes" in note for note in status.notes)


def test_explain_follows_the_tonnes_back_to_the_hauls(baltic):
    explained = baltic.explain("acoustic", "herring", "transect", "biomass", top=1)
    (strata,) = (rows for title, rows in explained.steps.items() if title.startswith("From echo to fish"))
    assert strata["tonnes"].sum() == pytest.approx(explained.estimate["estimate"].item())
    assert np.isfinite(explained.influences["estimate_without"].item())
    assert explained.influences["relative_change"].item() != 0


def test_the_planner_says_what_hauls_add(baltic):
    assert any(note.startswith("More hauls would help") and "herring" in note for note in baltic.plan("track").notes)
