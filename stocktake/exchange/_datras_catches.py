"""DATRAS HL records as catches and lengths, raised to the fish caught in the haul."""

import polars as pl

from stocktake._wording import quoted
from stocktake.exchange._datras_weights import without_weights_in_other_units
from stocktake.exchange._reading import Reading, positive, tally, whole_sum

_MM_PER_UNIT = {".": 1.0, "0": 1.0, "1": 10.0, "2": 10.0, "5": 10.0}
# By SpecVal. The other codes say that the species was there, or may have been, and not how much of it.
_COMPLETE, _COUNTED, _WEIGHED = ["1", "10"], ["3", "4", "7"], ["6"]
_CATCH = ["source", "survey", "year", "tow", "species"]
_CATEGORY = [*_CATCH, "code", "validity", "category"]


def with_species(reading: Reading, *frames: pl.DataFrame) -> list[pl.DataFrame]:
    """A species is its valid AphiaID, which joins the ITIS and WoRMS codes that it may have in one file."""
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
    reading.note(
        codes.height, f"species are {'AphiaIDs' if has_aphia or systems == {'W'} else 'the codes in the file'}"
    )
    reading.note(
        known.filter(is_apart, pl.col("known").is_null()).height,
        '{} ITIS code(s) have no AphiaID, and are species of their own, called "ITIS" and the code',
    )
    own = pl.when(is_apart).then("ITIS " + pl.col("code")).otherwise("code")
    return [
        frame.join(known, on=key, how="left", nulls_equal=True, maintain_order="left").with_columns(
            species=pl.coalesce("aphia", "known", own)
        )
        for frame in frames
    ]


def length_mm(reading: Reading, rows: pl.DataFrame) -> pl.Expr:
    """The lower edge of the class."""
    mm_per_unit = pl.col("length_code").replace_strict(_MM_PER_UNIT, default=None, return_dtype=pl.Float64)
    reading.refuse(
        rows.filter(mm_per_unit.is_null(), pl.col("length_class").is_not_null()),
        lambda code: (
            f"{quoted(code or '')} does not give the unit of the length. Write . or 0 for mm; 1, 2 or 5 for cm."
        ),
        "length_code",
        field="LngtCode",
    )
    # The class from 0 holds real animals, and a length must be above 0.
    return pl.when(pl.col("length_class") == 0).then(0.5 * mm_per_unit).otherwise(pl.col("length_class") * mm_per_unit)


def give_catches(reading: Reading, rows: pl.DataFrame) -> None:
    reading.note(rows["species"].null_count(), "{} HL row(s) with no species, which mark empty hauls, left out")
    rows = _per_haul(reading, rows.drop_nulls("species"))
    rows = without_weights_in_other_units(reading, rows, [*_CATEGORY, "sex"])
    catches = _catches(rows)
    # Animals that were counted and not measured take the lengths of the rest of their catch.
    top_up = pl.col("count") / pl.col("raised")
    catches = catches.with_columns(top_up=pl.when(pl.col("raised") > 0).then(top_up.round_sig_figs(12)))
    lengths = rows.filter("is_measured").join(catches.select(*_CATCH, "top_up"), on=_CATCH)
    reading.give("survey_catches", catches)
    reading.give(
        "survey_lengths", lengths.with_columns(count="at_length", raising_factor=pl.col("factor") * pl.col("top_up"))
    )

    valid = catches.filter("valid")
    unknown = rows.filter("valid").join(valid.filter(pl.col("count").is_null()), on=_CATCH, how="semi")
    reading.note(
        valid["count"].null_count(),
        f"{{}} catch(es) have no usable count, and are unknown rather than zero (rows by SpecVal: "
        f"{tally(unknown['validity'])})",
    )
    reading.note(
        (valid["top_up"] > 1).sum(), "{} catch(es) were measured in part, and their lengths are raised to TotalNo"
    )
    reading.note(
        valid["differs"].sum(), "in {} catch(es) TotalNo is over 5% from the raised lengths, which are what is used"
    )


def _per_haul(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Type C is per hour. The others are per haul."""
    is_hourly = pl.col("data_type") == "C"
    per_haul = pl.when(is_hourly).then(positive("duration_min") / 60).when(pl.col("data_type").is_in(["R", "S", "P"]))
    # Nothing of a haul that is not valid is used, so its rows are kept as they stand.
    is_usable = pl.col("validity").is_in([*_COMPLETE, *_COUNTED, *_WEIGHED]) | ~pl.col("valid")
    rows = rows.with_columns(scale=per_haul.then(1.0), length_mm=length_mm(reading, rows))
    unscaled = rows.filter("valid", pl.col("scale").is_null())["tow"].n_unique()
    reading.note(
        unscaled, "{} valid haul(s) have no DataType, or are per hour with no duration: their catch is unknown"
    )
    reading.note(rows.filter(is_hourly).height, "{} HL row(s) are per hour (DataType C), and are scaled to their haul")
    reading.note(
        rows.filter(is_hourly, pl.col("factor") > 1).height, "{} of those have a SubFactor above 1, which is applied"
    )
    reading.note((rows["length_class"] == 0).sum(), "{} HL row(s) in the class from 0 are put at half of its unit")
    scale = pl.when(is_usable).then("scale")
    rows = rows.with_columns(
        pl.col("at_length", "total") * scale,
        weight_g=positive("weight_g") * scale,
        factor=pl.coalesce(positive("factor"), pl.when(is_hourly).then(1.0)),
    )
    return rows.with_columns(is_measured=(pl.col("at_length") * pl.col("length_mm")).is_not_null())


def _catches(rows: pl.DataFrame) -> pl.DataFrame:
    raised = pl.col("at_length") * pl.col("factor")
    parts = rows.group_by(*_CATEGORY, "sex", maintain_order=True).agg(
        pl.col("row_number").min(),
        pl.col("valid").first(),
        pl.col("total", "weight_g").max(),
        raised=whole_sum(raised.filter("is_measured")),
        listed=whole_sum(raised),
    )
    is_complete = pl.col("validity").is_in(_COMPLETE) | ~pl.col("valid")
    # TotalNo and CatCatchWgt repeat on each length. A category that was weighed whole repeats on each sex too.
    is_repeat = ~pl.struct(*_CATEGORY, "weight_g").is_first_distinct() & pl.col("weight_g").is_not_null()
    parts = parts.with_columns(
        count=pl.when(is_complete).then(pl.coalesce("listed", "total")).otherwise(pl.max_horizontal("total", "listed")),
        weight_g=pl.when(is_repeat).then(0.0).otherwise("weight_g"),
    )
    gap = (pl.col("total") - pl.col("count")).abs()
    return parts.group_by(_CATCH, maintain_order=True).agg(
        pl.col("row_number").min(),
        pl.col("valid").first(),
        count=whole_sum(pl.when(pl.col("validity").is_in(_WEIGHED).not_().fill_null(True)).then("count")),
        raised=whole_sum("raised"),
        weight_kg=whole_sum("weight_g") / 1000,
        differs=(gap > pl.max_horizontal(0.05 * pl.col("total"), 1)).any(),
    )
