"""Which sources read each file, and which files they look up."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath

from stocktake.contract.sources import Lookup, Source
from stocktake.contract.wording import listed, place, quoted
from stocktake.engine.loading.paths import entries, stored_content, stored_name
from stocktake.engine.store.database import Database
from stocktake.engine.store.digest import digest
from stocktake.reading.cells.names import normalised
from stocktake.reading.cells.options import LoadOptions
from stocktake.reading.cells.sheet import Problem, Sheet, UnreadableError
from stocktake.reading.files import is_archive, read_file
from stocktake.reading.sources.rows import SourceError, position_of
from stocktake.reading.sources.rules import options_of
from stocktake.reading.tables.frames import FRAME_FORMAT
from stocktake.reading.tables.packed import Archive


@dataclass(frozen=True)
class Provenance:
    """All that decides a file's records, besides its own bytes and the options of its load."""

    source_digest: str | None = None
    lookups: Mapping[str, str] = field(default_factory=dict)  # The SHA-256 of each file, by its name.


def source_digest(sources: Sequence[Source], file: str) -> str | None:
    """Return a digest of the sources that read a file. Their patterns are no part of it."""
    own = [source.model_dump(exclude={"files"}, exclude_defaults=True) for source in sources if source.matches(file)]
    return digest(own) if own else None


def outdated_files(
    database: Database, project_folder: Path, sources: Sequence[Source], is_missing_a_change: bool = False
) -> dict[str, str]:
    """Return the loaded files whose source, or a file that it looks up, has changed since. Each has what changed."""
    found = {}
    digest_of = _Digests(project_folder)
    for file, stored, lookups in database.rows(
        "select file, any_value(source_digest), any_value(lookups) from meta.files "
        "where is_current and (source_digest is not null or options = '') and format is distinct from ? "
        "group by file order by file",
        FRAME_FORMAT,
    ):
        if stored != source_digest(sources, file):
            found[file] = "its source in stocktake.toml"
        elif changed := [
            name
            for name, sha256 in (lookups or {}).items()
            if digest_of(name) != sha256 and (is_missing_a_change or digest_of(name))
        ]:
            found[file] = listed(changed)
    return found


def idle_sources(database: Database, sources: Sequence[Source]) -> list[Source]:
    """Return the sources whose pattern fits no loaded file."""
    files = [file for (file,) in database.rows("select distinct file from meta.files where is_current")]
    return [source for source in sources if not any(map(source.matches, files))]


@dataclass
class _Digests:
    project_folder: Path
    known: dict[str, str | None] = field(default_factory=dict)

    def __call__(self, file: str) -> str | None:
        """Return a file's SHA-256, or None if it cannot be read."""
        if file not in self.known:
            self.known[file] = None
            with suppress(OSError, UnreadableError, KeyError):
                self.known[file] = hashlib.sha256(stored_content(self.project_folder, file)).hexdigest()
        return self.known[file]


