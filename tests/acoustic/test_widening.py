"""The interval from cross-validation, where it is wider than the model's."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

from stocktake.domains.acoustic.method.totals import with_totals
from stocktake.domains.acoustic.method.validation import Prediction, variance_of_mean

TRANSECTS = np.arange(5).repeat(10)
MISSED_BY_TWO = [Prediction(number, 10 + 2 * (-1) ** number, 10, se=1) for number in range(5)]


def test_the_variance_is_a_fifth_of_the_squared_errors_over_the_transects_and_none_in_a_census():
    assert variance_of_mean(MISSED_BY_TWO, TRANSECTS, cell_count=200) == pytest.approx(2**2 / 5 / 5 * (1 - 50 / 200))
    assert variance_of_mean(MISSED_BY_TWO, TRANSECTS, cell_count=50) == 0
    assert variance_of_mean(MISSED_BY_TWO[:3], TRANSECTS, cell_count=200) is None


def test_the_wider_interval_is_published_and_named_and_the_standard_error_stays():
    strata = pl.DataFrame(
        {
            **{"survey": "S", "year": 2024, "series": "s", "period": "all", "method": "kriging", "n": 50},
            **{"area_nmi2": 1.0, "few_dominate": False, "few_dominate_survey": False, "estimate": 100.0},
            **{"stratum": ["rough", "smooth", "given"], "variance": 25.0, "degrees_of_freedom": np.inf},
            **{"validated_variance": [100.0, 4.0, None], "validated_freedom": [9.0, 9.0, None]},
            "independent_variance": 1.0,
            "flags": pl.Series([[], [], []], dtype=pl.List(pl.String)),
        }
    )
    freedom = 129**2 / ((100**2 + 4**2) / 9)
    expected = [
        ("cross_validation", 5, stats.t.ppf(0.975, 9), 0.1),
        ("lognormal", 5, stats.norm.ppf(0.975), 0.05),
        ("lognormal", 5, stats.norm.ppf(0.975), 0.05),
        ("cross_validation", math.sqrt(75), stats.t.ppf(0.975, freedom), math.sqrt(129) / 300),
    ]
    for row, (method, se, t, cv) in zip(with_totals(strata, 0.95).to_dicts(), expected, strict=True):
        assert (row["ci_method"], row["se"]) == (method, pytest.approx(se))
        assert math.log(row["ci_high"] / row["estimate"]) == pytest.approx(t * math.sqrt(math.log1p(cv**2)))
