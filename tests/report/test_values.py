"""Which numbers a report offers. All data here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from report.checker import faults_of_files, faults_of_values

import bayesgeo as bg
from bayesgeo.notes import Remedy
from bayesgeo.report import words

DEPTH = np.arange(2.0, 14)


def by_property(result):
    return result.table.set_index("property")


def test_a_modulus_from_index_tests_alone_is_not_offered(tmp_path):
    result = bg.assess(pd.DataFrame({"depth": DEPTH, "w": 45, "wl": 60, "wp": 25}))
    moduli = by_property(result).loc[["eu50", "eoed"]]
    assert moduli[["characteristic", "design", "line_slope"]].isna().all(axis=None)
    assert moduli.loc["eoed", "needs"] == "oedometer tests"
    result.write(tmp_path)
    assert [*faults_of_values(result), *faults_of_files(result, tmp_path)] == []


@pytest.mark.parametrize("kind", ["mean", "point"])
def test_one_remoulded_test_in_a_dry_till_stays_under_the_intact_strength(kind):
    """The formulas for sur are exponential in the liquidity index, which here runs from 0.2 to -1."""
    w = np.linspace(22, 8, len(DEPTH))
    table = pd.DataFrame({"depth": DEPTH, "w": w, "wl": 32, "wp": 20, "su": 80 + 6 * DEPTH, "test": "uu"})
    found = by_property(bg.assess(table.assign(sur=[60, *[None] * 11]), kind=kind))
    assert (found.loc["sur", ["low", "best", "high"]] < found.loc["su", ["low", "best", "high"]]).all()


def test_a_later_run_removes_its_own_old_files_and_no_others(tmp_path):
    table = pd.DataFrame({"depth": DEPTH, "su": 20 + DEPTH})
    bg.assess(table.assign(layer="Old")).write(tmp_path)
    (tmp_path / "figures" / "1-mine.png").write_text("mine")
    bg.assess(table.assign(layer="New")).write(tmp_path)
    assert {path.name for path in (tmp_path / "figures").iterdir()} == {"site.png", "1-New.png", "1-mine.png"}
    assert all(path.name.startswith("1-New") for path in (tmp_path / "fits").iterdir())


def test_a_cone_with_no_stresses_says_what_it_assumes():
    result = bg.assess(pd.DataFrame({"depth": DEPTH, "qt": 400 + 30 * DEPTH, "w": 50}))
    assert any("assumed at the surface" in note for note in result.notes)
    assert "su" in set(result.table["property"])


@pytest.mark.parametrize(
    ("cause", "expected"),
    [
        ("su-spt-stroud takes spt_n.", "Stroud 1974 takes N."),
        ("su.csv, row 3: sigma_p is odd. It counts.", "su.csv, row 3: σ′p is odd. It counts."),
    ],
)
def test_a_note_in_an_engineers_words(cause, expected):
    assert words.printed(bg.Note(cause, kind="odd-values", advice=("Give ", Remedy("water_table"), "."))) == expected


def test_every_correlation_has_an_author_and_a_formula():
    for chosen in map(bg.correlation, bg.catalogue().index):
        assert 0 < len(words.author(chosen)) < 70
        assert "_" not in words.formula(chosen)
    assert words.formula(bg.correlation("su-shansep")) == "cu = 0.23·σ′v0·OCR^0.8"
    assert words.author(bg.correlation("eu50-plasticity")) == "Termaat, Vermeer and Vergeer"
