"""Recording the versions of files in `meta.files`, and holding their records until they are merged."""

from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from stocktake.contract.tables import Table
from stocktake.contract.wording import place, quoted
from stocktake.engine.loading.load_report import Report
from stocktake.engine.loading.merge import Merger
from stocktake.engine.store.database import Database, utc_now
from stocktake.reading.cells.caveats import Batch
from stocktake.reading.cells.options import LoadOptions

# Raised whenever the same file would give other records, so that files loaded before are read again.
READER_VERSION = 2
_RECORDS_PREVIEWED = 3


class Version(NamedTuple):
    """One table of a file, as it is loaded now."""

    file_id: int
    sha256: str
    options: str
    sheet: str | None
    format: str | None
    reader_version: int | None


@dataclass
class Staging:
    database: Database
    options: LoadOptions
    report: Report
    is_preview: bool
    # Versions to withdraw whole, whatever years and ports their files now hold.
    outdated_ids: list[int] = field(default_factory=list)

    def versions(self, file: str) -> list[Version]:
        columns = ", ".join(Version._fields)
        rows = self.database.rows(f"select {columns} from meta.files where file = ? and is_current", file)
        return [Version(*row) for row in rows]

    def open_version(self, file: str) -> None:
        if file not in self.report.outcome.loaded:
            self.database.execute("update meta.files set is_current = false where file = ?", file)
            self.report.mark_loaded(file)

    def stage(
        self, file: str, sheet: str | None, sha256: str, table: Table, records: pl.DataFrame, format_name: str | None
    ) -> Batch:
        file_id = self.database.value("select coalesce(max(file_id), 0) + 1 from meta.files")
        self.database.execute(
            "insert into meta.files (file_id, file, sheet, table_name, sha256, options, row_count, loaded_at, format, "
            "reader_version, is_current) values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, true)",
            *(file_id, file, sheet, table.name, sha256, str(self.options), records.height, utc_now(), format_name),
            READER_VERSION,
        )
        Merger(self.database, table).stage(records, file, file_id)
        return Batch(table, file_id, records)

    def preview(self, file: str, sheet: str | None, table: Table, records: pl.DataFrame) -> None:
        for record in records.head(_RECORDS_PREVIEWED).to_dicts() if self.is_preview else []:
            values = [f"{name} {_shown(record[name])}" for name in table.columns if record[name] is not None]
            where = place(file, sheet, record["row_number"])
            self.report.outcome.notes.append(f"  {where} → {table.name}: {', '.join(values)}")


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    return f"{value:.14g}" if isinstance(value, float) else str(value).lower()
