"""Trips at sea and effort in SDEF, on invented records."""

from datetime import date

import pytest

from stocktake import DataError
from tests.exchange.samples import SDEF, rdbes
from tests.ingest.reading import read

AT_SEA = {
    "TR.csv": """
        sampType,year,trpCode,foNum,daysAtSea
        S,2020,a,6,2
        S,2020,b,3,1""",
    "HH.csv": """
        sampType,year,trpCode,staNum,foVal,aggLev,catReg,sppReg,date,area,foCatEu5
        S,2020,a,1,V,H,All,All,2020-04-01,27.7.e,OTB_DEF
        S,2020,a,2,V,H,All,All,2020-03-31,27.7.d,OTB_DEF
        S,2020,a,3,V,H,Lan,All,2020-04-01,27.7.e,OTB_DEF
        S,2020,a,4,I,H,All,All,2020-04-01,27.7.e,OTB_DEF
        S,2020,b,1,V,H,All,All,2020-05-01,27.7.e,GTR_DEF""",
    "SL.csv": """
        sampType,year,trpCode,staNum,spp,catchCat,subSampCat,wt,subSampWt,lenCode
        S,2020,a,1,SOL,LAN,,9000,,cm
        S,2020,a,1,SOL,DIS,Small,2000,500,cm
        S,2020,a,1,SOL,DIS,Big,1000,1000,cm
        S,2020,a,3,SOL,LAN,,7000,,cm""",
    "HL.csv": """
        sampType,year,trpCode,staNum,spp,catchCat,subSampCat,lenCls,lenNum
        S,2020,a,1,SOL,DIS,Small,150,9
        S,2020,a,1,SOL,DIS,Big,220,8""",
}
NO_TRIP_B = [("2020/a", 6, 2)]


def at_sea(name, old, new):
    assert old in AT_SEA[name]
    return read(AT_SEA | {name: AT_SEA[name].replace(old, new)})


def test_only_hauls_whose_whole_catch_was_recorded_are_observed():
    found = read(AT_SEA)
    columns = [
        "trip",
        "date",
        "hauls_made",
        "hauls_observed",
        "metier",
        "area",
        "days_at_sea",
        "is_mixed",
        "row_number",
    ]
    assert found.rows("observed_trips", *columns) == [
        ("2020/a", date(2020, 3, 31), 6, 2, "OTB_DEF", "27.7.e", 2, True, 2),
        ("2020/b", date(2020, 5, 1), 3, 1, "GTR_DEF", "27.7.e", 1, False, 3),
    ]
    assert found.rows("observed_catches", "fraction", "weight_kg", "measured_weight_kg") == [
        ("landed", 9, None),
        ("discarded", 2, 0.5),
        ("discarded", 1, 1),
    ]
    parts = found.tables["observed_catches"]["size_category"][1:].to_list()
    assert found.rows("observed_lengths", "size_category", "class_width_mm") == [(part, 10) for part in parts]
    assert len(set(parts)) == 2
    assert "1 SL record(s) at sea left out, as their hauls were not fully observed" in found.notes


@pytest.mark.parametrize(
    ("name", "old", "new", "trips", "note"),
    [
        ("TR.csv", "b,3,1", "b,,1", [*NO_TRIP_B, ("2020/b", 1, 1)], "have no foNum"),
        ("HH.csv", "b,1,V,H", "b,1,V,T", [*NO_TRIP_B, ("2020/b", 1, 1)], ""),
        ("HH.csv", "All,All,2020-05-01", "All,Par,2020-05-01", NO_TRIP_B, "1 trip(s) at sea left out"),
        ("HH.csv", "2020-05-01", "", NO_TRIP_B, "1 trip(s) at sea left out"),
        ("SL.csv", "a,3,SOL", "a,9,SOL", [*NO_TRIP_B, ("2020/b", 3, 1)], "have no HH record"),
    ],
)
def test_an_incomplete_trip_is_reported_and_never_stops_the_load(name, old, new, trips, note):
    found = at_sea(name, old, new)
    assert found.rows("observed_trips", "trip", "hauls_made", "hauls_observed") == trips
    assert note in found.notes


def test_effort_is_added_up_and_aged_discards_are_marked():
    effort = """
        vslFlgCtry,year,quarter,month,area,foCatEu5,trpNum,daysAtSea
        FRA,2020,1,1,27.7.e,OTB_DEF,10,30
        FRA,2020,1,2,27.7.e,OTB_DEF,5,12
        FRA,2020,1,2,27.7.e,,2,"""
    fish = "sampType,year,trpCode,spp,catchCat,lenCls,age\nS,2020,a,SOL,DIS,150,1\nS,2020,a,SOL,LAN,300,4"
    found = read(AT_SEA | {"CE.csv": effort, "CA.csv": fish})
    assert found.rows("fleet_effort", "metier", "trips", "days_at_sea") == [("OTB_DEF", 15, 42), ("unknown", 2, None)]
    assert found.rows("specimens", "age", "fraction") == [(1, "discarded"), (4, None)]


def test_landings_are_split_by_metier_where_no_sample_has_one():
    found = read(SDEF | {"HH.csv": SDEF["HH.csv"].replace("OTB_DEF", "")}, split="metier")
    assert found.rows("landing_totals", "metier", "weight_kg") == [("OTB_DEF", 200), ("GTR_DEF", 40)]
    assert "no sample gives its metier" in found.notes


@pytest.mark.parametrize("hierarchy", [1, 2, 3, 4])
def test_rdbes_trips_at_sea_are_refused_by_name(hierarchy):
    with pytest.raises(DataError, match=f"hierarchy {hierarchy} cannot be raised"):
        read(rdbes(DE=[{"hierarchy": hierarchy}]))
