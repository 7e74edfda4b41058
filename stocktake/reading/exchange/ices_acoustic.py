"""The CSV of the ICES Acoustic database: tables stacked in one file, each row led by its table and Header or Record."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.exchange.format import Block, Format, MalformedError, cell, under_headers
from stocktake.reading.exchange.reading import Reading, Wanted, whole_sum
from stocktake.reading.exchange.track import at_one_frequency, give_samples

_TABLES = ["instrument", "calibration", "dataacquisition", "dataprocessing", "echotype", "cruise", "data"]
_INSTRUMENT = {"instrument": Wanted("InstrumentID"), "frequency_khz": Wanted("InstrumentFrequency", "number")}
_CRUISE = {
    "cruise": Wanted("CruiseLocalID"),
    "survey": Wanted("CruiseSurvey"),
    "start": Wanted("CruiseStartDate", "date"),
}
_DATA = {
    "cruise": Wanted("CruiseLocalID"),
    "instrument": Wanted("InstrumentID"),
    "log_nmi": Wanted("LogDistance", "number", "column"),
    "time": Wanted("LogTime", "time", "value"),
    "lat": Wanted("LogLatitude", "number", "column"),
    "lon": Wanted("LogLongitude", "number", "column"),
    "validity": Wanted("LogValidity"),
    "upper_m": Wanted("SampleChannelDepthUpper", "number"),
    "lower_m": Wanted("SampleChannelDepthLower", "number"),
    "size": Wanted("SamplePingAxisInterval", "number"),
    "size_type": Wanted("SamplePingAxisIntervalType"),
    "size_unit": Wanted("SamplePingAxisIntervalUnit"),
    "category": Wanted("DataSaCategory"),
    "echo_type": Wanted("EchoTypeID"),
    "unit": Wanted("DataUnit", needs="value"),
    "density": Wanted("DataValue", "number", "column"),
}
_INTERVAL = ["cruise", "log_nmi", "time"]
_NMI_PER_UNIT = {"nmi": 1.0, "nm": 1.0, "m": 1 / 1852, "km": 1000 / 1852}
# A step of the log that is this many times the usual one spans a break in the track.
_LONGEST_STEP = 3


def _opens_with(fields: Sequence[str]) -> bool:
    return len(fields) > 2 and fields[0] in _TABLES and fields[1] == "header"


def _blocks(rows: pl.DataFrame) -> list[Block]:
    table, role = cell(0).str.to_lowercase(), cell(1).str.to_lowercase()
    if (strangers := rows.filter(~role.is_in(["header", "record"]).fill_null(False))).height:
        raise MalformedError(
            f"has neither Header nor Record in the second cell of row {strangers['row_number'][0]}. "
            "Correct the row, or download the file again."
        )
    if (strays := rows.filter(~table.is_in(table.filter(role == "header").implode()).fill_null(False))).height:
        raise MalformedError(f"has a record on row {strays['row_number'][0]} of a table with no Header. Correct it.")
    found = []
    for kind in ("Instrument", "Cruise", "Data"):
        own = rows.filter(table == kind.lower())
        found += [replace(block, kind=kind) for block in under_headers(own, role == "header")] if own.height else []
    # The biotic files of the same portal have this layout, and no Data.
    return found if any(block.kind == "Data" for block in found) or rows.filter(table == "instrument").height else []


def _convert(reading: Reading) -> None:
    data = reading.take("Data", _DATA)
    instruments, cruises = reading.take("Instrument", _INSTRUMENT), reading.take("Cruise", _CRUISE)
    reading.refuse(
        data.filter(pl.col("unit").str.to_lowercase().str.replace_all(r"[^a-z0-9]", "") != "m2nmi2"),
        lambda unit: f"{quoted(unit)} is not NASC, which is m2nmi-2. Export the data as NASC.",
        "unit",
        field="DataUnit",
    )
    reading.stop_if_refused()
    if data.is_empty():
        reading.refuse_files("has no Data records. Download it again.")
    data = at_one_frequency(reading, _linked(reading, data, instruments, "instrument", "InstrumentID"))
    data = _linked(reading, data, cruises, "cruise", "CruiseLocalID")
    is_valid = pl.col("validity").fill_null("V").str.to_uppercase().eq("V").all().over(_INTERVAL)
    reading.warn_of_unknown_codes(data, "validity", "VI", "LogValidity", "are left out", None)
    reading.warn(
        data.filter(~is_valid).unique(_INTERVAL, keep="first"),
        "invalid_intervals_left_out",
        "{} interval(s) whose LogValidity is not V left out",
        "records_left_out",
        field="LogValidity",
    )
    data = data.filter(is_valid).with_columns(
        interval_id=pl.col("row_number").min().over(_INTERVAL),
        series=pl.coalesce("category", "echo_type", pl.lit("all")),
    )
    reading.refuse(
        data.filter(~pl.struct("interval_id", "category", "echo_type", "upper_m", "lower_m").is_first_distinct()),
        lambda: "repeats the interval, layer and category of an earlier row, and would be added to it. Remove one.",
    )
    layers = data.sort("upper_m", "lower_m")
    reach_m = pl.col("lower_m").cum_max().shift().over("interval_id", "category", "echo_type")
    reading.refuse(
        layers.filter(
            pl.col("upper_m") < reach_m - 0.01,
            pl.struct("interval_id", "series", "upper_m", "lower_m").is_first_distinct(),
        ),
        lambda: "overlaps another layer of the same interval and category, and would be added to it. Remove one.",
        field="SampleChannelDepthUpper",
    )
    reading.refuse(
        data.filter(pl.col("density") < 0),
        lambda value: f"{value:g} is not a NASC. Leave it empty if it is unknown.",
        "density",
        field="DataValue",
    )
    # The intervals are listed before any category is looked at, since one with no fish may have only UNK = 0.
    intervals = data.unique("interval_id", keep="first", maintain_order=True).drop("density", "series")
    year = pl.coalesce(pl.col("start").dt.year(), pl.col("time").min().over("cruise").dt.year())
    intervals = intervals.with_columns(survey=pl.coalesce("survey", "cruise", pl.lit("ICES Acoustic")), year=year)
    sums = data.group_by("interval_id", "series").agg(density=whole_sum("density"))
    is_filler = (pl.col("series") == "UNK") & (pl.col("density") == 0).all(ignore_nulls=False).over("series")
    if sums["series"].n_unique() > 1:
        reading.note(sums.filter(is_filler).height > 0, "UNK is always 0, and only marks the intervals with no fish")
        sums = sums.filter(~is_filler.fill_null(False))
    surveys = intervals.select(pl.format("{} {}", "survey", "year")).to_series().unique().sort().to_list()
    reading.note(not reading.constant("survey"), f"the survey is {listed(surveys)}, and times are taken as UTC")
    is_classed = data["category"].count() + data["echo_type"].count() > 0
    give_samples(reading, _with_distances(reading, intervals).with_columns(has_data=True), sums, is_classed)


def _linked(reading: Reading, data: pl.DataFrame, described: pl.DataFrame, key: str, field: str) -> pl.DataFrame:
    facts = described.drop("source", "row_number").unique(key, keep="first", maintain_order=True)
    if facts.height == 1 and data[key].n_unique() == 1:
        return data.join(facts.drop(key), how="cross", maintain_order="left")
    needs_link = facts.height > 0 or data[key].n_unique() > 1
    reading.refuse(
        data.join(facts, on=key, how="anti").filter(needs_link).sort("row_number").unique(key, keep="first"),
        lambda name: f"{quoted(name or '')} is in no {key.title()} record. Add that record, or correct the row.",
        key,
        field=field,
    )
    reading.stop_if_refused()
    return data.join(facts, on=key, how="left", maintain_order="left")


def _with_distances(reading: Reading, intervals: pl.DataFrame) -> pl.DataFrame:
    """Add each interval's length. One that is set by time or pings runs up to the next reading of the log."""
    reading.warn_of_unknown_codes(
        intervals, "size_type", ["distance", "time", "ping"], "SamplePingAxisIntervalType", "go by the log", None
    )
    is_distance = pl.col("size_type").str.to_lowercase().fill_null("distance") == "distance"
    unit = pl.col("size_unit").str.to_lowercase().fill_null("nmi")
    stated = pl.when(is_distance).then(
        pl.col("size") * unit.replace_strict(_NMI_PER_UNIT, default=None, return_dtype=pl.Float64)
    )
    step = (-pl.col("log_nmi").diff(-1)).over("cruise", order_by="time")
    intervals = intervals.with_columns(distance_nmi=stated, step=step)
    is_plausible = pl.col("step").is_between(0, _LONGEST_STEP * pl.col("step").median().over("cruise"))
    by_log = pl.col("distance_nmi").is_null() & pl.col("size").is_not_null()
    reading.warn(
        intervals.filter(by_log),
        "interval_length_from_log",
        "{} interval(s) are of time or pings, not of a known distance, and take their length from LogDistance",
        "values_assumed",
        field="SamplePingAxisInterval",
    )
    return intervals.with_columns(pl.coalesce("distance_nmi", pl.when(by_log, is_plausible).then("step")))


ICES_ACOUSTIC = Format(
    name="ICES Acoustic",
    tables=("acoustic_samples",),
    opens_with=_opens_with,
    blocks=_blocks,
    is_whole=lambda _: True,
    convert=_convert,
)
