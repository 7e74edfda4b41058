"""Rows that keep the query that gave them. Queries take no parameters, so what the page shows is what was run."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from inspect import cleandoc
from itertools import groupby
from textwrap import indent
from typing import Self

import polars as pl

from stocktake.contract.query import Query, literal

FIGURE_COLUMNS = "estimate, unit, ci_low, ci_high, ci_level, cv, flags"
STALE = "STALE"

Key = str | int | None
StaleKeys = Collection[Sequence[str]]


@dataclass(frozen=True)
class Rows:
    source: str  # The query, or for a plan the command.
    frame: pl.DataFrame  # Where it has flags, those of stale rows start with STALE.
    is_stale: bool
    language: str = "SQL"


@dataclass(frozen=True)
class Reader:
    """Reads a domain's results, narrowed to some keys."""

    query: Query
    group_columns: Sequence[str] = ()  # What the parts of the domain's group keys are called.
    stale_keys: StaleKeys = ()
    keys: Mapping[str, Key] = field(default_factory=dict)
    headline_sql: str = ""  # That of the domain.
    species_names: Mapping[str, str] = field(default_factory=dict)

    def within(self, **keys: Key) -> Self:
        fixed = [(index, str(keys[name])) for index, name in enumerate(self.group_columns) if name in keys]
        stale_keys = [key for key in self.stale_keys if all(key[index] == value for index, value in fixed)]
        return replace(self, stale_keys=stale_keys, keys={**self.keys, **keys})

    def with_name(self, title: str, species: str | None) -> str:
        """Return a title with the species' name after it, where one is known."""
        name = self.species_names.get(species or "")
        return f"{title} ({name})" if name and name not in title else title

    @property
    def condition(self) -> str:
        return condition_of(self.keys)

    def select(self, columns: str, relation: str, *, where: str = "", order: str = "all") -> Rows:
        condition = " and ".join(filter(None, [self.condition, where]))
        lines = [f"select {columns}", f"from {relation}", condition and f"where {condition}", f"order by {order}"]
        return self.run("\n".join(filter(None, lines)))

    def select_headline(self, *, where: str = "") -> Rows:
        """Return the rows that the terminal shows after a run, in the same order."""
        columns = f"* exclude ({', '.join([*self.keys, 'group_key'])})"
        condition = " and ".join(filter(None, [self.condition, where]))
        return self.run(
            f"select {columns}\nfrom (\n{indent(cleandoc(self.headline_sql), '    ')}\n)\nwhere {condition}"
        )

    def run(self, sql: str) -> Rows:
        # An indented block starts on a line of its own.
        sql = cleandoc(sql) if sql.startswith("\n") else sql
        frame = self.query(sql := sql.strip())
        are_stale = self._are_stale(frame)
        if any(are_stale) and "flags" in frame.columns:
            flags = [
                [STALE] * is_stale + own for is_stale, own in zip(are_stale, frame["flags"].to_list(), strict=True)
            ]
            frame = frame.with_columns(flags=pl.Series(flags, dtype=pl.List(pl.String)))
        return Rows(sql, frame, any(are_stale))

    def _are_stale(self, frame: pl.DataFrame) -> list[bool]:
        named = {index: name for index, name in enumerate(self.group_columns) if name in frame.columns}
        if not (named and self.stale_keys):
            return [bool(self.stale_keys)] * frame.height
        stale = {tuple(key[index] for index in named) for key in self.stale_keys}
        return [key in stale for key in frame.select(named.values()).cast(pl.String).rows()]


def condition_of(keys: Mapping[str, Key]) -> str:
    return " and ".join(
        f"{name} is null" if value is None else f"{name} = {sql_literal(value)}" for name, value in keys.items()
    )


def sql_literal(value: str | int) -> str:
    """Write a value as SQL. Characters that a browser would hide, such as line ends, are given by their numbers."""
    if isinstance(value, int):
        return str(value)
    pieces = []
    for is_printable, characters in groupby(value, str.isprintable):
        text = "".join(characters)
        pieces += [literal(text)] if is_printable else [f"chr({ord(character)})" for character in text]
    return " || ".join(pieces) or "''"
