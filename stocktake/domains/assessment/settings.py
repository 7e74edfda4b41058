"""The [assessment] section of stocktake.toml."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticCustomError

from stocktake.contract.settings import SettingsSection

OWN_SCENARIOS = ("no_fishing", "status_quo", "f_0_1", "f_max", "f_30", "f_40", "f_msy", "msy_rule")


def _first_and_last(ages: list[int]) -> list[int]:
    if len(ages) != 2 or not 0 <= ages[0] <= ages[1] <= 200:
        raise PydanticCustomError("age_range", "It should be the first and the last age, as in [2, 4]")
    return ages


_AgeRange = Annotated[list[int], AfterValidator(_first_and_last)]


class CatchOption(SettingsSection):
    """One way to fish in the year of the advice and after it."""

    mean_f: float | None = Field(default=None, ge=0, le=5)
    f_multiplier: float | None = Field(default=None, ge=0, le=100)
    catch_t: float | None = Field(default=None, ge=0, le=1e9)

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        if [self.mean_f, self.f_multiplier, self.catch_t].count(None) != 2:
            raise PydanticCustomError("one_target", "It should have one of mean_f, f_multiplier and catch_t")
        return self


class IndexLink(SettingsSection):
    """One of our own surveys, whose index at age follows a stock."""

    species: str | None = None
    per: Literal["km2", "hour", "nmi"] | None = None
    season: float | None = Field(default=None, ge=0, le=1)
    ages: _AgeRange | None = None


class RecruitmentLink(SettingsSection):
    """What the recruits of our own recruitment model are."""

    age: int = Field(ge=0, le=100)
    individuals_per_unit: float = Field(ge=1e-6, le=1e15)
    model: Literal["environment", "ricker", "beverton_holt"] = "environment"


class _Choices(SettingsSection):
    ages: _AgeRange | None = None
    has_plus_group: bool | None = None
    mean_f_ages: _AgeRange | None = None
    covariance: Literal["added", "alone", "ignored"] = "added"
    recruitment: Literal["random_walk", "ricker", "beverton_holt"] | None = None
    f_correlation: Literal["independent", "equal", "by_distance"] | None = None
    peels: int = Field(default=5, ge=0, le=20)
    terminal_f: float | None = Field(default=None, gt=0, le=5)
    cohort_equation: Literal["baranov", "pope"] = "baranov"
    average_years: int = Field(default=3, ge=1, le=200)
    recruitment_years: int = Field(default=10, ge=2, le=200)
    catch_options: dict[str, CatchOption] = Field(default_factory=dict)

    @field_validator("catch_options")
    @classmethod
    def _have_new_names(cls, options: dict[str, CatchOption]) -> dict[str, CatchOption]:
        if not options.keys().isdisjoint(OWN_SCENARIOS):
            raise PydanticCustomError("taken", f"These names are taken: {', '.join(OWN_SCENARIOS)}")
        return options


class StockSettings(_Choices):
    interim_catch_t: float | None = Field(default=None, ge=0, le=1e9)
    surveys: dict[str, IndexLink] | None = None
    recruitment_forecast: RecruitmentLink | None = None


class AssessmentSettings(_Choices):
    stocks: dict[str, StockSettings] = Field(default_factory=dict)

    @field_validator("stocks")
    @classmethod
    def _inherit(cls, stocks: dict[str, StockSettings], given: ValidationInfo) -> dict[str, StockSettings]:
        """Give each stock the settings of [assessment] that it does not set itself."""
        return {
            name: own.model_copy(update={key: given.data[key] for key in given.data.keys() - own.model_fields_set})
            for name, own in stocks.items()
        }

    def of(self, stock: str) -> StockSettings:
        return self.stocks.get(stock) or StockSettings(**{name: getattr(self, name) for name in _Choices.model_fields})
