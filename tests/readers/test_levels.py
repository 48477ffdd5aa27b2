"""Levels in any datum. All data are synthetic."""

import pytest
from readers.files import CASES, values

import bayesgeo as bg
from bayesgeo.readers import units

METRIC = {
    "mOD": ["mOD", "mAOD", "m AOD", "m O.D.", "m above OD", "AOD"],
    "mPD": ["mPD", "m P.D."],
    "mCD": ["mCD", "m ACD"],
    "mNAP": ["m NAP", "m +NAP", "m t.o.v. NAP"],
    "mMSL": ["m.a.s.l.", "masl", "moh", "m ö.h.", "m MSL", "m amsl", "msnm", "m ü. M.", "m above sea level"],
    "mNN": ["m ü. NN", "mNN"],
    "mAHD": ["mAHD"],
    "mRL": ["mRL"],
    "mNN2000": ["m NN2000"],
}


@pytest.mark.parametrize(("name", "unit"), [(name, unit) for name, forms in METRIC.items() for unit in forms])
def test_a_level_in_any_datum(read, name, unit):
    assert (units.datum(unit), units.factor(unit, "m"), units.factor(unit, "kPa")) == (name, 1, None)
    assert values(read(f"hole,Ground level ({unit}),depth,su\nA,-3.5,2,20\n"), "ground_level") == [-3.5]


def test_a_level_in_feet():
    assert (units.datum("ft MSL"), units.factor("ft MSL", "m")) == ("mMSL", 0.3048)
    assert units.factor("ft NAVD88", "m") == 0.3048


@pytest.mark.parametrize("unit", ["", "m", "mm", "mbgl", "m below CD", "m -NAP", "MPa", "CD", "OD", "m2", "mN", "min"])
def test_what_names_no_datum(unit):
    assert units.datum(unit) == ""


@pytest.mark.parametrize(
    "content",
    [
        "Hole,GL (mOD),Depth (m AOD),su\nA,20,16.5,24\nA,,14.5,30\nB,1,-3,22\n",
        "Hole,Ground level,Elevation,su\nA,20,16.5,24\nA,20,14.5,30\nB,1,-3,22\n",
        "Boring;Maaiveld (m NAP);Diepte [m NAP];su\nA;-1;-4,5;24\nA;-1;-6,5;30\nB;-2;-6;22\n",
        "Ground level: 20.0 mOD\nDepth (mOD),su\n16.5,24\n14.5,30\n16,22\n",
        "Depth (mOD),Depth (m),su\n16.5,3.5,24\n14.5,5.5,30\n16,4,22\n",
    ],
)
def test_a_level_becomes_a_depth(read, content):
    assert values(read(content), "depth") == [3.5, 5.5, 4]


@pytest.mark.parametrize(
    "content",
    [
        (CASES / "depth-is-level.csv").read_text(),
        "Depth (m NAP),su\n-4.5,24\n-6.5,30\n",
        "Hole,GL (mOD),Depth (mCD),su\nA,20,16.5,24\n",
        "Hole,GL (mOD),Depth (mOD),su\nA,20,16.5,24\nB,,3,20\n",
        "Hole,GL (mOD),Depth (mOD),su\nA,2,16.5,24\n",
    ],
)
def test_a_level_with_no_ground_level_that_fits_is_a_doubt(read, content):
    with pytest.raises(bg.InputError) as raised:
        read(content)
    assert raised.value.kind == "unclear-column"
