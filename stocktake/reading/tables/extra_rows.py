"""Rows that people keep in a table and that are no records: one of units under the header, and rows of totals."""

import math
import re
from dataclasses import replace

import polars as pl

from stocktake.contract.tables import tables
from stocktake.contract.wording import counted, listed, quoted
from stocktake.reading.cells.caveats import Caveat
from stocktake.reading.cells.field import trimmed
from stocktake.reading.cells.names import column_meant, is_known_column, normalised, spellings
from stocktake.reading.cells.sheet import Problem, Sheet
from stocktake.reading.cells.units import UNIT_WORDS, unit_of

TOTAL = r"(?i)^(\S+ |(grand|sub|sous)-?)?tot(als?|aux|ale)?( g[ée]n[ée]ral)? ?:?$"
# Somme is also a river, so these count only where the row holds the sum.
_SUM = r"(?i)^(sum|somme) ?:?$"
_OTHER_UNITS = {"degrees_north", "degrees_east", "degrees", "deg", "utc", "min", "minutes", "count", "years", "n"}
_NUMBER = r"^[-+]?[\d.,' \u00a0\u202f]*\d$"
_ROWS_LOOKED_AT = 50


def without_extra_rows(sheet: Sheet) -> Sheet:
    return _without_totals(_without_units(sheet)) if sheet.header_row and sheet.header else sheet


def _texts(sheet: Sheet) -> list[pl.Expr]:
    return [trimmed(pl.col(str(at))).alias(str(at)) for at in range(len(sheet.header))]


def _without_units(sheet: Sheet) -> Sheet:
    """Take out a first row that has no number, and has a unit above a column of numbers."""
    top = sheet.cells.head(_ROWS_LOOKED_AT).select(*_texts(sheet), "row_number").collect()
    if top.height < 2:
        return sheet
    units = {at: cell for at, cell in enumerate(top.row(0)[:-1]) if cell and cell not in ("1", "-")}
    has_unit = any(
        _symbol(cell) in UNIT_WORDS | _OTHER_UNITS and top[str(at)].str.contains(_NUMBER).any()
        for at, cell in units.items()
    )
    if not has_unit or any(re.match(_NUMBER, cell) for cell in units.values()):
        return sheet
    # A record can have M for male beside unknown numbers, but it has its keys, which a row of units leaves empty.
    if (
        len(units) == len(sheet.header)
        and sum(_symbol(cell) in UNIT_WORDS | _OTHER_UNITS for cell in units.values()) < 2
    ):
        return sheet
    row_number = top["row_number"][0]
    note = (
        f"row {row_number} gives the units ({listed([f'{sheet.label(at)} in {unit}' for at, unit in units.items()])})"
    )
    cells = sheet.cells.filter(pl.col("row_number") != row_number)
    return replace(sheet, cells=cells, units=units, notes=[*sheet.notes, note])


def _symbol(unit: str) -> str:
    return re.sub(r"_2$", "2", normalised(unit))


def with_units_in_header(sheet: Sheet) -> Sheet:
    """Add each unit to its column's name. Refuse a name whose own unit is another."""
    header, labels, problems = list(sheet.header), dict(sheet.labels), list(sheet.problems)
    for at, unit in sheet.units.items():
        name, symbol = normalised(header[at]), _symbol(unit)
        if is_known_column(f"{name}_{symbol}") or (
            not is_known_column(name) and any(column_meant(table, name) for table in tables().values())
        ):
            labels[at], header[at] = f"{sheet.label(at)} ({unit})", f"{name}_{symbol}"
        elif _contradicts(name, unit):
            message = f"has the unit {quoted(unit)} in the row below it, which is not that of its name. Correct one."
            problems.append(Problem(message, sheet.header_row, sheet.label(at)))
    return replace(sheet, header=header, labels=labels, problems=problems, units={})


def _contradicts(name: str, unit: str) -> bool:
    """Say whether a column's name has another unit than this, or a count is given as a rate or a multiple."""
    known = next((spellings(table) for table in tables() if name in spellings(table)), None)
    if known and known[name].column == "count":
        return bool(re.search(r"(?i)/|\bper\b|-[12]|000|thousand|milli", unit))
    if not (known and (own := unit_of(known[name].column))):
        return False
    return own.loose_spellings().get(f"{own.stem}_{_symbol(unit)}") != known[name].factor


def _without_totals(sheet: Sheet) -> Sheet:
    """Take out the rows of totals, where the table ends with one. A row that has all its cells may be a record."""
    names = [str(at) for at in range(len(sheet.header))]
    cells = pl.concat_list(names).list.drop_nulls()
    has_word = cells.list.eval(pl.element().str.contains(TOTAL) | pl.element().str.contains(_SUM)).list.any()
    if not sheet.cells.tail(3).select(_texts(sheet)).select(has_word.any()).collect().item():
        return sheet
    filled = sheet.cells.select("row_number", *_texts(sheet)).filter(cells.list.len() > 0)
    rows = filled.with_columns(has_word=has_word).collect()
    records, last = rows.filter(~pl.col("has_word")), rows.filter("has_word").row(-1, named=True)
    sums = {name: _numbers(records[name]).sum() for name in names if re.match(_NUMBER, last[name] or "")}
    has_sum = records.height > 1 and any(_is_about(last[name], float(total)) for name, total in sums.items())
    # The usual row of totals starts with its word, has only numbers after it, and lacks what every record has.
    always = [name for name in names if records.height and not records[name].has_nulls()]
    is_usual = pl.all_horizontal(
        cells.list.first().str.contains(TOTAL) | (cells.list.first().str.contains(_SUM) & has_sum),
        cells.list.slice(1).list.eval(pl.element().str.contains(_NUMBER)).list.all(),
        pl.any_horizontal(False, *(pl.col(name).is_null() for name in always)),
    )
    numbers, caveats = rows.filter("has_word", is_usual)["row_number"].to_list(), list(sheet.caveats)
    worded = [at for at in range(len(names)) if re.match(TOTAL, last[str(at)] or "")]
    if last["row_number"] in numbers and sums and not has_sum and records.height > 1:
        name = list(sums)[-1]
        message = (
            f"the total of {sheet.label(int(name))} is {last[name]}, but its rows add up to {sums[name]:.10g}. "
            "The row of totals is left out. Check that no record is missing."
        )
        caveats.append(Caveat("total_row_disagrees", message, None, numbers[-1:], sheet.label(int(name))))
    elif not numbers and has_sum and rows["has_word"].sum() == 1 and any(_is_key(sheet.header[at]) for at in worded):
        numbers = [last["row_number"]]
        message = "is taken for a row of totals, and left out. Remove it, or rename it if it is a record."
        caveats.append(Caveat("total_row_assumed", message, "records_left_out", numbers))
    if not numbers:
        return sheet
    note = f"{counted(len(numbers), 'row')} of totals left out (row {listed(list(map(str, numbers)))})"
    kept = sheet.cells.filter(~pl.col("row_number").is_in(numbers))
    return replace(sheet, cells=kept, notes=[*sheet.notes, note], caveats=caveats)


def _is_key(label: str) -> bool:
    meant = [(table, column_meant(table, normalised(label))) for table in tables().values()]
    return any(name in table.key and table.columns[name].required for table, name in meant if name)


def _numbers(texts: pl.Series) -> pl.Series:
    return texts.str.replace_all(r"[' \u00a0\u202f]", "").str.replace(",", ".").cast(pl.Float64, strict=False)


def _is_about(text: str, total: float) -> bool:
    written = _numbers(pl.Series([text]))[0]
    return written is not None and math.isclose(written, total, rel_tol=1e-3)
