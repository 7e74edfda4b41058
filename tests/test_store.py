"""The warehouse file: its schema, its formats, and publishing it whole."""

import hashlib
import os
import subprocess
import sys
import threading
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from stocktake import Project, UsageError, WarehouseError
from stocktake.contract.tables import SOURCE_COLUMNS, SUPERSEDED_COLUMNS, tables
from stocktake.engine import run
from stocktake.engine.store import migrations, warehouse
from stocktake.engine.store.views import views
from tests.support import ROOT, SMALL_SURVEY, load, one, warehouse_digest, warehouse_path, write_files

SQL_TYPES = {
    "text": "VARCHAR",
    "integer": "INTEGER",
    "number": "DOUBLE",
    "date": "DATE",
    "time": "TIMESTAMP",
    "boolean": "BOOLEAN",
}
GEAR = {"gears.csv": "gear\nnet"}


def alter(project, sql):
    with duckdb.connect(warehouse_path(project)) as client:
        client.execute(sql)


def test_the_migrated_schema_is_that_of_the_table_definitions(project):
    def columns(relation):
        return project.sql(f"select column_name, column_type from (describe {relation})").rows()

    assert set(project.sql("select table_name from duckdb_tables() where schema_name = 'raw'").to_series()) == set(
        tables()
    )
    for table in tables().values():
        raw, superseded = columns(table.raw), columns(table.superseded)
        own = [(name, kind) for name, kind in raw if name not in SOURCE_COLUMNS]
        assert own == [(name, SQL_TYPES[column.type]) for name, column in table.columns.items()]
        assert [name for name, _ in raw if name not in table.columns] == list(SOURCE_COLUMNS)
        assert [(name, kind) for name, kind in superseded if name not in SUPERSEDED_COLUMNS] == raw
        assert [name for name, _ in superseded if name not in dict(raw)] == list(SUPERSEDED_COLUMNS)


def test_every_table_view_and_column_has_a_comment(project):
    bare = project.sql(
        """
        select schema_name, table_name, column_name from duckdb_columns()
        where not internal and coalesce(comment, '') = ''
        union all select schema_name, view_name, null from duckdb_views()
        where not internal and coalesce(comment, '') = ''
        union all select schema_name, table_name, null from duckdb_tables() where coalesce(comment, '') = ''
        """
    )
    assert bare.rows() == []
    assert len(views()) == len(list(ROOT.glob("sql/**/*.sql")))


def test_each_flag_has_one_meaning(project):
    assert project.sql("from meta.flags")["flag"].is_unique().all()


def test_a_newer_format_is_refused_and_left_alone(project, stocktake):
    alter(project, "update meta.format set version = 999")
    before = warehouse_digest(project)
    for command in (["sql", "select 1"], ["status"], ["check"]):
        outcome = stocktake("-C", project.path, *command)
        assert outcome.status == 1
        assert "format version 999, from a newer release" in outcome.err
    assert warehouse_digest(project) == before


def test_a_later_migration_is_applied_once_and_keeps_the_results(estimated, monkeypatch):
    project = estimated(SMALL_SURVEY)
    later = [*migrations.migrations(), "create table meta.later as select 1 as one"]
    monkeypatch.setattr(migrations, "migrations", lambda: later)
    monkeypatch.setattr(warehouse, "migrations", lambda: later)
    assert len(project.status().current) == 2
    assert project.estimate().run_id is None
    assert one(project, "meta.format")["version"] == len(later)
    assert one(project, "meta.later") == {"one": 1}


