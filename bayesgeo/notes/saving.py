"""A note as JSON, from which it comes back whole. docs/saved-formats.md describes it."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from bayesgeo.notes.kinds import KINDS
from bayesgeo.notes.note import Advice, Note, Piece
from bayesgeo.notes.parts import Phrase, Place, Remedy


def to_record(note: Note) -> dict[str, Any]:
    return {"kind": note.kind, "place": note.place.known, "parts": [_record(part) for part in note.parts]}


def from_record(record: Mapping[str, Any]) -> Note:
    """A kind that only a later release knows is taken as unrecorded."""
    kind = record["kind"] if record["kind"] in KINDS else "saved"
    return Note(*map(_part, record["parts"]), kind=kind, place=_place(record["place"]))


def _record(part: Piece | Place | Advice) -> Any:
    match part:
        case Advice():
            return {"advice": [_record(piece) for piece in part.pieces]}
        case Place():
            return {"place": part.known}
        case Remedy():
            return {"remedy": asdict(part)}
        case Phrase():
            return {"phrase": asdict(part)}
    return part


def _part(record: Any) -> Any:
    match record:
        case {"advice": pieces}:
            return Advice(tuple(map(_part, pieces)))
        case {"place": known}:
            return _place(known)
        case {"remedy": given}:
            return Remedy(**given)
        case {"phrase": given}:
            return Phrase(**given)
    return str(record)


def _place(known: Mapping[str, Any]) -> Place:
    given: dict[str, Any] = {name: tuple(x) if isinstance(x, list) else x for name, x in known.items()}
    return Place(**given)
