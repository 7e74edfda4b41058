"""The main results of each domain, as the terminal and a notebook show them after a run."""

import textwrap
from collections.abc import Iterator, Sequence

import polars as pl

from stocktake.contract.display import TextTable, results_table
from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import GroupName
from stocktake.contract.query import Query
from stocktake.contract.registry import domains

_MOST_RESULTS = 40


def headlines(query: Query, held_back: Sequence[GroupName]) -> Iterator[tuple[TextTable, list[str]]]:
    """Yield a table for each domain that has results, with the lines that go below it."""
    for domain in domains():
        if (everything := query(domain.headline_sql)).is_empty():
            continue
        shown = everything
        if shown.height > _MOST_RESULTS and "year" in shown.columns:
            # The latest year of each series, whose group keys differ in nothing but the year.
            series = pl.col("group_key").list.set_difference(pl.concat_list(pl.col("year").cast(pl.String)))
            shown = shown.filter(pl.col("year") == pl.col("year").max().over(series))
        shown = _with_names(shown.head(_MOST_RESULTS), domain, query)
        count = f"{shown.height} of {everything.height:,} totals shown; the report and `stocktake sql` have them all."
        lines = [count] * (shown.height < everything.height)
        used = sorted({flag for flags in shown["flags"].to_list() for flag in flags})
        for flag, meaning in query("from meta.flags where flag in (select unnest(?::varchar[]))", used).rows():
            lines += textwrap.wrap(f"{flag}: {meaning}", 118, initial_indent="  ", subsequent_indent="    ")
        yield results_table(shown, {group[1:] for group in held_back if group[0] == domain.name}), lines


def _with_names(rows: pl.DataFrame, domain: Domain, query: Query) -> pl.DataFrame:
    """Add a column of names after that of the species or stock, if any of the species has one."""
    key = next((name for name in ("species", "stock") if name in rows.columns), None)
    if not key or "species" not in domain.keys:
        return rows
    known = dict(query("select species, name from results.species_names where name != species").rows())
    names = pl.Series("name", [known.get(own[domain.keys.index("species")], "") for own in rows["group_key"]])
    return rows.clone().insert_column(rows.columns.index(key) + 1, names) if (names != "").any() else rows
