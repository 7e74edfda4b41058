"""Adding sources to stocktake.toml, with its comments and layout kept."""

import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path

import tomlkit

from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import LoadOutcome
from stocktake.contract.sources import Source
from stocktake.engine.loading.load import Loader
from stocktake.engine.loading.sourcing import source_digest
from stocktake.engine.settings import FILE_NAME, read_settings, settings_from
from stocktake.engine.store.warehouse import Draft
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.sources.writing import as_toml


def load_and_save(draft: Draft, loader: Callable[..., Loader], paths: Sequence[Path], is_preview: bool) -> LoadOutcome:
    """Find the sources that the options of a load amount to, load the files through them, and save them."""
    trial = loader(replace=True)
    try:
        with draft.attempt():
            trial.load(paths)
            raise _TakeBackError
    except _TakeBackError:
        added = trial.sources_meant()
    text = with_sources(trial.project_folder, added)
    sources = settings_from(tomllib.loads(text), FILE_NAME, text).sources
    before = read_settings(trial.project_folder).sources
    for (file,) in draft.database.rows("select distinct file from meta.files where is_current and row_count > 0"):
        if file not in trial.report.outcome.loaded and source_digest(before, file) != source_digest(sources, file):
            raise UsageError(
                f"--save: the new source would also read {file}, which is loaded in another way. "
                f"Name that file too, or write a source with a narrower pattern in {FILE_NAME}."
            )
    outcome = loader(options=LoadOptions(), sources=sources).load(paths)
    if not is_preview and added:
        write_settings(trial.project_folder, text)
    lines = [f"    {line}" for source in added for line in source_text(source).splitlines()]
    heading = f"{'To be saved' if is_preview else 'Saved'} in {FILE_NAME}:"
    outcome.notes.extend([heading, *lines] if added else ["Nothing was saved: these files have their sources already."])
    if "year" in trial.options.constants:
        outcome.notes.append("The year is set for this file's name alone. Give next year's file a new name and source.")
    return outcome


class _TakeBackError(Exception):
    """Undoes a load that was only a trial."""


def with_sources(project_folder: Path, added: Sequence[Source]) -> str:
    """Return the text of stocktake.toml with these sources. Each replaces one for the same files, sheet and table."""
    path = project_folder / FILE_NAME
    text = path.read_bytes().decode("utf-8-sig") if path.exists() else ""
    document = tomlkit.parse(text)
    appended = []
    for source in added:
        same = [
            table
            for table in document.get("source", [])
            if [table.get(name) for name in ("files", "sheet", "table")] == [source.files, source.sheet, source.table]
        ]
        if any(name in table for table in same for name in ("where", "lookups", "wide")) or len(same) > 1:
            raise UsageError(
                f"--save: {FILE_NAME} already has {source}, which says more than options can. Edit it there."
            )
        for table in same:
            for name in [name for name in table if name not in as_toml(source)]:
                del table[name]
            table.update(as_toml(source))
        appended += [] if same else [source_text(source)]
    return "\n".join(filter(None, [tomlkit.dumps(document).rstrip("\n") + "\n" if text else "", *appended]))


def source_text(source: Source) -> str:
    return f"[[source]]\n{as_toml(source).as_string()}"


def write_settings(project_folder: Path, text: str) -> None:
    path = (project_folder / FILE_NAME).resolve()
    try:
        (copy := path.with_name(f".{path.name}.new")).write_bytes(text.encode())
        if path.exists():
            copy.chmod(path.stat().st_mode)
        copy.replace(path)
    except OSError as error:
        raise UsageError(f"{FILE_NAME}: cannot be written ({error.strerror}). Check its permissions.") from None
