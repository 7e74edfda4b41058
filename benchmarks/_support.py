"""What the benchmarks share."""

from collections.abc import Mapping, Sequence

import polars as pl

from stocktake import Project


def estimate_all(project: Project, surveys: Sequence[Mapping[str, pl.DataFrame]]) -> None:
    """Load simulated surveys, each given as its tables by name, and estimate them."""
    inbox = project.path / "inbox"
    inbox.mkdir()
    for table in surveys[0]:
        pl.concat(survey[table] for survey in surveys).write_parquet(inbox / f"{table}.parquet")
    project.load(inbox)
    project.estimate()
