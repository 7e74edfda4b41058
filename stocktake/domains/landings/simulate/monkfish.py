"""A simulated monkfish stock in a steady state, whose mortality and numbers at length are known.

L∞ and the terminal length are those that Fifas and Mtimet give for the Western Channel. The rest is made up.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import expit

from stocktake.stats.bootstrap import FloatArray

LINF_MM = 1400.0
K_PER_YEAR = 0.11
M_PER_YEAR = 0.15
FULL_F_PER_YEAR = 0.3
TERMINAL_LENGTH_MM = 1050.0
WEIGHT_A, WEIGHT_B = 2e-5, 2.95
_STEP_MM = 0.5
_SMALLEST_MM = 200.0


@dataclass(frozen=True)
class Stock:
    """A simulated stock that recruits all year and follows its growth curve exactly, in steps of half a millimetre."""

    lengths_mm: FloatArray  # Lower bounds.
    entering: FloatArray  # Per year.
    standing: FloatArray
    caught: FloatArray  # Per year.


def steady_stock(yearly_catch: float) -> Stock:
    lengths_mm = np.arange(_SMALLEST_MM, LINF_MM - 2 * _STEP_MM, _STEP_MM)
    years_in_step = np.log((LINF_MM - lengths_mm) / (LINF_MM - lengths_mm - _STEP_MM)) / K_PER_YEAR
    f_per_year = FULL_F_PER_YEAR * expit((lengths_mm - 380) / 45)
    z_per_year = f_per_year + M_PER_YEAR
    survivors = np.exp(-np.cumsum(np.append(0, z_per_year * years_in_step)))
    standing = -np.diff(survivors) / z_per_year
    scale = yearly_catch / (f_per_year @ standing)
    return Stock(lengths_mm, scale * survivors[:-1], scale * standing, scale * f_per_year * standing)


def catch(count: int, random: np.random.Generator) -> pl.DataFrame:
    """Simulate fish caught from the stock. Their ages are scattered about the curve's, as readings are."""
    stock = steady_stock(1.0)
    lengths_mm = random.choice(stock.lengths_mm, count, p=stock.caught) + random.random(count) * _STEP_MM
    ages = -np.log(1 - lengths_mm / LINF_MM) / K_PER_YEAR * random.lognormal(0, 0.12, count)
    weights_kg = WEIGHT_A * lengths_mm**WEIGHT_B / 1000 * random.lognormal(-0.005, 0.1, count)
    return pl.DataFrame({"length_mm": lengths_mm, "age": ages.astype(int).clip(1, 12), "weight_kg": weights_kg})


def headless_lengths(total_mm: FloatArray, random: np.random.Generator) -> dict[str, FloatArray]:
    """Return the lengths that these fish have without their heads, to the nearest 5 mm."""
    dorsal_mm = 0.42 * total_mm**1.01 * random.lognormal(0, 0.025, len(total_mm))
    ventral_mm = 0.75 * dorsal_mm**0.99 * random.lognormal(0, 0.025, len(total_mm))
    return {"dorsal_length_mm": 5 * np.round(dorsal_mm / 5), "ventral_length_mm": 5 * np.round(ventral_mm / 5)}


def behead(box_fish: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    """Measure the fish along the back, and those of one vessel along the belly."""
    lengths = headless_lengths(box_fish["length_mm"].to_numpy(), random)
    is_ventral = box_fish["box"].str.starts_with("V1-").to_numpy()
    return box_fish.with_columns(
        length_mm=np.where(is_ventral, lengths["ventral_length_mm"], lengths["dorsal_length_mm"]),
        length_type=np.where(is_ventral, "ventral", "dorsal"),
    )


def specimens(count: int, random: np.random.Generator) -> pl.DataFrame:
    total_mm = catch(count, random)["length_mm"].to_numpy()
    return pl.DataFrame({"length_mm": total_mm.round(), **headless_lengths(total_mm, random)})
