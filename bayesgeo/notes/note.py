"""A note: text to Python, which also knows what it is."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from bayesgeo.notes.kinds import KINDS, Gravity
from bayesgeo.notes.parts import NOWHERE, Phrase, Place, Remedy

Piece: TypeAlias = str | Remedy | Phrase
Parts: TypeAlias = "Piece | Place | Advice | Sequence[Parts]"
_RANKS = {kind: rank for rank, kind in enumerate(KINDS)}


@dataclass(frozen=True)
class Advice:
    """What only someone at the keyboard can act on, so that a printed page leaves it out."""

    pieces: tuple[Piece, ...]


class Note(str):
    """A doubt or a remark: a `str` that also has a `kind`, a `gravity`, a `place` and a `remedy`.

    Its text is its parts in a row, and then its `advice`. A `Place` among the parts is said before a colon, and `place`
    adds what is not said so. A note among the parts brings its own, and gives its kind if no other is given.
    """

    kind: str
    place: Place
    parts: tuple[Piece | Place | Advice, ...]

    def __new__(cls, *parts: Parts, kind: str = "", place: Place = NOWHERE, advice: Parts = ()) -> "Note":
        own: list[Piece | Place | Advice] = []
        found = NOWHERE
        for part in _flat(parts):
            if isinstance(part, Note):
                own += part.parts
                kind, found = kind or part.kind, part.place | found
            else:
                own.append(part)
                found = part | found if isinstance(part, Place) else found
        if advised := tuple(_pieces(_flat([advice]))):
            own.append(Advice((" ", *advised)))
        if kind not in KINDS:
            raise TypeError(f"A note's kind is {kind!r}, which is not in KINDS.")
        self = super().__new__(cls, "".join(map(str, _pieces(own))))
        self.kind, self.place, self.parts = kind, found | place, tuple(own)
        return self

    @property
    def gravity(self) -> Gravity:
        """Whether it changes a value, is a doubt, or only informs."""
        return KINDS[self.kind].gravity

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """Every option that it names, in order. Its words say whether they go together, or are alternatives."""
        return tuple(piece for piece in self.pieces if isinstance(piece, Remedy))

    @property
    def remedy(self) -> Remedy | None:
        """The first of `remedies`; None if no option would settle it."""
        return next(iter(self.remedies), None)

    @property
    def pieces(self) -> list[Piece]:
        """For a front end to word, one after the other."""
        return list(_pieces(self.parts))

    @property
    def cause(self) -> str:
        """Its words without the advice."""
        return "".join(map(str, _pieces(part for part in self.parts if not isinstance(part, Advice))))

    @property
    def advice(self) -> str:
        return "".join(map(str, _pieces(part for part in self.parts if isinstance(part, Advice)))).strip()

    def in_layer(self, key: str, name: str = "") -> "Note":
        """Under a layer's name, which is by default its key."""
        return Note(f"{name or key}: ", self, place=Place(layers=(key,)))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Note, kind=self.kind, place=self.place), self.parts

    def __deepcopy__(self, memo: object) -> "Note":
        # pandas copies a table's attrs at every step, and a note never changes.
        return self


def _flat(parts: Iterable[Parts]) -> Iterator[Piece | Place | Advice]:
    for part in parts:
        if isinstance(part, list | tuple):
            yield from _flat(part)
        elif not isinstance(part, str | Remedy | Phrase | Place | Advice):
            # A program may make an `InputError` of anything, as of a ValueError.
            yield str(part)
        elif part != "":
            yield part


def _pieces(parts: Iterable[Piece | Place | Advice]) -> Iterator[Piece]:
    for part in parts:
        if isinstance(part, Note | Advice):
            yield from part.pieces
        else:
            yield f"{part}: " if isinstance(part, Place) else part


def joined(parts: Iterable[Parts], between: str = " ") -> list[Parts]:
    """As `str.join`, for the parts of a note."""
    return [each for part in parts for each in (between, part)][1:]


def ordered(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each distinct note once, the gravest first."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: _RANKS[note.kind]))


def folded(notes: Iterable[Note]) -> tuple[list[Note], list[Note]]:
    """In order: the notes to show, and those that only inform."""
    every = ordered(notes)
    shown = [note for note in every if note.gravity != Gravity.INFORMATION]
    return shown, list(every[len(shown) :])


def of_kind(notes: Iterable[Note], *kinds: str) -> tuple[Note, ...]:
    return tuple(note for note in notes if note.kind in kinds)
