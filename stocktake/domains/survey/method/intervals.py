"""Intervals for every survey estimate: the borrowed one, and those from one bootstrap of squares within strata.

The bootstrap is that of Vigneau et al. 2001, section 4.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.special import ndtri

from stocktake.contract.settings import Settings
from stocktake.domains.survey.method.borrowing import borrowed_bounds, can_borrow
from stocktake.domains.survey.method.designs import resampling_of
from stocktake.domains.survey.method.gear_errors import GearErrors
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.bootstrap import FloatArray, Replicates, random_stream
from stocktake.stats.borrowed import BORROWED
from stocktake.stats.intervals import CAPPED, METHODS, Bounds, Estimates, bounds, formula_bounds

# The paper gives every total at 90% too.
_PAPER_LEVEL = 0.9
# Series are resampled in blocks of about this many strata × series × replicates, which bounds memory.
_BLOCK_VALUES = 8_000_000
# Species and quantities differ in the tows that they leave out, and so in their squares.
_SAMPLE = ["survey", "year", "species", "quantity"]
_SERIES = ["species", "measure", "class"]
_BOUNDS_SCHEMA = pl.Schema(
    {
        "row": pl.UInt32(),
        "method": pl.String(),
        "ci_level": pl.Float64(),
        "ci_low": pl.Float64(),
        "ci_high": pl.Float64(),
        "ci_method": pl.String(),
    }
)


@dataclass(frozen=True)
class Sample:
    """What the intervals need, as rows of the views of the same names. `squares` also has each square's pool."""

    squares: pl.DataFrame
    zones: pl.DataFrame
    square_densities: pl.DataFrame
    estimates: pl.DataFrame  # With a `row` number that identifies each, and all its errors in `se`.
    gear_errors: GearErrors


def levels(settings: Settings) -> list[float]:
    return sorted({_PAPER_LEVEL, settings.intervals.level})


def is_total() -> pl.Expr:
    return (pl.col("zone_type") == "survey") & (pl.col("breakdown") == "all")


def intervals(sample: Sample, settings: Settings) -> pl.DataFrame:
    """Return the bounds by `row`. Totals get them by every method, and other estimates by the chosen one."""
    is_borrowed = settings.of(SurveySettings).interval == BORROWED
    borrowing = sample.estimates.filter(can_borrow(), is_borrowed | is_total())
    found = [
        _bounds_frame(borrowing, BORROWED, settings, borrowed_bounds(borrowing, sample.gear_errors, levels(settings)))
    ]
    if not is_borrowed:
        found.append(_formula_intervals(sample.estimates.filter(~pl.col("is_resampled"), pl.col("se") > 0), settings))
    resampled = replace(sample, estimates=sample.estimates.filter("is_resampled", (not is_borrowed) | is_total()))
    found += [frame for design in _by_design(resampled) for frame in _design_intervals(design, settings)]
    return pl.concat([pl.DataFrame(schema=_BOUNDS_SCHEMA), *found], rechunk=True)


