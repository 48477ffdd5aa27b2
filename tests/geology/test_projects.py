"""A project that names the files' layers keeps them, and one that names the drawn layers edits those."""

import pytest
from geology.sites import CASES, ground, profiles

from bayesgeo.ground import Project, Section, ground_model
from bayesgeo.readers.site import read_site

FIRMNESS, STEPPED = CASES / "firmness-layers.ags", CASES / "soft-over-hard.csv"


def sizes(found):
    return {layer.name: len(layer.rows) for layer in found.layers}


@pytest.mark.parametrize(
    ("source", "choices"),
    [
        (FIRMNESS, {"rename": {"Soft clay": "Alluvium"}}),
        (FIRMNESS, {"merge": {"Both": ["soft clay", "Stiff clay"]}}),
        (FIRMNESS, {"split": {"Stiff clay": [5]}}),
        (STEPPED, {"split": {"all": [20]}}),
        (STEPPED, {"rename": {"Clay": "Upper clay"}}),
        (CASES / "one-formation-three-names.ags", {"rename": {"ASHBY CLAY FORMATION - B": "B"}}),
    ],
)
def test_a_name_from_the_files_brings_back_their_layers(source, choices):
    found = ground(source, **choices)
    assert found.layering.table["layer"].equals(ground(source, as_logged=True, **choices).layering.table["layer"])
    assert sum("as the files label them" in note for note in found.notes) == 1


def test_a_name_that_a_drawn_layer_has_taken_can_still_be_given():
    table = profiles(lambda k, z: 20 if z < 8 else 100).assign(
        layer=lambda x: ["B" if z > 14 else "A" for z in x["depth"]]
    )
    assert set(sizes(ground(table, rename={"B": "A (upper)"}))) == {"A", "A (upper)"}


def test_a_selected_layer_is_the_files_own():
    assert sizes(ground(FIRMNESS, layer="Stiff clay")) == {"Stiff clay": 7}
    assert sizes(ground(STEPPED, layer="all")) == {"Clay": 30}


def test_reasons_and_parents_follow_the_edits():
    found = ground(STEPPED, split={"Lower clay": [22]}, rename={"Upper clay": "Mud"}).layering
    assert found.reasons["Mud"].startswith("Its base is where the tests step")
    assert found.reasons["Lower clay (below 22 m)"].startswith("You split")
    assert found.parents == dict.fromkeys(["Mud", "Lower clay (above 22 m)", "Lower clay (below 22 m)"], "all")
    merged = ground(STEPPED, merge={"One": ["Upper clay", "Lower clay"]}).layering
    assert merged.reasons["One"] == "You merged it from Upper clay and Lower clay."


def test_leaving_out_tests_does_not_take_away_a_named_layer():
    table = profiles(lambda k, z: 20 if z < 4 else 100, holes=1)
    assert sizes(ground(table, rename={"Upper clay": "Mud"}, leave_out=[2])) == {"Mud": 2, "Lower clay": 13}


def test_the_app_edits_drawn_layers_by_depth_and_by_level():
    table = profiles(lambda k, z: 20 if z < 8 else 100).assign(layer="Till", ground_level=30.0)

    def section(project):
        return Section(project, ground_model(read_site(table, project.how_read), project))

    first = section(Project())
    assert first.shown() == ["Till (upper)", "Till (lower)"]
    moved = section(section(first.move(*first.shown(), 5)).by_level(True))
    assert moved.boundary(*moved.shown()).at == 25
    assert list(sizes(moved.ground).values()) == [12, 36]
    merged = section(first.merge(*first.shown()))
    assert sizes(merged.ground) == {"Till": 48}
    assert len(section(merged.split("Till")).shown()) == 2
