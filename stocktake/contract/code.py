"""The code that a function depends on, without the comments and docstrings that cannot change a result."""

import ast
import sys
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path

# Python 3.11 cannot build two syntax trees at once, and a Dask worker has several threads.
_PARSER = threading.Lock()


def imported_code(modules: Iterable[str]) -> dict[str, str]:
    """Return the code of these modules, and of each of ours that they import directly or through others."""
    found: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name], imports = _read(name)
            waiting += imports
    return dict(sorted(found.items()))


def bare_code(source: str) -> tuple[str, set[str]]:
    """Return the code in a standard layout, and the names that its imports could load as modules."""
    with _PARSER:
        tree = ast.parse(source)
    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            node.body = node.body[1:]
    return ast.unparse(tree), names


@cache
def _read(module: str) -> tuple[str, list[str]]:
    code, names = bare_code(_file_of(module).read_text(encoding="utf-8"))
    ours = ("stocktake.", f"{module.partition('.')[0]}.")
    # A package's own file is not followed, because that of a domain also imports its report and its planner.
    files = {name: _file_of(name) for name in names if name.startswith(ours)}
    return code, [name for name, file in files.items() if file.is_file() and file.name != "__init__.py"]


def _file_of(module: str) -> Path:
    package, *parts = module.split(".")
    first_file = Path(sys.modules[package].__file__ or "")
    path = first_file.parent.joinpath(*parts)
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")) if parts else first_file
