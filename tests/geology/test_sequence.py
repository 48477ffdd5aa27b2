"""Units from the logs. The right layers are those that the synthetic ground was made of."""

from itertools import groupby, pairwise
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from geology.sites import CASES, ground, logged, sequences
from hypothesis import given, settings
from hypothesis import strategies as st

from bayesgeo.geology.drawing import Rules, draw
from bayesgeo.soil import formations
from bayesgeo.soil.log_words import STEPS

SOFT, FIRM, STIFF = ("Soft grey CLAY", "", 25), ("Firm brown CLAY", "", 55), ("Stiff brown CLAY", "", 110)
GRAVEL, TILL = ("Dense GRAVEL", "", 0), "Stiff brown sandy gravelly CLAY"


def three(*strata):
    """Three holes, in each of which the strata lie half a metre deeper."""
    return {f"BH{k}": [(base + k / 2, *rest) for base, rest in strata] for k in range(3)}


def test_a_crust_is_not_the_stiff_clay_under_the_gravel():
    found = ground(CASES / "firmness-layers.ags")
    assert sequences(found) == {hole: ["Upper clay", "Middle clay", "Lower clay"] for hole in ("BH1", "BH2")}
    assert "under gravel" in found.layering.reasons["Lower clay"]
    assert "from stiff to soft" in found.layering.reasons["Middle clay"]


def test_a_till_that_stiffens_with_depth_is_one_unit(tmp_path):
    logs = three((3, FIRM), (8, STIFF), (14, ("Very stiff brown CLAY", "", 170)))
    assert [layer.name for layer in ground(logged(tmp_path, logs)).layers] == ["Clay"]


@pytest.mark.parametrize(
    ("strata", "words"),
    [
        (((4, SOFT), (9, STIFF)), "from soft to stiff"),
        (((4, STIFF), (9, SOFT)), "from stiff to soft"),
        (((4, FIRM), (6, GRAVEL), (9, FIRM)), "under gravel"),
        (((4, ("Firm laminated CLAY", "", 55)), (9, ("Firm gravelly CLAY", "", 60))), "laminated to gravelly"),
    ],
)
def test_a_real_contrast_is_a_boundary_at_each_holes_own_depth(tmp_path, strata, words):
    found = ground(logged(tmp_path, three(*strata)))
    assert all(own == ["Upper clay", "Lower clay"] for own in sequences(found).values())
    assert found.layers[0].strata["base"].tolist() == [4, 4.5, 5]
    assert words in found.layering.reasons["Lower clay"]


def test_sand_in_one_hole_of_many_is_no_boundary(tmp_path):
    logs = three((10, FIRM)) | {"BH9": [(4, *FIRM), (5, *GRAVEL), (10, *FIRM)]}
    assert len(ground(logged(tmp_path, logs)).layers) == 1


def test_soft_clay_beside_stiff_is_apart(tmp_path):
    logs = {"A": [(6, *SOFT)], "B": [(6, *STIFF)], "C": [(6, *SOFT)], "D": [(6, *STIFF)]}
    assert [layer.holes for layer in ground(logged(tmp_path, logs)).layers] == [{"A", "C"}, {"B", "D"}]


def test_a_code_that_only_describes_names_nothing_and_is_not_reused(tmp_path):
    logs = three((4, ("Soft CLAY", "CLAY", 25)), (9, ("Stiff CLAY", "CLAY", 110)))
    assert [layer.key for layer in ground(logged(tmp_path, logs)).layers] == ["Upper clay", "Lower clay"]
    logs = three((4, SOFT), (9, STIFF), (14, ("Hard CLAY", "UPPER CLAY", 300)))
    keys = [layer.key.casefold() for layer in ground(logged(tmp_path, logs)).layers]
    assert len(set(keys)) == 3 and keys[2] == "upper clay"


@pytest.mark.parametrize(
    ("name", "is_nothing"), [("STIFF CLAY", True), ("CH", True), ("Clay 2", False), ("Gault Clay", False)]
)
def test_which_names_name_nothing(name, is_nothing):
    assert formations.names_nothing(name) == is_nothing


