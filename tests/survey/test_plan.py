"""Next year's tows."""

import io
from itertools import product

import numpy as np
import polars as pl
import pytest

from stocktake import DataError, UsageError
from stocktake.domains.survey.plan.tow_rules import Strata
from tests.support import SMALL_SURVEY, load, one, shared, warehouse_digest

FEWEST, SQUARES = np.array([13, 10, 11, 7, 40]), np.array([120, 91, 99, 54, 353])  # Table 1.


@pytest.fixture(scope="module")
def seine(new_project):
    project = new_project(settings="[intervals]\nreplicates = 100")
    project.load(shared("examples/dredge-survey"))
    project.estimate()
    return project


@pytest.fixture(scope="module")
def plan(seine):
    return seine.plan("tows", total=160, draw=True)


def test_the_papers_rule_is_equation_1_rounded_by_largest_remainder():
    strata = Strata(np.ones(5), np.array([1, 2, 3, 4, 10.0]), FEWEST, SQUARES, np.ones(5))
    # 79 more tows: 3.95, 7.9, 11.85, 15.8 and 39.5.
    assert (strata.paper(160) - FEWEST).tolist() == [4, 8, 12, 16, 39]
    # The fourth stratum has room for 47 of its 60, and the others share 253: 15.8, 31.6, 47.4 and 158.1.
    assert (strata.paper(381) - FEWEST).tolist() == [16, 32, 47, 47, 158]


@pytest.mark.parametrize("has_costs", [False, True])
def test_the_optimum_is_near_the_best_of_all_plans_and_never_worse_than_the_papers(has_costs):
    random = np.random.default_rng(1)
    for _ in range(100):
        costs = random.uniform(1, 3, 3) if has_costs else np.ones(3)
        strata = Strata(
            random.lognormal(0, 1, 3), random.random(3), np.array([2, 3, 2]), random.integers(8, 25, 3), costs
        )
        every = np.array(list(product(*map(range, strata.fewest, strata.most + 1))))
        cvs = np.sqrt((strata.one_tow_cv2 / every).sum(axis=1))
        budget = random.uniform(strata.cost(strata.fewest), strata.cost(strata.most))
        best = strata.optimal_within(budget)
        assert strata.cost(best) <= budget
        assert strata.cv(best) <= cvs[every @ costs <= budget].min() * (1.05 if has_costs else 1 + 1e-9)
        assert strata.cv(best) <= strata.cv(strata.paper_within(budget))
        target = random.uniform(cvs.min(), cvs.max())
        cheapest = strata.optimal_reaching(target)
        assert strata.cv(cheapest) <= target
        assert strata.cost(cheapest) <= strata.cost(strata.paper_reaching(target))


def test_unshrunk_the_last_surveys_own_plan_has_its_published_cv(seine):
    plan = seine.plan("tows", shrink=0)
    published = one(seine, "results.survey_total", measure="biomass")
    assert plan.summary.filter(plan="last")["cv"].item() == pytest.approx(published["cv"])


def test_the_predicted_cv_is_that_of_the_plan_carried_out_on_the_same_grounds(seine, plan):
    squares = seine.sql(
        """
        select stratum, area_km2, square_size, coalesce(density, 0) as density
        from survey.squares join survey.strata using (survey, year, stratum)
        left join (
            select stratum, square, density from survey.square_densities where measure = 'biomass' and class = 'all'
        ) using (stratum, square)
        where quantity = 'biomass' order by stratum, square
        """
    ).partition_by("stratum", as_dict=True)
    random = np.random.default_rng(1)
    for rule, predicted in plan.summary.select("plan", "cv").head(2).rows():
        totals = 0
        for stratum, tows in plan.table.select("stratum", f"{rule}_tows").rows():
            area_km2, sizes, densities = squares[stratum,].drop("stratum").to_numpy().T
            drawn = random.integers(len(sizes), size=(5000, tows))
            totals += area_km2[0] * np.average(densities[drawn], axis=1, weights=sizes[drawn])
        assert predicted == pytest.approx(totals.std() / totals.mean(), rel=0.15)


def test_the_papers_spread_counts_tows_with_no_young_as_zeros(seine, plan):
    young = seine.sql(
        """
        select coalesce(density, 0) * (select avg(swept_area_km2) from survey.dredges)
        from survey.tows
        left join (select tow, density from survey.tow_densities where measure = 'abundance' and age = 1) using (tow)
        where quantity = 'abundance' and stratum = 'EXT'
        """
    ).to_series()
    assert young.min() == 0
    assert plan.table.filter(stratum="EXT")["log_sd"].item() == pytest.approx(young.log1p().std())


def test_squares_are_drawn_once_each_and_a_larger_plan_keeps_them(seine, plan):
    drawn = plan.places.select("stratum", "square")
    assert drawn.n_unique() == 160
    assert dict(drawn.group_by("stratum").len().rows()) == dict(plan.table.select("stratum", "tows").rows())
    assert drawn.join(plan.table, "stratum").select(pl.col("square").is_between(1, "squares").all()).item()
    assert set(drawn.rows()) < set(seine.plan("tows", total=200, draw=True).places.select("stratum", "square").rows())


def test_csv_has_one_row_per_stratum_and_a_costly_one_gets_fewer(seine, plan, stocktake):
    outcome = stocktake("-C", seine.path, "plan", "tows", "--budget", 400, "--stratum-cost", "EXT=4", "--format", "csv")
    rows = pl.read_csv(io.StringIO(outcome.out))
    assert rows["stratum"].to_list() == ["1", "2", "3", "4", "EXT"]
    assert 396 < rows["tows"] @ rows["tow_cost"] <= 400
    assert rows["tows"][-1] / rows["tows"].sum() < plan.table["tows"][-1] / 160
    assert (rows["tows"] >= FEWEST).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"total": 80}, "below the sum of the strata's minima. Give a total from 81 to 717"),
        ({"total": 718}, "above the number of squares. Give a total from 81 to 717"),
        ({"target_cv": 0.001}, "out of reach: all 717 squares give"),
        ({"budget": 80}, "Give at least 81,"),
        ({"target_cv": 10}, "A CV is a fraction"),
        ({"total": 100, "budget": 100}, "Give only one"),
        ({"species": "cod"}, "Give one of: scallop"),
        ({"stratum_cost": {"5": 2}}, '"5" is not a stratum'),
    ],
)
def test_an_impossible_request_says_what_would_work(seine, options, message):
    with pytest.raises(UsageError, match=message):
        seine.plan("tows", **options)


def test_a_plan_needs_no_estimate_changes_nothing_and_refuses_bad_records(project):
    catches = SMALL_SURVEY["survey_catches.csv"] + "".join(f"\n        S,2023,{tow},even,2,2" for tow in range(1, 5))
    load(project, SMALL_SURVEY | {"survey_catches.csv": catches.replace("dab,5", "dab,-5")})
    before = warehouse_digest(project)
    # Neyman: area × standard deviation is 10 × 2√2 in A and 20 × 6√2 in B.
    assert project.plan("tows", species="cod", total=28, shrink=0).table["tows"].to_list() == [4, 24]
    assert warehouse_digest(project) == before
    project.check()
    for species, error, message in [
        (None, UsageError, "Give --species with one of: cod, dab, even"),
        ("dab", DataError, "Errors hold back S 2023 dab"),
        ("even", DataError, "No stratum shows any variance"),
    ]:
        with pytest.raises(error, match=message):
            project.plan("tows", species=species)
