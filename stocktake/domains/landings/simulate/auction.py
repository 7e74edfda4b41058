"""Selling simulated fish at an auction, and sampling the sales by each design."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

_BOX_KG = 60.0
_DAYS_PER_QUARTER = 24
_LOT = ["date", "vessel", "category"]


@dataclass(frozen=True)
class Effort:
    days: int = 6  # Or trips; in each quarter, and in each category where the design samples by category.
    vessels: int = 3
    boxes: int = 2
    fish: int = 40
    aged_share: float = 0.3


def sell(
    fish: pl.DataFrame, year: int, quarters: int, vessels: int, limits_mm: list[float], random: np.random.Generator
) -> pl.DataFrame:
    """Give each fish (length_mm, age, weight_kg) a date, vessel, category and box.

    Days and vessels differ in how much they land, and in how large their fish are.
    """
    dates = [
        date(year, 1 + 3 * quarter, 1) + timedelta(days=day * 88 // _DAYS_PER_QUARTER)
        for quarter in range(quarters)
        for day in range(_DAYS_PER_QUARTER)
    ]

    def by_trip(day_sd: float, trip_sd: float) -> np.ndarray:
        return (random.normal(0, day_sd, (len(dates), 1)) + random.normal(0, trip_sd, (len(dates), vessels))).ravel()

    volume, tilt = by_trip(0.35, 0.25), by_trip(0.2, 0.15)
    lengths_mm = fish["length_mm"].to_numpy()
    size = np.round(3 * (lengths_mm - lengths_mm.mean()) / lengths_mm.std()).clip(-9, 9) / 3
    trip = np.zeros(fish.height, dtype=int)
    for value in np.unique(size):
        chances = np.exp(volume + tilt * value)
        trip[size == value] = random.choice(len(chances), (size == value).sum(), p=chances / chances.sum())
    sold = fish.with_columns(
        date=pl.Series(dates).gather(trip // vessels),
        vessel=pl.Series([f"V{number + 1}" for number in range(vessels)]).gather(trip % vessels),
        category=pl.Series(1 + len(limits_mm) - np.searchsorted(limits_mm, lengths_mm)),
    )[random.permutation(fish.height)]
    return pack(sold, by=pl.col("weight_kg"))


def pack(sold: pl.DataFrame, by: pl.Expr) -> pl.DataFrame:
    """Share each lot between boxes that hold about as much of something each: weight, as a rule."""
    boxes_in_lot = (pl.col("weight_kg").sum() / _BOX_KG).ceil()
    in_lot = ((by.cum_sum() - by / 2) / by.sum() * boxes_in_lot).floor().cast(pl.Int64).over(_LOT)
    return sold.with_columns(box=pl.format("{}-{}-{}", "vessel", "category", in_lot + 1))


def sales_of(sold: pl.DataFrame) -> pl.DataFrame:
    return sold.group_by(_LOT).agg(pl.col("weight_kg").sum().round(3), boxes=pl.col("box").n_unique()).sort(_LOT)


def sample(
    sold: pl.DataFrame, design: str, effort: Effort, repeats: int, random: np.random.Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the tables boxes and box_fish of independent samples, told apart by `repeat`."""
    every_box = sold.group_by(*_LOT, "box").agg(pl.col("weight_kg").sum(), fish_count=pl.len()).sort("date", "box")
    chosen = pl.DataFrame({"repeat": range(repeats)}).join(every_box, how="cross", maintain_order="left_right")
    chosen = chosen.with_columns(quarter=pl.col("date").dt.quarter())
    stages = {
        "boxes_by_category": [(["category"], ["date"], effort.days), ([], ["box"], effort.boxes + 1)],
        "weight_by_category": [
            (["category"], ["date"], effort.days),
            ([], ["vessel"], effort.vessels),
            ([], ["box"], effort.boxes),
        ],
        "weight_by_vessel": [
            ([], ["date"], effort.days),
            ([], ["vessel"], effort.vessels),
            (["category"], ["box"], effort.boxes),
        ],
        "weight_by_trip": [(["category"], ["date", "vessel"], 2 * effort.days), ([], ["box"], effort.boxes)],
    }[design]
    within = ["repeat", "quarter"]
    for strata, unit, count in stages:
        within += strata
        units = chosen.select(*within, *unit).unique(maintain_order=True)
        chosen = chosen.join(_draw(units, within, count, random), on=[*within, *unit], maintain_order="left")
        within += unit

    box = ["repeat", "date", "box"]
    measured = _draw(chosen.select(box).join(sold, on=box[1:], maintain_order="left_right"), box, effort.fish, random)
    measured = measured.with_columns(
        age=pl.when(pl.Series(random.random(measured.height) < effort.aged_share)).then("age")
    )
    boxes = chosen.join(
        measured.group_by(box).agg(measured_weight_kg=pl.col("weight_kg").sum()), on=box, maintain_order="left"
    ).with_columns(pl.col("weight_kg", "measured_weight_kg").round(3))
    unused = "measured_weight_kg" if design == "boxes_by_category" else "fish_count"
    return boxes.drop("quarter", unused), measured.select(*box, "length_mm", "age")


def _draw(units: pl.DataFrame, within: list[str], count: int, random: np.random.Generator) -> pl.DataFrame:
    return (
        units.with_columns(turn=random.random(units.height))
        .filter(pl.col("turn").rank().over(within) <= count)
        .drop("turn")
    )
