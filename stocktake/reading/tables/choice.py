"""Which table a sheet holds."""

from stocktake.contract.tables import Table, tables
from stocktake.reading.cells.names import column_meant, lacking, table_name_in, tables_fitting, tables_hinted_by
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Sheet
from stocktake.reading.tables.flat import flat_table
from stocktake.reading.tables.parent_keys import keys_from_parent
from stocktake.reading.tables.wide import long_if_headers_tell


def table_of(file_name: str, sheet: Sheet, is_only_sheet: bool, options: LoadOptions) -> Table | str:
    """Return the sheet's table, or why it has none."""
    names = [*options.names(sheet.header), *options.constants]
    named = table_name_in(sheet.name or "")
    hinted = tables_hinted_by(sheet.name or "")
    # A workbook's name says nothing of its sheet of notes.
    if is_only_sheet or options.header_score(sheet.header) > 1:
        named = options.table or named or table_name_in(file_name)
        hinted = hinted or tables_hinted_by(file_name)
    if named:
        return tables()[named]

    # A polygon with no area is an acoustic stratum, unless the file's name or --table says otherwise.
    has_area = any(column_meant(tables()["survey_strata"], name) == "area_km2" for name in names)

    def fitting_with(with_other_names: bool) -> list[Table]:
        return tables_fitting(names, with_other_names, () if has_area else ("survey_strata",))

    hinted = [table for table in hinted if has_area or table.name != "survey_strata" or "wkt" not in names]
    # A usual name such as "lengths" could be anyone's, so it counts only with a header that suits it.
    meant = {table.name: [column_meant(table, name) for name in names if name] for table in hinted}
    suited = [
        table
        for table in hinted
        if not lacking(table, meant[table.name]) and 2 * meant[table.name].count(None) <= len(meant[table.name])
    ]
    fitting = fitting_with(True)
    for choices in ([table for table in fitting if table in suited], fitting or suited, fitting_with(False)):
        if len(choices) == 1:
            return choices[0]
    if flat := flat_table(sheet, options):
        return flat
    if ties := fitting or suited or fitting_with(False):
        return f"its header fits {' and '.join(table.name for table in ties)} equally"
    for table in hinted if len(hinted) == 1 or has_area else []:
        long = [column_meant(table, name) for name in options.names(long_if_headers_tell(sheet, table).header)]
        given = [*long, *(column_meant(table, name) for name in options.constants)]
        if not lacking(table, [*given, *keys_from_parent(table, given)]) and 2 * long.count(None) <= len(long):
            return table
    reason = "neither its name nor its header is that of an input table"
    if hinted and (needs := min((lacking(table, meant[table.name]) for table in hinted), key=len)):
        table = next(table for table in hinted if lacking(table, meant[table.name]) == needs)
        reason += (
            f" (as {table.name} it lacks {', '.join(' or '.join(choices) for choices in needs)}; see --map, --set)"
        )
    return reason
