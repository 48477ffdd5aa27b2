"""Where each hole is, and which holes stand beside each other."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.notes import CHOOSE, Place, Remedy
from bayesgeo.readers.joining import coordinates, rows
from bayesgeo.readers.joining.names import name_key
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import DATUM, NAMELESS, Log
from bayesgeo.soil.quantities import POSITION, Array
from bayesgeo.soil.table import labels, numbers

# The column with each row's hole, as a position in `Places`.
PLACE = " place"
_WHERE = list(POSITION[1:])
# Over this distance, in m, two holes may be one place with its coordinates the other way round.
_SWAPPED = 10_000
# A level of 0 that is this far from its neighbour's, in m, stands for none.
_FALSE_ZERO = 5


@dataclass(frozen=True)
class Places:
    """Every array has an entry for each hole."""

    site: Array
    name: Array
    points: Array
    level: Array
    # A number for each stated datum, and 0 where none is stated.
    datum: Array
    # The holes that are known to stand beside each one, whatever their coordinates.
    listed: dict[int, list[int]]
    within: float

    def distances(self, place: int, others: Array) -> Array:
        """In plan, in m; NaN where it is not known."""
        return np.where(others == place, 0, apart(self.points[place], self.points[others]))

    def beside(self, places: Iterable[int], candidates: Iterable[int]) -> dict[int, list[tuple[int, float]]]:
        """For each place, the candidates that are it or stand beside it, the nearest first, with their distances."""
        among, by_site, found = set(candidates), defaultdict(list), {}
        for other in sorted(among):
            by_site[self.site[other]].append(other)
        arrays = {site: np.array(others) for site, others in by_site.items()}
        for place in places:
            chosen = np.array([other for other in self.listed.get(place, []) if other in among], dtype=int)
            if not len(chosen):
                chosen = arrays.get(self.site[place], chosen)
                chosen = chosen[self.distances(place, chosen) <= self.within + 1e-9]
            distances = self.distances(place, chosen)
            near = [(int(chosen[k]), float(distances[k])) for k in np.argsort(distances, kind="stable")]
            itself = [(place, 0.0)] if place in among else []
            found[place] = itself + [pair for pair in near if pair[0] != place]
        return found

    def shift(self, place: int, other: int) -> float:
        """What is added to a depth in one hole to give the depth of the same level in the other."""
        if self.datum[place] and self.datum[other] and self.datum[place] != self.datum[other]:
            return 0.0
        rise = self.level[other] - self.level[place]
        unset = abs(rise) > _FALSE_ZERO and not self.level[other] * self.level[place]
        return 0.0 if np.isnan(rise) or unset else float(rise)


def locate(table: pd.DataFrame, options: Options, log: Log) -> Places:
    """Number the holes, and give every row of a named hole its coordinates and ground level."""
    keys = pd.DataFrame({name: labels(table, name) for name in ("site", "location", "file")})
    points = coordinates.put_in_order(table, log)
    metres = pd.DataFrame(points, columns=_WHERE[:2]).assign(ground_level=numbers(table, "ground_level"))
    if _tell_apart(keys, metres, options, log):
        table["location"] = keys["location"]
    table[PLACE] = place = keys.groupby(["site", "location"], sort=False).ngroup().to_numpy()
    first, holes = keys.groupby(place).first(), metres.groupby(place).first()
    datum = _datums(table, first["site"], log)
    for name in (name for name in _WHERE if name in table):
        # 0, 0 is what programs write for no position.
        given = pd.Series(numbers(table, name)).mask(np.isnan(points[:, 0]) & (name in _WHERE[:2]))
        table[name] = given.mask(given.isna() & (keys["location"] != ""), given.groupby(place).transform("first"))
    site, name = (first[column].to_numpy(dtype=object) for column in ("site", "location"))
    points = np.where((name != "")[:, None], holes[_WHERE[:2]], np.nan)
    listed = defaultdict(list)
    for one, other in _listed(first, options) or _only_two(table, first, log):
        listed[one].append(other)
        listed[other].append(one)
    return Places(site, name, points, holes["ground_level"].to_numpy(), datum, dict(listed), options.pair_distance)


def _datums(table: pd.DataFrame, sites: pd.Series, log: Log) -> Array:
    """For `Places.datum`: that of the row which gives each hole its level."""
    if DATUM not in table:
        return np.zeros(len(sites), dtype=int)
    stated = pd.Series(labels(table, DATUM)).where(np.isfinite(numbers(table, "ground_level")))
    written = stated.groupby(table[PLACE].to_numpy()).first().fillna("")
    keys = written.map(coordinates.datum_key)
    for _, own in written[keys != ""].groupby(sites, sort=False):
        if len(names := own.groupby(keys, sort=False).first()) > 1:
            log.note(
                f"The ground levels are in different datums, {listing(names)}, so such holes are paired by depth, and "
                "their levels cannot be compared. To work by level, give them all in one datum.",
                kind="guessed-hole",
            )
    return np.where(keys == "", 0, pd.factorize(keys)[0] + 1)


def apart(point: Array, others: Array) -> Array:
    """Nordic files call the northing x, and others the easting. On a national grid only one way round is near."""
    straight, swapped = (np.hypot(*(others - each).T) for each in (point, point[..., ::-1]))
    distance = np.where((straight > _SWAPPED) & (swapped < _SWAPPED), swapped, straight)
    return np.where(distance < coordinates.INCOMPARABLE, distance, np.nan)


def _tell_apart(keys: pd.DataFrame, where: pd.DataFrame, options: Options, log: Log) -> bool:
    """Rename a hole that has the name of one in another file, and lies somewhere else."""
    placed = where[_WHERE[:2]].notna().all(axis=1) & (keys["location"] != "")
    by_file = where[placed].groupby([keys.loc[placed, name] for name in keys], sort=False).first()
    first, renamed = by_file.groupby(level=[0, 1], sort=False).transform("first"), {}
    distances = apart(by_file[_WHERE[:2]].to_numpy(), first[_WHERE[:2]].to_numpy())
    for (site, location, file), distance in zip(by_file.index, distances, strict=True):
        if distance > max(options.pair_distance, Options.pair_distance):
            renamed[site, location, file] = name = f"{location} ({file})"
            further = Remedy("pair_distance", math.ceil(distance))
            log.note(
                Place(file),
                f"its {location} is {distance:,.0f} m from the {location} of another file, so it is taken as "
                f'another hole, "{name}".',
                kind="guessed-hole",
                advice=("If they are one, correct the coordinates or ", CHOOSE, further, "."),
            )
    levelled = (where["ground_level"].fillna(0) != 0) & (keys["location"] != "")
    levels = where.loc[levelled, "ground_level"].groupby([keys["site"], keys["location"]]).agg(["min", "max"])
    split = {key[:2] for key in renamed}
    if uneven := [key[1] for key in levels.index[levels["max"] - levels["min"] > 0.25] if key not in split]:
        log.note(
            f"More than one ground level is given for {listing(uneven)}, whose rows are paired by depth all the same. "
            "To pair by level, give the sounding a name of its own.",
            kind="guessed-hole",
        )
    for key, at in keys.groupby(list(keys)).indices.items() if renamed else ():
        keys.loc[at, "location"] = renamed.get(key, key[1])
    return bool(renamed)


def _listed(holes: pd.DataFrame, options: Options) -> list[tuple[int, int]]:
    """The user's pairs. Tests that name no borehole go by their file's name."""
    names = holes["location"].where(holes["location"] != "", holes["file"])
    keys, pairs = names.map(name_key), []
    for pair in options.beside.items():
        found = [names.index[names == name if (names == name).any() else keys == name_key(name)] for name in pair]
        for name, places in zip(pair, found, strict=True):
            if places.empty:
                raise InputError(
                    Remedy("beside"),
                    f' names "{name}", and there is no such hole.{suggest(name, names)} '
                    f"There are {listing(names, most=15)}.",
                    kind="unknown-name",
                )
        together = [
            (one, other) for one in found[0] for other in found[1] if holes["site"][one] == holes["site"][other]
        ]
        if not together:
            raise InputError(
                f"{pair[0]} and {pair[1]} are to stand beside each other, and are at different sites.",
                advice=("If the files are one site, ", CHOOSE, Remedy("one_site", True), "."),
            )
        pairs += together
    return pairs


def _only_two(table: pd.DataFrame, holes: pd.DataFrame, log: Log) -> list[tuple[int, int]]:
    """One sounding and one borehole belong together, if either has no name to say otherwise."""
    place = table[PLACE].to_numpy()
    tested, sounded = (np.unique(place[at]) for at in (rows.having(table, rows.SAMPLED), rows.readings(table)))
    if (
        len(tested) != 1
        or len(sounded) != 1
        or tested[0] == sounded[0]
        or holes["site"][[*tested, *sounded]].nunique() > 1
    ):
        return []
    both = np.isin(place, [*tested, *sounded])
    unplaced = any(np.isnan(numbers(table, "easting")[place == each]).all() for each in (*tested, *sounded))
    if not unplaced or not (rows.flags(table, NAMELESS) | (labels(table, "location") == ""))[both].any():
        return []
    log.note(
        f"The only sounding, {holes['location'][sounded[0]]}, is taken to stand beside the tests, since the files do "
        "not name both holes. If it does not, name them in a location column.",
        kind="guessed-hole",
    )
    return [(int(tested[0]), int(sounded[0]))]
