"""A rig's channels as a table, and the checks that every format of readings shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.notes import Note
from bayesgeo.readers import cells, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.soundings.position import Position, plain_number, stated_numbers
from bayesgeo.soil.quantities import QUANTITIES, Array

# The median resistance of any sounding lies between these, in kPa.
_BELIEVABLE = (60, 60_000)


@dataclass(frozen=True)
class Channel:
    """One quantity's cells, in the file's own unit. `void` stands for no value."""

    header: str
    unit: str
    cells: Sequence[str]
    void: float = np.nan


@dataclass(frozen=True)
class Sounding:
    """What a file's heading says of one sounding, as it is written."""

    location: str
    position: Position
    area_ratio: str = ""
    predrilled: str = ""


def values_of(name: str, channel: Channel, factor: float, sheet: str, lines: Sequence[int], log: Log) -> Array:
    """A channel in the package's unit. A cell that is no number, or an impossible one, is set aside."""
    try:
        raw = np.array([float(cell) if cell else np.nan for cell in channel.cells], dtype=float)
    except ValueError:
        raw = np.array([np.nan if cells.thousands(cell) else plain_number(cell) for cell in channel.cells], dtype=float)
        for k in np.flatnonzero(np.isnan(raw)).tolist():
            if cells.tidy(channel.cells[k]) not in cells.NOTHING:
                cell, reason = channel.cells[k][:30], "which is not a plain number"
                log.wrong_value(log.at(sheet, lines[k], channel.header), channel.header, cell, reason, "not-a-number")
    raw[(raw == channel.void) | np.isin(raw, cells.SENTINELS)] = np.nan
    with np.errstate(over="ignore"):
        values = raw * factor
    wrong = QUANTITIES[name].impossible(values)
    for k in np.flatnonzero(wrong).tolist():
        cell = channel.cells[k].strip()
        if name in ("qc", "qt") and -100 < values[k] <= 0:
            log.skip(sheet, lines[k], f"{channel.header} is {cell}", "the cone met no resistance")
        else:
            reason = f"which no soil can have as {name}"
            log.wrong_value(log.at(sheet, lines[k], channel.header), channel.header, cell, reason, "impossible-value")
    return np.where(wrong, np.nan, values)


def table_of(sounding: Sounding, channels: Mapping[str, Channel], lines: Sequence[int], log: Log) -> pd.DataFrame:
    """The readings that have a depth and a resistance or a strength, below any hole that was drilled first."""
    found: dict[str, Array] = {}
    for name, channel in channels.items():
        factor = (
            units.factor(channel.unit, QUANTITIES[name].unit) if units.spelled(channel.unit) or name == "st" else None
        )
        log.columns.append(
            ("", channel.header, name, channel.unit, "" if factor else "not used: the unit does not fit")
        )
        if factor is None:
            way = f"Correct it to one of {units.examples(QUANTITIES[name].unit)}."
            words = f"{channel.header} is in {channel.unit!r}, which is not a unit of {name}. {way}"
            log.doubt(name, Note(log.at(column=channel.header), words, kind="unclear-unit"))
        else:
            found[name] = values_of(name, channel, factor, "", lines, log)
    facts = sounding.position.columns(log) | stated_numbers({"area_ratio": sounding.area_ratio}, log)
    table = pd.DataFrame(
        {"location": sounding.location, **found, **facts, "sheet": "", "line": np.array(lines, dtype=int)}
    )
    table = usable(table, log)
    above = table["depth"] < plain_number(sounding.predrilled)
    for line in table["line"][above]:
        log.skip("", line, "the reading", "in the hole that was drilled or dug first")
    return table[~above]


def usable(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Without the readings that measure nothing; with none, if the resistance's unit cannot be right."""
    known = {name: table[name].notna().to_numpy() for name in table}
    none = np.zeros(len(table), dtype=bool)
    measured, placed = np.any([known.get(name, none) for name in ("qc", "qt", "su")], axis=0), known.get("depth", none)
    for reason, lost in (("has no resistance", ~measured), ("has no depth", measured & ~placed)):
        for sheet, line in table.loc[lost, ["sheet", "line"]].itertuples(index=False) if lost.any() else ():
            log.skip(sheet, line, "the reading", reason)
    table = table.loc[measured & placed, [name for name in table if known[name].any()]]
    for name in (name for name in ("qc", "qt") if name in table):
        if len(table) and not _BELIEVABLE[0] < (usual := table[name].median()) < _BELIEVABLE[1]:
            log.note(
                log.at(),
                f"the median cone resistance comes to {usual:g} kPa, so its unit in the file is probably "
                f"wrong. The {count(len(table), 'cone reading')} are not used; correct the unit.",
                kind="unclear-unit",
            )
            log.skip(table["sheet"].iloc[0], table["line"].iloc[0], "the sounding", "its unit cannot be right")
            table = table.iloc[:0]
    return table if len(table) else pd.DataFrame(columns=["depth", "sheet", "line"])
