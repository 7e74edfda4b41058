"""The two layouts of the RDBES: a download has a table with ids for each record type, and an upload has neither."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from stocktake.reading.exchange.format import Block, MalformedError, cell, under_headers

KINDS = ["DE", "SD", "OS", "TE", "VS", "LE", "SS", "SA", "FM", "BV", "CL"]
_OTHER_KINDS = ["FT", "FO", "LO", "PS", "VD", "SL", "IS", "CE"]
_DRAWN = "numberTotal numberSampled selectionProb inclusionProb selectionMethod unitName"

# By the year of the model: each record's number of fields, and the position from which each run of named fields starts.
_POSITIONS: dict[int, dict[str, tuple[int, dict[int, str]]]] = {
    2020: {
        "DE": (7, {2: "samplingScheme", 4: "year stratumName", 7: "hierarchy"}),
        "SD": (3, {2: "country institution"}),
        "OS": (
            27,
            {2: "sequenceNumber", 5: "locode samplingDate", 8: "stratumName clustering", 14: _DRAWN, 26: "sampled"},
        ),
        "LE": (
            45,
            {2: "encryptedVesselCode", 4: "sequenceNumber", 6: "stratumName clustering", 12: "locode", 15: "date"}
            | {18: "area", 24: "metier6", 32: _DRAWN, 43: "sampled"},
        ),
        "SS": (
            25,
            {2: "sequenceNumber", 7: "stratumName clustering", 12: f"useForCalculateZero {_DRAWN}", 24: "sampled"},
        ),
        "SA": (
            43,
            {2: "sequenceNumber parentSequenceNumber", 5: "stratumName speciesCode", 8: "presentation"}
            | {10: "catchCategory", 13: "commSizeCat sex", 16: "area", 22: "metier6"}
            | {28: f"totalWeightLive sampleWeightLive {_DRAWN}", 38: "sampled"}
            | {41: "totalWeightMeasured sampleWeightMeasured conversionFactorMeasLive"},
        ),
        "FM": (9, {2: "classMeasured numberAtUnit typeMeasured", 6: "accuracy"}),
        "BV": (
            16,
            {
                2: "nationalUniqueFishId stratification stratumName typeMeasured valueMeasured valueUnitOrScale",
                10: _DRAWN,
            },
        ),
    },
    2025: {
        "DE": (14, {2: "samplingScheme", 4: "year stratumName", 7: "hierarchy sampled"}),
        "SD": (3, {2: "country institution"}),
        "OS": (
            32,
            {
                2: "sequenceNumber",
                4: "locode",
                7: "samplingDate",
                9: "stratumName clustering",
                15: _DRAWN,
                26: "sampled",
            },
        ),
        "TE": (26, {2: "sequenceNumber", 5: "stratumName clustering", 9: _DRAWN, 20: "sampled"}),
        "VS": (26, {2: "sequenceNumber encryptedVesselCode", 5: "stratumName clustering", 9: _DRAWN, 20: "sampled"}),
        "LE": (
            56,
            {2: "encryptedVesselCode", 4: "sequenceNumber", 6: "stratumName clustering", 12: "locode", 16: "date"}
            | {19: "area", 28: "metier6", 38: _DRAWN, 49: "sampled"},
        ),
        "SS": (
            34,
            {2: "sequenceNumber", 4: "stratumName clustering", 12: "useForCalculateZero", 16: "numberTotal"}
            | {18: _DRAWN.removeprefix("numberTotal"), 28: "sampled"},
        ),
        "SA": (
            56,
            {2: "sequenceNumber parentSequenceNumber", 5: "stratumName speciesCode", 9: "presentation"}
            | {11: "catchCategory", 14: "commSizeCat sex", 17: "area", 26: "metier6"}
            | {34: f"totalWeightLive sampleWeightLive {_DRAWN}", 44: "sampled", 49: "totalWeightMeasured"}
            | {51: "sampleWeightMeasured conversionFactorMeasLive"},
        ),
        "FM": (
            14,
            {4: "classMeasured numberAtUnit typeMeasured", 9: "accuracy conversionFactorAssessment typeAssessment"},
        ),
        "BV": (
            23,
            {2: "nationalUniqueFishId", 4: "presentation stratification stratumName"}
            | {7: "typeMeasured valueMeasured valueUnitOrScale", 12: "accuracy certaintyQualitative"}
            | {15: "conversionFactorAssessment typeAssessment", 17: _DRAWN},
        ),
        "CL": (
            59,
            {8: "year quarter", 11: "area", 22: "speciesCode", 25: "catchCategory", 28: "commercialSizeCategory"}
            | {30: "metier6", 32: "landingLocation", 41: "officialWeight scientificWeight"},
        ),
    },
}
# A line belongs to the nearest earlier line of its parent's type, unless one of these has come since.
_ABOVE = {
    "DE": "",
    "SD": "DE",
    "OS": "DE SD",
    "TE": "DE SD",
    "VS": "DE SD TE",
    "LE": "DE SD OS TE VS",
    "SS": "DE SD OS TE VS",
    "SA": "DE SD OS TE VS LE SS",
    "FM": "DE SD OS TE VS LE SS SA",
}


def opens_with(fields: Sequence[str]) -> bool:
    return _download_kind(fields) is not None or _opens_upload(fields)


def _download_kind(fields: Sequence[str]) -> str | None:
    kinds = (kind for kind in (*KINDS, *_OTHER_KINDS) if f"{kind.lower()}recordtype" in fields)
    return next((kind for kind in kinds if sum(field.startswith(kind.lower()) for field in fields) > 2), None)


def _opens_upload(fields: Sequence[str]) -> bool:
    line = ",".join(fields)
    is_design = re.match(r"de,\w*,\w*,\d{4},\w*,[yn],\d\d?(,|$)", line)
    return bool(is_design or (len(fields) >= 40 and re.match(r"cl(,\w*){6},\d{4},[1-4],", line)))


def blocks(rows: pl.DataFrame) -> list[Block]:
    if _download_kind(next(under_headers(rows.head(1))).fields):
        return [
            replace(block, kind=kind)
            for block in under_headers(rows)
            if (kind := _download_kind(block.fields) or "") in KINDS
        ]
    if len(rows["cells"][0]) in (8, 15, 60) and rows.select((cell(-1) == "").all()).item():
        rows = rows.with_columns(pl.col("cells").list.head(pl.col("cells").list.len() - 1))  # A trailing separator.
    rows = rows.with_columns(kind=cell(0).str.to_uppercase().fill_null(""), count=pl.col("cells").list.len())
    if (strangers := rows.filter(~pl.col("kind").is_in([*KINDS, *_OTHER_KINDS]))).height:
        raise MalformedError(f"has no RDBES record type at the start of row {strangers['row_number'][0]}. Correct it.")
    is_padded = rows["count"].n_unique() == 1  # As a spreadsheet saves it.
    is_old = rows["kind"][0] == "DE" and not rows.select(cell(7).first()).item()
    found = []
    for kind, (count, runs) in _POSITIONS[2020 if is_old else 2025].items():
        own = rows.filter(pl.col("kind") == kind)
        if (odd := own.filter(pl.col("count") < count if is_padded else pl.col("count") != count)).height:
            raise MalformedError(
                f"has {odd['count'][0]} fields in the {kind} record on row {odd['row_number'][0]}, where the RDBES "
                f"model of {2020 if is_old else 2025} has {count}. Correct the row; or, if the file follows another "
                "model than those of 2020 and 2025, load its download, whose fields have names."
            )
        header = [f"field {position}" for position in range(1, count + 1)]
        for start, names in runs.items():
            for position, name in enumerate(names.split(), start=start - 1):
                header[position] = kind + name
        found += [Block(kind, header, None, own.select("row_number", "cells"))] if own.height else []
    if is_old and (later := rows.filter(pl.col("kind").is_in(["TE", "VS", "CL"]))).height:
        raise MalformedError(
            f"has a {later['kind'][0]} record on row {later['row_number'][0]}, whose fields are known only in the "
            "model of 2025. Load the file's download, whose fields have names."
        )
    return [*found, Block("upload", [], None, rows.clear().select("row_number", "cells"))]


def with_ids_from_order(records: dict[str, pl.DataFrame], is_old: bool) -> dict[str, pl.DataFrame]:
    """Give an upload's records the ids of a download: their lines, and those of their parents."""
    lines = pl.concat(frame.select("row_number", kind=pl.lit(kind)) for kind, frame in records.items())
    lines = lines.join(records["DE"].select("row_number", "hierarchy"), on="row_number", how="left").sort("row_number")
    last = {kind: pl.when(pl.col("kind") == kind).then("row_number").forward_fill().fill_null(0) for kind in _ABOVE}
    # Since 2020, hierarchy 7 has had its LE below its SS.
    is_below = (pl.col("hierarchy").forward_fill() == 7) & (not is_old)
    also_above = {"LE": pl.when(is_below).then(last["SS"]), "SS": pl.when(~is_below).then(last["LE"])}
    ids = lines.select(
        "row_number",
        *(
            pl.when(last[kind] > pl.max_horizontal(0, also_above.get(kind, 0), *(last[name] for name in above.split())))
            .then(last[kind].cast(pl.String))
            .alias(f"{kind}id")
            for kind, above in _ABOVE.items()
        ),
    )
    return {
        kind: frame.drop(ids.columns[1:], strict=False).join(ids, on="row_number", maintain_order="left")
        for kind, frame in records.items()
    }
