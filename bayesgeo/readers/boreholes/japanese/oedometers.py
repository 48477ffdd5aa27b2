"""An oedometer test's data sheet: what the laboratory reports, and what its load steps give."""

import numpy as np

from bayesgeo.readers import oedometer
from bayesgeo.readers.boreholes.japanese.samples import LIMITS, Sample
from bayesgeo.readers.boreholes.japanese.tags import UNSTATED_UNIT, tag, values_in
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.steps import Steps

_SHEET = "oedometer"
# From cm²/day to m²/yr, and from m²/kN to m²/MN.
_CV, _MV = 365.25e-4, 1000
# No test ends under this stress, in kPa. One that seems to is in MPa or kgf/cm².
_LEAST_LAST_LOAD = 60


def read_oedometer(sample: Sample, root: Node) -> None:
    records, test = sample.records, root.child("試験情報")
    if sample.condition:
        sample.withdraw(_SHEET, test.line, sample.condition, ("cc", "sigma_p"))
        return
    initial = test.first("初期状態")
    copied = values_in(records, _SHEET, test.child("試料情報"), {"土粒子の密度": "gs", **LIMITS})
    copied |= values_in(records, _SHEET, initial, {"含水比": "w", "湿潤密度": "unit_weight"})
    values = values_in(records, _SHEET, test.first("試験結果"), {"圧縮指数": "cc", "圧密降伏応力": "sigma_p"})
    values["e0"] = _void_ratio(records, initial)
    loads = [node for node in test.all("載荷") if records.plain(tag(node, "圧密圧力").text) > 0]
    if not loads or "定ひずみ" in root.name:
        records.unread_value(_SHEET, test.line, "the curve of this consolidation test", ("eoed", "cr"))
        sample.add(_SHEET, test.line, copied | values, copied)
        return
    steps = _steps(records, loads, values["e0"])
    if steps.stress.max() < _LEAST_LAST_LOAD:
        what, reason = f"the highest load is {steps.stress.max():g}", "which is too low for the format's kPa"
        records.log.wrong_row(_SHEET, loads[0].line, what, reason, kind="unclear-unit")
        return
    result = oedometer.values_of(steps, values)
    oedometer.describe([result], records.log)
    records.log.assume("Where a Japanese oedometer sheet reports cc and sigma_p, those come before the derived ones.")
    records.unread("the oedometers' readings against time, and their permeabilities")
    sample.add(_SHEET, test.line, copied | values | result, copied)


def _void_ratio(records: Records, node: Node) -> float:
    """A sheet gives it, or the specific volume."""
    ratio = records.plain(tag(node, "間隙比").text)
    ratio = ratio if ratio > 0 else records.plain(tag(node, "体積比").text) - 1
    return ratio if ratio > 0 else np.nan


def _steps(records: Records, loads: list[Node], e0: float) -> Steps:
    def column(name: str, gives: str, unit: str, factor: float = 1) -> Array:
        values = np.array([records.plain(tag(node, name).text) for node in loads]) * factor
        records.column(_SHEET, name, gives, unit, UNSTATED_UNIT)
        return np.where(values > 0, values, np.nan)

    stress, mv = column("圧密圧力", "load_steps", "kPa"), column("体積圧縮係数", "mv", "m2/kN", _MV)
    e = np.array([_void_ratio(records, node) for node in loads])
    records.column(_SHEET, "間隙比", "e0, cr, eoed")
    before, rise = np.append(e0, e[:-1]), np.diff(stress, prepend=0)
    shrinking = (rise > 0) & (before > e) & (mv > 0)
    shown = 1000 * (before - e)[shrinking] / (1 + before[shrinking]) / rise[shrinking]
    if len(shown) and not 0.5 < np.median(mv[shrinking] / shown) < 2:
        words = "its mv in m²/kN disagrees with its void ratios, which are used alone. Check the unit."
        records.log.note(records.log.at(_SHEET, loads[0].line), words, kind="guessed-unit")
        mv = np.full(len(loads), np.nan)
    return Steps(stress, e, mv, column("圧密係数", "cv", "cm2/day", _CV), np.full(len(loads), np.nan))
