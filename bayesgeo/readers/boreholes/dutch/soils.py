"""What the Dutch names and codes of soils mean, by ISO 14688 and by NEN 5104."""

import re

from bayesgeo.readers.boreholes.strata import Material

MADE = Material("made ground")
_NOUNS = {
    "klei": Material("clay"),
    "silt": Material("silt"),
    "leem": Material("silt"),
    "zand": Material("sand"),
    **dict.fromkeys(["grind", "keien", "keitjes", "stenen", "blokken"], Material("gravel")),
    "veen": Material("peat"),
    "gyttja": Material("peat", "gyttja"),
    "bruinkool": Material("peat", "lignite"),
    **dict.fromkeys(["detritus", "dy", "humus"], Material("peat", "organic soil")),
}
# The register's special materials that are natural. The others are made.
_NATURAL = {
    "asVulkanisch": Material("sand", "volcanic ash"),
    "glauconietzand": Material("sand"),
    "schelpmateriaal": Material("sand", "shells"),
    "oer": Material("rock", "bog iron"),
    **dict.fromkeys(["kalkNatuurlijk", "kalkNietGespecificeerd"], Material("silt", "lime sediment")),
    **dict.fromkeys(["plantenrestenHoutig", "plantenrestenNietHoutig", "houtNietGespecificeerd"], _NOUNS["humus"]),
}
# ISO 14688's consistencies. NEN 5104 has the same words for others, and they are matched by their tests of the hand.
_ISO = {"zeerSlap": "very soft", "slap": "soft", "stevig": "firm", "stijf": "stiff", "zeerStijf": "very stiff"}
_NEN = {
    "zeerSlap": "very soft",
    "slap": "very soft",
    "matigSlap": "soft",
    "matigStevig": "soft to firm",
    "stevig": "firm",
    "zeerStevig": "stiff",
    "hard": "very stiff",
    "zeerHard": "hard",
}
DEPOSITS = {
    "basisveen": "basal peat",
    "basisveenOnbelast": "basal peat",
    "dekzand": "cover sand",
    "duinKust": "coastal dune",
    "duinRivier": "river dune",
    "fluviatielBeek": "stream deposit",
    "fluviatielKomklei": "flood basin deposit",
    "glaciaalKeileem": "glacial till",
    "glaciaalPotklei": "pot clay",
    "glaciaalWarvenklei": "varved clay",
    "katteklei": "acid sulphate clay",
    "kwelderklei": "salt marsh deposit",
    "loess": "loess",
    "marienLagunair": "tidal deposit",
    "verweerdGesteente": "residual soil",
}

# GEF's codes: of the principal soils, of other soils, of consistencies after K, L or V, of packing, and of deposits.
_LETTERS = {"K": "klei", "L": "leem", "Z": "zand", "G": "grind", "V": "veen"}
_OTHER_SOILS = {
    **dict.fromkeys(["BLK", "KEI", "STN"], _NOUNS["grind"]),
    **dict.fromkeys(["DET", "DY", "HO", "PL", "WO"], _NOUNS["humus"]),
    **dict.fromkeys(["GCZ", "GOZ"], _NOUNS["zand"]),
    **dict.fromkeys(["KAS", "LEI", "MER", "SHA", "ZNS", "GES", "KT"], Material("rock")),
    **dict.fromkeys(["AF", "AS", "BE", "BI", "BT", "BST", "GA", "HU", "KG", "ME", "MI", "PU", "SI", "SL"], MADE),
    "BRK": _NOUNS["bruinkool"],
    "GY": _NOUNS["gyttja"],
    "SHE": _NATURAL["schelpmateriaal"],
    "OE": _NATURAL["oer"],
    "SLI": Material("clay", "mud"),
}
_CONSISTENCIES = dict(zip(("ZSL", "SLA", "MSL", "MST", "STV", "ZST", "HRD", "ZHR"), _NEN.values(), strict=True))
_FIRMNESS = {soil + code: firmness for soil in "KLV" for code, firmness in _CONSISTENCIES.items()}
_FIRMNESS |= {"LOS": "loose", "NOR": "medium dense", "VAS": "dense"}
_CODED_DEPOSITS = {
    "BOO": "Boom Clay",
    "DEZ": DEPOSITS["dekzand"],
    "KEL": DEPOSITS["glaciaalKeileem"],
    "LSS": DEPOSITS["loess"],
    "POK": DEPOSITS["glaciaalPotklei"],
    "WAR": DEPOSITS["glaciaalWarvenklei"],
}
# What GEF writes for ground that was not sampled or not named.
UNDESCRIBED = ("NBE", "GM", "")


def spaced(name: str) -> str:
    """'zwak zandige klei' from the register's 'zwakZandigeKlei'."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.replace("NEN5104", "")).lower()


def named(name: str, organic: str = "") -> Material:
    """The principal soil is the last before any 'met'. `organic` is the class of its organic matter."""
    principal = re.split(r"\bmet\b", spaced(name))[0]
    nouns = [word for word in re.findall(r"[a-z]+", principal) if word in _NOUNS]
    found = _NOUNS[nouns[-1]] if nouns else Material()
    if found.soil in ("clay", "silt") and re.search("(sterk|matig) (organisch|hume)", f"{principal} {spaced(organic)}"):
        return Material(found.soil, f"organic {found.soil}")
    return found


def special(name: str) -> Material:
    return _NATURAL.get(name, MADE)


def consistency(code: str) -> str:
    return (
        _NEN.get(code.removesuffix("NEN5104"), "") if code.endswith("NEN5104") else _ISO.get(code) or _NEN.get(code, "")
    )


def coded(codes: list[str]) -> tuple[Material, str, str]:
    """The soil, firmness and deposit of a GEF record, from its soil's code and the codes that follow it."""
    main, others = codes[0], codes[1:]
    if "ANT" in others:
        material = MADE
    elif main in _OTHER_SOILS:
        material = _OTHER_SOILS[main]
    elif found := re.fullmatch(r"(?i)([KLZGV])((?:[kszghm][1-4x]?| )*)", main):
        humic = re.search(r"(?i)h[23]", found[2]) or {"H2", "H3", "h2", "h3"} & set(others)
        material = named(_LETTERS[found[1].upper()], "sterkHumeus" if humic else "")
    else:
        # In words, the principal soil stands before any comma.
        material = named(main.partition(",")[0].lower(), main)
    firmness = next((_FIRMNESS[code] for code in others if code in _FIRMNESS), "")
    return material, firmness, next((_CODED_DEPOSITS[code] for code in others if code in _CODED_DEPOSITS), "")


def layer_in(deposit: str, soil: str) -> str:
    """The name of a soil's layer in a deposit."""
    return deposit if soil in deposit.lower() or not deposit else f"{deposit} ({soil})"
