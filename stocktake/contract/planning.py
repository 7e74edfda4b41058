"""What the planners share: their options, and what they may read."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Annotated, Any, Protocol, Self

import polars as pl
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from stocktake.contract.display import group_text
from stocktake.contract.errors import DataError, UsageError
from stocktake.contract.outcomes import Plan
from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.wording import quoted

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


class Records(Protocol):
    """What a planner may read: the warehouse, and the groups of its own domain."""

    @property
    def query(self) -> Query: ...

    @property
    def settings(self) -> Settings: ...

    def groups(self, wanted: Mapping[str, Any], years: int) -> list[tuple[str, ...]]:
        """Return the keys of the groups of one series up to the wanted year, the latest first."""

    def views_of(self, keys: Sequence[Sequence[str]], views: Sequence[str]) -> AbstractContextManager[Query]:
        """Give a query on these views and those of the domain's method, over just the records of these groups."""


@dataclass(frozen=True)
class Planner:
    request: type[Request]
    plan: Callable[[Records, Any], Plan]
    title: str  # Of its part of the report.
    effort: str  # What the report's chart has along its axis.
    example_sql: str  # One row: the options that name the stock that the report plans for, and that stock's flags.
    reads_results: bool = False  # Whether it needs its own domain's results, and not only those of earlier ones.
    remarks: Callable[[Plan], list[str]] = lambda _: []  # For the report, beside the plan's own notes.


def narrowed(rows: pl.DataFrame, wanted: Mapping[str, object]) -> pl.DataFrame:
    """Return the rows that have these values. A value may be left out where there is no choice."""
    for name, value in wanted.items():
        rows = rows.filter(pl.col(name) == value) if value is not None and value in rows[name] else rows
    if "survey" in wanted and wanted["survey"] is None and "year" in rows.columns:
        # A survey that was not made in the latest year is planned only on request.
        latest = rows.filter(pl.col("year") == pl.col("year").max())["survey"]
        rows = rows.filter(survey=latest[0]) if latest.n_unique() == 1 else rows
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
