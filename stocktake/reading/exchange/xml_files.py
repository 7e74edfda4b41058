"""XML files, which are read as a stream."""

import gzip
import io
import shutil
from pathlib import Path

from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.exchange.format import Part


def packed_xml(path: Path) -> bytes:
    """Return an XML file compressed, so that its text is never in memory all at once."""
    packed = io.BytesIO()
    with path.open("rb") as source, gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1, mtime=0) as target:
        shutil.copyfileobj(source, target)
    return packed.getvalue()


def read_xml(name: str, content: bytes, options: LoadOptions) -> list[Part]:
    raise UnreadableError("is XML of a kind that stocktake does not read.")
