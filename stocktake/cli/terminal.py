"""Writing to the terminal: results to standard output, progress and messages to standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, TextIO

from stocktake.contract.display import without_controls

if TYPE_CHECKING:
    from rich.status import Status


@cache
def _spinner() -> Status:
    from rich.console import Console

    return Console(stderr=True).status("")


def progress(line: str) -> None:
    """Show a step of the work: as one moving line on a terminal, and as a new line in a log."""
    if sys.stderr.isatty():
        from rich.text import Text

        _spinner().update(Text(without_controls(line)))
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


def _write(lines: Iterable[str], stream: TextIO) -> None:
    end_progress()
    encoding = stream.encoding or "utf-8"
    stream.write("".join(without_controls(line) + "\n" for line in lines).encode(encoding, "replace").decode(encoding))
    stream.flush()
