"""Recognising tables and columns by their names."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from stocktake.ingest._units import unit_of
from stocktake.store._tables import Table, tables


def normalised(name: str) -> str:
    """`Area (km²)` as `area_km2`."""
    plain = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return re.sub(r"[\W_]+", "_", plain.lower()).strip("_")


@cache
def spellings(table_name: str) -> dict[str, tuple[str, float]]:
    """Each name that a header may use, with the column that it means and the factor to that column's unit."""
    known: dict[str, tuple[str, float]] = {}
    for name, column in tables()[table_name].columns.items():
        unit = unit_of(name)
        factors = (unit.spellings() if unit else {name: 1.0}) | dict.fromkeys(column.other_names, 1.0)
        known |= {spelling: (name, factor) for spelling, factor in factors.items()}
    return known


def column_meant(table: Table, name: str) -> str | None:
    """The column that a normalised name stands for, even if its unit is missing or wrong."""
    if name in spellings(table.name):
        return spellings(table.name)[name][0]
    return next((column for column in table.columns if (unit := unit_of(column)) and unit.is_misspelt_as(name)), None)


def is_known_column(name: str) -> bool:
    return any(name in spellings(table) for table in tables())


def table_name_in(label: str) -> str | None:
    """The table that a file or sheet is named after."""
    name = normalised(label)
    return next((table for table in tables() if re.match(rf"{table}(?![a-z])", name)), None)


def tables_fitting(names: Sequence[str]) -> list[Table]:
    """The tables that a header fits best. Anything doubtful fits none, and needs a name or --table."""
    scores = {}
    for table in tables().values():
        meant = {name: column_meant(table, name) for name in names if name}
        found = {column for column in meant.values() if column}
        strangers = [name for name, column in meant.items() if not column]
        is_complete = all(column.name in found for column in table.columns.values() if column.required) and (
            not table.one_of or not found.isdisjoint(table.one_of)
        )
        # A table of parameters requires so little that a stranger's table easily has it all.
        is_distinctive = "survey" in found or (
            len(found) > max(1, len(strangers)) and not any(is_known_column(name) for name in strangers)
        )
        if is_complete and is_distinctive:
            scores[table.name] = len(found)
    return [tables()[name] for name, score in scores.items() if score == max(scores.values())]
