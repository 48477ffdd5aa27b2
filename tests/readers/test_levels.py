"""Levels in any datum. All data are synthetic."""

import pytest
from readers.files import values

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
