"""Loading files and folders, all or nothing."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from stocktake._errors import DataError, UsageError
from stocktake._outcomes import LoadOutcome
from stocktake._wording import Say, counted, place, quoted
from stocktake.ingest._formats import has_reader, read_sheets
from stocktake.ingest._header import LoadOptions, match_header, options_would_apply
from stocktake.ingest._merge import Merger
from stocktake.ingest._names import is_known_column, normalised, spellings, table_name_in, tables_fitting
from stocktake.ingest._paths import entries, meanings_of, stored_name
from stocktake.ingest._records import read_records
from stocktake.ingest._sheet import PROBLEM_LIMIT, Problem, Sheet, UnreadableError
from stocktake.store._database import Database, utc_now
from stocktake.store._tables import Table, tables


def load_options(table: str | None, renames: Mapping[str, str], constants: Mapping[str, object]) -> LoadOptions:
    if table is not None and table not in tables():
        raise UsageError(f"--table: {quoted(table)} is not an input table. Name one of: {', '.join(tables())}.")
    options = LoadOptions(
        table,
        {normalised(theirs): normalised(ours) for theirs, ours in renames.items()},
        {normalised(column): str(value).strip() for column, value in constants.items()},
    )
    for flag, names in [("--map", filter(None, options.renames.values())), ("--set", options.constants)]:
        if unknown := [name for name in names if not is_known_column(name)]:
            raise UsageError(f"{flag}: {quoted(unknown[0])} is not a column of any input table. See `stocktake init`.")
    if empty := [column for column, value in options.constants.items() if not value]:
        raise UsageError(f"--set {empty[0]}= has no value. Give one, or leave the option out.")
    return options


def existing_paths(paths: Sequence[Path], project_folder: Path) -> list[Path]:
    found = []
    for path in paths:
        existing = [meaning for meaning in meanings_of(path, project_folder) if meaning.exists()]
        if not existing:
            raise UsageError(f"{path}: no such file or folder. Check its name.")
        found.append(existing[0])
    return found


@dataclass
class Loader:
    """Reads every file before it refuses any, so that all problems are given at once."""

    database: Database
    project_folder: Path
    options: LoadOptions
    replace: bool
    say: Say
    _outcome: LoadOutcome = field(default_factory=LoadOutcome)
    _problems: dict[str, list[Problem]] = field(default_factory=dict)  # By file and sheet.
    _seen: dict[Path, bool] = field(default_factory=dict)  # Whether each path is, or holds, an input.
    _names_used: set[tuple[str, str]] = field(default_factory=set)

    def load(self, paths: Sequence[Path]) -> LoadOutcome:
        mergers = [Merger(self.database, table) for table in tables().values()]
        for merger in mergers:
            merger.open()
        for path in paths:
            if not self._visit(path, is_named=True) and path.is_dir() and path != self.project_folder / "inbox":
                self._refuse(self._name(path), Problem(f"holds no input table. {_NAMING_REMEDY}"))
        if not self._problems:
            self._require_options_used()
        for merger in mergers if self._outcome.loaded else []:
            self._merge(merger)
        if self._problems:
            raise DataError(_refusal(self._problems), files=[where.split(', sheet "')[0] for where in self._problems])
        return self._outcome

    def _visit(self, path: Path, is_named: bool) -> bool:
        """Stage a file or a folder's files, and say whether there was any input."""
        target = path.resolve()
        if target not in self._seen:
            self._seen[target] = False  # A link back to a parent folder ends here.
            try:
                self._seen[target] = self._folder(target, is_named) if target.is_dir() else self._file(target, is_named)
            except OSError as error:
                self._refuse(
                    self._name(target), Problem(f"cannot be read ({error.strerror}). Check it, and try again.")
                )
                return True
        return self._seen[target]

    def _folder(self, folder: Path, is_named: bool) -> bool:
        outcome = self._outcome
        skipped_before, notes_before = len(outcome.skipped), len(outcome.notes)
        found = [self._visit(entry, is_named=False) for entry in entries(folder, self.project_folder)]
        if not any(found) and not is_named:
            del outcome.skipped[skipped_before:], outcome.notes[notes_before:]
            self._skip(self._name(folder) + "/", "it holds no input table")
        return any(found)

    def _file(self, path: Path, is_named: bool) -> bool:
        name = self._name(path)
        if not is_named and not has_reader(path):
            return self._skip(name, "it is not CSV, TSV, Excel, Parquet or GeoJSON")
        content = path.read_bytes()
        sha256 = hashlib.sha256(content).hexdigest()
        earlier = self.database.rows(
            "select sha256, options, sheet from meta.files where file = ? and is_current", name
        )
        if earlier and not self.replace and earlier[0][0] == sha256 and str(self.options) in ("", earlier[0][1]):
            self._outcome.unchanged.append(name)
            self._outcome.notes.append(f"{name}: unchanged")
            return True

        # A file that was meant as input is refused if it cannot be read; any other is only skipped.
        is_meant = is_named or bool(earlier or self.options.table) or table_name_in(path.name) in tables()
        self.say(f"Reading {name}")
        try:
            sheets = read_sheets(path, content, self.options.header_score)
        except UnreadableError as error:
            return self._refuse(name, Problem(str(error))) if is_meant else self._skip(name, f"it {error}")
        readings = [(sheet, self._table_of(path, sheet, len(sheets))) for sheet in sheets]
        has_input = any(isinstance(table, Table) for _, table in readings)
        if has_input:
            self.database.execute("update meta.files set is_current = false where file = ?", name)
            self._outcome.loaded.append(name)
        for sheet, table in readings:
            earlier_options = [options for _, options, earlier_sheet in earlier if earlier_sheet == sheet.name]
            if earlier_options and not str(self.options) and options_would_apply(earlier_options[0], sheet.header):
                # Applying them unasked could give this year's file last year's --set year.
                remedy = "Load it with the options that it needs now, or put their effect into the file."
                self._refuse(place(name, sheet.name), Problem(f"was loaded with {earlier_options[0]}. {remedy}"))
            elif isinstance(table, Table):
                self._stage(name, sha256, sheet, table)
            elif earlier_options or (is_meant and not has_input):
                self._refuse(place(name, sheet.name), Problem(f"{table}. {_NAMING_REMEDY}"))
            else:
                self._skip(place(name, sheet.name), table)
        return has_input or is_meant

    def _table_of(self, path: Path, sheet: Sheet, sheet_count: int) -> Table | str:
        """The sheet's table, or why it has none."""
        names = self.options.names(sheet.header)
        named = table_name_in(sheet.name or "")
        # A workbook's name says nothing of its sheet of notes.
        speaks_for_sheet = sheet_count == 1 or self.options.header_score(sheet.header) > 1
        if speaks_for_sheet:
            named = self.options.table or named or table_name_in(path.name)
        if named:
            return tables()[named]
        fitting = tables_fitting([*names, *self.options.constants])
        if len(fitting) > 1:
            return f"its header fits {' and '.join(table.name for table in fitting)} equally"
        return fitting[0] if fitting else "neither its name nor its header is that of an input table"

    def _stage(self, name: str, sha256: str, sheet: Sheet, table: Table) -> None:
        where = place(name, sheet.name)
        layout = match_header(table, sheet, self.options)
        records = read_records(table, sheet, layout)
        self._names_used |= {("--map", normalised(label)) for label in sheet.header}
        self._names_used |= {("--set", column) for column in spellings(table.name)}
        if problems := layout.problems + sheet.problems + records.problems:
            self._refuse(where, *problems)
            return
        file_id = self.database.value("select coalesce(max(file_id), 0) + 1 from meta.files")
        self.database.execute(
            "insert into meta.files values (?, ?, ?, ?, ?, ?, ?, ?, true)",
            *(file_id, name, sheet.name, table.name, sha256, str(self.options), records.frame.height, utc_now()),
        )
        Merger(self.database, table).stage(records.frame, name, file_id)
        notes = [
            f"{counted(records.frame.height, 'record')} of {table.name}",
            *sheet.notes,
            *layout.notes,
            *records.notes,
        ]
        self._outcome.notes.append(f"{where}: {'; '.join(notes)}")

    def _merge(self, merger: Merger) -> None:
        files = self._outcome.loaded
        if not self.database.value(
            "select count(*) from meta.files where table_name = ? and file in (select unnest(?))",
            merger.table.name,
            files,
        ):
            return
        self.say(f"Storing {merger.table.name}")
        merger.withdraw(files, whole=self.replace, reason="reloaded")
        notes = merger.restore("duplicate")
        conflicts = merger.compare(self.replace)
        for where, problem in conflicts:
            self._refuse(where, problem)
        if not conflicts:
            notes += merger.add() + merger.restore("replaced") + merger.archive_withdrawn("reloaded")
            self._outcome.notes.extend(notes + merger.kept_notes(files))

    def _require_options_used(self) -> None:
        given = [("--map", name) for name in self.options.renames] + [
            ("--set", name) for name in self.options.constants
        ]
        for flag, name in given if self._outcome.loaded and not self._outcome.unchanged else []:
            if (flag, name) not in self._names_used:
                raise UsageError(f"{flag}: no file of this load has a place for {quoted(name)}. Check its spelling.")

    def _name(self, path: Path) -> str:
        return stored_name(path, self.project_folder)

    def _skip(self, where: str, reason: str) -> bool:
        self._outcome.skipped.append(where)
        self._outcome.notes.append(f"{where}: skipped, as {reason}")
        return False

    def _refuse(self, where: str, *problems: Problem) -> bool:
        self._problems.setdefault(where, []).extend(problems)
        return True


_NAMING_REMEDY = f"Start a file's name with its table ({', '.join(tables())}), or give --table."


def _refusal(problems: Mapping[str, list[Problem]]) -> str:
    lines, total = [], 0
    for where, found in problems.items():
        shown = sorted(found, key=lambda problem: problem.row_number or 0)[:PROBLEM_LIMIT]
        lines += [f"{place(where, None, problem.row_number, problem.column)}: {problem.message}" for problem in shown]
        count = sum(problem.occurrences for problem in found)
        lines += [f"{where}: and {counted(count - len(shown), 'more problem')}."] if count > len(shown) else []
        total += count
    return "\n".join([*lines, f"{counted(total, 'problem')}. Nothing was loaded."])
