"""Delimited text, with the line that an editor shows for each record."""

import codecs
import csv
import re

import polars as pl

from stocktake.ingest._sheet import (
    HEADER_SEARCH_ROWS,
    HeaderScore,
    Sheet,
    UnreadableError,
    problems_in,
    title_notes,
)

_SEPARATORS = ",;\t|"
_NOT_TEXT = "is not a text file. Save the table as CSV, Excel or Parquet, under a name that ends accordingly."


def read_csv(content: bytes, header_score: HeaderScore) -> list[Sheet]:
    text, notes = _as_utf8(content)
    top = [line.decode(errors="replace") for line in text[:1_000_000].split(b"\n")[:HEADER_SEARCH_ROWS]]
    filled = [index for index, line in enumerate(top) if line.strip(f" {_SEPARATORS}")]
    if not filled:
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    readings = [(index, separator, _split(top[index], separator)) for index in filled for separator in _SEPARATORS]
    header_index, separator, _ = max(readings, key=lambda r: (header_score(r[2]), -r[0], len(r[2])))

    records = _records(text, header_index, separator)
    width = records["fields"][0]
    header = _split(records["text"][0], separator)
    body = records.slice(1).filter(~pl.col("is_blank"))
    # A separator at the end of every row is harmless. On some rows only, it means that their cells have shifted.
    if body["fields"].n_unique() == 1 and (extra := body["fields"][0] - width) > 0:
        width += extra if body["text"].str.strip_chars_end(" ").str.ends_with(separator * extra).all() else 0
    header += [""] * (width - len(header))
    ragged = body.filter(pl.col("fields") != width).select("row_number", "fields")
    problems = problems_in(
        ragged,
        lambda fields: (
            f"has {fields} cells where the header has {width}. "
            f"Give one cell per column, with decimal points, and quotes around text that holds {separator!r}."
        ),
    )
    whole = body.filter(pl.col("fields") == width) if problems else body
    return [
        Sheet(
            None,
            header,
            header_index + 1,
            _cells(whole, separator, width),
            problems,
            notes + title_notes(filled.index(header_index)),
        )
    ]


def _as_utf8(content: bytes) -> tuple[bytes, list[str]]:
    notes = []
    try:
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            content = content.decode("utf-16").encode()
        elif not content.isascii():
            try:
                content.decode()
            except UnicodeDecodeError:
                content = content.decode("cp1252").encode()
                notes.append("not UTF-8, so read as Windows-1252")
    except UnicodeDecodeError:
        raise UnreadableError(_NOT_TEXT) from None
    if b"\0" in content or re.search(rb"[\x01-\x08\x0e-\x19]", content[:65536]):
        raise UnreadableError(_NOT_TEXT)
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, notes


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _records(text: bytes, header_index: int, separator: str) -> pl.DataFrame:
    """One row per record from the header on: its first line, its text and its number of cells.

    CSV readers pad short rows and skip blank lines unseen, so the layout is established here.
    """
    # Polars would take some first bytes for a compression's, so it is given a blank line 0 first.
    records = pl.read_lines(b"\n" + text, name="text", row_index_name="row_number").slice(header_index + 1)
    mark = rf"\x{ord(separator):02x}"
    bare = pl.col("text")
    if b'"' in text:
        is_open = (bare.str.count_matches('"', literal=True).cum_sum() % 2 == 1).shift(fill_value=False)
        if records.select(is_open.any()).item():
            records = records.group_by((~is_open).cum_sum().alias("record"), maintain_order=True).agg(
                pl.col("row_number").first(), bare.str.join("\n")
            )
        bare = bare.str.replace_all(rf'(^|{mark}) *"(?:[^"]|"")*"', "${1}\x00")
        stray = records.filter(bare.str.contains(rf'"|\x00 *[^ {mark}]'))
        if not stray.is_empty():
            raise UnreadableError(
                f"has a quote on row {stray['row_number'][0]} that does not open or close a cell. "
                'Put quotes around the whole cell, and double any inside it: "5"" mesh".'
            )
    return records.select(
        pl.col("row_number").cast(pl.Int32),
        "text",
        fields=bare.str.count_matches(separator, literal=True) + 1,
        is_blank=pl.col("text").str.strip_chars(f" \t\x1a{separator}") == "",
    )


def _cells(records: pl.DataFrame, separator: str, width: int) -> pl.LazyFrame:
    text = pl.col("text")
    names = [str(index) for index in range(width)]
    if not records["text"].str.contains('"', literal=True).any():
        cells = text.str.split_exact(separator, width - 1).struct.rename_fields(names)
        return records.lazy().select("row_number", cells).unnest("text")
    mark = rf"\x{ord(separator):02x}"
    # With a separator put before the first, every cell matches as a separator and its content.
    found = (pl.lit(separator) + text).str.extract_all(rf'{mark} *"(?:[^"]|"")*"|{mark}[^{mark}]*')
    unquoted = [
        text.list.get(index)
        .str.slice(1)
        .str.strip_chars_start(" ")
        .str.strip_prefix('"')
        .str.strip_suffix('"')
        .str.replace_all('""', '"', literal=True)
        .alias(name)
        for index, name in enumerate(names)
    ]
    return records.lazy().select("row_number", text=found).select("row_number", *unquoted)
