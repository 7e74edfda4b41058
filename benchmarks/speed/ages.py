"""What the age-length keys add to a real survey's estimate."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.real_catches import DATA
from benchmarks.speed._measure import Comparison, agreement, checked_project, stocktake

_REPEATS = 3


def keys(folder: Path) -> Iterator[Comparison]:
    """NOAA's Bering Sea slope survey with its keys, and without them."""
    paths = (DATA / "ebs-slope-ages").glob("*.csv*")
    tables = {path.name.partition(".")[0]: pl.read_csv(path, infer_schema_length=None) for path in paths}
    # Specimens that name no survey make no key, and both runs still fit the same weights to them.
    unaged = tables | {"specimens": tables["specimens"].drop("survey", "tow")}
    projects = [checked_project(folder, name, own) for name, own in [("aged", tables), ("unaged", unaged)]]
    runs = [[stocktake(each, "estimate", "survey", "--force") for each in projects] for _ in range(_REPEATS)]
    costs = [sorted(own, key=lambda cost: cost.seconds)[_REPEATS // 2] for own in zip(*runs, strict=True)]
    at_age, at_length = (
        each.sql(
            f"select sum(estimate) from results.survey_by_{view} where measure = 'abundance' and year = 2016"
        ).item()
        for each, view in zip(projects, ("age", "length"), strict=True)
    )
    answers = agreement(abs(at_age / at_length - 1), 1e-9)
    yield Comparison("`estimate` through keys", "numbers at length alone", *costs, "within 2×, under 2 GB", answers)
