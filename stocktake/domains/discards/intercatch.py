"""InterCatch: for each season, fleet and area an HI line, an SI line of each fraction, and SD lines of its classes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from stocktake.contract.errors import UsageError
from stocktake.contract.query import Query
from stocktake.contract.wording import listed, quoted
from stocktake.domains.landings.method.weights import MOST_PRODUCT_GAP
from stocktake.reading.exchange.intercatch import WRITTEN_BY

_SETTABLE = ("Country", "Species", "Stock", "Fleet", "FishingArea", "AreaType")
_NO_NUMBER, _NO_TEXT = "-9", "NA"
# By the number of parts in an ICES code such as 27.3.a.20.
_AREA_TYPES = {1: "AreaTop", 2: "SubArea", 3: "Div", 4: "SubDiv", 5: "Unit"}
# The codes that have another number of parts than their level. The Gulf of Riga has half of sub-division 28.
_OTHER_AREA_TYPES = {"27.1.coas": "SubArea", "27.2.coas": "SubArea", "27.3.d.28.1": "SubDiv", "27.3.d.28.2": "SubDiv"}
_CATEGORIES = {"landed": "L", "discarded": "D"}
# Below this share of a stratum's weight, the sampled categories say too little of the rest.
_LEAST_COVERED_SHARE = 0.5
_STRATUM = ["fraction", "quarter", "metier", "area"]
_COLUMNS = {"Species": "species", "Stock": "stock", "Fleet": "metier", "FishingArea": "area"}
# Discards of 0 are written, since they say that observers looked and saw none.
_IS_WRITTEN = (pl.col("weight_kg") > 0) | ((pl.col("weight_kg") == 0) & (pl.col("fraction") == "discarded"))
_ROWS = """
    select * from (
        select 'landed' as fraction, * exclude (landed_kg, length_sd_mm), landed_kg as weight_kg
        from history.landings_fleets semi join history.current_landings using (species, stock, year, run_id)
        union all by name
        select
            'discarded' as fraction, species, stock, year, strata.quarter, strata.metier, strata.area, flags,
            breakdown, class, is_plus_group, number, mean_length_mm, mean_weight_g, measured_fish,
            discarded_kg as weight_kg, discarded_kg as covered_kg, observed_trips as samples
        from (select *, [quarter::varchar, metier, area] as stratum from results.discards_coverage) as strata
        left join (select *, [quarter::varchar, metier, area] as stratum from history.discards_fleets)
            using (species, stock, year, run_id, stratum)
    )
    where stock = coalesce(?, stock) and year = coalesce(?, year)
    order by species, stock, year, fraction desc, quarter, metier, area, breakdown, class