def _formula_intervals(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return bounds for the indices and for ages through a key, which the bootstrap methods do not serve."""
    method = settings.of(SurveySettings).interval
    freedom = pl.col("degrees_of_freedom").fill_nan(None).fill_null(1).clip(1, 1e9)
    figures = Estimates(*(column.to_numpy() for column in rows.select("estimate", "se", freedom)))
    formula = method if method in ("normal", "lognormal") else CAPPED
    found = [formula_bounds(formula, level, figures) for level in levels(settings)]
    low, high = np.hstack([each.low for each in found]), np.hstack([each.high for each in found])
    used = found[levels(settings).index(settings.intervals.level)].method
    return _bounds_frame(rows, method, settings, Bounds(low, high, used)).fill_nan(None)


def _by_design(sample: Sample) -> Iterator[Sample]:
    """Split a sample into sets of series that have the same squares, and can therefore share their draws."""
    squares = sample.squares.sort(*_SAMPLE, "pool", "stratum", "square")
    members = (
        squares.group_by(_SAMPLE, maintain_order=True)
        .agg(layout=pl.struct("pool", "stratum", "square", "square_size").struct.json_encode().str.join())
        .with_row_index("member")
        .with_columns(design=pl.col("member").min().over("survey", "year", "layout"))
    )
    designs = members.select(*_SAMPLE, "design")
    leaders = designs.filter(members["member"] == members["design"])

    def split(frame: pl.DataFrame, keys: pl.DataFrame) -> dict[tuple[object, ...], pl.DataFrame]:
        return frame.join(keys, on=_SAMPLE, maintain_order="left").partition_by("design", as_dict=True)

    squares_of, zones_of = split(squares, leaders), split(sample.zones.filter(pl.col("n") > 0), leaders)
    densities_of = split(sample.square_densities, designs)
    for design, estimates in split(sample.estimates.filter(pl.col("se") > 0), designs).items():
        yield Sample(squares_of[design], zones_of[design], densities_of[design], estimates, sample.gear_errors)


def _design_intervals(design: Sample, settings: Settings) -> Iterator[pl.DataFrame]:
    squares = design.squares.with_row_index("unit")
    draws_all = settings.of(SurveySettings).draws == "n"
    pools = {
        pool: (
            units["unit"].to_numpy(),
            resampling_of(units["survey", "year", "pool"].row(0), units["square_size"].to_numpy(), settings, draws_all),
        )
        for (pool,), units in squares.partition_by("pool", as_dict=True).items()
    }
    zones = design.zones.sort("pool").partition_by("zone_type", "zone", as_dict=True)

    block_size = max(1, _BLOCK_VALUES // (len(pools) * settings.intervals.replicates))
    series = (
        design.estimates.select(_SERIES)
        .unique()
        .sort(_SERIES)
        .with_columns(block=pl.int_range(pl.len()) // block_size, series=pl.int_range(pl.len()) % block_size)
    )
    densities_of = (
        design.square_densities.join(series, on=_SERIES)
        .join(squares.select("stratum", "square", "unit"), on=["stratum", "square"])
        .partition_by("block", as_dict=True)
    )
    for block, estimates in design.estimates.join(series, on=_SERIES).partition_by("block", as_dict=True).items():
        caught = densities_of[block]
        values = np.zeros((estimates["series"].n_unique(), squares.height))
        values[caught["series"].to_numpy(), caught["unit"].to_numpy()] = caught["density"].to_numpy()
        means = {pool: resampling.replicate(values[:, units]) for pool, (units, resampling) in pools.items()}
        by_zone = estimates.with_columns(is_total=is_total()).partition_by(
            "zone_type", "zone", "is_total", as_dict=True
        )
        for (zone_type, zone, are_totals), rows in by_zone.items():
            strata = zones[zone_type, zone]
            replicates = Replicates.of_total(
                [means[pool] for pool in strata["pool"]], strata["area_km2"].to_list(), rows["series"].to_numpy()
            )
            if rows["gear_variance_share"].count() or rows["weight_cv2"].count():
                factors = design.gear_errors.factors(rows["row"].to_numpy())
                factors *= _weight_factors(rows, factors.shape[1], settings)
                replicates = replicates.rescaled(rows["estimate"].to_numpy(), factors)
            figures = Estimates(*(rows[name].to_numpy() for name in ("estimate", "se", "degrees_of_freedom")))
            for method in METHODS if are_totals else [settings.of(SurveySettings).interval]:
                yield _bounds_frame(rows, method, settings, bounds(method, levels(settings), figures, replicates))


def _weight_factors(rows: pl.DataFrame, count: int, settings: Settings) -> FloatArray:
    """Return log-normal factors for the error of the weights, as estimates × draws."""
    scores = random_stream(settings.intervals.seed, "weights").permutation(ndtri((np.arange(count) + 0.5) / count))
    factors: FloatArray = np.exp(np.outer(np.sqrt(np.log1p(rows["weight_cv2"].fill_null(0).to_numpy())), scores))
    return factors


def _bounds_frame(rows: pl.DataFrame, method: str, settings: Settings, found: Bounds) -> pl.DataFrame:
    at_levels = levels(settings)
    columns = {
        "row": np.repeat(rows["row"].to_numpy(), len(at_levels)),
        "method": [method] * found.low.size,
        "ci_level": np.tile(at_levels, rows.height),
        "ci_low": found.low.ravel(),
        "ci_high": found.high.ravel(),
        "ci_method": np.repeat(found.method, len(at_levels)).tolist(),
    }
    return pl.DataFrame(columns, schema=_BOUNDS_SCHEMA)
