"""An SPT as drillers write it: 'N=9 (1,2/2,2,2,3)', '3-4-5', '50/75mm' or '25,25/50 for 40mm'."""

import re
from dataclasses import dataclass

# In mm: the drive that N counts, after the seating drive.
TEST_DRIVE, SEATING_DRIVE = 300, 150
# The blows at which a test is stopped.
MOST_BLOWS = 50
_NUMBER = r"\d{1,4}(?:\.\d{1,3})?"
_UNIT = r"mm|cm|m(?![a-z])|in(?:ch(?:es)?)?(?![a-z])|\"|''"
_MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000}


@dataclass(frozen=True)
class Blows:
    """N, or None if the words give none; and whether the drive stopped short, or None if they do not say."""

    n: float | None = None
    short: bool | None = None


def read_blows(text: str) -> Blows:
    """What the words say of the test drive. A seating drive that was cut short does not make a refusal."""
    text = " ".join(text[:200].lower().split())
    stated = re.search(
        r"(?<![a-z])n ?([=>:]) ?(\d{1,3})(?![\d,.]\d)|^(>?) ?(\d{1,3}) ?(?=\()|[=(] ?(\d{1,3})\)?$", text
    )
    n = float(stated[2] or stated[4] or stated[5]) if stated else None
    if ">" in text or re.search(r"refus|abandon|bounc", text):
        return Blows(n or _first(text), True)
    brackets = re.search(r"\(([^()]*[,/-][^()]*)\)", text)
    outside = re.sub(r"\([^()]*\)", "", text)
    # N=50/120mm, 50 for 120mm
    if over := re.fullmatch(rf"(?:n ?= ?)?(\d{{1,3}}) ?(?:blows)? ?(?:/|for) ?({_NUMBER}) ?({_UNIT})?\W*", outside):
        return Blows(float(over[1]), not _is_whole(_length(over[2], over[3])))
    if brackets is None and stated:
        outside = outside.replace(stated[0], "")
    increments = _increments(brackets[1] if brackets else outside)
    return Blows(increments.n if n is None else n, increments.short)


def _first(text: str) -> float | None:
    found = re.match(r"\D{0,12}(\d{1,3})(?!\d| ?(?:mm|,))", text)
    return float(found[1]) if found else None


def _length(number: str, unit: str | None) -> float:
    if unit is None:
        return float(number) * (1000 if float(number) < 1 else 1)
    return float(number) * _MILLIMETRES.get(unit, 25.4)


def _is_whole(length: float) -> bool:
    """A length between the test drive's and both drives' includes the seating, and is short of the whole."""
    return TEST_DRIVE <= length <= 1.02 * TEST_DRIVE or length >= TEST_DRIVE + SEATING_DRIVE


def _increments(text: str) -> Blows:
    """From the blows of each 75 mm or 150 mm."""
    text = text.strip(" ,;:=")
    if re.fullmatch(r"\d{1,3}(?: ?[-,/;+ ] ?\d{1,3})+", text):
        counts = [int(each) for each in re.findall(r"\d+", text)]
        even = len(set(re.findall(r"[-,/;+]", text))) <= 1
        if len(counts) == 6 and (even or re.fullmatch(r"\d+ ?, ?\d+ ?/[^/]*", text)):
            return Blows(sum(counts[2:]), False)
        # Three drives of 150 mm, or four in a longer sampler.
        if len(counts) in (3, 4) and even and max(counts) < MOST_BLOWS:
            return Blows(sum(counts[1:3]), False)
    # 12-30-50/3"
    if found := re.fullmatch(rf"((?:\d{{1,3}} ?[-,] ?)+)(\d{{1,3}}) ?/ ?{_NUMBER} ?(?:{_UNIT})", text):
        counts = [int(each) for each in re.findall(r"\d+", found[1])] + [int(found[2])]
        return Blows(sum(counts[1 if len(counts) < 4 else 2 :]), True)
    _, stroke, drive = text.partition("/")
    found = re.fullmatch(
        rf" ?((?:\d{{1,3}}|-)(?: ?, ?(?:\d{{1,3}}|-)?)*) ?(?:(?:for|/) ?({_NUMBER}) ?({_UNIT})?)?", drive
    )
    if not stroke or not found:
        return Blows(short=True if re.search(r"for \d|/", text) else None)
    counts = [int(each) for each in re.findall(r"\d+", found[1])]
    if found[2]:
        # The length is that of the whole test drive, or of its last increment.
        length = _length(found[2], found[3])
        return Blows(sum(counts), not _is_whole(length) and not (len(counts) == 4 and length == TEST_DRIVE / 4))
    if len(counts) == 4 or sum(counts) >= MOST_BLOWS:
        return Blows(sum(counts), len(counts) < 4)
    # Two increments may be of 150 mm each, and a program may leave out a last increment of no blows.
    return Blows(sum(counts), None)