"""


@dataclass(frozen=True)
class Selection:
    stock: str | None
    year: int | None
    by: str | None
    fields: Mapping[str, str]
    is_scaled: bool  # Whether mean weights are scaled so that numbers times weights give CATON.


def _selection(stock: str | None, year: int | None, by: str | None, fields: Mapping[str, object]) -> Selection:
    if by not in (None, "age", "length"):
        raise UsageError(f"--by: {quoted(by)} is not known. Give age or length.")
    names = {name.lower(): name for name in (*_SETTABLE, "MeanWeight")} | {"area": "FishingArea"}
    given = {}
    for name, value in fields.items():
        if (known := names.get(name.lower().replace("_", ""))) is None or not str(value).strip():
            raise UsageError(f"--set {name}: give a value for one of {', '.join(_SETTABLE)}, MeanWeight.")
        given[known] = str(value).strip()
    if (weights := given.pop("MeanWeight", "estimated").lower()) not in ("estimated", "scaled"):
        raise UsageError(f"--set MeanWeight: {quoted(weights)} is not known. Give estimated or scaled.")
    return Selection(stock, year, by, given, weights == "scaled")


def intercatch_text(
    query: Query, stock: str | None, year: int | None, by: str | None, fields: Mapping[str, object]
) -> tuple[str, list[str]]:
    """Return the text of the file, and notes on what was assumed or left out."""
    chosen = _selection(stock, year, by, fields)
    rows = query(_ROWS, chosen.stock, chosen.year)
    if rows.is_empty():
        known = query("select stock || ' ' || year from history.current_landings order by 1").to_series().to_list()
        raise UsageError(
            f"There are no landings to export (published: {listed(known) or 'none'}). "
            "Check --stock and --year, or run `stocktake estimate`."
        )
    _require_one_each(rows.filter(_IS_WRITTEN), chosen.fields)
    strata: dict[tuple[str, ...], dict[tuple[str, ...], list[list[str]]]] = {}
    notes = []
    for (species, stock, year), own in rows.partition_by("species", "stock", "year", as_dict=True).items():
        by = chosen.by or ("age" if "age" in own["breakdown"] else "length")
        for fleet in own.filter(_IS_WRITTEN).partition_by(_STRATUM):
            place, catch = _keys(fleet.row(0, named=True), chosen.fields)
            if catch in strata.setdefault(place, {}):
                raise UsageError(
                    f"--set would give two strata the same codes, {', '.join([*place, *catch])}. "
                    "Leave it out, or export one --stock at a time."
                )
            strata[place][catch] = list(_catch_lines(fleet, by, chosen.is_scaled))
        sources = query(
            "select weights_from from results.sum_of_products where (species, stock, year) = (?, ?, ?)",
            species,
            stock,
            year,
        )
        notes += [f"{stock} {year}: {note}" for note in _notes(own, by, sources.to_series().first(), chosen.is_scaled)]
    if not strata:
        raise UsageError("No stratum has a landed weight, which InterCatch needs. Give weights in sales or totals.")
    lines = []
    for place, catches in strata.items():
        lines.append(["HI", *place, _NO_TEXT, _NO_NUMBER, _NO_TEXT])
        lines += [[kind, *place, *catch, *rest] for catch, own_lines in catches.items() for kind, *rest in own_lines]
    return "".join(",".join(line) + "\r\n" for line in lines), notes + _code_notes(lines) + _pool_notes(rows)


def _require_one_each(rows: pl.DataFrame, fields: Mapping[str, str]) -> None:
    """Refuse one code for two species or areas, which would send one's landings under the other's name."""
    for name, column in _COLUMNS.items():
        if name in fields and len(loaded := sorted(rows[column].drop_nulls().unique())) > 1:
            raise UsageError(
                f"--set {name} would give one code to {listed(loaded)}. "
                "Leave it out, or export one --stock and --year at a time."
            )


def _pool_notes(rows: pl.DataFrame) -> list[str]:
    landed, discarded = (rows.filter(fraction=name) for name in _CATEGORIES)
    notes = []
    if pooled := [column for column in ("area", "metier") if landed[column].null_count()]:
        # That flag shows that some records have the fields, so they were not pooled by their reader.
        remedy = (
            "They are kept apart only where the samples and the landings both give them."
            if landed["flags"].list.contains("pooled_metiers").any()
            else f"For SDEF or RDBES, load with --split {','.join(pooled)} to keep apart those that the samples give."
        )
        notes.append(
            f"Landings with no {' or '.join(pooled)} are pooled, so a code from --set must cover them all. {remedy}"
        )
    if pooled := [column for column in ("quarter", "area", "metier") if discarded[column].null_count()]:
        notes.append(
            f"Discards are pooled over {listed(pooled)}. The setting strata under [discards] keeps them apart."
        )
    return notes


def _keys(fleet: Mapping[str, Any], fields: Mapping[str, str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return fields 2 to 9, and 10 to 13."""
    stock = fleet["stock"] if fleet["stock"] != fleet["species"] else None
    codes = {
        "Species": fleet["species"],
        "Stock": stock,
        "Fleet": fleet["metier"],
        "FishingArea": fleet["area"],
        **fields,
    }
    if re.fullmatch(r"27(\.\w+)*", area := codes["FishingArea"] or ""):
        codes.setdefault("AreaType", _OTHER_AREA_TYPES.get(area.lower()) or _AREA_TYPES.get(area.count(".") + 1))
    for name, code in codes.items():
        # The format has no quoting, so such text would shift the fields, or run as a formula in a spreadsheet.
        if code and re.search(r'^[=+\-@]|[,"\x00-\x1f]|;\s*[=+\-@]', code):
            raise UsageError(
                f"{name} {quoted(code)} cannot be written in an InterCatch file. Rename it, or give --set {name}=CODE."
            )
    country, species, stock, metier, area, area_type = (codes.get(name) or _NO_TEXT for name in _SETTABLE)
    season = ("Quarter", str(fleet["quarter"])) if fleet["quarter"] else ("Year", str(fleet["year"]))
    place = (country, str(fleet["year"]), *season, metier, area_type, area, _NO_TEXT)
    return place, (species, stock, _CATEGORIES[fleet["fraction"]], "R")


def _classes(fleet: pl.DataFrame, by: str, is_scaled: bool) -> pl.DataFrame:
    """Return numbers for the whole weight of a stratum, their mean weights, and the ratio of their sum of products."""
    classes = fleet.filter(
        pl.col("breakdown") == by, pl.col("covered_kg") >= _LEAST_COVERED_SHARE * pl.col("weight_kg")
    )
    ratio = (pl.col("number") * pl.col("mean_weight_g")).sum() / 1000 / pl.col("covered_kg")
    return classes.with_columns(
        raised=pl.col("number") * pl.col("weight_kg") / pl.col("covered_kg"),
        weight_g=pl.col("mean_weight_g") / (ratio if is_scaled else 1),
        product_ratio=pl.when(pl.col("mean_weight_g").is_not_null()).then(ratio),
    )


