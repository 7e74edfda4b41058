"""What each command says when it has done its work."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from stocktake import Project
from stocktake.cli.load_options import missing_strata_lines
from stocktake.cli.terminal import messages, results
from stocktake.contract.display import TextTable, group_text, table_lines
from stocktake.contract.outcomes import CheckOutcome, EstimateOutcome, GroupName, LoadOutcome, RunOutcome, Status
from stocktake.contract.summaries import severity_lines, tally
from stocktake.contract.wording import counted, listed


def initialised(project: Project, written: Sequence[Path]) -> None:
    lines = [f"Wrote {counted(len(written), 'file')} in {project.path}; any that were there are left as they are."]
    lines += ["Fill in the tables of your methods in inbox/, or put your own files there. Leave the others empty."]
    messages([*lines, *project._template_guide(), f"Then: {_command(project)} run"])


def load_lines(outcome: LoadOutcome) -> list[str]:
    """Describe a load. Empty templates and unchanged files are only counted, so that they hide no news."""
    lines = outcome.notes
    for ending, what in [(r": 0 records of \w+", "with no records"), (": unchanged", "unchanged")]:
        if len(idle := {line for line in lines if re.search(f"{ending}$", line)}) > 3:
            lines = [*(line for line in lines if line not in idle), f"{len(idle):,} files {what}."]
    return lines


def finding_summary(outcome: CheckOutcome) -> list[str]:
    accepted = f", and {outcome.accepted.height:,} accepted" if outcome.accepted.height else ""
    return [*severity_lines(outcome.findings), f"Checks: {tally(outcome)}{accepted}."]


def estimated(project: Project, outcome: EstimateOutcome) -> None:
    messages(finding_summary(outcome.check))
    for table, below in project._headlines(outcome.held_back):
        results(["", *table_lines(table), *below, ""])
    if outcome.run_id:
        published = counted(len(outcome.published), "group")
        lines = [f"Run {outcome.run_id}: {published} published, {len(outcome.unchanged):,} unchanged."]
    elif outcome.unchanged or outcome.held_back:
        lines = [f"Nothing new to publish: {counted(len(outcome.unchanged), 'group')} unchanged."]
    else:
        lines = ["Nothing to estimate: no catches, samples or series are loaded."]
    lines += _group_lines("Withdrawn, as their records are gone", outcome.withdrawn)
    messages(lines + _group_lines("Held back by errors, with their last good results if any", outcome.held_back))


def ran(project: Project, outcome: RunOutcome) -> None:
    messages(load_lines(outcome.load))
    estimated(project, outcome.estimate)
    results([f"Report: {outcome.report}"])


def demo_next_steps(project: Project) -> None:
    stocktake = _command(project)
    messages(
        [
            "",
            "These data are simulated, but for the Saint-Brieuc series (Fifas et al. 1990). Open the report, or try:",
            f'  {stocktake} sql "select year, measure, region, estimate, cv from results.survey_by_region"',
            f"  {stocktake} explain survey 2024 biomass",
            f"  {stocktake} plan tows",
            "For your own data: stocktake init DIR",
        ]
    )


def status(state: Status) -> None:
    rows = [[name, f"{records:,}", f"{files:,}"] for name, records, files in state.tables.rows()]
    lines = (
        table_lines(TextTable(["table", "records", "files"], rows, ["records", "files"]))
        if rows
        else ["Nothing is loaded."]
    )
    lines += ["", *finding_summary(state.check)]
    lines += missing_strata_lines(state.missing_strata)
    if not state.is_checked:
        lines.append("Records or settings have changed since the checks ran: run `stocktake check`.")
    last_run = f" The last run is {state.last_run_id}." if state.last_run_id else ""
    lines.append(f"Results: {counted(len(state.current), 'group')} up to date.{last_run}")
    held_back = set(state.held_back)
    for label, groups in [("Results stale", state.stale), ("Not yet estimated", state.unpublished)]:
        lines += _group_lines(f"{label}, held back by errors", [group for group in groups if group in held_back])
        lines += _group_lines(
            f"{label}, until `stocktake estimate`", [group for group in groups if group not in held_back]
        )
    results([*lines, *state.notes])


def _group_lines(label: str, groups: Sequence[GroupName]) -> list[str]:
    return [f"{label} ({len(groups):,}): {listed([group_text(group) for group in groups], 30)}"] if groups else []


def _command(project: Project) -> str:
    here = Path.cwd()
    if project.path == here:
        return "stocktake"
    folder = project.path.relative_to(here) if project.path.is_relative_to(here) else project.path
    return f"stocktake -C {shlex.quote(str(folder))}"
