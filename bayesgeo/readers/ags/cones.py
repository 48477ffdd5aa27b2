"""Cone readings, a column at a time, since a file may hold a million."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.readers.ags.parsing import LOCATION, Block
from bayesgeo.readers.ags.values import Headings, Reader
from bayesgeo.readers.soundings.readings import (
    LENGTH,
    Channel,
    below_predrilling,
    is_live,
    note_other_filter,
    usable,
    values_of,
    vertical_depth,
)
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups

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
_OTHER_FILTERS = {"PWP1": "1", "U1": "1", "PWP3": "3", "U3": "3"}


@dataclass(frozen=True)
class _Push:
    area_ratio: float = np.nan
    predrilled: float = np.nan
    # False for a ball or a T-bar.
    is_cone: bool = True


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
            key = LENGTH if suffix == "PLEN" else name
            found[key] = np.where(np.isnan(found[key]), values, found[key]) if key in found else values
    for stress, (name, values) in net.items():
        if stress not in found and name in found:
            found[stress] = np.where(found[name] - values > 0, np.round(found[name] - values, 6), np.nan)
    # A column of zeros is one that was never filled in.
    found = {name: x for name, x in found.items() if name in ("depth", LENGTH) or np.nan_to_num(x).any()}
    codes, distinct = pd.MultiIndex.from_arrays([block.column(*LOCATION), block.column(f"{general}_TESN")]).factorize()
    keys = [(location.strip(), push.strip()) for location, push in distinct]
    _by_push(found, codes)
    if "u2" not in found:
        for suffix, filter_position in _OTHER_FILTERS.items():
            if (heading := f"{group}_{suffix}") in block.headings and is_live(block.column(heading)):
                note_other_filter(heading, filter_position, group, log)
    described = _pushes(reader, general)
    pushes = [described.get(key) or described.get((key[0], None), _Push()) for key in keys]
    found["area_ratio"] = np.array([push.area_ratio for push in pushes])[codes]
    locations = np.array([key[0] for key in keys], dtype=object)[codes]
    table = pd.DataFrame({"location": locations, **found, "sheet": group, "line": block.lines})
    is_cone = np.array([push.is_cone for push in pushes])[codes]
    for line in table.loc[~is_cone, "line"]:
        log.skip(group, line, "the reading", "from a ball or T-bar, not a cone")
    for line in table.loc[locations == "", "line"]:
        log.unplaced(group, line)
    kept = is_cone & (locations != "")
    predrilled = np.array([push.predrilled for push in pushes])[codes]
    table = usable(below_predrilling(table[kept], predrilled[kept], log), log)
    reader.gave |= {group, general} if len(table) else set()
    return table


def _by_push(found: dict[str, Array], push: Array) -> None:
    """Each push has its own slant, and its own cone, which may lack a sleeve or a filter."""
    length = found.pop(LENGTH, None)
    if length is not None:
        found.setdefault("depth", np.full(len(push), np.nan))
    for at in groups(push).values():
        if length is not None:
            found["depth"][at] = vertical_depth(found["depth"][at], length[at])
        for name in ("u2", "fs"):
            if name in found and len(at) > 1 and not np.nan_to_num(found[name][at]).any():
                found[name][at] = np.nan


def _pushes(reader: Reader, group: str) -> dict[tuple[str, str | None], _Push]:
    """By location and number. For readings whose push is not listed, None has what all of a location's agree on."""
    pushes: dict[tuple[str, str | None], _Push] = {}
    for row in reader.groups.rows(group):
        location = row.text(*LOCATION)
        pushes[location, row.text(f"{group}_TESN")] = push = _Push(
            reader.number(row, f"{group}_CAR", "area_ratio"),
            reader.number(row, f"{group}_PED", "depth", "m"),
            not re.search(r"(?i)\bball\b|\bt-?bar\b", reader.spelled_out(row, f"{group}_TYPE")),
        )
        shared = pushes.get((location, None), push)
        ratio = push.area_ratio if shared.area_ratio == push.area_ratio else np.nan
        pushes[location, None] = _Push(ratio, float(np.minimum(shared.predrilled, push.predrilled)))
    return pushes
