"""From cells to ages: a cell keeps the age that was read, and takes the key's where it has none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.domains.landings.method.key import QUARTERS, Key
from stocktake.domains.landings.method.lengths import Spread
from stocktake.domains.landings.method.raised import SharedError, Sums
from stocktake.stats.age_keys import THIN_SHARE
from stocktake.stats.bootstrap import FloatArray

# The far tails of headless fish reach lengths that no key holds. A share this small is not worth a flag.
NEGLIGIBLE_SHARE = 1e-5


def by_quarter(cells: pl.DataFrame, lengths: Spread, numbers: FloatArray) -> FloatArray:
    """Return the numbers in each quarter and length class."""
    in_quarter = cells["quarter"].to_numpy() == np.arange(1, QUARTERS + 1)[:, None]
    result: FloatArray = (in_quarter * numbers) @ lengths.shares
    return result


@dataclass(frozen=True)
class Ageing:
    cells: pl.DataFrame
    lengths: Spread
    key: Key
    is_direct: bool

    @property
    def breakdown(self) -> str:
        """Return the name of the breakdown that its cells belong to."""
        return "age" if self.is_direct else "length"

    def numbers(self) -> Sums:
        return self.sums(np.ones(self.key.shares.shape[1:]))

    def means(self, values: FloatArray, numbers: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the mean at each age of a value that each length class has, such as its weight.

        With it come the weights, as classes × ages, whose `sums` have the variance of the means to first order.
        """
        table = self.at_length_and_age(numbers)
        at_age = np.where(table.any(axis=0), table.sum(axis=0), 1)
        means = values @ table / at_age
        return means, (values[:, None] - means) / at_age

    def at_length_and_age(self, numbers: FloatArray) -> FloatArray:
        """Return the numbers as length classes × ages."""
        by_key = np.einsum("ql,qla->la", self.keyed(numbers), self.key.shares)
        table: FloatArray = by_key + self.lengths.shares.T @ (self._is_of_age * (numbers * ~self._is_unaged)[:, None])
        return table

    def flags(self, numbers: FloatArray) -> list[str]:
        keyed = self.keyed(numbers)
        shares = {
            "ages_from_key": keyed.sum() * self.is_direct,
            "filled_key": keyed[self.key.aged == 0].sum(),
            "borrowed_key": keyed[self.key.aged.sum(axis=1) == 0].sum(),
        }
        flags = [flag for flag, number in shares.items() if number > NEGLIGIBLE_SHARE * numbers.sum()]
        return flags + ["thin_key"] * bool(shares["filled_key"] > THIN_SHARE * numbers.sum())

    def sums(self, weights: FloatArray) -> Sums:
        """Return for each age the sum over fish of a weight that depends on their length class and age."""
        quarters = self.cells["quarter"].to_numpy() - 1

        def project(shares: FloatArray) -> FloatArray:
            loadings: FloatArray = self._is_of_age * (shares @ weights)
            for quarter in range(QUARTERS):
                rows = self._is_unaged & (quarters == quarter)
                loadings[rows] = shares[rows] @ (self.key.shares[quarter] * weights)
            return loadings.T

        sums = self.lengths.sums(project)
        if not self._is_unaged.any():
            return sums
        error = SharedError(
            lambda numbers: self.key.covariance(self.keyed(numbers), weights), self.key.degrees_of_freedom
        )
        return Sums(sums.loadings, {"key": error, **sums.shared_errors})

    def keyed(self, numbers: FloatArray) -> FloatArray:
        """Return the numbers that take their ages from the key, in each quarter and length class."""
        return by_quarter(self.cells, self.lengths, numbers * self._is_unaged)

    @cached_property
    def _is_of_age(self) -> np.ndarray:
        """Say which ages of the key belong to each published age. A plus group takes all the older ones."""
        read = self.cells["age"].fill_null(0).to_numpy()
        matches: np.ndarray = np.minimum(read, self.key.ages[-1])[:, None] == self.key.ages
        return matches

    @cached_property
    def _is_unaged(self) -> np.ndarray:
        return self.cells["age"].is_null().to_numpy()
