"""One run: compute the groups that have changed, and append them to `history`."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import EstimateOutcome, GroupName
from stocktake.contract.rows import REFUSED, refused_rows, with_flags
from stocktake.contract.settings import Settings
from stocktake.contract.tables import tables
from stocktake.contract.wording import Say, counted
from stocktake.engine.checks.findings import check_outcome, forget_refusals, record_refusals, refresh_result_warnings
from stocktake.engine.checks.left_out import WAITS_FOR_FILE, awaited_files
from stocktake.engine.checks.possible_contents import PossibleRecords
from stocktake.engine.groups import Group, groups, record_sources
from stocktake.engine.jobs import Failure, RunJobs, computed, run_here
from stocktake.engine.species import Choice, chosen_species
from stocktake.engine.store.database import Database, utc_now
from stocktake.engine.waiting import waiting_groups

_RECORDED_PACKAGES = ("stocktake", "duckdb", "polars", "numpy", "scipy", "great-expectations")


def estimate(
    database: Database,
    project_folder: Path,
    domains: Sequence[Domain],
    settings: Settings,
    force: bool,
    say: Say,
    run_jobs: RunJobs | None,
    species: Sequence[str] = (),
) -> EstimateOutcome:
    started_at = utc_now()
    run_id = database.value("select coalesce(max(run_id), 0) + 1 from meta.runs")
    awaited, choice = awaited_files(database, project_folder), chosen_species(database, settings, species, say)
    run = _Run(database, awaited, settings, force, run_id, say, run_jobs or run_here, choice)
    fates: dict[str, list[GroupName]] = {"published": [], "unchanged": [], "held_back": [], "withdrawn": []}
    for domain in domains:
        for group, fate in run.estimate(domain).items():
            fates[fate].append((domain.name, *group.key))

    has_run = bool(fates["published"] or fates["withdrawn"])
    if has_run:
        _record_run(database, run_id, started_at, settings)
    return EstimateOutcome(run_id if has_run else None, check_outcome(database), **fates)


@dataclass(frozen=True)
class _Run:
    database: Database
    awaited: Mapping[str, Sequence[PossibleRecords]]
    settings: Settings
    force: bool
    run_id: int
    say: Say
    run_jobs: RunJobs
    choice: Choice

    def estimate(self, domain: Domain) -> dict[Group, str]:
        """Estimate the groups of a domain that are due, and return what became of each group."""
        forget_refusals(self.database, domain.name)
        found = groups(self.database, domain, self.settings)
        found = [group for group in found if group.state == "gone" or self.choice.includes(domain, group)]
        due_states = ("new", "changed", "current") if self.force else ("new", "changed")
        due = [group for group in found if group.state in due_states]
        refused = self._waiting_for_files(domain, [group for group in due if group.state != "current"])
        refused |= self._compute(domain, [group for group in due if group.key not in refused])

        fate_of_state = {"current": "unchanged", "held_back": "held_back", "gone": "withdrawn"}
        fates = {group: fate_of_state.get(group.state, "") for group in found}
        fates |= {group: "held_back" if group.key in refused else "published" for group in due}
        recorded = [group for group, fate in fates.items() if fate in ("published", "withdrawn")]
        self.database.execute(
            "insert into history.publications select ?, ?, unnest(?::varchar[][]), unnest(?::varchar[])",
            *(self.run_id, domain.name),
            *([list(group.key) for group in recorded], [group.fingerprint for group in recorded]),
        )
        record_sources(self.database, domain, [group for group in recorded if group.fingerprint], self.run_id)
        if recorded and domain.warnings_sql:
            refresh_result_warnings(self.database, domain)
        return fates

    def _waiting_for_files(self, domain: Domain, changed: Sequence[Group]) -> set[tuple[str, ...]]:
        waiting = waiting_groups(self.database, domain, self.settings, changed, self.awaited)
        return self._refuse(domain, refused_rows(waiting), WAITS_FOR_FILE)

    def _compute(self, domain: Domain, due: Sequence[Group]) -> set[tuple[str, ...]]:
        """Append the groups' results, and return the keys of those that have none."""

        def say_progress(done: int) -> None:
            if done < len(due):
                self.say(f"Estimating {domain.name}: {done:,} of {counted(len(due), 'group')} done")

        refused = set()
        say_progress(done := 0)
        for batch, result in computed(self.database, domain, due, self.settings, self.run_jobs):
            if isinstance(result, Failure):
                message = f"could not be computed ({result.reason}). The next run tries again; if it stays, report it."
                refused |= self._refuse(domain, refused_rows({batch[0].key: message}), "estimate_failed")
            else:
                refused |= self._refuse(domain, result.pop(REFUSED, refused_rows({})), "not_estimable")
                for table, rows in result.items():
                    flagged = _with_group_flags(rows, domain, batch)
                    self.database.append(table, flagged.with_columns(run_id=self.run_id))
            say_progress(done := done + len(batch))
        return refused

    def _refuse(self, domain: Domain, refusals: pl.DataFrame, check_name: str) -> set[tuple[str, ...]]:
        if refusals.height:
            record_refusals(self.database, domain.name, refusals, check_name)
        return {tuple(key) for key in refusals["group_key"].to_list()}


def _with_group_flags(rows: pl.DataFrame, domain: Domain, batch: Sequence[Group]) -> pl.DataFrame:
    flags = {flag for group in batch for flag in group.flags}
    if not (flags and rows.height and "flags" in rows.columns):
        return rows
    key = pl.concat_str([pl.col(name).cast(pl.String) for name in domain.keys], separator="\x1f")
    touched = {flag: ["\x1f".join(group.key) for group in batch if flag in group.flags] for flag in flags}
    return with_flags(rows, **{flag: key.is_in(keys) for flag, keys in touched.items()})


def _record_run(database: Database, run_id: int, started_at: datetime, settings: Settings) -> None:
    values = settings.as_text()
    versions = {"python": platform.python_version()} | {name: version(name) for name in _RECORDED_PACKAGES}
    database.execute(
        "insert into meta.runs values (?, ?, ?, ?, map(?, ?), map(?, ?))",
        *(run_id, started_at, utc_now(), settings.intervals.seed),
        *(list(values), list(values.values()), list(versions), list(versions.values())),
    )
    in_use = " union ".join(f"select distinct file_id from {table.raw}" for table in tables().values())
    database.execute(f"insert into meta.run_files select ?, file_id from ({in_use}) order by file_id", run_id)
