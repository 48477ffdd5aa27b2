"""The closed form for an archive's projects, against dense normal distributions and the training engine."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import block_diag
from synthetic import cc_sites, proportional

import bayesgeo as bg
from bayesgeo.archive.starting import at_home
from bayesgeo.engines.projects import NODES, Added, Message, over_nodes, total
from bayesgeo.model.findings import SCORED, Score
from bayesgeo.model.observations import observe
from bayesgeo.model.population import Provenance, Spread
from bayesgeo.model.sites import sites_of


def test_nested_messages_are_a_dense_normal_distribution():
    rng, noise = np.random.default_rng(0), 0.3
    designs, values = rng.normal(size=(2, 4, 3)), rng.normal(size=(2, 4))
    own, shared, world = (np.diag(rng.uniform(0.2, 0.6, 3)) for _ in range(3))
    factors, doubt = np.exp(0.4 * NODES), 0.4
    sites = [
        Message(x.T @ x / noise**2, x.T @ y / noise**2, np.zeros(())) for x, y in zip(designs, values, strict=True)
    ]
    message = total([site.through(factors[:, None, None] * own) for site in sites])
    mean, covariance, log_factor, _ = over_nodes(
        message.through(factors[:, None, None] * shared), world**2, doubt * NODES, doubt
    )

    x, y, weights, means, squares = np.vstack(designs), values.ravel(), [], [], []
    for factor, node in zip(factors, NODES, strict=True):
        sites = block_diag(*(each @ own**2 @ each.T for each in designs)) + x @ shared**2 @ x.T
        whole = x @ world**2 @ x.T + factor**2 * sites + noise**2 * np.eye(8)
        gain = world**2 @ x.T @ np.linalg.inv(whole)
        weights.append(stats.multivariate_normal(cov=whole).pdf(y) * stats.norm.pdf(node))
        means.append(gain @ y)
        squares.append(world**2 - gain @ x @ world**2 + np.outer(gain @ y, gain @ y))
    assert mean == pytest.approx(np.average(means, 0, weights), abs=1e-6)
    assert covariance + np.outer(mean, mean) == pytest.approx(np.average(squares, 0, weights), abs=1e-6)
    assert log_factor == pytest.approx(np.average(doubt * NODES, 0, weights), abs=1e-6)


def start_and_sites(table, spread=0.4):
    prior = proportional("cc", "w", 0.01, 0.4, 0.25, spread)
    prior = at_home(replace(prior, site_spread=Spread.about(np.sqrt(prior.site_spread.variance), 0.4)), set())
    return prior, sites_of(prior, observe(prior.correlation, table.assign(region="")))


def test_it_finds_the_level_and_both_spreads():
    """Sixty sites give the level to 0.15 / √60 = 2%, their spread to a tenth, and the scatter to 4%."""
    start, sites = start_and_sites(cc_sites(60, 1.5))
    found = Added.of(start, [[site] for site in sites]).population
    assert np.exp(found.mean[0]) == pytest.approx(1.5, rel=0.05)
    assert found.site_spread.median[0] == pytest.approx(0.15, rel=0.25)
    assert np.exp(found.log_scatter) == pytest.approx(0.15, rel=0.1)


@pytest.mark.slow
def test_it_gives_the_band_that_training_gives():
    table = cc_sites(12, 1.5, region="").assign(site=np.repeat(np.arange(12), 8).astype(str))
    start, sites = start_and_sites(table)
    # Training would add terms to a prior that has seen no site.
    start = replace(start, provenance=Provenance(sites=1))
    ours, trained = (
        bg.calibrate(start.correlation, prior=each).predict(w=60).quantile().to_numpy()
        for each in (Added.of(start, [[site] for site in sites]).population, bg.train(start.correlation, table, start))
    )
    # The other engines are held to each other within 5% of the band's width too.
    assert np.abs(ours - trained).max() < 0.05 * np.ptp(trained)


def test_taking_a_message_away_is_learning_without_that_project():
    start, sites = start_and_sites(pd.concat([cc_sites(7, 1.5), cc_sites(1, 2.2, seed=1, region="Odd")]))
    projects = [[site] for site in sites]
    quick, again = Added.of(start, projects).without(7), Added.of(start, projects[:7]).population
    assert abs(quick.mean[0] - again.mean[0]) < 0.1 * np.sqrt(again.covariance[0, 0])
    assert quick.site_spread.median == pytest.approx(again.site_spread.median, rel=0.1)


def test_layers_of_one_project_count_for_less_than_as_many_projects():
    start, sites = start_and_sites(cc_sites(8, 1.5))
    one, eight = (Added.of(start, each).population for each in ([sites], [[site] for site in sites]))
    assert one.covariance[0, 0] > 2 * eight.covariance[0, 0]


def test_the_score_is_near_the_crps_of_a_normal():
    """Gneiting and Raftery 2007 give the closed form. Nineteen quantiles overstate it by about 5%."""
    z = np.array([0.3])
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    assert Score.of(z, stats.norm.ppf(SCORED)[None]).crps == pytest.approx(exact[0], rel=0.06)
