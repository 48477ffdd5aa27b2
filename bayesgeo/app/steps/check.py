"""What was read: one sheet at a time, what was set aside, and which soundings go with which boreholes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.app import choices
from bayesgeo.app.steps import sheets
from bayesgeo.app.worker import Run
from bayesgeo.errors import listing
from bayesgeo.ground import Project, before_any_value
from bayesgeo.notes import Note, folded, of_kind
from bayesgeo.readers.joining import rows
from bayesgeo.readers.reading import Log, Reading
from bayesgeo.soil.quantities import TEST_NAMES
from bayesgeo.soil.table import labels, numbers

_ENTRIES = {"columns": "Column", "sheet": "Sheet", "missing": "No value", "beside": "Beside", "leave_out": "Left out"}
_ENTRIES |= {"as_clay": "As clay", "layers": "Own layer", "site": "Only", "location": "Only", "layer": "Only"}
_ENTRIES |= {"keep_whole": "Kept whole"}
# A note with one of these among its remedies is about the stresses, or about the pairs.
_TOPICS = {
    "ground": {"water_table", "unit_weight", "cone_unit_weight", "area_ratio"},
    "pairs": {"beside", "pair_within", "pair_distance", "one_site", "separate_sites"},
}


def content(run: Run, logs: Sequence[Log], asked: Mapping[str, str]) -> dict[str, Any]:
    """For the template."""
    files = [(log, list(sheets.panes_of(number, log))) for number, log in enumerate(logs)]
    panes = [pane for _, own in files for pane in own]
    errors = [pane for pane in panes if pane.error]
    first = (errors or [pane for pane in panes if pane.ticked] or panes)[:1]
    name = asked.get("pane", "")
    pane = next((each for each in panes if each.id == name), None)
    if not pane and name not in ("pairs", "logs", "aside", "notes", "options"):
        pane, name = (first[0], first[0].id) if first else (None, "options")
    # What no file's own log has is about the site as a whole.
    own_notes, reading = {note for log in logs for note in log.doubts()}, run.reading
    notes = [note for note in reading.notes if note not in own_notes] if reading else []
    gravest = before_any_value(notes)
    return {
        "pin": {"pane": name},
        "name": name,
        "pane": pane,
        "errors": errors,
        "books": [(log.file, own, sheets.ags_groups(log)) for log, own in files],
        "tables": [(x, sheets.columns_of(x, pane, run.project)) for x in pane.record.tables]
        if pane and pane.record
        else [],
        "error": _by_topic([run.error] if run.error and reading is None and not errors else []),
        "notes": _by_topic([note for note in notes if note not in gravest]) | {"first": gravest},
        "logs": _logs(reading, asked.get("hole", "")) if reading and name == "logs" else None,
        "assumptions": _by_topic(folded(reading.assumptions)[1] if reading else ()),
        "water_field": _water_field(reading, run.project),
        "stresses": _stresses(reading) if reading else "",
        "pairs": run.recalled("pairs", lambda: _pairs(reading)) if reading else {"soundings": [], "holes": []},
        "aside": _set_aside(logs, reading),
        "holes": sorted(set(labels(reading.table, "location")) - {""}) if reading and name == "options" else [],
        "entries": entries(run.project),
        **{"names": sheets.NAMES, "offered": sheets.OFFERED, "typed": choices.TYPED, "tests": TEST_NAMES},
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


def _by_topic(notes: Sequence[Note]) -> dict[str, list[Note]]:
    found: dict[str, list[Note]] = {topic: [] for topic in (*_TOPICS, "")}
    for note in notes:
        options = {remedy.option for remedy in note.remedies}
        found[next((topic for topic, own in _TOPICS.items() if own & options), "")].append(note)
    return found


def _logs(reading: Reading, hole: str) -> dict[str, Any]:
    """What the water comes to, and one hole's strata and readings."""
    holes = list(dict.fromkeys([*reading.strata["location"], *reading.water["location"]]))
    hole = hole if hole in holes else next(iter(holes), "")
    strata, water = (each[each["location"] == hole].to_dict("records") for each in (reading.strata, reading.water))
    told = of_kind(reading.assumptions, "groundwater")
    return {"holes": {name: name for name in holes}, "hole": hole, "strata": strata, "water": water, "told": told}


def _water_field(reading: Reading | None, project: Project) -> tuple[str, str]:
    """The words after the water table's field, and those in it while it is empty."""
    if reading is None or reading.water_table.holes.empty or "water_table" in project.reading:
        return "m deep", ""
    water = reading.water_table
    return "m deep, assumed" if water.is_assumed else "m deep, from the readings", f"{water.typical:g}"


def _stresses(reading: Reading) -> str:
    """How many rows have an effective stress."""
    if reading.table.empty:
        return ""
    known, total = int(np.isfinite(numbers(reading.table, "sigma_v_eff")).sum()), len(reading.table)
    if not known:
        return "No row has an effective stress. The cone and the moduli need depths, or the stresses themselves."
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
            paired.append(f"{sounding}, {apart:.1f} m away" if np.isfinite(apart) and sounding != name else sounding)
        coned = int(rows.having(tests, ["qt"]).sum())
        if coned and not paired:
            paired = ["its own rows"]
        holes.append((name, len(tests), coned, listing(paired)))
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
