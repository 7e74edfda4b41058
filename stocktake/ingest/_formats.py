"""Which reader a file goes to. A new format registers here."""

import gzip
import zlib
from collections.abc import Callable
from pathlib import Path

from stocktake.ingest._csv import read_csv
from stocktake.ingest._excel import read_excel
from stocktake.ingest._geojson import read_geojson
from stocktake.ingest._parquet import read_parquet
from stocktake.ingest._sheet import HeaderScore, Sheet, UnreadableError

_READERS: dict[str, Callable[[bytes, HeaderScore], list[Sheet]]] = {
    **dict.fromkeys([".csv", ".tsv", ".txt"], read_csv),
    **dict.fromkeys([".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"], read_excel),
    ".parquet": read_parquet,
    **dict.fromkeys([".geojson", ".json"], read_geojson),
}


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def has_reader(path: Path) -> bool:
    return _suffix(path) in _READERS


def read_sheets(path: Path, content: bytes, header_score: HeaderScore) -> list[Sheet]:
    """A file whose name says nothing of its format is read as delimited text."""
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.decompress(content)
        except (OSError, EOFError, zlib.error):
            raise UnreadableError("is a damaged or unfinished gzip file. Copy or compress it again.") from None
    if not content:
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    return _READERS.get(_suffix(path), read_csv)(content, header_score)
