"""The models against plain calculations of their own equations."""

from dataclasses import replace

import numpy as np
import pytest

from stocktake.domains.assessment.method.equations import Equations, Parameter
from stocktake.domains.assessment.method.fit import fit
from stocktake.domains.assessment.method.forecast import Forecast, Outlook, recruit_covariance
from stocktake.domains.assessment.method.laplace import Laplace
from stocktake.domains.assessment.method.observations import Observations, repaired
from stocktake.domains.assessment.method.population import Curve, Population
from stocktake.domains.assessment.method.reference_points import points_by_age
from stocktake.domains.assessment.method.residuals import one_step_residuals
from stocktake.domains.assessment.method.vpa import cohort_analysis
from stocktake.domains.assessment.settings import CatchOption, StockSettings
from stocktake.domains.assessment.simulate import stock as simulated
from tests.assessment.support import biology, fleet, stock_of

YEARS, M, MATURE = 6, np.array([0.8, 0.4, 0.3, 0.2]), np.array([0.1, 0.5, 1, 1])
WEIGHTS_G = np.array([20.0, 150, 400, 700])
MEASURED = 0.02 * 0.5 ** np.abs(np.subtract.outer(range(3), range(3)))
REFERENCE = 5.0


def small_stock(first_age, recruitment, f_correlation):
    """The first age is not fished and the last two share an F. One survey has a plus group, and one is of biomass."""
    random = np.random.default_rng(1)
    catch = 1e5 * random.lognormal(0, 0.3, (YEARS, 3))
    catch[2, 1], catch[4] = 0, np.nan
    scales = np.full((YEARS, 4), -1)
    scales[1, 2:] = 0
    surveys = [
        fleet(
            "ages",
            random.lognormal([14, 13.5], 0.3, (YEARS, 2)),
            2000,
            season=np.full(YEARS, 0.6),
            has_plus_group=True,
            variance_keys=np.array([1, 1]),
        ),
        fleet(
            "biomass",
            random.lognormal(6, 0.2, (YEARS, 1)),
            2000,
            is_biomass=True,
            variance_keys=np.array([2]),
            catchability_keys=np.array([2]),
        ),
    ]
    return stock_of(
        fleet("catch", catch, 2000, [1, 2, 3], has_plus_group=True, log_covariance=np.tile(MEASURED, (YEARS, 1, 1))),
        first_age,
        biology(
            (YEARS, 4),
            m_per_year=M,
            weight_g=WEIGHTS_G,
            mature_share=MATURE,
            f_before_spawning=0.4,
            m_before_spawning=0.3,
        ),
        surveys,
        f_state_keys=np.array([-1, 0, 1, 1]),
        f_variance_keys=np.array([-1, 0, 1, 1]),
        catch_scale_keys=scales,
        recruitment=recruitment,
        f_correlation=f_correlation,
    )


