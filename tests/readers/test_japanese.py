"""Japan's electronic delivery, on synthetic files and against an independent reading of public ones."""

import math

import numpy as np
import pandas as pd
import pytest
from readers.boreholes import (
    boring,
    japanese,
    kinds,
    place,
    plastic,
    prefixed,
    sheet,
    source,
    spt,
    stratum,
    summary,
    triaxial,
    unconfined,
    x,
)
from readers.files import values

import bayesgeo as bg
from bayesgeo.readers import reading
from bayesgeo.soil import stress_strain
from bayesgeo.soil.steps import Steps

CLAY = boring(stratum(30, "粘土"))
PAIR = unconfined((40, 2.0, plastic(40, 2000), "乱さない"), (60, 3.0, plastic(60, 3000), "乱さない"))
STRENGTHS = x("一軸圧縮", {"一軸圧縮強さ": 40}) + x("一軸圧縮", {"一軸圧縮強さ": 60})


def shear(code, total=("", ""), effective=("", "")):
    names = [f"{what}_{stress}" for stress in ("全応力", "有効応力") for what in ("せん断強さ", "せん断抵抗角")]
    return x("せん断", {"せん断試験条件コード": code}, dict(zip(names, (*total, *effective), strict=True)))


@pytest.mark.parametrize(
    ("name", "soil", "layer"),
    [
        ("砂質粘土", "clay", "clay"),
        ("粘土質砂", "sand", "sand"),
        ("玉石混り砂礫", "gravel", "gravel"),
        ("砕石混じり粘土", "clay", "clay"),
        ("腐植物混じりシルト", "silt", "silt"),
        ("有機質シルト", "silt", "organic silt"),
        ("腐植土", "peat", "peat"),
        ("高有機質土", "peat", "peat"),
        ("盛土(礫混じり粘土)", "made ground", "made ground"),
        ("礫混じり粘土(埋土)", "made ground", "made ground"),
        ("耕作土", "topsoil", "topsoil"),
        ("風化砂岩", "rock", "rock"),
        ("粘板岩", "rock", "rock"),
        ("ローム", "clay", "volcanic clay"),
        ("ｼﾙﾄ", "silt", "silt"),
    ],
)
def test_soil_names(name, soil, layer):
    assert source(boring(stratum(2, name)))[0]["stratum"][["soil", "layer"]].to_numpy().tolist() == [[soil, layer]]


def test_a_log():
    rows, log = source(
        boring(
            *(stratum(base, name) for base, name in [(1, "粘土"), (3, "粘土"), (6, "シルト"), (8, "砂"), (9, "空洞")]),
            prefixed("観察記事", 上端深度=0, 下端深度=1, 記事="道路盛土。\\n礫を含む。"),
            prefixed("観察記事", 上端深度=1, 下端深度=3, 記事="上部は耕作土。"),
            x(
                "相対密度稠度",
                {"相対密度稠度_下端深度": 3, "相対稠度_コード": 9, "相対稠度_状態": "中位～非常に軟らかい"},
            ),
            x("相対密度稠度", {"相対密度稠度_下端深度": 8, "相対密度_コード": 4, "相対稠度_コード": 3}),
            prefixed("地層岩体区分", 上端深度=3, 下端深度=6, 地層岩体名="沖積層"),
            prefixed("透水試験", 透水係数="1E-5"),
            prefixed("その他原位置試験", 試験名="ベーンせん断試験", 試験結果="20"),
        )
    )
    strata, hole = rows["stratum"].astype(object).fillna(""), rows["hole"].iloc[0]
    assert strata[["depth", reading.BASE, "layer", reading.FIRMNESS, reading.DEPOSIT]].to_numpy().tolist()[1:4] == [
        [1, 3, "soft clay", "very soft to firm", ""],
        [3, 6, "alluvial silt", "stiff", "alluvium"],
        [6, 8, "sand", "dense", ""],
    ]
    assert strata["soil"].tolist() == ["made ground", "clay", "silt", "sand", ""]
    assert hole[["easting", "northing", "ground_level", reading.GRID]].tolist() == [135.5, 35.25, -1, reading.DEGREES]
    assert kinds(log) == {"guessed-soil", "unread-table", "unread-value"}


