"""GEF-CPT-Report, the Dutch format for a cone sounding."""

import re

import numpy as np
import pandas as pd

from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.gef_file import GefFile, is_gef
from bayesgeo.readers.soundings.position import plain_number
from bayesgeo.readers.soundings.readings import Channel, Sounding, table_of

__all__ = ["is_gef", "read_gef"]

_CHANNELS = {"2": "qc", "13": "qt", "3": "fs", "6": "u2", "18": "u0", "19": "sigma_v", "20": "sigma_v_eff"}
_LENGTH, _DEPTH = "1", "11"
_AREA_RATIO, _PREDRILLED = "3", "13"


def read_gef(text: str, log: Log) -> pd.DataFrame:
    """One sounding. Its depth is that corrected for the rod's slant, where the file gives it."""
    file = GefFile(text, log)
    columns = file.columns
    measured, placed = columns.keys() & {"2", "13"}, columns.keys() & {_LENGTH, _DEPTH}
    if re.search("(?i)bore|diss", file.report) or not measured or not placed:
        raise NothingRead(
            log.at(),
            "is a GEF file, but not a cone sounding with depth and resistance, and no other kind is "
            "read. Give the sounding, or the values as a table.",
        )
    rows, numbers = file.records()
    depth = columns[_DEPTH if _DEPTH in columns else _LENGTH].channel(rows)
    if _DEPTH in columns and _LENGTH in columns:
        blank = sum(plain_number(cell) in (depth.void, 0) for cell in depth.cells)
        depth = columns[_LENGTH].channel(rows) if blank > max(1, 0.1 * len(rows)) else depth
    # Some programs count depth downwards from zero as negative.
    unsigned = [cell.strip().lstrip("-") for cell in depth.cells]
    channels = {"depth": Channel(depth.header, depth.unit, unsigned, abs(depth.void) or np.nan)}
    channels |= {name: columns[number].channel(rows) for number, name in _CHANNELS.items() if number in columns}
    sounding = Sounding(file.name, file.position, file.variable(_AREA_RATIO)[0], file.variable(_PREDRILLED)[0])
    return table_of(sounding, channels, numbers, log)
