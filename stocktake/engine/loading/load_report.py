"""What a load has to say: its notes so far, and the problems that will refuse it."""

from dataclasses import dataclass, field

from stocktake.contract.errors import DataError
from stocktake.contract.outcomes import LoadOutcome
from stocktake.contract.wording import counted, place
from stocktake.reading.cells.sheet import PROBLEM_LIMIT, Problem


@dataclass
class Report:
    outcome: LoadOutcome = field(default_factory=LoadOutcome)
    problems: dict[tuple[str, str | None], list[Problem]] = field(default_factory=dict)  # By file and sheet.
    archives: list[str] = field(default_factory=list)

    def note(self, where: str, *notes: str) -> None:
        self.outcome.notes.append(f"{where}: {'; '.join(notes)}")

    def skip(self, where: str, reason: str) -> bool:
        """Says that there was no input, as `refuse` says that there was."""
        self.outcome.skipped.append(where)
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

    def refusal(self) -> DataError:
        lines, total = [], 0
        for (file, sheet), found in self.problems.items():
            shown = sorted(found, key=lambda problem: problem.row_number or 0)[:PROBLEM_LIMIT]
            lines += [
                f"{place(file, sheet, problem.row_number, problem.column)}: {problem.message}" for problem in shown
            ]
            count = sum(problem.occurrences for problem in found)
            if count > len(shown):
                lines.append(f"{place(file, sheet)}: and {counted(count - len(shown), 'more problem')}.")
            total += count
        files = {file for file, _ in self.problems}
        files |= {archive for archive in self.archives if any(file.startswith(f"{archive}/") for file in files)}
        return DataError("\n".join([*lines, f"{counted(total, 'problem')}. Nothing was loaded."]), files=sorted(files))
