"""The exact update of one site: its terms integrate out in closed form, and its scatter lies on a grid."""

from dataclasses import dataclass

import numpy as np

from bayesgeo.engines.normals import square_root
from bayesgeo.engines.posterior import Covariances, SitePosterior
from bayesgeo.model.population import Population
from bayesgeo.model.sites import Site
from bayesgeo.soil.quantities import Array

_SEARCH_POINTS, _POINTS = 48, 20
# The grid ends where the log posterior has fallen by this much, which is five standard deviations of a normal.
_REACH = 12.5
_NEGLIGIBLE = 1e-7


def site_prior(population: Population, region: str | None) -> tuple[Array, Array]:
    """The mean of a new site's terms, and their covariance for each stretch."""
    mean, covariance = population.regional(region)
    return mean, covariance + population.stretches[:, None, None] ** 2 * np.diag(population.site_spread.variance)


def diagonalised(population: Population, site: Site) -> tuple[Array, Array, Array, Array]:
    """The terms' prior mean, and the `information` and `axes` of `ScatterLikelihood`; then S, for its kernels."""
    mean, covariances = site_prior(population, site.region)
    roots, terms = square_root(covariances)[:, None], slice(len(mean))
    statistics = site.statistics if site.profile.depths else site.statistics[:1]
    information, rotation = np.linalg.eigh(roots.swapaxes(2, 3) @ statistics[:, terms, terms] @ roots)
    return mean, np.maximum(information, 0), roots @ rotation, statistics


@dataclass(frozen=True)
class ScatterLikelihood:
    """A site's likelihood as a function of its scatter alone. Arrays have the axes (stretch, kernel, ...).

    In the basis `axes`, the prior of the terms is standard normal and the tests' information is diagonal. With no
    depths all kernels are alike, and the first stands for them.
    """

    site: Site
    floor: float
    mean: Array
    axes: Array
    information: Array
    pull: Array
    misfit: Array

    @classmethod
    def of(cls, population: Population, site: Site) -> "ScatterLikelihood":
        mean, information, axes, statistics = diagonalised(population, site)
        away = np.append(-mean, 1)
        products = statistics @ away
        pull = np.einsum("skij,ki->skj", axes, products[:, :-1])
        return cls(site, population.scatter_floor, mean, axes, information, pull, products @ away)

    def __call__(self, log_scatter: Array) -> Array:
        """The log likelihood, up to a constant, at points on a last axis."""
        variance = self.floor**2 + np.exp(2 * log_scatter)
        total = variance[..., None] + self.information[:, :, None]
        left = np.maximum(self.misfit[:, None] - (self.pull[:, :, None] ** 2 / total).sum(axis=-1), 0)
        volume = (len(self.site) - len(self.mean)) * np.log(variance) + np.log(total).sum(axis=-1)
        return -0.5 * (volume + self.site.profile.log_determinant[: len(self.misfit), None] + left / variance)

    def grid(self, centre: float, sd: float) -> tuple[Array, Array]:
        """Evenly spaced values of ln(scatter) that hold its posterior under a normal prior, and their log weights."""
        shape = self.pull.shape[:2]
        low, high = np.full(shape, centre - 12 * sd), np.full(shape, centre + 12 * sd)
        # Each pass narrows the grid; a sharp likelihood needs a second.
        passes = (_SEARCH_POINTS, _POINTS, _POINTS) if len(self.site) > 30 else (_SEARCH_POINTS, _POINTS)
        for size in passes:
            points = low[..., None] + (high - low)[..., None] * np.linspace(0, 1, size)
            step = (high - low) / (size - 1)
            log_weight = self(points) - 0.5 * ((points - centre) / sd) ** 2 + np.log(step)[..., None]
            held = log_weight > log_weight.max(axis=-1, keepdims=True) - _REACH
            low = np.where(held, points, np.inf).min(axis=-1) - step
            high = np.where(held, points, -np.inf).max(axis=-1) + step
        return points, log_weight


def update(population: Population, site: Site) -> SitePosterior:
    """The posterior of a site with no censored tests, or with no tests at all."""
    likelihood = ScatterLikelihood.of(population, site)
    points, log_weight = likelihood.grid(*population.scatter_prior)
    log_weight = log_weight + np.log(np.outer(population.stretch_chances, population.kernel_counts))[..., None]
    weight = np.exp(log_weight - log_weight.max())
    stretch, kernel, point = kept = np.nonzero(weight > _NEGLIGIBLE * weight.sum())
    variance = population.scatter_floor**2 + np.exp(2 * points)
    total = variance[..., None] + likelihood.information[:, :, None]
    # (stretch, kernel, point, term)
    mean = likelihood.mean + (likelihood.pull[:, :, None] / total) @ likelihood.axes.swapaxes(2, 3)
    at = stretch, kernel % points.shape[1], point
    basis = stretch * points.shape[1] + at[1]
    covariance = Covariances(np.vstack(list(likelihood.axes)), basis, variance[at][:, None] / total[at])
    weight = weight[kept] / weight[kept].sum()
    return SitePosterior(weight, mean[at], covariance, np.sqrt(variance[at]), kernel, stretch)


def untested(population: Population, region: str | None) -> SitePosterior:
    """What the population alone says of a site in this region."""
    return update(population, Site.untested(population, region))
