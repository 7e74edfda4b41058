"""Where one estimate comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import Explanation
from stocktake.contract.settings import Settings
from stocktake.contract.wording import Say
from stocktake.contract.working import Inputs, Working
from stocktake.engine.batch import batch_inputs, compute_batch, scratch_views
from stocktake.engine.checks.effects import largest_effects_sql
from stocktake.engine.groups import groups, input_tables, relations_read
from stocktake.engine.store.database import Database
from stocktake.engine.store.views import views
from stocktake.engine.tracing.figures import EstimateView, find


def explain(
    database: Database, settings: Settings, words: Sequence[str], keys: Mapping[str, object], top: int, say: Say
) -> Explanation:
    view, row = find(database, words, keys)
    key = view.group_key(row)
    # A view may repeat the results of an earlier domain, where its own domain has nothing to add to them.
    domain, group = next(
        (domain, group)
        for domain in (view.domain, *view.domain.after)
        for group in groups(database, domain, settings)
        if group.key == key and group.published_fingerprint
    )
    view = replace(view, domain=domain)
    working, influences = Working({}), pl.DataFrame()
    # Today's records would not add up to an estimate that was made from others.
    if is_current := group.state == "current":
        say(f"Working through {view.label(row)}")
        inputs = batch_inputs(database, domain, [key])
        with scratch_views(domain, inputs) as query:
            working = domain.explain(query, database.frame, row, settings)
        influences = _influences(database, view, row, working, inputs, settings, top, say)
    return Explanation(
        view=view.name,
        figure=view.label(row),
        estimate=pl.DataFrame([row]),
        is_current=is_current,
        flags=database.frame("from meta.flags where flag in (select unnest(?::varchar[])) order by all", row["flags"]),
        steps={title: rows for title, rows in working.steps.items() if not rows.is_empty()},
        left_out=working.left_out,
        influences=influences,
        files=_files(database, domain, key, row["run_id"]),
        settings=database.frame(
            "from (select unnest(map_keys(settings)) as name, unnest(map_values(settings)) as value from meta.runs "
            "where run_id = ?) where split_part(name, '.', 1) in (select unnest(?)) and value is not null",
            *(row["run_id"], list(domain.setting_sections)),
        ),
        findings=_findings(database, domain, key),
    )


def _findings(database: Database, domain: Domain, key: tuple[str, ...]) -> pl.DataFrame:
    """Return the findings on a group's records and on files that are left out, each with its effect on this group."""
    return database.frame(
        f"""
        with own as ({largest_effects_sql("domain = $2 and group_key = $1")})
        select findings.* exclude (scope, found_by) replace (own.effect as effect, own.consequence as consequence)
        from qc.findings as findings left join own using (finding_id)
        where (table_name, scope) = ($2, $1) or check_name in ('file_left_out', 'file_still_arriving')
            or (table_name, scope) in (select (table_name, scope) from {domain.name}_inputs where group_key = $1)
        order by severity, accepted_reason is not null, own.effect desc nulls last, file, row_number
        """,
        *(list(key), domain.name),
    )


def _files(database: Database, domain: Domain, key: tuple[str, ...], run_id: int) -> pl.DataFrame:
    """Return the files behind a group. A run of an earlier release gives all the files of the domain's tables."""
    return database.frame(
        """
        with own as (
            select unnest(file_ids) from history.sources where run_id = $1 and domain = $2 and group_key = $3
        )
        select file, sheet, table_name, loaded_at, sha256[:12] as sha256
        from meta.files inner join meta.run_files using (file_id)
        where run_id = $1 and table_name in (select unnest($4)) and (file_id in (from own) or not exists (from own))
        order by table_name, file
        """,
        *(run_id, domain.name, list(key), [table.name for table in input_tables(domain)]),
    )


def _influences(
    database: Database,
    view: EstimateView,
    row: Mapping[str, Any],
    working: Working,
    inputs: Inputs,
    settings: Settings,
    top: int,
    say: Say,
) -> pl.DataFrame:
    """Make the estimate again without each unit in turn, so that keys, fits and borrowed lengths move too."""
    units, found = working.units.head(top), []
    if units.is_empty() or row["estimate"] is None:
        return pl.DataFrame()
    for number, unit in enumerate(units.to_dicts(), start=1):
        say(f"Estimating without each in turn: {number} of {units.height}")
        results = compute_batch(view.domain, working.without(inputs, unit), settings)
        found.append(_as_published(database, view, row, results))
    again = pl.DataFrame(found, dict.fromkeys(["estimate_without", "se_without"], pl.Float64), orient="row")
    step = pl.col("estimate_without") - row["estimate"]
    return (
        units.select(pl.exclude("^_.*$"))
        .hstack(again)
        .with_columns(
            relative_change=step / pl.lit(abs(row["estimate"]) or None, pl.Float64),
            change_in_se=step / pl.lit(row["se"] or None, pl.Float64),
        )
        .sort(step.abs(), descending=True, nulls_last=True, maintain_order=True)
    )


def _as_published(
    database: Database, view: EstimateView, row: Mapping[str, Any], results: Mapping[str, pl.DataFrame]
) -> tuple[float | None, float | None]:
    """Return the estimate and its standard error, as the view would show them from these rows of history."""
    reading = replace(view.domain, reads=(f"results.{view.name}",), prepare=None, prepare_reads=())
    publication = {"run_id": 1, "domain": view.domain.name, "group_key": [list(view.group_key(row))], "fingerprint": ""}
    tables = {"history.publications": pl.DataFrame(publication)}
    for name in relations_read(reading) - views().keys() - tables.keys():
        empty = database.frame(f"from {name} limit 0")
        tables[name] = pl.concat([empty, results.get(name, empty).with_columns(run_id=1)], how="diagonal_relaxed").cast(
            empty.schema
        )
    with scratch_views(reading, tables) as query:
        same = " and ".join(f"{key} is not distinct from ?" for key in view.keys)
        found = query(f"select estimate, se from results.{view.name} where {same}", *(row[key] for key in view.keys))
    return found.row(0) if found.height else (None, None)
