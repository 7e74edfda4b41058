"""The report's section on auction landings."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader
from stocktake.report import charts, grid_charts
from stocktake.report.yearly import YearlySection, add_composition, stock_title

_STAGES = {
    "day": "the error from sampling only some days of sale",
    "trip": "the error from sampling only some fishing trips",
    "vessel": "the error from sampling only some vessels on a day",
    "box": "the error from opening only some boxes",
    "fish": "the error from measuring only some fish of a box",
    "key": "the error from ageing only some fish of each length",
    "headless": "the error from rebuilding the lengths of fish landed without their heads",
}


def section(reader: Reader) -> Section | None:
    return YearlySection(
        title="Auction landings",
        anchor="landings",
        introduction="Numbers of fish landed, raised from the boxes sampled at auction. A length class goes by its "
        "lower bound.",
        relation="results.landings_total"
        "\nleft join (select * replace (coalesce(stock, species) as stock) from raw.landings_truths)"
        "\n    using (species, stock, year)",
        stock_columns=("species", "stock"),
        title_of=stock_title,
        other_columns=("true_total",),
        trends={"Numbers landed": {}},
        add_detail=_add_detail,
        chapter="catches",
    ).read(reader)


def _add_detail(part: Part, stock: Reader, year: int) -> None:
    add_composition(part, stock, "Numbers landed", "results.landings_by_age", "results.landings_by_length")
    latest = stock.within(year=year)
    for what, view, keys in [
        ("Numbers landed by length", "by_length", "length_mm"),
        ("Numbers landed by age", "by_age", "age"),
        ("Mean length at age", "mean_length", "age"),
        ("Numbers landed by port and quarter", "by_quarter", "port, quarter"),
        ("Numbers landed by port, quarter and age", "by_quarter_age", "port, quarter, age"),
        ("Numbers landed by category", "by_category", "category"),
        ("Numbers landed by métier", "by_metier", "metier"),
    ]:
        rows = latest.select(f"{keys}, {FIGURE_COLUMNS}", f"results.landings_{view}", order=keys)
        part.add_table(f"{what}, {year}", rows)
        if view in ("by_length", "by_age") and rows.frame[keys].count():
            drawing = charts.lengths(rows.frame) if view == "by_length" else charts.bars(rows.frame, keys)
            part.add_figure(f"{what}, {year}", drawing, rows, by=keys)
    weights = latest.within(measure="weight").select(f"age, {FIGURE_COLUMNS}", "results.landings_means_at_age")
    if weights.frame["estimate"].count():
        part.add_table(f"Mean weight at age, {year}", weights)
        columns = "weight_t, sum_of_products_t, ratio, weights_from, flags"
        products = latest.within(fraction="landed").select(columns, "results.sum_of_products")
        part.add_table(f"Numbers times mean weights, against the weight landed, {year}", products)
    _add_correlations(part, latest, year)
    _add_stages(part, latest, year)
    _add_coverage(part, latest, year)


def _add_correlations(part: Part, latest: Reader, year: int) -> None:
    for name, column, axis_title in [("length", "length_mm", "length (mm)"), ("age", "age", "age")]:
        pairs = latest.run(
            f"""
            select {column}_1, {column}_2, covariance / sqrt(
                max(covariance) filter ({column}_1 = {column}_2) over (partition by {column}_1)
                * max(covariance) filter ({column}_1 = {column}_2) over (partition by {column}_2)
            ) as correlation
            from results.landings_{name}_covariance
            where {latest.condition} and ({column}_1 != {column}_2 or covariance > 0)
            qualify correlation is not null
            order by all
            """
        )
        if pairs.frame.height > 1:
            caption = f"Correlation between the errors of the numbers at {name}, {year}"
            part.add_figure(caption, grid_charts.correlations(pairs.frame, axis_title), pairs)


def _add_stages(part: Part, latest: Reader, year: int) -> None:
    stages = latest.run(
        f"""
        select coalesce(age::varchar, 'all') as class, stage,
            variance_component / sum(variance_component) over (partition by age) as share
        from (from results.landings_variance union all by name from results.landings_variance_by_age)
        where {latest.condition} and variance_component > 0
        order by age nulls first, stage
        """
    )
    if stages.frame.height:
        drawing = grid_charts.shares(stages.frame, "stage", _STAGES, "age")
        part.add_figure(f"Share of the variance due to each stage of sampling, {year}", drawing, stages)


def _add_coverage(part: Part, latest: Reader, year: int) -> None:
    quarters = latest.run(
        f"""
        select port, quarter, sum(landed_kg) / 1000 as landed_t,
            coalesce(sum(landed_kg) filter (sampled_days > 0), 0) / sum(landed_kg) as share
        from results.landings_coverage
        where {latest.condition} and landed_kg > 0
        group by all
        order by all
        """
    )
    if quarters.frame.height:
        caption = f"Weight landed, and the share of it in strata that were sampled, {year}"
        part.add_figure(caption, grid_charts.coverage(quarters.frame), quarters)
    columns = "port, quarter, category, metier, area, landed_kg, sampled_days, flags"
    part.add_table(f"Coverage of the landings, {year}", latest.select(columns, "results.landings_coverage"))
