"""A report's water table, hole by hole: as it was given, from the readings, or at the surface.

One that is too deep raises the effective stress, and with it the stiffness, so every doubt is settled upwards.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.formatting import from_to
from bayesgeo.notes import Gravity, Note, Parts, Remedy
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.places import PLACE, Places
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import ASSUMED, BASE, PIEZOMETER, STANDING, STRIKE, Log, WaterTable
from bayesgeo.soil.identities import USUAL_UNIT_WEIGHT
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers

# A piezometer whose tip is deeper than this, in m, may read an aquifer that is pumped or confined.
_DEEP = 15.0
# Clay holds its water up, so where no reading shows the table it is taken no deeper than this, in m, or than the
# clay's top. If it is really at the surface, that costs 10 kPa.
_SHALLOW = 1.0
# A reading speaks for the holes within this many m. Of the nearest three, one may be odd and do no harm.
_REACH, _NEAREST = 250.0, 3
# The statement counts the holes whose table is put more than this many m above their reading.
_WORTH_SAYING = 0.5
# Water that stands in one of these, under a clay, has drained away from that clay.
_DRAINS = ("sand", "gravel", "rock")

# Where a hole's level is from, the most telling first. A BOUND shows only that the water is at least so high.
_BOUND, _FAR, _GIVEN = "bound", "far", "given"
_RANKED = (PIEZOMETER, STANDING, _BOUND)
_NOUNS = {PIEZOMETER: "piezometers", STANDING: "standing levels", STRIKE: "strikes"}

_RULE = (
    "A hole's water table is its highest reading, piezometers before standing levels before strikes, or else the "
    f"middle one of the three nearest within {_REACH:g} m; the pressure under it is hydrostatic. Strikes, piezometers "
    f"deeper than {_DEEP:g} m, water drained from under a clay and readings further off may lie far below it, so they "
    f"put it no deeper than {_SHALLOW:g} m or the top of the clay."
)


def of_holes(readings: pd.DataFrame, strata: pd.DataFrame, places: Places, given: float | None) -> pd.DataFrame:
    """For `WaterTable.holes`, with a row for each of the places."""
    holes = pd.DataFrame({"site": places.site, "location": places.name, "ground_level": places.level})
    clay_top = _clay_tops(strata, len(holes))
    wet = readings[~readings["dry"]]
    wet = wet.assign(rank=_ranks(wet, strata, clay_top))
    best = wet.sort_values(["rank", "depth"]).drop_duplicates(PLACE).set_index(PLACE).reindex(holes.index)
    holes["reading"], holes["kind"] = best["depth"].astype(float), labels(best, "kind")
    if given is not None:
        return holes.assign(depth=float(given), source=_GIVEN)

    rank, limit = best["rank"].to_numpy(dtype=float), np.fmax(clay_top, _SHALLOW)
    level = np.maximum(holes["reading"].to_numpy(), 0)
    level = np.where(rank == _RANKED.index(_BOUND), np.minimum(level, limit), level)
    depth, source = np.zeros(len(holes)), np.full(len(holes), ASSUMED, dtype=object)
    for at in holes.groupby("site").indices.values():
        read = at[np.isfinite(level[at])]
        for hole in at if len(read) else ():
            depth[hole], source[hole] = _from_nearest(hole, read, level, rank, places)
    depth = np.where(np.isin(source, [_BOUND, _FAR]), np.minimum(depth, limit), depth)
    # A hole that starts below the datum may be on the bed of a river or the sea, where no strike is seen.
    depth[(places.level < 0) & ~(rank < _RANKED.index(_BOUND))] = 0
    # Whatever its neighbours show, the water in a hole is as high as it was seen there.
    depth = np.fmin(depth, np.maximum(holes["reading"].to_numpy(), 0))
    return holes.assign(depth=depth.round(2), source=source)


def _clay_tops(strata: pd.DataFrame, holes: int) -> Array:
    """Where each hole's log first shows clay, silt or peat. In one that shows none, its base; with no log, NaN."""
    if strata.empty:
        return np.full(holes, np.nan)
    tops = strata[np.isin(labels(strata, "soil"), (*rows.FINE, "peat"))].groupby(PLACE)["depth"].min()
    bases = strata.groupby(PLACE)[BASE].max()
    return tops.combine_first(bases).reindex(range(holes)).to_numpy(dtype=float)


def _ranks(wet: pd.DataFrame, strata: pd.DataFrame, clay_top: Array) -> Array:
    """Each reading's place in `_RANKED`."""
    place, depth, kind = wet[PLACE].to_numpy(dtype=int), wet["depth"].to_numpy(dtype=float), labels(wet, "kind")
    drained = np.zeros(len(wet), dtype=bool)
    drains = strata[np.isin(labels(strata, "soil"), _DRAINS) & strata[PLACE].isin(place)]
    for hole, top, base in drains.reindex(columns=[PLACE, "depth", BASE]).to_numpy(dtype=float):
        drained |= (place == hole) & (depth > top) & (depth <= base) & (clay_top[place] < top)
    deep = (kind == PIEZOMETER) & (np.fmax(wet["tip"].to_numpy(dtype=float), depth) > _DEEP)
    return np.array([_RANKED.index(x) for x in np.where((kind == STRIKE) | deep | drained, _BOUND, kind)], dtype=int)


