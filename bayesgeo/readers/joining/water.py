"""The readings of the groundwater in all the files, as one table."""

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.notes import CHOOSE, Parts, Remedy
from bayesgeo.readers.joining.places import PLACE
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import (
    DATE,
    PIEZOMETER,
    ROLE,
    STANDING,
    STRIKE,
    TIP,
    WATER,
    WATER_DEPTH,
    WATER_FIELDS,
    WATER_KIND,
    Log,
)
from bayesgeo.soil.table import labels, numbers

# The most telling first.
_NOUNS = {PIEZOMETER: "piezometer reading", STANDING: "standing level", STRIKE: "water strike"}


def keep_water(table: pd.DataFrame, options: Options, log: Log, find_water: bool) -> pd.DataFrame:
    """The table's readings, which also go in the log with what they come to. One that two files give counts once."""
    readings = table[labels(table, ROLE) == WATER]
    if readings.empty:
        return pd.DataFrame(columns=[*WATER_FIELDS, PLACE]).astype({"dry": bool})
    depth, tip = (readings.reindex(columns=[name])[name].to_numpy(dtype=float) for name in (WATER_DEPTH, TIP))
    water = pd.DataFrame({name: labels(readings, name) for name in ("site", "location", "file", "sheet")}).assign(
        kind=labels(readings, WATER_KIND),
        depth=depth,
        level=np.round(numbers(readings, "ground_level") - depth, 6),
        dry=np.isnan(depth),
        tip=tip,
        date=labels(readings, DATE),
        line=readings["line"].to_numpy(dtype=int),
        **{PLACE: readings[PLACE].to_numpy()},
    )
    # One visit to a pipe may be given twice, under two depths of its tip.
    alike = water.assign(tip=water["tip"].mask((water["kind"] == PIEZOMETER) & (water["date"] != "")))
    water = water[~alike.duplicated(["site", "location", "kind", "depth", "tip", "date"])]
    log.water.append(water[list(WATER_FIELDS)])
    several = "site" in table and table["site"].nunique() > 1
    for site, own in water.groupby("site", sort=False):
        words = f"Groundwater{f' at {site}' if several else ''}: {_in_brief(own)}."
        if find_water:
            log.assume(words, kind="groundwater")
            continue
        if options.water_table is not None:
            log.assume(f"{words} The stresses are for the water table that was given.", kind="groundwater")
            continue
        usual = None if several else _usual_depth(own)
        advice: Parts = ("Give ", Remedy("water_table"), ".")
        if usual is not None:
            advice = ("For the highest water of a typical hole, ", CHOOSE, Remedy("water_table", usual), ".")
        log.assume(f"{words} No water table is taken from them.", kind="groundwater", advice=advice)
    return water


def _in_brief(water: pd.DataFrame) -> str:
    """'9 piezometer readings in 3 holes, at 7.1 to 7.3 m; 1 water strike, at 7.4 m'"""
    parts = []
    for kind, noun in _NOUNS.items():
        if len(wet := water[(water["kind"] == kind) & ~water["dry"]]):
            holes = f" in {count(number, 'hole')}" if (number := wet["location"].nunique()) > 1 else ""
            ends = dict.fromkeys(f"{end:.3g}" for end in (wet["depth"].min(), wet["depth"].max()))
            parts.append(f"{count(len(wet), noun)}{holes}, at {' to '.join(ends)} m")
    if dry := int(water["dry"].sum()):
        parts.append(count(dry, "dry reading"))
    above = " (a negative depth is above the ground)" if (water["depth"] < 0).any() else ""
    return "; ".join(parts) + above


def _usual_depth(water: pd.DataFrame) -> float | None:
    """The median of each hole's highest water, and no higher than the ground. A strike is no water table."""
    for kind in (PIEZOMETER, STANDING):
        if len(wet := water[(water["kind"] == kind) & ~water["dry"]]):
            return round(max(float(wet.groupby("location")["depth"].min().median()), 0.0), 1)
    return None
