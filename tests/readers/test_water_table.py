"""A report's water table. All data are synthetic, and each stress is worked out by hand."""

import pandas as pd
import pytest
from readers.files import CASES, ags

import bayesgeo as bg
from bayesgeo.readers.options import Options
from bayesgeo.readers.site import read_site

CLAY = [(0, 30, "Firm CLAY")]


def for_report(source, **options):
    return read_site(source, Options.of(options), find_water=True)


@pytest.fixture
def site(write):
    """Holes as {name: (easting, ground level)}, each with one log and a test at 10 m; and readings of the water."""

    def site(holes, pipes=(), strikes=(), log=CLAY, **options):
        groups = {
            "LOCA": ["LOCA_ID|LOCA_NATE|LOCA_NATN|LOCA_GL", "|m|m|m"],
            "GEOL": ["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "|m|m|"],
            "IVAN": ["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa"],
            "MOND": ["LOCA_ID|MONG_DIS|MOND_DTIM|MOND_TYPE|MOND_RDNG|MOND_UNIT", "|m||||"],
            "WSTG": ["LOCA_ID|WSTG_DPTH", "|m", *(f"{hole}|{depth}" for hole, depth in strikes)],
        }
        for number, (hole, (easting, level)) in enumerate(holes.items()):
            groups["LOCA"].append(f"{hole}|{400_000 + easting}|300000|{level}")
            groups["GEOL"] += [f"{hole}|{top}|{base}|{words}" for top, base, words in log]
            groups["IVAN"].append(f"{hole}|10|{50 + number}")
        for day, (hole, tip, depth) in enumerate(pipes, start=1):
            groups["MOND"].append(f"{hole}|{tip}|2020-01-{day:02}|WDEP|{depth}|m")
        return for_report(write({"site.ags": ags(**{k: x for k, x in groups.items() if x[2:]})}), **options)

    return site


def depths(reading):
    return reading.water_table.holes.set_index("location")["depth"].to_dict()


def level_ground(*eastings):
    return {name: (easting, 20) for name, easting in zip("ABCDE", eastings, strict=False)}


def test_a_hole_takes_its_highest_piezometer_reading_before_a_strike(site):
    reading = site(level_ground(0), [("A", 8, 5), ("A", 8, 4), ("A", 8, 6)], [("A", 3)])
    assert reading.table["sigma_v_eff"].tolist() == pytest.approx([18 * 10 - 9.81 * 6])
    assert "4 m deep" in reading.water_table.statement
    assert reading.water_table.statement in reading.notes


def test_a_hole_on_a_river_bed_is_under_water(site):
    assert depths(site({"A": (0, 3), "B": (50, -4)}, pipes=[("A", 6, 2.5)], strikes=[("B", 3)])) == {"A": 2.5, "B": 0}


def test_a_much_read_pipe_counts_as_one_hole(site):
    pipes = [("A", 9, 8)] * 10 + [("B", 9, 3), ("C", 9, 4)]
    assert depths(site(level_ground(0, 10, 20, 5), pipes)) == {"A": 8, "B": 3, "C": 4, "D": 4}


def test_a_neighbours_piezometer_gives_way_to_a_higher_strike(site):
    assert depths(site(level_ground(0, 10, 20), [("A", 9, 5)], [("B", 3), ("C", 8)])) == {"A": 5, "B": 3, "C": 5}


def test_on_a_slope_the_higher_of_depth_and_level_holds(site):
    holes = {"A": (0, 20), "up": (20, 23), "down": (40, 17), "foot": (60, 10)}
    assert depths(site(holes, [("A", 9, 6)])) == {"A": 6, "up": 6, "down": 3, "foot": 1}


def test_a_reading_far_off_does_not_put_the_water_deep(site):
    assert depths(site(level_ground(0, 2000), [("A", 9, 6)])) == {"A": 6, "B": 1}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"strikes": [("A", 9)]}, 1),
        ({"strikes": [("A", 0.4)]}, 0.4),
        ({"strikes": [("A", 4)], "log": [(0, 6, "Dense GRAVEL"), (6, 30, "Stiff CLAY")]}, 4),
        ({"strikes": [("A", 9)], "log": [(0, 6, "Dense GRAVEL"), (6, 30, "Stiff CLAY")]}, 6),
        ({"pipes": [("A", 28, 12)]}, 1),
        ({"pipes": [("A", 14, 13)], "log": [(0, 12, "Firm CLAY"), (12, 30, "Dense SAND")]}, 1),
    ],
    ids=["in clay", "shallow", "in gravel", "under gravel", "deep tip", "drained"],
)
def test_what_only_bounds_the_water_does_not_put_it_deep_in_clay(site, given, expected):
    assert depths(site(level_ground(0), **given)) == {"A": expected}


def test_artesian_water_is_at_the_surface_and_is_warned_of(site):
    reading = site(level_ground(0), [("A", 9, -1.5)])
    assert depths(reading) == {"A": 0}
    assert any("1.5 m above the ground" in note for note in reading.notes)


@pytest.mark.parametrize("pipes", [[], [("A", 9, "DRY")]])
def test_with_no_water_seen_one_assumption_is_stated(site, pipes):
    reading = site(level_ground(0), pipes)
    assert reading.table["sigma_v_eff"].tolist() == pytest.approx([(18 - 9.81) * 10])
    (note,) = (note for note in reading.notes if note.kind == "assumed-stress")
    assert [remedy.option for remedy in note.remedies] == ["water_table", "unit_weight"]


def test_the_user_overrules_the_readings(site):
    reading = site(level_ground(0), [("A", 8, 4)], water_table=2, unit_weight=20)
    assert reading.table["sigma_v_eff"].tolist() == pytest.approx([200 - 9.81 * 8])
    assert "2 m deep, as given" in reading.water_table.statement
    assert reading.water_table.statement not in reading.notes


def test_the_statement_is_for_the_chosen_holes(site):
    reading = site(level_ground(0, 10), [("A", 8, 4), ("B", 8, 2)], location="A")
    assert depths(reading) == {"A": 4}


def test_one_sites_readings_do_not_serve_another(write):
    lab = "site,location,depth,su,water level (m bgl)\nEast,A,10,40,4\nWest,A,10,50,\n"
    assert for_report(write({"lab.csv": lab})).table["u0"].tolist() == pytest.approx([9.81 * 6, 9.81 * 10])


def test_a_files_own_stresses_stay():
    lab = pd.DataFrame({"depth": [2, 4, 6], "sigma_v_eff": [30, None, None], "sigma_p": 120, "ocr": [None, 2, None]})
    assert for_report(lab).table["sigma_v_eff"].tolist() == pytest.approx([30, 60, (18 - 9.81) * 6])
    assert for_report(lab[:2]).water_table.statement is None


def test_read_derives_no_stress_unasked():
    assert "sigma_v_eff" not in bg.read(CASES / "water.ags")


def test_a_cone_with_no_water_gives_a_strength_and_its_report_can_be_repeated(tmp_path):
    first = bg.assess(CASES / "cone-no-cu.ags")
    assert first.table.set_index("property")["characteristic"]["su"] > 0
    assert [note.kind for note in first.notes].count("assumed-stress") == 1
    assert first.write(tmp_path).read_text("utf-8").count("assumed at the surface") == 1
    assert "water_table" not in (tmp_path / "project.toml").read_text("utf-8")
    again = for_report(tmp_path / "data.csv")
    assert again.table["sigma_v_eff"].tolist() == pytest.approx(first.reading.table["sigma_v_eff"].tolist())