def _from_nearest(hole: int, read: Array, level: Array, rank: Array, places: Places) -> tuple[float, str]:
    """One hole's depth and its source, from those of its site that were `read`."""
    distance = places.distances(hole, read)
    # A hole with no position may be anywhere on the site.
    near = ~(distance > _REACH)
    if not near.any():
        return _middle(level[read]), _FAR
    best = int(rank[read[near]].min())
    if rank[hole] == best:
        return level[hole], _RANKED[best]
    near &= rank[read] == best
    others, distance = read[near], distance[near]
    if placed := int(np.isfinite(distance).sum()):
        others = others[np.argsort(distance, kind="stable")[: min(placed, _NEAREST)]]
    # The table may follow the ground or lie level: whichever puts it higher here. Near the surface it must follow.
    if_level = level[others] + [places.shift(other, hole) for other in others]
    return _middle(np.minimum(level[others], np.maximum(if_level, _SHALLOW))), _RANKED[best]


def _middle(depths: Array) -> float:
    """The median; of two in the middle, the shallower."""
    return float(np.sort(depths)[(len(depths) - 1) // 2])


def stated(found: WaterTable, table: pd.DataFrame, options: Options, log: Log) -> WaterTable:
    """For the holes that the user chose, with the statement, which also goes in the log."""
    holes = found.holes
    for name in ("site", "location"):
        if getattr(options, name):
            holes = holes[holes[name].isin(labels(table, name))]
    if holes.empty:
        return WaterTable()
    chosen = replace(found, holes=holes)
    weight = f" No unit weight is measured, so the stresses take {USUAL_UNIT_WEIGHT:g} kN/m³." if found.usual else ""
    also = (" and ", Remedy("unit_weight")) if found.usual else ()
    if options.water_table is not None:
        words = f"The water table is {_where(options.water_table)}, as given{_beside_given(holes)}.{weight}"
        advice: Parts = ("Give ", Remedy("unit_weight"), ".") if found.usual else ()
        note = Note(words, kind="assumed-stress" if found.usual else "groundwater", advice=advice)
    elif chosen.is_assumed:
        dry = any(len(each) for each in log.water) and not found.holes["reading"].notna().any()
        why = "dry holes prove little in clay" if dry else "the files hold no reading of it"
        words = f"The water table is assumed at the surface, since {why}.{weight}"
        note = Note(words, kind="assumed-stress", advice=("Give ", Remedy("water_table"), *also, "."))
    else:
        advice = ("To overrule it, give ", Remedy("water_table"), *also, ".")
        note = Note(_from_readings(chosen) + weight, kind="water-table", advice=advice)
        log.assume(_RULE)
        _warn_of_water_above(holes, table, log)
    (log.assumptions if note.gravity == Gravity.INFORMATION else log.notes).append(note)
    return replace(chosen, statement=note)


def _where(depth: float) -> str:
    if depth == 0:
        return "at the surface"
    return f"{depth:g} m deep" if depth > 0 else f"{-depth:g} m above the ground"


def _span(depths: pd.Series) -> str:
    return f"{from_to((depths.min(), depths.max()))} m"


def _beside_given(holes: pd.DataFrame) -> str:
    read = holes["reading"].dropna()
    return f"; it was read at {_span(read)} in {count(len(read), 'hole')}" if len(read) else ""


def _from_readings(water: WaterTable) -> str:
    """'The water table is taken 7.1 m deep in a typical hole (7.1 to 7.2 m in all), from piezometers in 3 holes.'"""
    holes = water.holes
    unread = holes["source"] == ASSUMED
    depths, read = holes["depth"][~unread], holes[holes["kind"] != ""]
    words = f"The water table is taken {_where(water.typical)}"
    if depths.round(1).nunique() > 1:
        words += f" in a typical hole ({_span(depths)} in all)"
    counts = read["kind"].value_counts()
    sources = [f"{noun} in {count(int(counts[kind]), 'hole')}" for kind, noun in _NOUNS.items() if kind in counts]
    words += f", from {listing(sources) or 'readings in other holes'}."
    if len(raised := read[read["reading"] > read["depth"] + _WORTH_SAYING]):
        words += (
            f" For safety it is put above what was read in {count(len(raised), 'hole')}, at {_span(raised['reading'])}."
        )
    if above := int((read["reading"] < 0).sum()):
        words += f" In {count(above, 'hole')} the water stands above the ground."
    if unread.any():
        words += f" At {count(holes['site'][unread].nunique(), 'site')} with no reading it is assumed at the surface."
    return words


def _warn_of_water_above(holes: pd.DataFrame, table: pd.DataFrame, log: Log) -> None:
    """Both kinds put the table at the ground, which for once may be unsafe."""
    above = holes[holes["reading"] < 0]
    if len(artesian := above[above["kind"] != STANDING]):
        log.note(
            f"The water rose up to {-artesian['reading'].min():.1f} m above the ground in "
            f"{listing(artesian['location'], most=4)}. The stresses are for water at the surface, so an artesian "
            "pressure would leave the clay with less effective stress, and softer.",
            kind="water-table",
            advice="To allow for it, add a u0 column.",
        )
    if len(overwater := above[above["kind"] == STANDING]) and np.isfinite(numbers(table, "qt")).any():
        depth = round(float(overwater["reading"].min()), 1)
        log.note(
            f"Up to {-depth:g} m of water stands over the ground. The stresses start from zero at its bed, and the "
            "cone's readings are taken to do so too.",
            kind="water-table",
            advice=("If the cone was zeroed above the water, give ", Remedy("water_table", example=depth), "."),
        )
