"""What one m² of a stratum's echo is in fish of one species, and how that varies as the hauls are drawn again."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from stocktake.domains.acoustic.method.fish_ages import AgeKeys
from stocktake.domains.acoustic.method.hauls import HaulDraws
from stocktake.domains.survey.method.designs import labels_of, places_in
from stocktake.stats.age_keys import summing
from stocktake.stats.bootstrap import FloatArray, IndexArray

# A haul that is not drawn keeps this weight, so that a stratum with none of its hauls drawn keeps its estimate.
_TRACE = 1e-9


@dataclass(frozen=True)
class Conversion:
    """Each array is measures × cells. The measures are fish and tonnes; the cells are the total, lengths and ages."""

    per_m2: FloatArray
    deviations: FloatArray  # × replicates, scaled so that their cross-products are covariances.
    without_key: FloatArray  # The same, if the ages at each length were known.
    by_equal_echo: FloatArray  # `per_m2` if each haul stood for an equal echo, and not for an equal number of fish.
    gap_share: float  # Of the fish, those whose length no aged fish has.


@dataclass(frozen=True)
class Converter:
    """Converts the echoes of one species in one year."""

    species: str
    lengths_mm: FloatArray
    keys: AgeKeys | None
    draws: HaulDraws
    _alone: dict[str, FloatArray] = field(default_factory=dict)

    @property
    def cell_count(self) -> int:
        return 1 + len(self.lengths_mm) + (len(self.keys.ages) + 1 if self.keys else 0)

    def of_stratum(self, conversions: pl.DataFrame, compositions: pl.DataFrame, classes: pl.DataFrame) -> Conversion:
        """Take a stratum's rows of the views that have these names. The estimates at length are those of the view."""
        tows = compositions["tow"].unique(maintain_order=True).to_list()
        drawn = self.draws.of(tows) if len(tows) > 1 else np.ones((1, 1))
        values, without_key, gap_share = self._replicates(compositions, classes, tows, drawn + _TRACE)
        per_m2 = values[..., 0].copy()
        places = 1 + self._places(conversions)
        per_m2[:, places] = conversions.select("fish_per_m2", "tonnes_per_m2").fill_null(0).to_numpy().T
        per_m2[:, 0] = per_m2[:, places].sum(axis=1)
        if len(tows) == 1:
            none = np.zeros((*per_m2.shape, self.draws.replicates))
            return Conversion(per_m2, none, none, per_m2, gap_share)
        share = pl.col("mixture_share")
        per_echo = share * (share.sum() / (share * pl.col("cross_section_m2")).sum()).over("transect", "tow")
        reweighted = compositions.with_columns(mixture_share=per_echo, length_share=per_echo)
        by_equal_echo = self._replicates(reweighted, classes, tows, drawn[:, :1])[0][..., 0]
        deviations = _deviations(values[..., 1:])
        return Conversion(per_m2, deviations, _deviations(without_key[..., 1:]), by_equal_echo, gap_share)

    def with_borrowed_error(
        self, own: Conversion, tow: str, compositions: pl.DataFrame, classes: pl.DataFrame
    ) -> Conversion:
        """Give a stratum of one haul the relative spread between all the hauls of its series, whose rows these are."""
        series = compositions["series"][0]
        if series not in self._alone:
            self._alone[series] = self._of_each_haul(compositions, classes)
        alone = self._alone[series]
        if (count := alone.shape[2]) < 2:
            return own
        usual = alone[:, 0].mean(axis=1)
        scale = own.per_m2[:, 0] / np.where(usual > 0, usual, np.inf) * np.sqrt(count / (count - 1))
        picks = self.draws.stream("in place of", tow).integers(count, size=self.draws.replicates)
        deviations = _deviations(alone[..., picks]) * scale[:, None, None]
        return replace(own, deviations=deviations, without_key=deviations)

    def _of_each_haul(self, compositions: pl.DataFrame, classes: pl.DataFrame) -> FloatArray:
        """Return measures × cells × hauls: what each haul would give if it alone identified the echo."""
        each = compositions.unique(["tow", "species", "length_mm"], keep="first", maintain_order=True)
        measured = classes.unique(["tow", "length_mm"], keep="first", maintain_order=True)
        found = [
            self._replicates(rows, measured.filter(tow=tow), [str(tow)], np.ones((1, 1)))[0]
            for (tow,), rows in each.with_columns(echo_share=1.0).partition_by("tow", as_dict=True).items()
        ]
        return np.concatenate(found, axis=2)

    def _replicates(
        self, compositions: pl.DataFrame, classes: pl.DataFrame, tows: list[str], drawn: FloatArray
    ) -> tuple[FloatArray, FloatArray, float]:
        """Return measures × cells × replicates, the same under the estimate's key, and the share that has no key."""
        if classes.is_empty():  # The species is not among the fish of this mixture.
            nothing = np.zeros((2, self.cell_count, drawn.shape[1]))
            return nothing, nothing, 0.0
        at_length = self._fish_at_length(compositions, tows, drawn)
        places = self._places(classes)
        in_lengths = summing(places, len(self.lengths_mm))
        # The fish of a class are shared equally between those that were measured in it.
        measured = classes["measured"].to_numpy()[:, None] * drawn[_places_of(classes["tow"], tows)]
        fish = at_length[places] * measured / (in_lengths @ measured)[places]
        amounts = [fish, fish * self._tonnes_each(classes)[:, : drawn.shape[1]]]
        by_length = np.array([in_lengths @ amount for amount in amounts])
        known = np.concatenate([by_length.sum(axis=1, keepdims=True), by_length], axis=1)
        if self.keys is None:
            return known, known, 0.0
        by_age, is_gap = self.keys.at_age(classes, amounts)
        fixed = [self._shares(classes, amount[:, 0]) @ at for amount, at in zip(amounts, by_length, strict=True)]
        gap_share = float(fish[is_gap, 0].sum() / (fish[:, 0].sum() or 1))
        return np.concatenate([known, by_age], axis=1), np.concatenate([known, fixed], axis=1), gap_share

    def _fish_at_length(self, compositions: pl.DataFrame, tows: list[str], drawn: FloatArray) -> FloatArray:
        """Return lengths × replicates: the sums of acoustic.conversions, with each haul's weight times its draw."""
        pairs = labels_of(compositions["transect"], compositions["tow"])
        hauls = compositions[np.unique(pairs, return_index=True)[1]]
        units, times = labels_of(hauls["transect"]), drawn[_places_of(hauls["tow"], tows)]
        is_own = (compositions["species"] == self.species).to_numpy()
        mixed, shares, sections = compositions.select("mixture_share", "length_share", "cross_section_m2").to_numpy().T

        def in_unit(values: FloatArray) -> FloatArray:
            return np.asarray((summing(units, units.max() + 1, values) @ times)[units])

        of_hauls = summing(pairs, len(units))
        species_share = in_unit(of_hauls @ (mixed * sections * is_own)) / in_unit(of_hauls @ (mixed * sections))
        own_echo = in_unit(of_hauls @ (shares * sections * is_own))
        # A transect with hauls of its own is drawn as often as they are.
        weights, echo_shares = hauls["weight"].to_numpy(), hauls["echo_share"].to_numpy()[:, None]
        times_unit = in_unit(weights) / np.bincount(units, weights)[units, None]
        first = np.unique(units, return_index=True)[1]
        echo = echo_shares * times_unit * echo_shares[first].sum() / (echo_shares * times_unit)[first].sum(axis=0)
        per_share = echo * species_share * times / np.where(own_echo > 0, own_echo, np.inf)
        own = compositions.filter(is_own)
        return np.asarray(summing(self._places(own), len(self.lengths_mm), shares[is_own]) @ per_share[pairs[is_own]])

    def _shares(self, classes: pl.DataFrame, amount: FloatArray) -> FloatArray:
        """Return ages × lengths: the share of each age in the amount at each length, in the estimate."""
        assert self.keys is not None
        at_age = summing(self._places(classes), len(self.lengths_mm), amount) @ self.keys.shares(classes)
        totals = at_age.sum(axis=1, keepdims=True)
        return np.asarray(at_age / np.where(totals > 0, totals, 1)).T

    def _tonnes_each(self, classes: pl.DataFrame) -> FloatArray:
        """Return rows × replicates. A weight that comes from a relation has that relation's error."""
        is_related = pl.col("weight_source").str.ends_with("relation")
        errors = classes.select(pl.when(is_related).then(pl.col("level_error", "slope_error"))).fill_null(0)
        weights_g = classes["weight_g"].fill_null(0).to_numpy()[:, None]
        return np.asarray(weights_g / 1e6 * (1 + errors.to_numpy() @ self._relation_scores))

    @cached_property
    def _relation_scores(self) -> FloatArray:
        scores = self.draws.stream("relation", self.species).standard_normal((2, self.draws.replicates))
        return np.column_stack([np.zeros(2), scores])

    def _places(self, rows: pl.DataFrame) -> IndexArray:
        return np.searchsorted(self.lengths_mm, rows["length_mm"].to_numpy())


def _places_of(wanted: pl.Series, tows: list[str]) -> IndexArray:
    return places_in(pl.Series(tows), wanted)


def _deviations(replicates: FloatArray) -> FloatArray:
    count = replicates.shape[-1]
    return np.asarray((replicates - replicates.mean(axis=-1, keepdims=True)) / np.sqrt(max(count - 1, 1)))
