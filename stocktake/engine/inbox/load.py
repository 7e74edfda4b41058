"""Loading the inbox so that one bad file does not stop the others.

A load takes a folder, all or nothing. So it is given a copy of the inbox, from which the files at fault are taken out
until the rest load together. The files of a set in an exchange format go in together or not at all.
"""

import shutil
from collections.abc import Iterable, Sequence, Set
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

import polars as pl

from stocktake.contract.errors import DataError
from stocktake.contract.outcomes import InboxOutcome
from stocktake.contract.sources import Source
from stocktake.contract.wording import Say, listed
from stocktake.engine.checks.left_out import record_left_out
from stocktake.engine.checks.possible_contents import possible_records
from stocktake.engine.inbox.arrivals import Arrivals, has_changed
from stocktake.engine.inbox.sets import SetName, changed_sets
from stocktake.engine.loading.load import Loader, load_options
from stocktake.engine.loading.load_report import Report
from stocktake.engine.loading.paths import stored_name
from stocktake.engine.store.warehouse import Draft, stops_all_work
from stocktake.reading.files import is_archive
from stocktake.reading.tables.gis import is_sidecar

_MOST_PROBLEMS = 10
_NEVER_DATA = (".md", ".pdf", "thumbs.db", "desktop.ini")


class _ChangedError(Exception):
    """A file changed while it was being read."""


