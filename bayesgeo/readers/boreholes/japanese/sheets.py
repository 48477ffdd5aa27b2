"""A data sheet: one test on one sample."""

import re

import numpy as np

from bayesgeo.readers.boreholes.japanese import oedometers, strengths
from bayesgeo.readers.boreholes.japanese.samples import GRADINGS, LIMITS, STRUCTURAL, Sample
from bayesgeo.readers.boreholes.japanese.tags import tag, values_in, words
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.readers.specimens import REASONS, TREATED

# In mm. Japan's own clay fraction is that under 5 µm.
_CLAY_SIZE = 0.002
# By words in its root's name, what a sheet that is not read is of, and what it would give.
_UNREAD = {
    "岩": ("tests on rock", ()),
    "一面せん断": ("a shear box test", ("phi", "c_eff")),
    "繰返し.*変形|変形特性": ("a cyclic test of stiffness", ("gmax",)),
    "繰返し|液状化": ("cyclic strength tests", ()),
    "三軸|せん断|ベーン": ("a kind of shear test that is not known", ("su", "phi")),
    "圧密": ("a kind of consolidation test that is not known", ("cc", "sigma_p", "eoed")),
    "透水": ("permeability tests", ()),
    "締固め": ("compaction tests", ()),
    "CBR": ("CBR tests", ()),
    "コーン": ("cone indices", ()),
    "強熱減量|有機": ("organic contents", ()),
    "pH|イオン|水溶性|電気伝導": ("chemical tests", ()),
    "細粒分": ("fines contents", ()),
    "最小密度|最大密度": ("limiting densities of sand", ()),
    "収縮": ("shrinkage limits", ()),
}


def read_sheet(records: Records, root: Node) -> None:
    test = root.child("試験情報")
    remarks = [*root.all("コメント"), test.child("試料情報").child("土質名称")]
    sample = Sample.of(records, root.child("標題情報"), " ".join(map(words, remarks)))
    # By words in the root's name: the reader, and the strengths or moduli that it gives.
    readers = {
        "含水比試験": (_water_content, ()),
        "土粒子の密度": (_grain_density, ()),
        "湿潤密度": (_density, ()),
        "液性限界": (_limits, ()),
        "粒度試験": (_grading, ()),
        "供試体作製": (_preparation, ()),
        "土の一軸圧縮": (strengths.read_unconfined, ("su", "eu50")),
        "土の三軸圧縮": (strengths.read_triaxial, ("su", "phi")),
        "(段階載荷|定ひずみ速度載荷)による圧密": (oedometers.read_oedometer, ("cc", "sigma_p", "eoed")),
    }
    reader, gives = next((each for pattern, each in readers.items() if re.search(pattern, root.name)), (None, ()))
    if sample.condition == TREATED:
        sample.withdraw("data sheet", test.line, TREATED, (*STRUCTURAL, "w", "gs", *LIMITS.values()))
    elif "工学的分類" in root.name:
        _classification(sample, root)
    elif reader is None or "岩" in root.name:
        known = (each for pattern, each in _UNREAD.items() if re.search(pattern, root.name))
        unknown = f'tests of a kind that is not known ("{root.name[:40]}")', ()
        records.unread_value("data sheet", test.line, *next(known, unknown))
    else:
        before = records.accounted()
        reader(sample, root)
        if records.accounted() == before:
            records.unread_value("data sheet", test.line, "a data sheet with no result under a known tag", gives)


def _water_content(sample: Sample, root: Node) -> None:
    test, sheet = root.child("試験情報"), "water content"
    sample.add(sheet, test.line, values_in(sample.records, sheet, test, {"平均値w": "w"}))


def _grain_density(sample: Sample, root: Node) -> None:
    test, sheet = root.child("試験情報"), "grain density"
    sample.add(sheet, test.line, values_in(sample.records, sheet, test, {"土粒子密度の平均値": "gs"}))


def _density(sample: Sample, root: Node) -> None:
    means, sheet = root.child("試験情報").child("平均値"), "density"
    if sample.condition:
        sample.records.set_aside(sheet, means.line, "the density", REASONS[sample.condition])
        return
    names = {"平均値ρt": "unit_weight", "平均値w": "w", "平均値e": "e0", "土粒子の密度": "gs"}
    sample.add(sheet, means.line, values_in(sample.records, sheet, means, names), copied=("w", "e0", "gs"))


def _limits(sample: Sample, root: Node) -> None:
    result = root.first("試験結果")
    values = values_in(sample.records, "limits", result, LIMITS)
    sample.add("limits", result.line, values)
    if not values and result.is_filled():
        sample.records.log.skip("limits", result.line, "the test", "non-plastic, so there is no value")


def _classification(sample: Sample, root: Node) -> None:
    limits = root.first("コンシステンシー特性")
    values = values_in(sample.records, "classification", limits, LIMITS)
    sample.add("classification", limits.line, values, copied=values)


def _preparation(sample: Sample, root: Node) -> None:
    """How a triaxial test's specimens were made. That test's own sheet repeats it."""
    sample.records.log.skip("data sheet", root.line, "the specimens' preparation", "not a test")


def _grading(sample: Sample, root: Node) -> None:
    records, curve = sample.records, root.first("粒径加積曲線")
    points = [[records.plain(tag(node, x).text) for x in ("粒径", "通過百分率")] for node in curve.children]
    known = sorted((size, passing) for size, passing in points if size > 0 and 0 <= passing <= 100)
    records.unread(GRADINGS)
    if known and known[0][0] <= _CLAY_SIZE <= known[-1][0]:
        sizes, passing = np.array(known).T
        clay = float(np.interp(np.log(_CLAY_SIZE), np.log(sizes), passing))
        sample.add("grading", curve.line, {"clay_fraction": clay})
        records.column("grading", curve.name, "clay_fraction", "%", "read off the curve at 2 µm")
    else:
        records.log.skip("grading", curve.line, "the grading", "does not reach 2 µm, so there is no clay fraction")
