"""Groundwater: strikes in drilling, readings in standpipes and piezometers, and the water over a marine hole."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.readers import units
from bayesgeo.readers.ags.parsing import LOCATION, Row
from bayesgeo.readers.ags.values import Reader, plain_number
from bayesgeo.readers.reading import DATE, PIEZOMETER, ROLE, STANDING, STRIKE, TIP, WATER, WATER_DEPTH, WATER_KIND
from bayesgeo.soil.identities import WATER_UNIT_WEIGHT

GROUPS = {"WSTG", "WSTD", "WSTK", "MONG", "MOND", "MONP", "MONR", "PREF", "POBS"}
_DRY = re.compile(r"(?i)\bdry\b|\bno (?:ground ?)?water|\bnot (?:encountered|apparent|observed)|none encountered")
# The water in the pipe was put there, or drawn down.
_DISTURBED = re.compile(r"(?i)permeab|(?:falling|rising|constant) head|slug test|pump(?:ing)? test|after (?:purg|bail)")
_AT_THE_TOP = re.compile(r"(?i)artesian|flood|overflow|ground level|surface")
# Instruments that read a pressure. In an open pipe, that column holds the pressure of the air or of gas.
_SEALED = re.compile(r"(?i)^(?:[EHPV]PIE|VW\w*)$|vibrating|pneumatic|hydraulic|electr\w+ piezo")
_DATES = ("WSTG_DTIM", "WSTK_DATE", "MOND_DTIM", "MONR_DATE", "POBS_DATE")
_TIPS, _BASES = ("MONG_DIS", "MONP_DIS", "PREF_TDEP"), ("MONG_BRZ", "MONP_BRZ", "PREF_BRPS")
# A dip may be from the top of a pipe that stands this far out of the ground, in m.
_UNDER_THE_TIP = 1.0
# Its hole, its name and its depth.
_Instrument = tuple[str, str, float]
# By MOND_TYPE's code or its words.
_MOND_TYPES = {
    "depth": r"^WDEP$|depth to (?:ground ?)?water|water depth",
    "level": r"^WLEV$|^(?:ground ?)?water level|level of (?:ground ?)?water",
    "head": r"^WHD$|head of water",
    "pressure": r"^(?:PRES|PWP)$|pore[ -]?(?:water )?pressure",
}


def water(reader: Reader) -> pd.DataFrame:
    """A row for each strike and each reading."""
    return pd.DataFrame([*_strikes(reader), *_monitored(reader), *_open_water(reader)])


def _reading(reader: Reader, row: Row, kind: str, depth: float, tip: float) -> dict[str, Any]:
    reader.gave.add(row.group)
    place = {"location": row.text(*LOCATION), "sheet": row.group, "line": row.line}
    return {ROLE: WATER, **place, WATER_KIND: kind, WATER_DEPTH: round(depth, 3), TIP: tip, DATE: _date(row)}


def _date(row: Row) -> str:
    text = row.text(*_DATES)
    if found := re.match(r"(\d\d?)[/.](\d\d?)[/.](\d{4})", text):
        american = any(row.units.get(heading, "").lower().startswith("mm") for heading in _DATES)
        day, month = (found[2], found[1]) if american else (found[1], found[2])
        return f"{found[3]}-{month:0>2}-{day:0>2}"
    return text[:10] if re.match(r"\d{4}-\d\d-\d\d", text) else ""


def _length(reader: Reader, row: Row, *headings: str) -> float:
    """In m, and of either sign; NaN for words."""
    heading = next((each for each in headings if each in row.cells), "")
    factor = reader.factor(row.group, row.units, heading, "depth", "m") if heading else None
    return np.nan if factor is None else plain_number(row, heading) * factor


def _strikes(reader: Reader) -> list[dict[str, Any]]:
    """Each strike once, at the depth to which the water had risen when it was last seen."""
    by_strike, found = defaultdict(list), []
    for row in reader.groups.rows("WSTG", "WSTD", "WSTK"):
        by_strike[row.text(*LOCATION), np.nan_to_num(_length(reader, row, "WSTG_DPTH", "WSTK_DEP"))].append(row)
    for (_, struck), rows in by_strike.items():
        reader.gave |= {row.group for row in rows}
        rises = []
        for row in rows:
            minutes = np.nan_to_num(plain_number(row, "WSTD_NMIN", "WSTK_NMIN"))
            depth = _length(reader, row, "WSTD_POST", "WSTK_POST")
            # With no time, a zero is a cell that was never filled in.
            if np.isfinite(depth) and (depth or (minutes and struck)):
                rises.append((minutes, row.line, depth))
        remarks = " ".join(row.text("WSTG_REM", "WSTD_REM", "WSTK_FLOW", "WSTK_REM") for row in rows)
        if rises or struck > 0:
            found.append(_reading(reader, rows[0], STRIKE, max(rises)[2] if rises else struck, struck or np.nan))
        elif _DRY.search(remarks):
            found.append(_reading(reader, rows[0], STRIKE, np.nan, np.nan))
        else:
            reader.log.skip(rows[0].group, rows[0].line, "the water strike", "gives no depth")
    reader.relabel(["WSTG_DPTH", "WSTK_DEP", "WSTD_POST", "WSTK_POST"], "water strike")
    return found


def _instrument(row: Row) -> _Instrument:
    return row.text(*LOCATION), row.text("MONG_ID", "MONP_ID"), np.nan_to_num(plain_number(row, *_TIPS))


@dataclass
class _Visit:
    """The lines that are about one instrument at one time, and what they measure, in m and kPa."""

    rows: list[Row] = field(default_factory=list)
    measured: dict[str, float] = field(default_factory=dict)

    @property
    def words(self) -> str:
        return " ".join(cell for row in self.rows for cell in row.cells.values())


def _monitored(reader: Reader) -> list[dict[str, Any]]:
    """One reading for each visit to an instrument."""
    rows = reader.groups.rows
    installed = {_instrument(row): row for row in rows("MONG", "MONP", "PREF")}
    holes = {row.text(*LOCATION): row for row in rows("LOCA", "HOLE")}
    visits: dict[_Instrument, dict[object, _Visit]] = defaultdict(lambda: defaultdict(_Visit))
    for row in rows("MOND", "MONR", "POBS"):
        if measured := _measured(reader, row):
            # MOND has a line for each thing that was measured.
            visit = visits[_instrument(row)][row.text("MOND_DTIM") or row.line]
            visit.rows.append(row)
            visit.measured |= {name: value for name, value in measured.items() if np.isfinite(value)}
    found = []
    for instrument, by_time in visits.items():
        own = list(by_time.values())
        first = own[0].rows[0]
        found += _of_instrument(reader, own, installed.get(instrument, first), holes.get(instrument[0], first))
    reader.relabel([*_TIPS, *_BASES], "piezometer's tip")
    reader.relabel(["MOND_RDNG", "MONR_WDEP", "MONR_WHD", "POBS_DEP", "POBS_HEAD"], "water reading")
    return found


def _of_instrument(reader: Reader, visits: list[_Visit], installed: Row, hole: Row) -> list[dict[str, Any]]:
    log, base = reader.log, _length(reader, installed, *_BASES) or np.nan
    tip, kind = _length(reader, visits[0].rows[0], *_TIPS), f"{installed.group}_TYPE"
    tip = tip if tip > 0 else base
    sealed = bool(_SEALED.search(installed.text(kind)) or _SEALED.search(reader.spelled_out(installed, kind)))
    ground = _length(reader, hole, "LOCA_GL", "HOLE_GL") or np.nan
    for visit in (visit for visit in visits if _DISTURBED.search(visit.words)):
        log.skip(visit.rows[0].group, visit.rows[0].line, "the water reading", "made in a test that moves the water")
    visits = [visit for visit in visits if not _DISTURBED.search(visit.words)]
    depths = [_depth(visit.measured, ground, tip, sealed) for visit in visits]
    # Programs write 0 in an empty cell, so it counts only where the water is otherwise known to stand high.
    high = any(depth and depth < 1 for depth in depths) or any(_AT_THE_TOP.search(visit.words) for visit in visits)
    found, artesian = [], []
    for visit, depth in zip(visits, depths, strict=True):
        row, words, what = visit.rows[0], visit.words, "the water reading"
        if _DRY.search(words) and not (depth and depth < tip - 0.1):
            found.append(_reading(reader, row, PIEZOMETER, np.nan, tip))
        elif depth > np.fmax(tip, base) + _UNDER_THE_TIP:
            what = f"the water is at {depth:g} m, in an instrument that ends at {np.fmax(tip, base):g} m"
            log.wrong_row(row.group, row.line, what, "which cannot be", kind="odd-values")
        elif depth == 0 and not high:
            log.skip(row.group, row.line, "the depth of the water is 0", "stands for no value")
        elif np.isfinite(depth):
            found.append(_reading(reader, row, PIEZOMETER, depth, tip))
            artesian += [row] if depth > 0 and re.search(r"(?i)(?<!sub)(?<!sub.)artesian", words) else []
        elif "level" in visit.measured:
            log.skip(row.group, row.line, what, "a level, in a hole with no ground level")
        elif _AT_THE_TOP.search(words):
            log.skip(row.group, row.line, what, "flooded or overflowing, with no depth given")
    if artesian:
        log.note(
            log.at(artesian[0].group, artesian[0].line),
            f"the water in {artesian[0].text(*LOCATION)} is called artesian, and is given as below the ground. It is "
            "read so. Check whether these are heights above the ground.",
            kind="odd-values",
        )
    return found


def _depth(measured: dict[str, float], ground: float, tip: float, sealed: bool) -> float:
    """As it was dipped; or else from a level, a head over the tip, or a pressure there. A head of 0 shows nothing."""
    pressure = measured.get("pressure") if sealed else None
    options = (
        measured.get("depth", np.nan),
        ground - measured.get("level", np.nan),
        tip - (measured.get("head") or np.nan),
        tip - (pressure or np.nan) / WATER_UNIT_WEIGHT,
    )
    return next(filter(np.isfinite, options), np.nan)


def _measured(reader: Reader, row: Row) -> dict[str, float]:
    """What a line says of the water, in m and kPa; nothing if it is about gas or the like."""
    if row.group != "MOND":
        return {
            "depth": _length(reader, row, "MONR_WDEP", "POBS_DEP"),
            "head": _length(reader, row, "MONR_WHD", "POBS_HEAD"),
            "pressure": reader.stress(row, "MONR_PRES"),
        }
    for text in (row.text("MOND_TYPE"), reader.spelled_out(row, "MOND_TYPE"), row.text("MOND_NAME")):
        for name, pattern in _MOND_TYPES.items():
            if re.search(pattern, text, re.I):
                unit = row.text("MOND_UNIT") or row.units.get("MOND_RDNG", "")
                factor = units.factor(unit, "kPa" if name == "pressure" else "m") or np.nan
                # 'Water level' is as often a depth, and only its unit tells.
                if name in ("depth", "level") and not re.match(r"(?i)WLEV$", row.text("MOND_TYPE")):
                    name = "level" if units.datum(unit) else "depth"
                return {name: plain_number(row, "MOND_RDNG") * factor}
    return {}


def _open_water(reader: Reader) -> list[dict[str, Any]]:
    depths = [(row, _length(reader, row, "LOCA_WDEP")) for row in reader.groups.rows("LOCA")]
    reader.relabel(["LOCA_WDEP"], "open water")
    return [_reading(reader, row, STANDING, -depth, np.nan) for row, depth in depths if depth > 0]
