"""A table that is written in many ways reads back equal, and a damaged file gives a message. Both are seeded."""

import csv
import gzip
import io
import json
import random
import zipfile
from contextlib import suppress
from datetime import date, timedelta

import polars as pl
import pytest
import xlsxwriter

from stocktake import DataError
from stocktake.reading.cells.sheet import UnreadableError
from stocktake.reading.tables.packed import Archive
from tests.exchange import samples
from tests.ingest.reading import read
from tests.support import text_of

HEADERS = {
    "survey": ["survey", "Campagne", " SURVEY "],
    "year": ["year", "Année"],
    "tow": ["tow", "N° trait", "Haul number"],
    "stratum": ["stratum", "Strate"],
    "gear": ["gear", "GEAR"],
    "distance_m": ["distance_m", "Distance (m)", "Distance parcourue [mètres]", "DistanceM"],
    "date": ["date", "Date"],
    "lat": ["lat", "Latitude"],
    "lon": ["lon", "Longitude (°E)"],
}
MONTHS = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
DATES = [
    *(lambda day, form=form: day.strftime(form) for form in ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d"]),
    lambda day: f"{day.day} {MONTHS[day.month - 1]} {day.year}",
    lambda day: str((day - date(1899, 12, 30)).days),
]


def random_tows(draw):
    """The first has a day over 12 and a short fraction, as nearly any real table has somewhere."""
    return [
        {
            "survey": "Baie d'été",
            "year": 2024,
            "tow": f"{index:03}",
            "stratum": draw.choice(["44E3", "NA", "a;b", "c,d", 'the "Deep"', "two\nlines"]),
            "gear": draw.choice([None, "GOV", "drague à dents"]),
            "distance_m": draw.choice([None, draw.randrange(10**8) / 1000, draw.randrange(5000)]) if index else 12.5,
            "date": date(2024, 1, 20) + timedelta(days=draw.randrange(300) if index else 0),
            "lat": draw.randrange(-8900, 8900) / 100,
            "lon": draw.randrange(-17900, 17900) / 100,
        }
        for index in range(draw.randint(1, 8))
    ]


def written(records, draw):
    decimal, thousands = draw.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (",", "\u00a0")])
    unknown, as_date, has_minutes = draw.choice(["", "NA", "-9", "n/a"]), draw.choice(DATES), draw.random() < 0.5

    def number(value):
        return f"{value:,}".translate({ord(","): thousands, ord("."): decimal})

    def position(value, sides):
        degrees, hundredths = divmod(round(abs(value) * 100), 100)
        return f"{degrees}°{number(hundredths * 6 / 10)}'{sides[value < 0]}" if has_minutes else number(value)

    spell = {
        "distance_m": lambda value: unknown if value is None else number(value),
        "date": as_date,
        "lat": lambda value: position(value, "NS"),
        "lon": lambda value: position(value, "EW"),
    }
    columns = draw.sample(list(HEADERS), len(HEADERS))
    rows = [[draw.choice(HEADERS[name]) for name in columns]]
    rows += [[spell.get(name, lambda value: str(value or ""))(record[name]) for name in columns] for record in records]
    before, after = [""] * draw.randint(0, 1), [""] * draw.randint(0, 2)
    rows = [before + row + after for row in rows]
    rows.insert(draw.randint(1, len(rows)), [])
    rows = draw.choice([[], [["Traits de la campagne, 2024"], []]]) + rows
    name = draw.choice(["survey_tows", "Survey Tows 2024", "TRAITS", "export"])
    if draw.random() < 0.2:
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
            sheet = workbook.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        # In a workbook, text such as 1.234 cannot be told from that number.
        if thousands != ".":
            return f"{name}.xlsx", content.getvalue()
    text = io.StringIO()
    quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=draw.choice(",;\t|"), quoting=quoting, lineterminator="\n")
    writer.writerows(rows)
    ended = text.getvalue().replace("\n", draw.choice(["\n", "\r\n", "\r"]))
    content = ended.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return (f"{name}.csv.gz", gzip.compress(content)) if draw.random() < 0.2 else (f"{name}.csv", content)


