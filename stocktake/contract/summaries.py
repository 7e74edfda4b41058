"""A night or a refresh in words, the same in the terminal, in Prefect and for the webhook."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from stocktake.contract.display import finding_lines, group_text
from stocktake.contract.outcomes import CheckOutcome, EstimateOutcome, InboxOutcome
from stocktake.contract.wording import counted, listed

if TYPE_CHECKING:
    import polars as pl

MOST_FINDINGS = 30
_MOST_OF_A_KIND = 5  # Of a check that has many findings. A flood from one must not hide the others.


def severity_lines(findings: pl.DataFrame) -> list[str]:
    """Describe the first findings, and count the others of each check. A warning ends with the id that accepts it."""
    counts = Counter(kinds := findings.select("severity", "check_name").rows())
    shown, seen = list[int](), Counter[tuple[str, str]]()
    for index, kind in enumerate(kinds):
        if len(shown) < MOST_FINDINGS and (counts[kind] <= 2 * _MOST_OF_A_KIND or seen[kind] < _MOST_OF_A_KIND):
            shown.append(index)
            seen[kind] += 1
    first = findings[shown] if shown else findings.clear()
    lines = [
        f"{severity}: {line}" + (f" [{finding_id}]" if severity == "warning" and finding_id else "")
        for severity, line, finding_id in zip(first["severity"], finding_lines(first), first["finding_id"], strict=True)
    ]
    return lines + [
        f"{severity}: and {count:,} more of {check_name}, in qc.findings."
        for (severity, check_name), count in (counts - seen).items()
    ]


def inbox_lines(outcome: InboxOutcome) -> list[str]:
    """Describe a load of the inbox. Unchanged files are not listed, because they would hide the news."""
    unchanged = {f"{file}: unchanged" for file in outcome.unchanged}
    return [
        *(note for note in outcome.notes if note not in unchanged),
        *(f"{file}: left out, as it cannot be loaded" for file in outcome.left_out),
        *(f"{file}: not read, as it is still being written" for file in outcome.arriving),
        f"Inbox: {counted(len(outcome.loaded), 'file')} loaded, {len(outcome.unchanged):,} unchanged, "
        f"{len(outcome.left_out) + len(outcome.arriving):,} left out.",
    ]


def night_lines(check: CheckOutcome, new: CheckOutcome, gone: pl.DataFrame) -> list[str]:
    return [*(f"new {line}" for line in severity_lines(new.findings)), night_line(check, new, gone)]


def night_line(check: CheckOutcome, new: CheckOutcome, gone: pl.DataFrame) -> str:
    return f"New since the last night: {tally(new)}. Gone: {gone.height:,}. Open in all: {tally(check)}."


def refresh_lines(outcome: EstimateOutcome) -> list[str]:
    fates = {"Published": outcome.published, "Withdrawn": outcome.withdrawn, "Held back": outcome.held_back}
    return [
        *severity_lines(outcome.check.findings.filter(severity="error")),
        *(f"{fate}: {listed([group_text(group) for group in groups], 30)}" for fate, groups in fates.items() if groups),
        refresh_line(outcome),
    ]


def refresh_line(outcome: EstimateOutcome) -> str:
    return (
        f"{counted(len(outcome.published), 'group')} published, {len(outcome.unchanged):,} unchanged, "
        f"{len(outcome.held_back):,} held back. Checks: {tally(outcome.check)}."
    )


def tally(check: CheckOutcome) -> str:
    return f"{counted(check.errors, 'error')}, {counted(check.warnings, 'warning')}"
