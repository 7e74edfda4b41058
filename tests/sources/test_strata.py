"""Placing tows by depth, latitude and polygon, and the files that polygons come in."""

import io
import json
import sqlite3
import struct
from contextlib import closing

import numpy as np
import polars as pl
import pyproj
import pytest
import shapefile
import shapely

from stocktake import DataError
from tests.ingest.reading import read
from tests.support import findings, load, one

GEOD = pyproj.Geod(ellps="WGS84")
RING = shapely.Polygon(
    [(-3, 47), (0.5, 47.5), (1, 50), (-1, 48.5), (-2.5, 50)], [[(-2, 47.6), (-1, 47.6), (-1.5, 48.2)]]
)
ISLANDS = shapely.MultiPolygon([shapely.box(2, 47, 3, 48), shapely.box(2, 49, 3, 50)])


def geodesic_km2(shape):
    return abs(GEOD.geometry_area_perimeter(shapely.orient_polygons(shape.segmentize(0.001)))[0]) / 1e6


def test_tows_are_placed_by_limits_and_the_parts_add_up(new_project):
    strata = """
        survey,stratum,part,area_km2,depth_from_m,depth_to_m,lat_south,lat_north
        S,shallow,south,10,10,50,40,42
        S,shallow,north,30,10,50,42,44
        S,deep,,100,50,200,,
        T,a,,1,0,60,,
        T,b,,1,50,100,,"""
    tows = """
        survey,year,tow,stratum,swept_area_km2,depth_m,lat
        S,2024,1,,1,10,40
        S,2024,2,,1,49.9,43
        S,2024,3,,1,50,
        S,2024,4,deep,1,5,41
        S,2024,5,,1,200,41
        S,2024,6,,1,20,44
        S,2024,7,,1,,41
        T,2024,1,,1,55,"""
    counts = "".join(f"\nS,2024,{tow},cod,{tow}" for tow in range(1, 8))
    catches = f"survey,year,tow,species,count{counts}\nT,2024,1,cod,1"
    project = new_project({"survey_strata.csv": strata, "survey_tows.csv": tows, "survey_catches.csv": catches})
    assert project.estimate().held_back == [("survey", "T", "2024", "cod")]
    total = one(project, "results.survey_total", measure="abundance")
    assert total["estimate"] == pytest.approx(40 * 1.5 + 100 * 3.5)
    assert "tows_outside_strata" in total["flags"]
    assert (
        "2 tow(s) of S 2024 lie in no stratum, and are left out: 5, 6."
        in findings(project, "tow_outside_strata")[0]["message"]
    )
    unplaced = findings(project, "tow_cannot_be_placed")
    assert [(row["row_number"], row["severity"]) for row in unplaced] == [(8, "warning"), (9, "error")]

    load(project, {"survey_strata.csv": strata.replace("S,deep,,100,50,200", "S,deep,,100,50,201")})
    project.estimate()
    assert one(project, "results.survey_total", measure="abundance")["estimate"] == pytest.approx(40 * 1.5 + 100 * 4)


def test_polygons_agree_with_shapely_and_their_areas_with_pyproj(new_project):
    shapes = {"ring": RING, "islands": ISLANDS, "date line": shapely.box(178, 47, 182, 49)}
    texts = [RING.wkt, shapely.force_3d(ISLANDS).wkt, "polygon((178 47,-178 47,-178 49,178 49,178 47))"]
    random = np.random.default_rng(1)
    lon = np.concatenate([random.uniform(-3.5, 3.5, 400), random.uniform(176, 184, 100)])
    tows = pl.DataFrame({"lon": (lon + 180) % 360 - 180, "lat": random.uniform(46.5, 50.5, 500)}).with_row_index("tow")
    strata = pl.DataFrame({"survey": "S", "stratum": list(shapes), "wkt": texts})
    project = new_project(
        {"survey_strata.csv": strata, "survey_tows.csv": tows.with_columns(survey=pl.lit("S"), year=2024, distance_m=1)}
    )
    expected = [
        next((name for name, shape in shapes.items() if shapely.contains_xy(shape, x, y)), None)
        for x, y in zip(lon, tows["lat"], strict=True)
    ]
    assert project.sql("select stratum from tows.records order by row_number")["stratum"].to_list() == expected
    assert set(expected) == {None, *shapes}
    areas = dict(project.sql("select stratum, area_km2 from tows.strata").rows())
    assert areas == pytest.approx({name: geodesic_km2(shape) for name, shape in shapes.items()}, rel=1e-6)


