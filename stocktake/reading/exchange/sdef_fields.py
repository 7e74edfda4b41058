"""The fields of SDEF that are read, under COST's names."""

from stocktake.reading.exchange.reading import Wanted

TRIP = {
    "sampling": Wanted("sampType", needs="value"),
    "country": Wanted("landCtry"),
    "flag": Wanted("vslFlgCtry"),
    "year": Wanted("year", "integer", "value"),
    "project": Wanted("proj"),
    "trip_code": Wanted("trpCode", needs="value"),
}
STATION = TRIP | {"station": Wanted("staNum", needs="column")}
SAMPLE = STATION | {
    "species": Wanted("spp", needs="value"),
    "catch": Wanted("catchCat", needs="column"),
    "use": Wanted("landCat"),
    "scale": Wanted("commCatScl"),
    "category": Wanted("commCat"),
    "subsample": Wanted("subSampCat"),
    "sex": Wanted("sex"),
}
_ACTIVITY = {"area": Wanted("area"), "metier_5": Wanted("foCatEu5"), "metier_6": Wanted("foCatEu6")}
FIELDS = {
    "TR": TRIP
    | {"vessel": Wanted("vslId"), "port": Wanted("harbour")}
    | {"hauls_made": Wanted("foNum", "number"), "days_at_sea": Wanted("daysAtSea", "number")},
    "HH": STATION
    | _ACTIVITY
    | {"date": Wanted("date", "date", "column"), "validity": Wanted("foVal")}
    | {"level": Wanted("aggLev"), "catch_recorded": Wanted("catReg"), "species_recorded": Wanted("sppReg")},
    "SL": SAMPLE
    | {"whole_g": Wanted("wt", "number", "column"), "measured_g": Wanted("subSampWt", "number", "column")}
    | {"accuracy": Wanted("lenCode")},
    "HL": SAMPLE | {"length_mm": Wanted("lenCls", "number", "column"), "count": Wanted("lenNum", "number", "value")},
    "CA": {
        "species": Wanted("spp", needs="value"),
        "year": Wanted("year", "integer", "value"),
        "quarter": Wanted("quarter", "integer"),
        "catch": Wanted("catchCat"),
        "region": Wanted("area"),
        "sex": Wanted("sex"),
        "length_mm": Wanted("lenCls", "number"),
        "accuracy": Wanted("lenCode"),
        "age": Wanted("age"),
        "plus_mark": Wanted("plusGrp"),
        "weight_g": Wanted("indWt", "number"),
    },
    "CE": _ACTIVITY
    | {
        "year": Wanted("year", "integer", "value"),
        "quarter": Wanted("quarter", "integer", "value"),
        "trips": Wanted("trpNum", "number"),
        "days_at_sea": Wanted("daysAtSea", "number"),
    },
    "CL": _ACTIVITY
    | {
        "species": Wanted("taxon", needs="value"),
        "year": Wanted("year", "integer", "value"),
        "quarter": Wanted("quarter", "integer", "value"),
        "catch": Wanted("catchCat"),
        "use": Wanted("landCat"),
        "port": Wanted("harbour"),
        "category": Wanted("commCat"),
        "scale": Wanted("commCatScl"),
        "official_kg": Wanted("landWt", "number", "value"),
        "multiplier": Wanted("landMult", "number"),
        "unallocated_kg": Wanted("unallocCatchWt", "number"),
        "misreported_kg": Wanted("misRepCatchWt", "number"),
    },
}
