"""GEF-CPT-Report, the Dutch format for a cone sounding."""

import re

import numpy as np
import pandas as pd

from bayesgeo.readers import units
from bayesgeo.readers.cells import SENTINELS
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.gef_file import GefFile, is_gef
from bayesgeo.readers.soundings.position import plain_number
from bayesgeo.readers.soundings.readings import LENGTH, Channel, Sounding, is_live, note_other_filter, table_of

__all__ = ["is_gef", "read_gef"]

_CHANNELS = {"2": "qc", "13": "qt", "3": "fs", "6": "u2", "18": "u0", "19": "sigma_v", "20": "sigma_v_eff"}
_DEPTHS = {"11": "depth", "1": LENGTH}
_OTHER_FILTERS = {"5": "1", "7": "3"}
_AREA_RATIO, _PREDRILLED = "3", "13"
# In m.
_SAME_DEPTH = 0.05


def read_gef(text: str, log: Log) -> pd.DataFrame:
    """One sounding. Its depth is that corrected for the rod's slant, where the file gives it."""
    file = GefFile(text, log)
    columns = file.columns
    measured, placed = columns.keys() & {"2", "13"}, columns.keys() & _DEPTHS.keys()
    if re.search("(?i)bore|diss", file.report) or not measured or not placed:
        raise NothingRead(
            log.at(),
            "is a GEF file, but not a cone sounding with depth and resistance, and no other kind is "
            "read. Give the sounding, or the values as a table.",
        )
    rows, numbers = file.records()
    position = file.position
    depths = {key: columns[number].channel(rows) for number, key in _DEPTHS.items() if number in columns}
    if len(depths) == 2 and _is_level(depths["depth"], depths[LENGTH], plain_number(position.ground_level)):
        words = f"{depths.pop('depth').header} holds levels, so the depth is taken as the length of rod."
        log.note(log.at(), words, kind="guessed-column")
    channels = {key: _unsigned(channel) for key, channel in depths.items()}
    channels |= {name: columns[number].channel(rows) for number, name in _CHANNELS.items() if number in columns}
    if "u2" not in channels or not is_live(channels["u2"].cells, channels["u2"].void):
        for number, filter_position in _OTHER_FILTERS.items():
            if number in columns and is_live(columns[number].channel(rows).cells, columns[number].void):
                note_other_filter(columns[number].name, filter_position, "", log)
    sounding = Sounding(file.name, position, file.variable(_AREA_RATIO)[0], _predrilled(file))
    return table_of(sounding, channels, numbers, log)


def _unsigned(depth: Channel) -> Channel:
    """Some programs count depth downwards from zero as negative."""
    cells = ["" if plain_number(cell) in SENTINELS else cell.strip().lstrip("-") for cell in depth.cells]
    return Channel(depth.header, depth.unit, cells, abs(depth.void) or np.nan)


def _is_level(depth: Channel, length: Channel, ground_level: float) -> bool:
    """Some write the level for the corrected depth. At the top, where the slant is nothing yet, that shows."""
    for one, other in zip(map(plain_number, depth.cells), map(plain_number, length.cells), strict=True):
        if np.isfinite(one + other) and one not in (0, depth.void) and other != length.void:
            return abs(ground_level - one - abs(other)) < _SAME_DEPTH < abs(abs(one) - abs(other))
    return False


def _predrilled(file: GefFile) -> float:
    """In m, which is the format's own unit for it."""
    text, unit = file.variable(_PREDRILLED)
    value = plain_number(text)
    return np.nan if -abs(value) in SENTINELS else abs(value) * (units.factor(unit, "m") or 1)
