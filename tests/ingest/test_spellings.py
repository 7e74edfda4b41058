"""Values, names and packings as people have them: read where that is certain, and refused with the option if not."""

import gzip
import io
import re
import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter

from stocktake import DataError, UsageError
from stocktake.reading.cells import limits
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.tables.packed import Archive
from tests.ingest.reading import read


def tows(column, cells, separator=";", beside=None, **options):
    """The values that a column of survey_tows gives. `beside` is the distance of every tow."""
    lines = [["survey", "year", "tow", "stratum", "distance_m", column]]
    lines += [["S", "2024", str(tow), "A", beside or "5", cell] for tow, cell in enumerate(cells)]
    found = read({"survey_tows.csv": "\n".join(map(separator.join, lines))}, **options)
    return found.tables["survey_tows"][column].to_list()


def book(rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("survey_tows")
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return content.getvalue()


@pytest.mark.parametrize(
    ("column", "cells", "options", "values"),
    [
        ("width_m", ["1,5", "1,234", "2"], {}, [1.5, 1.234, 2]),
        ("width_m", ["0,125", "12,500"], {}, [0.125, 12.5]),
        ("width_m", ["1.234,5", "1.234", "1 234 567,5", "1\u202f000"], {}, [1234.5, 1234, 1234567.5, 1000]),
        ("width_m", ["1,234.5", "1,234", "1'000"], {}, [1234.5, 1234, 1000]),
        ("width_m", ["1,234", "987"], {"beside": "2,5"}, [1.234, 987]),
        ("width_m", ["1.234", "987"], {"beside": "2,5"}, [1234, 987]),
        ("width_m", ["1,234", "987"], {"beside": "2.5", "separator": "\t"}, [1234, 987]),
        ("width_m", ["1,234"], {"decimal": "point"}, [1234]),
        ("width_m", ["1.234"], {"decimal": ","}, [1234]),
        ("width_m", ["1.234", "2.5"], {"decimal": "comma"}, [1.234, 2.5]),
        ("width_m", ["1.234"], {}, [1.234]),
        ("width_m", ["1,5E+03", "NA", "n/a", "-9", "-999.0", "."], {}, [1500, None, None, None, None, None]),
        ("width_m", ["-", "3"], {"missing": ["-"]}, [None, 3]),
        ("depth_m", ["-9", "-35"], {}, [-9, -35]),
        ("lon", ["-9", "-99", "-999", "−4,5"], {}, [-9, -99, None, -4.5]),
        ("lat", ["48,123", "47.456"], {"beside": "2,5"}, [48.123, 47.456]),
        ("lat", ["48°30'N", "48° 30,6' S", "N 48 30 36", "48°30'36\"N", "4830.6N"], {}, [48.5, -48.51, *[48.51] * 3]),
        ("lon", ["4°30'W", "-0°30'", "00430.0E", "4.5 W"], {}, [-4.5, -0.5, 4.5, -4.5]),
        ("lon", ["4 30 O", "1 15 E"], {}, [-4.5, 1.25]),
        ("date", ["31/07/2024", "03/04/2024"], {}, [date(2024, 7, 31), date(2024, 4, 3)]),
        ("date", ["7/31/2024 2:05 PM", "3/4/2024"], {}, [date(2024, 7, 31), date(2024, 3, 4)]),
        ("date", ["03/04/2024"], {"dates": "mdy"}, [date(2024, 3, 4)]),
        ("date", ["04.04.2024"], {}, [date(2024, 4, 4)]),
        ("date", ["15/07/24", "15/07/98"], {"dates": "dmy"}, [date(2024, 7, 15), date(1998, 7, 15)]),
        (
            "date",
            ["20240801", "45505", "1er août 2024", "01-Aug-24", "Thursday, August 1st, 2024", "2024.08.01"],
            {},
            [date(2024, 8, 1)] * 6,
        ),
        ("gear", ['5" mesh', '="007"', 'a "b" c'], {}, ['5" mesh', "007", 'a "b" c']),
        ("gear", ["NA", "-9"], {}, ["NA", "-9"]),
        ("gear", ["NA", "x"], {"beside": "NA"}, [None, "x"]),
        ("gear", ["NA", "x"], {"missing": "NA"}, [None, "x"]),
        ("gear", ["NA", "x"], {"beside": "NA", "missing": [""]}, ["NA", "x"]),
    ],
)
def test_a_certain_spelling_is_read(column, cells, options, values):
    assert tows(column, cells, **options) == values


@pytest.mark.parametrize(
    ("column", "cells", "options", "message"),
    [
        ("width_m", ["1,234", "987"], {}, "1234 with --decimal point, and 1.234 with --decimal comma"),
        ("width_m", ["1,234", "987"], {"beside": "2.5"}, "--decimal"),
        ("width_m", ["1.234", "2.500"], {"beside": "2,5"}, "--decimal"),
        ("width_m", ["1,5", "2.5", "1,234"], {}, 'row 4, width_m: "1,234"'),
        ("width_m", ["1234,5", "1.234"], {}, "--decimal"),
        ("width_m", ["12 34"], {}, "is not a number"),
        ("width_m", ["1,23,456"], {}, "is not a number"),
        ("width_m", ["12 m"], {}, "is not a number"),
        ("width_m", ["-"], {}, "give --missing"),
        ("lat", ["48°75'N"], {}, "nor a position"),
        ("lat", ["4°30'W"], {}, "nor a position"),
        ("lon", ["-4°30'W"], {}, "nor a position"),
        ("date", ["03/04/2024", "05/04/2024"], {}, "Give --dates dmy (day first) or --dates mdy (month first)"),
        ("date", ["15/07/24"], {}, "--dates dmy (day first) or --dates ymd"),
        (
            "date",
            ["31/07/2024", "30/07/2024", "07/31/2024"],
            {},
            'row 4, date: "07/31/2024" is not a date with its day',
        ),
        ("date", ["31/02/2024"], {}, "is not a date"),
        ("date", ["2024"], {}, "is not a date"),
        ("date", ["1 jui 2024"], {}, "is not a date"),
    ],
)
def test_a_doubtful_spelling_is_refused_with_its_remedy(column, cells, options, message):
    with pytest.raises(DataError, match=re.escape(message)):
        tows(column, cells, **options)


def test_times_are_put_into_utc():
    cells = ["31/07/2024 14:05", "31/07/2024 12:05:00 AM", "2024-07-31T16:05+02", "45504,5"]
    text = "survey;year;lat;lon;density;time\n" + "\n".join(f"S;2024;1;1;0;{cell}" for cell in cells)
    clocks = [(14, 5), (0, 5), (14, 5), (12, 0)]
    assert read({"a.csv": text}).rows("acoustic_samples", "time") == [(datetime(2024, 7, 31, *at),) for at in clocks]


def test_what_is_assumed_is_said():
    header = "survey;year;tow;stratum;distance_m;date;width_m\n"
    notes = read({"a.csv": header + "S;2024;1;A;1,5;31/07/2024;-9"}).notes
    assert 'read: distance_m "1,5" as 1.5, date day first; taken as unknown: "-9" in width_m' in notes
    assert "if it separates thousands, give --decimal comma" in read({"a.csv": header + "S;2024;1;A;1.500;;"}).notes


def test_a_workbooks_own_numbers_are_never_thousands_and_its_swapped_dates_are_caught():
    header = ["survey", "year", "tow", "stratum", "distance_m", "date"]
    rows = [header, ["S", 2024, 1, "A", 1.234, date(2024, 3, 4)], ["S", 2024, 2, "A", "2,5", None]]
    assert read({"a.xlsx": book(rows)}).rows("survey_tows", "distance_m") == [(1.234,), (2.5,)]
    rows[2][4] = "2.345,5"
    with pytest.raises(DataError, match="--decimal"):
        read({"a.xlsx": book(rows)})
    rows[1][4] = "12.000"
    assert read({"a.xlsx": book(rows)}).rows("survey_tows", "distance_m") == [(12_000,), (2345.5,)]
    rows[2][-1] = "13/04/2024"
    with pytest.raises(DataError, match="may have swapped their day and month"):
        read({"a.xlsx": book(rows)})


def test_french_names_of_files_and_columns():
    found = read(
        {"Mensurations 2024.csv": "Campagne;Année;N° trait;Espèce;Taille (en cm);Effectif\nS;2024;1;sole;25,5;3"}
    )
    assert found.rows("survey_lengths", "tow", "species", "length_mm", "count") == [("1", "sole", 255, 3)]
    assert "Taille (en cm) as length_mm" in found.notes
    with pytest.raises(DataError, match=r'Taille: has no unit .* --map "Taille=length_mm"'):
        read({"x.csv": "Campagne;Année;Trait;Espèce;Taille\nS;2024;1;sole;25"})
    with pytest.raises(DataError, match="as survey_tows it lacks stratum"):
        read({"traits.csv": "campagne;annee;trait;distance_m\nS;2024;1;5"})


def test_an_extra_column_of_one_of_our_tables_stays_an_extra():
    found = read({"sales.csv": "port,date,species,weight_kg,poids_g,zone\nP,2024-01-02,sole,3,99,7d"})
    assert found.rows("sales", "weight_kg", "area") == [(3, None)]
    assert 'zone (--map "zone=area" reads it)' in found.notes


@pytest.mark.parametrize(("numbers", "counts"), [([1, 2, 3, 4, 5], [1] * 5), ([2, 7, 8, 3, 1], [2, 7, 8, 3, 1])])
def test_a_column_called_number_is_a_count_unless_it_numbers_the_rows(numbers, counts):
    text = "survey,year,tow,species,length_cm,Number\n" + "\n".join(f"S,2024,1,cod,20,{n}" for n in numbers)
    assert read({"a.csv": text}).tables["survey_lengths"]["count"].to_list() == counts


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("gears.csv", "gear,width_m\nłódź,2\n".encode("utf-16-le"), {}),
        ("gears.csv", "gear,width_m\nłódź,2\n".encode("utf-32"), {}),
        ("gears.csv", "gear,width_m\nłódź,2\n".encode("cp1250"), {"encoding": "cp1250"}),
        ("gears.csv", "sep=;\ngear;width_m;\nłódź;2\n".encode(), {}),
        ("gears.csv", "gear,width_m\nłódź,2\ngear,width_m\n".encode(), {}),
        ("gears.xls", "gear\twidth_m\nłódź\t2\n".encode(), {}),
    ],
)
def test_layouts_and_encodings(name, content, options):
    assert read({name: content}, **options).rows("gears", "gear", "width_m") == [("łódź", 2)]


