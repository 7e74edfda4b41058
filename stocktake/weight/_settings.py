"""The [weight] section of stocktake.toml."""

from typing import Literal

from stocktake._settings_section import Section


class WeightSettings(Section):
    fit: Literal["nonlinear", "log_log"] = "nonlinear"
    lengths: Literal["specimens", "survey"] = "specimens"
