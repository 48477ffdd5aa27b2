"""What rigs write, in every format where it can occur. The cases' right results are those that came with them."""

import time

import pytest
from readers.files import CASES, ags, bro, gef, noted, values

import bayesgeo as bg
from bayesgeo.readers.soundings.bro import is_xml

READINGS = [(4, 0.6, 0.012, 0.25), (6, 0.72, 0.014, 0.25)]


def kinds(table):
    return {note.kind for note in table.attrs["notes"]}


def sgf(*rows, heading=""):
    return "\n".join(["$", f"HM=07,HK=C1,MA=0.8{heading}", "#", *rows])


def cptt(headings, units, *rows, **general):
    return ags(**general, CPTT=(f"LOCA_ID|CPTG_TESN|{headings}", f"||{units}", *(f"C1|{row}" for row in rows)))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "register-units.gef",
            {"depth": [3, 3.02, 3.04], "qc": [500, 520, 540], "qt": [520, 542, 564], "fs": [15, 16]},
        ),
        ("bro-no-declaration.xml", {"qc": [610, 630, 650], "fs": [20, 21, 22]}),
        ("quoted-header.gef", {"qc": [400, 420, 440], "fs": [12, 13, 14]}),
        ("qt-code.cpt", {"qt": [460] * 40}),
        ("qt-only.cpt", {"qt": [460] * 40}),
        ("flag-as-friction.cpt", {"fs": []}),
        ("quick-clay.cpt", {"soil": ["clay"] * 3}),
    ],
)
def test_cases(name, expected):
    table = bg.read(CASES / name)
    for column, cells in expected.items():
        assert values(table, column) == pytest.approx(cells)


@pytest.mark.parametrize("name", ["zero-u2.gef", "no-pore-pressure.cpt", "filter-u1.cpt"])
def test_cases_with_no_u2(name):
    table = bg.read(CASES / name)
    assert (values(table, "u2"), values(table, "qt")) == ([], values(table, "qc"))
    assert "uncorrected-cone" in kinds(table)
    assert noted(table, "(u1)") == (name == "filter-u1.cpt")


def test_predrilled_cases():
    assert bg.read(CASES / "predrilled-depth.gef")["depth"].iloc[-1] == 23.2
    table = bg.read(CASES / "predrilled.ags")
    assert (len(table), table["depth"].min()) == (20, 3)


@pytest.mark.parametrize(
    "content",
    [
        gef("C1", [(4, 0.6, 0, 0), (6, 0.72, 0, 0)]),
        bro([(4, 0.6, 0, 0), (6, 0.72, 0, 0)]),
        sgf("D=4,QC=0.6,QT=0.6,FS=0,U=0", "D=6,QC=0.72,QT=0.72,FS=0,U=0"),
        cptt("CPTT_DPTH|CPTT_QC|CPTT_FS|CPTT_U2", "m|MPa|MPa|MPa", "1|4|0.6|0|0", "1|6|0.72|0|0"),
        "depth,qc (kPa),fs (kPa),u2 (kPa)\n4,600,0,0\n6,720,0,0\n",
    ],
)
def test_a_channel_of_zeros_was_not_measured(read, content):
    table = read(content)
    assert (values(table, "u2"), values(table, "fs"), values(table, "qt")) == ([], [], [600, 720])
    assert "uncorrected-cone" in kinds(table)


@pytest.mark.parametrize(
    "content",
    [
        "location,depth,qc (kPa),u2 (kPa)\nA,1,600,0\nA,2,600,0\nB,3,600,0\nB,4,600,250\n",
        cptt("CPTT_DPTH|CPTT_QC|CPTT_U2", "m|kPa|kPa", "1|1|600|0", "1|2|600|0", "2|3|600|0", "2|4|600|250"),
    ],
)
def test_each_sounding_and_push_has_its_own_channels(read, content):
    assert values(read(content, area_ratio=0.8), "u2") == [0, 250]


@pytest.mark.parametrize(
    "content",
    [
        gef("C1", READINGS).replace("channel 4, 6", "channel 4, 5"),
        bro(READINGS).replace("-999999,0.25,", "0.25,-999999,"),
        sgf("D=4,QC=0.6,QT=0.65,U=250", "D=6,QC=0.72,QT=0.77,U=250", heading=",FiPos=1"),
        cptt("CPTT_DPTH|CPTT_QC|CPTT_U1|CPTT_U2", "m|MPa|MPa|MPa", "1|4|0.6|0.25|0", "1|6|0.72|0.25|0"),
    ],
)
def test_the_pressure_on_the_face_corrects_nothing(read, content):
    table = read(content, area_ratio=0.8)
    assert (values(table, "u2"), values(table, "qt"), noted(table, "(u1)")) == ([], [600, 720], True)


def slanted_gef(depths, level=""):
    readings = [(length, 0.6, 0.01, depth) for length, depth in zip((10, 20, 30), depths, strict=True)]
    return gef("C1", readings, level=level).replace("4, MPa, channel 4, 6", "4, m, corrected, 11")


@pytest.mark.parametrize(
    "content",
    [
        slanted_gef([9.9, -9999, 28.9]),
        slanted_gef([-9.9, 0, -28.9]),
        bro([(z, 0.6, 0.01, 0.1) for z in (10, 20, 30)])
        .replace("10,-999999", "10,9.9")
        .replace("30,-999999", "30,28.9"),
        cptt("CPTT_PLEN|CPTT_DPTH|CPTT_QC", "m|m|MPa", "1|10|9.9|0.6", "1|20||0.6", "1|30|28.9|0.6"),
    ],
)
def test_a_gap_in_the_corrected_depth_takes_its_neighbours_correction(read, content):
    assert values(read(content), "depth") == pytest.approx([9.9, 20 - (0.1 + 1.1) / 2, 28.9])


