"""Numbers landed in all, at length and at age, and their mean weight at age.

Each case is one quarter's landings at one port, sampled again and again; each repeat is loaded as a species.
"""

from collections.abc import Mapping, Sequence

import polars as pl

from benchmarks.coverage._projects import NewProject, configure
from benchmarks.coverage._table import as_trials, has_flag
from stocktake import Project
from stocktake.domains.landings.simulate import monkfish
from stocktake.domains.landings.simulate.auction import Effort, pack, sales_of, sample, sell
from stocktake.domains.landings.simulate.monkfish_auctions import CATEGORY_LIMITS_MM
from stocktake.stats.bootstrap import random_stream

REPEATS = 400
DESIGNS = ("boxes_by_category", "weight_by_category", "weight_by_vessel", "weight_by_trip")
# The other cases are variants of weight_by_category. Uneven boxes hold equal counts instead of equal weights.
_HARD = ("few_fish", "uneven_boxes", "two_days")
_EFFORTS = {"few_fish": Effort(fish=12), "two_days": Effort(days=2)}
_METHODS = {
    "capped": "",
    "jackknife": 'variance = "jackknife"',
    "normal, direct ages (paper)": 'interval = "normal"\nages = "direct"\nbox_divisor = "d"',
}
# Each further method estimates every repeat again, so they are tried on two cases.
_COMPARED = ("boxes_by_category", "weight_by_trip")
_WIDTH_MM, _PLUS_LENGTH_MM, _PLUS_GROUP = 50, 900, 8
# Classes with less of the catch than this are too rare to judge on a few hundred repeats.
_SMALLEST_SHARE = 0.04
_ESTIMATES = """
    select
        split_part(species, ' ', 1) as "case", species as repeat, breakdown, coalesce(length_mm, age, 0) as class,
        estimate, se, ci_low, ci_high, flags
    from history.current_landings_estimates where zone_type = 'year'
"""


def trials(new_project: NewProject, repeats: int, seed: int) -> pl.DataFrame:
    others = [case for case in (*DESIGNS, "headless", *_HARD) if case not in _COMPARED]
    return pl.concat(
        [
            trials_of(new_project(), _COMPARED, _METHODS, repeats, seed),
            trials_of(new_project(), others, {"capped": ""}, repeats, seed),
        ]
    )


def trials_of(
    project: Project, cases: Sequence[str], methods: Mapping[str, str], repeats: int, seed: int
) -> pl.DataFrame:
    """Each method is given with its lines under [landings]."""
    truths, found = [], []
    (project.path / "inbox").mkdir()
    for case in cases:
        tables, truth = _case_tables(case, repeats, seed)
        truths.append(truth)
        for name, frame in tables.items():
            frame.write_parquet(project.path / "inbox" / f"{name}_{case}.parquet")
    project.load(project.path / "inbox")
    classes = f"class_width_mm = {_WIDTH_MM}\nplus_length_mm = {_PLUS_LENGTH_MM}\nplus_group = {_PLUS_GROUP}"
    for method, settings in methods.items():
        configure(project, f"[landings]\n{classes}\n{settings}")
        assert not project.estimate().held_back
        found.append(project.sql(_ESTIMATES).with_columns(method=pl.lit(method)))
    rows = pl.concat(found).join(pl.concat(truths), on=["case", "breakdown", "class"])
    rows = rows.with_columns(
        figure=pl.col("breakdown").replace(
            {"all": "all fish", "age": "at age", "length": "at length", "mean_weight": "mean weight"}
        ),
        flagged=has_flag("few_degrees_of_freedom", "few_fish_weighed", "thin_key", "uneven_boxes"),
    )
    return as_trials(rows, cases, _HARD, list(methods))


def _case_tables(case: str, repeats: int, seed: int) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
    """The inputs, the true numbers in all, at length and at age, and the true mean weights."""
    random = random_stream(seed, case)
    design = case if case in DESIGNS else "weight_by_category"
    sold = sell(monkfish.catch(40_000, random), 2024, 1, 5, CATEGORY_LIMITS_MM, random)
    if case == "uneven_boxes":
        sold = pack(sold, by=pl.ones(pl.len()))
    boxes, fish = sample(sold, design, _EFFORTS.get(case, Effort()), repeats, random)
    each = pl.DataFrame({"repeat": range(repeats)})
    tables = {"sales": each.join(sales_of(sold), how="cross"), "boxes": boxes, "box_fish": fish}
    if case == "headless":
        tables["box_fish"] = monkfish.behead(fish, random)
        tables["specimens"] = monkfish.specimens(200 * repeats, random).with_columns(repeat=pl.row_index() % repeats)
    tables = {
        name: frame.with_columns(port=pl.lit(case), species=pl.format(f"{case} {{}}", "repeat")).drop("repeat")
        for name, frame in tables.items()
    }
    classes = {
        "all": pl.lit(0.0),
        "length": (pl.col("length_mm") // _WIDTH_MM * _WIDTH_MM).clip(upper_bound=_PLUS_LENGTH_MM),
        "age": pl.col("age").clip(upper_bound=_PLUS_GROUP).cast(pl.Float64),
    }
    truth = pl.concat(
        sold.group_by(value.alias("class")).len("truth").with_columns(breakdown=pl.lit(name), case=pl.lit(case))
        for name, value in classes.items()
    ).filter(pl.col("truth") >= _SMALLEST_SHARE * sold.height)
    weights = sold.group_by(classes["age"].alias("class")).agg(truth=1000 * pl.col("weight_kg").mean())
    weights = weights.join(truth.filter(breakdown="age").drop("truth"), "class").with_columns(
        breakdown=pl.lit("mean_weight")
    )
    truth = pl.concat([truth, weights], how="vertical_relaxed")
    names = tables["boxes"].select(pl.col("species").unique(maintain_order=True))
    tables["species"] = names.with_columns(weight_a=monkfish.WEIGHT_A, weight_b=monkfish.WEIGHT_B)
    return tables | {"auctions": pl.DataFrame({"port": [case], "design": design})}, truth
