"""Soundings and workbooks: synthetic files, and the real ones against their raw text."""

import contextlib
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers.files import CASES, bro, gef, noted, ods, values, xls, xlsx

import bayesgeo as bg
from bayesgeo.readers import grids, workbooks

READINGS = [(4, 0.6, 0.012, 0.25), (6, 0.72, 0.014, 0.25)]
SGF = "$\nHK=S1,HM=07,IE=0.8,HT=a, b\n£\nHO=1\n#\nD=4.0,Q=0.6,F=12,U=250,T=x,y\nD=6.0,Q=0.72,F=14,U=250,%123\n#$\n"
SPACED = "Area ratio: 0.80\n\nDepth  qc  fs  u2\n[m]  [MPa]  [kPa]  [kPa]\n4.0 0.6 12 250\n6.00 0.72 14.0 250\n"
RULED = "# Depth[m] qc[MPa] fs[MPa] u2[MPa]   a\n---------------------------------------\n"
RULED += "      4,00    0,60   0,012   0,250 0,8\n      6,00    0,72   0,014   0,250\n"
ENTITY = '<!DOCTYPE r [<!ENTITY a "b">]>'


@pytest.mark.parametrize(
    "content",
    [gef("S1", READINGS), gef("S1", [(-z, *rest) for z, *rest in READINGS]), gef("S1", READINGS).replace("\n", "\r")]
    + [
        bro([(0.5, 9, 0.1, 0), *READINGS[::-1]]),
        bro(READINGS).encode("utf-16"),
        SGF,
        SGF.encode("cp1252"),
        SPACED,
        RULED,
    ],
)
def test_every_format_gives_the_same_sounding(read, content):
    table = read(content)
    assert table[["depth", "qc", "fs", "u2", "qt"]].to_numpy() == pytest.approx(
        np.array([[4, 600, 12, 250, 650], [6, 720, 14, 250, 770]])
    )


def test_positions(read):
    for content in (bro(READINGS), gef("S1", READINGS, "1200.5, 3400.5", "-1.5")):
        assert read(content)[["easting", "northing", "ground_level"]].iloc[1].tolist() == [1200.5, 3400.5, -1.5]


