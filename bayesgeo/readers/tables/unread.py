"""What a column that is not used may be, and how to have it read."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from bayesgeo.errors import listing
from bayesgeo.notes import CHOOSE, Note, Parts, Place, Remedy
from bayesgeo.readers import specimens, units
from bayesgeo.readers.tables import headers, vocabulary
from bayesgeo.readers.tables.columns import Column, likely_unit
from bayesgeo.readers.tables.doubts import beside_value
from bayesgeo.readers.tables.headers import Meaning, taking
from bayesgeo.soil.quantities import QUANTITIES, TESTS, Array


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")


# In order: the first that matches, and that the unit fits, is taken.
_VALUES = {
    "limit_pressure": _words(r"limit pressure|pression limite|pl\*?(?= *[(\[]? *[km]pa)"),
    "cr": _words(r"(?:re-?compression|swell\w*|unloading) ind\w+"),
    "cc": _words(r"cc|[ck]ompres+[ijs]+ons? ?ind\w+|ind\w+ de compres+ion"),
    "mv": _words(r"m_?v|volume compress\w+"),
    "sigma_p": _words(r"pre-?[ck]onsol\w+|(?:for|vor)konsol\w+|yield (?:stress|pressure)|past (?:stress|pressure)"),
    "gmax": _words(r"g[ _,]?(?:max|0)|shear modulus|schubmodul|skjaermodul|skjuvmodul|g(?= *[(\[]? *[kmg]pa)"),
    "eoed": _words(
        r"e[ _,]?oed|o?edomet\w+ ?modul\w*|modul\w* o?edomet\w+|constrained|steifemodul|m[0l]?(?= *[(\[]? *[km]pa)"
    ),
    "eu50": _words(r"e[ _,]?u(?:50)?|e[ _,]?50|\w*modul(?:us|e|o)?(?! number)|stiffness|e[0s]?(?= *[(\[]? *[kmg]pa)"),
    "phi": _words(
        r"phi|friction angle|angle of (?:\w+ )?(?:friction|shearing)|\w*(?:friksjons|friktions|reibungs)[vw]inkel"
    ),
    "c_eff": _words(r"c ?'|effective cohesion"),
    "su": _words(
        r"[sc][ _,]?u|undrained (?:shear|resist\w+)|(?<!tensile )(?<!compressive )strength|cohesion"
        r"|^c(?= *[(\[]? *kpa)|vane|torvane|[sh]v|vs(?= *[(\[]? *kpa)"
        r"|\w*(?:scherfest|skjaerfast|skjaerstyrk|skjuvhall|schuifsterk)\w*|cisaillement|resistencia al corte"
        r"|shear (?:str|stg?th|resist\w+)|tx-?(?:uu|cu)|uu-?tx|(?:non|nao|no) drena[dt]a|resistenza al taglio"
        r"|resistencia ao (?:corte|cisalhamento)|na scinanie"
    ),
}
# An interpretation or a summary, which is no test's result.
_DERIVED = _words(
    r"design|charact\w+|kara[ck]t\w+|estim\w*|est|interpret\w*|tolk\w+|predict\w*|pred|calc\w*|comput\w+|derived|correl\w+"
    r"|infer\w+|assumed|adopted|recomm\w+|empiric\w+|fit(?:ted)?|model|trend|profile|shansep|n_?(?:kt?|ke|du|u)\d*|s?cptu?"
    r"|spt|dmt|from (?:n|n60|qc|qt|vs|ip|pi)|bound|[lu]b|[lhb]e|normali[sz]ed|std|sd|cov|error|residuals"
)
# Something about the test, and not its result.
_ABOUT = _words(
    r"type|method|strain|depth|rate|time|date|no|nr|id|number|quality|class|factor|ratio|size|diameter|height|torque"
    r"|rotation|cell|confining|deviator|pore|range|count|increase|gradient|reading"
)
# The stresses that a table may have, other than a strength.
_OTHER_STRESS = _words(
    r"\w*(?:pres+(?:ure|ao|ion|ione)|druc?k|trykk|tryck|span+ing|spannung|spenning)\w*|(?<!shear )stress(?:es)?"
    r"|tens(?:ao|ion|ione|ile)|contrainte|naprez\w+|cisnien\w+|sigma\w*|overburden|load\w*|surcharge|suction|swell\w*"
    r"|back|normal|bearing|allowable|capacity|friction|sleeve|tip|cone|head|pwp|compressive|point|\w*modul\w*"
    r"|(?:delta ?|[dδ])?u[ _]?[0-3]?|q[ _]?(?:[cdet]|n|net)|f[st]|p[ _']?[0-2cflopy]?m?|s'?[13hv][0o]?|[egkm]\w?\d*|is"
    r"|c[ _,]?cu"
)
# The medians that a clay's strengths may have, in kPa; and the ground's weight, submerged or not, in kN/m³.
_CLAY, _WEIGHT = (2, 1000), (5, 23)
_CORRECTED = _words(r"corr\w*|gecorrigeerd\w*|korr\w+|corregid[ao]")
_EFFECTIVE = _words(r"eff\w*|efectiv[ao]")
_RATIOS = {quantity.ratio: name for name, quantity in QUANTITIES.items() if quantity.ratio}
_BY_PRESSUREMETER = {"su": "su_pmt", "gmax": "g_pmt", "eu50": "e_pmt", "limit_pressure": "limit_pressure"}
_SAID_BESIDE = {*_VALUES, *_BY_PRESSUREMETER.values(), *headers.ENVELOPE}


def is_derived(header: str) -> bool:
    return bool(_DERIVED.search(headers.plain(header)))


def looks_like(header: str, unit: str) -> str:
    """The quantity that a header which is not known may be of; else ''."""
    text, bare = headers.plain(header), headers.split_unit(header)[0]
    if (
        len(header) > 120
        or is_derived(header)
        or specimens.named(header) in (specimens.TREATED, specimens.PENETROMETER)
    ):
        return ""
    if "/" in bare and not units.spelled(unit):
        above, _, below = bare.partition("/")
        return _RATIOS.get((_starts_with(above), _starts_with(below)), "")
    name = _value_named(f"{text} {headers.plain(unit)}", unit) if not _ABOUT.search(text) else ""
    if name in ("phi", "c_eff"):
        if headers.is_total(header) or re.search(r"phi[ _,]?c?u|^[^']*\bcu\b[^']*$", text):
            return ""
        return headers.RESIDUAL[name] if headers.says_residual(header) else name
    if headers.is_other_thing(header) and not (name == "su" and "failure" in text):
        return ""
    if specimens.by_pressuremeter(header):
        return _BY_PRESSUREMETER.get(name, "")
    if specimens.named(header) and not specimens.says_intact(header):
        return "sur" if name == "su" else ""
    if name or _ABOUT.search(text) or {"net", "c"} & set(re.findall("[a-z]+", text)):
        return name
    name, said = _starts_with(header), set(re.findall(r"[a-z0-9]+", text))
    if name == "qc" and ("qt" in said or _CORRECTED.search(text)):
        return "qt"
    if name == "sigma_v" and _EFFECTIVE.search(text):
        return "sigma_v_eff"
    if name == "spt_n" and (said & {"n60", "60", "n1"} or _CORRECTED.search(text)):
        return "spt_n60" if said & {"n60", "60"} and not said & {"n1", "1"} else ""
    return name


def _value_named(text: str, unit: str) -> str:
    """The strength, modulus or compressibility that some words name."""
    for name, pattern in _VALUES.items():
        fits = units.factor(unit, QUANTITIES[name].unit) is not None or not units.is_unit(unit)
        if fits and units.spelled(unit) != "%" and pattern.search(text):
            return name
    tested = any(
        re.search(rf"(?<![a-z])(?:{x})(?![a-z])", text) for x in (*vocabulary.TEST_WORDS.values(), r"triax\w*")
    )
    return "su" if tested and units.spelled(unit) and units.factor(unit, "kPa") and "stress" not in text else ""


def _starts_with(header: str) -> str:
    """The quantity that a header starts with, as `su (mob)` does; else ''."""
    starts = (header[: found.start()] for found in re.finditer(r"[(\[, _]|$", header))
    names = [headers.known(start) for start in starts if headers.key(start) not in ("clay", "spt")]
    return next((name for name in reversed(names) if name in QUANTITIES), "")


def note_on(column: Column, fate: str, others: Sequence[Meaning | None] = (), likely: bool = True) -> Note:
    """That a column is not used, with how to have it read as its meaning. The way never drops the unit that it states.

    `others` are the meanings of the table's columns. A strength must not displace one of them. Only a meaning
    that is `likely` is said beside the value.
    """
    header, name, unit = column.header, column.meaning.name, column.meaning.unit
    words, quantity = f'"{header}" {fate}.', column.quantity
    rivals = [other.gives for other in others if other and other.gives[0] == name]
    # Beside the tests, a mobilised or a corrected strength is only made from them.
    made = bool(rivals and re.search(r"mob|[ck]orr", headers.plain(header)))
    valued = likely and name in _SAID_BESIDE and not made
    kind, place = ("unread-value", beside_value(name)) if valued else ("unread-column", Place())
    place |= column.place
    if made:
        return Note(words, kind=kind, place=place)
    if units.factor(unit, quantity.unit) is None:
        if not units.is_unit(unit):
            words += f" If it is {name}, convert it to {units.examples(quantity.unit)}."
        return Note(words, kind=kind, place=place)
    what = f"{name}, the {quantity.description.partition(',')[0]}" if valued else name
    ways: Parts = taking(header, name)
    percent = name == "il" and not unit and np.mean(column.rough > 15) > np.mean(column.rough <= 15)
    if other := "%" if percent else likely_unit(column):
        ways = (taking(header, f"{name}:{other}"), " or ", taking(header, f"{name}:{quantity.unit or '-'}"))
    if column.meaning.gives in rivals:
        example = {header: f"su:{other or unit or 'kPa'}:{'uu' if headers.envelope_named(header) else 'TEST'}"}
        ways = (Remedy("columns", example=example), f", with its own test: {listing(TESTS, 'or', 9)}")
    return Note(words, kind=kind, place=place, advice=(f"If it is {what}, ", CHOOSE, ways, "."))


def may_be_strength(header: str, unit: str, content: Sequence[object], depth: Array, sounded: Array) -> Note | None:
    """For a table that has no su: a word on a column of stresses that is nothing else known, in any language.

    `depth` has each row's, and `sounded` the rows that are a cone's readings.
    """
    text = headers.plain(headers.split_unit(header)[0])
    other = _ABOUT.search(text) or _OTHER_STRESS.search(text) or is_derived(header) or looks_like(header, unit)
    if not units.is_stress(unit) or other or specimens.named(header) or specimens.by_pressuremeter(header):
        return None
    column = Column(header, Meaning("su", unit), content)
    known = np.isfinite(column.sized)
    values = column.sized[known]
    if not len(values) or not _CLAY[0] <= np.median(values) <= _CLAY[1]:
        return None
    if (sounded.any() and known[sounded].mean() > 0.9) or _is_applied(values, depth[known]):
        return None
    return Note(
        f'"{header}" is not used, and may be a strength: it is a stress, in a table that has no su.',
        kind="unread-value",
        place=beside_value("su") | column.place,
        advice=(
            headers.if_so("If it is a compressive strength, which is twice su", header, vocabulary.DOUBLE),
            " ",
            headers.if_so("If it is the undrained shear strength", header, "su"),
        ),
    )


def _is_applied(stresses: Array, depth: Array) -> bool:
    """Whether they are the round numbers that a laboratory chooses, or the weight of the ground above."""
    if len(stresses) < 3:
        return False
    if np.all((stresses % 50 == 0) | np.isin(stresses, (12.5, 25))):
        return True
    weight = stresses / np.where(depth > 0, depth, np.nan)
    return bool(np.all((weight >= _WEIGHT[0]) & (weight <= _WEIGHT[1])) and weight.max() < 1.25 * weight.min())


def suspect(header: str, unit: str, content: Sequence[object], given: Collection[str]) -> Column | None:
    """The column as what it looks like, if its numbers could be that. The table has the `given` quantities."""
    if not (name := looks_like(header, unit)):
        return None
    if name != "su" and any(each in given for each in _BY_PRESSUREMETER.values()):
        name = _BY_PRESSUREMETER.get(name, name)
    column = Column(header, Meaning(name, unit, headers.test_named(header)[0] if name == "su" else ""), content)
    values = column.rough[np.isfinite(column.rough)] * (units.factor(unit, column.quantity.unit) or 1)
    return column if len(values) and column.quantity.impossible(values).mean() <= 0.5 else None
