"""Writing and reading `qc.findings`, where each finding has a name that outlasts a reload."""

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import CheckOutcome
from stocktake.contract.query import literal
from stocktake.contract.tables import Table
from stocktake.engine.checks.slips import suggestion
from stocktake.engine.store.database import Database

FINDING_ORDER = (
    "severity, effect desc nulls last, file, sheet, row_number, check_name, column_name, message, finding_id"
)
_REFUSALS = "refusals"
OF_RESULTS = "results"
_PLAIN_KEYS = ("survey", "port", "species", "year", "date", "time")  # Their values are clear without their names.
# What a rule may add to a finding. `views.RULE_COLUMNS` says what they mean.
_OPTIONAL = {
    "extent": "varchar",
    "growth": "double",
    "usual_low": "double",
    "usual_high": "double",
    "suggestion": "varchar",
}


def finding_id_sql(*parts: str) -> str:
    """Return SQL for a finding's id. It uses MD5, which unlike DuckDB's own hash is the same in every release."""
    return f"left(md5(concat_ws(chr(31), {', '.join(parts)})), 12)"


def store_findings(database: Database, table: Table, relation: str, found_by: str) -> None:
    """Store findings. Each names its record by file_id and row_number, and takes that record's scope.

    It is known by its check, its value, the record's cells and its message, but not by any file or row number.
    The relation may also have the columns of `_OPTIONAL`.
    """
    given = database.connection.sql(f"from {relation}").columns
    absent = [f"null::{kind} as {name}" for name, kind in _OPTIONAL.items() if name not in given]
    wording = "finding_key" if "finding_key" in given else r"regexp_replace(message, '\brow \d+', 'row', 'g')"
    # An empty cell adds nothing, so that a column of a later release renames no finding.
    cells = [f"'{name}=' || records.\"{name}\"::varchar" for name in table.columns if name not in table.added_later]
    what = finding_id_sql("$1", "severity", "check_name", "column_name", "found.value", wording, *cells)
    # Equal records are numbered, so that accepting two does not accept a third.
    repeat = "row_number() over (partition by what order by file, sheet, row_number)"
    database.execute(
        f"""
        create or replace temp table new_findings as
        with found as (select {", ".join(["*", *absent])}, row_number() over () as serial from {relation}),
        placed as (
            select
                serial, severity, check_name, $1 as table_name, records.file, sheet, file_id, row_number, column_name,
                found.value,
                message || coalesce(' In the file, this is ' || their_columns[column_name] || '.', '') as message,
                case when records.file is not null then {table.scope_sql} end as scope,
                {_subject_sql(table)} as subject, {"species" if "species" in table.columns else "null"} as species,
                found.suggestion, usual_low, usual_high, extent, growth, $2 as found_by, {what} as what
            from found
            left join {table.raw} as records using (file_id, row_number)
            left join meta.files using (file_id)
            -- A row of a wide table gives several records. Those that hold the value are the ones meant.
            qualify rank() over (partition by serial order by {_holds_value_sql(table)} desc) = 1
        )
        select * exclude (serial, what), {finding_id_sql("what", repeat)} as finding_id
        from (
            -- A warning stands once for its row, but an error must hold back each group that the row serves.
            select distinct on (file_id, row_number, check_name, column_name, value, message, held_back) *
            from (select *, case when severity = 'error' then scope end as held_back from placed)
            order by serial, what
        )
        """,
        table.name,
        found_by,
    )
    _add_suggestions(database)
    database.execute(
        "insert into qc.findings by name "
        "select * exclude (file_id, species, usual_low, usual_high, extent, growth, held_back) from new_findings"
    )
    database.execute(
        "insert into meta.doubted_records by name "
        "select finding_id, found_by, table_name, file_id, row_number, column_name, species, extent, growth "
        "from new_findings where severity = 'warning' and extent is not null and file is not null"
    )


def _subject_sql(table: Table) -> str:
    """Return SQL for a record's keys in words, such as "GOA 2021, tow 17, cod, age 3"."""
    parts = []
    for name in (name for name in table.key if table.columns[name].type != "number" or name == "length_mm"):
        text = f'records."{name}"::varchar'
        if (default := table.columns[name].default) is not None:
            text = f"nullif({text}, {literal(str(default))})"
        if name == "length_mm":
            parts.append("', ' || format('{:g} mm', records.length_mm)")
        elif name in ("year", "date") and len(parts) == 1:
            parts.append(f"' ' || {text}")
        else:
            label = "" if name in _PLAIN_KEYS else f"{name.replace('_', ' ')} "
            parts.append(f"', {label}' || {text}")
    return f"nullif(ltrim(concat({', '.join(parts)}), ', '), '')"


def _holds_value_sql(table: Table) -> str:
    cases = [
        f"when '{name}' then records.\"{name}\" = try_cast(found.value as double)"
        if column.type in ("integer", "number")
        else f"when '{name}' then records.\"{name}\"::varchar = found.value"
        for name, column in table.columns.items()
    ]
    return f"coalesce(case column_name {' '.join(cases)} end, false)"


def _add_suggestions(database: Database) -> None:
    doubted = database.rows(
        "select finding_id, column_name, value, usual_low, usual_high from new_findings where usual_low is not null"
    )
    meant = {
        finding_id: suggestion(value, low, high, is_whole=name == "age" or (name == "count" and value.isdigit()))
        for finding_id, name, value, low, high in doubted
    }
    if meant:
        database.execute(
            "update new_findings set suggestion = meant from (select unnest(?) as id, unnest(?::varchar[]) as meant) "
            "where finding_id = id",
            *(list(meant), list(meant.values())),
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
    found = database.frame(f"select * exclude (scope, found_by) from qc.findings order by {FINDING_ORDER}")
    is_open = pl.col("accepted_reason").is_null()
    return CheckOutcome(found.filter(is_open).drop("accepted_reason"), found.filter(~is_open))


def record_refusals(database: Database, domain_name: str, refusals: pl.DataFrame, check_name: str) -> None:
    """Store an error for each group that could not be computed. It stays until a run tries again."""
    with database.holding("refusals", refusals):
        database.execute(
            f"""
            insert into qc.findings by name
            select
                'error' as severity, $1 as check_name, $2 as table_name, $3 as found_by, group_key as scope,
                array_to_string(group_key, ' ') as value, value || ': ' || refusals.message as message,
                {finding_id_sql("$1", "$2", "value", "refusals.message")} as finding_id
            from refusals
            """,
            *(check_name, domain_name, _REFUSALS),
        )


def refresh_result_warnings(database: Database, domain: Domain) -> None:
    """Store the warnings that come with a domain's published results. They stay for as long as those results do."""
    database.execute("delete from qc.findings where found_by = ? and table_name = ?", OF_RESULTS, domain.name)
    database.execute(
        f"""
        insert into qc.findings by name
        select
            'warning' as severity, check_name, $1 as table_name, $2 as found_by, group_key as scope,
            array_to_string(group_key, ' ') as value, value || ': ' || warned.message as message,
            {finding_id_sql("check_name", "$1", "value", "warned.message")} as finding_id
        from ({domain.warnings_sql}) as warned
        """,
        *(domain.name, OF_RESULTS),
    )
    apply_acceptances(database)


def forget_refusals(database: Database, domain_name: str) -> None:
    database.execute("delete from qc.findings where found_by = ? and table_name = ?", _REFUSALS, domain_name)
