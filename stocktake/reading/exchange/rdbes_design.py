"""An RDBES design as one row for each unit selected, at every stage."""

from itertools import pairwise

import polars as pl

from stocktake.contract.wording import quoted
from stocktake.reading.exchange.market import BELOW_MINIMUM_SIZE, is_landed, joined, warn_of_other_catch
from stocktake.reading.exchange.rdbes_subsamples import with_measured_level
from stocktake.reading.exchange.reading import PLACE, Reading, positive, whole_sum

# FT describes a trip in hierarchies 5 and 8, and LE a landing in 7. Neither is drawn there.
STAGES = {5: ["OS", "LE", "SS", "SA"], 7: ["OS", "SS", "SA"], 8: ["TE", "VS", "LE", "SS", "SA"]}
# What a unit takes from those above it, unless it has its own.
_INHERITED = {"vessel": pl.String, "port": pl.String, "date": pl.Date, "area": pl.String, "metier": pl.String}
_DEEPEST_SUBSAMPLE = 10
_WHOLE = ["WHL", "WHOLE", "UNKNOWN", "NOTAPPLICABLE"]
_STRATUM = ["scheme", "year", "parent", "stage", "stratum", "species"]
_WITHOUT_REPLACEMENT = ["SRSWOR", "NPQSRSWOR", "SYSS", "NPQSYSS", "CENSUS"]
_METHODS = [
    *(*_WITHOUT_REPLACEMENT, "SRSWR", "NPQSRSWR", "UPSWOR", "UPSWR", "NPCS", "NPJS", "NPCLQS-O", "NPCLQS-T"),
    *("D", "R", "FIXED", "NotApplicable", "Unknown"),
    *("NPAH", "NPEJ"),  # Of the model of 2020.
]


