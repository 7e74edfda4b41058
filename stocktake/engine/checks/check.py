"""Keeping `qc.findings` true of the records: the suites for each table, and the views in `qc` for rules across them."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from stocktake.contract.registry import domains
from stocktake.contract.tables import tables
from stocktake.contract.wording import Say
from stocktake.engine.checks.effects import refresh_effects
from stocktake.engine.checks.file_findings import FILES, Finding, file_findings, store_file_findings
from stocktake.engine.checks.findings import OF_RESULTS, apply_acceptances, store_findings
from stocktake.engine.checks.left_out import LEFT_OUT, forget_mended_files
from stocktake.engine.checks.screen import not_shown_to_pass
from stocktake.engine.checks.suite_files import Suite, built_in_suite, suites
from stocktake.engine.checks.suites import suite_findings
from stocktake.engine.store.database import Database
from stocktake.engine.store.digest import digest
from stocktake.engine.store.views import View, upstream, views

_FINDINGS_VERSION = 2  # Raise it when findings gain something, so that every check runs again.
_SCREENED = " screened"  # Ends the digest of a suite of which Great Expectations ran only a part.


def is_checked(database: Database, project_folder: Path) -> bool:
    return not _due(database, suites(project_folder), file_findings(database, project_folder))


def check(database: Database, project_folder: Path, say: Say, in_full: bool = False) -> bool:
    """Run the checks that are out of date, and say whether anything changed.

    With `in_full`, Great Expectations runs every expectation, including those that so far were only screened.
    """
    any_mended = forget_mended_files(database, project_folder)
    in_force = suites(project_folder)
    on_files = file_findings(database, project_folder)
    if not (due := _due(database, in_force, on_files, in_full)):
        return any_mended
    database.execute("delete from meta.checks where subject in (select unnest(?))", list(due))
    # This also clears the findings of a rule that an earlier release had.
    for found in ("qc.findings", "meta.doubted_records"):
        database.execute(
            f"delete from {found} "
            "where found_by not in (?, ?) "
            "and found_by not in (select subject from meta.checks intersect select unnest(?))",
            *(LEFT_OUT, OF_RESULTS, [FILES, *tables(), *views()]),
        )
    if FILES in due:
        store_file_findings(database, on_files)
    counts = [f"select '{name}', count(*) from {table.raw}" for name, table in tables().items()]
    filled = [name for name, count in database.rows(" union all ".join(counts)) if count]
    for name, table in tables().items():
        # A built-in expectation is on values, so only a user's own can fault an empty table.
        built_in = built_in_suite(table)
        suite = [each for each in in_force[name] if name in filled or each not in built_in]
        if name in due and (suite or name in filled):
            say(f"Checking {name}")
            if not in_full:
                suite, due[name] = not_shown_to_pass(database, table, suite), due[name] + _SCREENED
            for findings in suite_findings(database, table, suite):
                with database.holding("suite_findings", findings):
                    store_findings(database, table, "suite_findings", name)
    say("Checking rules across tables")
    for function in (domain.prepare for domain in domains() if domain.prepare and domain.name in due):
        for prepared, rows in function(database.frame).items():
            database.execute(f"delete from {prepared}")
            database.append(prepared, rows)
    for rule in (views()[name] for name in due if name in views()):
        if not _tables_judged(rule).isdisjoint(f"raw.{name}" for name in filled):
            _run_rule(database, rule.name)
    database.execute("insert into meta.checks select unnest(?), unnest(?)", list(due), list(due.values()))
    # Before format 11, `subject` held what is now `found_by`.
    database.execute("update qc.findings set subject = null where subject = found_by")
    refresh_effects(database)
    apply_acceptances(database)
    return True


def _due(
    database: Database, in_force: Mapping[str, Suite], on_files: list[Finding], in_full: bool = False
) -> dict[str, str]:
    """Return the suites and rules whose records or definitions have changed, each with its new digest."""
    hashes = [f"select '{table.raw}', sum(hash(hash(*columns(*)))) from {table.raw}" for table in tables().values()]
    contents = dict(database.rows(" union all ".join(hashes)))
    contents["meta.settings"] = database.rows("from meta.settings order by name")
    digests = {name: digest(suite, contents[tables()[name].raw]) for name, suite in in_force.items()}
    digests[FILES] = digest(on_files)

    def of_views(names: Iterable[str]) -> str:
        """Return a digest of these views and of all that they read, including the tables that a domain prepares."""
        steps = upstream(names)
        read = [relation for step in steps for relation in step.reads if relation not in views()]
        return digest(
            [step.digest for step in steps], [contents.get(name, digests.get(name.partition(".")[0])) for name in read]
        )

    for domain in (domain for domain in domains() if domain.prepare):
        digests[domain.name] = digest(of_views(domain.prepare_reads), domain.code())
    digests |= {name: of_views([name]) for name, view in views().items() if view.schema == "qc"}
    digests = {subject: digest(value, _FINDINGS_VERSION) for subject, value in digests.items()}
    done = dict(database.rows("select subject, digest from meta.checks"))
    if not in_full:
        done = {subject: value.removesuffix(_SCREENED) for subject, value in done.items()}
    return {subject: value for subject, value in digests.items() if done.get(subject) != value}


def _tables_judged(rule: View) -> set[str]:
    """Return the input tables that a rule reads. Most rules read `species` only for the names of other records."""
    return {name for view in upstream([rule.name]) for name in view.reads} - {"raw.species"} | set(rule.reads)


def _run_rule(database: Database, rule: str) -> None:
    check_name = (
        "own_check_name" if "own_check_name" in views()[rule].column_comments else f"'{rule.partition('.')[2]}'"
    )
    database.execute(f"create or replace temp table rule_findings as select {check_name} as check_name, * from {rule}")
    for (name,) in database.rows("select distinct table_name from rule_findings order by all"):
        table = tables()[name]
        store_findings(database, table, f"(from rule_findings where table_name = '{table.name}')", rule)
