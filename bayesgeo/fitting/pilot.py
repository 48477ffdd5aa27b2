"""A quick fit before training, with one kernel and the prior's spreads, for what the engines take as known.

That is how the scatter depends on the test type and the crust, how much a missing measurement would have said, and how
often a site has a long tail. Each is read from how the tests miss what their site's other tests predict.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from bayesgeo.fitting.extending import site_weights
from bayesgeo.model import tails
from bayesgeo.model.observations import Observations
from bayesgeo.model.population import WITHIN, Population, Spread
from bayesgeo.model.sites import Site
from bayesgeo.model.terms import DEPTH_TERMS, formula_columns
from bayesgeo.soil.quantities import Array

# The prior sd of ln of a factor on the scatter: of a test type's, and of the crust's at the surface.
_TEST_DOUBT, _CRUST_DOUBT = 0.2, 0.7
_CRUST = "depth:crust"
# How many sites the prior's chances of each tail count as.
_TAIL_WORTH = 5
# Before training: the share of the literature's spread between sites that is left once the sites' other measurements
# and mean depth terms have had their say, and the sd of its logarithm.
_LEFT, _LOOSE = 0.7, 0.8
# A factor on the sds of the world's depth terms: a crust on a flat profile needs large values of opposite signs.
# Fewer sites than this cannot hold such values in check.
_FREER, _FREE_SITES = 3, 8


def piloted(prior: Population, observations: Observations, sites: Sequence[Site]) -> Population:
    """The prior with the scatter factors, the tail's chances and the predictors' effects that these sites show."""
    sites = [site.select(site.bound == 0) for site in sites if not site.bound.all()]
    if not sites or not prior.scatter_factors:
        return prior
    terms, missed = _fit(prior, sites)
    rows, z = np.concatenate([site.rows for site in sites]), np.concatenate(missed)
    weight, added = site_weights(observations.site[rows]), np.vstack([site.added for site in sites])
    size = len(prior.correlation.coefficients)
    design = added[:, [prior.terms.index(term) - size for term in prior.scatter_factors]]
    doubts = np.array([_TEST_DOUBT if term.startswith("test:") else _CRUST_DOUBT for term in prior.scatter_factors])
    level, *powers = _log_sd(z, np.column_stack([np.ones(len(z)), design]), weight, np.append(10, doubts))
    factors = {t: float(old + new) for (t, old), new in zip(prior.scatter_factors.items(), powers, strict=True)}
    if _CRUST in factors:
        # Rows with no depth count as deep ones, and can make the crust seem the calmer. It never is.
        factors[_CRUST] = max(factors[_CRUST], 0)
    scaled = _rescaled(prior, np.exp(level), len(sites))
    variation = {**prior.variation, **_together(prior, added, terms[size:], weight)}
    result = replace(scaled, scatter_factors=factors, tail_chances=_tail_chances(prior, missed), variation=variation)
    return with_effects(result, observations, sites, terms, np.exp(prior.log_scatter + level))


def with_effects(
    prior: Population, observations: Observations, sites: Sequence[Site], terms: Array, scatter: float
) -> Population:
    """With the k of Eq 30 that these terms and this typical scatter give, over the sites' tests."""
    if not (predictors := prior.predictors):
        return prior
    rows, added = np.concatenate([site.rows for site in sites]), np.vstack([site.added for site in sites])
    weight = site_weights(observations.site[rows])
    variables = predictors.variables(observations.columns, formula_columns(prior.correlation, observations.inputs))
    filled, shared = predictors.filled(variables[rows])[0], len(predictors.terms)
    curve, root = added[:, added.shape[1] - shared :] @ terms[len(terms) - shared :], np.sqrt(weight)
    slopes = np.linalg.lstsq(np.column_stack([root, filled * root[:, None]]), curve * root, rcond=1e-6)[0][1:]
    # A missing depth is allowed for with the depth terms.
    slopes[0] = 0
    return replace(prior, predictors=replace(predictors, effects=slopes / scatter))


