"""The [weight] section of stocktake.toml."""

from typing import Literal

from stocktake.contract.settings import SettingsSection


class WeightSettings(SettingsSection):
    fit: Literal["nonlinear", "log_log"] = "nonlinear"
    lengths: Literal["specimens", "survey"] = "specimens"
