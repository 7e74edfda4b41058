"""The records of SDEF that the discards need: trips with an observer at sea, and the fleet's effort."""

from collections.abc import Mapping

import polars as pl

from stocktake.reading.exchange.market import is_discarded, is_landed, joined, with_class_width
from stocktake.reading.exchange.reading import PLACE, Reading, positive, whole_sum
from stocktake.reading.exchange.sdef_fields import SAMPLE, STATION, TRIP

TABLES = ("observed_trips", "observed_catches", "observed_lengths")
_OTHER = "unknown"


def is_at_sea() -> pl.Expr:
    return pl.col("sampling").str.to_uppercase() == "S"


def give_observed(reading: Reading, records: Mapping[str, pl.DataFrame], metier_field: str) -> None:
    """Give the trips at sea. A fault in them is a warning or a finding, so that it never stops the market samples."""
    trips, hauls, samples, lengths = (records[kind].filter(is_at_sea()) for kind in ("TR", "HH", "SL", "HL"))
    name = joined("country", "flag", "year", "project", "trip_code")
    hauls = _first_of_each(reading, hauls, list(STATION), "HH").with_columns(
        trip=name,
        metier=metier_field,
        is_observed=pl.all_horizontal(
            pl.col(field).str.to_uppercase().eq_missing(code)
            for field, code in [("validity", "V"), ("catch_recorded", "ALL"), ("species_recorded", "ALL")]
        ),
    )
    kept = _give_trips(reading, _first_of_each(reading, trips, list(TRIP), "TR").with_columns(trip=name), hauls)
    observed = hauls.filter("is_observed").join(kept, on="trip", how="semi").select(*STATION, "trip", haul="station")

    samples = _first_of_each(reading, samples.filter(is_landed() | is_discarded()), list(SAMPLE), "SL")
    reading.warn(
        samples.join(hauls, on=list(STATION), how="anti", nulls_equal=True),
        "catch_of_unknown_haul",
        "{} SL record(s) at sea have no HH record with their key, and are left out. Add it, or correct the key",
        "records_left_out",
        field="staNum",
        tables=TABLES,
    )
    partial = hauls.join(observed, on=list(STATION), how="anti", nulls_equal=True)
    reading.warn(
        samples.join(partial, on=list(STATION), how="semi", nulls_equal=True),
        "hauls_not_fully_observed",
        "{} SL record(s) at sea left out, as their hauls were not fully observed (foVal V, catReg All and sppReg All)",
        None,
        tables=TABLES,
    )
    details = [pl.col(field).fill_null("") for field in ("use", "scale", "category", "subsample", "sex")]
    parts = {
        "haul": pl.col("haul").fill_null("1"),
        "fraction": pl.when(is_landed()).then(pl.lit("landed")).otherwise(pl.lit("discarded")),
        "size_category": joined("catch", *details).str.strip_chars_end("/"),
    }
    samples = with_class_width(reading, samples.join(observed, on=list(STATION), nulls_equal=True), "lenCode")
    reading.give(
        "observed_catches",
        samples.with_columns(
            **parts,
            stock=pl.lit(reading.constant("stock"), pl.String),
            weight_kg=pl.col("whole_g") / 1000,
            measured_weight_kg=pl.col("measured_g") / 1000,
        ),
    )
    # Lengths that have no SL record are kept, so that the checks name them.
    lengths = lengths.filter(is_landed() | is_discarded()).join(observed, on=list(STATION), nulls_equal=True)
    widths = samples.select(*SAMPLE, "class_width_mm")
    reading.give(
        "observed_lengths", lengths.join(widths, on=list(SAMPLE), how="left", nulls_equal=True).with_columns(**parts)
    )


def _first_of_each(reading: Reading, rows: pl.DataFrame, key: list[str], kind: str) -> pl.DataFrame:
    """Return one record for each key. Copies are harmless, but a second record that differs is reported."""
    distinct = rows.unique([name for name in rows.columns if name not in PLACE], keep="first", maintain_order=True)
    is_first = pl.struct(key).is_first_distinct()
    reading.warn(
        distinct.filter(~is_first),
        f"second_{kind.lower()}_record_at_sea",
        f"{{}} {kind} record(s) at sea have the key of an earlier one, and are left out. Correct or remove them",
        "records_left_out",
        tables=TABLES,
    )
    return distinct.filter(is_first)


def _give_trips(reading: Reading, trips: pl.DataFrame, hauls: pl.DataFrame) -> pl.DataFrame:
    """Give the trips that are samples, and return them. A trip has the métier and area of most of its hauls."""

    def commonest(column: str) -> pl.Expr:
        return pl.col(column).drop_nulls().mode().sort().first()

    found = hauls.group_by("trip", maintain_order=True).agg(
        pl.col(PLACE).first(),
        commonest("metier"),
        commonest("area"),
        # A trip over New Year stays in the year that its records give.
        date=pl.coalesce(pl.col("date").filter(pl.col("date").dt.year() == pl.col("year")).min(), pl.col("date").min()),
        hauls_listed=pl.len(),
        hauls_observed=pl.col("is_observed").sum(),
        is_whole_trip=(pl.col("level").str.to_uppercase() == "T").any(),
        is_mixed=pl.any_horizontal(pl.col("metier", "area").drop_nulls().n_unique() > 1),
    )
    found = found.join(trips.select("trip", *PLACE, "hauls_made", "days_at_sea"), on="trip", how="full", coalesce=True)
    found = found.with_columns(pl.coalesce(f"{name}_right", name).alias(name) for name in PLACE)
    is_sample = ((pl.col("hauls_observed") > 0) & pl.col("date").is_not_null()).fill_null(False)
    reading.warn(
        found.filter(~is_sample),
        "trips_not_observed",
        "{} trip(s) at sea left out, as they have no date, or no haul with foVal V, catReg All and sppReg All",
        "records_left_out",
        tables=TABLES,
    )
    found = found.filter(is_sample)
    reading.warn(
        found.filter(pl.col("hauls_made").is_null(), ~pl.col("is_whole_trip")),
        "hauls_made_assumed",
        "{} trip(s) at sea have no foNum, and are taken to have made only the hauls that HH lists. Give foNum in TR",
        "values_assumed",
        field="foNum",
        tables=TABLES,
    )
    # Where aggLev is T, the HH records hold the catch of the whole trip, however many hauls it made.
    made = pl.when("is_whole_trip").then("hauls_listed").otherwise(pl.coalesce("hauls_made", "hauls_listed"))
    reading.give("observed_trips", found.with_columns(hauls_made=made, days_at_sea=positive("days_at_sea")))
    reading.their_columns |= {"hauls_made": "foNum", "measured_weight_kg": "subSampWt"} if found.height else {}
    return found


def give_effort(reading: Reading, effort: pl.DataFrame, metier_field: str) -> None:
    """Give the CE records, added up by quarter, métier and area."""
    named = effort.with_columns(metier=metier_field).with_columns(
        # An empty cell would mean all métiers or areas, and here it means that these ones are not known.
        pl.when(pl.col(name).count() > 0).then(pl.col(name).fill_null(_OTHER)).over("year")
        for name in ("metier", "area")
    )
    sums = named.group_by("year", "quarter", "metier", "area").agg(
        pl.col(PLACE).first(), whole_sum("trips"), whole_sum("days_at_sea")
    )
    reading.give("fleet_effort", sums)
