"""The working of an international catch."""

from collections.abc import Mapping
from typing import Any

from stocktake.contract.query import Query
from stocktake.contract.settings import Settings
from stocktake.contract.working import Working


def explain(query: Query, published: Query, row: Mapping[str, Any], settings: Settings) -> Working:
    columns = "coalesce(country, 'this project') as country, fraction, weight_t"
    steps = {
        "Countries: the weight of each fraction, and the part of it that has its own ages": query(
            f"select {columns}, aged_t, number, sum_of_products_t from international.parts "
            "where is_counted order by all"
        ),
        "Strata with no ages, and those that they are raised from": query(
            """
            select country, fraction, coalesce(ages_from, 'the other countries') as ages_from, sum(count) as number
            from international.numbers where source = 'lent' or ages_from is not null group by all order by all
            """
        ),
    }
    if "age" in row:
        steps["The number of this age, by country"] = query(
            """
            select coalesce(country, 'this project') as country, fraction, sum(count) as number,
                weighted_avg(weight_g, count) as mean_weight_g
            from international.numbers where (age = $1 or (age > $1 and $2)) and count > 0 group by all order by all
            """,
            *(row["age"], "plus_group" in row["flags"]),
        )
    left_out = query(
        f"""
        select {columns}, case when is_counted then 'catch_without_ages' else 'own_submission_left_out' end as reason
        from international.parts where not is_counted or list_contains(flags, 'catch_without_ages') order by all
        """
    )
    return Working(steps, left_out)
