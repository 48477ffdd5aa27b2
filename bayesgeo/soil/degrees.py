"""Positions in degrees: how they are told from metres, and how far apart they are. A point is (easting, northing)."""

import numpy as np

from bayesgeo.soil.quantities import Array

# WGS 84: the equator's radius in m, and the square of the eccentricity.
_RADIUS, _ECCENTRICITY = 6_378_137.0, 0.00669438
# Points with a gap of this many degrees of latitude between them are scaled apart.
_BAND = 0.1
# As m, no two holes would be this close.
_TOUCHING = 0.05


def could_be_degrees(points: Array) -> Array:
    """For each point, whichever of its coordinates is the latitude."""
    sizes = np.abs(points)
    return (sizes.max(axis=1) <= 180) & (sizes.min(axis=1) <= 90)


def look_like_degrees(points: Array) -> bool:
    """Whether, as m, these holes would be absurdly close together, or close and surveyed to a tenth of a mm."""
    points = np.unique(points, axis=0)
    if len(points) < 2 or not could_be_degrees(points).all():
        return False
    spread = np.ptp(points, axis=0).max()
    if spread < 0.2 or (spread < 1 and np.mean(points != np.round(points)) > 0.5):
        return True
    fine = np.mean((np.abs(points - np.round(points, 3)) > 1e-9).any(axis=1)) > 0.5
    return bool(fine and (spread < 5 or np.abs(np.diff(points, axis=0)).max(axis=1).min() < _TOUCHING))


def longitude_first(points: Array) -> Array:
    """No latitude is over 90."""
    return np.where(np.abs(points[:, 1:]) > 90, points[:, ::-1], points)


def projected(points: Array) -> Array:
    """Longitudes and latitudes as m on a plane, on which neighbours are at their true distance wherever they lie."""
    longitude, latitude = np.radians(points).T
    order = np.argsort(latitude)
    band = np.empty(len(points), dtype=int)
    band[order] = np.cumsum(np.diff(latitude[order], prepend=latitude[order[0]]) > np.radians(_BAND))
    middle = (np.bincount(band, weights=latitude) / np.bincount(band))[band]
    parallel = _RADIUS * np.cos(middle) / np.sqrt(1 - _ECCENTRICITY * np.sin(middle) ** 2)
    east = parallel * ((longitude - longitude[0] + np.pi) % (2 * np.pi) - np.pi)
    # The meridian's arc, to the first order in the eccentricity's square.
    north = _RADIUS * ((1 - _ECCENTRICITY / 4) * latitude - 3 / 8 * _ECCENTRICITY * np.sin(2 * latitude))
    return np.column_stack([east, north])


def in_metres(points: Array) -> Array:
    """For a table that does not say what its coordinates are: as they stand, but for those that look like degrees."""
    small = could_be_degrees(points)
    if not look_like_degrees(points[small]):
        return points
    metres = points.copy()
    metres[small] = projected(longitude_first(points[small]))
    return metres


def distances(one: Array, other: Array) -> Array:
    """Between two sets of points in m, (one, other)."""
    return np.hypot(*(one[:, None, k] - other[:, k] for k in (0, 1)))
