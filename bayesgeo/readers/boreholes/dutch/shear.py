"""The register's triaxial, simple shear and direct shear tests. It gives their curves, and no result."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from bayesgeo.readers.boreholes import shearing
from bayesgeo.readers.boreholes.columns import SET
from bayesgeo.readers.boreholes.dutch.tags import series, stress
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.boreholes.shearing import Specimen
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import CONSOLIDATED
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.stress_strain import FAILURE_STRAIN, Curve

# A row's sheet, its line and its values.
Row = tuple[str, int, dict[str, Any]]
_TRIAXIAL, _HORIZONTAL = "triaxial test", "simple or direct shear"
_UU, _CU, _CD = (
    f"belasten{x}"
    for x in ("OngeconsolideerdOngedraineerd", "GeconsolideerdOngedraineerd", "GeconsolideerdGedraineerd")
)
# Undrained, a shear strain is this many times the axial strain that distorts a specimen as much.
_SHEAR_STRAIN = 1.5
# A cell pressure varies by no more than this share of the range of the deviator stress.
_UNSTEADY = 0.03


def triaxials(records: Records, tests: list[Node]) -> Iterator[Row]:
    """One interval's strengths, and the envelope of its consolidated specimens."""
    kinds = defaultdict(list)
    for test in tests:
        method = test.first("determinationMethod").text
        if method not in (_UU, _CU, _CD):
            records.unread_value(_TRIAXIAL, test.line, f"a triaxial test of no known kind ({method[:40]})", ("su",))
        elif specimen := _triaxial(records, test, method):
            kinds[method].append((test, specimen))
    if unconsolidated := [specimen for _, specimen in kinds[_UU]]:
        yield _TRIAXIAL, unconsolidated[0].line, shearing.one_test(records, _TRIAXIAL, unconsolidated, "uu", "su")
    for test, specimen in kinds[_CU]:
        uneven = abs(_consolidation(records, test)[1] - specimen.consolidated) > 0.1 * specimen.consolidated
        yield from _strength(records, _TRIAXIAL, specimen, "ck0uc" if uneven else "ciuc", tests[0].line)
    for _, specimen in kinds[_CD]:
        records.log.skip(_TRIAXIAL, specimen.line, "the specimen's strength", "a drained test, which gives no su")
    if consolidated := [specimen for _, specimen in kinds[_CU] + kinds[_CD]]:
        line = tests[0].line
        yield "triaxial envelope", line, shearing.envelope(records, _TRIAXIAL, line, consolidated, "triaxial")


def horizontal_tests(records: Records, tests: list[Node]) -> Iterator[Row]:
    """At a constant height a test is undrained, and gives su. Under a constant load it gives an envelope."""
    drained = defaultdict(list)
    for test in tests:
        method, box = test.first("determinationMethod").text, "17892d10" in test.first("determinationProcedure").text
        if "Hoogtegestuurd" in method and not box:
            if specimen := _horizontal(records, test, FAILURE_STRAIN):
                yield from _strength(records, _HORIZONTAL, specimen, "dss", tests[0].line)
        elif test.first("drained").text != "nee" and (box or "Belastinggestuurd" in method):
            if specimen := _horizontal(records, test, np.inf if box else FAILURE_STRAIN):
                drained["shear_box" if box else "simple_shear"].append(specimen)
        else:
            words = f"a shear test of no known kind ({method[:50]})"
            records.unread_value(_HORIZONTAL, test.line, words, ("su", "phi"))
    for kind, specimens in drained.items():
        line = specimens[0].line
        yield _HORIZONTAL, line, shearing.envelope(records, _HORIZONTAL, line, specimens, kind)


def _strength(records: Records, sheet: str, specimen: Specimen, test: str, sample: int) -> Iterator[Row]:
    if specimen.consolidated > 0:
        values = shearing.one_test(records, sheet, [specimen], test, "su")
        yield sheet, specimen.line, values | {CONSOLIDATED: specimen.consolidated, SET: sample}
    else:
        records.set_aside(sheet, specimen.line, "the test", shearing.UNSTATED)


def _consolidation(records: Records, test: Node) -> tuple[float, float]:
    """The vertical and the horizontal effective stress before shearing."""
    stage = test.first("consolidationStageAtLoading")
    vertical, horizontal = (stress(records, stage.child(f"{x}ConsolidationStress")) for x in ("vertical", "horizontal"))
    if stage.child("consolidationMethod").text == "isotroop":
        return (vertical if vertical > 0 else horizontal), (horizontal if horizontal > 0 else vertical)
    ratio = records.plain(stage.child("lateralEarthPressureCoefficient").text)
    return vertical, horizontal if horizontal > 0 else ratio * vertical


