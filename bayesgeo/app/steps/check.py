"""Each sheet as it was understood, what was set aside, and which soundings go with which boreholes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.app import choices
from bayesgeo.app.messages import Speaker
from bayesgeo.app.worker import Run
from bayesgeo.errors import count, listing
from bayesgeo.plots.style import TEST_NAMES
from bayesgeo.readers import units
from bayesgeo.readers.joining import rows
from bayesgeo.readers.reading import Log, Reading, Seen, Sheet
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LOAD
from bayesgeo.report import words
from bayesgeo.report.project import Project
from bayesgeo.soil.quantities import POSITION, QUANTITIES
from bayesgeo.soil.table import labels, measured_columns, numbers

_LABELS = {"location": "borehole or sounding", "layer": "layer", "soil": "kind of soil", "test": "type of test"}
_LABELS |= {"state": "intact or remoulded", "site": "site", "region": "region"}
_USUAL = ["depth", "su", "sur", DOUBLE, "w", "wl", "wp", "ip", "unit_weight", "spt_n", "qc", "qt", "fs", "u2"]
_USUAL += ["sigma_v_eff", "sigma_p", "ocr", "e0", "cc", "eoed", "mv", "ground_level"]
_NAMES = {name: f"{name}: {each.description}" for name, each in QUANTITIES.items()} | _LABELS
_NAMES |= {name: QUANTITIES[name].description for name in (*POSITION, "unit_weight")}
_NAMES |= {DOUBLE: "qu: unconfined strength, twice su", BOTTOM: "base of a sample or stratum", LOAD: "load of a step"}
_OFFERED = {"Labels": list(_LABELS), "Usual": _USUAL, "Others": sorted(set(QUANTITIES) - set(_USUAL))}
_ENTRIES = {"columns": "Column", "sheet": "Sheet", "missing": "No value", "beside": "Beside", "leave_out": "Left out"}
_ENTRIES |= {"as_clay": "As clay", "layers": "Own layer", "site": "Only", "location": "Only", "layer": "Only"}
# A message with one of these is about the stresses, or about the pairs.
_TOPICS = {"ground": ("--water-table", "unit-weight", "--area-ratio"), "pairs": ("--beside", "--pair-", "--one-site")}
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
    # Whether a message names it; and whether that is the error.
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
    notes: list[str]
    # The headings of a format that says for itself what they are.
    fixed: Sequence[tuple[str, str, str, str, str]] = ()

    @property
    def error(self) -> str:
        return self.record.error if self.record else ""

    @property
    def ticked(self) -> bool:
        return bool(self.record and (self.record.used or self.record.error))


def content(run: Run, logs: Sequence[Log], asked: Mapping[str, str], speaker: Speaker) -> dict[str, Any]:
    """For the template."""
    files = [(log, list(_panes(number, log))) for number, log in enumerate(logs)]
    panes = [pane for _, own in files for pane in own]
    errors = [pane for pane in panes if pane.error]
    first = (errors or [pane for pane in panes if pane.ticked] or panes)[:1]
    name = asked.get("pane", "")
    pane = next((each for each in panes if each.id == name), None)
    if not pane and name not in ("pairs", "aside", "notes", "options"):
        pane, name = (first[0], first[0].id) if first else (None, "options")
    # What no file's own log has is about the site as a whole.
    own_notes, reading = {note for log in logs for note in log.doubts()}, run.reading
    notes = [note for note in reading.notes if note not in own_notes] if reading else []
    return {
        "pin": {"pane": name},
        "name": name,
        "pane": pane,
        "errors": errors,
        "books": [(log.file, own, _unlisted(log)) for log, own in files],
        "tables": [(x, _columns(x, pane, run.project)) for x in pane.record.tables] if pane and pane.record else [],
        "say_here": replace(speaker, place=choices.place_name(pane.file, pane.sheet) if pane else ""),
        "error": _by_topic([run.error] if reading is None and not errors else []),
        "notes": _by_topic(notes),
        "assumptions": _by_topic(reading.assumptions if reading else ()),
        "stresses": _stresses(reading) if reading else "",
        "pairs": run.recalled("pairs", lambda: _pairs(reading)) if reading else {"soundings": [], "holes": []},
        "aside": _set_aside(logs, reading),
        "holes": sorted(set(labels(reading.table, "location")) - {""}) if reading and name == "options" else [],
        "entries": entries(run.project),
        **{"names": _NAMES, "offered": _OFFERED, "typed": choices.TYPED, "tests": TEST_NAMES},
    }


def entries(project: Project) -> list[tuple[str, str, str, str]]:
    """Each choice that names something in the files: its option and key, and both in words."""
    return [
        (option, key, label, key + (f" → {_in_words(value)}" if value else ""))
        for option, label in _ENTRIES.items()
        for key, value in choices.entries(project, option).items()
    ]


def _in_words(value: Any) -> str:
    return value if isinstance(value, str) else "{:g} to {:g} m".format(*value)


def measured_in(table: pd.DataFrame) -> list[str]:
    """The quantities that have a value, the report's properties first."""
    present = [name for name in measured_columns(table) if table[name].notna().any()]
    return words.in_order(present)


