"""One continuous band against depth, from rows that may lie in many holes."""

import numpy as np

from bayesgeo.results.averages import Case, Zone
from bayesgeo.results.band import LEVELS
from bayesgeo.soil.quantities import Array

_DEPTHS, _VALUES = 30, 24_000
# Each depth hears at least about this many rows.
_NEIGHBOURS = 8


def envelope(zone: Zone) -> Array:
    """Depths, and the 5%, 50% and 95% values of a new test at each, in any hole: (4, depth).

    The draws of the rows near a depth are pooled, after each is moved to it along the layer's trend.
    """
    grid = np.unique(np.linspace(zone.depth.min(), zone.depth.max(), _DEPTHS))
    draws = zone.local(Case("point", "low", 0.5, None))[: max(_VALUES // len(zone.depth), 150)]
    values, apart = zone.scale.forward(draws), zone.depth - zone.depth.mean()
    slope = np.median(values, axis=0) @ apart / (apart @ apart + len(apart))
    values = (values - slope * zone.depth).ravel()
    order = np.argsort(values)
    detail = np.clip(len(zone.depth) / _NEIGHBOURS - _DEPTHS / 2, _DEPTHS / 3, _DEPTHS)
    distance = np.abs(grid[:, None] - zone.depth)
    width = np.maximum(np.sort(distance)[:, :_NEIGHBOURS][:, -1] / 1.5, np.ptp(grid) / detail + 1e-9)
    result, row = [], order % len(zone.depth)
    for weight in np.exp(-0.5 * (distance / width[:, None]) ** 2):
        below = np.cumsum(weight[row])
        result.append(values[order[np.searchsorted(below, np.multiply(LEVELS, below[-1]))]])
    return np.vstack([grid, zone.scale.back(np.transpose(result) + slope * grid)])
