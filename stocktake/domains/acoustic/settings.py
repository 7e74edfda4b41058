"""The [acoustic] section of stocktake.toml."""

from typing import Literal

from pydantic import Field

from stocktake.contract.settings import SettingsSection


class AcousticSettings(SettingsSection):
    error_source: Literal["nugget", "repeats", "halves"] = "nugget"
    interval: Literal["capped", "lognormal"] = "capped"
    max_cells: int = Field(default=10_000_000, ge=1, le=1_000_000_000)
    stratum_from: Literal["position", "column"] = "position"
    mixtures: Literal["one_step", "two_step"] = "one_step"
    class_width_mm: float | None = Field(default=None, gt=0, le=1000)