@dataclass
class InboxLoad:
    draft: Draft
    project_folder: Path
    arrivals: Arrivals
    say: Say
    sources: Sequence[Source]
    _faults: dict[str, str] = field(default_factory=dict)  # Messages, by the names that the warehouse knows.
    _arriving: list[str] = field(default_factory=list)
    _copied: dict[Path, str] = field(default_factory=dict)  # The name of each path of the inbox that is in the copy.
    _companions: dict[str, str] = field(default_factory=dict)  # Messages for sound files whose set is left out.
    _sets: dict[SetName, set[str]] = field(default_factory=dict)  # Their new and changed files.
    _looked_at: set[str] = field(default_factory=set)  # The files whose sets have been left out.

    def run(self) -> InboxOutcome:
        self._arriving = [self._name(path) for path in self.arrivals.arriving]
        for path, error in self.arrivals.unreadable.items():
            self._unreadable(path, error)
        (self._stand_in / "inbox").mkdir(parents=True)
        for path in self.arrivals.whole:
            self._copy(path)
        database = self.draft.database
        self._sets = changed_sets(database, {name: self._copy_of(path) for path, name in self._copied.items()})
        while (report := self._try()) is None:
            pass
        loaded, skipped = report.outcome, _skipped(report)
        record_left_out(database, self.project_folder, self._faults, self._arriving, self._companions, skipped)
        left_out = sorted(self._faults | self._companions)
        return InboxOutcome(**asdict(loaded), left_out=left_out, arriving=sorted(self._arriving))

    @property
    def _stand_in(self) -> Path:
        """Return the folder that takes the project's place, so that copies have the names of their originals."""
        return self.draft.work_folder.resolve() / "project"

    def _name(self, path: Path) -> str:
        return stored_name(path if path in self.arrivals.unreadable else path.resolve(), self.project_folder)

    def _copy_of(self, path: Path) -> Path:
        return self._stand_in / path.relative_to(self.project_folder)

    def _copy(self, path: Path) -> None:
        """Copy a file to the stand-in folder. A link stays a link, as a file is known by the path it leads to."""
        target = path.resolve()
        try:
            source = target.open("rb")
        except OSError as error:
            self._unreadable(path, error)
            return
        with source:
            if target.is_relative_to(self.project_folder):
                target = self._copy_of(target)
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
        if (entry := self._copy_of(path)) != target:
            entry.parent.mkdir(parents=True, exist_ok=True)
            entry.symlink_to(target)
        self._copied[path] = self._name(path)

    def _leave_out_sets(self) -> None:
        """Leave out the other files of a faulty file's set. Hauls without their catches would count as zeros."""
        for name in sorted({*self._faults, *self._arriving} - self._looked_at) if self._sets else []:
            self._looked_at.add(name)
            # An archive's sets are within it.
            if is_archive(name):
                continue
            state = "is left out" if name in self._faults else "is still being written"
            message = f"is read with {name}, which {state}. They will load together once that file is mended or whole."
            for held in possible_records(self.draft.database, self.project_folder / name, name, False, self.sources):
                others = self._sets.get((PurePosixPath(name).parent, held.format or ""), set())
                others = others.intersection(self._copied.values())
                self._companions |= dict.fromkeys(others, message)
                self._take_out(others)

    def _try(self) -> Report | None:
        """Load what is left of the copy, or else take at least one file out of it."""
        self._leave_out_sets()
        loader = self._loader()
        try:
            with self.draft.attempt():
                loader.load([self._stand_in / "inbox"])
                self._require_unchanged()
                return loader.report
        except _ChangedError:
            return None
        except (Exception, pl.exceptions.PanicException) as error:
            if stops_all_work(error):
                raise
            try:
                self._require_unchanged()
            except _ChangedError:
                return None
            faults = self._refused(loader.report) if isinstance(error, DataError) else self._crashing()
            if not faults:
                raise
            self._faults |= faults
            self._take_out(set(faults))
            return None

    def _loader(self) -> Loader:
        return Loader(
            self.draft.database, self._stand_in, load_options(None, {}, {}), False, self.say, sources=self.sources
        )

    def _require_unchanged(self) -> None:
        if changed := {name for path, name in self._copied.items() if has_changed(path, self.arrivals.whole[path])}:
            self._arriving += changed
            self._take_out(changed)
            raise _ChangedError

    def _refused(self, report: Report) -> dict[str, str]:
        """Return the message for each file at fault. The fault may lie with its folder, or with one of its members."""
        faults = {}
        for name in self._copied.values():
            lines = []
            for file in map(PurePosixPath, report.files_at_fault):
                if file.is_relative_to(name):
                    lines += report.problem_lines(str(file), str(file)[len(name) + 1 :])
                elif PurePosixPath(name).is_relative_to(file):
                    lines += report.problem_lines(str(file), str(file))
            if lines:
                faults[name] = "is left out: " + listed(lines, _MOST_PROBLEMS, "\n    ")
        return faults

    def _crashing(self) -> dict[str, str]:
        """Return the files on which a reader fails unforeseen, found by loading each file or set alone."""
        return self._crashing_of({name} for name in self._copied.values()) or self._crashing_of(self._sets.values())

    def _crashing_of(self, trials: Iterable[Set[str]]) -> dict[str, str]:
        faults: dict[str, str] = {}
        for names in trials:
            tried = {self._copy_of(path): name for path, name in self._copied.items() if name in names}
            try:
                with self.draft.attempt():
                    self._loader().load(list(tried))
                    raise DataError  # Undoes it.
            except DataError:
                continue
            except (Exception, pl.exceptions.PanicException) as error:
                if stops_all_work(error):
                    raise
                message = f"is left out: reading it failed ({error!r:.300}). Save it again, or report this."
                faults |= dict.fromkeys(tried.values(), message)
        return faults

    def _take_out(self, names: set[str]) -> None:
        # A shapefile that lacks its .prj could be misread, so its files leave together.
        beside = list(self._copied.values())
        names = names | {name for name in beside if any(is_sidecar(other, [name]) for other in names)}
        names |= {name for name in beside if is_sidecar(name, list(names))}
        for path in [path for path, name in self._copied.items() if name in names]:
            self._copy_of(path).unlink()
            del self._copied[path]
            for folder in self._copy_of(path).parents:
                if folder == self._stand_in / "inbox" or any(folder.iterdir()):
                    break
                folder.rmdir()

    def _unreadable(self, path: Path, error: OSError) -> None:
        self._faults[self._name(path)] = f"is left out: it cannot be read ({error.strerror}). Check it, or remove it."


def _skipped(report: Report) -> dict[str, str]:
    """Return why each file or folder gave nothing, since it may be data under a wrong name."""
    # A download has tables that no estimate needs, and a workbook may have a sheet of notes.
    known = {*report.in_a_format, *report.outcome.loaded, *report.outcome.unchanged}
    return {
        name: f"is skipped, as {reason.rstrip('.')}. If it holds records, name it after their table."
        for name, reason in report.skips.items()
        if name not in known and not name.lower().endswith(_NEVER_DATA)
    }
