"""Where a layer's results step, beyond what a steady trend with depth and ordinary scatter explain.

The ln of the results is fitted by least squares with a trend, and an offset for each kind of test and each hole. A
step, or a band between two, is then tried at each gap between them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from bayesgeo.geology.samples import CONE, SPT, STEP, WATER, Cells
from bayesgeo.soil.quantities import Array

# Each side has so many results, and reaches so far from the cut, in m.
_LEAST, _THINNEST = 3, 0.5
# The fall in the sum of squares, over the variance, that chance seldom gives: for a step, and for a band.
_BEYOND_CHANCE, _BAND_BEYOND_CHANCE = 14.0, 22.0
# This share of that must remain without the one result that helps most.
_WITHOUT_ONE = 0.7
# A cut by level is a second chance, so it needs this much more; and the ground must vary by so many m.
_FOR_LEVEL, _RELIEF = 5.0, 1.0
# The scatter in ln that is usual, and the least that is believed: of strength, and of water content.
_USUAL, _FLOOR, _USUAL_WATER, _FLOOR_WATER = 0.35, 0.18, 0.2, 0.1
# The usual scatter counts as so many results.
_USUAL_COUNT = 4
# The least step in water content, as a factor. That in strength is one step of firmness.
_WATER_STEP = 1.5
# The offset of a kind of test is held towards zero as if by this many results. An SPT or a cone is held less.
_HELD, _LOOSELY_HELD = 2.0, 0.7
# That of a hole is held so. Among more holes than this their offsets average out, and are not fitted.
_HOLE_HELD, _MOST_HOLES = 4.0, 25
# A result counts as no further than this, in ln, from the median of so many around it.
_WILD, _WINDOW = 0.9, 5
# A trend is straight in depth, or in ln of the depth plus one of these in m, as where su rises from the seabed.
_ORIGINS = (0.2, 3.0)
# A trend's whole change in ln is usually within the first, plus the second times that of a strength in step with depth.
_LEAST_RISE, _RISE = 0.2, 0.5
# No more cuts than this are tried.
_MOST_CUTS = 80
# Keeps the fit defined where all the results lie at one or two depths.
_RIDGE = 1e-6


@dataclass(frozen=True)
class Step:
    """Positions rise downwards: they are depths, or if `by_level` the negatives of levels."""

    by_level: bool
    # The positions of the last result above it, and of the first below.
    above: float
    below: float
    # In ln: the change beyond the trend, and the results' scatter.
    size: float
    scatter: float
    # How far each cell lies over the fitted line of the upper side.
    excess: Array

    @property
    def at(self) -> float:
        return (self.above + self.below) / 2


@dataclass(frozen=True)
class _Trial:
    """The best step or band in one frame."""

    step: Step
    # Its fall in the sum of squares over the variance, less what is needed.
    score: float


def positions(depth: Array, ground: Array, by_level: bool) -> Array:
    return depth - ground if by_level else depth


def without_idle_bounds(cells: Cells) -> Cells:
    """A bound that the results around it satisfy says nothing. Any other is taken at its value."""
    depth, value, bound = (cells[name].to_numpy() for name in ("depth", "value", "bound"))
    exact = np.flatnonzero(bound == 0)
    if not _LEAST <= len(exact) < len(cells):
        return cells
    exact = exact[np.argsort(depth[exact], kind="stable")]
    around = np.interp(depth, depth[exact], _running_median(value[exact]))
    return cells[bound * (around - value) <= 0]


def find_step(cells: Cells, has_levels: bool) -> Step | None:
    """The clearest step, or the top of the clearest band; None if there is none beyond doubt."""
    if len(cells) < 2 * _LEAST:
        return None
    ground = cells["ground"].to_numpy()
    frames = (False, True) if has_levels and np.ptp(ground) >= _RELIEF else (False,)
    trials = [trial for by_level in frames for trial in _trials(cells, by_level, len(frames) > 1)]
    return max(trials, key=lambda trial: trial.score).step if trials else None


def either_side(position: Array, value: Array, at: float) -> tuple[float, float]:
    """The medians of the results nearest above a position, and below it: of half on each side, or at least three."""
    order = np.argsort(position, kind="stable")
    upper, lower = value[order][position[order] < at][::-1], value[order][position[order] >= at]
    nearest = max(_LEAST, min(len(upper), len(lower)) // 2)
    return float(np.median(upper[:nearest])), float(np.median(lower[:nearest]))


def _trials(cells: Cells, by_level: bool, has_levels: bool) -> list[_Trial]:
    depth, ground, kind = (cells[name].to_numpy() for name in ("depth", "ground", "kind"))
    position, is_water = positions(depth, ground, by_level), kind[0] == WATER
    value = _tamed(position, cells["value"].to_numpy())
    above, below = _gaps(position)
    if not len(above):
        return []
    trends = [depth, *(np.log(depth + origin) for origin in _ORIGINS), *([depth - ground] if has_levels else [])]
    rise = _LEAST_RISE + _RISE * np.log((depth.max() + _ORIGINS[0]) / (depth.min() + _ORIGINS[0]))
    offsets = _offsets(kind, cells["hole"].to_numpy())
    designs, cuts = [_design(trend, offsets, rise) for trend in trends], (above + below) / 2
    passed = np.searchsorted(cuts, position, side="right")
    fits = [_scan(design, value, passed) for design in designs]
    steady, sums = min(fit[0] for fit in fits), np.array([fit[1] for fit in fits])
    # A band needs results and a thickness of its own.
    sizes = _beneath(np.ones(len(passed)), passed)
    is_band = (sizes[:, None] - sizes >= _LEAST) & (cuts - cuts[:, None] >= 2 * _THINNEST)
    found = []
    for tried, chance in ((np.eye(len(cuts), dtype=bool), _BEYOND_CHANCE), (is_band, _BAND_BEYOND_CHANCE)):
        trend, first, second = np.unravel_index(np.where(tried, sums, np.inf).argmin(), sums.shape)
        left, needed = sums[trend, first, second], chance + (_FOR_LEVEL if by_level else 0)
        usual, floor = (_USUAL_WATER, _FLOOR_WATER) if is_water else (_USUAL, _FLOOR)
        variance = max((left + _USUAL_COUNT * usual**2) / (len(value) - 3 + _USUAL_COUNT), floor**2)
        if not tried.any() or steady - left < needed * variance:
            continue
        beyond = (passed > second) & (second > first)
        inside = (passed > first) & ~beyond
        size, residual = _fit(designs[trend], value, inside)
        upper, lower = either_side(position[~beyond], value[~beyond], cuts[first])
        is_large = min(abs(size), np.sign(size) * (lower - upper)) >= np.log(_WATER_STEP if is_water else STEP)
        if is_large and _fall_without_one(designs, value, inside, residual) >= _WITHOUT_ONE * needed * variance:
            # A hole is judged by its own results as they stand, and not beyond the band.
            excess = residual + size * inside + cells["value"].to_numpy() - value
            excess = np.where(beyond, size, excess)
            step = Step(by_level, above[first], below[first], size, variance**0.5, excess)
            found.append(_Trial(step, (steady - left) / variance - needed))
    return found


def _tamed(position: Array, value: Array) -> Array:
    """A wild result is drawn in to its neighbours."""
    order = np.argsort(position, kind="stable")
    around = np.empty(len(value))
    around[order] = _running_median(value[order])
    return np.clip(value, around - _WILD, around + _WILD)


def _running_median(value: Array) -> Array:
    return np.median(sliding_window_view(np.pad(value, _WINDOW // 2, mode="reflect"), _WINDOW), axis=1)


def _gaps(position: Array) -> tuple[Array, Array]:
    """The positions on either side of each cut that is worth trying: the widest gap in each stretch."""
    ordered = np.sort(position)
    above, below = ordered[_LEAST - 1 : -_LEAST], ordered[_LEAST : len(ordered) - _LEAST + 1]
    cuts = (above + below) / 2
    at = np.flatnonzero((below - above > 1e-6) & (cuts >= ordered[0] + _THINNEST) & (cuts <= ordered[-1] - _THINNEST))
    if len(at) > _MOST_CUTS:
        stretch = (cuts[at] - ordered[0]) // (np.ptp(ordered) / _MOST_CUTS)
        ranked = np.lexsort(((above - below)[at], stretch))
        at = at[ranked[np.diff(stretch[ranked], prepend=-1) > 0]]
    return above[at], below[at]


def _offsets(kind: Array, hole: Array) -> Array:
    """A column for each kind of test and each hole; a row for each result, and then one that holds each to zero."""
    (in_kind, kinds), (in_hole, holes) = pd.factorize(kind), pd.factorize(hole)
    held = [_LOOSELY_HELD if each in (SPT, CONE) else _HELD for each in kinds]
    columns = [np.eye(len(kinds))[in_kind]]
    if len(holes) <= _MOST_HOLES:
        held += [_HOLE_HELD] * len(holes)
        columns.append(np.eye(len(holes))[in_hole])
    return np.vstack([np.hstack(columns), np.diag(np.sqrt(held))])


def _design(trend: Array, offsets: Array, rise: float) -> Array:
    """With a last row that holds the trend's whole change to about `rise`, so that it cannot pass for a great step."""
    scaled = (trend - trend.mean()) / max(np.ptp(trend), _RIDGE)
    design = np.hstack([_padded(np.column_stack([np.ones(len(trend)), scaled]), offsets), offsets])
    return np.vstack([design, np.eye(design.shape[1])[1] * _USUAL / rise])


