"""Last season's auction sample, as the variance components of each port and category."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from stocktake.contract.errors import DataError, UsageError
from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.domains.landings.method.raised import Sums
from stocktake.domains.landings.method.reading import read_stock_years, read_zones
from stocktake.domains.landings.method.stock_year import ageing_of, zone_multipliers
from stocktake.domains.landings.plan.stages import Components, Stage, components
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import FloatArray

PART = ["port", "category", "metier", "area"]
# Unless ages are chosen, those with at least this share of the catch are planned for.
_MAIN_SHARE = 0.1


@dataclass(frozen=True)
class Part:
    """A port and category, over its quarters."""

    labels: dict[str, str | None]
    quarters: int
    most_days: float
    is_by_count: bool
    has_weighed_boxes: bool
    components: Components
    raised_otherwise: Components | None  # Days by weight instead of counts, or the reverse.


@dataclass(frozen=True)
class AuctionSample:
    ages: list[int] | None  # None where no fish was aged, and the one class is all fish.
    numbers: FloatArray  # Landed, in each class.
    shared_variances: (
        FloatArray  # Of the key and the biometric fits, which the effort at the auction leaves as they are.
    )
    parts: list[Part]
    unsampled: pl.DataFrame


def read_sample(query: Query, settings: Settings, chosen_ages: list[int]) -> AuctionSample:
    if not (stocks := list(read_stock_years(query, read_zones(query)).values())):
        raise DataError("No box was sampled in that year. Plan from another --year.")
    if query("select bool_or(is_designed) from landings.sampled_boxes").item():
        raise DataError(
            "Its boxes are weighted by a sampling design, whose stages a plan of days, boxes and fish lacks."
        )
    stock, ages = stocks[0], None
    raised = stock.raised["length"]
    sums = Sums(np.ones((1, raised.cells.height)))
    if ageing := ageing_of(stock, settings.of(LandingsSettings)):
        raised = stock.raised[ageing.breakdown]
        sums, ages = ageing.numbers(), ageing.key.ages.tolist()
    multipliers = zone_multipliers(raised, stock.zones[0])
    numbers = sums.loadings @ (in_cells := raised.numbers(multipliers))
    is_chosen = _chosen(ages, numbers, chosen_ages)
    shared = sum((np.diag(error.covariance(in_cells)) for error in sums.shared_errors.values()), np.zeros(len(numbers)))

    breakdown = raised.cells["breakdown"][0]
    fish = query("select box_id, cell_id, measured from landings.box_cells where breakdown = ?", breakdown)
    box_ids, cell_ids, numbers_measured = (column.to_numpy() for column in fish)
    counts = csr_array((numbers_measured, (box_ids, cell_ids - raised.cells["cell_id"][0])))
    loadings, measured = (sums.loadings * multipliers)[is_chosen].T, np.maximum(counts.sum(axis=1), 1e-300)[:, None]
    means = counts @ loadings / measured
    variances = np.maximum(counts @ loadings**2 - measured * means**2, 0) / np.maximum(measured - 1, 1)
    paths = query(
        "select paths.*, is_raised_by_weight from landings.planned_paths as paths "
        "inner join landings.sampled_boxes using (box_id) where breakdown = ? order by box_id, level",
        breakdown,
    )
    return AuctionSample(
        ages and np.array(ages)[is_chosen].tolist(),
        numbers[is_chosen],
        shared[is_chosen],
        [_part(own, means, variances) for own in paths.sort(PART, maintain_order=True).partition_by(PART)],
        query("select port, quarter, category from landings.contributions where source_id is null order by all"),
    )


def _chosen(ages: list[int] | None, numbers: FloatArray, chosen_ages: list[int]) -> np.typing.NDArray[np.bool_]:
    if not chosen_ages:
        return np.asarray(numbers >= min(_MAIN_SHARE * numbers.sum(), numbers.max()))
    landed = [age for age, number in zip(ages or [], numbers, strict=False) if number > 0]
    if unknown := set(chosen_ages) - set(landed):
        remedy = f"Give any of: {', '.join(map(str, landed))}." if landed else "No fish was aged, so leave it out."
        raise UsageError(f"--age: no fish of age {min(unknown)} was landed. {remedy}")
    return np.isin(np.array(ages), chosen_ages)


def _part(paths: pl.DataFrame, means: FloatArray, variances: FloatArray) -> Part:
    levels = paths.partition_by("level")
    stages = [
        Stage(*(level[name].to_numpy() for name in ("sample_id", "unit_id", "size", "n", "ratio"))) for level in levels
    ]
    days, boxes = levels[0], levels[0]["box_id"].to_numpy()
    otherwise = None
    if not (days["other_size"].has_nulls() or days["other_ratio"].has_nulls()):
        other_days = replace(stages[0], size=days["other_size"].to_numpy(), ratio=days["other_ratio"].to_numpy())
        otherwise = components([other_days, *stages[1:]], means[boxes], variances[boxes])
    is_counted = days["design"][0] != "weight_by_trip" and otherwise is not None
    return Part(
        days.select(PART).row(0, named=True),
        days["quarter"].n_unique(),
        float(days["days_sold"].to_numpy().max() if is_counted else np.round(stages[0].whole.max())),
        days["is_by_count"][0],
        days["is_raised_by_weight"].any(),
        components(stages, means[boxes], variances[boxes]),
        otherwise,
    )
