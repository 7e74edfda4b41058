"""Delimited text, with the line that an editor shows for each record. It comes as UTF-8 with plain line ends."""

import csv
import re

import polars as pl

from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import (
    HEADER_SEARCH_ROWS,
    HeaderScore,
    Sheet,
    UnreadableError,
    problems_in,
    title_notes,
)

_SEPARATORS = ",;\t|"


def top_rows(text: bytes) -> list[tuple[int, str, list[str]]]:
    """Return each way to read each of the first lines that is not blank: its index, a separator, and its cells."""
    top = [line.decode(errors="replace") for line in text[:1_000_000].split(b"\n", HEADER_SEARCH_ROWS)]
    filled = [index for index, line in enumerate(top[:HEADER_SEARCH_ROWS]) if line.strip(f" {_SEPARATORS}")]
    if not filled:
        raise UnreadableError("is empty. Give it a header and its rows, or remove it.")
    return [(index, separator, _split(top[index], separator)) for index in filled for separator in _SEPARATORS]


def read_csv(text: bytes, header_score: HeaderScore, notes: list[str]) -> Sheet:
    readings = top_rows(text)
    header_index, separator, _ = max(readings, key=lambda r: (header_score(r[2][: limits.COLUMNS]), -r[0], len(r[2])))
    records = _records(text, header_index, separator)
    width = records["fields"][0]
    limits.require_columns(width)
    header = _split(records["text"][0], separator)
    body = records.slice(1).filter(~pl.col("is_blank"))
    # A separator at the end of every row is harmless. On some rows only, it means that their cells have shifted.
    if body["fields"].n_unique() == 1 and (extra := body["fields"][0] - width):
        limits.require_columns(width + extra)
        longer = body if extra > 0 else records.head(1)
        width += extra if longer["text"].str.strip_chars_end(" ").str.ends_with(separator * abs(extra)).all() else 0
    header = (header + [""] * width)[:width]
    ragged = body.filter(pl.col("fields") != width).select("row_number", "fields")
    problems = problems_in(
        ragged,
        lambda fields: (
            f"has {fields} cells where the header has {width}. "
            f"Give one cell per column, with quotes around a number or a text that holds {separator!r}."
        ),
    )
    whole = body.filter(pl.col("fields") == width) if problems else body
    rows_above = len({index for index, _, _ in readings if index < header_index})
    cells = _cells(whole, separator, width)
    return Sheet(None, header, header_index + 1, cells, problems, notes + title_notes(rows_above), separator)


def ragged_rows(text: bytes, first_index: int, separator: str) -> pl.DataFrame:
    """Return the row_number and the list of `cells` of each record from one line on, however long it is."""
    records = _records(text, first_index, separator).filter(~pl.col("is_blank"))
    limits.require_columns(records.select(pl.col("fields").max()).item() or 0)
    if b'"' not in text:
        return records.select("row_number", cells=pl.col("text").str.split(separator))
    return records.select("row_number", cells=_quoted_cells(separator).list.eval(_unquoted(pl.element())))


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _records(text: bytes, header_index: int, separator: str, is_requoted: bool = False) -> pl.DataFrame:
    """Return one row per record from the header on: its first line, its text and its number of cells.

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
        if not stray.is_empty() and not is_requoted:
            return _records(_requoted(text, header_index, mark), header_index, separator, is_requoted=True)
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


def _requoted(text: bytes, header_index: int, mark: str) -> bytes:
    """Protect the quotes inside cells that do not start with one, as in 5" mesh or 48°30'15"N."""

    def requote(match: re.Match[bytes]) -> bytes:
        if match["bare"] is None:
            return match[0]
        # ="007" is how a program makes a spreadsheet keep leading zeros.
        kept = re.fullmatch(rb'=("[^"]*")', match["bare"])
        return kept[1] if kept else b'"' + match["bare"].replace(b'"', b'""') + b'"'

    cell = rf'(?<![^{mark}\n]) *+(?:"(?:[^"]++|"")*+"|(?P<bare>[^"{mark}\n]++"[^{mark}\n]*+))'
    *above, rest = text.split(b"\n", header_index)
    return b"\n".join([*above, re.sub(cell.encode(), requote, rest)])


def _cells(records: pl.DataFrame, separator: str, width: int) -> pl.LazyFrame:
    text = pl.col("text")
    names = [str(index) for index in range(width)]
    if not records["text"].str.contains('"', literal=True).any():
        cells = text.str.split_exact(separator, width - 1).struct.rename_fields(names)
        return records.lazy().select("row_number", cells).unnest("text")
    unquoted = [_unquoted(text.list.get(index, null_on_oob=True)).alias(name) for index, name in enumerate(names)]
    return records.lazy().select("row_number", text=_quoted_cells(separator)).select("row_number", *unquoted)


def _quoted_cells(separator: str) -> pl.Expr:
    """Split lines into cells. A separator is put before the first, so that each cell starts with one."""
    mark = rf"\x{ord(separator):02x}"
    return (pl.lit(separator) + pl.col("text")).str.extract_all(rf'{mark} *"(?:[^"]|"")*"|{mark}[^{mark}]*')


def _unquoted(cell: pl.Expr) -> pl.Expr:
    content = cell.str.slice(1).str.strip_chars_start(" ")
    return content.str.strip_prefix('"').str.strip_suffix('"').str.replace_all('""', '"', literal=True)
