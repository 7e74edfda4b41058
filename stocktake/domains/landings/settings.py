"""The [landings] section of stocktake.toml."""

from typing import Literal

from pydantic import Field

from stocktake.contract.settings import SettingsSection


class LandingsSettings(SettingsSection):
    class_width_mm: float = Field(default=10, ge=0.1, le=10_000)
    ages: Literal["key", "direct"] = "key"
    plus_group: int | None = Field(default=None, ge=0, le=1000)
    plus_length_mm: float | None = Field(default=None, gt=0, le=100_000)
    interval: Literal["capped", "lognormal", "normal"] = "capped"
    variance: Literal["analytic", "jackknife"] = "analytic"
    clusters: bool = False
    within_trips: bool | None = None
    units_sampled: Literal["declared", "counted"] = "declared"
    box_divisor: Literal["d-1", "d"] = "d-1"
    unsampled_strata: Literal["keep", "borrow"] = "keep"
    single_units: Literal["keep", "borrow"] = "keep"
