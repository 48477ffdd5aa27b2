"""Calibrating and predicting, as a user meets them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from synthetic import cc_sites, proportional, said, shansep_site, width

import bayesgeo as bg

ROW = {"sigma_v_eff": 80, "ocr": 2}


@pytest.fixture(scope="module")
def fit():
    return bg.calibrate("su-shansep", shansep_site(site="A"), "literature")


@pytest.mark.parametrize("data", [None, pd.DataFrame(), {"su": [np.nan], "ocr": [2], "sigma_v_eff": [50]}])
def test_no_tests_give_the_prior_band(data):
    fit = bg.calibrate("su-shansep", data, "literature")
    assert fit.predict(ROW).quantile(0.5).iloc[0, 0] == pytest.approx(0.23 * 80 * 2**0.8, rel=0.002)
    assert said(fit, "prior alone")


def test_band_widens_away_from_the_tested_depths_and_at_a_new_site(fit):
    widths = width(fit.predict({**ROW, "depth": [8, 14, 25, 8], "site": ["A", "A", "A", "B"]}))
    assert widths[0] < widths[1] < widths[2]
    assert widths[3] > 2 * widths[0]
    assert said(fit.predict({**ROW, "site": "B"}), "new site")


def test_one_borehole_says_less_of_the_next():
    fit = bg.calibrate("su-shansep", shansep_site(location="BH1"), "literature")
    same, other = width(fit.predict({**ROW, "depth": 7.9, "location": ["BH1", "BH2"]}))
    assert other > same


def test_rows_are_kept_and_marked(fit):
    rows = pd.DataFrame({"sigma_v_eff": 80, "ocr": [2, np.nan, 8, 20]}, index=list("abca"))
    table = fit.predict(rows).to_frame()
    assert list(table.index) == list("abca")
    assert list(table["reason"]) == ["", "no ocr", "", ""]
    assert list(table["su_p50"].isna()) == [False, True, False, False]
    assert list(table["outside_calibrated"]) == [False, False, True, True]
    assert list(table["outside_published"]) == [False, False, False, True]


def test_draws_are_joint_and_match_the_quantiles(fit):
    band = fit.predict({**ROW, "depth": [7, 20, 20.1]})
    draws = band.draws(20000)
    # The error of a 5% quantile of 20,000 draws is 0.015 sd.
    assert (
        pytest.approx(band.quantile([0.05, 0.95]).to_numpy(), rel=0.025)
        == draws.quantile([0.05, 0.95], "draw").to_numpy().T
    )
    assert np.corrcoef(np.log(draws.T))[1, 2] > 0.7


def test_the_same_seed_gives_the_same_answer():
    def answer(seed):
        return bg.calibrate("cc-koppula", cc_sites(2), "literature", seed=seed).predict().draws(5).to_numpy()

    assert (answer(1) == answer(1)).all()
    assert (answer(1) != answer(2)).any()


def test_identical_measurements_leave_a_band():
    data = pd.DataFrame({**ROW, "su": 30.0, "depth": np.linspace(3, 9, 40)})
    fit = bg.calibrate("su-shansep", data, "literature")
    assert width(fit.predict()).min() > 2 * 1.645 * 0.02
    assert said(fit, "are the same")


def test_a_slipped_decimal_point_is_pointed_out_and_left_out(fit):
    data = shansep_site(site="A")
    data.loc[4, "su"] *= 10
    slipped = bg.calibrate("su-shansep", data, "literature")
    assert said(slipped, "row 4")
    assert list(slipped.left_out["reason"]) == ["wild value"]
    assert width(slipped.predict(ROW)) == pytest.approx(width(fit.predict(ROW)), rel=0.15)
    assert len(bg.calibrate("su-shansep", data, "literature", keep_wild=True).used) == 12


@pytest.mark.parametrize("prior", ["literature", "world"])
def test_a_site_far_from_the_prior_wins(prior):
    fit = bg.calibrate("su-shansep", shansep_site(8, s=2.3, depths=False), prior)
    assert said(fit, "disagree strongly")
    assert fit.predict(ROW).quantile(0.5).iloc[0, 0] == pytest.approx(2.3 * 80 * 2**0.7, rel=0.15)


def test_mixed_test_types():
    data = pd.concat([shansep_site(14, s=0.36, test="ck0uc"), shansep_site(12, s=0.18, seed=1, test="ck0ue")])
    fit = bg.calibrate("su-shansep", data, "literature")
    compression, extension = (fit.predict(ROW, test).quantile(0.5).iloc[0, 0] for test in ("ck0uc", "ck0ue"))
    assert compression / extension == pytest.approx(2, rel=0.1)
    assert fit.predict(ROW).marks["test"].iloc[0] == fit.test == "ck0uc"
    assert width(fit.predict(ROW, "vane")) > width(fit.predict(ROW))


def test_a_ratio_alone_calibrates_like_the_strength():
    data = shansep_site()
    ratios = data.assign(su_ratio=data["su"] / data["sigma_v_eff"]).drop(columns=["su", "sigma_v_eff"])
    one, other = (bg.calibrate("su-shansep", table, "literature").predict(ROW).quantile() for table in (data, ratios))
    assert one.to_numpy() == pytest.approx(other.to_numpy())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="sigma_v_eff"), "needs sigma_v_eff. Add that column"),
        (lambda t: t.assign(su=["soft", *t["su"][1:]]), "row 0: su is 'soft'"),
        (lambda t: t.assign(su=-t["su"]), "no soil can have"),
        (lambda t: t.assign(ocr=np.inf), "no soil can have"),
        (lambda t: t.assign(test="vain"), "Did you mean vane"),
        (lambda t: "site.csv", "use bg.read"),
    ],
)
def test_bad_tables(change, message):
    with pytest.raises(bg.InputError, match=message):
        bg.calibrate("su-shansep", change(shansep_site()))


def test_bad_arguments(fit):
    for call in (
        lambda: bg.calibrate("su-shansep", prior="wrld"),
        lambda: bg.calibrate("su-dolinar", prior="world"),
        lambda: bg.calibrate("su-shansep", prior=bg.calibrate("cc-koppula").prior),
        lambda: bg.calibrate("su-shansep", engine="fast"),
        lambda: bg.calibrate("su-shansep", seed=-1),
        lambda: fit.predict().quantile([5, 95]),
        lambda: fit.predict().draws(0),
        lambda: fit.summary("B"),
    ):
        with pytest.raises(bg.InputError):
            call()


def test_chain_against_a_closed_form():
    first, second = proportional("sigma_p", "qt", 0.3, 0.3, 0.2), proportional("su", "sigma_p", 0.2, 0.4, 0.1)
    rows = pd.DataFrame({"qt": [500.0, 1000.0, np.nan]})
    stress = bg.calibrate(first.correlation, prior=first).predict(rows)
    band = bg.calibrate(second.correlation, prior=second).predict(rows, sigma_p=stress)
    expected = stats.norm.ppf([0.05, 0.5, 0.95], np.log([[30], [60]]), np.sqrt(0.09 + 0.04 + 0.16 + 0.01))
    # 8,000 draws put a 5% quantile within 0.013, one standard error.
    assert np.log(band.quantile().to_numpy()[:2]) == pytest.approx(expected, abs=0.04)
    assert band.marks["reason"].iloc[2] == "no sigma_p"
    assert np.corrcoef(np.log(band.draws(8000)[:, :2].T))[0, 1] == pytest.approx(0.25 / 0.30, abs=0.02)


def test_a_long_chain_is_never_narrower_than_with_its_input_known():
    site = bg.dataset("example-site").drop(columns=["test"])
    rows = site[["depth", "qt", "sigma_v", "sigma_v_eff"]].assign(ip=40)
    band = bg.calibrate("preconsolidation-cone", site).predict(rows)
    for name in ("su-shansep", "eu50-plasticity"):
        fit = bg.calibrate(name, site)
        known = fit.predict(rows, **{band.quantity: band.quantile(0.5)[0.5]})
        band = fit.predict(rows, **{band.quantity: band})
        assert (width(band) >= width(known) - 1e-9).all()
    with pytest.raises(bg.InputError, match="other rows"):
        fit.predict(rows.iloc[:3], su=bg.calibrate("su-depth").predict(rows))


@pytest.mark.parametrize("data", [shansep_site(), pd.concat([shansep_site(site="A"), shansep_site(seed=1, site="B")])])
def test_arviz_works_on_it(data):
    import arviz as az
    import matplotlib.pyplot as plt

    fit = bg.calibrate("su-shansep", data, "literature")
    tree = fit.to_arviz()
    assert any(name.startswith("S") for name in az.summary(tree).index)
    loo = az.loo(tree)
    assert (getattr(loo, "elpd", None) or loo.elpd_loo) == pytest.approx(fit.loo()["log_density"].sum(), abs=1.5)
    assert (
        az.plot_ppc_dist(tree, num_samples=5) if hasattr(az, "plot_ppc_dist") else az.plot_ppc(tree, num_pp_samples=5)
    ) is not None
    plt.close("all")


def test_a_derived_coefficient_with_a_pole_is_not_given():
    """a = 35 s35^(1 / n), and tests that ignore the water content leave n on both sides of zero."""
    data = {"w": np.linspace(20, 60, 30), "su": np.resize([45, 50, 55], 30)}
    summary = bg.calibrate("su-londalen", data, "literature").summary()
    assert summary.loc["n", "low"] < 0 < summary.loc["n", "high"]
    assert summary.loc["a", ["calibrated", "low", "high"]].isna().all()


def test_the_plotted_curve_passes_through_the_tests():
    # Synthetic: a clay that is far wetter than most of its blow count, and whose strength is 7 N.
    blows = np.linspace(15, 45, 24)
    site = pd.DataFrame({"depth": blows / 2, "spt_n": blows, "w": 28.0, "wl": 75.0, "ip": 50.0})
    ax = bg.calibrate("su-spt-stroud", site.assign(su=7 * blows * np.resize([0.85, 1 / 0.85], 24))).plot()
    x, y = ax.lines[0].get_data()
    # The prior may hold the ends back by about a test's own scatter.
    assert np.interp([20, 30, 40], x, y) == pytest.approx([140, 210, 280], rel=0.12)
