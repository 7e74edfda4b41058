"""Which groups are up to date, which must be computed, and which are held back."""

from dataclasses import dataclass
from typing import Literal

from stocktake._settings import Settings
from stocktake.estimate._domain import Domain
from stocktake.store._database import Database
from stocktake.store._digest import digest
from stocktake.store._tables import Table, tables
from stocktake.store._views import upstream


@dataclass(frozen=True)
class Group:
    key: tuple[str, ...]
    fingerprint: str | None  # Of its inputs, settings and method; None once its records have gone.
    published_fingerprint: str | None
    record_count: int
    has_errors: bool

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


def groups(database: Database, domain: Domain, settings: Settings) -> list[Group]:
    """Every group that has records or published results, in the order of their keys."""
    digests = " union all ".join(
        f"select '{table.name}' as table_name, {table.scope_sql} as scope, {table.digest_sql} as digest, "
        f"count(*) as record_count from {table.raw} group by {', '.join(table.scope)}"
        for table in input_tables(domain)
    )
    held_back_earlier = [
        [earlier.name, *group.key]
        for earlier in domain.after
        if database.value("select count(*) from qc.findings where severity = 'error'")
        for group in groups(database, earlier, settings)
        if group.state == "held_back"
    ]
    rows = database.rows(
        f"""
        with digests as (
            {digests} union all select domain, group_key, hash(fingerprint), 0 from history.current_groups
        ),
        errors as (
            select table_name, scope, true as has_error from qc.findings where severity = 'error'
            union select name[1], name[2:], true from (select unnest($3::varchar[][]) as name)
        ),
        -- A refusal is an error on the group itself.
        inputs as (
            select group_key, table_name, scope from {domain.name}.inputs
            union all select scope, table_name, scope from errors where table_name = $2
        ),
        loaded as (
            select
                group_key,
                md5($1 || string_agg(table_name || digest, ' ' order by table_name, digest) filter (table_name != $2))
                    as fingerprint,
                sum(record_count) as record_count,
                bool_or(has_error or table_name in (select table_name from errors where scope is null)) as has_errors
            from inputs
            left join digests using (table_name, scope)
            left join errors using (table_name, scope)
            group by group_key
        ),
        published as (select group_key, fingerprint from history.current_groups where domain = $2)
        select
            group_key, loaded.fingerprint, published.fingerprint, coalesce(record_count, 0), coalesce(has_errors, false)
        from loaded
        full join published using (group_key)
        order by group_key
        """,
        _method_digest(domain, settings),
        domain.name,
        held_back_earlier,
    )
    return [Group(tuple(key), *rest) for key, *rest in rows]


def _method_digest(domain: Domain, settings: Settings) -> str:
    return digest(upstream(domain.reads), domain.code(), settings.model_dump(include=set(domain.setting_sections)))
