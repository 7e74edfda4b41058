"""Keeping `qc.findings` true of the records: the suites for each table, and the views in `qc` for rules across them."""

import polars as pl

from stocktake._outcomes import CheckOutcome
from stocktake._wording import Say
from stocktake.quality._suites import suite_findings, suite_text
from stocktake.store._database import Database
from stocktake.store._digest import digest
from stocktake.store._tables import Table, tables
from stocktake.store._views import definitions_digest, views

_RULES = "rules"


def unchecked(database: Database) -> dict[str, str]:
    """The sets of checks whose records or definitions have changed since they ran, each with its new digest."""
    digests = {
        name: digest(suite_text(table), database.rows(f"select sum(hash(hash(*columns(*)))) from {table.raw}"))
        for name, table in tables().items()
    }
    digests[_RULES] = digest(digests, definitions_digest(), database.rows("from meta.settings order by name"))
    done = dict(database.rows("select subject, digest from meta.checks"))
    return {subject: value for subject, value in digests.items() if done.get(subject) != value}


def check(database: Database, say: Say) -> bool:
    """Run the checks that are out of date, and say whether there were any."""
    due = unchecked(database)
    for subject, value in due.items():
        database.execute("delete from qc.findings where subject = ?", subject)
        if subject == _RULES:
            say("Checking rules across tables")
            _run_rules(database)
        elif database.value(f"select count(*) from {tables()[subject].raw}"):
            say(f"Checking {subject}")
            for findings in suite_findings(database, tables()[subject]):
                with database.holding("suite_findings", findings):
                    _store(database, tables()[subject], "suite_findings", subject)
        database.execute("delete from meta.checks where subject = ?", subject)
        database.execute("insert into meta.checks values (?, ?)", subject, value)
    return bool(due)


def check_outcome(database: Database) -> CheckOutcome:
    return CheckOutcome(
        database.frame(
            "select * exclude (scope, subject) from qc.findings "
            "order by severity, file, sheet, row_number, check_name, column_name, message"
        )
    )


def record_refusals(database: Database, domain_name: str, refusals: pl.DataFrame) -> None:
    """Groups that could not be computed are errors until the records or settings change, or a run tries again."""
    findings = refusals.select(
        "message",
        scope="group_key",
        value=pl.col("group_key").list.join(" "),
        severity=pl.lit("error"),
        check_name=pl.lit("not_estimable"),
        table_name=pl.lit(domain_name),
        subject=pl.lit(_RULES),
    )
    database.append("qc.findings", findings.with_columns(message=pl.col("value") + ": " + pl.col("message")))


def forget_refusals(database: Database, domain_name: str) -> None:
    database.execute("delete from qc.findings where table_name = ?", domain_name)


def _run_rules(database: Database) -> None:
    found = " union all by name ".join(
        f"select '{name.partition('.')[2]}' as check_name, * from {name}"
        for name, view in views().items()
        if view.schema == "qc"
    )
    database.execute(f"create or replace temp table rule_findings as {found}")
    for (name,) in database.rows("select distinct table_name from rule_findings order by all"):
        _store(database, tables()[name], f"(from rule_findings where table_name = '{name}')", _RULES)


def _store(database: Database, table: Table, relation: str, subject: str) -> None:
    """A finding names a record by file_id and row_number, and takes that record's scope."""
    database.execute(
        f"""
        insert into qc.findings by name
        select
            severity, check_name, ? as table_name, records.file, sheet, row_number, column_name, value, message,
            case when records.file is not null then {table.scope_sql} end as scope,
            ? as subject
        from {relation}
        left join {table.raw} as records using (file_id, row_number)
        left join meta.files using (file_id)
        """,
        table.name,
        subject,
    )
