"""The planners by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from stocktake._errors import UsageError
from stocktake._outcomes import Plan
from stocktake._settings import Settings
from stocktake._wording import quoted
from stocktake.acoustic._domain import ACOUSTIC
from stocktake.domain._domain import Domain
from stocktake.plan import _auction, _tows, _track
from stocktake.plan._request import Request
from stocktake.store._database import Database
from stocktake.survey._domain import SURVEY


@dataclass(frozen=True)
class Planner:
    request: type[Request]
    plan: Callable[[Database, Settings, Any], Plan]
    needs: Sequence[Domain]  # Whose results it reads.


PLANNERS: Mapping[str, Planner] = {
    "tows": Planner(_tows.TowsRequest, _tows.plan, SURVEY.after),
    "auction": Planner(_auction.AuctionRequest, _auction.plan, ()),
    "track": Planner(_track.TrackRequest, _track.plan, (ACOUSTIC,)),
}


def planner_named(name: str) -> Planner:
    if name not in PLANNERS:
        raise UsageError(f"{quoted(name)} cannot be planned. Name one of: {', '.join(PLANNERS)}.")
    return PLANNERS[name]
