"""Applying a source to a sheet. The result is a sheet again, which is then read as any other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from stocktake.contract.sources import Lookup, Source
from stocktake.contract.tables import tables
from stocktake.contract.wording import counted, quoted
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.names import column_meant, normalised
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Problem, Sheet
from stocktake.reading.files import with_plain_header
from stocktake.reading.sources.evaluation import evaluated
from stocktake.reading.sources.expressions import parsed
from stocktake.reading.sources.rows import Rows, SourceError, absent, position_of
from stocktake.reading.sources.rules import column_expressions, columns_read
from stocktake.reading.tables.extra_rows import with_units_in_header
from stocktake.reading.tables.wide import as_long

# Returns the sheets that a lookup names, each with its file.
LookUp = Callable[[Lookup], Sequence[tuple[str, Sheet]]]


@dataclass(frozen=True)
class Applied:
    sheet: Sheet
    unmatched: list[int]  # The rows for which a lookup found nothing.


def sheets_for(source: Source, sheets: Sequence[Sheet]) -> list[str | None]:
    """Return the sheets that a source reads: those that it names, or else those with most of its columns."""
    if source.sheet or len(sheets) == 1:
        return [sheet.name for sheet in sheets if source.matches_sheet(sheet.name)]
    wanted, table = set(map(normalised, columns_read(source))), tables()[source.table or ""]
    scores = {
        sheet.name: sum(
            name in wanted or (source.columns is None and bool(column_meant(table, name)))
            for name in set(map(normalised, sheet.header))
        )
        for sheet in sheets
    }
    return [name for name, score in scores.items() if score == max(scores.values())]


def applied(source: Source, sheet: Sheet, options: LoadOptions, look_up: LookUp) -> Applied:
    """Return the rows that `where` keeps, with the source's columns. A SourceError says why that cannot be done."""
    if sheet.problems:
        raise SourceError(*sheet.problems)
    needed = columns_read(source)
    sheet = _long(source, sheet, needed)
    wanted = None if source.columns is None else needed
    rows = Rows.of(sheet, wanted, options.style(sheet.separator))
    headers = list(sheet.header)
    for lookup in source.lookups:
        found = look_up(lookup)
        rows.add(lookup, [(file, other, options.style(other.separator)) for file, other in found], wanted)
        headers += [label for _, other in found for label in other.header]
    if missing := [name for name in needed if position_of(name, rows.header) is None]:
        hint = " If it is meant as text, put it in single quotes too."
        raise SourceError(
            *(Problem(absent(name, headers, str(source)) + hint, sheet.header_row, name) for name in missing)
        )

    notes, caveats = [*sheet.notes, *rows.notes], list(sheet.caveats)
    is_kept = pl.repeat(True, rows.cells.height, eager=True)
    if source.where:
        kept = evaluated(source, {"where": parsed(source.where)}, rows, is_kept, "boolean")["where"]
        notes.append(f"`where` left out {rows.cells.height - int(kept.sum()):,} of {counted(rows.cells.height, 'row')}")
        caveats += _undecided_caveats(source.where, rows.cells["row_number"].filter(kept.is_null()).to_list())
        is_kept = kept.fill_null(False)
    sheet = replace(sheet, notes=notes, caveats=caveats)
    if source.columns is None:
        whole = replace(sheet, header=rows.header, cells=rows.cells.filter(is_kept).lazy())
        whole = replace(whole, caveats=[*caveats, *rows.caveats.values()])
        return Applied(with_plain_header(whole, options), rows.unmatched)
    return Applied(with_units_in_header(_with_columns(source, sheet, rows, is_kept)), rows.unmatched)


def _long(source: Source, sheet: Sheet, needed: Sequence[str]) -> Sheet:
    if not source.wide or not source.table:
        return sheet
    table, used = tables()[source.table], {position_of(name, sheet.header) for name in needed}
    reserved = [at for at, label in enumerate(sheet.header) if at in used or column_meant(table, normalised(label))]
    if not (long := as_long(sheet, source.wide, reserved)):
        patterns = " or ".join(map(quoted, source.wide.columns))
        raise SourceError(Problem(f"has no column that fits {patterns} in {source}. Correct `wide`.", sheet.header_row))
    return replace(long, labels={})


def _undecided_caveats(where: str, row_numbers: list[int]) -> list[Caveat]:
    message = (
        f"{counted(len(row_numbers), 'row')} left out because {quoted(where)} is neither true nor false there: a cell "
        "is empty, or a lookup found no match. Correct the rows, or say in `where` what an unknown value means."
    )
    return [Caveat("where_undecided", message, "records_left_out", sorted(set(row_numbers)))] if row_numbers else []


def _with_columns(source: Source, sheet: Sheet, rows: Rows, is_kept: pl.Series) -> Sheet:
    """Return the source's columns. A column that is only renamed keeps its text, and is read as any other."""
    table, expressions = tables()[source.table or ""], column_expressions(source)
    texts: dict[str, pl.Expr | pl.Series] = {}
    labels, own_positions = {}, {}
    for at, (name, each) in enumerate(expressions.items()):
        column = table.columns.get(column_meant(table, normalised(name)) or "")
        is_number = column is not None and column.type in ("number", "integer")
        position = rows.position(each.columns[0]) if each.is_column else None
        labels[at] = each.text if position is None else rows.header[position]
        if position is not None and position < rows.own_width:
            texts[name], own_positions[at] = pl.col(str(position)), position_of(labels[at], sheet.header) or 0
        # A file that is looked up has its own way of spelling numbers.
        elif not is_number and (position is not None or each.constant is not None):
            texts[name] = pl.lit(each.constant) if position is None else pl.col(str(position))
    values = evaluated(source, {name: each for name, each in expressions.items() if name not in texts}, rows, is_kept)
    for series in values:
        # A number that is also a name, such as a tow of 12.0, is written whole.
        text = series.cast(pl.String)
        texts[series.name] = text.str.strip_suffix(".0") if series.dtype.is_float() else text
    cells = [texts[name].alias(str(at)) for at, name in enumerate(expressions)]
    return replace(
        sheet,
        header=list(expressions),
        cells=rows.cells.filter(is_kept).select("row_number", *cells).lazy(),
        labels=labels,
        caveats=[*sheet.caveats, *rows.caveats.values()],
        computed={at for at, name in enumerate(expressions) if name in values and values[name].dtype.is_numeric()},
        merged_rows={at: sheet.merged_rows[own] for at, own in own_positions.items() if own in sheet.merged_rows},
        units={at: sheet.units[own] for at, own in own_positions.items() if own in sheet.units},
    )
