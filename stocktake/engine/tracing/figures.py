"""The views of results that hold estimates, and finding one estimate among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.errors import UsageError
from stocktake.contract.registry import domains
from stocktake.contract.wording import closest, listed, quoted
from stocktake.engine.store.database import Database
from stocktake.engine.store.views import views as all_views


@dataclass(frozen=True)
class EstimateView:
    name: str
    domain: Domain
    keys: list[str]

    def rows(self, database: Database) -> pl.DataFrame:
        return database.frame(f"from results.{self.name} order by {', '.join(self.keys)}")

    def label(self, row: Mapping[str, Any]) -> str:
        """Name an estimate by its keys. A value that says nothing alone, such as an age, comes with its name."""
        plain = {*self.domain.keys, *self.domain.plain_keys}
        words = [text_of(row[key]) if key in plain else f"{key}={text_of(row[key])}" for key in self.keys]
        return " ".join(dict.fromkeys(words))

    def group_key(self, row: Mapping[str, Any]) -> tuple[str, ...]:
        return tuple(str(row[key]) for key in self.domain.keys)


def text_of(value: object) -> str:
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def estimate_views(database: Database) -> dict[str, EstimateView]:
    """Return the views of estimates by name. The keys of a view are the columns before its estimate."""
    found = database.rows(
        "select table_name, list(column_name order by column_index) as names from duckdb_columns() "
        "where schema_name = 'results' "
        "group by all having list_contains(names, 'estimate') order by all"
    )
    return {
        name: EstimateView(name, domain, [key for key in columns[: columns.index("estimate")] if key != "is_chosen"])
        for name, columns in found
        for domain in domains()
        if (view := all_views().get(f"results.{name}")) and view.folder == domain.name
        if name not in domain.comparisons
    }


def view_named(views: Mapping[str, EstimateView], name: str) -> EstimateView:
    """Return the view of this name. The name of a domain stands for its totals."""
    totals = {domain.name: domain.totals[0] for domain in domains()}
    if view := views.get(totals.get(name, name.removeprefix("results."))):
        return view
    guess = closest(name, [*totals, *views])
    remedy = f"Did you mean {guess}?" if guess else f"Name one of: {', '.join([*totals, *views])}."
    raise UsageError(f"{quoted(name)} is neither a domain nor a view of estimates. {remedy}")


def find(database: Database, words: Sequence[str], keys: Mapping[str, object]) -> tuple[EstimateView, dict[str, Any]]:
    """Find one estimate. The words are a domain or a view, and then values of any of its keys."""
    views = estimate_views(database)
    names = {*views, *(domain.name for domain in domains())}
    if words and words[0].removeprefix("results.") in names:
        named = next((domain.totals for domain in domains() if domain.name == words[0]), words[:1])
        candidates, words = [view_named(views, name) for name in named], words[1:]
    else:  # Gears and weights only serve the stocks' estimates.
        candidates = [views[name] for domain in domains() if not domain.is_supporting for name in domain.totals]
    published = [(view, rows) for view in candidates if not (rows := view.rows(database)).is_empty()]
    if not published:
        raise UsageError("There is no such estimate yet. Run `stocktake estimate`, and see `stocktake status`.")
    matches = [
        (view, found) for view, rows in published if not (found := _matching(view, rows, words, keys)).is_empty()
    ]
    if len(kinds := list(dict.fromkeys(view.domain.name for view, _ in matches))) > 1:
        raise UsageError(f"Say which kind of estimate to explain: {', '.join(kinds)}.")
    if not matches:
        known = [f"{view.name} has {_choices(view.keys, rows)}" for view, rows in published]
        asked = " ".join([*words, *(f"{name}={value}" for name, value in keys.items())])
        raise UsageError(f"No estimate matches {quoted(asked)}. " + ". ".join(known) + ".")
    view, rows = matches[0]
    return view, _usual(view, rows)


def _matching(view: EstimateView, rows: pl.DataFrame, words: Sequence[str], keys: Mapping[str, object]) -> pl.DataFrame:
    texts = pl.DataFrame({key: [text_of(value) for value in rows[key]] for key in view.keys})
    conditions = [pl.any_horizontal(pl.all() == word) for word in words]
    conditions += [
        pl.col(name) == text_of(value) if name in view.keys else pl.lit(False) for name, value in keys.items()
    ]
    return rows.filter(texts.with_columns(is_kept=pl.all_horizontal(True, *conditions))["is_kept"])


def _usual(view: EstimateView, rows: pl.DataFrame) -> dict[str, Any]:
    if open_keys := [
        key for key in view.keys if key != "year" and key not in view.domain.usual and rows[key].n_unique() > 1
    ]:
        raise UsageError(f"Several estimates match. Add {open_keys[0]}=VALUE, from {_choices(open_keys[:1], rows)}.")
    if "year" in view.keys:
        rows = rows.filter(pl.col("year") == pl.col("year").max())
    rows = rows.drop_nulls("estimate") if rows["estimate"].count() else rows
    for key in (key for key in view.keys if key in view.domain.usual):
        rows = rows.filter(
            pl.col(key) == next((value for value in view.domain.usual[key] if value in rows[key]), rows[key][0])
        )
    return rows.row(0, named=True)


def _choices(keys: Sequence[str], rows: pl.DataFrame) -> str:
    return "; ".join(f"{key}: {listed([text_of(value) for value in rows[key].unique().sort()], 12)}" for key in keys)
