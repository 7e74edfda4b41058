"""Telling the files of the inbox that are whole from those that are still being written."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from stat import S_ISREG
from time import sleep, time

import psutil

from stocktake.contract.errors import UsageError
from stocktake.contract.wording import Say, counted
from stocktake.engine.checks.inbox_files import UNFINISHED

# Hidden files, rsync's among them, and the locks of Excel and LibreOffice.
_NEVER_INPUT = (".", "~$")


@dataclass(frozen=True)
class Stamp:
    size_bytes: int
    modified_at: float
    changed_at: float  # A copy that keeps the original's time still sets this one.


@dataclass
class Arrivals:
    """The state of the inbox's files, by their paths under it. Links are not followed."""

    whole: dict[Path, Stamp] = field(default_factory=dict)
    arriving: list[Path] = field(default_factory=list)
    unreadable: dict[Path, OSError] = field(default_factory=dict)


def arrivals(inbox: Path, settle_seconds: float, most_waits: int, say: Say) -> Arrivals:
    """Wait for the inbox's files to be whole: unchanged for `settle_seconds`, and not open for writing."""
    found = _listing(inbox)
    busy = {path for path, stamp in found.whole.items() if _age_seconds(stamp) < settle_seconds}
    busy |= _open_for_writing(found.whole)
    for _ in range(most_waits if settle_seconds else 0):
        if not busy:
            break
        say(f"Waiting {settle_seconds:g} s to see that {counted(len(busy), 'file has', 'files have')} arrived whole")
        sleep(settle_seconds)
        earlier, found = found, _listing(inbox)
        busy = {path for path, stamp in found.whole.items() if stamp != earlier.whole.get(path)}
        busy |= _open_for_writing(found.whole)
    for path in sorted(busy):
        del found.whole[path]
        found.arriving.append(path)
    return found


def has_changed(path: Path, stamp: Stamp) -> bool:
    try:
        return _stamp(path.stat()) != stamp
    except OSError:
        return True


def _listing(inbox: Path) -> Arrivals:
    found = Arrivals()

    def visit(path: Path, parents: frozenset[Path]) -> None:
        try:
            if path.is_dir():
                # A link back to a parent folder ends here.
                for entry in sorted(path.iterdir()) if path.resolve() not in parents else []:
                    if not entry.name.startswith(_NEVER_INPUT):
                        visit(entry, parents | {path.resolve()})
            elif path.name.lower().endswith(UNFINISHED):
                found.arriving.append(path)
            elif S_ISREG((status := path.stat()).st_mode):
                found.whole[path] = _stamp(status)
        except OSError as error:
            found.unreadable[path] = error

    if os.path.lexists(inbox):
        visit(inbox, frozenset([inbox.parent]))
    if error := found.unreadable.get(inbox):
        raise UsageError(f"{inbox}: cannot be read ({error.strerror}). Check its permissions, or the share it is on.")
    return found


def _stamp(status: os.stat_result) -> Stamp:
    return Stamp(status.st_size, status.st_mtime, status.st_ctime)


def _age_seconds(stamp: Stamp) -> float:
    """Return the time since a file changed. A time in the future, from another machine's clock, counts as now."""
    return max(time() - max(stamp.modified_at, stamp.changed_at), 0)


def _open_for_writing(paths: Mapping[Path, Stamp]) -> set[Path]:
    """Return the files that a process of this user is writing, as in a stalled copy. Only Linux can tell."""
    written = set(_files_being_written()) if paths else set()
    return {path for path in paths if str(path.resolve()) in written}


def _files_being_written() -> Iterator[str]:
    for process in psutil.process_iter():
        # psutil raises KeyError for a mode that it has no name for.
        with suppress(psutil.Error, OSError, KeyError):
            yield from (file.path for file in process.open_files() if getattr(file, "mode", "r") != "r")
