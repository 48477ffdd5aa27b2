"""A strength envelope from the points at which its specimens failed."""

import math
from collections.abc import Sequence

import numpy as np

# A line needs stresses that differ by this factor. Closer ones show only a secant angle, with no cohesion.
_SPREAD = 1.3
# A line that is drawn by eye passes within this factor of its circles.
_ROUGHLY = 1.25


def has_spread(stresses: Sequence[float]) -> bool:
    """Whether tests at these stresses show a line."""
    return max(stresses) >= _SPREAD * min(stresses) > 0


def from_shear_box(normal: Sequence[float], shear: Sequence[float]) -> tuple[float, float]:
    """c' in kPa and phi in degrees, by least squares of tau = c' + sigma'_n tan(phi). NaN if there is no such line."""
    intercept, slope = _line(normal, shear)
    return intercept, math.degrees(math.atan(slope))


def from_triaxial(centres: Sequence[float], radii: Sequence[float]) -> tuple[float, float]:
    """The same from Mohr's circles of effective stress: t = c' cos(phi) + s' sin(phi)."""
    intercept, slope = _line(centres, radii)
    if not slope < 1:
        return math.nan, math.nan
    return intercept / math.sqrt(1 - slope**2), math.degrees(math.asin(slope))


def touches(circles: Sequence[tuple[float, float]], cohesion: float, phi: float) -> bool:
    """Whether Mohr's circles, each a centre and a radius, roughly reach this envelope and no further."""
    centres, radii = np.transpose(circles)
    reach = cohesion * math.cos(math.radians(phi)) + centres * math.sin(math.radians(phi))
    return bool(abs(math.log(radii.sum() / reach.sum())) < math.log(_ROUGHLY))


def on_failure_plane(centre: float, radius: float, phi: float) -> float:
    """The effective normal stress at which a Mohr's circle touches an envelope of this angle."""
    return centre - radius * math.sin(math.radians(phi))


def _line(stresses: Sequence[float], strengths: Sequence[float]) -> tuple[float, float]:
    """A cohesion is never negative: such a line goes through the origin."""
    x, y = np.asarray(stresses, dtype=float), np.asarray(strengths, dtype=float)
    known = (x > 0) & (y > 0)
    x, y = x[known], y[known]
    if not len(x):
        return math.nan, math.nan
    if has_spread(x.tolist()):
        slope, intercept = np.polyfit(x, y, 1)
        if slope <= 0:
            return math.nan, math.nan
        if intercept > 0:
            return float(intercept), float(slope)
    return 0.0, float(x @ y / (x @ x))
