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
    age_key: Literal["weighted", "pooled", "nearest", "none"] = "weighted"
    key_gaps: Literal["fill", "unknown"] = "fill"
    key_by: list[Literal["sex", "region"]] = Field(default=["sex"])
    unsexed_codes: list[str | int] = Field(default=["U", "I", "N", "0", "3"])
    stratum_weights: Literal["area", "equal"] = "area"
