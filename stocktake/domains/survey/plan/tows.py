"""`plan tows`: next year's tows in each stratum, from the last surveys."""

from dataclasses import replace
from typing import Literal

import numpy as np
import polars as pl
from pydantic import Field

from stocktake.contract.errors import DataError, UsageError
from stocktake.contract.outcomes import Plan
from stocktake.contract.planning import Cv, Planner, Positive, Records, Request
from stocktake.contract.query import Query
from stocktake.contract.wording import listed, quoted
from stocktake.domains.survey.plan.tow_rules import Strata
from stocktake.stats.bootstrap import IndexArray, random_stream

# Two tows are the fewest that show a variance. The other stands in for a stratum whose squares are not given.
_FEWEST_TOWS, _MOST_TOWS = 2, 10_000
_MEASURES = ("exploitable_biomass", "biomass", "exploitable_abundance", "abundance")
_CURVE_POINTS = 25
_FLAGS = {
    "unsampled_stratum": "nothing is known of it, so it gets its minimum and is not in the CV.",
    "borrowed_variance": "it was towed in one place a year, and takes the others' mean variance.",
}


class TowsRequest(Request):
    survey: str | None = None
    species: str | None = None
    year: int | None = None
    years: int = Field(default=3, ge=1)
    shrink: float = Field(default=4, ge=0, le=1e6)
    measure: Literal["exploitable_biomass", "biomass", "exploitable_abundance", "abundance"] | None = None
    age: int | None = None
    total: int | None = None
    target_cv: Cv | None = None
    budget: Positive | None = None
    tow_cost: Positive = 1
    stratum_cost: dict[str, Positive] = Field(default_factory=dict)
    rule: Literal["optimal", "paper"] = "optimal"
    rule_age: int = 1
    draw: bool = False
    seed: int | None = Field(default=None, ge=0)


def plan(records: Records, request: TowsRequest) -> Plan:
    request.require_one_at_most("total", "target_cv", "budget")
    chosen = records.groups(vars(request), request.years)
    survey, year, species = chosen[0]
    with records.views_of(chosen, ["survey.planned_strata", "survey.stratum_spreads", "survey.log_spreads"]) as query:
        rows, notes = _read(query, int(year), request)
    notes.insert(0, f"{survey}, {species}: " + notes.pop(0))
    if unknown := set(request.stratum_cost) - set(rows["stratum"]):
        raise UsageError(
            f"--stratum-cost: {quoted(min(unknown))} is not a stratum (known: {listed(rows['stratum'].to_list(), 30)})."
        )
    costs = rows["stratum"].replace_strict(request.stratum_cost, default=request.tow_cost, return_dtype=pl.Float64)
    strata = Strata(
        *(column.to_numpy() for column in rows.select("one_tow_cv2", "log_sd", "min_tows", "most_tows", costs))
    )
    last = rows["last_tows"].to_numpy()
    plans = dict(zip(["optimal", "paper"], _plans(strata, request, int(last.sum())), strict=True))
    if plans["paper"] is None:
        reason = "does not reach that CV" if strata.log_sd.any() else "has no spread to go by"
        if request.rule == "paper":
            raise DataError(f"The paper's rule {reason}. Give another --rule-age, or leave out --rule.")
        notes.append(f"The paper's rule {reason}.")
    table = rows.select(
        "stratum",
        tows=plans[request.rule],
        **{f"{name}_tows": pl.lit(tows, pl.Int64) for name, tows in plans.items()},
        **{name: name for name in ("last_tows", "min_tows", "squares", "log_sd")},
        tow_cost=strata.tow_cost,
        flags="flags",
    )
    summary = [
        (name, int(tows.sum()), strata.cost(tows), strata.cv(tows) if tows[strata.one_tow_cv2 > 0].all() else None)
        for name, tows in (plans | {"last": last}).items()
        if tows is not None
    ]
    seed = records.settings.intervals.seed if request.seed is None else request.seed
    return Plan(
        table=table,
        summary=pl.DataFrame(summary, ["plan", "tows", "cost", "cv"], orient="row"),
        curve=_curve(strata, max(cost for _, _, cost, _ in summary)),
        places=_squares(table, seed, survey, int(year) + 1) if request.draw else None,
        notes=notes,
    )


