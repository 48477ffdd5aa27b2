"""Layers from soundings: clay that sand divides, and steps in a clay's resistance. The limits are judgements."""

import numpy as np
import pandas as pd

from bayesgeo.soil.quantities import Array

# Readings are taken together in slices of this thickness. Clay is a bed from three slices, and sand divides from five.
SLICE, _BED, _DIVIDING = 0.2, 3, 5
# The site has clay at a depth if this share of its soundings has.
_COMMON = 0.3
# A step is a change by this factor between so many slices above and below, beyond what depth alone would give.
_STEP, _WINDOW, _THINNEST = 1.6, 8, 4
# A sounding's own step may lie this many slices from the site's.
_PLAY = 10


def cone_layers(hole: Array, depth: Array, qt: Array, clay: Array) -> Array:
    """Each row's layer, from 0 downwards; -1 for what is not clay, or only a thin lens of it.

    `qt` is NaN in the rows that are tests. They take the layer of the readings at their depth.
    """
    holes, at = pd.factorize(hole)[0], (depth // SLICE).astype(int)
    read, shape = np.isfinite(qt), (holes.max() + 1, at.max() + 1)

    def mean(values: Array, rows: Array) -> Array:
        """(hole, slice)"""
        cells = np.ravel_multi_index((holes[rows], at[rows]), shape)
        with np.errstate(invalid="ignore"):
            size = shape[0] * shape[1]
            return (np.bincount(cells, values[rows], size) / np.bincount(cells, None, size)).reshape(shape)

    share, strength = mean(clay, read), mean(np.log(qt), read & clay)
    # Where readings are further apart than a slice, one stands for those below it.
    share, strength = (
        pd.DataFrame(x).ffill(axis=1, limit=_BED, limit_area="inside").to_numpy() for x in (share, strength)
    )
    beds = np.zeros(shape, dtype=bool)
    for k, own in enumerate(share > 0.5):
        for top, base in _runs(own, 1):
            beds[k, top:base] = base - top >= _BED
    common = beds.sum(axis=0) >= np.maximum(_COMMON * np.isfinite(share).sum(axis=0), 1)
    zones = _runs(common, _DIVIDING) or [(0, shape[1])]
    usual = pd.DataFrame(np.where(beds, strength, np.nan)).median().to_numpy()

    numbers, inside = np.zeros(shape, dtype=int), np.zeros(shape[1], dtype=bool)
    for k, (top, base) in enumerate(zones):
        inside[top:base] = True
        if k:
            numbers[:, (zones[k - 1][1] + top) // 2 :] += 1
        edges = [top, *_steps(usual, top, base), base]
        for above, step, under in zip(edges, edges[1:], edges[2:], strict=False):
            for own, own_numbers in zip(strength, numbers, strict=True):
                own_numbers[_own_step(own, usual, above, step, under) :] += 1
    return np.where(clay & (~read | inside[at] | beds[holes, at]), numbers[holes, at], -1)


def _runs(flags: Array, gap: int) -> list[tuple[int, int]]:
    """The start and end of each run of true flags that no `gap` false ones break."""
    at = np.flatnonzero(flags)
    return [(int(run[0]), int(run[-1]) + 1) for run in np.split(at, np.flatnonzero(np.diff(at) > gap) + 1) if len(run)]


def _sides(usual: Array, top: int, at: int, base: int) -> tuple[float, float, float]:
    """ln qt above a slice's top and below it, and ln of the ratio of those two depths; NaN with too few readings."""
    means, depths = [], []
    for window in (np.arange(max(at - _WINDOW, top), at), np.arange(at, min(at + _WINDOW, base))):
        if len(known := window[np.isfinite(usual[window])]) < _THINNEST:
            return np.nan, np.nan, np.nan
        means.append(usual[known].mean())
        depths.append((known.mean() + 0.5) * SLICE)
    return means[0], means[1], np.log(depths[1] / depths[0])


def _steps(usual: Array, top: int, base: int) -> list[int]:
    """The largest step between two slices, and then those above and below it."""
    sides = np.reshape([_sides(usual, top, at, base) for at in range(top, base)], (-1, 3)).T
    rise = np.nan_to_num(sides[1] - sides[0])
    # Resistance may grow in proportion to depth with no change of soil.
    beyond = np.where(rise > 0, rise - np.nan_to_num(sides[2]), -rise) > np.log(_STEP)
    if not beyond.any():
        return []
    at = top + int(np.argmax(np.abs(rise) * beyond))
    return [*_steps(usual, top, at), at, *_steps(usual, at, base)]


def _own_step(own: Array, usual: Array, top: int, at: int, base: int) -> int:
    """Where one sounding passes from the site's resistance above a step to that below it."""
    first, last = max(at - _PLAY, (top + at + 1) // 2), min(at + _PLAY, (at + base) // 2)
    above, under, _ = _sides(usual, top, at, base)
    nearer_under = np.nan_to_num(np.abs(own[first:last] - above) - np.abs(own[first:last] - under))
    cost = np.concatenate([[0], np.cumsum(nearer_under)]) + 1e-6 * np.abs(np.arange(first, last + 1) - at)
    return first + int(np.argmin(cost))
