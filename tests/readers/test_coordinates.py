"""Grids, degrees and datums. At 52° north a degree is 68,678 m along the parallel and 111,267 m along the meridian."""

import numpy as np
import pandas as pd
import pytest
from readers.files import CASES, bro, gef, noted, values

import bayesgeo as bg
from bayesgeo.model.holes import Holes
from bayesgeo.readers.joining.coordinates import INCOMPARABLE, comparable_points, datum_key
from bayesgeo.readers.reading import DEGREES, GRID

CONE = [(k / 10, 0.4 + k / 200, 0.012, 0) for k in range(10, 90)]
NEARBY = "Hole,X,Y,ground level (m),depth,su\nB1,{},5,4,40\n"


def distance(*positions):
    table = pd.DataFrame(positions, columns=["easting", "northing", GRID])
    points = comparable_points(table.assign(file=[f"{k}.csv" for k in table.index]))
    return np.hypot(*(points[0] - points[1]))


def placed_bro(position, system):
    return bro(CONE).replace("<c:pos>1200.5 3400.5</c:pos>", f'<c:p srsName="{system}"><c:pos>{position}</c:pos></c:p>')


def test_degrees_are_not_metres():
    table = bg.read(CASES / "etrs89")
    assert (values(table, "cone_location"), noted(table, "CPT_B, 20,4")) == ([], True)


def test_one_order_for_all_holes(write):
    table = bg.read(CASES / "nordic-xy")
    assert (table["easting"].max(), table["northing"].min()) == (150030, 6580000)
    files = {"lab.csv": NEARBY.format("6580000,150000"), "c.cpt": (CASES / "nordic-xy" / "C1.cpt").read_bytes()}
    assert set(bg.read(write(files))["easting"]) == {150000, 150002}
    other_way = files["c.cpt"].replace(b"HX=6580003,HY=150002", b"HX=150002,HY=6580003")
    assert set(bg.read(write({"d.cpt": other_way}))["easting"]) == {150002}


@pytest.mark.parametrize(
    "cone",
    [
        placed_bro("52.0 5.00005", "urn:ogc:def:crs:EPSG::4258"),
        placed_bro("5.00005 52.0", "urn:ogc:def:crs:OGC:1.3:CRS84"),
        placed_bro("5.00005 52.0", "EPSG:4326"),
        gef("C1", CONE, "5.00005, 52.0").replace("XYID= 31000", "XYID= 00001"),
        gef("C1", CONE, "52.0, 5.00005").replace("XYID= 31000", "XYID= 4258"),
    ],
)
@pytest.mark.parametrize("hole", ["5.0,52.0", "52.0,5.0"])
def test_holes_in_degrees_pair_by_their_true_distance(write, cone, hole):
    table = bg.read(write({"lab.csv": NEARBY.format(hole).replace(",5,4", ",-1.5,4"), "cone.xml": cone}))
    assert values(table, "location_distance") == pytest.approx([0.00005 * 68_678], abs=0.01)
    assert set(table["northing"]) == {52}


@pytest.mark.parametrize(
    ("one", "other", "metres"),
    [
        ((5, 52), (5, 52.001), 111.267),
        ((179.9995, 52), (-179.9995, 52), 68.678),
        ((-70, -52), (-70.001, -52), 68.678),
        # A degree of the equator is 111,319 m.
        ((103, 0), (103.001, 0), 111.319),
    ],
)
def test_distances_hold_wherever_the_other_holes_lie(one, other, metres):
    elsewhere = [(139.7, 35.6, DEGREES), (18, 69, DEGREES), (150000, 450000, "EPSG:28992")]
    assert distance((*one, DEGREES), (*other, DEGREES), *elsewhere) == pytest.approx(metres, rel=1e-3)


def test_which_points_can_be_compared():
    assert distance((1000, 2000, "EPSG:27700"), (1003, 2004, "OSGB")) == 5
    assert distance((1000, 2000, ""), (1003, 2004, "EPSG:28992"), (9e5, 9e5, "EPSG:31370")) == 5
    assert distance((598000, 6640000, ""), (6640004, 598003, "")) == 5
    assert distance((10, 20, ""), (13, 24, "")) == 5
    assert distance((1000, 2000, "EPSG:28992"), (1000, 2000, "EPSG:31370")) > INCOMPARABLE
    assert distance((5, 52, DEGREES), (8, 48, "")) > INCOMPARABLE
    assert distance((4.3, 52.3, ""), (4.6, 52.3, "")) > 20_000
    assert np.isnan(distance((0, 0, ""), (1, 1, "")))


def test_two_grids_are_not_paired(write):
    vanes = gef("B1", CONE[:2], "1000, 2000").replace("XYID= 31000", "XYID= 32000")
    files = write({"lab.csv": "Hole,depth,su\nB1,6,40\n", "b.gef": vanes, "c.gef": gef("C1", CONE, "1001, 2000")})
    table = bg.read(files)
    assert (values(table, "cone_location"), noted(table, "different grids")) == ([], True)
    assert values(bg.read(files, beside={"B1": "C1"}), "cone_location") == ["C1"]


@pytest.mark.parametrize(("datum", "qc"), [("31000", 800), ("32001", 700)])
def test_levels_in_two_datums_are_not_compared(write, datum, qc):
    cone = gef("C1", CONE, "1001, 2000", "3").replace("ZID= 31000", f"ZID= {datum}")
    files = {"lab.csv": "Hole,depth,su\nB1,6,40\n", "b.gef": gef("B1", CONE[:2], "1000, 2000", "1"), "c.gef": cone}
    table = bg.read(write(files))
    assert values(table.dropna(subset="su"), "qc") == pytest.approx([qc])
    assert noted(table, "NAP and TAW") == (datum == "32001")


def test_a_datum_has_many_spellings():
    assert len(set(map(datum_key, ["mOD", "m AOD", "ODN", "m above Ordnance Datum"]))) == 1
    assert len(set(map(datum_key, ["mOD", "mCD", "mPD", "m NAP", "MSL"]))) == 5


def test_the_model_does_not_take_degrees_for_metres():
    table = pd.DataFrame({"location": [*"ABC"], "easting": [5, 5.00005, 5.001], "northing": 52})
    assert Holes.of(table).numbers().tolist() == [0, 0, 2]
