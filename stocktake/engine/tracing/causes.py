"""What changed for a group between the two runs that published it: records, settings, or the software."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.registry import domains
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import counted, listed
from stocktake.engine.groups import input_tables
from stocktake.engine.store.database import Database

# A group's rows of history.sources, by source.
_Sources = dict[str, dict[str, Any]]


@dataclass
class Causes:
    database: Database
    _sources: dict[tuple[str, int], dict[tuple[str, ...], _Sources]] = field(default_factory=dict)
    _superseded: dict[tuple[str, int, int], pl.DataFrame] = field(default_factory=dict)

    def of(
        self, domain: Domain, key: tuple[str, ...], runs: tuple[int | None, int | None], has_other_warnings: bool
    ) -> list[str]:
        """Return what changed for a group between two runs that published it. None stands for no results."""
        old_run, new_run = runs
        old, new = (self._sources_of(domain, run).get(key, {}) if run else {} for run in runs)
        if not (old_run and new_run):
            files = self._names(file_id for source in (old or new).values() for file_id in source["file_ids"])
            return [f"records {'from' if new_run else 'gone from'} {listed(files) or 'its files'}"]
        if old and new:
            changed = [
                name for name in sorted(old | new) if old.get(name, {}).get("digest") != new.get(name, {}).get("digest")
            ]
            group = dict(zip(domain.keys, key, strict=True))
            found = [
                self._source_text(name, group, old.get(name, {}), new.get(name, {}), old_run, new_run)
                for name in changed
            ]
        else:
            found = self._files_of_any_group(domain, old_run, new_run)
        found += [
            f"{name}: {'not set' if before is None else before} → {'not set' if after is None else after}"
            for name, before, after in self._changed("settings", old_run, new_run)
            if name.partition(".")[0] in domain.setting_sections
        ]
        versions = [f"{name} {before} → {after}" for name, before, after in self._changed("versions", old_run, new_run)]
        otherwise = "a warning was raised or accepted" if has_other_warnings else "the method has changed"
        return found + versions or [f"no record or setting: {otherwise}"]

    def _source_text(
        self,
        name: str,
        group: Mapping[str, str],
        old: Mapping[str, Any],
        new: Mapping[str, Any],
        old_run: int,
        new_run: int,
    ) -> str:
        if words := next((domain.borrows[name] for domain in domains() if name in domain.borrows), None):
            return words
        if name not in tables():
            return "the method, in another release" if name == "method" else f"the {name} results that it reads"
        old_files, new_files = set(old.get("file_ids", [])), set(new.get("file_ids", []))
        counts = old.get("records", 0), new.get("records", 0)
        details = [f"{counts[0]:,} → {counted(counts[1], 'record')}"] * (counts[0] != counts[1])
        gone = self._superseded_between(tables()[name], old_run, new_run).filter(
            pl.col("file").is_in(self._names(old_files)), *_of_group(tables()[name], group)
        )
        # Where rows share a key, all of them are set aside when one changes.
        if gone.height and counts[1] and not tables()[name].rows_share_key:
            details.append(
                f"changed or gone: what was row {listed(list(map(str, gone['row_number'].unique().sort())), 3)}"
            )
        files = self._names(old_files ^ new_files or new_files)
        return f"{listed(files)} ({name}): {'; '.join(details) or 'other values'}"

    def _files_of_any_group(self, domain: Domain, old_run: int, new_run: int) -> list[str]:
        """Return the files that changed, for a run of an earlier release that did not record each group's own."""
        rows = self.database.rows(
            "select distinct file from meta.files semi join (select file_id from meta.run_files where run_id in (?, ?) "
            "group by all having count(*) = 1) using (file_id) where table_name in (select unnest(?)) order by all",
            *(old_run, new_run, [table.name for table in input_tables(domain)]),
        )
        return [f"{file}: changed, though perhaps not for this group" for (file,) in rows]

    def _changed(self, column: str, old_run: int, new_run: int) -> list[tuple[str, str | None, str | None]]:
        """Return the settings or versions that differ. A name that the older release lacked has not changed."""
        old, new = (self._runs[run][column] for run in (old_run, new_run))
        return [(name, old[name], value) for name, value in new.items() if old.get(name, value) != value]

    def _sources_of(self, domain: Domain, run_id: int) -> dict[tuple[str, ...], _Sources]:
        if (domain.name, run_id) not in self._sources:
            by_group = self._sources[domain.name, run_id] = {}
            for row in self.database.frame(
                "from history.sources where domain = ? and run_id = ?", domain.name, run_id
            ).to_dicts():
                by_group.setdefault(tuple(row["group_key"]), {})[row["source"]] = row
        return self._sources[domain.name, run_id]

    def _superseded_between(self, table: Table, old_run: int, new_run: int) -> pl.DataFrame:
        """Return the records of the older run that the newer one does not have, or has with other values."""
        if (table.name, old_run, new_run) not in self._superseded:
            key, cells = ", ".join(table.key), ", ".join(table.columns)
            # The record that a key had at some time is the first that was set aside after it, or else today's.
            self._superseded[table.name, old_run, new_run] = self.database.frame(
                f"""
                with versions as (
                    from {table.superseded} where reason != 'duplicate'
                    union all by name select *, 'infinity'::timestamp as superseded_at from {table.raw}
                ),
                at_old as (select distinct on ({key}) * from versions where superseded_at >= $1 order by superseded_at),
                at_new as (select distinct on ({key}) * from versions where superseded_at > $2 order by superseded_at)
                select {", ".join(["file", "row_number", *(name for name in table.scope if name != "date")])}
                    {", year(date) as year" * ("date" in table.columns and "year" not in table.columns)}
                from at_old where superseded_at <= $2 and hash({cells}) not in (select hash({cells}) from at_new)
                """,
                *(self._runs[run]["finished_at"] for run in (old_run, new_run)),
            )
        return self._superseded[table.name, old_run, new_run]

    def _names(self, file_ids: Iterable[int]) -> list[str]:
        return sorted({self._files[file_id] for file_id in file_ids})

    @cached_property
    def _files(self) -> dict[int, str]:
        return dict(self.database.rows("select file_id, file from meta.files"))

    @cached_property
    def _runs(self) -> dict[int, dict[str, Any]]:
        rows = self.database.rows("select run_id, struct_pack(finished_at, settings, versions) from meta.runs")
        return dict(rows)


def _of_group(table: Table, group: Mapping[str, str]) -> list[pl.Expr]:
    """Return the conditions that pick a group's records. A record with an empty key applies to every group."""
    has = {*table.scope, *["year"] * ("date" in table.columns)}
    return [(pl.col(name).cast(pl.String) == value).fill_null(True) for name, value in group.items() if name in has]
