"""The data sheets of unconfined and triaxial tests."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from bayesgeo.readers.boreholes import shearing
from bayesgeo.readers.boreholes.columns import SET
from bayesgeo.readers.boreholes.japanese.samples import LIMITS, STRUCTURAL, Sample, reported_pair, shear_test
from bayesgeo.readers.boreholes.japanese.tags import UNSTATED_UNIT, measured, tag, values_in, words
from bayesgeo.readers.boreholes.records import Records, mean
from bayesgeo.readers.boreholes.shearing import Specimen
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import CONSOLIDATED
from bayesgeo.readers.specimens import TREATED
from bayesgeo.soil.stress_strain import Curve

_UNCONFINED, _TRIAXIAL = "unconfined test", "triaxial test"
# A reported strength is cut to the peak of its curve if it is this many times that; if it is further off, on either
# side, one of them is in another unit.
_OVER_CURVE, _OTHER_UNIT = 1.1, 5
# A reported modulus may differ from the curve's secant by this factor, since the laboratory takes out the bedding.
_BEDDING = 2.5
# The range of eu50 / su that settles the unit of a modulus with no curve.
_RATIOS = (10, 1000)
_UNITS = {"MPa": 1000, "kPa": 1}


def read_unconfined(sample: Sample, root: Node) -> None:
    records, test = sample.records, root.child("試験情報")
    sets = defaultdict(list)
    for node in test.all("供試体"):
        result = node.child("試験結果")
        curve = _curve(records, _UNCONFINED, node, "圧縮ひずみ", "圧縮応力")
        if specimen := _specimen(records, _UNCONFINED, node, tag(result, "一軸圧縮強さ"), curve):
            specimen = with_modulus(records, _UNCONFINED, tag(result, "変形係数"), specimen)
            sets[sample.condition_of(words(node.first("試料の状態")))].append((node, specimen))
    for condition, specimens in sets.items():
        _unconsolidated(sample, _UNCONFINED, test, specimens, "uc", condition)


def read_triaxial(sample: Sample, root: Node) -> None:
    records, test, title = sample.records, root.child("試験情報"), root.child("標題情報")
    code = words(title.child("試験コード")) or words(title.child("基準番号"))
    kind = shear_test(code, words(title.child("試験名称")))
    about = test.child("試料情報")
    condition = sample.condition_of(words(about.child("試料の状態")) + words(about.child("供試体の作製方法")))
    specimens = []
    for node in test.all("供試体"):
        curve = _curve(records, _TRIAXIAL, node, "軸ひずみ", "主応力差σa_σr")
        if specimen := _specimen(records, _TRIAXIAL, node, node.first("圧縮強さ_σa_σr_max"), curve):
            specimens.append((node, with_modulus(records, _TRIAXIAL, node.first("変形係数"), specimen)))
    if kind not in ("UU", "CU", "CD"):
        records.unread_value(_TRIAXIAL, test.line, "a triaxial test of no known kind", ("su", "phi"))
    elif kind == "UU":
        _unconsolidated(sample, _TRIAXIAL, test, specimens, "uu", condition)
    elif condition:
        sample.withdraw(_TRIAXIAL, test.line, condition, ("c_eff", "phi"))
    else:
        _consolidated(sample, test, [(node, _stressed(records, node, x, kind)) for node, x in specimens], kind)


def _curve(records: Records, sheet: str, specimen: Node, strain: str, stress: str) -> Curve | None:
    readings = list(specimen.all("軸圧縮過程"))
    strains, stresses = ([records.plain(node.child(x).text) for node in readings] for x in (strain, stress))
    curve = shearing.curve_of(strains, stresses)
    # No test ends under 0.3%, so such strains are not in %.
    if curve is None or curve.strain.max() < 0.3 or curve.deviator.max() <= 0:
        return None
    records.column(sheet, strain, "stress_strain", "%", UNSTATED_UNIT)
    records.column(sheet, stress, "stress_strain", "kPa", UNSTATED_UNIT)
    # Some programs fill the rest of the form with zeros, and some leave out the first reading.
    end, start = int(np.argmax(curve.strain)) + 1, [0] if curve.strain[0] > 0 else []
    return Curve(np.append(start, curve.strain[:end]), np.append(start, curve.deviator[:end]))


def _specimen(records: Records, sheet: str, node: Node, peak: Node, curve: Curve | None) -> Specimen | None:
    """Its strength is half the deviator stress that is reported, if its curve bears that out."""
    strength = records.number(sheet, peak, "su", "kPa", 0.5, f"{UNSTATED_UNIT}; halved")
    if curve:
        shown, highest = curve.deviator[curve.failure()] / 2, curve.deviator.max() / 2
        what = f"the strength is {peak.text[:30]} and its curve reaches {2 * highest:g}"
        if strength > _OTHER_UNIT * highest or strength < shown / _OTHER_UNIT:
            records.log.wrong_row(sheet, peak.line, what, "so one of them is not in kPa", kind="unclear-unit")
            return None
        if strength > _OVER_CURVE * highest:
            records.log.note(records.log.at(sheet, peak.line), f"{what}. The lower is used.", kind="odd-values")
            strength = shown
        elif np.isnan(strength):
            records.log.assume("A specimen with no reported strength has that of its curve, up to 15% of strain.")
            strength = shown
    if not strength > 0:
        if node.is_filled():
            records.unread_value(sheet, node.line, "a specimen that gives no strength", ("su",))
        return None
    return Specimen(node.line, float(strength), curve.secant_modulus(2 * strength) if curve else np.nan, curve)


def with_modulus(records: Records, sheet: str, node: Node, specimen: Specimen) -> Specimen:
    """With the reported modulus, in the unit that its curve or else its strength shows; failing that, the curve's."""
    reported, secant = records.plain(node.text), specimen.eu50
    if not reported > 0:
        return specimen
    if secant > 0:
        witness, low, high = "its curve", secant / _BEDDING, secant * _BEDDING
    else:
        witness, low, high = "its ratio to the strength", *(x * specimen.strength for x in _RATIOS)
    for unit, factor in _UNITS.items():
        if low <= reported * factor <= high:
            records.log.assume(f"A compression test's modulus has no unit, and is in {unit} by {witness}.")
            modulus = records.number(sheet, node, "eu50", unit, factor, f"no unit given: shown by {witness}")
            return replace(specimen, eu50=modulus)
    instead = "That of the curve is used." if secant > 0 else "It is not used."
    words = f"the modulus of {node.text} fits {witness} neither in kPa nor in MPa. {instead}"
    records.log.note(records.log.at(sheet, node.line), words, kind="odd-values")
    return specimen


