"""What the biotic formats share: a catch in parts, each raised by its own sample, and the fish that were examined."""

import polars as pl

from stocktake.reading.exchange.reading import Reading, positive

TABLES = ("survey_tows", "survey_catches", "survey_lengths", "specimens")
CATCH = ["survey", "year", "tow", "species"]
PART = [*CATCH, "part"]
# Fulton's condition, 100 × grams / cm³, is near 1 for a round fish and above 0.02 even for a pipefish.
_LEAST_CONDITION, _MOST_CONDITION = 0.01, 10.0
_MOST_WEIGHT_RATIO = 3


def give_catches(reading: Reading, parts: pl.DataFrame, lengths: pl.DataFrame, fish: pl.DataFrame, field: str) -> None:
    """Give the catches, their lengths and their specimens. Each frame has the columns of `PART`.

    A part has weight_kg and count, and sample_kg and sample_count of the fish that were measured. `by_weight` is the
    ratio of its two weights, and `field` is the file's name for the weight of the sample.
    """
    measured = lengths.group_by(PART).agg(
        measured=pl.col("count").sum(),
        cubes_cm3=(
            pl.col("count") * ((pl.col("length_mm") + pl.col("class_width_mm").fill_null(0) / 2) / 10) ** 3
        ).sum(),
    )
    weighed = fish.group_by(PART).agg(mean_g=positive("weight_g").mean())
    parts = parts.join(measured, PART, "left", maintain_order="left").join(weighed, PART, "left", maintain_order="left")
    parts = _without_false_counts(reading, _with_sound_samples(reading, parts, field))
    parts = parts.with_columns(
        raising_factor=pl.coalesce("by_weight", positive("count") / pl.coalesce(positive("sample_count"), "measured")),
        size_category=pl.when(pl.len().over(CATCH) > 1).then("part"),
    )
    reading.give("survey_catches", parts)
    raised = parts.select(*PART, "size_category", "raising_factor")
    reading.give("survey_lengths", lengths.drop("age", "is_plus_group", strict=False).join(raised, PART))
    _give_specimens(reading, fish)


def _with_sound_samples(reading: Reading, parts: pl.DataFrame, field: str) -> pl.DataFrame:
    """Mend or set aside the weights of samples that no such fish could have."""
    condition = 1e5 * positive("sample_kg") / positive("cubes_cm3")
    usual = parts.select(condition.median()).item()
    if usual is not None and _LEAST_CONDITION > usual > _LEAST_CONDITION / 1000:
        message = "{} sample(s) weigh a thousandth of what their fish could, so their weights are read as kilograms"
        reading.warn(
            parts.drop_nulls("sample_kg"), "sample_weights_in_kilograms", message, "values_assumed", field=field
        )
        parts = parts.with_columns(sample_kg=pl.col("sample_kg") * 1000, by_weight=pl.col("by_weight") / 1000)
    is_too_heavy = pl.coalesce(
        1000 * pl.col("sample_kg") / pl.col("measured") > _MOST_WEIGHT_RATIO * pl.col("mean_g"),
        condition > _MOST_CONDITION,
        False,
    ) & (pl.col("by_weight") < 1.001)
    reading.warn(
        parts.filter(is_too_heavy),
        "sample_weight_is_the_catch",
        "{} sample(s) are given the weight of the whole catch, which is far more than their fish weigh. That weight "
        "is not used to raise them",
        "values_assumed",
        field=field,
    )
    return parts.with_columns(by_weight=pl.when(~is_too_heavy.fill_null(False)).then("by_weight"))


def _without_false_counts(reading: Reading, parts: pl.DataFrame) -> pl.DataFrame:
    is_sample = pl.col("count") == pl.coalesce("sample_count", "measured")
    is_false = (is_sample & (pl.col("by_weight") > 1.05)).fill_null(False)
    reading.warn(
        parts.filter(is_false),
        "catch_count_is_the_sample",
        "{} catch(es) are given the number measured as the number caught, though only a part of their weight was "
        "measured. They are raised by weight, and their counts are left empty",
        "values_assumed",
    )
    return parts.with_columns(count=pl.when(~is_false).then("count"))


def _give_specimens(reading: Reading, fish: pl.DataFrame) -> None:
    is_total = pl.col("length_type").fill_null("total") == "total"
    is_other = ~is_total & is_total.any().over("survey", "year", "species")
    message = (
        "{} fish were not measured in total length, as others of their species were, and are left out of specimens"
    )
    examined = fish.filter(pl.col("age").is_not_null() | (pl.col("weight_g") > 0))
    reading.warn(examined.filter(is_other), "specimens_of_other_length", message, None, tables=["specimens"])
    reading.give(
        "specimens",
        examined.filter(~is_other).with_columns(
            # With no stock they would join the key of all landings of their species, from whatever sea.
            stock=pl.lit(stock) if (stock := reading.constant("stock")) else pl.col("survey"),
            weight_g=positive("weight_g"),
            count=1,
        ),
    )