def _together(prior: Population, added: Array, terms: Array, weight: Array) -> dict[str, tuple[float, float]]:
    """The sds of the `within_terms`' columns, scaled so that apart they add the variance that their sum does."""
    at = [prior.terms.index(term) - len(prior.correlation.coefficients) for term in prior.within_terms]
    parts = added[:, at] * terms[at]
    share = np.sqrt(weight @ parts.sum(axis=1) ** 2 / max(weight @ (parts**2).sum(axis=1), 1e-12))
    return {term: (0.0, float(share * prior.variation[term][1])) for term in prior.within_terms}


def _rescaled(prior: Population, factor: float, sites: int) -> Population:
    """For `factor` times the scatter, and with looser spreads: these sites may be far more alike than all clays."""
    by_scatter = np.array([":" in term and not term.startswith(("test:", WITHIN)) for term in prior.terms])
    scale = np.where(by_scatter, factor, 1)
    world = scale * np.where(np.isin(prior.terms, DEPTH_TERMS) & (sites >= _FREE_SITES), _FREER, 1)
    return replace(
        prior,
        covariance=prior.covariance * np.outer(world, world),
        site_spread=Spread.about(_LEFT * scale * np.sqrt(prior.site_spread.variance), _LOOSE),
    )


def _fit(prior: Population, sites: Sequence[Site]) -> tuple[Array, list[Array]]:
    """The world's terms by generalised least squares, and each test's standardised miss of the site's others."""
    kernel = int(np.argmin(np.hypot(prior.kernels.share - 0.65, np.log(prior.kernels.length / 8)) - prior.kernels.own))
    variance, spread = np.exp(2 * prior.log_scatter), prior.site_spread.variance
    spread[: len(prior.region_spread.median)] += prior.region_spread.variance
    products, parts = np.zeros((len(spread) + 1,) * 2), []
    for site in sites:
        # Woodbury's identity, for P = (σ² R + X diag(spread) X')⁻¹: PW, and the diagonal of P.
        solved = site.profile.solve(site.linear, kernel) / variance
        statistics = site.linear.T @ solved
        gain = np.linalg.solve(statistics[:-1, :-1] + np.diag(1 / spread), solved[:, :-1].T).T
        pulled = solved - gain @ statistics[:-1]
        products += site.linear.T @ pulled
        parts.append((pulled, site.profile.precision_diagonal()[kernel] / variance - np.vecdot(gain, solved[:, :-1])))
    precision = np.linalg.inv(prior.covariance)
    terms = np.linalg.solve(products[:-1, :-1] + precision, products[:-1, -1] + precision @ prior.mean)
    return terms, [pulled @ np.append(-terms, 1) / np.sqrt(diagonal) for pulled, diagonal in parts]


def _log_sd(z: Array, design: Array, weight: Array, doubts: Array) -> Array:
    """The most probable slopes of ln(sd of z) on the columns, by Fisher's scoring. A wild miss counts as four sds."""
    slopes, ridge = np.zeros(design.shape[1]), np.diag(doubts**-2.0)
    slopes[0] = np.log(max(1.5 * np.median(np.abs(z)), 1e-3))
    information = 2 * (design.T * weight) @ design + ridge
    for _ in range(20):
        squares = np.minimum(z**2 * np.exp(-2 * design @ slopes), 16)
        slopes += np.linalg.solve(information, design.T @ (weight * (squares - 1)) - ridge @ slopes)
    return slopes


def _tail_chances(prior: Population, missed: Sequence[Array]) -> Array:
    """How often each tail occurs, by expectation and maximisation over the sites with enough tests to show one."""
    shown = [(z - z.mean()) / z.std() for z in missed if len(z) >= 4 and z.std() > 0]
    if not shown:
        return prior.tail_chances
    likelihoods = np.array([tails.log_likelihoods(z, prior.tail_side) for z in shown])
    chances = np.full(len(tails.WEIGHTS), 1 / len(tails.WEIGHTS))
    for _ in range(100):
        counts = softmax(likelihoods + np.log(chances + 1e-300), axis=1).sum(axis=0) + _TAIL_WORTH * prior.tail_chances
        chances = counts / counts.sum()
    # A tail that next to no site has is not worth its cost in every band.
    return chances if chances @ tails.WEIGHTS > 0.03 else tails.NONE
