"""What a query reads, as DuckDB's own parser finds it."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

import duckdb


@dataclass(frozen=True, order=True)
class Reference:
    """One place where a query names a table or a view with its schema."""

    offset: int  # In bytes of UTF-8.
    relation: str
    has_alias: bool


@cache
def references(sql: str) -> list[Reference]:
    """Return each place where the query names a relation, from the first to the last."""
    found = set()

    def note(node: dict[str, Any]) -> None:
        if node.get("type") == "BASE_TABLE" and node.get("schema_name"):
            found.add(Reference(node["query_location"], f"{node['schema_name']}.{node['table_name']}", "alias" in node))
        elif node.get("error"):
            raise ValueError(f"{node['error_message']} in: {sql}")

    with _parser().cursor() as cursor:
        tree = cursor.execute("select json_serialize_sql(?, skip_null := true, skip_empty := true)", [sql]).fetchall()
    json.loads(tree[0][0], object_hook=note)
    return sorted(found)


def relations_in(sql: str) -> list[str]:
    """Return the tables and views that a query reads, each once."""
    return list(dict.fromkeys(reference.relation for reference in references(sql)))


@cache
def _parser() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})
