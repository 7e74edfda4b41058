"""What SDEF and RDBES share: strata that are pooled unless they are split, and trips raised to official totals."""

from collections.abc import Sequence

import polars as pl

from stocktake.contract.wording import listed
from stocktake.reading.exchange.reading import PLACE, Reading

ALL_PORTS = "all ports"
STRATUM = ["port", "area", "metier", "category"]
# Fish below the minimum size are landed too, and are far smaller than the rest, so they are a category of their own.
BELOW_MINIMUM_SIZE = "BMS"
_CLASS_WIDTHS_MM = {"mm": 1.0, "smm": 0.5, "scm": 5.0, "cm": 10.0, "25mm": 25.0, "5cm": 50.0}
_FIELD_WORDS = {"port": "ports", "area": "areas", "metier": "métiers", "category": "size categories"}


def stratified(reading: Reading, rows: pl.DataFrame, kept: Sequence[str], what: str) -> pl.DataFrame:
    """Empty the columns that do not make strata. Every record must have those that were asked for.

    But samples may all lack the métier or the area. The landings then keep theirs, which the discards can use.
    """
    for name in (name for name in reading.options.split if name != "category"):
        if what == "sample" and name != "port" and rows.height and not rows[name].count():
            reading.note(
                True, f"no sample gives its {name}, so the numbers landed stay pooled over {_FIELD_WORDS[name]}"
            )
            continue
        reading.refuse(
            rows.filter(pl.col(name).is_null()),
            lambda name=name: f"the {what} has no {name}, which --split {name} needs. Fill it in, or drop the option.",
        )
    pooled = {name: pl.lit(ALL_PORTS if name == "port" else None, pl.String) for name in STRATUM if name not in kept}
    rows = rows.with_columns(**pooled, stock=pl.lit(reading.constant("stock"), pl.String))
    is_small = pl.col("catch").str.to_uppercase() == BELOW_MINIMUM_SIZE
    return rows.with_columns(category=pl.when(is_small).then(pl.lit(BELOW_MINIMUM_SIZE)).otherwise("category"))


def is_landed() -> pl.Expr:
    return pl.col("catch").str.to_uppercase().is_in(["LAN", "L", BELOW_MINIMUM_SIZE]).fill_null(False)


def is_discarded() -> pl.Expr:
    return pl.col("catch").str.to_uppercase().is_in(["DIS", "D", "REGDIS"]).fill_null(False)


def warn_of_other_catch(reading: Reading, rows: pl.DataFrame, what: str, field: str) -> None:
    """Warn of catch that is left out but may be landings: it was not sorted, or its code is unknown."""
    message = f"{{}} {what} that are not landings left out ({{codes}})"
    reading.warn(rows.filter(is_discarded()), "discards_left_out", message, None, codes="catch", field=field)
    reading.warn(
        rows.filter(~is_discarded(), ~is_landed()),
        "unsorted_catch_left_out",
        f"{{}} {what} left out, as their {field} is neither of landings nor of discards ({{codes}}). Check the codes",
        "records_left_out",
        codes="catch",
        field=field,
    )


def with_class_width(reading: Reading, rows: pl.DataFrame, field: str) -> pl.DataFrame:
    """Add class_width_mm from the column `accuracy`, which the file calls `field`."""
    code = pl.col("accuracy").str.to_lowercase().str.replace_all(" ", "")
    known = [*_CLASS_WIDTHS_MM, "notapplicable"]
    outcome = "their lengths are taken as exact"
    reading.warn_of_unknown_codes(rows.with_columns(accuracy=code), "accuracy", known, field, outcome, "values_assumed")
    return rows.with_columns(
        class_width_mm=code.replace_strict(_CLASS_WIDTHS_MM, default=None, return_dtype=pl.Float64)
    )


def note_strata(reading: Reading, kept: Sequence[str], *frames: pl.DataFrame) -> None:
    strata = " × ".join(["quarter", *kept])
    pooled = [name for name in STRATUM if name not in kept]
    over = f", over all {listed([_FIELD_WORDS[name] for name in pooled])} (--split parts them)"
    reading.note(True, f"strata are {strata}{over if pooled else ''}")
    areas = sorted({area for frame in frames for area in frame["area"].drop_nulls()})
    reading.note(len(areas) > 1, f"each species is one stock, over the areas {listed(areas)}")


def give_totals(reading: Reading, landings: pl.DataFrame) -> None:
    # The checks see only the sums, in which such a code is lost.
    reading.warn(
        landings.filter(pl.col("weight_kg").is_in([9999.0, 99999.0, 999999.0])),
        "placeholder",
        '{} landed weight(s) are all nines, which looks like a code for "unknown", and are counted as they stand',
        "values_assumed",
        tables=["landing_totals"],
    )
    key = ["source", "year", "quarter", "species", "stock", *STRATUM]
    # A total stands at its heaviest row, which is the one to look at if the total is doubted.
    heaviest = (
        pl.col("row_number").sort_by("weight_kg", "row_number", descending=[True, False], nulls_last=True).first()
    )
    reading.give("landing_totals", landings.group_by(key).agg(heaviest, pl.col("weight_kg").sum()))


def give_designs(reading: Reading, boxes: pl.DataFrame) -> None:
    ports = boxes.sort(PLACE).unique(["source", "port"], keep="first")
    reading.give("auctions", ports.select(*PLACE, "port", design=pl.lit("weight_by_trip"), within_trips=False))


def joined(*columns: str | pl.Expr) -> pl.Expr:
    """Join into one name those of its parts that are given."""
    return pl.concat_str(columns, separator="/", ignore_nulls=True)
