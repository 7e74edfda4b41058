"""The report of a real survey beside the one page of the last release, and the report of ten times as many stocks."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.real_catches import DATA
from benchmarks.speed._measure import Comparison, Cost, command, empty_project, stocktake
from stocktake import Project
from stocktake.domains.survey.simulate.skewed_survey import simulate

RELEASE = "db26df3"
_REPEATS = 3
_YEARS = range(2020, 2025)


def report(folder: Path) -> Iterator[Comparison]:
    earlier, ours, theirs = _released(folder), empty_project(folder, "report", {}), folder / "released-report"
    theirs.mkdir()
    stocktake(ours, "run", DATA / "goa-history")
    command(*earlier, "-C", theirs, "run", DATA / "goa-history")
    runs = [
        (_drawn_anew(ours), command(*earlier, "-C", theirs, "report"), stocktake(ours, "report"))
        for _ in range(_REPEATS)
    ]
    anew, one_page, again = (_median(costs) for costs in zip(*runs, strict=True))
    yield Comparison("`report` of goa-history, 54 pages", f"The one page of {RELEASE}", anew, one_page, "3× faster")
    yield Comparison("The same, where nothing has changed", f"The one page of {RELEASE}", again, one_page, "")

    projects = [empty_project(folder, f"stocks-{count}", _survey_of(count)) for count in (500, 50)]
    for project in projects:
        stocktake(project, "run")
    yield Comparison("`report` of 500 stocks", "50 stocks", *map(_drawn_anew, projects), "within 10×")


def _released(folder: Path) -> list[object]:
    """Install the last release from git, with the chart libraries that it needs, and return its command."""
    target, root = folder / "released", Path(__file__).parents[2]
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target]
    subprocess.run([*install, f"git+{root.as_uri()}@{RELEASE}", "altair", "vl-convert-python"], check=True)
    start = (
        f"import sys; sys.path.insert(0, {str(target)!r}); "
        "sys.meta_path = [each for each in sys.meta_path if 'editable' not in repr(each)]; "
        "import runpy; runpy.run_module('stocktake', run_name='__main__')"
    )
    return [sys.executable, "-c", start]


def _drawn_anew(project: Project) -> Cost:
    shutil.rmtree(project.path / "reports")
    return stocktake(project, "report")


def _median(costs: tuple[Cost, ...]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def _survey_of(species_count: int) -> dict[str, pl.DataFrame]:
    years = {year: simulate("negative binomial, k 0.3", 160, species_count, seed=year) for year in _YEARS}
    tables = {name: pl.concat(own[name].with_columns(year=year) for year, own in years.items()) for name in years[2020]}
    tow = pl.col("tow")
    return tables | {"survey_tows": tables["survey_tows"].with_columns(lat=49 + tow % 10 / 10, lon=tow // 10 / 10 - 4)}
