"""Water, effective strengths, pressuremeters and the words of a log. All data are synthetic."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from readers.files import CASES, ags, kinds, noted, values

import bayesgeo as bg
from bayesgeo.readers import envelopes
from bayesgeo.soil.log_words import deposit_described, firmness_described, lists_deposits

HOLE = {"LOCA": ["LOCA_ID|LOCA_GL", "|mAOD", "B|20"]}


def water(write, **groups):
    table = bg.read_logs(write({"site.ags": ags(**HOLE, **groups)})).water
    return [("dry" if dry else depth) for depth, dry in zip(table["depth"], table["dry"], strict=True)]


def rows(table, *names):
    return table.dropna(subset=names[-1]).sort_values("depth")[list(names)].to_numpy().tolist()


def test_standpipes_and_strikes(run):
    logs = bg.read_logs(CASES / "water.ags")
    dipped, struck = (logs.water[logs.water["kind"] == kind] for kind in ("piezometer", "strike"))
    assert (len(dipped), dipped["depth"].min(), dipped["depth"].max()) == (9, 7.1, 7.3)
    assert dipped.iloc[0][["location", "tip", "date"]].tolist() == ["BH1", 11, "2021-01-10"]
    assert struck.iloc[0][["depth", "tip"]].tolist() == [7.4, 8.5]
    assert len(json.loads(run("inspect", CASES / "water.ags", "--json").stdout)["water"]) == 12
    table = bg.read(CASES / "water.ags")
    (note,) = (note for note in table.attrs["assumptions"] if note.kind == "groundwater")
    assert (len(table), note.remedy.option, note.remedy.value) == (9, "water_table", 7.1)


def test_a_strike_is_at_its_last_rise(write):
    strikes = ["B|6|5|5.2|", "B|6|20|4.1|", "B|9|0|0|", "B|14|20|-1.5|Fast", "B|0|||", "B||||No groundwater met"]
    headings = ["HOLE_ID|WSTK_DEP|WSTK_NMIN|WSTK_POST|WSTK_FLOW", "|m|min|m|"]
    assert water(write, WSTK=[*headings, *strikes]) == [4.1, 9, -1.5, "dry"]


def test_an_instruments_depth_level_head_and_pressure(write):
    """A level of 17 under ground at 20; 4 m of water over a tip at 10 m; and 49.05 kPa, which is 5 m of water."""
    readings = ["WDEP|2.5|m", "WLEV|17|mOD", "WHD|4|m", "PRES|49.05|kPa", "WDEP|DRY|m", "GM|0.1|%", "WDEP|10|ft"]
    mond = ["LOCA_ID|MONG_DIS|MOND_DTIM|MOND_TYPE|MOND_RDNG|MOND_UNIT", "|m||||"]
    mond += [f"B|10|2020-01-0{day}|{reading}" for day, reading in enumerate(readings, start=1)]
    installed = ["LOCA_ID|MONG_DIS|MONG_TYPE", "|m|"]
    assert water(write, MONG=[*installed, "B|10|EPIE"], MOND=mond) == [2.5, 3, 6, 5, "dry", 3.048]
    # In an open pipe, a pressure is the air's.
    assert water(write, MONG=[*installed, "B|10|SP"], MOND=mond) == [2.5, 3, 6, "dry", 3.048]


def test_what_is_no_reading_of_the_water_at_rest(write):
    monr = ["HOLE_ID|MONP_DIS|MONR_DATE|MONR_WDEP|MONR_REM", "|m|dd/mm/yyyy|m|", "B|8|02/05/2012|3.2|"]
    monr += ["B|8|03/05/2012|0.4|Permeability results", "B|8|04/05/2012|0|", "B|8|05/05/2012|8|Dry"]
    assert water(write, MONR=monr) == [3.2, "dry"]
    assert water(write, MONR=[*monr[:2], "B|8|04/05/2012|0|Artesian"]) == [0]
    logs = bg.read_logs(write({"site.ags": ags(**HOLE, MONR=monr)}))
    assert logs.water.iloc[0][["level", "date"]].tolist() == [16.8, "2012-05-02"]
    assert logs.holes[["location", "ground_level", "datum"]].to_numpy().tolist() == [["B", 20, "mOD"]]


def test_readings_that_would_mislead(write):
    monr = ["HOLE_ID|MONP_DIS|MONR_DATE|MONR_WDEP|MONR_REM", "|m|dd/mm/yyyy|m|", "B|2|01/05/2012|14.07|"]
    monr += ["B|2|02/05/2012|0.17|WL is artesian", "B|0|02/05/2012|0.17|", "B|2|03/05/2012||Flooded"]
    logs = bg.read_logs(write({"site.ags": ags(**HOLE, MONR=monr)}))
    assert logs.water["depth"].tolist() == [0.17]
    assert [any(words in note for note in logs.notes) for words in ("ends at 2 m", "called artesian")] == [True, True]


def test_stages_that_do_not_bear_out_the_envelope_give_no_range(read):
    """The cell pressure is written as an effective one, and the pore pressure as a total one."""
    head = ["LOCA_ID|SAMP_TOP|TREG_TYPE|TREG_COH|TREG_PHI", "|m||kPa|deg", "B|2|CUM|0|30"]
    for pore in (300, 90):
        stages = [f"B|2|{k}|{cell}|{pore}|{2 * cell}" for k, cell in enumerate((100, 200, 400))]
        tret = ["LOCA_ID|SAMP_TOP|TRET_TESN|TRET_CELL|TRET_PWPF|TRET_DEVF", "|m||kPa|kPa|kPa", *stages]
        table = read(ags(TREG=head, TRET=[*tret[:-1], f"B|2|3|400|{pore}|2000"]))
        assert (values(table, "phi"), values(table, "envelope_from")) == ([30], [])


def test_a_remoulded_strength_above_the_intact_one(read):
    assert noted(read("depth,su,sur\n2,4.4,6.1\n3,8,2\n"), "In 1 row, sur is above su")
    assert not noted(read("depth,su,sur\n2,>110,115\n3,80,20\n"), "sur is above")


def test_cohesion_and_angle_are_a_pair():
    assert rows(bg.read(CASES / "phi-ags3.ags"), "c_eff", "phi") == [[6, 27], [9, 26], [4, 29]]
    table = bg.read(CASES / "c-shearbox-pressuremeter.ags")
    assert rows(table[table["envelope"] == "triaxial"], "c_eff", "phi") == [[26, 23], [29, 22], [24, 25]]
    assert rows(table, "c_eff", "phi", "phi_residual") == [[6, 27, 14], [9, 26, 14], [4, 29, 14]]
    assert rows(table, "su_pmt", "g_pmt_initial") == [[140, 25000]] * 3
    assert sorted(values(table, "su")) == [90, 105, 120]


def test_a_total_stress_angle_is_no_phi(read):
    table = read(
        ags(TRIG=["HOLE_ID|SAMP_TOP|TRIG_TYPE|TRIG_CU|TRIG_COH|TRIG_PHI", "|m||kPa|kPa|deg", "B|2|UUM|70|62|3"])
    )
    assert (values(table, "su"), values(table, "phi"), values(table, "c_eff")) == ([70], [], [])


def test_an_envelope_from_its_stages(read):
    """With c' 10 and phi 30, sigma1 is 3 sigma3 + 34.64; the failure plane bears 1.5 sigma3 + 8.66."""
    stages = [f"B|2|{k}|{300 + s3 + 20}|320|{2 * s3 + 34.64}" for k, s3 in enumerate((40, 80, 160), start=1)]
    tret = ["LOCA_ID|SAMP_TOP|TRET_TESN|TRET_CELL|TRET_PWPF|TRET_DEVF", "|m||kPa|kPa|kPa", *stages]
    table = read(ags(TREG=["LOCA_ID|SAMP_TOP|TREG_TYPE", "|m|", "B|2|CUM"], TRET=tret))
    assert rows(table, "envelope_from", "envelope_to", "c_eff", "phi") == [[68.7, 248.7, 10, 30]]
    stages = [f"B|2|{k}|{s3}|{2 * s3 + 34.64}" for k, s3 in enumerate((40, 80, 160), start=1)]
    drained = ["LOCA_ID|SAMP_TOP|TRET_TESN|TRET_CONP|TRET_DEVF", "|m||kPa|kPa", *stages]
    table = read(ags(TREG=["LOCA_ID|SAMP_TOP|TREG_TYPE", "|m|", "B|2|CDM"], TRET=drained))
    assert rows(table, "envelope_from", "envelope_to", "c_eff", "phi") == [[68.7, 248.7, 10, 30]]
    # One circle shows no line.
    assert "phi" not in read(ags(**HOLE, TRET=tret[:3], LNMC=["LOCA_ID|SAMP_TOP|LNMC_MC", "|m|%", "B|1|30"]))


