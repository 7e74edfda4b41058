"""The rules and traps of reading InterCatch, on invented files."""

import pytest

from stocktake import DataError
from tests.exchange.intercatch_lines import stratum
from tests.ingest.reading import read

AGES = {1: (1000, 200), 2: (2000, 400)}
ONE = stratum(1, AGES)


def read_lines(*strata, **options):
    return read({"catch.csv": "\n".join(strata)}, **options)


def test_units_are_converted_and_sexes_are_added():
    males = stratum(1, {1: (0.001, 0.2)}, units="kg,m", sex="M")
    females = stratum(1, {1: (2, 400)}, units="g,k", sex="F", season="QUARTER,1", category="l").splitlines()[-1]
    found = read_lines(males, females)
    assert found.rows("catch_at_age", "stock", "season", "fraction", "age", "count", "weight_g", "landed_share") == [
        ("SOL", "Q1", "landed", 1, 3000, pytest.approx(1000 / 3), 1)
    ]
    assert found.rows("submitted_catches", "weight_kg", "row_number") == [(1000, 2)]
    assert "differ from CATON" not in found.notes


def test_a_stratum_with_no_ages_borrows_from_the_most_alike():
    lenders = [stratum(1, {1: (10, 1e5)}, season="Quarter,2"), stratum(1, {2: (10, 1e5)}, fleet="GTR_DEF_90")]
    lenders.append(stratum(3, {3: (10, 3e5)}, fleet="GTR_DEF_90", area="27.7.e"))
    borrowers = [
        stratum(2),
        stratum(2, fleet="OTB_DEF_100"),
        stratum(2, fleet="TBB_DEF_70"),
        stratum(2, fleet="TBB_DEF_70", area="27.4.c"),
        stratum(2, category="D"),
        stratum(2, country="NL"),
    ]
    found = read_lines(*lenders, *borrowers)
    raised = found.tables["catch_at_age"].drop_nulls("ages_from")
    assert raised.select("metier", "area", "age", "count").rows() == [
        ("OTB_DEF_70", "27.7.d", 1, 20),
        ("OTB_DEF_100", "27.7.d", 1, 20),
        ("TBB_DEF_70", "27.7.d", 2, 20),
        ("TBB_DEF_70", "27.4.c", 2, 5),
        ("TBB_DEF_70", "27.4.c", 3, 5),
    ]
    assert "4 stratum(s) with 8.0 t have a weight and no ages" in found.notes


def test_an_unreported_catch_takes_the_ages_of_the_reported_one():
    found = read_lines(ONE, stratum(0.5, reporting="N"))
    assert found.rows("catch_at_age", "age", "count", "weight_g") == [(1, 1500, 200), (2, 3000, 400)]
    assert found.rows("submitted_catches", "weight_kg") == [(1500,)]


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ([ONE, stratum(5, category="R")], "discards from logbooks (R) left out"),
        ([ONE, stratum(-9, category="D")], "Those discards are unknown"),
        ([ONE, stratum(1, {200: (5, 10)}, category="D").replace(",Age,", ",Lngt,")], "by length and not by age"),
        ([stratum(2, AGES)], "differ from CATON by over 5%"),
    ],
)
def test_what_is_left_out_or_doubted_is_said(lines, note):
    found = read_lines(*lines)
    assert note in found.notes
    assert found.rows("catch_at_age", "count") == [(1000,), (2000,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{ONE}\n{ONE}", "row 6: repeats an earlier SI line"),
        (f"{ONE}\n{stratum(1, reporting='A')}", 'row 6, ReportingCategory: "A" means all'),
        (f"{ONE}\n{stratum(1, AGES, sex='F').splitlines()[-1]}", 'row 4, Sex: "N" means all'),
        (f"{ONE}\n{stratum(1, AGES, area='27.7.e').splitlines()[-1]}", "row 5: has no SI line"),
        (ONE.replace(",t,", ",lb,"), "row 2, UnitCATON: is not a known unit"),
        (ONE.replace("g,n", "g,NA"), "row 3, unitCANUM: is not a known unit"),
        (ONE.replace(",L,R", ",X,R"), 'row 2, CatchCategory: "X" is not known'),
        (ONE.replace("Quarter,1", "Quarter,5"), "row 2, Season: does not go with"),
        (ONE.replace("Age,2", "Age,2.5"), "row 4, AgeLength: is not an age"),
        (stratum(-9), "row 2, CATON: is unknown"),
        (ONE[:-12], "row 4: has 29 cells"),
        (f"{ONE}\nTotal,3000", "row 5 is no HI, SI or SD line"),
        (ONE.splitlines()[0], "no SI line"),
    ],
)
def test_a_faulty_file_is_refused_at_its_row(text, message):
    with pytest.raises(DataError, match=message):
        read_lines(text)


def test_one_name_is_not_given_to_two_stocks():
    assert read_lines(ONE, set={"stock": "sole"}).rows("submitted_catches", "stock") == [("sole",)]
    with pytest.raises(DataError, match="would add together"):
        read_lines(ONE, stratum(1, stock="other"), set={"stock": "sole"})
