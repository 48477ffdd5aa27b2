"""A file's questions, gathered so that they are all asked at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from bayesgeo.errors import InputError
from bayesgeo.notes import Note, Parts, Place, Remedy, joined
from bayesgeo.notes.note import Advice
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import POSITION, QUANTITIES

# What is reported in a quantity's place.
_REPORTED_AS = {"mv": "eoed", "su_ratio": "su", "vs": "gmax", "eu50_ratio": "eu50", "c_eff": "phi"}


def beside_value(*names: str) -> Place:
    """The values that columns of these would have gone into, so that a note on them is said beside those."""
    own = [name for name in names if name in QUANTITIES and name not in POSITION]
    return Place(quantities=tuple(dict.fromkeys([*own, *(_REPORTED_AS.get(name, name) for name in own)])))


class Questions(InputError):
    """One error for several notes on a sheet."""

    def __init__(self, *notes: Note) -> None:
        super().__init__(_together(notes))
        self.notes = notes


def questions(error: InputError) -> tuple[Note, ...]:
    """Each thing that an error asks."""
    return error.notes if isinstance(error, Questions) else (error.note,)


@dataclass
class Doubts:
    """Those about one table. The reading goes on past each, to find the others."""

    log: Log
    stopping: list[Note] = field(default_factory=list)

    def stops(self, name: str) -> bool:
        """Whether a doubt about a column of `name` costs the file, and not only that column."""
        return self.log.strict or name in self.log.needed

    def add(self, name: str, note: Note, stop: bool = False) -> None:
        """With `stop`, it costs the file even if the column is not needed."""
        if stop or self.stops(name):
            self.stopping.append(note)
        else:
            self.log.doubt(name, Note(note, place=beside_value(name)))

    def ask(self) -> None:
        """Raise those that stop the reading, as one error."""
        if self.stopping:
            raise Questions(*self.stopping)


def _together(notes: Sequence[Note]) -> Note:
    """Several notes on one sheet as one, which names the sheet once. Those that one option settles are said once."""
    distinct: dict[str, Note] = {}
    for note in notes:
        settled = note.remedies and all(remedy.value is not None for remedy in note.remedies)
        distinct.setdefault(repr(note.remedies) if settled else note, note)
    first, *others = distinct.values()
    if not others:
        return Note(first, place=_of_all(notes))
    said = [[f" ({k}) ", within(note, first.place.sheet)] for k, note in enumerate(distinct.values(), start=1)]
    sheet = Place(first.place.file, first.place.sheet)
    return Note(sheet, f"{len(said)} things must be settled.", said, kind=first.kind, place=_of_all(notes))


def across_sheets(notes: Sequence[Note]) -> Note:
    """Notes on a workbook's sheets as one. Each remedy names its sheet, since another may have the same header."""
    said = [[_of_sheet(part, note.place.sheet) for part in within(note, "")] for note in notes]
    return Note(Place(notes[0].place.file), joined(said), kind=notes[0].kind, place=_of_all(notes))


def within(note: Note, sheet: str) -> list[Parts]:
    """A note's parts, to follow words that have named its file, and perhaps its `sheet`."""
    parts: list[Parts] = []
    for part in note.parts:
        if isinstance(part, Place):
            rest = str(Place(sheet="" if part.sheet == sheet else part.sheet, row=part.row))
            parts.append(f"{rest}: " if rest else "")
        else:
            parts.append(part)
    return parts


def _of_all(notes: Sequence[Note]) -> Place:
    return Place(columns=tuple(dict.fromkeys(header for note in notes for header in note.place.columns)))


def _of_sheet(part: Parts, sheet: str) -> Parts:
    if isinstance(part, Advice):
        return Advice(tuple(_named(x, sheet) if isinstance(x, Remedy) else x for x in part.pieces))
    return _named(part, sheet) if isinstance(part, Remedy) else part


def _named(remedy: Remedy, sheet: str) -> Remedy:
    if remedy.option != "columns" or remedy.value is None or not sheet:
        return remedy
    return replace(remedy, value={f"{sheet}:{header}": target for header, target in remedy.value.items()})
