"""The rules by which benchmarks/against_commit.py tells a changed number from changed words."""

import math
import runpy
from pathlib import Path

import pytest

Difference = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "differences.py"))["Difference"]
NOTES = ["su is 12 kPa in the clay, which is a wild value.", "3 rows of sand are left out."]


@pytest.mark.parametrize(
    ("now", "found"),
    [
        ({}, set()),
        ({"su": math.nextafter(40, 41)}, {"numbers"}),
        ({"su": None}, {"numbers"}),
        ({"line": "su is 20 + 1.5 z"}, {"words"}),
        ({"line": "su = 1.5 + 20 z"}, {"numbers"}),
        ({"notes": NOTES[::-1]}, {"reordered"}),
        ({"notes": [NOTES[0].replace("12", "13"), NOTES[1]]}, {"numbers"}),
        ({"notes": NOTES[:1]}, {"numbers"}),
        ({"notes": [*NOTES, "Quick clay in 1 row."]}, {"new"}),
        ({"kind": "mean"}, {"new"}),
    ],
)
def test_what_counts_as_a_changed_number(now, found):
    then, difference = {"su": 40.0, "line": "su = 20 + 1.5 z", "notes": NOTES}, Difference()
    difference.compare(then, then | now)
    assert {name for name, places in vars(difference).items() if places} == found
