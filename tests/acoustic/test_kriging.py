"""The FFT and the solvers, against dense algebra and a peer."""

import tracemalloc

import numpy as np
import pytest

from stocktake.contract.errors import NotEstimableError
from stocktake.domains.acoustic.method import solver
from stocktake.domains.acoustic.method.covariance import Model, Table, is_positive_definite
from stocktake.domains.acoustic.method.grid import Grid
from stocktake.domains.acoustic.method.kriging import Kriging
from stocktake.domains.acoustic.method.validation import cross_validate
from tests.acoustic.peers import covariances, dense, gstlearn_total

MODELS = [
    {"shape": "exponential", "sill": 3.0, "range_nmi": 4.0, "error_variance": 1.0},
    {
        "shape": "exponential",
        "sill": 3.0,
        "range_nmi": 300.0,
        "error_variance": 0.0,
        "anisotropy": 0.3,
        "angle_deg": 35,
    },
    {"shape": "spherical", "sill": 1e8, "range_nmi": 15.0, "error_variance": 0.0, "anisotropy": 2.0, "angle_deg": 110},
    {"shape": "spherical", "sill": 1e-8, "range_nmi": 0.1, "error_variance": 1e-7},
]


@pytest.fixture(params=["cholesky", "conjugate gradients"])
def _either_solver(request, monkeypatch):
    monkeypatch.setattr(solver, "MOST_FACTORISED", 10**6 if request.param == "cholesky" else 0)


def ragged(cell_nmi=1.0, width=37, height=23):
    """A ring with holes in it, sampled along slanted lines."""
    x, y = np.indices((width, height))
    radius = np.hypot(2 * x / width - 1, 2 * y / height - 1)
    mask = (radius > 0.3) & (radius < 1.1) & (np.random.default_rng(0).random(x.shape) > 0.1)
    grid = Grid(cell_nmi, mask, *np.nonzero(mask & ((x + y // 3) % 4 == 0)))
    return grid, np.argwhere(mask) * cell_nmi


@pytest.mark.usefixtures("_either_solver")
@pytest.mark.parametrize("model", MODELS)
def test_weights_and_variances_are_those_of_dense_algebra(model):
    grid, centres = ragged(cell_nmi=0.5)
    counts = 1.0 + np.arange(len(grid.rows)) % 3
    kriging = Kriging(grid, Model(**model), counts)
    found = {"mean": kriging.equal_weights(), "kriging": kriging.best_weights()}
    for method, (weights, variance) in dense(centres, grid.sampled_nmi, counts, model).items():
        assert found[method] == pytest.approx(weights, rel=1e-6, abs=1e-6)
        assert kriging.variance(found[method]) / variance == pytest.approx(0.25**2, rel=1e-6)


@pytest.mark.usefixtures("_either_solver")
@pytest.mark.parametrize("model", [MODELS[0], MODELS[1] | {"range_nmi": 5.0}])
def test_the_kriged_total_is_that_of_gstlearn(model):
    grid, _ = ragged()
    densities = np.random.default_rng(1).lognormal(size=len(grid.rows))
    kriging = Kriging(grid, Model(**model), np.ones(len(densities)))
    weights = kriging.best_weights()
    expected = gstlearn_total(grid.mask, grid.sampled_nmi + 0.5, densities, **model)
    assert (weights @ densities, kriging.variance(weights) ** 0.5) == pytest.approx(expected, rel=1e-6)


@pytest.mark.usefixtures("_either_solver")
def test_the_map_is_ordinary_kriging_of_each_cell():
    grid, centres = ragged()
    sampled, n = grid.sampled_nmi, len(grid.rows)
    densities = np.random.default_rng(1).lognormal(size=n)
    system = np.block([[covariances(sampled, sampled, **MODELS[0]) + np.eye(n), np.ones((n, 1))], [np.ones(n), 0]])
    weights = np.linalg.solve(system, np.vstack([covariances(sampled, centres, **MODELS[0]), np.ones(len(centres))]))
    found = Kriging(grid, Model(**MODELS[0]), np.ones(n)).densities(densities)
    assert found[grid.mask] == pytest.approx(densities @ weights[:n], rel=1e-6)


def test_a_large_survey_holds_no_matrix_of_its_samples():
    grid, _ = ragged(width=230, height=200)
    n = len(grid.rows)
    assert n > 8000
    tracemalloc.start()
    weights = Kriging(grid, Model(**MODELS[1]), np.ones(n)).best_weights()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert weights.sum() == pytest.approx(grid.cell_count)
    assert peak_bytes < 8 * n**2 / 5


@pytest.mark.usefixtures("_either_solver")
def test_a_covariance_that_no_field_has_is_refused():
    table = Table(np.array([0.0, 3, 4]), np.array([1.0, 1, 0]))
    grid, _ = ragged()
    with pytest.raises(NotEstimableError, match="not positive definite"):
        Kriging(grid, Model("table", 1, 4, 0, table=table), np.ones(len(grid.rows))).best_weights()


@pytest.mark.parametrize(
    "covariance",
    [
        np.exp(-np.arange(40) / 2),
        np.array([2.67, 1.9, 1.4, 1, 0.8, 0.6, 0.5, 0.4, 0.3, 0.2, 0.2, 0.2, 0.1, 0.1, 0.1, 0]),
    ],
    ids=["exponential", "Laloë 1985, Table I"],
)
def test_a_table_is_positive_definite_if_its_eigenvalues_say_so(covariance):
    table = Table(np.arange(len(covariance), dtype=float), covariance)
    x, y = np.indices((30, 30)).reshape(2, -1)
    matrix = np.interp(np.hypot(x[:, None] - x, y[:, None] - y), table.distance_nmi, covariance, right=0)
    model = Model("table", covariance[0], table.distance_nmi[-1], 0, table=table)
    assert is_positive_definite(model, 1.0) == (np.linalg.eigvalsh(matrix)[0] > 0)


def test_under_the_true_model_cross_validation_errors_have_the_stated_variance():
    transects, y = np.indices((6, 12)).reshape(2, -1)
    points = np.column_stack([3.0 * transects, y])
    root = np.linalg.cholesky(covariances(points, points, **MODELS[0]) + np.eye(len(y)))
    # Predictions are linear, so their squared errors over the columns of a root of the covariance sum to the variance.
    found = np.array(
        [cross_validate(Model(**MODELS[0]), points, field, np.ones(len(y)), transects) for field in root.T]
    )
    _, observed, predicted, se = found.T
    assert (((observed - predicted) / se) ** 2).sum(axis=1) == pytest.approx(np.ones(6))
