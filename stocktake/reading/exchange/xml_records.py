"""The records of an XML file, collected as the parser passes them. No tree of the file is built."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import polars as pl

from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.exchange.format import Block, Element, Format, MalformedError

# The field in which each record has the row of the record that holds it.
PARENT = "parent_row"
_CHUNK_ROWS = 20_000
_XINCLUDE = "http://www.w3.org/2001/XInclude"
# An ICES code that is not in the file's Vocabulary is the end of its IDREF, as halfcm is of AC_LengthCode_halfcm.
_CODE_PREFIX = re.compile(r"^(?:(?:AC|ISO|TS)_[^_]+|Gear|SHIPC|SpecWoRMS|StatRec)_")
OUTSIDE_REFERENCES = (
    "has entities, a DTD or a reference to another file, which stocktake never reads or fetches. "
    "Export it again without them."
)


@dataclass
class _Kind:
    """The records of one element."""

    element: Element
    positions: dict[str, int]
    last_row: int = 0
    _rows: list[int] = field(default_factory=list)
    _cells: list[list[str | None]] = field(default_factory=list)
    _chunks: list[pl.DataFrame] = field(default_factory=list)

    def add(self, row: int, cells: list[str | None]) -> None:
        self._rows.append(row)
        self._cells.append(cells)
        if len(self._rows) == _CHUNK_ROWS:
            self._store()
            limits.require_rows(len(self._chunks) * _CHUNK_ROWS)

    def block(self, name: str) -> Block:
        self._store()
        return Block(name, [*self.positions, PARENT], None, pl.concat(self._chunks, rechunk=False))

    def _store(self) -> None:
        columns = zip(*self._cells, strict=True) if self._cells else [()]
        cells = pl.DataFrame([pl.Series(str(place), column, pl.String) for place, column in enumerate(columns)])
        self._chunks.append(
            cells.select(row_number=pl.Series(self._rows, dtype=pl.Int32), cells=pl.concat_list(pl.all()))
        )
        self._rows, self._cells = [], []


@dataclass(slots=True)
class _Open:
    kind: _Kind
    depth: int
    row: int
    cells: list[str | None]


class Collector:
    """The handlers of an expat parser. The root element decides the format."""

    def __init__(self, formats: Sequence[Format]) -> None:
        self.format: Format | None = None
        self.has_outside_dtd = False
        self.shares_lines = False  # Whether some records do not start on a line of their own.
        self._formats = formats
        self._kinds: dict[str, _Kind] = {}
        self._open: list[_Open] = []
        self._codes: dict[str, str] = {}
        self._depth = 0
        # The field or the code that is being read, with its depth and its text so far.
        self._target: int | str | None = None
        self._target_depth = 0
        self._text: list[str] = []

    def blocks(self) -> list[Block]:
        return [kind.block(name) for name, kind in self._kinds.items()]

    def start(self, tag: str, attributes: Mapping[str, str], line: int) -> None:
        self._depth += 1
        namespace, name = _parts_of(tag)
        if namespace == _XINCLUDE:
            raise MalformedError(OUTSIDE_REFERENCES)
        if not self._open:
            self._begin(name, self._root(namespace, name), attributes, line)
            return
        record = self._open[-1]
        if self._target is None:
            if name in record.kind.element.children:
                self._begin(name, record.kind.element.children[name], attributes, line)
                return
            if self._depth == record.depth + 1 and name in record.kind.positions:
                self._target = record.kind.positions[name]
            elif name == "Code" and "ID" in attributes:
                self._target = attributes["ID"]
            else:
                return
            self._target_depth, self._text = self._depth, []
        if not self._text and (reference := attributes.get("IDREF")):
            self._text.append(self._codes.get(reference) or _CODE_PREFIX.sub("", reference))

    def text(self, text: str) -> None:
        if self._target is not None and self._depth == self._target_depth and (self._text or not text.isspace()):
            self._text.append(text)

    def end(self, _: str) -> None:
        record = self._open[-1]
        if self._target is not None and self._depth == self._target_depth:
            value = "".join(self._text).strip()
            if isinstance(self._target, str):
                self._codes[self._target] = value
            elif (earlier := record.cells[self._target]) is None:
                record.cells[self._target] = value or None
            elif value and record.kind.element.fields[self._target] == record.kind.element.summed:
                record.cells[self._target] = _sum_of(earlier, value)
            self._target = None
        elif self._depth == record.depth:
            self._open.pop().kind.add(record.row, record.cells)
        self._depth -= 1

    def _root(self, namespace: str, name: str) -> Element:
        named = [known for known in self._formats if name in known.xml_roots]
        if not named:
            raise UnreadableError(f"is XML whose root is <{name[:60]}>, which is no format that stocktake reads.")
        if self.has_outside_dtd:
            raise MalformedError(OUTSIDE_REFERENCES)
        self.format = named[0]
        if not re.fullmatch(self.format.xml_namespace, namespace):
            raise MalformedError(f"is in the version {namespace[:80]}. Export it as {self.format.name}.")
        return self.format.xml_roots[name]

    def _begin(self, name: str, element: Element, attributes: Mapping[str, str], line: int) -> None:
        if name not in self._kinds:
            self._kinds[name] = _Kind(element, {label: place for place, label in enumerate(element.fields)})
        kind = self._kinds[name]
        # A record is known by its row, so one that shares its line with the last takes the next number.
        self.shares_lines |= line <= kind.last_row
        kind.last_row = max(line, kind.last_row + 1)
        parent = str(self._open[-1].row) if self._open else None
        self._open.append(_Open(kind, self._depth, kind.last_row, [*map(attributes.get, kind.positions), parent]))


@lru_cache(maxsize=4096)
def _parts_of(tag: str) -> tuple[str, str]:
    namespace, _, name = tag.rpartition(" ")
    return namespace, name


def _sum_of(first: str, second: str) -> str:
    """Add two amounts. One that is negative or no number is kept as it is, so that it is refused with its row."""
    for text in (first, second):
        try:
            if not float(text) >= 0:
                return text
        except ValueError:
            return text
    return repr(float(first) + float(second))
