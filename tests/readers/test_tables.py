import contextlib
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers.files import noted

import bayesgeo as bg
from bayesgeo.readers import grids
from bayesgeo.readers.tables.headers import meaning

CLEAN = "site,depth,w,su\nOnsøy,1.5,45.5,20\nOnsøy,2.5,50,25.5\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", ", ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        "Laboratory results, 2024\n\n" + CLEAN + "\nNote: tested to BS 1377\n",
        CLEAN.encode() + b"Note: caf\xe9\n",
        CLEAN + "```\n",
        CLEAN + "Average,2,47.75,22.75\n",
        CLEAN.replace("site,depth,w,su", "SITE,Depth (m),Moisture content [%],CU (kN/m²)"),
        CLEAN.replace("su\n", "su\n-,m,%,kPa\n"),
        CLEAN.replace("site,depth,w,su", "Sample,,Index (%),Strength (kPa)\nsite,depth,w,su"),
        CLEAN.replace("Onsøy,2.5", ",2.5"),
        'site,depth (cm),w,su (MPa)\nOnsøy,150,45.5%,0.02\nOnsøy,250,"50",25.5 kPa\n',
    ],
)
def test_ordinary_variants_give_the_clean_table(read, content):
    table = read(content)
    assert list(table["site"]) == ["Onsøy", "Onsøy"]
    assert table[["depth", "w", "su"]].to_numpy() == pytest.approx(np.array([[1.5, 45.5, 20], [2.5, 50, 25.5]]))


@pytest.mark.parametrize(
    ("header", "name", "test"),
    [("LL", "wl", ""), ("wL [%]", "wl", ""), ("σ'v0", "sigma_v_eff", ""), ("σv0'", "sigma_v_eff", "")]
    + [
        ("σv (kPa)", "sigma_v", ""),
        ("s¢vo (kN/m2)", "sigma_v_eff", ""),
        ("s'p", "sigma_p", ""),
        ("su,DSS", "su", "dss"),
    ]
    + [("remolded su,VST (kN/m2)", "sur", "vane"), ("su,CIUC/s¢v0 ", "su_ratio", "ciuc"), ("su_kPa", "su", "")]
    + [("Hand vane (kPa)", "su", "lab_vane"), ("SPT N", "spt_n", ""), ("Void ratio", "e0", "")],
)
def test_headers(header, name, test):
    assert (meaning(header).name, meaning(header).test) == (name, test)


@pytest.mark.parametrize("header", ["su(mob) (kN/m2)", "su,CIUE", "Dry density", "(qt-σv)/σ'v", "Elevation (m)"])
def test_lookalikes_are_not_taken(header):
    assert meaning(header) is None


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    # By definition: 1 lbf = 4.448222 N, 1 ft = 0.3048 m, 1 kgf = 9.80665 N.
    [("su (psf)", 1000, "su", 4.448222 / 0.3048**2), ("su (ksf)", 1, "su", 4.448222 / 0.3048**2)]
    + [("su (tsf)", 0.5, "su", 4.448222 / 0.3048**2), ("su (psi)", 1000, "su", 4.448222 / 0.0254**2)]
    + [("su (kg/cm²)", 1, "su", 98.0665), ("depth (ft)", 10, "depth", 3.048), ("qu", 80, "su", 40)]
    + [("Bulk density (Mg/m³)", 2, "unit_weight", 19.62), ("γ (pcf)", 100, "unit_weight", 0.4448222 / 0.3048**3)],
)
def test_units(read, header, cell, name, expected):
    assert read(f"{header},ocr\n{cell},1\n")[name][0] == pytest.approx(expected, rel=1e-5)


def test_forms_of_cells(read):
    table = read('depth,wp,su,qt\n1.5,NP,>110,"1,069"\n2,-,n/a,900\n3,20,<5,950\n')
    assert list(table["su_bound"]) == [">", "", "<"]
    assert table[["wp", "su", "qt"]].to_numpy() == pytest.approx(
        np.array([[np.nan, 110, 1069], [np.nan, np.nan, 900], [20, 5, 950]]), nan_ok=True
    )


