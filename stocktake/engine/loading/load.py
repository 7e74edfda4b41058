"""Loading files, folders and archives, all or nothing."""

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import LoadOutcome
from stocktake.contract.sources import Source
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import Say, listed, place, quoted
from stocktake.engine.loading.load_report import Report
from stocktake.engine.loading.merge import Merger
from stocktake.engine.loading.paths import entries, is_gone, meanings_of, stored_content, stored_name
from stocktake.engine.loading.sets import Sets
from stocktake.engine.loading.sheets import File, Sheets
from stocktake.engine.loading.sourcing import Sourcing, idle_sources
from stocktake.engine.loading.staging import READER_VERSION, Staging, Version
from stocktake.engine.loading.undo import Change
from stocktake.engine.store.database import Database
from stocktake.reading.cells.names import table_name_in
from stocktake.reading.cells.options import LoadOptions, load_options, options_would_apply
from stocktake.reading.cells.sheet import Problem, Sheet, UnreadableError
from stocktake.reading.exchange.lowestoft_layout import files_beside
from stocktake.reading.files import (
    Contents,
    content_of,
    has_reader,
    is_archive,
    must_be_readable,
    read_file,
    shows_a_format,
    with_plain_header,
)
from stocktake.reading.sources.applying import sheets_for
from stocktake.reading.sources.writing import draft_source, source_for_format, source_for_table
from stocktake.reading.tables.choice import table_of
from stocktake.reading.tables.frames import FRAME_FORMAT
from stocktake.reading.tables.gis import is_sidecar
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.packed import Archive
from stocktake.reading.tables.parquet import read_parquet
from stocktake.reading.tables.split_positions import with_whole_positions

__all__ = ["Loader", "existing_paths", "load_options"]

_NAMING_REMEDY = f"Start a file's name with its table ({', '.join(tables())}), or give --table."
_NO_READER = "it is not CSV, TSV, Excel, XML, Parquet, R data, GeoJSON, a shapefile or a GeoPackage"


def existing_paths(paths: Sequence[Path], project_folder: Path) -> list[Path]:
    found = []
    for path in paths:
        existing = [meaning for meaning in meanings_of(path, project_folder) if meaning.exists()]
        if not existing:
            raise UsageError(f"{path}: no such file or folder. Check its name.")
        found.append(existing[0])
    return found


