"""Which labels name a deposit, and what a drawn layer is called."""

import pytest
from geology.sites import ground, logged, sequences

from bayesgeo.geology.naming import deposit_names

STIFF = "Stiff brown CLAY"


def names(found):
    return [layer.name for layer in found.layers]


def with_brackets(folder, words):
    """Three holes in one clay, of which the last has these words after its description."""
    logs = {hole: [(6, STIFF, "", 110)] for hole in "AB"}
    return logged(folder, logs | {"C": [(6, f"{STIFF}. ({words})", words.upper(), 110)]})


@pytest.mark.parametrize("remark", ["Lithorelics", "Possibly reworked", "Stratum logged from SPT samples", "Blocky"])
def test_a_remark_is_no_deposit(tmp_path, remark):
    path = with_brackets(tmp_path, remark)
    assert [layer.holes for layer in ground(path).layers] == [{"A", "B", "C"}]
    assert remark.upper() in ground(path, as_logged=True).layering.names


@pytest.mark.parametrize("deposit", ["Ashby Clay A2", "Organic Alluvium", "Reworked Ashby Clay", "CARSE"])
def test_a_deposit_in_brackets_is_one(tmp_path, deposit):
    assert deposit.upper() in [layer.key for layer in ground(with_brackets(tmp_path, deposit)).layers]


def test_a_code_that_means_undefined_names_nothing(tmp_path):
    logs = {hole: [(3, "Soft CLAY", "UNDEFINED", 25), (8, STIFF, "UNDEFINED", 110)] for hole in "AB"}
    assert names(ground(logged(tmp_path, logs))) == ["Upper clay", "Lower clay"]


def test_brackets_are_no_part_of_a_drawn_name(tmp_path):
    path = logged(tmp_path, {hole: [(6, STIFF, "[GLACIAL TILL]", 110)] for hole in "AB"})
    assert names(ground(path)) == ["Glacial Till"]
    assert names(ground(path, as_logged=True)) == ["[Glacial Till]"]


def test_a_label_is_the_name_where_its_words_say_less():
    given = {"GLACIAL TILL": "Glacial Deposits", "ASHBY CLAY": "Ashby Clay Formation", "AL": "Alluvium"}
    assert deposit_names(given, given) == given | {"GLACIAL TILL": "Glacial Till"}


@pytest.mark.parametrize("other", ["GLACIAL LACUSTRINE", "GLACIOLACUSTRINE"])
def test_spellings_of_a_glacial_deposit_are_one(tmp_path, other):
    logs = {"A": [(6, STIFF, "GLACIO-LACUSTRINE DEPOSIT", 110)], "B": [(6, STIFF, other, 110)]}
    found = sequences(ground(logged(tmp_path, logs)))
    assert found["A"] == found["B"]
