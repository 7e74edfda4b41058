"""The options of a stock's model.cfg. Where it has none, the defaults are those of SAM."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.domains.assessment.method.stock import NO_KEY, Correlation, IntArray, Recruitment

CORRELATIONS: tuple[Correlation, ...] = ("independent", "equal", "by_distance")  # In the order of SAM's codes.
RECRUITMENTS: tuple[Recruitment, ...] = ("random_walk", "ricker", "beverton_holt")


class Options:
    def __init__(self, rows: pl.DataFrame) -> None:
        self._numbers: dict[tuple[str, str | None, int | None], list[int]] = {}
        for option, survey, year, text in rows.select("option", "survey", "year", "numbers").rows():
            try:
                self._numbers[option, survey, year] = [int(word) for word in (text or "?").split()]
            except ValueError:
                raise NotEstimableError(f"its option {option} is not a list of whole numbers. Correct it.") from None
        self._next_keys: dict[str, int] = {}
        self.has_defaults = False  # Whether some keys were made up.

    def numbers(self, option: str, count: int, survey: str | None = None, year: int | None = None) -> list[int] | None:
        numbers = self._numbers.get((option, survey, year))
        if numbers is not None and len(numbers) != count:
            raise NotEstimableError(f"its option {option} has {len(numbers)} numbers, and needs {count}. Correct it.")
        return numbers

    def number(self, option: str, survey: str | None = None) -> int | None:
        numbers = self.numbers(option, 1, survey)
        return None if numbers is None else numbers[0]

    def code(self, option: str, count: int, default: int) -> int:
        code = self.number(option)
        if code is not None and not 0 <= code < count:
            raise NotEstimableError(f"{option} {code} is not implemented. Give a code from 0 to {count - 1}.")
        return default if code is None else code

    def given_keys(
        self, option: str, ages: IntArray, survey: str | None = None, year: int | None = None
    ) -> IntArray | None:
        if (option, survey, year) not in self._numbers:
            return None
        first, last = self.number("minAge"), self.number("maxAge")
        if first is None or last is None or ages[0] < first or ages[-1] > last:
            raise NotEstimableError(
                f"its option {option} has no keys for all the ages from {ages[0]} to {ages[-1]}. "
                "Make minAge and maxAge in model.cfg agree with ages under [assessment]."
            )
        return np.array(self.numbers(option, last - first + 1, survey, year))[ages - first]

    def keys(self, option: str, ages: IntArray, default: Sequence[int], survey: str | None = None) -> IntArray:
        """Return the keys of these ages. Default keys count from 0, and are moved past all that are in use."""
        if (given := self.given_keys(option, ages, survey)) is not None:
            return given
        self.has_defaults = True
        used = [max(numbers) for (name, _, _), numbers in self._numbers.items() if name == option]
        first = self._next_keys.get(option, max(used, default=NO_KEY) + 1)
        self._next_keys[option] = first + max(default) + 1
        return np.where(np.array(default) == NO_KEY, NO_KEY, first + np.array(default))


def last_two_shared(count: int) -> list[int]:
    return [min(at, max(count - 2, 0)) for at in range(count)]
