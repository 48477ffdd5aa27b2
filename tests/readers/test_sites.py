"""Files belong together by their holes, and not by their titles. All data are synthetic, but for the deliveries."""

from itertools import permutations

import pytest
from readers.files import CASES, ags, gef, kinds, noted, values

import bayesgeo as bg
from bayesgeo.soil.layers import clay_layers

HOLES = ("BH1", "BH2", "BH3")


def field(title, holes=HOLES, east=None, base=10, level=""):
    """Logs, with a vane in each hole. The holes stand 30 m apart from `east` on."""
    places = [
        f"{x}|{'' if east is None else east + 30 * k}|{'' if east is None else 180000}|{level}"
        for k, x in enumerate(holes)
    ]
    return ags(
        PROJ=["PROJ_NAME", "", title],
        LOCA=["LOCA_ID|LOCA_NATE|LOCA_NATN|LOCA_GL", "|m|m|m", *places],
        GEOL=["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "|m|m|", *(f"{hole}|0|{base}|Soft CLAY" for hole in holes)],
        IVAN=["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa", *(f"{hole}|{base / 5}|15" for hole in holes)],
    )


def laboratory(title, holes=HOLES, depth=5, su=30):
    tests = ["LOCA_ID|SAMP_TOP|TRIT_CU", "|m|kPa", *(f"{hole}|{depth}|{su}" for hole in holes)]
    return ags(**({"PROJ": ["PROJ_NAME", "", title]} if title else {}), TRIT=tests)


def sites(table):
    """The files of each site."""
    return sorted("".join(sorted({name[0] for name in own})) for _, own in table.groupby("site")["file"])


def test_a_delivery_whose_laboratory_words_the_title_anew():
    files = sorted((CASES / "delivery").iterdir())
    for source in (CASES / "delivery", *permutations(files)):
        table = bg.read(source)
        assert set(table["site"]) == {"Term Contract North, Riverside Depot"}
        by_layer = {name: sorted(rows["su"]) for name, rows in clay_layers(table)[0].items()}
        assert by_layer == {"Q: ESTUARINE DEPOSIT": [12, 13, 14, 15, 16, 18], "Q: ALLUVIUM": [62, 74, 81]}
        assert sorted(set(table["ground_level"])) == [3.5, 3.7, 3.9]
        assert [note.place.file for note in table.attrs["notes"] if note.gravity != "information"] == ["rock.ags"]
    # A program that chose the laboratory's site by its title still finds it.
    assert len(bg.read(files, site="Soil testing for the Riverside Depot (Stage 1)")) == 12


@pytest.mark.parametrize(
    ("one", "other", "joined", "is_open"),
    [
        (field("Quay"), laboratory("Job 7"), True, False),
        (field("Quay", east=500000), laboratory("Job 7", ["bh 01", "BH-3"]), True, False),
        (field("Quay"), laboratory(""), True, False),
        # Holes side by side, and a second visit to the same holes.
        (field("Quay", east=500000), field("Job 7", ["X1"], east=500090), True, False),
        (field("Quay", east=500000), field("Job 7", east=500001, base=20), True, False),
        (laboratory("Quay", ["SK/41/7"]), laboratory("Job 7", ["SK/41/7"], depth=6), True, False),
        # Each has its own BH1, as its position, its level, its log or its results show.
        (field("Quay", east=500000), field("Road", east=520000), False, False),
        (field("Quay", east=500000), field("Road", east=500400), False, False),
        (field("Quay", level=3), field("Road", level=41), False, False),
        (field("Quay"), field("Road", base=14), False, False),
        (laboratory("Quay"), laboratory("Road", su=80), False, False),
        (field("Quay", east=500000), field("Road", ["X1"], east=509000), False, False),
        # Nothing decides these.
        (field("Quay"), laboratory("Road", depth=25), False, True),
        (field("Quay"), laboratory("Road", ["BH1", "BH7", "BH8"]), False, True),
        (field("Quay"), laboratory("Road", ["A", "B"]), False, True),
        (laboratory("Quay", ["BH1"]), laboratory("Road", ["BH1"], depth=6), False, True),
        (field("Quay", east=500000), field("Road", ["X1"], east=500600), False, True),
        (field("Quay"), laboratory("Road", ["BH1"]), True, True),
        (field("Quay"), laboratory("Road", ["BH1", "BH2", "BH7", "BH8"]), True, True),
        (laboratory("Quay"), laboratory("Road", depth=6), True, True),
    ],
)
def test_two_files(write, one, other, joined, is_open):
    files = write({"a.ags": one, "b.ags": other})
    for order in (files, files[::-1]):
        table = bg.read(order)
        assert (sites(table), "open-site" in kinds(table)) == (["ab"] if joined else ["a", "b"], is_open)
        for note in (x for x in (*table.attrs["notes"], *table.attrs["assumptions"]) if x.kind.endswith("-site")):
            # The way out gives the other answer.
            followed = bg.read(order, **{note.remedy.option: note.remedy.value})
            assert followed["site"].nunique() == (2 if joined else 1)


def test_a_laboratory_that_fits_two_sites_joins_neither_unless_something_decides(write):
    fields = {"a.ags": field("North quay", east=500000), "b.ags": field("Ring road", east=520000, base=20)}
    table = bg.read(write(fields | {"c.ags": laboratory("Job 7")}))
    assert (sites(table), "open-site" in kinds(table)) == (["a", "b", "c"], True)
    assert sites(bg.read(write(fields | {"c.ags": laboratory("Job 7", depth=15)}))) == ["a", "bc"]
    assert sites(bg.read(write(fields | {"c.ags": laboratory("Tests for the quay")}))) == ["ac", "b"]
    table = bg.read(write(fields | {"c.csv": "location,depth,su\nBH1,5,30\n"}))
    assert (sites(table), "open-site" in kinds(table)) == (["a", "b", "c"], True)


def test_a_title_that_any_job_might_have(write):
    title = "Ground investigation"
    files = {"a.ags": field(title, east=500000), "b.ags": field(title, ["W1", "W2"], east=300000)}
    files |= {"c.ags": laboratory(title), "d.ags": laboratory(title, ["W1", "W2"])}
    assert sites(bg.read(write(files))) == ["ac", "bd"]
    # Two bridges of one road.
    table = bg.read(write(files | {"b.ags": field(title, ["W1", "W2"], east=512000)}))
    assert (sites(table), "open-site" in kinds(table)) == (["abcd"], True)


def test_each_folders_spreadsheet_goes_with_its_own_logs(write, tmp_path):
    for name, east, su in (("north", 500000, 20), ("south", 530000, 70)):
        write(
            {f"{name}/field.ags": field(name, east=east), f"{name}/{su}.csv": f"hole,depth,su\nBH1,5,{su}\nBH2,5,{su}"}
        )
    assert bg.read(tmp_path).groupby("site")["su"].max().to_dict() == {"north": 20, "south": 70}


@pytest.mark.parametrize("name", ["b.ags", "b.csv"])
def test_local_coordinates_do_not_contradict_national_ones(write, name):
    places = ["LOCA_ID|LOCA_LOCX|LOCA_LOCY", "|m|m", "BH1|75100|35200", "BH2|75130|35200"]
    contents = {
        "b.ags": laboratory("Job 7") + "\n" + ags(LOCA=places),
        "b.csv": "hole,easting,northing,depth,su\nBH1,100,200,5,30",
    }
    table = bg.read(write({name: contents[name], "a.ags": field("Quay", east=500000)}))
    assert (sites(table), set(table["soil"]), table["easting"].min()) == (["ab"], {"clay"}, 500000)


def test_a_second_laboratorys_triaxials_are_open(write):
    files = {"a.ags": field("Quay"), "b.ags": laboratory("Quay"), "c.ags": laboratory("Harbour", depth=6)}
    assert "open-site" in kinds(bg.read(write(files)))


def test_sites_that_the_user_names_are_never_joined(write):
    own = "site,location,depth,su\n" + "".join(f"{site},{hole},5,30\n" for site in "NS" for hole in HOLES)
    assert set(bg.read(write({"a.ags": field("Quay"), "b.csv": own}))["site"]) == {"Quay", "N", "S"}
    assert set(bg.read(write({"a.ags": field("Quay"), "b.csv": own.replace("\nS,", "\nN,")}))["site"]) == {"N"}


def test_soundings_with_no_title_are_one_site_unless_they_lie_far_apart(write):
    def read(*eastings):
        readings = [(2, 0.5, 0.01, 0.2)]
        return bg.read(write({f"{k}.gef": gef(f"C{k}", readings, f"{x}, 450000") for k, x in enumerate(eastings)}))

    assert "site" not in read(100000, 103000, 106000, 109000)
    assert sites(read(100000, 100050, 160000)) == ["01", "2"]


def test_tests_in_a_hole_with_no_log_are_never_pooled_silently(write):
    files = write({"a.ags": field("Quay", ["BH1", "BH2A"]), "b.ags": laboratory("Quay", ["BH1", "BH2"])})
    (note,) = (note for note in bg.read(files).attrs["notes"] if note.kind == "unlogged-tests")
    assert ("1 test in BH2," in note, note.remedy.value, note.gravity) == (True, {"BH2": "BH2A"}, "value")
    assert "unlogged-tests" not in kinds(table := bg.read(files, beside=note.remedy.value))
    assert set(table["soil"]) == {"clay"}


def test_cont_is_never_a_name(read):
    lines = ['"**PROJ"', '"*PROJ_ID","*PROJ_NAME"', '"one cell"', '"<CONT>"," and the rest"', '"**IVAN"']
    lines += [
        '"*HOLE_ID","*IVAN_DPTH","*IVAN_IVAN"',
        '"BH1","2"',
        '"<CONT>","3","40"',
        '"BH1","4","2"',
        '"<cont>","","5"',
    ]
    assert read("\n".join(lines))[["site", "location", "su"]].to_numpy().tolist() == [["site", "BH1", 25]]
    four = ags(IVAN=["LOCA_ID|IVAN_DPTH|IVAN_IVAN|IVAN_REM", "|m|kPa|", "BH1|2|20|By", "<CONT>||| hand"])
    assert read(four)[["location", "test"]].to_numpy().tolist() == [["BH1", "lab_vane"]]
    assert values(read("HOLE_ID,depth,su\nBH1,2,20\n<CONT>,3,40\n"), "location") == ["BH1"]


def test_a_long_title_is_no_part_of_a_layers_name(write):
    title = "Agreement 12 of the Works Department, Northern Relief Road, Stage 2"
    table = bg.read(write({"north.ags": field(title, east=500000), "b.ags": field("Quay", east=520000)}))
    assert sorted(clay_layers(table)[0]) == ["Quay: soft clay", "north: soft clay"]
    assert noted(table, title)
    table = bg.read(write({f"{title}.ags": field(title, east=500000), "b.ags": field("Quay", east=520000)}))
    assert min(clay_layers(table)[0]) == "Agreement 12 of the Work…: soft clay"


@pytest.mark.parametrize("name", ["kai-tak-1996", "kai-tak-2011", "fukui-1", "fukui-2", "fukui-3"])
def test_each_real_investigation_is_one_site(shared, name):
    table = bg.read(shared / "data" / "deliveries" / name)
    assert (table["site"].nunique(), "open-site" in kinds(table)) == (1, False)
    # Two of the logs that its index lists are not in the folder.
    assert ("unlogged-tests" in kinds(table)) == (name == "fukui-3")
