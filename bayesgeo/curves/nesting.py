"""Normal effects nested in levels, specimen in hole in site, integrated exactly: the method's Eq 44."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayesgeo.soil.quantities import Array

# How many of a level's nodes its judged covariance counts as, and a shipped one in a new region.
JUDGED_WORTH, SHIPPED_WORTH = 10, 25
# The share of a step of scoring that is taken.
_DAMPING = 0.4
# A covariance that was saved is rounded, and must still have an inverse.
ROUNDING = 1e-5


@dataclass(frozen=True)
class Level:
    """What the tests say of each node of one level. The axes are (node, number) and (node, number, number)."""

    # Of the sum of the node's own effect and those above it.
    mean: Array
    covariance: Array
    # The gradient of the log likelihood by the node's own effect, and its information, with the effects integrated out.
    gradient: Array
    information: Array


def _sum(values: Array, parent: Array) -> Array:
    total = np.zeros((parent.max() + 1, *values.shape[1:]))
    np.add.at(total, parent, values)
    return total


def _upwards(
    information: Array, pull: Array, covariances: Sequence[Array], parents: Sequence[Array]
) -> list[tuple[Array, Array, Array]]:
    """For each level: A, h and G = (V⁻¹ + A)⁻¹. h is (node, number, column)."""
    messages = []
    for covariance, parent in zip(covariances, parents, strict=True):
        gain = covariance @ np.linalg.inv(np.eye(information.shape[-1]) + information @ covariance)
        messages.append((information, pull, gain))
        absorbed = information @ gain
        information, pull = _sum(information - absorbed @ information, parent), _sum(pull - absorbed @ pull, parent)
    return messages


def posterior(information: Array, pull: Array, covariances: Sequence[Array], parents: Sequence[Array]) -> list[Level]:
    """Each level, from the specimens up. `parents` gives each node's number in the level above."""
    size = pull.shape[-1]
    mean, covariance, levels = np.zeros((1, size, 1)), np.zeros((1, size, size)), []
    messages = _upwards(information, pull[..., None], covariances, parents)
    for (own, pulled, gain), parent in zip(messages[::-1], parents[::-1], strict=True):
        kept = np.eye(size) - gain @ own
        mean = kept @ mean[parent] + gain @ pulled
        covariance = kept @ covariance[parent] @ kept.swapaxes(1, 2) + gain
        levels.append(Level(mean[..., 0], covariance, (pulled - own @ mean)[..., 0], own - own @ covariance @ own))
    return levels[::-1]


def products(information: Array, design: Array, covariances: Sequence[Array], parents: Sequence[Array]) -> Array:
    """X'PX for generalised least squares, where `design` is (specimen, number, column) and P the tests' precision."""
    pull, columns = information @ design, design.shape[-1]
    result = design.reshape(-1, columns).T @ pull.reshape(-1, columns)
    for _, pulled, gain in _upwards(information, pull, covariances, parents):
        result -= pulled.reshape(-1, columns).T @ (gain @ pulled).reshape(-1, columns)
    return result


def scored(level: Level, covariance: Array, judged: Array, worth: float = JUDGED_WORTH) -> Array:
    """A level's covariance after one damped step of Fisher's scoring, which keeps it positive."""
    size, inverse = len(covariance), np.linalg.inv(covariance)
    information, gradient = level.information[:, :size, :size], level.gradient[:, :size]
    score = gradient.T @ gradient - information.sum(axis=0)
    score += worth * inverse @ (judged - covariance) @ inverse
    curvature = np.einsum("nij,nkl->ikjl", information, information, optimize=True).reshape(size**2, -1)
    step = np.linalg.solve(curvature + worth * np.kron(inverse, inverse), score.ravel()).reshape(size, size)
    relative = np.linalg.eigvals(inverse @ step).real
    return covariance + min(_DAMPING, 0.5 / np.abs(relative).max()) * (step + step.T) / 2
