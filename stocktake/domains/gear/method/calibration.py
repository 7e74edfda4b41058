"""One set of gears that have been towed beside each other: their curves, the draws of these, or why there are none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from stocktake.domains.gear.method.curve import GivenCurve, log_efficiency
from stocktake.domains.gear.method.fit import Catches, Problem
from stocktake.domains.gear.settings import GearSettings
from stocktake.stats.bootstrap import FloatArray, IndexArray

_STARTS, _TEST_DRAWS = 24, 100
_FEWEST_TO_RESAMPLE, _FEW_PAIRS = 5, 15
# Two gears select differently if the mean lengths of their catches differ by this many standard errors.
_LEAST_Z = 3.0
# A curve is pinned down if its 95% interval is within these: for the efficiency at the median length caught, a
# factor; for l50, a share of the span of the lengths.
_WIDEST_FACTOR, _WIDEST_L50_SHARE = 3.0, 0.5


@dataclass(frozen=True)
class Trials:
    """The paired tows. Catches are tows × classes, where a class is one length of one pair of gears."""

    given: Sequence[GivenCurve]
    is_control: NDArray[np.bool_]
    pairs: IndexArray  # Pairs × (small gear, large gear).
    pair_of_class: IndexArray
    length_mm: FloatArray
    at_length: Catches
    selected: Catches  # Tows × pairs: the fully selected animals.

    @property
    def measured_tows(self) -> int:
        return int(np.count_nonzero((self.at_length.small + self.at_length.large).sum(axis=1)))


@dataclass(frozen=True)
class Calibration:
    flags: list[str] = field(default_factory=list)
    curves: FloatArray | None = None  # Gears × (maximum, slope, l50); NaN for a gear that is not pinned down.
    draws: FloatArray | None = None  # Draws × the same.
    ratios: FloatArray | None = None  # Fitted, in each class.
    is_resampled: bool = False


def calibrate(
    trials: Trials, method: str, settings: GearSettings, draw_count: int, random: np.random.Generator
) -> Calibration:
    if not trials.measured_tows:
        return Calibration(["no_usable_pairs"])
    if trials.is_control.all():
        return Calibration(["only_controls"])
    tow_count, is_resampled = len(trials.at_length.small), trials.measured_tows >= _FEWEST_TO_RESAMPLE
    # The first set is the sample itself. As in the survey, n - 1 of n are drawn.
    times_drawn = np.ones((1 + draw_count, tow_count))
    if is_resampled:
        drawn = random.multinomial(tow_count - 1, np.full(tow_count, 1 / tow_count), draw_count)
        times_drawn[1:] = drawn * tow_count / (tow_count - 1)
    catches = Catches(times_drawn @ trials.at_length.small, times_drawn @ trials.at_length.large)
    if not _select_differently(trials, catches):
        return Calibration(["same_selection"])

    curves = np.stack([np.vstack([given.values, given.draws(draw_count, random)]) for given in trials.given], axis=1)
    has_maximum = trials.is_control | [given.efficiency_max is not None for given in trials.given]
    is_relative = not any(given.efficiency_max for given in trials.given)
    if not has_maximum.any():
        has_maximum[trials.pairs[0, 1]] = True
    if settings.unknown_maximum == "ratio":
        _maxima_from_ratios(trials, times_drawn, curves, has_maximum)
        if not (has_maximum.all() and np.isfinite(np.log(curves[..., 0])).all()):
            return Calibration(["none_fully_selected"])
    is_free = np.column_stack([~has_maximum, ~trials.is_control, ~trials.is_control])
    small_gear, large_gear = trials.pairs[trials.pair_of_class].T
    problem = Problem(method, trials.length_mm, small_gear, large_gear, is_free, settings.fewest_animals)

    if not (fit := _fitted(problem, curves, catches, is_resampled, random)):
        return Calibration(["not_identified"])
    best, draws = fit
    are_held = has_maximum.sum() > 1 and settings.unknown_maximum == "fitted"
    ratios = np.exp(problem.log_ratios(best)[0])
    is_loose = ~_are_pinned(problem, trials, best[0], draws)
    best[:, is_loose], draws[:, is_loose] = np.nan, np.nan
    conditions = {
        "within_tow_errors": not is_resampled,
        "few_pairs": is_resampled and trials.measured_tows < _FEW_PAIRS,
        "relative_efficiency": is_relative,
        "maxima_disagree": are_held and _maxima_disagree(problem, curves, catches, is_resampled, random),
    }
    return Calibration([flag for flag, holds in conditions.items() if holds], best[0], draws, ratios, is_resampled)


def _fitted(
    problem: Problem, given: FloatArray, catches: Catches, is_resampled: bool, random: np.random.Generator
) -> tuple[FloatArray, FloatArray] | None:
    """Return the curves of the real tows, and their draws from resampled tows. None means no minimum."""
    first, others = np.zeros(_STARTS, dtype=np.intp), np.arange(1, len(given))
    sample, drawn = catches[first], catches[others]
    # The ratio of two logistic curves has several minima.
    found = problem.solve(_guesses(problem, given[first], random), sample, tolerance=1e-10)
    best = found[[int(problem.misfit(found, sample).argmin())]]
    tolerance = 1e-3 * problem.unit_of_misfit(best, sample)
    draws = problem.solve(np.where(problem.is_free, best, given[others]), drawn, tolerance)
    if not is_resampled:
        covariance = problem.step_covariance(best, catches[first[:1]])
        return None if covariance is None else (best, _drawn_about(problem, draws, covariance, random))
    # From the best fit alone, a draw would not wander along a ridge, and its error would look small.
    rivals = problem.solve(_guesses(problem, given[others], random), drawn, tolerance)
    is_as_good = problem.misfit(rivals, drawn) <= problem.misfit(draws, drawn) + tolerance
    return best, np.where(is_as_good[:, None, None], rivals, draws)


def _maxima_disagree(
    problem: Problem, given: FloatArray, catches: Catches, is_resampled: bool, random: np.random.Generator
) -> bool:
    """Say whether the given maxima contradict the tows. Both curves would then bend, and still look precise."""
    freed = np.flatnonzero(~problem.is_free[:, 0])[1:]
    is_free = problem.is_free.copy()
    is_free[freed, 0] = True
    given = given[: 1 + _TEST_DRAWS]
    if not (
        fit := _fitted(replace(problem, method="likelihood", is_free=is_free), given, catches, is_resampled, random)
    ):
        return False
    gaps = np.log(np.concatenate(fit)[:, freed, 0] / given[:, freed, 0])
    # The spread of the middle half, since a few draws run along a ridge.
    se = np.ptp(np.quantile(gaps[1:], [0.25, 0.75], axis=0), axis=0) / 1.349
    return bool((np.abs(gaps[0]) > np.maximum(_LEAST_Z * se, 0.01)).any())


def _select_differently(trials: Trials, catches: Catches) -> bool:
    """Say whether each fitted gear differs from one towed beside it. Equal curves always give a flat ratio."""
    differs = trials.is_control.copy()
    for pair, gears in enumerate(trials.pairs):
        length_mm, own = trials.length_mm[trials.pair_of_class == pair], trials.pair_of_class == pair
        small, large = catches.small[:, own], catches.large[:, own]
        if len(length_mm) < 2 or not (small[0].any() and large[0].any()):
            continue
        with np.errstate(invalid="ignore"):
            gaps_mm = large @ length_mm / large.sum(axis=1) - small @ length_mm / small.sum(axis=1)
        within = np.cov(length_mm, aweights=small[0] + large[0], ddof=0) * (1 / small[0].sum() + 1 / large[0].sum())
        differs[gears] |= abs(gaps_mm[0]) > _LEAST_Z * np.sqrt(max(within, np.nanvar(gaps_mm)))
    return bool(differs.all())


def _maxima_from_ratios(
    trials: Trials, times_drawn: FloatArray, curves: FloatArray, has_maximum: NDArray[np.bool_]
) -> None:
    """Pass the known maxima on from gear to gear (Vigneau et al. 2001, section 2.4.1.2)."""
    small, large = times_drawn @ trials.selected.small, times_drawn @ trials.selected.large
    for _ in trials.pairs:
        for pair, gears in enumerate(trials.pairs):
            if has_maximum[gears].sum() == 1 and small[:, pair].all() and large[:, pair].all():
                direction = 1 if has_maximum[gears[0]] else -1
                (known, other), ratios = gears[::direction], (large[:, pair] / small[:, pair]) ** direction
                curves[:, other, 0], has_maximum[other] = curves[:, known, 0] * ratios, True


def _guesses(problem: Problem, given: FloatArray, random: np.random.Generator) -> FloatArray:
    shape = given.shape[:2]
    guesses = [
        np.full(shape, given[0, ~problem.is_free[:, 0], 0].mean()),
        np.exp(random.uniform(np.log(5), np.log(40), shape)) / problem.span_mm,
        random.uniform(problem.length_mm.min(), problem.length_mm.max(), shape),
    ]
    return np.where(problem.is_free, np.stack(guesses, axis=2), given)


def _drawn_about(
    problem: Problem, curves: FloatArray, covariance: FloatArray, random: np.random.Generator
) -> FloatArray:
    # Whitened, so that the draws have the covariance itself, free of Monte Carlo error.
    scores = random.standard_normal((len(curves), len(covariance)))
    scores = np.linalg.qr(scores - scores.mean(axis=0))[0] * np.sqrt(len(curves) - 1)
    return problem.moved(curves, np.clip(scores @ np.linalg.cholesky(covariance).T, -50, 50))


def _are_pinned(problem: Problem, trials: Trials, best: FloatArray, draws: FloatArray) -> NDArray[np.bool_]:
    """Say for each gear whether the tows determine its curve."""
    caught = (trials.at_length.small + trials.at_length.large).sum(axis=0)
    median_mm = np.quantile(trials.length_mm, 0.5, weights=caught, method="inverted_cdf")
    # A given maximum's own error says nothing against the fit.
    anchor = np.log(draws[:, ~problem.is_free[:, 0], 0]).mean(axis=1, keepdims=True)
    log_factor, l50_width_mm = (
        np.ptp(np.quantile(values, [0.025, 0.975], axis=0), axis=0)
        for values in (log_efficiency(draws, np.array(median_mm)) - anchor, draws[..., 2])
    )
    is_inside = ((best > problem.limits[0]) & (best < problem.limits[1])).all(axis=1)
    is_narrow = (log_factor < np.log(_WIDEST_FACTOR)) & (l50_width_mm < _WIDEST_L50_SHARE * problem.span_mm)
    are_pinned: NDArray[np.bool_] = trials.is_control | (is_inside & is_narrow)
    return are_pinned
