"""The working of a mean weight."""

from collections.abc import Mapping
from typing import Any

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Working


def explain(query: Query, published: Query, row: Mapping[str, Any], _: Settings) -> Working:
    is_regional = "region" in row and "pooled_weight_fit" not in row["flags"]
    relation = published(
        "select a, b, bias_factor, n from results.weight_relations where is_chosen and species = ? and sample = ? "
        "and region is not distinct from ?",
        *(row["species"], "region" if is_regional else "species", row["region"] if is_regional else None),
    )
    a, b, bias_factor, _count = relation.row(0)
    lengths = query(
        "select length_mm, sum(number) as number, $1 * pow(length_mm, $2) as weight_g from weight.lengths_at_age "
        "where age = $3 and ($4 or region is not distinct from $5) group by all order by all",
        *(a * bias_factor, b, row["age"], "region" not in row, row.get("region")),
    )
    return Working({"The relation W = a L^b": relation, "Lengths of that age, and their weights": lengths})
