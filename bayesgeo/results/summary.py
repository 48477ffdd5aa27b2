"""A fit's table of published, prior and calibrated coefficients."""

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.engines import exact
from bayesgeo.engines.normals import normal_draws
from bayesgeo.results.coefficients import reported
from bayesgeo.results.forecast import Forecast
from bayesgeo.results.solution import Solution
from bayesgeo.soil.quantities import Array

_DRAWS, _UNBOUNDED = 8000, 1000


def summary(solution: Solution, site: str | None) -> pd.DataFrame:
    """For one tested site, or for the average of them all."""
    rng, population = np.random.default_rng(solution.seed), solution.pool.prior
    chosen = [own for own in solution.pool.sites if site in (None, own.name)]
    test = chosen[0].test if len(chosen) == 1 else solution.usual_test
    regions = {own.region for own in chosen} or {solution.region_of_data}
    region = regions.pop() if len(regions) == 1 else None
    before = exact.untested(population, region).sample(_DRAWS, rng)
    prior = reported(population, [], test, before.mean) | {"scatter": before.scatter}
    if len(chosen) == 1:
        found = _one_site(solution.tested[chosen[0].name], _DRAWS, rng)
    else:
        found = _average_site(solution, region, test, rng) if chosen else prior
    published = _published(solution.correlation)
    rows = {
        name: [float(published.get(name, np.nan)), *interval(prior[name]), *interval(found[name])] for name in prior
    }
    for name in rows.keys() & solution.correlation.derived.keys():
        rows[name][1:] = [*_unless_unbounded(rows[name][1:4]), *_unless_unbounded(rows[name][4:])]
    columns = ["published", "prior", "prior_low", "prior_high", "calibrated", "low", "high"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("coefficient")
    table.attrs["basis"] = solution.basis
    return table


def calibrated(solution: Solution) -> dict[str, list[float]]:
    """The published value, the calibrated one and its interval, as in `summary` of one site, from fewer draws."""
    (forecast,), published = solution.tested.values(), _published(solution.correlation)
    draws = _one_site(forecast, _DRAWS // 4, np.random.default_rng(solution.seed))
    return {
        name: [float(published.get(name, np.nan)), *_unless_unbounded(list(interval(x)))] for name, x in draws.items()
    }


def _one_site(forecast: Forecast, size: int, rng: np.random.Generator) -> dict[str, Array]:
    """Draws of each coefficient and of the scatter, after a site's tests."""
    after = forecast.posterior.sample(size, rng)
    return reported(forecast.population, [forecast.site], forecast.site.test, after.mean) | {"scatter": after.scatter}


def interval(draws: Array) -> Array:
    """The median, then the ends of the 90% interval."""
    known = draws[~np.isnan(draws)]
    return np.quantile(known, [0.5, 0.05, 0.95]) if len(known) else np.full(3, np.nan)


def _unless_unbounded(ends: list[float]) -> list[float]:
    """A coefficient such as 1 / n, or a to that power, has no value where n may be zero."""
    _, low, high = ends
    unbounded = high > _UNBOUNDED * low if low > 0 else high - low > _UNBOUNDED
    return [np.nan] * 3 if unbounded else ends


def _published(correlation: Correlation) -> dict[str, Array]:
    """A derived coefficient has a published value only if all the others have."""
    if correlation.all_published:
        return correlation.reported(np.zeros(len(correlation.coefficients)))
    return {c.name: np.array(c.centre) for c in correlation.coefficients if c.published}


def _average_site(solution: Solution, region: str | None, test: str, rng: np.random.Generator) -> dict[str, Array]:
    population = solution.result.population
    mean, covariance = (population.mean, population.covariance) if region is None else population.regional(region)
    terms = normal_draws(mean, covariance, _DRAWS, rng)
    scatter = np.hypot(
        rng.lognormal(population.log_scatter, population.log_scatter_doubt, _DRAWS), population.scatter_floor
    )
    return reported(population, solution.pool.sites, test, terms) | {"scatter": scatter}
