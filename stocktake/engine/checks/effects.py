"""What each warning could cost: the share of a total that rests on its record."""

from stocktake.contract.registry import domains
from stocktake.engine.store.database import Database
from stocktake.engine.store.views import upstream, views

OPEN_WARNINGS = "open_warnings"
# The keys of the groups of domain $1 on which the open warnings of one check have a material effect. They are added up,
# since a wrong unit in every tow moves the total far, while each tow is a small share of it.
WARNED_GROUPS_SQL = """
    select group_key from qc.effects
    inner join qc.findings using (finding_id)
    where domain = $1 and accepted_reason is null
    group by group_key, total, check_name, column_name
    having sum(effects.effect) >= (select material_effect from checks.settings)
"""


def refresh_effects(database: Database) -> None:
    """Work out every effect again, since a change to any record of a total moves the shares of the others."""
    database.execute("delete from qc.effects")
    doubted = {f"raw.{name}" for (name,) in database.rows("select distinct table_name from meta.doubted_records")}
    for domain in domains():
        shares = f"{domain.name}.record_shares"
        if shares in views() and any(not doubted.isdisjoint(step.reads) for step in upstream([shares])):
            _store_effects(database, domain.name, shares)
    database.execute("update qc.findings set effect = null, consequence = null where effect is not null")
    database.execute(
        f"update qc.findings as findings set effect = largest.effect, consequence = largest.consequence "
        f"from ({largest_effects_sql()}) as largest where findings.finding_id = largest.finding_id"
    )


def largest_effects_sql(condition: str = "true", per: str = "finding_id") -> str:
    """Return a query for each warning's largest effect, with its sentence, among some rows of `qc.effects`."""
    percent = "case when effect < 0.01 then 'less than 1%' else format('{:,}%', round(100 * effect)::hugeint) end"
    return f"""
        select distinct on ({per})
            {per}, effect,
            case
                when effect > share then 'The usual value would add ' || percent || ' to ' || total || '.'
                else replace(percent, 'less', 'Less') || ' of ' || total || ' rests on it.'
            end as consequence
        from (select *, {percent} as percent from qc.effects where {condition})
        order by {per}, effect desc, total
        """


def _store_effects(database: Database, domain_name: str, shares: str) -> None:
    database.execute(
        f"""
        insert into qc.effects by name
        select finding_id, ? as domain, group_key, total, sum(share) as share, sum(share * times) as effect
        from (
            select
                finding_id, group_key, total, greatest(growth - 1, 1) as times,
                case extent when 'sample' then sample_share / count(*) over same_row else record_share end as share
            from {shares} as shares
            inner join meta.doubted_records as doubted using (table_name, file_id, row_number)
            where (shares.recorded_species = doubted.species) is not false
                and (not_moved_by = column_name) is not true
            window same_row as (partition by finding_id, group_key, total)
        )
        where share > 0 and share * times < 1e15
        group by all
        """,
        domain_name,
    )
