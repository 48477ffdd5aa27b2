"""The ground at points that a user names: which strata may be there, and how strong they are."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from bayesgeo.results.mixture import mixture_quantiles
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import numbers
from bayesgeo.strength.field import Field
from bayesgeo.strength.site import SiteStrength
from bayesgeo.strength.spots import Terrain

# Between holes, so many of the nearest that reach a depth say what is there, each by its inverse squared distance.
_NEIGHBOURS = 4
# A point this near to a hole, in m, is in it.
_IN_THE_HOLE = 0.5
# A test this far above or below a point, in m, is of the ground about it.
_ABOUT = 2.0


@dataclass(frozen=True)
class Likely:
    """The pieces that may be at each point and their chances, (point, neighbour); -1 and 0 where there are fewer."""

    piece: Array
    weight: Array
    depth: Array
    position: Array
    # How far it is to the nearest hole that reaches its depth, in m; NaN if that is not known.
    distance: Array

    @classmethod
    def of(cls, terrain: Terrain, location: Array, position: Array, depth: Array) -> "Likely":
        """A point that names a hole which has strata is in it. One with no position may be beside any hole."""
        shape, names = (len(depth), _NEIGHBOURS), terrain.pieces["location"].to_numpy()
        piece, weight, distance = np.full(shape, -1), np.zeros(shape), np.full(len(depth), np.nan)
        logs = terrain.pieces.groupby("location", sort=False).indices
        firsts, position = np.array([own[0] for own in logs.values()], dtype=int), position.copy()
        bases = [terrain.base[own].max() for own in logs.values()]
        places = pd.DataFrame({"name": location, "east": position[:, 0], "north": position[:, 1]})
        for at in places.groupby(list(places), dropna=False).indices.values():
            if (name := location[at[0]]) and name in logs:
                position[at], apart = terrain.position[logs[name][0]], np.where(names[firsts] == name, 0, np.inf)
            else:
                apart = np.hypot(*(terrain.position[firsts] - position[at[0]]).T)
            if np.isnan(apart).all():
                # Holes from all over the site stand in.
                order, apart = np.argsort(np.arange(len(firsts)) * 0.618 % 1), np.full(len(firsts), np.nan)
            else:
                order = np.argsort(apart, kind="stable")[: np.isfinite(apart).sum()]
            found, shallowest = np.zeros(len(at), dtype=int), depth[at].min()
            for k in order:
                if bases[k] < shallowest - 1e-9:
                    continue
                own = _piece_at(terrain, logs[names[firsts[k]]], depth[at])
                new = (own >= 0) & (found < _NEIGHBOURS)
                piece[at[new], found[new]] = own[new]
                weight[at[new], found[new]] = np.nan_to_num(1 / max(apart[k], _IN_THE_HOLE) ** 2, nan=1)
                distance[at[new & (found == 0)]] = apart[k]
                found = np.where(new & (apart[k] <= _IN_THE_HOLE), _NEIGHBOURS, found + new)
                shallowest = depth[at][found < _NEIGHBOURS].min(initial=np.inf)
        return cls(piece, weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300), depth, position, distance)

    def likeliest(self, names: Array) -> Array:
        """For each point, its weightiest piece among those with the likeliest of the pieces' names; or -1."""
        own = np.append(pd.factorize(names)[0], -1)[self.piece]
        chance = ((own[:, :, None] == own[:, None]) * self.weight[:, None]).sum(axis=2)
        return self.piece[np.arange(len(own)), np.argmax(chance + 1e-6 * self.weight, axis=1)]


def _piece_at(terrain: Terrain, pieces: Array, depth: Array) -> Array:
    """Of one hole's. A depth on a boundary is in the lower; and of two that overlap, in the one that has a layer."""
    top, base = terrain.top[pieces], terrain.base[pieces]
    inside = (depth[:, None] >= top - 1e-9) & (depth[:, None] <= base + 1e-9)
    rank = 1 + 4 * (depth[:, None] < base - 1e-9) + 2 * (terrain.layer[pieces] != "") + top / (1 + np.abs(top))
    return np.where(inside.any(axis=1), pieces[np.argmax(inside * (rank + 1), axis=1)], -1)


def strength_at(site: SiteStrength, likely: Likely, layer: Array, probability: float) -> Array:
    """The best, low and high su about each point, (point, 3), given its likeliest layer.

    The low and the high value also allow for its being in another layer of clay.
    """
    own_layer = np.append(site.terrain.layer, "")[likely.piece]
    point, neighbour = np.nonzero((own_layer != "") & (layer != "")[:, None])
    spots = site.spots(likely.piece[point, neighbour], likely.depth[point])
    new = ~(likely.distance[point] <= _IN_THE_HOLE)
    parts = ((~new, spots[~new]), (new, spots[new].in_new_holes(likely.position[point[new]], point[new])))
    found = {field: np.full((2, *likely.piece.shape), np.nan) for field in (site.field, site.likeliest)}
    for (field, moments), (at, own) in product(found.items(), parts):
        moments[:, point[at], neighbour[at]] = field.marginal(own)

    def quantile(field: Field, weight: Array, level: float) -> Array:
        return mixture_quantiles(weight, found[field][0], np.sqrt(found[field][1]), np.array([level]))[:, 0]

    best = quantile(site.likeliest, likely.weight * (own_layer == layer[:, None]), 0.5)
    low = np.min(
        [*(quantile(x, likely.weight, probability) for x in found), _held_by_tests(site, likely, layer)], axis=0
    )
    high = quantile(site.likeliest, likely.weight, 1 - probability)
    return np.exp(np.column_stack([best, np.minimum(low, best), np.maximum(high, best)]))


def _held_by_tests(site: SiteStrength, likely: Likely, layer: Array) -> Array:
    """For a point in a hole, ln of the stronger of the two tests about it; or else infinity."""
    limit, terrain = np.full(len(layer), np.inf), site.terrain
    hole = np.where(likely.distance <= _IN_THE_HOLE, terrain.hole[likely.piece[:, 0]], -1)
    for key in set(layer[hole >= 0]) - {""}:
        rows, values = site.tests_in(key)
        tested, depth = terrain.hole[site.piece[rows]], numbers(site.table, "depth")[rows]
        for number in set(hole[layer == key]) & set(tested):
            at, own = np.flatnonzero((hole == number) & (layer == key)), np.flatnonzero(tested == number)
            apart = np.abs(likely.depth[at, None] - depth[own])
            near = (np.sort(apart, axis=1)[:, 1:2] <= _ABOUT).any(axis=1)
            limit[at[near]] = np.log(values[own][np.argsort(apart[near], axis=1)[:, :2]]).max(axis=1, initial=-np.inf)
    return limit
