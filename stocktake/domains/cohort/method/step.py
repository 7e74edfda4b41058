"""Joins the catches to the analyses, and shapes the rows that are published."""

from dataclasses import fields, replace

import polars as pl

from stocktake.contract.errors import NotEstimableError
from stocktake.contract.query import Query
from stocktake.contract.rows import REFUSED, Rows, refused_rows, stacked, with_flags, with_formula_interval
from stocktake.contract.settings import Settings
from stocktake.domains.cohort.method.analysis import build_model, results
from stocktake.domains.cohort.method.catches import YearCatch, given_catch, landed_catch
from stocktake.domains.cohort.method.discarded import discarded_catch, whole_catch
from stocktake.domains.cohort.method.stock import Stock
from stocktake.domains.cohort.settings import CohortSettings
from stocktake.domains.discards.method.observed import Observed, read_observed
from stocktake.domains.discards.settings import DiscardsSettings
from stocktake.domains.landings.method.reading import GROUP, read_stock_years, read_zones
from stocktake.domains.landings.method.stock_year import StockYear
from stocktake.domains.landings.settings import LandingsSettings
from stocktake.stats.bootstrap import random_stream

_UNITS = {
    "number_entering": "individuals per year",
    "mean_abundance": "individuals",
    "fishing_mortality": "per year",
    "total_mortality": "per year",
    "biomass": "tonnes",
}
_GROUP_SCHEMA = {"species": pl.String, "stock": pl.String, "year": pl.Int32}
_SCHEMAS = {
    "estimates": _GROUP_SCHEMA
    | dict.fromkeys(["first_year", "n"], pl.Int32)
    | dict.fromkeys(["grain", "metier", "measure", "flags"], pl.String)
    | dict.fromkeys(["length_mm", "estimate", "se", "degrees_of_freedom", "drawn_low", "drawn_high"], pl.Float64),
    "variances": _GROUP_SCHEMA
    | dict.fromkeys(["measure", "source"], pl.String)
    | dict.fromkeys(["length_mm", "variance", "share"], pl.Float64),
    "sensitivities": _GROUP_SCHEMA
    | {"parameter": pl.String}
    | dict.fromkeys(["factor", "value", "biomass_t", "mean_abundance", "recruits", "mean_f_per_year"], pl.Float64),
}


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    landed = read_stock_years(query, read_zones(query))
    raise_by = settings.of(DiscardsSettings).raise_by
    observed = {key: raisings[raise_by] for key, raisings in read_observed(query, [raise_by])}
    given = query("from cohort.given_catches order by all").partition_by(GROUP, as_dict=True)
    analyses = query(
        """
        from cohort.analyses semi join meta.batch using (group_key)
        inner join cohort.parameters using (species, stock) order by group_key
        """
    )
    parts: dict[str, list[Rows]] = {name: [] for name in _SCHEMAS}
    refusals = {}
    for analysis in analyses.to_dicts():
        stock = Stock(**{field.name: analysis[field.name] for field in fields(Stock)})
        keys = [(analysis["species"], analysis["stock"], year) for year in analysis["catch_years"]]
        try:
            catches, origin_mm = _given_catches([given[key] for key in keys if key in given])
            catches += [
                _sampled_catch(landed[key], observed.get(key), analysis["has_discards"], settings)
                for key in keys
                if key not in given
            ]
            model = build_model(stock, catches, origin_mm, settings.of(CohortSettings).variance)
        except NotEstimableError as error:
            refusals[tuple(analysis["group_key"])] = str(error)
            continue
        labels = {name: analysis[name] for name in GROUP}
        labels |= {"first_year": analysis["catch_years"][0], "n": sum(catch.n or 0 for catch in catches)}
        for name, rows in results(model, settings, random_stream(settings.intervals.seed, *analysis["group_key"])):
            if name != "variances" or not any("no_landing_total" in catch.flags for catch in catches):
                parts[name].append(labels | rows)
    return {
        "history.cohort_estimates": published_estimates(parts["estimates"], settings),
        "history.cohort_variances": stacked(parts["variances"], _SCHEMAS["variances"]),
        "history.cohort_sensitivities": stacked(parts["sensitivities"], _SCHEMAS["sensitivities"]),
        REFUSED: refused_rows(refusals),
    }


def _sampled_catch(landed: StockYear, observed: Observed | None, has_discards: bool, settings: Settings) -> YearCatch:
    """Return a year's landings, with its discards if the settings ask for them."""
    width_mm, own = settings.of(LandingsSettings).class_width_mm, settings.of(CohortSettings)
    catch = landed_catch(landed, width_mm, own.centre_lengths)
    if not own.with_discards:
        flags = ["landings_only"] * has_discards
    elif observed and observed.has_lengths:
        return whole_catch(catch, discarded_catch(observed, width_mm, own.centre_lengths))
    else:
        saw_none = observed and observed.is_raised and not observed.has_discards
        flags = observed.flags() if observed and saw_none else ["discards_unknown"]
    return replace(catch, flags=[*catch.flags, *flags])


def _given_catches(years: list[pl.DataFrame]) -> tuple[list[YearCatch], float]:
    """Return the catches, and a bound of their classes."""
    if not years:
        return [], 0.0
    classes = pl.concat(years)
    if not classes["step_mm"].count():
        raise NotEstimableError("its catch has a single length class. Give at least two in catch_at_length.")
    least_step_mm = min(classes["step_mm"].drop_nulls())
    return [given_catch(year, year["step_mm"][0] or least_step_mm) for year in years], min(classes["length_mm"])


def published_estimates(parts: list[Rows], settings: Settings) -> pl.DataFrame:
    flags = pl.col("flags").str.extract_all(r"\w+")
    # Without a landing total, the error of the catch's size is unknown.
    has_total = ~flags.list.contains("no_landing_total").fill_null(False)
    rows = stacked(parts, _SCHEMAS["estimates"]).with_columns(
        # With no error given for anything, or no catch in the class, a standard error of 0 would be untrue.
        se=pl.when((pl.col("se") > 1e-10 * pl.col("estimate")) & (pl.col("estimate") > 0) & has_total).then("se"),
        unit=pl.col("measure").replace_strict(_UNITS, return_dtype=pl.String),
        metier=pl.col("metier").replace("", None),
        n=pl.col("n").replace(0, None),
        flags=flags,
    )
    rows = with_formula_interval(rows, "capped", settings.intervals.level)
    if settings.of(CohortSettings).variance == "monte_carlo":
        has_se = pl.when(pl.col("se").is_not_null())
        rows = rows.with_columns(
            ci_low=has_se.then("drawn_low"),
            ci_high=has_se.then("drawn_high"),
            ci_method=has_se.then(pl.lit("percentile")),
        )
    rows = with_flags(rows, missing_weight=pl.col("estimate").is_null(), empty_class=pl.col("estimate") == 0)
    return rows.drop("degrees_of_freedom", "drawn_low", "drawn_high")
