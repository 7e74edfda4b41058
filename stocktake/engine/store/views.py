"""The views in `sql/`: their order, their comments, and building them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from graphlib import TopologicalSorter
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import takewhile
from pathlib import Path

from stocktake.contract.query import literal
from stocktake.contract.registry import domains, outside_folders
from stocktake.contract.tables import SOURCE_COLUMNS, SUPERSEDED_COLUMNS, tables
from stocktake.engine.store.database import Database
from stocktake.engine.store.definitions import definitions
from stocktake.engine.store.digest import digest
from stocktake.engine.store.migrations import complete_tables
from stocktake.engine.store.syntax import relations_in

_TEXT_OR_GAP = re.compile(r"""('[^']*'|"[^"]*")|(?:\s|--.*)+""")
# The columns that a rule may add to those of a finding.
RULE_COLUMNS = {
    "finding_key": "What identifies the finding, in place of a message whose figures move with other records.",
    "extent": "What is in doubt: the record, or its whole sample. A warning that says so is given an effect.",
    "growth": "Factor by which the usual value would multiply what the record adds to a total.",
    "usual_low": "Lowest value that would be usual. A suggestion lies from here to usual_high.",
    "usual_high": "Highest value that would be usual.",
}
_COLUMN_COMMENT = re.compile(r"- (\w+): (.+)")


@dataclass(frozen=True)
class View:
    """A view of sql/. Its file opens with a description, and with `- column: meaning` for each column that it adds."""

    name: str
    sql: str
    folder: str = ""  # The folder of sql/ that holds it, which for most is the name of its domain.

    @property
    def schema(self) -> str:
        return self.name.partition(".")[0]

    @cached_property
    def code(self) -> str:
        """Return the SQL on one line and without its comments."""
        return _TEXT_OR_GAP.sub(lambda match: match[1] or " ", self.sql).strip()

    @cached_property
    def digest(self) -> str:
        return digest(self.name, self.sql)

    @cached_property
    def reads(self) -> list[str]:
        return relations_in(self.code)

    @property
    def description(self) -> str:
        return " ".join(line for line in self._header if not _COLUMN_COMMENT.fullmatch(line))

    @property
    def column_comments(self) -> dict[str, str]:
        return {match[1]: match[2] for line in self._header if (match := _COLUMN_COMMENT.fullmatch(line))}

    @property
    def _header(self) -> list[str]:
        return [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), self.sql.splitlines())]


def views() -> Mapping[str, View]:
    """Return every view by its name, each after those that it reads."""
    return _read_views(outside_folders())


@cache
def _read_views(outside: tuple[tuple[str, Path], ...]) -> dict[str, View]:
    folders = {folder.name: folder for folder in files("stocktake.sql").iterdir() if folder.is_dir()}
    folders |= {name: home / "sql" for name, home in outside}
    found = [view for name, folder in folders.items() for view in _views_in(folder, name, name)]
    by_name = {view.name: view for view in sorted(found, key=lambda view: view.name)}
    own_flags = [f"union all from {name}" for name in by_name if name.endswith(".flags") and name != "meta.flags"]
    by_name["meta.flags"] = replace(by_name["meta.flags"], sql="\n".join([by_name["meta.flags"].sql, *own_flags]))
    order = TopologicalSorter({name: view.reads for name, view in by_name.items()}).static_order()
    return {name: by_name[name] for name in order if name in by_name}


def _views_in(folder: Traversable, owner: str, schema: str) -> Iterator[View]:
    """Yield the views under a folder. A view's schema is the name of the folder that holds its file."""
    for path in folder.iterdir():
        if path.is_dir():
            yield from _views_in(path, owner, path.name)
        elif path.name.endswith(".sql"):
            yield View(f"{schema}.{path.name.removesuffix('.sql')}", path.read_text(encoding="utf-8"), owner)


def upstream(names: Iterable[str]) -> list[View]:
    """Return these views and all those that they read, in building order. What is published or borrowed is no step."""
    return _upstream(frozenset(names), outside_folders())


@cache
def _upstream(names: frozenset[str], outside: tuple[tuple[str, Path], ...]) -> list[View]:
    needed, every = set(names), _read_views(outside).values()
    borrowed = {name for domain in domains() for name in domain.borrows}
    for view in reversed(every):
        if view.name in needed:
            needed.update(name for name in view.reads if not name.startswith("results.") and name not in borrowed)
    return [view for view in every if view.name in needed]


def definitions_digest() -> str:
    return _definitions_digest(outside_folders())


@cache
def _definitions_digest(_outside: tuple[tuple[str, Path], ...]) -> str:
    return digest(list(views().values()), list(tables().values()))


def views_are_current(database: Database) -> bool:
    intact = database.value(
        "select count(*) from meta.views where digest = ? "
        "and name in (select schema_name || '.' || view_name from duckdb_views())",
        definitions_digest(),
    )
    return bool(intact == len(views()))


def rebuild_views(database: Database) -> None:
    for (name,) in database.rows("select name from meta.views"):
        if re.fullmatch(r"\w+\.\w+", name):
            database.execute(f"drop view if exists {name}")
    complete_tables(database)
    for table in tables().values():
        meanings = {name: column.description for name, column in table.columns.items()} | SOURCE_COLUMNS
        _comment(database, "table", table.raw, table.description, meanings)
        set_aside = f"Records that have left {table.raw}, or that another file already holds."
        _comment(database, "table", table.superseded, set_aside, meanings | SUPERSEDED_COLUMNS)

    comments = _stored_comments(database)
    stored = list(comments)
    for schema in {view.schema for view in views().values()}:
        database.execute(f"create schema if not exists {schema}")
    for name, sql in definitions({name: view.code for name, view in views().items()}).items():
        database.execute(f"create or replace view {name} as {sql}")
    columns = dict(
        database.rows("select schema_name || '.' || table_name, list(column_name) from duckdb_columns() group by all")
    )
    for view in views().values():
        # A column means what it does in the first relation read that has it, or else in its schema's own table.
        meanings = dict(RULE_COLUMNS) if view.schema == "qc" else {}
        for source in reversed([*view.reads, *(name for name in stored if name.startswith(f"{view.schema}."))]):
            meanings |= comments.get(source, {})
        meanings |= view.column_comments
        comments[view.name] = {column: meanings[column] for column in columns[view.name] if column in meanings}
        _comment(database, "view", view.name, view.description, comments[view.name])
    database.execute("delete from meta.views")
    database.execute("insert into meta.views select unnest(?), ?", list(views()), definitions_digest())


def _stored_comments(database: Database) -> dict[str, dict[str, str]]:
    comments: dict[str, dict[str, str]] = {}
    for relation, column, comment in database.rows(
        "select schema_name || '.' || table_name, column_name, comment from duckdb_columns() where comment is not null"
    ):
        comments.setdefault(relation, {})[column] = comment
    return comments


def _comment(database: Database, kind: str, relation: str, description: str, meanings: Mapping[str, str]) -> None:
    statements = [f"comment on {kind} {relation} is {literal(description)}"]
    statements += [f'comment on column {relation}."{name}" is {literal(text)}' for name, text in meanings.items()]
    database.execute(";".join(statements))
