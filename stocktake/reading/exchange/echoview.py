"""Echoview's integration exports: by cells, by regions and cells, or as a database of cells and intervals."""

import math
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.contract.wording import quoted
from stocktake.reading.cells.field import Field
from stocktake.reading.exchange.format import Block, Format, under_headers
from stocktake.reading.exchange.reading import PLACE, Reading, Wanted
from stocktake.reading.exchange.track import at_one_frequency, give_samples

_M_PER_NMI = 1852.0
_NASC_PER_SV_METRE = 4 * math.pi * _M_PER_NMI**2
_NO_DATA = 9e37  # Echoview writes ±9.9e+37.
_DOES_NOT_APPLY = 9999.0
_KEYS = {"process": Wanted("Process_ID"), "interval": Wanted("Interval")}
_TRACK = _KEYS | {
    "day": Wanted("Date_M Date_S Date_E", "date"),
    "clock": Wanted("Time_M Time_S Time_E"),
    "lat": Wanted("Lat_M Lat_S Lat_E", "number", "column"),
    "lon": Wanted("Lon_M Lon_S Lon_E", "number", "column"),
    "start_m": Wanted("Dist_S", "number"),
    "end_m": Wanted("Dist_E", "number"),
    "start_nmi": Wanted("VL_start", "number"),
    "end_nmi": Wanted("VL_end", "number"),
}
_ECHOES = _KEYS | {
    "layer": Wanted("Layer"),
    "region": Wanted("Region_ID"),
    "series": Wanted("Region_class"),
    "frequency_khz": Wanted("Frequency", "number"),
    "good_samples": Wanted("Good_samples", "number"),
}
_DOES_NOT_APPLY_TEXT = r"^-9999(\.0*)?$"


def _kind(fields: Sequence[str]) -> str | None:
    names = set(fields)
    has_track = {"datem", "timem"} <= names or any({f"lat{point}", f"lon{point}"} <= names for point in "mse")
    has_echoes = bool(names & {"nasc", "prcnasc", "svmean"})
    if has_track and has_echoes:
        return "integration"
    if {"processid", "interval"} <= names and (has_track or has_echoes):
        return "intervals" if has_track else "cells"
    return None


def _blocks(rows: pl.DataFrame) -> list[Block]:
    return [replace(block, kind=_kind(block.fields) or "integration") for block in under_headers(rows)]


def _convert(reading: Reading) -> None:
    cells = at_one_frequency(reading, _located_cells(reading))
    if cells.is_empty():
        reading.refuse_files("has no rows below its header. Export it again.")
    cells = cells.with_columns(pl.col("interval", "region").replace(["-1", "-9999"], None))
    is_by_region = cells["interval"].null_count() == cells.height
    cells = _with_intervals(reading, cells, is_by_region)
    has_fix = (pl.col("lat").abs() <= 90) & (pl.col("lon").abs() <= 360)
    # A cell with no good sample has no data, whatever its other fields hold.
    cells = cells.with_columns(nasc=pl.when(pl.col("good_samples").ne_missing(0)).then("nasc"))
    lengths_nmi = [(pl.col("end_m") - pl.col("start_m")) / _M_PER_NMI, pl.col("end_nmi") - pl.col("start_nmi")]
    intervals = cells.group_by("source", "interval_id", maintain_order=True).agg(
        pl.col("row_number").min(),
        pl.col("lat", "lon").filter(has_fix).first(),
        pl.col("time").drop_nulls().first(),
        pl.col("day").min(),
        extent_nmi=pl.coalesce(pl.when(nmi > 0).then(nmi) for nmi in lengths_nmi).max(),
        has_data=pl.col("good_samples").ne_missing(0).any(),
    )
    intervals = intervals.with_columns(
        survey=pl.lit("Echoview"), year=pl.col("day").min().dt.year(), on_transect=not is_by_region
    )
    # The row of a region gives the extent of that region, which may be a small part of its interval.
    if cells["region"].null_count() == cells.height:
        intervals = intervals.with_columns(distance_nmi="extent_nmi")
    else:
        reading.warn(
            intervals.filter(not is_by_region, pl.col("extent_nmi") < pl.col("extent_nmi").max() / 2),
            "intervals_taken_as_equal",
            "the regions of {} interval(s) cover under half of the longest extent. The file does not say whether those "
            "intervals are shorter, so all are taken as equally long. Export on a grid of equal distances",
            "values_assumed",
        )
    reading.note(not reading.constant("survey"), 'the survey is called "Echoview"; --set survey=NAME names it')
    reading.note(intervals["time"].count(), "times are taken as UTC")
    reading.note(
        intervals["lat"].null_count(), "{} row(s) of track have no position (999), and are unusable for mapping"
    )
    reading.warn(
        intervals.filter(is_by_region),
        "export_by_regions",
        "with no Interval this is an export by regions, which has no zeros: it is stored with on_transect false, and "
        "is in no estimate. Export by cells, or by regions and cells",
        None,
    )
    is_classed = not is_by_region and any(reading.has(kind, "Region_class") for kind in ("integration", "cells"))
    give_samples(reading, intervals, _sums(reading, cells), is_classed)