@pytest.mark.parametrize(
    ("content", "message", "options", "name", "value"),
    [
        ("depth;qt\n1;1,069\n", "`decimal=", {"decimal": "."}, "qt", 1069),
        ("depth;qt\n1;1.069\n", "`decimal=", {"decimal": ","}, "qt", 1069),
        ("w,wl\n0.45,0.6\n", "fraction", {"columns": {"w": "w:fraction", "wl": "wl:fraction"}}, "w", 45),
        ("depth,qt\n1,0.8\n", "MPa", {"columns": {"qt": "qt:MPa"}}, "qt", 800),
        ("su,cu\n20,30\n", "all give su", {"columns": {"su": "ignore"}}, "su", 30),
        ("w,D10,Cu\n30,0.1,4\n", "uniformity", {"columns": {"Cu": "ignore"}}, "w", 30),
        ("w,su\n30,20\n35,lost\n40,25\n", 'row 3: "su" is', {"missing": "lost"}, "su", 20),
        ("a,b\n30,20\n", "no row has a header", {"columns": {"a": "w", "b": "su"}}, "su", 20),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(read, content, message, options, name, value):
    with pytest.raises(bg.InputError, match=message):
        read(content)
    assert read(content, **options)[name][0] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "is empty"), ("w,su\n30,5,20\n", "wrong columns"), (b"\x00\x01\x02" + b"x" * 40, "not a text file")]
    + [(b"PK\x03\x04junk", "damaged"), ('w,site\n30,"A\n40,B\n50,C\n', "never closed"), ("w (kPa)\n3\n", "not a unit")],
)
def test_broken_files(read, content, message):
    with pytest.raises(bg.InputError, match=message):
        read(content)


def test_an_impossible_cell_costs_that_value(read):
    content = "wl,su\n45,20\n0.43,-3\n50,30\n999,\n"
    table = read(content)
    assert table[["wl", "su"]].count().tolist() == [2, 2]
    assert noted(table, "site.csv, row 3: su is -3")
    assert noted(table, "write 43")
    with pytest.raises(bg.InputError, match="row 3"):
        read(content, strict=True)


def test_a_sample_with_two_strengths_is_one_test_of_anything_else(read):
    table = read('w,cc,"su,DSS","su,VST"\n50,0.5,20,25\n60,0.7,,\n')
    assert list(table["test"]) == ["dss", "vane", ""]
    assert len(bg.calibrate("cc-koppula", table).used) == 2
    namesake = read("w,cc\n40,0.4\n45,0.5\n")
    assert len(bg.calibrate("cc-koppula", pd.concat([table, namesake])).used) == 4


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Results"],
        ["Borehole", "Depth (m)", "Atterberg limits", None],
        [None, None, "LL", "PL"],
        ["BH1", 2, 0.6, 25],
        [None, 4, 0.7, 28],
    ):
        book.active.append(row)
    for cells in ("A1:D1", "C2:D2", "A2:A3", "B2:B3", "A4:A5"):
        book.active.merge_cells(cells)
    book.active["C4"].number_format = book.active["C5"].number_format = "0%"
    strengths = book.create_sheet("Triaxial")
    for row in (["Borehole", "Depth (m)", "cu (kPa)"], ["BH1", 4, 33]):
        strengths.append(row)
    book.create_sheet("Notes").append(["Issued for comment"])
    book.save(tmp_path / "lab.xlsx")
    table = bg.read(tmp_path / "lab.xlsx")
    assert table[["location", "wl", "line"]].to_numpy().tolist() == [["BH1", 60, 4], ["BH1", 70, 5]]
    assert table["su"].tolist()[1] == 33
    assert len(bg.read(tmp_path / "lab.xlsx", sheet="Triaxial")) == 1


def test_limits(tmp_path, monkeypatch, read):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 20_000)
    monkeypatch.setattr(grids, "MAX_UNPACKED", 10_000)
    monkeypatch.setattr(grids, "MAX_ROWS", 100)
    with pytest.raises(bg.InputError, match="unpacks to over"):
        bg.read(tmp_path / "big.xlsx")
    with pytest.raises(bg.InputError, match="over 100 rows"):
        read("w\n" + "30\n" * 200)


def test_stresses_by_hand():
    rows = pd.DataFrame({"depth": [2, 4, 4], "location": ["A", "A", "B"], "unit_weight": [16, 20, np.nan]})
    assert "sigma_v" not in bg.read(rows)
    table = bg.read(rows, water_table=1, unit_weight=17)
    assert table["sigma_v"].tolist() == pytest.approx([32, 68, 68])
    assert table["sigma_v_eff"].tolist() == pytest.approx([32 - 9.81, 68 - 29.43, 68 - 29.43])
    with pytest.raises(bg.InputError, match="`unit_weight`"):
        bg.read(rows[["depth"]], water_table=1)


