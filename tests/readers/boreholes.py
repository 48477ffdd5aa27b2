"""Synthetic Japanese and Dutch borehole files. Every name and value is invented."""

import pandas as pd

from bayesgeo.readers import sources
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import ROLE, Log


def x(name, *inner, **attributes):
    """An element, on lines of its own. A dict among its contents is a run of plain children."""
    parts = [
        "".join(x(key, value) for key, value in each.items()) if isinstance(each, dict) else str(each) for each in inner
    ]
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    text = "".join(parts)
    gap = "\n" if text.startswith("<") else ""
    return f"<{name}{written}>{gap}{text}</{name}>\n"


def prefixed(name, **children):
    return x(name, {f"{name}_{key}": value for key, value in children.items()})


def source(content):
    """A file's rows by their role, before any joining, and its log."""
    log = Log("synthetic.xml")
    _, (table,) = sources.read_source(content.encode() if isinstance(content, str) else content, Options(), log)
    assert not table.duplicated(["sheet", "line"]).any()
    roles = table.get(ROLE, pd.Series("test", table.index)).fillna("test")
    return {role: table[roles == role] for role in ("test", "hole", "stratum", "water")}, log


def kinds(log):
    return {note.kind for note in log.doubts()}


def japanese(root, *inner, version="3.00", encoding="UTF-8"):
    prolog = f'<?xml version="1.0" encoding="{encoding}"?>\n<!DOCTYPE {root} SYSTEM "SYNTHETIC.DTD">\n'
    return prolog + x(root, *inner, DTD_version=version)


def place(seconds=0, datum=1):
    return {
        "経度_度": 135,
        "経度_分": 30,
        "経度_秒": seconds,
        "緯度_度": 35,
        "緯度_分": 15,
        "緯度_秒": 0,
        "測地系": datum,
    }


def boring(*core, name="No.1", serial=1, where=None, **options):
    title = x(
        "標題情報",
        {"調査名": "架空の調査", "ボーリング名": name, "ボーリング連番": serial, "孔口標高": "-1.00"},
        where or place(),
    )
    return japanese("ボーリング情報", title, x("コア情報", *core), **options)


def stratum(base, name):
    return prefixed("岩石土区分", 下端深度=base, 岩石土名=name)


def spt(depth, blows, length, remark=""):
    return prefixed("標準貫入試験", 開始深度=depth, 合計打撃回数=blows, 合計貫入量=length, 備考=remark)


def sample(top=4, disturbed=0):
    return {"試料番号": "T-1", "試料連番": top, "試料採取情報": disturbed, "上端深度": top, "下端深度": top + 1}


def summary(*inner, name="No.1", title="架空の調査", where=None, **options):
    hole = x("位置情報", {"地点名": name, "フォルダ名": "BRG0001"}, where or place())
    column = x("試験情報", x("試料情報", sample(**options)), *inner)
    return japanese("SOILTESTLIST", x("標題情報", {"調査名": title}, hole), column)


def sheet(test, *inner, code="", comment="", **options):
    hole = x("位置情報", {"地点名": "No.1", "フォルダ名": "BRG0001"}, place(), sample(**options))
    title = x("標題情報", {"試験コード": code, "調査件名": "架空の調査"}, hole)
    return japanese(f"{test}データシート情報", title, x("試験情報", *inner), x("コメント", comment))


def plastic(peak, modulus, strains=(0, 0.25, 0.5, 1, 2, 4, 8, 15)):
    """An elastic and perfectly plastic curve, whose E50 is its modulus."""
    return [(strain, min(modulus * strain / 100, peak)) for strain in strains]


def unconfined(*specimens, **options):
    """Each specimen is its strength, its reported modulus, its curve and its state."""
    nodes = [
        x(
            "供試体",
            x("初期状態", {"試料の状態": state, "含水比平均値": 52}),
            *(x("軸圧縮過程", {"圧縮ひずみ": strain, "圧縮応力": stress}) for strain, stress in curve),
            x("試験結果", {"一軸圧縮強さ": strength, "変形係数": modulus}),
        )
        for strength, modulus, curve, state in specimens
    ]
    return sheet("土の一軸圧縮試験", *nodes, **options)


def triaxial(code, failures, constants="", state="乱さない", **options):
    """Each failure is the consolidation stress, the deviator stress, and the radial effective stress or None."""
    nodes = []
    for stress, deviator, radial in failures:
        effective = {} if radial is None else {"CUb_有効軸方向応力": radial + deviator, "CUb_有効側方向応力": radial}
        peak = x("主応力差最大時", {"圧縮強さ_σa_σr_max": deviator}, effective)
        nodes.append(x("供試体", x("試験条件", {"セル圧": stress + 100, "背圧": 100, "圧密応力": stress}), peak))
    about = x("試料情報", {"試料の状態": state})
    return sheet("土の三軸圧縮試験UU_CU_CUb_CD", about, *nodes, x("強度定数", constants), code=code, **options)


def register(*inner, name="BHR_GT_O"):
    point = x("location", x("Point", {"pos": "120000 450000"}, srsName="urn:ogc:def:crs:EPSG::28992"))
    level = x("deliveredVerticalPosition", {"offset": -1.5, "verticalDatum": "NAP"})
    boring = x("boring", x("boringEndDate", {"date": "2020-01-02"}), {"finalDepthBoring": 12, "groundwaterLevel": 0.8})
    hole = x(name, {"broId": "BHR-SYNTHETIC"}, x("deliveredLocation", point), level, boring, *inner)
    return '<?xml version="1.0"?>\n' + x("dispatchDataResponse", x("dispatchDocument", hole))


def described(*layers, where="veld"):
    """Each layer is its top, its base, its soil's tags, and whether it is made."""
    nodes = [
        x("layer", {"upperBoundary": top, "lowerBoundary": base, "anthropogenic": made}, x("soil", soil))
        for top, base, soil, made in layers
    ]
    return x("boreholeSampleDescription", x("descriptiveBoreholeLog", {"descriptionLocation": where}, *nodes))


def interval(*tests, top=5, quality="QM2"):
    depths = {"beginDepth": top, "endDepth": top + 0.2, "sampleQuality": quality}
    return x("boreholeSampleAnalysis", x("investigatedInterval", depths, *tests))


def readings(name, rows):
    encoding = x("encoding", x("TextEncoding", decimalSeparator=".", tokenSeparator=",", blockSeparator=" "))
    return x(name, encoding, x("values", " ".join(",".join(map(str, row)) for row in rows)))


def determination(name, *inner):
    return x(f"{name}Determination", x(f"{name[0].upper()}{name[1:]}Determination", *inner))
