"""The assessment against SAM, TropFishR, FLR and fishmethods. Each folder's SOURCE.md says how its values were made."""

import shutil

import numpy as np
import polars as pl
import pytest
from scipy.optimize import brentq

from stocktake.domains.assessment.method import per_recruit
from stocktake.domains.assessment.method.forecast import Forecast, Outlook
from stocktake.domains.assessment.method.population import Population
from stocktake.domains.assessment.method.reference_points import points_by_age
from stocktake.domains.assessment.settings import CatchOption, StockSettings
from tests.assessment.support import biology, fleet, messages, series, stock_of, together
from tests.report_page import assert_tables_are_what_their_queries_give, chart, page_of
from tests.support import load, one, shared

SETTINGS = """
[assessment.stocks.covaried]
covariance = "alone"
peels = 0
[assessment.stocks.baranov]
terminal_f = 0.5
[assessment.stocks.pope]
terminal_f = 0.5
cohort_equation = "pope"
[assessment.stocks.plaice]
cohort_equation = "pope"
mean_f_ages = [2, 6]
"""
MEASURES = {"R": ("recruits", 1000), "SSB": ("spawning_biomass", 1), "Fbar": ("mean_f", 1)}
SAMS_NAMES = {
    "logFpar": "log_catchability",
    "logSdLogFsta": "log_sd_f",
    "logSdLogN": "log_sd_n",
    "logSdLogObs": "log_sd_observation",
    "itrans_rho": "f_correlation",
    "logScale": "log_catch_scale",
}


def table(path):
    return pl.read_csv(shared(f"data/{path}.csv"), null_values="NA", infer_schema_length=None)


def made_up_covariances():
    sds = [0.5, 0.25, 0.1, 0.1, 0.15, 0.2]
    rows = [
        ("covaried", year, a + 1, b + 1, sds[a] * sds[b] * 0.5 ** abs(a - b) * 1.5 ** (2 * (year % 2)))
        for year in range(1963, 2015)
        for a in range(6)
        for b in range(6)
    ]
    return {
        "covariances_at_age": pl.DataFrame(rows, ["stock", "year", "age_1", "age_2", "log_covariance"], orient="row")
    }


def whiting(stock):
    catch = table("whiting-vpa/catch").unpivot(index="age", variable_name="year", value_name="count")
    return {
        "catch_at_age": catch.with_columns(stock=pl.lit(stock)),
        "biology_at_age": pl.DataFrame({"stock": stock, "age": range(8), "m_per_year": 0.2}),
    }


def plaice():
    """Each terminal F is the one at which Baranov's equation gives the stored N."""
    rows = (
        table("ple4-xsa/input")
        .join(table("ple4-xsa/expected_xsa"), ["year", "age"])
        .with_columns(stock=pl.lit("plaice"))
    )
    terminal = [
        brentq(lambda f, n=n, c=c: n * f / (f + 0.1) * (1 - np.exp(-f - 0.1)) - c, 1e-9, 9)
        if year == 2008 or age == 9
        else None
        for year, age, n, c in rows.select("year", "age", "stock.n", "catch.n").rows()
    ]
    keys = ["stock", "year", "age"]
    return {
        "catch_at_age": rows.select(*keys, count=1000 * pl.col("catch.n"), weight_g=1000 * pl.col("catch.wt")),
        "biology_at_age": rows.select(
            *keys,
            m_per_year="m",
            mature_share="mat",
            weight_g=1000 * pl.col("stock.wt"),
            terminal_f=pl.Series(terminal),
        ),
    }


def hake():
    classes = table("hake-ypr-length/input")
    growth = {"linf_mm": 1300, "k_per_year": 0.1, "m_per_year": 0.28, "weight_a": 1e-5, "weight_b": 3}
    return {
        "catch_at_length": classes.select(
            species=pl.lit("hake"), year=1990, length_mm=10 * pl.col("lower_cm"), count=1000 * pl.col("catch_thousands")
        ),
        "stocks": pl.DataFrame(
            {"species": ["hake"], **growth, "terminal_length_mm": 840, "terminal_exploitation": 0.5}
        ),
    }


