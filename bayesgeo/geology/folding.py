"""Fewer units, where a strict order has made one for each turn of the ground. Each is an array of positions in beds."""

from itertools import permutations

import numpy as np

from bayesgeo.geology.beds import Beds, are_unlike
from bayesgeo.soil.quantities import Array

# So many units are always left. Beyond the first number slight ones are folded, and beyond the second any.
_FEW, _ENOUGH = 3, 4
# A slight unit is met in no more than so many holes or has fewer rows, and is under this share of the clay.
_HOLES, _ROWS, _SHARE = 2, 3, 0.15
# Like units are within so many steps of firmness; or the second, a factor of 1.8 in su, if one is slight.
_LIKE, _LIKE_IF_SLIGHT = 0.6, 1.0
# In m. Units with more than this between their depths are not folded, since one line would have to span the gap.
_REACH = 3.0
# In choosing the nearest, a step of firmness or an unlike material is worth so many m of depth.
_METRES_A_STEP = 8.0


def folded(beds: Beds, units: list[Array]) -> list[Array]:
    """Slight units, and then others while there are too many, each put with the nearest larger unit that is like it."""
    units = list(units)
    while len(units) > _FEW:
        own = [beds[at] for at in units]
        slight = [_is_slight(unit, beds) for unit in own]
        pairs = [
            (not slight[k], _distance(own[k], own[host]), k, host)
            for k, host in permutations(range(len(units)), 2)
            if (slight[k] or len(units) > _ENOUGH) and _may_fold(own[k], own[host], slight[k])
        ]
        if not pairs:
            break
        k, host = min(pairs)[2:]
        units[host] = np.union1d(units[host], units[k])
        del units[k]
    return units


def _is_slight(unit: Beds, clay: Beds) -> bool:
    is_scarce = len(set(unit.hole)) <= _HOLES or unit.rows.sum() < _ROWS
    return bool(is_scarce and unit.thickness.sum() < _SHARE * clay.thickness.sum())


def _may_fold(unit: Beds, host: Beds, is_slight: bool) -> bool:
    is_soft, is_stiff = unit.is_soft.any(), unit.is_stiff.any()
    if (is_soft and host.is_stiff.any()) or (is_stiff and host.is_soft.any()):
        return False
    if unit.thickness.sum() > host.thickness.sum():
        return False
    if max(unit.top.min() - host.base.max(), host.top.min() - unit.base.max()) > _REACH:
        return False
    weaker_by = host.usual_firmness - unit.usual_firmness
    # Tests that show a soft bed must not be lost among stronger ones, however few holes meet it.
    is_attested = is_soft and weaker_by > 0 and unit.rows.sum() >= _ROWS
    return abs(weaker_by) <= (_LIKE_IF_SLIGHT if is_slight and not is_attested else _LIKE)


def _distance(one: Beds, other: Beds) -> float:
    """In m."""
    unlike = are_unlike(np.array(one.usual_material), np.array(other.usual_material))
    steps = abs(one.usual_firmness - other.usual_firmness) + float(unlike)
    return abs(one.usual_depth - other.usual_depth) + _METRES_A_STEP * steps
