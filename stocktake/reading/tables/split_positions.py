"""Positions whose minutes, seconds or hemisphere have columns of their own."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.reading.cells.field import trimmed
from stocktake.reading.cells.names import spellings
from stocktake.reading.cells.sheet import Sheet

_STEMS = {"lat": "lat(itude)?", "lon": "lon(g|gitude)?"}
_SIDE_NAMES = {"lat": "n_?s", "lon": "e_?[wo]|w_?e"}
_SIDES = {"lat": r"(?i)^(n|s|north|south|nord|sud)$", "lon": r"(?i)^(e|w|o|east|west|est|ouest)$"}


def with_whole_positions(sheet: Sheet, names: Sequence[str]) -> Sheet:
    """Join degrees to their columns of minutes and hemisphere. Without those a tow could move by 60 miles."""
    known = spellings("survey_tows")
    for axis in _STEMS:
        ranked = [
            (known[name].rank, at) for at, name in enumerate(names) if name in known and known[name].column == axis
        ]
        if ranked and (parts := _parts(sheet, names, axis, min(ranked)[1])):
            sheet = _joined(sheet, min(ranked)[1], parts)
    return sheet


def _cell(position: int) -> pl.Expr:
    return trimmed(pl.col(str(position)))


def _parts(sheet: Sheet, names: Sequence[str], axis: str, degrees: int) -> dict[int, pl.Expr]:
    """Return the text that each further column adds to a position. Its cells must fit, as lat_min can be a minimum."""

    def named(pattern: str) -> int | None:
        return next((at for at, name in enumerate(names) if re.fullmatch(pattern, name)), None)

    def holds(position: int, pattern: str) -> bool:
        return bool(sheet.cells.select(_cell(position).str.contains(pattern).any()).collect().item())

    stem, side_name = _STEMS[axis], _SIDE_NAMES[axis]
    minutes, seconds = named(rf"{stem}_?(mn|mins?|minutes?)"), named(rf"{stem}_?(secs?|seconde?s?)")
    side = named(rf"({stem}_?)?({side_name})|{stem}_?(hem|hemisphere|dir|direction)")
    parts = {}
    # An empty part becomes "?", which is refused as no position.
    if minutes is not None and holds(minutes, r"\d") and not holds(degrees, r"[.,]\d*[1-9]|\d[^\d.,]+\d"):
        parts[minutes] = _cell(minutes).fill_null("?")
        parts |= {} if seconds is None else {seconds: _cell(seconds)}
    if side is not None and holds(side, _SIDES[axis]) and not holds(degrees, r"(?i)^[-−NSEWO] ?\d|\d.*[NSEWO]$"):
        text = _cell(side).fill_null("?")
        parts[side] = pl.when(text.str.contains(_SIDES[axis])).then(text.str.head(1)).otherwise(text)
    return parts


def _joined(sheet: Sheet, degrees: int, parts: dict[int, pl.Expr]) -> Sheet:
    own = _cell(degrees)
    whole = pl.concat_str(own, *parts.values(), separator=" ", ignore_nulls=True)
    cells = sheet.cells.with_columns(
        pl.when(own.str.contains(r"\d")).then(whole).otherwise(own).alias(str(degrees)),
        *(pl.lit(None, pl.String).alias(str(position)) for position in parts),
    )
    labels = ", ".join(sheet.header[position].strip() for position in [degrees, *parts])
    header = ["" if position in parts else label for position, label in enumerate(sheet.header)]
    return replace(sheet, header=header, cells=cells, notes=[*sheet.notes, f"read as one position: {labels}"])