@pytest.mark.system
def test_a_warehouse_of_the_first_release_opens_whole(tmp_path):
    """Every table of format 6 gets a row with a value in each column, and must still have it."""
    made_up = {"VARCHAR": "'1'", "VARCHAR[]": "['1']", "DATE": "'2024-01-01'", "TIMESTAMP": "'2024-01-01'"}
    made_up |= {"MAP(VARCHAR, VARCHAR)": "map {'a': 'b'}"}
    project = Project(tmp_path)
    warehouse_path(project).parent.mkdir()
    with duckdb.connect(warehouse_path(project)) as client:
        client.execute("".join(migrations.migrations()[:6]) + "; update meta.format set version = 6")
        columns = client.sql(
            "select schema_name || '.' || table_name as name, list(data_type order by column_index) "
            "from duckdb_columns() "
            "where not internal and name not in ('meta.format', 'meta.views', 'meta.settings') group by all"
        ).fetchall()
        for name, kinds in columns:
            client.execute(f"insert into {name} values ({', '.join(made_up.get(kind, '1') for kind in kinds)})")
        before = {name: client.sql(f"from {name}").pl() for name, _ in columns}
    assert project.runs()["run_id"].to_list() == [1]
    assert one(project, "meta.format")["version"] == len(migrations.migrations())
    assert len(before) > 70
    del before["meta.checks"]  # It only spares checks from running again, and format 8 has them all run.
    for name, rows in before.items():
        assert project.sql(f"from {name}").select(rows.columns).equals(rows), name


def test_outdated_views_are_rebuilt_and_an_analysts_own_are_kept(project):
    alter(
        project,
        """
        create or replace view meta.flags as select 1 as wrong;
        create view survey.retired as select 1; insert into meta.views values ('survey.retired', '');
        update meta.views set digest = 'of an earlier release';
        create view survey.mine as select 42 as answer
        """,
    )
    project.check()
    assert "index" in project.sql("from meta.flags")["flag"]
    assert one(project, "survey.mine") == {"answer": 42}
    assert project.sql("from duckdb_views() where view_name = 'retired'").is_empty()


@pytest.mark.parametrize("content", [b"", b"not a database" * 1000])
def test_a_damaged_warehouse_is_named_and_not_replaced(project, content):
    warehouse_path(project).write_bytes(content)
    with pytest.raises(WarehouseError, match=r"stocktake\.duckdb"):
        load(project, GEAR)
    assert warehouse_path(project).read_bytes() == content