def test_sgf_vanes_and_other_methods(read):
    table = read("$\nHK=V1,HM=13\n#\nD=2.00,AS=13.0,SV=6.5\nD=3.00,AS=15.0\n$\nHK=T1,HM=24\n#\nD=1,A=3\n" + SGF)
    vanes = table[table["location"] == "V1"]
    assert (values(vanes, "su"), values(vanes, "st"), values(vanes, "test")) == ([13, 15], [6.5], ["vane"] * 2)
    assert (values(table, "qt"), noted(table, "not HM=24")) == ([650, 770], True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gef("S1", READINGS).replace("#EOH=", ""), "no #EOH"),
        (gef("S1", READINGS).replace("#TESTID", "#REPORTCODE= GEF-DISS-Report\n#TESTID"), "not a cone sounding"),
        (gef("S1", READINGS).replace("2, MPa", "2, kN"), "not a unit of qc"),
        (gef("S1", READINGS).replace("2, MPa", "2, kPa"), "probably wrong"),
        (gef("S1", []), "has no reading"),
        (bro(READINGS).replace("-999999,", "", 1), "24 values"),
        (bro(READINGS)[:-20], "not well-formed"),
        (bro(READINGS, ENTITY), "DOCTYPE"),
        (bro(READINGS, ENTITY).encode("utf-16"), "DOCTYPE"),
        ("$\nHK=T1,HM=24\n#\nD=1,A=3\n", "not HM=24"),
        (SPACED + "8 0.84 250\n", "do not line up"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(bg.InputError, match=message):
        read(content)


@pytest.mark.parametrize("make", [xls, ods])
def test_other_workbooks(tmp_path, make):
    table = bg.read(make(tmp_path / f"lab.{make.__name__}"))
    assert table[["depth", "w", "su", "line"]].to_numpy().tolist() == [[2, 45, 20, 2], [2, 44, 24, 3], [6, 42, 28, 4]]
    assert (noted(table, "1 hidden row (4)"), noted(table, 'hidden sheet "Old"')) == (True, True)


def test_both_readers_of_xlsx_agree(tmp_path, monkeypatch):
    rows = [[], [None, "Hole", "Depth", "su", "Done"], [None, 7, 2, 20.5, True], [None, 7, 4.5, ">110", None]]
    path = xlsx(tmp_path / "lab.xlsx", Lab=rows)
    slow = bg.read(path)
    monkeypatch.setattr(workbooks, "_LARGE_SHEET", 0)
    monkeypatch.setattr(workbooks, "_xlsx_cell", None)
    assert bg.read(path).equals(slow)


def test_limits_hold_in_every_format(tmp_path, monkeypatch, read):
    full = '<t:table-cell o:value-type="float" o:value="1" t:number-columns-repeated="16384"/>'
    with pytest.raises(bg.InputError, match="cells"):
        bg.read(ods(tmp_path / "a.ods", f'<t:table-row t:number-rows-repeated="1000000">{full}</t:table-row>'))
    with pytest.raises(bg.InputError, match="DOCTYPE"):
        bg.read(ods(tmp_path / "a.ods", prolog=ENTITY))
    with zipfile.ZipFile(xlsx(tmp_path / "a.xlsx", Lab=[["su"], [20]]), "a") as archive:
        archive.writestr("xl/other.xml", ENTITY + "<r/>")
    with pytest.raises(bg.InputError, match="DOCTYPE"):
        bg.read(tmp_path / "a.xlsx")
    monkeypatch.setattr(grids, "MAX_ROWS", 3)
    for content in (gef("S1", READINGS), bro(READINGS * 3), SGF, SPACED, xls(tmp_path / "a.xls").read_bytes()):
        with pytest.raises(bg.InputError, match="over 3 rows"):
            read(content)


SAMPLES = [gef("S1", READINGS, "1, 2", "3"), bro(READINGS), SGF, SPACED, RULED]
SAMPLES += [(CASES / name).read_text("utf-8") for name in ("consolidated-triaxial.ags", "oedometer-esct.ags")]
SAMPLES += [(CASES / name).read_text("utf-8") for name in ("pair-by-distance.ags", "load-steps.csv", "type-column.csv")]
JUNK = ["", ",", ";", " ", "\n", "=", "#", "$", "-", "0", "nan", "inf", "1e999", "²", '"', "<"]


@pytest.mark.slow
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(st.sampled_from(SAMPLES), st.data())
def test_nothing_but_input_error(read, text, data):
    for _ in range(3):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(st.sampled_from(JUNK)) + text[start + data.draw(st.integers(0, 9)) :]
    with contextlib.suppress(bg.InputError):
        assert "line" in read(text, water_table=1, unit_weight=17)


def same(table, raw, names, scales):
    """Every reading of the raw text that has a resistance, in order of depth."""
    raw = np.array(raw, dtype=float)
    raw = np.where(raw == -999999, np.nan, raw)
    raw = raw[raw[:, 1] > 0] * scales
    assert table[names].to_numpy() == pytest.approx(raw[np.argsort(raw[:, 0], kind="stable")], nan_ok=True)


def test_real_soundings(shared):
    folder, names = shared / "data" / "sites", ["depth", "qc", "fs", "u2"]
    rows = [line.split(";") for line in (folder / "sounding.gef").read_text("cp1252").split("#EOH=")[1].split("!")[:-1]]
    table = bg.read(folder / "sounding.gef")
    same(table, [[row[k] for k in (9, 1, 3, 5, 2)] for row in rows], [*names, "qt"], [1, 1e3, 1e3, 1e3, 1e3])
    assert table[["easting", "northing", "ground_level"]].iloc[0].tolist() == [79578.38, 424838.97, -0.09]

    text = re.search(r"<cptcommon:values>(.*?);?<", (folder / "sounding-bro.xml").read_text("utf-8"))[1]
    table = bg.read(folder / "sounding-bro.xml")
    same(table, [[row.split(",")[k] for k in (1, 3, 18, 22)] for row in text.split(";")], names, [1, 1e3, 1e3, 1e3])
    assert table["qt"].tolist() == pytest.approx(table["qc"] + 0.25 * table["u2"].fillna(0))

    rows = re.findall(r"D=([\d.]+),.*?U=([-\d.]+),Q=([-\d.]+),F=([-\d.]+)", (folder / "sounding-sgf.cpt").read_text())
    same(bg.read(folder / "sounding-sgf.cpt"), [(d, q, f, u) for d, u, q, f in rows], names, [1, 1e3, 1, 1])

    rows = list(openpyxl.load_workbook(folder / "onsoy-cone-ONSC07.xlsx", data_only=True).active.values)[3:]
    table = bg.read(folder / "onsoy-cone-ONSC07.xlsx")
    same(table, [(*row[:4], row[10] or np.nan) for row in rows], [*names, "vs"], [1, 1e3, 1e3, 1e3, 1])
    assert table["qt"].tolist() == pytest.approx(table["qc"] + 0.22 * table["u2"])


def test_the_onsoy_laboratory_workbook(shared):
    path = shared / "data" / "sites" / "onsoy-laboratory.xlsx"
    with pytest.raises(bg.InputError, match="`sheet`"):
        bg.read(path)
    book = openpyxl.load_workbook(path, data_only=True)
    index = bg.read(path, sheet="Index parameters").set_index("line")
    for name, column in {"depth": "B", "w": "C", "su": "G", "sur": "H", "wp": "J", "wl": "K"}.items():
        raw = {cell.row: cell.value for cell in book["Index parameters"][column] if isinstance(cell.value, int | float)}
        assert index[name].dropna().to_dict() == pytest.approx(raw)
    # Its second table has one more column, and four rows of its first are shifted.
    strengths = bg.read(path, sheet="su", missing="NAD").set_index("line")
    for line, su in strengths["su"].dropna().items():
        assert su == float(str(book["su"][f"{'Q' if 24 < line < 59 else 'P'}{line}"].value).replace(",", "."))
    assert strengths.dropna(subset="su")["test"].value_counts().to_dict() == {"ck0uc": 57, "ck0ue": 5}
