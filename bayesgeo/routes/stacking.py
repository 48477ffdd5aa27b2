"""Each correlation's share of a combined band, by how well it predicted the tests that it had not seen."""

import numpy as np
from scipy.special import softmax

from bayesgeo.soil.quantities import Array

# The weights start as if this many tests had already spoken, so that a few real ones cannot decide alone.
_PSEUDO_TESTS = 5.0


def stacking_weights(log_density: Array, expected: Array) -> Array:
    """The weights that maximise the mixture's leave-one-out score, under a Dirichlet prior with a mean like `expected`.

    `log_density` has a row for each test, and a column for each correlation.
    """
    weights = expected = expected / expected.sum()
    density = softmax(log_density, axis=1)
    for _ in range(200 if density.size else 0):
        claimed = weights * (1 / (density @ weights) @ density)
        before, weights = weights, (claimed + _PSEUDO_TESTS * expected) / (len(log_density) + _PSEUDO_TESTS)
        if np.abs(weights - before).max() < 1e-9:
            break
    return weights
