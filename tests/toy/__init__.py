"""An invented domain that lives outside the package: turtle nests, counted on some stretches of a beach."""

from pathlib import Path

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.rows import with_formula_interval
from stocktake.contract.settings import SettingsSection
from stocktake.contract.working import Working
from stocktake.report.yearly import YearlySection


class NestSettings(SettingsSection):
    stretches: int = 100


def compute(query, settings):
    stretches = settings.of(NestSettings).stretches
    rows = query("from nests.means").select(
        "beach",
        "year",
        "n",
        measure=pl.lit("nests"),
        unit=pl.lit("nests"),
        estimate=stretches * pl.col("mean"),
        se=stretches * pl.col("mean_se"),
        degrees_of_freedom=pl.col("n") - 1.0,
        flags=pl.lit(["invented"]),
    )
    return {"history.nests": with_formula_interval(rows, "normal", settings.intervals.level).drop("degrees_of_freedom")}


NESTS = Domain(
    name="nests",
    folder=Path(__file__).parent,
    keys=("beach", "year"),
    totals=("nest_total",),
    needs="nest_counts",
    starts_from=("raw.nest_counts",),
    reads=("nests.means",),
    settings=NestSettings,
    compute=compute,
    explain=lambda query, *_: Working({"Nests on a stretch": query("select n, mean from nests.means")}),
    report_section=YearlySection(
        title="Turtle nests",
        anchor="nests",
        introduction="Nests on the whole beach, from those on some stretches.",
        relation="results.nest_total",
        stock_columns=("beach",),
        title_of=lambda stock: stock["beach"],
        alternatives=("measure",),
        trends={"Nests": {"measure": "nests"}},
        add_detail=lambda *_: None,
    ).read,
    headline_sql="select * exclude (se, ci_method, n, run_id), [beach, year::varchar] as group_key "
    "from results.nest_total",
)
