"""The ages of a stratum's fish. They come from the aged fish of the same haul, or else of the stratum or the survey."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from stocktake.domains.acoustic.method.hauls import HaulDraws
from stocktake.domains.survey.method.designs import labels_of
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.age_keys import KeyChain, Source, gap_shares, summing
from stocktake.stats.age_model import AgeModel, fit_age_model
from stocktake.stats.bootstrap import FloatArray, IndexArray


@dataclass(frozen=True)
class AgeKeys:
    """The aged fish of one species and year. Every array of ages has a last column for the unknown age."""

    fish: pl.DataFrame  # Rows of acoustic.examined_fish that have an age.
    lengths_mm: FloatArray  # The lower edges of the key's classes, of those fish and of the measured ones.
    width_mm: float
    species: str
    settings: SurveySettings
    draws: HaulDraws

    @cached_property
    def ages(self) -> IndexArray:
        return np.unique(self.fish["age"].to_numpy())

    def at_age(self, classes: pl.DataFrame, amounts: list[FloatArray]) -> tuple[list[FloatArray], NDArray[np.bool_]]:
        """Share amounts between the ages, with the key built again in each replicate.

        Each amount is rows of acoustic.stratum_classes × replicates. Return each as ages × replicates, and which
        rows found no aged fish of their length.
        """
        of_rows, chain = self._chain(classes)
        in_cells, by_age = summing(chain.cells, chain.cell_count), summing(self._columns, len(self.ages) + 1)
        is_gap = ~np.isin(of_rows, self._classes)
        # The ages of a class that no fish was aged in carry the error of the smooth model.
        errors = self._model.errors[of_rows[is_gap]] * (self.settings.key_gaps == "fill")
        found = []
        for amount in amounts:
            # One column is the estimate alone.
            stands_for, left = chain.stands_for(in_cells @ amount, self._drawn[:, : amount.shape[1]])
            at_age = by_age @ stands_for + self._gap_shares.T @ left
            scores = self._scores[: errors.shape[2], : amount.shape[1] - 1]
            at_age[:, 1:] += np.tensordot(amount[is_gap, 0], errors, 1) @ scores
            found.append(at_age)
        return found, is_gap

    def shares(self, classes: pl.DataFrame) -> FloatArray:
        """Return the shares of the ages in the estimate, as rows of acoustic.stratum_classes × ages."""
        _, chain = self._chain(classes)
        return chain.shares(self._columns, self._gap_shares)[0][chain.cells]

    def _chain(self, classes: pl.DataFrame) -> tuple[IndexArray, KeyChain]:
        of_rows = np.searchsorted(self.lengths_mm, classes["key_length_mm"].to_numpy())
        return of_rows, KeyChain.of(self._sources(classes), of_rows, self._classes, len(self.lengths_mm))

    def _sources(self, classes: pl.DataFrame) -> list[Source]:
        everywhere = np.zeros(classes.height, np.intp)
        survey = Source(everywhere, np.zeros(self.fish.height, np.intp), self._counts)
        if self.settings.age_key == "pooled":
            return [survey]
        tows = labels_of(pl.concat([classes["tow"], self.fish["tow"]]))
        of_rows, of_fish = tows[: classes.height], tows[classes.height :]
        is_in_stratum = of_fish <= of_rows.max()
        return [
            Source(of_rows, np.where(is_in_stratum, of_fish, -1), self._counts),
            Source(everywhere, np.where(is_in_stratum, 0, -1), self._counts),
            survey,
        ]

    @cached_property
    def _counts(self) -> FloatArray:
        return self.fish["fish"].to_numpy()

    @cached_property
    def _classes(self) -> IndexArray:
        return np.searchsorted(self.lengths_mm, self.fish["key_length_mm"].to_numpy())

    @cached_property
    def _columns(self) -> IndexArray:
        return np.searchsorted(self.ages, self.fish["age"].to_numpy())

    @cached_property
    def _drawn(self) -> FloatArray:
        return self.draws.of_fish(self.fish.to_dict(as_series=False), self.species)

    @cached_property
    def _scores(self) -> FloatArray:
        return self.draws.stream("model", self.species).standard_normal((len(self.ages), self.draws.replicates))

    @cached_property
    def _model(self) -> AgeModel:
        counts = np.zeros((len(self.lengths_mm), len(self.ages) + 1))
        np.add.at(counts, (self._classes, self._columns), self._counts)
        return fit_age_model(np.maximum(self.lengths_mm, 0) + self.width_mm / 2, counts)

    @cached_property
    def _gap_shares(self) -> FloatArray:
        return gap_shares(self._model.shares, self.settings.key_gaps == "fill")
