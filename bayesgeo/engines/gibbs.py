"""Pooled sites and censored tests of a linear correlation, without PyMC: exact conditional updates in turn.

Given each site's scatter, kernel and stretch, the model is normal, so the world's and regions' means are drawn with
the sites integrated out. Arrays have the chains on their first axis, and the sites on their second.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from bayesgeo.engines.convergence import Diagnostics
from bayesgeo.engines.normals import choose, square_root
from bayesgeo.engines.pooling import Draws, Pool, Result, stretch_log_odds
from bayesgeo.model.population import Spread
from bayesgeo.progress import step
from bayesgeo.soil.quantities import Array

_NODES = 20
_KEPT = 2000


def sample(pool: Pool, rng: np.random.Generator) -> Result:
    """Run the chains, and four times longer if they have not mixed."""
    chains = 16 if len(pool.sites) <= 8 else 8 if len(pool.sites) <= 30 else 4
    state, length = _Chains(pool, chains, rng), _KEPT // chains
    for _ in range(100):
        state.advance()
    for thinning in (2, 8):
        if len(pool.sites) > 30:
            step(f"Pooling {len(pool.sites)} sites{', for longer' if thinning > 2 else ''} ...")
        records = []
        for _ in range(length):
            for _ in range(thinning):
                state.advance()
            records.append(state.record())
        run = {name: np.stack([record[name] for record in records], axis=1) for name in records[0]}
        diagnostics = Diagnostics.of(run[name] for name in ("world", "terms", "log_scatter", "scatter"))
        if not diagnostics.problems:
            break
    flat = {name: values.reshape(chains * length, *values.shape[2:]) for name, values in run.items()}
    own = [flat.pop(name) for name in ("terms", "excess", "scatter", "kernel")]
    draws = Draws(**flat)
    return Result(pool.site_posteriors(draws, own[0], own[1], own[2], own[3], rng), pool.learned(draws), diagnostics)


def _parabola(old: Array, curvature: Array, rise: Array, new: Array) -> Array:
    return (new - old) * (rise - 0.5 * curvature * (new - old))


class _Chains:
    def __init__(self, pool: Pool, chains: int, rng: np.random.Generator) -> None:
        self.pool, self.prior, self.rng, self.chains = pool, pool.prior, rng, chains
        active, sites = pool.active, pool.sites
        self.size, self.count = len(sites[0].about), len(active)
        self.every = np.arange(len(sites))
        kept = np.append(active, -1)
        self.statistics = np.array([site.statistics[:, kept][:, :, kept] for site in sites])
        # For a site with censored tests, the same over (active terms, excesses, value).
        self.censored = {}
        for j, site in enumerate(sites):
            if site.bound.any():
                wide = np.concatenate([active, np.arange(len(self.prior.terms), site.linear.shape[1])])
                self.censored[j] = site.statistics[:, wide][:, :, wide]
        self.nodes = pool.scatter_nodes(_NODES)
        self.variances = self.prior.scatter_floor**2 + np.exp(2 * self.nodes)
        determinants = np.array([site.profile.log_determinant for site in sites])
        volume = np.array([len(site) for site in sites])[:, None, None] * np.log(self.variances)
        self.base = np.log(np.diff(self.nodes[..., :2])) - 0.5 * (determinants[..., None] + volume)
        self.located = np.array([len(site.profile.nodes) > 0 for site in sites])
        self.world_mean, covariance = pool.world_prior()
        self.world_precision = np.linalg.inv(covariance)
        self.region_offset, self.region_slope, region_covariance = pool.region_priors()
        self.region_precision = np.linalg.inv(region_covariance)
        self.member = np.eye(len(pool.regions))[pool.region_of]

        def start(spread: Spread) -> Array:
            return spread.median * np.exp(spread.doubt * rng.standard_normal((chains, len(spread.median))))

        self.site_spread, self.region_spread, self.scatter_spread = map(start, pool.spreads)
        self.log_scatter = self.prior.log_scatter + self.prior.log_scatter_doubt * rng.standard_normal(chains)
        self.kernel_shares = rng.dirichlet(self.prior.kernel_counts, chains)
        self.kernel = rng.integers(self.nodes.shape[1], size=(chains, len(sites)))
        self.node = np.full_like(self.kernel, _NODES // 2)
        self.stretch = rng.integers(len(self.prior.stretches), size=self.kernel.shape)
        scatter = np.exp(self.prior.log_scatter)
        self.excess = {j: scatter * rng.random((chains, m.shape[1] - self.count - 1)) for j, m in self.censored.items()}

    def record(self) -> dict[str, Array]:
        return {
            "world": self.world,
            "offsets": self.offsets,
            "site_spread": self.site_spread,
            "region_spread": self.region_spread,
            "log_scatter": self.log_scatter,
            "scatter_spread": self.scatter_spread[:, 0],
            "kernel_shares": self.kernel_shares,
            "terms": self.terms.copy(),
            "excess": np.hstack([np.zeros((self.chains, 0)), *self.excess.values()]),
            "scatter": np.sqrt(self.variances[self.every, self.kernel, self.node]),
            "kernel": self.kernel,
        }

    def advance(self) -> None:
        variance = self.variances[self.every, self.kernel, self.node][..., None]
        products = self.statistics[self.every, self.kernel]
        information, pull = products[..., :-1, :-1] / variance[..., None], products[..., :-1, -1] / variance
        for j, matrices in self.censored.items():
            across = matrices[self.kernel[:, j], : self.count, self.count : -1]
            pull[:, j] -= np.matvec(across, self.excess[j]) / variance[:, j]
        centre = self._draw_means_and_terms(information, pull)
        self._draw_spreads(centre, information, pull)
        for j in self.censored:
            self._draw_excess(j, centre[:, j], variance[:, j, 0])
        self._draw_scatters()

    def _draw_means_and_terms(self, information: Array, pull: Array) -> Array:
        """The world and the regions with the sites integrated out, then the sites. Returns each site's prior mean."""
        count, size = self.count, self.size
        own = (self.prior.stretches[self.stretch][..., None] * self.site_spread[:, None]) ** -2
        covariance = np.linalg.inv(information + own[..., None] * np.eye(count))
        gain = own[..., None] * covariance
        by_region = np.einsum("jr,cjab->crab", self.member, gain @ information, optimize=True)
        pull_by_region = self.member.T @ np.matvec(gain, pull)

        fresh = self.region_spread[:, None, :, None] ** -2 * np.eye(size)
        prior = np.where(self.pool.new_regions[:, None, None], fresh, self.region_precision)
        tied = prior @ self.region_slope
        corner = prior + by_region[..., :size, :size]
        across = by_region[..., :size, :] - tied
        own_pull = pull_by_region[..., :size] + np.matvec(prior, self.region_offset)
        spread = np.linalg.inv(corner)
        carried = across.swapaxes(2, 3) @ spread
        precision = self.world_precision + (by_region + self.region_slope.swapaxes(1, 2) @ tied - carried @ across).sum(
            1
        )
        total = self.world_precision @ self.world_mean + (
            pull_by_region - np.vecmat(self.region_offset, tied) - np.matvec(carried, own_pull)
        ).sum(axis=1)
        world_covariance = np.linalg.inv(precision)
        self.world = self._normal(np.matvec(world_covariance, total), world_covariance)
        self.offsets = self._normal(np.matvec(spread, own_pull - np.matvec(across, self.world[:, None])), spread)
        centre = np.repeat(self.world[:, None], len(self.every), axis=1)
        centre[..., :size] += self.offsets[:, self.pool.region_of]
        self.terms = self._normal(np.matvec(covariance, pull + own * centre), covariance)
        return centre

    def _draw_spreads(self, centre: Array, information: Array, pull: Array) -> None:
        apart = self.terms - centre
        self.stretch = choose(stretch_log_odds(self.prior, apart / self.site_spread[:, None]), self.rng)
        prior, region_prior, _ = self.pool.spreads
        squares = ((apart / self.prior.stretches[self.stretch][..., None]) ** 2).sum(axis=1)
        spread = self._spread_given(self.site_spread, prior, squares, len(self.every))
        # Again with the standardised terms held, which mixes well just where the first way does not.
        for k in range(self.count if len(self.every) > 1 else 0):
            unit = apart[..., k] / spread[:, k, None]
            curvature = (unit**2 * information[..., k, k]).sum(axis=1)
            rise = (unit * (pull[..., k] - np.vecdot(information[..., k, :], self.terms))).sum(axis=1)
            fit = partial(_parabola, spread[:, k].copy(), curvature, rise)
            spread[:, k] = self._walk(spread[:, k], prior[np.array(k)], fit, prior.doubt[k])
            self.terms[..., k] = centre[..., k] + unit * spread[:, k, None]
        self.site_spread = spread
        new = self.pool.new_regions
        squares = (self.offsets[:, new] ** 2).sum(axis=1)
        self.region_spread = self._spread_given(self.region_spread, region_prior, squares, new.sum())

    def _draw_excess(self, j: int, centre: Array, variance: Array) -> None:
        matrices = self.censored[j][self.kernel[:, j]] / variance[:, None, None]
        away = np.hstack([-self.terms[:, j], -self.excess[j], np.ones((self.chains, 1))])
        for k in range(self.count, away.shape[1] - 1):
            sd = matrices[:, k, k] ** -0.5
            mean = sd**2 * np.vecdot(matrices[:, k], away) - away[:, k]
            away[:, k] = sd * ndtri_exp(np.log1p(-self.rng.random(self.chains)) + log_ndtr(mean / sd)) - mean
        # Where most tests are bounds, the level and the excesses can only move together.
        site = self.pool.sites[j]
        direction = np.zeros(away.shape[1])
        direction[0], direction[self.count : -1] = 1, (site.bound * site.linear[:, 0])[site.bound != 0]
        sd = self.site_spread[:, 0] * self.prior.stretches[self.stretch[:, j]]
        precision = np.vecdot(matrices @ direction, direction) + sd**-2
        mean = (np.vecdot(matrices @ direction, away) + (centre[:, 0] + away[:, 0]) / sd**2) / precision
        moved = away - (mean + self.rng.standard_normal(self.chains) / np.sqrt(precision))[:, None] * direction
        away = np.where((moved[:, self.count : -1] <= 0).all(axis=1, keepdims=True), moved, away)
        self.terms[:, j], self.excess[j] = -away[:, : self.count], -away[:, self.count : -1]

    def _draw_scatters(self) -> None:
        prior, sites = self.prior, len(self.every)
        away = np.concatenate([-self.terms, np.ones((self.chains, sites, 1))], axis=2)
        outer = (away[..., None] * away[..., None, :]).reshape(self.chains, sites, -1).swapaxes(0, 1)
        misfit = (outer @ self.statistics.reshape(sites, -1, outer.shape[2]).swapaxes(1, 2)).swapaxes(0, 1)
        for j, matrices in self.censored.items():
            wide = np.hstack([-self.terms[:, j], -self.excess[j], np.ones((self.chains, 1))])
            misfit[:, j] = np.vecdot(wide @ matrices, wide).T
        sd = np.hypot(prior.least_spread, self.scatter_spread[:, 0])
        # With no depth at any site, the kernels are all alike.
        kernels = slice(None) if self.located.any() else slice(1)
        log_odds = (
            self.base[:, kernels]
            - 0.5 * misfit[..., kernels, None] / self.variances[:, kernels]
            - 0.5 * ((self.nodes[:, kernels] - self.log_scatter[:, None, None, None]) / sd[:, None, None, None]) ** 2
            + np.log(self.kernel_shares)[:, None, kernels, None]
        )
        self.kernel, self.node = np.divmod(choose(log_odds.reshape(self.chains, sites, -1), self.rng), _NODES)
        seen = np.eye(len(prior.kernel_counts))[self.kernel[:, self.located]].sum(axis=1)
        shares = self.rng.gamma(prior.kernel_counts + seen) + 1e-12
        self.kernel_shares = shares / shares.sum(axis=1, keepdims=True)
        if not self.located.any():
            self.kernel = choose(np.repeat(np.log(self.kernel_shares)[:, None], sites, axis=1), self.rng)

        own = self.nodes[self.every, self.kernel, self.node]
        precision = prior.log_scatter_doubt**-2 + sites / sd**2
        mean = (prior.log_scatter / prior.log_scatter_doubt**2 + own.sum(axis=1) / sd**2) / precision
        self.log_scatter = mean + self.rng.standard_normal(self.chains) / np.sqrt(precision)
        squares = ((own - self.log_scatter[:, None]) ** 2).sum(axis=1, keepdims=True)
        self.scatter_spread = self._spread_given(
            self.scatter_spread, self.pool.spreads[2], squares, sites, prior.least_spread
        )

    def _normal(self, mean: Array, covariance: Array) -> Array:
        return mean + np.matvec(square_root(covariance), self.rng.standard_normal(mean.shape))

    def _spread_given(self, current: Array, prior: Spread, squares: Array, number: int, least: float = 0) -> Array:
        """A standard deviation, given the sum of squares of `number` normal values."""

        def fit(new: Array) -> Array:
            return -0.5 * (number * np.log(least**2 + new**2) + squares / (least**2 + new**2))

        return self._walk(current, prior, fit, 2 / np.sqrt(prior.doubt**-2 + 2 * number))

    def _walk(self, current: Array, prior: Spread, fit: Callable[[Array], Array], stride: Array) -> Array:
        """A few Metropolis steps on the logarithm of each spread."""

        def density(value: Array) -> Array:
            return fit(value) - 0.5 * (np.log(value / prior.median) / prior.doubt) ** 2

        here = density(current)
        for shrink in (1, 0.4):
            proposal = current * np.exp(shrink * stride * self.rng.standard_normal(current.shape))
            there = density(proposal)
            accepted = -self.rng.exponential(size=current.shape) < there - here
            current, here = np.where(accepted, proposal, current), np.where(accepted, there, here)
        return current
