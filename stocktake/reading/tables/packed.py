"""Unpacking gzip files and zip archives, in memory and within the limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.tables.gis import bundled_shapefile

_CHUNK_BYTES = 2**24
# How 7z, rar, gzip, bzip2 and xz files start.
_OTHER_PACKINGS = (b"7z\xbc\xaf", b"Rar!", b"\x1f\x8b", b"BZh", b"\xfd7zXZ")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError, OverflowError)


def gunzipped(content: bytes) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            return _read_within_limits(stream, len(content))  # type: ignore[arg-type]
    except _DAMAGE:
        raise UnreadableError("is a damaged or unfinished gzip file. Copy or compress it again.") from None


def decompressed(content: bytes) -> bytes:
    """Undo gzip, bzip2 or xz, as R compresses its files."""
    while content.startswith(_OTHER_PACKINGS[2:]):
        opener = gzip.open if content.startswith(b"\x1f") else bz2.open if content.startswith(b"B") else lzma.open
        try:
            with opener(io.BytesIO(content)) as stream:
                content = _read_within_limits(stream, len(content))  # type: ignore[arg-type]
        except _DAMAGE:
            raise UnreadableError("is a damaged or unfinished compressed file. Copy or save it again.") from None
    return content


def _read_within_limits(stream: IO[bytes], packed_bytes: int) -> bytes:
    unpacked = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        unpacked.write(chunk)
        limits.require_unpacked_size(unpacked.tell(), packed_bytes)
    return unpacked.getvalue()


@contextmanager
def _zip_faults() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise UnreadableError("is a damaged or unfinished zip archive. Copy or compress it again.") from None
    except RuntimeError:
        raise UnreadableError("has a password, or is packed in an unusual way. Unpack it, and load that.") from None


class Archive:
    """A zip file's members, less hidden ones, by their paths in it."""

    def __init__(self, content: bytes) -> None:
        if content.startswith(_OTHER_PACKINGS) or content[257:262] == b"ustar":
            raise UnreadableError("is an archive, but not a zip. Unpack it and remove it, or pack its files as a zip.")
        with _zip_faults():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        listed = self._zip.infolist()
        limits.require_within(len(listed), limits.ARCHIVE_MEMBERS, "holds {} files")
        limits.require_unpacked_size(sum(member.file_size for member in listed), len(content))
        self._members: dict[str, zipfile.ZipInfo] = {}
        for member in listed:
            parts = [part for part in PurePosixPath(member.filename.replace("\\", "/")).parts if part.strip("./")]
            if not parts or member.is_dir() or any(part.startswith((".", "~$", "__MACOSX")) for part in parts):
                continue
            if (name := "/".join(parts)) in self._members:
                raise UnreadableError(f"holds two files called {name}. Pack it again with one of them.")
            self._members[name] = member

    @property
    def names(self) -> list[str]:
        return sorted(self._members)

    def read(self, name: str) -> bytes:
        """Return the bytes of a member. Those of a shapefile include the members that go with it."""
        return bundled_shapefile(name, self.names, self._read) if name.lower().endswith(".shp") else self._read(name)

    def _read(self, name: str) -> bytes:
        member = self._members[name]
        with _zip_faults(), self._zip.open(member) as stream:
            return _read_within_limits(stream, member.compress_size)
