"""The discards of a year as a catch, and the whole catch that they make with the landings."""

import numpy as np

from stocktake.domains.cohort.method.catches import YearCatch
from stocktake.domains.cohort.method.jones import years_to_midyear
from stocktake.domains.cohort.method.stock import require_few_classes
from stocktake.domains.discards.method.observed import Observed
from stocktake.domains.landings.method.raised import Sums
from stocktake.stats.bootstrap import FloatArray

# The discards stand beside the métiers of the landings, so that their part of the fishing mortality is shown.
DISCARDS_METIER = "discards"


def discarded_catch(observed: Observed, width_mm: float, is_centred: bool) -> YearCatch:
    lengths, raised = observed.lengths(width_mm), observed.numbers
    require_few_classes(lengths.classes[-1] - lengths.classes[0])
    every_class = np.arange(lengths.classes[0], lengths.classes[-1] + 2)
    lengths = lengths.over(every_class[:-1])
    total = raised.errors(Sums(np.ones((1, observed.cells.height)))).wide
    return YearCatch(
        edges_mm=np.round(every_class * width_mm, 9),
        shares=lengths.shares,
        numbers=raised.totals,
        years_to_grow=np.array([years_to_midyear(month) * is_centred for month in observed.cells["month"]]),
        metiers={DISCARDS_METIER: np.ones(observed.cells.height)},
        covariance=raised.sampling_covariance,
        slopes=lengths.slopes,
        fit_errors=lengths.fit_errors,
        degrees_of_freedom=float(np.nan_to_num(total.degrees_of_freedom[0], nan=np.inf)),
        n=observed.trips.height,
        flags=observed.flags() + ["catch_taken_as_exact"] * (not observed.has_variance),
    )


def whole_catch(landed: YearCatch, discarded: YearCatch) -> YearCatch:
    """Put two independent catches together. Their classes must have one width."""
    parts, split = (landed, discarded), len(landed.numbers)
    width_mm = landed.edges_mm[1] - landed.edges_mm[0]
    first_classes = [round(part.edges_mm[0] / width_mm) for part in parts]
    every_class = np.arange(min(first_classes), max(round(part.edges_mm[-1] / width_mm) for part in parts) + 1)
    require_few_classes(len(every_class))

    def stacked(tables: list[FloatArray]) -> FloatArray:
        before = [first - every_class[0] for first in first_classes]
        after = [len(every_class) - 1 - start - table.shape[1] for start, table in zip(before, tables, strict=True)]
        return np.vstack([np.pad(table, [(0, 0), pads]) for table, *pads in zip(tables, before, after, strict=True)])

    def covariance(loadings: FloatArray) -> FloatArray:
        return landed.covariance(loadings[:, :split]) + discarded.covariance(loadings[:, split:])

    return YearCatch(
        edges_mm=np.round(every_class * width_mm, 9),
        shares=stacked([part.shares for part in parts]),
        numbers=np.concatenate([part.numbers for part in parts]),
        years_to_grow=np.concatenate([part.years_to_grow for part in parts]),
        metiers={
            name: np.concatenate([part.metiers.get(name, np.zeros_like(part.numbers)) for part in parts])
            for name in (*landed.metiers, *discarded.metiers)
        },
        covariance=covariance,
        slopes=stacked([part.slopes for part in parts]),
        fit_errors=np.vstack([part.fit_errors for part in parts]),
        degrees_of_freedom=min(part.degrees_of_freedom for part in parts),
        n=sum(part.n or 0 for part in parts),
        flags=[*landed.flags, *discarded.flags],
    )
