"""What the sections of yearly totals share: the headline, and for each stock its latest year and its trends."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from stocktake.contract.blocks import MOST_DETAILED, Part, Section, Table, anchor_of, detail_note, flags_of
from stocktake.contract.reader import FIGURE_COLUMNS, STALE, Reader, Rows, condition_of
from stocktake.contract.text_tables import text_table
from stocktake.contract.wording import listed
from stocktake.report import charts, small_trend

_Row = Mapping[str, Any]
_Add = Callable[[Part, Reader, int], None]  # Given the stock's reader and its latest year.
# A map is as heavy, or as slow, as ten other charts.
_MOST_MAPPED = 8
_PERCENTS = (5, 25, 50, 75, 95)


@dataclass(frozen=True)
class YearlySection:
    title: str
    anchor: str
    introduction: str
    relation: str  # Of the totals.
    stock_columns: Sequence[str]
    title_of: Callable[[_Row], str]
    # By what it shows, the keys of each trend. Stocks are ranked by the first, and then by the second.
    trends: Mapping[str, Mapping[str, str]]
    add_detail: _Add
    add_map: _Add | None = None
    alternatives: Sequence[str] = ()  # Columns that tell apart a year's totals, such as measure.
    other_columns: Sequence[str] = ()
    where: str = ""
    # Columns that are not shown, and that say which species a stock is or which group publishes it.
    unshown_columns: Sequence[str] = ()

    def read(self, reader: Reader) -> Section | None:
        latest = reader.run(self._latest_sql())
        if latest.frame.is_empty():
            return None
        stocks = latest.frame.unique(self.stock_columns, keep="first", maintain_order=True).to_dicts()
        parts = [self._part(reader, row, rank) for rank, row in enumerate(stocks)]
        introduction = self.introduction + detail_note(len(parts), MOST_DETAILED)
        if self.add_map and len(parts) > _MOST_MAPPED:
            introduction += f" Maps are drawn for the {_MOST_MAPPED} largest."
        caption = "The latest year of each stock"
        return Section(self.title, self.anchor, introduction, parts, caption, self._headline(reader, latest))

    @property
    def _columns(self) -> str:
        return ", ".join(["year", *self.alternatives, *self.other_columns, FIGURE_COLUMNS])

    def _latest_sql(self) -> str:
        stock = ", ".join(self.stock_columns)
        filters = [f" filter ({condition_of(keys)})" if keys else "" for keys in self.trends.values()]
        sizes = [f"max(estimate){only} over (partition by {stock}) desc" for only in filters[:2]]
        point = "year := year, estimate := estimate, ci_low := ci_low, ci_high := ci_high, flags := flags"
        lines = [
            f"select {stock},",
            f"    {', '.join([*self.unshown_columns, self._columns])},",
            f"    list_sort(list(struct_pack({point}))",
            f"        over (partition by {', '.join([stock, *self.alternatives])})) as trend",
            f"from {self.relation}",
            self.where and f"where {self.where}",
            f"qualify year = max(year) over (partition by {stock})",
            "order by " + ",\n    ".join([*sizes, ", ".join([stock, *self.alternatives])]),
        ]
        return "\n".join(filter(None, lines))

    def _title(self, reader: Reader, row: _Row) -> str:
        return reader.with_name(self.title_of(row), row.get("species"))

    def _keys(self, row: _Row) -> dict[str, str]:
        return {name: row[name] for name in self.stock_columns}

    def _reader_of(self, reader: Reader, row: _Row) -> Reader:
        stock = reader.within(**self._keys(row))
        return replace(stock, stale_keys=stock.within(**{name: row[name] for name in self.unshown_columns}).stale_keys)

    def _headline(self, reader: Reader, latest: Rows) -> Table:
        rows = latest.frame.to_dicts()
        figures = latest.frame.drop(*self.stock_columns, *self.unshown_columns, "trend", strict=False)
        titled = figures.select(pl.Series("stock", [self._title(reader, row) for row in rows]), pl.all())
        return Table(
            latest,
            text_table(titled, scale_by=pl.struct("stock", "unit")),
            flags_of([latest]),
            links=[anchor_of(self.anchor, *self._keys(row).values()) for row in rows],
            trends=[small_trend.in_a_row(_years_of(row, self._reader_of(reader, row))) for row in rows],
        )

    def _part(self, reader: Reader, row: _Row, rank: int) -> Part:
        is_detailed = rank < MOST_DETAILED
        stock, year = self._reader_of(reader, row), row["year"]
        part = Part(self._title(reader, row), anchor_of(self.anchor, *stock.keys.values()), f"Totals, {year}")
        part.lead = Table.of(self._totals(stock.within(year=year)))
        if stock.stale_keys:
            years = sorted(key[list(stock.group_columns).index("year")] for key in stock.stale_keys)
            part.notes.append(f"Stale results: {listed(years)}.")
        totals = self._totals(stock)
        if totals.frame["year"].n_unique() > 1:
            part.add_table("Totals of every year", totals, is_printed=True)
            self._add_trends(part, stock, totals.frame, is_detailed)
        if is_detailed:
            self.add_detail(part, stock, year)
        if self.add_map and rank < _MOST_MAPPED:
            self.add_map(part, stock, year)
        return part

    def _totals(self, reader: Reader) -> Rows:
        order = ", ".join([*self.alternatives, "year"])
        return reader.select(self._columns, self.relation, where=self.where, order=order)

    def _add_trends(self, part: Part, stock: Reader, totals: pl.DataFrame, is_detailed: bool) -> None:
        known = [name for name, keys in self.trends.items() if totals.filter(True, **keys)["estimate"].count()]
        draw = charts.trend if is_detailed else small_trend.with_scale
        for name in known if is_detailed else known[:1]:
            rows = self._totals(stock.within(**self.trends[name]))
            part.add_figure(f"{name} by year", draw(rows.frame), rows, by="year")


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


def _years_of(row: _Row, stock: Reader) -> pl.DataFrame:
    years = [
        point | {"flags": [STALE] * bool(stock.within(year=point["year"]).stale_keys) + point["flags"]}
        for point in row["trend"]
    ]
    figures = dict.fromkeys(["estimate", "ci_low", "ci_high"], pl.Float64())
    frame = pl.DataFrame(years, schema={"year": pl.Int32(), **figures, "flags": pl.List(pl.String)})
    return frame.with_columns(unit=pl.lit(row["unit"]))