def test_an_open_reader_neither_blocks_a_writer_nor_sees_its_work(project):
    script = (
        "import duckdb, sys; client = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input();"
        "print(client.sql('select count(*) from raw.gears').fetchall()[0][0])"
    )
    command = [sys.executable, "-c", script, warehouse_path(project)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:
        reader.stdout.readline()
        load(project, GEAR)
        assert reader.communicate("\n")[0].strip() == "0"
    assert project.sql("from raw.gears").height == 1


def test_two_writers_take_turns(project):
    paths = write_files(project.path, {f"gears_{name}.csv": f"gear\n{name}" for name in "ab"})
    writers = [threading.Thread(target=Project(project.path).load, args=[path]) for path in paths]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert sorted(project.sql("from raw.gears")["gear"]) == ["a", "b"]


def test_a_writer_that_cannot_get_the_lock_says_so(project, monkeypatch):
    monkeypatch.setattr(warehouse, "LOCK_WAIT_SECONDS", 0.1)
    with FileLock(project.path / "warehouse/stocktake.lock"), pytest.raises(WarehouseError, match="is locked by"):
        load(project, GEAR)


def test_a_run_that_fails_at_its_last_step_publishes_nothing(project, monkeypatch):
    write_files(project.path / "inbox", SMALL_SURVEY)
    before = warehouse_digest(project)
    monkeypatch.setattr(run, "_record_run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        project.run()
    assert warehouse_digest(project) == before
    assert not (project.path / "warehouse/stocktake.work").exists()


def test_a_killed_writers_copy_is_cleared(project):
    write_files(
        project.path / "warehouse/stocktake.work", {"stocktake.duckdb": b"half", "stocktake.duckdb.wal": b"half"}
    )
    assert load(project, GEAR).loaded == ["data/gears.csv"]


def test_where_the_rename_is_refused_the_finished_copy_is_kept(project, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(warehouse, "RENAME_WAITS_SECONDS", (0.01,))
    with pytest.raises(WarehouseError, match="The finished copy is"):
        load(project, GEAR)
    assert project.sql("from raw.gears").is_empty()
    (kept,) = (project.path / "warehouse").glob("stocktake.finished-*")
    with duckdb.connect(kept, read_only=True) as client:
        assert client.sql("select gear from raw.gears").fetchall() == [("net",)]


def test_another_clients_unfinished_writes_are_not_overwritten(project):
    warehouse_path(project).with_suffix(".duckdb.wal").write_bytes(b"changes")
    with pytest.raises(WarehouseError, match="another DuckDB client"):
        load(project, GEAR)


@pytest.mark.parametrize(
    "statement", ["delete from meta.format", "select 1; drop schema raw cascade", "copy (select 1) to '{}'", "selec"]
)
def test_sql_only_reads(project, statement):
    before = warehouse_digest(project)
    with pytest.raises(UsageError):
        project.sql(statement.format(warehouse_path(project)))
    assert warehouse_digest(project) == before


def test_released_migrations_are_never_edited():
    """Warehouses have already run them. A change to the schema is a new migration, whose digest is added here."""
    released = [
        "1b243a0fd27c077a",
        "6292fc5f7a62a74d",
        "f83faa6a7c8f290e",
        "ba8f0c7f17995835",
        "9dcebce0493e096d",
        "a32b85af45adda8c",
        "b6ae9112604b3868",
        "d66fa60c8402de5d",
        "3a9c0bb0c1b4e2d0",
        "a34ddb7ec22df319",
        "575051316c14acf0",
        "7a1c6a9268cb6e15",
        "c4fe4fa95b04e68e",
        "a5b3e8280f661fc3",
        "ee5491eb69617fdf",
    ]
    assert [hashlib.sha256(script.encode()).hexdigest()[:16] for script in migrations.migrations()] == released


def test_publishing_goes_through_a_symbolic_link(project, tmp_path):
    target = warehouse_path(project).rename(tmp_path / "shared.duckdb")
    warehouse_path(project).symlink_to(target)
    load(project, GEAR)
    assert warehouse_path(project).is_symlink()
    with duckdb.connect(target, read_only=True) as client:
        assert client.sql("select gear from raw.gears").fetchall() == [("net",)]


def test_publishing_keeps_the_group_and_the_permissions(project):
    groups = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    if not groups:
        pytest.skip("this user has only one group")
    os.chown(warehouse_path(project), -1, min(groups))
    warehouse_path(project).chmod(0o640)
    load(project, GEAR)
    published = warehouse_path(project).stat()
    assert (published.st_gid, published.st_mode & 0o777) == (min(groups), 0o640)


def test_a_client_that_could_still_write_stops_a_publication(project):
    script = "import duckdb, sys; client = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    command = [sys.executable, "-c", script, warehouse_path(project)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
        client.stdout.readline()
        with pytest.raises(WarehouseError, match="open for writing"):
            load(project, GEAR)
        client.communicate("\n")
    with duckdb.connect(warehouse_path(project)), pytest.raises(WarehouseError, match="open for writing"):
        load(project, GEAR)
    assert load(project, GEAR).loaded == ["data/gears.csv"]


def test_no_client_can_start_to_write_while_a_command_is_at_work(project):
    command = [sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", warehouse_path(project)]
    with project._work.write():
        assert "Could not set lock" in subprocess.run(command, capture_output=True, text=True, check=False).stderr


def test_the_cookbooks_way_of_connecting_sees_new_results_beside_an_older_connection(project):
    def connect():
        client = duckdb.connect()
        client.execute(f"attach '{warehouse_path(project)}' as stocktake (read_only); use stocktake")
        return client

    with duckdb.connect(warehouse_path(project), read_only=True), connect() as older:
        load(project, GEAR)
        with connect() as newer:
            assert [client.sql("select count(*) from raw.gears").fetchall()[0] for client in (older, newer)] == [
                (0,),
                (1,),
            ]
