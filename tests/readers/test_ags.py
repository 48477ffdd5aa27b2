"""On small synthetic files, and on the real ones where they are at hand."""

import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers.files import STRESSES, ags, noted, values

import bayesgeo as bg
from bayesgeo.readers.oedometer import interpret
from bayesgeo.soil.descriptions import soil_described

SAMPLE = "LOCA_ID|SAMP_TOP|"
GROUPS = {
    "GEOL": ["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC|GEOL_GEOL", "|m|m||"]
    + ['B|0|2|Dense SAND, 2" layers|', "B|2|20|Stiff sandy CLAY|LC"],
    "LLPL": [SAMPLE + "LLPL_LL|LLPL_PL", "|m|%|%", "B|1.9|30|NP", "B|3.5|70|25", "B|9|0|"],
    "LNMC": [SAMPLE + "LNMC_MC", "|m|%", "B|9|-231.5"],
    "TRIG": [SAMPLE + "TRIG_TYPE|TRIG_COND", "|m||", "B|3|UUM|", "B|5|CU|", "B|7|UU|REMOULDED"],
    "TRIT": [SAMPLE + "TRIT_TESN|TRIT_DEVF", "|m||kPa", "B|3|2|260", "B|3|1|200", "B|5|1|400", "B|7|1|1,060"],
    "ISPT": ["LOCA_ID|ISPT_TOP|ISPT_NVAL", "|m|", "B|4|20", "B|7.2|50/0.2", "B|14|33"],
    "IVAN": ["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa", "B|11|>110.0", "B|12|PP200kPa"],
    "SCPG": ["LOCA_ID|SCPG_CAR", "|", "B|0.8"],
    "SCPT": ["LOCA_ID|SCPT_DPTH|SCPT_RES|SCPT_PWP2", "|m|MPa|MPa", "B|2.9|1.4|0.5", "B|3.1|1.6|0.5"],
    "SCPP": ["LOCA_ID|SCPP_TOP|SCPP_CSU", "|m|kPa", "B|3|999"],
}


def line(*cells):
    return ",".join(f'"{cell}"' for text in cells for cell in text.split("|"))


def ags4():
    return "\r\n".join(
        line(kind, text)
        for name, (headings, units, *rows) in GROUPS.items()
        for kind, text in [("GROUP", name), ("HEADING", headings), ("UNIT", units), *(("DATA", row) for row in rows)]
    ).replace("Stiff sandy", "Stiff\r\nsandy")


def ags3():
    lines = []
    for name, (headings, units, *rows) in GROUPS.items():
        first, *others = headings.replace("LOCA", "HOLE").replace("TRIT", "TRIX").split("|")
        lines += [line("**" + name.replace("TRIT", "TRIX")), line("*" + first) + ",", line(*("*?" + h for h in others))]
        lines += [line("<UNITS>" + units), *map(line, rows)]
    return "\n".join(lines).replace('sandy CLAY","LC"', 'sandy CL","L"\n"<CONT>","","","AY","C"')


@pytest.fixture
def read(write):
    return lambda text, **options: bg.read(write({"site.ags": text}), **options)


@pytest.mark.parametrize("text", [ags4(), ags3()], ids=["ags4", "ags3"])
def test_a_synthetic_investigation(read, text):
    table = read(text)
    rows = table.set_index("depth")
    triaxial = rows.loc[3, ["su", "test", "layer", "soil", "wl", "index_distance", "spt_n", "spt_distance", "qt"]]
    assert triaxial.tolist() == [100, "uu", "LC", "clay", 70, 0.5, 20, 1, pytest.approx(1600)]
    assert table["su"].dropna().tolist() == [100, 110]
    assert (rows.loc[7, "sur"], rows.loc[11, "su_bound"], rows.loc[7.2, "spt_n_bound"]) == (530, ">", ">")
    assert np.isnan(rows.loc[7, "spt_n"])
    assert sorted(table["wl"].dropna()) == [30, 70]
    assert sorted(table["spt_n"].dropna()) == [20, 33, 50]
    assert rows.loc[1.9, "soil"] == "sand"
    for words in ("LNMC_MC is -231.5", "values already interpreted from a cone"):
        assert any(words in note for note in table.attrs["notes"])
    assert np.isnan(read(text, pair_within=0.6).set_index("depth").loc[3, "spt_n"])


