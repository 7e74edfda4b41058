"""The [survey] section of stocktake.toml."""

from typing import Literal

from pydantic import Field

from stocktake.contract.settings import SettingsSection


class SurveySettings(SettingsSection):
    interval: Literal["studentized", "bca", "percentile", "lognormal", "normal", "widened", "borrowed"] = "borrowed"
    draws: Literal["n-1", "n"] = "n-1"
    plus_group: int | None = Field(default=None, ge=0, le=1000)
    dredges: Literal["mean", "pooled"] = "mean"
    single_square_strata: Literal["keep", "pool"] = "keep"
    gear_curves: Literal["given", "fitted"] = "given"
    missing_swept_area: Literal["exclude", "median"] = "exclude"
