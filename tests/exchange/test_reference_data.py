"""The real files, loaded as they stand, against the values in their SOURCE.md; and the exports of their results."""

import shutil
import zipfile

import fastexcel
import polars as pl
import pytest

from stocktake import UsageError
from tests.ingest.reading import read
from tests.support import load, one, shared

RAISED = (
    "select sum(count * raising_factor) from raw.survey_lengths join raw.survey_tows using (survey, year, tow) where "
)
SOLE, SPRAT = "Solea solea", "126425"


def exactly(values):
    return pytest.approx(values, rel=1e-9)


@pytest.fixture(scope="module")
def surveys(new_project):
    project = new_project()
    names = ["datras-bits-1997", "datras-new-headers-2025", "datras-nsibts-2009q1", "ices-acoustic", "echoview"]
    project.notes = "\n".join(project.load(*(shared(f"data/{name}") for name in [*names, "rdbes-exchange"])).notes)
    return project


def value(project, query):
    return project.sql(query).item()


def test_baltic_cod(surveys):
    hauls = surveys.sql("select survey, count(*) from raw.survey_tows where year = 1997 group by all order by all")
    assert hauls.rows() == [("BITS-Q1", 357), ("BITS-Q2", 20), ("BITS-Q4", 125)]
    assert value(surveys, "select count(*) from raw.survey_tows where year = 1997 and valid") == 501
    cod = "year = 1997 and species = '126436'"
    assert surveys.sql(f"select count(*), count(distinct (survey, tow)) from raw.survey_lengths where {cod}").row(
        0
    ) == (9353, 462)
    by_quarter = [value(surveys, f"{RAISED} {cod} and survey = 'BITS-Q{quarter}'") for quarter in (1, 2, 4)]
    assert by_quarter == exactly([27_533.7, 2_860, 98_993.945])
    assert value(surveys, f"select sum(count) from raw.survey_catches where {cod}") == exactly(129_387.645)


def test_north_sea_totals_and_swept_area(surveys):
    assert surveys.sql("select count(*), sum(valid::int) from raw.survey_tows where year = 2009").row(0) == (402, 398)
    for species, total in [(164712, 5_194.85), (164744, 51_250.3), (161789, 710_383.133)]:
        assert value(surveys, f"{RAISED} year = 2009 and valid and species = '{species}'") == pytest.approx(
            total, abs=5e-4
        )
    assert value(surveys, f"{RAISED} year = 2009 and species = '164712'") == exactly(5_219.85)
    swept = surveys.sql(
        "select count(swept_area_m2), sum(swept_area_m2) from raw.survey_tows where year = 2009 and valid"
    )
    assert swept.row(0) == pytest.approx((52, 3_451_681), abs=0.5)


def test_danish_cod_weighed_with_both_sexes_are_as_heavy_as_their_lengths_imply(surveys):
    """Each sex repeats its category's weight. Once for each sex, these cod would have twice the condition of any."""
    condition = value(
        surveys,
        """
        select median(1e8 * weight_kg / cubes) from raw.survey_catches
        join (
            select survey, tow, species, sum(count * raising_factor * pow(length_mm + 5, 3)) as cubes
            from raw.survey_lengths where year = 2009 and species = '164712' and tow like 'DEN/%'
            group by all having count(distinct sex) > 1
        ) using (survey, tow, species)
        """,
    )
    assert 0.8 < condition < 1.3  # Fulton's K of cod is about 1.


def test_the_new_headers(surveys):
    assert surveys.sql("select swept_area_m2, valid from raw.survey_tows where year = 2022 order by date").rows() == [
        (72_723, True),
        (69_421.2, True),
    ]
    lengths = surveys.sql("select tow, length_mm, count * raising_factor from raw.survey_lengths where year = 2022")
    assert sorted(lengths.rows()) == [("FR/35HT/GOV/0094/94", 170, 1.71), ("FR/35HT/GOV/0094/94", 180, 3.42)]


def test_acoustic_intervals(surveys):
    figures = "count(*), count_if(density > 0)::int, round(avg(density), 6), round(var_samp(density), 3), "
    figures += "round(max(density), 6)"
    herring = surveys.sql(f"select {figures} from raw.acoustic_samples where survey = '6aSPAWN'")
    assert herring.row(0) == (99, 8, 52.653659, 72_873.883, 2_322.493209)
    pollock = surveys.sql("select density from raw.acoustic_samples where year = 2017 order by time")["density"]
    assert [*pollock, pollock.mean()] == pytest.approx([4952.612, 5508.707, 12600.194, 11935.122, 8749.159], abs=5e-4)
    region = one(surveys, "raw.acoustic_samples", year=2018)
    assert (region["density"], region["lat"], region["on_transect"]) == (224.60763, None, False)
    assert "unusable for mapping" in surveys.notes
    from_sv = shared("data/echoview/saildrone_region_no_position.csv").read_bytes().replace(b"NASC", b"other")
    assert read({"a.csv": from_sv}).tables["acoustic_samples"]["density"].item() == pytest.approx(224.607637, abs=5e-7)


