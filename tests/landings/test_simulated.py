"""A quick version of benchmarks/landings_coverage.py, which judges each class; this judges their mean."""

import polars as pl

from benchmarks.landings_coverage import DESIGNS, measure


def test_each_design_is_unbiased_with_honest_variances_and_intervals(project):
    classes = measure(project, [*DESIGNS, "headless"], repeats=60, seed=1, settings=['ages = "key"', 'ages = "direct"'])
    means = classes.group_by("setting", "case").agg(pl.col("bias", "variance_ratio", "coverage").mean(), pl.len())
    assert means.height == 10
    assert means["len"].min() > 12
    assert means["bias"].abs().max() < 0.02
    assert means["variance_ratio"].is_between(0.8, 1.25).all()
    assert means["coverage"].min() >= 0.9
