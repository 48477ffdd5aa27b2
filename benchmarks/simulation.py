"""Simulation-based calibration: draw a site from the prior, fit it, and see where the truth falls in the posterior.

If an engine is right, those positions are uniform, and the characteristic mean is above the true mean 5% of the time.
The sites are drawn here with dense matrices, by none of the engines' code.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import bayesgeo as bg
from bayesgeo.model.depth import LENGTHS, SHARES

DEPTH = np.arange(1, 15.1, 0.5)
TESTED = np.isin(DEPTH, [2, 3, 4.5, 6, 7, 9])


def simulated_site(prior, rng):
    """The whole profile of cc, and the site's tilt and scatter."""
    mean, covariance = prior.regional(None)
    stretch = rng.choice(prior.stretches, p=prior.stretch_chances)
    terms = rng.multivariate_normal(mean, covariance + stretch**2 * np.diag(prior.site_spread.variance))
    scatter, kernel = np.hypot(rng.lognormal(*prior.scatter_prior), 0.02), rng.integers(len(SHARES))
    correlation = SHARES[kernel] * np.exp(-2 * np.abs(DEPTH[:, None] - DEPTH) / LENGTHS[kernel])
    np.fill_diagonal(correlation, 1)
    w = 55 * np.exp(0.3 * np.sin(2 * DEPTH))
    columns = [np.ones_like(w), np.log(w / 55), np.log((DEPTH + 1) / 9), np.exp(-DEPTH / 2), np.log((DEPTH + 15) / 23)]
    logarithm = np.log(0.01 * w) + terms @ columns + rng.multivariate_normal(0 * w, scatter**2 * correlation)
    return pd.DataFrame({"depth": DEPTH, "w": w, "cc": np.exp(logarithm)}), terms[1], scatter


def positions(engine, sites, seed=0):
    """For each site, the share of the posterior under the truth: of two parameters, a deep test and the mean."""
    rng, found = np.random.default_rng(seed), []
    prior = bg.calibrate("cc-koppula", prior="literature").prior
    while len(found) < sites:
        site, tilt, scatter = simulated_site(prior, rng)
        # Choosing by the tests alone leaves the posterior as it is.
        if site["cc"][TESTED].max() > 40:
            continue
        fit = bg.calibrate("cc-koppula", site[TESTED], prior, engine, seed=len(found), keep_wild=True)
        draws, band = fit.forecasts[0].posterior.sample(2000, rng), fit.predict(site[~TESTED].drop(columns="cc"))
        values, truth = band.draws(2000).to_numpy(), site["cc"][~TESTED].to_numpy()
        below = [
            draws.mean[:, 1] < tilt,
            draws.scatter < scatter,
            values[:, -1] < truth[-1],
            values.mean(1) < truth.mean(),
        ]
        found.append(np.mean(below, axis=1))
    return pd.DataFrame(found, columns=["tilt", "scatter", "deepest test", "layer mean"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exact", type=int, default=2000, help="how many sites for the exact update")
    parser.add_argument("--pymc", type=int, default=100, help="how many sites for PyMC")
    options = parser.parse_args()
    warnings.simplefilter("ignore", bg.DataWarning)
    for engine, sites in (("auto", options.exact), ("pymc", options.pymc)):
        if sites:
            table = positions(engine, sites)
            result = {"under 5%": (table < 0.05).mean(), "over 95%": (table > 0.95).mean()}
            result["p of uniformity"] = table.apply(lambda column: stats.kstest(column, "uniform").pvalue)
            print(f"\n{engine}, {sites} sites\n{pd.DataFrame(result).round(3)}", flush=True)


if __name__ == "__main__":
    main()
