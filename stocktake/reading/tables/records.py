"""From a sheet's text to a table's records, in standard units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import polars as pl

from stocktake.contract.tables import Column, Table
from stocktake.contract.wording import counted, listed, quoted
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.field import Field, split_plus_age, trimmed
from stocktake.reading.cells.sheet import Problem, Sheet
from stocktake.reading.cells.style import Style
from stocktake.reading.cells.values import Values, read_values
from stocktake.reading.tables.header import Layout, Origin
from stocktake.reading.tables.ignored_columns import ignored_column_caveats
from stocktake.reading.tables.keys import repeated_keys, without_copies
from stocktake.reading.tables.polygons import overlap, standard_wkt

_MISSING_WORDS = ["NA", "N/A", "NULL", "null", "NaN", "None"]
# Columns that are added up, so that a value which is repeated counts again.
_AMOUNTS = ("count", "weight_kg", "boxes")


@dataclass(frozen=True)
class Records:
    frame: pl.DataFrame  # row_number and every column of the table.
    problems: list[Problem]
    notes: list[str]
    caveats: list[Caveat]
    names: pl.DataFrame | None = None  # Each species with the names that the sheet gives it.
    copies: int = 0  # The number of rows that were equal to an earlier one, and count once.


def read_records(table: Table, sheet: Sheet, layout: Layout, style: Style, merges_copies: bool = False) -> Records:
    """Read a sheet's records. With `merges_copies`, equal rows of a table with a key give one record."""
    positions = [str(position) for position in range(len(sheet.header))]
    cells = sheet.cells.with_columns(trimmed(pl.col(position)).alias(position) for position in positions)
    cells = cells.filter(pl.any_horizontal(pl.col(positions).is_not_null()))
    fields = {name: _field(table, column, layout) for name, column in table.columns.items() if name in layout.sources}
    is_plus_age = pl.lit(False)
    if "age" in fields:
        age, is_plus_age = split_plus_age(fields["age"].text)
        fields["age"] = replace(fields["age"], text=age)
    unnamed = [position for position, label in zip(positions, sheet.header, strict=True) if not label.strip()]
    read = [source for source in layout.sources.values() if source.position is not None]
    # Files that were joined end to end repeat their header.
    is_header = pl.all_horizontal(
        len(read) > 1,
        *(pl.col(str(source.position)).eq_missing(sheet.header[source.position or 0].strip()) for source in read),
    )

    def values_in(rows: pl.LazyFrame) -> Values:
        has_unnamed_cell = pl.any_horizontal(False, *(pl.col(position).is_not_null() for position in unnamed))
        names = {f"_{name}": pl.col(str(position)) for name, position in layout.names.items()}
        return read_values(rows, fields, style, has_unnamed_cell=has_unnamed_cell, is_plus_age=is_plus_age, **names)

    values, notes = values_in(cells), []
    if values.problems and (headers := cells.filter(is_header).select(pl.len()).collect().item()):
        values, notes = values_in(cells.filter(~is_header)), [f"{counted(headers, 'repeat')} of the header ignored"]
    frame = values.frame.with_columns(
        _field(table, column, layout).value.alias(name) for name, column in table.columns.items() if name not in fields
    )
    notes += values.notes + _cell_notes(table, layout, frame)
    frame, key_notes = _with_whole_names(fields, frame)
    frame = frame.with_columns(
        pl.col(name).fill_null(pl.lit(column.default) * _factor(column, layout) if column.unit_of else column.default)
        for name, column in table.columns.items()
        if column.default is not None
    )
    frame, age_caveats = _with_plus_groups(table, frame)
    frame, polygon_problems = _with_standard_polygons(table, layout, frame)
    problems, rows_read = values.problems + polygon_problems, frame.height
    frame = without_copies(table, frame) if merges_copies and not problems else frame
    if not table.rows_share_key and not layout.problems:
        sound = frame.filter(~pl.col("has_fault"))
        if repeats := repeated_keys(table, sound):
            hint = _splitting_hint(table, sound, layout.ignored, cells)
            problems = problems + [replace(problem, message=problem.message + hint) for problem in repeats]
    caveats = (
        values.caveats + ignored_column_caveats(table, layout.ignored, cells) + _cell_caveats(sheet, layout, frame)
    )
    named = {name: pl.col(f"_{name}") for name in layout.names}
    return Records(
        frame.select("row_number", *table.columns),
        *(problems, notes + key_notes, caveats + age_caveats),
        names=frame.select("species", **named).unique(maintain_order=True) if named else None,
        copies=rows_read - frame.height,
    )


