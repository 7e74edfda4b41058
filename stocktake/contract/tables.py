"""The input tables, as `warehouse/tables/*.toml` defines them."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Literal

from stocktake.contract.registry import outside_folders

ColumnType = Literal["text", "integer", "number", "date", "time", "boolean"]

SOURCE_COLUMNS = {
    "file": "File that the record came from.",
    "row_number": "Line of the record as an editor or spreadsheet shows it.",
    "file_id": "Version of the file or sheet in meta.files.",
}
SUPERSEDED_COLUMNS = {
    "reason": "duplicate (another file holds the same record), reloaded, replaced, unloaded or undone.",
    "superseded_at": "When the record was set aside, in UTC.",
}
# Keys that a table with a date has without a column for them.
_FROM_DATE = {"quarter": "(year(date) || ' Q' || quarter(date))"}


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    description: str
    required: bool = False
    or_else: Iterable[str] = ()  # A file that has one of these columns may do without this required one.
    default: str | int | bool | None = None
    other_names: Iterable[str] = ()  # The likeliest first. Where the column has a unit, they are without it.
    lowest: float = 0  # No value is below this, so there -9 and the like mean unknown.
    unit_of: str | None = None  # Has the unit that the file gives this other column.
    is_polygon: bool = False  # It is WKT in degrees, which the reader checks and rewrites in a standard form.
    may_lack_unit: bool = False  # A header that names it without a unit is ignored, and not refused.


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: Mapping[str, Column]
    key: list[str]  # Records of two files are compared by these columns.
    reload_by: list[str]  # A changed file replaces its earlier self for the values of these that it now holds.
    scope: list[str]  # A group reads, and is held back by, whole sets of records that share these.
    rows_share_key: bool = False
    one_of: Iterable[str] = ()
    other_names: Iterable[str] = ()  # Of files and sheets.
    # Columns that an upgrade may fill in. They are no part of a finding's id, so that it stays accepted.
    added_later: Iterable[str] = ()
    parent: str | None = None  # The table whose records can give the keys that a file of this one lacks.

    @property
    def raw(self) -> str:
        return f"raw.{self.name}"

    @property
    def superseded(self) -> str:
        return f"meta.superseded_{self.name}"

    @property
    def scope_sql(self) -> str:
        return self._as_list(self.scope)

    @property
    def reload_sql(self) -> str:
        return self._as_list(self.reload_by)

    def _as_list(self, keys: Iterable[str]) -> str:
        """Return SQL that makes one list of text from keys. An empty key is '', which no loaded value can be."""
        values = [key if key in self.columns else _FROM_DATE[key] for key in keys]
        return "[" + ", ".join(f"coalesce({value}::varchar, '')" for value in values) + "]"

    @property
    def digest_sql(self) -> str:
        """Return an aggregate that changes with any value of any record, and not with their order or their file."""
        return f"sum(hash(hash({', '.join(self.columns)})))"


def same_sql(columns: Iterable[str], left: str, right: str) -> str:
    """Return a join condition under which an empty key matches an empty key."""
    return " and ".join(f"{left}.{column} is not distinct from {right}.{column}" for column in columns)


def tables() -> Mapping[str, Table]:
    """Return every input table by its name, including those of domains outside this package."""
    return _read_tables(outside_folders())


@cache
def _read_tables(outside: tuple[tuple[str, Path], ...]) -> dict[str, Table]:
    folders = [home / "tables" for home in (files("stocktake.warehouse"), *(folder for _, folder in outside))]
    found = {}
    for path in sorted((path for folder in folders for path in folder.iterdir()), key=lambda path: path.name):
        name = path.name.removesuffix(".toml")
        fields = tomllib.loads(path.read_text(encoding="utf-8"))
        columns = {column: Column(column, **details) for column, details in fields.pop("columns").items()}
        found[name] = Table(name, columns=columns, **fields)
    return found
