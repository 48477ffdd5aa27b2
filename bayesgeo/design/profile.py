"""A layer's characteristic value against depth, the straight line under it, and how it fluctuates."""

from dataclasses import dataclass

import numpy as np

from bayesgeo.formatting import figure
from bayesgeo.results.averages import Case, Zone
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.thinning import thicknesses

# A profile has at most this many depths, and a line's numbers this many figures.
_LEVELS, _FIGURES = 120, 3


def profile(zone: Zone, case: Case) -> tuple[Array, Array, Array]:
    """Depths, and the median and the characteristic value at each.

    For a point or a length, it is the most cautious of the rows about that depth. For the mean, it is the layer's
    straight trend: its average over the layer is the layer's mean, and it is as cautious at each depth.
    """
    order = np.argsort(zone.depth, kind="stable")
    depth = zone.depth[order]
    if case.kind == "mean":
        apart = zone.depth - zone.depth @ zone.weight
        slope = zone.draws @ (zone.weight * apart) / max(zone.weight @ apart**2, 1e-12)
        at = np.unique(np.linspace(depth[0], depth[-1], 15))
        mean = zone.governing(case)
        trend = mean[:, None] + slope[:, None] * (at - zone.depth @ zone.weight)
        median, cautious = np.quantile(trend, [0.5, case.level], axis=0)
        # A straight trend can pass under all that the rows themselves allow, and even under zero.
        floor = np.append(np.quantile(zone.draws[:500], case.level, axis=0), np.quantile(mean, case.level))
        limit = np.maximum if case.side == "low" else np.minimum
        extreme = floor.min() if case.side == "low" else floor.max()
        return at, limit(median, extreme), limit(cautious, extreme)
    median, cautious = np.quantile(zone.local(case)[:, order].T.copy(), [0.5, case.level], axis=1)
    starts = np.flatnonzero(np.diff(depth, prepend=-1))
    starts = starts[:: -(-len(starts) // _LEVELS)]
    worst = [part.argmin() if case.side == "low" else part.argmax() for part in np.split(cautious, starts[1:])]
    return depth[starts + worst], median[starts + worst], cautious[starts + worst]


@dataclass(frozen=True)
class Line:
    """value = intercept + slope × depth below ground."""

    intercept: float
    slope: float

    def text(self, quantity: str) -> str:
        rise = f" {'+' if self.slope > 0 else '-'} {figure(abs(self.slope), 2)} z" if self.slope else ""
        return f"{quantity} = {figure(self.intercept, _FIGURES)}{rise}"


def safe_line(depth: Array, values: Array, side: str, span: tuple[float, float]) -> Line:
    """The straight line that comes nearest to a profile on average, and is nowhere on its unsafe side.

    Its numbers are rounded as they are printed, towards safety. Beyond the profile's ends, out to the layer's top and
    base, it does not pass the end values, and a line of positive values stays positive.
    """
    sign, middle = (1 if side == "low" else -1), depth @ thicknesses(depth)
    at, limit = np.concatenate([span[:1], depth, span[1:]]), sign * np.concatenate([values[:1], values, values[-1:]])
    with np.errstate(all="ignore"):
        chords = ((limit - limit[:, None]) / (at - at[:, None])).ravel()
    slopes = np.unique([0.0, *(float(f"{chord:.2g}") for chord in chords[np.isfinite(chords)])])
    intercepts = (limit - slopes[:, None] * at).min(axis=1)
    step = 10 ** (np.floor(np.log10(np.maximum(np.abs(intercepts), 1e-9))) - _FIGURES + 1)
    intercepts = np.floor(intercepts / step) * step
    merit = intercepts + slopes * middle
    if values.min() > 0:
        ends = sign * (intercepts[:, None] + slopes[:, None] * np.array(span))
        merit[ends.min(axis=1) < 0.5 * values.min()] = -np.inf
    best = np.argmax(merit)
    return Line(float(f"{sign * intercepts[best]:.{_FIGURES}g}"), float(sign * slopes[best]) + 0.0)
