"""One run: compute the groups that have changed, and append them to `history`."""

import platform
from collections.abc import Sequence
from datetime import datetime
from importlib.metadata import version

from stocktake._outcomes import EstimateOutcome, GroupName
from stocktake._settings import Settings
from stocktake._wording import Say, counted
from stocktake.estimate._batch import batch_inputs, batches, compute_batch
from stocktake.estimate._domain import REFUSED, Domain
from stocktake.estimate._groups import Group, groups
from stocktake.quality._checks import check_outcome, forget_refusals, record_refusals
from stocktake.store._database import Database, utc_now
from stocktake.store._tables import tables

_RECORDED_PACKAGES = ("stocktake", "duckdb", "polars", "numpy", "scipy", "great-expectations")


def estimate(
    database: Database, domains: Sequence[Domain], settings: Settings, force: bool, say: Say
) -> EstimateOutcome:
    started_at = utc_now()
    run_id = database.value("select coalesce(max(run_id), 0) + 1 from meta.runs")
    fates: dict[str, list[GroupName]] = {"published": [], "unchanged": [], "held_back": [], "withdrawn": []}
    for domain in domains:
        for group, fate in _estimate_domain(database, domain, settings, force, run_id, say):
            fates[fate].append((domain.name, *group.key))

    has_run = bool(fates["published"] or fates["withdrawn"])
    if has_run:
        _record_run(database, run_id, started_at, settings)
    return EstimateOutcome(run_id if has_run else None, check_outcome(database), **fates)


def _estimate_domain(
    database: Database, domain: Domain, settings: Settings, force: bool, run_id: int, say: Say
) -> list[tuple[Group, str]]:
    forget_refusals(database, domain.name)
    fate_of_state = {"current": "published" if force else "unchanged", "held_back": "held_back", "gone": "withdrawn"}
    fates = {group: fate_of_state.get(group.state, "published") for group in groups(database, domain, settings)}
    due = [group for group, fate in fates.items() if fate == "published"]
    done = 0
    for batch in batches(due):
        say(f"Estimating {domain.name}: {done:,} of {counted(len(due), 'group')} done")
        results = compute_batch(domain, batch_inputs(database, domain, batch), settings)
        if (refusals := results.pop(REFUSED, None)) is not None:
            record_refusals(database, domain.name, refusals)
            refused = {tuple(key) for key in refusals["group_key"].to_list()}
            fates |= {group: "held_back" for group in batch if group.key in refused}
        for table, rows in results.items():
            database.append(table, rows.with_columns(run_id=run_id))
        done += len(batch)

    recorded = [group for group, fate in fates.items() if fate in ("published", "withdrawn")]
    database.execute(
        "insert into history.publications select ?, ?, unnest(?::varchar[][]), unnest(?::varchar[])",
        *(run_id, domain.name, [list(group.key) for group in recorded], [group.fingerprint for group in recorded]),
    )
    return list(fates.items())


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