def plain_joint(stock, values, states):
    """Minus the joint log density, written as the methods' page has it, for many sets of states at once."""

    def value(kind, key=0):
        return values.get(Parameter(kind, key), 0.0)

    def normal(residuals, covariance):
        covariance = np.atleast_2d(covariance)
        squares = np.einsum("si,ij,sj->s", residuals, np.linalg.inv(covariance), residuals)
        return 0.5 * (squares + np.linalg.slogdet(2 * np.pi * covariance)[1])

    def variances(kind, *keys):
        return np.diag([np.exp(2 * value(kind, key)) for key in keys])

    states = states.reshape(len(states), YEARS, 6)
    n, log_f = states[..., :4], states[..., 4:]
    f = np.exp(log_f)[..., [0, 0, 1, 1]] * [0, 1, 1, 1]
    z = f + M
    biomass = (np.exp(n - 0.4 * f - 0.3 * M) * MATURE * WEIGHTS_G).sum(axis=2) / 1e6
    sds, rho = np.sqrt(variances("log_sd_f", 0, 1)), np.tanh(value("f_correlation"))
    curve, b, total = stock.configuration.recruitment, np.exp(value("log_density_dependence") - REFERENCE), 0
    per_spawner = (lambda s: np.exp(-b * s)) if curve == "ricker" else (lambda s: 1 / (1 + b * s))
    a = np.exp(value("log_recruits") - REFERENCE) / per_spawner(np.exp(REFERENCE))
    for y in range(YEARS):
        if y:
            spawners, left = biomass[:, max(y - stock.ages[0], 0)], np.exp(n[:, y - 1] - z[:, y - 1])
            recruits = np.exp(n[:, y - 1, 0]) if curve == "random_walk" else a * spawners * per_spawner(spawners)
            expected = np.log(np.column_stack([recruits, left[:, 0], left[:, 1], left[:, 2] + left[:, 3]]))
            total += normal(n[:, y] - expected, variances("log_sd_n", 0, 1, 1, 1))
            total += normal(log_f[:, y] - log_f[:, y - 1], sds @ np.array([[1, rho], [rho, 1]]) @ sds)
        seen = stock.catch.values[y] > 0
        caught = np.log((np.exp(n) * f / z * (1 - np.exp(-z)))[:, y, 1:]) - value("log_catch_scale") * (
            y == 1
        ) * np.array([0, 1, 1])
        covariance = (MEASURED + variances("log_sd_observation", 0, 0, 0))[np.ix_(seen, seen)]
        total += normal(np.log(stock.catch.values[y, seen]) - caught[:, seen], covariance) if seen.any() else 0
        there = np.exp(n[:, y] - 0.6 * z[:, y])
        indices = np.log(np.column_stack([there[:, 0], there[:, 1:].sum(axis=1), biomass[:, y]]))
        observed = np.log(np.concatenate([survey.values[y] for survey in stock.surveys]))
        catchabilities = [value("log_catchability", key) for key in range(3)]
        total += normal(observed - indices - catchabilities, variances("log_sd_observation", 1, 1, 2))
    return total


@pytest.mark.parametrize(
    "case",
    [
        (0, "ricker", "equal"),
        (0, "beverton_holt", "by_distance"),
        (1, "random_walk", "independent"),
        (3, "beverton_holt", "equal"),
    ],
)
def test_the_likelihood_and_its_gradient_are_those_of_the_plain_equations(case):
    equations = Equations(stock := small_stock(*case))
    parameters = equations.first_parameters({Parameter("log_recruits"): 14.0})
    parameters += np.random.default_rng(2).normal(0, 0.1, len(parameters))
    found = Laplace(equations, parameters, equations.first_states(), REFERENCE)
    values, mode = dict(zip(equations.parameters, parameters, strict=True)), found.joint.states

    # A complex step gives the gradient in the states, and differences of that give the Hessian.
    size = len(mode)
    sets = mode + 1e-5 * np.stack([np.eye(size), -np.eye(size)])[:, :, None] + 1e-20j * np.eye(size)
    up, down = plain_joint(stock, values, sets.reshape(-1, size)).imag.reshape(2, size, size) * 1e20
    assert np.abs(up + down).max() < 1e-6
    log_determinant = np.linalg.slogdet((up - down) / 2e-5 / (2 * np.pi))[1]
    assert found.value == pytest.approx(plain_joint(stock, values, mode[None])[0] + log_determinant / 2, abs=1e-6)

    nudges = 1e-5 * np.eye(len(parameters))
    pairs = [(found.moved_to(parameters + nudge), found.moved_to(parameters - nudge)) for nudge in nudges]
    assert found.derivatives.gradient == pytest.approx([(up.value - down.value) / 2e-5 for up, down in pairs], abs=1e-4)


def simulated_stock(seed, years=30):
    truth, random = simulated.Truth(year_count=years), np.random.default_rng(seed)
    history = simulated.History.of(truth, random)
    shared = np.array([0, 1, 2, 3, 4, 4])
    catch = fleet("catch", history.caught[:years] * random.lognormal(0, 0.15, (years, 6)), 1995, has_plus_group=True)
    index = history.surveyed[:years] * random.lognormal(0, 0.3, (years, 6))
    survey = fleet(
        "trawl",
        index,
        1995,
        season=np.full(years, simulated.SEASON),
        variance_keys=np.ones(6, dtype=int),
        catchability_keys=shared,
    )
    return stock_of(catch, 1, biology((years, 6), m_per_year=simulated.M_PER_YEAR), [survey], f_state_keys=shared)


