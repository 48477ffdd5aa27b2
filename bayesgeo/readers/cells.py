"""Numbers as they stand in cells: with bounds, separators, units and words for nothing."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from bayesgeo.readers import units

NOTHING = frozenset(
    ["", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "n.a", "#n/a", "nan", "none", "null", "nd", "n.d.", "nt", "x"]
    + ["?", "*", "not tested", "no data"]
)
NON_PLASTIC = frozenset(["np", "n.p.", "n/p", "non-plastic", "non plastic", "nonplastic"])
# What programs write for a value that is not there.
SENTINELS = (-999, -9999, -999.25, -99999, -999999, -32768)
_FORM = re.compile(r"([<>≥≤]=?)?\s*([-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:e[-+]?\d{1,3})?)\s*(\+?)\s*(.*)", re.ASCII)
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+"


@dataclass(frozen=True)
class Number:
    """A cell's digits, with '>' or '<' if it is a bound, and any unit after them."""

    digits: str
    bound: str
    unit: str

    @property
    def mark(self) -> str:
        """The decimal mark that the digits prove; '?' if they could be read either way, as 1,069 can; '' if none."""
        marks = re.findall("[.,]", self.digits)
        if not marks:
            return ""
        if re.fullmatch(_GROUPED.format(marks[-1]), self.digits):
            return "?" if len(marks) == 1 else {".": ",", ",": "."}[marks[-1]]
        return marks[-1]

    def value(self, decimal: str) -> float | None:
        """The number, or None if its separators are out of place."""
        whole, mark, rest = self.digits.partition(decimal)
        if re.fullmatch(_GROUPED.format(",' " if decimal == "." else ".' "), whole):
            whole = re.sub("[.,' ]", "", whole)
        try:
            return None if "." in whole else float(whole + ("." if mark else "") + rest)
        except ValueError:
            return None


def tidy(text: str) -> str:
    """A cell in lower case, with ordinary spaces, digits and minus signs."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").strip().lower()


def number(text: str) -> Number | None:
    """The number in a cell, or None if it holds something else."""
    found = _FORM.fullmatch(tidy(text).lstrip("'")) if len(text) < 60 else None
    if not found or (found[4] and not (units.spelled(found[4]) and units.is_unit(found[4]))):
        return None
    bound = ">" if found[3] else (found[1] or " ")[0].replace("≥", ">").replace("≤", "<").strip()
    return Number(found[2].strip(), bound, found[4])


def proven_marks(numbers: Iterable[Number | None]) -> set[str]:
    """The decimal marks that some of these numbers can only be read with."""
    return {each.mark for each in numbers if each} - {"", "?"}


def thousands(text: str) -> bool:
    """Whether a comma in this number could part the thousands, as in 1,069."""
    return bool(re.fullmatch(_GROUPED.format(","), text.strip()))
