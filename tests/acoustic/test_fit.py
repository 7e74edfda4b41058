"""Fitting recovers a model from the variogram that the model itself implies."""

import numpy as np
import pytest

from stocktake.domains.acoustic.method.fit import Given, Variogram, fit
from tests.acoustic.peers import covariances

ROUND = {"shape": "spherical", "sill": 5.0, "range_nmi": 12.0, "error_variance": 2.0}
LONG = {
    "shape": "exponential",
    "sill": 5.0,
    "range_nmi": 4.0,
    "error_variance": 2.0,
    "anisotropy": 0.4,
    "angle_deg": 50,
}


def variogram(model, bearings=range(0, 180, 15)):
    lag, bearing = (values.ravel().astype(float) for values in np.meshgrid(np.arange(1, 30), bearings))
    offsets = lag[:, None] * np.column_stack([np.cos(np.radians(bearing)), np.sin(np.radians(bearing))])
    rise = model["sill"] - covariances(offsets, np.zeros((1, 2)), **model)[:, 0]
    share = np.full(len(lag), 0.5)
    return Variogram(lag, bearing, np.full(len(lag), 100.0), rise + model["error_variance"] * share, share)


@pytest.mark.parametrize("truth", [ROUND, LONG])
@pytest.mark.parametrize(
    "known", [[], ["sill"], ["error_variance"], ["shape", "range_nmi", "anisotropy"], ["angle_deg"]]
)
def test_what_is_given_is_kept_and_the_rest_is_found(truth, known):
    given = {name: truth[name] for name in known if name in truth}
    found = fit(variogram(truth), Given(**given), 1.0, may_be_anisotropic=True)
    numbers = {name: value for name, value in truth.items() if name != "shape"}
    assert {name: getattr(found.model, name) for name in numbers} == pytest.approx(numbers, rel=0.02)
    assert found.model.shape == truth["shape"]
    assert {name: getattr(found.model, name) for name in given} == given
    assert set(found.fitted) == set(truth) - set(given)


def test_a_track_in_one_direction_cannot_show_anisotropy():
    found = fit(variogram(LONG, bearings=[0]), Given(), 1.0, may_be_anisotropic=True)
    assert (found.model.anisotropy, found.flags) == (1, ("isotropy_assumed",))


@pytest.mark.parametrize(("angle_deg", "flags"), [(0, ("patches_along_track",)), (90, ())])
def test_patches_that_lie_along_the_track_are_flagged(angle_deg, flags):
    whole = variogram(LONG | {"angle_deg": angle_deg})
    is_seen = (whole.bearing_deg == 0) | (whole.lag_nmi >= 5)
    seen = Variogram(**{name: values[is_seen] for name, values in vars(whole).items()})
    assert fit(seen, Given(), 1.0, may_be_anisotropic=True).flags == flags