def test_every_record_of_the_uploads_is_read(surveys):
    """SOURCE.md counts OS + LE + SS + SA, less the LE of hierarchy 7; then FM; then BV."""
    files = surveys.sql(
        "select parse_filename(file) as file, table_name, row_count from meta.files where file like '%DK_%'"
    )
    counts = files.pivot("table_name", index="file").sort("file").select("sampling_units", "box_fish", "specimens")
    assert counts.rows() == [(10, 80, 160), (5, 40, 80)]
    upload = surveys.sql(f"select estimate, se from landings.design_totals where species = '{SPRAT}' order by stratum")
    expected = pl.read_csv(shared("data/rdbes-h8-sprat/expected/totals.csv")).sort("stratum")
    assert upload.to_numpy() == exactly(expected.select("total_kg", "se_kg").to_numpy())


@pytest.fixture(scope="module")
def landings(new_project):
    project = new_project()
    project.load(shared("data/sole-2006"), shared("data/rdbes-h8-sprat"))
    odd_name = "=1+1"
    load(project, {"sales.csv": f"port,date,species,weight_kg\nP,2021-01-04,{odd_name},1"})
    assert project.estimate("landings").check.errors == 0
    return project


def test_sole_at_length(landings):
    total = one(landings, "results.landings_total", species=SOLE)
    assert [total["estimate"], total["se"], total["n"]] == pytest.approx([11_949_228.93, 114_918.28, 48], abs=0.005)
    assert total["weight_covered_share"] == exactly(2_678_132 / (2_678_132 + 16_343))
    found = landings.sql(
        "select length_mm, estimate, se from results.landings_by_length where species = ? order by 1", SOLE
    )
    expected = pl.read_csv(shared("data/sole-2006/expected/at_length.csv"))
    assert found.to_numpy() == exactly(expected.select("lenCls", "number", "se").to_numpy())
    assert (found["se"] ** 2).sum() ** 0.5 == pytest.approx(332_742.21, abs=0.005)
    cells = landings.sql(
        "select strata.quarter, category::int, length_mm, number from landings.cells join landings.strata "
        "using (stratum_id) where strata.species = ? order by all",
        SOLE,
    )
    expected = pl.read_csv(shared("data/sole-2006/expected/at_length_by_stratum.csv"))
    assert cells.to_numpy() == exactly(expected.drop("variance").sort(pl.all()).to_numpy())


def test_each_sole_stratums_error_and_that_without_the_finite_population_factor(landings):
    strata = landings.sql(
        """
        select sqrt(sum(term * case when cell_id_1 = cell_id_2 then 1 else 2 end)) as se, any_value(ratio) as ratio
        from landings.cross_products as products
        join landings.cells on cell_id = cell_id_1
        join (from landings.raising_ratios where level = 1) as ratios using (stratum_id)
        where cells.species = ? group by stratum_id order by stratum_id
        """,
        SOLE,
    )
    expected = pl.read_csv(shared("data/sole-2006/expected/by_stratum.csv")).sort("quarter", "commCat")
    assert strata["se"].to_list() == exactly(expected["se"].to_list())
    assert (strata["se"] ** 2 / (1 - 1 / strata["ratio"])).sum() ** 0.5 == pytest.approx(115_000.24, abs=0.005)


def sprat_months(project):
    found = project.sql("select estimate, se from results.landings_by_design_stratum order by stratum")
    return found.to_numpy(), pl.read_csv(shared("data/rdbes-h8-sprat/expected/totals.csv")).sort("stratum")


def test_sprat_months_and_their_two_faulty_weeks(landings):
    found, expected = sprat_months(landings)
    assert found == exactly(expected.select("total_kg", "se_kg").to_numpy())
    faults = landings.sql(
        "select parse_filename(file), row_number from qc.findings where table_name = 'sampling_units'"
    )
    weeks = pl.read_csv(shared("data/rdbes-h8-sprat/VesselSelection.csv"))["TEid"]
    assert sorted((file, weeks[row - 2]) for file, row in faults.rows()) == [
        ("VesselSelection.csv", week) for week in (1, 3)
    ]
    flagged = "select stratum from results.landings_by_design_stratum where 'miscounted_units' in flags order by 1"
    assert landings.sql(flagged).rows() == [("February",), ("November",)]


def test_trips_as_clusters_and_rows_counted(landings, project):
    shutil.copytree(landings.path / "warehouse", project.path / "warehouse", dirs_exist_ok=True)
    (project.path / "stocktake.toml").write_text('[landings]\nclusters = true\nunits_sampled = "counted"')
    project.estimate("landings")
    assert one(project, "results.landings_total", species=SOLE)["se"] == pytest.approx(132_241.29, abs=0.005)
    found, expected = sprat_months(project)
    assert found == exactly(expected.select("total_kg_rows_counted", "se_kg_rows_counted").to_numpy())


