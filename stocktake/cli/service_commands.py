"""The commands of the service, and of findings that are accepted."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stocktake import Project
from stocktake.cli import summaries, terminal
from stocktake.contract.display import finding_lines
from stocktake.contract.summaries import inbox_lines, night_lines
from stocktake.contract.wording import counted

if TYPE_CHECKING:
    import polars as pl

app = typer.Typer()


def _project(context: typer.Context) -> Project:
    """Return the project, set to print a line for each step, so that a log stays readable afterwards."""
    return Project(Path(context.obj or ""), progress=lambda line: terminal.messages([f"{line}..."]))


@app.command()
def nightly(context: typer.Context) -> None:
    """Load what can be loaded of the inbox, check, and say what is new."""
    night = _project(context).nightly()
    terminal.messages(inbox_lines(night.load))
    terminal.results([*night_lines(night.check, night.new, night.gone), f"Quality report: {night.report}"])
    raise typer.Exit(1 if night.check.errors else 0)


@app.command()
def refresh(context: typer.Context) -> None:
    """Load what can be loaded of the inbox, estimate, and write both reports."""
    project = _project(context)
    outcome = project.refresh()
    terminal.messages(inbox_lines(outcome.load))
    summaries.estimated(project, outcome.estimate)
    terminal.results([f"Report: {outcome.report}", f"Quality report: {outcome.quality_report}"])
    raise typer.Exit(1 if outcome.estimate.check.errors else 0)


@app.command()
def serve(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Prefect's port on loopback; 0 for any free one.")
    ] = 4200,
) -> None:
    """Run the nightly checks and the seasonal refresh on their schedules."""
    _project(context).serve(port=port)


@app.command()
def quality(
    context: typer.Context,
    data_docs: Annotated[bool, typer.Option("--data-docs", help="Also build Great Expectations' Data Docs.")] = False,
) -> None:
    """Check, and write reports/quality.html."""
    terminal.results(map(str, _project(context).quality(data_docs=data_docs)))


@app.command()
def accept(
    context: typer.Context,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why the records are right.")],
    finding_ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="As `check` shows them.")] = None,
    check: Annotated[str | None, typer.Option(metavar="NAME", help="Every open warning of this check.")] = None,
) -> None:
    """Accept warnings, with a reason."""
    given = _project(context).accept(*finding_ids or [], check=check, reason=reason)
    terminal.messages([*_lines(given.head(30)), f"{counted(given.height, 'warning')} accepted."])


@app.command()
def accepted(context: typer.Context) -> None:
    """List the accepted warnings."""
    terminal.results(_lines(_project(context).accepted()) or ["No warning has been accepted."])


@app.command()
def reopen(
    context: typer.Context,
    finding_ids: Annotated[list[str], typer.Argument(metavar="ID...", help="As `accepted` shows them.")],
) -> None:
    """Take back the acceptance of warnings."""
    terminal.messages([f"{counted(_project(context).reopen(*finding_ids).height, 'warning')} reopened."])


def _lines(acceptances: pl.DataFrame) -> list[str]:
    return [
        f"{line} [{row['finding_id']}]\n    Accepted by {row['accepted_by']} on {row['accepted_at']:%Y-%m-%d}"
        f"{'' if row['is_found'] else ', and no longer found'}: {row['reason']}"
        for line, row in zip(finding_lines(acceptances), acceptances.to_dicts(), strict=True)
    ]
