"""Routes that `rank` finds for itself."""

import copy

import numpy as np
import pandas as pd
import pytest
from synthetic import said, width

import bayesgeo as bg

SITE = bg.dataset("example-site").query("layer == 'Soft clay'")
CONE = SITE[["depth", "qt", "sigma_v", "sigma_v_eff"]]


def test_from_the_cone_through_the_sites_own_oedometers():
    site = CONE.assign(sigma_p=SITE["sigma_p"])
    strength = bg.rank("su", site, correlations=["su-shansep"]).predict(CONE)
    assert strength.route.endswith("→ sigma_p → ocr → su")
    assert "sigma_p" in bg.rank("su", site).predict(CONE).route
    stiffness = bg.rank("eu50", site).predict(CONE)
    assert stiffness.route.endswith("→ su → eu50")
    assert stiffness.filled.all()
    assert said(stiffness, "su is estimated, with its uncertainty")


def test_a_found_chain_is_the_chain_made_by_hand():
    site = CONE.assign(su=SITE["su"], test="uu")
    found = bg.rank("eu50", site, correlations=["eu50-strength"]).predict(CONE, "uu")
    strength = bg.rank("su", site).predict(CONE, "uu")
    by_hand = bg.calibrate("eu50-strength", site).predict(CONE, "uu", su=strength)
    # Two sets of 8,000 draws.
    np.testing.assert_allclose(found.quantile(), by_hand.quantile(), rtol=0.08)


def test_an_estimated_input_is_wider_than_a_measured_one():
    rows = pd.DataFrame({"depth": 5.0, "spt_n": 12, "test": "uu", "su": [60, None]})
    band = bg.rank("eu50", rows).predict(rows)
    assert width(band)[1] > width(band)[0] + 0.2


def test_routes_that_share_a_measurement_do_not_count_it_twice():
    """Were they taken as independent evidence, two routes from N would be narrower than either by up to √2."""
    site = pd.DataFrame({"depth": np.arange(3.0, 11), "spt_n": 15, "su": 70 + np.arange(8) % 3, "test": "uu"})
    rows = site[["depth", "spt_n"]]
    both = bg.rank("eoed", site).predict(rows)
    assert {"spt_n → eoed"} < set(both.route.split("; "))
    names = ("eoed-spt-stroud", "eoed-strength", "eoed-depth")
    alone = [width(bg.rank("eoed", site, correlations=[name]).predict(rows)) for name in names]
    assert (width(both) > 0.98 * np.min(alone, axis=0)).all()


def test_no_route_starts_from_the_answer():
    site = CONE.assign(sigma_p=SITE["sigma_p"])
    ranking = bg.rank("su", site)
    honest, told = (ranking.predict(rows).quantile() for rows in (CONE, CONE.assign(su=900.0)))
    pd.testing.assert_frame_equal(honest, told)


def test_a_table_with_no_evidence_has_no_route():
    with pytest.raises(bg.InputError, match="No correlation for eu50"):
        bg.rank("eu50", {"depth": [2, 4]})


def test_a_ranking_can_be_copied():
    ranking = bg.rank("eu50", CONE)
    pd.testing.assert_frame_equal(copy.deepcopy(ranking).predict().quantile(), ranking.predict().quantile())


def test_a_named_prior_goes_to_the_correlations_that_have_it():
    rows = {"su": [30, 40], "ip": 20}
    assert bg.rank("eu50", rows, "norway").table["prior"].to_dict() == {
        "eu50-plasticity": "norway",
        "eu50-strength": "world",
    }
    with pytest.raises(bg.InputError, match="no prior named 'atlantis'"):
        bg.rank("eu50", rows, "atlantis")


def test_a_band_keeps_each_rows_own_test():
    rows = pd.DataFrame({"depth": [2.0, 4, 6], "su": 30, "ip": 25, "test": ["vane", "fall_cone", ""]})
    band = bg.rank("eu50", rows).predict()
    assert list(band.rows["test"]) == list(rows["test"])
    assert set(band.marks["test"]) == {"uc"}