@pytest.mark.slow
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(st.sampled_from([ags4(), ags3()]), st.data())
def test_nothing_but_input_error(read, text, data):
    for _ in range(3):
        start, junk = (
            data.draw(st.integers(0, len(text))),
            st.sampled_from(["", '"', ",", "\n", "nan", "inf", "-1", "²"]),
        )
        text = text[:start] + data.draw(junk) + text[start + data.draw(st.integers(0, 9)) :]
    with contextlib.suppress(bg.InputError):
        assert "line" in read(text)


@pytest.mark.parametrize(
    ("group", "headings", "cells", "name", "expected"),
    [
        ("ISPT", "ISPT_TOP|ISPT_NVAL|ISPT_REP", "25|25/0mm - Abandoned", "spt_n_bound", [">"]),
        ("ISPT", "ISPT_TOP|ISPT_MAIN|ISPT_INC3", "23|23", "spt_n_bound", [">"]),
        ("ISPT", "ISPT_TOP|ISPT_NVAL|ISPT_REP", "15|N=15 (3,2/3,4,4,4)", "spt_n_bound", []),
        ("IVAN", "IVAN_DPTH|IVAN_IVAN", "0.12MPa", "su", [120]),
        ("IVAN", "IVAN_DPTH|IVAN_IVAN|IVAN_REM", "90|Hand penetrometer", "su", []),
        ("IVAN", "IVAN_DPTH|IVAN_IVAN|IVAN_REM", "12|Residual Result", "sur", [12]),
        ("IVAN", "IVAN_DPTH|IVAN_IVAN|IVAN_REM", "90|Residual soil", "su", [90]),
        ("ESCG", "SAMP_TOP|ESCG_PCP", "140", "sigma_p", [140]),
        ("SCPT", "SCPT_DPTH|SCPT_RES", "0.0012", "qt", []),
    ],
)
def test_single_rows(read, group, headings, cells, name, expected):
    table = read("\n".join([line("GROUP", group), line("HEADING|LOCA_ID", headings), line("DATA|B|2", cells)]))
    assert list(table.get(name, [])) == expected


def test_a_bilinear_oedometer_curve():
    stress = np.array([25, 50, 100, 200, 400, 800, 200, 50.0])
    e = 1.5 - 0.05 * np.log10(stress / 25) - 0.45 * np.log10(np.maximum(np.maximum.accumulate(stress) / 150, 1))
    result = interpret(stress, e, np.full(8, np.nan))
    assert (result.cc, result.cr, result.sigma_p, result.virgin) == pytest.approx((0.5, 0.05, 150, True))
    assert result.eoed == pytest.approx(100 * (1 + e[2]) / (e[2] - e[3]))
    short = interpret(stress[:4], e[:4], np.full(4, np.nan))
    assert not short.virgin
    assert np.isnan(short.sigma_p)


@pytest.mark.parametrize(
    ("description", "legend", "soil"),
    [("Firm sandy CLAY with pockets of SAND", "", "clay"), ("MADE GROUND: soft CLAY", "", "made ground")]
    + [("Grey GRAVEL. (probable Made Ground)", "504", "made ground"), ("Fibrous PEATwith roots", "", "peat")]
    + [
        ("Weak MUDSTONE, joints infilled", "", "rock"),
        ("", "403", "sand"),
        ("Grey CLAY (PRESUMED BEDROCK)", "", "rock"),
        ("stiff boulder clay", "", "clay"),
    ],
)
def test_soils(description, legend, soil):
    assert soil_described(description, legend) == soil


