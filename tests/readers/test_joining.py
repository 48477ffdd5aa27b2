"""One site from many files. All data are synthetic, but for Borssele's."""

import json

import numpy as np
import pandas as pd
import pytest
from readers.files import CASES, STRESSES, advice, ags, gef, noted, values, xlsx

import bayesgeo as bg
from bayesgeo.soil import cone

# qt is 400 + 50 z kPa, in clay.
CLAY = [(z / 10, (350 + 5 * z) / 1000, 0.015, 0.25) for z in range(10, 101)]
SAND = [(z / 10, 12, 0.06, 0.1) for z in range(101, 121)]
LAB = "Borehole,Easting,Northing,Ground level,Depth,su\nBH1,1000,2000,5,4,40\nBH1,,,,6,46\n"


def paired(table, *names):
    return table.dropna(subset="su")[list(names or ["qt"])].round(3).to_numpy().ravel().tolist()


def project(name, **groups):
    return ags(PROJ=["PROJ_NAME", "", name], **groups)


def triaxial(hole="BH1"):
    return {"TRIT": ["LOCA_ID|SAMP_TOP|TRIT_CU", "|m|kPa", f"{hole}|4|40"]}


def sounding(hole="BH1"):
    return {"SCPT": ["LOCA_ID|SCPT_DPTH|SCPT_QT", "|m|MPa", f"{hole}|4|0.6"]}


def position(hole, easting):
    return {"LOCA": ["LOCA_ID|LOCA_NATE|LOCA_NATN", "|m|m", f"{hole}|{easting}|2000"]}


def test_the_nearest_sounding_that_reaches_the_level(write):
    files = {"lab.csv": LAB, "far.gef": gef("C9", [(z, 2 * q, *x) for z, q, *x in CLAY], "1000, 2004.5", "5")}
    files |= {"deep.gef": gef("C2", CLAY, "1003, 2000", "6"), "short.gef": gef("C1", CLAY[:40], "1000, 2001", "5")}
    table = bg.read(write(files))
    # C2 starts 1 m higher, so 6 m in the borehole is 7 m in it.
    assert paired(table, "qt", "cone_location", "location_distance") == [600, "C1", 1, 750, "C2", 3]
    assert paired(bg.read(write(files), beside={"BH1": "C2"})) == [650, 750]
    assert paired(bg.read(write(files), location="BH1")) == [600, 750]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"lab.csv": LAB, "c.gef": gef("C1", CLAY, "1000, 2012.5", "5")}, "C1, 12.5 m from BH1"),
        ({"lab.csv": LAB, "c.gef": gef("C1", CLAY)}, "distance is not known"),
        ({"lab.csv": LAB, "c.gef": gef("BH1", CLAY[70:])}, "2 m above or below"),
        ({"lab.csv": LAB, "c.gef": gef("BH1", CLAY, "1030, 2000", "5")}, "taken as another hole"),
        ({"lab.csv": LAB, "c.gef": gef("BH1", [(z - 7, *x) for z, *x in SAND])}, "another layer or soil"),
        ({"lab.csv": "depth,su\n4,40\n", "a.gef": gef("C1", CLAY), "b.gef": gef("C2", CLAY)}, '{"lab.csv": "C1"}'),
        (
            {"a.ags": project("Quay", **triaxial()), "b.ags": project("Job 7", **sounding("C1"))},
            "`one_site=True` and `beside=",
        ),
    ],
)
def test_where_nothing_pairs_the_note_says_what_would(run, write, tmp_path, files, words):
    paths = write(files)
    table = bg.read(paths)
    assert (noted(table, words), np.isnan(paired(table)).all()) == (True, True)
    note = next(note for note in table.attrs["notes"] if note.kind == "unpaired-cone")
    # Files of two sites must also be made one.
    way = note.remedies[:2] if note.remedy.option == "one_site" else [note.remedy]
    assert np.isfinite(paired(bg.read(paths, **{each.option: each.value for each in way}))).any()
    line = next(line for line in run("inspect", *paths).stderr.splitlines() if "No test is paired" in line)
    assert run("inspect", *paths, *advice(line), "--out", tmp_path / "out").exit_code == 0
    assert np.isfinite(paired(pd.read_csv(tmp_path / "out" / "tidy.csv"))).any()