@pytest.mark.parametrize(
    "options", [{"decimal": "dot"}, {"dates": "dd/mm"}, {"encoding": "zip"}, {"split": ["gear"]}, {"frequency_khz": -1}]
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(UsageError, match="--" + next(iter(options)).removesuffix("_khz")):
        read({}, **options)


def test_files_over_the_limits_are_refused(monkeypatch):
    far = io.BytesIO()
    with xlsxwriter.Workbook(far, {"in_memory": True, "constant_memory": False}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "gear")
        sheet.write("XFD20000", 1)
    for name, content, message in [
        ("gears.csv", b"gear\n" + b"x" * 16_000_001, "has a line, row 2, over the limit of 16,000,000 bytes"),
        ("gears.csv", b"gear" + b",x" * 20_000, "has 20,001 columns, over the limit of 16,384"),
        ("gears.xlsx", far.getvalue(), "spans 327,680,000 cells"),
    ]:
        with pytest.raises(DataError, match=message):
            read({name: content})

    monkeypatch.setattr(limits, "RATIO_FROM_BYTES", 10**5)
    with pytest.raises(DataError, match="unpacks to 1,000,000 bytes or more, over the limit"):
        read({"gears.csv.gz": gzip.compress(b"\n" * 10**6)})
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("gears.csv", b"\n" * 10**6)
    with pytest.raises(UnreadableError, match="unpacks to 1,000,000 bytes"):
        Archive(packed.getvalue())


def tow_with(header, cells, **options):
    text = f"survey;year;tow;stratum;distance_m;{header}\nS;2024;1;A;5;{cells}"
    return read({"survey_tows.csv": text}, **options)


@pytest.mark.parametrize(
    ("header", "cells", "position"),
    [
        ("Lat deg;Lat min;Lon deg;Lon min;E/W", "48;30,6;4;15;W", (48.51, -4.25)),
        ("Latitude;Lat minutes;Lat sec;N/S;Long;Long min", "48;30;36;Sud;-0;15", (-48.51, -0.25)),
        ("lat;lon;lon_hemisphere", "48.5;4.25;w", (48.5, -4.25)),
        ("lat;lat_min;lon;EW", "48.5;48.4;-4.25;W", (48.5, -4.25)),
        ("lat;lat_min;lon;EW", "NA;NA;;", (None, None)),
    ],
)
def test_a_position_in_several_columns_is_joined(header, cells, position):
    assert tow_with(header, cells).rows("survey_tows", "lat", "lon") == [position]


def test_a_position_that_lacks_a_part_is_refused():
    with pytest.raises(DataError, match=r'row 3, lat: "49 \?" is not'):
        tow_with("lat;lat_min", "48;30\nS;2024;2;A;5;49;")


def test_o_beside_w_may_be_east():
    with pytest.raises(DataError, match=r"row 2, lon: .* can be east or west"):
        tows("lon", ["4°30'O", "1°30'W"])


def test_a_point_that_may_separate_thousands_is_noted_whatever_else_is_respelt():
    assert "give --decimal comma" in tow_with("width_m;date", "1.234;31/07/2024").notes
    assert "--decimal" not in tow_with("width_m;depth_m;date", "1.234;2.5;31/07/2024").notes


def test_a_day_of_the_month_is_no_date_and_a_date_may_have_been_a_float():
    assert tow_with("jour;mois", "4;5").rows("survey_tows", "date") == [(None,)]
    assert tows("date", ["20240731.0"]) == [date(2024, 7, 31)]
