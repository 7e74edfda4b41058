"""The report's section on length and weight."""

from stocktake.contract.blocks import Part, Section
from stocktake.contract.reader import FIGURE_COLUMNS, Reader, sql_literal
from stocktake.report import charts, fit_charts
from stocktake.report.by_species import SpeciesSection
from stocktake.report.palette import CATEGORIES

_REGION = "coalesce(region, 'no region')"
_MOST_REGIONS_BY_AGE = 4


def section(reader: Reader) -> Section | None:
    return SpeciesSection(
        "weight",
        title="Length and weight",
        introduction="Relations fitted to the specimens. With b = 3 an animal keeps its shape as it grows.",
        lead_caption="The exponent",
        relation="results.length_weight",
        fill=_fill,
    ).read(reader)


def _fill(part: Part, species: Reader) -> None:
    for caption, view, columns in [
        (
            "W = a L^b, in g and mm, and the test of b = 3",
            "length_weight",
            "a, b, a_se, b_se, n, isometry_p, bias_factor, shortest_mm, longest_mm, flags",
        ),
        ("Variance of weight, by length and then age", "weight_anova", "term, degrees_of_freedom, share, f, p, flags"),
        ("Mean weight at age", "weight_at_age", f"age, {FIGURE_COLUMNS}"),
    ]:
        part.add_table(caption, species.select(f"{_REGION} as region, {columns}", f"results.{view}"))
    _add_relations(part, species)
    _add_ages_at_length(part, species)
    _add_ages(part, species)


def _add_relations(part: Part, species: Reader) -> None:
    regions = species.select(_REGION, "results.length_weight", order="n desc, region").frame.to_series()
    if len(regions) > len(CATEGORIES):
        part.notes.append(f"Relations are drawn for the {len(CATEGORIES)} best sampled of {len(regions)} regions.")
    among = f"{_REGION} in ({', '.join(map(sql_literal, regions[: len(CATEGORIES)]))})"
    fits = species.select(
        f"{_REGION} as region, a, b, bias_factor, shortest_mm, longest_mm, flags", "results.length_weight", where=among
    )
    # Specimens are drawn as the cells of a grid that hold any, so that the page stays light.
    specimens = species.run(
        f"""
        with own as (
            from weight.specimens
            where {species.condition} and sample = 'region' and {among}
        )
        select {_REGION} as region, avg(length_mm) as length_mm, avg(weight_g) as weight_g
        from own, (select max(length_mm) / 70 as step_mm, max(weight_g) / 50 as step_g from own)
        group by region, round(length_mm / step_mm), round(weight_g / step_g)
        order by all
        """
    )
    drawing = fit_charts.length_weight(specimens.frame, fits.frame)
    part.add_figure("Specimens, and the fitted relation", drawing, specimens, fits, by="region")


def _add_ages_at_length(part: Part, species: Reader) -> None:
    """Add Figure 10 of Vigneau et al. 2001. The oldest ages share a line where there are more ages than colours."""
    means = species.run(
        f"""
        with own as (
            select age, length_mm, weight_g, count, min(age) over () + {len(CATEGORIES) - 1} as oldest,
                greatest(round((max(length_mm) over () - min(length_mm) over ()) / 25), 1) as step_mm
            from weight.specimens
            where {species.condition} and sample = 'species' and age is not null
        )
        select 'age ' || least(age, oldest) || case when age >= oldest then '+' else '' end as ages,
            weighted_avg(own.length_mm, count) as length_mm, weighted_avg(own.weight_g, count) as weight_g
        from own
        group by ages, round(own.length_mm / step_mm)
        order by min(least(age, oldest)), length_mm
        """
    )
    if means.frame["ages"].n_unique() > 1:
        part.add_figure("Mean weight by length and age", fit_charts.weight_by_age(means.frame), means)


def _add_ages(part: Part, species: Reader) -> None:
    regions = species.select("distinct region", "results.weight_at_age").frame["region"]
    if len(regions) > _MOST_REGIONS_BY_AGE:
        part.notes.append(f"Weights at age are drawn for {_MOST_REGIONS_BY_AGE} of {len(regions)} regions.")
    for region in regions[:_MOST_REGIONS_BY_AGE]:
        rows = species.within(region=region).select(f"age, {FIGURE_COLUMNS}", "results.weight_at_age")
        caption = "Mean weight at age" + (f", {region}" if region else "")
        part.add_figure(caption, charts.bars(rows.frame, "age"), rows, by="age")
