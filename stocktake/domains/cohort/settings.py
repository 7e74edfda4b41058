"""The [cohort] section of stocktake.toml."""

from typing import Literal

from pydantic import Field

from stocktake.contract.settings import SettingsSection


class CohortSettings(SettingsSection):
    centre_lengths: bool = True
    with_discards: bool = False
    mean_of_years: int = Field(default=1, ge=1, le=200)
    variance: Literal["jacobian", "recursion", "monte_carlo"] = "jacobian"
