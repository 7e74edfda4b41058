"""What is known of the way that a file spells its values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Style:
    decimal: str | None = None  # --decimal: point or comma.
    dates: str | None = None  # --dates: dmy, mdy or ymd.
    missing: tuple[str, ...] = ()  # --missing.
    separator: str | None = None  # Between the cells of delimited text.
    is_typed: bool = False  # Numbers and dates were stored as such, and the reader wrote them in our spelling.
