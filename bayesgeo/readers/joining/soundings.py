"""Give each test the readings of the sounding beside it."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import CHOOSE, Parts, Remedy
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.derived import BEHAVIOUR
from bayesgeo.readers.joining.places import PLACE, Places
from bayesgeo.readers.reading import JOINED, Log
from bayesgeo.soil.cone import CLEAN_SAND
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers

# Readings are averaged over this far above and below a test, in m.
_WINDOW = 0.25
# No advice is given to pair a sounding that is further away than this, in m.
_TOO_FAR = 100
_ONE_SITE = Remedy("one_site", True)


@dataclass(frozen=True)
class _Match:
    """The readings nearest a test in one sounding."""

    sounding: int
    distance: float
    gap: float
    # Those that are averaged.
    window: Array


def pair_cones(table: pd.DataFrame, places: Places, within: float, log: Log) -> None:
    """The mean of the readings about a test's level, in the nearest sounding that reaches it in the same ground."""
    depth, place, coned = numbers(table, "depth"), table[PLACE].to_numpy(), rows.having(table, ["qt"])
    tests = np.flatnonzero(rows.having(table, rows.TESTED) & ~coned & np.isfinite(depth))
    readings = np.flatnonzero(coned & ~rows.having(table, rows.SAMPLED) & np.isfinite(depth))
    apart = rows.laid_out(table, coned)
    # Where one table holds all the readings and its author has paired them, its other tests stay as they are.
    if len(tables := np.unique(apart[readings])) == 1 and tables[0] >= 0:
        tests = tests[apart[tests] != tables[0]]
    if not len(tests) or not len(readings):
        return
    readings = readings[np.argsort(depth[readings], kind="stable")]
    soundings = {hole: readings[at] for hole, at in pd.Series(readings).groupby(place[readings]).indices.items()}
    near = places.beside(np.unique(place[tests]).tolist(), soundings)
    layer, soil = labels(table, "layer"), labels(table, "soil")
    behaviour = table[BEHAVIOUR].to_numpy(dtype=float) if BEHAVIOUR in table else np.full(len(table), np.nan)
    # A soil that only the cone gives is no log; and two logs may differ on clay and silt.
    logged = np.where(np.isfinite(behaviour), "", np.where(np.isin(soil, rows.FINE), rows.FINE[0], soil))

    @cache
    def eligible(sounding: int, own: bool, in_layer: str, in_soil: str, kept_apart: int) -> tuple[Array, Array]:
        at = soundings[sounding]
        keep = (logged[at] == "") | (logged[at] == in_soil) | (not in_soil and np.isin(logged[at], rows.FINE))
        # Another hole's log may have other names for its layers.
        if in_layer and (own or in_layer in layer[at]):
            keep &= (layer[at] == "") | (layer[at] == in_layer)
        at = at[keep & ((apart[at] != kept_apart) | (kept_apart < 0))]
        return at, depth[at]

    def matches(test: int) -> list[_Match]:
        found = []
        for sounding, distance in near[place[test]]:
            at, depths = eligible(sounding, sounding == place[test], layer[test], logged[test], apart[test])
            level = depth[test] + places.shift(place[test], sounding)
            around = depths[max(np.searchsorted(depths, level) - 1, 0) :][:2]
            if len(around):
                nearest = around[np.argmin(np.abs(around - level))]
                window = at[slice(*np.searchsorted(depths, [nearest - _WINDOW - 1e-9, nearest + _WINDOW + 1e-9]))]
                sand = (behaviour[window] < CLEAN_SAND) & (logged[test] in ("", rows.FINE[0]))
                if sand.mean() <= 0.5:
                    found.append(_Match(sounding, distance, round(abs(nearest - level), 3), window[~sand]))
        return found

    offered = {test: matches(test) for test in tests.tolist()}
    # A sounding that passes the test's own level is better than a nearer one that stops short of it.
    chosen = {
        test: min(reaching, key=lambda match: match.gap > _WINDOW)
        for test, found in offered.items()
        if (reaching := [match for match in found if match.gap <= within])
    }
    had = coned & rows.having(table, rows.SAMPLED)
    if chosen:
        _copy(table, chosen, soundings, places)
        _describe(table, chosen, len(tests), places, within, log)
    elif not had.any() and not rows.flags(table, JOINED)[tests].all():
        why, advice = _why(table, offered, near, soundings, places)
        words = f"No test is paired with the cone, so no cone correlation is calibrated. {why}"
        log.note(words, kind="unpaired-cone", advice=advice)
    if chosen and (alone := [hole for hole, own in near.items() if not own]):
        why, advice = _way(table, alone, soundings, places)
        log.assume(f"No sounding is beside {listing(places.name[alone])}. {why}", advice=advice)


