"""Units as people write them, and what each is in the package's own."""

import re
import unicodedata
from functools import lru_cache

from bayesgeo.soil.identities import WATER_UNIT_WEIGHT

_YEAR = 365.25 * 86400
_FACTORS = {
    "kPa": {
        **dict.fromkeys(["kpa", "kn/m2", "knm-2", "knm2", "kn/sqm"], 1.0),
        **dict.fromkeys(["mpa", "mn/m2", "n/mm2"], 1000.0),
        **dict.fromkeys(["pa", "n/m2"], 0.001),
        **dict.fromkeys(["kg/cm2", "kgf/cm2", "kp/cm2", "ksc"], 98.0665),
        **dict.fromkeys(["t/m2", "tf/m2", "te/m2"], 9.80665),
        **dict.fromkeys(["psf", "lb/ft2", "lbs/ft2", "lbf/ft2", "lb/sqft", "lbs/sqft"], 0.04788026),
        **dict.fromkeys(["ksf", "kip/ft2", "kips/ft2"], 47.88026),
        **dict.fromkeys(["tsf", "ton/ft2", "tons/ft2"], 95.76052),
        **dict.fromkeys(["psi", "lb/in2", "lbs/in2", "lbf/in2"], 6.894757),
        # A head of water.
        **dict.fromkeys(["mh2o", "mofwater", "mwater", "mwc", "mwk", "mws", "mvp"], 9.80665),
        **dict.fromkeys(["fth2o", "ftofwater", "ftwater", "feetofwater"], 0.3048 * 9.80665),
        "gpa": 1e6,
        "bar": 100.0,
    },
    "m": {
        **dict.fromkeys(["m", "mbgl", "mbgs", "mbsf", "mbsb", "mbml", "metres", "meters", "metre", "meter"], 1.0),
        **dict.fromkeys(["mb.g.l.", "mb.g.l", "m-mv", "mu.gok", "mugok", "m.u.t.", "mbelowgl"], 1.0),
        **dict.fromkeys(["m/tn", "m/sol"], 1.0),
        **dict.fromkeys(["ft", "ft.", "feet", "ftbgl", "ftbgs"], 0.3048),
        "cm": 0.01,
        "mm": 0.001,
    },
    "kN/m³": {
        **dict.fromkeys(["kn/m3", "knm-3", "knm3"], 1.0),
        **dict.fromkeys(["mg/m3", "mgm-3", "g/cm3", "gcm-3", "gcm3", "g/cc", "t/m3", "te/m3"], WATER_UNIT_WEIGHT),
        **dict.fromkeys(["pcf", "lb/ft3", "lbs/ft3"], 0.1570875),
        "kg/m3": WATER_UNIT_WEIGHT / 1000,
    },
    "%": {"%": 1.0, "percent": 1.0, "pct": 1.0, "fraction": 100.0},
    "degrees": dict.fromkeys(["degrees", "degree", "deg", "°"], 1.0),
    "mm": {"mm": 1.0, "cm": 10.0, "m": 1000.0},
    "g": {"g": 1.0, "kg": 1000.0},
    "m²/g": {"m2/g": 1.0},
    "m/s": {"m/s": 1.0, "m/sec": 1.0, "ms-1": 1.0, "km/s": 1000.0, "ft/s": 0.3048, "fps": 0.3048},
    "m²/MN": {
        **dict.fromkeys(["m2/mn", "1/mpa", "mpa-1", "mm2/n"], 1.0),
        **dict.fromkeys(["m2/kn", "1/kpa", "kpa-1"], 1000.0),
        "cm2/kg": 1000 / 98.0665,
        "ft2/ton": 1000 / 95.76052,
    },
    "m²/yr": {
        **dict.fromkeys(["m2/yr", "m2/year", "m2/y", "m2/a"], 1.0),
        "m2/s": _YEAR,
        "cm2/s": _YEAR / 1e4,
        "mm2/s": _YEAR / 1e6,
        "m2/day": 365.25,
        "ft2/day": 365.25 * 0.3048**2,
    },
    "": {
        **dict.fromkeys(["blows", "blows/ft", "blows/300mm", "blows/30cm", "blows/0.3m", "bpf", "fraction"], 1.0),
        # A particle density is the specific gravity.
        **dict.fromkeys(["mg/m3", "g/cm3"], 1.0),
        "%": 0.01,
    },
}
_OFFERED = {
    "kPa": "kPa MPa GPa Pa bar kg/cm² t/m² psf ksf tsf psi",
    "m": "m cm mm ft",
    "kN/m³": "kN/m³ Mg/m³ kg/m³ pcf",
    "%": "% fraction",
    "mm": "mm cm m",
    "g": "g kg",
    "m/s": "m/s km/s ft/s",
    "m²/MN": "m²/MN m²/kN cm²/kg ft²/ton",
    "m²/yr": "m²/yr m²/day m²/s cm²/s mm²/s ft²/day",
    "": "- %",
}
_KNOWN = {unit for factors in _FACTORS.values() for unit in factors}
_NO_UNIT = ("", "-", "--", "‐", "–", "—", "none", "nounit")
# What a unit is made of, even one that is not known.
_PARTS = re.compile(
    r"(?<![a-z'])(?:[kmgh]pa|[kmd]?n ?/|kn|kgf?|kp|lbs?f?|kips?|tons?|tonnes?|[kpt]s[fi]|m?bars?|atm"
    r"|(?:[cdm]m|(?<=/)m)-?[23]|ft[23]?|feet|foot|in[23]|inch(?:es)?|yards?|ohm\w*|ω\w*|[cdmk]m|metres?|meters?"
    r"|[sg] ?/ ?[cdk]?m|(?:kilo|mega)\w+|pounds?|newtons?|pascals?|per ?mille|ppm)(?![a-z])|[%‰]"
)
# In a soil or its water. A density in Mg/m³ is none.
_CONCENTRATION = re.compile(
    r"(?<![a-z])(?:(?:[munμ]g|meq|mmol)(?: ?/ ?|[ _.](?:per[ _])?)(?:kg|l|g|dm3|100 ?g)|g ?/ ?l|pp[mb])(?![a-z])"
)
# Each datum's name, and how it is written after a length, with no spaces, stops or accents.
_DATUMS = {
    "OD": "a?odn?|ordnancedatum|od(?:newlyn|malin|belfast)",
    "PD": "a?(?:hk)?pd|principaldatum",
    "CD": "a?cd|chartdatum",
    "RL": "rl|reducedlevel",
    "MSL": "a?m?sl|(?:mean)?sealevel|oh|uh|um|py|snmm?|slm|npm|nm",
    "NN": "u?nn",
    "NHN": "u?nhn",
    "NGF": "ngf(?:ign69)?|ign69",
    "TAW": "taw|dng",
    "datum": "ad|(?:site|local)?datum|elev|elevation",
}
# Those that are written as they are named, with any year.
_NAMED = r"nap|ahd|lat|mllw|mlw|tp|dmd|qnhd|shd|bpv|ngm|(?:nn|rh|n)\d{2,4}"
_NAMED += r"|(?:navd|ngvd|cgvd|nzvd|dvr|dhhn|egm|evrf)\d{0,4}"
# With no length before it, OD may be a diameter and CD a triaxial test. These can only be datums, and are metric.
_METRIC = re.compile(r"aod|nap|ahd|ngf|taw|u?nhn|unn|hkpd|nn\d{4}|rh\d{4}|dvr90")
_LEVEL = re.compile(r"(metres?|meters?|m|feet|ft)(?:above|over|uber|boven|tov|rel(?:ative)?to|to)?(.+)")


