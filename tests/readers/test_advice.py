"""Every piece of advice that the reader of tables gives is followed, and works. All data are synthetic."""

import openpyxl
import pandas as pd
import pytest
from readers.files import CASES, values, xlsx

import bayesgeo as bg
from bayesgeo.readers import sources
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import WATER_DEPTH, Log

LEVELS, WATER = "Hole,GL (mOD),Depth (mOD),su\nA,20,4,24\n", "Hole,GL (m),Water level (m)\n"
# Each table, and for each remedy that it is given, in order: a column, and what that then holds.
FOLLOWED = [
    ("depth,w\n1,0.45\n", [("w", [45]), ("w", [0.45])]),
    ("depth,su\n1,0.04\n", [("su", [40]), ("su", [0.04])]),
    ("depth,qt (MPa)\n1,650\n", [("qt", [650])]),
    ("depth,w,su (kN/sq.m)\n1,40,30\n", [("su", []), ("su", [30])]),
    ("depth;qt\n1;100,069\n", [("qt", [100069]), ("qt", [100.069])]),
    ("depth,su\n1,lost\n2,broken\n3,20\n", [("su", [20])]),
    ("depth,w,su\n" + "".join(f"{k},40,see {k}\n" for k in range(20)), [("w", [40] * 20)]),
    ("depth,su,cu\n1,20,30\n", [("su", [20])]),
    ("w,D10,Cu\n30,0.1,4\n", [("su", [4]), ("su", [])]),
    ("w,Cu\n30,40\n", [("su", [40]), ("su", [])]),
    ("depth,n,su\n2,10,60\n", [("spt_n", [10]), ("spt_n", [])]),
    ("depth,qu\n2,80\n", [("su", [80])]),
    ("cc,Cur\n0.3,0.05\n", [("sur", [0.05])]),
    ("w,In-situ stress\n40,50\n", [("sigma_v", [50])]),
    ("z,su\n-2,20\n", [("depth", [])]),
    ("depth,su,Type\n2,60,U\n3,20,R\n", [("su", [60, 20])]),
    ("Load (kPa),Void ratio\n25,1.2\n50,1.1\n100,1.0\n", [("e0", [1.2, 1.1, 1.0])]),
    ("depth,su,\n2,20,40\n", [("w", [40])]),
    (
        "depth,su,Mystery (psi),qt (kPa),fs (kPa)\n2,20,10,600,9\n",
        [("depth", [0.6096]), ("depth", [2]), ("u0", [68.95])],
    ),
    ("Depth,su (psf)\n10,1000\n", [("depth", [3.048]), ("depth", [10])]),
    ("Hole,Depth (ft),GL,su\nA,10,100,20\n", [("ground_level", [100])]),
    ("Depth (mOD),su\n16.5,24\n", [("depth", []), ("depth", [16.5])]),
    (LEVELS, [("depth", [4])]),
    ("ID,Depth,su\nK1,2,20\nK1,4,22\nK2,2,20\nK2,3,21\n", [("location", [])]),
    (",Depth,su\nK1,2,20\nK1,4,22\nK2,2,20\nK2,3,21\n", [("location", [])]),
    ("ID,Depth,su\nK1,2,20\nK2,2,22\n", [("location", ["K1", "K2"])]),
    ("Hole,X,Y,Z\nK1,10,20,14\n", [("ground_level", [])]),
    ("depth,qc (MPa),u (m)\n2,0.6,10\n", [("u2", [])]),
    ("Cc,CS\n0.2,6.4\n", [("cr", [6.4])]),
    ("w,LL,PL,LI\n40,60,20,50\n", [("il", [0.5]), ("il", [50])]),
    ("depth,su,Triaxial cu (kPa)\n2,20,25\n", [("su", [20, 25])]),
    ("depth,w,Modulus\n2,40,4.5\n", [("eu50", [4500]), ("eu50", [4.5])]),
    ("depth,w,E (MPa)\n2,40,4.5\n", [("eu50", [4500])]),
    ("w,Cohesion (kPa),Friction angle\n30,4,27\n", [("c_eff", [4]), ("phi", [])]),
    ("EM (MPa),pl (MPa),cu (kPa)\n12,1.1,150\n", [("su", [150])]),
    (WATER + "A,10,8.5\n", [(WATER_DEPTH, [8.5]), (WATER_DEPTH, [1.5])]),
    (WATER + "A,110,108\n", [(WATER_DEPTH, [108])]),
    (WATER + "A,110,2\n", [(WATER_DEPTH, [])]),
    ("Hole,GL (m),Water depth (m)\nA,-25,25\n", [(WATER_DEPTH, [25])]),
    ("Hole,X,Y,Water level (mOD)\nA,1,2,8\n", [(WATER_DEPTH, [])]),
    ((CASES / "wrong-advice.csv").read_text(), [("su_ratio", [0.31, 0.29, 0.28]), ("qt", [520, 610, 700])]),
    ("depth,Cu,Zn,Pb\n1,34,80,40\n", [("su", [34])]),
    ("depth,Moisture (%),Arsenic (mg/kg),TPH (mg/kg)\n1,12,4,30\n", [("w", [12])]),
    ("depth,LL,Cu,Zn,Pb\n1,50,34,80,40\n", [("su", [34])]),
    ("depth,RQD,qu (MPa)\n15,60,0.8\n", [("su", [400])]),
    ("depth,LL,RQD,qu (kPa)\n2,50,,80\n15,,60,900\n", [("su", [40, 450]), ("su", [80, 900])]),
    ("depth,LL,qu (MPa)\n2,50,80\n", [("su", []), ("su", [40])]),
    ("depth,w,Eu50 (GPa)\n2,30,35\n", [("eu50", [])]),
    ("depth,Result,c',phi'\n2,Residual,0,13\n", [("phi", [13])]),
    ("depth,e,N\n2,1.5,60\n", [("spt_n", [60])]),
    ("Hole,depth,Method,G (MPa),w\nA,5,SBP,40,30\n", [("g_pmt_initial", [40000])]),
    ("Piste,Depth,su\n1,2,20\n1,4,22\n2,2,20\n2,3,21\n", [("location", [])]),
    ("Expl. No.,Depth,su\n1,2,20\n2,2,22\n1,4,20\n2,4,21\n", [("location", ["1", "2", "1", "2"])]),
    ("depth,w,Kuat geser (kPa)\n2,40,36\n", [("su", [18]), ("su", [36])]),
    ("2\t20\n4\t24\n", [("su", [20, 24])]),
]
# What a user writes in an example's place.
FILLED_IN = {"HEADER": {"Mystery (psi)": "u0"}, "column 3": {"column 3": "w"}}