def _padded(values: Array, design: Array) -> Array:
    return np.concatenate([values, np.zeros((len(design) - len(values), *values.shape[1:]))])


def _solved(design: Array, moments: Array) -> Array:
    return np.linalg.solve(design.T @ design + _RIDGE * np.eye(design.shape[1]), moments)


def _unexplained(design: Array, values: Array) -> Array:
    values = _padded(values, design)
    return values - design @ _solved(design, design.T @ values)


def _beneath(values: Array, passed: Array) -> Array:
    """For each cut, the sum over the results beneath it."""
    return np.cumsum(np.bincount(passed, values[: len(passed)])[::-1])[::-1][1:]


def _scan(design: Array, value: Array, passed: Array) -> tuple[float, Array]:
    """The sum of squares with no step; and (cut, cut), that with a band between two, or on the diagonal with a step.

    `passed` has the number of cuts above each result. A step's column s, less its projection on the design, lowers the
    sum by (r·s)² / (s·s), where r is the residual; a band's column is the difference of two steps'.
    """
    residual, moments = _unexplained(design, value), np.array([_beneath(column, passed) for column in design.T])
    along, sizes = _beneath(residual, passed), _beneath(np.ones(len(passed)), passed)
    gram = np.minimum(sizes[:, None], sizes) - moments.T @ _solved(design, moments)
    own = np.diag(gram)
    falls = (along[:, None] - along) ** 2 / np.maximum(own[:, None] + own - 2 * gram, _RIDGE)
    np.fill_diagonal(falls, along**2 / np.maximum(own, _RIDGE))
    return float(residual @ residual), residual @ residual - falls


def _fit(design: Array, value: Array, inside: Array) -> tuple[float, Array]:
    """The size of the step, and each result's residual."""
    residual, step = _unexplained(design, value), _unexplained(design, inside)
    size = float(residual @ step / max(step @ step, _RIDGE))
    return size, (residual - size * step)[: len(value)]


def _fall_without_one(designs: list[Array], value: Array, inside: Array, stepped: Array) -> float:
    """The fall in the sum of squares, without the result that does most for the step."""
    steady = min((_unexplained(design, value) for design in designs), key=lambda residual: residual @ residual)
    one = int(np.argmax(steady[: len(value)] ** 2 - stepped**2))
    value, inside = np.delete(value, one), np.delete(inside, one)
    fits = [_scan(np.delete(design, one, axis=0), value, inside.astype(int)) for design in designs]
    return min(fit[0] for fit in fits) - min(float(fit[1][0, 0]) for fit in fits)
