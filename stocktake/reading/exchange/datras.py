"""ICES DATRAS: hauls (HH), their catches at length (HL) and sampled fish (CA), stacked or one file of each."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.exchange.ages import with_maturity, with_plus_marks, without_unreadable_ages
from stocktake.reading.exchange.datras_catches import give_catches, with_species
from stocktake.reading.exchange.datras_fields import CATCH, FISH, HAUL_KEY, UNKNOWN
from stocktake.reading.exchange.datras_hauls import read_hauls, warn_of_haul_codes
from stocktake.reading.exchange.datras_lengths import with_lengths, with_one_length_type
from stocktake.reading.exchange.format import Block, Format, MalformedError, cell, under_headers
from stocktake.reading.exchange.reading import Reading, positive

_FIRST_FIELDS = ["recordtype", "recordheader"]
_KINDS = ["HH", "HL", "CA"]
# Newer downloads name these near the end of the HH header, and give no values for them.
_VALUELESS = ["edom", "reasonhauldisruption"]


def _opens_with(fields: Sequence[str]) -> bool:
    return any(name in fields for name in _FIRST_FIELDS) and any(name in fields for name in ("haulno", "haulnumber"))


def _blocks(rows: pl.DataFrame) -> list[Block]:
    first = next(under_headers(rows.head(1))).fields
    position = next((index for index, name in enumerate(first) if name in _FIRST_FIELDS), 0)
    record_type = cell(position).str.to_uppercase()
    found = []
    is_header = record_type.str.replace_all(r"[^A-Z]", "").str.to_lowercase().is_in(_FIRST_FIELDS)
    for block in under_headers(rows, is_header):
        fields = block.fields
        has_amounts = "hlnoatlngt" in fields or "subsamplingfactor" in fields or "subfactor" in fields
        kind = "HH" if "haulval" in fields or "haulvalidity" in fields else "HL" if has_amounts else "CA"
        kind = block.rows.select(record_type.mode().min()).item() or kind
        if (strangers := block.rows.filter(record_type.ne_missing(kind))).height:
            raise MalformedError(
                f"has a record on row {strangers['row_number'][0]} that is not of the kind of its header, {kind}. "
                "Give each kind of DATRAS record its own header."
            )
        if kind in _KINDS:
            found.append(replace(block, kind=kind, may_lack=sum(name in fields for name in _VALUELESS)))
    return found


def _convert(reading: Reading) -> None:
    if reading.has("HL") and not reading.has("HH"):
        reading.refuse_files("has DATRAS HL records, which need their hauls. Load it with its HH file.", ["HL"])
    catches, fish = reading.take("HL", CATCH, UNKNOWN), reading.take("CA", FISH, UNKNOWN)
    fish = reading.ages(fish, "Age").sort("source", "row_number")
    hauls = read_hauls(reading)
    reading.stop_if_refused()
    hauls, catches, fish = (_with_survey(reading, frame) for frame in (hauls, catches, fish))
    names = pl.concat([frame.select("survey", "is_named") for frame in (hauls, catches, fish)]).unique()
    reading.note(names.height, f"each survey and quarter is a survey: {listed(sorted(set(names['survey'])))}")
    reading.note(not names["is_named"].all(), "the file names no survey; --set survey=NAME does")

    tow = pl.concat_str([pl.col(name).fill_null("") for name in HAUL_KEY], separator="/")
    hauls = hauls.with_columns(tow=tow)
    reading.give("survey_tows", hauls)
    reading.their_columns["duration_min"] = "HaulDur"
    warn_of_haul_codes(reading, hauls)
    catches, fish = (with_lengths(reading, rows) for rows in with_species(reading, catches, fish))
    named = pl.concat(rows.select("species", "scientific_name") for rows in (catches, fish)).drop_nulls()
    reading.species_names = named.unique("species", keep="first", maintain_order=True)
    catches = _with_hauls(reading, catches, hauls)
    if reading.has("HL"):
        _warn_of_empty_hauls(reading, hauls, catches)
    give_catches(reading, catches)
    _give_specimens(reading, _with_tows(with_one_length_type(reading, fish, catches), hauls, tow))


def _warn_of_empty_hauls(reading: Reading, hauls: pl.DataFrame, catches: pl.DataFrame) -> None:
    """Warn of hauls with no catch. One haul may truly be empty, but all the hauls of a ship are not."""
    fished = hauls.filter("valid", pl.col("presumed_empty").is_null())
    empty = fished.join(catches, on=["survey", "year", "tow"], how="anti")
    reading.note(empty.height, "{} valid haul(s) have no HL row, and are zeros for every species")
    reading.warn(
        empty.join(catches, on=["survey", "year", "country", "ship"], how="anti", nulls_equal=True),
        "ship_without_catches",
        "{} valid haul(s) are of a ship with no HL row at all ({codes}), and count as zeros. Add its catches",
        "values_assumed",
        codes="ship",
        tables=["survey_tows"],
    )


def _with_survey(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    name = pl.coalesce(pl.lit(reading.constant("survey"), pl.String), "survey")
    # So that 01 and 1, which spreadsheets exchange freely, are one haul.
    haul = pl.col("haul").str.replace(r"^0+(\d)", "${1}")
    return rows.with_columns(
        survey=pl.format("{}-Q{}", name.fill_null("DATRAS"), "quarter"), is_named=name.is_not_null(), haul=haul
    )


def _with_hauls(reading: Reading, catches: pl.DataFrame, hauls: pl.DataFrame) -> pl.DataFrame:
    key = ["survey", "year", *HAUL_KEY]
    facts = ["tow", "valid", "data_type", "duration_min", "presumed_empty"]
    # The same haul in two files is the merger's business: it counts once, or is refused.
    hauls = hauls.unique(key, keep="first", maintain_order=True)
    matched = catches.join(hauls.select(*key, *facts), on=key, nulls_equal=True)
    strays = catches.join(hauls, on=key, how="anti", nulls_equal=True)

    loose = [name for name in key if name != "station"]
    free = hauls.filter(~pl.struct(loose).is_duplicated()).join(matched, on=key, how="anti", nulls_equal=True)
    is_one_station = pl.col("station").n_unique().over(loose) == 1
    rematched = strays.filter(is_one_station).join(free.select(*loose, *facts), on=loose, nulls_equal=True)
    if rematched.height:
        example = rematched.sort("source", "row_number").row(0, named=True)
        reading.warn(
            rematched,
            "haul_matched_without_station",
            f"{{}} HL row(s) match a haul only without their station, and are given to it: "
            f"station {example['station']} to {example['tow']}",
            "values_assumed",
            field="StNo",
            tables=["survey_catches"],
        )
    orphans = strays.join(rematched, on=["source", "row_number"], how="anti")
    reading.refuse(
        orphans.sort("row_number").unique(["source", *key], keep="first"),
        lambda haul, ship: f"haul {quoted(haul)} of ship {quoted(ship)} has no HH record. Add it, or remove its rows.",
        *("haul", "ship"),
    )
    return pl.concat([matched, rematched]).sort("source", "row_number")


def _with_tows(fish: pl.DataFrame, hauls: pl.DataFrame, tow: pl.Expr) -> pl.DataFrame:
    """Give each aged fish its haul. Many files leave out a fish's station or gear, which are then not needed."""
    loose = ["survey", "year", "country", "ship", "haul"]
    lone = hauls.unique([*loose, "tow"]).filter(~pl.struct(loose).is_duplicated()).select(*loose, only_tow="tow")
    named = pl.when(pl.col("haul").is_not_null()).then(tow)
    return fish.join(lone, loose, "left", nulls_equal=True, maintain_order="left").with_columns(
        tow=pl.coalesce("only_tow", named)
    )


