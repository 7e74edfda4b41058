"""The expressions of a source. Each can read its own row and nothing else.

Two things ensure that. Only the syntax and functions that compute from their arguments are allowed, and the expressions
run in an empty database that cannot open a file or change a setting.
"""

import json
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import duckdb

from stocktake.contract.errors import UsageError
from stocktake.contract.wording import quoted

_PLAIN_SYNTAX = {
    *("COLUMN_REF", "CONSTANT", "FUNCTION", "OPERATOR", "COMPARISON", "CONJUNCTION"),
    *("CASE", "CAST", "BETWEEN", "LAMBDA", "COLLATE", "TYPE"),
}
# Functions that look at the session, the clock or the catalogue, or that act.
_REACHING = re.compile(
    r"current_\w+|get(env|variable|_current_\w+)|(next|curr|set)val|setseed|random|(gen_random_)?uuid(v\d)?|now|today|age"
    r"|(txid|transaction)_\w+|version|stats|vector_type|write_log|sleep_ms|error|in_search_path|json_(de)?serialize_\w+"
)
_PLAIN_MACROS = re.compile(r"(list|array)_\w+|if|nullif|split_part|fdiv|fmod|round_?even|date_add|days_in_month")
_CLOCK_AND_USER = re.compile(r"current_\w+|localtime(stamp)?|session_user")


@dataclass(frozen=True)
class Expression:
    text: str
    columns: tuple[str, ...]  # Those that it reads.
    is_column: bool  # It is one column and nothing more.
    constant: str | None  # Its value, where it is one text or number.
    joined: frozenset[str] = frozenset()  # The columns that it only joins to other text.

    @property
    def sql(self) -> str:
        return f"({self.text}\n)"


def locked_database() -> duckdb.DuckDBPyConnection:
    closed = ("enable_external_access", "python_enable_replacements", "autoinstall_known_extensions")
    config: dict[str, Any] = dict.fromkeys([*closed, "autoload_known_extensions"], False)
    database = duckdb.connect(config=config)
    database.execute("set enable_progress_bar = false; set TimeZone = 'UTC'; set lock_configuration = true")
    return database


@cache
def parsed(text: str) -> Expression:
    """Return an expression with the columns that it reads. Refuse one that could read anything else."""
    nodes: list[dict[str, Any]] = []

    def note(node: dict[str, Any]) -> dict[str, Any]:
        nodes.extend([node] if "class" in node else [])
        return node

    # It is parsed alone and in brackets, so that it can neither end the statement nor close the brackets.
    for sql in (f"select {text}", f"select ({text}\n)"):
        nodes.clear()
        with _parser().cursor() as cursor:
            tree = cursor.execute(
                "select json_serialize_sql(?, skip_null := true, skip_empty := true)", [sql]
            ).fetchall()
        syntax = json.loads(tree[0][0], object_hook=note)
        if syntax["error"]:
            raise UsageError(
                f"{quoted(text)} is not one expression ({syntax['error_message'].splitlines()[0]}). Write text in "
                "single quotes, and a column whose name has spaces or signs in double quotes."
            )
        chosen = [item for statement in syntax["statements"] for item in statement["node"].get("select_list", [])]
        if len(chosen) != 1:
            raise UsageError(f"{quoted(text)} is not one expression. Give one value for each column.")
    for node in nodes:
        if reach := _reach(node):
            raise UsageError(f"{quoted(text)} uses {reach}. An expression can read only the columns of its own row.")
    own_names = {name for node in nodes if node["class"] == "LAMBDA" for name in _names_in(node["lhs"])}
    columns = dict.fromkeys(name for name in _names_in(chosen[0]) if name not in own_names)
    pieces = [
        argument["expression"]["column_names"][0]
        for node in nodes
        if node.get("function_name", "").lower() in ("||", "concat", "concat_ws")
        for argument in node.get("arguments", [])
        if argument["expression"]["class"] == "COLUMN_REF"
    ]
    joined = frozenset(name for name in columns if pieces.count(name) == _names_in(chosen[0]).count(name))
    constant = chosen[0].get("literal", {}).get("text") if chosen[0]["class"] == "CONSTANT" else None
    return Expression(text, tuple(columns), chosen[0]["class"] == "COLUMN_REF", constant, joined)


def is_keyword(word: str) -> bool:
    """Say whether a word alone would be read as anything but the column of that name."""
    try:
        return parsed(word).columns != (word,)
    except UsageError:
        return True


def _reach(node: dict[str, Any]) -> str | None:
    """Say what a part of an expression reaches beyond its row, if anything."""
    if node["class"] not in _PLAIN_SYNTAX:
        return {"SUBQUERY": "a query", "WINDOW": "other rows"}.get(node["class"], f"a {node['class'].lower()}")
    if node["class"] == "COLUMN_REF" and len(names := node["column_names"]) > 1:
        return f'a column of the table {names[0]} (if the dot is part of a name, write "{".".join(names)}")'
    if node["class"] == "COLUMN_REF" and _CLOCK_AND_USER.fullmatch(name := names[0].lower()) and name in _functions():
        return str(name)
    if node["class"] == "FUNCTION" and not _functions().get(name := node["function_name"].lower()):
        return f"{name}(), which is {'not allowed' if name in _functions() else 'not a function of DuckDB'}"
    return None


def _names_in(node: Any) -> list[str]:
    if isinstance(node, dict):
        return node["column_names"] if node.get("class") == "COLUMN_REF" else _names_in(list(node.values()))
    return [name for item in node for name in _names_in(item)] if isinstance(node, list) else []


@cache
def _functions() -> dict[str, bool]:
    """Return whether each function of DuckDB is allowed."""
    with _parser().cursor() as cursor:
        kinds = cursor.execute(
            "select function_name, list(function_type) from duckdb_functions() group by 1"
        ).fetchall()
    return dict.fromkeys(["current_time", "current_timestamp", "localtime", "localtimestamp"], False) | {
        name: bool(
            ("scalar" in own and not _REACHING.fullmatch(name)) or ("macro" in own and _PLAIN_MACROS.fullmatch(name))
        )
        for name, own in kinds
    }


_parser = cache(locked_database)