def _copy(table: pd.DataFrame, chosen: dict[int, _Match], soundings: dict[int, Array], places: Places) -> None:
    """A test also takes the sounding's own stresses, at its own depth, if it has none."""
    at, depth, columns = list(chosen), numbers(table, "depth"), Columns(table)
    windows = np.concatenate([match.window for match in chosen.values()])
    owners = np.repeat(np.arange(len(at)), [len(match.window) for match in chosen.values()])
    for name in (name for name in rows.CONE if name in table):
        values = columns[name]
        means = pd.Series(values[windows]).groupby(owners).mean().to_numpy()
        table.loc[at, name] = np.where(np.isnan(values[at]), means, values[at])
    bare = ~rows.having(table, rows.STRESSES)
    for name in (name for name in rows.STRESSES if name in table):
        values, profiles = numbers(table, name).copy(), {}
        for test, match in ((test, match) for test, match in chosen.items() if bare[test]):
            if match.sounding not in profiles:
                whole = soundings[match.sounding]
                known = whole[np.isfinite(values[whole]) & (depth[whole] > 0)]
                profiles[match.sounding] = (depth[known], values[known] / depth[known])
            if np.isfinite(values[match.window]).any() and len(profiles[match.sounding][0]):
                values[test] = np.interp(depth[test], *profiles[match.sounding]) * depth[test]
        table[name] = values
    table.loc[at, "cone_distance"] = [match.gap for match in chosen.values()]
    table.loc[at, "location_distance"] = [round(match.distance, 2) for match in chosen.values()]
    names = labels(table, "cone_location")
    names[at] = [places.name[match.sounding] for match in chosen.values()]
    table["cone_location"] = names


def _describe(
    table: pd.DataFrame, chosen: dict[int, _Match], tests: int, places: Places, within: float, log: Log
) -> None:
    place = table[PLACE].to_numpy()
    pairs = {(place[test], match.sounding): match.distance for test, match in chosen.items()}
    paired = [_pair(hole, sounding, far, places) for (hole, sounding), far in pairs.items() if hole != sounding]
    words = (
        f"{len(chosen):,} of {count(tests, 'test')} take the mean of the cone's readings over {2 * _WINDOW:g} m, at "
        f"their level or within {within:g} m of it."
    )
    if paired:
        more = " and more" if len(paired) > 20 else ""
        words += f" Paired: {'; '.join(paired[:20])}{more}."
    log.assume(words)


def _pair(hole: int, sounding: int, distance: float, places: Places) -> str:
    words = f"{places.name[hole] or 'the tests'} with {places.name[sounding]}"
    if np.isfinite(distance):
        words += f", {distance:.1f} m away"
    if rise := round(places.shift(hole, sounding), 2):
        words += f", its ground {abs(rise):.2f} m {'higher' if rise > 0 else 'lower'}"
    return words


def _why(
    table: pd.DataFrame,
    offered: dict[int, list[_Match]],
    near: dict[int, list[tuple[int, float]]],
    soundings: dict[int, Array],
    places: Places,
) -> tuple[str, Parts]:
    """Why no test is paired, and the way out."""
    if gaps := [match.gap for found in offered.values() for match in found]:
        way = Remedy("pair_within", math.ceil(10 * min(gaps)) / 10)
        return f"The nearest reading is {min(gaps):g} m above or below a test.", ("To pair them, ", CHOOSE, way, ".")
    if any(near.values()):
        advice = ("If that is clay, ", CHOOSE, Remedy("as_clay", ["all"]), ".")
        return "Beside the tests, the cone is in another layer or soil.", advice
    return _way(table, list(near), soundings, places)


def _way(table: pd.DataFrame, holes: list[int], soundings: dict[int, Array], places: Places) -> tuple[str, Parts]:
    """The nearest sounding to any of these holes, and the options that would pair them."""
    others, best = np.array(list(soundings)), []
    for hole in holes:
        distances = np.nan_to_num(places.distances(hole, others), nan=np.inf)
        foreign, named = places.site[others] != places.site[hole], places.name[others] == places.name[hole]
        k = np.lexsort((~named, distances, foreign))[0]
        best.append((foreign[k], distances[k], not named[k], hole, others[k]))
    foreign, distance, _, hole, sounding = min(best)
    one, other = (places.name[each] or table["file"][table[PLACE] == each].iloc[0] for each in (hole, sounding))
    sites = []
    if foreign:
        sites = [f'The soundings are of the site "{places.site[sounding]}", and the tests of "{places.site[hole]}".']
        if distance <= places.within or (one == other and np.isinf(distance)):
            return sites[0], ("If those are one, ", CHOOSE, _ONE_SITE, ".")
    both: Parts = (_ONE_SITE, " and ") if foreign else ()
    listed = (both, Remedy("beside", {one: other}))
    if np.isinf(distance):
        advice = (f"If {other} stands beside {one}, ", CHOOSE, listed, ".")
        placed = np.isfinite(places.points[[hole, sounding]]).all()
        unknown = f"{'On different grids' if placed else 'With no coordinates'}, the distance is not known."
        return " ".join([*sites, unknown]), advice
    further = (both, Remedy("pair_distance", math.ceil(distance)))
    ways = further if one == other else (further, ", or ", listed)
    why = " ".join([*sites, f"The nearest is {other}, {distance:,.1f} m from {one}."])
    if distance > _TOO_FAR:
        return f"{why} That is too far for it to show the same ground.", ()
    return why, ("To pair them, ", CHOOSE, ways, ".")
