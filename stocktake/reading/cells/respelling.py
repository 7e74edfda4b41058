"""The slow path of reading values: each distinct text is put into our spelling, where that is certain."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.cells.dates import plain_dates
from stocktake.reading.cells.field import Field
from stocktake.reading.cells.numbers import POINT_OR_THOUSANDS, NumberColumn, plain_numbers, plain_position
from stocktake.reading.cells.style import Style

# A dash, "nil" and "?" are not among them, since they can mean zero or doubt.
MISSING_WORDS = [
    *["na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "\\n", "none", "."],
    *["nd", "n.d.", "n/d", "missing", "unknown", "inconnu"],
]
MISSING_CODES = [-9.0, -99.0, -999.0, -9999.0, -99999.0, -99.9, -999.9]


@dataclass
class Respelling:
    """The texts of one column that are rewritten in our own spelling, and those that cannot be."""

    plain: dict[str, str | None] = field(default_factory=dict)  # None for a text that means unknown.
    complaints: dict[str, str] = field(default_factory=dict)
    how: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)  # Numbers such as -9 that are taken to mean unknown.
    doubtful: list[str] = field(default_factory=list)  # Numbers whose point may separate thousands.

    @property
    def unknown(self) -> list[str]:
        return sorted(text for text, plain in self.plain.items() if plain is None)


def respellings(cells: pl.LazyFrame, fields: Mapping[str, Field], style: Style) -> dict[str, Respelling]:
    wanted = {name: field for name, field in fields.items() if field.type != "text" and not field.is_computed}
    distinct = cells.select(field.text.drop_nulls().unique().implode().alias(name) for name, field in wanted.items())
    found = {name: Respelling() for name in fields}
    texts = {}
    for column in distinct.collect(engine="streaming") if wanted else []:
        own = column[0].sort()
        is_unknown = own.str.to_lowercase().is_in(MISSING_WORDS) | own.is_in(list(style.missing))
        found[column.name].plain = dict.fromkeys(own.filter(is_unknown))
        texts[column.name] = own.filter(~is_unknown)
    # NA can be a name. Where it stands for unknown numbers it does so for optional text too, as R writes it.
    words = style.missing or {word for own in found.values() for word in own.unknown}
    numbers = {
        name: NumberColumn.of(texts[name], style)
        for name, field in wanted.items()
        if field.type in ("number", "integer")
    }
    for name, column_field in fields.items():
        own_spelling = found[name]
        if column_field.is_computed:
            continue
        if column_field.type == "text" and (style.missing or not column_field.is_required):
            held = cells.select(column_field.text.alias("text")).filter(pl.col("text").is_in(list(words))).unique()
            own_spelling.plain = dict.fromkeys(held.collect(engine="streaming")["text"]) if words else {}
        elif column_field.type in ("date", "time"):
            dates, own_spelling.complaints, own_spelling.how = plain_dates(
                texts[name], column_field.type == "time", style
            )
            own_spelling.plain |= {text: plain for text, plain in dates.items() if plain != text}
        elif name in numbers:
            _respell_numbers(own_spelling, column_field, texts[name], numbers, name, style)
    return found


def _respell_numbers(
    found: Respelling, column: Field, texts: pl.Series, numbers: Mapping[str, NumberColumn], name: str, style: Style
) -> None:
    plain, complaints = plain_numbers(numbers[name], numbers.values(), style)
    if column.axis:
        # No position is in the thousands, so 48,123 is not in doubt.
        positions = {text: plain_position(text, column.axis) for text in numbers[name].readings}
        plain |= {
            text: text.replace(",", ".") for text, both in numbers[name].readings.items() if _is_short(text, both)
        }
        plain = {text: degrees for text, degrees in positions.items() if degrees} | plain
        complaints = _east_or_west(positions)
    changed = {text: spelt for text, spelt in plain.items() if spelt != text}
    found.complaints = complaints
    found.plain |= changed
    values = texts.replace(changed).cast(pl.Float64, strict=False)
    too_low = values < column.lowest
    # Among other impossible values a code is one more fault, or the column is one of depths below zero.
    if column.lowest > -math.inf and values.filter(too_low).is_in([*MISSING_CODES, *column.own_codes]).all():
        found.codes = texts.filter(too_low).to_list()
        found.plain |= dict.fromkeys(found.codes)
    if example := max(changed, key=len, default=None):
        found.how = [f"{quoted(example)} as {changed[example]}"]
    # Semicolons go with decimal commas, so a point before three digits may separate thousands.
    if style.separator == ";" and not (style.decimal or column.axis or any(own.marks for own in numbers.values())):
        found.doubtful = [text for text in plain if re.match(POINT_OR_THOUSANDS, text)]
        remedy = "if it separates thousands, give --decimal comma"
        found.how += [f"{quoted(text)} with a decimal point ({remedy})" for text in found.doubtful[:1]]


def _east_or_west(positions: Mapping[str, str | None]) -> dict[str, str]:
    """Settle what O means in longitudes. It is ouest in French, but beside W it is the German Ost."""
    read = [text for text, degrees in positions.items() if degrees]
    if not any("W" in text.upper() for text in read):
        return {}
    return {
        text: f"{quoted(text)} can be east or west, since its column also has W. Write E or W."
        for text in read
        if "O" in text.upper()
    }


def _is_short(text: str, readings: Mapping[str, str]) -> bool:
    return bool(readings) and text.lstrip("+-").replace(",", "", 1).replace(".", "", 1).isdigit()


def respelling_notes(fields: Mapping[str, Field], found: Mapping[str, Respelling]) -> list[str]:
    how = [f"{fields[name].label} {' and '.join(own.how)}" for name, own in found.items() if own.how]
    unknown = [
        f"{listed([quoted(text) for text in own.unknown])} in {fields[name].label}"
        for name, own in found.items()
        if own.unknown
    ]
    return [f"{what}: {', '.join(items)}" for what, items in [("read", how), ("taken as unknown", unknown)] if items]