def _read(query: Query, year: int, request: TowsRequest) -> tuple[pl.DataFrame, list[str]]:
    """Return one row per stratum of the last survey, and what it rests on in words."""
    spreads = query("from survey.stratum_spreads where age is not distinct from ?::integer", request.age)
    known = spreads.filter((pl.col("year") == year) & (pl.col("total") > 0))["measure"]
    order = _MEASURES[::-1] if request.age is not None else _MEASURES
    measure = next((name for name in ([request.measure] if request.measure else order) if name in known), None)
    what = (measure or request.measure or "catch").replace("_", " ") + (
        "" if request.age is None else f" at age {request.age}"
    )
    if measure is None:
        raise DataError(f"The survey of {year} has no {what} to plan for. Give another --measure, --age or --year.")
    spreads = spreads.filter((pl.col("measure") == measure) & (pl.col("total") > 0))
    freedom = (pl.col("n") - 1).filter(pl.col("relative_variance").is_not_null())
    pooled = spreads.group_by("stratum").agg(
        squares_sum=(pl.col("relative_variance") * (pl.col("n") - 1)).sum(), freedom=freedom.sum()
    )
    logs = query("from survey.log_spreads where year = ?", year)
    has_age = request.rule_age in logs["age"]
    logs = logs.filter(pl.col("age").eq_missing(request.rule_age if has_age else None)).select("stratum", "log_sd")
    rows = (
        query("from survey.planned_strata where year = ? order by try_cast(stratum as double), stratum", year)
        .join(pooled, "stratum", "left", maintain_order="left")
        .join(logs, "stratum", "left", maintain_order="left")
    )
    if not rows["squares_sum"].max():
        raise DataError(
            f"No stratum shows any variance in its {what}, so no plan is better than another. It takes a stratum with "
            "two squares whose catches differ. Give another --measure, --year or --years."
        )
    most_tows = pl.col("squares").fill_null(_MOST_TOWS).clip(1, _MOST_TOWS).cast(pl.Int64)
    # A stratum that missed its rare large catches looks calm, and the optimum would starve it for that.
    is_known = pl.col("freedom") > 0
    mean = (pl.col("area_km2") * pl.col("squares_sum") / pl.col("freedom")).filter(is_known).sum()
    mean /= pl.col("area_km2").filter(is_known).sum()
    shrunk = (pl.col("squares_sum") + request.shrink * mean) / (pl.col("freedom") + request.shrink)
    is_unsampled = pl.col("freedom").is_null()
    rows = rows.with_columns(
        one_tow_cv2=pl.col("area_km2") ** 2 * pl.when(is_unsampled).then(0).when(is_known).then(shrunk).otherwise(mean),
        log_sd=pl.when(is_unsampled).then(0).otherwise(pl.col("log_sd").fill_null(strategy="mean")).fill_null(0),
        min_tows=pl.col("min_tows").fill_null(_FEWEST_TOWS).clip(1, most_tows).cast(pl.Int64),
        most_tows=most_tows,
        flags=pl.concat_list(
            pl.when(is_unsampled).then(pl.lit("unsampled_stratum")),
            pl.when(~is_known).then(pl.lit("borrowed_variance")),
        ).list.drop_nulls(),
    )
    years = ", ".join(map(str, spreads["year"].unique().sort()))
    rule_animals = f"age {request.rule_age}" if has_age else f"all animals, as there are none of age {request.rule_age}"
    notes = [
        f"the CV is that of the {what} from sampling alone, with the variances of {years}.",
        f"The plan called paper follows the rule of Vigneau et al. 2001. "
        f"It goes by the spread of ln(1 + number per tow) in {year}, for {rule_animals}.",
    ]
    notes += [f"{flag}: {meaning}" for flag, meaning in _FLAGS.items() if rows["flags"].list.contains(flag).any()]
    (flags,) = query(
        "select flags from survey.estimates where (year, measure, zone_type) = (?, ?, 'survey') and breakdown = 'all'",
        *(year, measure),
    ).row(0)
    notes += [f"That year's estimate is flagged {', '.join(flags)}: see meta.flags."] * bool(flags)
    return rows, notes


