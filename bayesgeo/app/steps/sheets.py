"""Each file and sheet as it was understood, column by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesgeo.app import choices
from bayesgeo.errors import count
from bayesgeo.ground import Project
from bayesgeo.notes import Note, ordered
from bayesgeo.readers import units
from bayesgeo.readers.reading import Log, Seen, Sheet
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LOAD
from bayesgeo.soil.quantities import POSITION, QUANTITIES

_LABELS = {"location": "borehole or sounding", "layer": "layer", "soil": "kind of soil", "test": "type of test"}
_LABELS |= {"state": "intact or remoulded", "site": "site", "region": "region"}
_USUAL = ["depth", "su", "sur", DOUBLE, "w", "wl", "wp", "ip", "unit_weight", "spt_n", "qc", "qt", "fs", "u2"]
_USUAL += ["sigma_v_eff", "sigma_p", "ocr", "e0", "cc", "eoed", "mv", "ground_level"]
NAMES = {name: f"{name}: {each.description}" for name, each in QUANTITIES.items()} | _LABELS
NAMES |= {name: QUANTITIES[name].description for name in (*POSITION, "unit_weight")}
NAMES |= {DOUBLE: "qu: unconfined strength, twice su", BOTTOM: "base of a sample or stratum", LOAD: "load of a step"}
OFFERED = {"Labels": list(_LABELS), "Usual": _USUAL, "Others": sorted(set(QUANTITIES) - set(_USUAL))}
_SAMPLE = 4


@dataclass(frozen=True)
class Column:
    """One line of a sheet's table."""

    id: str
    header: str
    # Its name among the project's columns.
    key: str
    sample: str
    quantity: str
    unit: str
    # What it may be in, if it holds numbers.
    units: list[str]
    test: str
    read_as: str
    # Whether a note is about it; and whether that is the error.
    in_doubt: bool
    stops: bool
    chosen: bool


@dataclass(frozen=True)
class Pane:
    """A sheet, or a file that has none."""

    id: str
    file: str
    sheet: str
    # None for a sheet that the user has turned off.
    record: Sheet | None
    notes: list[Note]
    # The headings of a format that says for itself what they are.
    fixed: Sequence[tuple[str, str, str, str, str]] = ()

    @property
    def error(self) -> Note | None:
        return self.record.error if self.record else None

    @property
    def ticked(self) -> bool:
        return bool(self.record and (self.record.used or self.record.error))


def ags_groups(log: Log) -> list[str]:
    """A workbook's sheets that are AGS groups."""
    return [name for name, record in (log.seen or {}).items() if not record.tables]


def panes_of(number: int, log: Log) -> Iterator[Pane]:
    seen, notes, groups = log.seen or {}, ordered(log.doubts()), ags_groups(log)
    sheets = [name for name in log.sheets or seen if name not in groups]
    whole = None if any(record.error for record in seen.values()) else log.error
    of_sheet = {name: [note for note in notes if note.place.sheet == name] for name in sheets}
    others = [note for note in notes if note.place.sheet not in sheets]
    if groups or not sheets:
        fixed = [entry for entry in dict.fromkeys(log.columns) if entry[0] not in sheets]
        yield Pane(f"{number}", log.file, "", Sheet(used=not whole, error=whole), others, fixed)
        others, whole = [], None
    for k, name in enumerate(sheets):
        record = seen.get(name)
        # What is said of the file as a whole stands with its first sheet that was read, or could not be.
        if record and (record.used or record.error or whole):
            record, of_sheet[name] = replace(record, error=record.error or whole), [*of_sheet[name], *others]
            others, whole = [], None
        yield Pane(f"{number}.{k}", log.file, name, record, of_sheet[name])


def columns_of(table: Seen, pane: Pane, project: Project) -> list[Column]:
    chosen, found = choices.entries(project, "columns"), []
    stopping = pane.error.place.columns if pane.error else ()
    doubted = {*stopping, *(header for note in pane.notes for header in note.place.columns)}
    for k, (header, cells, (name, unit, test)) in enumerate(
        zip(table.headers, table.cells, table.meanings, strict=True)
    ):
        filled = [cell for cell in cells[:5000] if cell != ""][: _SAMPLE + 1]
        if not header or not (filled or name):
            continue
        own, key = choices.unit_of(name), choices.place_name(pane.file, pane.sheet, header)
        offered = units.offered(own) if own is not None else []
        spelling = next((x for x in offered if units.spelled(x) == units.spelled(unit) and unit), unit)
        sample = "; ".join(map(_cell, filled[:_SAMPLE]))
        if len(filled) > _SAMPLE:
            sample += "; …"
        doubt, stops = header in doubted, header in stopping
        read_as = _range(table.values[k], own) if k in table.values and own is not None else ""
        shown = (f"column-{pane.id}-{table.line}-{k}", header, key, sample)
        found.append(Column(*shown, name, spelling, offered, test, read_as, doubt, stops, key in chosen))
    return found


def _cell(cell: Any) -> str:
    text = f"{cell:.6g}" if isinstance(cell, float) else str(cell)
    return text if len(text) < 25 else f"{text[:24]}…"


def _range(values: np.ndarray, unit: str) -> str:
    if not len(known := values[np.isfinite(values)]):
        return "no value"
    ends = dict.fromkeys(f"{end:,.0f}" if abs(end) >= 1000 else f"{end:.4g}" for end in (known.min(), known.max()))
    return f"{' to '.join(ends)} {unit}".rstrip() + f", in {count(len(known), 'row')}"