@given(st.floats(1, 40), st.floats(12, 44))
def test_points_on_a_line_give_that_line(cohesion, phi):
    stresses, angle = np.array([50.0, 100, 200]), math.radians(phi)
    shear, radii = cohesion + stresses * math.tan(angle), cohesion * math.cos(angle) + stresses * math.sin(angle)
    assert envelopes.from_shear_box(stresses, shear) == pytest.approx((cohesion, phi))
    assert envelopes.from_triaxial(stresses, radii) == pytest.approx((cohesion, phi))


def test_shear_boxes(read):
    head = "LOCA_ID|SAMP_TOP|SAMP_TYPE|SPEC_REF|SHBG_TYPE|SHBG_PCOH|SHBG_PHI|SHBG_RCOH|SHBG_RPHI"
    tests = [f"B|1|U|{k}|SMALL SBOX|5|28|0|0" for k in (1, 2, 3)]
    tests += ["B|2|B|1|SMALL SBOX|0|36||", "B|3|U|1|Ring shear|||0|11", "B|4|C|1|Rock shear box|80|41||"]
    stages = ["LOCA_ID|SAMP_TOP|SAMP_TYPE|SPEC_REF|SHBT_NORM", "|m|||kPa", *(f"B|1|U|{k}|{50 * k}" for k in (1, 2, 3))]
    table = read(ags(SHBG=[head, "|m||||kPa|deg|kPa|deg", *tests], SHBT=stages))
    assert rows(table, "state", "c_eff", "phi") == [["", 5, 28], ["remoulded", 0, 36]]
    assert rows(table, "envelope_from", "envelope_to") == [[50, 150]]
    assert rows(table, "envelope", "c_residual", "phi_residual") == [["ring_shear", 0, 11]]