def test_the_residuals_of_a_true_model_are_independent_and_standard():
    # The first two years have little to predict them.
    found = np.array([one_step_residuals(fit(simulated_stock(seed)).laplace)[2:, 6:18] for seed in range(5)])
    margin = 3.5 / np.sqrt(found.size)
    assert (found.mean(), found.std()) == pytest.approx((0, 1), abs=margin)
    for neighbours in (found[:, 1:] * found[:, :-1], found[..., 1:] * found[..., :-1], found[..., :6] * found[..., 6:]):
        assert neighbours.mean() == pytest.approx(0, abs=3.5 / np.sqrt(neighbours.size))


@pytest.mark.parametrize("equation", ["baranov", "pope"])
def test_the_errors_of_the_cohort_analysis_are_those_of_repeating_it(equation):
    base, random = simulated_stock(1, years=7), np.random.default_rng(3)
    covariance = 0.01 * 0.7 ** np.abs(np.subtract.outer(range(6), range(6)))
    stock = replace(base, catch=replace(base.catch, log_covariance=np.tile(covariance, (7, 1, 1))))
    terminal, exact = np.full((7, 6), 0.5), np.zeros((7, 6, 0))
    found = cohort_analysis(stock, equation, terminal, np.full((7, 6, 1), 0.1)).summary(stock)
    repeats = []
    for _ in range(500):
        values = base.catch.values * np.exp(random.multivariate_normal(np.zeros(6), covariance, 7))
        other = replace(base, catch=replace(base.catch, values=values))
        repeats.append(cohort_analysis(other, equation, terminal * random.lognormal(0, 0.1), exact).summary(other))
    for measure, (_, log_se) in found.items():
        # The standard deviation of 500 repeats has a CV of 0.032.
        assert np.log([each[measure][0] for each in repeats]).std(axis=0) == pytest.approx(log_se, rel=3.5 * 0.032)


def test_a_year_class_without_a_last_catch_starts_from_the_one_before():
    catch = fleet("catch", np.array([[100.0, 80, 40], [90, 0, 30]]), 2000)
    found = cohort_analysis(stock_of(catch, 1, biology((2, 3))), "baranov", np.full((2, 3), 0.3), np.zeros((2, 3, 0)))
    assert (found.numbers[0, 0], found.numbers[1, 1]) == pytest.approx((100 * 0.5 / 0.3 / (1 - np.exp(-0.5)), 0))


def steady(curve=None, errors=0, survival_sd=0.0, **given):
    """Three ages that have been fished at 0.3 for four years."""
    own = biology((7, 3), weight_g=WEIGHTS_G[1:], catch_weight_g=WEIGHTS_G[1:], landed_weight_g=WEIGHTS_G[1:], **given)
    numbers = np.tile([1e6, 6e5, 9e5], (4, 1))
    stock = stock_of(fleet("catch", numbers / 4, 2000, has_plus_group=True), 1, own.of_years(slice(4)))
    arrays = numbers, np.full((4, 3), 0.3), numbers / 4, np.zeros((3, 4, 3, errors)), np.full(3, survival_sd)
    return stock, Population(slice(0, 4), *arrays, curve), own


@pytest.mark.parametrize("name", ["ricker", "beverton_holt"])
def test_f_msy_gives_the_largest_catch_of_a_stock_that_is_fished_until_it_settles(name):
    curve = Curve(name, np.log(1000), np.array([np.log(1e6), 0.3]), 0.1 * np.eye(2))
    stock, population, _ = steady(curve, errors=2)
    shape = (lambda s: s * np.exp(-np.exp(0.3) * s)) if name == "ricker" else (lambda s: s / (1 + np.exp(0.3) * s))
    f = np.arange(0.02, 0.6, 0.001)
    numbers = np.full((3, len(f)), 1e6)
    for _ in range(3000):
        left, recruits = numbers * np.exp(-f - 0.2), 1e6 * shape(WEIGHTS_G[1:] @ numbers / 1e9) / shape(1)
        numbers = np.array([recruits, left[0], left[1] + left[2]])
    catches = WEIGHTS_G[1:] @ numbers * f / (f + 0.2) * (1 - np.exp(-f - 0.2))
    assert points_by_age(stock, population, 3, None).targets["f_msy"] == pytest.approx(f[catches.argmax()], abs=0.001)
    assert points_by_age(stock, population, 3, 0.11).targets["f_msy"] == 0.11
    vague = replace(population, curve=replace(curve, errors=2 * np.eye(2)))
    assert "f_msy" not in points_by_age(stock, vague, 3, None).targets