def test_strata_that_cannot_be_right_are_errors(new_project):
    strata = f"""
        survey,stratum,part,area_km2,depth_from_m,depth_to_m,wkt
        S,twice,,5,,,
        S,twice,a,5,,,
        S,upside down,,5,100,50,
        S,cut,,,10,50,"{RING.wkt}"
        S,bare,,,,,"""
    found = new_project({"survey_strata.csv": strata}).check().findings
    assert found.select("row_number", "column_name").rows() == [
        (2, "part"),
        (4, "depth_to_m"),
        (5, "area_km2"),
        (6, "area_km2"),
    ]


@pytest.mark.parametrize(
    ("wkt", "message"),
    [
        ("POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))", "Self-intersection"),
        ("POLYGON((0 0, 1 1, 1 0))", "not closed"),
        ("LINESTRING(0 0, 1 1)", "not a Polygon"),
        (shapely.box(2e5, 6e6, 3e5, 7e6).wkt, "not in degrees"),
    ],
)
def test_a_bad_polygon_is_refused_at_its_row(wkt, message):
    with pytest.raises(DataError, match=f"row 2, wkt: .*{message}"):
        read({"survey_strata.csv": f'survey,stratum,wkt\nS,A,"{wkt}"'})


def test_parts_of_a_stratum_may_not_overlap():
    rows = "".join(f'\nS,A,{west},"{shapely.box(west, 48, -3, 49).wkt}"' for west in (-5, -4))
    with pytest.raises(DataError, match="row 3, wkt: overlaps another part"):
        read({"survey_strata.csv": f"survey,stratum,part,wkt{rows}"})


def on_the_french_grid(shape):
    to_grid = pyproj.Transformer.from_crs(4326, 2154, always_xy=True)
    return shapely.transform(shape.segmentize(0.01), lambda points: np.column_stack(to_grid.transform(*points.T)))


FEATURES = [("Côte", on_the_french_grid(RING)), *(("Îles", on_the_french_grid(part)) for part in ISLANDS.geoms)]


def as_shapefile():
    streams = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**streams, encoding="cp1252") as writer:
        writer.field("STRATUM", "C")
        for name, shape in FEATURES:
            writer.shape(shape.__geo_interface__)
            writer.record(name)
    files = {f"survey_strata.{suffix}": stream.getvalue() for suffix, stream in streams.items()}
    return files | {"survey_strata.prj": pyproj.CRS(2154).to_wkt("WKT1_ESRI")}


def as_geopackage():
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(
            """
            create table gpkg_spatial_ref_sys as
                select 9 as srs_id, 'epsg' as organization, 2154 as organization_coordsys_id, '' as definition;
            create table gpkg_geometry_columns as select 'zones' as table_name, 'geom' as column_name, 9 as srs_id;
            create table zones (fid integer primary key, geom blob, stratum text)
            """
        )
        for name, shape in FEATURES:
            header = b"GP\0\3" + struct.pack("<i4d", 9, *shape.bounds)
            database.execute("insert into zones values (null, ?, ?)", (header + shape.wkb, name))
        database.commit()
        return {"survey_strata.gpkg": database.serialize()}


def as_geojson():
    features = [{"properties": {"stratum": name}, "geometry": shape.__geo_interface__} for name, shape in FEATURES]
    system = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}
    return {"survey_strata.geojson": json.dumps({"crs": system, "features": features})}


@pytest.mark.parametrize("written", [as_shapefile, as_geopackage, as_geojson])
def test_gis_files_in_a_national_grid_give_the_same_strata(project, written):
    tows = "survey,year,tow,distance_m,lat,lon\nS,2024,1,1,47.5,-1.5\nS,2024,2,1,47.8,-1.5\nS,2024,3,1,49.5,2.5"
    assert load(project, written() | {"survey_tows.csv": tows}).skipped == []
    assert project.sql("select stratum from tows.records order by tow")["stratum"].to_list() == ["Côte", None, "Îles"]
    areas = dict(project.sql("select stratum, area_km2 from tows.strata").rows())
    assert areas == pytest.approx({"Côte": geodesic_km2(RING), "Îles": geodesic_km2(ISLANDS)}, rel=1e-5)
    assert project.load("data").loaded == []


def test_a_shapefile_needs_its_other_files(project):
    files = as_shapefile()
    with pytest.raises(DataError, match=r"has no \.dbf file"):
        load(project, {"survey_strata.shp": files["survey_strata.shp"]}, set={"survey": "S"})
    del files["survey_strata.prj"]
    with pytest.raises(DataError, match="row 1, wkt: is not in degrees"):
        load(project, files, set={"survey": "S"})
