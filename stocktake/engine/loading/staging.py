"""Recording the versions of files in `meta.files`, and holding their records until they are merged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from stocktake.contract.tables import Table
from stocktake.contract.wording import place, quoted
from stocktake.engine.loading.load_report import Report
from stocktake.engine.loading.merge import Merger
from stocktake.engine.loading.sourcing import Provenance, Sourcing
from stocktake.engine.store.database import Database, utc_now
from stocktake.reading.cells.caveats import Batch
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.tables.frames import FRAME_FORMAT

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
    table_name: str
    source_digest: str | None
    lookups: dict[str, str] | None

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.source_digest, self.lookups or {})


@dataclass
class Staging:
    database: Database
    options: LoadOptions
    report: Report
    is_preview: bool
    sourcing: Sourcing
    # Versions to withdraw whole, whatever years and ports their files now hold.
    outdated_ids: list[int] = field(default_factory=list)

    def versions(self, file: str) -> list[Version]:
        columns = ", ".join(Version._fields)
        rows = self.database.rows(f"select {columns} from meta.files where file = ? and is_current", file)
        return [Version(*row) for row in rows]

    def open_version(self, file: str, table_name: str | None = None) -> None:
        """Mark what was loaded from a file as outdated: all of it, or only one of its tables."""
        if file not in self.report.outcome.loaded:
            query = "update meta.files set is_current = false where file = ? and table_name = coalesce(?, table_name)"
            self.database.execute(query, file, table_name)
            self.report.mark_loaded(file)

    def stage(
        self,
        file: str,
        sheet: str | None,
        sha256: str,
        table: Table,
        records: pl.DataFrame,
        format_name: str | None,
        their_columns: Mapping[str, str] | None = None,
        is_implied: bool = False,
    ) -> Batch:
        provenance = Provenance() if format_name == FRAME_FORMAT else self.sourcing.provenance(file)
        file_id = self.database.value("select coalesce(max(file_id), 0) + 1 from meta.files")
        self.database.execute(
            "insert into meta.files (file_id, file, sheet, table_name, sha256, options, row_count, loaded_at, format, "
            "reader_version, source_digest, lookups, their_columns, is_implied, is_current) "
            "values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, map(?, ?), map(?, ?), ?, true)",
            *(file_id, file, sheet, table.name, sha256, str(self.options), records.height, utc_now(), format_name),
            *(READER_VERSION, provenance.source_digest, list(provenance.lookups), list(provenance.lookups.values())),
            *(list(their_columns or {}), list((their_columns or {}).values()), is_implied),
        )
        Merger(self.database, table).stage(records, file, file_id)
        return Batch(table, file_id, records)

    def keep_names(self, file_id: int, names: pl.DataFrame | None) -> None:
        """Keep the scientific and common names that a file gives its species."""
        if names is not None and (names := names.drop_nulls("species")).height:
            self.database.append("meta.species_names", names.with_columns(file_id=file_id))

    def preview(self, file: str, sheet: str | None, table: Table, records: pl.DataFrame) -> None:
        for record in records.head(_RECORDS_PREVIEWED).to_dicts() if self.is_preview else []:
            values = [f"{name} {_shown(record[name])}" for name in table.columns if record[name] is not None]
            where = place(file, sheet, record["row_number"])
            self.report.outcome.notes.append(f"  {where} → {table.name}: {', '.join(values)}")


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    return f"{value:.14g}" if isinstance(value, float) else str(value).lower()
