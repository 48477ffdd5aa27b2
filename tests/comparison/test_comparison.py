import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from synthetic import cc_sites, proportional, said, shansep_site

import bayesgeo as bg
from bayesgeo.datasets import dataset_files
from bayesgeo.results.stack import Stack
from bayesgeo.routes.stacking import stacking_weights


@pytest.mark.slow
def test_a_planted_difference_is_found():
    result = bg.compare(
        "cc-koppula", pd.concat([cc_sites(14, 1.3, 0.1, region="A"), cc_sites(14, 1, 0.1, seed=1, region="B")])
    )
    pair = result.pairs.iloc[0]
    assert pair["different"]
    assert pair["ratio_low"] < 1.3 < pair["ratio_high"]
    assert result.groups[["sites", "tests"]].to_numpy().tolist() == [[14, 112]] * 2
    assert result.variance["share"].sum() == pytest.approx(1)
    new = bg.calibrate("cc-koppula", prior=result.prior("A")).predict(w=55).quantile(0.5).iloc[0, 0]
    assert new == pytest.approx(0.55 * 1.3, rel=0.1)


def test_groups_of_one_population_are_rarely_called_different():
    result = bg.compare("cc-koppula", {f"G{k}": cc_sites(3, seed=k, n=5) for k in range(12)})
    assert len(result.pairs) == 66
    assert result.pairs["different"].sum() <= 1


def test_one_heavily_tested_site_does_not_speak_for_its_region():
    odd = cc_sites(1, 2.0, 0, n=200, seed=5, region="A").assign(site="odd")
    result = bg.compare("cc-koppula", pd.concat([odd, cc_sites(7, region="A"), cc_sites(7, seed=1, region="B")]))
    assert result.groups.loc["A", "bias"] < 1.25


def test_single_sites_and_inputs_apart_are_said():
    wet = cc_sites(1, region="Wet").assign(w=lambda t: t["w"] + 100, cc=lambda t: t["cc"] + 1)
    result = bg.compare("cc-koppula", pd.concat([wet, cc_sites(3, seed=1)]))
    assert "do not overlap" in result.pairs["sentence"][0]
    assert said(result, "single site")
    with pytest.raises(bg.InputError, match="no column 'regoin'"):
        bg.compare("cc-koppula", wet, by="regoin")


def test_a_site_among_the_worlds_regions():
    assert {"Finland", "USA"} <= set(bg.compare("cc-koppula").groups.index)
    high, low = (bg.compare("cc-koppula", cc_sites(1, factor)).placement for factor in (3.5, 0.35))
    assert "more compressible than about 9" in high
    assert "than about 1%" in low or "than about 5%" in low


def test_the_correlation_that_made_the_data_wins():
    data = shansep_site(20, scatter=0.08).assign(spt_n=np.random.default_rng(1).uniform(5, 30, 20), ip=30)
    ranking = bg.rank("su", data)
    assert ranking.table.index[0] in ("su-shansep", "su-mesri")
    assert ranking.table.loc[["su-depth", "su-spt-stroud"], "weight"].sum() < 0.1
    assert ranking.table["weight"].sum() == pytest.approx(1)
    assert "normally consolidated" in ranking.left_out.loc["su-skempton", "reason"]
    assert "needs qt" in ranking.left_out.loc["su-cone-factor", "reason"]
    assert said(bg.rank("su", data, correlations=["su-skempton", "su-depth"]), "made for normally consolidated")

    band = ranking.predict(pd.DataFrame({"depth": [6, 6, np.nan], "ocr": [2, np.nan, np.nan], "sigma_v_eff": 60}))
    widths = np.ptp(band.quantile().to_numpy(), axis=1)
    assert widths[0] < widths[1]
    assert np.isnan(widths[2])
    assert band.characteristic() < band.quantile(0.5)[0.5].mean()


def test_few_tests_cannot_decide():
    assert stacking_weights(np.array([[0.0, -50.0]] * 2), np.array([0.5, 0.5])) == pytest.approx([4.5 / 7, 2.5 / 7])
    assert "cannot tell" in bg.rank("su", shansep_site(3)).verdict


def test_a_stack_is_the_mixture():
    priors = [proportional("cc", "w", factor, 0.3, 0.4) for factor in (0.01, 0.03)]
    members = [bg.calibrate(p.correlation, prior=p, seed=k).predict(w=100) for k, p in enumerate(priors)]
    stack = Stack(members, np.array([[0.7, 0.3]]), ())
    found = np.log(stack.quantile().to_numpy().T)
    assert stats.norm.cdf(found, np.log([1, 3]), 0.5) @ [0.7, 0.3] == pytest.approx([0.05, 0.5, 0.95], abs=0.002)
    assert np.log(stack.draws(20000)).mean().item() == pytest.approx(0.3 * np.log(3), abs=0.02)


@pytest.mark.slow
def test_commands(run, tmp_path):
    files = dataset_files()
    result = run(
        "compare", "eu50-plasticity", files["londalen-stiffness"], files["dhaka-k0"], "--json", "--out", tmp_path
    )
    assert [group["sites"] for group in json.loads(result.stdout)["groups"]] == [8, 1]
    assert bg.load(next(tmp_path.glob("prior-1-*.json"))).name == "londalen-stiffness.csv"
    assert "Finland" in run("compare", "cc-koppula", files["example-site"], "--out", tmp_path).stdout
    result = run("rank", "su", files["example-site"], "--json", "--out", tmp_path)
    assert json.loads(result.stdout)["ranking"][0]["id"] == "su-cone-factor"
    assert (tmp_path / "ranking.png").exists()


def test_correlations_with_no_test_in_common_still_give_a_band():
    """Synthetic: one test has a cone reading beside it, and the other an SPT."""
    rows = pd.DataFrame({"su": [40, 60], "qt": [700, None], "sigma_v": [100, None], "spt_n": [None, 12]})
    ranking = bg.rank("su", rows, correlations=["su-cone-factor", "su-spt-stroud"])
    assert (len(ranking.table), len(ranking.left_out)) == (1, 1)
