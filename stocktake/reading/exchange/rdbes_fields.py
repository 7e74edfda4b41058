"""The RDBES fields that are read, under the names of 2025 and of 2020."""

from stocktake.reading.exchange.reading import Wanted


def _of(kind: str, parents: str, **fields: Wanted) -> dict[str, Wanted]:
    """Return the fields of one type of record, each with that type before its name."""
    ids = {f"{name}id": Wanted(f"{name}id") for name in [kind, *parents.split()]}
    named = {
        name: Wanted(" ".join(kind + spelling for spelling in want.names.split()), want.type, want.needs)
        for name, want in fields.items()
    }
    return ids | named


_DRAWN = {
    "number_total": Wanted("numberTotal", "number"),
    "number_sampled": Wanted("numberSampled", "number"),
    "selection_probability": Wanted("selectionProb", "number"),
    "inclusion_probability": Wanted("inclusionProb", "number"),
    "method": Wanted("selectionMethod"),
    "stratum": Wanted("stratumName"),
}
_STAGE = _DRAWN | {
    "sequence": Wanted("sequenceNumber"),
    "name": Wanted("unitName"),
    "clustering": Wanted("clustering"),
    "sampled": Wanted("sampled"),
}
_VESSEL = Wanted("encryptedVesselCode")
_SCALE = {
    "accuracy": Wanted("accuracy"),
    "conversion": Wanted("conversionFactorAssessment", "number"),
    "converted_to": Wanted("typeAssessment"),
}

FIELDS = {
    "DE": _of(
        "DE",
        "",
        programme=Wanted("samplingScheme"),
        year=Wanted("year", "integer", "value"),
        design_stratum=Wanted("stratumName"),
        hierarchy=Wanted("hierarchy", "integer", "value"),
        sampled=Wanted("sampled"),
    ),
    "SD": _of("SD", "DE", country=Wanted("country"), institution=Wanted("institution")),
    "OS": _of("OS", "SD", **_STAGE, port=Wanted("locode"), date=Wanted("samplingDate", "date")),
    "TE": _of("TE", "SD", **_STAGE),
    "VS": _of("VS", "TE", **_STAGE, vessel=_VESSEL),
    "LE": _of(
        "LE",
        "OS VS SS SA",
        **_STAGE,
        vessel=_VESSEL,
        port=Wanted("locode location"),
        date=Wanted("date", "date"),
        area=Wanted("area"),
        metier=Wanted("metier6"),
    ),
    "SS": _of("SS", "OS LE", **_STAGE, use_for_zero=Wanted("useForCalculateZero")),
    "SA": _of(
        "SA",
        "SS LE",
        **_STAGE,
        parent_sequence=Wanted("parentSequenceNumber"),
        species=Wanted("speciesCode", needs="value"),
        presentation=Wanted("presentation"),
        catch=Wanted("catchCategory", needs="column"),
        category=Wanted("commSizeCat"),
        sex=Wanted("sex"),
        area=Wanted("area"),
        metier=Wanted("metier6"),
        total_live_g=Wanted("totalWeightLive", "number"),
        sample_live_g=Wanted("sampleWeightLive", "number"),
        total_measured_g=Wanted("totalWeightMeasured", "number"),
        sample_measured_g=Wanted("sampleWeightMeasured", "number"),
        conversion=Wanted("conversionFactorMeasLive conversionFactorMesLive", "number"),
    ),
    "FM": _of(
        "FM",
        "SA",
        length_mm=Wanted("classMeasured class", "number", "value"),
        count=Wanted("numberAtUnit", "number", "value"),
        measure=Wanted("typeMeasured type", needs="value"),
        **_SCALE,
    ),
    "BV": _of(
        "BV",
        "SA FM",
        **_DRAWN,
        fish=Wanted("nationalUniqueFishId fishId", needs="value"),
        stratification=Wanted("stratification"),
        presentation=Wanted("presentation"),
        measure=Wanted("typeMeasured type", needs="value"),
        value=Wanted("valueMeasured value", needs="column"),
        unit=Wanted("valueUnitOrScale valueType", needs="column"),
        age_quality=Wanted("certaintyQualitative"),
        **_SCALE,
    ),
    "CL": _of(
        "CL",
        "",
        year=Wanted("year", "integer", "value"),
        quarter=Wanted("quarter", "integer", "value"),
        species=Wanted("speciesCode", needs="value"),
        catch=Wanted("catchCategory", needs="column"),
        area=Wanted("area"),
        category=Wanted("commercialSizeCategory"),
        metier=Wanted("metier6"),
        port=Wanted("landingLocation"),
        official_kg=Wanted("officialWeight", "number", "column"),
        scientific_kg=Wanted("scientificWeight", "number"),
    ),
}
