"""Each planner's predicted CV over the real one: `python -m benchmarks.plan_accuracy [PILOTS]`.

A pilot is one simulated season. Its plan is then carried out many times on the same population, and raised here.
"""

import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks._support import estimate_all, print_table
from stocktake import Project
from stocktake.domains.acoustic.simulate import field
from stocktake.domains.landings.simulate import monkfish
from stocktake.domains.landings.simulate.auction import Effort, sales_of, sample, sell
from stocktake.domains.landings.simulate.monkfish_auctions import CATEGORY_LIMITS_MM
from stocktake.stats.bootstrap import random_stream

AREAS_KM2, MEANS, PILOT_TOWS = np.array([120, 91, 99, 54, 353]), np.array([5, 20, 80, 10, 8]), [27, 22, 26, 15, 70]
AGES = [2, 3, 4]
FIELD = field.Scenario(log_sd=0.8)
GULF_OF_ALASKA = Path(__file__).parents[2] / "shared" / "data" / "goa-trawl"


def tow_ratios(project: Project, sigma: float, years: int, pilots: int, seed: int) -> list[dict[str, float]]:
    random = random_stream(seed, "tows", sigma, years)

    def catches(stratum: np.ndarray, repeats: int) -> np.ndarray:
        return random.poisson(MEANS[stratum] * random.lognormal(-(sigma**2) / 2, sigma, (repeats, len(stratum))))

    def real_cv(tows: np.ndarray) -> float:
        stratum = np.arange(len(tows)).repeat(tows)
        return float((catches(stratum, 4000) @ (AREAS_KM2 / tows)[stratum]).std() / (AREAS_KM2 @ MEANS))

    stratum = np.arange(len(MEANS)).repeat(PILOT_TOWS)
    tows = pl.DataFrame({"year": 2000 + np.arange(years)}).join(
        pl.DataFrame({"tow": range(len(stratum)), "stratum": stratum, "swept_area_km2": 1}), how="cross"
    )
    caught = pl.DataFrame({"species": range(pilots)}).join(tows.select("year", "tow"), how="cross").sort(pl.all())
    tables = {
        "survey_strata": pl.DataFrame({"stratum": range(len(MEANS)), "area_km2": AREAS_KM2}),
        "survey_tows": tows,
        "survey_catches": caught.with_columns(count=catches(stratum, pilots * years).ravel()),
    }
    estimate_all(project, [{name: rows.with_columns(survey=pl.lit("S")) for name, rows in tables.items()}])
    found = []
    for pilot in range(pilots):
        plan = project.plan("tows", species=pilot)
        real = {rule: real_cv(plan.table[f"{rule}_tows"].to_numpy()) for rule in ("optimal", "paper")}
        found.append({"predicted": plan.summary["cv"][0] / real["optimal"], "rival": real["optimal"] / real["paper"]})
    return found


def real_tow_ratios(project: Project) -> list[dict[str, object]]:
    """Plans from 2019 and 2021 for each species, scored with the variances of 2023. The rival is the tows of 2021."""
    project.load(GULF_OF_ALASKA)
    spreads = project.sql(
        "select species, stratum, area_km2 * area_km2 * relative_variance as one_tow_cv2 from survey.stratum_spreads "
        "inner join survey.planned_strata using (survey, year, species, stratum) "
        "where year = 2023 and measure = 'biomass' and age is null"
    )
    found = []
    for (species,), own in spreads.sort("species", "stratum").group_by("species", maintain_order=True):
        for shrink in (0, 4):
            plan = project.plan("tows", species=species, year=2021, measure="biomass", shrink=shrink)
            strata = plan.table.join(own, "stratum").filter(pl.col("last_tows") > 0)
            real, last = (np.sqrt((strata["one_tow_cv2"] / strata[tows]).sum()) for tows in ("tows", "last_tows"))
            case = f"tows, Gulf of Alaska, shrink {shrink}"
            found.append({"case": case, "predicted": plan.summary["cv"][0] / real, "rival": real / last})
    return found


def auction_ratios(
    project: Project,
    design: str,
    pilots: int,
    seed: int,
    days: int = 6,
    budget: float | None = None,
    repeats: int = 300,
) -> list[dict[str, float]]:
    random = random_stream(seed, design)
    sold = sell(monkfish.catch(160_000, random), 2024, 4, 5, CATEGORY_LIMITS_MM, random)
    truth = sold.group_by("age").len("truth")
    extra_box = design == "boxes_by_category"  # Which the simulation gives that design.

    def real_cv(efforts: dict[int, Effort]) -> float:
        parts = [
            _raised(sold.filter(category=name), design, effort, repeats, random) for name, effort in efforts.items()
        ]
        errors = pl.concat(parts).group_by("repeat", "age").agg(pl.col("number").sum()).join(truth, "age")
        by_age = (
            errors.filter(pl.col("age").is_in(AGES)).group_by("age").agg((pl.col("number") / pl.col("truth")).var())
        )
        return float(np.sqrt(by_age["number"].to_numpy().mean()))

    last = Effort(days, aged_share=1)
    boxes, fish = sample(sold, design, last, pilots, random)
    sales = pl.DataFrame({"repeat": range(pilots)}).join(sales_of(sold), how="cross")
    tables = {
        name: rows.rename({"repeat": "species"}).with_columns(port=pl.lit("P"))
        for name, rows in {"sales": sales, "boxes": boxes, "box_fish": fish}.items()
    }
    (project.path / "stocktake.toml").write_text('[landings]\nages = "direct"\nclass_width_mm = 100')
    estimate_all(project, [tables | {"auctions": pl.DataFrame({"port": ["P"], "design": design})}])
    last_cv, found = real_cv(dict.fromkeys(sold["category"].unique(), last)), []
    for pilot in range(pilots):
        plan = project.plan("auction", species=pilot, age=AGES, budget=budget)
        efforts = {
            int(name): last if "as_last" in flags else Effort(int(days), 3, int(boxes) - extra_box, int(fish), 1)
            for name, days, boxes, fish, flags in plan.table.select("category", "days", "boxes", "fish", "flags").rows()
        }
        real = real_cv(efforts)
        found.append({"predicted": plan.summary["cv"][0] / real, "rival": real / last_cv})
    return found


