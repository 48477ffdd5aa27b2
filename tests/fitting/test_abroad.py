"""A region that the prior has not seen. The sites are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic import till_sites, width

import bayesgeo as bg

FIXTURES = Path(__file__).parents[1] / "fixtures"
ROW = {"spt_n": 20, "w": 15, "ip": 20, "depth": 8, "test": "uu"}


@pytest.fixture(scope="module")
def prior():
    both = [till_sites(10, "Till"), till_sites(10, "Soft", w=50, per_blow=9, seed=1)]
    return bg.train("su-spt-stroud", pd.concat(both))


@pytest.mark.slow
def test_a_new_region_has_a_wider_band_than_a_known_one_and_than_none_named(prior):
    fit = bg.calibrate("su-spt-stroud", prior=prior)
    home, unnamed, abroad = (width(fit.predict(**ROW, region=name))[0] for name in ("Till", "", "Mars"))
    assert home < unnamed < abroad and abroad > 1.3 * home


@pytest.mark.slow
def test_its_first_tests_count_for_more(prior):
    weak = till_sites(1, per_blow=2.5, n=3, between=0, seed=2)

    def median(region):
        fit = bg.calibrate("su-spt-stroud", weak.assign(region=region), prior)
        return fit.predict(**ROW, location="BH9").quantile(0.5).iloc[0, 0]

    assert abs(np.log(median("Mars") / 50)) < abs(np.log(median("Till") / 50))


def test_the_shipped_priors_allow_for_it():
    fit, row = bg.calibrate("eoed-water"), {"w": 18, "depth": 5, "spt_n": 25, "eoed_stress": 150}
    assert width(fit.predict(**row, region="Kenya"))[0] > 1.15 * width(fit.predict(**row, region="UK"))[0]


def test_format_3_keeps_its_meaning():
    """A synthetic population with a new region, and a fit under it, against the bands that they gave."""
    promised = pd.read_csv(FIXTURES / "bands-3.csv")
    untested = bg.calibrate("su-spt-stroud", prior=FIXTURES / "population-3.json")
    for name, fit in {"fit": bg.load(FIXTURES / "fit-3.nc"), "population": untested}.items():
        own = promised[promised["of"] == name]
        assert fit.predict(own.iloc[:, :-4]).quantile().to_numpy() == pytest.approx(own.iloc[:, -3:].to_numpy(), 1e-6)
