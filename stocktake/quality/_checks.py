"""Keeping `qc.findings` true of the records: the suites for each table, and the views in `qc` for rules across them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from pkgutil import resolve_name

from stocktake._domains import DOMAINS
from stocktake._wording import Say
from stocktake.quality._file_findings import FILES, Finding, file_findings, store_file_findings
from stocktake.quality._findings import apply_acceptances, store_findings
from stocktake.quality._left_out import LEFT_OUT, forget_mended_files
from stocktake.quality._suite_files import Suite, built_in_suite, suites
from stocktake.quality._suites import suite_findings
from stocktake.store._database import Database
from stocktake.store._digest import digest
from stocktake.store._tables import tables
from stocktake.store._views import upstream, views


def is_checked(database: Database, project_folder: Path) -> bool:
    return not _due(database, suites(project_folder), file_findings(database, project_folder))


def check(database: Database, project_folder: Path, say: Say) -> bool:
    """Run the checks that are out of date, and say whether anything changed."""
    any_mended = forget_mended_files(database, project_folder)
    in_force = suites(project_folder)
    on_files = file_findings(database, project_folder)
    if not (due := _due(database, in_force, on_files)):
        return any_mended
    database.execute("delete from meta.checks where subject in (select unnest(?))", list(due))
    # This also clears the findings of a rule that an earlier release had.
    database.execute(
        "delete from qc.findings "
        "where subject != ? and subject not in (select subject from meta.checks intersect select unnest(?))",
        *(LEFT_OUT, [FILES, *tables(), *views()]),
    )
    if FILES in due:
        store_file_findings(database, on_files)
    filled = [name for name, table in tables().items() if database.value(f"select count(*) from {table.raw}")]
    for name, table in tables().items():
        # A built-in expectation is on values, so only a user's own can fault an empty table.
        suite = [each for each in in_force[name] if name in filled or each not in built_in_suite(table)]
        if name in due and (suite or name in filled):
            say(f"Checking {name}")
            for findings in suite_findings(database, table, suite):
                with database.holding("suite_findings", findings):
                    store_findings(database, table, "suite_findings", name)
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
    apply_acceptances(database)
    return True


def _due(database: Database, in_force: Mapping[str, Suite], on_files: list[Finding]) -> dict[str, str]:
    """The suites and rules whose records or definitions have changed since they ran, each with its new digest."""
    contents = {
        table.raw: database.value(f"select sum(hash(hash(*columns(*)))) from {table.raw}")
        for table in tables().values()
    }
    contents["meta.settings"] = database.rows("from meta.settings order by name")
    digests = {name: digest(suite, contents[tables()[name].raw]) for name, suite in in_force.items()}
    digests[FILES] = digest(on_files)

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


def _run_rule(database: Database, rule: str) -> None:
    database.execute(
        f"create or replace temp table rule_findings as select ? as check_name, * from {rule}", rule.partition(".")[2]
    )
    for (name,) in database.rows("select distinct table_name from rule_findings order by all"):
        table = tables()[name]
        store_findings(database, table, f"(from rule_findings where table_name = '{table.name}')", rule)