def _plans(strata: Strata, request: TowsRequest, last_total: int) -> tuple[IndexArray, IndexArray | None]:
    fewest, most = int(strata.fewest.sum()), int(strata.most.sum())
    if request.target_cv:
        if (optimal := strata.optimal_reaching(request.target_cv)) is None:
            raise UsageError(
                f"--target-cv {request.target_cv:g} is out of reach: all {most:,} squares give "
                f"{strata.cv(strata.most):.3g}. Ask for more than that."
            )
        return optimal, strata.paper_reaching(request.target_cv)
    if request.budget:
        if (optimal := strata.optimal_within(request.budget)) is None:
            raise UsageError(
                f"--budget {request.budget:g} does not pay for the strata's minima. Give at least "
                f"{strata.cost(strata.fewest):.12g}, or lower min_tows in survey_strata."
            )
        return optimal, strata.paper_within(request.budget)
    total = min(max(last_total, fewest), most) if request.total is None else request.total
    optimal = replace(strata, tow_cost=np.ones(len(strata.most))).optimal_within(min(total, most))
    if optimal is None or total > most:
        limit = "below the sum of the strata's minima" if total < fewest else "above the number of squares"
        raise UsageError(
            f"--total {total} is {limit}. Give a total from {fewest:,} to {most:,}, or change "
            f"{'min_tows' if total < fewest else 'squares'} in survey_strata."
        )
    return optimal, strata.paper(total)


def _curve(strata: Strata, highest_cost: float) -> pl.DataFrame:
    budgets = np.linspace(strata.cost(strata.fewest), min(2.5 * highest_cost, strata.cost(strata.most)), _CURVE_POINTS)
    costs, variances = strata.allocation.frontier()
    steps = np.unique(np.searchsorted(costs, budgets).clip(max=len(costs) - 1))
    points = [("optimal", float(costs[step]), float(variances[step]) ** 0.5) for step in steps]
    totals = np.linspace(
        strata.fewest.sum(), min(strata.most.sum(), budgets[-1] / strata.tow_cost.mean()), _CURVE_POINTS
    )
    papers = (strata.paper(total) for total in np.unique(totals.astype(int).clip(min=strata.fewest.sum())))
    points += [("paper", strata.cost(tows), strata.cv(tows)) for tows in papers if tows is not None]
    return pl.DataFrame(points, ["plan", "effort", "cv"], orient="row")


def _squares(table: pl.DataFrame, seed: int, survey: str, year: int) -> pl.DataFrame:
    """Draw the squares to tow, without replacement. A larger plan keeps the squares of a smaller one."""
    if lacking := table.filter(pl.col("squares").fill_null(0) < 1)["stratum"].to_list():
        raise UsageError(
            f"--draw needs the number of squares of each stratum. Give squares in survey_strata for {listed(lacking)}."
        )
    drawn = [
        (stratum, order, int(square) + 1)
        for stratum, tows, squares in table.select("stratum", "tows", "squares").rows()
        for order, square in enumerate(
            random_stream(seed, "plan", survey, year, stratum).permutation(squares)[:tows], 1
        )
    ]
    return pl.DataFrame(drawn, ["stratum", "draw", "square"], orient="row")


TOWS = Planner(
    TowsRequest,
    plan,
    title="Tows",
    effort="tows",
    example_sql="select survey, species, flags from results.survey_total "
    "order by year desc, n_positive desc, estimate desc, survey, species limit 1",
)
