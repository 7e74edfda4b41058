"""What an exchange format tells the loader, and the pieces that its files are cut into."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import polars as pl

from stocktake.reading.cells.limits import require_within
from stocktake.reading.cells.names import squashed
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.cells.style import Style

if TYPE_CHECKING:
    from stocktake.reading.exchange.reading import Reading

_MOST_HEADERS = 2_000


@dataclass(frozen=True)
class Block:
    """Records of one kind under one header."""

    kind: str
    header: list[str]
    header_row: int | None
    rows: pl.DataFrame  # row_number and `cells`, a list of text.
    may_lack: int = 0  # Its rows may all be this much shorter than the header, for fields that are not read.

    @property
    def fields(self) -> list[str]:
        return [squashed(label) for label in self.header]


@dataclass(frozen=True)
class Element:
    """An XML element that is read as a record. Its fields are its attributes and the elements directly within it."""

    fields: Sequence[str] = ()
    children: Mapping[str, Element] = field(default_factory=dict)  # The records within it, at any depth, by name.
    summed: str | None = None  # A field that is repeated, and whose values are added up.


@dataclass(frozen=True)
class Format:
    name: str
    tables: tuple[str, ...]  # Those that it can yield, the main one first.
    opens_with: Callable[[Sequence[str]], bool]  # Whether a row, in lower case and bare of signs, opens such a file.
    blocks: Callable[[pl.DataFrame], list[Block]]  # From that row on. Kinds that are not read are left out.
    is_whole: Callable[[Set[str]], bool]  # Whether a file with these kinds of record needs no other.
    convert: Callable[[Reading], None]
    mappable: tuple[str, ...] = ()  # Our columns whose field --map can choose.
    otherwise: Format | None = None  # Opens in the same way, and is tried where a file has no blocks of this format.
    xml_roots: Mapping[str, Element] = field(default_factory=dict)  # The root elements of its XML files, by name.
    xml_namespace: str = ".*"  # A pattern of the namespaces that those may have.


class MalformedError(UnreadableError):
    is_input = True


@dataclass(frozen=True)
class Part:
    """A file, or a sheet, in an exchange format."""

    format: Format
    file: str
    sheet: str | None
    blocks: list[Block]
    style: Style
    notes: list[str]

    @classmethod
    def of(
        cls, found: Format, file: str, sheet: str | None, rows: pl.DataFrame, style: Style, notes: list[str]
    ) -> Part:
        if rows.is_empty():
            raise MalformedError(f"starts as {found.name} does, and then has no rows. Export it again.")
        if not (blocks := found.blocks(rows)) and found.otherwise:
            return cls.of(found.otherwise, file, sheet, rows, style, notes)
        return cls(found, file, sheet, blocks, style, notes)


def xml_format(
    name: str,
    tables: tuple[str, ...],
    convert: Callable[[Reading], None],
    roots: Mapping[str, Element],
    namespace: str = ".*",
    mappable: tuple[str, ...] = (),
) -> Format:
    """Return a format whose files are all XML, each whole by itself."""
    return Format(
        name, tables, lambda _: False, lambda _: [], lambda _: True, convert, mappable, None, roots, namespace
    )


def cell(position: int) -> pl.Expr:
    return pl.col("cells").list.get(position, null_on_oob=True).str.strip_chars()


def under_headers(rows: pl.DataFrame, is_header: pl.Expr | None = None) -> Iterator[Block]:
    """Yield the blocks of rows under each header. The expression picks headers, or else they repeat the first."""
    marks = pl.col("cells") == pl.col("cells").first() if is_header is None else is_header
    starts = sorted({0, *rows.select(marks.fill_null(False)).to_series().arg_true()})
    require_within(len(starts), _MOST_HEADERS, "has {} headers")
    for start, end in zip(starts, [*starts[1:], rows.height], strict=True):
        row_number, header = rows.row(start)
        yield Block("", [(label or "").strip() for label in header], row_number or None, rows[start + 1 : end])
