"""DATRAS HL records as catches and lengths, raised to the fish caught in the haul."""

import polars as pl

from stocktake.reading.exchange.datras_lengths import warn_of_length_types
from stocktake.reading.exchange.datras_weights import without_weights_in_other_units
from stocktake.reading.exchange.reading import PLACE, Reading, positive, whole_sum

# By SpecVal. The other codes say that the species was there, or may have been, and not how much of it.
_COMPLETE, _COUNTED, _WEIGHED = ["1", "10"], ["3", "4", "7"], ["6"]
_CATCH = ["source", "survey", "year", "tow", "species"]
_CATEGORY = [*_CATCH, "code", "validity", "category"]
_WEIGHED_TOGETHER = [*_CATCH, "code", "validity", "weighed_category"]
_CATCH_TABLES = ["survey_catches", "survey_lengths"]


def with_species(reading: Reading, *frames: pl.DataFrame) -> list[pl.DataFrame]:
    """Name each species by its valid AphiaID, which joins the ITIS and WoRMS codes that one file may mix."""
    key = ["code_type", "code"]
    codes = pl.concat(frame.select(*key, "aphia") for frame in frames).drop_nulls("code")
    known = codes.group_by(key).agg(known=pl.col("aphia").min())
    systems = set(known["code_type"].drop_nulls())
    has_aphia = codes["aphia"].count() > 0
    if len(systems) > 1 and not has_aphia:
        reading.refuse_files(
            "has both ITIS and WoRMS species codes and no ValidAphiaID to join them, so a species could be counted "
            "as two. Download it again with that field, or use one kind of code.",
            ["HL", "CA"],
        )
    is_apart = (pl.col("code_type") == "T") & has_aphia
    for frame in frames:
        reading.warn_of_unknown_codes(frame, "code_type", "WTN", "SpecCodeType", "keep their codes as species", None)
    reading.note(
        codes.height, f"species are {'AphiaIDs' if has_aphia or systems == {'W'} else 'the codes in the file'}"
    )
    unjoined = known.filter(is_apart, pl.col("known").is_null())
    reading.warn(
        pl.concat(frame.select(*PLACE, *key) for frame in frames).unique(key, keep="first").join(unjoined, on=key),
        "species_without_aphia",
        '{} ITIS code(s) have no AphiaID, and are species of their own, called "ITIS" and the code. If one is also '
        "recorded under an AphiaID, join them with count_as in species",
        None,
        field="SpecCode",
    )
    own = pl.when(is_apart).then("ITIS " + pl.col("code")).otherwise("code")
    return [
        frame.join(known, on=key, how="left", nulls_equal=True, maintain_order="left").with_columns(
            species=pl.coalesce("aphia", "known", own)
        )
        for frame in frames
    ]


def give_catches(reading: Reading, rows: pl.DataFrame) -> None:
    has_amount = pl.any_horizontal(pl.col("at_length", "total", "weight_g") > 0).fill_null(False)
    is_nameless = pl.col("species").is_null()
    reading.note(
        rows.filter(is_nameless, ~has_amount).height, "{} HL row(s) with no species, which mark empty hauls, left out"
    )
    reading.warn(
        rows.filter(is_nameless, has_amount, "valid").drop("species"),
        "catch_without_species",
        "{} HL row(s) have a catch and no species, and are left out. Fill in SpecCode",
        "records_left_out",
        tables=["survey_tows"],
    )
    # At a station with no oxygen, a row with no amount is a zero like the rest.
    rows = _per_haul(reading, rows.filter(~is_nameless, has_amount | pl.col("presumed_empty").is_null()))
    rows = without_weights_in_other_units(reading, rows, [*_WEIGHED_TOGETHER, "sex"])
    catches = _catches(rows)
    # Animals that were counted and not measured take the lengths of the rest of their catch.
    top_up = pl.col("count") / pl.col("raised")
    catches = catches.with_columns(top_up=pl.when(pl.col("raised") > 0).then(top_up.round_sig_figs(12)))
    lengths = rows.filter("is_measured").join(catches.select(*_CATCH, "top_up"), on=_CATCH)
    reading.give("survey_catches", catches)
    reading.give(
        "survey_lengths", lengths.with_columns(count="at_length", raising_factor=pl.col("factor") * pl.col("top_up"))
    )
    warn_of_length_types(reading, lengths.filter("valid"))
    _warn_of_counts(reading, catches.filter("valid"))


