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


def print_table(table: pl.DataFrame) -> None:
    hidden = {"tbl_hide_dataframe_shape": True, "tbl_hide_column_data_types": True}
    sizes = {"tbl_rows": -1, "tbl_cols": -1, "fmt_str_lengths": 80, "tbl_width_chars": 200}
    with pl.Config(tbl_formatting="MARKDOWN", float_precision=3, **hidden, **sizes):
        print(table, end="\n\n")
