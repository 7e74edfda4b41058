"""The rules and traps of SDEF and the RDBES, on invented samples."""

import math
from datetime import date

import pytest
from scipy import stats

from stocktake import DataError
from tests.exchange.samples import RDBES_UPLOAD, SDEF, line, rdbes
from tests.ingest.reading import read
from tests.support import one


def sdef(name, old, new, **options):
    assert old in SDEF[name]
    return read(SDEF | {name: SDEF[name].replace(old, new)}, **options)


def test_sdef_joins_empty_keys_and_keeps_market_landings_in_their_units():
    found = read(SDEF)
    assert found.rows("boxes", "port", "category", "metier", "weight_kg", "measured_weight_kg", "row_number") == [
        ("all ports", "1", None, 10, 5, 2),
        ("all ports", "1", None, 6, 2, 3),
        ("all ports", "1", None, 8, 2, 4),
    ]
    assert found.rows("box_fish", "length_mm", "count") == [(350, 10), (400, 4), (300, 6)]
    assert found.rows("landing_totals", "weight_kg") == [(240,)]
    assert found.rows("auctions", "design", "within_trips") == [("weight_by_trip", False)]
    assert "1 trip(s) at sea left out" in found.notes


def test_sdef_strata_split_further():
    totals = read(SDEF, split=["port,metier", "area"]).rows("landing_totals", "port", "area", "metier", "weight_kg")
    assert totals == [("Brest", "27.7.e", "OTB_DEF", 200), ("Brest", "27.7.e", "GTR_DEF", 40)]
    assert sdef("CL.csv", "SOL,1,", "SOL,,").rows("boxes", "category") == [(None,)] * 3


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("HL.csv", "Big,400", "Small,400", "HL.csv, row 3: has no SL record"),
        ("HH.csv", "P,b,1", "P,b,2", "SL.csv, row 4: has no HH record"),
        ("SL.csv", "Big,6000", ",6000", "SL.csv, row 3: is a second SL record"),
        ("SL.csv", "8000,2000", "8000,", "SL.csv, row 4, subSampWt: is empty or 0"),
        ("CL.csv", ",30,", ",30,5,", "CL.csv, row 3: has 13 cells"),
        ("TR.csv", "2,Brest", "2,", "SL.csv, row 4: the sample has no port, which --split port needs"),
    ],
)
def test_sdef_records_that_cannot_be_raised_are_refused(name, old, new, message):
    with pytest.raises(DataError, match=message):
        sdef(name, old, new, split="port")


def test_an_upload_takes_its_parents_from_the_order_of_its_lines():
    found = read({"a.csv": RDBES_UPLOAD}, split=[])
    assert found.rows("sampling_units", "unit", "row_number") == [
        ("OS 1", 3),
        ("OS 1/SS 1", 4),
        ("OS 1/SS 1/SA 1", 6),
        ("OS 1/SS 2", 9),
        ("OS 1/SS 2/SA 2", 10),
    ]
    assert found.rows("box_fish", "date", "length_mm") == [(date(2020, 2, 1), 200), (date(2020, 2, 3), 210)]
    assert found.rows("specimens", "length_mm", "age", "region") == [(200, 3, "27.7.e")]
    landing = line(59, "CL", _8=2020, _9=1, _22=7, _25="Lan", _41=10, _42=12)
    assert read({"a.csv": landing}).rows("landing_totals", "weight_kg") == [(12,)]


def test_an_upload_of_another_model_or_out_of_order_is_refused():
    lines = RDBES_UPLOAD.splitlines()
    with pytest.raises(DataError, match="has 31 fields in the OS record on row 3"):
        read({"a.csv": "\n".join([*lines[:2], lines[2][:-1], *lines[3:]])})
    with pytest.raises(DataError, match="row 11: is a FM record of no sample"):
        read({"a.csv": "\n".join([*lines[:9], lines[8].replace("SS,2", "SS,3"), lines[10]])})


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"OS": [{"selectionMethod": "UPSWOR"}] * 2},
            'OS.csv, row 2, selectionMethod: "UPSWOR" is sampling with unequal',
        ),
        ({"OS": [{"inclusionProb": 0.1}, {"inclusionProb": 0.3}]}, "drawn with unequal probabilities"),
        ({"OS": [{"clustering": "2C"}] * 2}, '"2C" is cluster sampling'),
        ({"DE": [{"hierarchy": 1}]}, "hierarchy 1 cannot be raised"),
        ({"SS": []}, "lacks its SS table"),
        ({"SA": [{}, {"SSid": 9}]}, "SA.csv, row 3: is a SA record with no parent"),
        ({"SA": [{}, {"SAid": 1}]}, "row 3, SAid: is empty, or that of another record"),
        ({"FM": [{"typeMeasured": "WeightLive"}]}, 'classes of "WeightLive" cannot be raised'),
        ({"BV": [{"valueMeasured": 8, "valueUnitOrScale": "inch"}]}, '"inch" is not a known unit'),
        (
            {"SA": [{}, {"SSid": 2, "sampleWeightLive": None, "sampleWeightMeasured": 900, "presentation": "HEA"}]},
            'a weight of "HEA" fish cannot be made live',
        ),
    ],
)
def test_a_design_that_cannot_be_raised_is_refused_by_name(tables, message):
    with pytest.raises(DataError, match=message):
        read(rdbes(**tables))


