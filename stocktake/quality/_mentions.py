"""The words in a file that could not be loaded, which tell what it may have had records of."""

import codecs
import gzip
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def words_in(path: Path) -> set[str]:
    """As many as can be made out: the file is known to be faulty, and may break any reader in any way."""
    found: set[str] = set()
    with suppress(Exception, pl.exceptions.PanicException):
        for line in _lines(path.name.lower(), path.read_bytes()):
            found |= words_of(line)
    return found


def words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).casefold()))


def _lines(name: str, content: bytes) -> Iterator[str]:
    if content.startswith(b"\x1f\x8b"):
        yield from _lines(name.removesuffix(".gz"), gzip.decompress(content))
    elif name.endswith(_WORKBOOKS):
        import fastexcel

        workbook = fastexcel.read_excel(content)
        for sheet in workbook.sheet_names:
            yield from _rows(workbook.load_sheet(sheet, header_row=None, dtypes="string").to_polars())
    elif name.endswith(".parquet"):
        yield from _rows(pl.read_parquet(io.BytesIO(content)))
    elif name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from _lines(member.lower(), archive.read(member))
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield from content.decode("utf-16", "replace").splitlines()
    else:
        for line in io.BytesIO(content):
            try:
                yield line.decode()
            except UnicodeDecodeError:
                yield line.decode("cp1252", "replace")


def _rows(frame: pl.DataFrame) -> Iterator[str]:
    return (" ".join(map(str, row)) for row in frame.iter_rows())
