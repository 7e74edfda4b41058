"""A night or a refresh in words, the same in the terminal, in Prefect and for the webhook."""

from __future__ import annotations

from typing import TYPE_CHECKING

from stocktake.contract.display import finding_lines, group_text
from stocktake.contract.outcomes import CheckOutcome, EstimateOutcome, InboxOutcome
from stocktake.contract.wording import counted, listed

if TYPE_CHECKING:
    import polars as pl

MOST_FINDINGS = 30


def severity_lines(findings: pl.DataFrame) -> list[str]:
    """Describe the first findings. A warning ends with the id that accepts it."""
    shown = findings.head(MOST_FINDINGS)
    return [
        f"{severity}: {line}" + (f" [{finding_id}]" if severity == "warning" and finding_id else "")
        for severity, line, finding_id in zip(shown["severity"], finding_lines(shown), shown["finding_id"], strict=True)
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
    unlisted = new.findings.height - MOST_FINDINGS
    rest = [f"And {unlisted:,} more, in the quality report and qc.findings."] if unlisted > 0 else []
    return [*(f"new {line}" for line in severity_lines(new.findings)), *rest, night_line(check, new, gone)]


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
