"""What shares a header with a soil's test, and is another thing, is never read as it. All data are synthetic."""

import pytest
from readers.files import values, xlsx

import bayesgeo as bg

LAB = "Hole,Depth (m),su (kPa)\nA,2,20\nA,4,25\n"


def kinds_on(table, header):
    return [note.kind for note in table.attrs["notes"] if header in note.place.columns]


@pytest.mark.parametrize(
    ("header", "peak", "residual"),
    [
        *((header, "Peak", "Residual") for header in ("Peak/Residual", "Stage", "Envelope", "Strength", "Soil state")),
        ("Peak/Residual", "P", "R"),
        ("Critère", "Pic", "Résiduel"),
        ("Remarks", "", "Residual strength"),
        ("Stage", "1", "Residual (5 reversals)"),
    ],
)
def test_residual_rows_under_any_header(read, header, peak, residual):
    table = read(f"Hole,Depth (m),{header},c' (kPa),φ' (°)\nA,2,{peak},8,26\nA,2,{residual},0,13\n")
    assert [values(table, name) for name in ("phi", "c_eff", "phi_residual", "c_residual")] == [[26], [8], [13], [0]]


def test_a_residual_undrained_strength_is_not_su(read):
    table = read("depth,Result,su\n2,Peak,60\n2,Residual,15\n")
    assert (values(table, "su"), values(table, "sur")) == ([60], [15])


@pytest.mark.parametrize(("header", "other"), [("Origin", "Residual"), ("Geol. unit", "Alluvial"), ("Kod", "Alluvial")])
def test_a_residual_soil_has_a_peak(read, header, other):
    table = read(f"depth,{header},c',phi'\n2,Residual,8,30\n4,{other},5,28\n")
    assert values(table, "phi") == [30, 28]
    assert kinds_on(table, header) == (["specimen"] if header == "Kod" else [])


OTHER = [
    ("chemical", "Hole,Depth (m),pH,As,Cd,Cr,Cu,Ni\nA,1,7.2,12,0.4,22,34,18\n"),
    ("chemical", "Hole,Depth (m),CU,ZN\nA,1,34,80\n"),
    ("chemical", "Hole,Depth (m),Cu (mg/kg)\nA,1,34\n"),
    ("chemical", "Hole,From,To,Cu,Pb\n,m,m,mg/kg,µg/l\nA,1,2,34,5\n"),
    ("chemical", "Hole,Depth (m),Moisture content (%),Arsenic (mg/kg),TPH (mg/kg)\nA,1,12,<1,30\nA,2,I/S,4,<10\n"),
    ("chemical", "Boring;Diepte (m);Lutum (%);Cu (mg/kg ds);Zink (mg/kg ds)\nA;1;12;34;80\n"),
    ("rock", "Hole,Depth (m),Rock type,UCS (MPa),Is50 (MPa),E (GPa)\nA,15,Granite,85,4.1,35\n"),
    ("rock", "Hole,Depth (m),RQD (%),TCR (%),qu (MPa)\nA,15,60,95,45\nA,16,0,80,1.2\n"),
    ("rock", "Hole,Depth (m),w (%),Density (Mg/m3),UCS (MPa)\nA,15,0.8,2.6,12\n"),
    ("rock", "Hole,Depth (m),Description,UCS\nA,15,Strong grey GRANITE,85\n"),
    ("chemical", "Hole,Depth (m),Cu,Cr,pH\nA,1,34,22,7\n"),
    ("rock", "Hole,Depth (m),Uniaxial strength (MPa),Density (kg/m3)\nA,15,85,2650\n"),
    ("rock", "Hole,Depth (m),UCS (psi)\nA,15,8500\n"),
    ("rock", "Hole,Depth (m),w (%),Is(50) (MPa)\nA,15,1.1,3.2\n"),
]


@pytest.mark.parametrize(("what", "content"), OTHER)
def test_other_tests_are_named_and_stop_nothing(write, tmp_path, what, content):
    rows = [[line.replace(";", ",").split(",") for line in text.splitlines()] for text in (LAB, content)]
    lab, other = write({"lab.csv": LAB, "other.csv": content})
    both = xlsx(tmp_path / "both.xlsx", Lab=rows[0], Other=rows[1])
    covered = xlsx(tmp_path / "covered.xlsx", Cover=[["Results"]], Other=rows[1])
    for source in ([lab, other], both, [lab, covered]):
        table = bg.read(source)
        assert (len(table), values(table, "su")) == (2, [20, 25])
        (note,) = (note for note in table.attrs["notes"] if note.kind == "unread-table")
        assert what in note
        assert "kPa" not in note.advice
    with pytest.raises(bg.InputError, match=what):
        bg.read(other)


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        ("depth,w,pH,Sulphate (mg/l),Chloride (mg/l)\n2,40,7,120,30\n", "w", [40]),
        ("depth,Cu,pH,SO4 (g/l)\n2,40,7,1.2\n", "su", [40]),
        ("depth,Cu (kPa),Cu (mg/kg),Zn (mg/kg)\n2,40,34,80\n", "su", [40]),
        ("depth,w,Lead driller,Cu\n2,30,JM,40\n", "su", [40]),
        ("depth,LL,Cu (mg/kg)\n2,50,34\n", "wl", [50]),
        ("depth,LL,Cu,Zn,Pb\n2,50,34,80,40\n", "su", []),
        ("depth,qu (MPa)\n2,0.3\n4,0.9\n", "su", [150, 450]),
        ("depth,SPT N,RQD,qu (kPa)\n2,8,,100\n15,,60,45000\n", "su", [50]),
        ("depth,qu (MPa)\n2,0.1\n4,0.2\n15,12\n", "su", [50, 100]),
    ],
)
def test_a_soil_beside_them_is_read(read, content, name, expected):
    assert values(read(content), name) == expected


