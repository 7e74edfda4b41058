"""Standard errors of a simulated monkfish stock by each method: `python -m benchmarks.cohort_variance`."""

from dataclasses import replace

import numpy as np
import polars as pl

from stocktake.cohort._analysis import build_model
from stocktake.cohort._catches import YearCatch, given_catch
from stocktake.cohort._stock import Stock
from stocktake.simulate._monkfish import steady_stock
from stocktake.simulate._monkfish_auctions import YEARLY_CATCH, stock_parameters

STOCK = Stock(**stock_parameters().drop("species").row(0, named=True))
CATCH_CV = 0.15


def monkfish_catch() -> YearCatch:
    """The expected catch in classes of 10 mm, each with an independent error."""
    truth = steady_stock(YEARLY_CATCH)
    classes = pl.DataFrame({"length_mm": truth.lengths_mm // 10 * 10, "count": truth.caught})
    return given_catch(
        classes.group_by("length_mm", maintain_order=True).sum().with_columns(se=CATCH_CV * pl.col("count")), 10
    )


def standard_errors(stock: Stock) -> dict[str, dict[tuple[str, str], np.ndarray]]:
    found = {}
    for method in ("recursion", "jacobian"):
        model = build_model(stock, [monkfish_catch()], 0.0, method)
        jacobians = model.jacobians().values()
        found[method] = {
            key: np.sqrt(sum((part[key] ** 2).sum(axis=0) for part in jacobians)) for key in model.estimates()
        }
    draws = model.draws(20_000, np.random.default_rng(1))
    return found | {"monte_carlo": {key: np.nanstd(values, axis=0) for key, values in draws.items()}}


if __name__ == "__main__":
    for label, stock in [
        ("from catches and growth", replace(STOCK, m_se=0, terminal_se=0)),
        ("with M and terminal F", STOCK),
    ]:
        errors = standard_errors(stock)
        recruits = {method: round(found["length", "number_entering"][0]) for method, found in errors.items()}
        print(f"Standard error of the recruits, {label}: {recruits}")
    ratios = np.concatenate([se / errors["monte_carlo"][key] for key, se in errors["jacobian"].items()])
    print(f"Jacobian over Monte Carlo, for every result: {ratios.min():.3f} to {ratios.max():.3f}")