def _warn_of_counts(reading: Reading, catches: pl.DataFrame) -> None:
    reading.warn(
        catches.filter(pl.col("count").is_null()),
        "catch_not_counted",
        "{} catch(es) have no usable count, and are unknown rather than zero (by SpecVal: {codes})",
        "records_left_out",
        codes="validity",
        field="SpecVal",
        tables=_CATCH_TABLES,
    )
    reading.warn(
        catches.filter(pl.col("top_up") > 1),
        "catch_partly_measured",
        "{} catch(es) were measured in part, and their lengths are raised to TotalNo",
        "values_assumed",
        tables=_CATCH_TABLES,
    )
    reading.warn(
        catches.filter("differs"),
        "total_differs_from_lengths",
        "in {} catch(es) TotalNo is over 5% from the raised lengths, which are what is used",
        "values_assumed",
        field="TotalNo",
        tables=_CATCH_TABLES,
    )


def _per_haul(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Convert the numbers and weights of DataType C from per hour to per haul, as the other types are."""
    is_hourly = pl.col("data_type") == "C"
    per_haul = pl.when(is_hourly).then(positive("duration_min") / 60).when(pl.col("data_type").is_in(["R", "S", "P"]))
    # Nothing of a haul that is not valid is used, so its rows are kept as they stand.
    is_usable = pl.col("validity").is_in([*_COMPLETE, *_COUNTED, *_WEIGHED]) | ~pl.col("valid")
    # Under type P the weight is that of the main category, which is the first digit of its sub-categories.
    main = pl.when(pl.col("data_type") == "P").then(pl.col("category").str.head(1)).otherwise("category")
    rows = rows.with_columns(scale=per_haul.then(1.0), weighed_category=main)
    reading.warn(
        rows.filter("valid", pl.col("scale").is_null()).unique(["survey", "year", "tow"], keep="first").drop("species"),
        "haul_not_raised",
        "{} valid haul(s) have no DataType, or are per hour with no duration: their catch is unknown",
        None,  # The warning on their counts flags the species concerned.
        field="DataType",
    )
    codes = map(str, range(11))
    reading.warn_of_unknown_codes(rows.filter("valid"), "validity", codes, "SpecVal", "give no count or weight", None)
    reading.note(rows.filter(is_hourly).height, "{} HL row(s) are per hour (DataType C), and are scaled to their haul")
    reading.warn(
        rows.filter(is_hourly, "valid", pl.col("factor") > 1),
        "hourly_catch_subsampled",
        "{} HL row(s) are per hour and yet have a SubFactor above 1, which is applied",
        "values_assumed",
        field="SubFactor",
        tables=_CATCH_TABLES,
    )
    reading.note((rows["length_class"] == 0).sum(), "{} HL row(s) in the class from 0 are put at its middle")
    scale = pl.when(is_usable).then("scale")
    rows = rows.with_columns(
        pl.col("at_length", "total") * scale,
        weight_g=positive("weight_g") * scale,
        factor=pl.coalesce(positive("factor"), pl.when(is_hourly).then(1.0)),
    )
    return rows.with_columns(is_measured=(pl.col("at_length") * pl.col("length_mm")).is_not_null())


def _catches(rows: pl.DataFrame) -> pl.DataFrame:
    raised = pl.col("at_length") * pl.col("factor")
    parts = rows.group_by(*_CATEGORY, "weighed_category", "sex", "stage", maintain_order=True).agg(
        pl.col("row_number").min(),
        pl.col("valid").first(),
        pl.col("total", "weight_g").max(),
        raised=whole_sum(raised.filter("is_measured")),
        listed=whole_sum(raised),
    )
    is_complete = pl.col("validity").is_in(_COMPLETE) | ~pl.col("valid")
    # TotalNo and CatCatchWgt repeat on each length. A category that was weighed whole repeats on each sex too.
    is_repeat = ~pl.struct(*_WEIGHED_TOGETHER, "weight_g").is_first_distinct() & pl.col("weight_g").is_not_null()
    parts = parts.with_columns(
        count=pl.when(is_complete).then(pl.coalesce("listed", "total")).otherwise(pl.max_horizontal("total", "listed")),
        weight_g=pl.when(is_repeat).then(0.0).otherwise("weight_g"),
    )
    gap = (pl.col("total") - pl.col("count")).abs()
    return parts.group_by(_CATCH, maintain_order=True).agg(
        pl.col("row_number").min(),
        pl.col("valid").first(),
        count=whole_sum(pl.when(pl.col("validity").is_in(_WEIGHED).not_().fill_null(True)).then("count")),
        validity=pl.col("validity").sort_by(is_complete.fill_null(False)).first(),
        raised=whole_sum("raised"),
        weight_kg=whole_sum("weight_g") / 1000,
        differs=(gap > pl.max_horizontal(0.05 * pl.col("total"), 1)).any(),
    )
