"""DATRAS lengths: the lower edge and the width of each class, and what was measured."""

import polars as pl

from stocktake.contract.wording import quoted
from stocktake.reading.exchange.reading import Reading

# By LngtCode.
_MM_PER_UNIT = {".": 1.0, "0": 1.0, "1": 10.0, "2": 10.0, "5": 10.0}
_WIDTHS_MM = {".": 1.0, "0": 5.0, "1": 10.0, "2": 20.0, "5": 50.0}
# By LenMeasType. The codes up to 13 are for shells and other invertebrates, and keep their number.
LENGTH_KINDS = {
    **{"1": "total", "2": "standard", "3": "pre-supracaudal", "4": "pre-anal", "5": "mantle"},
    **{"6": "carapace length", "7": "carapace width"},
    **{str(code): f"LenMeasType {code}" for code in range(8, 14)},
}
_GROUP = ["survey", "year", "species"]


def with_lengths(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Add length_mm, class_width_mm and length_type."""
    mm_per_unit, width_mm = (
        pl.col("length_code").replace_strict(by_code, default=None, return_dtype=pl.Float64)
        for by_code in (_MM_PER_UNIT, _WIDTHS_MM)
    )
    reading.refuse(
        rows.filter(mm_per_unit.is_null(), pl.col("length_class").is_not_null()),
        lambda code: (
            f"{quoted(code or '')} does not give the unit of the length. Write . or 0 for mm; 1, 2 or 5 for cm."
        ),
        "length_code",
        field="LngtCode",
    )
    reading.warn_of_unknown_codes(
        rows, "length_kind", LENGTH_KINDS, "LenMeasType", "are kept as a kind of their own", None
    )
    # The class from 0 holds real animals, and a length must be above 0, so they are put at its middle.
    is_first = pl.col("length_class") == 0
    return rows.with_columns(
        length_mm=pl.when(is_first).then(width_mm / 2).otherwise(pl.col("length_class") * mm_per_unit),
        class_width_mm=pl.when(~is_first).then(width_mm),
        length_type=pl.col("length_kind").replace_strict(LENGTH_KINDS, default="LenMeasType " + pl.col("length_kind")),
    )


def warn_of_length_types(reading: Reading, lengths: pl.DataFrame) -> None:
    """Warn where the kind of length is empty, since the survey's views cannot then keep kinds apart."""
    kind = pl.col("length_type")
    is_other = kind.is_not_null() & (kind != "total")
    reading.warn(
        lengths.filter(is_other, (kind.drop_nulls().n_unique() > 1).over(_GROUP)),
        "several_length_types",
        "{} HL row(s) have a LenMeasType ({codes}) that other rows of their species do not share. Only one kind of "
        "length is used for each species: see tows.length_scales",
        "values_assumed",
        codes="length_type",
        field="LenMeasType",
        tables=["survey_lengths"],
    )
    reading.warn(
        lengths.filter(kind.is_null(), is_other.any().over(_GROUP)),
        "length_type_assumed",
        "{} HL row(s) have no LenMeasType, in a species that was not always measured by its total length. They are "
        "taken as the kind that is used for the species. Fill the field in",
        "values_assumed",
        field="LenMeasType",
        tables=["survey_lengths"],
    )


def with_one_length_type(reading: Reading, fish: pl.DataFrame, lengths: pl.DataFrame) -> pl.DataFrame:
    """Keep a specimen's length only if it is of the kind that its species' catches use."""
    stated = pl.concat(
        rows.select("species", "length_type", is_catch=is_catch) for rows, is_catch in [(lengths, True), (fish, False)]
    ).drop_nulls()
    usual = (
        stated.group_by("species", "length_type")
        .agg(pl.col("is_catch").sum(), pl.len())
        .sort(pl.col("is_catch") > 0, pl.col("length_type") == "total", "is_catch", "len", "length_type")
        .unique("species", keep="last")
        .select("species", usual="length_type")
    )
    fish = fish.join(usual, on="species", how="left", maintain_order="left")
    is_other = (pl.col("length_type") != pl.col("usual")).fill_null(False)
    reading.warn(
        fish.filter(is_other),
        "other_length_type_left_out",
        "{} CA row(s) have another LenMeasType ({codes}) than the rest of their species, and are left out",
        "records_left_out",
        codes="length_type",
        field="LenMeasType",
        tables=["specimens"],
    )
    return fish.filter(~is_other)