@pytest.mark.parametrize(
    ("name", "limits", "triaxials"),
    # Counted in the raw text: liquid limits above zero, and total-stress specimens that have a strength.
    [
        ("ags3-nle", 50, 50),
        ("ags3-a1077", 57, 13),
        ("ags3-c6048", 17, 12),
        ("ags3-f11661", 6, 4),
        ("ags3-testos", 108, 27),
    ]
    + [("ags4-309b", 11, 10), ("ags4-portadown", 166, 13), ("ags4-lurgan", 39, 4), ("ags4-541241c", 59, 0)],
)
def test_real_files(shared, name, limits, triaxials):
    table = bg.read(shared / "data" / "ags" / f"{name}.ags")
    assert (table["wl"].count(), (table["test"] == "uu").sum()) == (limits, triaxials)


def test_london_clay(shared, run):
    path = shared / "data" / "ags" / "ags3-nle.ags"
    table = bg.read(path, layer="LC")
    assert (table["test"] == "uu").sum() == 42
    factor = bg.calibrate("su-spt-stroud", table).summary().loc["f1"]
    assert 4.5 < factor["low"] < 6.5 < factor["high"]
    assert "nothing to calibrate on" in run("inspect", path.with_name("ags4-river-roch.ags")).stdout


def specimen(group, headings, cells, units="", **others):
    """One group of tests on a sample at 5 m; `cells` has a line for each."""
    rows = [f"B|5|{row}" for row in cells.split("\n")]
    return ags(**{group: [f"LOCA_ID|SAMP_TOP|{headings}", f"|m|{units}", *rows]}, **others)


def codes(heading, **meanings):
    return {"ABBR": ["ABBR_HDNG|ABBR_CODE|ABBR_DESC", "||", *(f"{heading}|{k}|{x}" for k, x in meanings.items())]}


@pytest.mark.parametrize(
    ("text", "su", "sur"),
    [
        (specimen("TRIG", "TRIG_COND|TRIG_CU", "3|20", **codes("TRIG_COND", **{"3": "Recompacted"})), [], [20]),
        (specimen("TRIG", "TRIG_COND|TRIG_CU", "R|20", **codes("TRIG_COND", R="As received")), [20], []),
        (specimen("TRIG", "TRIG_TYPE|TRIG_CU", "UUR|20", **codes("TRIG_TYPE", UUR="UU, remoulded")), [], [20]),
        (specimen("TRIG", "TRIG_COND|TRIG_CU", "L|20", **codes("TRIG_COND", L="Lime stabilised")), [], []),
        (specimen("TRIG", "TRIG_REM|TRIG_CU", "Specimen recompacted with a 2.5 kg rammer|20"), [], [20]),
        (specimen("TRIG", "TRIG_REM|TRIG_CU", "Sample slightly disturbed|20"), [20], []),
        (specimen("LUCT", "LUCT_TYPE|LUCT_UCS", "REMOULDED|40"), [], [20]),
        (specimen("LVAN", "LVAN_TYPE|LVAN_VNPK", "P|20", **codes("LVAN_TYPE", P="Pocket penetrometer")), [], []),
        (specimen("LVAN", "SPEC_PREP|LVAN_VNPK", "Remoulded|20"), [], [20]),
        (specimen("LVAN", "LVAN_VNPK|LVAN_VNRM|LVAN_REM", "60|20|Remoulded after 10 turns"), [60], [20]),
        (specimen("LPEN", "LPEN_PPEN", "95"), [], []),
    ],
)
def test_specimens_that_are_not_the_ground(read, text, su, sur):
    table = read(text)
    assert (values(table, "su"), values(table, "sur")) == (su, sur)


