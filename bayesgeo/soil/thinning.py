"""How much of a layer each row stands for, and a few rows that stand for many."""

import numpy as np
import pandas as pd

from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import measured_columns, numbers

# A gap beside at least this many depths, within as far again, is shared among them.
_DENSE = 10
# Successive multiples of this fall as evenly as can be between 0 and 1.
_GOLDEN = (5**0.5 - 1) / 2
# What a cone's reading has, and no more.
_OF_A_READING = {"qc", "qt", "u2", "fs", "sigma_v", "u0", "sigma_v_eff", "area_ratio", "bq", "ic"}
# Each quantity keeps this many of its rows, however rare it is.
_LEAST = 8


def thicknesses(depth: Array, span: tuple[float, float] | None = None) -> Array:
    """The share of the layer that each row stands for: halfway to its neighbours, shared among rows at one depth.

    Without the layer's top and base, the end rows reach as far outwards as inwards. Without depths, rows weigh alike.
    Where a sounding breaks off, its last reading does not stand alone for the gap: those before it share it.
    """
    levels, which, repeats = np.unique(depth, return_inverse=True, return_counts=True)
    if len(levels) < 2 or np.isnan(depth).any():
        return np.full(len(depth), 1 / len(depth))
    top, base = span or (max(1.5 * levels[0] - 0.5 * levels[1], 0), 1.5 * levels[-1] - 0.5 * levels[-2])
    edges = np.concatenate([[top], (levels[1:] + levels[:-1]) / 2, [base]])
    own = np.diff(edges)
    for reach, side in ((levels - edges[:-1], 1), (edges[1:] - levels, -1)):
        mirrored = np.searchsorted(levels, levels + side * reach)
        for k in np.flatnonzero(side * (mirrored - np.arange(len(levels))) >= _DENSE):
            sharing = slice(k, mirrored[k]) if side > 0 else slice(mirrored[k], k + 1)
            own[k] -= reach[k]
            own[sharing] += reach[k] / len(own[sharing])
    return (own / repeats)[which] / (base - top)


def representatives(depth: Array, value: Array, most: int) -> Array:
    """The positions of up to `most` rows, with the shallowest and the deepest: one from each slice of the layer.

    From slice to slice they run through the low, middle and high ranks of `value`, so their mean is that of all.
    """
    if len(depth) <= most:
        return np.arange(len(depth))
    order = np.lexsort((value, depth))
    weight = np.minimum(thicknesses(depth), 1 / most)
    weight *= (most - 2) / weight.sum()
    slices = np.empty(len(depth), dtype=int)
    slices[order] = np.cumsum(weight[order]) - weight[order] / 2
    ranked, sizes = np.lexsort((value, slices)), np.bincount(slices, weight)
    marks = np.cumsum(sizes) - sizes * ((0.5 + _GOLDEN * np.arange(len(sizes))) % 1)
    picked = np.minimum(np.searchsorted(np.cumsum(weight[ranked]), marks[sizes > 0]), len(depth) - 1)
    ends = order[np.isfinite(depth[order])]
    return np.unique(np.concatenate([ranked[picked], ends[:1], ends[-1:]]))


def cone_readings(table: pd.DataFrame) -> Array:
    """Which rows are a cone's readings, with no test beside them."""
    bare = np.isfinite(np.fmax(numbers(table, "qc"), numbers(table, "qt")))
    for name in set(measured_columns(table)) - _OF_A_READING:
        bare &= np.isnan(numbers(table, name))
    return bare


def thinned(table: pd.DataFrame, readings: int, samples: int | None = None) -> pd.DataFrame:
    """One layer, with about so many of its cone's readings and of its other rows; by default all the others."""
    bare, columns, kept = cone_readings(table), Columns(table), np.zeros(len(table), dtype=bool)
    # Rows are ranked by the first of these that they have, and those with the same one together.
    value = np.full(len(table), np.nan)
    for number, name in enumerate(("qt", "qc", "spt_n", "w", "wl")):
        value = np.where(np.isnan(value), columns[name] + 1e6 * number, value)
    for at, most in ((np.flatnonzero(bare), readings), (np.flatnonzero(~bare), samples or len(table))):
        kept[at[representatives(columns["depth"][at], value[at], most)]] = True
    for name in measured_columns(table):
        at = np.flatnonzero(np.isfinite(values := numbers(table, name)))
        if kept[at].sum() < min(len(at), _LEAST):
            kept[at[representatives(columns["depth"][at], values[at], _LEAST)]] = True
    return table if kept.all() else table[kept]