def _readings(records: Records, sheet: str, test: Node, stage: str, width: int) -> Array | None:
    """Those of the first shearing, that have a strain and both stresses."""
    stages = list(test.all(stage))
    for later in stages[1:]:
        records.log.skip(sheet, later.line, "the stage", "a later stage of one specimen, which counts once")
    readings = series(records, sheet, stages[0] if stages else Node(), width)
    readings = readings[np.isfinite(readings[:, 1:4]).all(axis=1)]
    if len(readings) < 3:
        records.unread_value(sheet, test.line, "a shear test that has no curve", ("su",))
        return None
    records.log.assume(
        f"A Dutch triaxial or simple shear test fails at its peak, or at {FAILURE_STRAIN}% of strain if that comes "
        "first. Its eu50 is the secant to half of the rise in stress."
    )
    return readings


def _triaxial(records: Records, test: Node, method: str) -> Specimen | None:
    """The columns are the time, the strain, two stresses, the change of volume and the excess pore pressure."""
    readings = _readings(records, _TRIAXIAL, test, "loadStage", 6)
    if readings is None:
        return None
    _, strain, first, second, volume, pore = readings.T
    # Only one of the last two is measured, and in an undrained test that is the pore pressure.
    pore = np.zeros(len(strain)) if method == _CD else volume if np.isnan(pore).all() else pore
    found = _deviator(first, second, np.nan_to_num(pore))
    if found is None:
        what = f"the two stresses end at {first[-1]:g} and {second[-1]:g} kPa, and show no steady cell pressure"
        records.log.wrong_row(_TRIAXIAL, test.line, what, "so it is not known which gives the deviator stress")
        return None
    meaning, deviator = found
    records.column(_TRIAXIAL, "the two stresses", "su, eu50, stress_strain", "kPa", f"by their values, {meaning}")
    # The strain is counted from before the consolidation.
    curve = Curve(100 * (strain - strain[0]) / max(100 - strain[0], 1), deviator)
    k = curve.failure()
    consolidated, radial = _consolidation(records, test)
    modulus = curve.secant_modulus(deviator[k])
    return Specimen(test.line, float(deviator[k] / 2), modulus, curve, consolidated, float(radial - pore[k]))


def _deviator(first: Array, second: Array, pore: Array) -> tuple[str, Array] | None:
    """What the two stresses are, and the deviator stress; None if their values do not tell.

    Laboratories differ, and the wrong reading would double su. Under the right one, the cell pressure is steady.
    """
    # The deviator stress and the radial stress, which may be total or effective.
    readings = {
        "the deviator stress and the mean stress": (first, second - first / 3),
        "the deviator stress and the radial stress": (first, second),
        "the vertical stress and half the deviator stress": (2 * second, first - 2 * second),
        "the vertical stress and the deviator stress": (second, first - second),
    }
    unsteady = {
        meaning: min(np.std(radial), np.std(radial + pore)) / np.ptp(deviator)
        for meaning, (deviator, radial) in readings.items()
        if deviator.max() > max(deviator[0], 0) and (radial + pore).mean() > -1
    }
    best, *others = sorted(unsteady, key=unsteady.__getitem__) or [""]
    if not best or unsteady[best] > _UNSTEADY:
        return None
    rivals = [x for x in others if unsteady[x] < 2 * unsteady[best] and readings[x][0] is not readings[best][0]]
    return None if rivals else (best, readings[best][0])


def _horizontal(records: Records, test: Node, limit: float) -> Specimen | None:
    """The columns are the time, the shear strain, the shear stress and the vertical stress."""
    readings = _readings(records, _HORIZONTAL, test, "shearStage", 4)
    if readings is None:
        return None
    _, strain, shear, vertical = readings.T
    curve = Curve((strain - strain[0]) / _SHEAR_STRAIN, 2 * shear)
    k = curve.failure(limit / _SHEAR_STRAIN)
    if not (shear[0] < vertical[0] and shear[k] > 0):
        what = f"the shear stress starts at {shear[0]:g} kPa under a vertical stress of {vertical[0]:g} kPa"
        records.log.wrong_row(_HORIZONTAL, test.line, what, "so the columns are not the register's")
        return None
    records.column(_HORIZONTAL, "shearStress", "su, eu50, stress_strain", "kPa", "the curve as a triaxial test's")
    # A specimen that was loaded further and then unloaded has the strength of the higher stress.
    loads = [stress(records, step.child("verticalStress")) for step in test.all("consolidationStep")]
    consolidated = max((load for load in loads if load > 0), default=float(vertical[0]))
    modulus = curve.secant_modulus(2 * shear[k])
    return Specimen(test.line, float(shear[k]), modulus, curve, consolidated, float(vertical[k]))
