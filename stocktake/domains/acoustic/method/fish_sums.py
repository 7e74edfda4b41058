"""Adding up echo times conversion over strata, with the variance of each stage of the sampling."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stocktake.domains.acoustic.method.conversion import Conversion
from stocktake.stats.bootstrap import FloatArray


@dataclass
class _Stage:
    """A sum of independent variances, with Satterthwaite's degrees of freedom."""

    variance: Any = 0.0
    squares: Any = 0.0  # Σ variance² / degrees of freedom.

    def add(self, variance: FloatArray, freedom: float | None) -> None:
        self.variance = self.variance + variance
        self.squares = self.squares + variance**2 / max(freedom or np.inf, 1)


@dataclass
class FishSum:
    """The fish of some strata by one method. Each array is measures × cells, as in `Conversion`."""

    estimate: Any = 0.0
    track_deviations: list[FloatArray] = field(default_factory=list)  # One for each stratum and series.
    has_track_variance: bool = False
    gap_fish: float = 0.0  # Fish whose length no aged fish has.
    _track: _Stage = field(default_factory=_Stage)
    _validated: _Stage = field(default_factory=_Stage)
    _hauls_apart: _Stage = field(default_factory=_Stage)  # As if no strata shared a haul.
    _by_equal_echo: Any = 0.0
    _deviations: Any = 0.0
    _without_key: Any = 0.0

    def add(self, echo: Mapping[str, Any], conversion: Conversion, haul_freedom: int) -> None:
        """Add a stratum, from its row of the echo's estimates."""
        total, per_m2 = echo["estimate"], conversion.per_m2
        self.estimate = self.estimate + total * per_m2
        self._by_equal_echo = self._by_equal_echo + total * conversion.by_equal_echo
        self.gap_fish += total * per_m2[0, 0] * conversion.gap_share
        self.has_track_variance |= echo["variance"] is not None
        self.track_deviations.append(per_m2 * np.sqrt(echo["variance"] or 0))
        self._track.add(per_m2**2 * (echo["variance"] or 0), echo["degrees_of_freedom"])
        self._validated.add(per_m2**2 * (echo["validated_variance"] or 0), echo["validated_freedom"])
        self._hauls_apart.add(total**2 * _squares(conversion.deviations), haul_freedom)
        self._deviations = self._deviations + total * conversion.deviations
        self._without_key = self._without_key + total * conversion.without_key

    def figures(self, most_freedom: int) -> dict[str, FloatArray]:
        """Return the columns that the intervals need. The hauls have at most `most_freedom` degrees of freedom."""
        drawn = _squares(self._deviations)
        # Rounding leaves a trace of variance where all hauls are alike.
        drawn = np.where(drawn > (1e-7 * self.estimate) ** 2, drawn, 0)
        hauls = np.minimum(_squares(self._without_key), drawn)
        unknown = 0 if self.has_track_variance else np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            haul_freedom = np.fmin(self._hauls_apart.variance**2 / self._hauls_apart.squares, max(most_freedom, 1))
            of_track, of_validated = (
                (stage.variance + drawn) ** 2 / (stage.squares + drawn**2 / haul_freedom)
                for stage in (self._track, self._validated)
            )
        return {
            "estimate": self.estimate,
            "variance": self._track.variance + drawn + unknown,
            "degrees_of_freedom": of_track,
            "validated_variance": self._validated.variance + drawn + unknown,
            "validated_freedom": of_validated,
            # The data cannot say which way of averaging hauls is right, so the interval allows for both.
            "possible_bias": self.estimate - self._by_equal_echo,
            "track_variance": self._track.variance + unknown,
            "haul_variance": hauls,
            "key_variance": drawn - hauls,
        }

    def covariances(self, cells: Any) -> FloatArray:
        """Return the covariances between the numbers in some cells."""
        deviations = np.column_stack([*(each[0, cells] for each in self.track_deviations), self._deviations[0, cells]])
        return np.asarray(deviations @ deviations.T + (0 if self.has_track_variance else np.nan))


def _squares(deviations: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("...r,...r->...", deviations, deviations))
