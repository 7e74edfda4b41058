"""Keeping `qc.findings` true of the records: the suites for each table, and the views in `qc` for rules across them."""

from collections.abc import Iterable
from pkgutil import resolve_name

import polars as pl

from stocktake._domains import DOMAINS
from stocktake._outcomes import CheckOutcome
from stocktake._wording import Say
from stocktake.quality._suites import suite_findings, suite_text
from stocktake.store._database import Database
from stocktake.store._digest import digest
from stocktake.store._tables import Table, tables
from stocktake.store._views import upstream, views

_REFUSALS = "refusals"


def unchecked(database: Database) -> dict[str, str]:
    """The suites and rules whose records or definitions have changed since they ran, each with its new digest."""
    contents = {
        table.raw: database.value(f"select sum(hash(hash(*columns(*)))) from {table.raw}")
        for table in tables().values()
    }
    contents["meta.settings"] = database.rows("from meta.settings order by name")
    digests = {name: digest(suite_text(table), contents[table.raw]) for name, table in tables().items()}

    def of_views(names: Iterable[str]) -> str:
        """Any other table that a view reads is one that its domain prepares."""
        steps = upstream(names)
        read = [relation for step in steps for relation in step.reads if relation not in views()]
        return digest(steps, [contents.get(name, digests.get(name.partition(".")[0])) for name in read])

    for domain in (domain for domain in DOMAINS if domain.prepare):
        digests[domain.name] = digest(of_views(domain.prepare_reads), domain.code())
    digests |= {name: of_views([name]) for name, view in views().items() if view.schema == "qc"}
    done = dict(database.rows("select subject, digest from meta.checks"))
    return {subject: value for subject, value in digests.items() if done.get(subject) != value}


def check(database: Database, say: Say) -> bool:
    """Run the checks that are out of date, and say whether there were any."""
    if not (due := unchecked(database)):
        return False
    database.execute("delete from meta.checks where subject in (select unnest(?))", list(due))
    # This also clears the findings of a rule that an earlier release had.
    database.execute(
        "delete from qc.findings where subject not in (select subject from meta.checks intersect select unnest(?))",
        [*tables(), *views()],
    )
    filled = [name for name, table in tables().items() if database.value(f"select count(*) from {table.raw}")]
    for name in (name for name in filled if name in due):
        say(f"Checking {name}")
        for findings in suite_findings(database, tables()[name]):
            with database.holding("suite_findings", findings):
                _store(database, tables()[name], "suite_findings", name)
    say("Checking rules across tables")
    for function in (domain.prepare for domain in DOMAINS if domain.prepare and domain.name in due):
        for table, rows in resolve_name(function)(database.frame).items():
            database.execute(f"delete from {table}")
            database.append(table, rows)
    for rule in (views()[name] for name in due if name in views()):
        # A rule names the tables whose records it can fault.
        if any(f"'{name}'" in rule.sql for name in filled):
            _run_rule(database, rule.name)
    database.execute("insert into meta.checks select unnest(?), unnest(?)", list(due), list(due.values()))
    return True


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
        subject=pl.lit(_REFUSALS),
    )
    database.append("qc.findings", findings.with_columns(message=pl.col("value") + ": " + pl.col("message")))


def forget_refusals(database: Database, domain_name: str) -> None:
    database.execute("delete from qc.findings where table_name = ?", domain_name)


def _run_rule(database: Database, rule: str) -> None:
    database.execute(
        f"create or replace temp table rule_findings as select '{rule.partition('.')[2]}' as check_name, * from {rule}"
    )
    for (name,) in database.rows("select distinct table_name from rule_findings order by all"):
        _store(database, tables()[name], f"(from rule_findings where table_name = '{name}')", rule)


def _store(database: Database, table: Table, relation: str, subject: str) -> None:
    """A finding names a record by file_id and row_number, and takes that record's scope."""
    database.execute(
        f"""
        insert into qc.findings by name
        select
            severity, check_name, ? as table_name, records.file, sheet, row_number, column_name,
            found.value, message,
            case when records.file is not null then {table.scope_sql} end as scope,
            ? as subject
        from {relation} as found
        left join {table.raw} as records using (file_id, row_number)
        left join meta.files using (file_id)
        """,
        table.name,
        subject,
    )
