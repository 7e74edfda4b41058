"""From a sheet's text to a table's records, in standard units."""

from dataclasses import dataclass

import polars as pl

from stocktake._wording import counted, quoted
from stocktake.ingest._field import Field, trimmed
from stocktake.ingest._header import Layout, Source
from stocktake.ingest._sheet import Problem, Sheet, problems_in
from stocktake.ingest._style import Style
from stocktake.ingest._values import Values, read_values
from stocktake.store._tables import Column, Table

_MISSING_WORDS = ["NA", "N/A", "NULL", "null", "NaN", "None"]


@dataclass(frozen=True)
class Records:
    frame: pl.DataFrame  # row_number and every column of the table.
    problems: list[Problem]
    notes: list[str]


def read_records(table: Table, sheet: Sheet, layout: Layout, style: Style) -> Records:
    positions = [str(position) for position in range(len(sheet.header))]
    cells = sheet.cells.with_columns(trimmed(pl.col(position)).alias(position) for position in positions)
    cells = cells.filter(pl.any_horizontal(pl.col(positions).is_not_null()))
    fields = {name: _field(table, column, layout) for name, column in table.columns.items() if name in layout.sources}
    unnamed = [position for position, label in zip(positions, sheet.header, strict=True) if not label.strip()]
    read = [source for source in layout.sources.values() if source.position is not None]
    # Files that were joined end to end repeat their header.
    is_header = pl.all_horizontal(
        len(read) > 1, *(pl.col(str(source.position)).eq_missing(source.label) for source in read)
    )

    def values_in(rows: pl.LazyFrame) -> Values:
        has_unnamed_cell = pl.any_horizontal(False, *(pl.col(position).is_not_null() for position in unnamed))
        return read_values(rows, fields, style, has_unnamed_cell=has_unnamed_cell)

    values, notes = values_in(cells), []
    if values.problems and (headers := cells.filter(is_header).select(pl.len()).collect().item()):
        values, notes = values_in(cells.filter(~is_header)), [f"{counted(headers, 'repeat')} of the header ignored"]
    frame = values.frame.with_columns(
        _field(table, column, layout).value.alias(name) for name, column in table.columns.items() if name not in fields
    )
    notes += values.notes + _cell_notes(table, layout, frame)
    frame = frame.with_columns(
        pl.col(name).fill_null(pl.lit(column.default) * _factor(column, layout) if column.unit_of else column.default)
        for name, column in table.columns.items()
        if column.default is not None
    )
    problems = values.problems
    if not table.rows_share_key and not layout.problems:
        problems = problems + repeated_keys(table, frame.filter(~pl.col("has_fault")))
    return Records(frame.select("row_number", *table.columns), problems, notes)


def _field(table: Table, column: Column, layout: Layout) -> Field:
    source = layout.sources.get(column.name)
    return Field(
        source.label if source else column.name,
        column.type,
        _text(source),
        _factor(column, layout),
        is_required=column.required,
        is_key=column.required and column.name in table.key,
        lowest=column.lowest,
        axis=column.name if column.name in ("lat", "lon") else None,
    )


def _text(source: Source | None) -> pl.Expr:
    if source and source.position is not None:
        return pl.col(str(source.position))
    return pl.lit(source.constant if source else None, pl.String)


def _factor(column: Column, layout: Layout) -> float:
    source = layout.sources.get(column.unit_of or column.name)
    return source.factor if source else 1.0


def _cell_notes(table: Table, layout: Layout, frame: pl.DataFrame) -> list[str]:
    notes = []
    for name, source in layout.sources.items():
        column = table.columns[name]
        if column.default is not None and (empty := frame[name].null_count()):
            notes.append(f"{counted(empty, 'empty cell')} of {source.label} taken as {str(column.default).lower()}")
        if column.type == "text" and len(words := frame[name].filter(frame[name].is_in(_MISSING_WORDS))):
            remedy = f"if it means unknown, give --missing {words[0]}"
            notes.append(f"{source.label} holds {quoted(words[0])}, kept as a name ({remedy})")
    if unnamed := int(frame["has_unnamed_cell"].sum()):
        notes.append(f"cells under no column name ignored, in {counted(unnamed, 'row')}")
    return notes


def repeated_keys(table: Table, frame: pl.DataFrame) -> list[Problem]:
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