@pytest.fixture(scope="module")
def project(new_project, tmp_path_factory):
    project = new_project(settings=SETTINGS)
    project.load(shared("data/nscod-sam"), set={"stock": "cod"})
    project.load(shutil.copytree(shared("data/nscod-sam"), project.path / "copy"), set={"stock": "covaried"})
    load(project, together([made_up_covariances(), whiting("baranov"), whiting("pope"), plaice(), hake()]))
    assert project.estimate().check.errors == 0
    return project


@pytest.mark.parametrize(
    ("stock", "folder", "likelihood", "parameters"),
    [("cod", "nscod-sam", 145.516678076, 34), ("covaried", "nscod-sam/with-covariance", 174.826120782, 31)],
)
def test_cod_has_sams_likelihood_estimates_and_errors(project, stock, folder, likelihood, parameters):
    fit = one(project, "results.assessment_fits", stock=stock, model="state_space")
    assert fit["negative_log_likelihood"] == pytest.approx(likelihood, abs=1e-6)
    assert (fit["parameters"], fit["observations"], fit["is_converged"]) == (parameters, 569, True)
    expected = table(f"{folder}/expected_summary")
    for name, (measure, factor) in MEASURES.items():
        keys = {"stock": stock, "model": "state_space", "measure": measure}
        assert series(project, "assessment_summary", **keys) == pytest.approx(
            factor * expected[name].to_numpy(), rel=1e-5
        )
        # SAM's bounds are 2 standard errors from the estimate.
        log_se = np.log(expected[f"{name}_high"] / expected[name]).to_numpy() / 2
        assert series(project, "assessment_summary", "cv", **keys) == pytest.approx(log_se, rel=0.003)


def test_cod_has_sams_states_and_parameters(project):
    for name, measure, factor in [("logN", "abundance", 1000), ("logF", "fishing_mortality", 1)]:
        expected, keys = (
            table(f"nscod-sam/expected_{name}"),
            {"stock": "cod", "model": "state_space", "measure": measure},
        )
        assert series(project, "assessment_by_age", **keys) == pytest.approx(
            factor * np.exp(expected["estimate"].to_numpy()), rel=1e-5
        )
        assert series(project, "assessment_by_age", "cv", **keys) == pytest.approx(expected["se"].to_numpy(), rel=0.003)
    for (name,), expected in table("nscod-sam/expected_parameters").partition_by("name", as_dict=True).items():
        keys = {"stock": "cod", "parameter": SAMS_NAMES[name]}
        # SAM counts in thousands.
        values = series(project, "assessment_parameters", "value", **keys) + np.log(1000) * (name == "logFpar")
        assert values == pytest.approx(expected["estimate"].to_numpy(), abs=1e-5)
        assert series(project, "assessment_parameters", "se", **keys) == pytest.approx(
            expected["se"].to_numpy(), rel=0.003
        )


def test_cod_has_sams_retrospective_pattern(project):
    fit, rho = (
        one(project, "results.assessment_fits", stock="cod", model="state_space"),
        dict(table("nscod-sam/expected_mohn").rows()),
    )
    for name, (measure, factor) in MEASURES.items():
        assert fit[f"rho_{measure}"] == pytest.approx(rho[name], abs=1e-5)
        ends = project.sql(
            "select max(year), arg_max(estimate, year) from results.assessment_retrospective "
            "where stock = 'cod' and measure = ? group by peel order by peel",
            measure,
        )
        expected = table("nscod-sam/expected_retro").select("last_year", pl.col(name) * factor)
        assert ends.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)


def test_the_forecast_of_cod_starts_from_its_fit(project):
    first = {"stock": "cod", "model": "state_space", "year": 2015}
    for measure in ("spawning_biomass", "mean_f", "recruits"):
        fitted = one(project, "results.assessment_summary", **first, measure=measure)
        drawn = one(project, "results.forecast", **first, measure=measure, scenario="no_fishing")
        assert drawn["estimate"] == pytest.approx(fitted["estimate"])
        assert np.log(drawn["ci_high"] / drawn["ci_low"]) == pytest.approx(2 * 1.96 * fitted["cv"], rel=0.1)
    assert set(series(project, "assessment_leave_out", "left_out", stock="cod")) == {"IBTS_Q1_gam", "IBTS_Q3_gam"}


