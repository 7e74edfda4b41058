"""Bringing a warehouse's tables to the current format."""

from importlib.resources import files

from stocktake._errors import WarehouseError
from stocktake.store._database import Database


def migrations() -> list[str]:
    """The script at index i takes a file from format i to format i + 1."""
    scripts = sorted((files("stocktake.warehouse") / "migrations").iterdir(), key=lambda path: path.name)
    return [script.read_text(encoding="utf-8") for script in scripts]


def stored_format(database: Database, shown_as: str) -> int:
    """The file's format version, if this release can open it."""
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
