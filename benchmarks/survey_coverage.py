"""How often the survey's 95% intervals cover the truth: `python -m benchmarks.survey_coverage [REPEATS]`."""

import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks._support import estimate_all
from stocktake import Project
from stocktake.simulate._skewed_survey import CATCHES, TOWS, simulate

COVERAGE = """
    select survey, method, avg(coalesce(true_total between ci_low and ci_high, false)::integer) as coverage
    from results.survey_intervals inner join raw.survey_truths using (survey, year, species, measure)
    where ci_level = 0.95
    group by all order by all
"""


def coverage(project: Project, repeats: int, seed: int) -> pl.DataFrame:
    surveys = [simulate(catches, tows, repeats, seed) for catches in CATCHES for tows in TOWS]
    estimate_all(project, surveys)
    return project.sql(COVERAGE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table = coverage(Project(Path(folder)), int(sys.argv[1]) if len(sys.argv) > 1 else 5000, seed=2)
    with pl.Config(tbl_formatting="MARKDOWN", float_precision=3, fmt_str_lengths=60, tbl_width_chars=120):
        print(table.pivot("method", index="survey"))
