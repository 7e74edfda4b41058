"""A `[[source]]` of stocktake.toml, which says once how some of an institute's own files are read."""

from fnmatch import fnmatchcase
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from stocktake.contract.tables import tables

_Text = Annotated[str, Field(min_length=1)]
# One value may be written without its brackets.
_Texts = Annotated[
    list[str],
    BeforeValidator(lambda given: [str(each) for each in (given if isinstance(given, list) else [given])]),
]
_Expression = Annotated[_Text, BeforeValidator(lambda given: str(given) if isinstance(given, int | float) else given)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Files(_Strict):
    files: _Text
    sheet: _Text | None = None

    def matches(self, file: str) -> bool:
        """Say whether the pattern fits the end of a file's path, in any case and whether or not it is compressed."""
        wanted, parts = self.files.lower().removeprefix("./").split("/"), file.lower().split("/")
        return len(parts) >= len(wanted) and any(
            all(map(fits, [*parts[-len(wanted) : -1], name], wanted))
            for name in (parts[-1], parts[-1].removesuffix(".gz"))
        )

    def matches_sheet(self, sheet: str | None) -> bool:
        return self.sheet is None or fits(sheet or "", self.sheet)


class Lookup(Files):
    on: Annotated[_Texts, Field(min_length=1)]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Return each key's name in the row and in the looked-up file. They are written as "HAUL = HAUL_ID"."""
        names = [[name.strip().strip('"') for name in key.split("=")] for key in self.on]
        return [(pair[0], pair[-1]) for pair in names]


class Wide(_Strict):
    """Columns that each hold one species, length class or age. Each of their cells becomes a row."""

    columns: _Texts = ["*"]  # Patterns. What the * stands for in a header is the value of `name`.
    name: _Text
    value: _Text


class Source(Files):
    table: _Text | None = None
    lookups: list[Lookup] = []
    where: _Expression | None = None
    columns: dict[str, _Expression] | None = None
    wide: Wide | None = None
    decimal: str | None = None
    dates: str | None = None
    missing: _Texts = []
    encoding: str | None = None
    split: _Texts = []
    frequency_khz: float | None = None

    def matches(self, file: str) -> bool:
        """Say whether it reads a file. "catch_*" is not meant for a file that is named after another of our tables."""
        name, pattern = (text.lower().rpartition("/")[2] for text in (file, self.files))
        others = [table for table in tables() if name.startswith(table) and self.table not in (None, table)]
        return super().matches(file) and all(table in pattern for table in others)

    def __str__(self) -> str:
        return f'the source for "{self.files}"' + (f" as {self.table}" if self.table else "")


def fits(text: str, pattern: str) -> bool:
    return text.lower() == pattern.lower() or fnmatchcase(text.lower(), pattern.lower())
