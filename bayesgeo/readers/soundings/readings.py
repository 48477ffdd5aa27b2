"""A rig's channels as a table, and the checks that every format of readings shares."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.notes import Note
from bayesgeo.readers import cells, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.soundings.position import Position, plain_number, stated_numbers
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.table import numbers

# The median resistance of any sounding lies between these, in kPa.
_BELIEVABLE = (60, 60_000)
_NINES = [float(f"{'9' * whole}.{'9' * part}0") for whole in range(1, 8) for part in range(7) if whole + part > 3]
# Among a sounding's channels: the length of rod, which stands for the depth where none is corrected for the slant.
LENGTH = "length"
# Only a filter just behind the cone, u2, gives the pressure that corrects qc.
OTHER_FILTERS = {"1": "on the cone's face (u1)", "3": "behind the sleeve (u3)"}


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
    # In m.
    predrilled: float = np.nan


def values_of(name: str, channel: Channel, factor: float, sheet: str, lines: Sequence[int], log: Log) -> Array:
    """A channel in the package's unit. A cell that is no number, or an impossible one, is set aside."""
    try:
        raw = np.array([float(cell) if cell else np.nan for cell in channel.cells], dtype=float)
    except ValueError:
        raw = _worded(channel, sheet, log)
        for k in np.flatnonzero(np.isnan(raw)).tolist():
            if cells.tidy(channel.cells[k]) not in cells.NOTHING:
                cell, reason = channel.cells[k][:30], "which is not a plain number"
                log.wrong_value(log.at(sheet, lines[k], channel.header), channel.header, cell, reason, "not-a-number")
    raw[(raw == channel.void) | np.isin(raw, cells.SENTINELS)] = np.nan
    for k in _undeclared_voids(raw) if name != "depth" else ():
        at, reason = log.at(sheet, lines[k], channel.header), "which looks like a logger's mark for no value"
        log.wrong_value(at, channel.header, channel.cells[k].strip(), reason, "suspect-value")
        raw[k] = np.nan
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


def _undeclared_voids(raw: Array) -> list[int]:
    """The readings that are all nines, and far above nearly all the others."""
    nines = np.isin(raw, _NINES)
    others = raw[~nines & np.isfinite(raw)]
    if not nines.any() or not len(others):
        return []
    return np.flatnonzero(nines & (raw > 3 * np.percentile(np.abs(others), 99))).tolist()


def _worded(channel: Channel, sheet: str, log: Log) -> Array:
    """Cells that are not all plain numbers. Loggers written in BASIC put % before a number that is too wide."""
    texts = [cell.strip().removeprefix("%") for cell in channel.cells]
    raw = np.array([np.nan if cells.thousands(text) else plain_number(text) for text in texts], dtype=float)
    if wide := [cell.strip() for cell, value in zip(channel.cells, raw, strict=True) if "%" in cell and value == value]:
        log.assume(
            log.at(sheet, column=channel.header),
            f"in {count(len(wide), 'value')} of {channel.header}, such as {wide[0]}, the % is taken as the logger's "
            "mark of a number too wide for its column.",
        )
    return raw


def is_live(texts: Iterable[str], void: float = np.nan) -> bool:
    """Whether a channel holds anything but voids and zeros."""
    values = map(plain_number, texts)
    return any(value == value and value not in (0, void, *cells.SENTINELS) for value in values)


def note_other_filter(header: str, filter_position: str, sheet: str, log: Log) -> None:
    """For a sounding whose only pore pressure is not u2."""
    where = OTHER_FILTERS.get(filter_position, f"at filter position {filter_position}")
    log.columns.append((sheet, header, "", "", f"not used: measured {where}"))
    log.note(
        log.at(sheet, column=header),
        f"{header} is the pore pressure {where}, and is not used: only that just behind the cone (u2) can correct qc.",
        kind="unread-column",
    )


def vertical_depth(corrected: Array, length: Array) -> Array:
    """The depth corrected for the rod's slant. Where that is void or left at 0, its neighbours' correction is taken."""
    given = (corrected > 0) | ((corrected == 0) & ~(length > 0))
    both = np.flatnonzero((corrected > 0) & np.isfinite(length))
    both = both[np.argsort(length[both], kind="stable")]
    correction = np.interp(length, length[both], (length - corrected)[both]) if len(both) else 0
    return np.where(given, corrected, np.round(np.maximum(length - correction, 0), 6))


def table_of(sounding: Sounding, channels: Mapping[str, Channel], lines: Sequence[int], log: Log) -> pd.DataFrame:
    """The readings that have a depth and a resistance or a strength, below any hole that was drilled first."""
    found: dict[str, Array] = {}
    for key, channel in channels.items():
        name = "depth" if key == LENGTH else key
        factor = (
            units.factor(channel.unit, QUANTITIES[name].unit) if units.spelled(channel.unit) or name == "st" else None
        )
        remark = "where no depth is corrected for the slant" if key == LENGTH and "depth" in channels else ""
        log.columns.append(
            ("", channel.header, name, channel.unit, remark if factor else "not used: the unit does not fit")
        )
        if factor is not None:
            found[key] = values_of(name, channel, factor, "", lines, log)
        elif not remark:
            way = f"Correct it to one of {units.examples(QUANTITIES[name].unit)}."
            words = f"{channel.header} is in {channel.unit!r}, which is not a unit of {name}. {way}"
            log.doubt(name, Note(log.at(column=channel.header), words, kind="unclear-unit"))
    if LENGTH in found:
        length = found.pop(LENGTH)
        found["depth"] = vertical_depth(found["depth"], length) if "depth" in found else length
    facts = sounding.position.columns(log) | stated_numbers({"area_ratio": sounding.area_ratio}, log)
    table = pd.DataFrame(
        {"location": sounding.location, **found, **facts, "sheet": "", "line": np.array(lines, dtype=int)}
    )
    return usable(below_predrilling(table, sounding.predrilled, log), log)


def below_predrilling(table: pd.DataFrame, predrilled: Array | float, log: Log) -> pd.DataFrame:
    """Without the readings in a hole that was made first, which are of its backfill or of nothing."""
    above = numbers(table, "depth") < predrilled
    for sheet, line in table.loc[above, ["sheet", "line"]].itertuples(index=False) if above.any() else ():
        log.skip(sheet, line, "the reading", "in the hole that was drilled or dug first")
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
