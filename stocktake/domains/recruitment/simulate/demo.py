"""The demo's recruitment inputs: a real series, and a simulated stock with daily temperatures."""

from pathlib import Path

from stocktake.domains.recruitment.simulate.saint_brieuc import saint_brieuc
from stocktake.domains.recruitment.simulate.stock import Truth, simulate

STOCK = "SIMULATED-BAY"
_TRUTH = Truth(year_count=28, forecast_count=2, density_dependence=0.03)


def write_demo(inbox: Path) -> None:
    for suffix, tables in {"saint_brieuc": saint_brieuc(), "recruitment": simulate(STOCK, _TRUTH, seed=1)}.items():
        for table, rows in tables.items():
            rows.write_csv(inbox / f"{table}_{suffix}.csv")
