"""The tests in a boring log: SPT, borehole load tests and shear waves."""

import re

import numpy as np

from bayesgeo.readers.blows import MOST_BLOWS, TEST_DRIVE
from bayesgeo.readers.boreholes.japanese.tags import UNSTATED_UNIT, measured, tag, words
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node

_SPT, _LOAD, _WAVE = "SPT", "load test", "shear wave"
# No ground yields under a lower pressure than this, in kPa, and none has a lower modulus.
_LEAST_YIELD, _LEAST_MODULUS = 20, 100
# By words in its name, what another test in the ground is, and what it would give.
_OTHERS = {
    "ベーン": ("field vane tests", ("su",)),
    "せん断|剪断": ("shear tests in the borehole", ("su", "phi")),
    "載荷|LLT|プレ[シッ]": ("load tests that are given only in words", ("e_pmt",)),
    "コーン|CPT|サウンディング|貫入": ("soundings", ()),
    "透水|揚水|間隙水圧": ("tests of the groundwater", ()),
}


def read_tests(records: Records, core: Node, version: float) -> None:
    spts = [node for node in core.all("標準貫入試験") if node.is_filled()]
    unit = _penetration_unit(records, spts, version)
    for node in spts:
        _spt(records, node, unit)
    for node in filter(Node.is_filled, core.all("孔内水平載荷試験", "孔内載荷試験")):
        _load_test(records, node)
    for node in filter(Node.is_filled, core.all("S波試験")):
        _shear_wave(records, node)
    for node in filter(Node.is_filled, core.all("その他原位置試験")):
        name = words(tag(node, "試験名"))
        known = (other for pattern, other in _OTHERS.items() if re.search(pattern, name))
        what, quantities = next(known, (f'other tests in the ground ("{name[:30]}")', ()))
        records.unread_value("other tests", node.line, what, quantities)


def _total(records: Records, node: Node, what: str) -> float:
    """An SPT's blows or penetration: the total, or else the sum of the increments."""
    total = records.plain(tag(node, f"合計{what}").text)
    parts = [records.plain(child.text) for child in node.children if child.name.endswith(what)]
    return total if np.isfinite(total) or np.isnan(parts).all() else float(np.nansum(parts))


def _penetration_unit(records: Records, spts: list[Node], version: float) -> str:
    """It is mm from version 4, and cm before. A log with whole drives in the other unit shows that it is in that."""
    unit = "mm" if version >= 4 else "cm"
    lengths = np.array([_total(records, node, "貫入量") for node in spts])
    whole = {"mm": (lengths == TEST_DRIVE).sum(), "cm": (lengths == TEST_DRIVE / 10).sum()}
    if unit == "cm" and whole["mm"] > whole["cm"]:
        shown = "mm"
    elif unit == "mm" and whole["cm"] > len(spts) / 2 and np.nanmax(lengths) <= 100:
        shown = "cm"
    else:
        return unit
    words = f"its version has the SPT's penetration in {unit}, but the values are in {shown}, and are read so."
    records.log.note(records.log.at(), words, kind="guessed-unit")
    return shown


def _spt(records: Records, node: Node, unit: str) -> None:
    blows, remark = _total(records, node, "打撃回数"), words(tag(node, "備考"))
    length = _total(records, node, "貫入量") * (10 if unit == "cm" else 1)
    refused = bool(re.search("不能|反発|不可", remark))
    if np.isnan(blows) and "自沈" in remark + words(tag(node, "合計打撃回数")):
        blows = 0
    if np.isnan(blows) or (blows == 0 and (refused or (not length > 0 and "自沈" not in remark))):
        records.log.skip(_SPT, node.line, "the SPT", "gives no blow count")
        return
    short = blows > 0 and (length < TEST_DRIVE or (np.isnan(length) and (refused or blows >= MOST_BLOWS)))
    if blows > 0 and length > TEST_DRIVE:
        blows = round(blows * TEST_DRIVE / length, 2)
        records.log.assume(f"An SPT that was driven further than {TEST_DRIVE} mm has its blows scaled down to that.")
    depth = measured(records, _SPT, tag(node, "開始深度"), "depth")
    records.add(_SPT, node.line, {"depth": depth, "spt_n": float(blows), "spt_n_bound": ">" if short else ""})
    records.column(_SPT, f"{node.name}_合計打撃回数", "spt_n")
    records.column(_SPT, f"{node.name}_合計貫入量", "penetration of the SPT", unit, "a short drive gives a bound")


def _load_test(records: Records, node: Node) -> None:
    """The log has the pressure at which the ground yields, which its limit pressure is above."""
    pressure, modulus = tag(node, "降伏圧"), tag(node, "変形係数")
    yielding, stiffness = records.plain(pressure.text), records.plain(modulus.text)
    if 0 < yielding < _LEAST_YIELD or (not yielding > 0 and 0 < stiffness < _LEAST_MODULUS):
        what, reason = "the load test's values are too low for kPa", "and nothing shows their unit"
        records.log.wrong_row(_LOAD, node.line, what, reason, kind="unclear-unit")
        return
    # A modulus is always some times the pressure at yield.
    unit, factor = ("MPa", 1000) if stiffness < yielding / 2 else ("kPa", 1)
    if 0 < stiffness < yielding / 2:
        records.log.assume("A borehole load test's modulus that is far under its yield pressure is taken to be in MPa.")
    values = {
        "depth": measured(records, _LOAD, tag(node, "試験深度"), "depth"),
        "e_pmt": records.number(_LOAD, modulus, "e_pmt", unit, factor, "no unit given: shown by the yield pressure"),
        "limit_pressure": records.number(_LOAD, pressure, "limit_pressure", "kPa", 1, "at yield, so a lower bound"),
    }
    records.add(_LOAD, node.line, values | ({"limit_pressure_bound": ">"} if values["limit_pressure"] > 0 else {}))
    if tag(node, "割線弾性係数").text or tag(node, "接線弾性係数").text:
        records.unread_value(_LOAD, node.line, "the load tests' moduli of reloading", ("g_pmt",))


def _shear_wave(records: Records, node: Node) -> None:
    top, base = (measured(records, _WAVE, tag(node, name), "depth") for name in ("上端深度", "下端深度"))
    speed = tag(node, "速度")
    if 0 < records.plain(speed.text) < 5:
        records.log.assume("A shear wave velocity under 5 is taken to be in km/s.")
        vs = records.number(_WAVE, speed, "vs", "km/s", 1000, "no unit given: shown by its size")
    else:
        vs = records.number(_WAVE, speed, "vs", "m/s", 1, UNSTATED_UNIT)
    records.add(_WAVE, node.line, {"depth": (top + base) / 2, "vs": vs})
