"""Residuals that are correlated over depth, in time proportional to the number of rows.

A row's standardised residual is sqrt(share) f(depth) + sqrt(1 - share) noise, where f is a unit process with
correlation exp(-2 distance / length). Such a process is Markov, so its precision matrix is tridiagonal. Each site has
its own (share, length), one of a few *kernels*. Rows with no depth are independent.

Saved fits and populations refer to these kernels by position: a change here needs a new format version.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from bayesgeo.soil.quantities import Array

SHARES = np.repeat([0.25, 0.65, 0.92], 3)
LENGTHS = np.tile([2.0, 8.0, 30.0], 3)
KERNELS = len(SHARES)


def distance(depth: Array) -> Array:
    """Depth to the millimetre, so that rounding error cannot make the system singular."""
    return np.round(depth, 3)


class Profile:
    """The depths of one site's tests. Arrays have the kernels on their first axis, and the tests on the next."""

    def __init__(self, depth: Array) -> None:
        self.size = len(depth)
        self._located = np.flatnonzero(np.isfinite(depth))
        self.nodes, self._node, counts = np.unique(
            distance(depth[self._located]), return_inverse=True, return_counts=True
        )
        self.log_determinant = np.zeros(KERNELS)
        if not len(self.nodes):
            return
        decay = np.exp(-2 * np.diff(self.nodes) / LENGTHS[:, None])
        fresh = 1 - decay**2
        # The precision of f given the tests, for all kernels as one tridiagonal system with zeros at the joins.
        self._diagonal = 1 + (SHARES / (1 - SHARES))[:, None] * counts
        self._diagonal[:, 1:] += decay**2 / fresh
        self._diagonal[:, :-1] += decay**2 / fresh
        self._beside = np.zeros_like(self._diagonal)
        self._beside[:, :-1] = -decay / fresh
        self._pivots, self._multipliers, _ = lapack.dpttrf(self._diagonal.ravel(), self._beside.ravel()[:-1])
        self.log_determinant += (
            len(self._located) * np.log(1 - SHARES)
            + np.log(self._pivots).reshape(KERNELS, -1).sum(axis=1)
            + np.log(fresh).sum(axis=1)
        )

    def smooth(self, columns: Array, kernel: int | None = None) -> Array:
        """The expected f at the nodes, if each column were the residuals; for one kernel or for all."""
        size, width = len(self.nodes), columns.shape[1]
        sums = np.zeros((size, width))
        np.add.at(sums, self._node, columns[self._located])
        first, last = (0, KERNELS) if kernel is None else (kernel, kernel + 1)
        right = ((np.sqrt(SHARES) / (1 - SHARES))[first:last, None, None] * sums).reshape(-1, width)
        if size > 1:
            rows = slice(first * size, last * size)
            right, _ = lapack.dpttrs(self._pivots[rows], self._multipliers[rows.start : rows.stop - 1], right)
        elif size:
            right = right / self._pivots[first:last, None]
        solved = right.reshape(last - first, size, width)
        return solved if kernel is None else solved[0]

    def solve(self, columns: Array, kernel: int | None = None) -> Array:
        """R⁻¹ columns, where R is the covariance of the residuals at unit scatter; for one kernel or for all."""
        share = SHARES[:, None, None] if kernel is None else SHARES[kernel]
        result = columns * np.ones_like(share)
        field = self.smooth(columns, kernel)[..., self._node, :]
        result[..., self._located, :] = (result[..., self._located, :] - np.sqrt(share) * field) / (1 - share)
        return result

    def precision_diagonal(self) -> Array:
        """The diagonal of R⁻¹."""
        result = np.ones((KERNELS, self.size))
        if len(self.nodes):
            share = SHARES[:, None]
            result[:, self._located] = (1 - share / (1 - share) * self._moments[0][:, self._node]) / (1 - share)
        return result

    def krige(self, depth: Array, kernel: int, smoothed: Array) -> tuple[Array, Array]:
        """At new depths: the expected residual for each smoothed column, and the variance left, at unit scatter."""
        if not len(self.nodes):
            return np.zeros((len(depth), smoothed.shape[1])), np.ones(len(depth))
        at = np.where(np.isfinite(depth), distance(depth), self.nodes[-1] + 1e9)
        after = np.searchsorted(self.nodes, at, side="right")
        padded = np.concatenate([[-np.inf], self.nodes, [np.inf]])
        up = np.exp(-2 * (at - padded[after]) / LENGTHS[kernel])
        down = np.exp(-2 * (padded[after + 1] - at) / LENGTHS[kernel])
        # Given f at the nodes on either side, nothing further away matters.
        both = 1 - (up * down) ** 2
        on_above, on_below = up * (1 - down**2) / both, down * (1 - up**2) / both
        above, below = np.maximum(after - 1, 0), np.minimum(after, len(self.nodes) - 1)
        variance, covariance = (moment[kernel] for moment in self._moments)
        left = (
            (1 - up**2) * (1 - down**2) / both
            + on_above**2 * variance[above]
            + on_below**2 * variance[below]
            + 2 * on_above * on_below * covariance[above]
        )
        share = SHARES[kernel]
        field = on_above[:, None] * smoothed[above] + on_below[:, None] * smoothed[below]
        return np.sqrt(share) * field, share * left + 1 - share

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        """The variance of f at each node given the tests, and its covariance with the next node."""
        upward, _, _ = lapack.dpttrf(self._diagonal.ravel()[::-1], self._beside.ravel()[:-1][::-1])
        downward = self._pivots.reshape(KERNELS, -1)
        variance = 1 / (downward + upward[::-1].reshape(KERNELS, -1) - self._diagonal)
        return variance, -self._beside / downward * np.roll(variance, -1, axis=1)


def simulate(depth: Array, kernels: Array, rng: np.random.Generator) -> Array:
    """Residuals at unit scatter: a row for each depth, and a column for each entry of `kernels`."""
    located = np.flatnonzero(np.isfinite(depth))
    nodes, node = np.unique(distance(depth[located]), return_inverse=True)
    field = rng.standard_normal((len(nodes), len(kernels)))
    decay = np.exp(-2 * np.diff(nodes)[:, None] / LENGTHS)
    fresh = np.sqrt(1 - decay**2)
    for i in range(1, len(nodes)):
        field[i] = decay[i - 1, kernels] * field[i - 1] + fresh[i - 1, kernels] * field[i]
    result = rng.standard_normal((len(depth), len(kernels)))
    result[located] = np.sqrt(SHARES[kernels]) * field[node] + np.sqrt(1 - SHARES[kernels]) * result[located]
    return result
