"""Against the paper's tables, a textbook series and the published output of climwin."""

import numpy as np
import polars as pl
import pytest
from scipy.optimize import curve_fit
from scipy.special import fdtri, stdtrit

from stocktake.domains.recruitment.simulate.saint_brieuc import saint_brieuc
from tests.recruitment.support import least_squares, response_of, stacked, terms_of
from tests.support import one, shared

BAY = "saint-brieuc"


def example(table):
    return pl.read_csv(shared(f"examples/saint-brieuc/{table}.csv"))


@pytest.fixture(scope="module")
def salmon():
    return pl.read_csv(shared("data/pink-salmon/stock_recruit.csv")).rename({"spawners": "spawning_biomass"})


@pytest.fixture(scope="module")
def files(salmon):
    tables = {"recruitment_series": [], "recruitment_covariates": []}
    to_forecast = pl.DataFrame({"year": 1990, "spawning_biomass": 3000, "temperature": 12.0})
    for stock, centre in [("salmon", 0), ("centred salmon", 11.404)]:
        rows = stacked(salmon, to_forecast).with_columns(stock=pl.lit(stock))
        tables["recruitment_series"].append(rows.drop("temperature"))
        tables["recruitment_covariates"].append(
            rows.select("stock", "year", name=pl.lit("sst"), value=pl.col("temperature") - centre)
        )
    return {f"{table}.csv": stacked(example(table), *frames) for table, frames in tables.items()}


@pytest.fixture(scope="module")
def default(estimated, files):
    return estimated(files)


@pytest.fixture(scope="module")
def on_request(estimated, files):
    return estimated(files, '[recruitment]\ncurve_covariates = true\ntest = "fisher"')


def figures(terms, column):
    return [row[column] for row in terms.values()]


def test_the_demos_real_series_is_the_papers():
    for table, rows in saint_brieuc().items():
        assert rows.rows() == example(table).rows()


def test_saint_brieuc_gives_the_papers_final_model(default):
    terms = terms_of(default, BAY)
    assert list(terms) == ["intercept", "effort", "abs(u1)", "abs(u2)"]
    assert figures(terms, "estimate") == pytest.approx([2.57332, -0.02187, -1.86426, 0.64444], abs=5e-6)
    assert figures(terms, "se") == pytest.approx([0.1766, 0.0051, 0.2219, 0.1749], abs=5e-5)
    assert terms["effort"]["flags"] == ["selected_terms"]
    assert one(default, "results.recruitment_models", stock=BAY, model="environment")["loo_q2"] == pytest.approx(
        0.833, abs=5e-4
    )


def test_saint_brieuc_gives_the_papers_steps(default):
    kept = default.sql("from results.recruitment_steps where stock = ? and kept order by step", BAY)
    assert kept["term"].to_list() == ["effort", "abs(u1)", "abs(u2)"]
    assert kept["sse"][0] == pytest.approx(3.61215, abs=5e-6)
    assert kept["sse"][1:].to_list() == pytest.approx([0.698753, 0.278651], abs=5e-7)
    assert kept["r2"][1:].to_list() == pytest.approx([0.8476, 0.9392], abs=5e-5)
    assert kept["f"][1:].to_list() == pytest.approx([41.69, 13.57], abs=5e-3)
    assert kept["loo_q2"][1:].to_list() == pytest.approx([0.744, 0.833], abs=5e-4)
    assert kept["f_threshold"][1] == pytest.approx(4.96, abs=5e-3)  # F(0.95; 1, 10) in any table.
    other_lag = one(default, "results.recruitment_steps", stock=BAY, term="effort[lag 1]")
    assert other_lag["sse"] == pytest.approx(4.58470, abs=5e-6)


@pytest.mark.parametrize(
    ("step", "term", "r2", "coefficient", "sse", "f"),
    [
        (1, "u2", 0.360, 0.551, 2.933, 2.317),
        (1, "abs(u2)", 0.463, 1.029, 2.463, 4.663),
        (2, "u2", 0.886, 0.289, 0.523, 3.022),
    ],
)
def test_rejected_candidates_match_tables_4_and_5(default, step, term, r2, coefficient, sse, f):
    row = one(default, "results.recruitment_steps", stock=BAY, step=step, term=term)
    assert [row["r2"], row["coefficient"], row["sse"], row["f"]] == pytest.approx([r2, coefficient, sse, f], abs=1e-3)


def test_saint_brieuc_with_its_first_window_alone_gives_equation_25(estimated):
    files = {
        "recruitment_series.csv": example("recruitment_series"),
        "recruitment_covariates.csv": example("recruitment_covariates").filter(name="u1"),
    }
    terms = terms_of(estimated(files), BAY)
    assert figures(terms, "estimate") == pytest.approx([2.88955, -0.02274, -2.07793], abs=5e-6)
    assert figures(terms, "se") == pytest.approx([0.2318, 0.0076, 0.3218], abs=5e-5)


def test_nested_q2_is_that_of_a_plain_loop_over_the_papers_procedure(on_request):
    rows = example("recruitment_series").drop_nulls()
    response, effort = response_of(rows), rows["effort"].to_numpy()
    signed = example("recruitment_covariates")["value"].to_numpy().reshape(2, 13)
    errors = []
    for year in range(13):
        others, columns, left = np.arange(13) != year, [effort], [*signed, *np.abs(signed)]
        while left:
            coefficients, before = least_squares(response[others], *(column[others] for column in columns))
            after = [least_squares(response[others], *(c[others] for c in [*columns, new]))[1] for new in left]
            freedom = 12 - len(columns) - 2
            if (before - min(after)) / (min(after) / freedom) < fdtri(1, freedom, 0.95):
                break
            columns.append(left.pop(np.argmin(after)))
        errors.append(response[year] - coefficients @ [1, *(column[year] for column in columns)])
    model = one(on_request, "results.recruitment_models", stock=BAY, model="environment")
    assert model["nested_q2"] == pytest.approx(1 - np.sum(np.square(errors)) / (13 * response.var()))
    assert "uncorrected_search" in model["flags"]


