"""The time and weight of the report of a large survey: `python -m benchmarks.report_size [SPECIES]`."""

import sys
import tempfile
import time
from pathlib import Path

import polars as pl

from benchmarks._support import estimate_all
from stocktake import Project
from stocktake.domains.survey.simulate.skewed_survey import simulate

YEARS = range(2020, 2025)


def survey_of(year: int, species_count: int) -> dict[str, pl.DataFrame]:
    tables = simulate("negative binomial, k 0.3", 160, species_count, seed=year)
    tow = pl.col("tow")
    tables["survey_tows"] = tables["survey_tows"].with_columns(lat=49 + tow % 10 / 10, lon=tow // 10 / 10)
    return {name: rows.with_columns(year=year) for name, rows in tables.items()}


if __name__ == "__main__":
    species_count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with tempfile.TemporaryDirectory() as folder:
        project = Project(Path(folder))
        estimate_all(project, [survey_of(year, species_count) for year in YEARS])
        start = time.perf_counter()
        megabytes = project.report().stat().st_size / 1e6
        print(f"{species_count} species, {len(YEARS)} years: {time.perf_counter() - start:.0f} s, {megabytes:.1f} MB")
