"""The `export` command: what is asked for, and writing it whole or not at all."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from stocktake._display import group_text
from stocktake._errors import UsageError
from stocktake._outcomes import ExportOutcome, Status
from stocktake._wording import listed, quoted
from stocktake.export._intercatch import Selection, intercatch_text, selection
from stocktake.export._workbook import write_workbook
from stocktake.store._database import Database
from stocktake.store._views import views

_DEFAULT_NAMES = {"intercatch": "intercatch.csv", "xlsx": "results.xlsx", "parquet": "parquet"}


@dataclass(frozen=True)
class Request:
    format: str
    output: Path
    selection: Selection


def export_request(
    format_name: str,
    project_folder: Path,
    output: str | os.PathLike[str] | None,
    stock: str | None,
    year: int | None,
    by: str | None,
    fields: Mapping[str, object],
) -> Request:
    if format_name not in _DEFAULT_NAMES:
        raise UsageError(f"export: {quoted(format_name)} is not known. Name one of: {', '.join(_DEFAULT_NAMES)}.")
    if format_name != "intercatch" and (stock or year or by or fields):
        raise UsageError("--stock, --year, --by and --set are for intercatch. The other exports hold every result.")
    path = Path(output).resolve() if output else project_folder / "reports" / _DEFAULT_NAMES[format_name]
    if format_name != "parquet" and path.is_dir():
        path /= _DEFAULT_NAMES[format_name]
    if path.suffix.lower() in (".duckdb", ".toml") or path.is_relative_to(project_folder / "inbox"):
        raise UsageError(f"--output {output}: that is where the project keeps its own data. Choose another place.")
    return Request(format_name, path, selection(stock, year, by, fields))


def export(database: Database, request: Request, state: Status) -> ExportOutcome:
    if state.last_run_id is None:
        raise UsageError("There are no results to export. Run `stocktake estimate` first.")
    stale = [group for group in state.stale if request.format != "intercatch" or group[0] == "landings"]
    absent = [group for group in state.unpublished if request.format != "intercatch" or group[0] == "landings"]
    notes = [
        f"{what}: {listed([group_text(group) for group in groups])}. See `stocktake status`."
        for what, groups in [("Stale, and exported as last published", stale), ("Not estimated, so absent", absent)]
        if groups
    ]
    if request.format == "intercatch":
        text, own_notes = intercatch_text(database, request.selection)
        return ExportOutcome(
            [_written(request.output, lambda path: path.write_bytes(text.encode()))], notes + own_notes
        )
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


def _written(path: Path, write: Callable[[Path], object]) -> Path:
    """An export that fails leaves the earlier one as it was."""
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
