"""Reading Lowestoft files and model.cfg, from small invented ones."""

import pytest

from stocktake import DataError
from tests.ingest.reading import read
from tests.support import findings, text_of, write_files

HEADER = "A title\n1 {}\n2020 2021\n0 2\n{}\n"
FILES = {
    "cn.dat": HEADER.format(2, 1) + "10 20 0\n11 -1 4",
    "cw.dat": HEADER.format(2, 1) + "0.1 0.5 0\n0.2 0.6 1.5",
    "nm.dat": HEADER.format(2, 2) + "0.8 0.3 0.2",
    "mo.dat": HEADER.format(2, 5) + "0.5\n0.6",
    "pf.dat": HEADER.format(2, 3) + "0.25",
    "survey.dat": "Surveys\n102\nSpring trawl\n2020 2021\n1 1 0.2 0.3\n0 1\n2 30 8\n1 NA 5\n"
    "Eggs\n2021 2021\n1 1 0 0\n-1 -1\n1 7",
    "model.cfg": """
        # Saved by SAM
        $minAge
         0
        $maxAge
         2
        $keyLogFsta
        ## Rows are fleets
          0  1  1
         -1 -1 -1
         -1 -1 -1
        $corFlag
         1
        $keyVarObs
          0  0  0
          1  1 -1
          2 -1 -1
        $obsCorStruct
         "ID" "ID" "ID"
        $keyBiomassTreat
         -1 -1 0
        $keyXtraSd
        """,
}
FILES = {name: text_of(text) for name, text in FILES.items()}


def records(files, **constants):
    tables = read({name: text.encode() for name, text in files.items()}, set={"stock": "S"} | constants).tables
    return {name: rows.drop("row_number") for name, rows in tables.items()}


def changed(name, old, new):
    assert old in FILES[name]
    return FILES | {name: FILES[name].replace(old, new, 1)}


def renamed(old, new):
    return {new if name == old else name: text for name, text in FILES.items()}


def test_the_files_give_fish_and_grams():
    found = records(FILES)
    assert found["catch_at_age"].select("year", "age", "count", "weight_g").rows() == [
        *[(2020, 0, 10_000, 100), (2020, 1, 20_000, 500), (2020, 2, 0, None)],
        *[(2021, 0, 11_000, 200), (2021, 1, None, 600), (2021, 2, 4000, 1500)],
    ]
    biology = found["biology_at_age"].filter(age=1).select("m_per_year", "mature_share", "f_before_spawning")
    assert biology.rows() == [(0.3, 0.5, 0.25), (0.3, 0.6, 0.25)]
    assert found["indices_at_age"].select("survey", "age", "value", "season").rows() == [
        *[("Spring trawl", age, value, 0.25) for age, value in [(0, 15), (1, 4), (0, None), (1, 5)]],
        ("Eggs", -1, 7, 0),
    ]
    keys = found["assessment_options"].filter(option="keyVarObs").select("survey", "numbers")
    assert keys.rows() == [(None, "0 0 0"), ("Spring trawl", "1 1 -1"), ("Eggs", "2 -1 -1")]
    assert records(FILES, count_unit="millions", weight_unit="g")["catch_at_age"].select("count", "weight_g").row(
        0
    ) == (1e7, 0.1)


@pytest.mark.parametrize(
    "files",
    [
        {name: text.replace(" ", "\t").replace("\n", "\t\r\n").rstrip() for name, text in FILES.items()},
        changed("cn.dat", "A title\n", "A title\nof two lines\n"),
        changed("cn.dat", "10 20 0\n", "1e+01 2.0E1 0 # checked\n## twice\n\n"),
        changed("cn.dat", "0 2\n1\n", "0 2\n1 by year and age\n"),
        changed("cn.dat", "-1", "NA"),
        FILES | {"cn.dat": FILES["cn.dat"].replace(" ", ",")},
        changed("survey.dat", "102\n", "666\n\n"),
        changed("survey.dat", "5\nEggs", "5\n\n# The next is new\nEggs # by the plankton survey"),
        changed("survey.dat", "\nEggs", "\n#Eggs"),
        changed("model.cfg", "$keyXtraSd", "$keyXtraSd\n$fracMixN\n0 0 0\n$keyMatureMean\nNA NA NA"),
        renamed("nm.dat", "HAKE_nm.dat"),
        renamed("cw.dat", "WECA.LOW"),
        renamed("survey.dat", "fleets.txt"),
        renamed("nm.dat", "other.txt") | {"other.txt": FILES["nm.dat"].replace("1 2\n", "1 5\n")},
    ],
)
def test_the_forms_of_real_files_give_the_same_records(files):
    found = records(files)
    assert all(found[name].equals(rows) for name, rows in records(FILES).items())


