"""XML files, which are read as a stream. Entities are never expanded, and nothing is ever fetched."""

import gzip
import io
import shutil
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NoReturn
from xml.parsers import expat

from stocktake.reading.cells import limits
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.style import Style
from stocktake.reading.exchange.format import MalformedError, Part
from stocktake.reading.exchange.registry import FORMATS
from stocktake.reading.exchange.xml_records import OUTSIDE_REFERENCES, Collector

_CHUNK_BYTES = 2**20
_GZIP_START = b"\x1f\x8b"
_CUT_SHORT = {
    expat.errors.codes[fault]
    for fault in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def packed_xml(path: Path) -> bytes:
    """Return an XML file compressed, so that its text is never in memory all at once."""
    limits.require_file_size(path.stat().st_size)
    packed = io.BytesIO()
    with path.open("rb") as source, gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1, mtime=0) as target:
        shutil.copyfileobj(source, target)
    return packed.getvalue()


def read_xml(name: str, content: bytes, options: LoadOptions) -> list[Part]:
    """Read the bytes of an XML file, which may be compressed."""
    collector, parser = Collector(FORMATS), expat.ParserCreate(options.encoding, " ")

    def note_doctype(_name: str, system_id: str | None, public_id: str | None, has_subset: int) -> None:
        collector.has_outside_dtd = bool(system_id or public_id or has_subset)

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler, parser.EntityDeclHandler = note_doctype, _refuse_entity
    parser.StartElementHandler = lambda tag, attributes: collector.start(tag, attributes, parser.CurrentLineNumber)
    parser.CharacterDataHandler, parser.EndElementHandler = collector.text, collector.end
    try:
        for chunk in _chunks(content):
            parser.Parse(chunk, not chunk)
    except expat.ExpatError as error:
        if error.code in _CUT_SHORT:
            raise MalformedError(f"is cut short at line {error.lineno}. Copy or export it again.") from None
        fault = f"line {error.lineno}, character {error.offset + 1}: {expat.ErrorString(error.code)}"
        raise MalformedError(f"is not sound XML at {fault}. Correct it, or export it again.") from None
    except (LookupError, ValueError) as error:
        raise MalformedError(f"has an encoding that cannot be read ({error}). Save it as UTF-8.") from None
    assert collector.format is not None
    notes = ["some records share a line, so their rows are counted on from it"] * collector.shares_lines
    return [Part(collector.format, name, None, collector.blocks(), Style(missing=options.missing), notes)]


def _refuse_entity(*_: object) -> NoReturn:
    raise MalformedError(OUTSIDE_REFERENCES)


def _chunks(content: bytes) -> Iterator[bytes]:
    """Yield the text piece by piece, and then an empty piece."""
    stream: IO[bytes] | gzip.GzipFile = io.BytesIO(content)
    if content.startswith(_GZIP_START):
        stream = gzip.GzipFile(fileobj=stream)
    size_bytes = 0
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            limits.require_unpacked_size(size_bytes := size_bytes + len(chunk), len(content))
            yield chunk
    except (OSError, EOFError, zlib.error):
        raise MalformedError("is a damaged or unfinished gzip file. Copy or compress it again.") from None
    yield b""