def _catch_lines(fleet: pl.DataFrame, by: str, is_scaled: bool) -> Iterator[list[str]]:
    """Yield the SI and SD lines, less their fields 2 to 13."""
    classes, first = _classes(fleet, by, is_scaled), fleet.row(0, named=True)
    share = first["covered_kg"] / first["weight_kg"] if classes.height else 1
    remarks = [f"numbers raised from {share:.1%} of the weight"] * (share < 0.9995)
    remarks += ["mean weights scaled to CATON"] * bool(is_scaled and classes.height) + first["flags"]
    usage, origin = ("H", "M") if first["fraction"] == "landed" else (_NO_TEXT, "O")
    weights = ["t", _figure(first["weight_kg"] / 1000), _NO_NUMBER, _NO_NUMBER]
    yield [
        "SI",
        _NO_TEXT,
        usage,
        origin if classes.height else _NO_TEXT,
        _NO_TEXT,
        *weights,
        "",
        "; ".join(remarks),
        WRITTEN_BY,
    ]
    plus_group = _figure(classes.filter("is_plus_group")["class"].first())
    effort = [_NO_NUMBER, _figure(first["samples"]), _figure(round(first["measured_fish"])), _NO_NUMBER, _NO_NUMBER]
    for row in classes.to_dicts():
        yield [
            *("SD", "N", "Age" if by == "age" else "Lngt", _figure(row["class"]), plus_group, *effort),
            *("g", "k", "year" if by == "age" else "mm", "cm", _NO_TEXT),
            *map(_figure, [row["raised"] / 1000, row["weight_g"], row["mean_length_mm"] / 10]),
            *[_NO_NUMBER] * 3,
        ]


def _figure(value: Any) -> str:
    """Write a number with eight digits and no exponent."""
    if value is None:
        return _NO_NUMBER
    return np.format_float_positional(float(f"{value:.8g}"), trim="-")


def _notes(rows: pl.DataFrame, by: str, weights_from: object, is_scaled: bool) -> Iterator[str]:
    fleets = rows.filter(pl.col("weight_kg") > 0).partition_by(_STRATUM)
    classes = [_classes(fleet, by, is_scaled) for fleet in fleets]
    sampled = [own.row(0, named=True) for own in classes if own.height]
    if ratios := [row["product_ratio"] for row in sampled if row["product_ratio"]]:
        products = f"Numbers times weights give {min(ratios):.3f} to {max(ratios):.3f} of CATON"
        if is_scaled:
            products += ", and the weights are scaled to make that 1"
        elif max(abs(ratio - 1) for ratio in ratios) > MOST_PRODUCT_GAP:
            products += ": check the relation, or give --set MeanWeight=scaled"
        yield f"numbers at {by}; mean weights are from {weights_from}. {products}"
    elif sampled:
        yield f"numbers at {by}, with no mean weights. Run `stocktake estimate` to give them"
    if (extra_kg := sum(row["weight_kg"] - row["covered_kg"] for row in sampled)) > 0.5:
        yield f"{extra_kg:,.0f} kg with no sample take the numbers per kilogram of the rest of their stratum"
    if bare := len(fleets) - len(sampled):
        yield f"{bare} of {len(fleets)} strata have no numbers at {by}, or for under half their weight, and no SD lines"
    if estimated := sum("no_landing_total" in fleet["flags"][0] for fleet in fleets):
        yield (
            f"in {estimated} of {len(fleets)} strata CATON is the sampling design's estimate for the periods sampled, "
            "and no reported landing. Load the landings (CL) before you upload"
        )
    unweighed = rows.filter(pl.col("weight_kg").is_null())
    if count := unweighed.filter(fraction="landed").n_unique(_STRATUM):
        yield f"{count} strata have no landed weight, and are left out"
    if rows.filter(_IS_WRITTEN, fraction="discarded").is_empty():
        yield "the discards are unknown, so the file has landings only"
    elif count := unweighed.filter(fraction="discarded").n_unique(_STRATUM):
        yield f"the discards of {count} strata are unknown, and have no line: see results.discards_coverage"


def _code_notes(lines: list[list[str]]) -> list[str]:
    catches = [line for line in lines if line[0] == "SI"]
    positions = {"Country": 1, "Fleet": 5, "AreaType": 6, "FishingArea": 7}
    wanted = [name for name, position in positions.items() if any(line[position] == _NO_TEXT for line in catches)]
    wanted += ["Species"] * any(not re.fullmatch("[A-Z]{3}", line[9]) for line in catches)
    options = " ".join(f"--set {name}=CODE" for name in wanted)
    return (
        [f"InterCatch needs its own codes for {listed(wanted)}. Before you upload, give {options}."] if wanted else []
    )
