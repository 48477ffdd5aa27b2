"""Residuals that are correlated over depth, in time proportional to the number of rows.

A row's residual is its own factor times sqrt(share) f(depth) + sqrt(1 - share) noise, where f is a unit process with
correlation exp(-2 distance / length). Such a process is Markov, so its precision matrix is tridiagonal. Each site has
one of a few *kernels*, which says the share, the length, and whether each hole has an f of its own. Rows with no depth
are independent.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from bayesgeo.soil.quantities import Array

# Holes laid end to end this many metres apart make one process, in which none says anything of another.
_GAP = 1e5


@dataclass(frozen=True, eq=False)
class Kernels:
    """The kernels that a site may have. Those that a site's holes share come first."""

    share: Array
    length: Array
    # Whether each hole has a process of its own.
    own: Array

    def __len__(self) -> int:
        return len(self.share)


_SHARES, _LENGTHS = (0.25, 0.65, 0.92), (2.0, 8.0, 30.0)
KERNELS = Kernels(
    np.concatenate([_SHARES, np.repeat(_SHARES, 3)]),
    np.concatenate([[8.0] * 3, np.tile(_LENGTHS, 3)]),
    np.arange(12) > 2,
)


@dataclass(frozen=True)
class Places:
    """Where some rows are: each one's depth, its hole's number, and the factor on its scatter."""

    depth: Array
    hole: Array
    factor: Array

    def __getitem__(self, which: Array) -> "Places":
        return Places(self.depth[which], self.hole[which], self.factor[which])

    def __add__(self, other: "Places") -> "Places":
        return Places(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def along(self, own: bool) -> Array:
        """Each row's place on the process, to the millimetre, so that rounding cannot make the system singular."""
        return np.round(self.depth, 3) + _GAP * own * self.hole


class _Chain:
    """The process at some places, for several kernels. Arrays have those on their first axis."""

    def __init__(self, along: Array, share: Array, length: Array) -> None:
        self._size, self._share, self._length = len(along), share, length
        self._located = np.flatnonzero(np.isfinite(along))
        self.nodes, self._node, counts = np.unique(along[self._located], return_inverse=True, return_counts=True)
        self.log_determinant = np.zeros(len(share))
        if not len(self.nodes):
            return
        decay = np.exp(-2 * np.diff(self.nodes) / length[:, None])
        fresh = 1 - decay**2
        # The precision of f given the tests, for all kernels as one tridiagonal system with zeros at the joins.
        self._diagonal = 1 + (share / (1 - share))[:, None] * counts
        self._diagonal[:, 1:] += decay**2 / fresh
        self._diagonal[:, :-1] += decay**2 / fresh
        self._beside = np.zeros_like(self._diagonal)
        self._beside[:, :-1] = -decay / fresh
        self._pivots, self._multipliers, _ = lapack.dpttrf(self._diagonal.ravel(), self._beside.ravel()[:-1])
        self.log_determinant += (
            len(self._located) * np.log(1 - share)
            + np.log(self._pivots).reshape(len(share), -1).sum(axis=1)
            + np.log(fresh).sum(axis=1)
        )

    def smooth(self, columns: Array, kernels: slice) -> Array:
        size, width = len(self.nodes), columns.shape[1]
        sums = self._sums(columns)
        first, last, _ = kernels.indices(len(self._share))
        right = ((np.sqrt(self._share) / (1 - self._share))[kernels, None, None] * sums).reshape(-1, width)
        if size > 1:
            rows = slice(first * size, last * size)
            right, _ = lapack.dpttrs(self._pivots[rows], self._multipliers[rows.start : rows.stop - 1], right)
        elif size:
            right = right / self._pivots[kernels, None]
        return right.reshape(last - first, size, width)

    def solve(self, columns: Array, kernels: slice) -> Array:
        share = self._share[kernels, None, None]
        result = columns * np.ones_like(share)
        if len(self.nodes):
            field = self.smooth(columns, kernels)[:, self._node]
            result[:, self._located] = (result[:, self._located] - np.sqrt(share) * field) / (1 - share)
        return result

    def precision_diagonal(self) -> Array:
        result = np.ones((len(self._share), self._size))
        if len(self.nodes):
            share = self._share[:, None]
            result[:, self._located] = (1 - share / (1 - share) * self._moments[0][:, self._node]) / (1 - share)
        return result

    def krige(self, along: Array, kernel: int, smoothed: Array) -> tuple[Array, Array]:
        if not len(self.nodes):
            return np.zeros((len(along), smoothed.shape[1])), np.ones(len(along))
        up, down, above, below = self._neighbours(along, self._length[kernel])
        both = 1 - (up * down) ** 2
        on_above, on_below = _shares(up, down)
        variance, covariance = (moment[kernel] for moment in self._moments)
        left = (
            (1 - up**2) * (1 - down**2) / both
            + on_above**2 * variance[above]
            + on_below**2 * variance[below]
            + 2 * on_above * on_below * covariance[above]
        )
        share = self._share[kernel]
        field = on_above[:, None] * smoothed[above] + on_below[:, None] * smoothed[below]
        return np.sqrt(share) * field, share * left + 1 - share

    def expected(self, along: Array, columns: Array, kernels: Array) -> Array:
        """The first part of `krige`, (place, column), with a kernel for each column of residuals."""
        if not len(self.nodes):
            return np.zeros((len(along), len(kernels)))
        size, sums = len(self.nodes), self._sums(columns) * (self._share / (1 - self._share))[kernels]
        # Each column is a system of its own, and all are solved as one.
        pivots = self._pivots.reshape(-1, size)[kernels].ravel()
        multipliers = np.append(self._multipliers, 0).reshape(-1, size)[kernels].ravel()[:-1]
        smoothed = lapack.dpttrs(pivots, multipliers, sums.T.ravel())[0] if len(pivots) > 1 else sums.ravel() / pivots
        smoothed = smoothed.reshape(-1, size).T.copy()
        up, down, above, below = self._neighbours(along, self._length[:, None])
        on_above, on_below = (share.T.take(kernels, axis=1) for share in _shares(up, down))
        return on_above * smoothed[above] + on_below * smoothed[below]

    def _sums(self, columns: Array) -> Array:
        """Over the tests at each node."""
        order = np.argsort(self._node, kind="stable")
        starts = np.flatnonzero(np.diff(self._node[order], prepend=-1))
        ordered = columns[self._located[order]]
        return ordered if len(starts) == len(order) else np.add.reduceat(ordered, starts)

    def _neighbours(self, along: Array, length: Array) -> tuple[Array, Array, Array, Array]:
        """For each place: its correlation with the node above and with the one below, and those nodes."""
        at = np.where(np.isfinite(along), along, self.nodes[-1] + _GAP)
        after = np.searchsorted(self.nodes, at, side="right")
        padded = np.concatenate([[-np.inf], self.nodes, [np.inf]])
        up, down = np.exp(-2 * (at - padded[after]) / length), np.exp(-2 * (padded[after + 1] - at) / length)
        return up, down, np.maximum(after - 1, 0), np.minimum(after, len(self.nodes) - 1)

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        """The variance of f at each node given the tests, and its covariance with the next node."""
        upward, _, _ = lapack.dpttrf(self._diagonal.ravel()[::-1], self._beside.ravel()[:-1][::-1])
        downward = self._pivots.reshape(self._diagonal.shape)
        variance = 1 / (downward + upward[::-1].reshape(downward.shape) - self._diagonal)
        return variance, -self._beside / downward * np.roll(variance, -1, axis=1)


def _shares(up: Array, down: Array) -> tuple[Array, Array]:
    """The regression of f on its values at the nodes on either side. Given those, nothing further away matters."""
    both = 1 - (up * down) ** 2
    return up * (1 - down**2) / both, down * (1 - up**2) / both


class Profile:
    """The places of one site's tests. R is the covariance of their residuals at unit scatter.

    Arrays have the kernels on their first axis, and the tests on the next.
    """

    def __init__(self, places: Places, kernels: Kernels) -> None:
        self._factor, self._own = places.factor[:, None], kernels.own
        # Within the first hole, a process of its own is the same as a shared one.
        self._split = int((~kernels.own).sum()) if places.hole.any() else 0
        self._chains = [
            _Chain(places.along(own), kernels.share[part], kernels.length[part])
            for own, part in ((False, slice(self._split)), (True, slice(self._split, None)))
            if len(kernels.share[part])
        ]
        # How many different depths there are.
        self.depths = len(self._chains[0].nodes)
        volume = 2 * np.log(places.factor).sum()
        self.log_determinant = np.concatenate([chain.log_determinant for chain in self._chains]) + volume

    def smooth(self, columns: Array, kernel: int) -> Array:
        """The expected f at the nodes, if each column were the residuals."""
        chain, k = self._find(kernel)
        return chain.smooth(columns / self._factor, slice(k, k + 1))[0]

    def solve(self, columns: Array, kernel: int | None = None) -> Array:
        """R⁻¹ columns, for one kernel or for all."""
        columns = columns / self._factor
        if kernel is None:
            return np.concatenate([chain.solve(columns, slice(None)) for chain in self._chains]) / self._factor
        chain, k = self._find(kernel)
        return chain.solve(columns, slice(k, k + 1))[0] / self._factor

    def precision_diagonal(self) -> Array:
        """The diagonal of R⁻¹."""
        return np.concatenate([chain.precision_diagonal() for chain in self._chains]) / self._factor.T**2

    def krige(self, places: Places, kernel: int, smoothed: Array) -> tuple[Array, Array]:
        """At new places: the expected residual for each smoothed column, and the variance left, at unit scatter."""
        chain, k = self._find(kernel)
        expected, left = chain.krige(places.along(self._own[kernel]), k, smoothed)
        expected *= places.factor[:, None]
        return expected, left * places.factor**2

    def expected(self, places: Places, columns: Array, kernels: Array) -> Array:
        """The expected residual at new places, (place, column), for columns of residuals that each have a kernel."""
        result = np.empty((len(kernels), len(places.depth)))
        for own, later in {(self._own[kernel], kernel >= self._split) for kernel in np.unique(kernels)}:
            at = np.flatnonzero((self._own[kernels] == own) & ((kernels >= self._split) == later))
            chain, within = self._chains[-1 if later else 0], kernels[at] - self._split * later
            result[at] = chain.expected(places.along(bool(own)), columns.take(at, axis=1) / self._factor, within).T
        return result.T * places.factor[:, None]

    def _find(self, kernel: int) -> tuple[_Chain, int]:
        return (self._chains[0], kernel) if kernel < self._split else (self._chains[-1], kernel - self._split)


def simulate(
    places: Places, kernels: Kernels, which: Array, rng: np.random.Generator, noise: Array | None = None
) -> Array:
    """Residuals at unit scatter: a row for each place, and a column for each of the kernels `which`.

    `noise`, of the same shape, stands for the part that is each row's alone, and is used up. By default it is normal.
    """
    located = np.flatnonzero(np.isfinite(places.depth))
    field = np.empty((len(which), len(located)))
    for own in np.unique(kernels.own[which]):
        columns = np.flatnonzero(kernels.own[which] == own)
        field[columns] = _process(places.along(own)[located], kernels.length, which[columns], rng).T
    result = rng.standard_normal((len(places.depth), len(which))) if noise is None else noise
    field *= np.sqrt(kernels.share[which])[:, None]
    rows = slice(None) if len(located) == len(result) else located
    result[rows] *= np.sqrt(1 - kernels.share[which])
    result[rows] += field.T
    result *= places.factor[:, None]
    return result


def _process(along: Array, lengths: Array, which: Array, rng: np.random.Generator) -> Array:
    nodes, node = np.unique(along, return_inverse=True)
    field = rng.standard_normal((len(nodes), len(which)))
    decay = np.exp(-2 * np.diff(nodes)[:, None] / lengths)
    field[1:] *= np.sqrt(1 - decay**2).take(which, axis=1)
    for above, here, carried in zip(field[:-1], field[1:], decay.take(which, axis=1), strict=True):
        here += carried * above
    return field[node]


def variance_of_mean(places: Places, weight: Array, lengths: Array) -> Array:
    """For each length: the variance of the weighted sum of f, times each row's factor, where each hole has its own."""
    along, located = places.along(own=True), np.isfinite(places.depth)
    nodes, node = np.unique(along[located], return_inverse=True)
    weights = np.bincount(node, (weight * places.factor)[located])
    carried, total = np.zeros((2, len(lengths)))
    for own, decay in zip(weights, np.exp(-2 * np.diff(nodes, prepend=-np.inf)[:, None] / lengths), strict=True):
        carried *= decay
        total += own * (own + 2 * carried)
        carried += own
    return total
