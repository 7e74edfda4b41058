"""The [recruitment] section of stocktake.toml."""

import re
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo, field_validator
from pydantic_core import PydanticCustomError

from stocktake.contract.settings import SettingsSection


def _day_of_every_year(text: str) -> str:
    with suppress(ValueError):
        if re.fullmatch(r"\d\d-\d\d", text) and date.fromisoformat(f"2002-{text}"):
            return text
    raise PydanticCustomError("month_day", 'It should be a month and day that every year has, as in "08-31"')


_MonthDay = Annotated[str, AfterValidator(_day_of_every_year)]


class SurveyLink(SettingsSection):
    """Recruits from a survey's abundance at age (equation 2)."""

    survey: str
    species: str | None = None
    age: int = Field(ge=0, le=100)
    delay_years: float = Field(ge=0, le=10)
    m_per_year: float = Field(ge=0, le=10)
    individuals_per_unit: float = Field(default=1, ge=1e-6, le=1e15)


class RecruitmentSettings(SettingsSection):
    windows: Literal["half_months", "weeks", "months", "sliding"] = "half_months"
    season_start: _MonthDay = "01-01"
    season_end: _MonthDay = "08-31"
    temperature_lag: int = Field(default=0, ge=-10, le=10)
    max_missing_share: float = Field(default=0.2, ge=0, lt=1)
    effort_lag: int = Field(default=0, ge=0, le=1)
    test: Literal["permutation", "fisher"] = "permutation"
    permutations: int = Field(default=999, ge=99, le=100_000)
    significance: float = Field(default=0.05, gt=0, le=0.5)
    curve_covariates: bool = False
    survey_links: dict[str, SurveyLink] = Field(default_factory=dict)

    @field_validator("significance")
    @classmethod
    def _can_be_reached(cls, significance: float, given: ValidationInfo) -> float:
        if "permutations" in given.data and significance < 1 / (given.data["permutations"] + 1):
            raise PydanticCustomError("unreachable", "No p-value is below 1 / (permutations + 1): raise permutations")
        return significance
