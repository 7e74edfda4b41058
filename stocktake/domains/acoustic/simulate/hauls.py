"""Simulated fish behind a field of echoes, whose ages and lengths differ from place to place, and hauls of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.domains.acoustic.simulate.field import gaussian_field
from stocktake.stats.bootstrap import FloatArray

AGES = np.arange(1, 6)
TARGET_STRENGTH = {"slope": 20, "intercept_db": -72.6}
CLASS_WIDTH_MM = 5
_LENGTHS_MM = 225 * (1 - np.exp(-0.45 * (AGES + 1.0)))
_LOG_LENGTH_SD = 0.05
_WEIGHT_A = 8e-6
_LOG_WEIGHT_SD = 0.1
_MEASURED, _AGED_IN_A_CLASS = 100, 2


@dataclass(frozen=True)
class Shoals:
    """The fish of each cell. Arrays have the shape of the field, with a last axis of ages where they differ by age."""

    nasc: FloatArray  # In cells of 1 nmi².
    age_shares: FloatArray
    median_mm: FloatArray

    @classmethod
    def behind(cls, nasc: FloatArray, random: np.random.Generator, age_spread: float, range_nmi: float = 6) -> "Shoals":
        """Simulate the fish. `age_spread` is how much the log of the ratio of one age to the next varies by place."""
        oldness, growth = (gaussian_field(random, (nasc.shape[0], nasc.shape[1]), range_nmi) for _ in range(2))
        shares = np.exp((age_spread * oldness[..., None] - 0.5) * AGES)
        return cls(nasc, shares / shares.sum(axis=-1, keepdims=True), np.exp(0.02 * growth)[..., None] * _LENGTHS_MM)

    @cached_property
    def numbers(self) -> FloatArray:
        """Return the fish of each cell and age. With a slope of 20, a fish's cross-section goes with its length²."""
        cross_sections = 4 * np.pi * 10 ** (TARGET_STRENGTH["intercept_db"] / 10) * self._mean_power(2) / 100
        return np.asarray((self.nasc / (self.age_shares * cross_sections).sum(axis=-1))[..., None] * self.age_shares)

    @property
    def biomass_t(self) -> float:
        return float((self.numbers * _WEIGHT_A * self._mean_power(3)).sum() / 1e6)

    def hauls(self, cells: Sequence[tuple[int, int]], random: np.random.Generator) -> dict[str, pl.DataFrame]:
        """Return survey_lengths and specimens, without their survey, year and species. Hauls are numbered from 1."""
        caught = []
        for tow, cell in enumerate(cells, start=1):
            ages = random.choice(len(AGES), _MEASURED, p=self.age_shares[cell])
            lengths_mm = self.median_mm[cell][ages] * np.exp(random.normal(0, _LOG_LENGTH_SD, _MEASURED))
            condition = np.exp(random.normal(-(_LOG_WEIGHT_SD**2) / 2, _LOG_WEIGHT_SD, _MEASURED))
            fish = {"length_mm": lengths_mm // CLASS_WIDTH_MM * CLASS_WIDTH_MM, "age": AGES[ages]}
            fish["weight_g"] = (_WEIGHT_A * lengths_mm**3 * condition).round(1)
            caught.append(pl.DataFrame({"tow": tow, **fish, "raising_factor": round(random.lognormal(3, 0.7) + 1)}))
        measured = pl.concat(caught).with_columns(class_width_mm=CLASS_WIDTH_MM)
        classes = ["tow", "length_mm", "class_width_mm"]
        return {
            "survey_lengths": measured.group_by(*classes, "raising_factor").len("count").sort(classes),
            "specimens": measured.filter(pl.int_range(pl.len()).over(classes) < _AGED_IN_A_CLASS)
            .drop("raising_factor")
            .sort(classes, maintain_order=True),
        }

    def _mean_power(self, power: int) -> FloatArray:
        return np.asarray(self.median_mm**power * np.exp((power * _LOG_LENGTH_SD) ** 2 / 2))


def aimed(appeal: FloatArray, count: int, random: np.random.Generator) -> list[int]:
    """Choose places on the track for hauls, each with a chance that goes with its appeal."""
    return sorted(random.choice(len(appeal), count, p=appeal / appeal.sum()).tolist())
