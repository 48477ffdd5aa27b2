"""Layers parted by their tests. The right boundaries are those that the synthetic ground was made with."""

import numpy as np
import pandas as pd
import pytest
from geology.sites import CASES, ground, logged, profiles

import bayesgeo as bg


def stepped(k, z):
    return 15 + z if z < 8 else 80 + 4 * z


def depths(found):
    return [(layer.rows["depth"].min(), layer.rows["depth"].max()) for layer in found.layers]


def test_soft_over_hard():
    found = ground(CASES / "soft-over-hard.csv")
    assert depths(found) == [(1.5, 7.6), (11, 38.6)]
    assert found.layering.reasons["Lower clay"].startswith("Its top is where the tests step from about")
    assert found.layering.parents == {"Upper clay": "all", "Lower clay": "all"}


def test_water_contents_bear_out_a_step_that_few_strengths_show():
    upper, lower = ground(CASES / "one-strong-test.ags").layers
    assert 4 < upper.depths[1] == lower.depths[0] < 7.5


def test_a_steady_rise_is_no_step():
    assert len(ground(CASES / "stiff-clay-spt.ags").layers) == 1
    assert len(ground(profiles(lambda k, z: 1 + 1.6 * z, depths=range(1, 40))).layers) == 1
    assert len(ground(profiles(lambda k, z: 10 * np.exp(z / 5), depths=range(1, 20, 2))).layers) == 1
    assert [layer.key for layer in ground(bg.dataset("example-site")).layers] == ["Crust", "Soft clay"]


@pytest.mark.parametrize("row", [0, 7, 15])
@pytest.mark.parametrize("factor", [0.1, 10])
def test_one_wild_test_is_no_step(row, factor):
    table = profiles(lambda k, z: 40 + z, holes=1)
    table.loc[row, "su"] *= factor
    assert len(ground(table).layers) == 1


def test_a_till_is_seldom_parted_by_chance():
    sites = (profiles(lambda k, z: 70 + 4 * z, 4, range(1, 16, 3), 0.45, seed) for seed in range(60))
    assert sum(len(ground(table).layers) > 1 for table in sites) <= 3


def test_a_change_of_test_is_no_step():
    table = profiles(lambda k, z: 90 if z < 4 else 60)
    assert len(ground(table.assign(test=np.where(table["depth"] < 4, "lab_vane", "uu"))).layers) == 1


def test_rows_that_are_left_out_do_not_count():
    table = profiles(stepped, holes=1)
    assert len(ground(table).layers) == 2
    assert len(ground(table, leave_out=list(range(2, 9))).layers) == 1


def test_a_weak_band_is_a_layer():
    found = ground(profiles(lambda k, z: 20 if 6 <= z < 10 else 100))
    assert depths(found) == [(1, 5.2), (6, 9.2), (10, 16.2)]


def test_each_hole_has_its_own_boundary():
    tops = (7, 8, 8, 10)
    lower = ground(profiles(lambda k, z: 20 if z < tops[k] else 110, holes=4)).layers[1]
    assert lower.rows.groupby("location")["depth"].min().tolist() == pytest.approx([7, 8.1, 8.2, 10.3])


@pytest.mark.parametrize("by_level", [False, True])
def test_a_level_boundary_under_a_slope(by_level):
    table = profiles(lambda k, z: 20 if 3 * k - z > -4 else 110, holes=4)
    table["ground_level"] = 10 + 3 * table["location"].str[2].astype(int)
    found = ground(table, by_level=by_level)
    assert (found.table["layer"] == "Lower clay").tolist() == (table["su"] > 50).tolist()
    assert "near level" in found.layering.reasons["Lower clay"]


def test_a_cut_snaps_to_a_logged_boundary(tmp_path):
    bases = {"A": 5.2, "B": 6.0, "C": 6.6, "D": 5.7}
    logs = {hole: [(z, "CLAY", "GAULT", 20), (12, "CLAY", "GAULT", 0)] for hole, z in bases.items()}
    deep = pd.DataFrame({"location": hole, "depth": z, "su": 120.0} for hole in bases for z in (7.5, 9, 11))
    upper, _ = ground([logged(tmp_path, logs), deep]).layers
    assert upper.strata["base"].tolist() == list(bases.values())


def test_spts_show_a_step():
    table = profiles(stepped)
    assert len(ground(table.assign(spt_n=(table["su"] / 5).round()).drop(columns="su")).layers) == 2


def test_each_site_is_drawn_for_itself():
    table = pd.concat([profiles(stepped).assign(site="A"), profiles(lambda k, z: 50).assign(site="B")])
    found = ground(table.assign(layer="Till"))
    assert {layer.name for layer in found.layers} == {"A: Till (upper)", "A: Till (lower)", "B: Till"}
    assert {layer.key for layer in ground(table.assign(layer="Till"), rename={"Till": "T"}).layers} == {"A: T", "B: T"}


def test_the_users_own_layers_are_never_parted():
    assert len(ground(profiles(stepped), layers={"Mine": (0, 20)}).layers) == 1
