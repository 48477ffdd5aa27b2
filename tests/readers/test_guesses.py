"""A guess at a table's meaning must be borne out. All data are synthetic, and the cases' values are in their files."""

import random
import string
import time
import warnings

import openpyxl
import pytest
from readers.files import CASES, values, xlsx

import bayesgeo as bg

SIX = [2, 3, 4, 5, 6, 7]
RIGHT = {
    "boring-name.csv": {"location": ["T-1", "T-1", "T-2"]},
    "literal-percent.xlsx": {"w": [22, 23, 24, 25, 26, 27]},
    "coarse-sand-cs.csv": {"cr": [], "cc": [0.21, 0.26, 0.18]},
    "il-is-oedometer.csv": {"il": []},
    "ip-zero-from-blanks.csv": {"ip": [34, 37]},
    "triaxial-cu.csv": {"su": [24, 27, 31, 26, 33, 36]},
    "soundings-side-by-side.csv": {"location": ["S1"] * 3 + ["S2"] * 3, "qt": [500, 520, 540, 710, 730, 750]},
    "depth-m-and-ft.csv": {"depth": [1, 2, 3], "u2": [59.8, 104.6, 149.5]},
    "carriage-return.xlsx": {"depth": SIX, "w": [45, 46, 47, 48, 49, 50]},
    "strict.xlsx": {"depth": SIX, "w": [45, 46, 47, 48, 49, 50]},
}


def notes_on(table, header):
    return [note for note in table.attrs["notes"] if header in note.place.columns]


@pytest.mark.parametrize("name", RIGHT)
def test_a_case(name):
    table = bg.read(CASES / name)
    for key, cells in RIGHT[name].items():
        assert values(table, key) == [x if isinstance(x, str) else pytest.approx(x, rel=1e-3) for x in cells], key


def test_holes_that_are_named_by_id():
    table = bg.read([CASES / name for name in ("id-spt.csv", "id-log.csv", "id-collars.csv")])
    assert table[["location", "spt_n", "soil", "easting", "northing", "ground_level"]].to_numpy().tolist() == [
        *(["K1", n, "clay", 3100.5, 7200.0, 14.2] for n in (6, 8)),
        *(["K2", n, "sand", 3160.0, 7240.5, 12.9] for n in (24, 31)),
    ]


@pytest.mark.parametrize(
    ("header", "cells", "taken"),
    [(header, "K1 K1 K2 K2", True) for header in ("Name", "Ref", "Otwór", "", "Trial pit no.", "N° de sondage")]
    + [("No", "1 1 2 2", True), ("Kohde", "P7 - P9 -", True), ("ID", "K1 K2 K2 K1", True)]
    + [("ID", "S1 S2 S3 S4", False), ("Prov", "UU UU FV FV", False), ("Sample type", "U1 U1 P2 P2", False)]
    + [("Fold", "1 1 2 2", False), ("Colour", "grey grey red red", False), ("Tube", "A B B C", False)],
)
def test_runs_of_depth_are_holes(read, header, cells, taken):
    rows = zip(cells.split(), [2, 4, 2, 5], strict=True)
    table = read(f"{header},Depth,su\n" + "".join(f"{name.strip('-')},{z},2{z}\n" for name, z in rows))
    assert len(set(values(table, "location"))) == (2 if taken else 0)


def test_runs_that_go_on_down_are_not_holes(read):
    assert not values(read("Core,Depth,su\nC1,2,20\nC1,3,22\nC2,4,24\nC2,5,26\n"), "location")


@pytest.mark.parametrize(
    ("header", "name", "others", "right", "wrong"),
    [
        ("Cs", "cr", "Cc\n0.3", 0.05, 0.4),
        ("Cr", "cr", "w\n40", 0.05, 8),
        ("CC", "cc", "w\n40", 0.4, 35),
        ("LI", "il", "w,LL,PL\n40,60,20", 0.5, 2.5),
        ("IL", "il", "w\n40", 1.4, 7),
        ("IP", "ip", "LL,PL\n60,20", 41, 12),
        ("PI", "ip", "LL\n60", 40, 90),
        ("St", "st", "su,sur\n40,5", 8, 1),
        ("PC", "sigma_p", "su\n60", 240, 35),
        ("VS", "vs", "w\n40", 110, 18),
        ("GS", "gs", "w\n40", 2.7, 4.6),
    ],
)
def test_an_abbreviation_must_agree_with_its_neighbours(read, header, name, others, right, wrong):
    assert values(read(f"{header}," + others.replace("\n", f"\n{right},")), name) == [right]
    table = read(f"{header}," + others.replace("\n", f"\n{wrong},"))
    assert not values(table, name)
    assert notes_on(table, header)


