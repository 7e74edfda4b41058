"""What the formats say about an age beside its value: that it is a plus group, or that it could not be read."""

import polars as pl

from stocktake.reading.exchange.reading import Reading

# ICES's scales of quality. Grade 3 means that the structure was unreadable, or very hard to read.
_UNREADABLE = ["AQ3", "AQ3_QA", "QS3", "QS3_QA"]
_USABLE = ["AQ1", "AQ2", "QS1", "QS2", "NotApplicable", "Unknown"]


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
