"""The age-length keys of a stock's year: one for each quarter, shared by all its ports and categories."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from stocktake.domains.landings.method.lengths import Spread, even_shares
from stocktake.stats.age_keys import FEWEST_FOR_A_MODEL, shares_or
from stocktake.stats.age_model import fit_age_model
from stocktake.stats.bootstrap import FloatArray, IndexArray

QUARTERS = 4


@dataclass(frozen=True)
class Key:
    """An age-length key, as quarters × length classes × ages. Its errors say how one standard error moves a share."""

    ages: IndexArray
    shares: FloatArray
    aged: FloatArray
    own_errors: FloatArray  # Independent from one quarter and class to another.
    specimen_errors: FloatArray  # Of the specimens that serve every quarter: independent from class to class.
    model_errors: FloatArray  # Of the smooth models: common to all the gaps that one fills.
    degrees_of_freedom: float
    plus_group: int | None  # The setting, or the youngest age that was recorded as a plus group.
    is_preferred: np.ndarray  # Quarters × classes: whether preferred fish give the shares.

    def covariance(self, numbers: FloatArray, weights: FloatArray) -> FloatArray:
        """Return the covariance of Σ numbers × shares × weights between ages.

        `numbers` is quarters × classes, and `weights` is classes × ages.
        """
        flat = np.hstack(self.moves(numbers, weights))
        return flat @ flat.T

    def moves(self, numbers: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return how each independent error moves those sums, as ages × errors: of the fish read, and of the models."""
        scale = (numbers[:, :, None] * weights)[..., None]
        own, of_specimens, of_models = (
            move.reshape(len(self.ages), -1)
            for move in (
                np.moveaxis(scale * self.own_errors, 2, 0),
                np.moveaxis((scale * self.specimen_errors).sum(axis=0), 1, 0),
                (scale * self.model_errors).sum(axis=(0, 1)),
            )
        )
        return np.hstack([own, of_specimens]), of_models


def build_key(aged_fish: pl.DataFrame, lengths: Spread, landed: FloatArray, plus_group: int | None) -> Key:
    """Build a stock's age-length key for each quarter of a year.

    `landed` is the number in each quarter and class. An aged headless fish counts at its reconstructed length.
    Where fish that are marked `is_preferred` have a quarter and class, the others serve only in the smooth model.
    """
    marked_ages = aged_fish.filter("is_plus_group")["age"].to_list()
    plus_group = min([*marked_ages, *([] if plus_group is None else [plus_group])], default=None)
    lower_mm, span_mm = aged_fish.select("total_length_mm", "span_mm").to_numpy().T
    rows, fish_classes, parts = even_shares(lower_mm, span_mm, lengths.width_mm)
    aged_fish = aged_fish[rows].with_columns(pl.col("aged") * parts)
    ages, age_index = np.unique(aged_fish["age"].clip(upper_bound=plus_group).to_numpy(), return_inverse=True)
    # Specimens of lengths that were never landed still inform the smooth model.
    classes = np.union1d(lengths.classes, fish_classes)
    counts = np.zeros((1 + QUARTERS, len(classes), len(ages)))
    places = (aged_fish["quarter"].fill_null(0).to_numpy(), np.searchsorted(classes, fish_classes), age_index)
    np.add.at(counts, places, aged_fish["aged"].to_numpy())
    from_boxes = np.zeros(counts.shape[:2])
    np.add.at(from_boxes, places[:2], (aged_fish["aged"] * aged_fish["is_from_box"]).to_numpy())

    is_landed = np.isin(classes, lengths.classes)
    preferred = np.zeros(counts.shape)
    np.add.at(preferred, places, (aged_fish["aged"] * aged_fish["is_preferred"]).to_numpy())
    is_preferred = (preferred[1:] + preferred[0]).any(axis=2, keepdims=True)
    read = np.where(is_preferred, preferred[1:] + preferred[0], counts[1:] + counts[0])[:, is_landed]
    aged = read.sum(axis=2)
    needs_model = ((aged < 2) & (landed > 0)).any(axis=1)
    model_shares, model_errors = _models(counts, (classes + 0.5) * lengths.width_mm, needs_model)
    model_shares, model_errors = model_shares[:, is_landed], model_errors[:, is_landed]

    divisor = np.where(aged > 0, aged, 1)
    shares = shares_or(read, model_shares)
    # One fish shows no variance, so the model's stands in. (I - p 1ᵀ) diag(√p) is a square root of diag(p) - p pᵀ.
    p = np.where(aged[..., None] < 2, model_shares, shares)
    roots = (np.eye(len(ages)) - p[..., None]) * np.sqrt(p)[..., None, :]
    # Where every fish landed was aged there is nothing left to estimate.
    is_census = (from_boxes[1:, is_landed] >= landed * (1 - 1e-9)) & (from_boxes[1:, is_landed] == aged)
    # A fish of a wide class is shared between several, which then hold less than one fish each.
    precision = np.where(is_census, 0, 1 / np.maximum(aged - 1, np.minimum(divisor, 1)))
    shared = np.where(is_preferred, preferred[0], counts[0])[:, is_landed].sum(axis=2)
    return Key(
        ages,
        shares,
        aged,
        own_errors=roots * np.sqrt(precision * (aged - shared) / divisor)[..., None, None],
        specimen_errors=roots * np.sqrt(precision * shared / divisor)[..., None, None],
        model_errors=model_errors * (aged == 0)[..., None, None],
        degrees_of_freedom=float(np.maximum(counts.sum(axis=2) - 1, 0).sum()),
        plus_group=plus_group,
        is_preferred=is_preferred[:, is_landed, 0],
    )


def _models(counts: FloatArray, lengths_mm: FloatArray, is_needed: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """Return each quarter's smooth shares and their errors. Quarters that have the same model have the same errors."""
    age_count = counts.shape[2]
    shares = np.zeros((QUARTERS, *counts.shape[1:]))
    errors = np.zeros((*shares.shape, 1 + QUARTERS, age_count))
    models = {}
    for quarter in np.flatnonzero(is_needed):
        own = 1 + quarter if counts[1 + quarter].sum() >= FEWEST_FOR_A_MODEL else 0
        if own not in models:
            models[own] = fit_age_model(lengths_mm, counts[own] + counts[0] if own else counts.sum(axis=0))
        shares[quarter] = models[own].shares
        errors[quarter, :, :, own, : models[own].errors.shape[2]] = models[own].errors
    return shares, errors.reshape(*shares.shape, -1)
