"""One site with censored tests, by importance sampling: the method's Eq 48 and 49.

In each component of the exact update the terms integrate out, which leaves the excesses normal, but for being positive.
They are drawn in turn, each given those before it, and weighted by the chance that it had of being positive.
"""

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp, softmax

from bayesgeo.engines.exact import ScatterLikelihood, diagonalised
from bayesgeo.engines.normals import square_root
from bayesgeo.engines.posterior import Covariances, SitePosterior, picks
from bayesgeo.model.population import Population
from bayesgeo.model.sites import Site
from bayesgeo.soil.quantities import Array

_PILOT, _TRIED, _KEPT = 3, 4000, 2000
# The draws must be worth this many independent ones; the conditional updates give about as many.
_LEAST_EFFECTIVE = 800
# With more censored tests than this, the weights are seldom even enough to be worth the try.
_MOST_CENSORED = 30
# The share of the posterior that may lie at the grid's last value of the scatter.
_AT_THE_EDGE = 0.002


def update(population: Population, site: Site, rng: np.random.Generator) -> SitePosterior | None:
    """Draws of the site's posterior; None if this method cannot vouch for them."""
    if site.censoring.shape[1] > _MOST_CENSORED:
        return None
    parts = _Components(population, site)
    # A few draws in every component find those that the bounds favour. The rare ones are then tried oftener than
    # they occur, so that no weight is large.
    log_weight = parts.log_weight.ravel()
    pilot = parts.excesses(np.repeat(np.arange(len(log_weight)), _PILOT), rng)[1].reshape(-1, _PILOT)
    likely = log_weight + logsumexp(pilot, axis=1)
    chances = 0.7 * softmax(likely) + 0.3 * softmax(likely / 2)
    which = picks(chances, _TRIED, rng)
    excess, log_chance = parts.excesses(which, rng)
    weight = softmax(log_chance + log_weight[which] - np.log(chances[which]))
    at_the_edge = weight[np.unravel_index(which, parts.log_weight.shape)[-1] == parts.log_weight.shape[-1] - 1].sum()
    if not (1 / (weight @ weight) >= _LEAST_EFFECTIVE and at_the_edge <= _AT_THE_EDGE):
        return None
    kept = picks(weight, _KEPT, rng)
    return parts.draws(which[kept], excess[kept], rng)


class _Components:
    """Arrays have the axes (stretch, kernel, point of the scatter's grid, ...), or those three as one."""

    def __init__(self, population: Population, site: Site) -> None:
        self._counts, (centre, sd) = population.kernel_counts, population.scatter_prior
        self._mean, information, self._axes, statistics = diagonalised(population, site)
        terms, size = len(self._mean), site.censoring.shape[1] + 1
        points = ScatterLikelihood.of(population, site.select(site.bound == 0)).grid(centre, sd)[0]
        points = np.broadcast_to(points, (*information.shape[:2], points.shape[-1]))
        self._variance = population.scatter_floor**2 + np.exp(2 * points)
        self._total = self._variance[..., None] + information[:, :, None]

        # B of Eq 48, whose columns are the excesses and then the tests less the prior's curve.
        rest = np.eye(terms + size, size, -terms)
        rest[:terms, -1] = -self._mean
        self._pull = self._axes.swapaxes(2, 3) @ (statistics @ rest)[:, :terms]
        explained = (self._pull.swapaxes(2, 3)[:, :, None] / self._total[..., None, :]) @ self._pull[:, :, None]
        form = ((rest.T @ statistics @ rest)[:, None] - explained) / self._variance[..., None, None]
        covariance = np.linalg.inv(form[..., :-1, :-1])
        centres, roots = np.matvec(covariance, form[..., :-1, -1]), square_root(covariance)
        self._centres, self._roots = centres.reshape(-1, size - 1), roots.reshape(-1, size - 1, size - 1)

        misfit = form[..., -1, -1] - np.vecdot(centres, form[..., :-1, -1])
        volume = (len(site) - terms) * np.log(self._variance) + np.log(self._total).sum(axis=-1)
        volume += site.profile.log_determinant[: len(statistics), None]
        volume -= 2 * np.log(np.diagonal(roots, axis1=-2, axis2=-1)).sum(axis=-1)
        chances = np.outer(population.stretch_chances, self._counts[: len(statistics)])[..., None]
        prior = np.log(chances * np.diff(points[..., :2])) - 0.5 * ((points - centre) / sd) ** 2
        self.log_weight = prior - 0.5 * (volume + misfit)

    def excesses(self, which: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Eq 49: a draw of the excesses in each of these components, (draw, censored test), and ln of its weight."""
        excess, log_weight = self._centres[which], np.zeros(len(which))
        for k in range(excess.shape[1]):
            column = self._roots[:, k:, k][which]
            log_chance = log_ndtr(excess[:, k] / column[:, 0])
            excess[:, k:] -= column * ndtri_exp(np.log1p(-rng.random(len(which))) + log_chance)[:, None]
            log_weight += log_chance
        return excess, log_weight

    def draws(self, which: Array, excess: Array, rng: np.random.Generator) -> SitePosterior:
        """These excesses, with the terms drawn given them."""
        stretch, kernel, _ = at = np.unravel_index(which, self.log_weight.shape)
        variance, total, kernels = self._variance[at], self._total[at], self.log_weight.shape[1]
        away = np.column_stack([-excess, np.ones(len(which))])
        along = np.matvec(self._pull[stretch, kernel], away) / np.sqrt(total * variance[:, None])
        spread = Covariances(np.vstack(list(self._axes)), stretch * kernels + kernel, variance[:, None] / total)
        terms = self._mean + spread.coloured(along + rng.standard_normal(along.shape), np.arange(len(which)))
        if kernels < len(self._counts):
            kernel = picks(self._counts / self._counts.sum(), len(which), rng)
        return SitePosterior.of_draws(np.hstack([terms, excess]), np.sqrt(variance), kernel, stretch)
