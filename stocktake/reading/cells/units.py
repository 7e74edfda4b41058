"""Units, as the ends of column names."""

import re
from dataclasses import dataclass

_KINDS = (
    {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "nmi": 1852.0},
    {"m2": 1.0, "ha": 1e4, "km2": 1e6, "nmi2": 1852.0**2},
    {"g": 1e-3, "kg": 1.0, "t": 1e3},
)
# Endings that are plainly units, though not ones that convert. "nm" may be nautical miles or their square.
_FOREIGN = "lb lbs oz mg tons mt ft feet in inches fm mi miles nm nm2 acres"
_WORDS = {
    "mm": "millimetres millimeters",
    "cm": "centimetres centimeters",
    "m": "metres meters",
    "km": "kilometres kilometers",
    "nmi": "nautical_miles milles_nautiques",
    "m2": "sqm sq_m",
    "ha": "hectares",
    "km2": "sqkm sq_km",
    "g": "gr grams grammes",
    "kg": "kgs kilos kilograms kilogrammes",
    "t": "tonnes",
}
_SYMBOLS = [*_FOREIGN.split(), *" ".join(_WORDS.values()).split(), *(symbol for kind in _KINDS for symbol in kind)]
UNIT_WORDS = frozenset(_SYMBOLS)
_ANY_UNIT = re.compile(rf"(_(per_)?({'|'.join(_SYMBOLS)}))?")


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
        """Return the column's name in every unit of its kind, each with the factor that converts to this one."""
        per, power = ("_per", -1) if self.is_inverse else ("", 1)
        return {
            f"{self.stem}{per}_{symbol}": (size / self._kind[self.symbol]) ** power
            for symbol, size in self._kind.items()
        }

    def loose_spellings(self) -> dict[str, float]:
        """Return the same as `spellings`, also with the unit spelt out or after "in" or "en"."""
        if self.is_inverse:
            return self.spellings()
        return {
            f"{self.stem}_{link}{word}": size / self._kind[self.symbol]
            for symbol, size in self._kind.items()
            for word in [symbol, *_WORDS.get(symbol, "").split()]
            for link in ("", "in_", "en_")
        }

    def is_misspelt_as(self, name: str) -> bool:
        """Say whether an unknown name is this column's, with no unit or with one that does not convert."""
        return name.startswith(self.stem) and bool(_ANY_UNIT.fullmatch(name.removeprefix(self.stem)))


def unit_of(column: str) -> Unit | None:
    stem, _, symbol = column.rpartition("_")
    if not stem or not any(symbol in kind for kind in _KINDS):
        return None
    return Unit(stem.removesuffix("_per"), stem.endswith("_per"), symbol)
