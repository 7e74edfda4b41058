"""Traps of the exchange formats. The right values are worked out by hand from the files in tests/cases."""

import re

import pytest

from tests.exchange.samples import SDEF, datras, rdbes
from tests.ingest.reading import read
from tests.support import case, edited, estimates, findings, load, one, text_of


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("lower-edge-biomass", {"abundance": 1e6, "biomass": 7e-6 * (60 * 105**3 + 40 * 115**3) / 100}),
        ("datras-length-type", {"abundance": 1e5, "biomass": 10 * 3e-6 * 605**3 / 100}),
        ("datras-pseudo-categories", {"abundance": 6e6, "biomass": 860}),
        ("no-oxygen-hauls", {"abundance": 500_000, "biomass": 325}),
    ],
)
def test_datras_totals(estimated, name, totals):
    project = estimated(case(name))
    assert estimates(project, "survey_total", "measure") == pytest.approx(totals)
    said = " ".join(project.check().findings["message"])
    assert ("LenMeasType" in said) == (name == "datras-length-type")


def test_valid_aphia_joins_two_codes(estimated):
    found = estimates(estimated(case("datras-valid-aphia")), "survey_total", "species", measure="abundance")
    assert found == pytest.approx({"127137": 1_000_000})


def test_each_length_code_gives_its_width():
    codes = [{"LngtCode": code, "SpecCode": code, "ValidAphiaID": code} for code in ".0125"]
    assert read({"a.csv": datras(catches=codes)}).rows("survey_lengths", "class_width_mm") == [
        (1,),
        (5,),
        (10,),
        (20,),
        (50,),
    ]
    assert read(SDEF).rows("box_fish", "class_width_mm") == [(10,)] * 3
    classes = [{"accuracy": "scm"}, {"SAid": 2, "accuracy": "5cm"}]
    assert read(rdbes(FM=classes)).rows("box_fish", "class_width_mm") == [(5,), (50,)]


@pytest.mark.parametrize(
    ("name", "key", "numbers", "design_kg", "flag"),
    [
        ("bms-landings-dropped", "length_mm", {220: 10_000, 350: 25_000}, None, None),
        ("sdef-mixed-trip-samples", "length_mm", {250: 30_000, 450: 5000}, None, None),
        ("rdbes-species-census", "length_mm", {250: 10_000}, 960, None),
        ("rdbes-srswor-draw-probabilities", "length_mm", {350: 25_000}, None, None),
        ("subsample-replaces-lengths", "age", {1: 16_000, 4: 1200}, 2048, None),
        ("unreadable-ages-used", "age", {2: 800, 3: 400, 6: 800}, None, "records_left_out"),
        ("age-written-as-plus-group", "age", {2: 800, 3: 600, 8: 600}, None, "plus_group"),
        ("scientific-weight-zero", "length_mm", {300: 8000}, None, "values_assumed"),
        ("design-stratum-never-observed", "length_mm", {300: 16_000}, 4000, "unsampled_stratum"),
        ("rdbes-unsampled-grade", "length_mm", {450: 5000}, 10_000, "unsampled_category"),
    ],
)
def test_numbers_landed(estimated, name, key, numbers, design_kg, flag):
    project, view = estimated(case(name)), f"landings_by_{key.removesuffix('_mm')}"
    assert estimates(project, view, key) == pytest.approx(numbers)
    flags = one(project, f"results.{view}", **{key: max(numbers)})["flags"]
    assert flag in flags if flag else {"records_left_out", "values_assumed"}.isdisjoint(flags)
    if design_kg:
        assert one(project, "results.landings_by_design_stratum")["estimate"] == pytest.approx(design_kg)
    if name == "rdbes-unsampled-grade":
        assert one(project, "results.landings_total")["weight_covered_share"] == pytest.approx(0.5)
    if name == "design-stratum-never-observed":
        assert [row["value"] for row in findings(project, "unsampled_design_stratum")] == ["large"]
    if name == "scientific-weight-zero":
        assert [row["row_number"] for row in findings(project, "scientific_weight_zero")] == [3]


@pytest.mark.parametrize(
    ("name", "number"), [("rdbes-unsampled-grade", 10_000), ("design-stratum-never-observed", 64_000)]
)
def test_a_stratum_that_was_not_sampled_borrows_only_on_request(estimated, name, number):
    total = one(estimated(case(name), '[landings]\nunsampled_strata = "borrow"'), "results.landings_total")
    assert (total["estimate"], "borrowed_landings" in total["flags"]) == (pytest.approx(number), True)


def test_a_grade_that_was_weighed_and_not_measured_is_not_raised_from_its_neighbours(estimated):
    files = edited(
        case("rdbes-unsampled-grade"), "Sample.csv", "50000,,5,,,,SRSWOR,D,N", "50000,10000,5,1,,,SRSWOR,D,Y"
    )
    total = one(estimated(files), "results.landings_total")
    assert [total["estimate"], total["weight_covered_share"]] == pytest.approx([5000, 0.5])


