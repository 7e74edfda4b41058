"""Catch weights that are not in grams. Some ships reported in units of 100 g or 1 kg, and no field says so."""

from collections.abc import Sequence

import polars as pl

from stocktake.contract.wording import listed
from stocktake.reading.exchange.reading import Reading

_CRUISE = ["survey", "year", "country", "ship"]
# Fulton's condition, 100 × g / cm³, is near 1 for most fish and 0.2 for an eel. Only pipefishes are below this.
_LEAST_CONDITION = 0.05
_FEWEST_CATCHES = 5
_FEWEST_SPECIES = 3


def without_weights_in_other_units(reading: Reading, rows: pl.DataFrame, weighed_by: Sequence[str]) -> pl.DataFrame:
    """Empty the weights that seem to be in another unit. Biomass then comes from the lengths."""
    cubes_cm3 = (pl.col("at_length") * pl.col("factor") * (pl.col("length_mm") / 10) ** 3).sum()
    parts = rows.group_by(list(dict.fromkeys([*_CRUISE, *weighed_by]))).agg(
        condition=100 * pl.col("weight_g").max() / cubes_cm3
    )
    condition = pl.col("condition")
    species = parts.filter(condition.is_finite()).group_by(*_CRUISE, "species").agg(condition.median(), pl.len())
    cruises = (
        species.with_columns(share=condition / condition.max().over("species"))
        .group_by(_CRUISE)
        .agg(
            is_light=(condition.median() < _LEAST_CONDITION) & (pl.col("len").sum() >= _FEWEST_CATCHES),
            # One or two species may truly be so thin, unless another ship finds them far heavier.
            is_certain=(pl.len() >= _FEWEST_SPECIES) | (pl.col("share").median() < _LEAST_CONDITION),
        )
        .filter("is_light")
    )
    marked = rows.join(cruises, on=_CRUISE, how="left", nulls_equal=True, maintain_order="left")
    for is_certain, check_name, outcome in [
        (True, "weights_not_in_grams", "It cannot be in g, and is taken as unknown"),
        (False, "weights_may_not_be_grams", "Check that it is in g, or the biomass is far too low"),
    ]:
        names = sorted(
            " ".join(str(part) for part in cruise if part is not None)
            for cruise in cruises.filter(is_certain=is_certain).select(_CRUISE).rows()
        )
        reading.warn(
            marked.filter(pl.col("weight_g").is_not_null(), is_certain=is_certain),
            check_name,
            f"CatCatchWgt is under a twentieth of what the lengths imply in {listed(names, 20)}. {outcome}",
            "values_assumed",
            field="CatCatchWgt",
            tables=["survey_catches"],
        )
    return marked.with_columns(weight_g=pl.when(pl.col("is_certain").ne_missing(True)).then("weight_g"))
