"""Finding in SQL the built-in expectations that every record meets, since Great Expectations is slow to start.

The screen reports nothing itself. Great Expectations runs every expectation that is not shown to pass.
"""

from typing import Any

from stocktake.contract.tables import Table
from stocktake.engine.checks.suite_files import Suite, built_in_suite
from stocktake.engine.store.database import Database


def not_shown_to_pass(database: Database, table: Table, suite: Suite) -> Suite:
    """Return a user's own expectations, and the built-in ones that some record fails."""
    built_in = built_in_suite(table)
    tests = {index: test for index, each in enumerate(suite) if each in built_in and (test := _failure(table, each))}
    if not tests:
        return suite
    (failed,) = database.rows(
        f"select {', '.join(f'bool_or({condition})' for condition, _ in tests.values())} from {table.raw}",
        *(value for _, values in tests.values() for value in values),
    )
    passed = {index for index, has_failed in zip(tests, failed, strict=True) if not has_failed}
    return [each for index, each in enumerate(suite) if index not in passed]


def _failure(table: Table, expectation: dict[str, Any]) -> tuple[str, list[Any]] | None:
    """Return the SQL that is true of a record that fails, with its parameters. Other kinds are not screened."""
    test, given = _fails_test(table, expectation), expectation["kwargs"].get("row_condition")
    if not (test and given):
        return test
    comparisons = given.get("conditions", [given])
    applies = [f'"{each["column"]["name"]}" {each["operator"]} ?' for each in comparisons]
    return " and ".join([f"({test[0]})", *applies]), [*test[1], *(each["parameter"] for each in comparisons)]


def _fails_test(table: Table, expectation: dict[str, Any]) -> tuple[str, list[Any]] | None:
    options = expectation["kwargs"]
    name = f'"{options.get("column")}"'
    match expectation["type"].removeprefix("expect_column_values_to_"):
        case "not_be_null":
            return f"{name} is null", []
        case "be_in_set":
            return f"not list_contains(?, {name})", [options["value_set"]]
        case "not_be_in_set":
            return f"list_contains(?, {name})", [options["value_set"]]
        case "be_between" if table.columns[options["column"]].type in ("integer", "number"):
            limits = {
                f"{name} {sign}{'=' if options.get(f'strict_{end}') else ''} ?": options[f"{end}_value"]
                for end, sign in (("min", "<"), ("max", ">"))
                if f"{end}_value" in options
            }
            return " or ".join(limits), list(limits.values())
    return None
