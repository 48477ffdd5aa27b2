"""Edits of the layers, on synthetic ground. Where each row belongs is worked out here from its depth."""

import re
import tomllib
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bayesgeo as bg
from bayesgeo.ground import Project, Section, ground_model
from bayesgeo.readers.options import Options
from bayesgeo.readers.site import read_site

# Two holes, in the second of which the ground is 2 m higher and each layer lies 2 m deeper.
SITE = pd.DataFrame(
    {
        "location": hole,
        "ground_level": 10 + dip,
        "depth": z,
        "su": 20 + z,
        "layer": "ABC"[(z > 6 + dip) + (z > 13 + dip)],
    }
    for hole, dip in (("BH1", 0), ("BH2", 2))
    for z in np.arange(0.5, 20).tolist()
)


def drawn(project=None, site=SITE):
    """By way of the project file, as `bayesgeo report` would have it."""
    content = tomllib.loads((project or Project()).text(Path()))
    project = Project().changed({key: value for key, value in content.items() if key != "format"})
    return Section(project, ground_model(read_site(site, Options.of(project.reading)), project))


def layers(section):
    return section.ground.table["layer"].tolist()


def test_the_boundaries_start_where_the_files_have_them():
    section = drawn()
    found = [section.boundary(*pair) for pair in pairwise(section.shown())]
    assert [(each.upper, each.lower, each.own) for each in found] == [("A", "B", False), ("B", "C", False)]
    assert 6 <= found[0].at <= 8 and 13 <= found[1].at <= 15


def test_a_moved_boundary_is_level_and_leaves_the_other_as_logged():
    section = drawn(drawn().move("A", "B", 4))
    assert layers(section) == np.where(SITE["layer"] == "C", "C", np.where(SITE["depth"] < 4, "A", "B")).tolist()
    assert section.ground.notes == [
        "A and B are divided by choice at 4 m in every hole, in place of their own boundaries."
    ]
    section = drawn(drawn(section.move("B", "C", 17)).move("A", "B", 9))
    assert layers(section) == pd.cut(SITE["depth"], [0, 9, 17, 20], labels=list("ABC")).tolist()


def test_parts_are_numbered_until_they_are_named_or_merged_again():
    twice = drawn(drawn(drawn().split("B")).split("B (part 1)"))
    assert twice.shown() == ["A", "B (part 1)", "B (part 2)", "B (part 3)", "C"]
    named = drawn(twice.name("B (part 1)", "  Soft   clay "))
    assert named.shown() == ["A", "Soft clay", "B (part 2)", "B (part 3)", "C"]
    once = drawn(twice.merge("B (part 3)", "B (part 2)"))
    assert layers(drawn(once.merge("B (part 1)", "B (part 2)"))) == SITE["layer"].tolist()


def test_no_name_quotes_a_depth_that_has_moved():
    section = drawn(Project().changed({"split": {"B": [9]}}))
    assert drawn(section.move("B (above 9 m)", "B (below 9 m)", 11)).shown() == ["A", "B (part 1)", "B (part 2)", "C"]
    assert drawn(section.by_level(True)).shown() == ["A", "B (part 1)", "B (part 2)", "C"]


def test_layers_that_are_not_neighbours_merge():
    assert layers(drawn(drawn().merge("C", "A"))) == SITE["layer"].replace(["A", "C"], "A and C").tolist()


def test_a_site_with_no_layers_splits():
    site = SITE.drop(columns="layer")
    section = drawn(drawn(site=site).split("all"), site)
    assert layers(section) == np.where(SITE["depth"] < 10, "Clay (part 1)", "Clay (part 2)").tolist()


def test_by_level_a_boundary_keeps_its_place_at_the_median_ground_level():
    section = drawn(drawn(drawn().move("A", "B", 4)).by_level(True))
    assert section.boundary("A", "B").at == 11 - 4
    level = SITE["ground_level"] - SITE["depth"]
    assert layers(section) == np.where(SITE["layer"] == "C", "C", np.where(level > 7, "A", "B")).tolist()
    assert drawn(section.by_level(False)).boundary("A", "B").at == 4


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda x: x.move("A", "B (part 1)", 12), "boundaries at 12 and 10 m would cross"),
        (lambda x: x.move("A", "B (part 1)", 0.1), "no row above 0.1 m"),
        (lambda x: x.merge("B (part 1)", "C"), "boundary at 10 m would run through"),
        (lambda x: x.name("A", "c"), "two layers named c"),
        (lambda x: x.name("A", " "), "needs a name"),
        (lambda x: x.split("D"), "no layer 'D'"),
    ],
)
def test_what_cannot_be_drawn_is_refused(edit, words):
    with pytest.raises(bg.InputError, match=words):
        drawn(edit(drawn(drawn().split("B"))))


@pytest.mark.slow
@settings(max_examples=20)
@given(st.lists(st.tuples(st.sampled_from("smjn"), *[st.integers(0, 18)] * 2), max_size=5))
def test_any_edits_do_what_they_say_and_lose_no_row(edits):
    section = drawn()
    for number, (kind, one, other) in enumerate(edits):
        shown, before = section.shown(), np.array(layers(section))
        upper, lower = shown[one % len(shown)], shown[(one + (other if kind == "j" else 1)) % len(shown)]
        if kind in "mj" and shown.index(upper) >= shown.index(lower):
            continue
        edit = {"s": (upper,), "m": (upper, lower, other + 1), "j": (upper, lower), "n": (upper, f"Unit {number}")}
        try:
            method = {"s": section.split, "m": section.move, "j": section.merge, "n": section.name}[kind]
            section = drawn(method(*edit[kind]))
        except bg.InputError as error:
            assert re.search("would cross|would run through|has no row|under two depths", str(error))
            continue
        after = np.array(layers(section))
        assert "" not in after
        assert len(section.shown()) == len(set(after)) == len(shown) + {"s": 1, "j": -1}.get(kind, 0)
        if kind == "m":
            assert {section.boundary(*pair).at for pair in pairwise(section.shown())} >= {other + 1}
        else:
            # One of the two groupings is the other with some of its groups divided.
            assert len(set(zip(before, after, strict=True))) == max(len(set(before)), len(set(after)))