def forecast_of(stock, population, outlook, draws=20):
    rows = Forecast(stock, population, outlook, draws, np.random.default_rng(1)).rows(0.95)
    return {(row["scenario"], row["year"], row["measure"]): row for row in rows}


@pytest.mark.parametrize("before_spawning", [0, 0.7])
def test_the_options_meet_their_targets(before_spawning):
    stock, population, ahead = steady(f_before_spawning=before_spawning)
    options = {"quota": CatchOption(catch_t=150), "greed": CatchOption(catch_t=1e6)}
    outlook = Outlook(ahead, StockSettings(catch_options=options, interim_catch_t=100), {"f_msy": 0.25}, 500, 4000)
    rows = forecast_of(stock, population, outlook)
    found = {key: row["estimate"] for key, row in rows.items()}
    assert [found["quota", year, "catch"] for year in (2004, 2005, 2006)] == pytest.approx([100, 150, 150])
    assert found["msy_rule", 2005, "mean_f"] == pytest.approx(0.25 * found["msy_rule", 2005, "spawning_biomass"] / 4000)
    assert found["status_quo", 2005, "mean_f"] == pytest.approx(0.3)
    assert [found[name, 2006, "risk_below_b_lim"] for name in ("no_fishing", "greed")] == [0, 1]
    assert ["catch_not_taken" in rows[name, 2005, "catch"]["flags"] for name in options] == [False, True]


def test_the_noise_of_survival_is_in_the_risk():
    """Only the plus group is mature, so a year on its logarithm has just that noise."""
    stock, population, ahead = steady(survival_sd=0.2, mature_share=[0, 0, 1])
    median_t = 700 * 1.5 * np.exp(-0.5)
    outlook = Outlook(ahead, StockSettings(), {}, b_lim_t=median_t * np.exp(-0.2))
    found = forecast_of(stock, population, outlook, draws=10_000)
    assert found["status_quo", 2004, "spawning_biomass"]["estimate"] == pytest.approx(median_t)
    assert found["status_quo", 2004, "risk_below_b_lim"]["estimate"] == pytest.approx(0.1587, abs=0.013)


@pytest.mark.parametrize("memory", [0, 1])
def test_the_error_stated_for_future_recruits_is_not_below_the_real_one_and_is_near_it(memory):
    """Independent year classes, and a random walk."""
    steps = np.random.default_rng(1).normal(0, 0.3, (2000, 43))
    logs = np.cumsum(steps, axis=1) if memory else steps
    real = ((logs[:, 40:] - logs[:, 30:40].mean(axis=1, keepdims=True)) ** 2).mean(axis=0)
    stated = np.mean([np.diag(recruit_covariance(each[:40], 10)) for each in logs], axis=0)
    # A mean square of 2,000 has a CV of 0.032. The floor on the variance adds some.
    assert (stated / real > 0.9).all()
    assert (stated / real < 1.35).all()


def test_a_plus_group_has_the_covariance_of_a_sum():
    values, covariance = np.array([100.0, 50, 20]), np.array([[400.0, 60, -20], [60, 225, 30], [-20, 30, 64]])
    found = Observations(values[None], np.log1p(covariance / np.outer(values, values))[None], ["own"]).pooled(2)
    assert found.values.tolist() == [[100, 70]]
    assert np.expm1(found.log_covariance[0]) * np.outer([100, 70], [100, 70]) == pytest.approx(
        np.array([[400, 40], [40, 349]])
    )


def test_only_a_singular_covariance_is_repaired_and_it_keeps_its_variances():
    singular = np.outer([0.1, 0.2, -0.3], [0.1, 0.2, -0.3])
    (first, second), is_repaired = repaired(np.ones((2, 3)), np.array([MEASURED, singular]))
    assert is_repaired
    assert (first == MEASURED).all()
    assert np.diag(second) == pytest.approx(np.diag(singular))
    assert np.linalg.eigvalsh(second)[0] > 1e-5
    assert second == pytest.approx(singular, rel=0.02)
