"""The intervals of many surveys at once, without the warehouse. A test holds them equal to published rows."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import polars as pl

from stocktake.contract.settings import Settings
from stocktake.stats.bootstrap import Replicates, Resampling
from stocktake.stats.borrowed import BORROWED, Spreads, log_margins
from stocktake.stats.intervals import Estimates, bounds

# The squared CV that a design would have had on earlier years' tows, and the number of those with a catch.
Past = tuple[float, int]
_NO_PAST = (np.nan, 0)
_PATCHY_CV = 0.25  # As in survey.estimates.


def earlier_spread(years: Sequence[Sequence[np.ndarray]], areas: np.ndarray, tows: np.ndarray) -> Past:
    """From the densities of earlier years (years × strata × tows), as the views have it."""
    totals = [sum(area * own.mean() for area, own in zip(areas, year, strict=True) if len(own)) for year in years]
    scaled = [[own / np.sqrt(total) for own in year] for year, total in zip(years, totals, strict=True) if total][-10:]
    pooled = [np.concatenate(own) for own in zip(*scaled, strict=True)]
    known = [at for at, own in enumerate(pooled) if len(own) > 1]
    if (catches := sum((pooled[at] > 0).sum() for at in known)) < 10 or 2 * areas[known].sum() < areas.sum():
        return _NO_PAST
    variance = sum(areas[at] ** 2 * pooled[at].var(ddof=1) / tows[at] for at in known)
    return variance / sum(areas[at] * pooled[at].mean() for at in known) ** 2, catches


def survey_intervals(
    strata: Sequence[np.ndarray],
    areas: np.ndarray,
    methods: Sequence[str],
    random_of: Callable[[int], np.random.Generator],
    pasts: Mapping[str, Past] | None = None,
    spared: int = 1,
) -> pl.DataFrame:
    """Of densities (repeats × tows) in each stratum, which has two tows or more.

    `pasts` gives further rows of the borrowed method, each with its own earlier years. A replicate draws
    `spared` tows fewer than its stratum has.
    """
    tows = np.array([stratum.shape[1] for stratum in strata])
    parts = np.column_stack([stratum.mean(axis=1) for stratum in strata]) * areas
    variances = np.column_stack([stratum.var(axis=1, ddof=1) for stratum in strata]) * areas**2 / tows
    caught = np.flatnonzero(variances.sum(axis=1) > 0)
    parts, variances = parts[caught], variances[caught]
    total, variance = parts.sum(axis=1), variances.sum(axis=1)
    estimates = Estimates(total, np.sqrt(variance), variance**2 / (variances**2 / (tows - 1)).sum(axis=1))

    found = {}
    freedom = (parts > 0) * (tows - 1)
    square_cv2 = (freedom * tows * variances / np.where(parts > 0, parts, 1) ** 2).sum(axis=1) / freedom.sum(axis=1)
    of_strata = square_cv2 * (parts**2 / tows).sum(axis=1) / total**2
    for name, past in {**({BORROWED: _NO_PAST} if BORROWED in methods else {}), **(pasts or {})}.items():
        spreads = Spreads(
            variance / total**2, estimates.degrees_of_freedom, of_strata, *np.full((len(total), 2), past).T, total < 0
        )
        below, above = log_margins(spreads, [0.95])
        found[name] = total * np.exp(-below[:, 0]), total * np.exp(above[:, 0])
    if resampled := [method for method in methods if method != BORROWED]:
        replicates = Settings().intervals.replicates
        means = [
            Resampling.draw(np.ones(count), count - spared, replicates, random_of(number)).replicate(stratum)
            for number, (count, stratum) in enumerate(zip(tows, strata, strict=True))
        ]
        drawn = Replicates.of_total(means, list(areas), caught)
        for method in resampled:
            limits = bounds(method, [0.9, 0.95], estimates, drawn)
            found[method] = limits.low[:, 1], limits.high[:, 1]
    shared = {"repeat": caught, "estimate": total, "se": estimates.se, "flagged": estimates.se > _PATCHY_CV * total}
    return pl.concat(
        pl.DataFrame(shared | {"method": method, "ci_low": low, "ci_high": high})
        for method, (low, high) in found.items()
    )
