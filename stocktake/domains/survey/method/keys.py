"""A group's age-length keys, and its catches shared between the ages in the sample and in each replicate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from stocktake.contract.settings import Settings
from stocktake.domains.survey.method.designs import Design, labels_of, places_in
from stocktake.domains.survey.settings import SurveySettings
from stocktake.stats.age_keys import FEWEST_FOR_A_MODEL, KeyChain, Source, gap_shares, shares_or, summing
from stocktake.stats.age_model import AgeModel, fit_age_model
from stocktake.stats.bootstrap import FloatArray, IndexArray, random_stream

# Replicates are taken in blocks of about this many values, which stay in the processor's cache.
_BLOCK_VALUES = 100_000
_NEGLIGIBLE = 1e-15
# A smaller share is the far tail of the smooth model, or comes from a fish that counts for next to nothing.
_LEAST_SHARE = 1e-9


@dataclass
class AgedFish:
    """The aged fish of a group. Every array of ages has a last column for the unknown age."""

    rows: pl.DataFrame  # Of survey.aged_fish.
    ages: IndexArray  # Of the fish and of the catches, in rising order.
    lengths_mm: FloatArray  # The lower edges of the key's classes, of the fish and of the catches.
    width_mm: float
    settings: Settings
    group: Sequence[object]
    _models: dict[str | None, AgeModel] = field(default_factory=dict)

    @cached_property
    def options(self) -> SurveySettings:
        return self.settings.of(SurveySettings)

    @cached_property
    def scores(self) -> FloatArray:
        """Return normal draws for the errors of the smooth models. The sexes share them, as they may share a model."""
        random = random_stream(self.settings.intervals.seed, "model", *self.group)
        return random.standard_normal((len(self.ages), self.settings.intervals.replicates))

    def key_sex(self, sex: str | None) -> str | None:
        """Return the sex whose aged fish make the key for these animals, or None where all of them do."""
        is_unsexed = sex is None or sex.upper() in [str(code).upper() for code in self.options.unsexed_codes]
        return sex.upper() if sex and not is_unsexed and "sex" in self.options.key_by else None

    def of_sex(self, key_sex: str | None) -> pl.DataFrame:
        return self._by_sex.get((key_sex,), self.rows[:0]) if key_sex else self.rows

    @cached_property
    def _by_sex(self) -> dict[tuple[object, ...], pl.DataFrame]:
        return self.rows.with_columns(pl.col("sex").str.to_uppercase()).partition_by("sex", as_dict=True)

    def classes(self, rows: pl.DataFrame) -> IndexArray:
        return np.searchsorted(self.lengths_mm, rows["key_length_mm"].to_numpy())

    def columns(self, rows: pl.DataFrame) -> IndexArray:
        return np.searchsorted(self.ages, rows["age"].to_numpy())  # An unknown age is NaN, which sorts last.

    def counts(self, rows: pl.DataFrame) -> FloatArray:
        counts = np.zeros((len(self.lengths_mm), len(self.ages) + 1))
        np.add.at(counts, (self.classes(rows), self.columns(rows)), rows["aged"].to_numpy())
        return counts

    def model(self, key_sex: str | None) -> AgeModel:
        key_sex = key_sex if self.of_sex(key_sex)["aged"].sum() >= FEWEST_FOR_A_MODEL else None
        if key_sex not in self._models:
            middles_mm = np.maximum(self.lengths_mm, 0) + self.width_mm / 2
            self._models[key_sex] = fit_age_model(middles_mm, self.counts(self.of_sex(key_sex)))
        return self._models[key_sex]


@dataclass(frozen=True)
class Keyed:
    """The catches of one sex that take their ages from the keys."""

    fish: AgedFish
    design: Design
    catches: pl.DataFrame  # Rows of survey.age_classes, each with its `place` in the design and `part` of the total.
    numbers: pl.DataFrame  # The same for all the animals of the abundance, by which aged fish are weighted.

    @cached_property
    def shares(self) -> FloatArray:
        """Return the shares of the ages, as catches × ages."""
        shares = self._found[0]
        return shares_or(np.where(shares > _LEAST_SHARE, shares, 0), shares)[self._chain.cells]

    @cached_property
    def is_gap(self) -> np.typing.NDArray[np.bool_]:
        """Say which catches found no aged fish of their length."""
        is_gap: np.typing.NDArray[np.bool_] = self._found[1][self._chain.cells] == len(self._sources)
        return is_gap

    @cached_property
    def is_borrowed(self) -> np.typing.NDArray[np.bool_]:
        """Say which catches took the aged fish of another region or sex than they asked for."""
        by_others = (self._found[1][self._chain.cells] == len(self._sources) - 1) & self._widens_region
        return np.asarray(by_others | (self._key_sex != self.fish.key_sex(self.catches["sex"][0])))

    def replicates(self) -> FloatArray:
        """Return ages × replicates, with the key built again from the aged fish of each replicate."""
        (sums,) = self._sums([(np.ones(self._rows.height), self._gap_shares)])
        if self.fish.options.key_gaps == "fill" and self.is_gap.any():
            sums[:, 1:] += self._model_errors()
        return np.asarray(sums)

    def sums_of(self, column: str) -> FloatArray:
        """Return the animals that the aged fish stand for, and their sum of a column, each as ages × replicates.

        A length is known for the animals of the gaps too, so there they count.
        """
        ones, values = np.ones(self._rows.height), (self._rows[column] / self._rows["aged"]).to_numpy()
        if column != "length_sum_mm":
            return self._sums([(ones, None), (values, None)])
        classes = self.fish.classes(self.catches)
        numbers, sums_mm = (
            np.bincount(classes, weights.to_numpy(), len(self.fish.lengths_mm))
            for weights in (self.catches["part"], self.catches["part"] * self.catches["middle_mm"])
        )
        middles_mm = sums_mm / np.where(numbers > 0, numbers, 1)
        return self._sums([(ones, self._gap_shares), (values, self._gap_shares * np.tile(middles_mm, 2)[:, None])])

    def _sums(self, kinds: Sequence[tuple[FloatArray, FloatArray | None]]) -> FloatArray:
        """Return kinds × ages × replicates. A kind has a value for each row of fish, and may for each gap and age."""
        by_age = [summing(self.fish.columns(self._rows), len(self.fish.ages) + 1, values) for values, _ in kinds]
        blocks = [
            [
                of_fish @ stands_for + (0 if of_gaps is None else of_gaps.T @ left)
                for of_fish, (_, of_gaps) in zip(by_age, kinds, strict=True)
            ]
            for stands_for, left in self._blocks()
        ]
        return np.concatenate(blocks, axis=2)

    def _blocks(self) -> Iterator[tuple[FloatArray, FloatArray]]:
        chain, drawn = self._chain, self.design.times_drawn
        cells = (chain.cells, self.catches["place"].to_numpy())
        by_tow = csr_array((self.catches["part"].to_numpy(), cells), (chain.cell_count, len(drawn)))
        clusters, strays = self._strays
        every_cluster = np.vstack([drawn, strays]) if len(strays) else drawn
        step = max(_BLOCK_VALUES // max(self._rows.height, chain.cell_count), 16)
        for block in (slice(start, start + step) for start in range(0, drawn.shape[1], step)):
            yield chain.stands_for(by_tow @ drawn[:, block], every_cluster[clusters, block])

    def _model_errors(self) -> FloatArray:
        of_gaps = self.catches["part"].to_numpy() * self.is_gap
        numbers = np.bincount(self.fish.classes(self.catches), of_gaps, len(self.fish.lengths_mm))
        errors = np.tensordot(numbers, self.fish.model(self._key_sex).errors, 1)
        return errors @ self.fish.scores[: errors.shape[1]]

    @cached_property
    def _strays(self) -> tuple[IndexArray, FloatArray]:
        """Return the cluster of each row of fish, and the draws of those clusters that are no tows of the design.

        Fish of a tow that is left out are drawn together. Fish that name no tow are drawn one by one.
        """
        if (self._places >= 0).all():
            return self._places, np.empty((0, 0))
        strays = self._rows.with_row_index("row").filter(self._places < 0)
        alone = strays.select(pl.when(pl.col("tow").is_null()).then("row")).to_series()
        labels, clusters = labels_of(strays["tow"], alone), self._places.copy()
        clusters[self._places < 0] = self.design.tows.height + labels
        sizes = np.ones(labels.max() + 1)
        sizes[labels] = np.where(strays["tow"].is_null().to_numpy(), np.maximum(strays["aged"].to_numpy(), 1), 1)
        random = random_stream(self.fish.settings.intervals.seed, "aged fish", *self.fish.group, self._key_sex)
        drawn = random.gamma(sizes[:, None], 1 / sizes[:, None], (len(sizes), self.design.times_drawn.shape[1]))
        drawn[:, 0] = 1
        return clusters, drawn

    @cached_property
    def _key_sex(self) -> str | None:
        key_sex = self.fish.key_sex(self.catches["sex"][0])
        return None if self.fish.of_sex(key_sex).is_empty() and self.fish.options.key_gaps == "fill" else key_sex

    @cached_property
    def _rows(self) -> pl.DataFrame:
        return self.fish.of_sex(self._key_sex)

    @cached_property
    def _places(self) -> IndexArray:
        return places_in(self.design.tows["tow"], self._rows["tow"])

    @cached_property
    def _widens_region(self) -> bool:
        return "region" in self.fish.options.key_by and self.fish.options.key_gaps == "fill"

    @cached_property
    def _sources(self) -> list[Source]:
        tows, options, aged = self.design.tows, self.fish.options, self._rows["aged"].to_numpy()

        size = tows.height + self._rows.height

        def within(column: str | None, weights: FloatArray = aged) -> Source:
            places = labels_of(pl.concat([tows[column], self._rows[column]])) if column else np.zeros(size, np.intp)
            # A fish whose tow is left out has no tow or stratum to speak for, but is still of its region.
            is_placed = self._rows["stratum"].is_not_null().to_numpy() if column == "region" else self._places >= 0
            of_fish = np.where(is_placed | (column is None), places[tows.height :], -1)
            return Source(places[self.catches["place"].to_numpy()], of_fish, weights)

        zone = "region" if "region" in options.key_by else None
        nearest = [within("tow"), within("stratum")] if options.age_key == "nearest" else []
        weights = self._weights() if options.age_key == "weighted" else aged
        return [*nearest, within(zone, weights), *([within(None, weights)] if self._widens_region else [])]

    def _weights(self) -> FloatArray:
        """Return the animals of its class that each row of fish stands for in its tow, raised to the stratum."""
        numbers, sexes = self.numbers, self.numbers["sex"].to_list()
        is_own = np.array([self._key_sex in (None, (sex or "").upper()) for sex in sexes], bool)
        # The last row takes the fish that are of no tow of the design.
        caught, aged = np.zeros((2, self.design.tows.height + 1, len(self.fish.lengths_mm)))
        np.add.at(
            caught, (numbers["place"].to_numpy(), self.fish.classes(numbers)), numbers["part"].to_numpy() * is_own
        )
        cells, raised = (self._places, self.fish.classes(self._rows)), self._rows["raised"].to_numpy()
        np.add.at(aged, cells, raised)
        weights = raised * caught[cells] / aged[cells]
        # Fish that stand for nothing in their own tow still decide a class that has no others, and count once each.
        least = _NEGLIGIBLE * (weights[weights > 0].min() if weights.any() else 1)
        return np.asarray(np.where(weights > 0, weights, least * self._rows["aged"].to_numpy()))

    @cached_property
    def _chain(self) -> KeyChain:
        of_catches, of_fish = self.fish.classes(self.catches), self.fish.classes(self._rows)
        return KeyChain.of(self._sources, of_catches, of_fish, len(self.fish.lengths_mm))

    @cached_property
    def _gap_shares(self) -> FloatArray:
        return gap_shares(self.fish.model(self._key_sex).shares, self.fish.options.key_gaps == "fill")

    @cached_property
    def _found(self) -> tuple[FloatArray, IndexArray]:
        return self._chain.shares(self.fish.columns(self._rows), self._gap_shares)
