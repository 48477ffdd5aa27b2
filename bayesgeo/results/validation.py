"""Each test against what the site's other tests predict for it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtr, softmax

from bayesgeo.engines import exact
from bayesgeo.engines.normals import normal_log_density
from bayesgeo.engines.posterior import SitePosterior
from bayesgeo.model.population import Population
from bayesgeo.model.sites import Site
from bayesgeo.results.band import LEVELS
from bayesgeo.results.forecast import Forecast
from bayesgeo.results.mixture import mixture_quantiles
from bayesgeo.results.solution import Solution
from bayesgeo.soil.quantities import Array


def loo(solution: Solution) -> pd.DataFrame:
    """See `Fit.loo`."""
    scale, observed, divisor = solution.correlation.scale, solution.observations, solution.observations.divisor
    population = solution.pool.prior if len(solution.tested) == 1 else solution.result.population
    result = np.full((len(observed.table), 6), np.nan)
    for forecast in solution.tested.values():
        rows = forecast.site.rows
        quantiles, below, log_density = _leave_one_out(population, forecast, np.array(LEVELS))
        values = np.column_stack([observed.measured[rows], scale.back(quantiles)]) / divisor[rows, None]
        log_density += scale.log_slope(observed.measured[rows]) + np.log(divisor[rows])
        result[rows] = np.column_stack([values, below, log_density])
    table = pd.DataFrame(result, observed.table.index, ["measured", "p05", "p50", "p95", "below", "log_density"])
    return table[(observed.reason == "") & (observed.bound == 0)]


def given_the_others(site: Site, posterior: SitePosterior) -> tuple[Array, Array]:
    """The mean and sd of each test given the other tests: a row for each test, a column for each component.

    With precision matrix P and residuals r, the test is off by (P r) / diag(P), with variance 1 / diag(P).
    """
    pulled, precision = np.empty((2, len(site), len(posterior.weight)))
    diagonal = site.profile.precision_diagonal()
    by_kernel = None if posterior.covariance is None else site.profile.solve(site.linear)
    for kernel in np.unique(posterior.kernel):
        which = np.flatnonzero(posterior.kernel == kernel)
        variance = posterior.scatter[which] ** 2
        precision[:, which] = diagonal[kernel, :, None] / variance
        if by_kernel is None or posterior.covariance is None:
            pulled[:, which] = site.profile.solve(site.residuals(posterior.mean[which]), kernel) / variance
        else:
            solved = by_kernel[kernel]
            pulled[:, which] = (solved[:, -1:] - solved[:, :-1] @ posterior.mean[which].T) / variance
            precision[:, which] -= posterior.covariance.along(solved[:, :-1], which) / variance**2
    latent = (
        site.value[:, None] - site.censoring @ posterior.mean[:, posterior.mean.shape[1] - site.censoring.shape[1] :].T
    )
    return latent - pulled / precision, precision**-0.5


def _leave_one_out(population: Population, forecast: Forecast, levels: Array) -> tuple[Array, Array, Array]:
    """For each test: its quantiles, the share of its band that lies under it, and its log density; on the scale.

    It is exact for one site of a linear correlation. Otherwise the formula is linearised at the posterior mean, and
    a censored test stands at its expected value.
    """
    site, count = forecast.site, len(population.terms)
    best = forecast.posterior.weight @ forecast.posterior.mean
    value = site.value - site.censoring @ best[count:]
    if (posterior := forecast.posterior).covariance is None:
        site = replace(site, value=value, bound=np.zeros(len(site)), about=best[: len(site.about)])
        posterior = exact.update(population, site)
    mean, sd = given_the_others(site, posterior)
    # Dividing a component's weight by the test's own density takes the test out of the posterior.
    weight = softmax(np.log(posterior.weight) - normal_log_density(value[:, None], mean, sd), axis=1)
    weight, mean, variance = forecast.tail.split(weight, mean, sd**2, forecast.own_variance(site.places, posterior))
    sd = np.sqrt(variance)
    density = logsumexp(normal_log_density(value[:, None], mean, sd), b=weight, axis=1)
    below = (weight * ndtr((value[:, None] - mean) / sd)).sum(axis=1)
    return mixture_quantiles(weight, mean, sd, levels), below, density
