"""What is known of one site's unknowns, in the one form that every engine gives: a mixture."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayesgeo.engines.normals import square_root
from bayesgeo.soil.quantities import Array

# Components whose scatters differ by less than this, on the log scale, can be merged: it moves a 5% line by under
# 0.2% of the band's width.
_MERGED_WIDTH = 0.25


@dataclass(frozen=True)
class Covariances:
    """Each component's covariance, as A diag(shrink) A'. Those that differ in their scatter alone share their A."""

    # A, (basis, unknown, axis); each component's basis; and (component, axis).
    axes: Array
    basis: Array
    shrink: Array

    @classmethod
    def of(cls, matrices: Array) -> "Covariances":
        return cls(square_root(matrices), np.arange(len(matrices)), np.ones(matrices.shape[:2]))

    def along(self, design: Array, which: Array) -> Array:
        """x'Cx, (row, component), for each row x of `design` and each of the components `which`."""
        result = np.empty((len(design), len(which)))
        for axes, at in self._by_basis(which):
            result[:, at] = (design @ axes) ** 2 @ self.shrink[which[at]].T
        return result

    def summed(self, weight: Array) -> Array:
        """The weighted sum of them all."""
        by_basis = np.zeros(self.axes.shape[::2])
        np.add.at(by_basis, self.basis, weight[:, None] * self.shrink)
        return np.tensordot(self.axes * by_basis[:, None], self.axes, ((0, 2), (0, 2)))

    def coloured(self, noise: Array, which: Array) -> Array:
        """Standard normal draws, (draw, axis), turned into draws with the covariances `which`."""
        result = noise * np.sqrt(self.shrink)[which]
        for axes, at in self._by_basis(which):
            result[at] = result[at] @ axes.T
        return result

    def _by_basis(self, which: Array) -> Iterator[tuple[Array, Array]]:
        order = np.argsort(self.basis[which], kind="stable")
        start = 0
        for axes, size in zip(self.axes, np.bincount(self.basis[which]).tolist(), strict=False):
            if size:
                yield axes, order[start : (start := start + size)]


@dataclass(frozen=True)
class SitePosterior:
    """Components with a scatter, a depth kernel and a normal distribution of the unknowns; or a sampler's draws."""

    weight: Array
    mean: Array
    # None for draws, which are points of equal weight.
    covariance: Covariances | None
    scatter: Array
    kernel: Array
    # Which of the population's stretches each component has.
    stretch: Array

    @classmethod
    def of_draws(cls, unknowns: Array, scatter: Array, kernel: Array, stretch: Array) -> "SitePosterior":
        return cls(np.full(len(scatter), 1 / len(scatter)), unknowns, None, scatter, kernel, stretch)

    def sample(self, size: int, rng: np.random.Generator) -> "SitePosterior":
        """Draws, with each component as near to its share as can be.

        Generators in the same state pick the same draws of a sampler, which keeps pooled sites joint.
        """
        picked = picks(self.weight, size, rng)
        unknowns = self.mean[picked]
        if self.covariance is not None:
            unknowns += self.covariance.coloured(rng.standard_normal(unknowns.shape), picked)
        return self.of_draws(unknowns, self.scatter[picked], self.kernel[picked], self.stretch[picked])

    def products(self, weight: Array) -> Array:
        """The weighted sum over the components of E(φφ'), for the unknowns φ."""
        products = (self.mean.T * weight) @ self.mean
        return products if self.covariance is None else products + self.covariance.summed(weight)

    def merged(self, by_kernel: bool) -> "SitePosterior":
        """Fewer components with the same means and covariances, for quick quantiles of a linear correlation."""
        # The rare stretched components need less detail.
        steps = np.floor(np.log(self.scatter) / (_MERGED_WIDTH * np.where(self.stretch > 0, 3, 1))).astype(int)
        keys = ((steps - steps.min()) * 64 + self.kernel * by_kernel) * 8 + self.stretch
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        weight = np.bincount(group, self.weight)
        share = np.zeros((len(weight), len(group)))
        share[group, np.arange(len(group))] = own = self.weight / weight[group]
        mean = share @ self.mean
        apart = (self.mean - mean[group]) * np.sqrt(own)[:, None]
        parts = np.split(apart[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[:-1])
        covariance = np.stack([part.T @ part for part in parts])
        if (within := self.covariance) is not None:
            pairs, pair = np.unique(group * len(within.axes) + within.basis, return_inverse=True)
            (into, basis), shrink = np.divmod(pairs, len(within.axes)), np.zeros((len(pairs), mean.shape[1]))
            np.add.at(shrink, pair, own[:, None] * within.shrink)
            each = (within.axes[basis] * shrink[:, None]) @ within.axes[basis].swapaxes(1, 2)
            covariance += np.add.reduceat(each, np.flatnonzero(np.diff(into, prepend=-1)))
        scatter = np.sqrt(share @ self.scatter**2)
        return SitePosterior(weight, mean, Covariances.of(covariance), scatter, self.kernel[first], self.stretch[first])


def picks(weight: Array, size: int, rng: np.random.Generator) -> Array:
    """Positions in a random order, each as near to its share of `size` as can be. The weights sum to 1."""
    points = rng.permutation((np.arange(size) + rng.random()) / size)
    return np.minimum(np.searchsorted(np.cumsum(weight), points), len(weight) - 1)
