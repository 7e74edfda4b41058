"""What a file that is not loaded may hold. Whatever cannot be made out is taken to be there."""

import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from stocktake.contract.registry import domains
from stocktake.contract.sources import Source
from stocktake.contract.tables import Table, tables
from stocktake.engine.checks.inbox_files import ANY_FAULT, InboxFile, files_within
from stocktake.engine.store.database import Database
from stocktake.reading.cells.names import table_name_in
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Sheet
from stocktake.reading.exchange.registry import FORMATS
from stocktake.reading.files import Contents, has_reader, is_archive
from stocktake.reading.tables.choice import table_of
from stocktake.reading.tables.flat import TOWS, flat_table
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.packed import gunzipped
from stocktake.reading.tables.records import read_records
from stocktake.reading.tables.text import as_utf8


@dataclass(frozen=True)
class PossibleRecords:
    table: str
    format: str | None = None
    # The values of each key that every row gives plainly, as their words.
    values: Mapping[str, Set[frozenset[str]]] = field(default_factory=dict)
    loose_words: frozenset[str] = frozenset()  # Any of them may be a key, where rows do not fit the header.

    def may_have(self, keys: Mapping[str, Set[str]]) -> bool:
        """Say whether it may have one of these values of each key."""
        return all(
            any(words in self.values[key] or words <= self.loose_words for words in map(_words_of, keys[key]))
            for key in self.values.keys() & keys.keys()
        )


def possible_records(
    database: Database, path: Path, name: str, is_whole: bool, sources: Sequence[Source] = ()
) -> list[PossibleRecords]:
    """Return the records that a file may hold. One that is still arriving may have any keys in its next row."""
    return [
        records
        for member in files_within(path, name)
        for records in possible_records_in(database, member, is_whole, sources)
    ]


def possible_records_in(
    database: Database, member: InboxFile, is_whole: bool, sources: Sequence[Source]
) -> list[PossibleRecords]:
    own = [source for source in sources if any(each.matches(member.name) for each in (source, *source.lookups))]
    through_sources = [PossibleRecords(source.table) for source in own if source.table]
    # A source that only renames or sets columns can change any key, so the file's own do not count.
    return through_sources or _as_it_stands(database, member, is_whole and not own)


def _as_it_stands(database: Database, member: InboxFile, is_whole: bool) -> list[PossibleRecords]:
    if not member.is_of_readable_kind and (member.is_member or not _may_become_input(member.name)):
        return []
    is_read, contents = isinstance(member.reading, Contents), member.contents
    label = PurePosixPath(member.name).name
    formats = {part.format.name for part in contents.parts}
    found = []
    for sheet in contents.sheets:
        table = table_of(label, sheet, len(contents.sheets) + len(contents.parts) == 1, LoadOptions())
        if isinstance(table, Table):
            flat = flat_table(sheet, LoadOptions())
            for each in [tables()[TOWS], flat] if flat and table.name in (TOWS, flat.name) else [table]:
                found.append(_with_keys(member, sheet, each) if is_whole and is_read else PossibleRecords(each.name))
    if not found and not formats:
        earlier = database.rows(
            "select distinct table_name, format from meta.files "
            "where is_current and (file = $1 or starts_with(file, $1 || '/'))",
            member.name,
        )
        found = [PossibleRecords(table_name) for table_name, _ in earlier]
        formats = {format_name for _, format_name in earlier if format_name}
        # An archive's only member can take its table from the archive's name.
        archive_label = next((part for part in PurePosixPath(member.name).parts if is_archive(part)), "")
        if named := table_name_in(label) or table_name_in(archive_label):
            found.append(PossibleRecords(named))
        # An archive may since have gained any table.
        elif is_archive(label) or not (earlier or (member.is_member and is_read)):
            found, formats = [PossibleRecords(name) for name in tables()], {known.name for known in FORMATS}
    # An exchange format's keys are worked out from several fields and files, so they cannot be read off.
    return found + [
        PossibleRecords(name, known.name) for known in FORMATS if known.name in formats for name in known.tables
    ]


def _may_become_input(name: str) -> bool:
    """Say whether a file may be input under a temporary name, as transfer programs give them."""
    suffixes = PurePosixPath(name).suffixes
    return not suffixes or any(has_reader(f"a{suffix}") or is_archive(suffix) for suffix in suffixes)


def _with_keys(member: InboxFile, sheet: Sheet, table: Table) -> PossibleRecords:
    with suppress(*ANY_FAULT):
        text = as_utf8(gunzipped(member.read()), None)[0].decode() if sheet.separator and sheet.problems else ""
        if text and not text.endswith("\n"):  # It may have been cut short.
            return PossibleRecords(table.name)
        options = LoadOptions()
        rows = read_records(table, sheet, match_header(table, sheet, options), options.style(sheet.separator)).frame
        columns = {key: rows[key] for domain in domains() for key in domain.keys if key in table.scope}
        if "date" in table.scope:
            columns["year"] = rows["date"].dt.year()
        # Where a key is optional, naming it on some records can move those that name none.
        columns = {key: column for key, column in columns.items() if key == "year" or table.columns[key].required}
        values = {
            key: {_words_of(str(value)) for value in column.unique()}
            for key, column in columns.items()
            if len(column) and not column.has_nulls()
        }
        return PossibleRecords(table.name, None, values, _words_of(text))
    return PossibleRecords(table.name)


def _words_of(text: str) -> frozenset[str]:
    return frozenset(match[0] for match in re.finditer(r"[^\W_]+", unicodedata.normalize("NFC", text).casefold()))
