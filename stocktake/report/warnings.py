"""The open findings that touch each group of results, and the records that they are about."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from stocktake.contract.display import finding_place, finding_text
from stocktake.contract.outcomes import GroupName, Status
from stocktake.contract.tables import tables
from stocktake.engine.checks.effects import largest_effects_sql
from stocktake.engine.store.database import Database

_Row = Mapping[str, Any]
_MOST_RECORDS = 3
_LONGEST_VALUE = 200


@dataclass(frozen=True)
class Finding:
    identifier: str
    severity: str
    place: str
    text: str
    table_name: str
    records: Sequence[Mapping[str, str]]  # The values of the row that it is about, by column.


class Findings:
    """`status` must just have run on this connection, since it leaves the records that each group reads."""

    def __init__(self, database: Database, status: Status) -> None:
        self._database = database
        self._open = {row["finding_id"]: row for row in status.check.findings.to_dicts()}
        self._of_groups: dict[GroupName, list[_Row]] = defaultdict(list)
        self._records: dict[str, dict[str, list[dict[str, str]]]] = {}
        for domain in {group[0] for group in (*status.current, *status.stale)} if self._open else ():
            for row in database.frame(_links_sql(domain), domain).to_dicts():
                if row["finding_id"] in self._open:
                    self._of_groups[domain, *row["group_key"]].append(row)

    def touching(self, groups: Iterable[GroupName]) -> list[_Row]:
        """Return the rows of qc.findings on these groups, each with its effect on them, the largest first."""
        links = sorted((link for group in groups for link in self._of_groups.get(group, ())), key=_effect)
        largest = {link["finding_id"]: link for link in links}
        rows = [{**self._open[name], **link} for name, link in largest.items()]
        return sorted(
            rows,
            key=lambda row: (
                row["severity"],
                -_effect(row),
                row["file"] or "",
                row["row_number"] or 0,
                row["finding_id"],
            ),
        )

    def shown(self, rows: Iterable[_Row]) -> list[Finding]:
        return [
            Finding(
                row["finding_id"],
                row["severity"],
                finding_place(row),
                finding_text(row),
                row["table_name"],
                self._records_of(row["table_name"]).get(row["finding_id"], []),
            )
            for row in rows
        ]

    def _records_of(self, table_name: str) -> Mapping[str, list[dict[str, str]]]:
        if table_name not in self._records:
            found = self._records[table_name] = defaultdict(list)
            if table := tables().get(table_name):
                columns = ", ".join(f'left(records."{name}"::varchar, {_LONGEST_VALUE})' for name in table.columns)
                for identifier, *values in self._database.rows(
                    f"""
                    select finding_id, {columns}
                    from qc.findings as findings
                    inner join meta.files
                        on findings.file = files.file and findings.sheet is not distinct from files.sheet
                    inner join {table.raw} as records
                        on records.file_id = files.file_id and records.row_number = findings.row_number
                    where findings.table_name = ? and accepted_reason is null
                        and coalesce(findings.scope = {table.scope_sql}, true)
                    qualify row_number() over (partition by finding_id order by records) <= {_MOST_RECORDS}
                    order by all
                    """,
                    table_name,
                ):
                    named = zip(table.columns, values, strict=True)
                    found[identifier].append({name: value for name, value in named if value is not None})
        return self._records[table_name]


def _effect(row: _Row) -> float:
    return row["effect"] or 0


def _links_sql(domain: str) -> str:
    return f"""
        with of_readers as (
            select finding_id, scopes.table_name, scopes.scope
            from meta.caveats
            inner join meta.caveat_scopes as scopes using (caveat_id)
            inner join meta.files on caveats.file_id = files.file_id
            inner join qc.findings using (file, check_name, message)
        ),
        links as (
            select group_key, finding_id
            from (select finding_id, table_name, scope from qc.findings union all from of_readers)
            inner join {domain}_inputs using (table_name, scope)
            union select scope, finding_id from qc.findings where table_name = $1
        ),
        effects as ({largest_effects_sql("domain = $1", per="finding_id, group_key")})
        select group_key, finding_id, effect, consequence
        from links
        left join effects using (group_key, finding_id)
        -- A doubted tow that moves the totals of some species does not touch the others.
        where effect is not null or finding_id not in (select finding_id from effects)
    """
