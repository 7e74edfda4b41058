"""The maps of a dredge or trawl survey: its catches in each year, and its strata."""

import polars as pl
import shapely

from stocktake.contract.blocks import Part
from stocktake.contract.reader import Reader, condition_of
from stocktake.report import maps

# More tows than this would make a page too heavy, so the oldest years are then left out.
_MOST_TOWS = 30_000
_MOST_STRATA_NAMED = 15
_UNITS = {"biomass": "tonnes", "abundance": "individuals"}


def add_maps(part: Part, stock: Reader, year: int) -> None:
    known = stock.select("distinct measure", "results.survey_trends", where="estimate is not null").frame["measure"]
    if not (measure := next((name for name in _UNITS if name in known), None)):
        return
    own = stock.within(measure=measure)
    rows = own.run(
        f"""
        with caught as (
            select year, tow, density, true as is_listed from results.survey_tow_densities
            where {own.condition}
        )
        select year, tow, lat, lon, case when is_listed then density else 0 end as density
        from survey.tow_positions
        semi join (from results.survey_trends where {own.condition} and estimate is not null) using (survey, year)
        left join caught using (year, tow)
        order by year, tow
        """
    )
    stale_years = [int(key[1]) for key in stock.stale_keys]
    current = rows.frame.filter(~pl.col("year").is_in(stale_years)) if stale_years else rows.frame
    if stale_years and rows.frame["lat"].count():
        part.notes.append("Stale years are not mapped, since today's tows may not be those behind the estimate.")
    if current.height > _MOST_TOWS:
        first = min(current["year"][-_MOST_TOWS] + 1, current["year"][-1])
        part.notes.append(f"The years before {first} are not mapped, to keep the page light.")
        current = current.filter(pl.col("year") >= first)
    if current.drop_nulls().height:
        years = current.drop_nulls()["year"]
        caption = f"{measure.capitalize()} at each tow" + (f", {years[0]}" if years[0] == years[-1] else ", by year")
        part.add_figure(caption, maps.tows(current, _UNITS[measure], _polygons(stock, year)), rows)


def add_strata(part: Part, latest: Reader) -> None:
    """Add Figure 1 of Vigneau et al. 2001, where the strata have polygons or are few enough to name."""
    year = int(latest.keys["year"] or 0)
    of_year = condition_of({"survey": latest.keys["survey"], "year": year})
    tows = latest.run(f"select stratum, lat, lon from survey.tow_positions where {of_year} order by all")
    polygons, placed = _polygons(latest, year), tows.frame.drop_nulls()
    if not latest.stale_keys and (polygons or 1 < placed["stratum"].n_unique() <= _MOST_STRATA_NAMED):
        part.add_figure(f"The strata, {year}", maps.strata(tows.frame, polygons), tows)


def _polygons(stock: Reader, year: int) -> dict[str, shapely.Geometry]:
    rows = stock.query(
        "select stratum, wkt from raw.survey_strata where survey = ? and coalesce(year, ?) = ? and wkt is not null "
        "qualify rank() over (partition by stratum order by year nulls last) = 1 order by all",
        *(stock.keys["survey"], year, year),
    )
    return {
        str(name): shapely.multipolygons(shapely.get_parts(shapely.from_wkt(parts["wkt"].to_list())))
        for (name,), parts in rows.partition_by("stratum", as_dict=True).items()
    }
