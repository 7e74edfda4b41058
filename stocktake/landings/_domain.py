"""The landings' registration."""

from stocktake.domain._domain import Domain

LANDINGS = Domain(
    name="landings",
    keys=("species", "stock", "year"),
    totals=("landings_total",),
    needs="auctions, sales, boxes and box_fish",
    starts_from=("raw.sales", "raw.landing_totals", "raw.boxes"),
    reads=(
        "landings.zones",
        "landings.cells",
        "landings.cross_products",
        "landings.reconstructions",
        "landings.aged_fish",
        "landings.fleets",
        "landings.design_totals",
    ),
    setting_sections=("intervals", "landings"),
    compute="stocktake.landings._step:compute",
    explain="stocktake.trace._landings:explain",
    report_section="stocktake.report._landings:section",
    write_demo="stocktake.simulate._monkfish_auctions:write_demo",
    headline_sql="""
        select
            stock, year, 'landed' as measure, estimate, unit, ci_low, ci_high, ci_level, cv, true_total, flags,
            [species, stock, year::varchar] as group_key
        from results.landings_total
        left join (select * replace (coalesce(stock, species) as stock) from raw.landings_truths)
            using (species, stock, year)
        order by stock, species, year
    """,
)