def _index_values(records: Records, sheet: str, test: Node, nodes: list[Node]) -> dict[str, float]:
    """What a strength test's sheet has of other tests."""
    values = values_in(records, sheet, test.child("試料情報"), {"土粒子の密度": "gs", **LIMITS})
    states = [node.child("初期状態") for node in nodes]
    for name, tags in {"w": ("含水比平均値", "平均含水比"), "unit_weight": ("湿潤密度",)}.items():
        values[name] = mean(measured(records, sheet, tag(state, *tags), name) for state in states)
    return values


def _unconsolidated(
    sample: Sample, sheet: str, test: Node, found: list[tuple[Node, Specimen]], kind: str, condition: str
) -> None:
    records, specimens = sample.records, [specimen for _, specimen in found]
    if condition == TREATED:
        sample.withdraw(sheet, test.line, condition, STRUCTURAL)
    elif specimens:
        copied = {} if condition else _index_values(records, sheet, test, [node for node, _ in found])
        values = shearing.one_test(records, sheet, specimens, kind, "sur" if condition else "su")
        sample.add(sheet, specimens[0].line, copied | values, copied)


def _stressed(records: Records, node: Node, specimen: Specimen, kind: str) -> Specimen:
    """With its effective stresses. Those at an undrained failure are known only if the pore pressure was measured."""
    stated, cell, back = (records.plain(tag(node.child("試験条件"), x).text) for x in ("圧密応力", "セル圧", "背圧"))
    consolidated = stated if stated > 0 else cell - back
    records.column(_TRIAXIAL, "圧密応力", "consolidation stress", "kPa", UNSTATED_UNIT)
    if kind == "CD":
        return replace(specimen, consolidated=consolidated, confining=consolidated)
    axial, radial = (records.plain(node.first(f"CUb_有効{x}方向応力").text) for x in ("軸", "側"))
    # The two differ by the deviator stress, unless the program wrote something else there.
    agree = abs(axial - radial - 2 * specimen.strength) <= 0.2 * specimen.strength
    return replace(specimen, consolidated=consolidated, confining=radial if agree else np.nan)


def _consolidated(sample: Sample, test: Node, found: list[tuple[Node, Specimen]], kind: str) -> None:
    records = sample.records
    for node, specimen in found:
        if kind == "CD":
            records.log.skip(_TRIAXIAL, node.line, "the specimen's strength", "a drained test, which gives no su")
        elif specimen.consolidated > 0:
            copied = _index_values(records, _TRIAXIAL, test, [node])
            values = shearing.one_test(records, _TRIAXIAL, [specimen], "ciuc", "su")
            values |= {CONSOLIDATED: specimen.consolidated, SET: test.line}
            sample.add(_TRIAXIAL, node.line, copied | values, copied)
        else:
            records.set_aside(_TRIAXIAL, node.line, "the triaxial test", shearing.UNSTATED)
    constants = test.child("強度定数")
    # A drained test has no pore pressure, so its stresses are effective whichever tag they stand in.
    endings = ("_dash", "") if kind == "CD" else ("_dash",)
    pairs = [
        reported_pair(records, _TRIAXIAL, constants.first(f"{state}_c{ending}"), constants.first(f"{state}_φ{ending}"))
        for ending in endings
        for state in ("正規圧密", "過圧密")
    ]
    if pairs[0] and pairs[1]:
        records.unread("the second c' and phi of a triaxial test, for its overconsolidated range")
    pair, specimens = next(filter(None, pairs), None), [specimen for _, specimen in found]
    sample.add(_TRIAXIAL, test.line, shearing.envelope(records, _TRIAXIAL, test.line, specimens, "triaxial", pair))
