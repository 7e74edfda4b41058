"""Finding a domain's planner, and the records that its plan starts from."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import polars as pl

from stocktake.contract.domain import Domain
from stocktake.contract.errors import UsageError
from stocktake.contract.planning import Planner, narrowed, require_no_errors
from stocktake.contract.query import Query
from stocktake.contract.registry import domains
from stocktake.contract.settings import Settings
from stocktake.contract.wording import quoted
from stocktake.engine.batch import views_of
from stocktake.engine.groups import groups
from stocktake.engine.store.database import Database


def planners() -> dict[str, tuple[Domain, Planner]]:
    return {name: (domain, planner) for domain in domains() for name, planner in domain.planners.items()}


def planner_named(name: str) -> tuple[Domain, Planner]:
    if name not in planners():
        raise UsageError(f"{quoted(name)} cannot be planned. Name one of: {', '.join(planners())}.")
    return planners()[name]


def domains_needed(domain: Domain, planner: Planner) -> list[Domain]:
    """Return the domains whose results must be up to date before this plan is made."""
    return [*domain.after, *([domain] if planner.reads_results else [])]


@dataclass(frozen=True)
class DomainRecords:
    """The warehouse as a planner of this domain sees it: see `contract.planning.Records`."""

    database: Database
    domain: Domain
    settings: Settings

    @property
    def query(self) -> Query:
        return self.database.frame

    def views_of(self, keys: Sequence[Sequence[str]], views: Sequence[str]) -> AbstractContextManager[Query]:
        return views_of(self.database, self.domain, keys, [*self.domain.reads, *views])

    def groups(self, wanted: Mapping[str, Any], years: int) -> list[tuple[str, ...]]:
        domain = self.domain
        found = {group.key: group for group in groups(self.database, domain, self.settings) if group.state != "gone"}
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