@dataclass
class Sourcing:
    database: Database
    project_folder: Path
    sources: Sequence[Source]
    options: LoadOptions
    paths: Sequence[Path] = ()  # Those that the load names.
    _sheets: dict[tuple[str, str, str], list[Sheet]] = field(default_factory=dict)

    def of(self, file: str) -> list[Source]:
        """Return the sources that read a file. Options that name a table or columns take their place."""
        is_overruled = self.options.table or self.options.renames or self.options.constants
        return [] if is_overruled else [source for source in self.sources if source.matches(file)]

    def options_for(self, *files: str) -> LoadOptions:
        own = next(filter(None, map(self.of, files)), None)
        return options_of(own, self.options) if own else self.options

    def is_looked_up(self, file: str, sheet: str | None = None) -> bool:
        lookups = [lookup for source in self.sources for lookup in source.lookups if lookup.matches(file)]
        return any(sheet is None or lookup.matches_sheet(sheet) for lookup in lookups)

    def provenance(self, file: str) -> Provenance:
        own = self.of(file)
        names = {name for source in own for lookup in source.lookups for name in self._files(lookup, file)}
        return Provenance(source_digest(own, file), {name: self._digest_of(name) or "" for name in sorted(names)})

    def look_up(
        self, file: str, sheet_name: str | None, options: LoadOptions, lookup: Lookup
    ) -> list[tuple[str, Sheet]]:
        """Return the sheets that a lookup names for this file."""
        keys = [theirs for _, theirs in lookup.pairs]
        options = replace(options, their_names=(options.their_names or frozenset()) | set(map(normalised, keys)))
        found = []
        for name in self._files(lookup, file):
            sheets = [
                sheet
                for sheet in self._read(name, options)
                if lookup.matches_sheet(sheet.name) and (lookup.sheet or (name, sheet.name) != (file, sheet_name))
            ]
            # A workbook's other sheets, such as one of notes, lack the keys.
            suited = [sheet for sheet in sheets if all(position_of(key, sheet.header) is not None for key in keys)]
            found += [(name, sheet) for sheet in suited or sheets[:1]]
        # `init` writes an empty template of each table, which a pattern such as "species*" fits too.
        found = [(name, sheet) for name, sheet in found if not sheet.is_empty] or found
        for name, sheet in found:
            for problem in sheet.problems[:1]:
                raise SourceError(
                    Problem(f"looks up {place(name, sheet.name, problem.row_number)}, which {problem.message}")
                )
        if not found:
            wanted = quoted(lookup.files) + (f" with a sheet {quoted(lookup.sheet)}" if lookup.sheet else "")
            remedy = "Put it in the same folder or in the inbox, or correct the lookup in stocktake.toml."
            raise SourceError(Problem(f"looks up {wanted}, and there is no such file. {remedy}"))
        return found

    def _read(self, name: str, options: LoadOptions) -> list[Sheet]:
        if (key := (name, str(options), repr(sorted(options.their_names or ())))) not in self._sheets:
            try:
                self._sheets[key] = read_file(name, stored_content(self.project_folder, name), options).sheets
            except UnreadableError as error:
                raise SourceError(Problem(f"looks up {name}, which {error}")) from None
            except OSError as error:
                raise SourceError(Problem(f"looks up {name}, which cannot be read ({error.strerror}).")) from None
        return self._sheets[key]

    def _files(self, lookup: Lookup, file: str) -> list[str]:
        """Return the files that fit a lookup: those beside this file, or else the first other place that has any."""
        folder = PurePosixPath(file).parent
        archive = next((each for each in PurePosixPath(file).parents if is_archive(each.name)), None)
        places: list[Callable[[], Sequence[str]]] = [
            lambda: [name for name in self._under(archive or folder, False) if PurePosixPath(name).parent == folder],
            lambda: self._under(archive) if archive else [],
            lambda: [name for path in self.paths for name in self._under(path)],
            lambda: self._under("inbox"),
            partial(self._looked_up_before, file),
        ]
        return next(filter(None, (sorted(set(filter(lookup.matches, place()))) for place in places)), [])

    def _looked_up_before(self, file: str) -> list[str]:
        rows = self.database.rows("select distinct unnest(map_keys(lookups)) from meta.files where file = ?", file)
        return [name for (name,) in rows if self._digest_of(name)]

    def _under(self, path: Path | PurePosixPath | str, is_deep: bool = True) -> list[str]:
        if (key := (str(path), is_deep)) not in self._listed:
            self._listed[key] = list(self._walk((self.project_folder / path).resolve(), is_deep, set()))
        return self._listed[key]

    def _walk(self, path: Path, is_deep: bool, seen: set[Path]) -> Iterator[str]:
        name = stored_name(path, self.project_folder)
        with suppress(OSError, UnreadableError):  # The load itself reports what cannot be read.
            if path.is_dir() and path not in seen:
                seen.add(path)
                for entry in entries(path, self.project_folder):
                    if is_deep or not (entry.is_dir() or is_archive(entry.name)):
                        yield from self._walk(entry.resolve(), is_deep, seen)
            elif path.is_file() and is_archive(name):
                yield from (f"{name}/{member}" for member in Archive(stored_content(self.project_folder, name)).names)
            elif path.is_file():
                yield name

    @cached_property
    def _listed(self) -> dict[tuple[str, bool], list[str]]:
        return {}

    @cached_property
    def _digest_of(self) -> _Digests:
        return _Digests(self.project_folder)
