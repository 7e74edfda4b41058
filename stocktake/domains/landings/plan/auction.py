"""`plan auction`: the days, boxes and fish to sample in each port and category."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from pydantic import Field

from stocktake.contract.errors import DataError, UsageError
from stocktake.contract.outcomes import Plan
from stocktake.contract.planning import Cv, Planner, Positive, Records, Request
from stocktake.contract.wording import counted, listed
from stocktake.domains.landings.plan.auction_sample import AuctionSample, Part, read_sample
from stocktake.stats.allocation import Allocation
from stocktake.stats.bootstrap import FloatArray, IndexArray

_TODAY = np.array([np.nan])
_COUNTS: FloatArray = np.unique(np.round(np.append(np.arange(1, 31), np.geomspace(30, 1000, 30)))).astype(np.float64)
_FISH = np.array([10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250, 300, 400, 500, 750, 1000], dtype=float)
# Fewer days or boxes show no variance. A box that is raised by the weight of fewer fish is biased by over 2.5%.
_FEWEST_UNITS, _FEWEST_WEIGHED_FISH = 2, 40
_MOST_BOXES = 30


class AuctionRequest(Request):
    species: str | None = None
    stock: str | None = None
    year: int | None = None
    age: list[int] = Field(default_factory=list)
    target_cv: Cv | None = None
    budget: Positive | None = None
    day_cost: Positive = 240
    box_cost: Positive = 10
    fish_cost: Positive = 0.25


@dataclass(frozen=True)
class _Options:
    """The ways to sample one port and category. The first is the way that it is sampled today."""

    efforts: FloatArray  # Options × (days a quarter, boxes a lot, fish a box).
    costs: FloatArray
    cv2: FloatArray  # Options × classes: what the part adds to each one's squared CV.


def plan(records: Records, request: AuctionRequest) -> Plan:
    request.require_one_at_most("target_cv", "budget")
    chosen = records.groups(vars(request), 1)
    with records.views_of(chosen, ["landings.planned_paths"]) as query:
        sample = read_sample(query, records.settings, request.age)
    _, stock, year = chosen[0]
    return plan_from(sample, request, f"{stock}, from {year}")


def plan_from(sample: AuctionSample, request: AuctionRequest, title: str) -> Plan:
    options = [_options(part, sample.numbers, request) for part in sample.parts]
    if not any(own.cv2.any() and part.components.is_seen[0] for own, part in zip(options, sample.parts, strict=True)):
        raise DataError(
            "No port or category shows any variance, so no plan is better than another. It takes two days sampled "
            "in one quarter, with catches that differ. Plan from another --year, or for another --age."
        )
    # One day a quarter shows no variance, and cannot stay.
    firsts = np.array([not part.components.is_seen[0] for part in sample.parts], dtype=np.intp)
    allocation = Allocation(
        [own.costs[first:] for own, first in zip(options, firsts, strict=True)],
        [own.cv2[first:].mean(axis=1) for own, first in zip(options, firsts, strict=True)],
    )
    shared_cv2, today = sample.shared_variances / sample.numbers**2, np.zeros(len(options), dtype=np.intp)

    def cost(plan: IndexArray) -> float:
        return float(sum(own.costs[option] for own, option in zip(options, plan, strict=True)))

    best = firsts + _best(allocation, request, cost(today), float(shared_cv2.mean()))

    def summary_row(name: str, plan: IndexArray) -> dict[str, object]:
        cv2 = shared_cv2 + sum(own.cv2[option] for own, option in zip(options, plan, strict=True))
        by_age = {f"cv_age_{age}": value**0.5 for age, value in zip(sample.ages or [], cv2, strict=False)}
        return {"plan": name, "cost": cost(plan), "cv": cv2.mean() ** 0.5, **by_age}

    costs, variances = allocation.frontier()
    is_shown = costs <= 2.5 * max(cost(best), cost(today))
    return Plan(
        table=pl.DataFrame(
            [_row(*each) for each in zip(sample.parts, options, best, strict=True)],
            schema_overrides=dict.fromkeys(sample.parts[0].labels, pl.String) | {"flags": pl.List(pl.String)},
        ),
        summary=pl.DataFrame([summary_row("optimal", best), summary_row("last", today)]),
        curve=pl.DataFrame({"plan": "optimal", "effort": costs, "cv": np.sqrt(variances + shared_cv2.mean())}).filter(
            is_shown
        ),
        places=None,
        notes=_notes(sample, request, title, shared_cv2),
    )


def _options(part: Part, numbers: FloatArray, request: AuctionRequest) -> _Options:
    days, _, boxes, fish = part.components.stages
    today = [np.average(stage.n, weights=stage.sample_share) for stage in (days, boxes, fish)]
    fewest_fish = min(_FEWEST_WEIGHED_FISH if part.has_weighed_boxes else _FISH[0], today[2])
    choices = [
        _between(_COUNTS, _FEWEST_UNITS, part.most_days),
        _TODAY,
        _between(_COUNTS, min(_FEWEST_UNITS, today[1]), min(boxes.whole.max(), _MOST_BOXES)),
        _between(_FISH, fewest_fish, fish.whole.max()),
    ]
    # A stage whose variance was never seen cannot be traded against the others.
    choices = [own if is_seen else _TODAY for own, is_seen in zip(choices, part.components.is_seen, strict=True)]
    found = []
    if not part.components.is_seen[0]:
        choices = [np.array([float(_FEWEST_UNITS)]), _TODAY, _TODAY, _TODAY]
    for mix in ([_TODAY] * 4, choices):
        variances, counts = part.components.predict(mix)
        costs = request.day_cost * counts[0] + request.box_cost * counts[2] + request.fish_cost * counts[3]
        efforts = np.stack(np.meshgrid(*mix, indexing="ij"), axis=-1).reshape(-1, 4)[:, [0, 2, 3]]
        cv2 = variances.reshape(-1, len(numbers)) / numbers**2
        found.append((np.where(np.isnan(efforts), today, efforts), costs.ravel(), np.where(cv2 > 1e-18, cv2, 0)))
    return _Options(*map(np.concatenate, zip(*found, strict=True)))


def _between(values: FloatArray, least: float, most: float) -> FloatArray:
    """Return the values from `least` up to the first that reaches `most`, which stands for a census."""
    last = min(int(np.searchsorted(values, most - 0.05)), len(values) - 1)
    return values[min(int(np.searchsorted(values, least)), last) : last + 1]


def _best(allocation: Allocation, request: AuctionRequest, last_cost: float, shared_cv2: float) -> IndexArray:
    (costs, variances), today = allocation.frontier(), np.zeros(len(allocation.costs), dtype=np.intp)
    if request.target_cv:
        if (best := allocation.reaching(request.target_cv**2 - shared_cv2, [today])) is None:
            key = f", of which the age-length key alone gives {shared_cv2**0.5:.3g}" if shared_cv2 else ""
            raise UsageError(
                f"--target-cv {request.target_cv:g} is out of reach: the greatest effort gives "
                f"{(variances[-1] + shared_cv2) ** 0.5:.3g}{key}. Ask for more than that."
            )
    elif (best := allocation.within(request.budget or max(last_cost, costs[0]), [today])) is None:
        raise UsageError(
            f"--budget {request.budget:g} does not pay for two days a quarter in each port and category. "
            f"Give at least {np.ceil(costs[0]):.0f}."
        )
    return best


def _row(part: Part, options: _Options, option: int) -> dict[str, object]:
    names = ["days", "boxes", "fish"]
    conditions = {
        "as_last": option == 0,
        "borrowed_variance": part.components.has_borrowed,
        "single_unit_stratum": not part.components.is_seen[0],
        "single_unit_stage": not all(part.components.is_seen[1:]),
    }
    return {
        **part.labels,
        "quarters": part.quarters,
        **dict(zip(names, options.efforts[option].tolist(), strict=True)),
        "cost": options.costs[option],
        **{f"last_{name}": value for name, value in zip(names, options.efforts[0].tolist(), strict=True)},
        "last_cost": options.costs[0],
        "flags": [flag for flag, holds in conditions.items() if holds],
    }


def _notes(sample: AuctionSample, request: AuctionRequest, title: str, shared_cv2: FloatArray) -> list[str]:
    ages = (
        f"the root mean square over ages {', '.join(map(str, sample.ages))}"
        if sample.ages
        else "that of the number landed"
    )
    notes = [
        f"{title}: the CV is {ages}.",
        f"A day costs {request.day_cost:g}, a box {request.box_cost:g} and a fish {request.fish_cost:g}.",
        "Days (or trips) are for each quarter, boxes for each lot and fish for each box. Vessels stay as they were.",
    ]
    if shared_cv2.any():
        notes.append(
            f"As many fish are aged as before. The key and any headless fits give {shared_cv2.mean() ** 0.5:.1%}."
        )
    if all(part.raised_otherwise for part in sample.parts):
        by_count, by_weight = shared_cv2.copy(), shared_cv2.copy()
        for part in sample.parts:
            ways = [
                way.predict([_TODAY] * 4)[0].ravel() / sample.numbers**2
                for way in (part.components, part.raised_otherwise)
                if way
            ]
            by_count, by_weight = by_count + ways[not part.is_by_count], by_weight + ways[part.is_by_count]
        notes.append(
            f"The last sample gives a CV of {by_weight.mean() ** 0.5:.1%} with days raised by weight, and "
            f"{by_count.mean() ** 0.5:.1%} by counts."
        )
    if unsampled := [
        " ".join(filter(None, [port, f"Q{quarter}", category])) for port, quarter, category in sample.unsampled.rows()
    ]:
        notes.append(
            f"Not sampled, so missing from the plan and its CV ({counted(len(unsampled), 'stratum', 'strata')}): "
            f"{listed(unsampled)}. Give each two days."
        )
    if unseen := [part for part in sample.parts if not part.components.is_seen[0]]:
        notes.append(
            f"single_unit_stratum: {len(unseen)} of the rows had one day a quarter, so they get two, and the CV "
            "lacks their variance between days."
        )
    return notes


AUCTION = Planner(
    AuctionRequest,
    plan,
    title="Auction days",
    effort="cost, in minutes at the default rates",
    example_sql="select species, stock, flags from results.landings_total "
    "order by year desc, estimate desc, species, stock limit 1",
)
