"""Nothing in a table changes its meaning without a word. All data are synthetic."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from readers.files import advice, noted, values, xlsx

import bayesgeo as bg
from bayesgeo.readers.blows import read_blows
from bayesgeo.readers.tables.headers import meaning


@pytest.mark.parametrize(
    "header", ["Type", "Test type", "Method", "Condition", "Sample state", "Remarks", "Preparation"]
)
@pytest.mark.parametrize(
    ("word", "sur"),
    [("Remoulded", [20]), ("remolded", [20]), ("Recompacted", [20]), ("Reconstituted", [20]), ("Omrørt", [20])]
    + [("Lime treated", []), ("4% cement", []), ("Pocket penetrometer", []), ("Hand pen", [])],
)
def test_what_is_not_the_ground_is_not_intact_su(read, header, word, sur):
    table = read(f"depth,su,{header}\n2,60,\n3,20,{word}\n4,66,Undisturbed\n")
    assert (values(table, "su"), values(table, "sur")) == ([60, 66], sur)
    assert sur or noted(table, "set aside")


@pytest.mark.parametrize(
    ("header", "word", "said"),
    [("Remarks", "disturbed?", True), ("Remarks", "remoulded strength 12 kPa", True), ("Remarks", "PP = 150", True)]
    + [("Remarks", "not remoulded", False), ("Description", "weakly cemented CLAY", False)]
    + [("Treatment", "untreated", False), ("Method", "Pocket vane", False), ("Sample type", "R", True)]
    + [("Soil type", "Residual soil", False), ("Remarks", "pore pressure stabilised", True)],
)
def test_a_weak_test_is_not_lost_to_a_passing_word(read, header, word, said):
    table = read(f"depth,su,{header}\n2,60,C\n3,20,{word}\n")
    assert values(table, "su") == [60, 20]
    assert noted(table, "taken as intact") == said


@pytest.mark.parametrize(
    ("content", "su", "sur"),
    [
        ("depth,su,Remoulded\n2,60,no\n3,20,yes\n", [60], [20]),
        ("depth,su,Test\n2,60,UU\n3,20,UU remoulded\n4,90,PP\n", [60], [20]),
        ("depth,su,sur,Type\n2,60,,U\n3,,20,R\n", [60], [20]),
        ("depth,su (kPa),Pocket penetrometer su (kPa),su PP\n2,60,95,99\n", [60], []),
        (",Vane,,Pocket penetrometer\ndepth,su,Remoulded (kPa),su\n2,60,20,95\n", [60], [20]),
        ("depth,Shear strength (kPa),Shear strength (kPa)\n,peak,remoulded\n2,60,20\n", [60], [20]),
        ("depth,su\n2,60\n\nRemoulded specimens\n2,20\n", [60], [20]),
        ("depth,su_ratio,su,state\n2,0.3,60,\n3,0.1,20,remoulded\n", [60], [20]),
    ],
)
def test_other_ways_to_say_so(read, content, su, sur):
    table = read(content)
    assert (values(table, "su"), values(table, "sur")) == (su, sur)
    assert 0.1 not in values(table, "su_ratio")


def test_a_sheet_of_remoulded_tests(tmp_path):
    header = ["Borehole", "Depth", "su"]
    table = bg.read(xlsx(tmp_path / "a.xlsx", Intact=[header, ["A", 2, 60]], Remoulded=[header, ["A", 2, 20]]))
    assert (values(table, "su"), values(table, "sur")) == ([60], [20])


@pytest.mark.parametrize(
    ("text", "n", "short"),
    [("N=9 (1,2/2,2,2,3)", 9, False), ("1,2/2,2,2,3 N=9", 9, False), ("1,2/2,2,2,3", 9, False), ("3-4-5", 9, False)]
    + [("1/2/2/2/2/3", 9, False), ("3/4/5", 9, False), ("N=20/300mm", 20, False), ("20/0.3m", 20, False)]
    + [("N=36 (25 for 20mm/10,8,8,10)", 36, False), ("9 (1,2,2,2,2,3)", 9, False), ("2,3/4,5 (9)", 9, None)]
    + [("50/75mm", 50, True), ('50/3"', 50, True), ("50 for 120mm", 50, True), ("50/370", 50, True)]
    + [("9,12/22,28 for 65mm", 50, True), ("N=50 (12,13/25,25)", 50, True), ('12-30-50/3"', 80, True)]
    + [("50 (25 for 60mm/50 for 30mm)", 50, True), (">50", 50, True), ("25/0mm - Abandoned", 25, True)],
)
def test_blows_however_written(read, text, n, short):
    assert (read_blows(text).n, read_blows(text).short) == (n, short)
    quoted = text.replace('"', '""')
    table = read(f'depth,SPT N\n2,"{quoted}"\n3,7\n')
    assert (values(table, "spt_n"), values(table, "spt_n_bound")) == ([n, 7], ([">"] if short else []))


@given(
    st.lists(st.integers(0, 25), min_size=6, max_size=6), st.sampled_from(["{}", "N={n} ({})", "{} N={n}", "{n} ({})"])
)
def test_six_increments_are_a_whole_test(counts, form):
    found = read_blows(form.format("{},{}/{},{},{},{}".format(*counts), n=sum(counts[2:])))
    assert (found.n, found.short) == (sum(counts[2:]), False)


def test_n60_is_taken_where_there_is_one(read):
    table = read("depth,N,Energy ratio (%),su\n2,10,72,60\n4,20,6,110\n6,>50,72,\n")
    assert (values(table, "spt_n60"), values(table, "spt_n60_bound")) == ([12, 60], [">"])
    assert noted(table, "energy ratio is 6%")
    fit = bg.calibrate("su-spt-stroud", table)
    assert any("falls back on N as measured in 1 test" in note for note in fit.notes)
    same = bg.calibrate("su-spt-stroud", {"depth": [2, 4, 6], "spt_n": [12, 20, None], "su": [60, 110, None]})
    assert fit.summary().equals(same.summary())
    assert bg.correlation("su-spt-stroud").evaluate(spt_n=10, spt_n60=20) == 4.5 * 20
    assert (
        bg.correlation("su-spt-hara").evaluate(spt_n=1, spt_n60=20)
        == bg.correlation("su-spt-hara").evaluate(spt_n60=1)
        == 29
    )


@pytest.mark.parametrize(
    ("content", "name", "taken"),
    [
        ("depth,N,su\n2,10,60\n4,20,110\n", "spt_n", True),
        ("depth,n (%),w\n2,51,38\n4,49,35\n", "spt_n", False),
        ("depth,n,e\n2,51,1.04\n4,49,0.96\n", "spt_n", False),
        ("depth,E,N,su\n2,412158,843530,40\n", "spt_n", False),
        ("N,w\n15,52\n24,49\n33,47\n", "spt_n", False),
        ("depth,N (kN),su\n2,15,40\n", "spt_n", False),
        ("depth,e,w\n2,1.04,38\n", "e0", True),
        ("depth,E0,w\n2,1.04,38\n", "e0", True),
        ("depth,E0,w\n2,6.5,38\n4,8,35\n", "e0", False),
        ("depth,E,su\n2,12000,38\n", "e0", False),
        ("depth,e (%),su\n2,4.5,38\n", "e0", False),
        ("depth,Qt (kPa),su\n2,650,38\n", "qt", True),
        ("depth,Qt,su\n2,15.2,38\n", "qt", False),
        ("depth,Qt (-),su\n2,152,38\n", "qt", False),
        ("depth,Ic,w\n2,0.8,38\n", "ic", False),
        ("depth,PL (MPa),su\n2,1.2,38\n", "wp", False),
        ("depth,Cone (kPa),w\n2,120,38\n", "qc", False),
        ("x,y,z,su\n10,20,5.5,38\n", "depth", False),
    ],
)
def test_short_headers(read, content, name, taken):
    assert bool(values(read(content), name)) == taken


@pytest.mark.parametrize(
    "headers",
    [
        "Borhull;Dybde (m);Vanninnhold (%);Flytegrense;Udrenert skjærfasthet (kPa)",
        "Borrhål;Djup, m;Vattenkvot;Konflytgräns;Skjuvhållfasthet",
        "Boring;Diepte [m];Watergehalte;Vloeigrens;Ongedraineerde schuifsterkte",
        "Bohrung;Tiefe von (m);Wassergehalt w;Fließgrenze wL;Scherfestigkeit cu [kN/m²]",
        "Sondage;Profondeur;Teneur en eau (%);Limite de liquidite;Cohésion non drainée",
        "Sondeo;Profundidad (m);Humedad;Límite líquido;Resistencia al corte no drenada",
        "Hole;Depth from (m);Water content (w);Liquid limit LL (%);Undrained shear strength, cu (kPa)",
    ],
)
def test_other_words(read, headers):
    table = read(f"{headers}\nB1;2,5;45;60;30\n")
    assert table[["location", "depth", "w", "wl", "su"]].to_numpy().tolist() == [["B1", 2.5, 45, 60, 30]]


@pytest.mark.parametrize(
    "header", ["su (stone/ft2)", "su [kg/in2]", "su (kips)", "su tonnes/m2", "su (x1000 psf)", "su (MN/mm2)"]
)
def test_a_unit_in_a_header_is_never_dropped(read, header):
    assert meaning(header).unit
    for options in ({}, {"columns": {header: "su"}}):
        with pytest.raises(bg.InputError, match="not a unit of su"):
            read(f"depth,{header}\n2,800\n", **options)
    assert read(f"depth,{header}\n2,800\n", columns={header: "su:Pa"})["su"][0] == 0.8


@pytest.mark.parametrize(
    "content",
    ["depth,su\n,psf\n2,1000\n", "depth,su\n\nm,psf\n2,1000\n", "m,psf\ndepth,su\n2,1000\n", "depth,su_psf\n2,1000\n"]
    + ["depth,su,0.063\n,psf,\n2,1000,5\n", "depth,Strength\n,su\n(m),(psf)\n2,1000\n"],
)
@pytest.mark.parametrize("options", [{}, {"columns": {"su": "su"}}])
def test_a_unit_is_found_wherever_it_stands(read, content, options):
    assert values(read(content, **options), "su") == [pytest.approx(47.88, abs=0.01)]


def test_an_option_for_one_file_does_not_change_the_unit_of_another(write):
    files = write({"a.csv": "location,depth,qt\nA,2,0.65\n", "b.csv": "location,depth,qt (kPa),Qt\nB,2,770,12\n"})
    assert values(bg.read(files, columns={"qt": "qt:MPa"}), "qt") == [650, 770]


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        ("depth,w\n1,0.45\n2,0.5\n3,0.55\n4,6.2\n", "w", [45, 50, 55, 620]),
        ("depth,eu50,su\n1,5,20\n2,8,30\n3,9,40\n4,200,300\n", "eu50", [5000, 8000, 9000, 200_000]),
        ("depth,qt (kPa)\n1,0.65\n2,0.77\n", "qt", [650, 770]),
        ("depth,qt (MPa)\n1,650\n2,770\n", "qt", [650, 770]),
        ("depth,qc (MPa),fs\n1,0.65,0.012\n", "fs", [12]),
        ("depth,su,su\n1,20,30\n", "su", [20]),
        ("depth,su (mob) (psf),w\n1,1000,40\n", "su", [47.88026]),
        ("depth,mv,su\n1,0.0002,40\n", "eoed", [5000]),
        ("depth,phi,su\n1,ask,40\n2,25,45\n", "phi", [25]),
        ("depth;qt\n1;1,069\n", "qt", [1069]),
    ],
)
def test_advice_works_when_followed(run, write, tmp_path, content, name, expected):
    (path,) = write({"site.csv": content})
    assert run("inspect", path, *advice(run("inspect", path).stderr), "--out", tmp_path).exit_code == 0
    assert values(bg.read(tmp_path / "tidy.csv"), name) == pytest.approx(expected)


@pytest.mark.parametrize(
    "extra", ["ρ (Ω.m)\n2,40,35", "Gs\n2,40,assumed", "G0\n2,40,25", "phi,Friction angle\n2,40,25,27"]
)
def test_a_doubtful_column_that_is_not_needed_costs_only_itself(read, extra):
    table = read(f"depth,su,{extra}\n")
    assert [name for name in ("su", "unit_weight", "gs", "gmax", "phi") if name in table] == ["su"]
    assert table.attrs["notes"]


def test_what_is_needed_depends_on_the_job(run, write):
    (path,) = write({"site.csv": "depth,w,cc,qt,sigma_v,su\n2,40,0.4,0.65,30,20\n4,50,0.5,0.7,60,25\n"})
    result = run("calibrate", "cc-koppula", path, "--json")
    assert json.loads(result.stdout)["rows_used"] == 2
    assert "Is it in MPa" in result.stderr
    assert run("calibrate", "su-cone-factor", path).exit_code == 2
    assert run("calibrate", "cc-koppula", path, "--strict").exit_code == 2


def test_tables_under_and_beside_each_other(read):
    table = read("depth,w,su,,depth,wl\n2,45,20,,7,60\n3,44,22,,8,61\n\ndepth,su (psf),w\n4,1000,42\n")
    assert table[["depth", "w", "su"]].to_numpy().round(1).tolist() == [[2, 45, 20], [3, 44, 22], [4, 42, 47.9]]
    assert noted(table, "another table")
    assert "wl" not in table


def test_a_shifted_row_is_not_read(read):
    table = read("depth,w,unit weight,su\n2,45,17,20\n1-T1,10.2,CLAY,43\n")
    assert (values(table, "su"), noted(table, "may be shifted")) == ([20], True)


def test_load_steps_of_two_specimens(read):
    """Each falls by 0.15 for a doubling of the load past 100 kPa: cc = 0.15 / log10(2)."""
    curve = list(zip([25, 50, 100, 200, 400, 800], [1.19, 1.18, 1.17, 1.02, 0.87, 0.72], strict=True))
    rows = "".join(f"BH1,{depth},{load},{e},2.5\n" for depth in (4, 6) for load, e in curve)
    table = read("Borehole,Depth,Load (kPa),Void ratio,cv (m2/yr)\n" + rows)
    assert table[["depth", "cc", "sigma_p", "cv"]].to_numpy().round(3).tolist() == [
        [z, 0.498, 100, 2.5] for z in (4, 6)
    ]
    assert table["load_steps"][0].startswith("25 kPa: e 1.19, cv 2.5; 50 kPa: e 1.18")
    samples = read("depth,sigma_v_eff,e\n2,25,1.19\n5,50,1.1\n12,100,1.0\n")
    assert values(samples, "e0") == [1.19, 1.1, 1.0]


def test_what_gives_nothing_is_named(tmp_path, read):
    lab = [["Depth", "su"], [2, 20]]
    table = bg.read(
        xlsx(tmp_path / "a.xlsx", Lab=lab, Chemistry=[["pH", "SO4"], [7, 1]], Probe=[["Depth", "N10"], [2, 5]])
    )
    assert (len(table), noted(table, '"Chemistry" is not read'), noted(table, '"Probe" is not read')) == (1, True, True)
    for content in ("depth,su\n", "depth,su\n,\n-,-\n", "location,pH\nA,7\n"):
        with pytest.raises(bg.InputError):
            read(content)
    assert noted(read("depth,pH\n2,7\n"), "'pH'")


@pytest.mark.parametrize(("header", "per_kpa"), [("from,to", 1), ("Stress from (MPa),Stress to (MPa)", 1e-3)])
def test_load_steps_as_ranges_with_moduli(read, header, per_kpa):
    steps = [(0, 50, 2500), (50, 100, 2500), (100, 200, 2000), (200, 400, 4000)]
    rows = "".join(f"{z},50,1.5,{a * per_kpa},{b * per_kpa},{m}\n" for z in (4, 6) for a, b, m in steps)
    table = read(f"depth,w,e0,{header},eoed (kPa)\n" + rows)
    assert table[["depth", "w", "e0", "eoed", "eoed_stress"]].to_numpy().round(1).tolist() == [
        [z, 50, 1.5, 2000, 150] for z in (4, 6)
    ]
    # 50 kPa over 2,500 kPa is a strain of 2%, which takes 0.05 from a specific volume of 2.5.
    assert table["load_steps"][0].startswith("50 kPa: e 1.45, mv 0.4; 100 kPa: e 1.401")
    assert noted(read("depth,eoed\n4,3000\n4,2500\n4,4000\n"), "If they are the load steps")
    assert len(read("depth,from,to,eoed\n1.5,1,2,3000\n2.5,2,3,3500\n3.5,3,4,4000\n4.5,4,5,4000\n")) == 4


def test_the_unit_of_a_range_may_stand_in_a_row_of_its_own(read):
    rows = "".join(f"4,{a},{b},2000\n" for a, b in [(0, 0.05), (0.05, 0.1), (0.1, 0.2), (0.2, 0.4)])
    assert values(read("depth,stress from,stress to,eoed\nm,MPa,MPa,kPa\n" + rows), "eoed_stress") == [150]
