"""What the planners share: their options, and finding the records that a plan starts from."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import polars as pl
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from stocktake._display import group_text
from stocktake._errors import DataError, UsageError
from stocktake._settings import Settings
from stocktake._wording import quoted
from stocktake.domain._domain import Domain
from stocktake.estimate._groups import groups
from stocktake.store._database import Database

Positive = Annotated[float, Field(gt=0, lt=1e15)]
Cv = Annotated[float, Field(gt=0, lt=1)]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @classmethod
    def of(cls, options: Mapping[str, object]) -> Self:
        try:
            return cls.model_validate({name: value for name, value in options.items() if value is not None})
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            hint = " A CV is a fraction: 0.1 for 10%." if name == "target_cv" else ""
            complaint = fault["msg"].replace("Input", "It", 1)
            raise UsageError(f"{flag(name)}: {quoted(fault['input'])} is not allowed. {complaint}.{hint}") from None

    def require_one_at_most(self, *names: str) -> None:
        if len(given := [flag(name) for name in names if getattr(self, name) is not None]) > 1:
            raise UsageError(f"{' and '.join(given)} each fix the effort. Give only one.")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def groups_to_plan_from(
    database: Database,
    domain: Domain,
    settings: Settings,
    wanted: Mapping[str, Any],
    years: int,
) -> list[tuple[str, ...]]:
    """The keys of the groups of one series up to the wanted year, the latest first."""
    found = {group.key: group for group in groups(database, domain, settings) if group.state != "gone"}
    if not found:
        raise UsageError(f"There is nothing to plan from. Load last season's {domain.needs}.")
    listing = pl.DataFrame(list(found), list(domain.keys), orient="row").cast({"year": pl.Int32})
    from_year = narrowed(listing, {name: wanted.get(name) for name in domain.keys if name != "year"})
    year = wanted.get("year") or from_year["year"].max()
    narrowed(from_year, {"year": year})
    latest = from_year.filter(pl.col("year") <= year).sort("year", descending=True).head(years)
    chosen = [found[key] for key in latest.cast(pl.String).rows()]
    require_no_errors([(domain.name, *group.key) for group in chosen if group.has_errors])
    return [group.key for group in chosen]


def narrowed(rows: pl.DataFrame, wanted: Mapping[str, object]) -> pl.DataFrame:
    """The rows that have these values. A value may be left out where there is no choice."""
    for name, value in wanted.items():
        rows = rows.filter(pl.col(name) == value) if value is not None and value in rows[name] else rows
    for name, value in wanted.items():
        known = rows[name].unique().sort().to_list()
        choices = ", ".join(map(str, known[:20])) + (f" and {len(known) - 20:,} more" if len(known) > 20 else "")
        if value is not None and value not in known:
            raise UsageError(
                f"{flag(name)}: there is nothing to plan from for {quoted(value)}. Give one of: {choices}."
            )
        if len(known) > 1:
            raise UsageError(f"Say which {name} to plan for. Give {flag(name)} with one of: {choices}.")
    return rows


def require_no_errors(held_back: Sequence[tuple[str, ...]]) -> None:
    if held_back:
        raise DataError(
            f"Errors hold back {group_text(held_back[0])}, and a plan would rest on them. "
            "Mend what `stocktake check` lists, or leave that year out with --year (for tows, also --years)."
        )