def sampling_units(reading: Reading, records: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Return the units of every stage of sampling. Those that are boxes have `box`, `trip` and their SAid."""
    roots = records["SD"].join(
        records["DE"].select("DEid", "programme", "year", "design_stratum", "hierarchy"), on="DEid"
    )
    _require_reached(reading, records["SD"], roots, "SD")
    roots = roots.with_columns(
        *(pl.lit(None, dtype).alias(name) for name, dtype in _INHERITED.items()),
        scheme=joined("country", "institution", "programme", "design_stratum", pl.format("H{}", "hierarchy")),
        unit=pl.lit(None, pl.String),
    )
    found = []
    for number, stages in STAGES.items():
        above = roots.filter(pl.col("hierarchy") == number)
        for parent_kind, kind in pairwise(["SD", *stages]):
            rows = _described(records) if (number, kind) == (7, "SA") else records[kind]
            levels = _samples(rows, above) if kind == "SA" else [_below(rows, above, kind, [f"{parent_kind}id"])]
            above = levels[0]
            found += levels
    units = pl.concat(found, how="diagonal")
    for kind in ("OS", "TE", "VS", "SS", "SA"):
        _require_reached(reading, records[kind], units.filter(pl.col("stage") == kind), kind)
    if 7 not in roots["hierarchy"]:
        _require_reached(reading, records["LE"], units.filter(pl.col("stage") == "LE"), "LE")
    reading.stop_if_refused()

    units = with_measured_level(units, records)
    reading.warn_of_unknown_codes(units, "method", _METHODS, "selectionMethod", "are raised as if random", None)
    reading.warn_of_unknown_codes(units, "sampled", "YN", "sampled", "are taken as observed", "values_assumed")
    is_other_catch = (pl.col("stage") == "SA") & ~is_landed()
    has_subsamples = pl.struct("scheme", "year", "unit").is_in(pl.struct("scheme", "year", unit="parent").implode())
    warn_of_other_catch(reading, units.filter(is_other_catch, ~has_subsamples), "sample(s)", "SAcatchCategory")
    small = pl.when(pl.col("catch").str.to_uppercase() == BELOW_MINIMUM_SIZE).then(pl.lit(BELOW_MINIMUM_SIZE))
    units = units.filter(~is_other_catch | has_subsamples).with_columns(
        # Grades and sexes that were sampled apart are strata, whether or not the file says so.
        stratum=joined("stratum", "category", pl.when(pl.col("sex") != "U").then("sex"), small),
        observed=pl.col("sampled").str.to_uppercase().ne_missing("N"),
        shows_zeros=pl.col("use_for_zero").str.to_uppercase() == "Y",
        is_last=(pl.col("stage") == "SA") & ~has_subsamples,
    )
    units = units.with_columns(pl.col("stratum").replace("", None))
    refuse_unequal_chances(reading, units, _STRATUM)
    return _with_boxes(reading, _with_counts(reading, _with_weights(reading, units)))


def _described(records: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Link samples to the landings that describe them in hierarchy 7, where either may name the other."""
    landings = records["LE"].select("LEid", *(pl.col(name).alias(f"{name}_of_landing") for name in _INHERITED))
    by_sample = records["LE"].drop_nulls("SAid").unique("SAid").select("SAid", of_sample="LEid")
    by_selection = records["LE"].filter(~pl.col("SSid").is_duplicated()).select("SSid", of_selection="LEid")
    samples = (
        records["SA"]
        .join(by_sample, on="SAid", how="left")
        .join(by_selection, on="SSid", how="left")
        .join(records["SS"].select("SSid", above="LEid"), on="SSid", how="left")
    )
    named = samples.with_columns(LEid=pl.coalesce("LEid", "of_sample", "of_selection", "above"))
    rows = named.join(landings, on="LEid", how="left").sort(PLACE)
    own = [pl.coalesce(*[name] * (name in rows.columns), f"{name}_of_landing").alias(name) for name in _INHERITED]
    return rows.select(*(name for name in records["SA"].columns if name not in _INHERITED), *own)


def _below(rows: pl.DataFrame, above: pl.DataFrame, kind: str, link: list[str]) -> pl.DataFrame:
    """Put units under their parents. A unit is named by its path, which is the same in downloads and uploads."""
    inherited = [pl.col(name).alias(f"{name}_above") for name in _INHERITED]
    rows = rows.join(above.select(*link, "scheme", "year", *inherited, parent="unit"), on=link).sort(PLACE)
    name = pl.format("{} {}", pl.lit(kind), pl.coalesce("sequence", "name", pl.lit("?")))
    rows = rows.with_columns(
        *(pl.coalesce(*[own] * (own in rows.columns), f"{own}_above").alias(own) for own in _INHERITED),
        unit=joined("parent", name),
        stage=pl.lit(kind),
    )
    repeat = pl.int_range(1, pl.len() + 1).over("scheme", "year", "unit")
    return rows.with_columns(unit=pl.when(repeat > 1).then(pl.format("{} ({})", "unit", repeat)).otherwise("unit"))


def _samples(rows: pl.DataFrame, selections: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the samples, then each level of their subsamples."""
    levels = [_below(rows.filter(pl.col("parent_sequence").is_null()), selections, "SA", ["SSid"])]
    while levels[-1].height and len(levels) <= _DEEPEST_SUBSAMPLE:
        link = ["SSid", "parent_sequence"]
        parents = levels[-1].with_columns(parent_sequence="sequence").filter(~pl.struct(link).is_duplicated())
        waiting = rows.join(pl.concat(level.select(PLACE) for level in levels), on=PLACE, how="anti")
        levels.append(_below(waiting, parents, "SA", link))
    return levels


def _require_reached(reading: Reading, rows: pl.DataFrame, reached: pl.DataFrame, kind: str) -> None:
    reading.refuse(
        rows.join(reached, on=PLACE, how="anti"),
        lambda: f"is a {kind} record with no parent in its hierarchy. Correct its ids or its place, or add the parent.",
    )


def refuse_unequal_chances(reading: Reading, units: pl.DataFrame, stratum: list[str]) -> None:
    remedy = "which cannot be raised rightly here. Leave this design out, or raise it with RDBEScore."
    is_unequal = pl.col("method").str.to_uppercase().str.starts_with("UP").fill_null(False)
    reading.refuse(
        units.filter(is_unequal),
        lambda method: f"{quoted(method)} is sampling with unequal probabilities, {remedy}",
        "method",
        field="selectionMethod",
    )
    # Without replacement, the chance of selection rises with each draw though all units are equally likely.
    may_rise = pl.col("method").str.to_uppercase().is_in(_WITHOUT_REPLACEMENT).fill_null(False)
    selection = pl.when(~may_rise & pl.col("inclusion_probability").is_null()).then("selection_probability")
    chances = [selection, pl.col("inclusion_probability")]
    differ = pl.any_horizontal((chance.max() > 1.001 * chance.min()).over(stratum) for chance in chances)
    reading.refuse(
        units.filter(differ, ~is_unequal),
        lambda: f"the units of this stratum were drawn with unequal probabilities, {remedy}",
    )
    if "clustering" in units.columns:
        reading.refuse(
            units.filter(~pl.col("clustering").str.to_uppercase().is_in(["N", "NO"])),
            lambda code: f"{quoted(code)} is cluster sampling within a stage, {remedy}",
            "clustering",
            field="clustering",
        )
    reading.stop_if_refused()


def _with_weights(reading: Reading, units: pl.DataFrame) -> pl.DataFrame:
    """Add the units' weights. They are live weights, as the landings are."""
    is_whole = pl.col("presentation").str.to_uppercase().is_in(_WHOLE).fill_null(True)
    factor = pl.coalesce(positive("conversion"), pl.when(is_whole).then(1.0))
    units = units.with_columns(
        weight_kg=pl.coalesce("sample_live_g", pl.col("sample_measured_g") * factor) / 1000,
        total_kg=pl.coalesce("total_live_g", pl.col("total_measured_g") * factor) / 1000,
    )
    reading.refuse(
        units.filter(pl.col("weight_kg").is_null(), pl.col("sample_measured_g").is_not_null()),
        lambda form: f"is empty, so a weight of {quoted(form)} fish cannot be made live. Give it, or the live weights.",
        "presentation",
        field="SAconversionFactorMeasLive",
    )
    return units


def _with_counts(reading: Reading, units: pl.DataFrame) -> pl.DataFrame:
    """Add the number of units in each stratum. If it is not given, weights or probabilities give it."""
    listed_units = pl.len().over(_STRATUM).cast(pl.Float64)
    lot = [*_STRATUM, "total_kg"]
    sampled = pl.coalesce(positive("number_sampled"), pl.when(pl.col("stage") != "SS").then(listed_units), 1.0)
    by_weight = pl.col("total_kg") / whole_sum(positive("weight_kg")).over(lot)
    is_census = pl.col("method").str.to_uppercase() == "CENSUS"
    has_counts = positive("number_total").is_not_null() & (
        positive("number_sampled").is_not_null() | by_weight.is_null()
    )
    total = pl.coalesce(
        pl.when(has_counts).then("number_total"),
        sampled * by_weight,
        sampled / positive("inclusion_probability"),
        1 / positive("selection_probability").min().over(_STRATUM),  # That of the first draw.
        pl.when(is_census).then(sampled),
    )
    is_drawn = pl.col("observed") & ~is_census.fill_null(False)
    derived = units.filter(is_drawn, ~has_counts, total.is_not_null())
    reading.note(derived.height, "{} unit(s) with no counts are raised by weights or probabilities")
    reading.warn(
        units.filter(is_drawn, has_counts, positive("number_sampled").is_null()).drop("species"),
        "number_sampled_assumed",
        "{} unit(s) with no numberSampled take the number listed ({codes})",
        "values_assumed",
        codes="stage",
        field="numberSampled",
        tables=["sampling_units"],
    )
    # A census of species takes all of those present, which numberTotal counts.
    is_every_species = is_census & (pl.col("stage") == "SS")
    units = units.with_columns(
        number_total=total, number_sampled=pl.when(is_every_species).then(total).otherwise(sampled)
    )
    share = pl.col("total_kg") * pl.col("number_sampled") / pl.col("number_total") / pl.len().over(lot)
    reading.warn(
        units.filter("is_last", "observed", pl.col("weight_kg").is_null(), share.is_not_null()),
        "sample_weight_assumed",
        "{} sample(s) with no weight take their share of the total weight",
        "values_assumed",
        field="SAsampleWeightLive",
    )
    declared_kg = pl.col("total_kg") / pl.len().over(lot)
    weight_kg = pl.when("observed").then(pl.coalesce("weight_kg", share)).otherwise(declared_kg)
    return units.with_columns(weight_kg=pl.when("is_last").then(weight_kg))


def _with_boxes(reading: Reading, units: pl.DataFrame) -> pl.DataFrame:
    """Name the samples that are boxes. A sample that weighs 0 is a true zero, and has no box."""
    is_box = pl.col("is_last") & pl.col("observed") & pl.col("weight_kg").ne_missing(0)
    reading.refuse(
        units.filter(is_box, pl.col("date").is_null()),
        lambda: "has no date in its LE or OS record, which would give it its quarter. Fill one in.",
    )
    # Where no unit of a stratum was observed, the check unsampled_design_stratum speaks.
    reading.warn(
        units.filter(~pl.col("observed"), pl.col("observed").any().over(_STRATUM)).drop("species"),
        "units_not_observed",
        "{} unit(s) were selected and not observed: they are no zeros, and the others of their strata stand for them",
        "values_assumed",
        field="sampled",
        tables=["sampling_units"],
    )
    return units.with_columns(
        box=pl.when(is_box).then(joined("scheme", "unit")),
        trip=joined("scheme", pl.col("unit").str.extract(r"^(.+?)(?:/(?:VS|LE|SS) |$)")),
    )
