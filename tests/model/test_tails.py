"""A weak test counts: the long tail, and what the user is told and can do."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from synthetic import cc_sites, said

import bayesgeo as bg
from bayesgeo.model import tails

SEAM = Path(__file__).parents[1] / "fixtures" / "cases" / "soft-seam.csv"


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("weight", tails.WEIGHTS)
def test_a_tail_keeps_the_mean_and_variance(weight, side):
    tail, z = tails.Tail(weight, side), np.linspace(-12, 12, 4801)
    density = np.exp(tail.log_density(z)) * 0.005 / np.sqrt(2 * np.pi)
    assert [density @ z**power for power in range(3)] == pytest.approx([1, 0, 1], abs=1e-9)
    assert side * density @ z**3 >= weight**1.5 - 1e-9

    draws = np.random.default_rng(0).standard_normal(20000)
    tail.reshape(draws, np.random.default_rng(1))
    assert stats.kstest(draws, lambda x: np.interp(x, z + 0.0025, density.cumsum())).pvalue > 0.01
    chance, mean, variance = tail.split(np.ones(1), np.zeros(1), np.ones(1), np.ones(1))
    assert stats.norm.pdf(z[:, None], mean, np.sqrt(variance)) @ chance * 0.005 == pytest.approx(density)


def test_the_soft_seam_counts_and_its_cost_is_shown():
    fit = bg.calibrate("su-depth", bg.read(SEAM))
    assert len(fit.used) == 8
    assert said(fit, "soft-seam.csv, row 7: su is 21")
    assert said(fit, '`leave_out=["7"]`')
    design = bg.design_values(fit.predict(), kind="point")
    row = design.table.iloc[0]
    # One test in eight is 21 kPa, and the others are 85 to 125.
    assert 15 < row["characteristic"] < 50 < row["without_wild"] < 85
    assert said(design, "and would be")

    spared = bg.calibrate("su-depth", bg.read(SEAM, leave_out=["7"]))
    assert spared.left_out["reason"].tolist() == ["as you asked"]
    table = bg.design_values(spared.predict(), kind="point").table
    assert table["characteristic"][0] == pytest.approx(row["without_wild"], rel=0.02)
    assert "without_wild" not in table
    assert len(bg.calibrate("su-depth", bg.read(SEAM), keep_wild=True).used) == 8


def test_the_command_shows_both_values(run):
    plain, spared = (run("design", "su-depth", SEAM, "--kind", "point", *more) for more in ([], ["--leave-out", 7]))
    assert "without" in plain.stdout
    assert "without" not in spared.stdout
    assert "1 measured value left out (as you asked): soft-seam.csv, row 7" in " ".join(spared.output.split())


def test_a_seam_lengthens_the_low_tail_alone():
    data = pd.DataFrame({"depth": np.arange(2.0, 22), "su": 100 * np.exp(0.1 * np.sin(40 * np.arange(20)))})
    data.loc[[6, 15], "su"] = 25
    low, median, high = np.log(bg.calibrate("su-depth", data).predict(depth=12.5).quantile([0.02, 0.5, 0.98]).iloc[0])
    assert median - low > 1.3 * (high - median)


def test_for_compressibility_it_is_a_high_value_that_counts():
    for factor, used in ((10, 8), (0.1, 7)):
        data = cc_sites(1)
        data.loc[3, "cc"] *= factor
        fit = bg.calibrate("cc-koppula", data, "literature")
        assert (len(fit.used), said(fit, "a wild value")) == (used, True)


def test_a_slip_on_the_side_that_governs_is_never_left_out_unsaid(tmp_path, run):
    pd.read_csv(SEAM).replace(21, 900).to_csv(tmp_path / "hard.csv", index=False)
    band = bg.calibrate("su-depth", bg.read(tmp_path / "hard.csv")).predict()
    assert "wild value on the high side was left out" in bg.design_values(band, side="high").table["caution"][0]
    assert "8 tests" in run("design", "su-depth", tmp_path / "hard.csv", "--side", "high").stdout


def test_naming_a_row_to_leave_out(tmp_path):
    (tmp_path / "other.csv").write_text(SEAM.read_text().replace("BH", "TP"))
    files = [SEAM, tmp_path / "other.csv"]
    with pytest.raises(bg.InputError, match="has no row '70'"):
        bg.read(SEAM, leave_out=[70])
    with pytest.raises(bg.InputError, match=r"soft-seam\.csv:7 or other\.csv:7"):
        bg.read(files, leave_out=[7])
    table = bg.read(files, leave_out="other.csv:7")
    assert table.loc[table["left_out"] != "", ["location", "su"]].to_numpy().tolist() == [["TP2", 21]]
    assert len(table) == 16
