"""What the acoustic formats share: one frequency, and one record for each interval of track and series."""

import polars as pl

from stocktake.contract.wording import listed
from stocktake.reading.exchange.reading import Reading

# The frequency that fish are estimated at nearly everywhere.
_USUAL_KHZ = 38.0
_MOST_SERIES = 200


def at_one_frequency(reading: Reading, cells: pl.DataFrame) -> pl.DataFrame:
    """Keep the cells of one frequency. All frequencies see the same fish, so they are never added."""
    reading.names_used.add(("--frequency", "frequency"))
    present = sorted(cells["frequency_khz"].drop_nulls().unique())
    chosen = reading.options.frequency_khz
    if not present or (len(present) == 1 and chosen in (None, present[0])):
        reading.frequency_khz = next(iter(present), None)
        if reading.frequency_khz not in (None, _USUAL_KHZ):
            reading.note(True, f"the frequency is {present[0]:g} kHz. Give each frequency its own --set survey=NAME")
        return cells
    shown = listed([f"{khz:g}" for khz in present])
    if (chosen := chosen or _USUAL_KHZ) not in present:
        reading.refuse_files(f"has data at {shown} kHz, and none at {chosen:g}. Choose one with --frequency.")
    message = f"of the frequencies {shown} kHz only {chosen:g} is read; --frequency chooses another"
    if reading.options.frequency_khz:
        reading.note(True, message)
    else:
        reading.warn(cells.filter(pl.col("frequency_khz").ne_missing(chosen)), "frequency_assumed", message, None)
    reading.frequency_khz = chosen
    return cells.filter(pl.col("frequency_khz") == chosen)


def with_constants(reading: Reading, rows: pl.DataFrame, *others: str) -> pl.DataFrame:
    """Apply --set to the survey, the year and these other columns. Every row must then have a year."""
    constants = {name: pl.lit(value) for name in ("survey", *others) if (value := reading.constant(name))}
    if year := reading.constant("year"):
        if not (year.isascii() and year.isdigit() and len(year) == 4):
            reading.refuse_files(f"cannot take --set year={year}. Give four digits.")
        constants["year"] = pl.lit(int(year))
    rows = rows.with_columns(**constants)
    message = "has no date, which gives the survey its year. Give --set year=YEAR."
    reading.refuse(rows.filter(pl.col("year").is_null()).head(1), lambda: message)
    reading.stop_if_refused()
    return rows


def give_samples(reading: Reading, intervals: pl.DataFrame, sums: pl.DataFrame, is_classed: bool) -> None:
    """Give a sample for each interval and series, with 0 where `sums` has no density for it.

    Where the echoes are classed, that holds for the series of the survey's other files too. An interval whose
    `has_data` is false is unknown for every series.
    """
    names = sorted(sums["series"].unique())
    if len(names) > _MOST_SERIES:
        reading.refuse_files(f"has {len(names):,} classes of echoes, over the limit of {_MOST_SERIES}. Export fewer.")
    renamed = reading.constant("series")
    if renamed and len(names) > 1:
        reading.refuse_files(f"has the series {listed(names)}, which --set series would merge. Leave the option out.")
    intervals = with_constants(reading, intervals, "transect", "stratum")
    # A ship that met no fish has no class to name, and its intervals are zeros for every series.
    is_sparse = (is_classed or not sums["density"].fill_null(0).sum()) and not renamed
    intervals = intervals.with_columns(
        absent_is_zero=pl.when(is_sparse).then(True),
        frequency_khz=pl.lit(reading.frequency_khz, pl.Float64),
    )
    zeros = 0
    for name in names:
        own = sums.filter(pl.col("series") == name).select("interval_id", "density", is_listed=True)
        samples = intervals.join(own, on="interval_id", how="left")
        samples = samples.filter(pl.col("is_listed").any().over("survey", "year"))
        zeros += samples["is_listed"].null_count()
        density = pl.when("is_listed").then("density").when("has_data").then(0.0)
        reading.give("acoustic_samples", samples.with_columns(series=pl.lit(renamed or name), density=density))
    shown = renamed or listed(names)
    reading.note(
        intervals.height, f"NASC is summed over the layers of each of {{}} interval(s), for the series {shown}"
    )
    reading.note(zeros, "{} time(s) an interval has no row for a series, which is taken as zero")
