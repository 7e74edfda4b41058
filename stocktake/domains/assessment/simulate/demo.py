"""A simulated pouting stock that goes from tows and boxes to advice. Its earlier years come as tables by age."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from stocktake.domains.assessment.simulate.stock import AGES, SEASON, History, Truth, reported
from stocktake.domains.landings.simulate.auction import Effort, sales_of, sample, sell
from stocktake.domains.survey.simulate import trawl_survey
from stocktake.stats.bootstrap import FloatArray, random_stream

SPECIES, SURVEY, PORT = "pouting", "SIMULATED-AUTUMN", "Le Guilvinec"
TRUTH = Truth(first_year=1999, year_count=25, recruits_memory=0.3, recruits_sd=0.45, f_step_sd=0.07, f_rise=0.5)
SAMPLED_YEARS = 4
_WEIGHT_A, _LENGTH_CV = 8e-6, 0.07
_MEAN_LENGTHS_MM = np.array([165.0, 250, 310, 350, 378, 398])
_FISH_SOLD = 15_000  # Each stands for as many of the true catch as it takes.
_GRADES_MM = [240.0, 320.0]
_TOWS = 10  # In each stratum.


def write_demo(inbox: Path) -> None:
    for name, frame in simulate(seed=1).items():
        frame.write_csv(inbox / f"{name}_{SPECIES}.csv")


def simulate(seed: int, sampled_years: int = SAMPLED_YEARS) -> dict[str, pl.DataFrame]:
    random = random_stream(seed, SPECIES)
    history, strata = History.of(TRUTH, random), trawl_survey.strata_of(SURVEY)
    early = reported(history, TRUTH, TRUTH.year_count - sampled_years, SURVEY, random, float(strata["area_km2"].sum()))
    parts = {name: [rows.select(pl.lit(SPECIES).alias("stock"), pl.all())] for name, rows in early.items()}
    for at in range(TRUTH.year_count - sampled_years, TRUTH.year_count):
        year = int(history.years[at])
        for name, rows in [*_towed(history.surveyed[at], year, seed), *_auctioned(history.caught[at], year, seed)]:
            parts.setdefault(name, []).append(rows)
    agreed = {"f_msy": 0.35, "b_lim_t": 7000, "b_trigger_t": 9800}
    return {name: pl.concat(frames) for name, frames in parts.items()} | {
        "survey_strata": strata,
        "auctions": pl.DataFrame({"port": [PORT], "design": "weight_by_category"}),
        "stocks": pl.DataFrame({"species": [SPECIES], **agreed, "weight_a": _WEIGHT_A, "weight_b": 3.0}),
    }


def _towed(numbers: FloatArray, year: int, seed: int) -> Iterator[tuple[str, pl.DataFrame]]:
    spread = trawl_survey.Stock.of(year, seed)
    stock = replace(spread, per_km2=spread.per_km2 * numbers / spread.numbers)
    tables = trawl_survey.survey_of(stock, _TOWS, random_stream(seed, SURVEY, year))
    tables["survey_tows"] = tables["survey_tows"].with_columns(
        date=date(year, 1, 1) + timedelta(days=int(365 * SEASON))
    )
    tables["survey_truths"] = pl.DataFrame({"measure": ["abundance"], "true_total": numbers.sum()})
    for name, rows in tables.items():
        keys = {"survey": SURVEY, "year": year} | ({} if name == "survey_tows" else {"species": SPECIES})
        yield name, rows.select(*(pl.lit(value).alias(key) for key, value in keys.items()), pl.all())


def _auctioned(caught: FloatArray, year: int, seed: int) -> Iterator[tuple[str, pl.DataFrame]]:
    random = random_stream(seed, PORT, year)
    ages = np.repeat(AGES, np.round(_FISH_SOLD * caught / caught.sum()).astype(int))
    lengths_mm = _MEAN_LENGTHS_MM[ages - 1] * random.normal(1, _LENGTH_CV, len(ages))
    fish = pl.DataFrame({"length_mm": lengths_mm, "age": ages, "weight_kg": _WEIGHT_A * lengths_mm**3 / 1000})
    sold = sell(fish, year, 4, 2, _GRADES_MM, random)
    boxes, measured = sample(sold, "weight_by_category", Effort(days=3, vessels=2, fish=20), 1, random)
    scale = caught.sum() / len(ages)
    tables = {
        "sales": sales_of(sold).drop("boxes").with_columns((pl.col("weight_kg") * scale).round(1)),
        "boxes": boxes.drop("repeat"),
        "box_fish": measured.drop("repeat").with_columns(pl.col("length_mm") // 10 * 10),
    }
    for name, rows in tables.items():
        yield name, rows.select(pl.lit(PORT).alias("port"), pl.lit(SPECIES).alias("species"), pl.all())
    yield "landings_truths", pl.DataFrame({"species": [SPECIES], "year": year, "true_total": caught.sum()})