def _with_whole_names(fields: Mapping[str, Field], frame: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Read a name such as 101.0 as 101. pandas and spreadsheets write whole numbers so, and it must match 101."""
    notes = []
    for name, field in fields.items():
        if field.type == "text" and (frame[name].str.ends_with(".0") | frame[name].str.ends_with(",0")).any():
            whole = frame[name].str.replace(r"^(-?\d+)[.,]0$", "${1}")
            if len(changed := frame[name].filter(whole != frame[name])):
                notes.append(f"{field.label} {quoted(changed[0])} read as {changed[0][:-2]}, and others like it")
                frame = frame.with_columns(whole)
    return frame, notes


def _with_standard_polygons(table: Table, layout: Layout, frame: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    problems = []
    for name in (name for name, column in table.columns.items() if column.is_polygon and frame[name].count()):
        texts = []
        for row_number, text in frame.select("row_number", name).rows():
            try:
                texts.append(text and standard_wkt(text))
            except ValueError as error:
                texts.append(None)
                problems.append(Problem(str(error), row_number, layout.sources[name].label))
        frame = frame.with_columns(pl.Series(name, texts, pl.String))
        if "part" in table.key:
            for parts in frame.filter(pl.col("area_km2").is_null()).drop_nulls(name).partition_by(table.scope):
                if parts.height > 1 and overlap(parts[name].to_list()):
                    message = "overlaps another part of its stratum, so that area would count twice. Merge the parts."
                    problems.append(Problem(message, parts["row_number"][-1], layout.sources[name].label))
        # A GIS file gives a stratum that has several pieces as several features.
        if "part" in table.key and not (frame["part"].count() or frame["area_km2"].count()):
            is_piece = pl.col(name).n_unique().over(table.key) == pl.len().over(table.key)
            frame = frame.with_columns(
                part=pl.when(is_piece, pl.len().over(table.key) > 1).then(pl.col("row_number").cast(pl.String))
            )
    return frame, problems


def _with_plus_groups(table: Table, frame: pl.DataFrame) -> tuple[pl.DataFrame, list[Caveat]]:
    """Read ages written as 7+. If every age has a plus, it only means that the animal is past that birthday."""
    if "is_plus_group" not in table.columns or not frame["is_plus_age"].any():
        return frame, []
    marked = pl.col("age").filter("is_plus_age")
    is_every_age = (pl.col("is_plus_age") | pl.col("age").is_null()).all() & (marked.n_unique() > 1)
    owner = "species" if "species" in table.columns else "stock"
    is_notation = pl.col("is_plus_age") & ((marked.min() == 0) | is_every_age).over(owner)
    rows = frame.filter(is_notation)["row_number"].to_list()
    message = (
        f"the + of {counted(len(rows), 'age')} is ignored, since their species has the age 0+ or a + on every age. "
        "If the oldest is a plus group, write the others without a +."
    )
    is_plus = pl.when(pl.col("is_plus_age") & ~is_notation).then(True).otherwise("is_plus_group")
    caveats = [Caveat("plus_signs_ignored", message, "values_assumed", rows, "age")] if rows else []
    return frame.with_columns(is_plus_group=is_plus), caveats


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
        own_codes=(-1.0,) if column.name == "age" else (),
        axis=next((axis for axis in ("lat", "lon") if column.name.partition("_")[0] == axis), None),
        is_computed=bool(source and source.is_computed and column.type in ("number", "integer")),
    )


def _text(source: Origin | None) -> pl.Expr:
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
    if plus := int(frame["is_plus_age"].sum()):
        notes.append(f"{counted(plus, 'age')} written with a plus")
    return notes


def _cell_caveats(sheet: Sheet, layout: Layout, frame: pl.DataFrame) -> list[Caveat]:
    caveats = list(sheet.caveats)
    for name in (name for name in ("species", "stratum", "tow") if name in layout.sources):
        if totals := [
            text for text in frame[name].drop_nulls().unique() if re.fullmatch(r"(?i)(grand |sub-?)?totals?", text)
        ]:
            rows = frame.filter(pl.col(name).is_in(totals))["row_number"].to_list()
            message = f"{quoted(totals[0])} is read as a {name} of its own. If these rows are totals, remove them."
            caveats.append(Caveat("total_as_a_name", message, None, rows, layout.sources[name].label))
    # R and pandas number the rows in a first column that has no name.
    has_other_unnamed = any(not label.strip() for label in sheet.header[1:])
    if has_other_unnamed and (rows := frame.filter("has_unnamed_cell")["row_number"].to_list()):
        message = (
            f"{counted(len(rows), 'row')} with a cell under no column name, which is not read. "
            "Check that the row has not shifted, and give the column a name."
        )
        caveats.append(Caveat("cells_without_column", message, None, rows))
    amounts = [layout.sources[name] for name in _AMOUNTS if name in layout.sources]
    merged = {
        each.label: own for each in amounts for at, own in sheet.merged_rows.items() if at == each.position and own
    }
    if rows := sorted(
        set(frame["row_number"]).intersection(row for own in merged.values() for row in own) if merged else []
    ):
        message = (
            f"merged cells of {listed(list(merged))} give their value to {counted(len(rows), 'further row')}, where it "
            "counts again. If it is the total of those rows, unmerge the cells and share it between them."
        )
        caveats.append(Caveat("amount_in_merged_cells", message, "values_assumed", rows, next(iter(merged))))
    return caveats


def _splitting_hint(table: Table, frame: pl.DataFrame, ignored: Mapping[str, str], cells: pl.LazyFrame) -> str:
    """Name the columns that are not read and that tell the repeated rows apart."""
    repeats = frame.filter(pl.struct(table.key).is_duplicated()).select("row_number", *table.key)
    repeats = repeats.join(cells.select("row_number", *ignored).collect(), on="row_number")
    labels = [
        label for position, label in ignored.items() if repeats.n_unique([*table.key, position]) == repeats.height
    ]
    return f" The rows differ in {listed(labels, 3)}, which {table.name} has no place for." if labels else ""
