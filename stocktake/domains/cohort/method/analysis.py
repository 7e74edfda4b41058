"""Every published figure of one analysis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.rows import Rows
from stocktake.contract.settings import Settings
from stocktake.domains.cohort.method.catches import YearCatch
from stocktake.domains.cohort.method.jones import years_in_class
from stocktake.domains.cohort.method.model import Model, Output
from stocktake.domains.cohort.method.stock import Stock, class_bounds, uneven_bounds, usual_terminal_mm
from stocktake.domains.cohort.settings import CohortSettings
from stocktake.stats.bootstrap import FloatArray

_SENSITIVITY_FACTORS = (0.5, 0.75, 1.0, 1.25, 1.5)
# Beyond these, Pope's approximation is off by more than a few percent.
_MOST_M_TIMES_YEARS, _MOST_F_TIMES_YEARS = 0.3, 1.2
_SMALLEST_PLUS_SHARE = 0.005
# F is uneven if the median third difference of ln F, which a smooth selection leaves near 0, is above both of these:
# in itself, and in its standard errors, where chance gives 0.67 and passes the limit about one time in twenty.
_MOST_BEND, _MOST_BEND_IN_SE = 0.18, 1.26
_FEWEST_BENDS = 8


def build_model(stock: Stock, catches: Sequence[YearCatch], origin_mm: float, variance: str = "jacobian") -> Model:
    if not stock.m_per_year:
        raise NotEstimableError("its natural mortality is missing or zero. Give m_per_year in stocks.")
    if not (extents := [catch.extent_mm(stock) for catch in catches if catch.numbers.any()]):
        raise NotEstimableError("its catch is zero in every class. Correct catch_at_length.")
    shortest, longest = zip(*extents, strict=True)
    step_mm = max(round(float(catch.edges_mm[1] - catch.edges_mm[0]), 9) for catch in catches)
    if stock.class_width_mm or all(np.ptp(np.diff(catch.edges_mm)) < 1e-5 for catch in catches):
        bounds_mm = class_bounds(stock, step_mm, origin_mm, min(shortest), max(longest))
    else:
        bounds_mm = uneven_bounds(stock, [catch.edges_mm for catch in catches], min(shortest), max(longest))
    model = Model(stock, stock.m_per_year, catches, bounds_mm, growth_is_new_in_each_class=variance == "recursion")
    if not (model.estimates()["length", "number_entering"] < 1e100).all():
        raise NotEstimableError("its numbers grow without bound. Check k_per_year and m_per_year in stocks.")
    return model


def results(model: Model, settings: Settings, random: np.random.Generator) -> Iterator[tuple[str, Rows]]:
    """Yield rows of "estimates", "variances" and "sensitivities". NaN stands for NULL."""
    estimates, jacobians = model.estimates(), model.jacobians()
    draws = (
        model.draws(settings.intervals.replicates, random)
        if settings.of(CohortSettings).variance == "monte_carlo"
        else None
    )
    flags, class_flags = _flags(model, estimates)
    if _is_uneven(*(found["length", "fishing_mortality"] for found in (estimates, jacobians["catches"]))):
        flags.append("uneven_mortality")
    if draws and np.isnan(draws["total", "mean_abundance"]).mean() > 0.01:
        flags.append("rejected_draws")
    catch_freedom = sum(catch.degrees_of_freedom for catch in model.catches)

    for (grain, measure), estimate in estimates.items():
        if grain == "metier" and model.metiers == [None]:
            continue
        copies = len(estimate) // len(model.bounds_mm)
        keys = {"measure": measure, "length_mm": np.tile(model.bounds_mm, copies) if copies else np.nan}
        by_source = {source: (jacobian[grain, measure] ** 2).sum(axis=0) for source, jacobian in jacobians.items()}
        variance = sum(by_source.values(), np.zeros(()))
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = {source: part / variance for source, part in by_source.items()}
            # Satterthwaite, with the parameters' variances taken as known.
            figures = {"se": np.sqrt(variance), "degrees_of_freedom": catch_freedom / shares["catches"] ** 2}
        figures |= _from_draws(draws[grain, measure], settings.intervals.level) if draws else {}
        own_flags = np.tile(class_flags, copies) if copies else " ".join(class_flags[:-1])
        weight_flags = _weight_flags(model) if measure == "biomass" else []
        yield (
            "estimates",
            {
                **keys,
                "grain": grain,
                "metier": np.repeat([name or "" for name in model.metiers], len(model.bounds_mm))
                if grain == "metier"
                else "",
                "estimate": estimate,
                "drawn_low": np.nan,
                "drawn_high": np.nan,
                **figures,
                "flags": np.char.add(" ".join([*flags, *weight_flags, ""]), own_flags),
            },
        )
        for source, part in by_source.items():
            if (
                grain != "metier"
                and np.isfinite(estimate).all()
                and (source not in ("headless", "weights") or part.any())
            ):
                yield "variances", {**keys, "source": source, "variance": part, "share": shares[source]}
    for rows in _sensitivities(model, estimates):
        yield "sensitivities", rows


def _is_uneven(fishing: FloatArray, jacobian: FloatArray) -> bool:
    """Say whether F jumps between classes. A gear's selection makes no jumps, but unequal year classes do."""
    caught = np.where(fishing > 0, fishing, np.nan)[:-1]  # The plus group's F is given.
    bends = np.abs(np.diff(np.log(caught), 3))
    errors = np.sqrt((np.diff(jacobian[:, :-1] / caught, 3) ** 2).sum(axis=0))
    if np.count_nonzero(is_known := errors > 0) < _FEWEST_BENDS:
        return False
    bends, errors = bends[is_known], errors[is_known]
    return bool(np.median(bends) > _MOST_BEND and np.median(bends / errors) > _MOST_BEND_IN_SE)


