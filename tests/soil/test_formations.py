import pytest

from bayesgeo.soil.formations import in_words, is_rock, is_unlogged, same_layers


@pytest.mark.parametrize(
    "names",
    [
        ["GT", "GLACIAL TILL", "Boulder clay", "Till"],
        ["LONDON CLAY", "London Clay Formation", "LC", "LCF"],
        ["ALV", "Alluvium", "ALLUVIAL DEPOSITS"],
        ["LOUGH NEAGH CLAYS", "LOUGH NEAGH CLAY GROUP"],
    ],
)
def test_one_layer(names):
    assert [sorted(group) for group in same_layers(dict.fromkeys(names, ""))] == [sorted(names)]


@pytest.mark.parametrize(
    "spelled",
    [
        dict.fromkeys(["LONDON CLAY", "WEATHERED LONDON CLAY", "Clay 1", "Clay 2", "Unit A", "Unit B"], ""),
        # The code could be either's.
        dict.fromkeys(["LC", "LONDON CLAY", "LIAS CLAY"], ""),
        # A description is no name, and a code that is spelled out is no one else's.
        {"SC": "", "soft clay": "", "GT": "Gravel Terrace", "GLACIAL TILL": ""},
        dict.fromkeys(["DURHAM BOULDER CLAY", "GLACIAL TILL", "GLACIAL DEPOSITS"], ""),
    ],
)
def test_different_layers(spelled):
    assert len(same_layers(spelled)) == len(spelled)


def test_what_a_name_says():
    assert all(map(is_rock, ["MUDSTONE", "Weathered sandstone", "PRESUMED BEDROCK"]))
    assert not any(map(is_rock, ["Chalky boulder clay", "Clay with limestone", "Rockall Clay"]))
    assert all(map(is_unlogged, ["OPEN HOLED", "No recovery", "Core loss"]))
    assert [in_words(name) for name in ("TYNE AND WEAR COMPLEX", "soft clay", "GT")] == [
        "Tyne and Wear Complex",
        "Soft clay",
        "GT",
    ]