@pytest.mark.parametrize(
    ("kind", "stages", "expected"),
    [
        ("CAUE", "1|45|45|50", [[25, "ck0ue"]]),
        ("CU", "1|45|10|30\n2|44|45|50\n3|43|200|160", [[25, "ciuc"]]),
        ("CUM", "1|45|45|50\n2||60|70", [[25, "ciuc"]]),
        ("CIUC", "1|45|200|160", []),
        ("CIUC", "1|45||50", []),
        ("CD", "1|45|45|50", []),
        ("UUP", "1|45||50", [[25, "uu"]]),
    ],
)
@pytest.mark.parametrize("options", [{}, STRESSES])
def test_consolidated_tests_count_near_the_stress_in_the_ground(read, kind, stages, expected, options):
    """At 5 m that is 46 kPa."""
    general = {"TREG": ["LOCA_ID|SAMP_TOP|TREG_TYPE|TREG_PHI", "|m||deg", f"B|5|{kind}|27"]}
    table = read(specimen("TRET", "TRET_TESN|TRET_IMC|TRET_CONP|TRET_DEVF", stages, **general), **options)
    assert [[row["su"], row["test"]] for row in table.to_dict("records") if row.get("su", 0) > 0] == expected
    assert values(table, "phi") == [27]


@pytest.mark.parametrize(
    ("headings", "cells", "n", "bound"),
    [
        ("ISPT_NVAL|ISPT_REP", "9|1/2/2/2/2/3", 9, []),
        ("ISPT_REP", "1,2/2,2,2,3", 9, []),
        ("ISPT_NVAL|ISPT_NPEN", "9|300", 9, []),
        ("ISPT_NVAL|ISPT_NPEN", "9|0.45", 9, []),
        ("ISPT_NVAL|ISPT_NPEN", "64|450", 64, []),
        ("ISPT_SEAT|ISPT_MAIN", "3|9", 9, []),
        ("ISPT_INC3|ISPT_INC4|ISPT_INC5|ISPT_INC6", "2|2|2|3", 9, []),
        ("ISPT_NVAL|ISPT_NPEN|ISPT_PEN1", "36|320|20", 36, []),
        ("ISPT_NVAL|ISPT_NPEN", "50|400", 50, [">"]),
        ("ISPT_NVAL|ISPT_PEN3|ISPT_PEN4", "50|75|40", 50, [">"]),
    ],
)
def test_a_complete_spt_is_not_a_refusal(read, headings, cells, n, bound):
    table = read(ags(ISPT=[f"LOCA_ID|ISPT_TOP|{headings}", "|m", f"B|2|{cells}"]))
    assert (values(table, "spt_n"), values(table, "spt_n_bound")) == ([n], bound)


def test_a_load_step_keeps_its_coefficients(read):
    steps = "1|100|1.1|0.3|4|0.001\n2|200|1.0|0.476|2|0.004"
    table = read(specimen("CONS", "CONS_INCN|CONS_INCF|CONS_INCE|CONS_INMV|CONS_CVRT|CONS_INSC", steps))
    # The file's creep is a strain, of a specimen whose first void ratio is 1.1.
    assert table[["cv", "c_alpha", "eoed_stress"]].iloc[0].tolist() == pytest.approx([2, 0.004 * 2.1, 150])
    assert table["load_steps"][0].split("; ")[0] == "100 kPa: e 1.1, mv 0.3, cv 4, c_alpha 0.0021"


def test_shear_waves_and_other_probes(read):
    waves = ["LOCA_ID|ISTA_TOP|ISTA_BASE|ISTA_WVTY|ISTA_WVL|ISTA_IVAL", "|m|m||m/s|"]
    pushes = ["LOCA_ID|CPTG_TESN|CPTG_TYPE", "||", "B|1|TBAR", "B|2|PC"]
    readings = ["LOCA_ID|CPTG_TESN|CPTT_DPTH|CPTT_QT|CPTT_QNET", "||m|MPa|MPa", "B|1|2|0.3|", "B|2|9|0.8|0.65"]
    text = ags(ISTA=[*waves, "B|4|5|S|120|", "B|4|5|P|1500|", "B|5|6|S|900|Y"], CPTG=pushes, CPTT=readings)
    table = read(text, unit_weight=9.81 * 2)
    assert (values(table, "vs"), values(table, "gmax"), values(table, "qt")) == ([120], [2 * 120**2], [800])
    assert table.set_index("depth")["sigma_v"].to_dict() == pytest.approx({4.5: 4.5 * 19.62, 9: 150})


