"""The domain of the numbers landed."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.landings.explain import explain
from stocktake.domains.landings.method.reading import RAISING_VIEWS
from stocktake.domains.landings.method.step import compute
from stocktake.domains.landings.plan.auction import AUCTION
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.domains.landings.simulate.monkfish_auctions import write_demo


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.landings.report import section  # Only a report needs its imports.

    return section(reader)


LANDINGS = Domain(
    name="landings",
    keys=("species", "stock", "year"),
    totals=("landings_total",),
    needs="auctions, sales, boxes and box_fish",
    starts_from=("raw.sales", "raw.landing_totals", "raw.boxes"),
    reads=(*RAISING_VIEWS, "landings.fleets", "landings.design_totals", "landings.weight_relations"),
    borrows={"landings.known_relations": "the length-weight relation of its mean weights"},
    usual={"measure": ["weight"]},
    settings=LandingsSettings,
    planners={"auction": AUCTION},
    compute=compute,
    explain=explain,
    report_section=_report_section,
    write_demo=write_demo,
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
