"""The engines against closed forms, dense linear algebra and each other."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp
from synthetic import cc_sites, proportional, said, shansep_site, till_sites

import bayesgeo as bg
from bayesgeo.engines import exact, gibbs, marginal
from bayesgeo.engines.convergence import Diagnostics, mixing
from bayesgeo.engines.pymc import sampling
from bayesgeo.model.depth import KERNELS, Places, Profile, simulate, variance_of_mean
from bayesgeo.results.fit import Fit
from bayesgeo.results.mixture import mixture_quantiles

slow = pytest.mark.slow
ENGINES = ["auto", pytest.param("pymc", marks=slow)]


def apart(one, other, rows):
    """The largest gap between two fits' quantiles, over the band's width."""
    a, b = (fit.predict(rows).quantile().to_numpy() for fit in (one, other))
    return (np.abs(a - b) / (a[:, 2:] - a[:, :1])).max()


def covariance(places, kernel):
    z, hole = places.depth, places.hole
    result = KERNELS.share[kernel] * np.nan_to_num(np.exp(-2 * np.abs(z[:, None] - z) / KERNELS.length[kernel]))
    result *= (hole[:, None] == hole) | ~KERNELS.own[kernel]
    np.fill_diagonal(result, 1)
    return result * np.outer(places.factor, places.factor)


NEW = Places(np.array([0, 1, 3, 3.3, 20, np.nan]), np.array([0, 1, 0, 2, 1, 0]), np.array([1.3, 1, 1, 0.8, 1, 2]))


@pytest.mark.parametrize("holes", [1, 2])
@pytest.mark.parametrize("z", [[4, 1, 1, np.nan, 9.5, 2.2], [3], [3, 3], [np.nan, np.nan]])
def test_depth_algebra_matches_dense_matrices(z, holes):
    rng, n = np.random.default_rng(0), len(z)
    places = Places(np.array(z, dtype=float), np.arange(n) % holes, rng.uniform(0.5, 2, n))
    profile, columns = Profile(places, KERNELS), rng.normal(size=(n, 2))
    for kernel in range(len(KERNELS)):
        whole = covariance(places + NEW, kernel)
        inverse, across = np.linalg.inv(whole[:n, :n]), whole[n:, :n]
        assert profile.solve(columns)[kernel] == pytest.approx(inverse @ columns)
        assert profile.precision_diagonal()[kernel] == pytest.approx(np.diag(inverse))
        assert profile.log_determinant[kernel] == pytest.approx(-np.linalg.slogdet(inverse)[1])
        mean, variance = profile.krige(NEW, kernel, profile.smooth(columns, kernel))
        assert mean == pytest.approx(across @ inverse @ columns, abs=1e-9)
        assert variance == pytest.approx(NEW.factor**2 - np.diag(across @ inverse @ across.T))


@pytest.mark.parametrize("kernel", [2, 10])
def test_simulated_residuals_have_the_kernels_covariance(kernel):
    draws = simulate(NEW, KERNELS, np.full(40000, kernel), np.random.default_rng(0)) / NEW.factor[:, None]
    # The error of a covariance from 40,000 draws is at most 0.007.
    assert np.cov(draws) == pytest.approx(covariance(NEW, kernel) / np.outer(NEW.factor, NEW.factor), abs=0.025)


def test_variance_of_a_mean_over_holes():
    weight, kernel = np.arange(1, 6) / 15, 10
    process = covariance(NEW[:5], kernel) - np.diag((1 - KERNELS.share[kernel]) * NEW.factor[:5] ** 2)
    found = KERNELS.share * variance_of_mean(NEW[:5], weight, KERNELS.length)
    assert found[kernel] == pytest.approx(weight @ process @ weight)


def test_mixture_quantiles_invert_the_distribution_function():
    rng, levels = np.random.default_rng(0), np.array([0.001, 0.05, 0.5, 0.95])
    weight, mean, sd = rng.dirichlet(np.ones(5)), rng.normal(0, 3, (50, 5)), rng.lognormal(0, 1, (50, 5))
    found = mixture_quantiles(weight, mean, sd, levels)
    assert stats.norm.cdf(found[..., None], mean[:, None], sd[:, None]) @ weight == pytest.approx(
        np.tile(levels, (50, 1)), abs=2e-3
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_conjugate_normal(engine):
    prior, ratios = proportional("cc", "w", 0.01, sd=0.5, within=0.2), np.array([0.3, 0.5, 0.2, 0.45])
    fit = bg.calibrate(prior.correlation, {"w": [50] * 4, "cc": 0.5 * np.exp(ratios)}, prior, engine)
    variance = 1 / (1 / 0.5**2 + 4 / 0.2**2)
    expected = stats.norm.ppf([0.05, 0.5, 0.95], variance * ratios.sum() / 0.2**2, np.sqrt(variance + 0.2**2))
    # The sampler's error in the mean is 0.1 / √1000.
    tolerance = 1e-3 if engine == "auto" else 0.012
    assert np.log(fit.predict(w=100).quantile().iloc[0]).to_numpy() == pytest.approx(expected, abs=tolerance)
    assert fit.engine == engine.replace("auto", "exact")


def test_pooled_conjugate_normal():
    prior = proportional("cc", "w", 0.01, sd=0.5, within=0.2)
    fixed = {
        name: replace(s, median=np.sqrt(s.variance), doubt=s.doubt * 1e-3)
        for name in ("site_spread", "region_spread")
        for s in [getattr(prior, name)]
    }
    data = cc_sites(3, factor=1.6, between=0.3, n=2)
    fit = bg.calibrate(prior.correlation, data, replace(prior, **fixed))
    site = np.array([*data["site"], "R0", "new"])
    # Half of the coefficient's variance is shared by the region, and half is each site's own.
    joint = 0.125 + 0.125 * (site[:, None] == site) + 0.04 * np.eye(8)
    gain = joint[6:, :6] @ np.linalg.inv(joint[:6, :6])
    mean, sd = gain @ np.log(data["cc"] / data["w"] * 100), np.sqrt(np.diag(joint[6:, 6:] - gain @ joint[:6, 6:]))
    found = np.log(fit.predict({"site": ["R0", "new"], "w": [100, 100]}).quantile([0.05, 0.95]).to_numpy())
    # 2,000 nearly independent draws.
    assert found == pytest.approx(mean[:, None] + np.outer(sd, [-1.645, 1.645]), abs=0.025)


def test_censored_tests_against_quadrature():
    prior = proportional("cc", "w", 0.01, sd=0.5, within=0.2)
    data = {"w": [100] * 4, "cc": [1.0, 1.3, 1.3, 2.5], "cc_bound": ["", ">", ">", "<"]}
    k = np.linspace(-3, 3, 6001)
    density = stats.norm.pdf(k, 0, 0.5) * stats.norm.pdf(0, k, 0.2) * stats.norm.sf(np.log(1.3), k, 0.2) ** 2
    density *= stats.norm.cdf(np.log(2.5), k, 0.2)
    found = np.log(bg.calibrate(prior.correlation, data, prior).predict(w=100).quantile().iloc[0])
    below = [np.average(stats.norm.cdf(value, k, 0.2), weights=density) for value in found]
    assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.015)


def test_conditional_updates_agree_with_the_exact_update():
    fit = bg.calibrate("su-shansep", shansep_site(), "literature")
    solution = fit._solution
    sampled = Fit(replace(solution, result=gibbs.sample(solution.pool, np.random.default_rng(0))))
    rows = pd.DataFrame({"depth": [1, 6, 25, 6], "ocr": 2, "sigma_v_eff": 80, "site": ["", "", "", "new"]})
    assert apart(fit, sampled, rows) < 0.05


@pytest.mark.parametrize(("limit", "depths"), [(150, True), (60, True), (110, False)])
def test_importance_sampling_of_bounds_agrees_with_the_conditional_updates(limit, depths):
    data = till_sites(1, "", n=12).drop(columns=[] if depths else ["depth"])
    data = data.assign(su=data["su"].clip(upper=limit), su_bound=np.where(data["su"] > limit, ">", ""))
    fit = bg.calibrate("su-spt-stroud", data)
    assert fit.tests.bound.any()
    assert fit._solution.result.diagnostics is None
    sampled = Fit(replace(fit._solution, result=gibbs.sample(fit._solution.pool, np.random.default_rng(0))))
    one, other = (
        np.log(each.predict(pd.concat([data, data.assign(site="new")])).quantile()) for each in (fit, sampled)
    )
    # From seed to seed, each one's 95% line moves by 2% to 3% of the band's width where all the tests are bounds.
    assert (one - other).div(other[0.95] - other[0.05], axis=0).abs().max(axis=None) < 0.1


def test_many_bounds_go_to_the_conditional_updates():
    data = shansep_site(60)
    data = data.assign(su=data["su"].clip(upper=40), su_bound=np.where(data["su"] > 40, ">", ""))
    fit = bg.calibrate("su-shansep", data, "literature")
    assert fit._solution.result.diagnostics.effective > 200


@pytest.mark.parametrize("factor", [1, 5])
def test_they_agree_under_a_prior_with_many_terms(factor):
    """Near the prior or far from it, the chains must find out whether the site is one of the unusual ones."""
    data = till_sites(1, "", n=4, per_blow=5 * factor)
    fit = bg.calibrate("su-spt-stroud", data)
    sampled = Fit(replace(fit._solution, result=gibbs.sample(fit._solution.pool, np.random.default_rng(0))))
    stretched = [each.forecasts[0].posterior for each in (fit, sampled)]
    assert sampled.trusted
    assert np.diff([each.weight @ each.stretch for each in stretched]) == pytest.approx(0, abs=0.05)
    assert apart(fit, sampled, data.assign(location="new", depth=[1, 5, 12, 25])) < 0.05


@slow
@pytest.mark.parametrize("case", ["one site", "two sites, one of a single test, with a bound"])
def test_pymc_agrees(case):
    data = shansep_site(site="A", su_bound="", location=["BH1", "BH2"] * 6, test=["vane", "vane", "uu"] * 4)
    prior = "world" if case == "one site" else "literature"
    if case != "one site":
        data = pd.concat([data, shansep_site(1, s=0.2, seed=1, site="B", su_bound="")], ignore_index=True)
        data.loc[3, "su_bound"] = ">"
    fits = [bg.calibrate("su-shansep", data, prior, engine) for engine in ("auto", "pymc")]
    rows = pd.DataFrame({"depth": [2, 6, 20, 6], "ocr": 2, "sigma_v_eff": 80, "site": ["A", "A", "A", "B"]})
    rows["location"] = ["BH1", "BH2", "BH3", ""]
    assert fits[1].trusted
    assert apart(*fits, rows) < 0.05


@slow
def test_pymc_model_is_an_ordinary_model():
    import pymc as pm

    model = bg.correlation("su-hvorslev").pymc_model(bg.dataset("hvorslev-buckshot"))
    assert {"kappa", "phi_r", "scatter"} <= set(model.named_vars)
    assert pm.draw(model.observed_RVs[0], random_seed=0).shape == (13,)
    assert np.isfinite(model.compile_logp()(model.initial_point()))


def test_training_likelihood_and_gradient():
    """Against dense normal densities summed over the same nodes, and against finite differences."""
    first = shansep_site(5, site="A", su_bound="", location=list("11212"), test=["vane", "uu"] * 2 + ["uu"])
    data = pd.concat([first, shansep_site(3, depths=False, site="B", su_bound=">")])
    pool = bg.calibrate("su-shansep", data, "literature")._solution.pool
    arrays, count, rng = marginal.pack(pool), len(pool.active), np.random.default_rng(0)
    means, excess, spreads = rng.normal(0, 0.2, (2, count)), rng.uniform(0, 0.3, 3), rng.uniform(0.1, 0.3, count)
    shares = rng.dirichlet(np.ones(len(KERNELS)))
    point = np.concatenate([means.ravel(), excess, np.log(spreads), np.log(shares), [-1.7, 0.4]])
    expected = 0
    for site, mean, nodes, own in zip(pool.sites, means, arrays[4], ([], excess), strict=True):
        x = site.linear[:, pool.active]
        residual, terms = site.linear[:, -1] - x @ mean - site.censoring @ own, []
        for kernel in range(len(KERNELS) if site.name == "A" else 1):
            for node in nodes[kernel]:
                weight = (shares[kernel] if site.name == "A" else 1) * stats.norm.pdf(node, -1.7, 0.4)
                for stretch, chance in arrays[5].T:
                    total = (0.02**2 + np.exp(2 * node)) * covariance(site.places, kernel) + (
                        x * (stretch * spreads) ** 2
                    ) @ x.T
                    step = nodes[kernel, 1] - nodes[kernel, 0]
                    terms.append(np.log(weight * chance * step) + stats.multivariate_normal.logpdf(residual, cov=total))
        expected += logsumexp(terms) + (len(site) + 1) / 2 * np.log(2 * np.pi)
    assert marginal.log_likelihood(point, *arrays)[-1] == pytest.approx(expected)
    value = [[marginal.log_likelihood(point + s * e, *arrays)[-1] for s in (1e-6, -1e-6)] for e in np.eye(len(point))]
    assert marginal.log_likelihood(point, *arrays)[:-1] == pytest.approx(-np.diff(value).ravel() / 2e-6, abs=1e-4)


def test_known_coefficients_are_recovered():
    summaries = [bg.calibrate("su-shansep", shansep_site(25, seed=seed), "literature").summary() for seed in range(30)]
    for name, truth in {"S": 0.3, "m": 0.7}.items():
        rows = pd.DataFrame([summary.loc[name] for summary in summaries])
        # Of 30 intervals of 90%, fewer than 23 hold the truth once in a hundred.
        assert ((rows["low"] < truth) & (truth < rows["high"])).sum() >= 23
        assert rows["calibrated"].mean() == pytest.approx(truth, rel=0.05)


def test_leave_one_out_matches_refitting():
    data = shansep_site(6)
    checks = bg.calibrate("su-shansep", data, "literature").loo()
    for row in data.index:
        refit = bg.calibrate("su-shansep", data.drop(row), "literature").predict(data.loc[[row]]).quantile()
        # Predictions add the 2% floor once more.
        assert checks.loc[row, ["p05", "p50", "p95"]].to_numpy() == pytest.approx(refit.iloc[0].to_numpy(), rel=0.015)


def test_scatter_grid_follows_a_sharp_likelihood():
    fit = bg.calibrate("su-shansep", shansep_site(5000, depths=False), "literature")
    posterior = exact.update(fit.prior, fit.forecasts[0].site)
    logs = np.log(posterior.scatter)
    assert np.sqrt(np.cov(logs, aweights=posterior.weight, ddof=0)) == pytest.approx(1 / np.sqrt(2 * 5000), rel=0.05)


def test_mixing_of_an_autoregression():
    rng, chains = np.random.default_rng(0), np.zeros((4, 4000, 1))
    for k in range(1, 4000):
        chains[:, k] = 0.8 * chains[:, k - 1] + rng.standard_normal((4, 1))
    rhat, effective = mixing(chains)
    assert rhat[0] < 1.01
    assert effective[0] == pytest.approx(16000 * 0.2 / 1.8, rel=0.2)
    assert "Do not trust" in Diagnostics.of([chains + 3 * np.arange(4)[:, None, None]]).notes[0]


@slow
def test_a_failed_sampler_retries_and_then_says_so(monkeypatch, capsys):
    from bayesgeo.engines.pymc import reference

    monkeypatch.setattr(reference, "ATTEMPTS", (sampling.Effort(2, 20, 20, 0.8), sampling.Effort(2, 20, 40, 0.9)))
    fit = bg.calibrate("su-hvorslev", bg.dataset("hvorslev-buckshot").iloc[:1])
    assert "safer settings" in capsys.readouterr().err
    assert not fit.trusted
    assert said(fit.predict(), "Do not trust")
    assert "failed its checks" in bg.design_values(fit.predict()).table["caution"][0]


@pytest.mark.slow
def test_linear_correlations_never_import_pymc():
    code = (
        "import sys, bayesgeo as bg; fit = bg.calibrate('eu50-plasticity', bg.dataset('londalen-stiffness'));"
        "fit.predict(su=30, ip=20).quantile(); fit.summary(); assert not {'pymc', 'numba', 'arviz'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", code], check=False).returncode == 0
