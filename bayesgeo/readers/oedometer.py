"""Compression indices, modulus and preconsolidation stress from an oedometer test; docs/ags.md has the method."""

from dataclasses import dataclass

import numpy as np

from bayesgeo.soil.quantities import Array

# The curve has reached the virgin line if its last increment is at most this much steeper than the one before ...
_STRAIGHT = 1.25
# ... and its steepest is at least this many times the slope of unloading or of the first loading.
_YIELDED = 2
# The modulus is that of the increment nearest this stress, in kPa: the customary 100 to 200.
MODULUS_STRESS = 150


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


def interpret(stress: Array, void_ratio: Array, mv: Array) -> Oedometer:
    """From the stress (kPa), void ratio and mv (m²/MN, or NaN) at the end of each increment, in order."""
    known = (stress > 0) & (void_ratio > 0)
    stress, void_ratio, mv = stress[known], void_ratio[known], mv[known]
    if len(stress) < 2:
        return Oedometer()
    cr = _unloading_slope(stress, void_ratio)
    loading = stress > np.concatenate([[0], np.maximum.accumulate(stress)[:-1]])
    # After an unloading, the laboratory's mv is for another range of stress.
    direct = np.roll(loading, 1)[loading][1:]
    load, e, mv = stress[loading], void_ratio[loading], mv[loading][1:]
    if len(load) < 2:
        return Oedometer(cr=cr)
    x, rise = np.log10(load), np.diff(load)
    # Void ratios are often rounded to two decimals, and mv holds more figures; it is used where the two agree.
    fall, by_mv = -np.diff(e), mv / 1000 * rise * (1 + e[:-1])
    fall = np.where(direct & (np.abs(by_mv - fall) < 0.011), by_mv, fall)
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
