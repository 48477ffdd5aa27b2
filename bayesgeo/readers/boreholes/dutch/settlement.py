"""The register's oedometer tests, by load steps or at a constant rate of strain. It gives strains, not void ratios."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesgeo.readers import oedometer
from bayesgeo.readers.boreholes.dutch.tags import series, stress
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.steps import Steps

SHEET = "oedometer"
_DAY = 86_400
# A continuous curve is read at these stresses, in kPa, but not within this factor of either end of its stage.
_DOUBLINGS, _CLOSE = 100 * 2.0 ** np.arange(-4, 8), 1.3
# The strain, in %, by which a specimen may rise under a new highest load before its record is doubted.
_RISE = 0.5


def values_of(records: Records, test: Node, e0: float) -> dict[str, Any]:
    """What the steps give. With no void ratio there is no cc or cr, but the modulus and sigma_p do not need one."""
    points: list[tuple[float, float]] = []
    steps = sorted(test.all("determinationStep"), key=lambda step: records.plain(step.child("stepNumber").text))
    highest = 0.0
    for step in steps:
        continuous = step.first("stressChangeDuringSettlement")
        own = _stage(records, step, continuous, highest) if continuous else [_load_step(records, step)]
        points += [(load, strain) for load, strain in own if load > 0 and -50 < strain < 100]
        highest = max([highest, *(load for load, _ in own if load > 0)])
    if len(points) < 2:
        records.unread_value(SHEET, test.line, "an oedometer test with under two steps that have a strain", ("eoed",))
        return {}
    load, strain = np.array(points).T
    first_loading = strain[load > np.append(0, np.maximum.accumulate(load)[:-1])]
    if (np.diff(first_loading) < -_RISE).any() and not any(x.text == "ja" for x in test.all("swellObserved")):
        what, reason = "the strain falls as the load rises", "so it is not counted from the start of the test"
        records.log.wrong_row(SHEET, test.line, what, reason)
        return {}
    records.column(SHEET, "verticalStress, strain", "load_steps, eoed, sigma_p", "kPa, %")
    if e0 > 0:
        values = oedometer.values_of(_steps(load, strain, e0), ()) | {"e0": e0}
    else:
        values = _without_void_ratio(load, strain)
        records.log.assume(
            "A Dutch oedometer test gives no cc or cr unless its sample has a water content, a density and a grain "
            "density, which give its void ratio."
        )
    oedometer.describe([values], records.log)
    return values


def _load_step(records: Records, step: Node) -> tuple[float, float]:
    """The strain after 24 hours, as the laboratory gives it or as the readings against time show it."""
    strain = records.plain(step.child("strainPoint24hours").text)
    if np.isnan(strain):
        readings = series(records, SHEET, step, 2)
        time, strains = readings[np.isfinite(readings).all(axis=1)].T
        strain = float(np.interp(time[0] + _DAY, time, strains)) if len(time) else np.nan
    records.unread("the oedometers' readings against time, which would give cv and creep")
    return stress(records, step.child("verticalStress")), strain


def _stage(records: Records, step: Node, holder: Node, highest: float) -> list[tuple[float, float]]:
    """A stage at a constant rate of strain, as load steps: its end, and each doubling of stress that is new."""
    readings = series(records, SHEET, holder, 4)[:, [3, 1]]
    load, strain = readings[np.isfinite(readings).all(axis=1)].T
    if not len(load) or step.child("stepType").text == "relaxatiestap":
        return []
    records.log.assume(
        "A test at a constant rate of strain is read as load steps, at each doubling of its effective stress. Its "
        "sigma_p is not corrected for the rate, and is often higher than that of 24-hour steps."
    )
    if load[-1] < load[0]:
        return [(load[-1], strain[-1])]
    reached = np.maximum.accumulate(load)
    new = _DOUBLINGS[(_CLOSE * max(highest, load[0]) < _DOUBLINGS) & (reached[-1] / _CLOSE > _DOUBLINGS)]
    # Reloading ends at the highest stress so far, so that no step is partly of first loading.
    loads = [*([highest] if load[0] < highest < reached[-1] / _CLOSE else []), *new, reached[-1]]
    if highest < reached[-1] < _CLOSE * highest:
        loads = [highest]
    return [(float(each), float(np.interp(each, reached, strain))) for each in loads]


def _steps(load: Array, strain: Array, e0: float) -> Steps:
    """mv is each step's change of height, over the height at its start and its change of stress."""
    rise, before = np.diff(load, prepend=0), np.append(0, strain[:-1])
    mv = 1000 * (strain - before) / (100 - before) / np.where(rise == 0, np.nan, rise)
    unknown = np.full(len(load), np.nan)
    return Steps(load, e0 - (1 + e0) * strain / 100, np.where(mv > 0, mv, np.nan), unknown, unknown)


def _without_void_ratio(load: Array, strain: Array) -> dict[str, Any]:
    """Any void ratio gives the same modulus and sigma_p, so one that no strain can use up stands in."""
    steps = _steps(load, strain, 99)
    values = oedometer.values_of(steps, ("cc", "cr"))
    return values | {"load_steps": str(replace(steps, e=np.full(len(load), np.nan)))}
