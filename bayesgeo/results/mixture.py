"""Quantiles of mixtures of normals, one mixture a row."""

import numpy as np
from scipy.special import ndtr, ndtri

from bayesgeo.soil.quantities import Array

# Newton's error after a step of this size, in standard deviations, is about its square.
_TOLERANCE = 0.02
_MOST_STEPS = 60


def mixture_quantiles(weight: Array, mean: Array, sd: Array, levels: Array) -> Array:
    """A column for each level. A component whose mean is not finite is left out; a row with no other gives NaN."""
    defined = np.isfinite(mean)
    weight = np.where(defined, weight, 0)
    with np.errstate(all="ignore"):
        weight /= weight.sum(axis=1, keepdims=True)
        mean, precision = np.where(defined, mean, 0), 1 / np.where(defined, sd, 1)
        centre = np.einsum("ik,ik->i", weight, mean)
        spread = np.sqrt(np.einsum("ik,ik->i", weight, (mean - centre[:, None]) ** 2 + precision**-2))
        result = np.column_stack([_solve(weight, mean, precision, centre, spread, level) for level in levels])
    order = np.argsort(levels)
    result[:, order] = np.maximum.accumulate(result[:, order], axis=1)
    return result


def _solve(weight: Array, mean: Array, precision: Array, centre: Array, spread: Array, level: float) -> Array:
    """Newton's method on the probit of the distribution function, which is almost straight, inside a bracket."""
    goal = ndtri(level)
    result = centre + goal * spread
    # Cantelli's inequality holds any distribution's quantile between these.
    low, high = centre - spread * np.sqrt((1 - level) / level), centre + spread * np.sqrt(level / (1 - level))
    rows = np.arange(len(centre))
    for _ in range(_MOST_STEPS):
        at = result[rows]
        z = (at[:, None] - mean) * precision
        probit = ndtri(np.clip(np.einsum("ik,ik->i", weight, ndtr(z)), 1e-300, 1 - 1e-16))
        slope = np.einsum("ik,ik->i", weight, np.exp(-0.5 * z * z) * precision) * np.exp(0.5 * probit**2)
        low, high = np.where(probit < goal, at, low), np.where(probit < goal, high, at)
        step = at + (goal - probit) / slope
        inside = (step >= low) & (step <= high)
        result[rows] = np.where(inside, step, (low + high) / 2)
        going = np.isfinite(at) & ~(inside & (np.abs(goal - probit) < _TOLERANCE))
        if not going.any():
            break
        if not going.all():
            rows, weight, mean, precision, low, high = (x[going] for x in (rows, weight, mean, precision, low, high))
    return result