def test_the_old_datum_is_moved():
    # Japan's survey has its origin at 35°39'17.5148", 139°44'40.5020" on the one, and 29.1572", 28.8759" on the other.
    where = place(datum=0) | {"経度_度": 139, "経度_分": 44, "経度_秒": 40.502, "緯度_分": 39, "緯度_秒": 17.5148}
    hole = source(boring(where=where))[0]["hole"].iloc[0]
    expected = [139 + 44 / 60 + 28.8759 / 3600, 35 + 39 / 60 + 29.1572 / 3600]
    assert hole[["easting", "northing"]].tolist() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("version", "scale"), [("2.10", 1), ("3.00", 1), ("4.00", 10), ("3.00", 10)])
def test_spt(version, scale):
    drives = [(8, 30, ""), (50, 12, ""), (0, 45, "ハンマー自沈"), (2, 40, ""), (0, 0, "貫入不能")]
    spts = (spt(k + 1, blows, length * scale, remark) for k, (blows, length, remark) in enumerate(drives))
    tests = source(boring(*spts, version=version))[0]["test"]
    assert tests[["spt_n", "spt_n_bound"]].fillna("").to_numpy().tolist() == [[8, ""], [50, ">"], [0, ""], [1.5, ""]]


@pytest.mark.parametrize(
    ("tag", "name"), [("土質岩種区分", "土質岩種区分1"), ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名")]
)
def test_strata_of_other_versions(tag, name):
    assert source(boring(prefixed(tag, 下端深度=2, **{name: "シルト"})))[0]["stratum"]["soil"].tolist() == ["silt"]


def test_water():
    readings = [(1.2, 1, ""), (0.9, 2, ""), (3, 1, "泥水位"), (-99.99, 1, ""), (-1, 1, "自噴"), ("", 1, "水位なし")]
    nodes = (
        prefixed("孔内水位", 測定年月日="2020-01-02", 掘削状況コード=code, 孔内水位=depth, 水位種別備考=remark)
        for depth, code, remark in readings
    )
    water = source(boring(*nodes))[0]["water"]
    assert water[reading.WATER_DEPTH].tolist() == pytest.approx([1.2, 0.9, -1, np.nan], nan_ok=True)
    assert water[reading.WATER_KIND].tolist() == ["standing", "strike", "standing", "standing"]


@pytest.mark.parametrize(("tag", "modulus"), [("孔内水平載荷試験", 2400), ("孔内載荷試験", 2.4)])
def test_load_tests_and_shear_waves(tag, modulus):
    waves = prefixed("S波試験", 上端深度=2, 下端深度=6, 速度=120)
    tests = source(boring(prefixed(tag, 試験深度=3, 降伏圧=180, 変形係数=modulus), waves))[0]["test"]
    assert tests.iloc[0][["e_pmt", "limit_pressure", "limit_pressure_bound"]].tolist() == [2400, 180, ">"]
    assert tests.iloc[1][["depth", "vs"]].tolist() == [4, 120]


def test_a_set_is_one_test_with_every_curve(read):
    (row,) = read(PAIR).to_dict("records")
    assert [row[name] for name in ("depth", "test", "su", "eu50", "w")] == [4.5, "uc", 25, 2500, 52]
    assert [curve.deviator.max() for curve in stress_strain.parsed(row["stress_strain"])] == [40, 60]


@pytest.mark.parametrize(
    ("modulus", "curve", "expected"),
    [
        (2.2, True, 2200),
        (2200, True, 2200),
        (22, True, 2000),
        ("", True, 2000),
        (2.2, False, 2200),
        (2200, False, 2200),
    ],
)
def test_the_unit_of_a_modulus(read, modulus, curve, expected):
    table = read(unconfined((40, modulus, plastic(40, 2000) if curve else [], "")))
    assert values(table, "eu50") == pytest.approx([expected])


@pytest.mark.parametrize(("reported", "su", "kind"), [(80, [20], "odd-values"), (400, [], "unclear-unit")])
def test_a_strength_above_its_curve(reported, su, kind):
    rows, log = source(unconfined((reported, "", plastic(40, 2000), "")))
    assert (values(rows["test"], "su"), kinds(log)) == (su, {kind})


def test_a_long_curve_is_thinned_and_keeps_its_peak():
    strain = np.linspace(0, 15, 3001)
    curve = list(zip(strain, 40 * strain / 3 * np.exp(1 - strain / 3), strict=True))
    (kept,) = stress_strain.parsed(source(unconfined((40, "", curve, "")))[0]["test"]["stress_strain"].iloc[0])
    assert len(kept) <= stress_strain.MOST_POINTS
    assert (kept.strain[kept.failure()], kept.deviator.max()) == (3, 40)


def test_a_remoulded_specimen_is_kept_apart(read):
    table = read(unconfined((40, "", [], "乱さない"), (8, "", [], "練返した")))
    assert (values(table, "su"), values(table, "sur")) == ([20], [4])


def test_oedometer(read):
    # On a virgin line of cc 0.6 from 80 kPa. 1,000 cm²/day is 36.5 m²/yr.
    stress = [10, 20, 40, 80, 160, 320, 640]
    e = [1.5 - 0.05 * math.log10(min(s, 80) / 10) - 0.6 * math.log10(max(s, 80) / 80) for s in stress]
    loads = [x("載荷", {"圧密圧力": s, "間隙比": ratio, "圧密係数": 1000}) for s, ratio in zip(stress, e, strict=True)]
    unloading = x("載荷", {"圧密圧力": 6.4, "間隙比": e[-1] + 0.1, "圧密係数": -1})
    content = sheet("土の段階載荷による圧密試験", x("初期状態", {"初期状態_間隙比": 1.52}), *loads, unloading)
    (row,) = read(content).to_dict("records")
    eoed = 80 * (1 + e[3]) / (e[3] - e[4])
    assert [row[k] for k in ("cc", "cr", "sigma_p", "eoed", "cv")] == pytest.approx([0.6, 0.05, 80, eoed, 36.525])
    assert Steps.parse(row["load_steps"]).stress.tolist() == [*stress, 6.4]


def test_clay_is_what_is_under_2_microns(read):
    points = (x("粒径加積曲線_沈降分析", {"a_粒径": d, "a_通過百分率": p}) for d, p in [(0.004, 40), (0.001, 20)])
    content = sheet("土の粒度試験", x("粒径加積曲線", *points, x("粒径加積曲線_粒径情報", {"粒径加積曲線_粘土分": 44})))
    assert values(read(content), "clay_fraction") == pytest.approx([30])


def test_consolidated_tests():
    # With c' 0 and phi 30°, the deviator stress is twice the radial one.
    tests = source(triaxial("B0523", [(50, 60, 30), (100, 120, 60)]))[0]["test"]
    assert tests[["su", reading.CONSOLIDATED]].dropna().to_numpy().tolist() == [[30, 50], [60, 100]]
    pair = tests.iloc[-1][["c_eff", "phi", "envelope_from", "envelope_to"]]
    assert pair.tolist() == pytest.approx([0, 30, 45, 90], abs=1e-6)
    total = x("全応力", {"正規圧密_c": 12, "正規圧密_φ": 16})
    assert "phi" not in source(triaxial("B0522", [(50, 60, None)], total))[0]["test"]
    drained = source(triaxial("B0524", [(50, 60, None)], total))[0]["test"]
    assert ("su" in drained, values(drained, "c_eff"), values(drained, "phi")) == (False, [12], [16])


def test_one_consolidated_specimen_of_a_sample_counts(read):
    table = read(triaxial("B0522", [(20, 50, None), (100, 120, None), (150, 160, None), (400, 400, None)], top=15))
    assert values(table, "su") == [60]


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (shear("B0521", (30, 0)), {"su": [30]}),
        (shear("B0521", (30, 20)), {}),
        (shear("B0522", (12, 16)), {}),
        (shear("B0523", (12, 16), (3, 31)), {"c_eff": [3], "phi": [31]}),
        (shear("B0524", (5, 33)), {"c_eff": [5], "phi": [33]}),
    ],
    ids=range(5),
)
def test_a_summarys_shear_tests(test, expected):
    tests = source(summary(test))[0]["test"]
    assert {name: values(tests, name) for name in ("su", "c_eff", "phi") if name in tests} == expected