def test_unnamed_strata_join_the_deposit_that_they_lie_in_or_match(tmp_path):
    logs = three((9, (TILL, "GLACIAL TILL", 110)))
    logs["IN"] = [(3, TILL, "GLACIAL TILL", 100), (5, *STIFF), (9, TILL, "GLACIAL TILL", 120)]
    logs["LIKE"] = [(8, TILL, "", 105)]
    logs["WEAK"] = [(8, "Soft brown sandy gravelly CLAY", "", 22)]
    found = sequences(ground(logged(tmp_path, logs)))
    assert {hole for hole, own in found.items() if set(own) != {"Glacial Till"}} == {"WEAK"}


def test_clay_over_a_named_deposit_is_not_the_clay_under_it(tmp_path):
    logs = three((3, FIRM), (8, (TILL, "GLACIAL TILL", 110)), (12, FIRM))
    assert sequences(ground(logged(tmp_path, logs)))["BH0"] == ["Upper clay", "Glacial Till", "Lower clay"]


def test_a_named_deposit_is_parted_only_at_a_big_step(tmp_path):
    logs = three((2, ("Stiff CLAY", "ALLUVIUM", 0)), (9, ("Very soft CLAY", "ALLUVIUM", 12)))
    found = ground(logged(tmp_path, logs))
    assert sequences(found)["BH1"] == ["Alluvium (upper)", "Alluvium (lower)"]
    assert found.layering.parents == {"ALLUVIUM (upper)": "ALLUVIUM", "ALLUVIUM (lower)": "ALLUVIUM"}
    logs = three((2, ("Firm CLAY", "ALLUVIUM", 45)), (9, ("Soft CLAY", "ALLUVIUM", 30)))
    assert [layer.key for layer in ground(logged(tmp_path, logs)).layers] == ["ALLUVIUM"]


def test_sub_units_with_few_tests_are_one_layer():
    layers = ground(CASES / "one-formation-three-names.ags").layers
    assert [(layer.name, len(layer.rows)) for layer in layers] == [("Head", 3), ("Ashby Clay Formation", 6)]


def test_sub_units_stay_apart_if_well_tested_or_of_another_strength(tmp_path):
    logs = three((5, ("Stiff CLAY", "ASHBY CLAY - A", 100)), (9, ("Stiff CLAY", "ASHBY CLAY - B", 120)))
    assert len(ground(logged(tmp_path, logs)).layers) == 2
    logs = {"BH": [(3, "Soft CLAY", "WEATHERED ASHBY CLAY", 25), (9, "Stiff CLAY", "ASHBY CLAY", 120)]}
    assert len(set(sequences(ground(logged(tmp_path, logs)))["BH"])) == 2


def test_one_hole_that_alternates_makes_no_unit_for_each_turn(tmp_path):
    logs = three((4, SOFT), (12, STIFF))
    logs["TURNS"] = [(2 * k + 2, *(STIFF if k % 2 else SOFT)) for k in range(8)]
    found = ground(logged(tmp_path, logs))
    assert len(found.layers) <= 4
    assert all(layer.rows["su"].nunique() == 1 for layer in found.layers)


def test_a_tested_soft_bed_is_not_folded_into_firmer_clay(tmp_path):
    logs = three((2, STIFF), (8, ("Soft to firm CLAY", "", 40)), (14, STIFF))
    weak = ("Very soft CLAY", "", 12)
    logs["WEAK"] = [*logs["BH0"][:2], (9, *STIFF), (10, *weak), (11, *weak), (14, *STIFF)]
    assert [12] * 4 in [layer.rows["su"].tolist() for layer in ground(logged(tmp_path, logs)).layers]


