"""A table as a link that saves it as CSV, and names that are safe for a file."""

import csv
import hashlib
import io
import re
import unicodedata

import polars as pl

# A spreadsheet would run text that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LONGEST_NAME = 60
# A browser would drop or misread these in an address, and encodes the others itself.
_UNSAFE_IN_ADDRESS = re.compile(r"[\x00-\x1f%#?]")


def csv_address(rows: pl.DataFrame) -> str:
    """Return an address that holds all the rows, at full precision, as a CSV file in UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows.columns)
    writer.writerows(zip(*map(_cells, rows), strict=True))
    escaped = _UNSAFE_IN_ADDRESS.sub(lambda found: f"%{ord(found[0]):02X}", text.getvalue())
    return f"data:text/csv;charset=utf-8,%EF%BB%BF{escaped}"


def _cells(column: pl.Series) -> list[object]:
    values = column.to_list()
    if column.dtype == pl.List:
        values = [", ".join(map(str, value or ())) for value in values]
    elif column.dtype != pl.String:
        return values
    return ["'" + text if text and text.startswith(_FORMULA_STARTS) else text for text in values]


def slug(text: str) -> str:
    """Return the plain letters and digits of a text, with hyphens between its words."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", plain))[:_LONGEST_NAME].strip("-")


def file_name(stock: str) -> str:
    """Return the name of a stock's page. Two stocks never share one, even on a disk that ignores case."""
    return f"{slug(stock) or 'stock'}-{hashlib.sha256(stock.encode()).hexdigest()[:8]}.html"
