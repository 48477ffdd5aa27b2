"""What the engines that pool sites share: the unknowns that the tests bear on, and the population that results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, softmax

from bayesgeo.engines.convergence import Diagnostics
from bayesgeo.engines.exact import ScatterLikelihood, site_prior
from bayesgeo.engines.normals import choose, square_root
from bayesgeo.engines.posterior import SitePosterior
from bayesgeo.model.population import Population, Region, Spread
from bayesgeo.model.sites import Site
from bayesgeo.soil.quantities import Array


@dataclass(frozen=True)
class Draws:
    """A sampler's draws of what describes the population, over the active terms. The first axis runs over draws."""

    world: Array
    offsets: Array
    site_spread: Array
    region_spread: Array
    log_scatter: Array
    scatter_spread: Array
    kernel_shares: Array


@dataclass(frozen=True)
class Result:
    """What an engine gives: each site's posterior, and the population after these sites."""

    posteriors: Sequence[SitePosterior]
    population: Population
    # None where nothing was sampled.
    diagnostics: Diagnostics | None = None


@dataclass(frozen=True)
class Pool:
    """Sites under one prior."""

    prior: Population
    sites: Sequence[Site]

    @cached_property
    def active(self) -> Array:
        """The coefficients, and the other terms that some test bears on."""
        felt = np.any([site.added.any(axis=0) for site in self.sites], axis=0)
        return np.flatnonzero(np.concatenate([np.ones(len(self.sites[0].about), dtype=bool), felt]))

    @cached_property
    def regions(self) -> list[str | None]:
        """The named regions, then None for each site that shares no region."""
        named = dict.fromkeys(site.region for site in self.sites if site.region is not None)
        return [*named, *(None for site in self.sites if site.region is None)]

    @cached_property
    def region_of(self) -> Array:
        """Each site's position in `regions`."""
        alone = iter(k for k, name in enumerate(self.regions) if name is None)
        return np.array([next(alone) if s.region is None else self.regions.index(s.region) for s in self.sites])

    @cached_property
    def new_regions(self) -> Array:
        """Which regions the prior knows nothing of, so that `region_spread` governs their offsets."""
        return np.array([name not in self.prior.regions for name in self.regions])

    @cached_property
    def spreads(self) -> tuple[Spread, Spread, Spread]:
        """The priors of the spreads of the active terms, of the regions and of the scatter.

        One site cannot show how sites differ, so for it they are held at their root mean square.
        """
        site, region, scatter = (
            spread if len(self.sites) > 1 else Spread.about(np.sqrt(spread.variance), 1e-4)
            for spread in (self.prior.site_spread[self.active], self.prior.region_spread, self.prior.scatter_spread)
        )
        return site, region, scatter

    def world_prior(self) -> tuple[Array, Array]:
        """The mean and covariance of the world's active terms."""
        return self.prior.mean[self.active], self.prior.covariance[np.ix_(self.active, self.active)]

    def region_priors(self) -> tuple[Array, Array, Array]:
        """Each region's offset, slope and covariance given the world's active terms alone."""
        base, carry, rest = self._inactive
        regions = [self.prior.region(name) for name in self.regions]
        return (
            np.array([r.offset + r.slope @ base for r in regions]),
            np.array([r.slope @ carry for r in regions]),
            np.array([r.covariance + r.slope @ rest @ r.slope.T for r in regions]),
        )

    def scatter_nodes(self, size: int) -> Array:
        """For each site and kernel, evenly spaced values of ln(scatter) that any likely population leaves room in.

        They span the site's posterior under a wider prior, about a centre that the sites themselves set.
        """
        likelihoods = [ScatterLikelihood.of(self.prior, site.select(site.bound == 0)) for site in self.sites]
        centre, sd = self.prior.scatter_prior
        for _ in range(3):
            means, sds = np.zeros((2, len(self.sites), len(self.prior.kernel_counts)))
            overall = np.zeros(len(self.sites))
            for j, likelihood in enumerate(likelihoods):
                points, log_weight = likelihood.grid(centre, 1.3 * sd)
                log_weight += np.log(self.prior.stretch_chances)[:, None, None]
                weight = softmax(log_weight, axis=(0, 2))
                means[j] = (weight * points).sum(axis=(0, 2))
                sds[j] = np.sqrt((weight * (points - means[j, :, None]) ** 2).sum(axis=(0, 2)))
                overall[j] = softmax(logsumexp(log_weight, axis=(0, 2))) @ means[j]
            centre = np.average([*overall, self.prior.log_scatter], weights=[*(min(len(s), 5) for s in self.sites), 5])
        # The trapezium rule on a normal is good to 0.2% up to a step of 1.7 standard deviations.
        step = np.minimum(1.1 * sds, 1.7 * self.prior.least_spread) * min(1, np.sqrt(12 / size))
        return means[..., None] + step[..., None] * (np.arange(size) - (size - 1) / 2)

    def site_posteriors(
        self, draws: Draws, terms: Array, excess: Array, scatter: Array, kernel: Array, rng: np.random.Generator
    ) -> list[SitePosterior]:
        """Each site's draws, with the terms that no test bears on drawn from their prior."""
        prior, size = self.prior, draws.offsets.shape[2]
        base, carry, rest = self._inactive
        world = base + draws.world @ carry.T + rng.standard_normal((len(terms), len(base))) @ square_root(rest).T
        spread = np.sqrt(prior.site_spread.variance)
        ends = np.cumsum([site.censoring.shape[1] for site in self.sites])
        result = []
        for j, own_excess in enumerate(np.split(excess, ends[:-1], axis=1)):
            apart = terms[:, j] - draws.world
            apart[:, :size] -= draws.offsets[:, self.region_of[j]]
            stretch = choose(stretch_log_odds(prior, apart / draws.site_spread), rng)
            full = world + prior.stretches[stretch, None] * spread * rng.standard_normal(world.shape)
            full[:, self.active] = terms[:, j]
            result.append(SitePosterior.of_draws(np.hstack([full, own_excess]), scatter[:, j], kernel[:, j], stretch))
        return result

    def learned(self, draws: Draws) -> Population:
        """The population with the same means and covariances as the draws."""
        joint = np.hstack([draws.world, draws.offsets.reshape(len(draws.world), -1)])
        shares = draws.kernel_shares.mean(axis=0)
        counts = self.prior.kernel_counts
        if sum(len(site.profile.nodes) > 1 for site in self.sites) > 1:
            counts = shares * ((shares * (1 - shares)).sum() / draws.kernel_shares.var(axis=0).sum() - 1)
        population = replace(
            self._with_means(joint.mean(axis=0), np.cov(joint.T)),
            log_scatter=float(draws.log_scatter.mean()),
            log_scatter_doubt=float(draws.log_scatter.std()),
        )
        if len(self.sites) == 1:
            return population
        return replace(
            population,
            site_spread=_matched(self.prior.site_spread, self.active, draws.site_spread),
            region_spread=_matched(self.prior.region_spread, slice(None), draws.region_spread),
            scatter_spread=_matched(self.prior.scatter_spread, slice(None), draws.scatter_spread[:, None]),
            kernel_counts=counts,
        )

    def learned_from_one(self, posterior: SitePosterior) -> Population:
        """The same for the exact update of a single site."""
        assert posterior.covariance is not None
        prior, region = self.prior, self.prior.region(self.sites[0].region)
        count, size = len(prior.terms), len(region.offset)
        stacked = np.vstack([np.eye(count), region.slope])
        mean = np.concatenate([prior.mean, region.offset + region.slope @ prior.mean])
        covariance = stacked @ prior.covariance @ stacked.T
        covariance[count:, count:] += region.covariance
        with_site = covariance @ np.hstack([np.eye(count), np.eye(count, size)]).T
        site_mean, site_covariances = site_prior(prior, self.sites[0].region)
        gain = (with_site @ np.linalg.inv(site_covariances))[posterior.stretch]
        moves = np.einsum("kij,kj->ki", gain, posterior.mean - site_mean)
        change = gain @ (posterior.covariance - site_covariances[posterior.stretch]) @ gain.swapaxes(1, 2)
        move = posterior.weight @ moves
        covariance += np.tensordot(posterior.weight, change, 1) + ((moves - move).T * posterior.weight) @ (moves - move)
        kept = np.concatenate([self.active, count + np.arange(size)])

        own = 0.5 * np.log(np.maximum(posterior.scatter**2 - prior.scatter_floor**2, 1e-300))
        centre, sd = prior.scatter_prior
        share = prior.log_scatter_doubt**2 / sd**2
        own_mean = posterior.weight @ own
        doubt = prior.log_scatter_doubt**2 + share**2 * (posterior.weight @ (own - own_mean) ** 2 - sd**2)
        return replace(
            self._with_means((mean + move)[kept], covariance[np.ix_(kept, kept)]),
            log_scatter=float(centre + share * (own_mean - centre)),
            log_scatter_doubt=float(np.sqrt(doubt)),
        )

    @cached_property
    def _inactive(self) -> tuple[Array, Array, Array]:
        """All the world's terms given the active ones: normal about `base + carry @ active`, with this covariance."""
        mean, covariance = self.world_prior()
        across = self.prior.covariance[:, self.active]
        carry = np.linalg.solve(covariance, across.T).T
        rest = self.prior.covariance - carry @ across.T
        rest[self.active], rest[:, self.active] = 0, 0
        return self.prior.mean - carry @ mean, carry, rest

    def _with_means(self, mean: Array, covariance: Array) -> Population:
        """The prior with a new normal distribution of the world's active terms, followed by each region's offset."""
        count, size = len(self.active), len(self.prior.region_spread.median)
        base, carry, rest = self._inactive
        regions = dict(self.prior.regions)
        for k, name in enumerate(self.regions):
            if name is None:
                continue
            own = slice(count + k * size, count + (k + 1) * size)
            slope = np.zeros((size, len(base)))
            slope[:, self.active] = np.linalg.solve(covariance[:count, :count], covariance[:count, own]).T
            members = [site for site in self.sites if site.region == name]
            before = self.prior.region(name)
            regions[name] = Region(
                mean[own] - slope[:, self.active] @ mean[:count],
                slope,
                covariance[own, own] - slope[:, self.active] @ covariance[:count, own],
                before.sites + len(members),
                before.tests + sum(map(len, members)),
            )
        return replace(
            self.prior,
            mean=base + carry @ mean[:count],
            covariance=carry @ covariance[:count, :count] @ carry.T + rest,
            regions=regions,
            home=(next(iter(regions)) if len(regions) == len(self.regions) == 1 else self.prior.home),
        )


def stretch_log_odds(prior: Population, standardised: Array) -> Array:
    """The log odds of each stretch, on a last axis, given a site's terms less its region's, over `site_spread`."""
    distance = (standardised**2).sum(axis=-1, keepdims=True)
    volume = standardised.shape[-1] * np.log(prior.stretches)
    return np.log(prior.stretch_chances) - volume - 0.5 * distance / prior.stretches**2


def _matched(spread: Spread, which: Array | slice, draws: Array) -> Spread:
    """The lognormal with the draws' mean square and the sd of their logarithm, in place of some entries."""
    median, doubt = spread.median.copy(), spread.doubt.copy()
    doubt[which] = np.log(draws).std(axis=0)
    median[which] = np.sqrt((draws**2).mean(axis=0)) * np.exp(-(doubt[which] ** 2))
    return Spread(median, doubt)
