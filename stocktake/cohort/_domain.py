"""The cohort analysis's registration."""

from stocktake.domain._domain import Domain
from stocktake.landings._domain import LANDINGS
from stocktake.weight._domain import WEIGHT

COHORT = Domain(
    name="cohort",
    keys=("species", "stock", "year"),
    totals=("cohort_total",),
    needs="stocks, with the landings or catch_at_length",
    starts_from=("raw.stocks",),
    # Lengths are centred before they are raised, so the landings' views are run again, with months as cells.
    reads=("cohort.years", "cohort.given_catches", *LANDINGS.reads),
    setting_sections=(*LANDINGS.setting_sections, "cohort"),
    compute="stocktake.cohort._step:compute",
    explain="stocktake.trace._cohort:explain",
    report_section="stocktake.report._cohort:section",
    write_demo="stocktake.simulate._monkfish_auctions:write_stock",
    headline_sql="""
        select
            stock, year, measure, estimate, unit, ci_low, ci_high, ci_level, cv, flags,
            [species, stock, year::varchar] as group_key
        from results.cohort_total
        order by stock, species, measure, year
    """,
    after=(LANDINGS, WEIGHT),
    years_read=lambda settings: settings.cohort.mean_of_years,
)
