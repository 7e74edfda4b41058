"""Loading files, folders and archives, all or nothing."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import polars as pl

from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import LoadOutcome
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import Say, counted, listed, place, quoted
from stocktake.engine.loading.caveats import store_caveat
from stocktake.engine.loading.load_report import Report
from stocktake.engine.loading.merge import Merger
from stocktake.engine.loading.paths import entries, meanings_of, stored_name
from stocktake.engine.loading.sets import Sets
from stocktake.engine.loading.staging import READER_VERSION, Staging, Version
from stocktake.engine.loading.undo import Change
from stocktake.engine.store.database import Database
from stocktake.reading.cells import limits
from stocktake.reading.cells.names import normalised, spellings, table_name_in
from stocktake.reading.cells.options import LoadOptions, load_options, options_would_apply
from stocktake.reading.cells.sheet import Problem, Sheet, UnreadableError
from stocktake.reading.files import Contents, has_reader, is_archive, must_be_readable, read_file
from stocktake.reading.tables.choice import table_of
from stocktake.reading.tables.frames import FRAME_FORMAT
from stocktake.reading.tables.header import match_header
from stocktake.reading.tables.packed import Archive
from stocktake.reading.tables.parquet import read_parquet
from stocktake.reading.tables.records import read_records
from stocktake.reading.tables.split_positions import with_whole_positions

__all__ = ["Loader", "existing_paths", "load_options"]

_NAMING_REMEDY = f"Start a file's name with its table ({', '.join(tables())}), or give --table."
_NO_READER = "it is not CSV, TSV, Excel, Parquet or GeoJSON"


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
    ) -> None:
        self.database, self.project_folder, self.options = database, project_folder, options
        self.replace, self.say = replace, say
        self.report = Report()
        self._staging = Staging(database, options, self.report, is_preview)
        self._sets = Sets(self._staging, project_folder)
        self._seen: dict[Path, bool] = {}  # Whether each path is, or holds, an input.
        self._names_used: set[tuple[str, str]] = set()
        self._withdrawn: list[str] = []  # Members that an archive no longer holds.

    def load(self, paths: Sequence[Path]) -> LoadOutcome:
        report, change, mergers = self.report, Change(self.database, "load"), self._open_mergers()
        for path in paths:
            if not self._visit(path, is_named=True) and path.is_dir() and path != self.project_folder / "inbox":
                report.refuse(self._name(path), None, Problem(f"holds no input table. {_NAMING_REMEDY}"))
        self._sets.finish()
        if not report.problems:
            self._require_options_used()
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
                self._stage(name, sha256, sheet, tables()[table], FRAME_FORMAT)
        return self._store(mergers, change)

    def read_again(self, files: Mapping[str, tuple[Callable[[], bytes], str]]) -> None:
        """Read files that an earlier release loaded. Each has a function that gives its bytes, and its label."""
        mergers = self._open_mergers()
        for name, (read, label) in files.items():
            self._file(name, read, True, label)
        self._sets.finish()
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
                    self._seen[target] = self._file(name, partial(_content, target), is_named, target.name)
            except OSError as error:
                problem = Problem(f"cannot be read ({error.strerror}). Check it, and try again.")
                return self.report.refuse(name, None, problem)
        return self._seen[target]

    def _folder(self, folder: Path, is_named: bool) -> bool:
        outcome = self.report.outcome
        skipped_before, notes_before = len(outcome.skipped), len(outcome.notes)
        skips_before = dict(self.report.skips)
        found = [self._visit(entry, is_named=False) for entry in entries(folder, self.project_folder)]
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
            archive = Archive(_content(path))
        except UnreadableError as error:
            return self.report.refuse(name, None, Problem(str(error)))
        members = {f"{name}/{member}": member for member in archive.names}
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
        if not is_named and not has_reader(name):
            return self.report.skip(name, _NO_READER)
        earlier = self._staging.versions(name)
        # A file that was meant as input is refused if it holds no table; any other is only skipped.
        is_meant = is_named or bool(earlier or self.options.table or table_name_in(label))
        try:
            content = read()
            sha256 = hashlib.sha256(content).hexdigest()
            is_same = bool(earlier) and earlier[0].sha256 == sha256 and str(self.options) in ("", earlier[0].options)
            # A preview reads it all the same, unless that needs the options that it was loaded with.
            is_shown = self._staging.is_preview and is_same and str(self.options) == earlier[0].options
            if is_same and not self.replace and not is_shown and not self._is_outdated(earlier[0]):
                self.report.mark_unchanged(name)
                self._sets.unchanged[name] = read
                return True
            self.say(f"Reading {name}")
            contents = read_file(name, content, self.options)
        except UnreadableError as error:
            return self._unreadable(name, error, is_meant)
        del content
        return self._contents(name, sha256, contents, label, earlier, is_meant)

    def _is_outdated(self, version: Version) -> bool:
        """Say whether an earlier release read the file, and this load has the options to read it again."""
        return version.reader_version != READER_VERSION and version.options == str(self.options)

    def _unreadable(self, name: str, error: UnreadableError, is_meant: bool) -> bool:
        if is_meant or error.is_input or must_be_readable(name):
            return self.report.refuse(name, None, Problem(str(error)))
        return self.report.skip(name, f"it {error}")

    def _contents(
        self, name: str, sha256: str, contents: Contents, label: str, earlier: Sequence[Version], is_meant: bool
    ) -> bool:
        report = self.report
        parts = [part for part in contents.parts if part.blocks]
        for part in (part for part in contents.parts if not part.blocks):
            report.skip(name, f"it holds no {part.format.name} table that an estimate reads", part.sheet)
        report.in_a_format.update(part.file for part in contents.parts)
        is_only_sheet = len(contents.sheets) + len(contents.parts) == 1
        readings = [(sheet, table_of(label, sheet, is_only_sheet, self.options)) for sheet in contents.sheets]
        has_input = bool(parts) or any(isinstance(table, Table) for _, table in readings)
        if parts:
            self._sets.add(sha256, parts)
        elif has_input:
            self._staging.open_version(name)
        for sheet, table in readings:
            earlier_options = [version.options for version in earlier if version.sheet == sheet.name]
            if earlier_options and not str(self.options) and options_would_apply(earlier_options[0], sheet.header):
                # Applying them unasked could give this year's file last year's --set year.
                remedy = "Load it with the options that it needs now, or put their effect into the file."
                report.refuse(name, sheet.name, Problem(f"was loaded with {earlier_options[0]}. {remedy}"))
            elif isinstance(table, Table):
                self._stage(name, sha256, sheet, table)
            elif earlier_options or (is_meant and not has_input):
                report.refuse(name, sheet.name, Problem(f"{table}. {_NAMING_REMEDY}"))
            else:
                report.skip(name, table, sheet.name)
        return has_input or is_meant

    def _stage(self, name: str, sha256: str, sheet: Sheet, table: Table, format_name: str | None = None) -> None:
        layout = match_header(table, sheet, self.options)
        records = read_records(table, sheet, layout, self.options.style(sheet.separator))
        self._names_used |= {("--map", normalised(label)) for label in sheet.header}
        self._names_used |= {("--set", column) for column in spellings(table.name)}
        if problems := layout.problems + sheet.problems + records.problems:
            self.report.refuse(name, sheet.name, *problems)
            return
        batch = self._staging.stage(name, sheet.name, sha256, table, records.frame, format_name)
        for caveat in records.caveats:
            is_touched = pl.col("row_number").is_in(caveat.row_numbers) if caveat.row_numbers else True
            touched = batch._replace(records=batch.records.filter(is_touched))
            store_caveat(self.database, batch.file_id, caveat, [touched])
        count = f"{counted(records.frame.height, 'record')} of {table.name}"
        self.report.note(place(name, sheet.name), count, *sheet.notes, *layout.notes, *records.notes)
        if self._staging.is_preview:
            columns = [
                f"{source.label} → {column}" + (f" (× {source.factor:.10g})" if source.factor != 1 else "")
                for column, source in layout.sources.items()
            ]
            self.report.outcome.notes.append(f"  columns: {', '.join(columns)}")
        self._staging.preview(name, sheet.name, table, records.frame)

    def _merge(self, merger: Merger, files: Sequence[str], change: Change | None) -> None:
        report = self.report
        self.say(f"{'Comparing' if self._staging.is_preview else 'Storing'} {merger.table.name}")
        if change:
            change.will_alter(merger.table)
        merger.withdraw(files, whole=self.replace, reason="reloaded", version_ids=self._staging.outdated_ids)
        notes = merger.restore("duplicate")
        conflicts = merger.compare(self.replace)
        for file, sheet, problem in conflicts:
            report.refuse(file, sheet, problem)
        if not conflicts:
            notes += merger.add() + merger.restore("replaced") + merger.archive_withdrawn("reloaded")
            report.outcome.notes.extend(notes + merger.kept_notes(files))

    def _require_options_used(self) -> None:
        options, outcome = self.options, self.report.outcome
        given = [
            *(("--map", name) for name in options.renames),
            *(("--set", name) for name in options.constants),
            *(("--split", name) for name in options.split),
            *([("--frequency", "frequency")] if options.frequency_khz else []),
        ]
        for flag, name in given if outcome.loaded and not outcome.unchanged else []:
            if (flag, name) not in self._names_used | self._sets.names_used:
                raise UsageError(f"{flag}: no file of this load has a place for {quoted(name)}. Check its spelling.")

    def _name(self, path: Path) -> str:
        return stored_name(path, self.project_folder)


def _content(path: Path) -> bytes:
    limits.require_file_size(path.stat().st_size)
    if path.is_file():
        return path.read_bytes()
    # A pipe or a device has no size until it is read.
    with path.open("rb") as stream:
        content = stream.read(limits.FILE_BYTES + 1)
    limits.require_file_size(len(content))
    return content