@pytest.mark.parametrize(
    "files",
    [
        {"lab.csv": "Hole,depth,su\nBH-01,4,40\n", "c.gef": gef("bh 1", CLAY)},
        {"lab.csv": "depth,su\n4,40\n", "c.gef": gef("C1", CLAY)},
        {"lab.csv": "Hole,depth,su\nB7,4,40\nB8,14,40\n", "B7.csv": "depth,qt\n4,600\n"},
        {"lab.csv": "Hole,depth,su\nB7,4,40\n", "c.gef": gef("C1", CLAY, "1, 2"), "holes.csv": "Hole,X,Y\nB7,2,2\n"},
        {"lab.csv": "Hole,X,Y,depth,su\nB7,6640000,598000,4,40\n", "c.gef": gef("C1", CLAY, "598001, 6640000")},
        {"a.ags": ags(**triaxial()), "b.ags": ags(**sounding())},
        {"a.ags": project("Quay", **triaxial(), **position("BH1", 1000))}
        | {"b.ags": project("Job 7", **sounding("C1"), **position("C1", 1002))},
        {"lab.csv": "Hole,depth,su\nC2,4,40\n", "c.csv": "Test ID,depth,qt\nC1,4,900\nC2,4,600\n"},
        {"both.csv": "depth,qt,su\n3.9,600,\n4,,40\n4.1,600,\n"},
    ],
)
def test_ways_to_find_the_sounding(write, files):
    assert paired(bg.read(write(files)))[0] == 600


@pytest.mark.parametrize("where", ["0, 0", "5.0001, 52.0001"])
def test_coordinates_that_are_none_pair_nothing(write, where):
    lab = f"Hole,X,Y,depth,su\nB7,{where.replace('01', '09')},4,40\n"
    assert np.isnan(paired(bg.read(write({"lab.csv": lab, "c.gef": gef("C1", CLAY, where)})))).all()


def test_one_name_at_two_levels_gets_a_note(write):
    assert noted(bg.read(write({"lab.csv": LAB, "c.gef": gef("BH1", CLAY, level="7")})), "More than one ground level")


def test_two_tested_projects_stay_two_sites(write):
    eastings = {"Quay": 1000, "Road": 4000}
    files = write({f"{name}.ags": project(name, **triaxial(), **position("BH1", x)) for name, x in eastings.items()})
    assert (values(bg.read(files), "site"), bg.read(files, one_site=True)["site"].nunique()) == (["Quay", "Road"], 1)


def test_tables_are_paired_as_ags_is(write, tmp_path):
    sheets = {
        "Triaxial": [["BH", "Depth", "cu"], ["A", 4, 40], ["A", 5, 46]],
        "SPT": [["BH", "Depth", "N"], ["A", 5.5, 9]],
    }
    sheets["Index"] = [["BH", "Depth", "LL", "PL"], ["A", 4.2, 62, 25], ["B", 5, 70, 30], ["A", 9, 50, 20]]
    long = "BH,Depth,cu,N,LL,PL\nA,4,40,,,\nA,4.2,,,62,25\nA,5,46,,,\nA,5.5,,9,,\nB,5,,,70,30\nA,9,,,50,20\n"
    apart = {f"{name}.csv": "\n".join(",".join(map(str, row)) for row in rows) for name, rows in sheets.items()}
    for source in (xlsx(tmp_path / "lab.xlsx", **sheets), write({"long.csv": long}), write(apart)):
        table = bg.read(source)
        found = paired(table, "wl", "index_distance", "spt_n", "spt_distance")
        assert found == pytest.approx([62, 0.2, np.nan, np.nan, np.nan, np.nan, 9, 0.5], nan_ok=True)
        assert sorted(values(table, "wl")) == [50, 62, 70]


def test_a_workbook_of_holes_log_tests_and_soundings(tmp_path):
    sheets = {
        "Holes": [["Hole", "X", "Y"], ["BH1", 10, 20], ["C1", 12, 20]],
        "Lab": [["Hole", "z", "cu"], ["BH1", 4, 40]],
    }
    sheets |= {"Log": [["Hole", "Top", "Base", "Stratum"], ["BH1", 0, 9, "Soft"]], "C1": [["z", "qt"], [4, 600]]}
    path = xlsx(tmp_path / "a.xlsx", **sheets)
    assert paired(bg.read(path), "qt", "layer", "location_distance") == [600, "Soft", 2]
    with pytest.raises(bg.InputError, match="Did you mean Lab"):
        bg.read(path, sheet="Labs")