def test_a_log_with_an_rqd_or_a_vapour_reading(write):
    (path,) = write({"log.csv": "Hole,From,To,Description,RQD,PID (ppm)\nA,0,5,Soft CLAY,,1\nA,5,9,GRANITE,60,0\n"})
    assert values(bg.read_logs(path).strata, "base") == [5, 9]


@pytest.mark.parametrize(
    ("content", "blows"),
    [
        ("Hole,E,N,depth,su\nA,45,62,2,20\nA,45,62,4,25\nB,80,35,6,22\n", []),
        ("depth,e,N\n2,1.0,50\n4,1.5,60\n", []),
        ("depth,w,Gs,N\n2,40,2.5,50\n4,60,2.5,60\n6,120,2.5,75\n", []),
        ("depth,e,N\n2,1.0,5\n4,1.5,6\n", [5, 6]),
        ("Hole,depth,N,E\nA,2,10,20\nA,4,10,20\nA,6,15,30\n", [10, 10, 15]),
        ("Hole,depth,N\nA,2,50\nA,4,50\nA,6,50\n", [50, 50, 50]),
    ],
)
def test_an_n_must_be_blows(read, content, blows):
    table = read(content)
    assert values(table, "spt_n") == blows
    assert blows or kinds_on(table, "N") == ["unread-column"]


@pytest.mark.parametrize("net", ["Pl* (MPa)", "pLM* (MPa)", "Net limit pressure (MPa)", "pl - p0 (MPa)"])
def test_a_menard_table(read, net):
    table = read(f"depth,Em (MPa),{net},cu (kPa)\n2,8.5,0.65,118\n")
    assert [values(table, x) for x in ("su", "su_pmt", "e_pmt", "limit_pressure")] == [[], [118], [8500], []]
    assert kinds_on(table, net) == ["unread-column"]


def test_the_total_limit_pressure_is_read_when_it_is_given(read):
    assert values(read("depth,Em (MPa),pLM (MPa),pf (MPa)\n2,8.5,0.7,0.4\n"), "limit_pressure") == [700]


@pytest.mark.parametrize(("second", "moduli"), [("", [40000]), ("30", [])])
def test_a_shear_modulus_on_a_pressuremeters_rows(read, second, moduli):
    table = read(f"depth,Test type,su (kPa),G (MPa)\n5,SBP,150,40\n6,UU,90,{second}\n")
    assert values(table, "g_pmt") == moduli


@pytest.mark.parametrize(
    ("header", "names", "taken"),
    [
        *((header, "1 1 2 2", True) for header in ("Expl. No.", "Piste", "孔号")),
        *((header, "1 1 2 2", False) for header in ("Sample No.", "Casing (m)", "Technician")),
        *((header, "JM JM AK AK", False) for header in ("Tested by", "Wykonał")),
        ("Logged by", "T1 T1 T2 T2", False),
    ],
)
def test_numbers_may_be_holes_and_people_are_not(read, header, names, taken):
    rows = "".join(f"{name},{depth},20\n" for name, depth in zip(names.split(), (2, 4, 2, 5), strict=True))
    assert values(read(f"{header},depth,su\n{rows}"), "location") == (names.split() if taken else [])


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        *((x, (16, 21, 18), True) for x in ("Shear str. peak (kPa)", "Coesione non drenata (kPa)", "Lujuus (kPa)")),
        ("TXUU (psf)", (336, 357, 378), True),
        *((x, (16, 21, 18), False) for x in ("Cell pressure (kPa)", "σ3 (kPa)", "qnet (kPa)", "Swelling (kPa)")),
        ("Jännitys (kPa)", (36, 73, 110), False),
        ("Sellipaine (kPa)", (50, 100, 400), False),
        ("Kärkivastus (MPa)", (2.5, 4, 3), False),
    ],
)
def test_an_unknown_stress_may_be_a_strength(read, header, cells, said):
    rows = "".join(f"{depth},40,{cell}\n" for depth, cell in zip((2, 4, 6), cells, strict=True))
    assert kinds_on(read(f"depth,w,{header}\n{rows}"), header) == ["unread-value" if said else "unread-column"]


def test_beside_su_an_unknown_stress_is_only_named(read):
    assert kinds_on(read("depth,su,Lujuus (kPa)\n2,20,16\n"), "Lujuus (kPa)") == ["unread-column"]


def test_a_datum_among_a_headers_words(read):
    assert values(read("Boring;Maaiveld (m NAP);Diepte t.o.v. NAP (m);cu (kPa)\nA;1;-3;20\n"), "depth") == [4]


def test_water_below_the_natural_ground(write):
    (path,) = write({"a.csv": "Sondage;Profondeur (m);Niveau d'eau (m/TN);cu (kPa)\nA;2;1,5;20\n"})
    assert values(bg.read_logs(path).water, "depth") == [1.5]


def test_a_german_residual_angle(read):
    assert values(read("Tiefe (m);Reibungswinkel φ' (°);Restscherwinkel φR (°)\n2;26;13\n"), "phi_residual") == [13]


@pytest.mark.parametrize(("header", "cell"), [("Kąt (°)", 13), ("Pohjavesi (m)", 1.5), ("Plastic limit B (%)", -5)])
def test_a_column_that_may_be_missed_is_named(read, header, cell):
    assert kinds_on(read(f"depth,su,{header}\n2,20,{cell}\n"), header) == ["unread-column"]
