"""What a domain gives the report. Charts and tables are made from `Rows`, so each has its query and its flags."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal
from urllib.parse import quote

import polars as pl
from markupsafe import Markup

from stocktake.contract.display import TextTable
from stocktake.contract.reader import STALE, Rows
from stocktake.contract.text_tables import text_table

_MOST_ROWS = 150
# More flags than this, on every row alike, are given once so that they do not bury the figures.
_MOST_REPEATED_FLAGS = 2
SIMULATED = "simulated"

# The order in which a page tells its story.
Chapter = Literal["surveys", "catches", "analyses", "advice", "supporting"]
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
    shared_flags: Sequence[str] = ()  # Those of every row, which its text leaves out.

    @classmethod
    def of(cls, rows: Rows, is_printed: bool = False) -> "Table":
        shown = rows.frame if is_printed else rows.frame.head(_MOST_ROWS)
        of_rows = shown["flags"].to_list() if "flags" in shown.columns and shown.height > 1 else [[]]
        shared = sorted(set.intersection(*map(set, of_rows)) - {STALE})
        if len(shared) <= _MOST_REPEATED_FLAGS:
            return cls(rows, text_table(shown), flags_of([rows]), is_printed)
        others = pl.Series("flags", [[flag for flag in own if flag not in shared] for own in of_rows], pl.List(str))
        return cls(rows, text_table(shown.with_columns(others)), flags_of([rows]), is_printed, shared)

    def is_stale_row(self, index: int) -> bool:
        return "flags" in self.rows.frame.columns and STALE in self.rows.frame["flags"][index]


@dataclass(frozen=True)
class Trend:
    """The one figure of a part that the index shows, and that its page opens with."""

    what: str  # As it starts a sentence, such as "Numbers landed".
    source: str  # Where it comes from, such as the name of a survey.
    years: pl.DataFrame  # The columns year and FIGURE_COLUMNS, in the order of the years.
    are_independent: bool = True  # Whether each year has its own samples, so that a change can be judged.


@dataclass
class Part:
    """What one domain says of one stock: its main figures, then its charts, then its other tables.

    It goes on the page of its stock, or else on those of its species. `fill` adds its exhibits, and is called only
    if such a page must be drawn.
    """

    title: str
    anchor: str
    fill: Callable[["Part"], None]
    stock: str | None = None
    species: str | None = None
    group_keys: Mapping[str, object] = field(default_factory=dict)  # What the keys of its groups have in common.
    trend: Trend | None = None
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
    chapter: Chapter = "surveys"


def anchor_of(*names: object) -> str:
    """Return the anchor of a stock. It is the same in every report, so that links to it last."""
    return "/".join(quote(str(name), safe="") for name in names)


def flags_of(sources: Iterable[Rows], by: str | None = None) -> Flags:
    flags: Flags = {}
    for rows in sources:
        flags |= {STALE: ""} if rows.is_stale else {}
        if "flags" in rows.frame.columns:
            of_rows = rows.frame["flags"].to_list()
            values = rows.frame[by].to_list() if by and by in rows.frame.columns else [None] * len(of_rows)
            for flag in {flag for own in of_rows for flag in own}:
                touched = [value for value, own in zip(values, of_rows, strict=True) if flag in own]
                flags[flag] = _rows_touched(by or "", values, touched) if by in rows.frame.columns else ""
    return dict(sorted(flags.items()))


def _rows_touched(by: str, values: Sequence[object], touched: Sequence[object]) -> str:
    """Name every value that a flag touches. Three or more numbers that follow each other are given as a range."""
    every, chosen = list(dict.fromkeys(values)), set(touched)
    if len(chosen) == len(every):
        return "" if len(touched) == len(values) else "in part"
    words = []
    for is_touched, run in groupby(every, chosen.__contains__):
        own = list(run) if is_touched else []
        texts = ["unknown" if value is None else str(value).removesuffix(".0") for value in own]
        is_range = len(own) > 2 and all(isinstance(value, int | float) for value in own)
        words += [f"{texts[0]} to {texts[-1]}"] if is_range else texts
    return f"{', '.join(words)} mm" if by == "length_mm" else f"{by.replace('_', ' ')} {', '.join(words)}"