def test_two_envelopes_of_one_sample_keep_their_own_rows(read):
    triaxial = ["LOCA_ID|SAMP_TOP|TREG_TYPE|TREG_COH|TREG_PHI", "|m||kPa|deg", "B|2|CD|12|24"]
    table = read(ags(TREG=triaxial, SHBG=["LOCA_ID|SAMP_TOP|SHBG_RPHI", "|m|deg", "B|2|13"]))
    assert (rows(table, "envelope", "phi"), rows(table, "envelope", "phi_residual")) == (
        [["triaxial", 24]],
        [["shear_box", 13]],
    )


@pytest.mark.parametrize(("group", "place"), [("PMT", "LOCA_ID|PMTG_DPTH"), ("PRT", "HOLE_ID|PRTD_DPTH")])
def test_a_pressuremeter_with_its_loops(read, group, place):
    groups = {f"{group}G": [f"{place}|{group}G_CU|{group}G_PL|{group}G_HO", "|m|kPa|kPa|kPa", "B|8|150|1400|260"]}
    groups[f"{group}L"] = [f"{place}|{group}L_GAA", "|m|MPa", "B|8|41", "B|8|38", "B|8|52"]
    table = read(ags(**groups))
    assert rows(table, "su_pmt", "limit_pressure", "sigma_h", "g_pmt") == [[150, 1400, 260, 41000]]
    assert "su" not in table


def test_two_analyses_of_one_interval_are_one_test():
    assert values(bg.read(CASES / "two-analyses.ags"), "vs") == [132, 137, 142]


@pytest.mark.parametrize(
    ("description", "firmness", "deposit"),
    [
        (
            "Very soft to soft, grey silty CLAY. (MARINE DEPOSIT) (HANG HAU FORMATION)",
            "very soft to soft",
            "MARINE DEPOSIT",
        ),
        ("Firm becoming stiff brown CLAY (Probable weathered GLACIAL TILL)", "firm to stiff", "GLACIAL TILL"),
        ("Firm locally stiff CLAY with soft pockets [London Clay]", "firm", "LONDON CLAY"),
        ("Brown CLAY with pockets of soft silt (Driller's description)", "", ""),
        ("No recovery. Stiff grey CLAY. Driller notes soft bands.", "stiff", ""),
        (
            "(Medium dense) fine SAND (fine to coarse). RIVER TERRACE DEPOSITS.",
            "medium dense",
            "RIVER TERRACE DEPOSITS",
        ),
        ("ALLUVIUM: medium stiff gray lean clay (CL)", "firm", "ALLUVIUM"),
        ("FAT CLAY WITH SAND (CH), very stiff, moist", "very stiff", ""),
        ("Brown CLAY, not stiff", "", ""),
        ("MADE GROUND. Loose ash and brick", "loose", "MADE GROUND"),
        ("Soft CLAY (MARINEDEPOSIT /ALLUVIUM?)", "soft", "MARINE DEPOSIT"),
        ("Grey (5GY 4/1) clay (Sandy Silty CLAY)", "", ""),
    ],
)
def test_the_words_of_a_log(description, firmness, deposit):
    assert (firmness_described(description), deposit_described(description)) == (firmness, deposit)