def _located_cells(reading: Reading) -> pl.DataFrame:
    kind = "integration" if reading.has("integration") else "cells"
    if kind == "cells" and not (reading.has("cells") and reading.has("intervals")):
        reading.refuse_files("is part of an Echoview database export. Load its cells and its intervals together.")
    cells = _with_nasc(reading, kind)
    reading.stop_if_refused()
    track = _with_times(reading, reading.take("intervals" if kind == "cells" else kind, _TRACK, _DOES_NOT_APPLY_TEXT))
    reading.stop_if_refused()
    if kind == "integration":
        return cells.join(track.drop(*_KEYS), on=PLACE, maintain_order="left")
    key = list(_KEYS)
    reading.refuse(
        track.filter(~pl.struct(key).is_first_distinct()),
        lambda: "has the Process_ID and Interval of another row. Put each export in a folder of its own.",
    )
    strays = cells.join(track, on=key, how="anti")
    reading.refuse(strays, lambda: "is of an interval that the intervals file lacks. Export both again.")
    reading.stop_if_refused()
    # An interval with no cell has no fish. Each record takes its interval's line, which holds its position.
    located = track.join(cells.drop(PLACE).with_columns(has_cell=True), on=key, how="left", maintain_order="left")
    return located.with_columns(
        pl.col("series").forward_fill().backward_fill().over("process"),
        pl.col("frequency_khz").forward_fill().backward_fill().over("process"),
        nasc=pl.when("has_cell").then("nasc").otherwise(0.0),
    )


def _with_times(reading: Reading, track: pl.DataFrame) -> pl.DataFrame:
    # A workbook gives a time of day the date of its origin.
    clock = pl.col("clock").str.replace(r"^\d{4}-\d\d-\d\d ", "").str.replace(",", ".", literal=True)
    track = track.with_columns(time=Field("", "time", pl.format("{} {}", "day", clock)).value)
    reading.refuse(
        track.filter(pl.col("time").is_null()).drop_nulls(["day", "clock"]),
        lambda text: f"{quoted(text)} is not a time of day. Write it as in 15:01:40.966.",
        "clock",
        field="Time_M",
    )
    return track