def test_weights_are_made_live_and_stand_in_for_empty_counts():
    headless = {"sampleWeightLive": None, "sampleWeightMeasured": 1000, "totalWeightMeasured": 7500}
    headless |= {"presentation": "HEA", "conversionFactorMeasLive": 3, "numberTotal": None, "numberSampled": None}
    units = read(rdbes(SA=[headless, {"SSid": 2, "catchCategory": "Dis"}])).tables["sampling_units"]
    assert units.filter(stage="SA").select("weight_kg", "number_total", "number_sampled").rows() == [(3, 7.5, 1)]


def test_grades_numbered_afresh_and_unknown_areas_make_no_strata():
    files = rdbes(SA=[{"commSizeCat": 1}, {"SSid": 2, "commSizeCat": 1}], LE=[{"area": None}, {"OSid": 2}])
    assert read(files).rows("boxes", "category", "area", "vessel") == [(None, None, None)] * 2
    with pytest.raises(DataError, match="row 2: the sample has no area"):
        read({name: text for name, text in files.items() if name != "CL.csv"}, split="area")


def test_single_fish_are_pivoted_and_one_with_no_length_is_still_counted():
    age = {"typeMeasured": "Age", "valueUnitOrScale": "Ageyear"}
    measurements = [
        {"valueMeasured": 20.5, "valueUnitOrScale": "Lengthcm"},
        age | {"valueMeasured": 2},
        {"typeMeasured": "Sex", "valueMeasured": "F"},
        age | {"valueMeasured": 3, "nationalUniqueFishId": 2},
    ]
    found = read(rdbes(FM=[], BV=measurements))
    assert found.rows("box_fish", "length_mm", "age", "count") == [(205, 2, 1)]
    assert found.rows("boxes", "fish_count") == [(2,), (None,)]
    assert "specimens" not in found.tables


def test_fish_drawn_by_length_strata_are_raised_by_stratum():
    fish = [
        {
            "nationalUniqueFishId": name,
            "valueMeasured": mm,
            "stratumName": mm,
            "numberTotal": total,
            "stratification": "Y",
        }
        for name, mm, total in [(1, 200, 30), (2, 200, 30), (3, 300, 2)]
    ]
    assert read(rdbes(FM=[], BV=fish)).rows("box_fish", "length_mm", "count") == [(200, 15), (200, 15), (300, 2)]


def design(species, **tables):
    """The usual design with changes, as a scheme and a species of its own."""
    usual = {"SA": [{}, {"SSid": 2}], "CL": [{}]}
    own = {kind: [{"speciesCode": species} | row for row in tables.get(kind, rows)] for kind, rows in usual.items()}
    files = rdbes(**tables | own, DE=[{"samplingScheme": species}])
    return {f"{species}/{name}": content for name, content in files.items()}


@pytest.fixture(scope="module")
def raised(estimated):
    third_day = [{"numberSampled": 3}] * 2
    empty_day = {"LE": [{}, {"OSid": 2, "numberTotal": 6}, {"OSid": 3}], "OS": [*third_day, third_day[0]]}
    return estimated(
        {f"sdef/{name}": text for name, text in SDEF.items()}
        | design("usual")
        | design("no total", CL=[], FM=[{}, {"SAid": 2, "numberAtUnit": 20, "classMeasured": 220}])
        | {"stocks.csv": "species,linf_mm,k_per_year,m_per_year,m_se\nno total,500,0.3,0.2,0.02"}
        | design("unobserved", OS=[*third_day, {"numberSampled": 3, "sampled": "N"}])
        | design("true zero", **empty_day, SS=[{}, {"LEid": 2}, {"LEid": 3}])
        | design("not looked for", **empty_day, SS=[{}, {"LEid": 2}, {"LEid": 3, "useForCalculateZero": "N"}])
        | design("mixed", OS=[{}, {"selectionMethod": "NPAH"}])
        | design("uncounted", OS=[{"numberTotal": None}] * 2)
        | design("mix", SA=[{}, {"SSid": 2}, {"SSid": 2, "speciesCode": "other"}])
        | design(
            "subsampled",
            SA=[{}, {"SSid": 2}, {"SSid": 2, "parentSequenceNumber": 2, "sampleWeightLive": 500}],
            FM=[{}, {"SAid": 3, "numberAtUnit": 5}],
        )
        | {"sales.csv": "port,date,species,weight_kg\nBrest,2021-01-04,x,1\nBREST,2021-01-05,x,1"}
    )


