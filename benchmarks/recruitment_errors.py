"""How often the search errs, and forecasts cover: `python -m benchmarks.recruitment_errors [STOCKS]`."""

import sys
import tempfile
from pathlib import Path

import polars as pl

from stocktake import Project
from stocktake.simulate._recruitment_stock import PLANTED_TERM, Truth, simulate

CASES = {
    "noise": Truth(window_effect=0),
    "planted window": Truth(),
    "planted window, 20 years": Truth(year_count=20),
    "autocorrelated noise, warming": Truth(
        year_count=30, window_effect=0, noise_autocorrelation=0.6, warming_c_per_year=0.04
    ),
}
RATES = """
    select
        count(*) as stocks,
        avg(keeps::integer) as keeps_a_window,
        avg(paper_keeps::integer) as papers_test_keeps_one,
        avg(finds::integer) as keeps_the_planted_one,
        avg(list_contains(flags, 'autocorrelated')::integer) as flagged_autocorrelated,
        avg(coalesce(true_recruits between ci_low and ci_high, false)::integer) as forecast_coverage
    from (
        select
            stock,
            bool_or(kept) as keeps,
            bool_or(step = 1 and p <= 0.05) as paper_keeps,
            bool_or(kept and term = ?) as finds
        from results.recruitment_steps
        where step > 0
        group by stock
    )
    inner join results.recruitment_forecast using (stock)
    inner join raw.recruitment_truths using (stock, year)
    where model = 'environment'
"""


def rates(name: str, count: int) -> pl.DataFrame:
    stocks = [simulate(f"{name} {number}", CASES[name], seed=2) for number in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        inbox = Path(folder) / "inbox"
        inbox.mkdir()
        for table in stocks[0]:
            pl.concat(stock[table] for stock in stocks).write_parquet(inbox / f"{table}.parquet")
        project = Project(folder)
        project.load(inbox)
        project.estimate()
        return project.sql(RATES, PLANTED_TERM).select(pl.lit(name).alias("case"), pl.all())


if __name__ == "__main__":
    table = pl.concat(rates(name, int(sys.argv[1]) if len(sys.argv) > 1 else 1000) for name in CASES)
    with pl.Config(tbl_formatting="MARKDOWN", float_precision=3, fmt_str_lengths=60, tbl_width_chars=180):
        print(table)
