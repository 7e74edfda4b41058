"""The report's section on dredge and trawl surveys."""

from collections.abc import Collection, Sequence

import polars as pl

from stocktake._display import results_table
from stocktake.estimate._domain import Query
from stocktake.report import _charts
from stocktake.report._section import FIGURE_COLUMNS, MOST_CHARTED, Figure, Part, Section, charted_note, flags_of
from stocktake.survey._domain import SURVEY


def section(query: Query, stale_keys: Collection[Sequence[str]]) -> Section | None:
    totals = query(SURVEY.headline_sql)
    if totals.is_empty():
        return None
    stocks = query(
        """
        select survey, species, coalesce(common_name, scientific_name) as name, max(year) as last_year
        from results.survey_total left join raw.species using (species)
        group by all
        order by
            max(estimate) filter (where measure = 'biomass') desc,
            max(estimate) filter (where measure = 'abundance') desc,
            survey, species
        """
    )
    totals_of = totals.partition_by("survey", "species", as_dict=True)
    parts = []
    for rank, (survey, species, name, year) in enumerate(stocks.rows()):
        own = totals_of[survey, species].drop("survey", "species")
        title = f"{survey}: {species}" + (f" ({name})" if name else "")
        part = Part(title, [], {"Totals of every year": results_table(own, stale_keys)}, flags_of(own))
        if rank < MOST_CHARTED:
            _add_trends(part, own)
            _add_last_year(part, query, survey, species, year)
        parts.append(part)

    latest = totals.filter(pl.col("year") == pl.col("year").max().over("survey", "species"))
    introduction = "Totals of the latest year of each survey and species." + charted_note(len(parts))
    return Section("Dredge and trawl surveys", introduction, results_table(latest, stale_keys), flags_of(latest), parts)


def _add_trends(part: Part, totals: pl.DataFrame) -> None:
    for (measure,), rows in totals.drop_nulls("estimate").partition_by("measure", as_dict=True).items():
        truth = " Diamonds are the simulation's true totals." if rows["true_total"].count() else ""
        part.figures.append(Figure(f"{_in_words(measure)} by year.{truth}", _charts.trend(rows)))


def _add_last_year(part: Part, query: Query, survey: str, species: str, year: int) -> None:
    def rows_by(view: str, key: str, order: str, measures: list[str]) -> pl.DataFrame:
        """The rows of the first of these measures that has an estimate."""
        rows = query(
            f"select measure, {key}, {FIGURE_COLUMNS} from results.{view} "
            f"where survey = ? and species = ? and year = ? order by {order}",
            *(survey, species, year),
        )
        known = [measure for measure in measures if measure in rows.drop_nulls("estimate")["measure"]]
        return rows.filter(pl.col("measure").is_in(known[:1]))

    for key, rows in {
        "stratum": rows_by(
            "survey_by_stratum", "stratum", "try_cast(stratum as double), stratum", ["biomass", "abundance"]
        ),
        "region": rows_by("survey_by_region", "region", "region", ["biomass", "abundance"]),
        "age": rows_by("survey_by_age", "age", "age", ["abundance"]),
        "length": rows_by("survey_by_length", "length_mm", "length_mm", ["abundance"]),
    }.items():
        if not rows.is_empty():
            caption = f"{_in_words(rows['measure'][0])} by {key}, {year}"
            svg = _charts.lengths(rows) if key == "length" else _charts.bars(rows, key)
            part.figures.append(Figure(f"{caption}.", svg))
            part.tables[caption] = results_table(rows.drop("measure"))
            part.flags.update(flags_of(rows))


def _in_words(measure: str) -> str:
    return measure.replace("_", " ").capitalize()
