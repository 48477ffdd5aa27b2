import json

import numpy as np
import pandas as pd
import pytest
from synthetic import janbu_strain, oedometer_site, said

import bayesgeo as bg
from bayesgeo.curves.specimens import Specimens

SITE = oedometer_site()


def secant(low, high):
    return (high - low) / -np.expm1(-janbu_strain(low, high, 80, 12))


@pytest.fixture(scope="module")
def result():
    return bg.oedometer(SITE, 100, layers={"Clay": (2.5, 8.5)})


@pytest.mark.parametrize("stress", [(25, 50), (50, 150), (100, 200), (300, 700)])
def test_the_band_follows_the_curve(result, stress):
    """Six specimens leave the prior some say, and below sigma_p it is three times softer than this clay."""
    low, median, high = result.predict(stress=stress).quantile().mean()
    assert low < secant(*stress) < high
    assert median == pytest.approx(secant(*stress), rel=0.3 if stress[0] < 80 else 0.1)


def test_mv_is_the_reciprocal(result):
    eoed, mv = (result.predict(quantity=name).draws(50) for name in ("eoed", "mv"))
    np.testing.assert_allclose(eoed * mv, 1000)
    table = result.table.set_index("property")
    assert table.loc["mv", "high"] == pytest.approx(1000 / table.loc["eoed", "low"], rel=1e-3)
    assert table.loc["eoed", "for"] == "for 100 kPa on top of 21 to 56 kPa in the ground"


def test_rank_gives_the_same_modulus_at_a_rows_stress(result):
    ranked = bg.rank("eoed", SITE).predict(eoed_stress=450).quantile()
    np.testing.assert_allclose(ranked, result.predict(stress=(300, 600)).quantile(), rtol=0.06)


def test_the_indices_and_the_modulus_are_one_ground(result):
    """Far past sigma_p the strain is cc's; the curve's own exponent and its height loss make up the rest."""
    ground = bg.oedometer(SITE, stress=(150, 300)).draws(size=500)
    classical = 150 / (ground["cc"] / 2.35 * np.log10(2))
    assert (classical / ground["eoed"]).median() == pytest.approx(1, abs=0.12)
    assert np.corrcoef(np.log(classical).values.ravel(), np.log(ground["eoed"]).values.ravel())[0, 1] > 0.7
    assert (ground["cr"] < ground["cc"]).all()
    np.testing.assert_allclose(ground["modulus_number"] * ground["cc"], np.log(10) * 2.35)
    assert result.table.set_index("property").loc["sigma_p", "best"] == pytest.approx(80, rel=0.15)


def test_settlement_is_the_sum_of_the_strains(result):
    depth = np.linspace(2.5, 8.5, 200)
    truth = 6000 * np.mean(100 / secant(7 * depth, 7 * depth + 100))
    row = result.settlement().table.iloc[0]
    assert row["low"] < truth < row["high"]
    assert row["best"] == pytest.approx(truth, rel=0.2)
    falling = result.settlement(lambda z: 100 / (1 + z / 10) ** 2).table.iloc[0]
    assert falling["high"] < row["best"]


def test_along_cr_agrees_with_the_classical_formula():
    site = pd.DataFrame({"depth": np.arange(4, 10), "sigma_v_eff": 100, "sigma_p": 600, "cc": 0.4, "cr": 0.04})
    result = bg.oedometer(site.assign(e0=1, w=37), 100, layers={"Clay": (4, 9)})
    by_cr, tested = (result.settlement(along_cr=way).table.iloc[0]["best"] for way in (True, False))
    assert by_cr == pytest.approx(5000 * 0.04 / 2 * np.log10(2), rel=0.2)
    assert tested > by_cr


def test_steps_as_rows_count_as_specimens():
    own = Specimens.of(SITE)
    steps = {"eoed": own.eoed.ravel(), "eoed_stress": ((own.low + own.high) / 2).ravel(), "cc": 0.4}
    rows = SITE[["location", "depth", "w"]].loc[SITE.index.repeat(own.eoed.shape[1])].assign(**steps)
    for name in ("eoed-water", "cc-koppula"):
        fit = bg.calibrate(name, rows)
        assert len(fit.used) == 6
        assert said(fit, "counts once")
    assert set(fit.left_out["reason"]) == {"another step of one specimen, which counts once"}
    assert bg.oedometer(rows).table["rests on"][0] == "6 specimens"


def test_tests_at_a_high_stress_are_not_taken_for_the_usual_one():
    site = SITE[["location", "depth", "w"]].assign(eoed=secant(400, 800), eoed_stress=600)
    ranking = bg.rank("eoed", site)
    assert ranking.predict().quantile(0.5).mean().item() == pytest.approx(secant(400, 800), rel=0.15)
    assert ranking.predict(eoed_stress=150).quantile(0.5).mean().item() < 0.6 * secant(400, 800)


