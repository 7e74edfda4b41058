"""Units, as the ends of column names."""

import re
from dataclasses import dataclass

_KINDS = (
    {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "nmi": 1852.0},
    {"m2": 1.0, "ha": 1e4, "km2": 1e6, "nmi2": 1852.0**2},
    {"g": 1e-3, "kg": 1.0, "t": 1e3},
)
# Endings that are plainly units, though not ones that convert. "nm" may be nautical miles or their square.
_FOREIGN = "lb lbs oz mg gr grams kgs tons tonnes mt ft feet in inches fm mi miles nm nm2 sqkm acres meters metres"


@dataclass(frozen=True)
class Unit:
    """A column's name, split as in slope_per_mm."""

    stem: str
    is_inverse: bool
    symbol: str

    @property
    def _kind(self) -> dict[str, float]:
        return next(kind for kind in _KINDS if self.symbol in kind)

    def spellings(self) -> dict[str, float]:
        """The column's name in every unit of its kind, each with the factor that converts to this one."""
        per, power = ("_per", -1) if self.is_inverse else ("", 1)
        return {
            f"{self.stem}{per}_{symbol}": (size / self._kind[self.symbol]) ** power
            for symbol, size in self._kind.items()
        }

    def is_misspelt_as(self, name: str) -> bool:
        """Whether a name that is none of the spellings is this column, with no unit or one that does not convert."""
        symbols = [*_FOREIGN.split(), *(symbol for kind in _KINDS for symbol in kind)]
        return bool(re.fullmatch(rf"{self.stem}(_(per_)?({'|'.join(symbols)}))?", name))


def unit_of(column: str) -> Unit | None:
    stem, _, symbol = column.rpartition("_")
    if not stem or not any(symbol in kind for kind in _KINDS):
        return None
    return Unit(stem.removesuffix("_per"), stem.endswith("_per"), symbol)
