"""From a file's bytes to UTF-8 text with plain line ends."""

import codecs
import re

from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import UnreadableError

_NOT_TEXT = "is not a text file. Save the table as CSV, Excel or Parquet, under a name that ends accordingly."
# UTF-32's mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_utf8(content: bytes, fallback_encoding: str | None) -> tuple[bytes, list[str]]:
    """Convert text to UTF-8. The fallback is only for what is not Unicode, so it can serve a mixed folder."""
    notes = []
    try:
        if encoding := _wide_encoding(content):
            content = content.decode(encoding).encode()
        elif not content.isascii():
            try:
                content.decode()
            except UnicodeDecodeError:
                content = content.removeprefix(codecs.BOM_UTF8).decode(fallback_encoding or "cp1252").encode()
                notes.append(f"not UTF-8, so read as {fallback_encoding or 'Windows-1252'}")
    except UnicodeError:
        raise UnreadableError(f"{_NOT_TEXT} If it is text, name its encoding with --encoding.") from None
    if b"\0" in content or re.search(rb"[\x01-\x08\x0e-\x19]", content[:65536]):
        raise UnreadableError(_NOT_TEXT)
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _require_limits(content)
    return content, notes


def _wide_encoding(content: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    # With no mark, Latin letters in UTF-16 show as every other byte being zero.
    even, odd = content[:400:2], content[1:400:2]
    if not marked and odd and (even.count(0) > 0.8 * len(even)) != (odd.count(0) > 0.8 * len(odd)):
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    return marked


def _require_limits(text: bytes) -> None:
    if len(text) > limits.ROWS:
        limits.require_rows(text.count(b"\n"))
    start = 0
    while len(text) - start > limits.LINE_BYTES:
        end = text.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            row_number = text.count(b"\n", 0, start) + 1
            raise limits.LimitError(
                f"has a line, row {row_number}, over the limit of {limits.LINE_BYTES:,} bytes. "
                "Save it as a table, with one record on each line."
            )
        start = end + 1
