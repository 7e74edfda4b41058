"""Totals worked out without the product: by dense algebra as the paper writes it, and by gstlearn."""

import numpy as np


def covariances(first, second, shape, sill, range_nmi, anisotropy=1.0, angle_deg=0.0, **_):
    apart = (first @ [1, 1j])[:, None] - (second @ [1, 1j])[None, :]
    turned = apart * np.exp(-1j * np.radians(angle_deg))
    h = np.hypot(anisotropy * turned.real, turned.imag) / range_nmi
    return sill * (np.exp(-h) if shape == "exponential" else np.where(h < 1, 1 - 1.5 * h + 0.5 * h**3, 0))


def dense(centres, sampled, counts, model):
    """Weights and variance in cells, by method, from matrices of all the cells."""
    n, total = len(sampled), len(centres)
    system = covariances(sampled, sampled, **model) + np.diag(model["error_variance"] / counts)
    to_cells = covariances(sampled, centres, **model).sum(axis=1)
    within = covariances(centres, centres, **model).sum()
    bordered = np.block([[system, np.ones((n, 1))], [np.ones(n), 0]])
    weights = {"mean": np.full(n, total / n), "kriging": np.linalg.solve(bordered, [*to_cells, total])[:n]}
    return {method: (p, p @ system @ p - 2 * p @ to_cells + within) for method, p in weights.items()}


def gstlearn_total(mask, sampled, densities, sill, range_nmi, error_variance, anisotropy=1.0, angle_deg=0.0, **_):
    """The kriged total and its standard error, for cells of 1 nmi and an exponential covariance.

    Its nugget belongs to the cells too, which takes N times the nugget off a measurement error's variance.
    """
    import gstlearn as gl

    samples = gl.Db()
    samples["x"], samples["y"], samples["z"] = sampled[:, 0].copy(), sampled[:, 1].copy(), densities.copy()
    samples.setLocators(["x", "y"], gl.ELoc.X)
    samples.setLocator("z", gl.ELoc.Z)
    grid = gl.DbGrid.create(nx=list(mask.shape), dx=[1.0, 1.0], x0=[0.5, 0.5])
    grid.addSelection(mask.T.ravel().astype(float), "stratum")
    model = gl.Model.createFromParam(
        gl.ECov.EXPONENTIAL,
        sill=sill,
        ranges=[range_nmi / anisotropy, range_nmi],
        angles=[angle_deg, 0.0],
        flagRange=False,
    )
    if error_variance:
        model.addCovFromParam(gl.ECov.NUGGET, sill=error_variance)
    model.setDriftIRF(0)
    result = gl.global_kriging(samples, grid, model, 0, False)
    cells = mask.sum()
    return cells * result.zest, np.sqrt((cells * result.sse) ** 2 + cells * error_variance)
