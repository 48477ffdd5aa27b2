"""The water, the logs and the holes that tables give to the joining. All data are synthetic."""

import pandas as pd
import pytest

from bayesgeo.readers import reading, sources
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import DATE, ROLE, TIP, WATER_DEPTH, WATER_KIND, Log


def rows_of(role, content, *names):
    """The named cells of each row of that role, with None for no number; and the notes."""
    log = Log("site.csv")
    table = pd.concat(sources.read_source(content.encode(), Options(), log)[0])
    own = table[table[ROLE] == role].reindex(columns=names).astype(object)
    return own.where(own.notna(), None).to_numpy().tolist(), log.notes


def test_a_table_of_readings():
    content = (
        "Hole,Date,Tip depth (m),Water depth (m),Type\nA,13/02/2024,10,2.5,Standpipe\nA,01/03/2024,10,Dry,Standpipe\n"
        "A,8 Mar 2024,10,,Standpipe\nB,2-Mar-2024,3,3,Strike\n"
    )
    assert rows_of(reading.WATER, content, "location", "depth", DATE, TIP, WATER_DEPTH, WATER_KIND) == (
        [
            ["A", None, "2024-02-13", 10, 2.5, reading.PIEZOMETER],
            ["A", None, "2024-03-01", 10, None, reading.PIEZOMETER],
            ["B", None, "2024-03-02", 3, 3, reading.STRIKE],
        ],
        [],
    )


def test_a_date_that_may_be_either_way_round_is_not_guessed():
    rows, notes = rows_of(reading.WATER, "Hole,Date,Water depth\nA,01/03/2024,2\n", DATE)
    assert (rows, notes[0].place.columns) == ([[""]], ("Date",))


def test_a_strike_is_given_after_its_rise():
    rows, _ = rows_of(reading.WATER, "Hole,Water strike (m),Rose to (m)\nA,5,3.5\nB,4,\n", TIP, WATER_DEPTH, WATER_KIND)
    assert rows == [[5, 3.5, reading.STRIKE], [4, 4, reading.STRIKE]]


@pytest.mark.parametrize(
    "content",
    [
        "Hole,Ground level (mOD),Water level (mOD)\nA,10,8.5\n",
        "Hole,Ground level (m),Water level (m)\nA,110,108.5\n",
        "Hole,Ground level (m),Water level (mbgl)\nA,10,1.5\n",
        "Bohrung;Grundwasserstand (m u. GOK)\nA;1,5\n",
        "Hole,From,To,Description,Depth to groundwater (cm)\nA,0,2,CLAY,150\nA,2,5,SAND,150\n",
        "Hole,Depth,su,GWL (m)\nA,2,20,1.5\nA,3,22,1.5\n",
    ],
)
def test_one_reading_however_it_is_given(content):
    assert rows_of(reading.WATER, content, "location", WATER_DEPTH, WATER_KIND)[0] == [["A", 1.5, reading.STANDING]]


@pytest.mark.parametrize(
    "content",
    [
        "Hole,Ground level (m),Water level (m)\nA,10,8.5\n",
        "Hole,Ground level (m),Water depth (m)\nA,-25,25\n",
        "Hole,Ground level (mOD),Water level (mCD)\nA,10,8.5\n",
    ],
)
def test_water_that_may_be_something_else_is_a_doubt(content):
    rows, (note,) = rows_of(reading.WATER, content, WATER_DEPTH)
    assert (rows, note.kind) == ([], "unclear-column")


@pytest.mark.parametrize("content", ["Hole,Ground level (m AOD)\nA,10\n", "Hole,Ground level,Datum\nA,10,OD\n"])
def test_a_holes_datum(content):
    assert rows_of(reading.HOLE, content, "ground_level", reading.DATUM)[0] == [[10, "mOD"]]


def test_a_log_by_level_with_its_words():
    content = "Hole,GL (mOD),Top (mOD),Base (mOD),Description,Consistency,Deposit\nA,10,9,6,brown CLAY,firm,Alluvium\n"
    names = ("depth", reading.BASE, reading.DESCRIPTION, reading.FIRMNESS, reading.DEPOSIT)
    assert rows_of(reading.STRATUM, content, *names)[0] == [[1, 4, "brown CLAY", "firm", "Alluvium"]]


def test_a_base_is_in_the_unit_of_its_top():
    rows, _ = rows_of(reading.STRATUM, "Hole,From (ft),To,Description\nA,0,10,CLAY\n", reading.BASE)
    assert rows == [[3.048]]