def _weight_flags(model: Model) -> list[str]:
    if (longest_mm := model.stock.longest_weighed_mm) is None:
        return ["weights_taken_as_exact"] * bool(model.stock.weight_a and model.stock.weight_cv is None)
    return ["fitted_weight"] + ["extrapolated_weight"] * bool(model.bounds_mm[-1] > 1.1 * longest_mm)


def _from_draws(draws: FloatArray, level: float) -> Rows:
    possible = draws[~np.isnan(draws).any(axis=1)]
    if len(possible) < 2:
        return {"se": np.nan}
    # A normal error can take a small catch below zero.
    low, high = np.maximum(np.quantile(possible, [(1 - level) / 2, (1 + level) / 2], axis=0), 0)
    return {"se": (possible - possible[0]).std(axis=0, ddof=1), "drawn_low": low, "drawn_high": high}


def _flags(model: Model, estimates: dict[Output, FloatArray]) -> tuple[list[str], list[str]]:
    """Return the flags of the whole analysis, and each class's own flags as one text."""
    stock, bounds_mm = model.stock, model.bounds_mm
    fishing = estimates["length", "fishing_mortality"]
    catch = fishing * estimates["length", "mean_abundance"]
    longest_class_mm = max(
        year.edges_mm[:-1][year.numbers @ year.shares > 0.5].max(initial=0) for year in model.catches
    )
    is_lowered = bounds_mm[-1] + (bounds_mm[-1] - bounds_mm[-2]) <= usual_terminal_mm(stock)
    conditions = {
        "assumed_terminal": not (stock.terminal_f or stock.terminal_exploitation),
        "longer_than_linf": longest_class_mm >= stock.linf_mm,
        "lowered_terminal": stock.terminal_length_mm is None and is_lowered,
        "near_linf": 4 * (stock.linf_se_mm or 0) > stock.linf_mm - bounds_mm[-1],
        "parameters_taken_as_exact": not all((stock.linf_se_mm, stock.k_se, stock.m_se, stock.terminal_se)),
        "small_plus_group": catch[-1] < _SMALLEST_PLUS_SHARE * catch.sum(),
    }
    years = years_in_class(bounds_mm, np.array(stock.linf_mm), np.array(stock.k_per_year))
    is_wide = (model.m_per_year * years > _MOST_M_TIMES_YEARS) | (fishing[:-1] * years > _MOST_F_TIMES_YEARS)
    own = [
        "wide_class " * bool(wide) + "empty_class" * bool(f == 0) for wide, f in zip(is_wide, fishing[:-1], strict=True)
    ]
    inherited = [flag for year in model.catches for flag in year.flags]
    return [flag for flag, holds in conditions.items() if holds] + inherited, [*own, "plus_group"]


def _sensitivities(model: Model, estimates: dict[Output, FloatArray]) -> Iterator[Rows]:
    terminal_f = float(estimates["length", "fishing_mortality"][-1])
    for factor in _SENSITIVITY_FACTORS:
        other_terminal = replace(model.stock, terminal_exploitation=None, terminal_f=factor * terminal_f)
        for parameter, value, other in [
            ("m_per_year", factor * model.m_per_year, replace(model, m_per_year=factor * model.m_per_year)),
            ("terminal_f", factor * terminal_f, replace(model, stock=other_terminal)),
        ]:
            found = other.estimates()
            abundance = found["length", "mean_abundance"]
            yield {
                "parameter": parameter,
                "factor": factor,
                "value": value,
                "biomass_t": found["total", "biomass"],
                "mean_abundance": abundance.sum(),
                "recruits": found["length", "number_entering"][0],
                "mean_f_per_year": np.average(found["length", "fishing_mortality"], weights=abundance),
            }
