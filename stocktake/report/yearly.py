"""What the sections of yearly totals share: for each stock its latest year and its trends."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from stocktake.contract.blocks import Chapter, Part, Section, Table, Trend, anchor_of
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, Rows
from stocktake.report import charts

_Row = Mapping[str, Any]
_Add = Callable[[Part, Reader, int], None]  # Given the stock's reader and its latest year with a catch.
_PERCENTS = (5, 25, 50, 75, 95)


@dataclass(frozen=True)
class YearlySection:
    title: str
    anchor: str
    introduction: str
    relation: str  # Of the totals.
    stock_columns: Sequence[str]
    title_of: Callable[[_Row], str]
    # By what it shows, the keys of each trend. The index shows the first that has estimates.
    trends: Mapping[str, Mapping[str, str]]
    add_detail: _Add
    add_map: _Add | None = None
    alternatives: Sequence[str] = ()  # Columns that tell apart a year's totals, such as measure.
    other_columns: Sequence[str] = ()
    # Columns that no table shows: the species, the group that publishes the stock, or the share that is missing.
    unshown_columns: Sequence[str] = ()
    chapter: Chapter = "surveys"
    # The stock and the species whose page a part goes on. By default they are the columns of those names.
    page_of: Callable[[_Row], tuple[str | None, str | None]] | None = None
    are_years_independent: bool = True

    def read(self, reader: Reader) -> Section | None:
        columns = ", ".join([*self.stock_columns, *self.unshown_columns, self._columns])
        every = reader.select(columns, self.relation, order=", ".join([*self.stock_columns, "year"])).frame
        parts = [self._part(reader, rows) for rows in every.partition_by(self.stock_columns)]
        return Section(self.title, self.anchor, self.introduction, parts, self.chapter) if parts else None

    @property
    def _columns(self) -> str:
        return ", ".join(["year", *self.alternatives, *self.other_columns, FIGURE_COLUMNS])

    def _part(self, reader: Reader, totals: pl.DataFrame) -> Part:
        latest = totals.row(-1, named=True)
        keys = {name: latest[name] for name in self.stock_columns}
        group_keys = {name: latest[name] for name in reader.group_columns if name in latest and name != "year"}
        stock = replace(reader.within(**keys), stale_keys=reader.within(**group_keys).stale_keys)
        trends = {name: totals.filter(**chosen) if chosen else totals for name, chosen in self.trends.items()}
        known = [name for name, years in trends.items() if years["estimate"].count()]
        what = known[0] if known else next((name for name, years in trends.items() if years.height), None)
        name, species = self.page_of(latest) if self.page_of else (latest.get("stock"), latest.get("species"))
        source = latest.get("survey", self.title.lower())
        return Part(
            reader.with_name(self.title_of(latest), latest.get("species")),
            anchor_of(self.anchor, *keys.values()),
            partial(self._fill, stock=stock, totals=totals, known=known),
            name if name or species else self.title_of(latest),
            species,
            group_keys,
            Trend(what, source, trends[what], self.are_years_independent) if what else None,
        )

    def _fill(self, part: Part, stock: Reader, totals: pl.DataFrame, known: Sequence[str]) -> None:
        year = totals["year"][-1]
        part.lead_caption, part.lead = f"Totals, {year}", Table.of(self._totals(stock.within(year=year)))
        if stock.stale_keys:
            years = sorted(key[list(stock.group_columns).index("year")] for key in stock.stale_keys)
            part.notes.append(f"Stale results: {', '.join(years)}.")
        if totals["year"][0] != year:
            part.add_table("Totals of every year", self._totals(stock), is_printed=True)
            for name in known:
                missing = [charts.MISSING] * (charts.MISSING in self.unshown_columns)
                rows = self._totals(stock.within(**self.trends[name]), *missing)
                part.add_figure(f"{name} by year", charts.trend(rows.frame), rows, by="year")
        caught_in = max(totals.filter(pl.col("estimate") != 0)["year"], default=year)
        for add in filter(None, (self.add_map, self.add_detail)):
            add(part, stock, caught_in if (totals.filter(year=year)["estimate"] == 0).all(ignore_nulls=False) else year)

    def _totals(self, reader: Reader, *more: str) -> Rows:
        order = ", ".join([*self.alternatives, "year"])
        return reader.select(", ".join([self._columns, *more]), self.relation, order=order)


def stock_title(row: _Row) -> str:
    return str(row["stock"]) if row["stock"] == row["species"] else f"{row['stock']} ({row['species']})"


def add_composition(part: Part, stock: Reader, what: str, by_age: str, by_length: str) -> None:
    """Add charts of the ages and lengths over the years, from the two views of numbers."""
    ages = stock.select("year, age, estimate, unit, flags", by_age, where="age is not null")
    if ages.frame.filter(pl.col("estimate") > 0)["year"].n_unique() > 1:
        part.add_figure(f"{what} by age and year", charts.ages_by_year(ages.frame), ages, by="year")
    quantiles = ",\n            ".join(f"min(length_mm) filter (share >= {p / 100}) as p{p:02}_mm" for p in _PERCENTS)
    lengths = stock.run(
        f"""
        with cumulated as (
            select year, length_mm, flags,
                sum(estimate) over (partition by year order by length_mm)
                / sum(estimate) over (partition by year) as share
            from {by_length}
            where {stock.condition} and length_mm is not null and estimate > 0
        )
        select year,
            {quantiles},
            list_sort(list_distinct(flatten(list(flags)))) as flags
        from cumulated
        group by year
        order by year
        """
    )
    if lengths.frame.height > 1:
        part.add_figure("Lengths by year", charts.lengths_by_year(lengths.frame), lengths, by="year")
