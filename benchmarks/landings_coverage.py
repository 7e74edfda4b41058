"""Bias, variance and coverage on simulated auctions: `python -m benchmarks.landings_coverage [REPEATS]`.

Each case is one quarter's landings at one port, sampled again and again; each repeat is loaded as a species.
"""

import sys
import tempfile

import polars as pl

from stocktake import Project
from stocktake.simulate import _monkfish
from stocktake.simulate._auction import Effort, pack, sales_of, sample, sell
from stocktake.simulate._monkfish_auctions import CATEGORY_LIMITS_MM
from stocktake.stats._bootstrap import random_stream

DESIGNS = ("boxes_by_category", "weight_by_category", "weight_by_vessel", "weight_by_trip")
# Variants of weight_by_category: 12 fish measured in a box instead of 40, and boxes of equal counts instead of weights.
HARD_CASES = ("few_fish", "uneven_boxes")
WIDTH_MM, PLUS_LENGTH_MM, PLUS_GROUP = 50, 900, 8
# Classes with less of the catch than this are too rare to judge on a few hundred repeats.
SMALLEST_SHARE = 0.04


def case_tables(case: str, repeats: int, seed: int) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
    """The inputs, and the true numbers in all, at length and at age."""
    random = random_stream(seed, case)
    design = case if case in DESIGNS else "weight_by_category"
    sold = sell(_monkfish.catch(40_000, random), 2024, 1, 5, CATEGORY_LIMITS_MM, random)
    if case == "uneven_boxes":
        sold = pack(sold, by=pl.ones(pl.len()))
    boxes, fish = sample(sold, design, Effort(fish=12) if case == "few_fish" else Effort(), repeats, random)
    each = pl.DataFrame({"repeat": range(repeats)})
    tables = {"sales": each.join(sales_of(sold), how="cross"), "boxes": boxes, "box_fish": fish}
    if case == "headless":
        tables["box_fish"] = _monkfish.behead(fish, random)
        tables["specimens"] = _monkfish.specimens(200 * repeats, random).with_columns(repeat=pl.row_index() % repeats)
    tables = {
        name: frame.with_columns(port=pl.lit(case), species=pl.format(f"{case} {{}}", "repeat")).drop("repeat")
        for name, frame in tables.items()
    }
    classes = {
        "all": pl.lit(0.0),
        "length": (pl.col("length_mm") // WIDTH_MM * WIDTH_MM).clip(upper_bound=PLUS_LENGTH_MM),
        "age": pl.col("age").clip(upper_bound=PLUS_GROUP).cast(pl.Float64),
    }
    truth = pl.concat(
        sold.group_by(value.alias("class")).len("truth").with_columns(breakdown=pl.lit(name), case=pl.lit(case))
        for name, value in classes.items()
    ).filter(pl.col("truth") >= SMALLEST_SHARE * sold.height)
    return tables | {"auctions": pl.DataFrame({"port": [case], "design": design})}, truth


def measure(project: Project, cases: list[str], repeats: int, seed: int, settings: list[str]) -> pl.DataFrame:
    """One row per setting, case and class judged."""
    truths = []
    (project.path / "inbox").mkdir()
    for case in cases:
        tables, truth = case_tables(case, repeats, seed)
        truths.append(truth)
        for name, frame in tables.items():
            frame.write_parquet(project.path / "inbox" / f"{name}_{case}.parquet")
    project.load(project.path / "inbox")
    found = []
    for setting in settings:
        (project.path / "stocktake.toml").write_text(
            f"[landings]\nclass_width_mm = {WIDTH_MM}\nplus_length_mm = {PLUS_LENGTH_MM}\n"
            f"plus_group = {PLUS_GROUP}\n{setting}"
        )
        assert not project.estimate().held_back
        found.append(
            project.sql(
                "select ? as setting, split_part(species, ' ', 1) as case, breakdown, "
                "coalesce(length_mm, age, 0) as class, "
                "estimate, se, ci_low, ci_high from history.current_landings_estimates where zone_type = 'year'",
                setting,
            )
        )
    return (
        pl.concat(found)
        .join(pl.concat(truths), on=["case", "breakdown", "class"])
        .group_by("setting", "case", "breakdown", "class")
        .agg(
            bias=pl.col("estimate").sum() / repeats / pl.col("truth").first() - 1,
            bias_error=(pl.col("estimate") / pl.col("truth")).std() / repeats**0.5,
            variance_ratio=(pl.col("se") ** 2).mean() / pl.col("estimate").var(),
            coverage=pl.col("truth").is_between("ci_low", "ci_high").sum() / repeats,
        )
        .sort("setting", "case", "breakdown", "class")
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 500
        rows = measure(
            Project(folder), [*DESIGNS, "headless", *HARD_CASES], repeats, 2, ['ages = "key"', 'ages = "direct"']
        )
    summary = rows.group_by("setting", "case", "breakdown", maintain_order=True).agg(
        largest_bias=pl.col("bias").abs().max(),
        its_error=pl.col("bias_error").get(pl.col("bias").abs().arg_max()),
        least_ratio=pl.col("variance_ratio").min(),
        most_ratio=pl.col("variance_ratio").max(),
        least_coverage=pl.col("coverage").min(),
        mean_coverage=pl.col("coverage").mean(),
    )
    with pl.Config(tbl_formatting="MARKDOWN", float_precision=3, tbl_rows=-1, tbl_cols=-1, tbl_width_chars=150):
        print(summary.filter((pl.col("setting") == 'ages = "key"') | (pl.col("breakdown") == "age")))
