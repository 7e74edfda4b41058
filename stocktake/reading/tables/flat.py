"""One flat table, whose rows repeat the facts of their tow beside each catch or length."""

from dataclasses import replace

import polars as pl

from stocktake.contract.tables import Table, tables
from stocktake.reading.cells.field import trimmed
from stocktake.reading.cells.names import column_meant, lacking
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Sheet
from stocktake.reading.tables.wide import long_if_headers_tell

TOWS = "survey_tows"
# With a length, a count is that of one class and not of the catch.
_OF_TOWS = ("survey_lengths", "survey_catches")


def flat_table(sheet: Sheet, options: LoadOptions) -> Table | None:
    """Return the table of catches or lengths, where the header has all that it needs and all that the tows need."""

    def is_met(name: str) -> bool:
        header = sheet.header if name == TOWS else long_if_headers_tell(sheet, tables()[name]).header
        names = [*options.names(header), *options.constants]
        return not lacking(tables()[name], [column_meant(tables()[name], own) for own in names])

    return next((tables()[name] for name in _OF_TOWS if is_met(name)), None) if is_met(TOWS) else None


def share_of(table: Table, other: Table, sheet: Sheet, options: LoadOptions) -> Sheet:
    """Return a flat sheet without the columns that belong to its other table alone."""
    sheet = sheet if table.name == TOWS else long_if_headers_tell(sheet, table)
    names = options.names(sheet.header)
    own = [at for at, name in enumerate(names) if column_meant(table, name)]
    if table.name == TOWS:
        return sheet.only(own)
    # A tow that caught nothing has a row with no species and no amount.
    amounts = [at for at in own if not column_meant(other, names[at])]
    cells = [trimmed(pl.col(str(at))) for at in amounts]
    is_catch = pl.any_horizontal(False, *(~cell.fill_null("NA").str.contains(r"^(NA|0([.,]0*)?)$") for cell in cells))
    sheet = replace(sheet, cells=sheet.cells.filter(is_catch))
    return sheet.only(at for at, name in enumerate(names) if at in own or not column_meant(other, name))
