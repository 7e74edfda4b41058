"""What SDEF and RDBES share: strata that are pooled unless they are split, and trips raised to official totals."""

from collections.abc import Sequence

import polars as pl

from stocktake._wording import listed
from stocktake.exchange._reading import PLACE, Reading

ALL_PORTS = "all ports"
STRATUM = ["port", "area", "metier", "category"]
_FIELD_WORDS = {"port": "ports", "area": "areas", "metier": "métiers", "category": "size categories"}


def stratified(reading: Reading, rows: pl.DataFrame, kept: Sequence[str], what: str) -> pl.DataFrame:
    """Empties the columns that do not make strata. Every record must have those that were asked for."""
    for name in (name for name in reading.options.split if name != "category"):
        reading.refuse(
            rows.filter(pl.col(name).is_null()),
            lambda name=name: f"the {what} has no {name}, which --split {name} needs. Fill it in, or drop the option.",
        )
    pooled = {name: pl.lit(ALL_PORTS if name == "port" else None, pl.String) for name in STRATUM if name not in kept}
    return rows.with_columns(**pooled, stock=pl.lit(reading.constant("stock"), pl.String))


def note_strata(reading: Reading, kept: Sequence[str], *frames: pl.DataFrame) -> None:
    strata = " × ".join(["quarter", *kept])
    pooled = [name for name in STRATUM if name not in kept]
    over = f", over all {listed([_FIELD_WORDS[name] for name in pooled])} (--split parts them)"
    reading.note(True, f"strata are {strata}{over if pooled else ''}")
    areas = sorted({area for frame in frames for area in frame["area"].drop_nulls()})
    reading.note(len(areas) > 1, f"each species is one stock, over the areas {listed(areas)}")


def give_totals(reading: Reading, landings: pl.DataFrame) -> None:
    key = ["source", "year", "quarter", "species", "stock", *STRATUM]
    reading.give("landing_totals", landings.group_by(key).agg(pl.col("row_number").min(), pl.col("weight_kg").sum()))


def give_designs(reading: Reading, boxes: pl.DataFrame) -> None:
    ports = boxes.sort(PLACE).unique(["source", "port"], keep="first")
    reading.give("auctions", ports.select(*PLACE, "port", design=pl.lit("weight_by_trip"), within_trips=False))


def joined(*columns: str | pl.Expr) -> pl.Expr:
    """A name from those of its parts that are given."""
    return pl.concat_str(columns, separator="/", ignore_nulls=True)
