"""Which groups are up to date, which must be computed, and which are held back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from stocktake.contract.domain import Domain
from stocktake.contract.settings import Settings
from stocktake.contract.tables import Table, tables
from stocktake.engine.checks.effects import OPEN_WARNINGS, WARNED_GROUPS_SQL
from stocktake.engine.store.database import Database
from stocktake.engine.store.digest import digest
from stocktake.engine.store.views import upstream, views


@dataclass(frozen=True)
class Group:
    key: tuple[str, ...]
    fingerprint: str | None  # Of its inputs, settings and method; None once its records have gone.
    published_fingerprint: str | None
    record_count: int
    has_errors: bool
    flags: tuple[str, ...] = ()  # Those that its readers and its open warnings give to all its results.

    @property
    def state(self) -> Literal["current", "changed", "new", "held_back", "gone"]:
        if self.fingerprint is None:
            return "gone"
        if self.has_errors:
            return "held_back"
        if self.published_fingerprint is None:
            return "new"
        return "current" if self.fingerprint == self.published_fingerprint else "changed"


def relations_read(domain: Domain) -> set[str]:
    return {relation for view in upstream(domain.reads) for relation in view.reads}


def input_tables(domain: Domain) -> list[Table]:
    read = relations_read(domain)
    return [table for table in tables().values() if table.raw in read]


def borrowed_table(view: str) -> str:
    """Return the temporary table in which `groups` leaves the rows of a view that a domain borrows."""
    return view.replace(".", "_")


def groups(database: Database, domain: Domain, settings: Settings) -> list[Group]:
    """Return every group that has records or published results, in the order of their keys.

    What they read is left in temporary tables, for `batch_inputs` and `record_sources`: `<domain>_inputs`, each input
    table's `scopes_<table>`, and `<domain>_sources`, with the columns of history.sources.
    """
    has_any = [f"exists (from {relation})" for relation in domain.starts_from]
    if not database.value(
        f"select exists (from history.publications where domain = ?) or {' or '.join(has_any)}", domain.name
    ):
        return []
    _find_sources(database, domain, settings)
    rows = database.rows(
        f"""
        with loaded as (
            select
                group_key,
                md5($2 || string_agg(source || digest || (flags || warned)::varchar, ' ' order by source))
                    as fingerprint,
                sum(records) as record_count, bool_or(has_error) as has_errors,
                list_sort(list_distinct(flatten(list(flags || warned)))) as all_flags
            from (
                select *, case when group_key in ({WARNED_GROUPS_SQL}) then ['{OPEN_WARNINGS}'] else [] end as warned
                from {domain.name}_sources
            )
            group by group_key
        ),
        published as (select group_key, fingerprint from history.current_groups where domain = $1)
        select
            group_key, loaded.fingerprint, published.fingerprint, coalesce(record_count, 0),
            coalesce(has_errors, false), coalesce(all_flags, [])
        from loaded
        full join published using (group_key)
        order by group_key
        """,
        domain.name,
        digest(method_digest(domain), settings.only(domain.setting_sections).as_values()),
    )
    return [
        Group(tuple(key), fingerprint, published, count, has_errors, tuple(flags))
        for key, fingerprint, published, count, has_errors, flags in rows
    ]


def record_sources(database: Database, domain: Domain, published: Sequence[Group], run_id: int) -> None:
    """Keep what `groups` has just found for these."""
    if not published:
        return
    database.execute(
        f"""
        with published as (select unnest($3::varchar[][]) as group_key)
        insert into history.sources by name
        select $1 as run_id, $2 as domain, * from (
            select * exclude (has_error, flags) from {domain.name}_sources semi join published using (group_key)
            where digest is not null
            union all select group_key, 'method', $4, 0, [] from published
        )
        order by group_key, source
        """,
        *(run_id, domain.name, [list(group.key) for group in published], method_digest(domain)),
    )


def _find_sources(database: Database, domain: Domain, settings: Settings) -> None:
    database.execute(f"create or replace temp table {domain.name}_inputs as from {domain.name}.inputs")
    _add_other_names(database, domain)
    for table in input_tables(domain):
        database.execute(
            f"create or replace temp table scopes_{table.name} as select {', '.join(table.scope)}, "
            f"{table.scope_sql} as scope, {table.digest_sql} as digest, count(*) as records, "
            f"list(distinct file_id) as file_ids from {table.raw} group by {', '.join(table.scope)}"
        )
    digests = " union all ".join(
        f"select '{table.name}' as table_name, scope, digest, records, file_ids from scopes_{table.name}"
        for table in input_tables(domain)
    )
    for view in domain.borrows:
        database.execute(f"create or replace temp table {borrowed_table(view)} as from {view}")
        database.execute(
            f"insert into {domain.name}_inputs by name "
            f"select distinct group_key, '{view}' as table_name, group_key as scope from {borrowed_table(view)}"
        )
        digests += (
            f" union all select '{view}', group_key, sum(hash(hash(*columns(*)))), 0, [] from {borrowed_table(view)} "
            "group by group_key"
        )
    has_errors = database.value("select count(*) from qc.findings where severity = 'error'")
    held_back_earlier = [
        [earlier.name, *group.key]
        for earlier in (domain.after if has_errors else ())
        for group in groups(database, earlier, settings)
        if group.state == "held_back"
    ]
    database.execute(
        f"""
        create or replace temp table {domain.name}_sources as
        with digests as (
            {digests} union all select domain, group_key, hash(fingerprint), 0, [] from history.current_groups
            where domain != $1
        ),
        errors as (
            select table_name, scope, true as has_error from qc.findings where severity = 'error'
            union select name[1], name[2:], true from (select unnest($2::varchar[][]) as name)
        ),
        versions as (select table_name, scope, unnest(file_ids) as file_id from digests),
        caveats as (
            select table_name, scope, list(distinct flag) as flags
            from (
                select table_name, scope, flag from meta.caveat_scopes
                semi join versions using (table_name, scope, file_id)
                inner join meta.caveats using (caveat_id)
                union all
                select table_name, scope, 'read_by_earlier_release' from versions
                semi join meta.earlier_files using (file_id)
            )
            group by all
        ),
        -- A refusal is an error on the group itself.
        inputs as (
            select group_key, table_name, scope from {domain.name}_inputs
            union all select scope, table_name, scope from errors where table_name = $1
        )
        select
            group_key, table_name as source, md5(sum(digest)::varchar) as digest,
            coalesce(sum(records), 0)::bigint as records,
            coalesce(list_sort(list_distinct(flatten(list(file_ids)))), []) as file_ids,
            bool_or(has_error or table_name in (select table_name from errors where scope is null)) as has_error,
            coalesce(list_sort(list_distinct(flatten(list(flags)))), []) as flags
        from inputs
        left join digests using (table_name, scope)
        left join errors using (table_name, scope)
        left join caveats using (table_name, scope)
        group by all
        """,
        domain.name,
        held_back_earlier,
    )


def _add_other_names(database: Database, domain: Domain) -> None:
    """Let each group also read the records of the names that `count_as` puts under its species."""
    places = {
        table.name: table.scope.index("species") + 1
        for table in input_tables(domain)
        if table.name == "species" or f"counted.{table.name}" in views()
        if "species" in table.scope
    }
    if not (places and database.value("select exists (from raw.species where count_as is not null)")):
        return
    database.execute(
        f"""
        insert into {domain.name}_inputs by name
        with places as (select unnest(?) as table_name, unnest(?) as place),
        renamed as (
            select group_key, table_name, scope, place, names.species, count_as
            from {domain.name}_inputs inner join places using (table_name)
            inner join raw.species as names on scope[place] = names.count_as
        )
        select group_key, table_name, scope[:place - 1] || [species] || scope[place + 1:] as scope from renamed
        union select group_key, 'species', unnest([[species], [count_as]]) from renamed
        except select group_key, table_name, scope from {domain.name}_inputs
        """,
        *(list(places), list(places.values())),
    )


@cache
def method_digest(domain: Domain) -> str:
    return digest([(view.name, view.code) for view in upstream(domain.reads)], domain.code())