def test_what_a_formula_makes_of_an_empty_cell(read):
    table = read("LL,PL,PI\n58,24,34\n58,,58\n,,0\nNP,NP,0\n,,21\n60,25,35\n")
    assert values(table, "ip") == [34, 0, 21, 35]


@pytest.mark.parametrize(
    ("style", "cell"), [('0.0" %"', 22), ("0.0_%", 22), ("0.0\\ \\%", 22), ('0" % dry"', 22), ("0.0%_)", 0.22)]
)
def test_a_per_cent_sign_that_is_only_shown(tmp_path, style, cell):
    book = openpyxl.load_workbook(path := xlsx(tmp_path / "a.xlsx", Lab=[["depth", "w"], [2, cell]]))
    book["Lab"]["B2"].number_format = style
    book.save(path)
    assert values(bg.read(path), "w") == [22]


@pytest.mark.parametrize(
    ("header", "name"),
    [("Strength index test (kPa)", "su"), ("cu Kleinflügel (kN/m2)", "su"), ("Triaxial cu (kPa)", "su")]
    + [("Young's modulus (MPa)", "eu50"), ("E (MPa)", "eu50"), ("Steifemodul Es (MN/m2)", "eoed")]
    + [("Gmax bender (MPa)", "gmax"), ("Max past pressure (kPa)", "sigma_p"), ("Secant friction angle", "phi")]
    + [("Design su (kPa)", ""), ("su from CPT (kPa)", ""), ("su Nkt=15", ""), ("Eu/cu", ""), ("Stiffness class", "")]
    + [("Tensile strength (kPa)", ""), ("Strain at peak strength (%)", ""), ("φu", ""), ("su(mob) (kPa)", "")],
)
def test_an_unread_value_is_said_beside_it(read, header, name):
    table = read(f"depth,su,{header}\n2,40,25\n")
    said = [(x.place.columns, x.place.quantities) for x in table.attrs["notes"] if x.kind == "unread-value"]
    assert said == ([((header,), (name,))] if name else [])


@pytest.mark.parametrize(
    ("header", "taken"),
    [("Lab su", True), ("cu triaxial", True), ("Hand vane test result (kPa)", True), ("Triaxial CU", False)]
    + [("Lab Cu (mg/kg)", False)],
)
def test_words_beside_su_that_change_nothing(read, header, taken):
    assert values(read(f"depth,w,{header}\n2,40,25\n"), "su") == ([25] if taken else [])


def test_a_column_in_doubt_is_said_beside_its_value(read):
    (note,) = notes_on(read("depth,su,Gmax\n2,40,25\n"), "Gmax")
    assert note.place.quantities == ("gmax",)


@pytest.mark.parametrize(
    ("content", "holes"),
    [
        (",S1,S2\nDepth,qt (MPa),qt (MPa)\n1,0.5,0.7\n2,0.6,\n", ["S1", "S2"]),
        ("Job 7\nSounding A,,,Sounding B\nDepth,qt,,Depth,qt\nm,MPa,,m,kPa\n1,0.5,,1,700\n2,0.6,,,\n", ["A", "B"]),
        ("Depth,qt CPT1 (MPa),qt CPT2 (MPa)\n1,0.5,0.7\n2,0.6,\n", ["CPT1", "CPT2"]),
        ("Hole,Depth,qt,Hole,Depth,qt\nA,1,500,B,1,700\nA,2,600,,,\n", ["A", "B"]),
        ("North quay,,South quay,\nDepth,qt,Depth,qt\n1,500,1,700\n2,600,,\n", ["North quay", "South quay"]),
        ("Depth,qt,Depth,qt\n1,500,1,700\n2,600,,\n", ["column 1", "column 3"]),
    ],
)
def test_tables_side_by_side(read, content, holes):
    rows = read(content)[["location", "depth", "qt"]].to_numpy().tolist()
    assert rows == [[holes[0], 1, 500], [holes[0], 2, 600], [holes[1], 1, 700]]


