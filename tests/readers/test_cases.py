"""The files in fixtures/cases. Each expected value is written in its file, or follows from it by hand."""

import json

import numpy as np
import pytest
from readers.files import CASES, STRESSES, advice, noted, values

import bayesgeo as bg

CONE = {"depth": [4, 6, 8], "qc": [600, 720, 840]}
QT = {"qt": [650, 770, 890]}
WEIGHTS = {"unit_weight": [1.80 * 9.81, 1.85 * 9.81]}
INDEX = {"wl": [62, 60], "wp": [25, 24]}
# From 0.15 of void ratio for each doubling of the load.
CURVE = {"cc": [0.5], "eoed": [1790], "eoed_stress": [150], "e0": [1.2]}
RIGHT = {
    "remoulded-code.ags": {"su": [60, 66, 72], "sur": [20, 22, 24]},
    "spt-increments.ags": {"spt_n": [9, 12, 15, 50], "spt_n_bound": [">"]},
    "type-column.csv": {"su": [60, 66, 72], "sur": [20, 22, 24], "note": "R is taken as remoulded"},
    "method-column.csv": {"su": [40, 46, 52], "test": ["lab_vane", "fall_cone", "lab_vane"], "note": "penetrometer"},
    "cone-qc-u2.csv": {"qt": CONE["qc"], "fs": [12, 14, 16], "note": "`area_ratio=0.8`"},
    "cone-qc-only.txt": {"qt": CONE["qc"], "fs": [12, 14, 16], "note": "qt is taken as qc"},
    "su-test-header.csv": {"su": [14, 17, 21], "test": ["vane"] * 3},
    "porosity-n.csv": {"spt_n": [], "e0": [1.04, 0.96, 0.89]},
    "limit-factor-n.xlsx": {"spt_n": [], "depth": [4, 6], **INDEX},
    "load-steps.csv": {"cc": [0.399], "e0": [], "sigma_v": [], "note": "load steps of 1 oedometer test"},
    "modulus-e0.csv": {"e0": [1.04, 0.96]},
    "cone-qt-and-normalised.csv": QT,
    "ags-as-workbook.xlsx": {"location": ["BH1"] * 2, "depth": [4, 6], "su": [40, 46], **INDEX},
    "sounding-fixed-width.asc": {**CONE, "u2": [250, 250], "location": ["S-04"] * 3},
    "oedometer-pcp.ags": {"sigma_p": [120, 150]},
    "sounding.gef": {**CONE, **QT, "u2": [250] * 3},
    "sounding.cpt": {**CONE, **QT, "u2": [250] * 3, "fs": [12, 14, 16]},
    "merged-wide-columns.xlsx": {"location": ["BH1"] * 2, "depth": [4, 6], "w": [48, 45]},
    "ags-codes-under-words.xlsx": {"location": ["BH1"] * 2, "e0": [1.3, 1.22], "w": [48, 45], "sigma_p": [120, 150]},
    "from-to.csv": {"depth": [2, 4, 6], "spt_n": [9, 12, 15]},
    "three-row-header.xlsx": {"depth": [4, 6], "unit_weight": [17.5, 17.8], "su": [40, 46]},
    "fall-cone-norwegian.xlsx": {"depth": [4, 6], "su": [40, 46], "sur": [5, 4.6], "test": ["fall_cone"] * 2},
    "word-and-symbol.csv": {**INDEX, "w": [48, 45]},
    "unit-underscores.csv": WEIGHTS,
    "unit-te.csv": {**WEIGHTS, "sigma_v_eff": [38, 55], "test": ["dss"] * 2},
    "depth-negative.csv": {"depth": [2, 4, 6], "note": "negative"},
    "long-core.ags": {"su": [5, 12, 22], "depth": [1, 3, 5.5]},
    "two-specimens.ags": {"su": [20, 80], "wl": [90, 35], "depth": [5.1, 6.4]},
    "area-ratio-per-push.ags": {"qt": [526, 445]},
    "spt-energy.ags": {"spt_n": [20, 20], "spt_n60": [27, 15]},
    "n-and-n60.csv": {"spt_n": [10, 20], "spt_n60": [13, 27]},
    "spt-short-drive.ags": {"spt_n": [50], "spt_n_bound": [">"]},
    "treated-soil.ags": {"w": [], "wl": [], "unit_weight": []},
    "oedometer-mv-unit.ags": CURVE,
    "oedometer-start-ratios.ags": CURVE,
    "oedometer-esct.ags": CURVE,
    "consolidated-triaxial.ags": {"su": [25, 40], "test": ["ck0uc", "ciuc"], "eu50": [7500, 11000], "phi": [28, 27]},
    "unconfined-group.ags": {"su": [30], "test": ["uc"], "w": [40, 45]},
    "grading-curve.ags": {"clay_fraction": [40]},
    "fall-cone-water.ags": {"w": [55], "su": [20]},
    "stiffness-groups.ags": {"gmax": [25000, 29000], "vs": [130], "su": [], "su_pmt": [60]},
    "formation.ags": {"layer": ["Glacial Till", "London Clay Formation"]},
    "unknown-unit.csv": {"su": [38.3, 47.9, 52.7]},
    "hidden-row.xlsx": {"su": [20, 300, 28], "note": "1 hidden row (3)"},
    "merged-depth.xlsx": {"depth": [2, 2, 6]},
    "mv.csv": {"eoed": [3333, 5000]},
    "vs.csv": {"gmax": [24950, 33970]},
}