@pytest.mark.parametrize("order", [1, -1])
def test_a_delivery_is_one_site_and_counts_each_result_once(write, order):
    index = x("一般", {"自然含水比": 50}) + x("コンシステンシー特性", {"液性限界": 60, "塑性限界": 25})
    files = {
        "BED0001.XML": CLAY,
        "STB0001.XML": summary(index, STRENGTHS, name="B-1", title="別の名前"),
        "TS001001.XML": sheet("土の含水比試験", {"平均値w": 49}),
        "TS001002.XML": PAIR,
    }
    (row,) = bg.read(write(files)[::order]).to_dict("records")
    names = ("site", "location", "soil", "su", "eu50", "w", "wl")
    assert [row[name] for name in names] == ["架空の調査", "No.1", "clay", 25, 2500, 49, 60]


def test_another_deliverys_first_hole_stays_apart(write):
    other = summary(STRENGTHS, name="B-1", title="別の調査", where=place(seconds=50))
    table = bg.read(write({"a.xml": CLAY, "b.xml": other, "c.xml": PAIR}))
    assert sorted(table["location"]) == ["B-1", "No.1"]


@pytest.mark.parametrize(
    "data_sheet",
    [unconfined((400, "", [], ""), comment="セメント添加量 100 kg/m3"), unconfined((50, "", [], "締固めた"))],
    ids=["treated", "compacted"],
)
def test_a_summary_does_not_bring_back_what_its_sheet_sets_aside(write, data_sheet):
    other = unconfined((40, "", [], ""), top=8)
    table = bg.read(write({"a.xml": CLAY, "b.xml": summary(STRENGTHS), "c.xml": data_sheet, "d.xml": other}))
    assert values(table, "su") == [20]


