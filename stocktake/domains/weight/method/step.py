"""Joins the weights' views to the fits, and shapes the rows that are published."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.contract.rows import Parts, Rows, stacked, with_flags, with_formula_interval
from stocktake.contract.settings import Settings
from stocktake.domains.weight.method.anova import anova
from stocktake.domains.weight.method.relation import Relation, is_swayed, log_log, mean_weight, nonlinear
from stocktake.domains.weight.settings import WeightSettings
from stocktake.stats.bootstrap import FloatArray

_SAMPLE = ["species", "sample", "stock", "region"]
_FIGURES = ["a", "b", "a_se", "b_se", "b_low", "b_high", "isometry_t", "isometry_p", "bias_factor"]
_FIGURES += ["centre_mm", "centre_cv"]
_LABELS = dict.fromkeys(["species", "region", "flags"], pl.String) | {"n": pl.Int32}
_SCHEMAS: dict[str, dict[str, Any]] = {
    "relations": _LABELS
    | dict.fromkeys(["sample", "stock", "method"], pl.String)
    | dict.fromkeys([*_FIGURES, "shortest_mm", "longest_mm"], pl.Float64),
    "anova": _LABELS
    | {"term": pl.String, "degrees_of_freedom": pl.Int32}
    | dict.fromkeys(["sum_of_squares", "share", "f", "p"], pl.Float64),
    "at_age": _LABELS
    | {"sample": pl.String, "age": pl.Int32}
    | dict.fromkeys(["estimate", "se", "degrees_of_freedom"], pl.Float64),
}
_AGE_SIGNIFICANCE = 0.01
# By species, sample and region, with the shortest and longest length weighed.
_Usable = dict[tuple[str, str, str | None], tuple[Relation, float, float]]


def compute(query: Query, settings: Settings) -> dict[str, pl.DataFrame]:
    samples = query("from weight.log_fits order by species, sample, stock, region")
    specimens = Parts(query("from weight.specimens order by all"), _SAMPLE)
    parts: dict[str, list[Rows]] = {name: [] for name in _SCHEMAS}
    usable: _Usable = {}
    for sums in samples.to_dicts():
        values = [specimens.of(sums)[name].to_numpy() for name in ("length_mm", "weight_g", "count")]
        for method, relation in _relations(sums, values).items():
            flags = _faults(relation, values)
            parts["relations"].append(
                _relation_row(sums, relation, settings.intervals.level) | {"method": method, "flags": " ".join(flags)}
            )
            if method == settings.of(WeightSettings).fit and relation and not flags:
                usable[sums["species"], sums["sample"], sums["region"]] = (
                    relation,
                    sums["shortest_mm"],
                    sums["longest_mm"],
                )
    for cells in query("from weight.sums_of_squares order by all").partition_by("species", "region"):
        parts["anova"].append({"species": cells["species"][0], "region": cells["region"][0] or ""} | anova(cells))
    age_matters = {(rows["species"], rows["region"]) for rows in parts["anova"] if rows["p"][1] < _AGE_SIGNIFICANCE}
    lengths = query("from weight.lengths_at_age order by all")
    parts["at_age"] += _mean_weights(lengths, usable, age_matters)

    is_simulated = pl.col("species").is_in(samples.filter("is_simulated")["species"].implode())
    found = {
        name: stacked(rows, _SCHEMAS[name])
        .with_columns(pl.col("^(stock|region)$").replace("", None), flags=pl.col("flags").str.extract_all(r"\w+"))
        .pipe(with_flags, simulated=is_simulated)
        for name, rows in parts.items()
    }
    level = settings.intervals.level
    at_age = with_formula_interval(found["at_age"], "capped", level).drop("degrees_of_freedom")
    for_keys = pl.col("species").is_in(lengths.filter("is_for_key")["species"].implode())
    at_age = with_flags(at_age, few_specimens=pl.col("n") < 5, chosen_by_length=for_keys)
    return {
        "history.weight_relations": found["relations"].with_columns(
            is_chosen=pl.col("method") == settings.of(WeightSettings).fit, ci_level=level
        ),
        "history.weight_anova": found["anova"],
        "history.weight_at_age": at_age.with_columns(unit=pl.lit("g")),
    }


def _relations(sums: Mapping[str, Any], values: list[FloatArray]) -> dict[str, Relation | None]:
    if sums["b"] is None or sums["records"] < 3:
        return {"nonlinear": None, "log_log": None}
    start = log_log(sums)
    return {"nonlinear": nonlinear(start, *values), "log_log": start}


def _faults(relation: Relation | None, values: list[FloatArray]) -> list[str]:
    if relation is None:
        return ["too_few_specimens"]
    return ["poor_weight_fit"] * relation.is_poor + ["outlying_specimens"] * is_swayed(relation, *values)


def _relation_row(sums: Mapping[str, Any], relation: Relation | None, level: float) -> Rows:
    with np.errstate(over="ignore", invalid="ignore"):
        figures = relation.figures(level) if relation else dict.fromkeys(_FIGURES, np.nan)
    return (
        {name: sums[name] or "" for name in (*_SAMPLE, "shortest_mm", "longest_mm")}
        | {name: value if np.isfinite(value) else np.nan for name, value in figures.items()}
        | {"n": round(sums["n"])}
    )


def _mean_weights(lengths: pl.DataFrame, usable: _Usable, age_matters: set[tuple[str, str]]) -> Iterator[Rows]:
    """Yield the mean weight at each age.

    `age_matters` has each species and region where age explains some of the weight that length leaves.
    """
    for sample, keys in [("region", ["species", "region", "age"]), ("species", ["species", "age"])]:
        for rows in lengths.partition_by(keys):
            species, region = rows["species"][0], rows["region"][0] if sample == "region" else None
            own = usable.get((species, sample, region))
            labels = {"species": species, "sample": sample, "region": region or "", "age": rows["age"][0]}
            if not (fit := own or usable.get((species, "species", None))):
                continue
            relation, shortest_mm, longest_mm = fit
            length_mm, number = rows["length_mm"].to_numpy(), rows["number"].to_numpy()
            squares = None if rows["square"].has_nulls() else rows["square"].rank("dense").to_numpy().astype(np.intp)
            is_beyond = (length_mm < 0.9 * shortest_mm) | (length_mm > 1.1 * longest_mm)
            flags = ["pooled_weight_fit"] * (own is None) + ["extrapolated_weight"] * bool(is_beyond.any())
            regions = {(species, name or "") for name in rows["region"].unique()}
            flags += ["weight_depends_on_age"] * bool(regions & age_matters)
            flags += ["plus_group"] * rows["is_plus_group"].any()
            yield labels | mean_weight(relation, length_mm, number, squares) | {"flags": " ".join(flags)}