@pytest.mark.parametrize("name", RIGHT)
def test_one_file(name):
    table, expected = bg.read(CASES / name), dict(RIGHT[name])
    assert "note" not in expected or noted(table, expected.pop("note"))
    # The expected values have three figures.
    for key, cells in expected.items():
        assert values(table, key) == [x if isinstance(x, str) else pytest.approx(x, rel=5e-3) for x in cells], key


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("pair-both.ags", {}),
        ("pair-lab.ags pair-cone.ags", {}),
        ("pair-cone-dash.ags pair-lab-dash.ags", {}),
        ("pair-lab.ags pair-cone.csv", {}),
        ("pair-lab.csv pair-cone.ags", {}),
        ("pair-lab.csv pair-cone.csv", {}),
        ("pair-sheets.xlsx", {}),
        ("pair-other-location.ags", {"beside": {"BH1": "CPT1"}}),
        ("pair-lab.csv sounding.gef", {"beside": {"BH1": "S-04"}}),
        ("pair-lab.ags cone-qc-u2.csv", {"area_ratio": 0.8}),
    ],
)
def test_tests_meet_the_cone(names, options):
    table = bg.read([CASES / name for name in names.split()], **STRESSES, **options)
    assert table.dropna(subset="su")[["su", "qt"]].to_numpy().round(6).tolist() == [[40, 650], [46, 770], [52, 890]]
    assert all(table[name].nunique() == 1 for name in ("site", "layer") if name in table)
    assert len(bg.calibrate("su-cone-factor", table).used) == 3


def test_two_files_give_the_report_of_one():
    one, two = (
        bg.assess([CASES / name for name in names], **STRESSES).table
        for names in (["pair-both.ags"], ["pair-lab-dash.ags", "pair-cone-dash.ags"])
    )
    assert two[["layer", "best", "characteristic"]].equals(one[["layer", "best", "characteristic"]])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cone-groups-4.2.ags", {"qt": 550, "location_distance": 0}),
        ("pair-by-distance.ags", {"qt": 550, "sigma_v": 85, "sigma_v_eff": 40, "location_distance": 1}),
    ],
)
def test_the_test_of_30_kpa(name, expected):
    row = bg.read(CASES / name).set_index("su").loc[30]
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_treated_soil_is_set_aside_with_its_reason(run):
    aside = json.loads(run("inspect", CASES / "treated-soil.ags", "--json").stdout)["set_aside"]
    reasons = {row["sheet"]: row["reason"].split()[1] for row in aside}
    assert reasons == {"LNMC": "treated", "LLPL": "treated", "LDEN": "remoulded"}


def test_a_modulus_is_fitted_and_reported_at_its_own_stress():
    """The clay has M = 15 times the stress, so a secant from 100 to 200 kPa is 15 * 100 / ln 2, less for its strain."""
    table = bg.read(CASES / "oedometer-stress.ags", water_table=0, unit_weight=16.81)
    fit = bg.calibrate("eoed-janbu", table)
    assert fit.summary().loc["factor", "calibrated"] == pytest.approx(0.9, abs=0.1)
    ground = fit.predict(table.drop(columns="eoed_stress"))
    assert ground.quantile().iloc[:, 1].tolist() == pytest.approx(15 * table["sigma_v_eff"], rel=0.25)
    assert any("150 kPa" in note for note in fit.predict().notes)
    row = bg.assess(table).table.set_index("property").loc["eoed"]
    assert row["rests on"] == "5 tests, for 100 kPa on top of 21 to 49 kPa in the ground"
    # The same secant from each row's own stress. The curve rounds off the bend at sigma_p, where these rows lie.
    truth = 1 / (np.log1p(100 / table["sigma_v_eff"]) / 1500).mean()
    assert row["characteristic"] < truth == pytest.approx(row["best"], rel=0.15)


@pytest.mark.parametrize(
    ("name", "status", "column", "expected"),
    [
        ("cone-mpa-no-unit.csv", 2, "qt", [650, 770, 890, 61500]),
        ("u2-no-unit.csv", 2, "u2", [150, 220]),
        ("cone-qc-u2.csv", 0, "qt", [650, 770, 890]),
        ("pair-other-location.ags", 0, "cone_distance", [0, 0, 0]),
        ("load-steps.csv", 0, "e0", [1.18, 1.15, 1.08, 0.96, 0.84]),
        ("type-column.csv", 0, "su", [60, 20, 66, 22, 72, 24]),
        ("porosity-n.csv", 0, "spt_n", [0.51, 0.49, 0.47]),
    ],
)
def test_advice_works_when_followed(run, tmp_path, name, status, column, expected):
    first = run("inspect", CASES / name)
    assert first.exit_code == status
    assert run("inspect", CASES / name, *advice(first.stderr), "--out", tmp_path).exit_code == 0
    assert values(bg.read(tmp_path / "tidy.csv"), column) == pytest.approx(expected)


def test_options_that_name_a_header():
    normalised = bg.read(CASES / "cone-qt-and-normalised.csv", columns={"Qt [-]": "ignore"})
    assert values(normalised, "qt") == QT["qt"]
    assert bg.read(CASES / "unknown-unit.csv", columns={"su (lbs/ft2)": "su"})["su"][0] == pytest.approx(38.3, abs=0.01)


def test_other_xml_is_refused():
    with pytest.raises(bg.InputError, match="is XML, which is not read"):
        bg.read(CASES / "investigation.xml")


@pytest.mark.parametrize("name", [name for name in RIGHT if name != "treated-soil.ags"] + ["pair-by-distance.ags"])
def test_a_tidy_table_reads_as_itself(name):
    table = bg.read(CASES / name)
    kept = [column for column in table if column not in ("file", "sheet", "line")]
    again = bg.read(table)
    assert {key: values(again, key) for key in kept} == {key: values(table, key) for key in kept}
