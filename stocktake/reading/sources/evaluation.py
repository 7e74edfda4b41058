"""Computing a source's expressions, and finding the row and the value that make one fail."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import duckdb
import polars as pl

from stocktake.contract.query import identifier
from stocktake.contract.sources import Source
from stocktake.contract.wording import listed, quoted
from stocktake.reading.cells.sheet import Problem, problems_in
from stocktake.reading.sources.expressions import Expression, locked_database
from stocktake.reading.sources.rows import Rows, SourceError

_FAILURES = (duckdb.Error, pl.exceptions.PolarsError)


def evaluated(
    source: Source, expressions: Mapping[str, Expression], rows: Rows, is_kept: pl.Series, kind: str | None = None
) -> pl.DataFrame:
    """Return the value of each expression in each row that is kept, as the SQL type `kind` if one is given."""
    if not expressions:
        return pl.DataFrame()
    apart = {name: each for name, each in expressions.items() if each.joined}
    if apart and len(expressions) > 1:
        sets = [{name: each} for name, each in apart.items()] + [
            {k: v for k, v in expressions.items() if k not in apart}
        ]
        return pl.DataFrame([series for own in sets for series in evaluated(source, own, rows, is_kept, kind)])
    typed = {
        name.lower(): (rows.as_written if name in each.joined else rows.typed)(rows.position(name))
        for each in expressions.values()
        for name in each.columns
    }
    # A column with no known value has no type, and so suits any expression.
    columns = [
        f"null as {identifier(name)}" if own.dtype == pl.Null else identifier(name) for name, own in typed.items()
    ]
    sql_of = {name: each.sql + (f"::{kind}" if kind else "") for name, each in expressions.items()}
    with locked_database() as database:
        database.register("cells", pl.DataFrame({" row": is_kept, **typed}).filter(is_kept).to_arrow())

        def run(*selected: str) -> pl.DataFrame:
            named = ", ".join(f"{sql} as value_{at}" for at, sql in enumerate(selected))
            frame: pl.DataFrame = database.sql(
                f"select {named} from (select {', '.join(['1', *columns])} from cells)"
            ).pl()
            return frame

        blame = _Blame(source, rows, is_kept, run)
        try:
            found = run(*sql_of.values())
        except _FAILURES:
            problems = [problem for name, sql in sql_of.items() for problem in blame.of(expressions[name], sql)]
            raise SourceError(*problems or [Problem(f"cannot be read by {source}. Simplify it.")]) from None
    found.columns = list(expressions)
    for series in found:
        if series.dtype.is_float() and (is_wild := ~series.is_finite()).any():
            raise SourceError(*blame.at_rows(expressions[series.name], is_wild, "gives no finite number"))
        if series.dtype.is_nested() or series.dtype in (pl.Binary, pl.Duration):
            message = f"gives a {series.dtype.base_type()} in {source}. Make it give text, a number or a date."
            raise SourceError(Problem(message, None, expressions[series.name].text))
    return found.with_columns(series.cast(pl.Float64) for series in found if series.dtype.is_decimal())


@dataclass(frozen=True)
class _Blame:
    source: Source
    rows: Rows
    is_kept: pl.Series
    run: Callable[[str], pl.DataFrame]

    def of(self, expression: Expression, sql: str) -> list[Problem]:
        """Return the problems of one expression, which may have none."""
        try:
            self.run(sql)
            return []
        except _FAILURES as error:
            reason = str(error).splitlines()[0].partition(": ")[2].partition(" when casting from source column")[0]
        positions = list(dict.fromkeys(map(self.rows.position, expression.columns)))
        what = f"{quoted(expression.text)} in {self.source}"
        try:
            is_failing = self.run(f"try({sql} is null) is null").to_series()
        except _FAILURES:
            return [self._of_types(what, positions, reason)]
        first, *others = self.at_rows(expression, is_failing, "fails") or [Problem(f"{what} fails.")]
        return [replace(first, message=f"{first.message} DuckDB says: {reason}"), *others]

    def at_rows(self, expression: Expression, is_failing: pl.Series, how: str) -> list[Problem]:
        """Return a problem for each row on which an expression fails, with the cells that it reads there."""
        positions = list(dict.fromkeys(map(self.rows.position, expression.columns)))
        labels = [self.rows.header[position] for position in positions]

        def describe(*texts: str | None) -> str:
            cells = [
                f"{label} is {quoted(text) if text else 'empty'}" for label, text in zip(labels, texts, strict=True)
            ]
            where = f" where {listed(cells)}" if cells else ""
            return f"{quoted(expression.text)} in {self.source} {how}{where}. Correct the row or the expression."

        failing = self.rows.cells.filter(self.is_kept).filter(is_failing).select("row_number", *map(str, positions))
        return problems_in(failing, describe, labels[0] if len(labels) == 1 else None)

    def _of_types(self, what: str, positions: list[int], reason: str) -> Problem:
        """Find the cell that made a column one of text, where an expression needs numbers."""
        for position in sorted(positions, key=lambda position: not self.rows.is_mostly_numbers(position)):
            is_text = pl.col(str(position)).is_in(self.rows.not_numbers(position)["text"].implode())
            for row_number, text in self.rows.cells.filter(is_text).select("row_number", str(position)).head(1).rows():
                label = self.rows.header[position]
                message = (
                    f"{quoted(text)} makes this a column of text, so {what} cannot be computed. Correct the cell, "
                    f"list it under `missing`, or convert the column, as in {label}::double or {label}::date. "
                    f"DuckDB says: {reason}"
                )
                return Problem(message, row_number, label)
        return Problem(f"{what} cannot be computed. Correct the expression. DuckDB says: {reason}")
