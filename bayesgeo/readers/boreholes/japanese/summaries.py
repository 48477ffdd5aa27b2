"""The summary of a hole's soil tests. All that it has is copied from the data sheets."""

import re
from typing import Any

import numpy as np

from bayesgeo.readers.boreholes import shearing
from bayesgeo.readers.boreholes.japanese.samples import GRADINGS, LIMITS, Sample, reported_pair, shear_test
from bayesgeo.readers.boreholes.japanese.strengths import with_modulus
from bayesgeo.readers.boreholes.japanese.tags import UNSTATED_UNIT, measured, tag, values_in, words
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.readers.specimens import REASONS, REMOULDED, TREATED

_INDEX, _OEDOMETER, _UNCONFINED, _SHEAR = "index tests", "oedometer", "unconfined test", "shear test"
# Up to this angle in total stress, in degrees, an unconsolidated test's cohesion is its su.
_LEVEL_ENVELOPE = 5
_READ = ("試料情報", "一般", "コンシステンシー特性", "分類", "一軸圧縮")
_UNREAD = {
    "粒度": GRADINGS,
    "締固め": "compaction tests",
    "CBR": "CBR tests",
    "コーン指数": "cone indices",
    "透水": "permeability tests",
    "その他": "other tests",
}


def read_summary(records: Records, root: Node) -> None:
    if not root.first("試験情報"):
        records.unread_value(_INDEX, root.line, "a summary with no sample under a known tag", ("su", "cc"))
    for column in root.all("試験情報"):
        sample = Sample.of(records, column.child("試料情報"), words(column.first("地盤材料の分類名")))
        if sample.condition == TREATED:
            records.set_aside(_INDEX, column.line, "the sample's tests", REASONS[TREATED])
            continue
        _index_tests(sample, column)
        _unconfined(sample, list(column.all("一軸圧縮")))
        for node in filter(Node.is_filled, column.children):
            if node.name == "圧密":
                _oedometer(sample, node)
            elif node.name == "せん断":
                _shear(sample, node)
            elif node.name in _UNREAD:
                records.unread(_UNREAD[node.name])
            elif node.name not in _READ:
                gives = ("su", "cc") if re.search("圧縮|圧密|せん断|三軸", node.name) else ()
                records.unread_value(_INDEX, node.line, f'results of no known kind ("{node.name[:30]}")', gives)


def _add(sample: Sample, sheet: str, line: int, values: dict[str, Any]) -> None:
    sample.add(sheet, line, values, copied=values)


def _index_tests(sample: Sample, column: Node) -> None:
    names = {"自然含水比": "w", "土粒子密度": "gs", "土粒子の密度": "gs"}
    general = column.child("一般")
    if not sample.condition:
        names |= {"湿潤密度": "unit_weight", "間隙比": "e0"}
    elif sample.records.plain(tag(general, "湿潤密度").text) > 0:
        sample.records.log.skip(_INDEX, general.line, "the density", REASONS[REMOULDED])
    values = values_in(sample.records, _INDEX, general, names)
    values |= values_in(sample.records, _INDEX, column.child("コンシステンシー特性"), LIMITS)
    _add(sample, _INDEX, column.line, values)


def _unconfined(sample: Sample, nodes: list[Node]) -> None:
    records, name = sample.records, "sur" if sample.condition else "su"
    halved = f"{UNSTATED_UNIT}; halved"
    strengths = [records.number(_UNCONFINED, tag(node, "一軸圧縮強さ"), name, "kPa", 0.5, halved) for node in nodes]
    specimens = [
        with_modulus(records, _UNCONFINED, tag(node, "変形係数"), shearing.Specimen(node.line, strength))
        for node, strength in zip(nodes, strengths, strict=True)
        if strength > 0
    ]
    if specimens:
        _add(sample, _UNCONFINED, specimens[0].line, shearing.one_test(records, _UNCONFINED, specimens, "uc", name))


def _oedometer(sample: Sample, node: Node) -> None:
    values = values_in(sample.records, _OEDOMETER, node, {"圧縮指数": "cc", "圧密降伏応力": "sigma_p"})
    if values and sample.condition:
        sample.records.set_aside(_OEDOMETER, node.line, "the oedometer test", REASONS[REMOULDED])
        return
    _add(sample, _OEDOMETER, node.line, values)
    if sample.records.plain(tag(node, "体積圧縮係数").text) > 0 or sample.records.plain(tag(node, "圧密係数").text) > 0:
        sample.records.unread("the single mv and cv of each oedometer test (its data sheet has all the steps)")


def _shear(sample: Sample, node: Node) -> None:
    records = sample.records
    test = shear_test(words(tag(node, "せん断試験条件コード")), words(tag(node, "せん断試験条件")))
    total = tag(node, "せん断強さ_全応力"), tag(node, "せん断抵抗角_全応力")
    effective = tag(node, "せん断強さ_有効応力"), tag(node, "せん断抵抗角_有効応力")
    if sample.condition:
        records.set_aside(_SHEAR, node.line, "the shear test", REASONS[REMOULDED])
    elif not test or not any((*total, *effective)):
        records.unread_value(_SHEAR, node.line, "a shear test of no known kind", ("su", "phi"))
    elif test == "UU" and not records.plain(total[1].text) > _LEVEL_ENVELOPE:
        _add(sample, _SHEAR, node.line, {"su": measured(records, _SHEAR, total[0], "su"), "test": "uu"})
    else:
        pair = None if test == "UU" else reported_pair(records, _SHEAR, *effective)
        # A drained test has no pore pressure, so its stresses are effective whichever column they stand in.
        if not pair and test in ("CD", "drained box"):
            pair = reported_pair(records, _SHEAR, *total)
        if pair:
            kind = "shear_box" if "box" in test else "triaxial"
            _add(sample, _SHEAR, node.line, shearing.envelope(records, _SHEAR, node.line, [], kind, pair))
        elif np.isfinite(records.plain(total[0].text)):
            records.log.skip(_SHEAR, node.line, "c and phi", "in total stress, so neither su nor c' and phi")
            records.unread("c and φ in total stress (the data sheets have each specimen's strength)")