def test_weight_that_was_moved_to_another_record_is_not_counted_twice():
    files = edited(case("scientific-weight-zero"), "CL.csv", "1200,1200", "1200,2000")
    assert read(files).rows("landing_totals", "weight_kg") == [(2000,)]


def test_lengths_of_another_kind_are_left_out_unless_they_are_converted():
    fork = {"SAid": 2, "typeMeasured": "ForkLength"}
    found = read(rdbes(FM=[{}, fork]))
    assert (found.rows("box_fish", "length_mm"), "1 ForkLength" in found.notes) == ([(200,)], True)
    converted = fork | {"conversionFactorAssessment": 1.1, "typeAssessment": "LengthTotal"}
    assert read(rdbes(FM=[{}, converted])).rows("box_fish", "length_mm") == [(200,), (220,)]


def test_sdef_keeps_fish_below_the_minimum_size_apart():
    files = {name: text_of(text).encode() for name, text in SDEF.items()}
    for name in ("SL.csv", "HL.csv"):
        files = edited(files, name, "b,1,SOL,LAN", "b,1,SOL,BMS")
    assert read(files).rows("boxes", "category") == [("1",), ("1",), ("BMS",)]


def test_a_caveat_is_one_warning_for_its_file_and_flags_only_what_it_touches_while_it_holds(project):
    def run(validity):
        hauls = [{"HaulNo": number, "Year": year, "Stratum": "A"} for year in (2020, 2021) for number in (1, 2, 3)]
        catches = [
            {"HaulNo": haul["HaulNo"], "Year": haul["Year"], "SpecCode": code, "ValidAphiaID": code}
            | ({"SpecVal": validity} if (haul["Year"], code) == (2021, 8) and haul["HaulNo"] > 1 else {})
            for haul in hauls
            for code in (7, 8)
        ]
        load(project, {"a.csv": datras(hauls, catches), "survey_strata.csv": "survey,stratum,area_km2\nX-Q1,A,9"})
        project.estimate()
        flagged = "select distinct year, species from results.survey_total where 'records_left_out' in flags"
        return project.sql(flagged).rows(), [row["check_name"] for row in project.check().findings.to_dicts()]

    assert run("Z") == ([(2021, "8")], ["unknown_gear", "unknown_gear", "catch_not_counted", "unknown_specval"])
    assert run(1) == ([], ["unknown_gear"] * 2)


def test_a_cell_with_no_good_samples_is_unknown():
    found = read(case("echoview-no-good-samples"))
    assert sorted(found.rows("acoustic_samples", "lat", "density")) == [(58, 100), (58.02, None), (58.04, 100)]
    assert "unknown density" in found.notes


def acoustic_totals(project, series):
    return estimates(project, "acoustic_total", "method", series=series, period="all")


def test_zeros_do_not_depend_on_the_files_or_on_the_order_of_their_loads(estimated):
    files = case("ices-acoustic-two-vessels")
    later = {"vessel_b.csv": files.pop("vessel_b.csv")}
    project = estimated(files)
    load(project, later)
    project.estimate()
    means = [acoustic_totals(project, series)["mean"] for series in ("HER", "SPR")]
    assert means == pytest.approx([10_000, 2700])


def test_each_interval_weighs_by_its_length(estimated):
    totals = acoustic_totals(estimated(case("acoustic-unequal-intervals")), "HER")
    # The polygon is a little under 200 nmi², and kriging has weights of its own.
    assert totals == {
        "mean": pytest.approx(110_000),
        "transect": pytest.approx(110_000, rel=0.005),
        "kriging": pytest.approx(110_000, rel=0.05),
    }


def test_a_copied_interval_counts_once_in_every_method(estimated):
    files = case("duplicates-in-transect-method")
    once = files | {"acoustic_samples.csv": b"\n".join(dict.fromkeys(files["acoustic_samples.csv"].splitlines()))}
    totals = acoustic_totals(estimated(files), "all")
    assert totals == pytest.approx(acoustic_totals(estimated(once), "all"))
    assert totals["transect"] == pytest.approx(18_600)


def test_small_fish_with_no_total_are_left_out_and_flagged(estimated):
    files = case("bms-landings-dropped")
    files["CommercialLanding.csv"] = b"\n".join(
        line for line in files["CommercialLanding.csv"].splitlines() if b"BMS" not in line
    )
    project = estimated(files)
    total = one(project, "results.landings_total")
    assert (total["estimate"], "bms_without_total" in total["flags"]) == (pytest.approx(25_000), True)
    assert len(findings(project, "bms_without_total")) == 1


def test_a_vessel_that_met_no_fish_and_names_no_class_gives_zeros(estimated):
    files = case("ices-acoustic-two-vessels")
    files["vessel_b.csv"] = re.sub(rb",SPR,(\w*),m2nmi-2,[\d.]+", rb",,\1,m2nmi-2,0", files["vessel_b.csv"])
    assert estimates(estimated(files), "acoustic_total", "series", period="all", method="mean") == pytest.approx(
        {"HER": 10_000}
    )
