"""R's .rda and .rds files. Each data frame is a sheet, whose rows count from 1. Nothing in the file is run."""

import warnings
from datetime import date
from typing import Any

import polars as pl

from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import Sheet, UnreadableError
from stocktake.reading.tables.packed import decompressed
from stocktake.reading.tables.parquet import sheet_of_frame

_REMEDY = "Save its data frames again with save() or saveRDS(), or write them as CSV."


def read_r_data(content: bytes) -> list[Sheet]:
    """Return the data frames of a file, or of a list in it."""
    from rdata import parser

    content = decompressed(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
        frames = _frames(parsed.object, None, parsed.extra.encoding)
    except UnreadableError:
        raise
    except Exception:  # The parser has no error of its own, and a damaged file can break it in any way.
        raise UnreadableError(f"is damaged, or is not a file of R data that can be read. {_REMEDY}") from None
    if not frames:
        raise UnreadableError(f"holds no data frame. {_REMEDY}")
    return frames


def _frames(item: Any, name: str | None, encoding: str | None) -> list[Sheet]:
    if item.info.type.name == "LIST":
        members = list(_pairs(item, encoding).items())
    elif item.info.type.name == "VEC":
        attributes = _pairs(item.attributes, encoding)
        names = _texts(attributes.get("names"), encoding)
        if "data.frame" in _texts(attributes.get("class"), encoding):
            limits.require_columns(len(names))
            return [_sheet(name, names, [_column(each, encoding) for each in item.value])]
        # A member with no name, or with another's, is known by its number as in R.
        names += [None] * (len(item.value) - len(names))
        members = [
            (own if own and names.count(own) == 1 else f"{own or name or ''}[[{at}]]", member)
            for at, (own, member) in enumerate(zip(names, item.value, strict=True), start=1)
        ]
    else:
        return []
    return [sheet for own_name, member in members for sheet in _frames(member, own_name, encoding)]


def _sheet(name: str | None, header: list[Any], columns: list[pl.Series | None]) -> Sheet:
    height = max((len(column) for column in columns if column is not None), default=0)
    limits.require_rows(height)
    unread = pl.repeat("<list>", height, eager=True)
    frame = pl.DataFrame({str(at): unread if column is None else column for at, column in enumerate(columns)})
    return sheet_of_frame(frame, name, [label or "" for label in header])


def _column(vector: Any, encoding: str | None) -> pl.Series | None:
    """Return a column as R would print it: a factor by its labels, and dates as dates. A list gives None."""
    import numpy as np

    attributes = _pairs(vector.attributes, encoding)
    classes = _texts(attributes.get("class"), encoding)
    if vector.info.type.name == "STR":
        return pl.Series(_texts(vector, encoding), dtype=pl.String)
    if vector.info.type.name not in ("INT", "REAL", "LGL") or len(getattr(attributes.get("dim"), "value", ())) > 1:
        return None
    numbers = np.ma.getdata(vector.value)
    if "integer64" in classes:  # The package bit64 keeps whole numbers in the bits of doubles.
        whole = pl.Series(np.asarray(numbers, np.float64).view(np.int64))
        return whole.set(whole == -(2**63), None)
    values = pl.Series(numbers.astype(numbers.dtype.newbyteorder("=")), nan_to_null=True)
    values = values.set(pl.Series(np.ma.getmaskarray(vector.value)), None)
    if "factor" in classes:
        return pl.Series(_texts(attributes["levels"], encoding), dtype=pl.String).gather(values - 1)
    if "Date" in classes or "dates" in classes:
        # The package chron counts its days from an origin of its own.
        month, day, year = map(int, attributes["origin"].value) if "origin" in attributes else (1, 1, 1970)
        days = values.cast(pl.Float64).floor() + (date(year, month, day) - date(1970, 1, 1)).days
        return days.cast(pl.Int32, strict=False).cast(pl.Date)
    if "POSIXct" in classes:
        times = (values.cast(pl.Float64) * 1000).round().cast(pl.Int64, strict=False).cast(pl.Datetime("ms", "UTC"))
        zone = next(iter(_texts(attributes.get("tzone"), encoding)), None) or "UTC"
        return times.dt.convert_time_zone(zone).dt.to_string("%Y-%m-%d %H:%M:%S%.f%:z")
    return values


def _pairs(item: Any, encoding: str | None) -> dict[str | None, Any]:
    """Return a list of tagged values, such as the attributes of an object, by their tags."""
    found = {}
    while item is not None and item.info.type.name == "LIST":
        tag = item.tag and (item.tag.referenced_object or item.tag)
        found[tag and _text(tag.value, encoding)], item = item.value
    return found


def _texts(vector: Any, encoding: str | None) -> list[str | None]:
    is_text = vector is not None and vector.info.type.name == "STR"
    return [_text(each, encoding) for each in vector.value] if is_text else []


def _text(string: Any, encoding: str | None) -> str | None:
    """Decode one string. Older files do not say their encoding, and Windows wrote those that are not UTF-8."""
    if (content := string.value) is None:
        return None
    try:
        return str(content, "utf-8")
    except UnicodeDecodeError:
        is_other = encoding and encoding.upper().startswith(("CP", "ISO")) and not string.info.gp & 4
        return str(content, encoding if encoding and is_other else "cp1252", "replace")
