"""The working of an estimate of fish: the echo, the hauls that identify it, and what one m² of it stands for."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.working import Inputs, Working

_OWN = "where (survey, year) = ($1, $2) and list_contains($3::varchar[], series) and stratum = coalesce($4, stratum)"


def explain_fish(query: Query, published: Query, row: Mapping[str, Any]) -> Working:
    series = query("select series from acoustic.target_strengths where species = ?", row["species"])["series"].to_list()
    keys = [row["survey"], row["year"], series, row.get("stratum")]
    echoes = published(
        f"select series, stratum, estimate as echo_m2, cv from results.acoustic_by_stratum {_OWN} "
        "and period = 'all' and method = $5 order by all",
        *(*keys, row["method"]),
    )
    hauls = query(
        f"""
        select series, stratum, transect, tow, weight, assigned_by, echo_share, sum(measured) as measured,
            weighted_avg(middle_mm, caught) as mean_length_mm
        from acoustic.assignments
        left join (from acoustic.haul_classes where species = $5) using (survey, year, tow)
        {_OWN} and tow is not null
        group by all order by all
        """,
        *(*keys, row["species"]),
    )
    converted = query(
        f"select series, stratum, sum(fish_per_m2) as fish_per_m2, sum(tonnes_per_m2) as tonnes_per_m2 "
        f"from acoustic.conversions {_OWN} and species = $5 group by all",
        *(*keys, row["species"]),
    )
    strata = echoes.join(converted, ["series", "stratum"], "left", maintain_order="left").select(
        "series",
        "stratum",
        "echo_m2",
        "fish_per_m2",
        fish=pl.col("echo_m2") * pl.col("fish_per_m2"),
        mean_weight_g=1e6 * pl.col("tonnes_per_m2") / pl.col("fish_per_m2"),
        tonnes=pl.col("echo_m2") * pl.col("tonnes_per_m2"),
    )
    steps = {
        "The echo of each stratum, as NASC × nmi²": echoes,
        "Target strengths: TS = slope × log10(cm) + intercept": query(
            "select series, species, slope, intercept_db from acoustic.target_strengths "
            "where list_contains(?::varchar[], series) order by all",
            series,
        ),
        "The hauls that identify the echoes": hauls.drop("echo_share"),
        "From echo to fish of all lengths and ages: echo × Σ p(l) / Σ p(l) σ(l)": strata,
        "The variance, by stage of the sampling": _stages(published, row),
    }
    left_out = query(
        f"select series, stratum, 1 - identified_share as share from acoustic.haul_flags {_OWN} "
        "and species = $5 and share > 1e-9 order by all",
        *(*keys, row["species"]),
    ).with_columns(reason=pl.lit("no haul identifies this share of the echo"))
    return Working(steps, left_out, _by_echo(hauls, echoes), _without)


def _stages(published: Query, row: Mapping[str, Any]) -> pl.DataFrame:
    if "stratum" in row or "length_mm" in row:
        return pl.DataFrame()
    keys = [name for name in ("survey", "year", "species", "method", "measure", "age") if name in row]
    return published(
        f"select stage, share, cv_if_doubled from results.acoustic_variance{'_by_age' * ('age' in row)} "
        f"where {' and '.join(f'{name} is not distinct from ?' for name in keys)} order by share desc",
        *(row[name] for name in keys),
    )


def _by_echo(hauls: pl.DataFrame, echoes: pl.DataFrame) -> pl.DataFrame:
    """Return the hauls, with first those that identify the largest share of the echo."""
    weight = pl.col("weight") / pl.col("weight").sum().over("series", "stratum", "transect")
    return (
        hauls.join(echoes, ["series", "stratum"], maintain_order="left")
        .with_columns(share=pl.col("echo_m2") * pl.col("echo_share") * weight / (echoes["echo_m2"].sum() or 1))
        .group_by("tow", maintain_order=True)
        .agg(pl.col("mean_length_mm").first(), pl.col("share").sum())
        .sort("share", descending=True, maintain_order=True)
    )


def _without(inputs: Inputs, unit: Mapping[str, Any]) -> Inputs:
    tows = inputs["raw.survey_tows"].with_columns(valid=pl.col("valid") & (pl.col("tow") != unit["tow"]))
    return {**inputs, "raw.survey_tows": tows}