def test_a_written_table_keeps_its_curves(write, run, tmp_path):
    (path,) = write({"TS.XML": PAIR})
    assert run("inspect", path, "--out", tmp_path / "tidy.csv").exit_code == 0
    assert values(bg.read(tmp_path / "tidy.csv"), "stress_strain") == values(bg.read(path), "stress_strain")


def test_what_holds_no_test(read):
    with pytest.raises(bg.InputError) as error:
        read(japanese("GRNDTEST", x("基礎情報")))
    assert error.value.kind == "not-a-test"
    (note,) = source(sheet("土の圧密定圧一面せん断試験", {"c": 5}))[1].notes
    assert (note.kind, note.place.quantities) == ("unread-value", ("phi", "c_eff"))
    assert kinds(source(sheet("土の一軸圧縮試験", {"未知": 40}))[1]) == {"unread-value"}
    assert kinds(source(summary(x("三軸圧縮", {"未知": 40})))[1]) == {"unread-value"}


@pytest.mark.parametrize(("folder", "strengths"), [("fukui-1", 9), ("fukui-2", 4)])
def test_public_deliveries(shared, folder, strengths):
    """An independent script read each specimen's su from its curve."""
    table = bg.read(shared / "data" / "deliveries" / folder)
    tests = table.dropna(subset="su")
    assert (table["site"].nunique(), len(tests), tests.duplicated(["location", "depth"]).any()) == (1, strengths, False)
    known = pd.read_csv(shared / "data" / "stiffness" / "fukui-specimens.csv").groupby(["project", "location", "depth"])
    means = known["su"].mean().to_numpy()
    for su in tests.loc[(tests["test"] == "uc") & (tests["soil"] == "clay"), "su"]:
        assert np.abs(means / su - 1).min() < 0.01
