"""Sources in a project: loading, saving, changing them, and the years that follow."""

import io
import tomllib
import zipfile

import pytest
import xlsxwriter

from stocktake import DataError, UsageError
from tests.service.support import NO_WAIT, drop
from tests.sources.support import FILES, NEXT_YEAR, SOURCES
from tests.support import case, estimates, findings, load, one, text_of, warehouse_digest, write_files


def biomass(project):
    return estimates(project, "survey_total", "year", measure="biomass")


def tows(project):
    return project.sql("select year, tow from raw.survey_tows order by all").rows()


def test_an_institutes_files_are_estimated_this_year_and_the_next(new_project, stocktake):
    project = new_project(settings=NO_WAIT + SOURCES)
    drop(project, FILES)
    outcome = stocktake("-C", project.path, "run")
    assert "hauls_2023.csv: 4 records of survey_tows; `where` left out 2 of 6 rows" in outcome.err
    assert "skipped" not in outcome.err
    assert ["BAY", "127160", "sole", "2023"] in [line.split()[:4] for line in outcome.out.splitlines()]
    assert "BAY: 127160 (sole)" in (project.path / "reports/index.html").read_text(encoding="utf-8")
    assert biomass(project) == pytest.approx({2023: 60})
    assert project.sql("select file, row_number from raw.survey_catches where tow = '7/3'").rows() == [
        ("inbox/catch_2023.csv", 4)
    ]

    # The hauls come before the table of cruises knows them.
    drop(project, NEXT_YEAR)
    project.nightly()
    assert [row["file"] for row in findings(project, "where_undecided")] == [
        f"inbox/{name}" for name in sorted(NEXT_YEAR)
    ]
    drop(project, {"cruises.csv": "CRUISE,YEAR,SEASON\n9,2024,SUMMER"})
    assert project.refresh().estimate.check.errors == 0
    assert biomass(project) == pytest.approx({2023: 60, 2024: 20})


def test_a_changed_source_or_lookup_reads_its_files_again(new_project):
    project = new_project(FILES, SOURCES)
    assert len(project.load("data").unchanged) == 3
    load(project, {"cruises.csv": FILES["cruises.csv"].replace("7,2023", "7,2022")})
    assert {year for year, _ in tows(project)} == {2022}

    (project.path / "stocktake.toml").write_text(SOURCES.replace("'SUMMER'", "'WINTER'"))
    project.check()
    assert len(findings(project, "source_changed")) == 2
    project.load("data")
    assert tows(project) == [(2023, "8/1")]
    assert "source_changed" not in project.check().findings["check_name"]
    project.undo()
    assert len(tows(project)) == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cruises.csv": None}, r'hauls_2023.csv: looks up "cruises\*.csv", and there is no such file'),
        ({"cruises_2.csv": "CRUISE,YEAR,SEASON\n7,2021,X"}, r'hauls_2023.csv, row 2: CRUISE "7" matches several rows'),
        ({"hauls_2023.csv": FILES["hauls_2023.csv"].replace("3,1,south,2,", "3,1,south,far,")}, r'row 4, DIST: "far"'),
        ({"cruises.csv": "TRIP,YEAR,SEASON\n7,2023,SUMMER"}, r"CRUISE: is not a column of data/cruises.csv"),
    ],
)
def test_bad_input_names_its_cause_and_loads_nothing(new_project, changes, message):
    project = new_project(settings=SOURCES)
    before = warehouse_digest(project)
    with pytest.raises(DataError, match=message):
        load(project, {name: text for name, text in (FILES | changes).items() if text})
    assert warehouse_digest(project) == before


def test_a_finding_names_the_users_column_and_a_pattern_that_fits_nothing_is_a_warning(new_project):
    project = new_project(settings=SOURCES.replace("catch_*", "cacth_*"))
    outcome = load(
        project,
        {name: text.replace("7,2,1,north", "7,2,1,nort") for name, text in FILES.items() if "catch" not in name},
    )
    assert any('"cacth_*.csv" as survey_catches matches no file' in note for note in outcome.notes)
    found = dict(project.check().findings.select("check_name", "message").rows())
    assert found["tow_without_stratum"].endswith("In the file, this is STRAT.")
    assert "cacth_*.csv" in found["source_without_files"]


def test_a_fault_in_a_lookup_file_holds_back_what_its_files_could_give(new_project):
    project = new_project(settings=NO_WAIT + SOURCES)
    drop(project, FILES)
    project.run()
    drop(
        project,
        {
            "cruises.csv": FILES["cruises.csv"] + "\n7,2023,SPRING",
            "survey_strata.csv": FILES["survey_strata.csv"] + "0",
        },
    )
    outcome = project.refresh()
    assert outcome.load.left_out == ["inbox/catch_2023.csv", "inbox/hauls_2023.csv"]
    assert outcome.estimate.held_back == [("survey", "BAY", "2023", "127160")]
    assert biomass(project) == pytest.approx({2023: 60})


