"""A quick version of benchmarks/coverage/landings.py, which judges each class; this judges their mean."""

import polars as pl
import pytest

from benchmarks.coverage._table import by_class
from benchmarks.coverage.landings import DESIGNS, trials_of

pytestmark = pytest.mark.system


def test_each_design_is_unbiased_with_honest_variances_and_intervals(project):
    methods = {ages: f'ages = "{ages}"' for ages in ("key", "direct")}
    trials = trials_of(project, [*DESIGNS, "headless"], methods, repeats=60, seed=1)
    assert trials["ci_high"].null_count() == 0
    classes = by_class(trials)
    means = classes.group_by("method", "case").agg(pl.col("bias", "variance_ratio", "coverage").mean(), pl.len())
    assert means.height == 10
    assert means["len"].min() > 12
    assert means["bias"].abs().max() < 0.02
    assert means["variance_ratio"].is_between(0.8, 1.25).all()
    assert means["coverage"].min() >= 0.9
