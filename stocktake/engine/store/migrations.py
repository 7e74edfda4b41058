"""Bringing a warehouse's tables to the current format."""

from importlib.resources import files

from stocktake.contract.errors import WarehouseError
from stocktake.contract.registry import outside_folders
from stocktake.contract.tables import tables
from stocktake.engine.store.database import Database

_SQL_TYPES = {
    "text": "varchar",
    "integer": "integer",
    "number": "double",
    "date": "date",
    "time": "timestamp",
    "boolean": "boolean",
}


def migrations() -> list[str]:
    """Return the migration scripts. The one at index i takes a file from format i to format i + 1."""
    scripts = sorted((files("stocktake.warehouse") / "migrations").iterdir(), key=lambda path: path.name)
    return [script.read_text(encoding="utf-8") for script in scripts]


def stored_format(database: Database, shown_as: str) -> int:
    """Return the file's format version, if this release can open it."""
    if not database.value("select count(*) from duckdb_tables() where schema_name = 'meta' and table_name = 'format'"):
        raise WarehouseError(f"{shown_as} is a DuckDB file, but not a stocktake warehouse. Move it elsewhere.")
    version: int = database.value("select version from meta.format")
    if version > (known := len(migrations())):
        raise WarehouseError(
            f"{shown_as} has format version {version}, from a newer release; this one knows versions up to {known}. "
            "Upgrade stocktake. The file has not been changed."
        )
    return version


def migrate(database: Database, from_version: int) -> bool:
    """Apply the migrations that the file lacks, and say whether there were any."""
    pending = migrations()[from_version:]
    for version, script in enumerate(pending, start=from_version + 1):
        database.execute(script)
        database.execute("update meta.format set version = ?", version)
    return bool(pending)


def complete_tables(database: Database) -> None:
    """Add the input tables and columns that their TOML files have and the warehouse lacks. These need no migration."""
    query = "select schema_name || '.' || table_name, list(column_name) from duckdb_columns() group by all"
    present: dict[str, list[str]] = dict(database.rows(query))
    for table in tables().values():
        for relation, more in [(table.raw, ""), (table.superseded, ", reason varchar, superseded_at timestamp")]:
            if relation not in present:
                database.execute(f"create table {relation} (file varchar, row_number integer, file_id integer{more})")
            for name, column in table.columns.items():
                if name not in present.get(relation, ()):
                    database.execute(f'alter table {relation} add column "{name}" {_SQL_TYPES[column.type]}')
    for _, folder in outside_folders():
        database.execute((folder / "history.sql").read_text(encoding="utf-8"))
