"""Forward selection (equation 22), corrected for the number of candidates by permutation (Freedman and Lane 1983)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, fdtri

from stocktake.domains.recruitment.method.least_squares import (
    MIN_DEGREES_OF_FREEDOM,
    Mask,
    basis_of,
    explained_share,
    has_full_rank,
    is_exact,
    own_parts,
    squares,
    unexplained,
)
from stocktake.domains.recruitment.settings import RecruitmentSettings
from stocktake.stats.bootstrap import FloatArray

# Candidates and permutations are multiplied in blocks of this many numbers, which bounds memory.
_BLOCK_SIZE = 250_000
# Shares of variance this close are equal but for rounding.
_TIE = 1e-12


@dataclass(frozen=True)
class Step:
    """One step of the search. A candidate's gain is the share of the model's SSE that it removes."""

    gains: FloatArray  # NaN for a candidate that cannot be tried.
    chance_gains: FloatArray  # The best candidate's gain in each permutation, sorted.
    degrees_of_freedom: int  # With the candidate in the model.

    def f(self, gains: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return self.degrees_of_freedom * gains / (1 - gains)

    def p(self, gains: FloatArray) -> FloatArray:
        return fdtrc(1, self.degrees_of_freedom, self.f(gains))

    def p_adjusted(self, gains: FloatArray) -> FloatArray:
        """Return p by permutation, allowing for all candidates. The observed order counts as one permutation."""
        as_large = len(self.chance_gains) - np.searchsorted(self.chance_gains, gains - _TIE)
        return np.where(np.isnan(gains), np.nan, (1 + as_large) / (1 + len(self.chance_gains)))

    def f_threshold(self, significance: float) -> float:
        return float(fdtri(1, self.degrees_of_freedom, 1 - significance))

    def f_threshold_adjusted(self, significance: float) -> float:
        count = len(self.chance_gains)
        allowed = np.count_nonzero(np.arange(1, count + 1) / (1 + count) <= significance)
        return float(self.f(self.chance_gains)[-allowed]) if allowed else np.nan


@dataclass(frozen=True)
class Selection:
    steps: list[Step]
    kept: list[int]  # The candidate of each step, but for a last step that keeps none.
    ran_out_of_years: bool


@dataclass(frozen=True)
class CandidateFits:
    """The model with each candidate added. Each array has one value per candidate."""

    coefficient: FloatArray
    sse: FloatArray
    r2: FloatArray
    loo_q2: FloatArray
    is_constant: Mask


def select(
    response: FloatArray,
    design: FloatArray,
    candidates: FloatArray,
    settings: RecruitmentSettings,
    random: np.random.Generator,
) -> Selection:
    """Add the column of `candidates` with the largest F to `design`, for as long as it is significant."""
    steps: list[Step] = []
    kept: list[int] = []
    while len(kept) < candidates.shape[1]:
        model = np.column_stack([design, candidates[:, kept]])
        if len(response) - model.shape[1] - 1 < MIN_DEGREES_OF_FREEDOM:
            return Selection(steps, kept, ran_out_of_years=True)
        if (step := try_candidates(response, model, candidates, settings.permutations, random)) is None:
            break
        steps.append(step)
        if np.isnan(step.gains).all():
            break
        # The first of equals, so that a positive covariate wins over its absolute value.
        best = int(np.argmax(step.gains >= np.nanmax(step.gains) - _TIE))
        test = step.p_adjusted if settings.test == "permutation" else step.p
        if test(step.gains[[best]])[0] > settings.significance:
            break
        kept.append(best)
    return Selection(steps, kept, ran_out_of_years=False)


def try_candidates(
    response: FloatArray, design: FloatArray, candidates: FloatArray, permutations: int, random: np.random.Generator
) -> Step | None:
    """Test each candidate as the next term. Return None if the model leaves nothing to explain."""
    basis = basis_of(design)
    residuals = unexplained(basis, response)
    sse = float(residuals @ residuals)
    if is_exact(sse, response):
        return None
    directions = own_parts(basis, candidates)[0]
    gains = np.minimum((residuals @ directions) ** 2 / sse, 1)

    shuffled = random.permuted(np.tile(residuals, (permutations, 1)), axis=1).T
    shuffled = unexplained(basis, shuffled)
    tried = directions.T[~np.isnan(gains)]
    largest = np.zeros(permutations)
    rows = max(_BLOCK_SIZE // permutations, 1)
    for start in range(0, len(tried), rows):
        products = tried[start : start + rows] @ shuffled
        np.maximum(largest, np.abs(products, out=products).max(axis=0), out=largest)
    chance_gains = np.minimum(largest**2 / np.maximum(squares(shuffled), _TIE * sse), 1)
    return Step(gains, np.sort(chance_gains), len(response) - design.shape[1] - 1)


def candidate_fits(response: FloatArray, design: FloatArray, candidates: FloatArray) -> CandidateFits:
    basis = basis_of(design)
    residuals = unexplained(basis, response)
    directions, lengths, spread = own_parts(basis, candidates)
    projections = residuals @ directions
    left = residuals[:, None] - directions * projections
    # A year's error of prediction is its residual over 1 less its leverage.
    slack = 1 - squares(basis.T)[:, None] - directions**2
    press = squares(left / np.where(slack > 1e-10, slack, np.nan))
    sse = squares(left)
    return CandidateFits(
        projections / lengths, sse, explained_share(sse, response), explained_share(press, response), spread == 0
    )


def nested_q2(
    response: FloatArray,
    design: FloatArray,
    candidates: FloatArray,
    settings: RecruitmentSettings,
    random: np.random.Generator,
) -> float:
    """Return the leave-one-out Q² of the whole procedure: the year left out has no say in which terms are kept."""
    errors = np.empty(len(response))
    for year in range(len(response)):
        others = np.arange(len(response)) != year
        if not has_full_rank(design[others]):
            return np.nan
        kept = select(response[others], design[others], candidates[others], settings, random).kept
        model = np.column_stack([design, candidates[:, kept]])
        basis, triangle = np.linalg.qr(model[others])
        errors[year] = response[year] - model[year] @ np.linalg.solve(triangle, basis.T @ response[others])
    return float(explained_share(errors @ errors, response))
