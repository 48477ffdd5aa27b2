import numpy as np
import pandas as pd
import pytest
from synthetic import oedometer_site

from bayesgeo.curves import training
from bayesgeo.curves.prior import Soil, curve_prior_from, shipped_prior
from bayesgeo.curves.specimens import Specimens
from bayesgeo.curves.update import update


def posterior(site):
    prior = shipped_prior()
    expected = prior.expected(Soil.of(prior.predictors, site))
    found = update(prior, Specimens.of(site), expected)
    return expected.mean.mean(axis=0) + found.mean[:-1], np.sqrt(np.diag(found.covariance))


def test_specimens_give_back_the_curve_that_made_them():
    mean, sd = posterior(oedometer_site(10))
    assert (np.abs(mean[:3] - [np.log(80), np.log(12), 1]) < 2 * sd[:3]).all()
    assert sd[1] < 0.1


def test_many_steps_are_still_one_specimen():
    """However well one specimen is known, the site is no surer than specimens are alike; five are surer."""
    few, many = (posterior(oedometer_site(1, loads=np.geomspace(12.5, 800, n)))[1][1] for n in (7, 200))
    assert many == pytest.approx(few, rel=0.1)
    assert posterior(oedometer_site(5))[1][1] < 0.65 * many


def test_a_missing_measurement_is_like_the_rest_of_its_site():
    prior, till = shipped_prior(), pd.DataFrame({"depth": 5, "spt_n": 15, "w": [12] * 9 + [None]})
    assert Soil.of(prior.predictors, till).e0[-1] == pytest.approx(0.027 * 12, rel=0.15)
    assert Soil.of(prior.predictors, till[-1:]).e0[-1] > 0.027 * 18


def test_training_finds_how_sites_differ():
    """Sixteen sites give the mean of ln(m) to 0.3 / 4, and its sd to about a fifth."""
    ms = 15 * np.exp(0.3 * np.resize([-1, 1], 16))
    archive = pd.concat(
        [oedometer_site(3, m, seed=k).assign(site=f"S{k}") for k, m in enumerate(ms)], ignore_index=True
    )
    prior = curve_prior_from(training.train(archive).document)
    mean = prior.expected(Soil.of(prior.predictors, archive[:3])).mean.mean(axis=0)
    assert mean[:2] == pytest.approx(np.log([80, 15]), abs=0.15)
    assert np.sqrt(prior.levels[2, 1, 1]) == pytest.approx(0.3, rel=0.3)
    assert (prior.sites, prior.specimens) == (16, 48)