def _give_specimens(reading: Reading, fish: pl.DataFrame) -> None:
    nameless = fish.filter(pl.col("species").is_null())
    reading.warn(nameless, "fish_without_species", "{} CA row(s) with no species left out", None, field="SpecCode")
    fish, stock = fish.drop_nulls("species"), reading.constant("stock")
    fish = with_plus_marks(reading, without_unreadable_ages(reading, fish, "OtGrading"), "PlusGr")
    reading.give(
        "specimens",
        with_maturity(reading, fish, "Maturity", "CA row").with_columns(
            # Specimens are compared between files by region, and each country can have its own file.
            region=pl.concat_str("survey", "country", separator="/", ignore_nulls=True),
            # With no stock they would join the key of all landings of their species, from whatever sea.
            stock=pl.lit(stock) if stock else pl.col("survey").str.replace(r"-Q\d+$", ""),
            weight_g=positive("weight_g"),
        ),
    )
    reading.warn(
        fish.filter(pl.col("count").is_null()),
        "fish_without_number",
        "{} CA row(s) with no number taken as one fish",
        "values_assumed",
        field="CANoAtLngt",
        tables=["specimens"],
    )
    reading.note(
        fish.height and not stock,
        "CA fish make their survey's age-length key, and add nothing to its catch. --set stock=NAME also adds them "
        "to the key of that stock's landings",
    )


DATRAS = Format(
    name="DATRAS",
    tables=("survey_tows", "survey_catches", "survey_lengths", "specimens"),
    opens_with=_opens_with,
    blocks=_blocks,
    is_whole=lambda kinds: {"HH", "HL"} <= kinds,
    convert=_convert,
    mappable=("stratum", "width_m"),
)
