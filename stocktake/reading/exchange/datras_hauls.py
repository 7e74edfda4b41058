"""DATRAS hauls as tows: their validity, stratum and swept area."""

import polars as pl

from stocktake.reading.exchange.datras_fields import HAUL, LONGITUDES, UNKNOWN
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted, positive, tally

_M_PER_NMI = 1852.0
_EARTH_RADIUS_M = 6_371_008.8
# Positions that are further apart than a trawler can tow hold a typing error.
_FASTEST_KNOTS = 10.0


def read_hauls(reading: Reading) -> pl.DataFrame:
    width_field, stratum_field = reading.mapped("width_m", "HH"), reading.mapped("stratum", "HH")
    wanted = HAUL | ({"width_m": Wanted(width_field, "number")} if width_field else {})
    wanted |= {"stratum": Wanted(stratum_field)} if stratum_field else {}
    hauls = reading.take("HH", wanted, UNKNOWN)
    reading.stop_if_refused()
    hauls = hauls.join(reading.take("HH", LONGITUDES, "^NA$"), on=PLACE, maintain_order="left")
    day = pl.format("{}-{}-{}", "year", "month", "day").str.to_date("%Y-%m-%d", strict=False)
    recorded = [pl.col(name) == "1" for name in ("standard_species", "bycatch_species")]
    hauls = hauls.with_columns(
        _longitude("lon", "lat"),
        _longitude("end_lon", "end_lat"),
        pl.col("data_type", "validity").str.to_uppercase(),
        date=day,
        all_species=pl.all_horizontal(recorded),
    )
    # ICES's Baltic index takes a station with no oxygen as a zero, whether or not it was fished.
    has_no_oxygen = pl.col("validity").eq_missing("N")
    hauls = hauls.with_columns(
        valid=pl.col("validity").eq_missing("V") | has_no_oxygen,
        presumed_empty=pl.when(has_no_oxygen).then(True),
        all_species=pl.col("all_species") | has_no_oxygen,
    )
    reading.note(
        hauls["presumed_empty"].sum(), "{} haul(s) with no oxygen (N) are zeros for all that they did not catch"
    )
    return _with_swept_area(reading, _with_stratum(reading, hauls, bool(stratum_field)), width_field)


def warn_of_haul_codes(reading: Reading, hauls: pl.DataFrame) -> None:
    is_invalid = pl.col("validity").eq_missing("I")
    reading.note(hauls.filter(is_invalid).height, "{} invalid haul(s) (I) are kept as not valid")
    reading.warn(
        hauls.filter(~pl.col("valid"), ~is_invalid),
        "hauls_left_out",
        "{} haul(s) whose validity is not V, N or I are kept as not valid ({codes}). To use one, write V",
        "records_left_out",
        codes="validity",
        field="HaulVal",
        tables=["survey_tows"],
    )
    reading.warn_of_unknown_codes(hauls, "validity", "VNIPASCM", "HaulVal", "are not used", None)
    reading.warn_of_unknown_codes(hauls.filter("valid"), "data_type", "RSPC", "DataType", "have no known catch", None)


def _longitude(name: str, latitude: str) -> pl.Expr:
    lon = pl.col(name)
    has_neighbours = ((lon != -9) & ((lon + 9).abs() < 1.5)).any()
    return pl.when((lon != -9) | (has_neighbours & pl.col(latitude).is_not_null())).then(lon)


def _with_stratum(reading: Reading, hauls: pl.DataFrame, is_mapped: bool) -> pl.DataFrame:
    if constant := reading.constant("stratum"):
        return hauls.with_columns(stratum=pl.lit(constant))
    has_none = pl.col("stratum").is_null().all().over("survey", "year", "quarter") & (not is_mapped)
    reading.note(
        hauls.filter(has_none).height,
        "no haul has a stratum, so each statistical rectangle is one, with the area that its code gives; "
        "--map FIELD=stratum or --set stratum=NAME chooses otherwise",
    )
    reading.note(hauls.filter(~has_none).height, "DATRAS has no stratum areas: load them as survey_strata")
    return hauls.with_columns(stratum=pl.when(has_none).then("rectangle").otherwise("stratum"))


def _with_swept_area(reading: Reading, hauls: pl.DataFrame, width_field: str | None) -> pl.DataFrame:
    m_per_knot = positive("duration_min") * _M_PER_NMI / 60
    across_m = _great_circle_m()
    by_position = pl.when((across_m > 0) & (across_m <= _FASTEST_KNOTS * m_per_knot.fill_null(_M_PER_NMI))).then(
        across_m
    )
    distances = {
        "recorded": positive("distance_m"),
        "from speed and duration": positive("speed_knots") * m_per_knot,
        "from positions": by_position,
    }
    # A beam trawl's code holds its width, as in BT4A.
    beam_m = pl.col("gear").str.extract(r"^BT(\d+)").cast(pl.Float64, strict=False)
    beams = pl.when(pl.col("gear_exception") == "DB").then(2).otherwise(1)
    hauls = hauls.with_columns(
        distance_m=pl.coalesce(distances.values()),
        distance_from=pl.coalesce(
            *(pl.when(metres.is_not_null()).then(pl.lit(how)) for how, metres in distances.items()), pl.lit("unknown")
        ),
        width_m=pl.coalesce(beam_m * beams, positive("width_m")),
        is_beam=beam_m.is_not_null(),
    ).with_columns(swept_area_m2=pl.col("distance_m") * pl.col("width_m"))
    valid = hauls.filter("valid", pl.col("presumed_empty").is_null())
    width = (width_field and f"the field {width_field}") or "wing spread (--map DoorSpread=width_m takes the doors')"
    reading.note(valid.height, f"swept area is distance × {width}. Distances: {tally(valid['distance_from'])}")
    reading.note(valid["is_beam"].sum(), "{} beam trawl haul(s) take their width from the gear's code")
    reading.note(
        valid["swept_area_m2"].null_count(),
        f"{{}} of {valid.height:,} valid hauls have no swept area. They count in the index per hour. They are "
        'left out of totals, unless gears has their width_m or [survey] has missing_swept_area = "median"',
    )
    return hauls


def _great_circle_m() -> pl.Expr:
    lat, lon, end_lat, end_lon = (pl.col(name).radians() for name in ("lat", "lon", "end_lat", "end_lon"))
    haversine = ((end_lat - lat) / 2).sin() ** 2 + lat.cos() * end_lat.cos() * ((end_lon - lon) / 2).sin() ** 2
    return 2 * _EARTH_RADIUS_M * haversine.sqrt().arcsin()
