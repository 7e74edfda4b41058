"""The [international] section of stocktake.toml."""

from pydantic import Field

from stocktake.contract.settings import SettingsSection


class InternationalSettings(SettingsSection):
    own_country: str | None = Field(default=None, min_length=1)
