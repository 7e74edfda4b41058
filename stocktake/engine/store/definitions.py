"""The SQL under which each view is stored.

DuckDB plans a view anew at each place where it is named. A view that reaches one early step by fifty paths would plan
and run that step fifty times. Such a view is stored as one query, in which each step is named once.
"""

import re
from collections.abc import Container, Mapping

from stocktake.engine.store.syntax import references

# A view is stored as one query when it would otherwise plan its steps more than so many times each, on average.
_MOST_REPEATS = 4
_QUALIFIED_NAME = re.compile(rb'"?\w+"?\s*\.\s*"?\w+"?')


def definitions(sql_of: Mapping[str, str]) -> dict[str, str]:
    """Return the SQL to store for each view. The views must come after those that they read."""
    stored: dict[str, str] = {}
    steps_of: dict[str, set[str]] = {}
    planned: dict[str, int] = {}  # The number of steps that DuckDB plans for one query of each view.
    for name, sql in sql_of.items():
        read = [each.relation for each in references(sql) if each.relation in sql_of]
        steps = steps_of[name] = {name}.union(*(steps_of[view] for view in read))
        stored[name], planned[name] = sql, 1 + sum(planned[view] for view in read)
        if planned[name] > _MOST_REPEATS * len(steps):
            named = [f'"{step}" as ({_reading_steps(sql_of[step], steps)}\n)' for step in sql_of if step in steps]
            stored[name], planned[name] = f'with {", ".join(named)} from "{name}"', len(steps)
    return stored


def _reading_steps(sql: str, steps: Container[str]) -> str:
    """Rewrite a query so that it reads the named steps of the same query, in place of the views of those names."""
    code = sql.encode()
    for each in reversed(references(sql)):
        if each.relation in steps:
            alias = "" if each.has_alias else f' as "{each.relation.partition(".")[2]}"'
            rest = _QUALIFIED_NAME.sub(b"", code[each.offset :], count=1)
            code = code[: each.offset] + f'"{each.relation}"{alias}'.encode() + rest
    return code.decode()
