"""Soil classes, as plain vectorised functions. A missing value gives ''. The tables are those of Londalen 2018."""

import numpy as np

from bayesgeo.soil.quantities import Array

# Public, as bayesgeo.classes.
__all__ = [
    "a_line",
    "activity_class",
    "is_quick_clay",
    "plasticity_chart_class",
    "plasticity_class",
    "sample_quality",
    "sensitivity_class",
]


def a_line(wl: Array) -> Array:
    """The plasticity index in % that divides clays, above, from silts and organic soils (Eq 4.2).

    Args:
        wl: The liquid limit, in %.

    Example:
        >>> bg.classes.a_line(70)
        36.5
    """
    return 0.73 * (wl - 20)


def plasticity_chart_class(wl: Array, ip: Array) -> Array:
    """'clay' on or above the A-line, else 'silt or organic'.

    Args:
        wl: The liquid limit, in %.
        ip: The plasticity index, in %.

    Example:
        >>> bg.classes.plasticity_chart_class([70, 70], [45, 30]).tolist()
        ['clay', 'silt or organic']
    """
    above = np.asarray(ip) - a_line(np.asarray(wl))
    return np.select([above >= 0, above < 0], ["clay", "silt or organic"], "")


def plasticity_class(ip: Array) -> Array:
    """Norwegian practice: 'low' under 10%, 'high' over 20% (Table 4.2).

    Args:
        ip: The plasticity index, in %.

    Example:
        >>> bg.classes.plasticity_class([8, 15, 30]).tolist()
        ['low', 'medium', 'high']
    """
    return _three_classes(ip, 10, 20)


def activity_class(activity: Array) -> Array:
    """'low' under 0.75, 'high' over 1.25 (Table 4.4).

    Args:
        activity: The plasticity index for each percent of clay.

    Example:
        >>> bg.classes.activity_class([0.5, 1.5]).tolist()
        ['low', 'high']
    """
    return _three_classes(activity, 0.75, 1.25)


def sensitivity_class(st: Array) -> Array:
    """'low' under 8, 'high' over 30 (Table 4.5).

    Args:
        st: The sensitivity.

    Example:
        >>> bg.classes.sensitivity_class([4, 50]).tolist()
        ['low', 'high']
    """
    return _three_classes(st, 8, 30)


def is_quick_clay(sur: Array) -> Array:
    """Whether the remoulded strength is under 0.5 kPa.

    Args:
        sur: The remoulded strength, in kPa.

    Example:
        >>> bg.classes.is_quick_clay([0.2, 3]).tolist()
        [True, False]
    """
    return np.asarray(sur) < 0.5


def sample_quality(void_ratio_change: Array, ocr: Array) -> Array:
    """An oedometer specimen's quality (Table A.1).

    The table's last limit is printed as 0.70, and is 0.07.

    Args:
        void_ratio_change: The change in void ratio on reloading to the stress in the ground, over the void ratio
            before.
        ocr: The overconsolidation ratio, from 1 to 6.

    Example:
        >>> print(bg.classes.sample_quality(0.05, 1.5))
        good to fair
    """
    change, ocr = np.broadcast_arrays(void_ratio_change, ocr)
    limits = np.array([[0.04, 0.07, 0.14], [0.03, 0.05, 0.10], [0.02, 0.035, 0.07]])[np.digitize(ocr, [2, 4], True)]
    names = np.array(["very good to excellent", "good to fair", "poor", "very poor"])
    known = np.isfinite(change) & (ocr >= 1) & (ocr <= 6)
    return np.where(known, names[(change[..., None] >= limits).sum(axis=-1)], "")


def _three_classes(value: Array, low: float, high: float) -> Array:
    value = np.asarray(value)
    return np.select([value < low, value <= high, value > high], ["low", "medium", "high"], "")
