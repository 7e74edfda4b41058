"""The demo's one real series: the scallops of the Bay of Saint-Brieuc.

Fifas, Dao and Boucher 1990, Aquatic Living Resources 3: 13-28, Tables 1, 2 and 6. Recruits are in millions, spawning
biomass in thousands of tonnes and effort in thousands of hours. u1 and u2 are the thermal residuals of 1 to 15 March
and 16 to 31 July, in °C; the daily temperatures are not published.
"""

import polars as pl

STOCK = "saint-brieuc"
SERIES = pl.DataFrame(
    [
        (1974, 27.945, 7.914, 50.4, -0.1178, -0.1879),
        (1975, 39.974, 15.189, 25.6, 0.5345, -0.0644),
        (1976, 96.918, 11.527, 32.731, -0.2166, 0.6353),
        (1977, 15.043, 8.38, 45.6, 0.6062, -0.3056),
        (1978, 43.27, 9.573, 32.996, 0.4163, -0.4963),
        (1979, 34.45, 6.456, 20.77, 0.1509, -0.0084),
        (1980, 41.73, 5.705, 22.425, 0.1238, -0.3792),
        (1981, 42.021, 5.406, 25.504, 0.1691, -0.2293),
        (1982, 51.691, 5.457, 20.846, 0.0561, 0.2831),
        (1983, 46.209, 5.36, 20.694, -0.2702, 1.1188),
        (1984, 44.233, 5.976, 21.943, -0.1389, 0.4906),
        (1985, 74.147, 6.189, 21.269, -0.0501, 0.4723),
        (1986, 11.32, 5.57, 19.0, -0.8156, 0.0064),
        (1987, None, None, 8.5, None, None),
    ],
    schema=["year", "recruits", "spawning_biomass", "effort", "u1", "u2"],
    orient="row",
)


def saint_brieuc() -> dict[str, pl.DataFrame]:
    """Return the paper's series as input tables, by their names."""
    series = SERIES.select(pl.lit(STOCK).alias("stock"), pl.all())
    covariates = series.unpivot(["u1", "u2"], index=["stock", "year"], variable_name="name").drop_nulls()
    return {"recruitment_series": series.drop("u1", "u2"), "recruitment_covariates": covariates}