class Loader:
    """One load of files. It reads them all before it refuses any, so that all problems are reported at once."""

    def __init__(
        self,
        database: Database,
        project_folder: Path,
        options: LoadOptions,
        replace: bool,
        say: Say,
        is_preview: bool = False,
        sources: Sequence[Source] = (),
    ) -> None:
        self.database, self.project_folder, self.options = database, project_folder, options
        self.replace, self.say = replace, say
        self.report = Report()
        self._sourcing = Sourcing(database, project_folder, sources, options)
        self._staging = Staging(database, options, self.report, is_preview, self._sourcing)
        self._sheets = Sheets(self._staging)
        self._sets = Sets(self._staging, project_folder)
        self._seen: dict[Path, bool] = {}  # Whether each path is, or holds, an input.
        self._files_seen: set[str] = set()
        self._withdrawn: list[str] = []  # Members that an archive no longer holds.

    def load(self, paths: Sequence[Path]) -> LoadOutcome:
        report, change, mergers = self.report, Change(self.database, "load"), self._open_mergers()
        self._sourcing.paths = paths
        shapefiles = [str(path) for path in paths if path.suffix.lower() == ".shp"]
        for path in (path for path in paths if not is_sidecar(str(path), shapefiles)):
            if not self._visit(path, is_named=True) and path.is_dir() and path != self.project_folder / "inbox":
                report.refuse(self._name(path), None, Problem(f"holds no input table. {_NAMING_REMEDY}"))
            for listed_file in files_beside(path):
                self._visit(listed_file, is_named=False)
        if self._sourcing.sources:
            self._read_dependents()
            self._note_idle_sources()
        self._sets.finish()
        self._sheets.finish()
        if not report.problems:
            self._require_options_used()
        # A folder often has a table or two that are no input, and their drafts would be printed every time.
        has_records = "select exists (from meta.files where row_count > 0)"
        if report.drafts and not report.problems and (self._staging.is_preview or not self.database.value(has_records)):
            report.outcome.notes.extend(report.draft_lines())
        return self._store(mergers, change)

    def load_frames(self, named: Mapping[str, Mapping[str, bytes]]) -> LoadOutcome:
        """Load frames, which are given as Parquet by name and then by table. A name stands where a path would."""
        report, change, mergers = self.report, Change(self.database, "load"), self._open_mergers()
        for name, frames in named.items():
            sha256 = hashlib.sha256(b"".join(table.encode() + frames[table] for table in sorted(frames))).hexdigest()
            if not self.replace and sha256 in {version.sha256 for version in self._staging.versions(name)}:
                report.mark_unchanged(name)
                continue
            self._staging.open_version(name)
            for table, content in frames.items():
                try:
                    sheet = replace(read_parquet(content), name=None if name == table else table)
                except UnreadableError as error:
                    report.refuse(name, table, Problem(str(error)))
                    continue
                sheet = with_whole_positions(sheet, self.options.names(sheet.header))
                options = replace(self.options, table=table)
                self._sheets.add(File(name, sha256, FRAME_FORMAT), sheet, tables()[table], options, True)
        self._sheets.finish()
        return self._store(mergers, change)

    def read_again(self, files: Mapping[str, tuple[Callable[[], bytes], str]]) -> None:
        """Read files that an earlier release loaded. Each has a function that gives its bytes, and its label."""
        mergers = self._open_mergers()
        for name, (read, label) in files.items():
            self._file(name, read, True, label)
        self._sets.finish()
        self._sheets.finish()
        self._store(mergers, None)

    def _open_mergers(self) -> list[Merger]:
        mergers = [Merger(self.database, table) for table in tables().values()]
        for merger in mergers:
            merger.open()
        return mergers

    def _store(self, mergers: Sequence[Merger], change: Change | None) -> LoadOutcome:
        files = [*self.report.outcome.loaded, *self._withdrawn] if self.report.outcome.loaded else []
        query = "select distinct table_name from meta.files where file in (select unnest(?::varchar[]))"
        touched = {name for (name,) in self.database.rows(query, files)}
        for merger in (merger for merger in mergers if merger.table.name in touched):
            self._merge(merger, files, change)
        if self.report.problems:
            raise self.report.refusal()
        if change and self.report.outcome.loaded:
            change.keep(self.report.outcome.loaded)
        return self.report.outcome

    def _visit(self, path: Path, is_named: bool) -> bool:
        """Stage a file or a folder's files, and say whether there was any input."""
        target = path.resolve()
        if target not in self._seen:
            self._seen[target] = False  # A link back to a parent folder ends here.
            name = self._name(target)
            try:
                if target.is_dir():
                    self._seen[target] = self._folder(target, is_named)
                elif is_archive(name):
                    self._seen[target] = self._archive(name, target, is_named)
                else:
                    self._seen[target] = self._file(name, partial(content_of, target), is_named, target.name)
            except OSError as error:
                problem = Problem(f"cannot be read ({error.strerror}). Check it, and try again.")
                return self.report.refuse(name, None, problem)
        return self._seen[target]

    def _folder(self, folder: Path, is_named: bool) -> bool:
        outcome = self.report.outcome
        skipped_before, notes_before = len(outcome.skipped), len(outcome.notes)
        skips_before = dict(self.report.skips)
        inside = list(entries(folder, self.project_folder))
        names = [entry.name for entry in inside if entry.suffix.lower() == ".shp"]
        found = [self._visit(entry, is_named=False) for entry in inside if not is_sidecar(entry.name, names)]
        if not any(found) and not is_named:
            del outcome.skipped[skipped_before:], outcome.notes[notes_before:]
            self.report.skips = skips_before
            self.report.skip(self._name(folder) + "/", "it holds no input table")
        return any(found)

    def _archive(self, name: str, path: Path, is_named: bool) -> bool:
        """Read an archive as if it were a folder. A member is known as archive.zip/member.csv."""
        self.report.archives.append(name)
        query = "select distinct file from meta.files where is_current and starts_with(file, ?) order by all"
        earlier = [file for (file,) in self.database.rows(query, f"{name}/")]
        try:
            archive = Archive(content_of(path))
        except UnreadableError as error:
            return self.report.refuse(name, None, Problem(str(error)))
        shapefiles = [member for member in archive.names if member.lower().endswith(".shp")]
        members = {f"{name}/{member}": member for member in archive.names if not is_sidecar(member, shapefiles)}
        is_alone = len(members) == 1
        found = []
        for file, member in members.items():
            label = PurePosixPath(member).name
            label = path.name if is_alone and not table_name_in(label) and table_name_in(path.name) else label
            if is_archive(member):
                problem = Problem("is an archive within an archive, and may hold records. Unpack the outer one.")
                found.append(self.report.refuse(file, None, problem))
            else:
                found.append(self._file(file, partial(archive.read, member), is_named and is_alone, label))
        if gone := [file for file in earlier if file not in members]:
            self._forget_members(name, gone)
        if is_named and not any(found):
            return self.report.refuse(name, None, Problem(f"holds no input table. {_NAMING_REMEDY}"))
        return any(found)

    def _forget_members(self, archive: str, files: Sequence[str]) -> None:
        names = listed([file.removeprefix(f"{archive}/") for file in files])
        if not self.replace:
            self.report.note(
                archive, f"kept the records of {names}, which it no longer holds; --replace withdraws them"
            )
            return
        self.database.execute("update meta.files set is_current = false where file in (select unnest(?))", files)
        self._withdrawn += files

    def _file(self, name: str, read: Callable[[], bytes], is_named: bool, label: str) -> bool:
        sources, is_looked_up = self._sourcing.of(name), self._sourcing.is_looked_up(name)
        if not (is_named or sources or has_reader(name) or shows_a_format(name, read)):
            return is_looked_up or self.report.skip(name, _NO_READER)
        self._files_seen.add(name)
        earlier = self._staging.versions(name)
        # Loading a file as one table leaves alone what it gave as another.
        table_name = self.options.table if not self.replace else None
        own = [version for version in earlier if table_name in (None, version.table_name)]
        # A file that was meant as input is refused if it holds no table; any other is only skipped.
        is_meant = bool(earlier or sources or self.options.table) or (
            not is_looked_up and (is_named or bool(table_name_in(label)))
        )
        try:
            content = read()
            file = File(name, hashlib.sha256(content).hexdigest())
            if self._is_unchanged(file, own):
                self.report.mark_unchanged(name)
                self._sets.unchanged[name] = read
                return True
            self.say(f"Reading {name}")
            contents = read_file(name, content, self._sourcing.options_for(name))
        except UnreadableError as error:
            return (is_looked_up and not is_meant) or self._unreadable(name, error, is_meant)
        del content
        if behind := [each.table_name for each in earlier if each not in own and each.sha256 != file.sha256]:
            self.report.note(
                name, f"its earlier version still gives {behind[0]}; load it again with --table {behind[0]}"
            )
        is_template = bool(table_name_in(label)) and all(sheet.is_empty for sheet in contents.sheets)
        if any(source.table for source in sources) and not is_template:
            return self._through_sources(file, contents.sheets, [source for source in sources if source.table], own)
        return self._contents(file, contents, label, own, is_meant)

    def _is_unchanged(self, file: File, earlier: Sequence[Version]) -> bool:
        """Say whether reading a file again would give the records that it has given."""
        if (
            not earlier
            or self.replace
            or any(self._is_outdated(each) or each.sha256 != file.sha256 for each in earlier)
        ):
            return False
        options = {version.options for version in earlier}
        # A preview reads it all the same, unless that needs the options that it was loaded with.
        if str(self.options) not in ("", *options) or (self._staging.is_preview and str(self.options) in options):
            return False
        return all(version.provenance == self._sourcing.provenance(file.name) for version in earlier)

    def _is_outdated(self, version: Version) -> bool:
        """Say whether an earlier release read the file, and this load has the options to read it again."""
        return version.reader_version != READER_VERSION and version.options == str(self.options)

    def _unreadable(self, name: str, error: UnreadableError, is_meant: bool) -> bool:
        if is_meant or error.is_input or must_be_readable(name):
            return self.report.refuse(name, None, Problem(str(error)))
        return self.report.skip(name, f"it {error}")

    def _contents(self, file: File, contents: Contents, label: str, earlier: Sequence[Version], is_meant: bool) -> bool:
        report, name, options = self.report, file.name, self._sourcing.options_for(file.name)
        parts = [part for part in contents.parts if part.blocks]
        for part in (part for part in contents.parts if not part.blocks):
            report.skip(name, f"it holds no {part.format.name} table that an estimate reads", part.sheet)
        report.in_a_format.update(part.file for part in contents.parts)
        is_only_sheet = len(contents.sheets) + len(contents.parts) == 1
        readings = []
        for sheet in contents.sheets:
            table = table_of(label, sheet, is_only_sheet, options)
            is_whole = isinstance(table, Table) and not match_header(table, sheet, options).problems
            if self._sourcing.is_looked_up(name, sheet.name) and not (is_whole or is_meant):
                report.note(place(name, sheet.name), "is only looked up")
            else:
                readings.append((sheet, table))
        has_input = bool(parts) or any(isinstance(table, Table) for _, table in readings)
        if parts:
            self._sets.add(file.sha256, parts)
        elif has_input:
            self._open(file, earlier)
        for sheet, table in readings:
            earlier_options = [version.options for version in earlier if version.sheet == sheet.name]
            if any(version.source_digest for version in earlier) and not (self._sourcing.of(name) or str(options)):
                remedy = "Put its source back in stocktake.toml, or unload the file."
                report.refuse(name, sheet.name, Problem(f"was loaded through a source that is gone. {remedy}"))
            elif earlier_options and not str(options) and options_would_apply(earlier_options[0], sheet.header):
                # Applying them unasked could give this year's file last year's --set year.
                remedy = "Load it with the options that it needs now, or put their effect into the file."
                report.refuse(name, sheet.name, Problem(f"was loaded with {earlier_options[0]}. {remedy}"))
            elif isinstance(table, Table):
                is_named = bool(options.table or table_name_in(sheet.name or "") or table_name_in(label))
                self._sheets.add(file, sheet, table, options, is_named)
            else:
                if earlier_options or (is_meant and not has_input):
                    report.refuse(name, sheet.name, Problem(f"{table}. {_NAMING_REMEDY}"))
                else:
                    report.skip(name, table, sheet.name)
                if not has_input and len(sheet.header) > 2:
                    # A few rows are enough for a draft, and a large file need not stay in memory.
                    top = replace(sheet, cells=sheet.cells.head(200).collect().lazy())
                    report.drafts[name, sheet.name] = partial(draft_source, name, top, None, is_only_sheet)
        return has_input or is_meant or len(readings) < len(contents.sheets)

    def _through_sources(
        self, file: File, sheets: Sequence[Sheet], sources: Sequence[Source], earlier: Sequence[Version]
    ) -> bool:
        """Stage the sheets that sources name. The file's other sheets are read as if it had no source."""
        chosen = {at: sheets_for(source, sheets) for at, source in enumerate(sources)}
        for source in (source for at, source in enumerate(sources) if not chosen[at]):
            names = listed([quoted(sheet.name) for sheet in sheets if sheet.name]) or "none"
            message = f"has no sheet {quoted(source.sheet)}, which {source} reads (its sheets: {names}). Correct one."
            self.report.refuse(file.name, None, Problem(message))
        self._open(file, earlier)
        others = []
        for sheet in sheets:
            if own := [source for at, source in enumerate(sources) if sheet.name in chosen[at]]:
                self._sheets.add_through(file, sheet, own)
            else:
                others.append(with_plain_header(sheet, self.options))
        for sheet in others:
            if table_name := table_name_in(sheet.name or ""):
                self._sheets.add(file, sheet, tables()[table_name], self.options, True)
            elif not self._sourcing.is_looked_up(file.name, sheet.name):
                self.report.skip(file.name, "no source reads it, and its name is not that of a table", sheet.name)
        return True

    def _open(self, file: File, earlier: Sequence[Version]) -> None:
        """Start a new version of a file. What another source made of the same bytes must not stand beside it."""
        if sources := self._sourcing.of(file.name):
            # With the same sources only a lookup file has changed, and it may merely lack the earlier years.
            now = self._sourcing.provenance(file.name).source_digest if any(each.lookups for each in sources) else ""
            same = [each for each in earlier if each.sha256 == file.sha256 and each.source_digest != now]
            self._staging.outdated_ids += [version.file_id for version in same]
        self._staging.open_version(file.name, None if self.replace else self.options.table)

    def _read_dependents(self) -> None:
        """Read again the loaded files that look up a file of this load which has changed."""
        for (file,) in self.database.rows(
            "select distinct file from meta.files where is_current and list_has_any(map_keys(lookups), ?) order by all",
            list(self._files_seen),
        ):
            if file not in self._files_seen and not is_gone(self.project_folder, file) and self._sourcing.of(file):
                self._file(file, partial(stored_content, self.project_folder, file), True, PurePosixPath(file).name)

    def _note_idle_sources(self) -> None:
        for source in idle_sources(self.database, self._sourcing.sources):
            if not any(map(source.matches, self._files_seen)):
                self.report.idle_sources.append(f"stocktake.toml: {source} matches no file. Check its pattern.")
        self.report.outcome.notes.extend(self.report.idle_sources)

    def _merge(self, merger: Merger, files: Sequence[str], change: Change | None) -> None:
        report = self.report
        self.say(f"{'Comparing' if self._staging.is_preview else 'Storing'} {merger.table.name}")
        if change:
            change.will_alter(merger.table)
        periods = [period for name, period in self._sheets.periods_read_anew if name == merger.table.name]
        merger.withdraw(files, self.replace, "reloaded", self._staging.outdated_ids, periods)
        notes = merger.restore("duplicate")
        conflicts = merger.compare(self.replace)
        for file, sheet, problem in conflicts:
            report.refuse(file, sheet, problem)
        if not conflicts:
            notes += merger.add() + merger.restore("replaced") + merger.archive_withdrawn("reloaded")
            report.outcome.notes.extend(notes + merger.kept_notes(files))

    def sources_meant(self) -> list[Source]:
        """Return the sources that would read the files of this load as its options did."""
        places = Counter((file, sheet.name) for file, sheet, *_ in self._sheets.read)
        found = [
            # A flat table gives two tables by itself, and needs only the options.
            source_for_table(*read, self.options)
            if places[read[0], read[1].name] == 1
            else source_for_format(read[0], self.options)
            for read in self._sheets.read
            if not self._sourcing.of(read[0])
        ]
        found += [
            source_for_format(file, self.options) for file in self._sets.files_read if not self._sourcing.of(file)
        ]
        return [source for at, source in enumerate(found) if source not in found[:at]]

    def _require_options_used(self) -> None:
        options, outcome = self.options, self.report.outcome
        given = [
            *(("--map", name) for name in options.renames),
            *(("--set", name) for name in options.constants),
            *(("--split", name) for name in options.split),
            *([("--frequency", "frequency")] if options.frequency_khz else []),
        ]
        for flag, name in given if outcome.loaded and not outcome.unchanged else []:
            if (flag, name) not in self._sheets.names_used | self._sets.names_used:
                raise UsageError(f"{flag}: no file of this load has a place for {quoted(name)}. Check its spelling.")

    def _name(self, path: Path) -> str:
        return stored_name(path, self.project_folder)
