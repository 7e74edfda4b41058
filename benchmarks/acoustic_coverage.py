"""How often 95% intervals from fitted models cover the truth: `python -m benchmarks.acoustic_coverage [REPEATS]`."""

import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks._support import estimate_all
from stocktake import Project
from stocktake.simulate._acoustic_field import Scenario, simulate

SCENARIOS = {
    "log-normal, σ 0.8": Scenario(0.8),
    "log-normal, σ 1.3": Scenario(1.3),
    "half zeros": Scenario(1.0, empty_below=0),
    "two scales": Scenario(1.0, range_nmi=1.5, broad_share=0.4, spacing_nmi=10),
    "patches across transects": Scenario(1.0, range_nmi=3, anisotropy=0.3, angle_deg=0),
    "patches along transects": Scenario(1.0, range_nmi=3, anisotropy=0.3, angle_deg=90),
}
COVERAGE = """
    select
        survey, method, avg(coalesce(true_total between ci_low and ci_high, false)::integer) as coverage,
        sqrt(avg(pow(se / true_total, 2)) / avg(pow(estimate / true_total - 1, 2))) as se_over_real_error,
        avg(('poor_cross_validation' in flags)::integer) as poor_cross_validation
    from results.acoustic_total inner join raw.acoustic_truths using (survey, year, series)
    group by all order by all
"""


def coverage(project: Project, scenarios: dict[str, Scenario], repeats: int, seed: int) -> pl.DataFrame:
    surveys = [simulate(name, scenario, repeats, seed) for name, scenario in scenarios.items()]
    estimate_all(project, surveys)
    return project.sql(COVERAGE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table = coverage(Project(Path(folder)), SCENARIOS, int(sys.argv[1]) if len(sys.argv) > 1 else 400, seed=2)
    with pl.Config(tbl_formatting="MARKDOWN", float_precision=3, fmt_str_lengths=60, tbl_rows=-1):
        print(table)
