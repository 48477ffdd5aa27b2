"""What a column's header means."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from bayesgeo.errors import InputError, suggest
from bayesgeo.readers import units
from bayesgeo.soil.quantities import HEADERS, LABELS, QUANTITIES, TESTS, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS

# Columns of text that the package itself reads, beside the labels.
TEXT_COLUMNS = (*LABELS, "soil", "state", *PLACE_COLUMNS, *map(bound_column, QUANTITIES))
# In order: the first that matches is taken.
_TEST_WORDS = {
    "lab_vane": r"(?:lab(?:oratory)?|hand|mini(?:ature)?)[ _]?(?:shear )?vane|torvane|lvt?|hsv|hv",
    "vane": r"(?:field |in[- ]?situ )?(?:shear )?vane(?: shear)?|vst|fvt?",
    "fall_cone": r"fall[ _-]?cone|fc",
    "ck0uc": r"ck[0o]uc?|cauc?",
    "ck0ue": r"ck[0o]ue|caue",
    "ciuc": r"ciuc?",
    "dss": r"dss|(?:direct )?simple shear",
    "uu": r"uut?|unconsolidated[ -]undrained|quick undrained|qut",
    "uc": r"uct?|unconfined(?: compression)?",
}
_REMOULDED = r"remou?lded|rem"
_GREEK = {"σ": "sigma", "γ": "gamma", "φ": "phi", "ϕ": "phi", "λ": "lambda", "ρ": "density"}
# Twice the strength.
DOUBLE = "qu"
_DOUBLE_HEADERS = ("qu", "ucs", "unconfinedcompressivestrength", "unconfinedcompressionstrength")
# Used only where the table has no better column for that quantity.
_SECOND_BEST = dict.fromkeys(["top", "depthtop", "topdepth", "depthfrom", "depthupper", "sampletop"], "depth")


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

    @property
    def gives(self) -> tuple[str, str]:
        """The column of the tidy table that it fills, and the test type. Half of qu is su by unconfined compression."""
        return ("su", "uc") if self.name == DOUBLE else (self.name, self.test)


def _plain(text: str) -> str:
    text = re.sub("[¢′’‘´`]", "'", text)
    text = unicodedata.normalize("NFKC", text).lower()
    return "".join(_GREEK.get(character, character) for character in text).strip()


def key(text: str) -> str:
    """A header without its case, spaces and punctuation, and with a prime after the stress's letter."""
    bare = re.sub(r"vo(?![a-z])", "v0", re.sub(r"[^\w'/*]|_", "", _plain(text)))
    return re.sub(r"(sigma|s|p)(v0|v|p|c|0)'", r"\1'\2", bare)


_KNOWN = {key(quantity.description): name for name, quantity in QUANTITIES.items()}
_KNOWN |= {key(header): name for name, headers in HEADERS.items() for header in headers.split("|")}
_KNOWN |= {key(name): name for name in (*QUANTITIES, *TEXT_COLUMNS)}
_KNOWN |= dict.fromkeys(_DOUBLE_HEADERS, DOUBLE)
_KNOWN |= dict.fromkeys(["remoldedclay", "remouldedclay", "condition", "samplecondition"], "state")


def test_named(text: str) -> tuple[str, str]:
    """The test type that some text names, or '', and the text without it."""
    for test, words in _TEST_WORDS.items():
        rest, found = re.subn(rf"(?<![a-z0-9])(?:{words})(?: triaxial)?(?: test)?(?![a-z0-9])", " ", _plain(text))
        if found:
            return test, rest
    return "", text


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """What a header stands for, or None if it is not known."""
    if len(header) > 120:
        return None
    text, unit = split_unit(header)
    if key(text) in _KNOWN:
        return Meaning(_KNOWN[key(text)], unit)
    if key(text) in _SECOND_BEST:
        return Meaning(_SECOND_BEST[key(text)], unit, rank=-1)
    if key(text) in ("siteid", "siteno"):
        return Meaning("site", rank=1)
    test, rest = test_named(text)
    rest, remoulded = re.subn(rf"(?<![a-z])(?:{_REMOULDED})(?![a-z])", " ", _plain(rest))
    rest = re.sub(r"(?<![a-z])(?:peak|intact|undisturbed|measured)(?![a-z])|\(ohde-janbu\)", " ", rest)
    name = _KNOWN.get(key(rest))
    if name is None and test and key(rest) in ("", "strength") and units.spelled(unit) and units.factor(unit, "kPa"):
        name = "su"
    if name == "su" and remoulded:
        name = "sur"
    if name is None or name in TEXT_COLUMNS or (remoulded and name != "sur"):
        return None
    if name in ("sur", "st"):
        return Meaning(name, unit, test, rank=-bool(test))
    return Meaning(name, unit, test) if name in ("su", "su_ratio") or not test else None


def split_unit(header: str) -> tuple[str, str]:
    """A header's words, and the unit that it names in brackets or at its end."""
    for found in reversed(list(re.finditer(r"[(\[]([^()\[\]]*)[)\]]", header))):
        if units.is_unit(found[1]):
            return header[: found.start()] + " " + header[found.end() :], found[1].strip()
    for found in re.finditer(r"[\s,_:/]+(?:in )?|(?=%)", header):
        words, unit = header[: found.start()], header[found.end() :]
        if words and key(header) not in _KNOWN and units.spelled(unit) and units.is_unit(unit):
            return words, unit.strip()
    return header, ""


def resembles(header: str) -> str:
    """The quantity that an unknown header starts with, as `su (mob)` does; else ''."""
    first = re.split(r"[(\[,]", header)[0]
    return name if (name := _KNOWN.get(key(first), "")) in QUANTITIES else ""


def mapped(header: str, target: str) -> Meaning | None:
    """The meaning that a user gives a header: 'su', 'su:psf', 'su:kPa:vane', or 'ignore' for none."""
    name, *extras = (part.strip() for part in str(target).split(":"))
    if name == "ignore":
        return None
    if name not in (*QUANTITIES, *TEXT_COLUMNS, DOUBLE):
        raise InputError(
            f"--column {header}={target}: {name!r} is not a quantity.{suggest(name, [*QUANTITIES, *LABELS])} "
            "Use a name from the nomenclature, or 'ignore'."
        )
    result = Meaning(name, split_unit(header)[1], test_named(header)[0] if name == "su" else "", rank=2, mapped=True)
    for extra in extras:
        result = replace(result, test=extra) if extra in TESTS else replace(result, unit=extra)
    return result
