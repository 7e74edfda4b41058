"""Centring, and the three ways to a standard error, on a monkfish-like stock."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.coverage.cohort import STOCK, catch_of
from stocktake.contract.settings import Settings
from stocktake.domains.cohort.method.analysis import build_model, results
from stocktake.domains.cohort.method.jones import into_classes, years_to_midyear
from stocktake.domains.landings.simulate.monkfish import steady_stock


@settings(deadline=None, derandomize=True)
@given(
    numbers=st.lists(st.floats(0, 1e6), min_size=1, max_size=60),
    month=st.integers(1, 12),
    linf_mm=st.floats(200, 2000),
    k_per_year=st.floats(0.02, 1.5),
)
def test_centring_keeps_the_number_of_fish(numbers, month, linf_mm, k_per_year):
    edges_mm, growth = 100.0 + 10 * np.arange(len(numbers) + 1), np.array([k_per_year * years_to_midyear(month)])
    centred = into_classes(np.array([numbers]), edges_mm, np.arange(150.0, 500, 25), np.array([linf_mm]), growth)
    assert centred.sum() == pytest.approx(sum(numbers), rel=1e-12)
    assert centred.min() >= -1e-6


@pytest.mark.parametrize("month", [1, 6, 12])
def test_centring_splits_a_class_as_its_fish_would_fall(month):
    shrink = np.exp(-0.3 * (6.5 - month) / 12)
    fish_mm = 1000 * (1 - shrink) + np.linspace(400, 450, 100_001) * shrink
    bounds_mm = np.arange(200.0, 600, 20)
    centred = into_classes(
        np.ones((1, 1)), np.array([400.0, 450]), bounds_mm, np.array([1000]), np.array([0.3 * years_to_midyear(month)])
    )
    assert centred[0, 0] == pytest.approx(np.histogram(fish_mm, [*bounds_mm, np.inf])[0] / len(fish_mm), abs=2e-5)


def test_the_jacobian_agrees_with_finite_differences():
    catch = catch_of()
    months = np.arange(len(catch.numbers)) % 12 + 1
    model = build_model(STOCK, [replace(catch, years_to_grow=(6.5 - months) / 12)], 0.0)
    for source, jacobian in model.jacobians().items():
        count = model.error_counts[source]
        none = {name: np.zeros((count, size)) for name, size in model.error_counts.items()}
        above, below = (model.evaluate(none | {source: step * np.eye(count)}) for step in (1e-4, -1e-4))
        for output, exact in jacobian.items():
            differences = (above[output] - below[output]) / 2e-4
            assert np.abs(differences - exact).max() <= 1e-5 * np.abs(exact).max()


def standard_errors(stock):
    found = {}
    for method in ("recursion", "jacobian"):
        model = build_model(stock, [catch_of()], 0.0, method)
        jacobians = model.jacobians().values()
        found[method] = {
            key: np.sqrt(sum((part[key] ** 2).sum(axis=0) for part in jacobians)) for key in model.estimates()
        }
    draws = model.draws(20_000, np.random.default_rng(1))
    return found | {"monte_carlo": {key: np.nanstd(values, axis=0) for key, values in draws.items()}}


@pytest.fixture(scope="module")
def errors():
    return standard_errors(STOCK)


def test_standard_errors_agree_with_monte_carlo(errors):
    for output, jacobian in errors["jacobian"].items():
        assert jacobian == pytest.approx(errors["monte_carlo"][output], rel=0.15)


def test_the_recursion_is_the_papers_and_falls_short_of_the_jacobian():
    stock = replace(STOCK, m_se=0, terminal_se=0)
    found = standard_errors(stock)
    model = build_model(stock, [catch_of()], 0.0)
    estimates, bounds = model.estimates(), model.bounds_mm
    catch = estimates["length", "fishing_mortality"] * estimates["length", "mean_abundance"]
    entering, linf, k, m = estimates["length", "number_entering"], stock.linf_mm, stock.k_per_year, stock.m_per_year
    catch_variances = np.diag(catch_of().errors([None], bounds, stock)[0])

    # Equation 59, with independent catches.
    variance = catch_variances[-1] * ((stock.terminal_f + m) / stock.terminal_f) ** 2
    for index in reversed(range(len(bounds) - 1)):
        ratio = (linf - bounds[index]) / (linf - bounds[index + 1])
        x = ratio ** (m / 2 / k)
        by_log_x = 2 * entering[index + 1] * x**2 + catch[index] * x
        by_k = by_log_x * -m / (2 * k**2) * np.log(ratio)
        by_linf = by_log_x * m / (2 * k) * (1 / (linf - bounds[index]) - 1 / (linf - bounds[index + 1]))
        covariance = stock.linf_k_correlation * stock.linf_se_mm * stock.k_se
        growth = (by_k * stock.k_se) ** 2 + (by_linf * stock.linf_se_mm) ** 2 + 2 * by_k * by_linf * covariance
        variance = x**4 * variance + x**2 * catch_variances[index] + growth

    recursion, jacobian = (found[method]["length", "number_entering"][0] for method in ("recursion", "jacobian"))
    assert recursion == pytest.approx(np.sqrt(variance), rel=1e-9)
    assert recursion < 0.6 * jacobian


@pytest.mark.parametrize(("strong_class", "is_flagged"), [(1, False), (2, True)])
def test_year_classes_of_unequal_strength_are_flagged(strong_class, is_flagged):
    stock = steady_stock(100_000)
    catch = catch_of(stock.caught * np.where(stock.lengths_mm // 100 % 2, strong_class, 1))
    _, rows = next(results(build_model(STOCK, [catch], 0.0), Settings(), np.random.default_rng(1)))
    assert ("uneven_mortality" in rows["flags"][0]) == is_flagged
