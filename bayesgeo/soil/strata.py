"""Which stratum of the logs each row lies in."""

import numpy as np
import pandas as pd

from bayesgeo.soil.degrees import in_metres
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, numbers

# A hole with no log may take that of one this near, in m.
_NEAR = 25.0


def hole_keys(table: pd.DataFrame) -> Array:
    """What tells each row's hole from all others, at any site."""
    return labels(table, "site") + "\n" + labels(table, "location")


def stratum_of(table: pd.DataFrame, strata: pd.DataFrame) -> Array:
    """Each row's position in `strata`, or -1. A row on a boundary belongs to the stratum below.

    A hole with no log has the strata of the nearest that has one, where they give the layer that its rows have.
    """
    found, depth, layer = np.full(len(table), -1), numbers(table, "depth"), labels(table, "layer")
    if strata.empty:
        return found
    top, base = (strata[end].to_numpy(dtype=float) for end in ("depth", "base"))
    logs, logged_layer = groups(hole_keys(strata)), labels(strata, "layer")
    firsts = np.array([own[0] for own in logs.values()])
    level, logged_level = numbers(table, "ground_level"), numbers(strata, "ground_level")
    points = in_metres(np.vstack([positions(strata)[firsts], positions(table)]))
    for hole, at in groups(hole_keys(table)).items():
        own, shift = logs.get(hole), 0.0
        if own is None:
            apart = np.nan_to_num(np.hypot(*(points[: len(firsts)] - points[len(firsts) + at[0]]).T), nan=np.inf)
            if apart.min() > _NEAR:
                continue
            own = list(logs.values())[apart.argmin()]
            shift = np.nan_to_num(logged_level[own[0]] - level[at[0]])
        for k in own[np.lexsort((base[own], top[own]))]:
            inside = (depth[at] + shift >= top[k] - 1e-9) & (depth[at] + shift <= base[k] + 1e-9)
            found[at[inside if hole in logs else inside & (layer[at] == logged_layer[k])]] = k
    return found


def positions(table: pd.DataFrame) -> Array:
    """Each row's easting and northing; NaN where they are not known."""
    points = np.column_stack([numbers(table, "easting"), numbers(table, "northing")])
    # A file with no survey writes zeros.
    points[~points.any(axis=1)] = np.nan
    return points
