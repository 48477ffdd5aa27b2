"""Beds shared among units that come in one order in every hole. A hole may lack any of them.

It is k-means with an order: each unit has a firmness, a position and a mix of materials, and each hole takes its
cheapest way down through the units. Costs are like minus the log of a probability.
"""

import numpy as np

from bayesgeo.geology.beds import MATERIALS, Beds
from bayesgeo.geology.contacts import Contacts
from bayesgeo.soil.quantities import Array

# The scatter of firmness within a unit, in steps. It is less on the weak side, so that a bed that is in doubt goes
# with the weaker unit, where a mistake is safe.
_WEAKER, _STRONGER = 0.55, 0.8
# The least scatter of a unit's position, in m.
_LEAST_SPREAD = 1.0
# A bed counts by its thickness in m between these limits, since a thick one is still only one description.
_LIGHTEST, _HEAVIEST = 0.3, 2.0
# The cost of a boundary where nothing changes, and the gain from one at a clear contact.
_PLAIN, _CLEAR = 4.0, 1.0
# The weight that every material has in every unit.
_RARE = 0.1
# No other costs add up to this.
_FORBIDDEN = 1e6
# The units settle within a few rounds.
_ROUNDS = 6


def in_order(beds: Beds, seeds: Array, allowed: Array, position: Array) -> Array:
    """Each bed's unit. `seeds` has a first guess, or -1; `allowed` is (bed, unit); `position` rises downwards, in m."""
    boundary = _PLAIN - (_PLAIN + _CLEAR) * Contacts.of(beds).clarity
    materials = np.column_stack([beds.material == name for name in ("", *MATERIALS)])
    unit = seeds
    for _ in range(_ROUNDS):
        costs = [_cost(beds, unit == k, position, materials) for k in range(allowed.shape[1])]
        before, unit = unit, cheapest(beds.follows, np.column_stack(costs) + _FORBIDDEN * ~allowed, boundary)
        if (unit == before).all():
            break
    return unit


def _cost(beds: Beds, members: Array, position: Array, materials: Array) -> Array:
    """Of each bed, as a part of the unit that has these members."""
    if not members.any():
        return np.full(len(beds), _FORBIDDEN**0.5)
    weight = np.where(beds.fine, np.clip(beds.thickness, _LIGHTEST, _HEAVIEST), _LIGHTEST)
    own, thickness = weight[members], beds.thickness[members]
    centre = np.average(position[members], weights=own)
    variance = np.average((position[members] - centre) ** 2 + thickness**2 / 12, weights=own) + _LEAST_SPREAD**2
    # Heavy tails, so that a deep bed is not torn from its like by its depth alone.
    place = 2 * np.log1p((position - centre) ** 2 / (3 * variance)) + np.log(variance) / 2
    known = members & np.isfinite(beds.firmness)
    usual = np.average(beds.firmness[known], weights=weight[known]) if known.any() else beds.usual_firmness
    off = np.nan_to_num(beds.firmness - usual)
    firmness = (off / np.where(off < 0, _WEAKER, _STRONGER)) ** 2 / 2
    # A material that the unit lacks is unlikely in it, but not impossible.
    shares = (own @ materials[members] + materials.mean(axis=0) + _RARE) / (own.sum() + 1)
    return weight * (place + firmness - materials @ np.log(shares)) - np.log(own.sum()) * weight / _HEAVIEST


def cheapest(follows: Array, cost: Array, boundary: Array) -> Array:
    """The units that never go back within a hole, and cost least, by Viterbi's method. `cost` is (bed, unit)."""
    index, units = np.arange(len(cost)), np.arange(cost.shape[1])
    rank = index - np.maximum.accumulate(np.where(follows, 0, index))
    # (to, from)
    moves, backwards = units[:, None] > units, np.where(units[:, None] < units, np.inf, 0)
    total, came_from = cost.copy(), np.zeros(cost.shape, dtype=int)
    ranks = [np.flatnonzero(rank == k) for k in range(1, rank.max() + 1)]
    for at in ranks:
        ways = total[at - 1, None, :] + boundary[at, None, None] * moves + backwards
        came_from[at] = ways.argmin(axis=2)
        total[at] += ways.min(axis=2)
    unit = total.argmin(axis=1)
    for at in reversed(ranks):
        unit[at - 1] = came_from[at, unit[at]]
    return unit