def test_sdef_trips_are_raised_by_weight_with_no_variance_within_them(raised):
    residual = 32 - 56 / 24 * 16
    variance = 240**2 * (1 - 24 / 240) * 2 * (2 * residual**2) / 24**2
    total = one(raised, "results.landings_total", species="SOL")
    assert [total["estimate"], total["se"]] == pytest.approx([560, math.sqrt(variance)])
    assert "within_trips_ignored" in total["flags"]


@pytest.mark.parametrize("species", ["usual", "subsampled", "uncounted"])
def test_rdbes_numbers_are_the_design_weighted_ratio_times_the_landings(raised, species):
    fish, kg = [60 * 10, 120 * 20], [60 * 2, 120 * 2]
    ratio = sum(fish) / sum(kg)
    squares = sum((y - ratio * w) ** 2 for y, w in zip(fish, kg, strict=True))
    total = one(raised, "results.landings_total", species=species)
    assert [total["estimate"], total["se"]] == pytest.approx([1000 * ratio, 1000 / sum(kg) * math.sqrt(2 * squares)])
    assert ("design_incomplete" in total["flags"]) == (species == "uncounted")


def test_with_no_landings_the_design_gives_the_numbers_and_no_error_is_claimed(raised):
    total = one(raised, "results.landings_total", species="no total")
    assert (total["estimate"], total["se"]) == (pytest.approx(3000), None)
    assert "no_landing_total" in total["flags"]
    cohort = one(raised, "results.cohort_total", species="no total", measure="mean_abundance")
    assert (cohort["estimate"] > 0, cohort["se"], cohort["ci_low"]) == (True, None, None)
    assert "CATON is the sampling design's estimate" in "".join(raised.export("intercatch", stock="no total").notes)


@pytest.mark.parametrize(
    ("species", "days_kg", "flag"),
    [
        ("usual", [24, 48], None),
        ("subsampled", [24, 48], None),
        ("unobserved", [24, 48], "values_assumed"),
        ("true zero", [24, 48, 0], None),
        ("not looked for", [24, 48, 0], "zeros_assumed"),
        ("mixed", [24, 48], "not_random"),
    ],
)
def test_the_designs_own_weight_tells_a_zero_from_a_unit_not_observed(raised, species, days_kg, flag):
    n, mean = len(days_kg), sum(days_kg) / len(days_kg)
    variance = 10**2 * (1 - n / 10) * sum((kg - mean) ** 2 for kg in days_kg) / (n - 1) / n
    row = one(raised, "results.landings_by_design_stratum", species=species)
    assert [row["estimate"], row["se"]] == pytest.approx([10 * mean, math.sqrt(variance)])
    cv2_with_replacement = variance / (1 - n / 10) / (10 * mean) ** 2
    t, z, log_se = stats.t.ppf(0.975, n - 1), stats.norm.ppf(0.975), math.sqrt(math.log1p(cv2_with_replacement))
    cap = max(3 * math.exp(z * log_se), 1 + t * math.sqrt(cv2_with_replacement))
    factor = min(math.exp(t * log_se), cap)
    assert [row["ci_high"], row["cv"]] == pytest.approx([10 * mean * factor, math.sqrt(variance) / (10 * mean)])
    of_small_designs = {"first_stage_only", "few_degrees_of_freedom", "many_units_drawn", "patchy_landings"}
    assert set(row["flags"]) - of_small_designs == {flag} - {None}


def test_doubtful_designs_and_keys_are_reported_at_their_lines(raised):
    found = raised.sql(
        "select check_name, file, row_number, column_name from qc.findings "
        "where table_name in ('sampling_units', 'sales') order by all"
    )
    assert found.rows() == [
        ("key_spelt_two_ways", "data/sales.csv", 2, "port"),
        ("key_spelt_two_ways", "data/sales.csv", 3, "port"),
        ("sampling_design", "data/mixed/OS.csv", 2, "method"),
        ("sampling_design", "data/uncounted/OS.csv", 2, "number_total"),
        ("units_not_observed", "data/unobserved/OS.csv", 4, "sampled"),
        ("unsampled_design_stratum", "data/mix/SA.csv", 4, "stratum"),
        ("weight_of_unsorted_mix", "data/mix/SA.csv", 3, "weight_kg"),
    ]
    assert one(raised, "results.landings_by_design_stratum", species="uncounted")["estimate"] is None


def test_landings_between_semicolons_do_not_lose_their_thousands():
    files = {"CL.csv": "vslFlgCtry;year;quarter;taxon;landWt\nFRA;2020;1;SOL;3.113\nFRA;2020;1;SOL;267"}
    with pytest.raises(DataError, match=r'row 2, landWt: "3.113" .* Give --decimal'):
        read(files)
    assert read(files, decimal="comma").rows("landing_totals", "weight_kg") == [(3380,)]


def test_a_landed_weight_of_all_nines_is_questioned_before_it_is_summed(new_project):
    project = new_project(SDEF | {"CL.csv": SDEF["CL.csv"].replace("7,3,30,", ",,9999,")})
    assert project.check().findings.filter(check_name="placeholder")["row_number"].to_list() == [3]
    assert project.sql("select row_number, weight_kg from raw.landing_totals").rows() == [(3, 10199)]
