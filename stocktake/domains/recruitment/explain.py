"""The working of a recruitment model's forecast or coefficient."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Inputs, Working

_OWN = "where stock = ? and model = ?"


def explain(query: Query, published: Query, row: Mapping[str, Any], _: Settings) -> Working:
    keys = (row["stock"], row["model"])
    fitted = published(f"select year, fitted from results.recruitment_fitted {_OWN}", *keys)
    years = query(
        "select year, recruits, spawning_biomass, recruits_source, biomass_source, survey_year as _survey_year "
        "from recruitment.series left join (select year, survey_year from recruitment.survey_recruits) using (year) "
        "order by year"
    ).join(fitted, "year", "left", maintain_order="left")
    steps = {
        "Year classes": years.drop("_survey_year"),
        "The model of ln(recruits / spawning biomass)": published(
            f"select term, estimate, se, unit from results.recruitment_terms {_OWN} order by position", *keys
        ),
        "Its fit": published(
            f"select n, r2, residual_sd, loo_q2, nested_q2 from results.recruitment_models {_OWN}", *keys
        ),
    }
    left_out = years.filter(pl.col("recruits").is_not_null() & pl.col("fitted").is_null()).select(
        "year", reason=pl.lit("no recruits above 0, no spawning biomass, or a term of the model is missing")
    )
    misfit = (pl.col("recruits") / pl.col("fitted")).log().abs()
    units = years.drop_nulls(["recruits", "fitted"]).sort(misfit, descending=True, maintain_order=True)
    return Working(steps, left_out, units.select("year", "recruits", "fitted", "_survey_year"), _without)


def _without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
    """Return the inputs with one year class's recruits unknown. Its effort stays, as the next may need it."""
    recruits = pl.when(pl.col("year") != unit["year"]).then("recruits")
    return {
        **inputs,
        "raw.recruitment_series": inputs["raw.recruitment_series"].with_columns(recruits=recruits),
        **{
            name: rows.filter(pl.col("year").ne_missing(unit["_survey_year"]))
            for name, rows in inputs.items()
            if name.startswith("results.survey")
        },
    }
