"""From columns of text to columns of values. A clean file takes one pass, and any other is respelt first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from stocktake.contract.wording import counted, listed, quoted
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.field import Field
from stocktake.reading.cells.numbers import POINT_OR_THOUSANDS
from stocktake.reading.cells.respelling import Respelling, respelling_notes, respellings
from stocktake.reading.cells.sheet import ERROR_CELL, Problem, problems_in
from stocktake.reading.cells.style import Style

_UNKNOWN = "If it means unknown, empty the cell or give --missing."
_COMPLAINTS = {
    "text": (
        "is a cell whose formula has failed, or has no stored value. "
        "Open the workbook in a spreadsheet, correct the formula if needed, and save it."
    ),
    "number": f"is not a number. Write digits, with no unit. {_UNKNOWN}",
    "integer": f"is not a whole number. Write digits only. {_UNKNOWN}",
    "date": "is not a date. Write it as year-month-day, as in 2024-07-31.",
    "time": "is not a date and time. Write it as in 2024-07-31 14:05:00, in UTC or with an offset such as +02:00.",
    "boolean": "is neither true nor false. Write true or false, yes or no, or 1 or 0.",
    "position": "is not a number, nor a position. Write decimal degrees, or as in 48°30.5'N and 4°05'W.",
}
_ROWS_LOOKED_AT = 10_000
_THOUSANDS_REMEDY = "if it separates thousands, give --decimal comma"


@dataclass(frozen=True)
class Values:
    frame: pl.DataFrame  # row_number, has_fault, the fields and the extras.
    problems: list[Problem]
    notes: list[str]
    caveats: list[Caveat]


def read_values(cells: pl.LazyFrame, fields: Mapping[str, Field], style: Style, **extras: pl.Expr) -> Values:
    def parsed(spelt: Mapping[str, Field]) -> pl.DataFrame:
        values = {name: field.value for name, field in spelt.items()}
        has_fault = pl.any_horizontal(False, *(field.is_faulty for field in spelt.values()))
        return cells.select("row_number", **values, **extras, has_fault=has_fault).collect(engine="streaming")

    frame = parsed(fields)
    has_codes = any(
        (frame[name] < field.lowest).any() for name, field in fields.items() if field.type in ("number", "integer")
    )
    if not (frame["has_fault"].any() or has_codes or style.decimal or style.missing):
        pointed = _pointed_numbers(cells, fields, style)
        notes = [f"{quoted(text)} read with a decimal point; {_THOUSANDS_REMEDY}" for text in pointed]
        return Values(frame, [], notes, _thousands_caveats(pointed))

    del frame
    found = respellings(cells, fields, style)
    spelt = {name: _respelt(field, found[name]) for name, field in fields.items()}
    frame = parsed(spelt)
    problems = []
    for name, field in fields.items() if frame["has_fault"].any() else []:
        rows = cells.filter(spelt[name].is_faulty).select("row_number", field.text.alias("text"))
        problems += problems_in(rows.collect(engine="streaming"), partial(_complaint, field, found[name]), field.label)
    pointed = [text for own in found.values() for text in own.doubtful]
    caveats = _code_caveats(cells, fields, found) + _thousands_caveats(pointed)
    return Values(frame, problems, respelling_notes(fields, found), caveats)


def _code_caveats(cells: pl.LazyFrame, fields: Mapping[str, Field], found: Mapping[str, Respelling]) -> list[Caveat]:
    if not (coded := [(fields[name], own.codes) for name, own in found.items() if own.codes]):
        return []
    has_code = pl.any_horizontal(field.text.is_in(codes) for field, codes in coded)
    rows = cells.filter(has_code).select("row_number").collect().to_series().sort().to_list()
    where = listed([f"{quoted(codes[0])} in {field.label}" for field, codes in coded])
    message = (
        f"{where} cannot be a real value, and is taken as unknown in {counted(len(rows), 'row')}. "
        f"If that is right, empty these cells or give --missing={coded[0][1][0]}."
    )
    return [Caveat("code_taken_as_unknown", message, "values_assumed", rows, coded[0][0].label)]


def _thousands_caveats(pointed: Sequence[str]) -> list[Caveat]:
    remedy = "If the point separates thousands, load the file with --decimal comma; if not, with --decimal point."
    return [
        Caveat("decimal_point_assumed", f"{quoted(text)} is read with a decimal point. {remedy}", "values_assumed")
        for text in pointed[:1]
    ]


def _respelt(field: Field, found: Respelling) -> Field:
    plain = found.plain | dict.fromkeys(found.complaints, ERROR_CELL)
    if not plain:
        return field
    return replace(field, text=field.text.replace(list(plain), pl.Series(list(plain.values()), dtype=pl.String)))


def _complaint(field: Field, found: Respelling, text: str | None) -> str:
    if text is None or found.plain.get(text, text) is None:
        state = f"{quoted(text)} means unknown" if text else "is empty"
        return f"{state}, but it is part of the record's key. Fill it in, or remove the row."
    kind = "text" if text == ERROR_CELL else "position" if field.axis else field.type
    return found.complaints.get(text) or f"{quoted(text)} {_COMPLAINTS[kind]}"


def _pointed_numbers(cells: pl.LazyFrame, fields: Mapping[str, Field], style: Style) -> list[str]:
    """Find numbers such as 1.234 in a file with semicolons, where the point may separate thousands."""
    written = [field for field in fields.values() if not (field.axis or field.is_computed)]
    numbers = [field.text for field in written if field.type in ("number", "integer")]
    if style.separator != ";" or not numbers:
        return []
    texts = cells.head(_ROWS_LOOKED_AT).select(pl.concat_list(numbers).alias("text")).collect()["text"].explode()
    pointed = texts.filter(texts.str.contains(".", literal=True))
    if pointed.is_empty() or not pointed.str.contains(POINT_OR_THOUSANDS).all():
        return []
    return [pointed[0]]
