import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from synthetic import width

import bayesgeo as bg
from bayesgeo.joint import training
from bayesgeo.joint.marginal import Marginal
from bayesgeo.joint.prior import AT, joint_prior_from, measured_values, shipped_prior
from bayesgeo.joint.site import JointSite

INDEX = pd.DataFrame({"location": ["A", "B"] * 4, "depth": np.arange(3.0, 11), "w": 25, "wl": 45, "wp": 20})


def correlation(covariance, one, other):
    return covariance[AT[one], AT[other]] / np.sqrt(covariance[AT[one], AT[one]] * covariance[AT[other], AT[other]])


def test_training_finds_the_dependence_that_made_the_sites():
    """Of 150 sites, a correlation has a standard error of about 0.07; of their 900 rows, about 0.03."""
    rng, sites, rows = np.random.default_rng(0), 150, 6
    between = rng.multivariate_normal([0, 0], 0.25 * np.array([[1, -0.6], [-0.6, 1]]), sites).repeat(rows, axis=0)
    within = rng.multivariate_normal([0, 0], 0.09 * np.array([[1, 0.5], [0.5, 1]]), sites * rows)
    su, cv = (np.array([50, 5]) * np.exp(between + within)).T
    table = pd.DataFrame({"site": np.arange(sites).repeat(rows).astype(str), "su": su, "cv": cv, "test": "uu"})
    table = table.assign(depth=rng.uniform(2, 15, len(su)), w=rng.uniform(20, 60, len(su)), wl=70, wp=25)
    prior = training.train(table)
    # Rows that name no hole are in one, so the hole's part is the site's.
    assert correlation(prior.levels[1:].sum(axis=0), "su", "cv") == pytest.approx(-0.6, abs=0.2)
    assert correlation(prior.levels[0], "su", "cv") == pytest.approx(0.5, abs=0.1)
    np.testing.assert_allclose(joint_prior_from(prior.document).levels, prior.levels, atol=1e-6)


def test_a_sites_level_is_that_of_a_normal_distribution_given_every_test():
    """With each property at one row of each hole, the means lose nothing."""
    table = pd.DataFrame({"location": list("ABC"), "depth": 5.0, "w": 30, "wl": 50, "wp": 20, "test": "uu"})
    table, prior = table.assign(su=[60, 75, 70], cc=[0.2, 0.25, 0.22]), shipped_prior()
    site, at = JointSite(prior, table), [AT["su"], AT["cc"]]
    residuals = (measured_values(table) - prior.expected(site.soil, site.soil, table))[:, at].ravel()
    between, within = prior.levels[2], prior.levels[:2].sum(axis=0)[np.ix_(at, at)]
    whole = np.kron(np.ones((3, 3)), between[np.ix_(at, at)]) + np.kron(np.eye(3), within)
    cross = np.tile(between[:, at], 3)
    np.testing.assert_allclose(site.whole.mean, cross @ np.linalg.solve(whole, residuals), atol=1e-6)
    np.testing.assert_allclose(site.whole.covariance, between - cross @ np.linalg.solve(whole, cross.T), atol=1e-6)


@pytest.mark.parametrize("quantity", ["eoed", "sigma_p", "eu50"])
def test_strengths_in_another_hole_inform_each_modulus(quantity):
    vanes = pd.DataFrame({"location": "C", "depth": np.arange(3.0, 11), "test": "uu"})
    weak, strong = (
        bg.rank(quantity, pd.concat([INDEX, vanes.assign(su=su + vanes["depth"])], ignore_index=True)).predict(INDEX)
        for su in (20, 150)
    )
    assert (strong.quantile(0.5) > 1.2 * weak.quantile(0.5)).all(axis=None)


def test_oedometers_inform_su_and_leave_each_fit_as_it_was():
    tables = [INDEX.assign(eoed=eoed * np.resize([0.9, 1.1], 8), eoed_stress=150) for eoed in (2500, 10_000)]
    soft, stiff, unknown = (bg.rank("su", table) for table in (*tables, INDEX))
    low, high, alone = (each.predict(INDEX) for each in (soft, stiff, unknown))
    assert (low.quantile(0.5) < 0.9 * high.quantile(0.5)).all(axis=None)
    assert (width(high) < width(alone)).all()
    for name, fit in soft.fits.items():
        pd.testing.assert_frame_equal(fit.predict(INDEX).quantile(), unknown.fits[name].predict(INDEX).quantile())


def test_the_draws_of_an_informed_band_are_its_quantiles():
    band = bg.rank("su", INDEX.assign(eoed=9000, eoed_stress=150)).predict(INDEX)
    np.testing.assert_allclose(np.quantile(band.draws(8000), [0.05, 0.5, 0.95], axis=0).T, band.quantile(), rtol=0.1)


def test_chosen_correlations_and_the_literature_hear_nothing_else():
    tested = INDEX.assign(eoed=9000, eoed_stress=150)
    for choice in ({"prior": "literature"}, {"correlations": ["su-liquidity"]}):
        one, other = (bg.rank("su", table, **choice).predict(INDEX).quantile() for table in (INDEX, tested))
        pd.testing.assert_frame_equal(one, other)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.05, 1), st.floats(0.01, 0.3))
def test_a_lognormal_marginal_is_lognormal_far_into_its_tails(sd, probability):
    exact = stats.lognorm(sd, scale=40)
    draws, scores = exact.ppf((np.arange(4000) + 0.5) / 4000), np.linspace(-4.5, 4.5, 19)
    marginal = Marginal.of(draws, probability, tuple(exact.ppf([probability, 0.5, 1 - probability])))
    np.testing.assert_allclose(marginal.at(scores), 40 * np.exp(sd * scores), rtol=0.02)
