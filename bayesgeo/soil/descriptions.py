"""What a borehole log's words say of the soil."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bayesgeo.soil.quantities import SOILS, Array

_MADE = re.compile(r"made ?ground|\bfill\b|stockpile|^(asphalt|tarmac|concrete|bitmac|hardcore|ballast|brick)", re.I)
_ROCK = r"\w+STONE|CHALK|GRANITE|BASALT|DOLERITE|SHALE|COAL|SCHIST|GNEISS|SLATE|GREYWACKE|CONGLOMERATE|(?:BED)?ROCK"
_PRINCIPAL = {
    "clay": "CLAY",
    "silt": "SILT",
    "sand": "SAND",
    "gravel": "GRAVEL|COBBLES?|BOULDERS?(?! CLAY)",
    "peat": "PEAT",
    "rock": _ROCK,
}
_NOUNS = "|".join(f"(?P<{soil}>{words})" for soil, words in _PRINCIPAL.items())
# By the first digit of the AGS legend code.
_LEGEND = dict(zip("1234568", ("made ground", "clay", "silt", "sand", "gravel", "peat", "rock"), strict=True))
# Norwegian, Swedish, Dutch, German, French and Spanish, where they differ from English.
_FOREIGN = {
    word: soil
    for soil, words in {
        "clay": "leire kvikkleire lera kvicklera klei ton argile arcilla",
        "silt": "leem schluff limon limo",
        "sand": "zand sable arena",
        "gravel": "grus grind kies gravier grava",
        "peat": "torv veen torf tourbe turba",
        "made ground": "fyllmasse fyllmasser fyllning ophoging auffüllung remblai remblais relleno",
    }.items()
    for word in words.split()
}
# The symbols of the Unified system, of DIN 18196, and two of Sweden's. Its Sa is sand, and Finland's is clay.
_SYMBOLS = {
    "clay": r"C[LIHVE]|O[LHT]|T[LMA]|Le",
    "silt": r"M[LIHVE]|U[LMA]|Si",
    "sand": r"S[WPMCEIUT]",
    "gravel": r"G[WPMCEIUT]",
    "peat": r"P[Tt]|H[NZ]",
}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def soil_described(description: str, legend: str = "", code: str = "") -> str:
    """The principal soil: in capitals in the description (BS 5930), else by the legend code, else by its last noun."""
    named = " ".join([re.split(r"[.:]| with ", description)[0], *BRACKETS.findall(description), code])
    if re.search(r"top ?soil", named, re.I) or legend.upper() in ("101", "TOPSOIL"):
        return "made ground" if _MADE.search(named) else "topsoil"
    if _MADE.search(named) or _MADE.search(legend) or legend == "102" or code.upper() in ("MG", "MGR"):
        return "made ground"
    if "bedrock" in " ".join([*BRACKETS.findall(description), code]).lower():
        return "rock"
    words = BRACKETS.sub(" ", description)
    if found := re.search(rf"(?<![A-Z])(?:{_NOUNS})(?![A-Z])", words):
        return str(found.lastgroup)
    if re.fullmatch(r"\d{3}", legend) and legend[0] in _LEGEND:
        return _LEGEND[legend[0]]
    if found := re.match(_NOUNS, legend.upper()):
        return str(found.lastgroup)
    nouns = list(re.finditer(rf"\b(?:{_NOUNS})\b", re.split(r"[.;]| WITH ", words.upper())[0]))
    if nouns:
        return str(nouns[-1].lastgroup)
    first = re.findall(r"\w+", re.split(r"[.;,]", words.lower())[0])
    return next((_FOREIGN[word] for word in first if word in _FOREIGN), "")


def soil_named(text: str) -> str:
    """The soil that a spreadsheet's cell gives, as a name, a symbol such as CH or SP-SM, or a description."""
    if text.lower() in SOILS:
        return text.lower()
    symbol = re.split(r"[-/*]", text)[0].strip()
    return next((soil for soil, x in _SYMBOLS.items() if re.fullmatch(x, symbol)), "") or soil_described(text[:2000])


def soil_of_layers(layer: Array) -> Array:
    """For each row, the soil that its layer's name shows, which is all that a spreadsheet may say of it."""
    by_name = {name: soil_described(name.upper()) for name in set(layer)}
    return np.array([by_name[name] for name in layer], dtype=object)


def layer_described(description: str, soil: str) -> str:
    """A name for a stratum that has no code: the formation in brackets, else its soil and, for clay, its firmness."""
    firmness = re.search(r"(?i)\b(soft|firm|stiff|hard)\b", description) if soil in ("clay", "silt") else None
    return _formation(description) or (f"{firmness[1].lower().replace('hard', 'stiff')} {soil}" if firmness else soil)


def usual_formation(descriptions: Sequence[str]) -> str:
    """The formation that most of these descriptions give in brackets, if any."""
    name, number = Counter(map(_formation, descriptions)).most_common(1)[0]
    return name if 2 * number > len(descriptions) else ""


def _formation(description: str) -> str:
    for name in reversed(BRACKETS.findall(description)):
        name = re.sub(r"(?i)^(possibl[ey]|probabl[ey])\s+", "", " ".join(name.split()))
        if re.fullmatch(r"[A-Z][A-Za-z -]{3,39}", name) and not re.search(
            r"(?i)driller|descr|grade|recover|soft|firm|stiff|dense|loose", name
        ):
            return name.upper()
    return ""
