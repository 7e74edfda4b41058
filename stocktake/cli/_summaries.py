"""What each command says when it has done its work."""

import re
import shlex
import textwrap
from collections.abc import Sequence
from pathlib import Path

from stocktake import Project
from stocktake._display import TextTable, group_text, results_table
from stocktake._domains import DOMAINS
from stocktake._outcomes import CheckOutcome, EstimateOutcome, GroupName, LoadOutcome, RunOutcome, Status
from stocktake._wording import counted, listed
from stocktake.cli._exchange import missing_strata_lines
from stocktake.cli._terminal import messages, results, table_lines
from stocktake.service._summaries import severity_lines, tally
from stocktake.store._database import Database
from stocktake.store._tables import tables

_MOST_RESULTS = 40


def initialised(project: Project, written: Sequence[Path]) -> None:
    lines = [f"Wrote {counted(len(written), 'file')} in {project.path}; any that were there are left as they are."]
    lines += ["Fill in the tables of your methods in inbox/, or put your own files there. Leave the others empty."]
    shown: set[str] = set()
    for domain in sorted(DOMAINS, key=lambda domain: not domain.write_demo):
        lines += ["", f"{domain.name} needs {domain.needs}."]
        for name in (name for name in re.findall(r"\w+", domain.needs) if name in tables() and name not in shown):
            table = tables()[name]
            needed = [column.name for column in table.columns.values() if column.required]
            needed += [" or ".join(table.one_of)] if table.one_of else []
            lines += [f"  {name}.csv: {table.description}", f"      Needs {', '.join(needed)}."]
            shown.add(name)
    others = ", ".join(name for name in tables() if name not in shown)
    messages(
        [*lines, "", *textwrap.wrap(f"The other tables are optional: {others}.", 118), f"Then: {_command(project)} run"]
    )


def load_lines(outcome: LoadOutcome) -> list[str]:
    """Empty templates and unchanged files are counted, so that they do not bury what was read."""
    lines = outcome.notes
    for ending, what in [(r": 0 records of \w+", "with no records"), (": unchanged", "unchanged")]:
        if len(idle := {line for line in lines if re.search(f"{ending}$", line)}) > 3:
            lines = [*(line for line in lines if line not in idle), f"{len(idle):,} files {what}."]
    return lines


def finding_summary(outcome: CheckOutcome) -> list[str]:
    lines = severity_lines(outcome.findings)
    accepted = f", and {outcome.accepted.height:,} accepted" if outcome.accepted.height else ""
    rest = " The rest are in qc.findings." if outcome.findings.height > len(lines) else ""
    return [*lines, f"Checks: {tally(outcome)}{accepted}.{rest}"]


def estimated(project: Project, outcome: EstimateOutcome) -> None:
    messages(finding_summary(outcome.check))
    with project._warehouse.read() as database:
        for domain in DOMAINS:
            stale_keys = {group[1:] for group in outcome.held_back if group[0] == domain.name}
            _headline(database, domain.headline_sql, stale_keys)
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
    results(lines)


def _headline(database: Database, query: str, stale_keys: set[tuple[str, ...]]) -> None:
    import polars as pl

    everything = database.frame(query)
    if everything.is_empty():
        return
    shown = everything
    if shown.height > _MOST_RESULTS and "year" in shown.columns:
        # The latest year of each series, whose group keys differ in nothing but the year.
        series = pl.col("group_key").list.set_difference(pl.concat_list(pl.col("year").cast(pl.String)))
        shown = shown.filter(pl.col("year") == pl.col("year").max().over(series))
    shown = shown.head(_MOST_RESULTS)
    lines = ["", *table_lines(results_table(shown, stale_keys))]
    if shown.height < everything.height:
        lines.append(
            f"{shown.height} of {everything.height:,} totals shown; the report and `stocktake sql` have them all."
        )
    used = sorted({flag for flags in shown["flags"].to_list() for flag in flags})
    for flag, meaning in database.rows("from meta.flags where flag in (select unnest(?::varchar[]))", used):
        lines += textwrap.wrap(f"{flag}: {meaning}", 118, initial_indent="  ", subsequent_indent="    ")
    results([*lines, ""])


def _group_lines(label: str, groups: Sequence[GroupName]) -> list[str]:
    return [f"{label} ({len(groups):,}): {listed([group_text(group) for group in groups], 30)}"] if groups else []


def _command(project: Project) -> str:
    here = Path.cwd()
    if project.path == here:
        return "stocktake"
    folder = project.path.relative_to(here) if project.path.is_relative_to(here) else project.path
    return f"stocktake -C {shlex.quote(str(folder))}"