def _with_nasc(reading: Reading, kind: str) -> pl.DataFrame:
    """Add each cell's NASC. Codes for no data count only in the columns used, as good rows have them in others."""
    is_regional = reading.has(kind, "Region_ID") and reading.has(kind, "Interval")
    field = next((name for name in ("PRC_NASC", "NASC") if reading.has(kind, name)), None)
    if is_regional and field != "PRC_NASC":
        message = (
            "there is no PRC_NASC, so a region that covers only some of a cell's pings is overstated. Export it too"
        )
        reading.warn(reading.take(kind, {}), "regions_overstated", message, "values_assumed")
    if field:
        cells = reading.take(kind, _ECHOES | {"nasc": Wanted(field, "number", "column")})
        nasc = pl.col("nasc")
        # A school can have a NASC of 999.
        is_value = (nasc >= 0) & (nasc < _NO_DATA) & (nasc != _DOES_NOT_APPLY)
        return cells.with_columns(nasc=pl.when(is_value).then(nasc), is_over=False)
    wanted = {"sv": Wanted("Sv_mean", "number", "column"), "thickness": Wanted("Thickness_mean", "number", "column")}
    sv, thickness = pl.col("sv"), pl.col("thickness")
    reading.note(True, "NASC is 4π × 1852² × 10^(Sv_mean / 10) × Thickness_mean")
    nasc = (
        pl.when(sv == -999)
        .then(0.0)
        .when(sv.abs() < 999, thickness >= 0, thickness < _DOES_NOT_APPLY)
        .then(_NASC_PER_SV_METRE * 10 ** (sv / 10) * thickness)
    )
    return reading.take(kind, _ECHOES | wanted).with_columns(nasc=nasc, is_over=sv.eq_missing(999))


def _with_intervals(reading: Reading, cells: pl.DataFrame, is_by_region: bool) -> pl.DataFrame:
    """Number the intervals anew. Echoview's numbers restart where exports were joined."""
    if is_by_region:
        return cells.with_columns(interval_id=pl.int_range(pl.len()))
    reading.refuse(cells.filter(pl.col("interval").is_null()), lambda: "is empty. Export it again.", field="Interval")
    if reading.has("intervals"):
        cells = cells.with_columns(interval_id=pl.struct(PLACE).rank("dense"))
    elif cells["time"].null_count():
        cells = cells.with_columns(interval_id=pl.col("interval").rank("dense"))
    else:
        cells = cells.sort("time", "interval").with_columns(interval_id=pl.col("interval").rle_id()).sort(PLACE)
    reading.refuse(
        cells.filter(~pl.struct("interval_id", "layer", "region").is_first_distinct()),
        lambda: (
            "repeats the Interval and Layer of an earlier row, and would be added to it. Keep one export in a file."
        ),
    )
    numbers = cells["interval"].cast(pl.Int32, strict=False).drop_nulls().unique().cast(pl.Int64).sort()
    reading.warn(
        cells.filter(
            pl.col("interval").cast(pl.Int64, strict=False).is_in(numbers.filter(numbers.diff() > 1).implode())
        ),
        "intervals_absent",
        f"{(numbers.diff() - 1).sum():,} interval number(s) are absent. If these had no fish, export the empty cells "
        "too, or the total is too high",
        "values_assumed",
        field="Interval",
    )
    return cells


def _sums(reading: Reading, cells: pl.DataFrame) -> pl.DataFrame:
    is_over, nasc = pl.col("is_over").fill_null(False), pl.col("nasc")
    reading.warn(
        cells.filter(nasc.is_null(), ~is_over),
        "cells_without_data",
        "{} cell(s) have no data, and add nothing. An interval with no data in any cell has an unknown density",
        "records_left_out",
    )
    message = "{} cell(s) are over the upper threshold (999 dB), so their intervals are unknown"
    reading.warn(cells.filter(is_over), "cells_over_threshold", message, "records_left_out", field="Sv_mean")
    # The empty cells of an export by regions belong to no class.
    has_class = pl.col("series").is_not_null() & (pl.col("region").is_not_null() | pl.col("region").is_null().all())
    reading.note(cells.filter(has_class).height > 0, "each class of regions is a series")
    is_filler = ~has_class & has_class.any() & nasc.fill_null(0).eq(0)
    return (
        cells.filter(~is_filler)
        .group_by("interval_id", series=pl.col("series").fill_null("all"))
        .agg(density=pl.when(nasc.is_not_null().any() & ~is_over.any()).then(nasc.sum()))
    )


ECHOVIEW = Format(
    name="Echoview",
    tables=("acoustic_samples",),
    opens_with=lambda fields: _kind(fields) is not None,
    blocks=_blocks,
    is_whole=lambda kinds: "integration" in kinds,
    convert=_convert,
)
