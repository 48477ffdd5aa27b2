"""The field's algebra, against independent methods. All data here are synthetic."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from bayesgeo.ground import Project, ground_model, read_files
from bayesgeo.strength import training
from bayesgeo.strength.evidence import evidence_of
from bayesgeo.strength.field import Field, noise_of
from bayesgeo.strength.layer import NextHole
from bayesgeo.strength.prior import field_prior_from, shipped_prior


def site_of(table):
    (site,) = ground_model(read_files(Project(), [table]), Project(as_logged=True)).strengths.values()
    return site


def scattered(holes=6, seed=0, **columns):
    rng, depth = np.random.default_rng(seed), np.tile(np.arange(1.0, 9), holes)
    hole = np.repeat(np.arange(holes), 8)
    return pd.DataFrame(
        {"location": hole, "easting": 500 + 40.0 * hole, "northing": 900 + 25.0 * (hole % 3), "depth": depth}
        | {"test": "uu", "su": (30 + 4 * depth) * rng.lognormal(0, 0.3, len(depth))}
        | {"spt_n": np.where(depth % 2, (8 + depth) * rng.lognormal(0, 0.2, len(depth)), np.nan).round(), **columns}
    )


def covariance(prior, one, other):
    return sum(part for _, part in prior.covariances(one, other))


@given(st.lists(st.sampled_from([np.nan, 0.0, 30, 31, 5000]), min_size=6, max_size=6))
def test_the_prior_is_a_covariance_whichever_holes_have_a_position(eastings):
    spots = SPOTS
    spots = replace(spots, position=np.column_stack([np.array(eastings)[spots.hole], 0 * spots.depth]))
    whole = covariance(shipped_prior(), spots, spots)
    assert np.linalg.eigvalsh(whole).min() > -1e-9
    assert np.diag(whole) == pytest.approx(sum(part for _, part in shipped_prior().variances(spots)))


SPOTS = site_of(scattered()).evidence.spots


def test_each_observation_is_predicted_as_a_fit_without_it_would():
    site = site_of(scattered())
    field = Field.of(site.prior, site.evidence, strong=True)
    mean, variance = field.without(np.array([5])).marginal(site.evidence.spots[[5]])
    assert [mean[0], variance[0] + field.own[5]] == pytest.approx([field.expected[5], field.sd[5] ** 2])


def test_a_bound_counts_as_a_truncated_normal_does():
    table = scattered(su_bound="")
    table.loc[3, ["su", "su_bound"]] = 55, ">"
    site = site_of(table)
    field, k = Field.of(site.prior, site.evidence, strong=True), site.evidence.test_in[3]
    (mean,), (variance,) = field.without(np.array([k])).marginal(site.evidence.spots[[k]])
    truth = stats.truncnorm((np.log(55) - mean) / field.sd[k], np.inf, mean, field.sd[k])
    # The ground's share of what the test is expected to have been. The rounds stop a little short of agreement.
    moved = variance / field.sd[k] ** 2 * (truth.mean() - mean)
    assert field.marginal(site.evidence.spots[[k]])[0][0] - mean == pytest.approx(moved, rel=0.05)


def test_the_band_holds_nine_in_ten_of_sites_drawn_from_the_prior():
    site, rng, inside = site_of(scattered()), np.random.default_rng(1), []
    prior, spots = site.prior, site.evidence.spots
    whole = covariance(prior, spots, spots) + np.diag(noise_of(prior, site.evidence))
    hidden, given_rows = spots.hole == 0, spots.hole != 0
    for value in rng.multivariate_normal(prior.mean(spots), whole, 150):
        own = {name: getattr(site.evidence, name)[given_rows] for name in ("spots", "bound", "size")}
        field = Field.of(prior, replace(site.evidence, value=value[given_rows], **own))
        mean, variance = field.marginal(at := spots[hidden & site.evidence.is_test])
        inside += list(
            np.abs(value[hidden & site.evidence.is_test] - mean) < 1.645 * np.sqrt(variance + field.noise(at))
        )
    # 1,200 tests in 150 holes have a standard error of about 0.012.
    assert np.mean(inside) == pytest.approx(0.9, abs=0.035)


def test_the_next_hole_is_as_draws_of_the_field_give_it():
    site = site_of(scattered(holes=3))
    hole = NextHole.of(site, "all", (1, 8), None)
    draws = np.random.default_rng(2).multivariate_normal(*site.field.joint(hole.spots), 20_000)
    # All three holes have the whole layer, so a hole's mean over it is that of its spots.
    means = np.array([np.average(draws[:, hole.column == k], 1, hole.thickness[hole.column == k]) for k in range(3)])
    _, mean, sd = hole.mixture(hole.depth[hole.column == 0], np.inf)
    assert mean.mean(axis=0) == pytest.approx(means.mean(axis=1), abs=0.005)
    assert sd.min(axis=0) == pytest.approx(means.std(axis=1), rel=0.08)


def test_a_large_site_is_thinned_and_keeps_its_mean():
    site = site_of(scattered(holes=60))
    few = evidence_of(site.table, site.piece, site.terrain, most=70)
    assert few.is_test.sum() <= 70
    assert np.average(few.value[few.is_test], weights=few.size[few.is_test]) == pytest.approx(np.nanmean(few.tested))


def test_training_follows_the_gradient_of_the_density():
    evidence = site_of(scattered(holes=3)).evidence
    x = np.array([training._forward(table, getattr(training.START, table)[name]) for table, name in training._FREE])

    def density(at):
        moved = [training._prior_at(at + step) for step in training._STEP * np.eye(len(x))]
        return training._log_density(training._prior_at(at), moved, evidence, np.ones(len(evidence.value)))

    along = np.random.default_rng(3).normal(size=len(x))
    slope = (density(x + 1e-5 * along)[0] - density(x - 1e-5 * along)[0]) / 2e-5
    assert density(x)[1] @ along == pytest.approx(slope, rel=1e-3)


@pytest.mark.slow
def test_training_finds_the_prior_that_the_sites_were_drawn_from():
    truth = replace(
        training.START, noises={**training.START.noises, "uu": 0.5}, levels={**training.START.levels, "spt": 0}
    )
    evidence, rng = site_of(scattered(holes=3)).evidence, np.random.default_rng(4)
    whole = covariance(truth, evidence.spots, evidence.spots) + np.diag(noise_of(truth, evidence))
    draws = rng.multivariate_normal(truth.mean(evidence.spots), whole, 25)
    found = training.trained([replace(evidence, value=value) for value in draws])
    # Each site has its own scatter, so the prior's moves only part of the way in a few rounds.
    assert 0.4 < found.noises["uu"] < 0.55
    assert found.mean(evidence.spots) == pytest.approx(truth.mean(evidence.spots), abs=0.35)
    assert field_prior_from(found.document).sds == pytest.approx(found.sds, abs=1e-4)
