"""Compression indices, modulus and preconsolidation stress from an oedometer test; docs/ags.md has the method."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesgeo.errors import count
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.steps import MODULUS_STRESS, Steps, first_loading

# The curve has reached the virgin line if its last increment is at most this much steeper than the one before ...
_STRAIGHT = 1.25
# ... and its steepest is at least this many times the slope of unloading or of the first loading.
_YIELDED = 2


@dataclass(frozen=True)
class Oedometer:
    """What one test gives; NaN where it does not."""

    cc: float = np.nan
    # False where the curve is still steepening at the last load, so that cc is only a lower bound.
    virgin: bool = False
    cr: float = np.nan
    sigma_p: float = np.nan
    eoed: float = np.nan
    eoed_stress: float = np.nan


def values_of(steps: Steps, reported: Collection[str]) -> dict[str, Any]:
    """What the steps add to the values that were `reported`. cv and c_alpha are those of the modulus's step."""
    result = interpret(steps.stress, steps.e, steps.mv)
    values = {name: float(getattr(result, name)) for name in ("cc", "cr", "sigma_p", "eoed", "eoed_stress")}
    middle = (steps.stress + np.append(0, steps.stress[:-1])) / 2
    loading = np.flatnonzero(np.diff(steps.stress, prepend=0) > 0)
    if len(loading):
        near = loading[
            np.argmin(np.abs(np.log(middle[loading] / np.nan_to_num(result.eoed_stress, nan=MODULUS_STRESS))))
        ]
        # With no void ratio at all, mv still gives the modulus.
        if np.isnan(steps.e).all() and steps.mv[near] > 0:
            values |= {"eoed": 1000 / steps.mv[near], "eoed_stress": middle[near]}
        if middle[near] == values["eoed_stress"]:
            values |= {"cv": steps.cv[near], "c_alpha": steps.c_alpha[near]}
    found: dict[str, Any] = {name: x for name, x in values.items() if np.isfinite(x) and name not in reported}
    if "cc" in found and not result.virgin:
        found["cc_bound"] = ">"
    return found | ({"load_steps": str(steps)} if str(steps) else {})


def describe(results: Sequence[Mapping[str, Any]], log: Log) -> None:
    """Say how a file's curves were read, and how many stopped too soon."""
    if results:
        log.assume(
            "From the oedometer increments: cc is the steepest slope, cr the chord of the first unloading, sigma_p "
            "where the first and the steepest slopes meet, and eoed the secant of the increment "
            f"nearest {MODULUS_STRESS} kPa."
        )
    if short := sum("cc_bound" in result for result in results):
        log.note(
            log.at(),
            f"{short} of {count(len(results), 'oedometer curve')} never reach the virgin line. "
            "Their cc is only a lower bound, and they give no sigma_p.",
            kind="lower-bound",
        )


def interpret(stress: Array, void_ratio: Array, mv: Array) -> Oedometer:
    """From the stress (kPa), void ratio and mv (m²/MN, or NaN) at the end of each increment, in order."""
    known = (stress > 0) & (void_ratio > 0)
    cr, (load, e, fall) = _unloading_slope(stress[known], void_ratio[known]), first_loading(stress, void_ratio, mv)
    if len(load) < 2:
        return Oedometer(cr=cr)
    x, rise = np.log10(load), np.diff(load)
    slopes, middle = fall / np.diff(x), (load[1:] + load[:-1]) / 2
    near, steepest = np.argmin(np.abs(np.log(middle / MODULUS_STRESS))), int(np.argmax(slopes))
    eoed = rise[near] * (1 + e[near]) / fall[near] if fall[near] > 0 else np.nan
    cc = slopes[steepest] if slopes[steepest] > 0 else np.nan
    virgin = len(slopes) > 1 and slopes[-1] <= _STRAIGHT * slopes[-2] and cc >= _YIELDED * np.fmin(cr, slopes[0])
    sigma_p = np.nan
    if virgin and len(slopes) > 2 and 0 <= _YIELDED * slopes[0] <= cc:
        # Where the line through the first increment meets the virgin line.
        meeting = (e[steepest] + cc * x[steepest] - e[0] - slopes[0] * x[0]) / (cc - slopes[0])
        sigma_p = 10**meeting if x[0] < meeting < x[-1] else np.nan
    return Oedometer(cc, bool(virgin), cr, sigma_p, eoed, middle[near] if np.isfinite(eoed) else np.nan)


def _unloading_slope(stress: Array, void_ratio: Array) -> float:
    """The chord of the first unloading."""
    falling = np.append(np.diff(stress) < 0, False)
    if not falling.any():
        return np.nan
    start = int(np.argmax(falling))
    end = start + int(np.argmin(falling[start:]))
    slope = (void_ratio[end] - void_ratio[start]) / np.log10(stress[start] / stress[end])
    return float(slope) if slope > 0 else np.nan
