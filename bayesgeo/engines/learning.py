"""The population after some sites' tests: the one with the posterior's moments.

The numbers are the equations of docs/method.md. η is the world's terms, followed by each region's offset.
"""

from dataclasses import replace

import numpy as np

from bayesgeo.engines.exact import site_prior
from bayesgeo.engines.pooling import Draws, Pool
from bayesgeo.engines.posterior import SitePosterior
from bayesgeo.model.population import Population, Region, Spread
from bayesgeo.soil.quantities import Array


def learned(pool: Pool, draws: Draws) -> Population:
    """From a sampler's draws. One site cannot show how sites differ, so it leaves the spreads as they were."""
    prior, joint = pool.prior, np.hstack([draws.world, draws.offsets.reshape(len(draws.world), -1)])
    population = replace(
        _with_means(pool, joint.mean(axis=0), np.cov(joint.T)),
        log_scatter=float(draws.log_scatter.mean()),
        log_scatter_doubt=float(draws.log_scatter.std()),
    )
    if len(pool.sites) == 1:
        return population
    return replace(
        population,
        site_spread=_lognormal(prior.site_spread, pool.active, draws.site_spread),
        region_spread=_lognormal(prior.region_spread, slice(None), draws.region_spread),
        scatter_spread=_lognormal(prior.scatter_spread, slice(None), draws.scatter_spread[:, None]),
        kernel_counts=_dirichlet(draws.kernel_shares) if pool.learns_kernels else prior.kernel_counts,
    )


def learned_from_one(pool: Pool, posterior: SitePosterior) -> Population:
    """From the posterior of a single site."""
    prior = pool.prior
    mean, covariance = _means_after(prior, pool.sites[0].region, posterior)
    kept = np.concatenate([pool.active, np.arange(len(prior.terms), len(mean))])
    log_scatter, doubt = _log_scatter_after(prior, posterior)
    population = _with_means(pool, mean[kept], covariance[np.ix_(kept, kept)])
    return replace(population, log_scatter=log_scatter, log_scatter_doubt=doubt)


def _means_before(prior: Population, region: Region) -> tuple[Array, Array]:
    """Eq 3 as one normal distribution of η, over every term and one region."""
    count = len(prior.terms)
    stacked = np.vstack([np.eye(count), region.slope])
    covariance = stacked @ prior.covariance @ stacked.T
    covariance[count:, count:] += region.covariance
    return np.concatenate([prior.mean, region.offset + region.slope @ prior.mean]), covariance


def _means_after(prior: Population, region: str | None, posterior: SitePosterior) -> tuple[Array, Array]:
    """Eq 24 for η, which the tests reach only through the site's terms β."""
    count = len(prior.terms)
    mean, covariance = _means_before(prior, prior.region(region))
    # Cov(η, β), since β = μ + δ + the site's own part.
    with_site = covariance @ np.hstack([np.eye(count), np.eye(count, len(mean) - count)]).T
    site_mean, site_covariances = site_prior(prior, region)
    # G, (stretch, η, term); each component's change in η's mean, (component, η); and each stretch's in its covariance.
    gain = with_site @ np.linalg.inv(site_covariances)
    moves = ((posterior.mean[:, :count] - site_mean) @ gain.swapaxes(1, 2))[
        posterior.stretch, np.arange(len(posterior.weight))
    ]
    weights = posterior.weight * (posterior.stretch == np.arange(len(gain))[:, None])
    shrunk = -weights.sum(axis=1)[:, None, None] * site_covariances
    if posterior.covariance is not None:
        shrunk += [posterior.covariance.summed(each) for each in weights]
    move = posterior.weight @ moves
    between = ((moves - move).T * posterior.weight) @ (moves - move)
    return mean + move, covariance + (gain @ shrunk @ gain.swapaxes(1, 2)).sum(axis=0) + between


def _log_scatter_after(prior: Population, posterior: SitePosterior) -> tuple[float, float]:
    """Eq 24 for a, which the tests reach only through the site's l: its mean and sd."""
    own = 0.5 * np.log(np.maximum(posterior.scatter**2 - prior.scatter_floor**2, 1e-300))
    centre, sd = prior.scatter_prior
    gain, own_mean = prior.log_scatter_doubt**2 / sd**2, posterior.weight @ own
    variance = prior.log_scatter_doubt**2 + gain**2 * (posterior.weight @ (own - own_mean) ** 2 - sd**2)
    return float(centre + gain * (own_mean - centre)), float(np.sqrt(variance))


def _with_means(pool: Pool, mean: Array, covariance: Array) -> Population:
    """The prior with a new normal distribution of η, over the active terms and the pool's regions.

    The other terms follow the active ones as they did before, by Eq 22.
    """
    count, (base, carry, rest) = len(pool.active), pool.given_active
    regions = dict(pool.prior.regions)
    regions |= {name: _region(pool, k, mean, covariance) for k, name in enumerate(pool.regions) if name is not None}
    return replace(
        pool.prior,
        mean=base + carry @ mean[:count],
        covariance=carry @ covariance[:count, :count] @ carry.T + rest,
        regions=regions,
        home=(next(iter(regions)) if len(regions) == len(pool.regions) == 1 else pool.prior.home),
    )


def _region(pool: Pool, k: int, mean: Array, covariance: Array) -> Region:
    """o, B and V of Eq 3 for the pool's region k: Eq 22, for its offset given the world's active terms."""
    active, before = pool.active, pool.prior.region(pool.regions[k])
    count, size = len(active), len(before.offset)
    own = slice(count + k * size, count + (k + 1) * size)
    slope = np.zeros((size, len(pool.prior.terms)))
    slope[:, active] = np.linalg.solve(covariance[:count, :count], covariance[:count, own]).T
    members = [site for site in pool.sites if site.region == pool.regions[k]]
    return Region(
        mean[own] - slope[:, active] @ mean[:count],
        slope,
        covariance[own, own] - slope[:, active] @ covariance[:count, own],
        before.sites + len(members),
        before.tests + sum(map(len, members)),
    )


def _lognormal(spread: Spread, which: Array | slice, draws: Array) -> Spread:
    """Eq 23: the lognormal with the draws' mean square and the sd of their logarithm, in place of some entries."""
    median, doubt = spread.median.copy(), spread.doubt.copy()
    doubt[which] = np.log(draws).std(axis=0)
    median[which] = np.sqrt((draws**2).mean(axis=0)) * np.exp(-(doubt[which] ** 2))
    return Spread(median, doubt)


def _dirichlet(draws: Array) -> Array:
    """Eq 23: the counts with the means and the summed variance of the shares, (draw, kernel)."""
    shares = draws.mean(axis=0)
    return shares * ((shares * (1 - shares)).sum() / draws.var(axis=0).sum() - 1)
