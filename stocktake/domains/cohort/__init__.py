"""The domain of the length-cohort analysis."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.cohort.explain import explain
from stocktake.domains.cohort.method.step import compute
from stocktake.domains.cohort.settings import CohortSettings
from stocktake.domains.discards.method.observed import OBSERVED_VIEWS
from stocktake.domains.landings import LANDINGS
from stocktake.domains.landings.method.reading import RAISING_VIEWS
from stocktake.domains.landings.simulate.monkfish_auctions import write_stock
from stocktake.domains.weight import WEIGHT

_OBSERVERS_TABLES = {"observed_trips", "observed_catches", "observed_lengths", "fleet_effort"}


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.cohort.report import section  # Only a report needs its imports.

    return section(reader)


COHORT = Domain(
    name="cohort",
    keys=("species", "stock", "year"),
    totals=("cohort_total",),
    needs="stocks, with the landings or catch_at_length",
    starts_from=("raw.stocks",),
    # Lengths are centred before they are raised, so the landings' views are run again, with months as cells.
    reads=("cohort.analyses", "cohort.given_catches", *RAISING_VIEWS, *OBSERVED_VIEWS),
    borrows={"cohort.observed_years": "whether observers recorded discards"},
    settings=CohortSettings,
    shared_settings=("landings", "discards"),
    usual={"measure": ["biomass", "fishing_mortality"]},
    compute=compute,
    explain=explain,
    report_section=_report_section,
    write_demo=write_stock,
    headline_sql="""
        select
            stock, year, measure, estimate, unit, ci_low, ci_high, ci_level, cv, flags,
            [species, stock, year::varchar] as group_key
        from results.cohort_total
        order by stock, species, measure, year
    """,
    after=(LANDINGS, WEIGHT),
    unread_tables=lambda settings: set() if settings.of(CohortSettings).with_discards else _OBSERVERS_TABLES,
    years_read=lambda settings: settings.of(CohortSettings).mean_of_years,
)
