"""What a column's header means."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from bayesgeo.errors import InputError, suggest
from bayesgeo.notes import CHOOSE, Parts, Place, Remedy
from bayesgeo.readers import specimens, units
from bayesgeo.readers.tables import vocabulary
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LOAD
from bayesgeo.soil.quantities import LABELS, QUANTITIES, TESTS, bound_column
from bayesgeo.soil.table import DESCRIBING, PLACE_COLUMNS

# Columns of text that the package itself reads, beside the labels.
TEXT_COLUMNS = (*LABELS, *DESCRIBING, *PLACE_COLUMNS, *map(bound_column, QUANTITIES))
IGNORE = "ignore"
_LETTERS = {"σ": "sigma", "γ": "gamma", "ɣ": "gamma", "φ": "phi", "ϕ": "phi", "λ": "lambda", "ρ": "rho", "τ": "tau"}
_LETTERS |= {"α": "alpha", "ø": "o", "æ": "ae", "ß": "ss"}
# A header's words may name a quantity that its symbol makes more exact.
_REFINED = {("su", "sur"), ("qc", "qt"), ("spt_n", "spt_n60"), ("u2", "u0")}
# Words above a header that make it another thing.
_OTHER_THING = re.compile(
    r"\b(?:final|after|dry|solids?|(?:grain|particle)s?(?! size)|failure|submerged|buoyant|optimum)\b"
)


@dataclass(frozen=True)
class Meaning:
    """A column's quantity or label, with the unit and the test type that its header names."""

    name: str
    unit: str = ""
    test: str = ""
    # The higher rank wins where two columns give one thing.
    rank: int = 0
    # Whether the user said so.
    mapped: bool = False
    # The header as it is written, if it has other meanings too; and the words above it.
    short: str = ""
    above: str = ""

    @property
    def gives(self) -> tuple[str, str]:
        """The column of the tidy table that it fills, and the test type. Half of qu is su by unconfined compression."""
        return ("su", "uc") if self.name == DOUBLE else (self.name, self.test)

    @property
    def kept(self) -> bool:
        """Whether it becomes a column of the tidy table; if not, it is only carried along."""
        return self.name not in (IGNORE, BOTTOM, LOAD)

    @property
    def numeric(self) -> bool:
        return self.name != IGNORE and self.name not in TEXT_COLUMNS


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", re.sub("[¢′’‘´`]", "'", text)).lower()
    return "".join(_LETTERS.get(c, c) for c in text if not unicodedata.combining(c)).strip()


def key(text: str) -> str:
    """A header without its case, accents, spaces and punctuation, and with a prime after the stress's letter."""
    bare = re.sub(r"vo(?![a-z])|vo(?=eff)", "v0", re.sub(r"[^\w'/*]|_", "", _plain(text)))
    return re.sub(r"(sigma|s|p)(v0|v|p|c|0)'", r"\1'\2", bare)


def _keys(headers: str) -> list[str]:
    return [key(header) for header in headers.split("|")]


_KNOWN = {key(quantity.description): name for name, quantity in QUANTITIES.items()}
for _words in (vocabulary.FOREIGN, vocabulary.HEADERS, vocabulary.OTHERS):
    _KNOWN |= {header: name for name, headers in _words.items() for header in _keys(headers)}
_KNOWN |= {key(name): name for name in (*QUANTITIES, *TEXT_COLUMNS)} | {"rho": "unit_weight"}
_TOPS, _SHORT = set(_keys(vocabulary.TOPS)), set(_keys(vocabulary.SHORT))
_SYMBOLS = {(name, symbol) for name, symbols in vocabulary.SYMBOLS.items() for symbol in _keys(symbols)}
_RANKS = {"z": -1, "wi": 2, "correcteddepth": 2} | {header: 2 for header in _KNOWN if header.startswith("initial")}
_DENSITY = re.compile(r"dens|dichte|masse|rho")


def is_density(header: str) -> bool:
    """Whether a column of unit weights that names no unit is in Mg/m³."""
    return bool(_DENSITY.search(key(header)))


def test_named(text: str) -> tuple[str, str]:
    """The test type that some text names, or '', and the text without it. A number may follow it, as in DSS1."""
    for test, words in vocabulary.TEST_WORDS.items():
        rest, found = re.subn(rf"(?<![a-z0-9])(?:{words})\d*(?: triaxial)?(?: test)?(?![a-z0-9])", " ", _plain(text))
        if found:
            return test, rest
    return "", text


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """What a header stands for, or None if it is not known."""
    if len(header) > 120 or not any(map(str.isalpha, header)):
        return None
    text, unit = split_unit(header)
    bare = key(text)
    if bare in ("sutest", "cutest") and (units.spelled(unit) or "(" in text):
        return Meaning("su", unit)
    if _KNOWN.get(bare) == "state" and units.spelled(unit):
        return Meaning("sur", unit) if bare.startswith("remo") else None
    if bare in _KNOWN:
        return Meaning(_KNOWN[bare], unit, rank=_RANKS.get(bare, 0), short=text.strip() if bare in _SHORT else "")
    if bare in _TOPS:
        return Meaning("depth", unit, rank=-2, short=text.strip())
    if bare in ("siteid", "siteno"):
        return Meaning("site", rank=1)
    # The Nordic cufc, curfc, cuuc and cuv, and cu_rem.
    if found := re.fullmatch(r"[cs]u(r|rem)?(fc|uc|uu|fv|v|dss)?", bare):
        text = f"su {'rem' if found[1] else ''} {'fv' if found[2] == 'v' else found[2] or ''}"
    test, rest = test_named(text)
    rest, remoulded = re.subn(rf"(?<![a-z])(?:{specimens.REMOULDED_WORDS})(?![a-z])", " ", _plain(rest))
    rest = re.sub(
        r"(?<![a-z])(?:peak|intact|undisturbed|measured|uforstyrret|uomrort|ostord)(?![a-z])|\(ohde-janbu\)", " ", rest
    )
    name = _KNOWN.get(key(rest)) or _word_and_symbol(rest)
    if (
        name is None
        and (test or remoulded)
        and key(rest) in ("", "strength")
        and units.spelled(unit)
        and units.factor(unit, "kPa")
    ):
        name = "su"
    # A vane's residual strength is its remoulded one; another test's is not.
    if "residual" in _plain(text) and not test.endswith("vane"):
        return None
    if name == "su" and remoulded:
        name = "sur"
    if name is None or name in TEXT_COLUMNS or (remoulded and name != "sur"):
        return None
    if name in ("sur", "st"):
        return Meaning(name, unit, test, rank=-bool(test))
    if name == DOUBLE and test == "uc":
        return Meaning(name, unit)
    rank = 2 if name == "w" and key(rest).endswith("wi") else 0
    return Meaning(name, unit, test, rank) if name in ("su", "su_ratio") or not test else None


def _word_and_symbol(text: str) -> str | None:
    """The quantity of a header that names it twice, as 'Liquid limit, wL' does."""
    for found in re.finditer(r"[\s,;:(\[=-]+", text):
        first, second = key(text[: found.start()]), key(text[found.end() :])
        words, symbol = _KNOWN.get(first), _KNOWN.get(second)
        if words and (words == symbol or (words, second) in _SYMBOLS or (words == "depth" and second in _TOPS)):
            return words
        if (words, symbol) in _REFINED:
            return symbol
    return None


def under(above: str, lower: Meaning) -> Meaning | None:
    """A lower header, with the unit, test type and state that the words above it name."""
    words, unit = split_unit(above)
    if not lower.numeric:
        return lower
    kind = "" if specimens.says_intact(words) else specimens.named(words)
    if kind == specimens.REMOULDED and lower.name == "su" and "residual" not in words.lower():
        lower = replace(lower, name="sur")
    elif (kind and lower.name not in ("sur", "st", "depth")) or _OTHER_THING.search(_plain(words)):
        return None
    test = lower.test or (test_named(words)[0] if lower.name in ("su", "sur") else "")
    # A group's unit is not that of a ratio which stands in the group.
    fits = lower.name not in QUANTITIES or QUANTITIES[lower.name].unit
    return replace(lower, unit=lower.unit or (unit if fits else ""), test=test, above=words)


def split_unit(header: str) -> tuple[str, str]:
    """A header's words, and the unit that it names in brackets or at its end, even one that is not known."""
    brackets = list(re.finditer(r"[(\[]([^()\[\]]*)[)\]]", header))[::-1]
    for found in brackets:
        if units.is_unit(found[1]) and key(found[1]) != "g" and not _modified(header, found[1]):
            return header[: found.start()] + " " + header[found.end() :], found[1].strip()
    tails = [(header[: x.start()], header[x.end() :]) for x in re.finditer(r"[\s,_:/]+(?:in )?|(?=%)", header)]
    tails = [tail for tail in tails if len(re.findall(r"[][()]", tail[0])) % 2 == 0 and key(header) not in _KNOWN]
    for words, unit in tails:
        if (
            words
            and units.spelled(unit)
            and units.is_unit(unit)
            and not units.looks_like_unit(words.split()[-1] if words.split() else "")
        ):
            return words, unit.strip()
    for found in brackets:
        if units.looks_like_unit(found[1]) and not _modified(header, found[1]):
            return header[: found.start()] + " " + header[found.end() :], found[1].strip()
    for words, unit in tails:
        if words.strip() and units.spelled(unit) and units.looks_like_unit(re.split(r"[\s_]", unit)[0] or "?"):
            return words, unit.strip()
    return header, ""


def _modified(header: str, bracketed: str) -> bool:
    """Whether 'mod' is short for modified, and not for metres above Ordnance Datum."""
    return bracketed.strip(". ").lower() == "mod" and not re.search(r"(?i:depth|level|elev|top|base|gl)|OD", header)


def resembles(header: str) -> str:
    """The quantity that an unknown header starts with, as `su (mob)` does; else ''."""
    if specimens.named(header) or _OTHER_THING.search(_plain(header)):
        return ""
    starts = (key(header[: found.start()]) for found in re.finditer(r"[(\[, _]", header[:120]))
    names = [_KNOWN.get(start, "") for start in starts if start not in _SHORT and start not in ("clay", "spt")]
    return next((name for name in reversed(names) if name in QUANTITIES), "")


def taking(header: str, target: str) -> Remedy:
    """The option that gives a header this meaning, as `mapped` takes it."""
    return Remedy("columns", {header: target})


def if_so(condition: str, header: str, target: str) -> Parts:
    """Advice: 'If it is su, give ...'"""
    return f"{condition}, ", CHOOSE, taking(header, target), "."


def mapped(header: str, unit: str, target: str) -> Meaning:
    """The meaning that a user gives a header: 'su', 'su:psf', 'su:kPa:vane' or 'ignore'. `unit` is the header's."""
    name, *extras = (part.strip() for part in str(target).split(":"))
    if name not in (*QUANTITIES, *TEXT_COLUMNS, DOUBLE, IGNORE):
        raise InputError(
            f'The column "{header}" is to be {target}, and {name!r} is not a quantity.'
            f"{suggest(name, [*QUANTITIES, *LABELS])}",
            kind="unknown-name",
            place=Place(columns=(header,)),
            advice=("In ", Remedy("columns"), ", use a name from the nomenclature, or 'ignore'."),
        )
    result = Meaning(name, unit, test_named(header)[0] if name == "su" else "", rank=9, mapped=True)
    for extra in extras:
        result = replace(result, test=extra) if extra in TESTS else replace(result, unit=extra)
    return result