def test_a_corrected_depth_that_is_idle_or_a_level_is_not_used(read):
    assert values(read(slanted_gef([0, 0, 0])), "depth") == [10, 20, 30]
    table = read(slanted_gef([-7, -17, -27], level="3"))
    assert (values(table, "depth"), noted(table, "holds levels")) == ([10, 20, 30], True)


def test_predrilling_is_in_its_own_unit_and_for_its_own_push(read):
    in_cm = gef("C1", READINGS).replace("#EOH", "#MEASUREMENTVAR= 13, 500, cm (centimeter), dug\n#EOH")
    assert values(read(in_cm), "depth") == [6]
    general = ("LOCA_ID|CPTG_TESN|CPTG_PED", "||m", "C1|1|", "C1|2|5")
    pushes = cptt("CPTT_DPTH|CPTT_QC", "m|MPa", "1|2|0.6", "2|4|0.6", "2|6|0.6", CPTG=general)
    assert values(read(pushes), "depth") == [2, 6]


@pytest.mark.parametrize(
    ("rows", "friction"),
    [
        (["D=1,Q=0.4,F=12", "D=2,Q=0.4,F=13"], [12, 13]),
        (["D=1,Q=0.4,F=6.5,F=13", "D=2,Q=0.4,F=7"], [6.5, 7]),
        (["D=1,QC=0.4,F=6.5", "D=2,QC=0.4,F=7"], [6.5, 7]),
        (["D=1,QC=0.4,F=13", "D=2,QC=0.4,F=14"], []),
        (["D=1,Q=0.4,F=13", "D=2,Q=0.4", "D=3,Q=0.4"], []),
        (["D=1,QC=0.4,FT=6,F=13", "D=2,QC=0.4,FT=7"], [6, 7]),
    ],
)
def test_sgf_f_is_a_friction_or_a_flag(read, rows, friction):
    assert values(read(sgf(*rows)), "fs") == friction


def test_water_pressure_alone_does_not_make_a_sand_clay(read):
    """At 60 m, u2 is a third of qt, and hydrostatic."""
    assert values(read(sgf("D=60,QC=1.6,FS=3,U=589", "D=60.02,QC=1.6,FS=3,U=589")), "soil") == ["sand"] * 2


def test_a_number_too_wide_for_the_logger(read):
    content = cptt("CPTT_DPTH|CPTT_QC|CPTT_FS", "m|MPa|kPa", "1|4|30|990.0", "1|6|32|%1027.3")
    assert values(read(content), "fs") == [990, 1027.3]


@pytest.mark.parametrize("padding", ["", ";;;", ",,,", "\t\t"])
def test_gef_as_a_spreadsheet_saves_it(read, padding):
    lines = [f'"{line}"' if "," in line else line for line in gef("S 1", READINGS).splitlines()]
    table = read("\r\n".join(line + padding for line in lines))
    assert (values(table, "location"), values(table, "qt")) == (["S 1"] * 2, [650, 770])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "shift_jis"])
@pytest.mark.parametrize(
    "start", ["<a>", "\n" * 900 + "<_a/>", "<ボーリング情報 版='4'>", f'<a\n b = "{"c" * 30_000}">']
)
def test_xml_is_known_with_no_declaration(start, encoding):
    assert is_xml(start.encode(encoding)) or (encoding, start[1]) == ("utf-16-be", "ボ")


def test_a_gef_column_with_no_description_is_named(read):
    content = (CASES / "register-units.gef").read_text().replace("wrijving, 3", "wrijving")
    assert noted(read(content), "column 4 has no whole #COLUMNINFO")


def test_a_table_may_start_with_a_bound():
    assert not any(map(is_xml, [b"<2um,depth,>63um\n", b"< 2 um;su\n", b"<clay fraction,depth,su>\n"]))


def test_other_xml_is_refused_at_once(read):
    start = time.perf_counter()
    with pytest.raises(bg.InputError, match="XML"):
        read("<a " + " ".join(f'b{k}="c"' for k in range(5000)) + ">" + "<d>1 2</d>\n" * 50_000 + "</a>")
    assert time.perf_counter() - start < 2


def test_the_registers_gef(shared):
    path = shared / "data" / "deliveries" / "netherlands" / "CPT000000157983_IMBRO.gef"
    rows = [line.split(";") for line in path.read_text("utf-8", "replace").split("#EOH=")[1].split("!")[:-1]]
    table = bg.read(path)
    assert values(table, "depth") == [float(row[2]) for row in rows]
    assert values(table, "qc") == pytest.approx([1000 * float(row[1]) for row in rows])
    assert values(table, "fs") == pytest.approx([1000 * float(row[7]) for row in rows if row[7] != "9.999"])
    assert table[["easting", "northing", "ground_level"]].iloc[0].tolist() == [176416.1, 557021.9, -5.5]


def test_a_kai_tak_sounding(shared):
    path = shared / "data" / "deliveries" / "kai-tak-1996" / "MCP142.AGS"
    rows = [
        line.replace('"', "").replace("%", "").split(",") for line in path.read_text().splitlines() if '"PC"' in line
    ]
    rows = sorted((row for row in rows if float(row[4]) > 0), key=lambda row: float(row[1]))
    table = bg.read(path)
    assert values(table, "qc") == pytest.approx([1000 * float(row[4]) for row in rows])
    assert values(table, "fs") == pytest.approx([float(row[5]) for row in rows])
    assert (values(table, "u2"), noted(table, "(u1)")) == ([], True)
