"""Cone readings, a column at a time, since a file may hold a million."""

import re

import numpy as np
import pandas as pd

from bayesgeo.readers.ags.parsing import LOCATION, Block
from bayesgeo.readers.ags.values import Headings, Reader
from bayesgeo.readers.soundings.readings import Channel, usable, values_of
from bayesgeo.soil.quantities import Array

_MPA = {"QT": ("qt", "MPa"), "QNET": ("qt", "MPa"), "ISPP": ("u0", "MPa"), "EXPP": ("u2", "MPa")}
_SCPT = {"DPTH": ("depth", "m"), "RES": ("qc", "MPa"), "FRES": ("fs", "MPa"), "PWP2": ("u2", "MPa"), **_MPA}
_CHANNELS: dict[str, Headings] = {
    "SCPT": _SCPT | {"CPO": ("sigma_v", "kPa"), "CPOD": ("sigma_v_eff", "kPa")},
    "STCN": _SCPT | {"FRES": ("fs", "kPa"), "PWP2": ("u2", "kPa")},
    "CPTT": {"DPTH": ("depth", "m"), "PLEN": ("depth", "m"), "QC": ("qc", "MPa"), "FS": ("fs", "MPa"), **_MPA}
    | {"U2": ("u2", "MPa"), "CPO": ("sigma_v", "MPa"), "CPOD": ("sigma_v_eff", "MPa")},
}
# The group that describes each push.
_PUSHES = {"SCPT": "SCPG", "CPTT": "CPTG", "STCN": "STCG"}
GROUPS = {*_CHANNELS, *_PUSHES.values()}
# A net resistance or an excess pore pressure shows the stress that was taken from the reading.
_NET = {"QNET": "sigma_v", "EXPP": "u0"}


def cones(reader: Reader) -> list[pd.DataFrame]:
    """Every reading, with the area ratio of its own push."""
    return [_readings(reader, block) for block in reader.groups.blocks(*_CHANNELS) if block.cells]


def _readings(reader: Reader, block: Block) -> pd.DataFrame:
    group, general, log = block.name, _PUSHES[block.name], reader.log
    found: dict[str, Array] = {}
    net: dict[str, tuple[str, Array]] = {}
    for suffix, (name, unit) in _CHANNELS[group].items():
        heading = f"{group}_{suffix}"
        texts = block.column(heading) if heading in block.headings else []
        factor = reader.factor(group, block.units, heading, name, unit) if any(texts) else None
        if factor is None:
            continue
        # A net value may be of either sign, as a pore pressure may.
        if suffix in _NET:
            net[_NET[suffix]] = (name, factor * pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(dtype=float))
            reader.relabel([heading], _NET[suffix])
        else:
            values = values_of(name, Channel(heading, unit, texts), factor, group, block.lines, log)
            found[name] = np.where(np.isnan(found[name]), values, found[name]) if name in found else values
    for stress, (name, values) in net.items():
        if stress not in found and name in found:
            found[stress] = np.where(found[name] - values > 0, np.round(found[name] - values, 6), np.nan)
    # A column of zeros is one that was never filled in.
    found = {name: values for name, values in found.items() if name == "depth" or np.nan_to_num(values).any()}
    pushes = pd.MultiIndex.from_arrays([block.column(*LOCATION), block.column(f"{general}_TESN")])
    codes, distinct = pushes.factorize()
    ratios, others = _pushes(reader, general)
    keys = [(location.strip(), push.strip()) for location, push in distinct]
    found["area_ratio"] = np.array([ratios.get(key, ratios.get((key[0], None), np.nan)) for key in keys])[codes]
    locations = np.array([key[0] for key in keys], dtype=object)[codes]
    table = pd.DataFrame({"location": locations, **found, "sheet": group, "line": block.lines})
    other = np.array([key in others for key in keys])[codes]
    for line in table.loc[other, "line"]:
        log.skip(group, line, "the reading", "from a ball or T-bar, not a cone")
    for line in table.loc[locations == "", "line"]:
        log.unplaced(group, line)
    table = usable(table[~other & (locations != "")], log)
    reader.gave |= {group, general} if len(table) else set()
    return table


def _pushes(reader: Reader, group: str) -> tuple[dict[tuple[str, str | None], float], set[tuple[str, str]]]:
    """Each push's area ratio, with that of a location which has only one; and the pushes that used no cone."""
    ratios: dict[tuple[str, str | None], float] = {}
    others = set()
    for row in reader.groups.rows(group):
        key = (row.text(*LOCATION), row.text(f"{group}_TESN"))
        ratios[key] = ratio = reader.number(row, f"{group}_CAR", "area_ratio")
        ratios[key[0], None] = ratio if ratios.get((key[0], None), ratio) == ratio else np.nan
        if re.search(r"(?i)\bball\b|\bt-?bar\b", reader.spelled_out(row, f"{group}_TYPE")):
            others.add(key)
    return ratios, others
