"""Every kind of note and error, with its gravity. A kind's name is public, and docs/kinds.md is made from this."""

from enum import StrEnum
from typing import NamedTuple


class Gravity(StrEnum):
    """The gravest first."""

    VALUE = "value"
    DOUBT = "doubt"
    INFORMATION = "information"

    def __repr__(self) -> str:
        return repr(self.value)


class Kind(NamedTuple):
    gravity: Gravity
    meaning: str


# Something was left out, assumed or counted in a way that moves a value, or costs one. Every error is among these.
_CHANGES_A_VALUE = {
    "bad-choice": "An argument or a choice is not one that can be taken.",
    "unknown-name": "Nothing has the name that was given.",
    "bad-layers": "The layers cannot be drawn as they were asked for.",
    "bad-model": "A model file is wrong.",
    "bad-prior": "The prior is not for this correlation.",
    "unreadable-file": "The system would not open a file.",
    "damaged-file": "A file does not keep to its format.",
    "later-format": "A file is from a later release.",
    "too-large": "A file or a job is over a limit.",
    "nothing-read": "A file holds nothing that can be read.",
    "unwritable": "A result cannot be written where it was asked for.",
    "unclear-column": "A column could be read two ways, and is not used until that is settled.",
    "unclear-unit": "A unit is not known, or does not fit the values.",
    "not-a-number": "A cell holds something other than a number.",
    "impossible-value": "No soil can have the value.",
    "suspect-value": "A value looks like a fraction among percentages.",
    "broken-row": "A row's values may be in the wrong columns.",
    "unplaced-row": "A row has no hole or no depth.",
    "odd-labels": "A row's labels contradict each other.",
    "set-aside": "Tests are in the file, and do not count.",
    "left-out": "The user has left rows out.",
    "uncorrected-cone": "qt is taken as qc.",
    "unpaired-cone": "No test takes the cone's readings.",
    "soil-from-cone": "The cone shows readings not to be clay.",
    "open-water": "The stresses include water above the ground.",
    "no-stress": "The stress in the ground is not known, so there is no value.",
    "assumed-stress": "The stress in the ground is not known, and is assumed.",
    "missing-input": "A column that is needed is not there.",
    "no-correlation": "No correlation can use what was measured.",
    "too-few-tests": "The tests are too few for a value.",
    "no-value": "Nothing can be estimated from these rows.",
    "ground-without-values": "Ground that is clay, or may be, gets no values.",
    "weak-value": "A wild value on the unfavourable side counts in full.",
    "slip": "A wild value on the favourable side is left out.",
    "kept-wild": "A wild value on the favourable side is kept, as was asked.",
    "counted-twice": "The prior rests much on these very tests, so the band is too narrow.",
    "untrusted": "The calculation failed its checks.",
    "fault": "A fault in bayesgeo, and not in the data.",
}
# The values may be right, and an engineer should check why they may not be.
_DOUBTS = {
    "unknown-file": "A file in a folder is of no known kind.",
    "cut-short": "A file has fewer readings than it says.",
    "encoding": "A file's encoding is guessed.",
    "unread-table": "A sheet, a group or a part of a table is not read.",
    "unread-column": "A column of numbers is not used.",
    "guessed-column": "A column that has several meanings is taken in one of them.",
    "guessed-unit": "A column's values suggest another unit than it is read in.",
    "guessed-rows": "The rows are taken as samples, or as load steps, or under a name above them.",
    "hidden": "A hidden row or column is read.",
    "specimen": "It is open whether a specimen is of the ground as it lies, or how it was tested.",
    "odd-values": "Values disagree with each other.",
    "guessed-site": "Files or tests are taken as one site, or as several.",
    "guessed-hole": "Holes are taken as one, as several, or as neighbours.",
    "guessed-soil": "Ground that may not be clay is taken as clay.",
    "repeats": "Tests may count more than once.",
    "lower-bound": "An oedometer test gives only a bound of cc.",
    "prior-alone": "No test of the property stands behind the band.",
    "new-site": "Rows are taken as at a site with no tests.",
    "unfamiliar-soil": "The soil is unlike those that the prior saw.",
    "new-region": "The prior has not seen the site's region.",
    "leaning": "With no tests, the band leans on regions that the site is not known to be in.",
    "disagreement": "The tests disagree strongly with the prior, or with the logs.",
    "changed-model": "The model file has changed since the prior was trained.",
    "outside-published": "Rows or tests are outside a correlation's published range.",
    "other-state": "A correlation was made for clay in another state.",
    "extrapolated": "The band reaches beyond the tests.",
    "fallback": "Another quantity stands in for an input.",
    "unstated-test": "Tests name no type.",
    "mixed-layers": "Several layers or sites are taken as one.",
    "few-rows": "A layer's mean rests on few rows, or on rows with no depth.",
    "few-sites": "A prior or a group rests on few sites.",
    "same-values": "The values are all the same, so they show no scatter.",
    "no-positive-value": "The normal formula gives no positive value.",
    "rows-without-band": "Rows have no band, or are in no layer.",
    "on-no-curve": "Moduli with no stress fit on no oedometer curve.",
    "modulus-stress": "eoed is for another stress than that in the ground.",
    "laboratory-modulus": "eu50 is a laboratory's value, not the ground's.",
    "falling-strength": "The strength falls with depth, or may.",
    "quick-clay": "The clay is quick.",
    "partial-settlement": "A settlement leaves out some of the clay.",
    "unused-option": "An option does nothing here.",
    "saved": "A note from a saved fit that does not record its kind.",
}
# Nothing is asked of the user.
_INFORMATION = {
    "assumption": "How something was read or derived.",
    "copy": "What is there twice counts once.",
    "not-a-test": "What is no test, such as a row of averages, is not used.",
    "not-clay": "Rows are not clay.",
    "layering": "How a layer came to be.",
    "censored": "A test such as '>110' is used as a bound.",
    "mixed-tests": "The tests are of several types, which are told apart.",
    "seen-before": "The tests are among the very many that the prior saw.",
    "chain": "An input is itself estimated, with its uncertainty.",
    "condition": "The stress or the strain that a modulus is for.",
    "more-tests": "What more tests would be worth.",
}
KINDS = {
    name: Kind(gravity, meaning)
    for gravity, meanings in zip(Gravity, (_CHANGES_A_VALUE, _DOUBTS, _INFORMATION), strict=True)
    for name, meaning in meanings.items()
}
