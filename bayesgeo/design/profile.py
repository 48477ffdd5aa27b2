"""A layer's characteristic value against depth, and the straight lines that stand for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bayesgeo.formatting import figure
from bayesgeo.results.averages import Case, Zone
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.layers import depth_below
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.thinning import thicknesses

# A profile has at most this many depths, and a line's numbers this many figures.
_LEVELS, _FIGURES = 120, 3
# A layer has a trend if one half is the greater with this probability, and it is this thick, in m.
_SURE, _THINNEST = 0.8, 1.5
# At a layer's end, a trend keeps this share of the lesser half's mean; half as much if it rises from the surface.
_FLOOR = 0.6
# Tests show a fall with depth if they are at this many depths, and it is over this share of the value.
_TELLING, _LEAST_FALL = 4, 0.1


def profile(zone: Zone, case: Case) -> tuple[Array, Array, Array]:
    """Depths, and the median and the characteristic value at each.

    For a point or a length, it is the most cautious of the rows about that depth. For the mean, it is the layer's
    straight trend through the means of its two halves, and it is as cautious at each depth: the method's Eq 50.
    Where it is open which half is the greater, there is no trend, and it is the mean's own value.
    """
    order = np.argsort(zone.depth, kind="stable")
    depth = zone.depth[order]
    if case.kind == "mean":
        at, (middles, means) = np.unique(np.linspace(depth[0], depth[-1], 15)), zone.halves
        if not _has_trend(zone):
            median, cautious = np.outer(np.quantile(zone.governing(case), [0.5, case.level]), np.ones(len(at)))
            return at, median, cautious
        medians = np.median(means, axis=1)
        best, along = _through(middles, medians, at), (at[:, None] - middles[0]) / np.diff(middles)
        if means.min() <= 0:
            return at, best, np.quantile((1 - along) * means[0] + along * means[1], case.level, axis=1)
        # The doubt is carried out to the ends as a factor. As a difference, it would take the trend under zero.
        upper, lower = np.log(means / medians[:, None])
        return at, best, best * np.exp(np.quantile((1 - along) * upper + along * lower, case.level, axis=1))
    median, cautious = np.quantile(zone.local(case)[:, order].T.copy(), [0.5, case.level], axis=1)
    starts = np.flatnonzero(np.diff(depth, prepend=-1))
    starts = starts[:: -(-len(starts) // _LEVELS)]
    worst = [part.argmin() if case.side == "low" else part.argmax() for part in np.split(cautious, starts[1:])]
    return depth[starts + worst], median[starts + worst], cautious[starts + worst]


def _has_trend(zone: Zone) -> bool:
    middles, means = zone.halves
    return bool(np.diff(middles)[0] > _THINNEST / 2 and not 1 - _SURE < (means[1] > means[0]).mean() < _SURE)


def _through(middles: Array, values: Array, at: Array) -> Array:
    """The straight line through two points, at some depths. If it would run towards zero, it turns about the lesser."""
    slope, held = np.diff(values)[0] / np.diff(middles)[0], values.argmin()
    end = at[0] if slope > 0 else at[-1]
    floor, reach = _FLOOR * (1 + min(end / max(middles[held], 1e-9), 1)) / 2, end - middles[held]
    if values[held] > 0 and slope * reach < (floor - 1) * values[held]:
        slope = (floor - 1) * values[held] / reach
    return values[held] + slope * (at - middles[held])


def may_fall(quantity: str, seen: Sequence[tuple[pd.DataFrame, Array]], datum: float | None) -> bool:
    """Whether a line may fall with depth. That of a strength or a modulus may only if the tests show it.

    `seen` is the layer's tables, each with its rows. The property's own tests decide, or for want of them those that
    it is reached from. A fall that chance would give one time in twenty shows nothing.
    """
    if QUANTITIES[quantity].unit != "kPa":
        return True
    for name, (table, rows) in product((quantity, "su", "qt", "spt_n", "spt_n60"), seen):
        depth, measured = depth_below(table, datum)[rows], Columns(table)[name][rows]
        known = np.isfinite(depth) & (measured > 0)
        if len(np.unique(depth[known])) >= _TELLING:
            apart, values = depth[known] - depth[known].mean(), np.log(measured[known])
            slope, freedom = apart @ values / (apart @ apart), len(values) - 2
            error = np.sqrt((values - slope * apart).var() * len(values) / freedom / (apart @ apart))
            return bool(slope < min(stdtrit(freedom, 0.05) * error, -_LEAST_FALL / np.ptp(apart)))
    return False


@dataclass(frozen=True)
class Line:
    """value = intercept + slope × depth."""

    intercept: float
    slope: float

    def __call__(self, depth: Array | float) -> Array:
        return self.intercept + self.slope * np.asarray(depth)

    @classmethod
    def through(cls, span: tuple[float, float], top: float, base: float) -> "Line":
        """With these values at the two ends of a span."""
        slope = (base - top) / (span[1] - span[0]) if span[1] > span[0] else 0.0
        return cls(float(top - slope * span[0]), float(slope))

    def text(self, quantity: str) -> str:
        rise = f" {'+' if self.slope > 0 else '-'} {figure(abs(self.slope), 2)} z" if self.slope else ""
        return f"{quantity} = {figure(self.intercept, _FIGURES)}{rise}"


def rounded(line: Line, which: str, extent: tuple[float, float], datum: float | None) -> tuple[float, float, float]:
    """As a page prints it: the depth that it starts from, its value there and its slope.

    It starts at the layer's top, where it has a meaning. The "low" and the "high" line are rounded towards safety.
    """
    top, base = extent
    slope = 0.0 if abs(line.slope) * (base - top) < 0.02 * line(top) else float(f"{line.slope:.2g}")
    start = round(top, 1) if datum is None else datum - round(datum - top, 1)
    starts = line(np.array(extent)) - slope * (np.array(extent) - start)
    size = np.floor(np.log10(max(abs(starts.mean()), 1e-9)))
    # Three figures from 100 up, in kPa or in MPa.
    step = 10 ** (size - (2 if size % 3 == 2 and size > 0 else 1))
    steps = np.round(starts / step, 6)
    chosen = {"low": np.floor(steps.min()), "best": np.round(steps.mean()), "high": np.ceil(steps.max())}[which]
    return start, float(f"{step * chosen:.3g}"), slope


def safe_line(
    depth: Array, values: Array, side: str, span: tuple[float, float], falling: bool = True, middle: float | None = None
) -> Line:
    """The straight line that is nowhere on a profile's unsafe side, and nearest to it on average or at its `middle`.

    Its numbers are rounded as they are printed, towards safety. Beyond the profile's ends, out to the layer's top and
    base, it does not pass the end values, and a line of positive values stays above 70% of the least of them.
    """
    sign, middle = (1 if side == "low" else -1), float(depth @ thicknesses(depth)) if middle is None else middle
    at, limit = np.concatenate([span[:1], depth, span[1:]]), sign * np.concatenate([values[:1], values, values[-1:]])
    with np.errstate(all="ignore"):
        chords = ((limit - limit[:, None]) / (at - at[:, None])).ravel()
    slopes = np.unique([0.0, *(float(f"{chord:.2g}") for chord in np.unique(chords[np.isfinite(chords)]))])
    slopes = slopes[falling | (sign * slopes >= 0)]
    intercepts = (limit - slopes[:, None] * at).min(axis=1)
    step = 10 ** (np.floor(np.log10(np.maximum(np.abs(intercepts), 1e-9))) - _FIGURES + 1)
    intercepts = np.floor(intercepts / step) * step
    merit = intercepts + slopes * middle
    if values.min() > 0:
        ends = sign * (intercepts[:, None] + slopes[:, None] * np.array(span))
        merit[ends.min(axis=1) < 0.7 * values.min()] = -np.inf
    best = np.argmax(merit)
    return Line(float(f"{sign * intercepts[best]:.{_FIGURES}g}"), float(sign * slopes[best]) + 0.0)


def best_line(zone: Zone, best: float, low: Line, high: Line, span: tuple[float, float], falling: bool) -> Line:
    """The layer's likeliest trend, or else its best value; turned if need be to stay between the other two."""
    (middles, means), ends = zone.halves, np.array(span)
    medians = np.median(means, axis=1)
    values = _through(middles, medians, ends) if _has_trend(zone) and (falling or medians[1] > medians[0]) else best
    return Line.through(span, *np.clip(values, low(ends), high(ends)))
