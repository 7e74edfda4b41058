"""The [discards] section of stocktake.toml."""

from typing import Literal

from pydantic import Field

from stocktake.contract.settings import SettingsSection

Raising = Literal["landings", "trips", "days_at_sea"]


class DiscardsSettings(SettingsSection):
    raise_by: Raising = "landings"
    strata: list[Literal["quarter", "metier", "area"]] = Field(default_factory=list)
