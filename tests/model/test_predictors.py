"""Every measurement has a say, and a site borrows from its like. The archives here are synthetic."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic import said, till_sites, width

import bayesgeo as bg
from bayesgeo.model.predictors import Joint

ROW = {"depth": 8, "spt_n": 20, "w": 15, "ip": 20}
PAIR = Joint(np.array([1.0, 2.0]), np.array([[4.0, 1.2], [1.2, 1.0]]))


def test_filling_in_a_bivariate_normal():
    found = {int(rows[0]): (filled[0], left) for rows, filled, left in PAIR.given(np.array([[3, np.nan], [0, 5]]))}
    # The correlation is 0.6: one sd up in the first is 0.6 sd up in the second, with 1 - 0.36 of its variance left.
    assert found[0][0] == pytest.approx([3, 2.6])
    assert found[0][1] == pytest.approx(np.diag([0, 0.64]))
    assert found[1][0] == pytest.approx([0, 5])


def test_a_joint_distribution_is_learned_though_the_high_values_are_missing():
    values = np.random.default_rng(0).multivariate_normal(PAIR.mean, PAIR.covariance, 5000)
    values[values[:, 0] > 2, 1] = np.nan
    found = Joint(np.zeros(2), np.eye(2)).fitted(values, np.ones(5000), 1)
    # The mean of the values that are left is 1.7. The standard errors are about 0.03 and 0.08.
    assert found.mean == pytest.approx(PAIR.mean, abs=0.08)
    assert found.covariance == pytest.approx(PAIR.covariance, abs=0.2)


@pytest.fixture(scope="module")
def till():
    return bg.train("su-spt-stroud", till_sites(25))


def test_the_effects_of_other_measurements_are_recovered(till):
    rows = pd.DataFrame([ROW, ROW | {"w": 15 * np.exp(0.2)}, ROW | {"ip": 20 * np.exp(0.3)}])
    median = np.log(bg.calibrate("su-spt-stroud", prior=till).predict(rows).quantile(0.5)[0.5].to_numpy())
    # 25 sites give the level to 0.03, and 200 tests each effect to 0.01.
    assert median[0] == pytest.approx(np.log(100), abs=0.09)
    assert median[1:] - median[0] == pytest.approx([-0.3, 0.2], abs=0.04)


def test_each_missing_measurement_costs_what_it_would_have_said(till):
    rows = pd.DataFrame([ROW, ROW | {"ip": np.nan}, ROW | {"ip": np.nan, "w": np.nan}])
    sds = width(bg.calibrate("su-spt-stroud", prior=till).predict(rows)) / 3.29
    assert sds == pytest.approx(np.sqrt(0.15**2 + 0.15**2 + np.cumsum([0, 0.2**2, 0.3**2])), rel=0.2)
    assert (np.diff(sds) > 0.03).all()


@pytest.fixture(scope="module")
def two_kinds():
    soft = till_sites(12, "Marsh", w=70, per_blow=1, seed=1, between=0.5)
    return bg.train("su-depth", pd.concat([till_sites(12, between=0.05), soft.assign(test="vane")]))


def test_a_site_borrows_from_its_like_with_no_region_named(two_kinds):
    fit = bg.calibrate("su-depth", prior=two_kinds)
    stiff, soft = fit.predict(ROW, "uu"), fit.predict(ROW | {"w": 70}, "vane")
    # Twelve sites give the marsh's level to 0.15, and the till's far better.
    assert stiff.quantile(0.5).iloc[0, 0] == pytest.approx(100, rel=0.1)
    assert soft.quantile(0.5).iloc[0, 0] == pytest.approx(20, rel=0.4)
    # With no region named, each also allows for a new one.
    at_home = fit.predict(ROW | {"region": "Till"}, "uu"), fit.predict(ROW | {"w": 70, "region": "Marsh"}, "vane")
    assert width(stiff) < width(soft) and width(at_home[0]) < 0.7 * width(at_home[1])
    assert said(stiff, "leans on investigations of like soil in Till")
    assert not said(fit.predict(ROW | {"region": "Till"}), "leans on")


def test_the_measured_strength_has_no_say_in_the_likeness(two_kinds):
    site = till_sites(1, "", seed=5)
    one, other = (bg.calibrate("su-depth", site.assign(su=site["su"] * k), two_kinds).prior for k in (1, 0.2))
    assert one.leaning == other.leaning
    assert one.leaning["Till"] > 0.8 * (1 - one.leaning["a new region"])


def test_kinds_are_saved_and_go_on_learning(two_kinds, tmp_path):
    two_kinds.save(tmp_path / "kinds.json")
    bands = [bg.calibrate("su-depth", prior=each).predict(ROW) for each in (two_kinds, tmp_path / "kinds.json")]
    assert bands[0].quantile().equals(bands[1].quantile())
    more = bg.train("su-depth", till_sites(3, seed=7).assign(site=lambda t: t["site"] + "b"), two_kinds)
    assert {kind.home: kind.sites for kind in more.regional_kinds} == {"Till": 15, "Marsh": 12}


@pytest.mark.parametrize("quantity", ["su", "sigma_p", "eoed"])
def test_every_row_with_a_useful_input_gets_a_band(quantity):
    rows = pd.DataFrame({"spt_n": [0, 12, None, None], "w": [None, None, 25, 25], "wl": [None, None, None, 45]})
    assert (bg.rank(quantity, rows).predict().quantile() > 0).all(axis=None)


def test_n_w_and_limits_together_do_better_than_any_one():
    site = till_sites(1, "", w=18).assign(wl=lambda t: t["ip"] + 18).drop(columns="su")
    only = [["spt_n"], ["w"], ["w", "wl", "ip"]]
    together, *alone = (
        width(bg.rank("su", site[["depth", "test", *names]]).predict()).mean() for names in [["spt_n", *only[2]], *only]
    )
    assert together < min(alone)


@pytest.mark.parametrize("quantity", ["sigma_p", "eu50", "eoed"])
def test_a_measured_strength_informs_stress_history_and_stiffness(quantity):
    rows = pd.DataFrame({"depth": 8, "w": 40, "su": [20, 80]})
    weak, strong = bg.rank(quantity, rows).predict().quantile(0.5)[0.5]
    assert strong > 1.2 * weak


def test_a_correlation_with_no_tests_still_fills_the_rows_that_only_it_reaches():
    tested = pd.DataFrame({"spt_n": [10, 14, 20, 25], "su": [55, 70, 90, 130]})
    band = bg.rank("su", tested).predict({"spt_n": [15, None], "w": [None, 22]})
    assert band.filled.all()
    assert np.diff(width(band)) > 0


def test_a_noisy_input_flattens_the_slope_within_a_site_alone():
    """su is qnet / 14 exactly, but half of the variance of ln(qnet) within a site is the cone's own noise."""
    rng = np.random.default_rng(0)
    true = rng.normal(6.3, 0.8, (25, 1)) + rng.normal(0, 0.2, (25, 10))
    archive = {"su": np.exp(true) / 14, "qt": 100 + np.exp(true + rng.normal(0, 0.2, true.shape))}
    table = pd.DataFrame({name: x.ravel() for name, x in archive.items()}).assign(
        sigma_v=100, site=np.arange(250) // 10
    )
    prior, rows = bg.train("su-cone-factor", table[10:]), {"qt": [300, 2100], "sigma_v": 100}
    between, within = (
        np.diff(np.log10(bg.calibrate("su-cone-factor", data, prior).predict(rows).quantile(0.5)[0.5]))
        for data in (None, table[:10])
    )
    # The standard errors are about 0.02 and 0.07.
    assert between == pytest.approx(1, abs=0.07)
    assert within == pytest.approx(0.5, abs=0.2)


