"""A fit as ArviZ data. This is the one place where ArviZ 0.23 and ArviZ 1 differ for the package."""

from typing import Any

import numpy as np
from scipy.special import log_ndtr

from bayesgeo.engines.normals import normal_log_density
from bayesgeo.results.coefficients import reported
from bayesgeo.results.solution import Solution
from bayesgeo.results.validation import given_the_others
from bayesgeo.soil.quantities import Array

_CHAINS, _DRAWS = 4, 2000


def to_arviz(solution: Solution) -> Any:
    """Correlated tests have no pointwise likelihood, so each is taken given the others, which is what LOO needs."""
    import arviz as az
    import xarray as xr

    rng, scale, name = np.random.default_rng(solution.seed), solution.correlation.scale, solution.correlation.output
    values, replicas, likelihoods = [], [], []
    for forecast in list(solution.tested.values()) or [solution.new_site("")]:
        site, sample = forecast.site, forecast.posterior
        if sample.covariance is not None:
            sample = sample.sample(_DRAWS, rng)
        sites, test = ([site], site.test) if len(site) else ([], solution.usual_test)
        values.append(reported(forecast.population, sites, test, sample.mean) | {"scatter": sample.scatter})
        if len(site):
            mean, sd = given_the_others(site, sample)
            value, bound = site.value[:, None], site.bound[:, None]
            measured = normal_log_density(value, mean, sd) + scale.log_slope(scale.back(value))
            likelihoods.append(np.where(bound == 0, measured, log_ndtr(bound * (mean - value) / sd)))
            replicas.append(scale.back(mean + sd * rng.standard_normal(mean.shape)))

    def chained(variables: dict[str, Array], **coords: Any) -> xr.Dataset:
        arrays = {key: x.T.reshape(_CHAINS, -1, *x.shape[:-1]) for key, x in variables.items()}
        data = xr.Dataset({key: (("chain", "draw", *coords), x) for key, x in arrays.items()}, coords)
        return data.assign_coords(chain=np.arange(_CHAINS), draw=np.arange(data.sizes["draw"]))

    if len(values) > 1:
        groups = {
            "posterior": chained({k: np.array([v[k] for v in values]) for k in values[0]}, site=list(solution.tested))
        }
    else:
        groups = {"posterior": chained(values[0])}
    if solution.tested:
        rows = np.concatenate([site.rows for site in solution.pool.sites])
        order, observed = np.argsort(rows), solution.observations
        rows, per = rows[order], np.ones(len(rows))
        if solution.correlation.ratio and observed.ratio_only[rows].any():
            name, per = solution.correlation.ratio[0], observed.inputs[solution.correlation.ratio[1]][rows]
        jacobian = np.where(observed.bound[rows] == 0, np.log(per), 0)[:, None]
        groups["posterior_predictive"] = chained({name: np.vstack(replicas)[order] / per[:, None]}, row=rows)
        groups["log_likelihood"] = chained({name: np.vstack(likelihoods)[order] + jacobian}, row=rows)
        groups["observed_data"] = xr.Dataset({name: ("row", observed.measured[rows] / per)}, {"row": rows})
    groups["posterior"].attrs["basis"] = solution.basis
    return az.InferenceData(**groups) if az.__version__.startswith("0.") else xr.DataTree.from_dict(groups)