def test_a_table_that_its_author_paired_is_left_alone(read):
    table = read("BH,depth,su,w,qt\nA,2,20,45,400\nA,3,25,,\nA,3.1,,44,500\n")
    assert table[["w", "qt"]].isna().sum().tolist() == [1, 1]


def test_a_test_that_two_sheets_give_counts_once(tmp_path):
    every = [["BH", "Depth", "Test", "su"], ["A", 4, "CAUC", 40], ["A", 4, "CAUE", 20]]
    table = bg.read(xlsx(tmp_path / "a.xlsx", All=every, Chart=[["BH", "Depth", "su"], ["A", 4, 20], ["A", 4, 33]]))
    assert table[["test", "su"]].to_numpy().tolist() == [["ck0uc", 40], ["ck0ue", 20], ["", 33]]
    assert noted(table, "count once")


def test_a_draft_beside_its_final_issue(write):
    vane = {"IVAN": ["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa", "BH1|2|25"]}
    draft = project("Quay", **triaxial(), **vane, **sounding())
    table = bg.read(write({"draft.ags": draft, "final.ags": draft.replace('"40"', '"44"')}))
    assert (values(table, "su"), len(table)) == ([25, 40, 44], 4)
    assert (noted(table, "count once"), noted(table, "another su by the same test")) == (True, True)


@pytest.mark.parametrize(
    "log",
    [
        "Hole,From,To,Stratum,Description\nBH1,0,5,Crust,Firm CLAY\nBH1,5,9,Soft,Soft CLAY\n",
        ags(GEOL=["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_GEOL", "|m|m|", "BH1|0|5|Crust", "BH1|5|9|Soft"]),
    ],
)
def test_strata_carry_across_files_by_level(write, log):
    table = bg.read(write({"lab.csv": LAB, "log.txt": log, "c.gef": gef("C1", CLAY, "1001, 2000", "6")}))
    assert paired(table, "layer") == ["Crust", "Soft"]
    readings = table[table["location"] == "C1"].groupby("layer")["depth"].agg(["min", "max"])
    assert readings.to_numpy().tolist() == [[1, 5.9], [6, 10]]


def test_a_laboratory_sheets_layers_carry_to_the_cone(write):
    lab = "Hole,Layer,Depth,su\nBH1,Soft,4,40\nBH1,Soft,8,52\n"
    table = bg.read(write({"lab.csv": lab, "c.gef": gef("BH1", CLAY[30:71])}))
    assert (set(table["layer"]), paired(table)) == ({"Soft"}, [pytest.approx(605), pytest.approx(795)])


@pytest.mark.parametrize("options", [STRESSES, {}])
@pytest.mark.parametrize("friction", [True, False])
def test_a_soundings_sand_is_never_given_a_clays_strength(read, options, friction):
    rows = "".join(f"{z},{q},{f if friction else ''},{u}\n" for z, q, f, u in CLAY + SAND)
    content = "depth,qc (MPa),fs (MPa),u2 (MPa)\n" + rows
    table = read(content, **options)
    assert ((table["soil"] == "sand") == (table["depth"] > 10)).all()
    band = bg.calibrate("su-depth", {"depth": [2, 5], "su": [20, 30]}).predict(table).quantile()
    assert (band.iloc[:, 0].isna() == (table["depth"] > 10)).all()
    assert set(read(content, as_clay="all", **options)["soil"]) == {"clay"}


def test_its_own_log_overrules_the_cone_and_anothers_does_not(write):
    log = "Hole,X,Y,Top,Base,Soil\nBH1,1,2,0,20,clay\n"
    soils = [
        bg.read(write({"log.csv": log, "c.gef": gef(name, CLAY + SAND, "2, 2")}))["soil"] for name in ("BH1", "C1")
    ]
    assert [(each == "sand").sum() for each in soils] == [0, len(SAND)]


def test_bq_and_ic_by_hand():
    row = {"depth": [8], "qt": [800], "fs": [13], "u2": [430], "sigma_v": [150], "sigma_v_eff": [70]}
    table = bg.read(pd.DataFrame(row))
    # In clay the stress exponent is 1.
    ic = np.hypot(3.47 - np.log10(650 / 70), np.log10(2) + 1.22)
    assert table[["bq", "ic"]].iloc[0].tolist() == pytest.approx([350 / 650, ic])


