"""The domain of the discards, and of the whole catch."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain, Export
from stocktake.contract.reader import Reader
from stocktake.domains.discards.explain import explain
from stocktake.domains.discards.intercatch import intercatch_text
from stocktake.domains.discards.method.observed import OBSERVED_VIEWS
from stocktake.domains.discards.method.step import compute
from stocktake.domains.discards.settings import DiscardsSettings
from stocktake.domains.discards.simulate.monkfish_observers import write_demo
from stocktake.domains.landings import LANDINGS
from stocktake.domains.landings.method.reading import RAISING_VIEWS


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.discards.report import section  # Only a report needs its imports.

    return section(reader)


DISCARDS = Domain(
    name="discards",
    keys=("species", "stock", "year"),
    totals=("discards_total",),
    needs="observed_trips and observed_catches, with the landings or fleet_effort",
    starts_from=("raw.observed_catches",),
    # The catch needs the errors that the two keys share, so the views of the landings are run again.
    reads=(*OBSERVED_VIEWS, "discards.aged_fish", "discards.weight_relations", "discards.simulated", *RAISING_VIEWS),
    borrows={"discards.known_relations": "the length-weight relation of its mean weights"},
    settings=DiscardsSettings,
    shared_settings=("landings",),
    usual={"measure": ["biomass", "abundance", "weight"], "raise_by": ["landings", "trips", "days_at_sea"]},
    exports={"intercatch": Export("intercatch.csv", intercatch_text)},
    compute=compute,
    explain=explain,
    report_section=_report_section,
    write_demo=write_demo,
    headline_sql="""
        select
            stock, year, 'discarded' as measure, estimate, unit, ci_low, ci_high, ci_level, cv, true_total, flags,
            [species, stock, year::varchar] as group_key
        from results.discards_total
        left join (select * rename (true_discards_t as true_total) from discards.simulated) using (species, stock, year)
        where measure = 'biomass'
        order by stock, species, year
    """,
    after=(LANDINGS,),
)
