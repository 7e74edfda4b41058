"""Simulated fields of density with known totals, and surveys of them along parallel transects."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import fft

from stocktake.stats.bootstrap import FloatArray, random_stream


def gaussian_field(
    random: np.random.Generator, shape: tuple[int, int], range_cells: float, anisotropy: float = 1, angle_deg: float = 0
) -> FloatArray:
    """Simulate a field of variance 1 with an exponential covariance, on a torus wide enough not to wrap."""
    sizes = [fft.next_fast_len(side + int(6 * range_cells / min(anisotropy, 1)), real=True) for side in shape]
    east, north = np.meshgrid(*(np.fft.fftfreq(size, 1 / size) for size in sizes), indexing="ij", sparse=True)
    turned = (east + 1j * north) * np.exp(-1j * np.radians(angle_deg))
    spectrum = fft.rfft2(np.exp(-np.hypot(anisotropy * turned.real, turned.imag) / range_cells)).real
    field = fft.irfft2(np.sqrt(np.maximum(spectrum, 0)) * fft.rfft2(random.normal(size=sizes)), sizes)
    return np.asarray(field[: shape[0], : shape[1]])


def measured(random: np.random.Generator, densities: FloatArray, error_cv: float) -> FloatArray:
    """Return the densities with an error that has no bias and grows with the density."""
    return densities * random.gamma(error_cv**-2, error_cv**2, densities.shape)


@dataclass(frozen=True)
class Scenario:
    """A log-normal field on a square of cells of 1 nmi, crossed from south to north."""

    log_sd: float
    range_nmi: float = 5
    anisotropy: float = 1
    angle_deg: float = 0
    empty_below: float = -np.inf  # No fish where the Gaussian field is lower.
    broad_share: float = 0  # Of the Gaussian variance, with eight times the range.
    side_nmi: int = 60
    spacing_nmi: int = 6
    error_cv: float = 0.5

    @property
    def wkt(self) -> str:
        side = self.side_nmi
        return f"POLYGON((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))"

    def surveyed(self, random: np.random.Generator) -> tuple[FloatArray, pl.DataFrame]:
        """Return a new field of densities, and the samples of a track across it."""
        side = self.side_nmi
        field = gaussian_field(random, (side, side), self.range_nmi, self.anisotropy, self.angle_deg)
        if share := self.broad_share:
            broad = gaussian_field(random, (side, side), 8 * self.range_nmi)
            field = np.sqrt(1 - share) * field + np.sqrt(share) * broad
        densities = np.exp(self.log_sd * field) * (field > self.empty_below)
        columns = np.arange(random.integers(self.spacing_nmi), side, self.spacing_nmi)
        x, y = (values.ravel() for values in np.meshgrid(columns, np.arange(side), indexing="ij"))
        density = measured(random, densities[x, y], self.error_cv)
        return densities, pl.DataFrame({"transect": x, "x_nmi": x + 0.5, "y_nmi": y + 0.5, "density": density})


def simulate(name: str, scenario: Scenario, repeats: int, seed: int) -> dict[str, pl.DataFrame]:
    """Return the input tables of one survey, with a new field for each series."""
    random = random_stream(seed, name)
    samples, totals = [], []
    for repeat in range(repeats):
        densities, track = scenario.surveyed(random)
        samples.append(track.with_columns(series=pl.lit(repeat)))
        totals.append(densities.sum())
    key = {"survey": pl.lit(name), "year": pl.lit(2000)}
    return {
        "acoustic_samples": pl.concat(samples).with_columns(**key),
        "acoustic_strata": pl.DataFrame({"survey": name, "stratum": "all", "wkt": scenario.wkt}),
        "acoustic_truths": pl.DataFrame({"series": range(repeats), "true_total": totals}).with_columns(**key),
    }
