"""The search's error rates, and its permutations against a plain loop."""

import numpy as np
import pytest
from scipy.special import fdtri

from stocktake.domains.recruitment.method.search import select, try_candidates
from stocktake.domains.recruitment.settings import RecruitmentSettings
from tests.recruitment.support import least_squares

PLANTED = 36  # |u| of the fifth half-month.
PAPERS_EFFECT = -2.078


def selections(effect, years=13, count=1000, **settings):
    """Series like the paper's: effort, and s, u and |u| of 16 windows, with the scatter of its equation 25."""
    random, settings = np.random.default_rng(1), RecruitmentSettings(**settings)
    for _ in range(count):
        anomalies = random.normal(0, 0.4, (years, 1)) + random.normal(0, 0.4, (years, 16))
        anomalies -= anomalies.mean(axis=0)
        residuals = anomalies - anomalies.mean(axis=1, keepdims=True)
        candidates = np.column_stack([anomalies, residuals, np.abs(residuals)])
        design = np.column_stack([np.ones(years), random.uniform(15, 45, years)])
        response = design @ [2.9, -0.023] + effect * candidates[:, PLANTED] + random.normal(0, 0.26, years)
        yield select(response, design, candidates, settings, random)


def test_at_most_7_percent_of_noise_series_keep_a_window():
    assert 30 <= sum(bool(selection.kept) for selection in selections(0)) <= 70


def test_the_papers_test_keeps_a_window_in_most_noise_series():
    assert sum(bool(selection.kept) for selection in selections(0, count=200, test="fisher", permutations=99)) > 140


def test_a_window_as_strong_as_the_papers_is_found_in_90_percent_of_series_of_20_years():
    assert sum(PLANTED in selection.kept for selection in selections(PAPERS_EFFECT, years=20)) >= 900


def test_with_13_years_it_is_found_as_often_as_by_bonferronis_correction():
    """Which is well under 90%: the limit is in the data, and not in the permutations."""
    found = bonferroni = 0
    for selection in selections(PAPERS_EFFECT):
        step = selection.steps[0]
        found += PLANTED in selection.kept
        bonferroni += step.f(step.gains)[PLANTED] > fdtri(1, 10, 1 - 0.05 / 48)
    assert bonferroni <= found
    assert bonferroni < 900


def test_the_matrix_product_is_freedman_and_lanes_loop():
    random = np.random.default_rng(1)
    response, effort, candidates = random.normal(size=11), random.normal(size=11), random.normal(size=(11, 6))
    design = np.column_stack([np.ones(11), effort])

    def f_of(values):
        after = np.array([least_squares(values, effort, candidate)[1] for candidate in candidates.T])
        return (least_squares(values, effort)[1] - after) / (after / 8)

    fitted = design @ least_squares(response, effort)[0]
    shuffled = np.random.default_rng(2).permuted(np.tile(response - fitted, (99, 1)), axis=1)
    largest = np.sort([f_of(fitted + residuals).max() for residuals in shuffled])
    step = try_candidates(response, design, candidates, 99, np.random.default_rng(2))
    assert step.f(step.gains) == pytest.approx(f_of(response))
    assert step.p_adjusted(step.gains) == pytest.approx([(1 + np.sum(largest >= f)) / 100 for f in f_of(response)])
    assert step.f_threshold_adjusted(0.05) == pytest.approx(largest[-5])
