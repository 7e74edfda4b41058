"""The `export` command: what is asked for, and writing it whole or not at all."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import cast

import polars as pl

from stocktake.contract.display import group_text
from stocktake.contract.domain import Export, FolderExport
from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import ExportOutcome, Status
from stocktake.contract.registry import domains
from stocktake.contract.settings import Settings
from stocktake.contract.wording import listed, quoted
from stocktake.engine.store.database import Database
from stocktake.engine.store.views import views
from stocktake.export.workbook import write_workbook

_DEFAULT_NAMES = {"xlsx": "results.xlsx", "parquet": "parquet"}


@dataclass(frozen=True)
class Request:
    format: str
    output: Path
    options: Mapping[str, object]  # For the format of a domain.


def export_request(
    format_name: str,
    project_folder: Path,
    output: str | os.PathLike[str] | None,
    stock: str | None,
    year: int | None,
    by: str | None,
    fields: Mapping[str, object],
) -> Request:
    of_domains = {name: own for domain in domains() for name, own in domain.exports.items()}
    if format_name not in (names := {name: own.file_name for name, own in of_domains.items()} | _DEFAULT_NAMES):
        raise UsageError(f"export: {quoted(format_name)} is not known. Name one of: {', '.join(names)}.")
    if format_name not in of_domains and (stock or year or by or fields):
        raise UsageError(
            f"--stock, --year, --by and --set are for {listed(list(of_domains))}. The other exports hold every result."
        )
    is_folder = format_name == "parquet" or isinstance(of_domains.get(format_name), FolderExport)
    if is_folder and (year or by or fields):
        raise UsageError(f"--year, --by and --set are not for {format_name}, which holds every year. Leave them out.")
    path = Path(output).resolve() if output else project_folder / "reports" / names[format_name]
    if not is_folder and path.is_dir():
        path /= names[format_name]
    if path.suffix.lower() in (".duckdb", ".toml") or path.is_relative_to(project_folder / "inbox"):
        raise UsageError(f"--output {output}: that is where the project keeps its own data. Choose another place.")
    return Request(format_name, path, {"stock": stock, "year": year, "by": by, "fields": fields})


def export(database: Database, request: Request, state: Status, settings: Settings) -> ExportOutcome:
    if state.last_run_id is None:
        raise UsageError("There are no results to export. Run `stocktake estimate` first.")
    domain = next((domain for domain in domains() if request.format in domain.exports), None)
    own = domain.exports[request.format] if domain else None
    # A folder holds only what its domain reads, which is the results of the domains before it.
    held = [*domain.after, *[domain] * isinstance(own, Export)] if domain else domains()
    stale, absent = (
        [group for group in groups if group[0] in {each.name for each in held}]
        for groups in (state.stale, state.unpublished)
    )
    notes = [
        f"{what}: {listed([group_text(group) for group in groups])}. See `stocktake status`."
        for what, groups in [("Stale, and exported as last published", stale), ("Not estimated, so absent", absent)]
        if groups
    ]
    if isinstance(own, FolderExport):
        texts, own_notes = own.write(database.frame, settings, cast(str | None, request.options["stock"]))
        return ExportOutcome([_as_text(request.output / name, text) for name, text in texts.items()], notes + own_notes)
    if own:
        text, own_notes = own.write(database.frame, **request.options)
        return ExportOutcome([_as_text(request.output, text)], notes + own_notes)
    if request.format == "xlsx":
        frames = {name: frame for name, frame in _results(database) if frame.height}
        write = partial(write_workbook, database=database, results=frames, notes=notes)
        return ExportOutcome([_written(request.output, write)], notes)
    # Empty results are written too, so that none is left from an earlier export.
    frames = {**dict(_results(database)), "flags": database.frame("from meta.flags order by flag")}
    paths = [_written(request.output / f"{name}.parquet", frame.write_parquet) for name, frame in frames.items()]
    return ExportOutcome(paths, notes)


def _results(database: Database) -> Iterator[tuple[str, pl.DataFrame]]:
    for name in sorted(name for name, view in views().items() if view.schema == "results"):
        yield name.removeprefix("results."), database.frame(f"from {name} order by all")


def _as_text(path: Path, text: str) -> Path:
    return _written(path, lambda draft: draft.write_bytes(text.encode()))


def _written(path: Path, write: Callable[[Path], object]) -> Path:
    """Write a file under a temporary name and then rename it, so that a failure leaves the earlier file whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".export-") as folder:
            write(draft := Path(folder) / path.name)
            draft.replace(path)
    except OSError as error:
        raise UsageError(
            f"{path} cannot be written ({error.strerror or error}). Close it if it is open, or give another --output."
        ) from None
    return path
