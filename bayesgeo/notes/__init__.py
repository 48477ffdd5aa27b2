"""What the package says to a user, as data: each note's kind, gravity, place and remedies.

A front end makes its own words from those. No code reads a note's words.
"""

from bayesgeo.notes.kinds import KINDS, Gravity
from bayesgeo.notes.note import Note, Parts, folded, joined, of_kind, ordered
from bayesgeo.notes.parts import (
    CATALOGUE,
    CHOOSE,
    INSPECT,
    NOWHERE,
    TO_READ,
    WATER_AND_WEIGHT,
    Phrase,
    Place,
    Remedy,
    job,
)

__all__ = [
    "CATALOGUE",
    "CHOOSE",
    "INSPECT",
    "KINDS",
    "NOWHERE",
    "TO_READ",
    "WATER_AND_WEIGHT",
    "Gravity",
    "Note",
    "Parts",
    "Phrase",
    "Place",
    "Remedy",
    "folded",
    "job",
    "joined",
    "of_kind",
    "ordered",
]
