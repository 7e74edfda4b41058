"""One column to be read, and the fast path from text in our own spelling to its values."""

import math
from dataclasses import dataclass

import polars as pl

from stocktake.contract.tables import ColumnType
from stocktake.reading.cells.sheet import ERROR_CELL

_TRUTHS = {
    **dict.fromkeys(["true", "t", "yes", "y", "1", "1.0", "vrai", "oui", "o"], True),
    **dict.fromkeys(["false", "f", "no", "n", "0", "0.0", "faux", "non"], False),
}


@dataclass(frozen=True)
class Field:
    label: str  # As the user wrote it.
    type: ColumnType
    text: pl.Expr
    factor: float = 1.0  # To our unit.
    is_required: bool = False
    is_key: bool = False  # It may not be empty.
    lowest: float = -math.inf  # Below this, -9 and the like mean unknown.
    own_codes: tuple[float, ...] = ()  # Further numbers that mean unknown in this column alone.
    axis: str | None = None  # lat or lon, for a position.
    is_computed: bool = False  # A source's expression gave it as a number, so the file's spelling does not apply.

    @property
    def value(self) -> pl.Expr:
        """Convert the text to the column's type. It is NULL if it is empty, or is not of that type."""
        text = self.text
        number = text.cast(pl.Float64, strict=False)
        match self.type:
            case "text":
                # Some systems write ô as two characters, and it must still be the same key.
                return pl.when(text != ERROR_CELL).then(text.str.normalize("NFC"))
            case "number":
                # Rounding makes 10.2 cm the very same class as 102 mm. Adding 0 turns -0 into 0.
                converted = (number if self.factor == 1 else (number * self.factor).round_sig_figs(14)) + 0.0
                return pl.when(converted.is_finite()).then(converted)
            case "integer":
                return pl.when(number == number.floor()).then(number.cast(pl.Int32, strict=False))
            case "date":
                day = text.str.extract(r"^(\d{4}[-/]\d\d?[-/]\d\d?)(?:[ T]\d\d?:\d\d.*)?$").str.replace_all("/", "-")
                return day.str.to_date("%Y-%m-%d", strict=False)
            case "time":
                return _utc_time(text)
            case "boolean":
                return text.str.to_lowercase().replace_strict(_TRUTHS, default=None, return_dtype=pl.Boolean)

    @property
    def is_faulty(self) -> pl.Expr:
        return self.value.is_null() & (self.text.is_not_null() | self.is_key)


def split_plus_age(text: pl.Expr) -> tuple[pl.Expr, pl.Expr]:
    """Return an age such as 8+ or >=8 as its number alone, and whether it is such a plus group."""
    is_plus = text.str.contains(r"(?i)^(\d+ ?(\+|plus)|(>=|≥) ?\d+)$")
    return pl.when(is_plus).then(text.str.extract(r"(\d+)")).otherwise(text), is_plus.fill_null(False)


def trimmed(cell: pl.Expr) -> pl.Expr:
    text = cell.str.strip_chars()
    return pl.when(text != "").then(text)


def _utc_time(text: pl.Expr) -> pl.Expr:
    """Read a time, and convert it to UTC. A time with no offset is already in UTC."""
    parts = text.str.extract_groups(
        r"^(\d{4}-\d\d-\d\d)[ T](\d\d?:\d\d)(:\d\d(?:\.\d+)?)? ?(?:Z|UTC|([+-]\d\d:?\d\d))?$"
    )
    day, minute, second, offset = (parts.struct[index] for index in range(4))
    whole = day + " " + minute + second.fill_null(":00") + offset.fill_null("+00:00")
    return whole.str.to_datetime("%Y-%m-%d %H:%M:%S%.f%z", time_unit="us", strict=False).dt.replace_time_zone(None)
