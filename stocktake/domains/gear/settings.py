"""The [gear] section of stocktake.toml."""

from typing import Literal

from pydantic import Field

from stocktake.contract.settings import SettingsSection


class GearSettings(SettingsSection):
    method: Literal["likelihood", "least_squares"] = "likelihood"
    unknown_maximum: Literal["fitted", "ratio"] = "fitted"
    controls: list[str] = Field(default_factory=list)
    distance_tolerance: float = Field(default=0, ge=0, le=1)
    most_fill: float = Field(default=0.5, ge=0, le=100)
    fewest_animals: float = Field(default=10, ge=0, le=1e9)
    selected_age: int = Field(default=3, ge=0, le=1000)
    selected_length_mm: float | None = Field(default=None, gt=0, le=100_000)