def test_ic_in_sand_solves_robertsons_equations():
    qt, fs, total, effective = (np.array([x], dtype=float) for x in (12000, 60, 40, 20))
    ic = cone.behaviour_index(qt, fs, total, effective)
    normalised = (qt - total) / 100 * (100 / effective) ** (0.381 * ic + 0.05 * effective / 100 - 0.15)
    assert ic == pytest.approx(np.hypot(3.47 - np.log10(normalised), np.log10(100 * fs / (qt - total)) + 1.22))


def test_a_unit_weight_from_the_cone_only_if_asked(read):
    """With qt = 10 atmospheres and a friction ratio of 1%, it is (0.36 + 1.236) times that of water."""
    content = "depth,qt,fs\n2,1000,10\n4,1000,10\n"
    with pytest.raises(bg.InputError, match="`cone_unit_weight=True`"):
        read(content, water_table=0)
    table = read(content, water_table=0, cone_unit_weight=True)
    assert values(table, "sigma_v") == pytest.approx([1.596 * 9.81 * z for z in (2, 4)])
    assert "unit_weight" not in table


def test_the_files_own_stresses_come_before_the_options():
    row = bg.read(CASES / "pair-by-distance.ags", water_table=3, unit_weight=20).set_index("su").loc[30]
    assert row[["sigma_v", "sigma_v_eff", "u0"]].tolist() == pytest.approx([85, 40, 45])


@pytest.fixture
def folder(write, tmp_path):
    files = {"site/lab.csv": LAB, "site/cones/c.gef": gef("C1", CLAY, "1001, 2000", "5"), "site/copy of lab.csv": LAB}
    write(
        files
        | {
            "site/plan.pdf": b"%PDF",
            "site/probe.csv": "depth,N10\n2,5\n",
            "site/read me.txt": "For comment",
            "site/~$lab.xlsx": b"\0",
        }
    )
    return tmp_path / "site"


def test_a_folder(folder):
    table = bg.read(folder)
    assert paired(table) == [600, 700]
    assert all(noted(table, words) for words in ("plan.pdf", "probe.csv", "read me.txt", "counts once"))
    (folder / "empty").mkdir()
    with pytest.raises(bg.InputError, match="holds no file"):
        bg.read(folder / "empty")
    assert noted(bg.read([folder / "lab.csv", folder / "read me.txt"]), "Not read: read me.txt")


@pytest.mark.slow
@pytest.mark.parametrize("whole", [True, False])
def test_every_command_takes_a_folder_or_several_files(run, folder, whole):
    site = [*([folder] if whole else [folder / "lab.csv", folder / "cones"]), "--water-table", 1, "--unit-weight", 17]
    # Results that are written into the folder are not read back as data.
    commands = [["inspect", "--out", folder], ["report", "--out", folder / "report"], ["list"], ["rank", "su"]]
    commands += [["calibrate", "su-cone-factor", "--out", folder / "fit"], ["predict", folder / "fit"]]
    for command in [*commands, ["design", "su-cone-factor", "--out", folder / "cones"]]:
        assert run(*command, *site).exit_code == 0
    assert json.loads(run("calibrate", "su-cone-factor", *site, "--json").stdout)["rows_used"] == 2
    assert len(bg.read(folder)) == len(CLAY) + 2
    assert not noted(bg.read(folder), "design")
    assert run("report", folder / "report" / "project.toml", "--out", folder / "again").exit_code == 0
    assert "also the input" in run("inspect", *site, "--out", folder / "cones" / "c.gef").stderr


def test_compared_folders_are_not_joined(run, write, tmp_path):
    write({f"{name}/lab.csv": LAB.replace(",4", f",{k}") for name, k in (("north", 3), ("south", 4))})
    write({f"{name}/c.gef": gef("BH1", CLAY) for name in ("north", "south")})
    folders = [tmp_path / "north", tmp_path / "south"]
    result = run("compare", "su-cone-factor", *folders, "--water-table", 1, "--unit-weight", 17, "--json")
    assert {row["group"]: row["tests"] for row in json.loads(result.stdout)["groups"]} == {"north": 2, "south": 2}


def test_borssele_is_one_site(shared):
    table = bg.read([shared / "data" / "sites" / f"borssele-{name}.ags" for name in ("laboratory", "cone")])
    assert table["site"].nunique() == 1
    assert paired(table, "su", "sur") == [173.2, 312, 177.4, 229]
    # The pushes on either side end at 24.84 m and start at 27.00 m, and read between 4 and 5 MPa.
    assert paired(table, "cone_distance") == [0.46, 0.7]
    assert paired(table) == pytest.approx([4500, 4500], abs=500)