def test_a_row_with_no_depth_gets_the_band_of_all_depths_together():
    fit, row = bg.calibrate("su-cone-factor"), {"qt": 600, "sigma_v": 100, "w": 50}
    # Depths like those of the sites that the prior saw, each at a site of its own.
    depths = np.random.default_rng(0).lognormal(np.log(10), 0.7, 40)
    pooled = np.log([fit.predict(row | {"depth": z}).draws(300, k).to_numpy() for k, z in enumerate(depths)])
    assert width(fit.predict(row))[0] == pytest.approx(np.ptp(np.quantile(pooled, [0.05, 0.95])), rel=0.2)


def test_training_learns_to_distrust_the_ground_above_the_tests():
    """Half of these sites have a crust 10 m thick, which no smooth depth term foresees."""
    rng, depth = np.random.default_rng(0), np.tile(np.arange(2.0, 26, 2), 12)
    crust = np.repeat([0.8, 0, -0.8, 0] * 3, 12) * (depth < 11)
    table = pd.DataFrame({"site": np.arange(144) // 12, "depth": depth, "su": 50 * rng.lognormal(crust, 0.05)})
    prior = bg.train("su-depth", table)
    deep = table[(table["site"] == 1) & (depth > 17)]
    learned, plain = (
        width(bg.calibrate("su-depth", deep, each).predict({"depth": [8, 21]}))
        for each in (replace(prior, beyond=np.array([0.01, 0])), replace(prior, beyond=np.zeros(2)))
    )
    assert prior.beyond[0] > 0
    assert learned[1] == plain[1]
    # Ten metres above the tests it adds a variance of 0.1.
    assert (learned[0] ** 2 - plain[0] ** 2) / 3.29**2 == pytest.approx(0.1, rel=0.3)
