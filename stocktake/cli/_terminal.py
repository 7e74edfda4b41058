"""Writing to the terminal: results to standard output, progress and messages to standard error."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, TextIO

from stocktake._display import TextTable

if TYPE_CHECKING:
    from rich.status import Status

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@cache
def _spinner() -> Status:
    from rich.console import Console

    return Console(stderr=True).status("")


def progress(line: str) -> None:
    """One moving line on a terminal; a line per step in a log."""
    if sys.stderr.isatty():
        from rich.text import Text

        _spinner().update(Text(_plain(line)))
        _spinner().start()
    else:
        messages([f"{line}..."])


def end_progress() -> None:
    if _spinner.cache_info().currsize:
        _spinner().stop()


def messages(lines: Iterable[str]) -> None:
    _write(lines, sys.stderr)


def results(lines: Iterable[str]) -> None:
    _write(lines, sys.stdout)


def table_lines(table: TextTable) -> list[str]:
    """Aligned columns. A cell is never wrapped or cut, since half a number reads as another number."""
    from rich.cells import cell_len

    rows = [[_plain(cell).replace("\n", " ") for cell in row] for row in [table.columns, *table.rows]]
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: str, width: int) -> str:
        padding = " " * (width - cell_len(cell))
        return padding + cell if column in table.figure_columns else cell + padding

    return ["  ".join(map(padded, row, table.columns, widths)).rstrip() for row in rows]


def _write(lines: Iterable[str], stream: TextIO) -> None:
    end_progress()
    encoding = stream.encoding or "utf-8"
    stream.write("".join(_plain(line) + "\n" for line in lines).encode(encoding, "replace").decode(encoding))
    stream.flush()


def _plain(text: str) -> str:
    """Text from data must not drive the terminal."""
    return _CONTROL.sub(" ", text)