def _raised(sold: pl.DataFrame, design: str, effort: Effort, repeats: int, random: np.random.Generator) -> pl.DataFrame:
    """The numbers at age of one category, in each repeat."""
    boxes, fish = sample(sold, design, effort, repeats, random)
    sales = sales_of(sold).with_columns(quarter=pl.col("date").dt.quarter())
    in_box = ["repeat", "date", "box"]
    if design == "boxes_by_category":
        whole = pl.col("date").n_unique().over("quarter")
        days = sales.with_columns(whole=whole).group_by("date", "quarter", "whole").agg(sold=pl.col("boxes").sum())
        ratio = pl.col("whole") / pl.col("date").n_unique().over("repeat", "quarter")
        ratio *= pl.col("sold") / pl.len().over("repeat", "date") * pl.col("fish_count") / pl.col("measured")
        boxes = boxes.join(days, "date").join(fish.group_by(in_box).len("measured"), in_box)
    else:
        weight, day = pl.col("weight_kg"), ["repeat", "date"]
        lots = sales.select(
            "date", "vessel", "quarter", lot=weight, day=weight.sum().over("date"), whole=weight.sum().over("quarter")
        )
        ratio = pl.col("whole") / (pl.col("day") / pl.col("in_day")).sum().over("repeat", "quarter")
        ratio *= pl.col("day") / (pl.col("lot") / pl.col("in_lot")).sum().over(day)
        ratio *= pl.col("lot") / weight.sum().over(*day, "vessel") * weight / pl.col("measured_weight_kg")
        boxes = boxes.join(lots, ["date", "vessel"])
        boxes = boxes.with_columns(in_day=pl.len().over(day), in_lot=pl.len().over(*day, "vessel"))
    raised = fish.join(boxes.select(*in_box, number=ratio), in_box)
    return raised.group_by("repeat", "age").agg(pl.col("number").sum())


def track_ratios(project: Project, pilots: int, seed: int, repeats: int = 1000) -> list[dict[str, float]]:
    """With equal weights, for a zigzag and a parallel track in turn, under the model fitted to the pilot."""
    random, side = random_stream(seed, "track"), FIELD.side_nmi
    estimate_all(project, [field.simulate("S", FIELD, pilots, seed)])
    fields = np.array([field.gaussian_field(random, (side, side), FIELD.range_nmi) for _ in range(repeats)])
    fields = np.exp(FIELD.log_sd * fields)
    found = []
    for pilot in range(pilots):
        zigzag = np.column_stack([np.linspace(0, side, 13), np.arange(13) % 2 * side])
        lines = [zigzag] if pilot % 2 else [np.array([[x, 0], [x, side]]) for x in np.arange(2.5, side, 5)]
        rows = [(number, *point) for number, line in enumerate(lines) for point in line.tolist()]
        pl.DataFrame(rows, ["transect", "x_nmi", "y_nmi"], orient="row").write_csv(path := project.path / "track.csv")
        predicted = project.plan("track", series=pilot, track=path).table.filter(track=path.name)["cv_equal_weights"]
        x, y = np.vstack([np.linspace(*leg, side, endpoint=False) for line in lines for leg in pairwise(line)]).T
        seen = fields[:, x.astype(int).clip(max=side - 1), y.astype(int).clip(max=side - 1)]
        errors = field.measured(random, seen, FIELD.error_cv).mean(axis=1) - fields.mean(axis=(1, 2))
        found.append({"predicted": predicted[0] / (errors.std() / fields.mean()), "rival": np.nan})
    return found


if __name__ == "__main__":
    pilots, rows = int(sys.argv[1]) if len(sys.argv) > 1 else 12, []
    cases = {
        "tows, log-normal σ 0.8, three surveys": lambda project: tow_ratios(project, 0.8, 3, pilots, 2),
        "tows, log-normal σ 0.8, one survey": lambda project: tow_ratios(project, 0.8, 1, pilots, 2),
        "tows, log-normal σ 1.3, three surveys": lambda project: tow_ratios(project, 1.3, 3, pilots, 2),
        "auction, boxes_by_category": lambda project: auction_ratios(project, "boxes_by_category", pilots, 2),
        "auction, weight_by_category": lambda project: auction_ratios(project, "weight_by_category", pilots, 2),
        "track, fitted model": lambda project: track_ratios(project, pilots, 2),
    }
    for case, measure in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            rows += [{"case": case} | row for row in measure(Project(folder))]
    if GULF_OF_ALASKA.exists():
        with tempfile.TemporaryDirectory() as folder:
            rows += real_tow_ratios(Project(folder))
    else:
        print("../shared/data/goa-trawl is absent, so the real survey is left out.")
    predicted, rival = pl.col("predicted"), pl.col("rival").fill_nan(None)
    print_table(
        pl.DataFrame(rows)
        .group_by("case", maintain_order=True)
        .agg(
            median=predicted.median(),
            lowest=predicted.min(),
            highest=predicted.max(),
            within_15_percent=((predicted - 1).abs() <= 0.15).mean(),
            real_over_rival=rival.median(),
            worst_over_rival=rival.max(),
        )
    )
