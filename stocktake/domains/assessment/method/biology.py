"""The weights, maturity and natural mortality of every year and age, from the first source that has each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from stocktake.domains.assessment.method.observations import grid
from stocktake.domains.assessment.method.stock import Biology, BoolArray, IntArray
from stocktake.stats.bootstrap import FloatArray


@dataclass
class BiologyBuilder:
    """`years` run on to the end of the forecast. Only gaps in the first `model_years` of them are flagged."""

    given: pl.DataFrame  # The rows of biology_at_age.
    surveyed: pl.DataFrame
    catches: pl.DataFrame
    parameters: Mapping[str, Any]  # The row of assessment.stocks.
    years: IntArray
    ages: IntArray
    model_years: int
    has_plus_group: bool
    average_years: int

    def __post_init__(self) -> None:
        self.flags: set[str] = set()
        oldest = max(self.ages[-1], self.catches["age"].to_numpy().max()) if self.has_plus_group else self.ages[-1]
        self._all_ages = np.arange(self.ages[0], oldest + 1)
        self._caught = np.nan_to_num(grid(self.catches, "value", self.years, self._all_ages))

    def built(self) -> Biology:
        in_model = np.broadcast_to((np.arange(len(self.years)) < self.model_years)[:, None], self._shape)
        is_caught = (
            np.column_stack([self._caught[:, : len(self.ages) - 1], self._caught[:, len(self.ages) - 1 :].sum(axis=1)])
            > 0
        )
        catch_g = self._filled(self._at_ages(self._of(self.catches, "weight_g")), is_caught)
        shares = self._of(self.catches, "landed_share")
        if np.isnan(shares).all():
            self.flags.add("landed_share_unknown")
        landed_share = np.nan_to_num(self._filled(self._at_ages(shares), is_caught & ~np.isnan(shares).all()), nan=1)
        landed_g = _first_known(self._given("landed_weight_g"), self._of(self.catches, "landed_weight_g"))
        landed_g = self._at_ages(landed_g, np.nan_to_num(shares, nan=1))
        landed_g = _first_known(landed_g, np.where(is_caught & (landed_share == 1), catch_g, np.nan))
        is_needed = is_caught & (landed_share > 0) & (landed_share < 1)

        m_per_year = _first_known(self._at_ages(self._given("m_per_year")), self.parameters["m_per_year"])
        maturity_age = self.parameters["maturity_age"]
        mature = self._filled(self._given_or_surveyed("mature_share", in_model), in_model)
        mature = _first_known(mature, None if maturity_age is None else (self.ages >= maturity_age) * 1.0)
        has_spawners = in_model & (mature != 0)
        weight_g = self._filled(self._given_or_surveyed("weight_g", has_spawners), has_spawners, catch_g)
        before_spawning = [
            np.nan_to_num(self._filled(self._at_ages(self._given(name)), in_model))
            for name in ("f_before_spawning", "m_before_spawning")
        ]
        return Biology(
            m_per_year=self._filled(m_per_year, in_model),
            weight_g=weight_g,
            mature_share=mature,
            f_before_spawning=before_spawning[0],
            m_before_spawning=before_spawning[1],
            catch_weight_g=_first_known(catch_g, self._filled(catch_g, is_caught, weight_g)),
            landed_share=landed_share,
            landed_weight_g=self._filled(landed_g, is_needed, _first_known(catch_g, weight_g)),
        )

    def terminal_f(self) -> FloatArray:
        return self._given("terminal_f")[: self.model_years, : len(self.ages)]

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.years), len(self.ages)

    def _of(self, rows: pl.DataFrame, column: str) -> FloatArray:
        return grid(rows, column, self.years, self._all_ages)

    def _given(self, column: str) -> FloatArray:
        for_all = self.given.filter(pl.col("year").is_null()).with_columns(year=self.years[0])
        return _first_known(self._of(self.given, column), self._of(for_all, column)[0])

    def _given_or_surveyed(self, column: str, is_needed: BoolArray) -> FloatArray:
        given, surveyed = self._at_ages(self._given(column)), self._at_ages(self._of(self.surveyed, column))
        if (is_needed & np.isnan(given) & ~np.isnan(surveyed)).any():
            self.flags.add("biology_from_survey")
        return _first_known(given, surveyed)

    def _at_ages(self, values: FloatArray, shares: FloatArray | float = 1.0) -> FloatArray:
        """Keep the ages of the model. The plus group has the mean of its ages, weighted by their catch."""
        last = len(self.ages) - 1
        weights = np.where(np.isnan(values), 0, self._caught * shares)[:, last:]
        totals, kept = weights.sum(axis=1), values[:, : last + 1].copy()
        if weights.shape[1] > 1:
            kept[totals > 0, last] = np.nansum(weights * values[:, last:], axis=1)[totals > 0] / totals[totals > 0]
            kept[totals == 0, last] = np.where(totals.any(), np.nan, kept[totals == 0, last])
        return kept

    def _filled(self, values: FloatArray, is_needed: BoolArray, otherwise: FloatArray | None = None) -> FloatArray:
        """Fill each age's gaps: by a line between two years, and beyond the ends by the mean of the nearest years."""
        filled, years = values.copy(), np.arange(len(values))
        for age in np.flatnonzero(~np.isnan(values).all(axis=0)):
            known = np.flatnonzero(~np.isnan(values[:, age]))
            own = values[known, age]
            filled[:, age] = np.interp(
                years, known, own, own[: self.average_years].mean(), own[-self.average_years :].mean()
            )
        filled = _first_known(filled, otherwise)
        if (is_needed & np.isnan(values) & ~np.isnan(filled)).any():
            self.flags.add("filled_biology")
        return filled


def _first_known(values: FloatArray, others: FloatArray | float | None) -> FloatArray:
    return values if others is None else np.where(np.isnan(values), others, values)
