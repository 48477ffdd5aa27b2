import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from synthetic import proportional, shansep_site

import bayesgeo as bg
from bayesgeo.datasets import dataset_files
from bayesgeo.soil.thinning import thicknesses

JRC = [27, 45, 47, 46, 4.5, 9.5]
DELTARES = [17.17, 18.16, 19.05, 17.50, 17.57, 20.26, 18.64, 18.35, 17.18, 15.58, 17.35, 19.52, 22.01, 17.36, 21.16]


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        (JRC, {}, 14.01),
        (JRC, {"cov": 0.4}, 21.82),
        ([1.2, 1.7, 3.8, 3.2, 2.8, 5.7, 3.3, 2.2, 9.8, 110, 2.9], {"distribution": "lognormal"}, 2.209),
        (DELTARES, {"distribution": "lognormal", "kind": "point"}, 15.60),
        (DELTARES, {"distribution": "lognormal", "length": 8, "fluctuation": 2}, 16.81),
        (DELTARES, {"distribution": "lognormal"}, 17.65),
    ],
)
def test_worked_examples(values, options, expected):
    assert bg.characteristic_value(values, **options) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("n", "known", "unknown"), [(1, 2.31, None), (3, 1.89, 3.37), (5, 1.80, 2.33), (10, 1.72, 1.92), (30, 1.67, 1.73)]
)
def test_en_1990_table_d1(n, known, unknown):
    values = 100 + np.arange(n) - (n - 1) / 2
    assert (100 - bg.characteristic_value(values, "point", cov=0.1)) / 10 == pytest.approx(known, abs=0.02)
    if unknown:
        found = (bg.characteristic_value(values, "point", side="high") - 100) / values.std(ddof=1)
        assert found == pytest.approx(unknown, abs=0.02)


def test_with_a_flat_prior_the_bayesian_value_is_the_codes():
    prior, values = proportional("su", "qt", 1, sd=30, within=0.1, spread=3), DELTARES[:8]
    band = bg.calibrate(prior.correlation, {"su": values, "qt": 20}, prior).predict({"qt": [20] * 500})
    # The formula's lognormal mean is that of the logarithms: 0.3% under the arithmetic one at this scatter.
    for kind in ("point", "mean"):
        assert band.characteristic(kind) == pytest.approx(bg.characteristic_value(values, kind, "lognormal"), rel=0.008)


def test_the_coefficients_uncertainty_does_not_average_away():
    prior = proportional("cc", "w", 0.01, sd=0.3, within=0.2)
    band = bg.calibrate(prior.correlation, prior=prior).predict({"w": [100] * 400})
    # 4,000 draws give a 5% quantile to 0.033 sd, which is 1%.
    assert band.characteristic() == pytest.approx(np.exp(0.02 + 1.645 * 0.3), rel=0.03)
    assert band.characteristic(side="low", probability=0.2) == pytest.approx(np.exp(0.02 - 0.8416 * 0.3), rel=0.03)
    assert band.probability_below(0.8) == pytest.approx(stats.norm.cdf(np.log(0.8), 0.02, 0.3), abs=0.02)
    distribution = bg.design_values(band).distributions.iloc[0]
    assert distribution[["ln_mean", "ln_sd"]].tolist() == pytest.approx([0.02, 0.3], abs=0.015)


def test_rows_weigh_by_thickness():
    assert thicknesses(np.array([1, 2, 2, 6.0]), (0, 8)) == pytest.approx(np.array([1.5, 1.25, 1.25, 4]) / 8)


@pytest.fixture(scope="module")
def band():
    site = bg.dataset("example-site")
    return bg.calibrate("su-cone-factor", site, "literature").predict(site)


def test_a_length_lies_between_a_point_and_the_mean(band):
    assert band.characteristic("point") < band.characteristic(length=5) < band.characteristic("mean")
    # Down the whole layer, one place still differs from the mean of all, unless the site has no holes to tell apart.
    assert band.characteristic(length=5) < band.characteristic(length=50) < band.characteristic("mean")
    site = bg.dataset("example-site").drop(columns="location")
    unnamed = bg.calibrate("su-cone-factor", site, "literature").predict(site)
    assert unnamed.characteristic(length=50) == pytest.approx(unnamed.characteristic("mean"))


@pytest.mark.parametrize("options", [{}, {"kind": "point"}, {"length": 3}])
def test_the_line_is_never_on_the_unsafe_side(band, options):
    design = bg.design_values(band, {"Crust": (0, 2.9), "Clay": (2.9, 17)}, side="both", **options)
    profile = design.profile
    assert (np.where(profile["side"] == "low", 1, -1) * (profile["characteristic"] - profile["line"]) >= -1e-9).all()
    assert (profile["line"] / profile["characteristic"]).between(0.6, 1.6).all()
    assert (design.table["design"] / design.table["characteristic"]).tolist() == pytest.approx([1 / 1.4, 1.4] * 2)


def test_the_factor_for_phi_acts_on_its_tangent():
    row = bg.design_values(bg.calibrate("phi-wood").predict(ip=30)).table.iloc[0]
    assert np.tan(np.radians(row["characteristic"])) / np.tan(np.radians(row["design"])) == pytest.approx(1.25)
    assert "prior alone" in row["caution"]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"layers": {"A": (40, 50)}}, "is empty"), ({"layers": {"A": (0, 5), "B": (4, 9)}}, "overlap")]
    + [({"probability": 5}, "between 0 and 1"), ({"kind": "length"}, "length"), ({"factor": 0.7}, "partial factor")],
)
def test_errors(band, options, message):
    with pytest.raises(bg.InputError, match=message):
        bg.design_values(band, **options)


@pytest.mark.slow
def test_more_tests_by_simulation():
    """Make the advised tests on grounds drawn from the posterior, calibrate again, and see what happened."""
    rows = pd.DataFrame({"depth": np.arange(3, 20, 0.25), "ocr": 2.0, "sigma_v_eff": 80.0})
    data = shansep_site(4)
    fit = bg.calibrate("su-shansep", data, "literature")
    advice = bg.more_tests(fit.predict(rows), [5]).iloc[-1]
    assert max(advice["depths"]) > 14
    new = pd.DataFrame({"depth": advice["depths"], "ocr": 2.0, "sigma_v_eff": 80.0})
    after = [
        bg.calibrate("su-shansep", pd.concat([data, new.assign(su=su)]), "literature").predict(rows).characteristic()
        for su in fit.predict(new).draws(60).to_numpy()
    ]
    # The outcomes spread by 20%, so the median of 60 is good to 3.5%, and a share of 90% to 4 points.
    assert np.median(after) == pytest.approx(advice["characteristic"], rel=0.1)
    assert np.mean((advice["low"] < after) & (after < advice["high"])) > 0.78


def test_command(run, tmp_path):
    site = dataset_files()["example-site"]
    result = run("design", "su-cone-factor", site, "--json", "--threshold", 30, "--out", tmp_path)
    layers = json.loads(result.stdout)["layers"]
    assert [layer["layer"] for layer in layers] == ["Crust", "Soft clay"]
    assert all(layer["design"] < layer["characteristic"] < layer["best"] for layer in layers)
    assert pd.read_csv(tmp_path / "draws.csv").shape == (4000, 2)
    assert run("design", "su-cone-factor", site, "--define-layer", "Deep=40:50").exit_code == 2
