"""What the Japanese names of soils, consistencies and deposits mean."""

import re

from bayesgeo.readers.boreholes.strata import Material

_FILL = (
    "盛り?土|埋め?土|埋め?立|埋め?戻|客土|改良土|廃棄物|瓦礫|ガラ(?!ス)|"
    "アスファルト|コンクリート|砕石|舗装|路盤|捨て?石"
)
_TOPSOIL = "表土|耕作?土"
_PEAT = "腐[植食蝕]土|泥炭|ピート|高有機質土|黒泥"
_ORGANIC = re.compile("有機質(?!土?[混ま])|腐[植食蝕]質|泥炭質|黒[ボぼ]ク?")
# The last of these in a name is its principal soil: 砂質粘土 is a sandy clay.
_NOUNS = {
    "peat": (_PEAT, Material("peat")),
    "volcanic": ("火山灰質粘性?土|ローム|黒[ボぼ][クく]", Material("clay", "volcanic clay")),
    "clay": ("粘性?土|有機質土|ヘドロ|浮泥", Material("clay")),
    "silt": ("シルト", Material("silt")),
    "sand": ("砂|[まマ][さサ]|真砂|シラス|しらす", Material("sand")),
    "ash": ("火山灰|軽石|浮石|スコリア", Material("sand", "volcanic ash")),
    "gravel": ("礫|れき|レキ|砂利|玉石|転石|岩[塊砕屑片]|崖錐", Material("gravel")),
    "rock": ("岩|土丹|チャート|ホルンフェルス|石炭", Material("rock")),
}
_NOUN = re.compile("|".join(f"(?P<{key}>{nouns})" for key, (nouns, _) in _NOUNS.items()))
# By how its symbol starts, a soil whose name is not known.
_SYMBOLS = {"Pt": "peat", "Mk": "peat", "C": "clay", "M": "silt", "S": "sand", "G": "gravel"}
_SYMBOL = re.compile(r"(Pt|Mk|[CMSG])[-CMSGFHLOV]{0,4}")
_BRACKETS = re.compile(r"\([^()]*\)")
# An observation whose first sentence ends in one of these says that the whole stratum is that.
_OBSERVED = re.compile(
    r"[^。、,\sはにもでの]{0,8}?(?:(盛り?土|埋め?土|埋め?戻し?土)|(?<!旧)(?:表土|耕作?土))"
    r"[層材部]?(?:である)?(?:[。、,.\s]|$)"
)

# By the format's codes, from 1.
_CONSISTENCIES = ("soft", "firm", "stiff", "very stiff", "hard")
_DENSITIES = ("very loose", "loose", "medium dense", "dense", "very dense")
_VERY = "(?:非常に|極めて|ごく|極)"
_CONSISTENCY_WORDS = {
    "very soft": f"{_VERY}[軟柔]",
    "soft": "[軟柔]",
    "firm": "中",
    "stiff": "[硬固堅](?!結)",
    "very stiff": f"{_VERY}[硬固堅]",
    "hard": "固結",
}
_DENSITY_WORDS = dict(
    zip(_DENSITIES, (f"{_VERY}(?:緩|ゆる)", "緩|ゆる", "中密?", "密|締", f"{_VERY}(?:密|締)"), strict=True)
)
# A deposit's name, and the word for a soil in it.
_DEPOSITS = {
    "沖積|完新": ("alluvium", "alluvial"),
    "洪積|更新": ("Pleistocene deposit", "Pleistocene"),
    "段丘": ("terrace deposit", "terrace"),
    "崖錐|崩積": ("colluvium", "colluvial"),
    "河床|河川|氾濫": ("river deposit", "river"),
    "海成": ("marine deposit", "marine"),
    "湖成|湖沼": ("lake deposit", "lake"),
}


def material(name: str, symbol: str = "", observation: str = "", unit: str = "") -> Material:
    """From a stratum's name, or else its symbol. Its observation or its unit may show it to be fill or topsoil."""
    # What is only mixed in, as in 砕石混じり粘土, does not name it.
    principal = re.split("[混ま]じ?り|混入", name)[-1]
    observed = _OBSERVED.match(observation)
    if re.search(_FILL, principal + unit) or re.match("盛り?土|埋め?土", name) or (observed and observed[1]):
        return Material("made ground")
    if re.search(_TOPSOIL, principal) or name.startswith("表土") or observed:
        return Material("topsoil")
    nouns = list(_NOUN.finditer(_BRACKETS.sub("", name))) or list(_NOUN.finditer(name))
    if not nouns:
        known = _SYMBOL.fullmatch(symbol)
        return Material(_SYMBOLS[known[1]] if known else "")
    found = _NOUNS[str(nouns[-1].lastgroup)][1]
    if found.soil in ("clay", "silt") and _ORGANIC.search(name):
        return Material(found.soil, f"organic {found.soil}")
    return found


def firmness(said: str, code: float, coarse: bool) -> str:
    """A density or a consistency, by its words or else its code. A range goes from its weaker end."""
    scale = _DENSITY_WORDS if coarse else _CONSISTENCY_WORDS
    names = list(scale)
    pattern = "|".join(f"({each})" for each in scale.values())
    found = sorted({int(match.lastindex or 1) - 1 for match in re.finditer(pattern, said)})
    if found:
        return " to ".join(dict.fromkeys([names[found[0]], names[found[-1]]]))
    return (_DENSITIES if coarse else _CONSISTENCIES)[int(code) - 1] if code in (1, 2, 3, 4, 5) else ""


def deposit(unit: str, soil: str) -> tuple[str, str]:
    """A geological unit's deposit, and the name of a soil's layer in it. A code such as Ac1 names the layer."""
    code = re.search(r"[A-Za-z][A-Za-z0-9-]{0,7}", unit)
    for pattern, (name, adjective) in _DEPOSITS.items():
        if re.search(pattern, unit):
            number = re.search(r"\d+", unit)
            which = code or number
            return name, " ".join(filter(None, [adjective, soil, which[0] if which else ""]))
    if code:
        return unit, f"{soil} {code[0]}".strip()
    return unit, ""
