"""What the formats say about an age beside its value: that it is a plus group or unreadable, and the maturity."""

import polars as pl

from stocktake.reading.exchange.reading import Reading

# ICES's scales of quality. Grade 3 means that the structure was unreadable, or very hard to read.
_UNREADABLE = ["AQ3", "AQ3_QA", "QS3", "QS3_QA"]
_USABLE = ["AQ1", "AQ2", "QS1", "QS2", "NotApplicable", "Unknown"]
# The stages of ICES's scales of four and six stages, and of its scale in letters.
_IS_MATURE = dict.fromkeys(["1", "61", "A", "BA", "I"], False) | dict.fromkeys(
    ["2", "3", "4", "62", "63", "64", "65", "B", "BB", "C", "CA", "CB", "D", "DA", "DB", "E", "M"], True
)
_ABNORMAL = ["66", "F"]


def without_unreadable_ages(reading: Reading, fish: pl.DataFrame, field: str) -> pl.DataFrame:
    """Empty the ages marked unreadable, and keep those fish. `field` is the file's name for age_quality."""
    aged = fish.drop_nulls("age")
    reading.warn_of_unknown_codes(aged, "age_quality", _UNREADABLE + _USABLE, field, "their ages are used", None)
    is_unreadable = pl.col("age_quality").str.to_uppercase().is_in(_UNREADABLE).fill_null(False)
    reading.warn(
        aged.filter(is_unreadable),
        "unreadable_ages_left_out",
        "{} age(s) are marked as unreadable ({codes}), and are left out. The fish count as not aged",
        "records_left_out",
        codes="age_quality",
        field=field,
        tables=["specimens", "box_fish"],
    )
    return fish.with_columns(pl.when(~is_unreadable).then(pl.col("age", "is_plus_group")))


def with_plus_marks(reading: Reading, fish: pl.DataFrame, field: str) -> pl.DataFrame:
    """Note the ages that + marks as a plus group. `field` is the file's name for the column plus_mark."""
    aged = fish.drop_nulls("age")
    reading.warn_of_unknown_codes(aged, "plus_mark", "+-", field, "their ages are taken as exact", "values_assumed")
    is_marked = (pl.col("plus_mark") == "+") & pl.col("age").is_not_null()
    return fish.with_columns(is_plus_group=pl.when(is_marked).then(True).otherwise("is_plus_group"))


def with_maturity(reading: Reading, fish: pl.DataFrame, field: str, record: str) -> pl.DataFrame:
    """Add is_mature from the ICES stage in the column maturity. `field` and `record` are the file's own words."""
    stage = pl.col("maturity").str.to_uppercase()
    reading.warn(
        fish.filter(~stage.is_in([*_IS_MATURE, *_ABNORMAL])),
        "unknown_maturity",
        f"{{}} {record}(s) have a stage of maturity that is not known ({{codes}}), and count in no mature share",
        None,
        codes="maturity",
        field=field,
        tables=["specimens"],
    )
    return fish.with_columns(is_mature=stage.replace_strict(_IS_MATURE, default=None, return_dtype=pl.Boolean))
