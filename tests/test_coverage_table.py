"""The arithmetic of the tables in docs/accuracy.md."""

import math

import polars as pl
import pytest

from benchmarks.coverage._table import as_trials, markdown, summary

pytestmark = pytest.mark.system
ESTIMATES = [90.0, 100, 110, 140]


def judged(copies):
    """Four repeats of a truth of 100, of which the last misses and is flagged, and a fifth that gave no interval."""
    rows = pl.DataFrame({"repeat": range(5), "estimate": [*ESTIMATES, None], "se": 10, "truth": 100}).with_columns(
        **{name: pl.lit(name) for name in ("case", "figure", "method")},
        ci_low=pl.col("estimate") - 20,
        ci_high=pl.col("estimate") + 20,
        flagged=pl.col("estimate") > 105,
    )
    return summary(as_trials(pl.concat([rows] * copies), ["case"], [], ["method"]), repeats=5)


def test_a_table_small_enough_to_work_out():
    (row,) = judged(copies=1).to_dicts()
    expected = {"given": 0.8, "bias": 0.1, "variance_ratio": 100 / (1400 / 3), "coverage": 0.75, "width": 0.4}
    expected |= {"coverage_error": math.sqrt(0.75 * 0.25 / 4), "flagged": 0.5, "flagged_misses": 1}
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert "| .750 ± .217 |" in markdown(judged(copies=1))
    assert markdown(judged(copies=1)).endswith("| **below** |")


def test_rows_of_one_repeat_do_not_pass_for_more_repeats():
    errors = ["bias_error", "coverage_error"]
    assert judged(copies=3).select(errors).row(0) == pytest.approx(judged(copies=1).select(errors).row(0))
