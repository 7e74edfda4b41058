"""What `stocktake.compute` returns."""

from html import escape
from typing import Any

import polars as pl

from stocktake.contract.display import finding_lines, group_text, table_lines
from stocktake.contract.outcomes import EstimateOutcome, GroupName
from stocktake.contract.summaries import tally
from stocktake.contract.wording import listed
from stocktake.engine.headlines import headlines
from stocktake.engine.store.database import Database
from stocktake.engine.store.query import run_query
from stocktake.engine.store.views import views

_MOST_FINDINGS = 10


class Results:
    """The estimates from some data frames. Each view of `results` is an attribute, as a Polars frame.

    Attributes:
        findings: The rows of `qc.findings`, with the errors first.
        held_back: The groups that have no results because of an error.
        notes: How the frames were read, such as which columns were ignored.
    """

    def __init__(self, database: Database, outcome: EstimateOutcome, notes: list[str]) -> None:
        self._database, self._outcome = database, outcome
        self.findings: pl.DataFrame = outcome.check.findings
        self.held_back: list[GroupName] = outcome.held_back
        self.notes = notes

    def sql(self, query: str, *parameters: object) -> pl.DataFrame:
        """Run one read-only query on any table or view. Each `?` in it takes one of the parameters."""
        return run_query(self._database, query, parameters)

    def __getattr__(self, name: str) -> Any:
        if f"results.{name}" not in views():
            raise AttributeError(f"There is no view called results.{name}. `dir` on these results lists them.")
        return self.sql(f"from results.{name} order by all")

    def __dir__(self) -> list[str]:
        return [
            *super().__dir__(),
            *(name.partition(".")[2] for name, view in views().items() if view.schema == "results"),
        ]

    def __repr__(self) -> str:
        shown = [line for table, below in headlines(self.sql, []) for line in (*table_lines(table), *below, "")]
        return "\n".join([*shown, *self._check_lines()])

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        parts = []
        for table, below in headlines(self.sql, []):
            body = "".join(row(cells, "td") for cells in table.rows)
            parts += [f"<table><thead>{row(table.columns, 'th')}</thead><tbody>{body}</tbody></table>"]
            parts += [f"<pre>{escape(chr(10).join(below))}</pre>"] * bool(below)
        return "".join([*parts, *(f"<p>{escape(line)}</p>" for line in self._check_lines())])

    def _check_lines(self) -> list[str]:
        held_back = f"Held back by errors: {listed([group_text(group) for group in self.held_back])}."
        found = finding_lines(self.findings.head(_MOST_FINDINGS))
        return [f"Checks: {tally(self._outcome.check)}.", *[held_back] * bool(self.held_back), *found]