def test_rock_is_firm_only_as_the_soil_that_it_has_become():
    assert firmness_described("Hard grey SANDSTONE", "rock") == ""
    assert firmness_described("Extremely weak decomposed GRANITE. (Firm, sandy SILT)", "rock") == "firm"
    assert firmness_described("Stiff grey CLAY (Possible weathered bedrock)", "rock") == "stiff"


def test_a_code_whose_words_are_a_list():
    table = bg.read(CASES / "code-lists-fill.ags")
    assert values(table, "soil") == ["made ground", "clay", "clay", "clay", "sand"]
    assert not any("ESTUARINE" in name for name in (*table["layer"], *table.get("layer_name", [])))


@pytest.mark.parametrize(
    ("words", "is_list"),
    [
        ("FILL, ALLUVIUM", True),
        ("Alluvium or Head", True),
        ("Made ground, fill", False),
        ("LAMBETH GROUP, UPNOR FORMATION", False),
        ("ALLUVIUM - Clay, Silt, Sand and Gravel", False),
    ],
)
def test_a_list_is_told_from_a_name(words, is_list):
    assert lists_deposits(words) == is_list


def test_a_code_is_parted_by_deposit_unless_the_user_names_it():
    folder = CASES / "delivery"
    assert set(bg.read(folder, layer="Alluvium")["su"]) == {62, 74, 81}
    for choice in ({"layer": "Q"}, {"keep_whole": "q"}, {"keep_whole": "all"}):
        table = bg.read(folder, **choice)
        assert ((table["layer"] == "Q").sum(), "mixed-layers" in kinds(table)) == (9, True)


@pytest.mark.parametrize("words", ["Natural ground", "Clay", "Superficial deposits"])
def test_a_code_whose_words_name_no_deposit_is_parted(write, words):
    geol = [
        "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC|GEOL_GEOL",
        "|m|m||",
        "B|0|3|CLAY (ALLUVIUM)|N",
        "B|3|6|CLAY (TILL)|N",
    ]
    files = write({"site.ags": ags(GEOL=geol, ABBR=["ABBR_HDNG|ABBR_CODE|ABBR_DESC", "||", f"GEOL_GEOL|N|{words}"])})
    assert bg.read_logs(files).strata["layer"].tolist() == ["N: ALLUVIUM", "N: TILL"]


def test_a_code_that_names_its_deposit_stays_whole(write):
    strata = [f"B|{k}|{k + 1}|Stiff CLAY ({name})|GT" for k, name in enumerate(["GLACIAL TILL"] * 2 + ["ALLUVIUM"])]
    geol = ["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC|GEOL_GEOL", "|m|m||", *strata]
    found = bg.read_logs(write({"site.ags": ags(GEOL=geol)})).strata
    assert (set(found["layer"]), found["deposit"].tolist()) == ({"GT"}, ["Glacial Till", "Glacial Till", "Alluvium"])


@pytest.mark.parametrize(("second", "overlap"), [("B|3|8|SAND", True), ("B|5.97|8|SAND", False), ("B|0|6|CLAY", False)])
def test_strata_that_overlap_are_a_doubt(write, second, overlap):
    geol = ["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "|m|m|", "B|0|6|CLAY", second, "C|2|9|GRAVEL"]
    notes = bg.read_logs(write({"site.ags": ags(GEOL=geol)})).notes
    assert any(note.kind == "overlapping-strata" for note in notes) == overlap


def test_what_is_unread_is_listed_in_words(read):
    groups = {name: [f"LOCA_ID|{name}_X", "|", "B|5"] for name in ("CBRT", "DPRB", "HDIA", "TVAN")}
    groups["DICT"] = ["DICT_GRP|DICT_HDNG|DICT_DESC", "||", "TVAN||Torvane", "TVAN|TVAN_X|Undrained shear strength"]
    table = read(ags(IVAN=["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa", "B|2|20"], **groups))
    assert noted(table, 'CBR tests, dynamic probes and "Torvane"')
    assert not any(code in note for note in table.attrs["notes"] for code in ("CBRT", "DPRB", "HDIA"))
    assert [note.place.quantities for note in table.attrs["notes"] if note.kind == "unread-value"] == [("su",)]
