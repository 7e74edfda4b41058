"""How counts, places and figures are written in messages, summaries and the report."""

import difflib
import math
from collections.abc import Callable, Iterable, Sequence

# Takes a line on the progress of long work.
Say = Callable[[str], None]


def counted(number: int, singular: str, plural: str | None = None) -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def listed(items: Sequence[str], limit: int = 8, separator: str = ", ") -> str:
    shown = separator.join(items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def place(file: str, sheet: str | None = None, row_number: int | None = None, column: str | None = None) -> str:
    parts = [file, sheet and f'sheet "{sheet}"', row_number and f"row {row_number}", column]
    return ", ".join(str(part) for part in parts if part)


def quoted(value: object, limit: int = 60) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= limit else f'"{text[:limit]}…"'


def closest(name: str, known: Iterable[str], likeness: float = 0.7) -> str | None:
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=likeness)), None)


def figure(value: float | None, digits: int = 4) -> str:
    """Write a number with so many significant digits and no exponent. NULL gives an empty text."""
    if value is None:
        return ""
    if value == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def percent(fraction: float | None) -> str:
    """Write a fraction as a percentage. Only zero gives 0%, so that no estimate seems exact when it is not."""
    return "" if fraction is None else "<1%" if 0 < fraction <= 0.005 else f"{fraction:.0%}"
