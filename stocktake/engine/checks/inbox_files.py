"""A file of the inbox as a load would see it: itself, or the members of its archive, each read as far as it can be."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath

import polars as pl

from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.exchange.lowestoft_layout import has_usual_name
from stocktake.reading.files import Contents, content_of, has_reader, is_archive, read_file
from stocktake.reading.tables.packed import Archive

# What browsers and transfer programs call a file until it is whole.
UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".download", ".tmp")
# A faulty file may break any reader in any way.
ANY_FAULT = (Exception, pl.exceptions.PanicException)


@dataclass(frozen=True)
class InboxFile:
    name: str  # As the warehouse knows it, or will once it has arrived.
    read: Callable[[], bytes]
    is_member: bool = False

    @cached_property
    def sha256(self) -> str:
        """Return the digest of the file, or an empty text if it cannot be read."""
        with suppress(OSError, UnreadableError):
            return hashlib.sha256(self.read()).hexdigest()
        return ""

    @cached_property
    def reading(self) -> Contents | BaseException:
        try:
            return read_file(self.name, self.read(), LoadOptions())
        except ANY_FAULT as error:
            return error

    @cached_property
    def contents(self) -> Contents:
        """Read the file. If the whole cannot be read, its first line may still tell its table or format."""
        if isinstance(self.reading, Contents):
            return self.reading
        with suppress(*ANY_FAULT):
            return read_file(self.name, self.read().partition(b"\n")[0], LoadOptions())
        return Contents()

    @property
    def is_of_readable_kind(self) -> bool:
        """Say whether a reader exists for this kind of file. An archive within an archive has none."""
        return has_reader(self.name) or has_usual_name(self.name) or (is_archive(self.name) and not self.is_member)


def files_within(path: Path, name: str) -> Iterator[InboxFile]:
    if name.lower().endswith(UNFINISHED):
        name = str(PurePosixPath(name).with_suffix(""))
    if not is_archive(name):
        yield InboxFile(name, partial(_content, path))
        return
    try:
        archive = Archive(_content(path))
    except (OSError, UnreadableError) as error:
        yield InboxFile(name, partial(_fail, error))
        return
    for member in archive.names:
        yield InboxFile(f"{name}/{member}", partial(archive.read, member), is_member=True)


def _content(path: Path) -> bytes:
    return content_of(path) if path.is_file() or not path.exists() else b""


def _fail(error: Exception) -> bytes:
    raise error