def test_the_exported_files_of_cod_give_sams_likelihood_again(project, new_project, tmp_path):
    project.export("lowestoft", tmp_path, stock="covaried")
    for name in ("cn", "cw", "lf", "sw", "mo", "nm"):
        theirs = np.loadtxt(shared(f"data/nscod-sam/{name}.dat"), skiprows=5)
        assert np.loadtxt(tmp_path / f"{name}.dat", skiprows=5) == pytest.approx(theirs, rel=1e-10)
    # FLR takes its years from the first file of its index, so all must have them.
    listed = (tmp_path / "index.flr").read_text().splitlines()[2:]
    assert {tuple((tmp_path / name).read_text().splitlines()[2:4]) for name in listed} == {("1963 2014", "1 6")}
    again = new_project(settings='[assessment]\ncovariance = "alone"\npeels = 0')
    again.load(tmp_path, set={"stock": "again"})
    assert again.estimate().check.findings.is_empty()
    assert one(again, "results.assessment_fits", model="state_space")["negative_log_likelihood"] == pytest.approx(
        174.826120782, abs=1e-6
    )


@pytest.mark.parametrize(("stock", "suffix"), [("baranov", "vpa"), ("pope", "pope")])
def test_the_whiting_of_1974_are_tropfishrs(project, stock, suffix):
    expected = table("whiting-vpa/expected_cohort_1974")
    ours = project.sql("from results.assessment_by_age where stock = ? and year - age = 1974 order by age", stock)
    assert ours.filter(measure="abundance")["estimate"].to_list() == pytest.approx(
        expected[f"N_{suffix}"].to_list(), rel=1e-6
    )
    assert ours.filter(measure="fishing_mortality")["estimate"].to_list() == pytest.approx(
        expected[f"F_{suffix}"].to_list(), abs=1e-6
    )
    # Nothing has an error, and nothing has a weight.
    assert ours["se"].count() == 0
    biomass = one(project, "results.assessment_summary", stock=stock, year=1980, measure="spawning_biomass")
    assert (biomass["estimate"], "missing_biology" in biomass["flags"]) == (None, True)
    assert messages(project, stock).keys() == {"warning model_not_run", "warning no_forecast"}


def test_popes_recursion_returns_the_plaice_of_xsa(project):
    expected = table("ple4-xsa/expected_xsa").sort("year", "age")
    ours = series(project, "assessment_by_age", stock="plaice", measure="abundance") / 1000
    is_true_age = expected["age"].to_numpy() < 10
    assert ours[is_true_age] == pytest.approx(expected["stock.n"].to_numpy()[is_true_age], rel=1e-7)
    # XSA's plus group takes Pope's F of age 9, which is a little above Baranov's.
    assert ours[~is_true_age] == pytest.approx(expected["stock.n"].to_numpy()[~is_true_age], rel=0.01)


@pytest.fixture(scope="module")
def last_plaice():
    """The plaice of 1957 to 2008, of which the forecast reads the recruits and the last three years."""
    rows = table("ple4-forecast/input_2006_2008").sort("year", "age")
    given = {name: np.pad(rows[name].to_numpy().reshape(3, 10), [(49, 0), (0, 0)], "edge") for name in rows.columns}
    numbers, caught = 1000 * given["stock.n"], given["landings.n"] + given["discards.n"]
    numbers[:, 0] = 1000 * table("ple4-forecast/recruits")["recruits"].to_numpy()
    own = {"weight_g": "stock.wt", "catch_weight_g": "catch.wt", "landed_weight_g": "landings.wt"}
    own = {name: 1000 * given[theirs] for name, theirs in own.items()}
    own |= {"m_per_year": given["m"], "mature_share": given["mat"], "landed_share": given["landings.n"] / caught}
    stock = stock_of(
        fleet("catch", caught, 1957, has_plus_group=True), 1, biology((52, 10), **own), mean_f_columns=slice(1, 6)
    )
    ahead = {name: np.vstack([values, *[values[-3:].mean(axis=0)] * 3]) for name, values in own.items()}
    return (
        stock,
        Population(slice(0, 52), numbers, given["harvest"], caught, np.zeros((3, 52, 10, 0)), np.zeros(10)),
        biology((55, 10), **ahead),
    )


