"""Read the files one by one. A file that gives nothing is named with its cause, and never stops the rest."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from bayesgeo.errors import InputError, listing
from bayesgeo.notes import KINDS, Gravity, Note, Place, joined
from bayesgeo.progress import pause
from bayesgeo.readers import foreign, sources
from bayesgeo.readers.delivery import File
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import FOLDER, JOINED, ROLE, TABLE, Log, NothingRead
from bayesgeo.soil.table import measured_columns

# The errors that say that a file cannot be read at all. Any other asks a question, which the user can answer.
_BROKEN = ("damaged-file", "unreadable-file", "too-large")
_MOST_NAMED = 10


@dataclass
class Harvest:
    """What the files gave."""

    logs: list[Log] = field(default_factory=list)
    # The tables, by which of the user's sources they are from.
    parts: dict[int, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    used: list[File] = field(default_factory=list)
    # The files that gave nothing, each with the reason.
    unread: list[tuple[File, InputError]] = field(default_factory=list)

    def notes(self) -> list[Note]:
        """On what was not read. Files of one foreign kind share a note."""
        notes, by_format = [], defaultdict(list)
        for file, error in self.unread:
            if isinstance(error, foreign.Foreign):
                by_format[error.format].append(file.name)
            else:
                kind = error.as_note if isinstance(error, NothingRead) else error.kind
                # What only informs needs no way out.
                words = error.note if KINDS[kind].gravity != Gravity.INFORMATION else error.note.cause
                notes.append(Note("Not read: ", words, kind=kind, place=error.place))
        for each, names in by_format.items():
            verb = "it is" if len(names) == 1 else "each is"
            words = f"Not read, since {verb} {each.name}: {listing(names, most=_MOST_NAMED)}. {each.way_out}"
            notes.append(Note(words.strip(), kind=each.kind, place=Place(names[0])))
        return notes


def read_each(
    files: Sequence[File], options: Options, needed: Collection[str], apart: bool, survey: list[Log] | None
) -> Harvest:
    """The questions that the files raise are asked together, in one error. `read_site` explains the arguments."""
    harvest, questions, tables = Harvest(), [], 0
    # Only a folder or a zip file can hold copies: what the user names twice is meant.
    seen: dict[tuple[int, bytes], File] = {}
    may_be_copies = any(file.found for file in files)
    for file in files:
        pause()
        log = Log(file.name, options.strict, needed, seen=None if survey is None else {})
        try:
            if file.found:
                foreign.check_ending(log)
            content = file.content()
            digest = hashlib.sha256(content).digest() if may_be_copies and isinstance(content, bytes) else b""
            key = (file.given if apart else 0, digest)
            if digest and (first := seen.get(key)) and (file.found or first.found):
                raise NothingRead(log.at(), f"is a copy of {first.name}, and counts once.", kind="copy")
            sheets, others = sources.read_source(content, options, log)
            if file.found:
                _check_found(sheets, others, log, alone=len(files) == 1)
        except InputError as error:
            if (len(files) == 1 and not file.found) or _is_question(error, file, options):
                questions.append(error)
                log.error = error.note
            else:
                harvest.unread.append((file, error))
            # A table whose headers are not known can still be put right, column by column.
            if survey is not None and (log.error or any(sheet.tables for sheet in (log.seen or {}).values())):
                log.notes += [] if log.error else [error.note]
                survey.append(log)
            continue
        seen[key] = file
        sheets, tables = [sheet.assign(**{TABLE: tables + k}) for k, sheet in enumerate(sheets)], tables + len(sheets)
        harvest.parts[file.given] += [
            part.assign(file=file.name, **{FOLDER: file.folder}) for part in (*others, *sheets)
        ]
        harvest.logs.append(log)
        harvest.used.append(file)
        if survey is not None:
            survey.append(log)
    if len(questions) > 1:
        raise InputError(*joined([error.note for error in questions], "\n"), place=questions[0].place)
    if questions:
        raise questions[0]
    return harvest


def _is_question(error: InputError, file: File, options: Options) -> bool:
    if not isinstance(file.source, Path):
        return True
    if error.kind in _BROKEN:
        return options.strict
    return not isinstance(error, NothingRead) and error.kind != "nothing-read"


def _check_found(sheets: list[pd.DataFrame], others: list[pd.DataFrame], log: Log, alone: bool) -> None:
    """A folder holds tables that are none of the investigation's."""
    if any(JOINED in sheet for sheet in sheets) and not alone:
        raise NothingRead(
            log.at(),
            "is a table that bayesgeo wrote, so its tests would count twice. Name it to read it.",
            kind="copy",
        )
    if not others and not any(ROLE in sheet or measured_columns(sheet) for sheet in sheets):
        raise NothingRead(log.at(), "has depths, and no measurement that is known. Name it to read it.")
