"""Norway's NMDBiotic, version 3: stations, their catch samples, and every fish that was measured."""

import polars as pl

from stocktake.contract.wording import listed
from stocktake.reading.exchange.biotic import PART, TABLES, give_catches
from stocktake.reading.exchange.format import xml_format
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, element, positive
from stocktake.reading.exchange.track import with_constants
from stocktake.reading.exchange.xml_records import PARENT

_MISSION = {"survey": Wanted("cruise"), "year": Wanted("startyear", "integer")}
_STATION = {
    "tow": Wanted("serialnumber", needs="value"),
    "date": Wanted("stationstartdate"),
    "lat": Wanted("latitudestart", "number"),
    "lon": Wanted("longitudestart", "number"),
    "gear": Wanted("gear"),
    "distance_nmi": Wanted("distance", "number"),
    "depth_m": Wanted("bottomdepthstart", "number"),
    "condition": Wanted("gearcondition"),
}
_SAMPLE = {
    "part": Wanted("catchsampleid", needs="value"),
    "species": Wanted("catchcategory"),
    "aphia": Wanted("aphia"),
    "common_name": Wanted("commonname"),
    "scientific_name": Wanted("scientificname"),
    "weight_kg": Wanted("catchweight", "number"),
    "count": Wanted("catchcount", "number"),
    "sample_kg": Wanted("lengthsampleweight", "number"),
    "sample_count": Wanted("lengthsamplecount", "number"),
    "catch_product": Wanted("catchproducttype"),
    "sample_product": Wanted("sampleproducttype"),
    "length_kind": Wanted("lengthmeasurement"),
}
_INDIVIDUAL = {
    "length_m": Wanted("length", "number"),
    "resolution": Wanted("lengthresolution"),
    "weight_kg": Wanted("individualweight", "number"),
    "product": Wanted("individualproducttype"),
    "sex": Wanted("sex"),
    "preferred": Wanted("preferredagereading"),
}
_READING = {"reading": Wanted("agedeterminationid"), "age": Wanted("age", "integer")}
_CLASS_WIDTHS_MM = {"1": 1.0, "2": 5.0, "3": 10.0, "4": 30.0, "5": 50.0, "6": 0.5, "7": 0.1}
_WHOLE, _TOTAL_LENGTH = "1", "E"
_M_PER_NMI = 1852


def _convert(reading: Reading) -> None:
    stations = reading.take_within(reading.take("mission", _MISSION), "fishstation", _STATION)
    stations = stations.with_columns(pl.col("date").str.strip_suffix("Z"), pl.col("survey").fill_null("NMD"))
    stations = reading.numbers(stations, "date", "stationstartdate", "date")
    reading.stop_if_refused()
    if stations.is_empty():
        reading.refuse_files("has no fishstation. Export it again.")
    stations = with_constants(reading, stations, "stratum")
    reading.note(True, f"the survey is {listed(sorted(set(stations['survey'])))}, and every station is taken as valid")
    reading.warn(
        stations.filter(pl.col("condition") != "1"),
        "gear_not_in_order",
        "{} station(s) have a gearcondition other than 1 ({codes}), and are used. To leave one out, give it the "
        "weight 0 in acoustic_assignments",
        None,
        codes="condition",
        field="gearcondition",
        tables=["survey_tows"],
    )
    reading.give("survey_tows", stations.with_columns(distance_m=pl.col("distance_nmi") * _M_PER_NMI))

    parts = _parts(reading, reading.take_within(stations.select(*PLACE, *PART[:3]), "catchsample", _SAMPLE))
    fish = _fish(reading, reading.take_within(parts.select(*PLACE, *PART, "length_type"), "individual", _INDIVIDUAL))
    reading.stop_if_refused()
    reading.species_names = parts.select("species", "scientific_name", "common_name").unique("species", keep="first")
    give_catches(reading, parts, fish.drop_nulls("length_mm").with_columns(count=1.0), fish, "lengthsampleweight")


def _parts(reading: Reading, parts: pl.DataFrame) -> pl.DataFrame:
    code = "aphia" if reading.mapped("species", "catchsample") == "aphia" else "species"
    kind, is_whole = pl.col("length_kind"), pl.col("catch_product").eq_missing(_WHOLE)
    parts = parts.with_columns(
        species=pl.col(code),
        length_type=pl.when(kind == _TOTAL_LENGTH).then(pl.lit("total")).otherwise("lengthmeasurement " + kind),
        # The ratio of two weights raises a sample even where the fish were gutted.
        by_weight=pl.when(pl.col("catch_product").eq_missing(pl.col("sample_product"))).then(
            positive("weight_kg") / positive("sample_kg")
        ),
    )
    message = "names no species. Fill it in, or choose the other code with --map aphia=species."
    reading.refuse(parts.filter(pl.col("species").is_null()), lambda: message, field="catchcategory")
    reading.warn(
        parts.filter(~is_whole, pl.col("weight_kg").is_not_null()),
        "catch_not_whole",
        "{} catch weight(s) are not of whole fish (catchproducttype {codes}), and are left empty",
        "records_left_out",
        codes="catch_product",
        field="catchproducttype",
    )
    is_sample_whole = pl.col("sample_product") == _WHOLE
    return parts.with_columns(pl.when(is_whole).then("weight_kg"), pl.when(is_sample_whole).then("sample_kg"))


def _fish(reading: Reading, fish: pl.DataFrame) -> pl.DataFrame:
    readings = reading.take_within(fish.select(*PLACE, "preferred"), "agedetermination", _READING)
    rank = [pl.col("reading").ne_missing(pl.col("preferred")), pl.col("reading").ne_missing("1"), "row_number"]
    ages = readings.sort(rank).unique(["source", PARENT], keep="first").select("source", "age", row_number=PARENT)
    reading.note(
        readings.height - ages.height, "{} further age reading(s) are set aside for the preferred or first one"
    )
    measured, is_whole = fish.drop_nulls("length_m"), pl.col("product").eq_missing(_WHOLE)
    outcome = "their lengths are taken as exact"
    reading.warn_of_unknown_codes(
        measured, "resolution", _CLASS_WIDTHS_MM, "lengthresolution", outcome, "values_assumed"
    )
    reading.warn(
        fish.filter(~is_whole, pl.col("weight_kg").is_not_null()),
        "fish_not_whole",
        "{} individual weight(s) are not of whole fish (individualproducttype {codes}), and are left empty",
        None,
        codes="product",
        field="individualproducttype",
        tables=["specimens"],
    )
    return fish.join(ages, PLACE, "left", maintain_order="left").with_columns(
        # 0.145 × 1000 is just under 145, and would fall into the class below.
        length_mm=(pl.col("length_m") * 1000).round(6),
        class_width_mm=pl.col("resolution").replace_strict(_CLASS_WIDTHS_MM, default=None, return_dtype=pl.Float64),
        weight_g=pl.when(is_whole).then(pl.col("weight_kg") * 1000),
    )


_MISSIONS = element(
    _MISSION,
    fishstation=element(
        _STATION, catchsample=element(_SAMPLE, individual=element(_INDIVIDUAL, agedetermination=element(_READING)))
    ),
)
NMD_BIOTIC = xml_format(
    "NMDBiotic v3",
    TABLES,
    _convert,
    {"mission": _MISSIONS, "missions": element({}, mission=_MISSIONS)},
    namespace=r"(.*/nmdbiotic/v3(\.\d+)?)?",
    mappable=("species",),
)
