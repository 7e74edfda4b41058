"""Reading files as a load does, but with no warehouse, which takes seconds."""

from typing import NamedTuple

import polars as pl

from stocktake.engine.loading.load_report import Report
from stocktake.reading.cells.options import load_options
from stocktake.reading.cells.sheet import Problem, UnreadableError
from stocktake.reading.exchange.reading import Reading, RefusedError
from stocktake.reading.files import read_file
from stocktake.reading.tables.choice import table_of
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.records import read_records
from tests.support import text_of


class Read(NamedTuple):
    tables: dict
    notes: str

    def rows(self, table, *columns):
        return self.tables[table].select(*columns).rows()


def read(files, map=None, set=None, **options):
    """The records of one folder's files, by table. It raises the DataError that a load would."""
    options = load_options(None, map or {}, set or {}, **options)
    report, found, parts = Report(), [], []
    for name, content in files.items():
        try:
            contents = read_file(name, content if isinstance(content, bytes) else text_of(content).encode(), options)
        except UnreadableError as error:
            report.refuse(name, None, Problem(str(error)))
            continue
        parts += [part for part in contents.parts if part.blocks]
        for sheet in contents.sheets:
            table = table_of(name, sheet, len(contents.sheets) == 1, options)
            if isinstance(table, str):
                report.refuse(name, sheet.name, Problem(table))
                continue
            layout = match_header(table, sheet, options)
            records = read_records(table, sheet, layout, options.style(sheet.separator))
            if problems := layout.problems + sheet.problems + records.problems:
                report.refuse(name, sheet.name, *problems)
            report.note(name, *sheet.notes, *layout.notes, *records.notes)
            found.append((table, records.frame))
    if parts and not report.problems:
        reading = Reading(parts, options)
        try:
            parts[0].format.convert(reading)
            reading.stop_if_refused()
        except RefusedError:
            for source, problem in reading.problems:
                report.refuse(parts[source].file, parts[source].sheet, problem)
        report.note("all", *reading.notes)
        found += [batch for source in range(len(parts)) for batch in reading.batches(source)]
    if report.problems:
        raise report.refusal()
    tables = {table.name: pl.concat(rows for other, rows in found if other is table) for table, _ in found}
    return Read(tables, "\n".join(report.outcome.notes))
