"""What an expression sees of its row, and that it can reach nothing else."""

import duckdb
import pytest

from stocktake import UsageError
from stocktake.engine.settings import settings_from
from stocktake.reading.sources.expressions import locked_database
from stocktake.reading.sources.rows import SourceError
from tests.sources.support import through


def values(cells, expression, column="gear", separator=",", **settings):
    text = "\n".join(f"{at}{separator}{cell}" for at, cell in enumerate(["X", *cells])).replace("0", "N", 1)
    records = through(text, columns={"gear": "N", "stratum": "N", column: expression}, **settings)
    assert not records.problems
    return records.frame[column.replace("_cm", "_m")].to_list()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1", "20", ""], "BIGINT"),
        (["1.0", "20.0", "NA"], "BIGINT"),
        (["1.5", "2", "-0.25"], "DOUBLE"),
        (["0", "0.5"], "DOUBLE"),
        (["007", "20"], "VARCHAR"),
        (["44E3", "45E2"], "VARCHAR"),
        (["12", "12b"], "VARCHAR"),
        (["123456789012345678901"], "VARCHAR"),
        (["cod", "NA"], "VARCHAR"),
    ],
)
def test_a_column_is_a_number_if_all_its_known_values_are(cells, expected):
    assert set(values(cells, "typeof(X)")) == {expected}


def test_whole_numbers_stay_whole_and_a_renamed_column_keeps_its_text():
    assert values(["200303003001", "12.0", "NA"], "coalesce(X || '/1', 'none')") == ["200303003001/1", "12/1", "none"]
    assert values(["20", "25"], "X / 10") == ["2", "2.5"]
    assert values(["1.1", "1.10"], "x") == ["1.1", "1.10"]
    assert values(["", ""], "case when X = 'A' or X > 3 then 'yes' else 'no' end") == ["no", "no"]


def test_a_computed_number_is_not_read_again_in_the_files_spelling():
    assert values(["12,34", "1.234"], "X / 10", "width_m", ";", decimal="comma") == [1.234, 123.4]
    assert values(["12,34", "8"], "X / 10", "width_m", ";") == [1.234, 0.8]
    assert values(["-99", "8"], "X * 2", "width_cm", missing=[-99]) == [None, 0.16]


@pytest.mark.parametrize(
    "expression",
    [
        "(select max(x) from read_csv('other.csv'))",
        "(from cells limit 1)",
        "X in (select 1)",
        "read_text('stocktake.toml')",
        "current_setting('home_directory')",
        "getenv('HOME')",
        "getvariable('a')",
        "random()",
        "current_date",
        "pg_get_viewdef(1)",
        "json_serialize_plan('from x')",
        "sum(X)",
        "lag(X) over ()",
        "unnest([1, 2])",
        "columns(*)",
        "cells.X",
        "1, 2",
        "1; select 2",
        "1) from cells where (1",
        "X from cells",
        "X +",
        "$1",
    ],
)
def test_an_expression_that_reaches_further_is_a_settings_error_that_names_its_source(expression):
    for settings in ({"where": expression}, {"columns": {"gear": expression}}):
        with pytest.raises(UsageError, match=r'source 1 \("nets\*"\), (where|columns.gear): '):
            settings_from({"source": [{"files": "nets*", "table": "gears", **settings}]})


def test_the_database_that_computes_them_opens_no_file_and_changes_no_setting(tmp_path):
    (path := tmp_path / "a.csv").write_text("a\n1")
    with locked_database() as database:
        for statement in (f"from '{path}'", "set enable_external_access = true"):
            with pytest.raises(duckdb.Error, match=r"disabled|locked"):
                database.execute(statement)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": {"gear": "A", "width": "W"}}, "columns.width: needs its unit"),
        ({"columns": {"gear": "A", "widht_m": "W"}}, "Did you mean width_m"),
        ({"columns": {"width_m": "W"}}, "lacks gear"),
        ({"columns": {"gear": "A", "width_m": "W", "width_cm": "W"}}, "give the same column"),
        ({"table": "nets"}, "is not an input table"),
        ({"decimal": "dot"}, "decimal: "),
        ({"lookups": [{"files": "b"}]}, "lookups.on: is missing"),
        ({"filter": "A = 1"}, "filter: unknown setting"),
    ],
)
def test_a_source_that_cannot_work_is_refused_before_any_file_is_read(settings, message):
    with pytest.raises(UsageError, match=f"source 1 .*{message}"):
        settings_from({"source": [{"files": "a", "table": "gears"} | settings]})


@pytest.mark.parametrize(
    ("cells", "expression", "row", "words"),
    [
        (["20", "wide", "30"], "X / 10", 3, '"wide" makes this a column of text'),
        (["20", "030"], "X / 10", 3, '"030" makes this a column of text'),
        (["2", "", "x1"], "X::integer", 4, 'fails where X is "x1"'),
        (["1", "-4"], "sqrt(X)", 3, 'no finite number where X is "-4"'),
        (["1", "0"], "1 / X", 3, 'where X is "0"'),
        (["1"], "Y", 1, "is not a column of the file"),
    ],
)
def test_an_expression_that_fails_names_its_row_and_value(cells, expression, row, words):
    with pytest.raises(SourceError) as refusal:
        values(cells, expression, "width_m")
    (problem,) = refusal.value.problems
    assert problem.row_number == row
    assert words in problem.message


def test_a_lookup_adds_the_one_match_and_the_rows_own_columns_win():
    nets = {"nets.csv": "Net no;gear;width_m\n1.0;theirs;4,5\n3;unused;1\n3;twice;1"}
    lookups = [{"files": "nets.csv", "on": "N = Net no"}]
    for columns in (None, {"gear": "gear", "width_m": "width_m"}):
        records = through("N,gear\n1,beam\n2,otter", nets, lookups=lookups, columns=columns)
        assert records.frame.select("row_number", "gear", "width_m").rows() == [(2, "beam", 4.5), (3, "otter", None)]
    with pytest.raises(SourceError) as refusal:
        through("N,gear\n1,beam\n3,otter", nets, lookups=lookups)
    assert refusal.value.problems[0].row_number == 3
    assert "nets.csv, row 3; nets.csv, row 4" in refusal.value.problems[0].message


def test_a_wide_table_gives_a_record_for_each_filled_cell():
    text = "HAUL,L10,L11,L12,Ltotal,NOTE\n1,2,,3,5,calm\n2,,1,,1,"
    columns = {"survey": "'S'", "year": 2024, "tow": "HAUL", "species": "'cod'", "class_width_cm": 1}
    wide = {"columns": "L*", "name": "length_cm", "value": "count"}
    records = through(text, table="survey_lengths", columns=columns, wide=wide)
    found = records.frame.select("row_number", "tow", "length_mm", "count", "class_width_mm")
    assert found.rows() == [(2, "1", 100, 2, 10), (2, "1", 120, 3, 10), (3, "2", 110, 1, 10)]


def test_a_key_that_joins_decimals_keeps_each_as_it_was_written():
    assert values(["1.1", "1.10", "2"], "'c/' || X") == ["c/1.1", "c/1.10", "c/2"]


def test_a_doubtful_number_is_refused_and_a_code_is_a_warning():
    with pytest.raises(SourceError) as refusal:
        values(["1.200", "2.300"], "X / 1000", "width_m", ";")
    assert "separates thousands" in refusal.value.problems[0].message
    (caveat,) = through("N,A,B\n1,20,3\n2,20,-9", columns={"gear": "N", "width_m": "A + B"}).caveats
    assert (caveat.check_name, caveat.row_numbers) == ("code_used_as_number", [3])