def test_selection():
    site = bg.dataset("example-site")
    assert bg.read(site, layer="crust", depth=(1, 2))["depth"].tolist() == [1, 1.5, 2]
    assert set(bg.read(site, layers={"A": (0, 2), "B": (2, 20)}, layer="A")["depth"]) == {0.5, 1, 1.5}
    with pytest.raises(bg.InputError, match="Did you mean Crust"):
        bg.read(site, layer="Crusty")
    with pytest.raises(bg.InputError, match="overlap"):
        bg.read(site, layers={"A": (0, 3), "B": (2, 20)})


PIECES = [
    "su",
    "w",
    "depth",
    "site",
    "test",
    "(kPa)",
    "qu",
    "1",
    "0.5",
    "1e9",
    ">",
    "NP",
    ",",
    ",",
    ";",
    "\n",
    "\n",
    '"',
    " ",
]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=300)
@given(st.one_of(st.binary(max_size=60), st.lists(st.sampled_from(PIECES), max_size=30).map("".join)))
def test_nothing_but_input_error(read, content):
    with contextlib.suppress(bg.InputError):
        assert "line" in read(content)


def test_the_databases_against_their_raw_cells(shared):
    folder = shared / "data" / "databases"
    raw, table = pd.read_excel(folder / "CLAY_10_7490.xlsx"), bg.read(folder / "CLAY_10_7490.xlsx")
    for test, header in (("vane", "su,VST (kN/m2)"), ("dss", "su,DSS (kN/m2)")):
        assert table.loc[table["test"] == test, "su"].sum() == pytest.approx(pd.to_numeric(raw[header], "coerce").sum())
    assert table["line"].nunique() == len(raw)
    raw = pd.read_csv(folder / "CLAY_Cc_6_6203.csv", encoding="cp1252", usecols=["Cc", "Cur", "Remolded clay?"])
    table = bg.read(folder / "CLAY_Cc_6_6203.csv")
    assert table[["cc", "cr"]].sum().tolist() == pytest.approx(
        [raw["Cc"].sum(), pd.to_numeric(raw["Cur"], "coerce").sum()]
    )
    assert (table["state"] == "remoulded").sum() == 910
    table = bg.read(folder / "CLAY_6_535.xlsx")
    assert (len(table), table["site"].nunique(), table["region"][0], table["line"][0]) == (535, 40, "Canada", 4)
    table = bg.read(folder / "FI-CLAY-oedo14-282.xlsx")
    assert (len(table), table["site"].nunique(), table["depth"][0], table["w"][0]) == (282, 12, 2.405, 94.4)


def test_a_column_or_a_sheet_is_named_by_its_place(tmp_path):
    files = [tmp_path / "one.xlsx", tmp_path / "two.xlsx"]
    for number, path in enumerate(files):
        with pd.ExcelWriter(path, engine="openpyxl") as book:
            for depth, sheet in enumerate(["Vane", "Lab"], start=1 + 2 * number):
                pd.DataFrame({"depth": [depth], "su": [20]}).to_excel(book, sheet_name=sheet, index=False)
    columns = {"one.xlsx:Vane:su": "su:kPa:vane", "Lab:su": "su:kPa:uu", "su": "su:kPa:dss"}
    assert bg.read(files, columns=columns)["test"].tolist() == ["vane", "uu", "dss", "uu"]
    assert bg.read(files, columns={"two.xlsx:su": "su:t/m2"})["su"].round().tolist() == [20, 20, 196, 196]
    chosen = bg.read(files, sheet="two.xlsx:Lab")
    assert chosen["depth"].tolist() == [1, 2, 4]
    assert not any("`sheet`" in note for note in chosen.attrs["notes"])
    for wrong in ({"columns": {"three.xlsx:su": "su"}}, {"sheet": "three.xlsx:Lab"}):
        with pytest.raises(bg.InputError, match=r"three\.xlsx"):
            bg.read(files, **wrong)


def test_faults_alike_make_one_note_that_names_the_first_and_counts_the_rest(tmp_path):
    path = tmp_path / "tests.csv"
    path.write_text("depth (m),su (kPa),w (%)\n1,20,40\n2,-21,41\n3,22,-42\n4,-23,43\n5,24,44\n6,-25,45\n7,26,46\n")
    with pytest.warns(bg.DataWarning):
        strength, water = (note for note in bg.read(path).attrs["notes"] if note.kind == "impossible-value")
    assert (strength.place.row, water.place.row) == (3, 4)
    assert "It is set aside, with 2 more like it;" in strength
    assert "It is set aside;" in water
