"""The hauls of acoustic surveys, and the XML formats: real files against their own counts, and faults in small ones."""

import gzip

import polars as pl
import pytest

from stocktake import DataError
from tests.support import findings, load, shared

NMD_BIOTIC = """<?xml version="1.0"?>
<missions xmlns="http://www.imr.no/formats/nmdbiotic/v3.1">
<mission startyear="2020"><cruise>C</cruise>
<fishstation serialnumber="7"><stationstartdate>2020-05-01Z</stationstartdate><distance>0.5</distance>
<catchsample catchsampleid="1"><catchcategory>cod</catchcategory><aphia>126436</aphia>
  <catchproducttype>3</catchproducttype><sampleproducttype>1</sampleproducttype><catchweight>50</catchweight>
  <catchcount>40</catchcount><lengthsampleweight>2</lengthsampleweight><lengthsamplecount>2</lengthsamplecount>
<individual><length>0.57</length><lengthresolution>3</lengthresolution><preferredagereading>2</preferredagereading>
  <agedetermination agedeterminationid="1"><age>3</age></agedetermination>
  <agedetermination agedeterminationid="2"><age>4</age></agedetermination>
</individual>
<individual><length>0.29</length><lengthresolution>3</lengthresolution>
  <individualproducttype>1</individualproducttype><individualweight>0.25</individualweight>
</individual>
</catchsample></fishstation></mission></missions>
"""
ICES_BIOTIC = """
    Cruise,Header,CruiseSurvey,CruiseStartDate,CruiseLocalID
    Cruise,Record,S,2020-05-01,{ship}
    Haul,Header,CruiseLocalID,HaulGear,HaulNumber
    Haul,Record,{ship},PEL,1
    Catch,Header,CruiseLocalID,HaulGear,HaulNumber,CatchSpeciesCode,CatchSpeciesCategory,CatchWeightUnit,\
CatchSpeciesCategoryWeight,CatchSubsampleWeight,CatchLengthCode,CatchLengthClass,CatchNumberAtLength
    Catch,Record,{ship},PEL,1,her,1,gr,5000,500,cm,20,4
    Catch,Record,{ship},PEL,1,her,1,gr,5000,500,halfcm,215,3
    Catch,Record,{ship},PEL,1,her,2,kg,0.4,0.2,mm,301,1"""


@pytest.fixture(scope="module")
def real(new_project):
    project = new_project()
    folders = ["sandeel-2011/original", "baltic-2018-mixed/original", "ices-biotic-csv"]
    project.load(*(shared(f"data/{name}") for name in [*folders, "ices-acoustic/Acoustic_NL6aSPAWN2019.csv"]))
    assert project.check().errors == 0
    return project


def test_nmd_biotic_gives_its_stations_parts_and_fish(real):
    def row(query):
        return real.sql(f"{query} where survey = '2011206' and species = '171677'").row(0)

    assert real.sql("select count(*) from raw.survey_tows where survey = '2011206'").item() == 4
    assert row("select count(*) from raw.survey_catches") == (5,)
    assert row("select count(*), count(age) from raw.specimens") == (217, 77)
    assert row("select sum(count), max(class_width_mm) from raw.survey_lengths") == (217, 5)
    factors = "select distinct round(raising_factor) from raw.survey_lengths where (tow, species) = ('24171', '171677')"
    assert sorted(real.sql(factors).to_series()) == [26, 461]


def test_nmd_echosounder_sums_the_pelagic_channels_at_38_khz(real):
    found = real.sql(
        "select count(*), count_if(density > 0), avg(density) from raw.acoustic_samples where series = '27'"
    )
    assert found.row(0) == pytest.approx((44, 3, 12.449239))


def test_ices_xml_gives_the_records_that_were_made_from_it_by_other_means(real):
    theirs = pl.read_csv(shared("data/baltic-2018-mixed/acoustic_samples.csv")).filter(stratum="45G9")
    ours = real.sql("select lat, density from raw.acoustic_samples where series = 'MIX' order by time")
    assert ours.rows() == theirs.sort("time").select("lat", "density").rows()
    lengths = pl.read_csv(shared("data/baltic-2018-mixed/survey_lengths.csv")).filter(pl.col("tow").is_in([27, 28]))
    raised = (pl.col("count") * pl.col("raising_factor")).sum()
    ours = real.sql("from raw.survey_lengths where survey = 'BIAS' and species in ('126417', '126425', '126505')")
    found, expected = (
        rows.group_by("species", "tow", "length_mm").agg(raised).sort("species", "tow", "length_mm")
        for rows in (ours, lengths)
    )
    assert found["length_mm"].to_list() == expected["length_mm"].to_list()
    assert found["count"].to_list() == pytest.approx(expected["count"].to_list())
    assert len(findings(real, "sample_weights_in_kilograms")) == len(findings(real, "catch_count_is_the_sample")) == 1


