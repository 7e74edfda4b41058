"""The CSV and the XML of the ICES Acoustic database. A field's name in XML is that of the CSV less its table."""

import polars as pl

from stocktake.contract.wording import listed, quoted
from stocktake.reading.exchange.format import Format
from stocktake.reading.exchange.ices_biotic import CRUISE, ICES_BIOTIC
from stocktake.reading.exchange.ices_stacked import opens_with, stacked_blocks
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, element, whole_sum
from stocktake.reading.exchange.track import at_one_frequency, give_samples

_INSTRUMENT = {
    "instrument": Wanted("InstrumentID ID"),
    "frequency_khz": Wanted("InstrumentFrequency Frequency", "number"),
}
_LOG = {
    "log_nmi": Wanted("LogDistance Distance", "number", "column"),
    "time": Wanted("LogTime Time", "time", "value"),
    "lat": Wanted("LogLatitude Latitude", "number", "column"),
    "lon": Wanted("LogLongitude Longitude", "number", "column"),
    "validity": Wanted("LogValidity Validity"),
}
_SAMPLE = {
    "instrument": Wanted("InstrumentID Instrument"),
    "upper_m": Wanted("SampleChannelDepthUpper ChannelDepthUpper", "number"),
    "lower_m": Wanted("SampleChannelDepthLower ChannelDepthLower", "number"),
    "size": Wanted("SamplePingAxisInterval PingAxisInterval", "number"),
    "size_type": Wanted("SamplePingAxisIntervalType PingAxisIntervalType"),
    "size_unit": Wanted("SamplePingAxisIntervalUnit PingAxisIntervalUnit"),
}
_DATA = {
    "category": Wanted("DataSaCategory SaCategory"),
    "echo_type": Wanted("EchoTypeID EchoType"),
    "unit": Wanted("DataUnit Unit", needs="value"),
    "density": Wanted("DataValue Value", "number", "column"),
}
_INTERVAL = ["cruise", "log_nmi", "time"]
_NMI_PER_UNIT = {"nmi": 1.0, "nm": 1.0, "m": 1 / 1852, "km": 1000 / 1852}
# A step of the log that is this many times the usual one spans a break in the track.
_LONGEST_STEP = 3


def _data(reading: Reading, cruises: pl.DataFrame) -> pl.DataFrame:
    """Return one row per interval, layer and category, as the CSV has them."""
    if not reading.has("Acoustic"):
        return reading.take("Data", {"cruise": CRUISE["cruise"]} | _LOG | _SAMPLE | _DATA)
    logs = reading.take_within(cruises.select(*PLACE, "cruise"), "Log", _LOG)
    samples = reading.take_within(logs, "Sample", _SAMPLE)
    data = reading.take_within(samples, "Data", _DATA)
    reading.warn(
        logs.join(data, ["cruise", "log_nmi", "time"], "anti", nulls_equal=True),
        "intervals_without_data",
        "{} Log(s) have no Data, and are left out. If they had no fish, give each a Value of 0",
        "records_left_out",
    )
    return data


def _convert(reading: Reading) -> None:
    instruments, cruises = reading.take("Instrument", _INSTRUMENT), reading.take("Cruise", CRUISE)
    data = _data(reading, cruises)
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
    opens_with=opens_with,
    blocks=lambda rows: stacked_blocks(rows, ["Instrument", "Data"]),
    is_whole=lambda _: True,
    convert=_convert,
    otherwise=ICES_BIOTIC,
    xml_roots={
        "Acoustic": element(
            {},
            Instrument=element(_INSTRUMENT),
            Cruise=element(CRUISE, Log=element(_LOG, Sample=element(_SAMPLE, Data=element(_DATA)))),
        )
    },
)
