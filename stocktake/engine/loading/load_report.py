"""What a load has to say: its notes so far, and the problems that will refuse it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from stocktake.contract.errors import DataError
from stocktake.contract.outcomes import LoadOutcome
from stocktake.contract.wording import counted, place
from stocktake.reading.cells.sheet import PROBLEM_LIMIT, Problem

_MOST_DRAFTS = 4


@dataclass
class Report:
    outcome: LoadOutcome = field(default_factory=LoadOutcome)
    problems: dict[tuple[str, str | None], list[Problem]] = field(default_factory=dict)  # By file and sheet.
    archives: list[str] = field(default_factory=list)
    skips: dict[str, str] = field(default_factory=dict)  # The reason, by file or folder.
    in_a_format: set[str] = field(default_factory=set)  # The files that are in an exchange format.
    idle_sources: list[str] = field(default_factory=list)  # A line on each source whose pattern fits no file.
    # By file and sheet, what writes a source for one that was not understood.
    drafts: dict[tuple[str, str | None], Callable[[], list[str]]] = field(default_factory=dict)

    def note(self, where: str, *notes: str) -> None:
        self.outcome.notes.append(f"{where}: {'; '.join(notes)}")

    def skip(self, file: str, reason: str, sheet: str | None = None) -> bool:
        """Note that a file or sheet is no input, and return False for "there was no input"."""
        self.skips.setdefault(file, reason)
        self.outcome.skipped.append(where := place(file, sheet))
        self.note(where, f"skipped, as {reason}")
        return False

    def refuse(self, file: str, sheet: str | None, *problems: Problem) -> bool:
        self.problems.setdefault((file, sheet), []).extend(problems)
        return True

    def mark_unchanged(self, file: str) -> None:
        self.outcome.unchanged.append(file)
        self.note(file, "unchanged")

    def mark_loaded(self, file: str) -> None:
        if file in self.outcome.unchanged:
            self.outcome.unchanged.remove(file)
            self.outcome.notes.remove(f"{file}: unchanged")
        if file not in self.outcome.loaded:
            self.outcome.loaded.append(file)

    def problem_lines(self, file: str, shown_as: str) -> list[str]:
        """Return the first problems of one file, each after its place."""
        lines = []
        for sheet, found in ((sheet, found) for (name, sheet), found in self.problems.items() if name == file):
            shown = sorted(found, key=lambda problem: problem.row_number or 0)[:PROBLEM_LIMIT]
            messages = [(place(shown_as, sheet, each.row_number, each.column), each.message) for each in shown]
            if (unlisted := sum(problem.occurrences for problem in found) - len(shown)) > 0:
                messages.append((place(shown_as, sheet), f"and {counted(unlisted, 'more problem')}."))
            lines += [f"{where}: {message}" if where else message for where, message in messages]
        return lines

    @property
    def files_at_fault(self) -> list[str]:
        return list(dict.fromkeys(file for file, _ in self.problems))

    def draft_lines(self) -> list[str]:
        """Return a draft of a source for each of the first files that were not understood."""
        lines = []
        for (file, sheet), draft in list(self.drafts.items())[:_MOST_DRAFTS]:
            lines += [f"To read {place(file, sheet)} as it stands, complete this and add it to stocktake.toml:"]
            lines += [f"    {line}" for line in draft()]
        return lines

    def refusal(self) -> DataError:
        files = self.files_at_fault
        lines = [line for file in files for line in self.problem_lines(file, file)]
        lines += self.idle_sources
        total = sum(problem.occurrences for found in self.problems.values() for problem in found)
        archives = {archive for archive in self.archives if any(file.startswith(f"{archive}/") for file in files)}
        lines += self.draft_lines()
        message = "\n".join([*lines, f"{counted(total, 'problem')}. Nothing was loaded."])
        return DataError(message, files=sorted({*files, *archives}))