def tried(content, **options):
    """The rows, or None; and the remedies of the error or of the notes."""
    log = Log("site.csv")
    try:
        table = pd.concat(sources.read_source(content, Options.of(options), log)[0])
    except bg.InputError as error:
        return None, error.remedies
    return table, [remedy for note in bg.notes.ordered(log.doubts()) for remedy in note.remedies]


@pytest.mark.parametrize(("content", "results"), FOLLOWED, ids=[repr(content[:40]) for content, _ in FOLLOWED])
def test_each_remedy(content, results):
    _, remedies = tried(content.encode())
    for remedy, (name, expected) in zip(remedies, results, strict=True):
        value = FILLED_IN.get(next(iter(remedy.shown)), remedy.shown)
        table, left = tried(content.encode(), **{remedy.option: value})
        assert values(table, name) == [x if isinstance(x, str) else pytest.approx(x, rel=1e-3) for x in expected]
        assert remedy not in left


def followed(source):
    """The table after one round of questions, with the first way of each."""
    with pytest.raises(bg.InputError) as raised:
        bg.read(source)
    columns, missing = {}, []
    for remedy in raised.value.remedies:
        columns = remedy.value | columns if remedy.option == "columns" else columns
        missing += remedy.value if remedy.option == "missing" else []
    return bg.read(source, columns=columns, missing=missing)


def test_three_units_are_asked_about_at_once():
    table = followed(CASES / "three-in-mpa.csv")
    assert table.loc[0, ["qc", "fs", "u2"]].tolist() == pytest.approx([700, 20, 100])


def test_a_depth_among_american_units():
    assert values(followed(CASES / "us-depth-no-unit.csv"), "depth") == pytest.approx([3.048, 6.096, 9.144])


def test_doubts_of_every_sort_are_asked_at_once(write):
    (path,) = write({"a.csv": "Depth,su (psf),w,qt,qt\n10,lost,0.4,0.6,9\n20,1000,bad,0.7,9\n"})
    table = followed(path)
    found = [values(table, name) for name in ("depth", "su", "w", "qt")]
    assert found == [pytest.approx(x, rel=1e-4) for x in ([3.048, 6.096], [47.88], [40], [600, 700])]


@pytest.mark.parametrize("third", [0.9, 900])
def test_every_sheet_is_asked_about_and_no_other_is_changed(tmp_path, third):
    sheets = {name: [["hole", "depth", "qt"], [name, 2, qt]] for name, qt in {"A": 0.6, "B": 700, "C": third}.items()}
    assert values(followed(xlsx(tmp_path / "a.xlsx", **sheets)), "qt") == [600, 700, 900]


def test_a_hidden_column(tmp_path):
    book = openpyxl.load_workbook(path := xlsx(tmp_path / "a.xlsx", Lab=[["depth", "w", "su"], [2, 40, 20]]))
    book["Lab"].column_dimensions["C"].hidden = True
    book.save(path)
    (remedy,) = tried(path.read_bytes())[1]
    assert "su" not in bg.read(path, columns=remedy.value)


@pytest.mark.parametrize("between", ["\t", ";", ",", "  "])
@pytest.mark.parametrize("name", ["{}", "column {}"])
def test_columns_are_named_by_number(write, between, name):
    text = (CASES / "no-header.txt").read_text().replace("\t", between)
    columns = {name.format(k): x for k, x in enumerate(["depth", "qc:MPa", "fs", "u2"], start=1)}
    table = bg.read(write({"cone.txt": text, "lab.csv": "hole,w,depth\nB,40,7\n"}), columns=columns)
    found = [values(table, name) for name in ("depth", "qc", "u2", "w")]
    assert found == [[1, 1.02, 1.04, 7], [450, 470, 490], [40, 44, 47], [40]]
