"""The working of a cohort analysis."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Working
from stocktake.domains.landings.explain import explain as explain_landings

_OWN = "where (species, stock, year) = (?, ?, ?)"


def explain(query: Query, published: Query, row: Mapping[str, Any], settings: Settings) -> Working:
    """Work through an analysis. Days are ranked by their influence on the number landed in its last year."""
    group = {key: row[key] for key in ("species", "stock", "year")}
    parameters = query("from cohort.parameters where (species, stock) = (?, ?)", row["species"], row["stock"])
    classes = published(f"from results.cohort_by_length {_OWN} order by length_mm", *group.values())
    variances = published(
        f"select source, share from history.cohort_variances {_OWN} and run_id = ? and measure = ? "
        "and length_mm is not distinct from ?::double order by share desc",
        *(*group.values(), row["run_id"], row["measure"], row.get("length_mm")),
    )
    steps = {
        "Parameters": parameters.select(pl.col(pl.Float64)).unpivot(variable_name="parameter").drop_nulls(),
        "Classes: from the catch of the longest back to the shortest": classes.pivot(
            "measure", index="length_mm", values="estimate"
        )
        .with_columns(catch=pl.col("fishing_mortality") * pl.col("mean_abundance"))
        .select("length_mm", "catch", "number_entering", "mean_abundance", "fishing_mortality", biomass_t="biomass"),
        "The variance, by source": variances,
    }
    if "metier" in row:
        steps["That class's fishing mortality, shared between métiers as its catch is"] = published(
            f"select metier, estimate, estimate / nullif(sum(estimate) over (), 0) as share "
            f"from results.cohort_by_metier {_OWN} and length_mm = ? order by all",
            *(*group.values(), row["length_mm"]),
        )
        del steps["The variance, by source"]  # Which is that of all métiers together.
    if query(f"select bool_or(is_given) from cohort.catch_years {_OWN}", *group.values()).item():
        return Working(steps)
    return replace(explain_landings(query, published, group | {"unit": "individuals"}, settings), steps=steps)