@pytest.mark.parametrize(
    ("stratum", "is_till"),
    [
        (("Stiff grey gravelly silty CLAY", "", 115), True),
        (("Firm grey gravelly silty CLAY", "", 55), False),
        (("Stiff grey laminated CLAY", "", 115), False),
    ],
)
def test_stiff_gravelly_clay_beside_a_till_is_the_till(tmp_path, stratum, is_till):
    logs = three((9, ("Stiff boulder CLAY", "GLACIAL TILL", 110))) | {hole: [(8, *stratum)] for hole in "AB"}
    assert (sequences(ground(logged(tmp_path, logs)))["A"] == ["Glacial Till"]) == is_till


def test_very_soft_clay_in_a_few_holes_is_parted_from_the_firm_clay_of_the_rest(tmp_path):
    logs = {f"F{k}": [(5, *FIRM)] for k in range(8)}
    logs |= {hole: [(1, *FIRM), (4, "Soft grey CLAY", "", 18)] for hole in "AB"}
    assert [set(layer.rows["su"]) for layer in ground(logged(tmp_path, logs)).layers] == [{55}, {18}]


def test_soft_clay_that_firms_with_depth_is_one_unit(tmp_path):
    logs = three((4, SOFT), (8, ("Soft to firm CLAY", "", 38)), (12, FIRM))
    assert len(ground(logged(tmp_path, logs)).layers) == 1


def test_four_units_are_numbered_from_the_top(tmp_path):
    found = ground(logged(tmp_path, three((2, STIFF), (6, SOFT), (10, STIFF), (14, SOFT))))
    assert [layer.name for layer in found.layers] == sequences(found)["BH0"] == [f"Clay {k}" for k in (1, 2, 3, 4)]


def test_a_unit_that_gets_no_values_leaves_no_gap_in_the_names(tmp_path):
    found = ground(logged(tmp_path, three((4, SOFT), (8, STIFF), (14, GRAVEL), (18, ("CLAY", "", 0)))))
    assert sequences(found)["BH0"] == ["Upper clay", "Lower clay", "Clay of unknown strength"]


# A stratum's thickness, and its step of firmness; or 6 for sand.
LOGS = st.lists(
    st.lists(st.tuples(st.sampled_from([0.5, 1.0, 2.5, 6.0]), st.integers(0, 6)), min_size=1, max_size=6),
    min_size=1,
    max_size=5,
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(LOGS)
def test_any_logs_keep_their_rows_and_their_order_and_soft_from_stiff(logs):
    strata = pd.DataFrame(
        {"location": f"BH{k}", "depth": base - thickness, "base": base, "step": step}
        | (
            {"soil": "sand", "layer": "sand"}
            if step == 6
            else {"soil": "clay", "layer": "stiff clay", "firmness": STEPS[step]}
        )
        for k, own in enumerate(logs)
        for (thickness, step), base in zip(own, np.cumsum([each[0] for each in own]), strict=True)
    )
    table = strata[["location", "soil", "layer"]].assign(depth=(strata["depth"] + strata["base"]) / 2, w=30.0)
    given = (table, strata, {"stiff clay": "Stiff clay", "sand": "Sand"}, Rules(lenses="lenses"))
    drawn = draw(*given)
    pd.testing.assert_frame_equal(drawn.table.drop(columns="layer"), table.drop(columns="layer"))
    pd.testing.assert_frame_equal(drawn.strata.drop(columns="layer"), strata.drop(columns="layer"))
    assert drawn.table["layer"].tolist() == drawn.strata["layer"].tolist()
    clay = drawn.strata.query("soil == 'clay' and layer != 'lenses'")
    assert all(drawn.layers[label].reason.endswith(".") for label in clay["layer"])
    # Only folding may bring a unit back in a hole.
    with patch("bayesgeo.geology.folding.folded", lambda _, units: units):
        unfolded = draw(*given)
    order = list(unfolded.layers)
    for _, own in unfolded.strata.query("soil == 'clay' and layer != 'lenses'").groupby("location"):
        assert all(a < b for a, b in pairwise(order.index(label) for label, _ in groupby(own["layer"])))
    for _, own in clay.groupby("layer"):
        assert own["step"].min() > 1 or own["step"].max() < 3