def test_the_same_tests_in_two_units_count_once(read):
    table = read("Depth (m),su (kPa),Depth (ft),su (psf)\n1,47.9,3.28,1000\n2,57.5,6.56,1200\n")
    assert values(table, "su") == [47.9, 57.5]
    with pytest.raises(bg.InputError):
        read("Depth (m),Depth (ft),su\n1,5,20\n")


ENVELOPE = {"c_eff": [3], "phi": [26]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Effective cohesion (kPa),Effective friction angle\n3,26", ENVELOPE),
        ("c (kPa),φ (°),c' (kPa),φ'\n50,17,3,26", ENVELOPE),
        ("Total stress,,Effective stress,\nc,phi,c,phi\n25,16,3,26", ENVELOPE),
        ("Shear box c' (kPa),Shear box phi'\n3,26", {**ENVELOPE, "envelope": ["shear_box"]}),
        ("c',φ',c'r,φ'r\n3,26,0,12", {**ENVELOPE, "c_residual": [0], "phi_residual": [12]}),
        ("Peak,,Residual,\nc',phi',c',phi'\n3,26,0,12", {**ENVELOPE, "c_residual": [0], "phi_residual": [12]}),
        ("Type,c',phi'\npeak,3,26\nresidual,0,12", {**ENVELOPE, "c_residual": [0], "phi_residual": [12]}),
        ("w,cu (kPa),φu\n30,50,2", {"su": [50]}),
        ("w,c (kPa),phi\n30,50,3", {}),
        ("w,c' (kPa)\n30,5", {}),
        ("w,Test,Friction angle\n30,UU,18\n31,CD,26", {"phi": [26], "envelope": ["triaxial"]}),
        ("EM (MPa),pl (MPa),cu (kPa)\n12,1.1,150", {"e_pmt": [12000], "limit_pressure": [1100], "su_pmt": [150]}),
        ("su PMT (kPa),su UU,Gur (MPa)\n150,70,40", {"su_pmt": [150], "su": [70], "g_pmt": [40000]}),
        ("Method,su\nSelf-boring pressuremeter,150\nUU,70", {"su_pmt": [150], "su": [70]}),
        ("Pressuremeter tests\ndepth,cu (kPa)\n2,150", {"su_pmt": [150]}),
    ],
)
def test_effective_strengths_and_pressuremeters(read, content, expected):
    table = read(content)
    names = [
        "su",
        "su_pmt",
        "g_pmt",
        "e_pmt",
        "limit_pressure",
        "c_eff",
        "phi",
        "c_residual",
        "phi_residual",
        "envelope",
        "wp",
    ]
    assert {name: values(table, name) for name in names if values(table, name)} == expected


def test_a_wide_table_lets_no_warning_of_pandas_out():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", bg.DataWarning)
        assert values(bg.read(CASES / "wide.csv", water_table=1, unit_weight=18), "su")[:3] == [26, 32, 38]


@pytest.mark.parametrize(("between", "words"), [(" ", 12), (", ", 300), (" a; ", 20_000), ("></", 20_000), (" 1 ", 3)])
def test_text_that_is_no_table_is_soon_refused(read, between, words):
    chance = random.Random(1)
    some = ["".join(chance.choices(string.ascii_lowercase, k=7)) for _ in range(5000)]
    text = "\n".join(between.join(chance.choices(some, k=words)) for _ in range(200_000 // words))
    start = time.process_time()
    with pytest.raises(bg.InputError):
        read(text)
    assert time.process_time() - start < 5


def test_a_note_on_part_of_a_sheet_names_its_file_once(read):
    table = read("depth,su\n2,20\n\ndepth,cu\n3,lost\n4,30\n")
    (note,) = notes_on(table, "cu")
    assert (note.count("site.csv"), note.place.quantities) == (1, ("su",))