def test_pink_salmon_gives_its_ricker_curve(default):
    terms = terms_of(default, "salmon", "ricker")
    assert figures(terms, "estimate") == pytest.approx([1.047057, 5.516673e-5], rel=2e-6)
    assert figures(terms, "se") == pytest.approx([0.278058, 7.897094e-5], rel=2e-6)
    assert terms["density_dependence"]["ci_low"] == 0
    model = one(default, "results.recruitment_models", stock="salmon", model="ricker")
    assert [model[name] for name in ("sse", "residual_sd", "r2", "aicc")] == pytest.approx(
        [10.445302, 0.610775, 0.017130, 60.408037], abs=5e-7
    )
    assert "weak_density_dependence" in model["flags"]


@pytest.mark.parametrize(
    ("stock", "a", "a_se"), [("centred salmon", 1.160409, 0.217157), ("salmon", -6.112036, 1.633202)]
)
def test_pink_salmon_gives_its_ricker_curve_with_temperature(on_request, stock, a, a_se):
    terms = terms_of(on_request, stock, "ricker")
    assert list(terms) == ["intercept", "sst", "density_dependence"]
    assert figures(terms, "estimate") == pytest.approx([a, 0.637710, 9.030955e-5], rel=4e-6)
    assert figures(terms, "se") == pytest.approx([a_se, 0.144207, 6.175690e-5], rel=4e-6)
    model = one(on_request, "results.recruitment_models", stock=stock, model="ricker")
    assert [model[name] for name in ("sse", "residual_sd", "r2", "aicc")] == pytest.approx(
        [6.057753, 0.473668, 0.429985, 46.740557], abs=5e-7
    )


def test_beverton_holt_and_its_forecast_match_scipys_own_fit(on_request, salmon):
    def curve(x, a, c, b):
        return a + c * x[0] - np.log1p(b * x[1] / 1000)

    predictors = np.array([salmon["temperature"], salmon["spawning_biomass"]])
    best, covariance = curve_fit(curve, predictors, response_of(salmon), [-6, 0.6, 0.1], xtol=1e-14, ftol=1e-14)
    terms, scale = terms_of(on_request, "salmon", "beverton_holt"), np.array([1, 1, 1e-3])
    assert figures(terms, "estimate") == pytest.approx(best * scale, rel=1e-5)
    assert figures(terms, "se") == pytest.approx(np.sqrt(np.diag(covariance)) * scale, rel=1e-4)

    gradient = np.array([1, 12, -3 / (1 + 3 * best[2])])
    scatter = np.sum((response_of(salmon) - curve(predictors, *best)) ** 2) / 27
    sd, median = np.sqrt(scatter + gradient @ covariance @ gradient), 3000 * np.exp(curve([12, 3000], *best))
    row = one(on_request, "results.recruitment_forecast", stock="salmon", model="beverton_holt")
    reach = np.exp(stdtrit(27, 0.975) * sd)
    assert [row["estimate"], row["ci_low"], row["ci_high"], row["mean"]] == pytest.approx(
        [median, median / reach, median * reach, median * np.exp(sd**2 / 2)], rel=1e-5
    )


def test_a_rickers_q2_is_that_of_fits_without_each_year(on_request, salmon):
    response, columns = response_of(salmon), salmon.select("temperature", "spawning_biomass").to_numpy()
    errors = [
        response[year] - least_squares(np.delete(response, year), np.delete(columns, year, 0))[0] @ [1, *columns[year]]
        for year in range(30)
    ]
    model = one(on_request, "results.recruitment_models", stock="salmon", model="ricker")
    assert model["loo_q2"] == pytest.approx(1 - np.sum(np.square(errors)) / (30 * response.var()))


def test_all_5151_windows_of_climwin_are_reproduced(estimated):
    def read(name):
        return pl.read_csv(shared(f"data/climwin-mass/{name}.csv")).with_columns(stock=pl.lit("chicks"))

    # So that ln(R/B) is the response, less a constant.
    series = read("annual_response").select(
        "stock", "year", recruits=(pl.col("response") - 130).exp(), spawning_biomass=1
    )
    project = estimated(
        {
            "recruitment_series.csv": series,
            "temperatures.csv": read("daily_temperature").rename({"temperature": "temperature_c"}),
        },
        '[recruitment]\nwindows = "sliding"\nseason_start = "02-09"\nseason_end = "05-20"\npermutations = 99',
    )
    ours = project.sql(
        """
        select 101 - first_day as window_open, 101 - last_day as window_close, coefficient,
            47 * ln(sse / (select sse from results.recruitment_steps where step = 0)) + 2 + 24 / 43 - 12 / 44 as change
        from results.recruitment_steps where step = 1 and kind = 'anomaly'
        """
    )
    both = ours.join(read("published_windows"), on=["window_open", "window_close"])
    assert ours.height == both.height == 5151
    assert (both["coefficient"] - both["slope"]).abs().max() < 5.1e-7  # They are published to six decimals.
    assert (both["change"] - both["delta_aicc"]).abs().max() < 5.1e-7
    best = terms_of(project, "chicks")["anomaly[03-09..05-05]"]
    assert [best["estimate"], best["se"]] == pytest.approx([-4.481257, 0.375262], abs=5e-7)
