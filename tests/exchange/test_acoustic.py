"""The traps of ICES Acoustic and Echoview files, on invented tracks."""

import math
from datetime import datetime

import pytest

from stocktake import DataError
from tests.exchange.samples import ECHOVIEW, ICES_ACOUSTIC
from tests.ingest.reading import read
from tests.support import text_of

AT = "20200630,06:08:00.00,58,-9"
TRACK = "Date_M,Time_M,Lat_M,Lon_M"


def samples(text, *columns, **options):
    return read({"a.csv": text}, **options).rows("acoustic_samples", *columns)


def test_layers_are_summed_at_one_frequency_and_intervals_with_no_fish_are_zeros():
    found = read({"a.csv": ICES_ACOUSTIC})
    assert found.rows("acoustic_samples", "survey", "year", "series", "lat", "density", "row_number") == [
        ("WEST", 2020, "HER", 58, 15, 8),
        ("WEST", 2020, "HER", 58.01, 0, 12),
        ("WEST", 2020, "SPR", 58, 2, 8),
        ("WEST", 2020, "SPR", 58.01, 0, 12),
    ]
    for note in ["only 38 is read", "1 interval(s) whose LogValidity is not V"]:
        assert note in found.notes
    assert found.rows("acoustic_samples", "distance_nmi") == [(1,), (0.1,)] * 2
    assert samples(ICES_ACOUSTIC, "density", frequency_khz=120) == [(700,)]


def test_padded_rows_and_another_order_of_columns_change_nothing():
    rows = [line.split(",") for line in ICES_ACOUSTIC.splitlines()]
    padded = "\r\n".join(",".join([*row[:2], *reversed(row[2:]), *[""] * (20 - len(row))]) for row in rows)
    columns = ("series", "time", "lat", "lon", "density")
    assert samples(padded.encode("cp1252"), *columns) == samples(ICES_ACOUSTIC, *columns)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m2nmi-2,5,", "dB,5,", 'row 9, DataUnit: "dB" is not NASC'),
        ("Record,38", "Record,18", "none at 38. Choose one with --frequency"),
        ("V,10,1,I1,HER", "V,0,1,I1,HER", "row 9: repeats the interval, layer and category"),
        ("I2,HER", "I3,HER", 'row 11, InstrumentID: "I3" is in no Instrument record'),
        ("Data,Record,1.1", "Dta,Record,1.1", "row 12 of a table with no Header"),
        ("44,C", "4", "row 13: has 13 cells"),
    ],
)
def test_what_would_give_a_wrong_sum_is_refused(old, new, message):
    with pytest.raises(DataError, match=message):
        read({"a.csv": ICES_ACOUSTIC.replace(old, new)})


def test_echoviews_codes_restarts_and_late_empty_cells():
    found = read({"a.csv": text_of(ECHOVIEW).encode("utf-8-sig")}, set={"survey": "S"})
    assert found.rows("acoustic_samples", "survey", "time", "lat", "density", "row_number") == [
        ("S", datetime(2020, 6, 30, 6, 8, 0, 500_000), 58, 1000, 2),
        ("S", datetime(2020, 6, 30, 6, 14, 0, 123_400), None, 7, 4),
        ("S", datetime(2020, 6, 30, 6, 26), 58.2, None, 6),
        ("S", datetime(2020, 7, 1, 1), 59, 3, 7),
    ]
    assert "1 interval number(s) are absent" in found.notes


def test_decibels_are_made_linear_before_they_are_added():
    def density(*cells):
        rows = [f"1,{layer},{sv},2,{AT}" for layer, sv in enumerate(cells)]
        return samples("\n".join([f"Interval,Layer,Sv_mean,Thickness_mean,{TRACK}", *rows]), "density")[0][0]

    assert density(-60, -70, -999) == pytest.approx(4 * math.pi * 1852**2 * 2 * 1.1e-6)
    assert [density(-999), density(-9.9e37), density(-60, 999)] == [0, None, None]


def test_regions_add_their_share_of_the_whole_cell():
    later = AT.replace("06:08", "06:14")
    text = f"""
        Region_ID,Region_class,Interval,Layer,NASC,PRC_NASC,{TRACK}
        1,Herring,1,1,900,9,{AT}
        2,Herring,1,1,500,5,{AT}
        3,Sprat,2,1,300,3,{later}
        -9999,,3,1,0,0,{later.replace("14", "20")}"""
    expected = [("Herring", 14), ("Herring", 0), ("Herring", 0), ("Sprat", 0), ("Sprat", 3), ("Sprat", 0)]
    assert samples(text, "series", "density") == expected
    with pytest.raises(DataError, match="--set series would merge"):
        read({"a.csv": text}, set={"series": "fish"})


def test_a_database_export_is_joined():
    files = {
        "a (cells).csv": "Process_ID,Interval,Layer,NASC\n5,1,1,2\n5,1,2,3",
        "a (intervals).csv": f"Process_ID,Interval,{TRACK}\n5,1,{AT}\n5,2,{AT.replace('58', '59')}",
    }
    assert read(files).rows("acoustic_samples", "lat", "density") == [(58, 5), (59, 0)]
    with pytest.raises(DataError, match="Load its cells and its intervals together"):
        read({"a (cells).csv": files["a (cells).csv"]})


def test_two_exports_of_the_same_cells_are_not_added():
    with pytest.raises(DataError, match="row 3: repeats the Interval and Layer"):
        read({"a.csv": f"Interval,Layer,NASC,{TRACK}\n1,1,5,{AT}\n1,1,6,{AT}"})


def test_a_file_whose_columns_are_mapped_is_an_ordinary_table():
    options = {"map": {"Lat_M": "lat", "Lon_M": "lon"}, "set": {"survey": "S", "year": 2020}}
    assert samples(f"NASC,{TRACK}\n5,{AT}", "density", "on_transect", **options) == [(5, True)]
