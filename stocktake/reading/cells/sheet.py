"""What every reader of files yields: a header, and cells that are still text."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

import polars as pl

from stocktake.contract.wording import counted
from stocktake.reading.cells.caveats import Caveat

# How far down a header is looked for, below title rows.
HEADER_SEARCH_ROWS = 30
# Problems shown for one file; the rest are counted.
PROBLEM_LIMIT = 50

# Stands for a cell such as #DIV/0!, or a formula with no stored value, which a workbook's reader would give as empty.
ERROR_CELL = "#ERROR!"

# Tells how many of a row's cells are names of known columns.
HeaderScore = Callable[[Sequence[str]], int]


@dataclass(frozen=True)
class Problem:
    message: str
    row_number: int | None = None
    column: str | None = None
    occurrences: int = 1  # This one, and others like it that are not listed.


class UnreadableError(Exception):
    """The file holds no table. The message says why, and what to do."""

    is_input = False  # Whether its content shows that it was meant as input, whatever its name.


@dataclass(frozen=True)
class Sheet:
    name: str | None  # None where the file is not a workbook.
    header: list[str]
    header_row: int | None
    cells: pl.LazyFrame  # row_number, and one text column per name in the header, called "0", "1", …
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    separator: str | None = None  # None where the file is not delimited text, and its cells have types.
    merged_rows: Mapping[int, Sequence[int]] = field(default_factory=dict)  # By column, those filled from a cell above.
    caveats: list[Caveat] = field(default_factory=list)
    units: Mapping[int, str] = field(default_factory=dict)  # By column, where a row under the header gave them.
    labels: Mapping[int, str] = field(default_factory=dict)  # By column, the user's own name where a source renamed it.
    computed: Set[int] = frozenset()  # The columns that a source's expressions gave as numbers.

    def label(self, position: int) -> str:
        return self.labels.get(position, self.header[position].strip())

    @property
    def is_empty(self) -> bool:
        return not self.problems and self.cells.head(1).collect().is_empty()

    def only(self, positions: Iterable[int]) -> "Sheet":
        """Return the sheet with just these columns."""
        new = {old: at for at, old in enumerate(positions)}
        return replace(
            self,
            header=[self.header[old] for old in new],
            cells=self.cells.select("row_number", *(pl.col(str(old)).alias(str(at)) for old, at in new.items())),
            merged_rows={new[old]: rows for old, rows in self.merged_rows.items() if old in new},
            units={new[old]: unit for old, unit in self.units.items() if old in new},
            labels={new[old]: label for old, label in self.labels.items() if old in new},
            computed={new[old] for old in self.computed if old in new},
        )


def problems_in(rows: pl.DataFrame, describe: Callable[..., str], column: str | None = None) -> list[Problem]:
    """Return problems for the first rows of a frame of row_number and the arguments of `describe`."""
    shown = rows.sort("row_number").head(PROBLEM_LIMIT).rows()
    unlisted = rows.height - len(shown)
    return [
        Problem(describe(*values), row_number, column, 1 + (unlisted if index == len(shown) else 0))
        for index, (row_number, *values) in enumerate(shown, start=1)
    ]


def title_notes(filled_rows_above_header: int) -> list[str]:
    return [f"{counted(filled_rows_above_header, 'row')} above the header ignored"] if filled_rows_above_header else []
