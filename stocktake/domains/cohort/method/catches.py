"""One year's catch, from the landings or as given, and what it comes to in the classes of an analysis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.domains.cohort.method.jones import Numbers, into_classes, years_to_midyear
from stocktake.domains.cohort.method.stock import Stock, require_few_classes
from stocktake.domains.landings.method.lengths import spread
from stocktake.domains.landings.method.raised import Sums
from stocktake.domains.landings.method.stock_year import StockYear, zone_multipliers
from stocktake.stats.bootstrap import FloatArray


@dataclass(frozen=True)
class YearCatch:
    """Fish in cells, each with a distribution over the classes between `edges_mm`."""

    edges_mm: FloatArray
    shares: FloatArray  # Cells × classes.
    numbers: FloatArray
    years_to_grow: FloatArray  # By cell; 0 where lengths are not centred.
    metiers: dict[str | None, FloatArray]  # Each one's multiplier of each cell.
    covariance: Callable[[FloatArray], FloatArray]  # From loadings, sums × cells, to sums × sums.
    slopes: FloatArray  # As in the landings' Spread.
    fit_errors: FloatArray
    degrees_of_freedom: float
    n: int | None
    flags: Sequence[str]

    def classed(
        self, metiers: Sequence[str | None], bounds_mm: FloatArray, linf_mm: Numbers, k_per_year: Numbers
    ) -> Numbers:
        """Return the numbers caught, as sets of growth parameters × métiers × classes."""
        numbers = self._multipliers(metiers) * self.numbers
        return sum(
            (
                into_classes(
                    (numbers * (self.years_to_grow == years)) @ self.shares,
                    self.edges_mm,
                    bounds_mm,
                    linf_mm,
                    k_per_year * years,
                )
                for years in np.unique(self.years_to_grow)
            ),
            np.zeros(()),
        )

    def errors(
        self, metiers: Sequence[str | None], bounds_mm: FloatArray, stock: Stock
    ) -> tuple[FloatArray, FloatArray]:
        """Return the sampling covariance of `classed`, and how it moves with each error of the biometric fits."""
        shares, slopes = np.zeros((2, len(self.numbers), len(bounds_mm)))
        for years in np.unique(self.years_to_grow):
            cells = self.years_to_grow == years
            growth = np.array([stock.linf_mm]), np.array([stock.k_per_year * years])
            transfer = into_classes(np.eye(len(self.edges_mm) - 1), self.edges_mm, bounds_mm, *growth)[0]
            shares[cells], slopes[cells] = self.shares[cells] @ transfer, self.slopes[cells] @ transfer
        multipliers = self._multipliers(metiers)[:, None]
        loadings, moves = ((multipliers * by_cell.T).reshape(-1, len(self.numbers)) for by_cell in (shares, slopes))
        return self.covariance(loadings), moves @ (self.numbers[:, None] * self.fit_errors)

    def extent_mm(self, stock: Stock) -> tuple[float, float]:
        """Return the lengths that the shortest and the longest fish have once they are centred."""
        cells, classes = np.nonzero(self.shares * self.numbers[:, None])
        shrink = np.exp(-stock.k_per_year * self.years_to_grow[cells])
        low, high = (stock.linf_mm - (stock.linf_mm - self.edges_mm[classes + side]) * shrink for side in (0, 1))
        return round(float(low.min()), 9), round(float(high.max()), 9)

    def _multipliers(self, metiers: Sequence[str | None]) -> FloatArray:
        return np.array([self.metiers.get(metier, np.zeros_like(self.numbers)) for metier in metiers])


def landed_catch(landed: StockYear, width_mm: float, is_centred: bool) -> YearCatch:
    """Make a year's catch from the raised landings and their covariance, by month if lengths are centred."""
    raised, year = landed.raised["month" if is_centred else "length"], landed.zones[0]
    lengths = spread(raised.cells, width_mm)
    require_few_classes(lengths.classes[-1] - lengths.classes[0])
    every_class = np.arange(lengths.classes[0], lengths.classes[-1] + 2)
    placed = (lengths.classes[:, None] == every_class[:-1]).astype(float)
    by_metier = [zone for zone in landed.zones if zone["zone_type"] == "metier"] or [year]
    total = raised.figures(Sums(np.ones((1, raised.cells.height))), zone_multipliers(raised, year))
    conditions = {
        "headless": raised.cells["relative_variance"].count(),
        "spread_lengths": raised.cells["span_mm"].sum(),
        "catch_taken_as_exact": not year["has_variance"],
        "partial_year": raised.cells["quarter"].n_unique() < 4,
    }
    return YearCatch(
        edges_mm=np.round(every_class * width_mm, 9),
        shares=lengths.shares @ placed,
        numbers=raised.cells["number"].to_numpy(),
        years_to_grow=np.array([years_to_midyear(month) if month else 0.0 for month in raised.cells["month"]]),
        metiers={zone["metier"]: zone_multipliers(raised, zone) for zone in by_metier},
        covariance=raised.sampling_covariance,
        slopes=lengths.slopes @ placed,
        fit_errors=lengths.fit_errors,
        degrees_of_freedom=float(np.nan_to_num(total.degrees_of_freedom[0], nan=np.inf)),
        n=year["n"],
        flags=year["flags"] + [flag for flag, holds in conditions.items() if holds],
    )


def given_catch(classes: pl.DataFrame, step_mm: float) -> YearCatch:
    """Make a year's catch from cohort.given_catches.

    A class that is not listed is empty, and as wide as the one before it.
    """
    lengths_mm, variances = classes["length_mm"].to_numpy(), classes["se"].fill_null(0).to_numpy() ** 2
    widths_mm = classes["width_mm"].fill_null(step_mm).to_numpy()
    # Each class is followed by as many empty ones as fit before the next.
    counts = np.append(np.maximum(np.floor(np.diff(lengths_mm) / widths_mm[:-1] + 1e-6), 1), 1).astype(int)
    require_few_classes(counts.sum())
    runs = [
        length + width * np.arange(count + 1)
        for length, width, count in zip(lengths_mm, widths_mm, counts, strict=True)
    ]
    edges_mm = np.unique(np.round(np.concatenate(runs), 6))
    shares = (np.round(lengths_mm, 6)[:, None] == edges_mm[:-1]).astype(float)
    return YearCatch(
        edges_mm=edges_mm,
        shares=shares,
        numbers=classes["count"].to_numpy(),
        years_to_grow=np.zeros(classes.height),
        metiers={None: np.ones(classes.height)},
        covariance=lambda loadings: (loadings * variances) @ loadings.T,
        slopes=np.zeros_like(shares),
        fit_errors=np.zeros((classes.height, 4)),
        degrees_of_freedom=np.inf,
        n=None,
        flags=["catch_taken_as_exact"] * bool(classes.filter(pl.col("count") > 0)["se"].null_count()),
    )