def test_the_reference_points_of_plaice_are_flbrps(last_plaice):
    found = {(row["point"], row["measure"]): row["estimate"] for row in points_by_age(*last_plaice[:2], 3, None).rows()}
    assert [found[point, "mean_f"] for point in ("f_0_1", "f_max", "f_30")] == pytest.approx(
        [0.087594, 0.135379, 0.131569], abs=2e-6
    )
    assert [found[point, "yield_per_recruit"] for point in ("f_0_1", "f_max")] == pytest.approx(
        [0.12958, 0.13696], abs=1e-5
    )


def test_the_catch_options_of_plaice_are_flashs(last_plaice):
    stock, population, ahead = last_plaice
    expected = table("ple4-forecast/expected_forecast").cast({"multiplier": pl.Float64}, strict=False).head(11)
    options = {str(at): CatchOption(f_multiplier=multiplier) for at, multiplier in enumerate(expected["multiplier"])}
    outlook = Outlook(ahead, StockSettings(recruitment_years=52, catch_options=options), {})
    rows = Forecast(stock, population, outlook, 10, np.random.default_rng(1)).rows(0.95)
    found = {
        (row["scenario"], row["measure"].replace("spawning_biomass", "ssb"), row["year"]): row["estimate"]
        for row in rows
    }
    for column in expected.columns[2:]:
        measure, year = column.split("_")
        assert [found[name, measure, int(year)] for name in options] == pytest.approx(
            expected[column].to_list(), abs=0.51
        )


def test_the_yield_per_recruit_of_haddock_is_that_of_fishmethods():
    ages, curve = table("haddock-ypr-age/input"), table("haddock-ypr-age/expected_curve")
    own = biology(ages.height, landed_weight_g=1000 * ages["ssbwgt"].to_numpy())

    def schedule(f):
        return per_recruit.by_age(f[..., None] * ages["partial"].to_numpy(), own, has_plus_group=True)

    assert schedule(curve["F"].to_numpy()).yield_kg == pytest.approx(curve["YPR"].to_numpy(), abs=1e-7)
    found = per_recruit.reference_points(schedule)
    # Theirs rest on a grid of step 0.001.
    assert [found["f_0_1"][0], found["f_max"][0]] == pytest.approx(
        table("haddock-ypr-age/expected_refpts")["F"].to_list(), abs=0.001
    )


def test_the_yield_of_shrimp_by_month_is_tropfishrs():
    months, curve = table("shrimp-ypr-age/input").head(12), table("shrimp-ypr-age/expected_curve")
    own = biology(12, m_per_year=3 / 12, landed_weight_g=months["weight_g"].to_numpy())

    def schedule(multiplier):
        return per_recruit.by_age(
            multiplier[..., None] * months["F_per_year"].to_numpy() / 12, own, has_plus_group=False
        )

    assert 1e6 * schedule(curve["multiplier"].to_numpy()).yield_kg == pytest.approx(curve["totY"].to_numpy(), rel=1e-8)
    found = per_recruit.reference_points(schedule)
    assert [found["f_0_1"][0], found["f_max"][0]] == pytest.approx([1.77355, 3.74489], abs=1e-4)


def test_the_reference_points_of_hake_by_length_are_tropfishrs(project):
    expected = table("hake-ypr-length/expected_refpts_jones_F").filter(of="yield")
    for point, (multiplier, tonnes) in zip(
        ("f_0_1", "f_max"), expected.select("multiplier", "value").rows(), strict=True
    ):
        row = one(project, "results.reference_points", stock="hake", point=point, measure="yield_per_recruit")
        assert (row["model"], row["f_multiplier"]) == ("length_cohort", pytest.approx(multiplier, abs=2e-6))
        assert row["estimate"] * 98_919.2953 == pytest.approx(tonnes, rel=1e-6)
    row = one(project, "results.reference_points", stock="hake", point="f_30", measure="mean_f")
    assert (row["estimate"], "missing_biology" in row["flags"]) == (None, True)


@pytest.mark.system
def test_the_report_has_the_history_then_the_options_then_the_diagnostics(project):
    section = page_of(project.report(), "cod").find(id="assessment")
    own = [article for article in section.select("article") if article["id"].startswith("assessment/cod")]
    assert [article["id"] for article in own] == [
        "assessment/cod",
        "assessment/cod/options",
        "assessment/cod/diagnostics",
    ]
    assert "Mohn's rho is 0.11" in chart(own[2], "Mean F of ages 2 to 4: retrospective pattern").text
    assert assert_tables_are_what_their_queries_give(project, section) > 1000
