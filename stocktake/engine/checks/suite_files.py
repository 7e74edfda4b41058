"""The expectations in force: the built-in suites, with a project's own laid over them."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from stocktake.contract.errors import UsageError
from stocktake.contract.tables import Table, tables
from stocktake.contract.wording import closest, place, quoted

# Each expectation as Great Expectations writes it in JSON.
Suite = list[dict[str, Any]]

_FIELDS = {
    **{"type": str, "kwargs": dict, "severity": str, "description": str, "meta": dict},
    **dict.fromkeys(["id", "notes", "rendered_content"], object),
}
_SHAPE = 'Write {"expectations": [{"type": …, "kwargs": {"column": …}}, …]}.'


def suites(project_folder: Path) -> dict[str, Suite]:
    """Return the expectations in force for each table."""
    found = {name: built_in_suite(table) for name, table in tables().items()}
    folder = project_folder / "expectations"
    try:
        for path in sorted(folder.iterdir()) if folder.is_dir() else []:
            if ".json" in path.name.lower() and not path.name.startswith((".", "#")) and not path.name.endswith("~"):
                table = _table_of(path)
                found[table.name] = _laid_over(found[table.name], _read(path), f"expectations/{path.name}")
    except OSError as error:
        raise UsageError(f"{error.filename}: cannot be read ({error.strerror}). Check its permissions.") from None
    return found


def built_in_suite(table: Table) -> Suite:
    path = files("stocktake.expectations") / f"{table.name}.json"
    suite: Suite = json.loads(path.read_bytes())["expectations"] if path.is_file() else []
    return suite


def _table_of(path: Path) -> Table:
    """Return the table that a suite's file is named after. Refuse any other name, whose checks would never run."""
    name = path.name.lower().removesuffix(".json")
    if name not in tables():
        guess = closest(name, tables())
        remedy = f"Did you mean {guess}.json?" if guess else f"Name it after one of: {', '.join(tables())}."
        raise UsageError(f"expectations/{path.name}: is not named after an input table. {remedy}")
    return tables()[name]


def _read(path: Path) -> Suite:
    file = f"expectations/{path.name}"
    try:
        content = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise UsageError(f"{place(file, row_number=error.lineno)}: is not JSON ({error.msg}). Correct it.") from None
    except UnicodeDecodeError:
        raise UsageError(f"{file}: is not UTF-8 text. Save it again as UTF-8.") from None
    suite = content.get("expectations") if isinstance(content, dict) else None
    if not isinstance(suite, list):
        raise UsageError(f"{file}: has no list of expectations. {_SHAPE}")
    for number, expectation in enumerate(suite, start=1):
        if fault := _fault(expectation):
            raise UsageError(f"{file}, expectation {number}: {fault}")
    return suite


def _fault(expectation: object) -> str | None:
    if not isinstance(expectation, dict) or not expectation.get("type") or expectation.get("kwargs") is None:
        return f"needs a type and its kwargs. {_SHAPE}"
    for name, value in expectation.items():
        if name not in _FIELDS:
            return f"{quoted(name)} is unknown here (known: type, kwargs, severity, description, meta). Correct it."
        if value is not None and not isinstance(value, _FIELDS[name]):
            return f"{name} must be {'text in quotes' if _FIELDS[name] is str else 'an object in braces'}. Correct it."
    if expectation.get("severity", "critical") not in ("critical", "warning", "info"):
        return f'{quoted(expectation["severity"])} is not a severity. Write "critical" for an error, or "warning".'
    meta = expectation.get("meta") or {}
    if not isinstance(meta.get("check_name", ""), str) or not isinstance(meta.get("enabled", True), bool):
        return "in meta, check_name must be text, and enabled true or false without quotes. Correct it."
    return None


def _laid_over(built_in: Suite, own: Suite, file: str) -> Suite:
    """Add a project's expectations to the built-in ones. Only the same column and check_name replace one."""
    overridden = {_slot(expectation) for expectation in own}
    kept = [expectation for expectation in built_in if _slot(expectation) not in overridden]
    for expectation in own:
        if (expectation.get("meta") or {}).get("enabled", True):
            kept.append(expectation)
        elif expectation.get("meta", {}).get("check_name") and _slot(expectation) not in map(_slot, built_in):
            column, check_name = _slot(expectation)
            raise UsageError(f"{file}: there is no built-in check {check_name} of {column} to turn off. Remove it.")
    return kept


def _slot(expectation: dict[str, Any]) -> tuple[str, str | None]:
    return str(expectation["kwargs"].get("column")), (expectation.get("meta") or {}).get("check_name")