@lru_cache(maxsize=4096)
def _level(unit: str) -> tuple[float | None, str]:
    """The length in m and the datum, if this is the unit of a level."""
    text = re.sub(r"[\s.,+_()\[\]\u0300-\u036f]", "", unicodedata.normalize("NFKD", unit[:40]).lower())
    found = _LEVEL.fullmatch(f"m{text}" if _METRIC.fullmatch(text) else text.replace("ø", "o"))
    if not found:
        return None, ""
    length = 0.3048 if found[1].startswith("f") else 1.0
    if re.fullmatch(_NAMED, found[2]):
        return length, f"m{found[2].upper()}"
    name = next((name for name, forms in _DATUMS.items() if re.fullmatch(forms, found[2])), "")
    if not name:
        return None, ""
    return length, "m above datum" if name == "datum" else f"m{name}"


def datum(text: str) -> str:
    """The datum that a unit names, in one spelling and for levels in m: 'mOD' for 'm AOD'; '' if it names none."""
    return _level(text)[1]


@lru_cache(maxsize=4096)
def spelled(unit: str) -> str:
    """A unit in one spelling; '' for a dash or the like."""
    words = re.sub(r"[\^()\[\]·]", "", unicodedata.normalize("NFKC", unit).lower().replace("−", "-")).strip()
    text = "".join(words.split())
    # A column name in a database has g_cm3 or kN_per_m2 for the stroke.
    stroked = re.sub(r"[\s_]+(?:per[\s_]+)?", "/", words)
    return "" if text in _NO_UNIT else stroked if stroked in _KNOWN else text


def is_unit(text: str) -> bool:
    """Whether this is a known unit of anything, or says that there is none."""
    return not spelled(text) or spelled(text) in _KNOWN or bool(datum(text))


def is_stress(unit: str) -> bool:
    """Whether this is a known unit of stress."""
    return spelled(unit) in _FACTORS["kPa"]


def names_concentration(text: str) -> bool:
    """Whether a header has a unit such as mg/kg in it."""
    return bool(_CONCENTRATION.search(unicodedata.normalize("NFKC", text).lower()))


def looks_like_unit(text: str) -> bool:
    """Whether this is a unit, known or not."""
    return is_unit(text) or (len(text) < 30 and bool(_PARTS.search(unicodedata.normalize("NFKC", text).lower())))


def factor(unit: str, own: str) -> float | None:
    """What a value in `unit` is multiplied by to be in the package's `own` unit; None if it cannot be."""
    if own == "m" and datum(unit):
        return _level(unit)[0]
    return _FACTORS[own].get(spelled(unit)) if spelled(unit) else 1.0


def offered(own: str) -> list[str]:
    """Each unit that can be converted to the package's `own`, in one spelling, with that one first."""
    return _OFFERED.get(own, own).split()


def examples(own: str) -> str:
    """Some units that can be converted to the package's `own`, in words."""
    others = {"kPa": "kPa, MPa, psf, tsf or kg/cm2", "m": "m, cm or ft", "kN/m³": "kN/m3, Mg/m3 or pcf", "": "-"}
    return others.get(own, own)
