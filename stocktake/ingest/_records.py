"""From a sheet's text to a table's records, in standard units."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from stocktake._wording import counted, quoted
from stocktake.ingest._excel import ERROR_CELL
from stocktake.ingest._header import Layout, Source
from stocktake.ingest._sheet import Problem, Sheet, problems_in
from stocktake.store._tables import Column, Table

_TRUTHS = {
    **dict.fromkeys(["true", "t", "yes", "y", "1", "vrai", "oui"], True),
    **dict.fromkeys(["false", "f", "no", "n", "0", "faux", "non"], False),
}
_COMPLAINTS = {
    "text": "is a cell whose formula has failed. Correct the formula.",
    "number": "is not a number. Write digits with a decimal point only, or leave the cell empty if it is unknown.",
    "integer": "is not a whole number. Write digits only, or leave the cell empty if it is unknown.",
    "date": "is not a date. Write it as year-month-day, as in 2024-07-31.",
    "time": "is not a date and time. Write it as in 2024-07-31 14:05:00, in UTC or with an offset such as +02:00.",
    "boolean": "is neither true nor false. Write true or false, yes or no, or 1 or 0.",
}
_MISSING_WORDS = ["NA", "N/A", "NULL", "null", "NaN", "None"]


@dataclass(frozen=True)
class Records:
    frame: pl.DataFrame  # row_number and every column of the table.
    problems: list[Problem]
    notes: list[str]


def read_records(table: Table, sheet: Sheet, layout: Layout) -> Records:
    positions = [str(position) for position in range(len(sheet.header))]
    cells = sheet.cells.with_columns(_trimmed(pl.col(position)).alias(position) for position in positions)
    cells = cells.filter(pl.any_horizontal(pl.col(positions).is_not_null()))
    texts = {name: _text(layout.sources.get(name)) for name in table.columns}
    values = {name: _value(column, texts[name], _factor(column, layout)) for name, column in table.columns.items()}
    faults = {
        name: values[name].is_null()
        & (texts[name].is_not_null() | (table.columns[name].required and name in table.key))
        for name in layout.sources
    }
    unnamed = [position for position, label in zip(positions, sheet.header, strict=True) if not label.strip()]
    frame = cells.select(
        "row_number",
        **values,
        has_fault=pl.any_horizontal(False, *faults.values()),
        has_unnamed_cell=pl.any_horizontal(False, *(pl.col(position).is_not_null() for position in unnamed)),
    ).collect(engine="streaming")

    problems = []
    if frame["has_fault"].any():
        for name, is_faulty in faults.items():
            rows = cells.filter(is_faulty).select("row_number", texts[name].alias("text")).collect(engine="streaming")
            problems += problems_in(rows, partial(_complaint, table.columns[name]), layout.sources[name].label)
    notes = _cell_notes(table, layout, frame)
    frame = frame.with_columns(
        pl.col(name).fill_null(pl.lit(column.default) * _factor(column, layout) if column.unit_of else column.default)
        for name, column in table.columns.items()
        if column.default is not None
    )
    if not table.rows_share_key and not layout.problems:
        problems += _repeated_keys(table, frame.filter(~pl.col("has_fault")))
    return Records(frame.drop("has_fault", "has_unnamed_cell"), problems, notes)


def _trimmed(cell: pl.Expr) -> pl.Expr:
    text = cell.str.strip_chars()
    return pl.when(text != "").then(text)


def _text(source: Source | None) -> pl.Expr:
    if source and source.position is not None:
        return pl.col(str(source.position))
    return pl.lit(source.constant if source else None, pl.String)


def _factor(column: Column, layout: Layout) -> float:
    source = layout.sources.get(column.unit_of or column.name)
    return source.factor if source else 1.0


def _value(column: Column, text: pl.Expr, factor: float) -> pl.Expr:
    """NULL where the text is empty, or is not of the column's type."""
    number = text.cast(pl.Float64, strict=False)
    match column.type:
        case "text":
            # Some systems write ô as two characters, and it must still be the same key.
            return pl.when(text != ERROR_CELL).then(text.str.normalize("NFC"))
        case "number":
            # Rounding makes 10.2 cm the very same class as 102 mm. Adding 0 turns -0 into 0.
            converted = (number if factor == 1 else (number * factor).round_sig_figs(14)) + 0.0
            return pl.when(converted.is_finite()).then(converted)
        case "integer":
            return pl.when(number == number.floor()).then(number.cast(pl.Int32, strict=False))
        case "date":
            day = text.str.extract(r"^(\d{4}[-/]\d\d?[-/]\d\d?)(?:[ T]\d\d?:\d\d.*)?$").str.replace_all("/", "-")
            return day.str.to_date("%Y-%m-%d", strict=False)
        case "time":
            return _utc_time(text)
        case "boolean":
            return text.str.to_lowercase().replace_strict(_TRUTHS, default=None, return_dtype=pl.Boolean)


def _utc_time(text: pl.Expr) -> pl.Expr:
    """A time with no offset is in UTC."""
    parts = text.str.extract_groups(
        r"^(\d{4}-\d\d-\d\d)[ T](\d\d?:\d\d)(:\d\d(?:\.\d+)?)? ?(?:Z|UTC|([+-]\d\d:?\d\d))?$"
    )
    day, minute, second, offset = (parts.struct[index] for index in range(4))
    whole = day + " " + minute + second.fill_null(":00") + offset.fill_null("+00:00")
    return whole.str.to_datetime("%Y-%m-%d %H:%M:%S%.f%z", time_unit="us", strict=False).dt.replace_time_zone(None)


def _complaint(column: Column, text: str | None) -> str:
    if text is None:
        return "is empty, but it is part of the record's key. Fill it in, or remove the row."
    return f"{quoted(text)} {_COMPLAINTS['text' if text == ERROR_CELL else column.type]}"


def _cell_notes(table: Table, layout: Layout, frame: pl.DataFrame) -> list[str]:
    notes = []
    for name, source in layout.sources.items():
        column = table.columns[name]
        if column.default is not None and (empty := frame[name].null_count()):
            notes.append(f"{counted(empty, 'empty cell')} of {source.label} taken as {str(column.default).lower()}")
        if column.type == "text" and len(words := frame[name].filter(frame[name].is_in(_MISSING_WORDS))):
            notes.append(f"{source.label} holds {quoted(words[0])}, kept as a name; empty the cell if it means unknown")
    if unnamed := int(frame["has_unnamed_cell"].sum()):
        notes.append(f"cells under no column name ignored, in {counted(unnamed, 'row')}")
    return notes


def _repeated_keys(table: Table, frame: pl.DataFrame) -> list[Problem]:
    repeats = frame.filter(pl.struct(table.key).is_duplicated()).select(
        "row_number",
        first_row=pl.col("row_number").min().over(table.key),
        is_equal=pl.struct(list(table.columns)).n_unique().over(table.key) == 1,
        key=pl.struct(table.key),
    )

    def describe(first_row: int, is_equal: bool, key: dict[str, object]) -> str:
        remedy = "Correct the key, remove one of the rows, or add them up if they are parts of one record."
        if is_equal:
            return f"{key_text(key)} repeats row {first_row}. {remedy}"
        return f"{key_text(key)} is also on row {first_row}, with other values. {remedy}"

    return problems_in(repeats.filter(pl.col("row_number") != pl.col("first_row")), describe)


def key_text(key: dict[str, object]) -> str:
    return ", ".join(f"{column} {quoted(value)}" for column, value in key.items() if value is not None)
