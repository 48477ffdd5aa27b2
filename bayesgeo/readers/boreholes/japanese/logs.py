"""A boring log's strata and water."""

import re
from bisect import bisect_left
from collections.abc import Iterable

import numpy as np

from bayesgeo.readers.boreholes import strata
from bayesgeo.readers.boreholes.japanese import field, soils
from bayesgeo.readers.boreholes.japanese.tags import height, measured, tag, words
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import DATE, ROLE, STANDING, STRIKE, WATER, WATER_DEPTH, WATER_KIND

# A stratum's tag, and those of its name and its symbol: in versions 4 and 5, 3, 2 and 1.
_STRATA = {
    "工学的地質区分名現場土質名": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名記号"),
    "岩石土区分": ("岩石土名", "岩石土記号"),
    "土質岩種区分": ("土質岩種区分1", "土質岩種記号1"),
    "地質区分": ("地質名称1", "地質記号1"),
}
# By how their tags start, the results that are not read. The log's other tags are of the drilling and the drawing.
_UNREAD = {
    "透水試験|ルジオン試験": "permeability tests",
    "P波試験": "compression wave velocities",
    "地質時代": "geological ages",
    "地盤材料の工学的分類": "soil classes",
    "硬軟区分|(ボーリング)?コア|最大コア長|割れ目|風化|(熱水)?変質|破砕度|RQD|岩級区分": "descriptions of rock core",
    "断層破砕帯区分": "fault zones",
    "地下水検層|トレーサー": "logs of groundwater flow",
    "標準貫入試験詳細": "the SPT's single blows",
}


class _Intervals:
    """Records that each hold down to their base: from their top, or else from the base of the one above."""

    def __init__(self, records: Records, nodes: Iterable[Node]) -> None:
        based = [(records.plain(tag(node, "下端深度").text), node) for node in nodes]
        based = sorted((each for each in based if each[0] >= 0), key=lambda each: each[0])
        self.bases, self.nodes = [base for base, _ in based], [node for _, node in based]
        self.tops = [records.plain(tag(node, "上端深度").text) for node in self.nodes]

    def at(self, depth: float) -> Node:
        k = bisect_left(self.bases, depth)
        return self.nodes[k] if k < len(self.nodes) and not self.tops[k] > depth else Node()


def read_log(records: Records, root: Node) -> None:
    core = root.first("コア情報") or root
    _strata(records, core)
    for node in core.all("孔内水位"):
        _water(records, node)
    field.read_tests(records, core, records.plain(root.attributes.get("DTD_version", "")))
    for name in dict.fromkeys(node.name for node in core.children if node.is_filled()):
        for start, what in _UNREAD.items():
            if re.match(start, name) and not name.endswith(("判定表", "ビット")):
                records.unread(what)
    angle = tag(root.first("ボーリング基本情報"), "掘進角度", "角度")
    # Some programs count it from the vertical, and some from the horizontal.
    if 10 < records.plain(angle.text) % 90 < 80:
        words = f"the hole is inclined ({angle.text}°), and its lengths are taken as depths. Check them."
        records.log.note(records.log.at("hole", angle.line), words, kind="odd-values")


def _strata(records: Records, core: Node) -> None:
    observations, states, units = (
        _Intervals(records, core.all(name)) for name in ("観察記事", "相対密度稠度", "地層岩体区分")
    )
    found, top = [], 0.0
    for node in filter(Node.is_filled, core.all(*_STRATA)):
        base = measured(records, strata.SHEET, tag(node, "下端深度"), "depth")
        named, symbol = (tag(node, name) for name in _STRATA[node.name])
        middle = (top + base) / 2
        observation, unit = words(tag(observations.at(middle), "記事")), words(tag(units.at(middle), "地層岩体名"))
        material = soils.material(words(named), words(symbol), observation, unit)
        firmness = _firmness(records, states.at(middle), material.soil)
        said = ": ".join(filter(None, [words(named), observation]))
        deposit, layer = soils.deposit(unit, material.soil)
        found.append(strata.Stratum(node.line, top, base, material, said, firmness, deposit, layer))
        records.column(strata.SHEET, named.name, "soil, layer")
        top = base if base > top else top
    strata.add_strata(records, found)
    if not found:
        records.unread("the strata, if there are any, since none is under a known tag")


def _firmness(records: Records, state: Node, soil: str) -> str:
    density, consistency = (
        soils.firmness(words(state.child(f"{name}_状態")), records.plain(state.child(f"{name}_コード").text), coarse)
        for name, coarse in (("相対密度", True), ("相対稠度", False))
    )
    if density or consistency:
        records.column(strata.SHEET, state.name, "firmness")
    return density if soil in ("sand", "gravel") else consistency or density


def _water(records: Records, node: Node) -> None:
    level, code = tag(node, "孔内水位"), words(tag(node, "水位種別コード"))
    remark = words(tag(node, "水位種別備考")) + words(tag(node, "掘削状況", "削孔状況"))
    depth = height(records, level)
    dry = bool(re.search("水位(?:無|なし)|確認(?:され|でき)(?:ず|な)", remark)) and not depth > 0
    if "泥水" in remark or re.fullmatch(r"2\d", code):
        records.log.skip("water", node.line, f"the level of {level.text} m", "that of drilling mud, not of the water")
    elif dry or -50 < depth < 999:
        drilling = records.plain(tag(node, "掘削状況コード", "削孔状況コード").text) == 2
        met = drilling or code == "13" or re.search("作業中|掘進中|削孔中|被圧|初期", remark)
        date = re.fullmatch(r"\d{4}-\d\d-\d\d", words(tag(node, "測定年月日")))
        reading = {WATER_KIND: STRIKE if met else STANDING, WATER_DEPTH: np.nan if dry else depth}
        records.add("water", node.line, {ROLE: WATER, **reading, DATE: date[0] if date else ""})
        records.column("water", level.name, "water depth", "m")
    elif level.text:
        records.log.skip("water", node.line, f"the level of {level.text[:30]}", "stands for no value")
