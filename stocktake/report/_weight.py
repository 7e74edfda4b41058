"""The report's section on length and weight."""

from collections.abc import Collection, Sequence

import polars as pl

from stocktake._display import plan_table, results_table
from stocktake.estimate._domain import Query
from stocktake.report import _charts, _fit_charts
from stocktake.report._section import FIGURE_COLUMNS, MOST_CHARTED, Figure, Part, Section, charted_note, flags_of
from stocktake.weight._domain import WEIGHT

# Specimens are drawn as the cells of a grid that hold any, so that the page stays light.
_SPECIMENS = """
    with own as (from raw.specimens where species = ? and length_mm > 0 and weight_g > 0 and count > 0)
    select coalesce(region, '') as region, avg(length_mm) as length_mm, avg(weight_g) as weight_g
    from own, (select max(length_mm) / 70 as step_mm, max(weight_g) / 50 as step_g from own)
    group by region, round(length_mm / step_mm), round(weight_g / step_g)
    order by all
"""


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    exponents = query(WEIGHT.headline_sql)
    if exponents.is_empty():
        return None
    by_size = query("select species from results.length_weight group by all order by sum(n) desc, species")["species"]
    parts = [_part(query, species, rank < MOST_CHARTED) for rank, species in enumerate(by_size)]
    introduction = "Relations fitted to the specimens. With b = 3 an animal keeps its shape as it grows."
    table = results_table(exponents, stale_keys)
    return Section("Length and weight", introduction + charted_note(len(parts)), table, flags_of(exponents), parts)


def _part(query: Query, species: str, is_charted: bool) -> Part:
    def rows(view: str, columns: str) -> pl.DataFrame:
        return query(
            f"select coalesce(region, '') as region, {columns} from results.{view} where species = ? order by all",
            species,
        )

    fits = rows("length_weight", "a, b, a_se, b_se, n, isometry_p, bias_factor, shortest_mm, longest_mm, flags")
    part = Part(species, [], {"W = a L^b, in g and mm, and the test of b = 3": plan_table(fits)}, flags_of(fits))
    if not (anova := rows("weight_anova", "term, degrees_of_freedom, share, f, p, flags")).is_empty():
        part.tables["Variance of weight, by length and then age"] = plan_table(anova)
        part.flags.update(flags_of(anova))
    if is_charted:
        part.figures.append(
            Figure("Specimens, and the fitted relation.", _fit_charts.length_weight(query(_SPECIMENS, species), fits))
        )
    if not (at_age := rows("weight_at_age", f"age, {FIGURE_COLUMNS}")).is_empty():
        part.tables["Mean weight at age"] = results_table(at_age)
        part.flags.update(flags_of(at_age))
        for own in at_age.partition_by("region")[: 4 * is_charted]:
            part.figures.append(
                Figure(f"Mean weight at age{own['region'][0] and ', ' + own['region'][0]}.", _charts.bars(own, "age"))
            )
    return part
