"""What a domain gives the report. Charts and tables are made from `Rows`, so each has its query and its flags."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from urllib.parse import quote

import polars as pl
from markupsafe import Markup

from stocktake.contract.display import TextTable
from stocktake.contract.reader import STALE, Rows
from stocktake.contract.text_tables import text_table
from stocktake.contract.wording import listed

# Drawing takes longer than estimating, so the smaller stocks of a large project have less detail.
MOST_DETAILED = 24
_MOST_ROWS = 150
SIMULATED = "simulated"

# By flag, the rows that it touches, in words; empty where it touches them all.
Flags = dict[str, str]


@dataclass(frozen=True)
class Drawing:
    svg: Markup
    key: str = ""  # What its marks mean, and what it leaves out.
    is_wide: bool = False


@dataclass(frozen=True)
class Figure:
    caption: str
    drawing: Drawing
    sources: Sequence[Rows]
    flags: Flags


@dataclass(frozen=True)
class Table:
    rows: Rows
    text: TextTable  # Of the first rows, where there are too many.
    flags: Flags
    is_printed: bool = False  # In full, and even while it is folded.
    links: Sequence[str] = ()  # By row, the anchor that its first cell leads to.
    trends: Sequence[Markup] = ()  # By row.

    @classmethod
    def of(cls, rows: Rows, is_printed: bool = False) -> "Table":
        shown = rows.frame if is_printed else rows.frame.head(_MOST_ROWS)
        return cls(rows, text_table(shown), flags_of([rows]), is_printed)

    def rows_linked_from(self, index: int, end: int) -> int:
        """Count the rows that share this row's link, if it is the first of them. Otherwise return 0."""
        if index and self.links[index] == self.links[index - 1]:
            return 0
        return len(list(takewhile(self.links[index].__eq__, self.links[index:end])))

    def is_stale_row(self, index: int) -> bool:
        return "flags" in self.rows.frame.columns and STALE in self.rows.frame["flags"][index]


@dataclass
class Part:
    """One stock: its main figures, then its charts, then its other tables."""

    title: str
    anchor: str
    lead_caption: str = ""
    lead: Table | None = None
    notes: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)  # By caption.

    @property
    def flags(self) -> set[str]:
        exhibits: list[Table | Figure | None] = [self.lead, *self.figures, *self.tables.values()]
        return {flag for exhibit in exhibits if exhibit for flag in exhibit.flags}

    @property
    def is_simulated(self) -> bool:
        return SIMULATED in self.flags

    def add_figure(self, caption: str, drawing: Drawing, *sources: Rows, by: str | None = None) -> None:
        """Add a chart with its flags. `by` is the column whose values say where a flag applies."""
        self.figures.append(Figure(caption, drawing, sources, flags_of(sources, by) | self._inherited()))

    def add_table(self, caption: str, rows: Rows, is_printed: bool = False) -> None:
        if not rows.frame.is_empty():
            self.tables[caption] = table = Table.of(rows, is_printed)
            table.flags.update(self._inherited())

    def _inherited(self) -> Flags:
        """Return the flags that pass to all exhibits. A map has none of its own, but must say if it is simulated."""
        return {SIMULATED: ""} if self.lead and SIMULATED in self.lead.flags else {}


@dataclass(frozen=True)
class Section:
    title: str
    anchor: str
    introduction: str
    parts: list[Part]
    headline_caption: str = ""
    headline: Table | None = None  # The figures of its stocks that the report opens with.
    is_supporting: bool = False  # It estimates no stock, and comes after those that do.


def anchor_of(*names: object) -> str:
    """Return the anchor of a stock. It is the same in every report, so that links to it last."""
    return "/".join(quote(str(name), safe="") for name in names)


def flags_of(sources: Iterable[Rows], by: str | None = None) -> Flags:
    flags: Flags = {}
    for rows in sources:
        flags |= {STALE: ""} if rows.is_stale else {}
        if "flags" in rows.frame.columns:
            names = {flag for own in rows.frame["flags"].to_list() for flag in own}
            flags |= {flag: _rows_touched(rows.frame, flag, by) for flag in names}
    return dict(sorted(flags.items()))


def detail_note(stock_count: int, most_detailed: int = MOST_DETAILED, which: str = "largest") -> str:
    if stock_count <= most_detailed:
        return ""
    return f" Of the {stock_count:,} stocks, the {most_detailed} {which} are shown in detail."


def _rows_touched(frame: pl.DataFrame, flag: str, by: str | None) -> str:
    if by is None or by not in frame.columns:
        return ""
    touched = frame.filter(pl.col("flags").list.contains(flag))
    if touched.height == frame.height:
        return ""
    if touched[by].n_unique() == frame[by].n_unique():
        return "in part"
    values = touched[by].unique(maintain_order=True).cast(pl.String).fill_null("unknown")
    if by == "length_mm":
        return listed([value.removesuffix(".0") for value in values], 6) + " mm"
    return f"{by} {listed(values.to_list(), 6)}"
