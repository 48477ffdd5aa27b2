"""Units as people write them, and what each is in the package's own."""

import re
import unicodedata

from bayesgeo.soil.identities import WATER_UNIT_WEIGHT

_FACTORS = {
    "kPa": {
        **dict.fromkeys(["kpa", "kn/m2", "knm-2", "kn/sqm"], 1.0),
        **dict.fromkeys(["mpa", "mn/m2", "n/mm2"], 1000.0),
        **dict.fromkeys(["pa", "n/m2"], 0.001),
        **dict.fromkeys(["kg/cm2", "kgf/cm2", "ksc"], 98.0665),
        **dict.fromkeys(["t/m2", "tf/m2"], 9.80665),
        **dict.fromkeys(["psf", "lb/ft2", "lbf/ft2"], 0.04788026),
        **dict.fromkeys(["ksf", "kip/ft2", "kips/ft2"], 47.88026),
        **dict.fromkeys(["tsf", "ton/ft2", "tons/ft2"], 95.76052),
        **dict.fromkeys(["psi", "lb/in2"], 6.894757),
        "gpa": 1e6,
        "bar": 100.0,
    },
    "m": {
        **dict.fromkeys(["m", "mbgl", "mbsf", "metres", "meters"], 1.0),
        **dict.fromkeys(["ft", "feet", "ftbgl"], 0.3048),
        "cm": 0.01,
        "mm": 0.001,
    },
    "kN/m³": {
        **dict.fromkeys(["kn/m3", "knm-3"], 1.0),
        **dict.fromkeys(["mg/m3", "g/cm3", "g/cc", "t/m3"], WATER_UNIT_WEIGHT),
        **dict.fromkeys(["pcf", "lb/ft3"], 0.1570875),
        "kg/m3": WATER_UNIT_WEIGHT / 1000,
    },
    "%": {"%": 1.0, "percent": 1.0, "pct": 1.0, "fraction": 100.0},
    "degrees": dict.fromkeys(["degrees", "degree", "deg", "°"], 1.0),
    "mm": {"mm": 1.0, "cm": 10.0},
    "g": {"g": 1.0, "kg": 1000.0},
    "m²/g": {"m2/g": 1.0},
    "": {
        **dict.fromkeys(["blows", "blows/ft", "blows/300mm", "blows/30cm", "blows/0.3m", "bpf", "fraction"], 1.0),
        # A particle density is the specific gravity.
        **dict.fromkeys(["mg/m3", "g/cm3"], 1.0),
        "%": 0.01,
    },
}
_NO_UNIT = ("", "-", "--", "–", "—", "none", "nounit")


def spelled(unit: str) -> str:
    """A unit in one spelling; '' for a dash or the like."""
    text = re.sub(r"[\s^()\[\]·]", "", unicodedata.normalize("NFKC", unit).lower())
    return "" if text in _NO_UNIT else text


def is_unit(text: str) -> bool:
    """Whether this is a unit of anything, or says that there is none."""
    unit = spelled(text)
    return not unit or any(unit in factors for factors in _FACTORS.values())


def factor(unit: str, own: str) -> float | None:
    """What a value in `unit` is multiplied by to be in the package's `own` unit; None if it cannot be."""
    return _FACTORS[own].get(spelled(unit)) if spelled(unit) else 1.0