def test_a_layer_goes_by_its_code_or_its_name(read):
    strata = {"GEOL": ["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_GEOL", "|m|m|", "B|0|9|LC"]}
    text = specimen("TRIT", "TRIT_CU", "90", **strata, **codes("GEOL_GEOL", LC="London Clay"))
    for name in ("LC", "london clay"):
        assert read(text, layer=name)[["layer", "layer_name"]].iloc[0].tolist() == ["LC", "London Clay"]


def test_a_file_of_nothing_that_is_read(read):
    for others in ({}, {"GEOL": ["LOCA_ID|GEOL_TOP|GEOL_BASE", "|m|m", "B|0|9"]}):
        with pytest.raises(bg.InputError, match="only plate load tests"):
            read(ags(PLTG=["LOCA_ID|PLTG_DPTH|PLTG_EMOD", "|m|MPa", "B|9|60"], **others))


def test_a_triaxial_with_no_general_row(read):
    """At half the peak, the deviator stress is su: 25 kPa at a strain of 0.5%."""
    table = read(specimen("TRET", "TRET_CVP|TRET_CRP|TRET_CU|TRET_EP50", "45|45|25|0.5"))
    assert table[["su", "test", "eu50"]].iloc[0].tolist() == [25, "ciuc", 5000]
    assert noted(read(specimen("TRET", "TRET_CU", "25")), "1 test set aside: consolidated to a stress that is not")
    assert noted(read(specimen("LVAN", "SAMP_TYPE|LVAN_VNPK", "B|25")), "disturbed sample")


def test_a_specimen_outside_its_sample_is_at_its_top(read):
    table = read(specimen("TRIT", "SPEC_DPTH|TRIT_CU", "8.5|20\n540|30\n0|40"))
    assert table.set_index("su")["depth"].to_dict() == {20: 8.5, 30: 5, 40: 5}
    assert noted(table, 'SPEC_DPTH is "540"')


def test_an_oedometer_specimen_counts_once_however_its_references_are_written(tmp_path):
    steps = list(enumerate([(50, 1.15), (100, 1.08), (200, 0.98), (400, 0.86)], start=1))
    by_step = [f"BH1|3|{k}|{k}|{stress}|{e}" for k, (stress, e) in steps]
    twice = [f"BH2|3|{name}|{k}|{stress}|{e}" for name in ("", "01") for k, (stress, e) in steps]
    two = [f"BH3|3|{name}|{k}|{stress}|{e + int(name) / 50}" for name in "12" for k, (stress, e) in steps]
    general = [f"BH1|3|{k}|{45 if k == 1 else 18.12}" for k, _ in steps]
    (tmp_path / "site.ags").write_text(
        ags(
            CONG=["LOCA_ID|SAMP_TOP|SPEC_REF|CONG_MCI", "|m||%", *general],
            CONS=["LOCA_ID|SAMP_TOP|SPEC_REF|CONS_INCN|CONS_INCF|CONS_INCE", "|m|||kPa|", *by_step, *twice, *two],
        )
    )
    table = bg.read(tmp_path / "site.ags")
    assert table["location"].tolist() == ["BH1", "BH2", "BH3", "BH3"] and table["w"][0] == 45
    # The strain from 100 to 200 kPa is 0.10 / 2.08.
    assert table["eoed"][:2].tolist() == pytest.approx([2080] * 2, rel=0.01)
