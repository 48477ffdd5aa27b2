"""What the words beside a test say of its soil, and marks that are no readings. All data are synthetic."""

import pytest
from readers.files import gef, kinds, values

from bayesgeo.soil.table import not_clay


@pytest.mark.parametrize(
    ("header", "clay", "peat"),
    [
        ("Description", "Firm grey CLAY", "Fibrous PEAT"),
        ("USCS", "CH", "PT"),
        ("Nature", "Argile", "Tourbe"),
        ("Bodenart", "TA", "HZ"),
    ],
)
def test_peat_is_not_averaged_into_the_clay(read, header, clay, peat):
    text = f"depth,{header},su\n1,{clay},40\n2,{peat},8\n3,{clay},44\n"
    assert not_clay(read(text)).tolist() == ["", "peat", ""]
    assert not not_clay(read(text, columns={header: "ignore"})).any()


def test_a_soil_that_is_only_mentioned_or_not_known(read):
    assert not not_clay(read("depth,Description,su\n1,Dented tube,40\n2,Smeared with sand,8\n3,Good,44\n")).any()
    # In Finland this is savi, clay.
    assert not not_clay(read("depth,Soil,su\n1,Sa,40\n")).any()
    assert "guessed-soil" in kinds(read("depth,Jordart,su\n1,Le,40\n2,T,8\n"))


def test_a_disturbed_sample_says_nothing_of_a_field_vane(read):
    rows = "2,Disturbed,25\n4,Undisturbed,30\n"
    assert values(read(f"depth,Sample type,Field vane su (kPa)\n{rows}"), "su") == [25, 30]
    assert values(read(f"depth,Sample type,Lab vane su (kPa)\n{rows}"), "su") == [30]
    assert values(read("depth,Condition,Field vane su (kPa)\n2,Remoulded,5\n2,Intact,30\n"), "sur") == [5]


def test_danish_vanes(read):
    table = read("Dybde (m);Wnat (%);cfv (kPa);crv (kPa)\n1,0;18;120;40\n")
    assert table[["w", "su", "sur", "test"]].iloc[0].tolist() == [18, 120, 40, "vane"]


def test_nines_among_a_soundings_readings(read):
    clay = [(z, 0.5, 0.015, 0.1) for z in range(1, 9)]
    table = read(gef("C", [*clay, (9, 0.5, 0.015, 9.999)]))
    assert (table["u2"].max(), "suspect-value" in kinds(table)) == (100, True)
    assert read(gef("C", [(1, 9.5, 0.05, 0.01), (9.999, 9.999, 0.05, 0.02)]))["qc"].max() == pytest.approx(9999)


def test_decimal_commas_in_gef(read):
    assert values(read(gef("C", [("2,000", "0,500", "0,015", "0,100")])), "qc") == [500]


def test_an_sgf_file_that_ends_within_a_number(read):
    text = "$\nHM=7,HK=C,IE=0.8\n#\n" + "\n".join(f"D={z},QC=0.4,FS=6,U=300" for z in (1, 2, 3))
    assert values(read(text), "u2") == [300] * 3
    assert (values(read(text[:-2]), "u2"), "damaged-file" in kinds(read(text[:-2]))) == ([300] * 2, True)