def test_ices_csv_takes_biology_as_the_length_sample(real):
    def row(query):
        return real.sql(f"{query} where survey = '6aSPAWN'").row(0)

    assert row("select count(*), count_if(not valid) from raw.survey_tows") == (18, 7)
    assert row("select count(*), sum(weight_kg) from raw.survey_catches") == pytest.approx((24, 162_153.792))
    assert row("select sum(count), avg(length_mm) from raw.survey_lengths") == pytest.approx((588, 199.617347))
    assert row("select count(age) from raw.specimens") == (121,)
    assert len(findings(real, "sample_weight_is_the_catch")) == 1


def test_each_category_is_raised_apart_and_two_ships_may_number_their_hauls_alike(project):
    load(project, {f"{ship}.csv": ICES_BIOTIC.format(ship=ship) for ship in "AB"})
    assert project.sql("select tow, sum(weight_kg) from raw.survey_catches group by all order by all").rows() == [
        ("A/1", 5.4),
        ("B/1", 5.4),
    ]
    lengths = "select length_mm, class_width_mm, count * raising_factor from raw.survey_lengths where tow = 'A/1'"
    assert sorted(project.sql(lengths).rows()) == [(200, 10, 40), (215, 5, 30), (301, 1, 2)]


@pytest.mark.parametrize("form", ["plain", "one line", "gzip", "utf-16"])
def test_nmd_takes_the_preferred_age_and_counts_where_weights_are_not_alike(project, form):
    text = NMD_BIOTIC.replace("\n", "") if form == "one line" else NMD_BIOTIC
    content = text.encode("utf-16" if form == "utf-16" else "utf-8")
    load(project, {"hauls.xml.gz": gzip.compress(content)} if form == "gzip" else {"hauls.xml": content})
    assert project.sql("select tow, distance_m, date::varchar from raw.survey_tows").rows() == [
        ("7", 926, "2020-05-01")
    ]
    assert project.sql("select count, weight_kg from raw.survey_catches").rows() == [(40, None)]
    assert project.sql("select distinct raising_factor from raw.survey_lengths").rows() == [(20,)]
    specimens = project.sql("select length_mm, age, weight_g from raw.specimens order by all")
    assert specimens.rows() == [(290, None, 250), (570, 4, None)]


def with_doctype(declaration):
    return NMD_BIOTIC.replace("<missions", f"<!DOCTYPE missions {declaration}>\n<missions")


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a.xml", with_doctype('[<!ENTITY c "C">]').replace(">C<", ">&c;<"), "never reads or fetches"),
        ("a.xml", with_doctype('[<!ENTITY c SYSTEM "other.txt">]').replace(">C<", ">&c;<"), "never reads or fetches"),
        ("a.xml", with_doctype('SYSTEM "other.dtd"'), "never reads or fetches"),
        (
            "a.xml",
            NMD_BIOTIC.replace("<cruise>", '<include xmlns="http://www.w3.org/2001/XInclude"/><cruise>'),
            "fetches",
        ),
        ("a.xml", NMD_BIOTIC[: NMD_BIOTIC.index("0.29")].encode(), "cut short at line 12"),
        ("a.xml", NMD_BIOTIC.replace("</age>", "</ago>"), "not sound XML at line 9"),
        ("a.xml", NMD_BIOTIC.replace("0.29", "long"), 'row 12, length: "long"'),
        ("a.xml", NMD_BIOTIC.replace("v3.1", "v1.4"), "Export it as NMDBiotic v3"),
        ("a.csv", ICES_BIOTIC.replace("5000,500,halfcm", "6000,500,halfcm"), "row 7: gives other totals"),
        ("a.csv", ICES_BIOTIC.replace("halfcm", "inch"), 'row 7, LengthCode: "inch"'),
        ("a.csv", ICES_BIOTIC.replace("PEL,1,her,2", "PEL,9,her,2"), "row 8: belongs to no Haul"),
    ],
    ids=range(11),
)
def test_a_fault_is_named_and_nothing_is_loaded(project, name, text, complaint):
    with pytest.raises(DataError, match=complaint):
        load(project, {name: text})
    assert project.sql("from raw.survey_tows").is_empty()


def test_other_xml_in_a_folder_is_skipped(project):
    load(project, {"hauls.xml": NMD_BIOTIC})
    (project.path / "data" / "project.xml").write_text('<!DOCTYPE project SYSTEM "p.dtd"><project/>')
    assert project.load(project.path / "data").skipped == ["data/project.xml"]
