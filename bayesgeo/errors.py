"""The one error and the one warning that a user meets."""

import difflib
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import SupportsInt

from bayesgeo.notes import NOWHERE, Gravity, Note, Parts, Place, Remedy, ordered


class InputError(ValueError):
    """Something that the user can put right. The message names the place, the cause and the way out.

    It is made as a `Note` is, and has one's `kind`, `gravity`, `place`, `remedy` and `remedies`.
    """

    def __init__(self, *parts: Parts, kind: str = "", place: Place = NOWHERE, advice: Parts = ()) -> None:
        if not kind and not any(isinstance(part, Note) for part in parts):
            kind = "bad-choice"
        self.note = Note(*parts, kind=kind, place=place, advice=advice)
        super().__init__(self.note)

    @property
    def kind(self) -> str:
        return self.note.kind

    @property
    def gravity(self) -> Gravity:
        return self.note.gravity

    @property
    def place(self) -> Place:
        return self.note.place

    @property
    def remedy(self) -> Remedy | None:
        return self.note.remedy

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return self.note.remedies


class DataWarning(UserWarning):
    """A doubt about the data or the result. Its `note` is also kept in the result's `notes`."""

    @property
    def note(self) -> Note:
        return self.args[0]


class _Remark(DataWarning):
    """One that only informs."""


# At the end of the filters, so that a program's own come first.
warnings.filterwarnings("ignore", category=_Remark, append=True)


def warn(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Issue each distinct note as a `DataWarning`, the gravest first, and return them to be kept on the result."""
    distinct = ordered(notes)
    for note in distinct:
        warnings.warn(note, _Remark if note.gravity == Gravity.INFORMATION else DataWarning, stacklevel=3)
    return distinct


def suggest(word: object, known: Iterable[str]) -> str:
    """' Did you mean x?' for the known names nearest to a word, or '' if none is near."""
    by_lower = {name.lower(): name for name in known}
    typed = str(word).lower()
    near = difflib.get_close_matches(typed, by_lower, n=3, cutoff=0.6)
    near += [name for name in by_lower if len(typed) > 3 and typed in name and name not in near]
    return f" Did you mean {listing([by_lower[name] for name in near[:3]], 'or')}?" if near else ""


def listing(words: Iterable[object], conjunction: str = "and", most: int = 8) -> str:
    """'a, b and c', cut short after `most` words."""
    items = [str(word) for word in words]
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else "".join(items)


def count(number: SupportsInt, noun: str) -> str:
    """'1 test', '12 tests'."""
    return f"{int(number):,} {noun}{'' if number == 1 else 's'}"


def is_number(value: object) -> bool:
    """Whether what a user gave is one finite number."""
    return isinstance(value, Real) and math.isfinite(value)


def unreadable(path: str | Path, error: OSError) -> InputError:
    """The error for a file that the system would not open."""
    return InputError(
        Place(str(path)),
        f"cannot be read ({error.strerror or error}). Check the file's name and folder.",
        kind="unreadable-file",
    )


@contextmanager
def quietly() -> Iterator[None]:
    """Hold back `DataWarning`s from steps that the user did not ask for by name; results still keep their notes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        yield