def test_the_catch_is_made_from_its_landings_and_discards():
    values = {"LANUM": "30", "DISNUM": "10", "WELAND": "2", "WEDIS": "1"}
    found = records({f"hake-{name}.txt": HEADER.format(0, 3) + value for name, value in values.items()})
    assert found["catch_at_age"].select("count", "landed_share", "weight_g").unique().rows() == [(40_000, 0.75, 1750)]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (changed("cn.dat", "\n11 -1 4", ""), "cn.dat, row 6: is the last row, after 1 of the 2 rows"),
        (changed("cn.dat", " -1 4", " -1"), "cn.dat, row 7: has 2 values where 3 are expected"),
        (changed("cn.dat", " 4\n", " 4\n1 2 3\n"), "cn.dat, row 8: is one row more"),
        (FILES | {"cn.dat": "A title\n1 2\n2020 2021\n"}, "cn.dat: is named as a file of SAM, but up to row 3"),
        (changed("cn.dat", "0 2\n1", "0 2\n4"), "cn.dat, row 5: has the shape code 4"),
        (changed("cn.dat", "2020 2021", "2021 2020"), "cn.dat, row 3: should give the first and the last"),
        (changed("cw.dat", "0.6", "0,6"), 'cw.dat, row 7: "0,6" is not a number. Give --decimal comma'),
        (changed("cw.dat", "2020 2021", "2021 2022"), "cw.dat, row 3: has the years 2021 to 2022, but cn.dat has 2020"),
        (changed("pf.dat", "\n0 2", "\n1 2"), "pf.dat, row 4: has the ages 1 to 2, but cn.dat has 0 to 2"),
        (changed("mo.dat", "0.6", "60"), "mo.dat, row 7: 60 is not a share"),
        (changed("survey.dat", "1 NA 5\n", ""), "survey.dat, row 8: starts another survey before the 2 years"),
        (changed("survey.dat", "1 NA 5\n", "1 NA 5\n1 2 3\n"), "survey.dat, row 9: should name a survey"),
        (changed("survey.dat", "\n1 7", ""), "survey.dat, row 12: is the last row, after 0 of the 1 row"),
        (changed("survey.dat", "\n-1 -1\n1 7", ""), "survey.dat, row 11: is the last row, and the file ends within"),
        (changed("survey.dat", "0.2 0.3", "3 4"), "survey.dat, row 5: should be 1 1"),
        (changed("survey.dat", "Eggs", "Spring trawl"), "survey.dat, row 9: .* is the name of another survey"),
        (changed("model.cfg", '"ID" "ID"', '"ID" "AR"'), 'model.cfg, row 18, obsCorStruct: "AR" is not implemented'),
        (changed("model.cfg", "$corFlag\n 1", "$corFlag\n 3"), 'row 12, corFlag: "3" is not implemented'),
        (changed("model.cfg", "-1 -1 0", "-1 -1 10"), 'keyBiomassTreat: "10" is not implemented'),
        (changed("model.cfg", "$keyXtraSd", "$keyXtraSd\n1 2020 1 0"), "keyXtraSd: .* is not implemented"),
        (changed("model.cfg", "$keyXtraSd", "$keyQpow\n-1 0 -1\n$novelty"), "(?s)keyQpow: .*novelty: is not an option"),
        (changed("model.cfg", " -1 -1 -1", "  2  2  2"), "keyLogFsta: .* Several catch fleets are not implemented"),
        (changed("model.cfg", "  2 -1 -1\n", ""), "row 13, keyVarObs: has 2 rows for the 3 fleets"),
        (changed("model.cfg", "  2 -1 -1", "  2 -1"), "row 16, keyVarObs: has 2 keys for the 3 ages"),
        (renamed("cn.dat", "cn_00001.dat"), "cn_00001.dat: is one of several catch fleets"),
        (FILES | {"tags.dat": "ReleaseY RecaptureY\n2020 2021"}, "tags.dat: holds tags"),
        (FILES | {"CANUM.LOW": FILES["cn.dat"]}, "CANUM.LOW: holds the numbers caught, and so does cn.dat"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(files, message):
    with pytest.raises(DataError, match=message):
        records(files)


def test_a_folder_loads_with_its_warnings_and_follows_a_change_to_one_file(project):
    index = "Index\n1\nC:\\wg\\cn.dat\n/home/wg/cw.dat\nnm.dat\nlost.dat"
    files = changed("nm.dat", "0.2", "0.2 0.1\n#'@cov-weight") | {
        "index.txt": index,
        "notes.dat": "survey,stratum,area_km2\nS,A,1",
    }
    paths = {path.name: path for path in write_files(project.path / "S", files)}
    with pytest.raises(DataError, match="Give --set stock=NAME"):
        project.load(paths["cn.dat"])
    assert sorted(project.load(paths["index.txt"], set={"stock": "S"}).loaded) == [
        "S/cn.dat",
        "S/cw.dat",
        "S/index.txt",
        "S/nm.dat",
    ]
    paths["cw.dat"].write_text(FILES["cw.dat"].replace("0.1 ", "0.15 "))
    assert project.load(project.path / "S", set={"stock": "S"}).skipped == ["S/notes.dat"]
    assert project.sql("select count(*), min(weight_g) from raw.catch_at_age").row(0) == (6, 150)
    project.check()
    places = [
        ("extra_ages_left_out", "S/nm.dat", 6),
        ("attribute_not_read", "S/nm.dat", 7),
        ("listed_file_absent", "S/index.txt", 6),
    ]
    for check_name, *place in places:
        assert [[row["file"], row["row_number"]] for row in findings(project, check_name)] == [place]
