"""Writing and reading `qc.findings`, where each finding has a name that outlasts a reload."""

import polars as pl

from stocktake.contract.outcomes import CheckOutcome
from stocktake.contract.tables import Table
from stocktake.engine.store.database import Database

FINDING_ORDER = "severity, file, sheet, row_number, check_name, column_name, message, finding_id"
_REFUSALS = "refusals"


def finding_id_sql(*parts: str) -> str:
    """Return SQL for a finding's id. It uses MD5, which unlike DuckDB's own hash is the same in every release."""
    return f"left(md5(concat_ws(chr(31), {', '.join(parts)})), 12)"


def store_findings(database: Database, table: Table, relation: str, subject: str) -> None:
    """Store findings. Each names its record by file_id and row_number, and takes that record's scope.

    It is known by its check, its value, the record's cells and its message, but not by any file or row number. Where
    the message quotes figures that move with other records, the relation gives a `finding_key` to stand in for it.
    """
    has_key = "finding_key" in database.connection.sql(f"from {relation}").columns
    wording = "finding_key" if has_key else r"regexp_replace(message, '\brow \d+', 'row', 'g')"
    # An empty cell adds nothing, so that a column of a later release renames no finding.
    cells = [f"'{name}=' || records.\"{name}\"::varchar" for name in table.columns]
    what = finding_id_sql("$1", "severity", "check_name", "column_name", "found.value", wording, *cells)
    # Equal records are numbered, so that accepting two does not accept a third.
    repeat = "row_number() over (partition by what order by file, sheet, row_number)"
    database.execute(
        f"""
        insert into qc.findings by name
        select * exclude (what), {finding_id_sql("what", repeat)} as finding_id
        from (
            select
                severity, check_name, $1 as table_name, records.file, sheet, row_number, column_name,
                found.value,
                message || coalesce(' In the file, this is ' || their_columns[column_name] || '.', '') as message,
                case when records.file is not null then {table.scope_sql} end as scope,
                $2 as subject, {what} as what
            from {relation} as found
            left join (
                -- A row of a wide table gives several records, and a finding on it stands once.
                select distinct on (file_id, row_number) * from {table.raw}
                semi join {relation} as found using (file_id, row_number)
                order by all
            ) as records using (file_id, row_number)
            left join meta.files using (file_id)
        )
        """,
        table.name,
        subject,
    )


def apply_acceptances(database: Database) -> None:
    database.execute(
        """
        update qc.findings as findings set accepted_reason = (
            select max(reason) from meta.acceptances as given
            where given.finding_id = findings.finding_id and ended_at is null
        )
        where severity = 'warning'
        """
    )


def check_outcome(database: Database) -> CheckOutcome:
    found = database.frame(f"select * exclude (scope, subject) from qc.findings order by {FINDING_ORDER}")
    is_open = pl.col("accepted_reason").is_null()
    return CheckOutcome(found.filter(is_open).drop("accepted_reason"), found.filter(~is_open))


def record_refusals(database: Database, domain_name: str, refusals: pl.DataFrame, check_name: str) -> None:
    """Store an error for each group that could not be computed. It stays until a run tries again."""
    with database.holding("refusals", refusals):
        database.execute(
            f"""
            insert into qc.findings by name
            select
                'error' as severity, $1 as check_name, $2 as table_name, $3 as subject, group_key as scope,
                array_to_string(group_key, ' ') as value, value || ': ' || refusals.message as message,
                {finding_id_sql("$1", "$2", "value", "refusals.message")} as finding_id
            from refusals
            """,
            *(check_name, domain_name, _REFUSALS),
        )


def forget_refusals(database: Database, domain_name: str) -> None:
    database.execute("delete from qc.findings where subject = ? and table_name = ?", _REFUSALS, domain_name)
