"""The domain of the catch of several countries."""

from stocktake.contract.blocks import Section
from stocktake.contract.domain import Domain
from stocktake.contract.reader import Reader
from stocktake.domains.discards import DISCARDS
from stocktake.domains.international.explain import explain
from stocktake.domains.international.method.step import compute
from stocktake.domains.international.settings import InternationalSettings
from stocktake.domains.landings import LANDINGS


def _report_section(reader: Reader) -> Section | None:
    from stocktake.domains.international.report import section  # Only a report needs its imports.

    return section(reader)


INTERNATIONAL = Domain(
    name="international",
    keys=("stock", "year"),
    totals=("international_total",),
    needs="an InterCatch file, or catch_at_age with its countries",
    starts_from=("international.groups",),
    reads=("international.summaries", "international.covariances"),
    settings=InternationalSettings,
    usual={"measure": ["abundance"]},
    compute=compute,
    explain=explain,
    report_section=_report_section,
    headline_sql="""
        select
            stock, year, 'caught by all' as measure, estimate, unit, ci_low, ci_high, ci_level, cv, flags,
            [stock, year::varchar] as group_key
        from results.international_total
        order by stock, year, unit
    """,
    after=(LANDINGS, DISCARDS),
)
