"""The DATRAS fields that are read, under their old and their new names."""

from stocktake.reading.exchange.reading import Wanted

# R writes NA where DATRAS has -9.
UNKNOWN = r"^(-9([.,]0*)?|NA)$"
HAUL_KEY = ["country", "ship", "gear", "station", "haul"]

_SURVEY = {
    "survey": Wanted("Survey"),
    "year": Wanted("Year", "integer", "value"),
    "quarter": Wanted("Quarter", "integer", "value"),
    "haul": Wanted("HaulNo HaulNumber", needs="column"),
}
_HAUL = _SURVEY | {
    "country": Wanted("Country", needs="column"),
    "ship": Wanted("Ship Platform", needs="column"),
    "gear": Wanted("Gear", needs="column"),
    "station": Wanted("StNo StationName", needs="column"),
}
_ANIMAL = {
    "code_type": Wanted("SpecCodeType SpeciesCodeType"),
    "code": Wanted("SpecCode SpeciesCode", needs="column"),
    "aphia": Wanted("ValidAphiaID Valid_Aphia AphiaID"),
    "scientific_name": Wanted("ScientificName_WoRMS ScientificName Species"),
    "sex": Wanted("Sex SpeciesSex IndividualSex"),
    "length_code": Wanted("LngtCode LengthCode", needs="column"),
    "length_class": Wanted("LngtClass LngtClas LengthClass", "number", "column"),
    "length_kind": Wanted("LenMeasType LengthType"),
}

HAUL = _HAUL | {
    "validity": Wanted("HaulVal HaulValidity", needs="column"),
    "data_type": Wanted("DataType", needs="column"),
    "standard_species": Wanted("StdSpecRecCode StandardSpeciesCode"),
    "bycatch_species": Wanted("BycSpecRecCode BySpecRecCode BycatchSpeciesCode"),
    "month": Wanted("Month", "integer"),
    "day": Wanted("Day", "integer"),
    "duration_min": Wanted("HaulDur HaulDuration", "number", "column"),
    "distance_m": Wanted("Distance", "number"),
    "speed_knots": Wanted("GroundSpeed SpeedGround", "number"),
    "width_m": Wanted("WingSpread", "number"),
    "gear_exception": Wanted("GearExp GearEx GearExceptions"),
    "rectangle": Wanted("StatRec StatisticalRectangle"),
    "stratum": Wanted("Stratum DepthStratum"),
    "depth_m": Wanted("Depth BottomDepth", "number"),
    "lat": Wanted("ShootLat ShootLatitude", "number"),
    "end_lat": Wanted("HaulLat HaulLatitude", "number"),
}
# These are read with their -9, which is also a meridian off Ireland and Portugal.
LONGITUDES = {
    "lon": Wanted("ShootLong ShootLongitude", "number"),
    "end_lon": Wanted("HaulLong HaulLongitude", "number"),
}

CATCH = (
    _HAUL
    | _ANIMAL
    | {
        "validity": Wanted("SpecVal SpeciesValidity", needs="column"),
        "category": Wanted("CatIdentifier SpeciesCategory"),
        "stage": Wanted("DevStage DevelopmentStage"),
        "at_length": Wanted("HLNoAtLngt NumberAtLength", "number", "column"),
        "factor": Wanted("SubFactor SubsamplingFactor", "number", "column"),
        "total": Wanted("TotalNo TotalNumber", "number"),
        "weight_g": Wanted("CatCatchWgt SpeciesCategoryWeight", "number"),
    }
)
FISH = (
    _SURVEY
    | _ANIMAL
    | {
        "country": Wanted("Country"),
        "ship": Wanted("Ship Platform"),
        "gear": Wanted("Gear"),
        "station": Wanted("StNo StationName"),
        "maturity": Wanted("Maturity IndividualMaturity"),
        "age": Wanted("AgeRings Age IndividualAge"),
        "plus_mark": Wanted("PlusGr AgePlusGroup"),
        "age_quality": Wanted("OtGrading OtolithGrading"),
        "count": Wanted("CANoAtLngt NoAtALK NumberAtLength", "number"),
        "weight_g": Wanted("IndWgt IndividualWeight", "number"),
    }
)
