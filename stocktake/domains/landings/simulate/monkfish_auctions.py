"""The simulated monkfish landed and sampled at three ports, one for each design of the papers."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from stocktake.domains.landings.simulate import monkfish
from stocktake.domains.landings.simulate.auction import Effort, sales_of, sample, sell
from stocktake.stats.bootstrap import random_stream

SPECIES = "monkfish"
YEARS = (2023, 2024)
YEARLY_CATCH = 240_000
CATEGORY_LIMITS_MM = [450.0, 700.0]
# Each port's design, and whether it lands its fish headless.
_PORTS = {
    "Lorient": ("boxes_by_category", False),
    "Saint-Malo": ("weight_by_category", True),
    "Roscoff": ("weight_by_vessel", False),
}
_METIERS = {"Lorient": "trawl", "Saint-Malo": "trawl", "Roscoff": "nets"}


def write_demo(inbox: Path) -> None:
    for name, frame in simulate(years=YEARS, seed=1).items():
        frame.write_csv(inbox / f"{name}.csv")


def write_stock(inbox: Path) -> None:
    stock_parameters().write_csv(inbox / "stocks.csv")


def stock_parameters() -> pl.DataFrame:
    """Return the true parameters, with made-up standard errors."""
    growth = {"linf_mm": monkfish.LINF_MM, "linf_se_mm": 50, "k_per_year": monkfish.K_PER_YEAR, "k_se": 0.008}
    mortality = {"m_per_year": monkfish.M_PER_YEAR, "m_se": 0.02, "terminal_f": monkfish.FULL_F_PER_YEAR}
    classes = {"terminal_se": 0.05, "terminal_length_mm": monkfish.TERMINAL_LENGTH_MM, "class_width_mm": 50}
    weight = {"weight_a": monkfish.WEIGHT_A, "weight_b": monkfish.WEIGHT_B}
    return pl.DataFrame({"species": [SPECIES], **growth, "linf_k_correlation": -0.7, **mortality, **classes, **weight})


def simulate(years: Sequence[int], seed: int) -> dict[str, pl.DataFrame]:
    parts: dict[str, list[pl.DataFrame]] = {"sales": [], "boxes": [], "box_fish": []}
    for year in years:
        for port, (design, is_headless) in _PORTS.items():
            random = random_stream(seed, port, year)
            sold = sell(monkfish.catch(YEARLY_CATCH // len(_PORTS), random), year, 4, 5, CATEGORY_LIMITS_MM, random)
            boxes, fish = sample(sold, design, Effort(aged_share=0.0 if is_headless else 0.2), 1, random)
            if is_headless:
                fish = monkfish.behead(fish, random)
            else:
                fish = fish.with_columns(length_mm=pl.col("length_mm") // 10 * 10, length_type=pl.lit("total"))
            sales = sales_of(sold).with_columns(metier=pl.lit(_METIERS[port]))
            for table, frame in [("sales", sales), ("boxes", boxes), ("box_fish", fish)]:
                parts[table].append(frame.select(pl.lit(port).alias("port"), pl.exclude("repeat")))
    of_species = {table: pl.concat(frames, how="diagonal_relaxed") for table, frames in parts.items()} | {
        "specimens": monkfish.specimens(400, random_stream(seed, "specimens")),
        "landings_truths": pl.DataFrame({"year": list(years), "true_total": YEARLY_CATCH}),
    }
    auctions = pl.DataFrame({"port": list(_PORTS), "design": [design for design, _ in _PORTS.values()]})
    return {"auctions": auctions} | {
        table: frame.select(pl.lit(SPECIES).alias("species"), pl.all()) for table, frame in of_species.items()
    }
