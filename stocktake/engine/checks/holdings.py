"""What a file that is not loaded may hold. Whatever cannot be made out is taken to be there."""

import re
import unicodedata
from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from stocktake.contract.tables import Table, tables
from stocktake.engine.checks.pieces import ANY_FAULT, Piece, pieces
from stocktake.engine.store.database import Database
from stocktake.reading.cells.names import table_name_in
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Sheet
from stocktake.reading.exchange.registry import FORMATS
from stocktake.reading.files import Contents, has_reader, is_archive
from stocktake.reading.tables.choice import table_of
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.packed import gunzipped
from stocktake.reading.tables.records import read_records
from stocktake.reading.tables.text import as_utf8

_KEYS: tuple[str, ...] = ("survey", "year", "species", "stock")


@dataclass(frozen=True)
class Holding:
    table: str
    format: str | None = None
    # The values of each key that every row gives plainly, as their words.
    values: Mapping[str, Set[frozenset[str]]] = field(default_factory=dict)
    loose_words: frozenset[str] = frozenset()  # Any of them may be a key, where rows do not fit the header.

    def may_have(self, keys: Mapping[str, Set[str]]) -> bool:
        """Whether it may have one of these values of each key."""
        return all(
            any(words in self.values[key] or words <= self.loose_words for words in map(_words_of, keys[key]))
            for key in self.values.keys() & keys.keys()
        )


def holdings(database: Database, path: Path, name: str, is_whole: bool) -> list[Holding]:
    """The keys of a file that is not whole tell nothing, since its next row can have any."""
    return [holding for piece in pieces(path, name) for holding in holdings_of(database, piece, is_whole)]


def holdings_of(database: Database, piece: Piece, is_whole: bool) -> list[Holding]:
    if not piece.is_of_readable_kind and (piece.is_member or not _may_become_input(piece.name)):
        return []
    is_read, contents = isinstance(piece.reading, Contents), piece.contents
    label = PurePosixPath(piece.name).name
    formats = {part.format.name for part in contents.parts}
    found = []
    for sheet in contents.sheets:
        table = table_of(label, sheet, len(contents.sheets) + len(contents.parts) == 1, LoadOptions())
        if isinstance(table, Table):
            found.append(_with_keys(piece, sheet, table) if is_whole and is_read else Holding(table.name))
    if not found and not formats:
        earlier = database.rows(
            "select distinct table_name, format from meta.files "
            "where is_current and (file = $1 or starts_with(file, $1 || '/'))",
            piece.name,
        )
        found = [Holding(table_name) for table_name, _ in earlier]
        formats = {format_name for _, format_name in earlier if format_name}
        # An archive's only member can take its table from the archive's name.
        archive_label = next((part for part in PurePosixPath(piece.name).parts if is_archive(part)), "")
        if named := table_name_in(label) or table_name_in(archive_label):
            found.append(Holding(named))
        # An archive may since have gained any table.
        elif is_archive(label) or not (earlier or (piece.is_member and is_read)):
            found, formats = [Holding(name) for name in tables()], {known.name for known in FORMATS}
    # An exchange format's keys are worked out from several fields and files, so they cannot be read off.
    return found + [Holding(name, known.name) for known in FORMATS if known.name in formats for name in known.tables]


def _may_become_input(name: str) -> bool:
    """A transfer program may give a file any name, or add to its own."""
    suffixes = PurePosixPath(name).suffixes
    return not suffixes or any(has_reader(f"a{suffix}") or is_archive(suffix) for suffix in suffixes)


def _with_keys(piece: Piece, sheet: Sheet, table: Table) -> Holding:
    with suppress(*ANY_FAULT):
        text = as_utf8(gunzipped(piece.read()), None)[0].decode() if sheet.separator and sheet.problems else ""
        if text and not text.endswith("\n"):  # It may have been cut short.
            return Holding(table.name)
        options = LoadOptions()
        rows = read_records(table, sheet, match_header(table, sheet, options), options.style(sheet.separator)).frame
        columns = {key: rows[key] for key in _KEYS if key in table.scope}
        if "date" in table.scope:
            columns["year"] = rows["date"].dt.year()
        # Where a stock is optional, naming one can move the records that name none.
        if "stock" in columns and not table.columns["stock"].required:
            del columns["stock"]
        values = {
            key: {_words_of(str(value)) for value in column.unique()}
            for key, column in columns.items()
            if len(column) and not column.has_nulls()
        }
        return Holding(table.name, None, values, _words_of(text))
    return Holding(table.name)


def _words_of(text: str) -> frozenset[str]:
    return frozenset(match[0] for match in re.finditer(r"[^\W_]+", unicodedata.normalize("NFC", text).casefold()))