def lines_of(path):
    return [line.split(",") for line in path.read_text().splitlines()]


def is_number(text):
    return text.lstrip("-").replace(".", "", 1).isdigit()


@pytest.mark.parametrize("by", ["age", "length"])
def test_intercatch_has_the_real_layout_and_multiplies_out_to_the_landings(landings, stocktake, tmp_path, by):
    codes = [f"--set={code}" for code in ["Country=FR", "Species=SOL", "Fleet=OTB_DEF", "FishingArea=27.7.d"]]
    codes.append("--set=MeanWeight=scaled")
    path = tmp_path / "sole.csv"
    outcome = stocktake(
        "-C", landings.path, "export", "intercatch", "--stock", SOLE, "--by", by, "--output", path, *codes
    )
    assert (outcome.status, outcome.out) == (0, f"{path}\n")
    assert "load with --split area,metier" in outcome.err
    lines, real = lines_of(path), {line[0]: line for line in lines_of(shared("data/intercatch/saithe_2019_q4.csv"))}
    for line in lines:
        assert list(map(is_number, line)) == list(map(is_number, real[line[0]]))
    assert lines[0][:9] == ["HI", "FR", "2006", "Quarter", "1", "OTB_DEF", "Div", "27.7.d", "NA"]
    assert lines[2][22:24] == real["SD"][22:24] == ["g", "k"]

    landed = pl.read_csv(shared("data/sole-2006/CL.csv")).group_by("quarter").agg(pl.col("landWt").sum() / 1000)
    for quarter, tonnes in landed.rows():
        catch, *classes = [line for line in lines if line[0] != "HI" and line[3:5] == ["Quarter", str(quarter)]]
        assert (catch[17], float(catch[18])) == ("t", exactly(tonnes))
        assert sum(float(line[27]) * float(line[28]) for line in classes) / 1000 == pytest.approx(tonnes, rel=1e-6)
    # The 0.6% of the landings that have no category are raised too.
    thousands = sum(float(line[27]) for line in lines if line[0] == "SD" and line[11] == "L")
    assert thousands == pytest.approx(11_949.229 * (1 + 16_343 / 2_678_132), rel=0.002)


@pytest.mark.parametrize(("breakdown", "key"), [("age", "age"), ("length", "length_mm")])
def test_the_fleets_add_up_to_the_published_numbers(landings, breakdown, key):
    fleets = "select sum(number) from history.landings_fleets where breakdown = ? group by stock, class "
    fleets += "order by stock, class"
    published = landings.sql(f"select estimate from results.landings_by_{breakdown} order by stock, {key}")
    assert landings.sql(fleets, breakdown).to_numpy() == exactly(published.to_numpy())


def test_intercatch_mean_weights_are_near_those_of_the_weighed_fish(landings, tmp_path):
    """The export has the weights of the results, so these are checked too."""
    (path,) = landings.export("intercatch", tmp_path, stock=SOLE, by="length").paths
    fish = (
        pl.read_csv(shared("data/sole-2006/CA.csv"), infer_schema_length=None)
        .group_by("quarter", "lenCls")
        .agg(pl.col("indWt").mean(), pl.len())
    )
    weighed = {(str(quarter), str(mm)): grams for quarter, mm, grams, n in fish.rows() if n >= 20}
    ratios = [
        float(line[28]) / weighed[line[4], line[15]] for line in lines_of(path) if (line[4], *line[15:16]) in weighed
    ]
    assert len(ratios) > 10
    assert ratios == pytest.approx([1] * len(ratios), abs=0.2)


def test_text_stays_text_and_numbers_keep_their_digits(landings):
    totals = landings.sql("select species, estimate from results.landings_total order by all")
    (path,) = landings.export("xlsx").paths
    sheet = fastexcel.read_excel(path).load_sheet("landings_total").to_polars()
    assert sheet["species"].to_list() == [SPRAT, "=1+1", SOLE]
    assert sheet["estimate"].to_list() == [fish and pytest.approx(fish, rel=1e-15) for fish in totals["estimate"]]
    with zipfile.ZipFile(path) as workbook:
        assert not any(b"<f>" in workbook.read(name) for name in workbook.namelist())
    folder = landings.export("parquet").paths[0].parent
    assert pl.read_parquet(folder / "landings_total.parquet", columns=totals.columns).equals(totals)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["intercatch"], {}, 'Species "=1\\+1" cannot be written'),
        (["intercatch"], {"set": {"Species": "SOL"}}, "would give one code to"),
        (["intercatch"], {"year": 1999}, "no landings to export"),
        (["intercatch"], {"set": {"Colour": "x"}}, "give a value for one of Country"),
        (["pdf"], {}, "is not known"),
        (["xlsx"], {"year": 2006}, "are for intercatch"),
        (["xlsx", "warehouse/stocktake.duckdb"], {}, "its own data"),
    ],
)
def test_a_wrong_export_is_refused(landings, arguments, options, message):
    with pytest.raises(UsageError, match=message):
        landings.export(*arguments, **options)
