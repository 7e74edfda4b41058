"""How a domain reads the warehouse: it is given a function that runs SQL, and never a connection."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import polars as pl


class Query(Protocol):
    def __call__(self, sql: str, /, *parameters: object) -> pl.DataFrame: ...


def literal(text: str) -> str:
    """Return text as an SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    """Return the name of a column or a table as SQL, in double quotes."""
    return '"' + name.replace('"', '""') + '"'