def test_sheets_and_archives_serve_as_files_do(new_project):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name in ("cruises", "hauls_2023", "survey_strata"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Our survey"])
            for at, line in enumerate(text_of(FILES[f"{name}.csv"]).splitlines(), start=2):
                sheet.write_row(at, 0, [float(cell) if cell.isdigit() else cell for cell in line.split(",")])
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("book.xlsx", content.getvalue())
        archive.writestr("catch/catch_2023.csv", text_of(FILES["catch_2023.csv"]))
    sources = SOURCES.replace('"cruises*.csv"', '"book.xlsx", sheet = "cruises"')
    sources = sources.replace('{ files = "hauls_*.csv"', '{ files = "book.xlsx", sheet = "hauls*"')
    project = new_project({"delivery.zip": packed.getvalue()}, sources.replace("hauls_*.csv", "book.xlsx"))
    project.estimate()
    assert biomass(project) == pytest.approx({2023: 60})
    assert one(project, "raw.survey_tows", tow="7/1")["row_number"] == 4


def test_save_writes_the_options_as_a_source_that_reads_next_years_file(new_project, stocktake):
    settings = "# Ours.\n[intervals]\nlevel = 0.9  # As the working group asks.\n"
    project = new_project(settings=settings)
    header = "Année;N° du trait;Secteur;Longueur (km);order\n"
    (path,) = write_files(project.path / "inbox", {"traits_2023.csv": header + "2023;1;A;1,5;10"})
    options = [
        "--table",
        "survey_tows",
        "--set",
        "survey=L'Iroise",
        "--map",
        "N° du trait=tow",
        "--map",
        "Secteur=stratum",
    ]
    options += ["--map", "Longueur (km)=distance_km", "--map", "order=width_m", "--save"]
    assert "[[source]]" in stocktake("-C", project.path, "load", path, *options, "--dry-run").out
    assert (project.path / "stocktake.toml").read_text() == settings
    for _ in range(2):
        assert stocktake("-C", project.path, "load", path, *options).status == 0
    saved = (project.path / "stocktake.toml").read_text(encoding="utf-8")
    assert saved.startswith(settings)
    assert [source["files"] for source in tomllib.loads(saved)["source"]] == ["traits_*.csv"]

    write_files(project.path / "inbox", {"traits_2024.csv": header + "2024;1;B;2,5;12"})
    assert project.load("inbox").unchanged == ["inbox/traits_2023.csv"]
    found = project.sql("select survey, year, stratum, distance_m, width_m from raw.survey_tows order by year")
    assert found.rows() == [("L'Iroise", 2023, "A", 1500, 10), ("L'Iroise", 2024, "B", 2500, 12)]


def test_a_saved_year_serves_only_its_own_file_and_an_exchange_format_keeps_its_options(project):
    load(project, {"tows_2023.csv": "survey,tow,stratum,distance_m\nS,1,A,5"}, set={"year": 2023}, save=True)
    load(project, {"bits_2020.csv": case("no-oxygen-hauls")["exchange.csv"]}, set={"survey": "Ours"}, save=True)
    sources = tomllib.loads((project.path / "stocktake.toml").read_text())["source"]
    assert [source["files"] for source in sources] == ["tows_2023.csv", "bits_*.csv"]
    project.load("data", replace=True)
    assert project.sql("select distinct survey from raw.survey_tows order by all")["survey"].to_list() == [
        "Ours-Q1",
        "S",
    ]


def test_a_file_that_is_not_understood_gets_a_draft_that_never_guesses_a_unit(project):
    with pytest.raises(DataError) as refusal:
        load(project, {"hauls_2023.csv": FILES["hauls_2023.csv"]})
    draft = "\n".join(line for line in str(refusal.value).splitlines() if line.startswith("    "))
    (source,) = tomllib.loads(draft)["source"]
    assert (source["files"], source["table"]) == ("hauls_*.csv", "survey_tows")
    assert source["columns"] == {"survey": "CRUISE", "tow": "HAUL", "stratum": "STRAT"}
    assert '# distance_m = "DIST"' in draft
    assert '# HAUL_TYPE holds "1", "2"' in draft


def test_rows_that_are_now_read_another_way_leave_no_earlier_records_behind(new_project):
    project = new_project(FILES | {"cruises.csv": FILES["cruises.csv"].replace("7,2023", "7,2022")}, SOURCES)
    longer = text_of(FILES["hauls_2023.csv"]) + "9,1,1,north,2,100"
    load(project, {"hauls_2023.csv": longer, "cruises.csv": FILES["cruises.csv"] + "\n9,2024,SUMMER"})
    assert [year for year, _ in tows(project)] == [2023] * 4 + [2024]

    # An overwritten file keeps its earlier years, which a changed source then cannot reach.
    load(project, {"hauls_2023.csv": NEXT_YEAR["hauls_2024.csv"]})
    (project.path / "stocktake.toml").write_text(SOURCES.replace("WING / 10", "WING / 100"))
    project.load("data")
    assert [year for year, _ in tows(project)] == [2023] * 4 + [2024] * 2
    project.check()
    assert [row["file"] for row in findings(project, "source_changed")] == ["data/hauls_2023.csv"]


def test_save_never_takes_over_another_surveys_files(project):
    text = "year,tow,stratum,distance_m,species,count\n2023,1,A,5,cod,2\n2023,2,A,5,,0"
    for survey in ("north", "south"):
        project.load(
            *write_files(project.path / "inbox", {f"{survey}/t_2023.csv": text}), set={"survey": survey}, save=True
        )
    project.load("inbox", replace=True)
    assert project.sql("select survey, count(*) from raw.survey_tows group by all order by all").rows() == [
        ("north", 2),
        ("south", 2),
    ]
    with pytest.raises(UsageError, match=r"would also read inbox/north/t_2023\.csv"):
        load(project, {"t_2023.csv": text}, set={"survey": "east"}, save=True)