def test_a_table_reads_back_equal_however_it_was_written():
    for seed in range(100):
        draw = random.Random(seed)
        records = random_tows(draw)
        name, content = written(records, draw)
        try:
            found = read({name: content})
        except DataError as error:
            # The one doubt that is left: 1,234 in a workbook, whose own numbers say nothing of its text.
            assert name.endswith(".xlsx") and "--decimal point" in str(error), (seed, str(error))  # noqa: PT017, PT018
            found = read({name: content}, decimal="point")
        assert found.tables["survey_tows"].select(*HEADERS).to_dicts() == records, seed


def damaged(content, draw):
    at = draw.randrange(len(content))
    cells = content.split(b",")
    lines = content.splitlines(keepends=True)
    match draw.randrange(7):
        case 0:
            return content[:at]
        case 1:
            return content[:at] + draw.randbytes(draw.randint(1, 4)) + content[at + 1 :]
        case 2:
            return content[:at] + draw.choice([b'"', b",", b"\n", b";"]) + content[at:]
        case 3:
            del lines[draw.randrange(len(lines))]
            return b"".join(lines)
        case 4:
            return b"".join([*lines, draw.choice(lines)])
    for _ in range(3):
        odd = [b"", b"0", b"-1", b"-9", b"1e308", b"99999999999", b"inf", b"x", "٣²".encode(), b"1,5", b"{}"]
        cells[draw.randrange(len(cells))] = draw.choice(odd)
    return b",".join(cells)


def plain_files():
    frame = pl.DataFrame(random_tows(random.Random(0)))
    parquet, workbook = io.BytesIO(), io.BytesIO()
    frame.write_parquet(parquet)
    frame.write_excel(workbook)
    ring = [[0, 0], [1, 0], [1, 1], [0, 0]]
    feature = {"properties": {"survey": "S", "stratum": 1}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    return {
        "survey_tows.csv": frame.write_csv().encode(),
        "survey_tows.csv.gz": gzip.compress(frame.write_csv().encode(), mtime=0),
        "survey_tows.parquet": parquet.getvalue(),
        "survey_tows.xlsx": workbook.getvalue(),
        "acoustic_strata.geojson": json.dumps({"features": [feature]}).encode(),
    }


SETS = {name: {name: content} for name, content in plain_files().items()} | {
    "DATRAS": {"a.csv": samples.DATRAS},
    "SDEF": samples.SDEF,
    "RDBES download": samples.rdbes(),
    "RDBES upload": {"a.csv": samples.RDBES_UPLOAD},
    "ICES Acoustic": {"a.csv": samples.ICES_ACOUSTIC},
    "Echoview": {"a.csv": samples.ECHOVIEW},
}


@pytest.mark.parametrize("kind", SETS)
def test_a_damaged_file_gives_records_or_a_message(kind):
    files = {name: text if isinstance(text, bytes) else text_of(text).encode() for name, text in SETS[kind].items()}
    assert read(files).tables
    messages = []
    for seed in range(25):
        draw = random.Random(seed)
        name = draw.choice(list(files))
        try:
            read(files | {name: damaged(files[name], draw)})
        except DataError as error:
            messages.append(str(error))
    assert messages
    assert all(message.startswith(tuple(files)) for message in messages)


def test_a_damaged_archive_gives_its_members_as_they_were_or_a_message():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("gears.csv"), b"gear\nnet\n" * 20, zipfile.ZIP_DEFLATED)
    for seed in range(500):
        with suppress(UnreadableError):
            archive = Archive(damaged(packed.getvalue(), random.Random(seed)))
            assert all(archive.read(name) == b"gear\nnet\n" * 20 for name in archive.names)
