"""The small pieces of probability that the engines and the results share."""

import numpy as np

from bayesgeo.soil.quantities import Array


def square_root(covariance: Array) -> Array:
    """Lower triangular L with L L' = covariance, for one matrix or a stack; rounding may have left it singular."""
    scale = np.diagonal(covariance, axis1=-2, axis2=-1)[..., None]
    return np.linalg.cholesky(covariance + (1e-9 * scale + 1e-24) * np.eye(covariance.shape[-1]))


def normal_draws(mean: Array, covariance: Array, size: int, rng: np.random.Generator) -> Array:
    """Draws, (draw, entry), about one mean or about one for each draw."""
    return mean + rng.standard_normal((size, len(covariance))) @ square_root(covariance).T


def normal_log_density(value: Array, mean: Array, sd: Array) -> Array:
    return -0.5 * ((value - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))


def choose(log_odds: Array, rng: np.random.Generator) -> Array:
    """A random position along the last axis, with these unnormalised log probabilities."""
    running = np.cumsum(np.exp(log_odds - log_odds.max(axis=-1, keepdims=True)), axis=-1)
    return (running < rng.random((*log_odds.shape[:-1], 1)) * running[..., -1:]).sum(axis=-1)
