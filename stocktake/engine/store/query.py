"""A user's own query."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import duckdb

from stocktake.contract.errors import UsageError
from stocktake.contract.query import identifier
from stocktake.engine.store.database import Database

if TYPE_CHECKING:
    import polars as pl

_NUMERIC, _PLAIN = (
    re.compile(r"U?(TINYINT|SMALLINT|INTEGER|BIGINT)|DOUBLE"),
    ("VARCHAR", "VARCHAR[]", "BOOLEAN", "DATE"),
)
_NOT_IN_POLARS = re.compile(r"\b(INTERVAL|UNION|BIT|BIGNUM|VARIANT|GEOMETRY|TIME WITH)\b")
# Table functions that write files, change the session, or run text as SQL. A test holds this against DuckDB's list.
ACTING_FUNCTIONS = re.compile(
    r"(en|dis)able_(logging|profiling)|(force_)?checkpoint|truncate_duckdb_logs|query|json_execute_serialized_sql"
    r"|\w+_grammar_extension|(create|destroy|register|deregister)_external_resource\w*"
)


def run_query(database: Database, query: str, parameters: tuple[object, ...]) -> pl.DataFrame:
    with _as_usage_error():
        return _frame(_relation(database, query, parameters))


def shown_query(database: Database, query: str) -> tuple[list[str], list[str], list[tuple[Any, ...]]]:
    """Return a query's columns, the numeric ones and the rows. This does without Polars, which is slow to import."""
    with _as_usage_error():
        result = _relation(database, query, ())
        kinds = [str(kind) for kind in result.types]
        if len(set(result.columns)) == len(kinds) and all(_NUMERIC.fullmatch(kind) or kind in _PLAIN for kind in kinds):
            numeric = [name for name, kind in zip(result.columns, kinds, strict=True) if kind not in _PLAIN]
            return result.columns, numeric, result.fetchall()
        frame = _frame(result)
    return frame.columns, [name for name, dtype in frame.schema.items() if dtype.is_numeric()], frame.rows()


def _relation(database: Database, query: str, parameters: tuple[object, ...]) -> Any:
    if not _only_reads(database, query):
        raise UsageError("sql takes one query that only reads, such as SELECT. To change records, load a file.")
    return database.connection.sql(query, params=parameters)


def _frame(result: Any) -> pl.DataFrame:
    columns = [
        f"#{position}::varchar" if _NOT_IN_POLARS.search(str(kind)) else f"#{position}"
        for position, kind in enumerate(result.types, start=1)
    ]
    names = map(identifier, result.columns)
    frame: pl.DataFrame = result.select(", ".join(map(" as ".join, zip(columns, names, strict=True)))).pl()
    return frame


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise UsageError(f'{error}\n`stocktake sql "show all tables"` lists the tables and views.') from None


def _only_reads(database: Database, query: str) -> bool:
    """Say whether a statement writes nothing. A read-only connection would still let it write over a file."""
    kinds = [statement.type.name for statement in database.connection.extract_statements(query)]
    if kinds not in (["SELECT"], ["MULTI"]):
        return False
    tokens = _tokens(query)
    # MULTI is any statement with a PIVOT in it, COPY and CREATE too. Only a query can stand in brackets.
    if kinds == ["MULTI"]:
        try:
            database.connection.extract_statements(f"from ({''.join(text for text in tokens if text.strip() != ';')})")
        except duckdb.ParserException:
            return False
    words = [text.strip().lower() for text in tokens]
    for before, word, after in zip(["", *words], words, words[1:], strict=False):
        is_copy_in_with = (before, word) == ("(", "copy") and after not in (")", ",", ".")
        if is_copy_in_with or (after == "(" and ACTING_FUNCTIONS.fullmatch(word.strip('"'))):
            return False
    return True


def _tokens(query: str) -> list[str]:
    """Return the text of each token as DuckDB reads it, with the space after it. A comment counts as space."""
    text = query.encode()
    tokens: list[str] = []
    for (start, kind), (end, _) in pairwise([*duckdb.tokenize(query), (len(text), None)]):
        if kind != duckdb.token_type.comment:
            tokens.append(text[start:end].decode())
        elif tokens:
            tokens[-1] += " "
    return tokens


@contextmanager
def as_after_run(database: Database, run_id: int | None) -> Iterator[None]:
    """Let `results` show what stood after a run; with None, the latest."""
    database.execute(f"set variable stocktake_run = {'null' if run_id is None else int(run_id)}")
    try:
        yield
    finally:
        database.execute("reset variable stocktake_run")


def require_run(database: Database, run_id: int) -> None:
    if not 1 <= run_id <= (last := database.value("select coalesce(max(run_id), 0) from meta.runs")):
        raise UsageError(f"There is no run {run_id}: the last is {last}. `stocktake runs` lists them.")