def _by_topic(messages: Sequence[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {topic: [] for topic in (*_TOPICS, "")}
    for message in filter(None, messages):
        topics = (topic for topic, flags in _TOPICS.items() if any(flag in message for flag in flags))
        found[next(topics, "")].append(message)
    return found


def _unlisted(log: Log) -> list[str]:
    """A workbook's sheets that are AGS groups."""
    return [name for name, record in (log.seen or {}).items() if not record.tables]


def _panes(number: int, log: Log) -> Iterator[Pane]:
    seen, notes, groups = log.seen or {}, dict.fromkeys(log.doubts()), _unlisted(log)
    sheets = [name for name in log.sheets or seen if name not in groups]
    whole = "" if any(record.error for record in seen.values()) else log.error
    of_sheet = {
        name: [x for x in notes if x.startswith((log.on(name), f'{log.file}: the sheet "{name}"'))] for name in sheets
    }
    others = [note for note in notes if not any(note in own for own in of_sheet.values())]
    if groups or not sheets:
        fixed = [entry for entry in dict.fromkeys(log.columns) if entry[0] not in sheets]
        yield Pane(f"{number}", log.file, "", Sheet(used=not whole, error=whole), others, fixed)
        others, whole = [], ""
    for k, name in enumerate(sheets):
        record = seen.get(name)
        # What is said of the file as a whole stands with its first sheet that was read, or could not be.
        if record and (record.used or record.error or whole):
            record, of_sheet[name] = replace(record, error=record.error or whole), [*of_sheet[name], *others]
            others, whole = [], ""
        yield Pane(f"{number}.{k}", log.file, name, record, of_sheet[name])


def _columns(table: Seen, pane: Pane, project: Project) -> list[Column]:
    chosen, said, found = choices.entries(project, "columns"), " ".join([pane.error, *pane.notes]), []
    for k, (header, cells, (name, unit, test)) in enumerate(
        zip(table.headers, table.cells, table.meanings, strict=True)
    ):
        filled = [cell for cell in cells[:5000] if cell != ""][: _SAMPLE + 1]
        if not header or not (filled or name):
            continue
        own, key = choices.unit_of(name), choices.place_name(pane.file, pane.sheet, header)
        offered = units.offered(own) if own is not None else []
        spelling = next((x for x in offered if units.spelled(x) == units.spelled(unit) and unit), unit)
        sample = "; ".join([*map(_cell, filled[:_SAMPLE]), *["…"] * (len(filled) > _SAMPLE)])
        doubt, stops = (
            any(x in text for x in (f'"{header}"', f'"{header}=', repr(header))) for text in (said, pane.error)
        )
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


def _stresses(reading: Reading) -> str:
    """How many rows have an effective stress."""
    if reading.table.empty:
        return ""
    known, total = int(np.isfinite(numbers(reading.table, "sigma_v_eff")).sum()), len(reading.table)
    if not known:
        return "No row has an effective stress yet. The cone and the moduli need the water table and a unit weight."
    return f"{'All' if known == total else f'{known:,} of'} {total:,} rows have an effective stress."


def _pairs(reading: Reading) -> dict[str, Any]:
    """The soundings' names; and for each hole with tests, how many took readings from which."""
    table = reading.table
    hole = np.where(labels(table, "location") == "", labels(table, "file"), labels(table, "location"))
    soundings, holes = list(dict.fromkeys(hole[rows.readings(table)])), []
    tested = rows.having(table, rows.SAMPLED)
    for name, tests in table[tested].groupby(hole[tested], sort=False) if soundings else ():
        partner, paired = labels(tests, "cone_location"), []
        for sounding in dict.fromkeys(filter(None, partner)):
            apart = tests.get("location_distance", pd.Series(np.nan, tests.index))[partner == sounding].iloc[0]
            paired.append(sounding + f", {apart:.1f} m away" * bool(np.isfinite(apart) and sounding != name))
        coned = int(rows.having(tests, ["qt"]).sum())
        holes.append((name, len(tests), coned, listing(paired) or "its own rows" * bool(coned)))
    return {"soundings": soundings, "holes": holes}


def _set_aside(logs: Sequence[Log], reading: Reading | None) -> list[tuple[str, str, int, str, str]]:
    """By place and reason: how many values, the first of them, and their lines."""
    entries = reading.set_aside.to_numpy().tolist() if reading else [x for log in logs for x in log.set_aside]
    grouped: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for file, sheet, line, what, reason in entries:
        grouped.setdefault((", ".join(filter(None, (file, sheet))), reason), []).append((line, what))
    return [
        (place, reason, len(own), own[0][1], listing(dict.fromkeys(line for line, _ in own), most=30))
        for (place, reason), own in grouped.items()
    ]
