"""The reference model in PyMC, with every site's terms and scatter as variables. It takes any formula."""

from functools import partial
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayesgeo.engines.learning import learned
from bayesgeo.engines.normals import choose
from bayesgeo.engines.pooling import Pool, Result
from bayesgeo.engines.pymc import sampling
from bayesgeo.engines.pymc.hierarchy import Hierarchy, coordinates, hierarchy, population_draws
from bayesgeo.errors import InputError
from bayesgeo.model.depth import simulate
from bayesgeo.model.sites import joined_inputs
from bayesgeo.soil.quantities import Array

ATTEMPTS = (sampling.Effort(4, 500, 1500, 0.9), sampling.Effort(4, 1000, 3000, 0.98))
_KEPT = 3000
# The model holds each site's precision matrix whole.
MOST_TESTS_AT_A_SITE = 1000


def build(pool: Pool) -> Any:
    """The `pm.Model`."""
    prior, sites, correlation = pool.prior, pool.sites, pool.prior.correlation
    size, count = len(correlation.coefficients), len(pool.active)
    with pm.Model(coords=coordinates(pool)) as model:
        above = hierarchy(pool)

        # The tests pin the coefficients down, so those are sampled as they are. They say little of the other terms,
        # which sample better in units of their spread.
        direct = np.arange(count) < size
        location, log_scale = above.centre * direct, above.log_spread * direct
        # (stretch, term). The shared terms' spread is negligible; stretching it too would only wall off the wide case.
        stretches = np.where(pool.varying, prior.stretches[:, None], 1)

        def terms_density(value: Any, location: Any, log_scale: Any) -> Any:
            squares = ((value - location) * pt.exp(-log_scale)) ** 2
            distance = (squares[..., None, :] / stretches**2).sum(axis=-1)
            odds = np.log(prior.stretch_chances) - np.log(stretches * np.sqrt(2 * np.pi)).sum(axis=1)
            return pt.logsumexp(odds - 0.5 * distance, axis=-1) - log_scale.sum(axis=-1)

        def terms_draw(location: Array, log_scale: Array, rng: Any = None, size: Any = None) -> Array:
            stretch = rng.choice(stretches, size or location.shape[:-1], p=prior.stretch_chances)
            return location + stretch * np.exp(log_scale) * rng.standard_normal(stretch.shape)

        # nutpie refuses to start where a gradient is zero, as it is at zero for a test type that a site lacks.
        start = np.full((len(sites), count), 0.1)
        start[:, :size] = [site.about for site in sites]
        sampled = pm.CustomDist(
            "site_z",
            location,
            log_scale,
            logp=terms_density,
            random=terms_draw,
            signature="(t),(t)->(t)",
            dims=("site", "term"),
            initval=start,
        )
        terms = sampled * direct + (above.centre + pt.exp(above.log_spread) * sampled) * ~direct
        pm.Deterministic("site_terms", terms, dims=("site", "term"))
        own = pm.Normal("log_site_scatter", above.log_scatter, above.scatter_sd, dims="site")
        scatter = pm.Deterministic("scatter", pt.sqrt(prior.scatter_floor**2 + pt.exp(2 * own)), dims="site")
        for name, value in correlation.values(terms.T, pt).items():
            pm.Deterministic(name, value, dims="site")
        if any(map(len, sites)):
            _observe(pool, above, terms, scatter)
    return model


