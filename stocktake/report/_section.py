"""What a domain gives the report."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import polars as pl
from markupsafe import Markup

from stocktake._display import TextTable, results_table
from stocktake.estimate._domain import Query

# Drawing takes longer than estimating, so the smaller stocks of a large project have their tables only.
MOST_CHARTED = 24
FIGURE_COLUMNS = "estimate, unit, ci_low, ci_high, ci_level, cv, flags"


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: Markup


@dataclass(frozen=True)
class Part:
    """One stock: for a survey, one of its species."""

    title: str
    figures: list[Figure]
    tables: dict[str, TextTable]  # By caption.
    flags: set[str]


@dataclass(frozen=True)
class Section:
    title: str
    introduction: str
    headline: TextTable
    headline_flags: set[str]
    parts: list[Part]

    @property
    def is_simulated(self) -> bool:
        return any("simulated" in part.flags for part in self.parts)


def flags_of(results: pl.DataFrame) -> set[str]:
    return {flag for flags in results["flags"].to_list() for flag in flags}


def rows_of_group(query: Query, group_key: Sequence[str]) -> Callable[[str, str], pl.DataFrame]:
    """Gives these columns of a result view, for one species, stock and year."""
    sql = "select {} from results.{} where [species, stock, year::varchar] = ? order by all"
    return lambda view, columns: query(sql.format(columns, view), list(group_key))


def section_of_stocks(
    title: str,
    totals: pl.DataFrame,
    stale_keys: Collection[Sequence[str]],
    query: Query,
    add_last_year: Callable[[Part, Query, Sequence[str]], None],
) -> Section | None:
    """A part for each stock, the largest first, from totals whose group keys are species, stock and year."""
    if totals.is_empty():
        return None
    stock = pl.col("group_key").list.head(2)
    by_size = totals.with_columns(own=stock).sort(
        pl.col("estimate").max().over("own"), descending=True, nulls_last=True, maintain_order=True
    )
    parts = []
    for rank, own in enumerate(by_size.partition_by("own", include_key=False)):
        last_key = own.sort("year")["group_key"].to_list()[-1]
        name = last_key[1] if last_key[0] == last_key[1] else f"{last_key[1]} ({last_key[0]})"
        parts.append(
            Part(name, [], {"Totals of every year": results_table(own.drop("stock"), stale_keys)}, flags_of(own))
        )
        if rank < MOST_CHARTED:
            add_last_year(parts[-1], query, last_key)
    latest = totals.filter(pl.col("year") == pl.col("year").max().over(stock))
    introduction = "Totals of the latest year of each stock." + charted_note(len(parts))
    return Section(title, introduction, results_table(latest, stale_keys), flags_of(latest), parts)


def charted_note(stock_count: int) -> str:
    return (
        f" Of the {stock_count} stocks, the {MOST_CHARTED} largest have charts." if stock_count > MOST_CHARTED else ""
    )
