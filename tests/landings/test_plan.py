"""Next year's auction sampling."""

import numpy as np
import pytest

from benchmarks.plan_accuracy import auction_ratios
from stocktake import UsageError
from stocktake.domains.landings.plan.stages import Stage, components
from tests.support import one, shared


def example(new_project, name):
    folder = shared(f"examples/auction-{name}")
    project = new_project(settings=(folder / "stocktake.toml").read_text())
    project.load(folder)
    project.estimate()
    return project


def test_a_balanced_sample_gives_cochrans_two_stage_variance():
    """Cochran 1977, equation 10.8, with S₁² estimated by s₁² - (1 - f₂) s₂² / m."""
    numbers = np.array([[3, 5, 4], [9, 12, 9], [6, 2, 4], [8, 8, 11.0]])
    days, boxes, ones = np.arange(4).repeat(3), np.arange(12), np.ones(12)
    stages = [
        Stage(0 * days, days, ones, 4 * ones, 20 / 4 * ones),
        Stage(days, boxes, ones, 3 * ones, 10 / 3 * ones),
        Stage(boxes, boxes, ones, ones, ones),
    ]
    found = components(stages, numbers.reshape(-1, 1), np.zeros((12, 1)))
    variance, counts = found.predict([np.array([7.0, 20]), np.array([2.0, 10]), np.array([np.nan])])
    within = numbers.var(axis=1, ddof=1).mean()
    between = numbers.mean(axis=1).var(ddof=1) - (1 - 3 / 10) * within / 3
    assert variance[0, 0].item() == pytest.approx(200**2 * ((1 - 7 / 20) * between / 7 + (1 - 2 / 10) * within / 14))
    assert variance[1, 1].item() == 0
    assert counts[1][0, 0].item() == pytest.approx(14)


@pytest.mark.parametrize("name", ["boxes-by-category", "weight-by-category", "weight-by-vessel"])
def test_the_last_plan_has_its_published_cv_and_the_optimum_is_no_worse(new_project, name):
    project = example(new_project, name)
    ages = project.sql("select age, cv from results.landings_by_age order by estimate desc limit 1").rows()
    age, published = ages[0] if ages else (None, one(project, "results.landings_total")["cv"])
    plan = project.plan("auction", age=[age] if ages else None)
    best, last = plan.summary.to_dicts()
    assert last["cv"] == pytest.approx(published)
    assert best["cv"] <= last["cv"]
    assert best["cost"] <= last["cost"] * (1 + 1e-9)
    days, boxes = project.sql(
        "select count(distinct (stratum_id, primary_unit)), count(*) from landings.sampled_boxes"
    ).row(0)
    fish = project.sql(
        "select sum(n) from landings.paths where level = 4 and breakdown = ?", "age" if ages else "length"
    )
    assert last["cost"] == pytest.approx(240 * days + 10 * boxes + 0.25 * fish.item())


def test_targets_and_budgets(new_project):
    project = example(new_project, "boxes-by-category")
    best, last = project.plan("auction", target_cv=0.1).summary.to_dicts()
    assert best["cv"] <= 0.1
    assert (best["cost"] > last["cost"]) == (last["cv"] > 0.1)
    for options, message in [({"budget": 1}, "Give at least"), ({"age": [99]}, "no fish of age 99")]:
        with pytest.raises(UsageError, match=message):
            project.plan("auction", **options)


def test_the_predicted_cv_is_that_of_the_simulated_plan(project):
    """A pilot of 16 days a quarter knows its components well, and the plan is to spend a third as much."""
    (found,) = auction_ratios(project, "boxes_by_category", pilots=1, seed=1, days=16, budget=18_000)
    assert found["predicted"] == pytest.approx(1, abs=0.15)