def _observe(pool: Pool, above: Hierarchy, terms: Any, scatter: Any) -> None:
    """Add the tests, on the correlation's scale, with each site's kernel summed out."""
    prior, sites, correlation = pool.prior, pool.sites, pool.prior.correlation
    size, lengths = len(correlation.coefficients), np.array([len(site) for site in sites])
    if max(len(site) for site in sites if site.profile.depths or site is sites[0]) > MOST_TESTS_AT_A_SITE:
        raise InputError(
            f"PyMC takes up to {MOST_TESTS_AT_A_SITE:,} tests at a site. Calibrate each layer apart, "
            "or use a linear correlation with the default engine.",
            kind="too-large",
        )
    site_of, starts = np.repeat(np.arange(len(sites)), lengths), np.cumsum(lengths) - lengths
    inputs = joined_inputs(sites)
    added = np.vstack([site.added for site in sites])[:, pool.active[size:] - size]
    bound = np.concatenate([site.bound for site in sites])
    own = terms[site_of]
    mean = correlation.curve(inputs, own.T, pt) + (own[:, size:] * added).sum(axis=1)
    if bound.any():
        mean = pt.inc_subtensor(mean[np.flatnonzero(bound)], -bound[bound != 0] * above.excess)

    # The entries of every site's precision matrices, one triangle of each, as lists.
    kernels = len(prior.kernels) if any(site.profile.depths for site in sites) else 1
    first, second, entries = [], [], []
    for start, site in zip(starts, sites, strict=True):
        precision = site.profile.solve(np.eye(len(site)))[:kernels]
        a, b = np.nonzero(np.triu(np.abs(precision).max(axis=0) > 1e-10))
        first.append(start + a)
        second.append(start + b)
        entries.append((precision[:, a, b] * np.where(a == b, 1, 2)).T)
    left, right, weights = np.concatenate(first), np.concatenate(second), np.vstack(entries)
    constant = np.array([site.profile.log_determinant[:kernels] + len(site) * np.log(2 * np.pi) for site in sites])

    def density(value: Any, mean: Any, scatter: Any, log_shares: Any) -> Any:
        z = (value - mean) / scatter[site_of]
        misfit = pt.inc_subtensor(pt.zeros(constant.shape)[site_of[left]], weights * (z[left] * z[right])[:, None])
        by_kernel = (log_shares if kernels > 1 else 0) - 0.5 * (misfit + constant)
        total = (pt.logsumexp(by_kernel, axis=1) - lengths * pt.log(scatter)).sum()
        return pt.where(pt.isnan(total), -np.inf, total)

    def draw(mean: Array, scatter: Array, log_shares: Array, rng: Any = None, size: Any = None) -> Array:
        noise = [simulate(s.places, s.kernels, choose(log_shares.reshape(1, -1), rng), rng)[:, 0] for s in sites]
        return mean + scatter[..., site_of] * np.concatenate(noise)

    pm.CustomDist(
        f"{correlation.scale.name}_{correlation.output}",
        mean,
        scatter,
        above.log_shares,
        logp=density,
        random=draw,
        signature="(n),(j),(k)->(n)",
        observed=pm.Data("measured", np.concatenate([site.value for site in sites])),
    )


def sample(pool: Pool, rng: np.random.Generator) -> Result:
    """Sample it, and give each draw of each site a kernel from its conditional distribution."""
    variables, diagnostics = sampling.sample(build(pool), ATTEMPTS, int(rng.integers(2**31)))
    # Neighbouring draws are much alike, and each one costs time in every prediction.
    variables = {name: values[:: max(len(values) // _KEPT, 1)] for name, values in variables.items()}
    draws, terms, scatter = population_draws(pool, variables), variables["site_terms"], variables["scatter"]
    excess = variables.get("excess", np.zeros((len(terms), 0)))
    kernel, done = np.empty(scatter.shape, dtype=int), 0
    for j, site in enumerate(pool.sites):
        count, censored = len(pool.prior.terms), site.censoring.shape[1]
        unknowns = np.zeros((len(terms), count + censored))
        unknowns[:, pool.active], unknowns[:, count:] = terms[:, j], excess[:, done : done + censored]
        done += censored
        z = site.residuals(unknowns) / scatter[:, j]
        misfit = np.column_stack([(z * site.profile.solve(z, k)).sum(axis=0) for k in range(len(site.kernels))])
        kernel[:, j] = choose(np.log(draws.kernel_shares) - 0.5 * (misfit + site.profile.log_determinant), rng)
    return Result(
        pool.site_posteriors(draws, terms, excess, scatter, kernel, rng), partial(learned, pool, draws), diagnostics
    )
