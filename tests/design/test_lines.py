"""A layer's lines, and its values when it has more rows than are drawn. All data here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayesgeo as bg
from bayesgeo.results import band as bands
from bayesgeo.soil.thinning import representatives, thicknesses, thinned

DEPTH = np.linspace(0.5, 6, 12)


def line(su, depth=DEPTH, **options):
    table = pd.DataFrame({"location": np.resize(["A", "B", "C"], len(depth)), "depth": depth, "su": su, "test": "uu"})
    return bg.design_values(bg.calibrate("su-depth", table).predict(), **options).table.iloc[0]


@pytest.mark.parametrize("options", [{}, {"kind": "point"}, {"side": "high"}])
def test_a_strength_line_falls_only_where_the_tests_do(options):
    scatter = np.resize([1.3, 0.8, 0.75, 1.25], len(DEPTH))
    assert line(80 * scatter, **options)["line_slope"] >= 0
    assert line((160 - 20 * DEPTH) * scatter**0.3, **options)["line_slope"] < -5


def test_a_line_stays_clear_of_zero_in_a_scattered_till():
    depth = np.linspace(1, 25, 14)
    row = line((30 + 9 * depth) * np.resize([2, 0.5, 1.4, 0.7], 14), depth)
    assert row["line_intercept"] + row["line_slope"] > 0.15 * row["characteristic"]


def test_the_line_is_as_cautious_as_it_says():
    """On grounds with a known straight trend, either end of the line should be unsafe one time in twenty at most."""
    rng, depth, unsafe = np.random.default_rng(0), np.linspace(3, 20, 16), []
    for _ in range(40):
        top, slope = rng.uniform(30, 80), rng.uniform(3, 8)
        row = line((top + slope * depth) * rng.lognormal(-0.045, 0.3, 16), depth)
        unsafe += [row["line_intercept"] + row["line_slope"] * z > top + slope * z for z in (3, 20)]
    # Of 80 chances of 5%, over 9 come up one time in a hundred.
    assert sum(unsafe) <= 9


def test_the_readings_before_a_gap_share_it():
    depth = np.concatenate([np.arange(0, 200), np.arange(400, 600)]) / 100
    weight = thicknesses(depth)
    assert (weight.sum(), weight[:200].sum()) == pytest.approx((1, 0.5), abs=0.001)
    # The last metre of readings shares a metre of the gap, so none stands for over two spacings, of the 6 m in all.
    assert weight.max() == pytest.approx(0.02 / 6, rel=0.01)
    assert weight[1:99] == pytest.approx(0.01 / 6, rel=0.01)


@given(st.lists(st.none() | st.floats(0, 60), min_size=1, max_size=300), st.integers(3, 50))
def test_representatives_are_few_and_span_the_layer(depths, most):
    depth = np.array(depths, dtype=float).round(2)
    kept = representatives(depth, np.arange(len(depth)) % 7, most)
    assert 0 < len(kept) <= most
    assert np.nanmax(depth[kept], initial=0) == np.nanmax(depth, initial=0)
    assert thicknesses(depth).sum() == pytest.approx(1)
    assert (thicknesses(depth) > 0).all()


def cones(soundings, readings):
    """Each sounding has a level of its own, and all have a soft seam from 9 to 9.3 m."""
    rng, depth = np.random.default_rng(1), np.linspace(1, 20, readings)
    seam = np.where((depth > 9) & (depth < 9.3), 0.4, 1)
    net = (
        (200 + 30 * depth)
        * seam
        * rng.lognormal(0, 0.15, (soundings, readings))
        * rng.lognormal(0, 0.15, (soundings, 1))
    )
    table = pd.DataFrame({"location": np.repeat(np.arange(soundings), readings), "depth": np.tile(depth, soundings)})
    table = table.assign(sigma_v=17 * table["depth"], qt=net.ravel() + 17 * table["depth"], su=np.nan)
    tested = np.arange(7, len(table), len(table) // 12)
    table.loc[tested, "su"] = net.ravel()[tested] / 13 * rng.lognormal(0, 0.15, len(tested))
    return table


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"kind": "point"}, {"length": 2}])
def test_rows_that_stand_for_a_layer_give_the_direct_values(monkeypatch, options):
    band = bg.calibrate("su-cone-factor", cones(6, 500)).predict()
    monkeypatch.setattr(bands.Band.standing_for, "__defaults__", (400,))
    few = bg.design_values(band, **options)
    monkeypatch.setattr(bands.Band.standing_for, "__defaults__", (10**6,))
    every = bg.design_values(band, **options)
    # Two sets of 4,000 draws differ by 1% at the 5% line.
    columns = ["top", "base", "rows", "best", "characteristic"]
    np.testing.assert_allclose(few.table[columns], every.table[columns], rtol=0.03)
    if options == {"kind": "point"}:
        assert few.profile["characteristic"].min() < 1.3 * every.profile["characteristic"].min()


@pytest.mark.slow
def test_a_report_on_many_readings_gives_the_direct_values():
    table = cones(30, 2000)
    found = bg.assess(table, correlations={"su": ["su-cone-factor"]}).table.iloc[0]
    direct = bg.design_values(bg.calibrate("su-cone-factor", table).predict()).table.iloc[0]
    assert found["best"] == pytest.approx(direct["best"], rel=0.03)
    # A report reads its figure from a straight line, which gives a little away.
    on_the_line = direct["line_intercept"] + direct["line_slope"] * found["at depth"]
    assert 0.97 * on_the_line < found["characteristic"] < 1.03 * direct["characteristic"]
    kept = thinned(table, 400)
    assert kept["su"].count() == table["su"].count()
    assert kept["qt"] @ thicknesses(kept["depth"].to_numpy()) == pytest.approx(table["qt"].mean(), rel=0.01)
