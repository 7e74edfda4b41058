"""Norway's NMDEchosounder, version 1 (LUF20): NASC by interval, frequency, category and channel."""

import polars as pl

from stocktake.contract.wording import listed
from stocktake.reading.exchange.format import xml_format
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, element
from stocktake.reading.exchange.track import at_one_frequency, give_samples

_DATASET = {"survey": Wanted("cruise")}
_DISTANCE = {
    "time": Wanted("start_time", "time", "value"),
    "distance_nmi": Wanted("integrator_dist", "number"),
    "lat": Wanted("lat_start", "number"),
    "lon": Wanted("lon_start", "number"),
    "is_included": Wanted("include_estimate"),
}
_FREQUENCY = {"frequency_hz": Wanted("freq", "number", "value")}
_CHANNELS = {"channel_type": Wanted("type", needs="value")}
_CATEGORY = {"series": Wanted("acocat", needs="value"), "density": Wanted("sa", "number")}


def _convert(reading: Reading) -> None:
    intervals = reading.take_within(reading.take("echosounder_dataset", _DATASET), "distance", _DISTANCE)
    intervals = intervals.with_columns(interval_id="row_number", year=pl.col("time").min().dt.year())
    sounded = reading.take_within(intervals.select(*PLACE, "interval_id"), "frequency", _FREQUENCY)
    reading.stop_if_refused()
    if sounded.is_empty():
        reading.refuse_files("has no distance with a frequency. Export it again.")
    sounded = at_one_frequency(reading, sounded.with_columns(frequency_khz=pl.col("frequency_hz") / 1000))
    reading.refuse(
        sounded.filter(~pl.col("interval_id").is_first_distinct()),
        lambda: "is a second transceiver at this frequency, and would be added to the first. Export one of them.",
    )
    channels = reading.take_within(sounded.select(*PLACE, "interval_id"), "ch_type", _CHANNELS)
    reading.warn_of_unknown_codes(channels, "channel_type", "PB", "type", "are left out", "records_left_out")
    # The channels of type B repeat the same echoes from the bottom up.
    pelagic = channels.filter(pl.col("channel_type").str.to_uppercase() == "P")
    echoes = reading.take_within(pelagic.select(*PLACE, "interval_id"), "sa_by_acocat", _CATEGORY)
    reading.refuse(
        echoes.filter(pl.col("density") < 0),
        lambda value: f"{value:g} is not a NASC. Correct it.",
        "density",
        field="sa",
    )
    reading.stop_if_refused()
    intervals = intervals.with_columns(
        pl.col("survey").fill_null("NMD"), has_data=pl.col("interval_id").is_in(sounded["interval_id"].implode())
    )
    message = "{} interval(s) lack the frequency that is read, so their NASC is unknown"
    reading.warn(intervals.filter(~pl.col("has_data")), "interval_without_frequency", message, None)
    message = "{} interval(s) have an include_estimate of 0, and are used. Remove those that are not of the survey"
    reading.warn(
        intervals.filter(is_included="0"), "interval_not_for_estimate", message, None, field="include_estimate"
    )
    reading.note(not reading.constant("survey"), f"the survey is {listed(intervals['survey'].unique().to_list())}")
    sums = echoes.group_by("interval_id", "series").agg(pl.col("density").sum())
    if sums.is_empty():  # A ship that met no fish has no category to name.
        sums = intervals.filter("has_data").select("interval_id", series=pl.lit("UNK"), density=0.0)
    give_samples(reading, intervals, sums, is_classed=True)


_ECHOES = element(_FREQUENCY, ch_type=element(_CHANNELS, sa_by_acocat=element(_CATEGORY, "sa")))
NMD_ECHOSOUNDER = xml_format(
    "NMDEchosounder v1",
    ("acoustic_samples",),
    _convert,
    {"echosounder_dataset": element(_DATASET, distance=element(_DISTANCE, frequency=_ECHOES))},
    namespace=r"(.*/nmdechosounder/v1)?",
)
