"""The report's section on auction landings."""

from collections.abc import Collection, Sequence

import polars as pl

from stocktake._display import TextTable, results_table
from stocktake._wording import figure, percent
from stocktake.estimate._domain import Query
from stocktake.landings._domain import LANDINGS
from stocktake.report import _charts, _grid_charts
from stocktake.report._section import FIGURE_COLUMNS, Figure, Part, Section, flags_of, rows_of_group, section_of_stocks

_STAGES = ["day", "trip", "vessel", "box", "fish", "key", "headless"]


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    return section_of_stocks("Auction landings", query(LANDINGS.headline_sql), stale_keys, query, _add_last_year)


def _add_last_year(part: Part, query: Query, group_key: Sequence[str]) -> None:
    rows_of, year = rows_of_group(query, group_key), group_key[-1]
    for what, view, keys in [
        ("Numbers landed by length", "landings_by_length", "length_mm"),
        ("Numbers landed by age", "landings_by_age", "age"),
        ("Mean length at age", "landings_mean_length", "age"),
        ("Numbers landed by port and quarter", "landings_by_quarter", "port, quarter"),
        ("Numbers landed by category", "landings_by_category", "category"),
        ("Numbers landed by métier", "landings_by_metier", "metier"),
    ]:
        rows = rows_of(view, f"{keys}, {FIGURE_COLUMNS}")
        if rows.is_empty():
            continue
        part.tables[f"{what}, {year}"] = results_table(rows)
        part.flags.update(flags_of(rows))
        if view in ("landings_by_length", "landings_by_age"):
            svg = _charts.lengths(rows) if keys == "length_mm" else _charts.bars(rows, keys)
            part.figures.append(Figure(f"{what}, {year}.", svg))

    for key, title, view in [("length_mm", "length (mm)", "length"), ("age", "age", "age")]:
        pairs = rows_of(f"landings_{view}_covariance", f"{key}_1 as first, {key}_2 as second, covariance")
        if pairs["covariance"].abs().sum():
            caption = f"Correlation between the errors of the numbers at {view}, {year}."
            part.figures.append(Figure(caption, _grid_charts.correlations(pairs, title)))

    components = "stage, greatest(variance_component, 0) as variance"
    stages = pl.concat(
        [
            rows_of("landings_variance", f"'all' as class, {components}"),
            rows_of("landings_variance_by_age", f"age as class, {components}").cast({"class": pl.String}),
        ]
    )
    if stages["variance"].sum():
        caption = f"Share of the variance due to each stage of sampling, {year}."
        part.figures.append(Figure(caption, _grid_charts.shares(stages, "stage", _STAGES, "age")))
    _add_coverage(
        part, rows_of("landings_coverage", "port, quarter, category, metier, area, landed_kg, sampled_days"), year
    )


def _add_coverage(part: Part, strata: pl.DataFrame, year: str) -> None:
    quarters = strata.group_by("port", "quarter", maintain_order=True).agg(
        share=pl.col("landed_kg").filter(pl.col("sampled_days") > 0).sum() / pl.col("landed_kg").sum(),
        landed_kg=pl.col("landed_kg").sum(),
    )
    if quarters["landed_kg"].sum():
        labels = [f"{figure(kg / 1000, 3)} t, {percent(share)}" if kg else "" for _, _, share, kg in quarters.rows()]
        caption = f"Weight landed, and the share of it in strata that were sampled, {year}."
        part.figures.append(Figure(caption, _grid_charts.coverage(quarters.with_columns(label=pl.Series(labels)))))
    rows = [[str(cell or "") for cell in keys] + [figure(kg), str(days)] for *keys, kg, days in strata.rows()]
    part.tables[f"Coverage of the landings, {year}"] = TextTable(strata.columns, rows, strata.columns[-2:])