def test_a_layers_modulus_is_its_harmonic_mean():
    site = pd.DataFrame({"depth": np.arange(1.0, 13), "w": [20, 80] * 6, "eoed": [9000, 1000] * 6})
    assert bg.design_values(bg.calibrate("eoed-water", site).predict()).table["best"][0] < 2200


@pytest.mark.parametrize(
    ("soft", "stiff"),
    [({"w": 70}, {"w": 15}), ({"spt_n": 1}, {"spt_n": 30}), ({"su": 15}, {"su": 150}), ({"qt": 350}, {"qt": 3000})],
)
def test_with_no_oedometer_it_is_reached_from_what_there_is(soft, stiff):
    rows = pd.DataFrame({"depth": [4, 6], "sigma_v": [70, 105], "sigma_v_eff": [40, 55]})
    weak, strong = (bg.oedometer(rows.assign(**each)).table.set_index("property").loc["mv"] for each in (soft, stiff))
    # Bell's classes: 0.3 to 1.5 m²/MN for normally consolidated alluvium, and under 0.3 for firm to hard clay.
    assert 0.3 < weak["best"] < 1.5
    assert 0.05 < strong["best"] < 0.3
    assert next(iter(soft)) in weak["route"]


def test_what_is_assumed_is_said():
    assert said(bg.oedometer(SITE.drop(columns="sigma_v_eff")), "water table at the surface")
    assert bg.oedometer({"w": [40, 50]}).table["for"][0] == "from 100 to 200 kPa"
    unstated = bg.oedometer(SITE[["depth", "w"]].assign(eoed=9e4))
    assert said(unstated, "6 values of eoed left out")
    assert unstated.table["best"][0] < 1e4
    lost = bg.oedometer(SITE[["depth", "sigma_p", "e0"]].assign(eoed=9e4, cv=2))
    assert said(lost, "6 values of eoed left out")
    assert "need w or wl" in lost.table.set_index("property").loc["cv", "rests on"]


def test_bad_requests(result):
    two = bg.oedometer(SITE.assign(layer=list("AAABBB")))
    for job, words in [
        (lambda: bg.oedometer(SITE, -10), "unloading is not covered"),
        (lambda: bg.oedometer(SITE, 50, (100, 200)), "Give one of them"),
        (lambda: bg.oedometer(SITE, stress=(200, 100)), "the lower first"),
        (lambda: bg.oedometer(SITE, layers={"Deep": (20, 30)}), "Deep is empty"),
        (lambda: bg.oedometer(SITE.assign(soil="sand")), "No row is clay"),
        (lambda: bg.oedometer(SITE.drop(columns="sigma_v_eff"), 50).settlement(), "`water_table`"),
        (lambda: result.settlement(lambda z: 5 - z), "The load is 0 at 5 m"),
        (lambda: result.predict(quantity="cc"), "Use 'eoed' or 'mv'"),
        (two.predict, "Give `layer` as 'A' or 'B'"),
        (two.settlement, "needs a load"),
        (lambda: bg.rank("mv", SITE), "`bg.oedometer`"),
    ]:
        with pytest.raises(bg.InputError, match=words):
            job()
    assert len(two.predict(SITE.assign(layer="B"))) == 6


def test_layers_that_share_depths_are_not_added():
    settlement = bg.oedometer(SITE.assign(layer=list("ABABAB")), 50).settlement()
    assert list(settlement.table["layer"]) == ["A", "B"]
    assert said(settlement, "are not added")


def test_command(run, tmp_path):
    SITE.to_csv(tmp_path / "site.csv", index=False)
    layers = ["--define-layer", "=A=2:5.5", "--define-layer", "B=5.5:9"]
    found = json.loads(
        run("oedometer", tmp_path / "site.csv", "--load", 50, *layers, "--out", tmp_path, "--json").stdout
    )
    assert [row["layer"] for row in found["settlement"]] == ["=A", "B", "all the clay"]
    draws = pd.read_csv(tmp_path / "settlement-draws.csv")
    np.testing.assert_allclose(draws["'=A"] + draws["B"], draws["all the clay"], rtol=1e-3)
    assert (tmp_path / "2-B.png").exists()
    assert "not a range of stress" in run("oedometer", tmp_path / "site.csv", "--stress", "100").stderr


def test_steps_that_no_correlation_can_take_still_count():
    bare = SITE.drop(columns=["depth", "w", "e0", "sigma_v_eff"])
    assert bg.oedometer(bare).table["best"][0] == pytest.approx(secant(100, 200), rel=0.2)


def test_a_layer_whose_every_reading_is_under_its_own_weight_costs_only_itself():
    depth = np.arange(1.0, 13)
    site = pd.DataFrame({"depth": depth, "sigma_v": 17 * depth, "sigma_v_eff": 7 * depth})
    site = site.assign(qt=np.where(depth < 7, 500, 10 * depth), layer=np.where(depth < 7, "Clay", "Slurry"))
    result = bg.oedometer(site)
    assert set(result.table["layer"]) == {"Clay"}
    assert [note.place.layers for note in result.notes if note.kind == "no-value"] == [("Slurry",)]
