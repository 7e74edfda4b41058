"""What moved between two runs."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import Diff
from stocktake.contract.registry import domains
from stocktake.engine.checks.effects import OPEN_WARNINGS
from stocktake.engine.store.database import Database
from stocktake.engine.store.query import as_after_run, require_run
from stocktake.engine.tracing.causes import Causes
from stocktake.engine.tracing.figures import EstimateView, estimate_views, view_named

_COMPARED = ("estimate", "se", "ci_low", "ci_high")
_SCHEMA = pl.Schema(
    dict.fromkeys(["view", "figure", "change"], pl.String())
    | {"old": pl.Float64(), "new": pl.Float64(), "unit": pl.String()}
    | dict.fromkeys(["relative_change", "change_in_se", "old_se", "new_se"], pl.Float64())
    | dict.fromkeys(["new_flags", "group", "causes"], pl.List(pl.String))
)


def diff(database: Database, old_run: int | None, new_run: int | None, view_name: str | None) -> Diff:
    last_run = database.value("select max(run_id) from meta.runs")
    if last_run is None:
        raise UsageError("There is no run yet. Run `stocktake estimate`.")
    new_run = last_run if new_run is None else new_run
    require_run(database, new_run)
    old_run = new_run - 1 if old_run is None else old_run
    if old_run:  # Before the first run there was nothing.
        require_run(database, old_run)
    if old_run > new_run:
        raise UsageError(f"Give the older run first: diff {new_run} {old_run}.")

    views = estimate_views(database)
    names = [view_name] if view_name else [name for domain in domains() for name in domain.totals]
    causes, rows, unchanged = Causes(database), [], 0
    for view in (view_named(views, name) for name in names):
        published_old, published_new = (_publications(database, view, run) for run in (old_run, new_run))
        reasons: dict[tuple[str, ...], list[str]] = {}
        for old, new in _pairs(database, view, old_run, new_run):
            if not (change := _change(old, new)):
                unchanged += 1
                continue
            if (key := view.group_key(new or old)) not in reasons:
                runs = published_old.get(key), published_new.get(key)
                is_warned = [OPEN_WARNINGS in side.get("flags", []) for side in (old, new)]
                reasons[key] = causes.of(view.domain, key, runs, has_other_warnings=is_warned[0] != is_warned[1])
            rows.append(
                _row(view, old, new) | {"change": change, "group": [view.domain.name, *key], "causes": reasons[key]}
            )
    changes = pl.DataFrame(rows, _SCHEMA).sort(
        pl.col("change") != "moved", -pl.col("change_in_se").abs(), nulls_last=True, maintain_order=True
    )
    return Diff(old_run, new_run, changes, unchanged)


def _publications(database: Database, view: EstimateView, run: int) -> dict[tuple[str, ...], int]:
    with as_after_run(database, run):
        rows = database.rows("select group_key, run_id from history.current_groups where domain = ?", view.domain.name)
    return {tuple(key): run_id for key, run_id in rows}


def _pairs(
    database: Database, view: EstimateView, old_run: int, new_run: int
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield each figure as it stood after each run; empty where it did not."""
    sides = []
    for run in (old_run, new_run):
        with as_after_run(database, run):
            sides.append({tuple(row[key] for key in view.keys): row for row in view.rows(database).to_dicts()})
    old, new = sides
    return ((old.get(key, {}), new.get(key, {})) for key in old | new)


def _change(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    if not (old and new):
        return "new" if new else "withdrawn"
    differs = [
        (a is None) != (b is None) or (a is not None and abs(a - b) > 1e-9 * max(abs(a), abs(b)))
        for a, b in ((old[name], new[name]) for name in _COMPARED)
    ]
    if differs[0]:
        return "moved"
    return "interval" if any(differs) else "flags" if old["flags"] != new["flags"] else None


def _row(view: EstimateView, old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    before, after = old.get("estimate"), new.get("estimate")
    step, se = None if before is None or after is None else after - before, old.get("se") or new.get("se")
    return {
        "view": view.name,
        "figure": view.label(new or old),
        "old": before,
        "new": after,
        "unit": (new or old)["unit"],
        "relative_change": step / abs(before) if step is not None and before else None,
        "change_in_se": step / se if step is not None and se else None,
        "old_se": old.get("se"),
        "new_se": new.get("se"),
        "new_flags": sorted(set(new.get("flags", [])) - set(old.get("flags", []))),
    }
