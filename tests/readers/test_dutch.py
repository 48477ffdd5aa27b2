"""Dutch boreholes, on synthetic files."""

import math

import numpy as np
import pytest
from readers.boreholes import described, determination, interval, kinds, readings, register, source, x
from readers.files import gef, values

import bayesgeo as bg
from bayesgeo.readers import reading
from bayesgeo.soil.steps import Steps

VOID = -999999
CLAY = described((0, 12, {"geotechnicalSoilName": "klei"}, "nee"))
# With a grain density of 2.7, these give a void ratio of 1.7.
INDEX = x("waterContentDetermination", x("determinationResult", {"waterContent": 60})) + x(
    "volumetricMassDensityDetermination", x("volumetricMassDensity", 1.6, uom="g/cm3")
)
GRAINS = x("volumetricMassDensitySolidsDetermination", x("volumetricMassDensitySolids", 2.7, uom="g/cm3"))
BOREHOLE = """#GEFID= 1, 1, 0
#COLUMNINFO= 1, m, van, 1
#COLUMNINFO= 2, m, tot, 2
#COLUMNSEPARATOR= ;
#RECORDSEPARATOR= !
#REPORTCODE= GEF-BORE-Report, 1, 0, 0
#TESTID= B1
#ZID= 31000, 0.50
#MEASUREMENTVAR= 18, 0.9, m, grondwaterstand
#EOH=
0.00;1.20;'Zs1';'ANT';!
1.20;4.00;'Ks2';'GR';'KSTV';!
4.00;5.00;'Vm';!
5.00;6.00;'Ks1h3';!
6.00;7.00;'NBE';'GM';!
7.00;8.00;'Lz3';'KEL';!
"""


def vane(method="handvinDraaien", **results):
    return x("maximumUndrainedShearStrengthDetermination", {"determinationMethod": method}, results)


def strain_at(stress):
    """In %, with a yield stress of 100 kPa; cc is 0.54 and cr 0.054 at a void ratio of 1.7."""
    return 2 * math.log10(min(stress, 100) / 5) + 20 * math.log10(max(stress, 100) / 100)


def triaxial(method="GeconsolideerdOngedraineerd", radial=40, layout=lambda v, q: (v, q / 2), effective=True, more=""):
    """From 40 kPa, the deviator stress rises by 30 kPa at a modulus of 6 MPa, and again after 15% of strain."""
    rows = []
    for strain in (0, 0.1, 0.25, 0.5, 2, 10, 14, 20, 25):
        deviator = 40 - radial + min(60 * strain, 30) + (20 if strain > 15 else 0)
        pore = 0 if "Gedraineerd" in method else min(25 * strain, 25) if radial == 40 else min(10 * strain, 5)
        vertical = radial + deviator - (pore if effective else 0)
        # The consolidation took 4% of the height.
        rows.append((100 * strain, 4 + 0.96 * strain, *layout(vertical, deviator), VOID, pore))
    stage = x(
        "consolidationStageAtLoading", {"verticalConsolidationStress": 40, "horizontalConsolidationStress": radial}
    )
    loading = x("loadStage", readings("shearStressChangeDuringLoading", rows))
    return determination(
        "shearStressChangeDuringLoading", {"determinationMethod": f"belasten{method}"}, more, stage, loading
    )


def horizontal(method, load, strength, procedure=""):
    rows = [(strain, strain, min(10 * strain, strength), load) for strain in (0, 0.5, 1, 5, 10, 40)]
    return determination(
        "shearStressChangeDuringHorizontalDeformation",
        {"determinationProcedure": procedure, "determinationMethod": f"horizontaalVervormen{method}", "drained": "ja"},
        x("consolidationStageAtHorizontalDeformation", x("consolidationStep", {"verticalStress": load})),
        x("shearStage", readings("shearStressChangeDuringHorizontalDeformation", rows)),
    )


def test_a_log_with_its_place_and_water():
    field = described(
        (1, 6, {"geotechnicalSoilName": "sterkZandigeKleiMetGrind", "fineSoilConsistency": "stevig"}, "nee"),
        (0, 1, {"geotechnicalSoilName": "klei"}, "ja"),
        (6, 7, {"soilNameNEN5104": "zwakSiltigeKlei", "organicMatterContentClassNEN5104": "sterkHumeus"}, "nee"),
        (7, 8, {"geotechnicalSoilName": "kleiigZand", "geotechnicalDepositionalCharacteristic": "dekzand"}, "nee"),
    )
    rows, _ = source(register(field, described((2, 3, {"geotechnicalSoilName": "kleiigVeen"}, "nee"), where="lab")))
    assert rows["stratum"][["depth", reading.BASE, "soil", "layer"]].to_numpy().tolist() == [
        [0, 1, "made ground", "made ground"],
        [1, 2, "clay", "firm clay"],
        [2, 3, "peat", "peat"],
        [3, 6, "clay", "firm clay"],
        [6, 7, "clay", "organic clay"],
        [7, 8, "sand", "cover sand"],
    ]
    where = ["easting", "northing", "ground_level", reading.GRID, reading.DATUM]
    assert rows["hole"].iloc[0][where].tolist() == [120000, 450000, -1.5, "EPSG:28992", "NAP"]
    assert rows["water"].iloc[0][[reading.WATER_DEPTH, reading.TIP, reading.DATE]].tolist() == [0.8, 12, "2020-01-02"]
    assert "site" not in rows["hole"]


def test_hand_tests():
    tests = (
        vane(maximumUndrainedShearStrength=22),
        vane("zakpenetrometerDrukken", maximumUndrainedShearStrength=90),
        vane(lowestMaximumUndrainedShearStrength=10, highestMaximumUndrainedShearStrength=40),
        vane(sampleMoistness="uitgedroogd", maximumUndrainedShearStrength=150),
    )
    rows, log = source(register(*(interval(test, top=k) for k, test in enumerate(tests))))
    assert rows["test"][["su", "test"]].to_numpy().tolist() == [[22, "lab_vane"], [10, "lab_vane"]]
    assert len(log.set_aside) == 2


@pytest.mark.parametrize("grains", [GRAINS, ""], ids=["with", "without"])
@pytest.mark.parametrize("continuous", [False, True])
def test_settlement(read, grains, continuous):
    unloaded = strain_at(800) - 2
    if continuous:
        loading = [(k, strain_at(s), 1, s, VOID) for k, s in enumerate(12.5 * 2 ** np.linspace(-1, 6, 141))]
        unloading = [(0, strain_at(800), 0, 800, VOID), (1, unloaded, 0, 80, VOID)]
        steps = [readings("stressChangeDuringSettlement", rows) for rows in (loading, unloading)]
    else:
        points = [*((s, strain_at(s)) for s in (12.5, 25, 50, 100, 200, 400, 800)), (80, unloaded)]
        steps = [{"verticalStress": s, "strainPoint24hours": strain} for s, strain in points]
    nodes = (x("determinationStep", {"stepNumber": k + 1}, step) for k, step in enumerate(steps))
    content = register(interval(INDEX, grains, determination("settlementCharacteristics", *nodes)))
    (row,) = read(content).to_dict("records")
    eoed = 100 * (100 - strain_at(100)) / (strain_at(200) - strain_at(100))
    assert [row["sigma_p"], row["eoed"]] == pytest.approx([100, eoed])
    expected = [1.7, 0.54, 0.054] if grains else [None] * 3
    assert [row.get(name) for name in ("e0", "cc", "cr")] == pytest.approx(expected)
    low, _, strain = Steps.parse(row["load_steps"]).increments()
    assert strain[low == 100] == pytest.approx([100 / eoed], rel=1e-4)


@pytest.mark.parametrize("effective", [True, False])
def test_an_isotropic_triaxial(effective):
    tests = source(register(interval(triaxial(effective=effective))))[0]["test"]
    assert tests.iloc[0][["su", "eu50", reading.CONSOLIDATED]].tolist() == pytest.approx([15, 6000, 40])
    assert values(tests, "test") == ["ciuc"]


def test_an_anisotropic_and_a_drained_triaxial():
    tests = source(register(interval(triaxial(radial=24))))[0]["test"]
    assert (values(tests, "test"), values(tests, "su"), values(tests, "eu50")) == (
        ["ck0uc"],
        [23],
        [pytest.approx(6000)],
    )
    tests = source(register(interval(triaxial("GeconsolideerdGedraineerd"))))[0]["test"]
    assert ("su" in tests, values(tests, "phi")) == (False, [pytest.approx(math.degrees(math.asin(15 / 55)))])


@pytest.mark.parametrize("effective", [True, False])
def test_a_deviator_stress_is_not_taken_for_its_half(effective):
    """Whichever two stresses the laboratory writes, the deviator stress at failure is 30 kPa."""
    layouts = [
        lambda vertical, deviator: (vertical, deviator),
        lambda vertical, deviator: (deviator, vertical - deviator),
        lambda vertical, deviator: (deviator, vertical - 2 * deviator / 3),
    ]
    for layout in layouts:
        rows, _ = source(register(interval(triaxial(layout=layout, effective=effective))))
        assert rows["test"]["su"].dropna().tolist() == pytest.approx([15])
    rows, log = source(register(interval(triaxial(layout=lambda *x: (x[0], 0.75 * x[1]), effective=effective))))
    assert (len(rows["test"]), kinds(log)) == (0, {"broken-row"})


@pytest.mark.parametrize(
    ("more", "quality"),
    [
        (x("madeSpecimenForLoading", {"makingMethod": "stampen"}), "QM2"),
        ({"specimenDisturbed": "ja"}, "QM2"),
        ("", "QM5"),
    ],
    ids=range(3),
)
def test_what_is_not_the_ground(more, quality):
    rows, log = source(register(interval(triaxial(more=more), quality=quality)))
    assert (len(rows["test"]), kinds(log)) == (0, {"set-aside"})


def test_simple_and_direct_shear():
    # G is 1 MPa, and Eu three times that.
    test = source(register(interval(horizontal("Hoogtegestuurd", 40, 16))))[0]["test"].iloc[0]
    assert test[["test", "su", "eu50", reading.CONSOLIDATED]].tolist() == ["dss", 16, pytest.approx(3000), 40]
    boxes = (horizontal("Belastinggestuurd", load, 5 + load / 2, "ISO17892d10v2018") for load in (20, 40, 80))
    test = source(register(interval(*boxes)))[0]["test"].iloc[0]
    assert test[["c_eff", "phi", "envelope_to"]].tolist() == pytest.approx([5, math.degrees(math.atan(0.5)), 80])
    assert (test["envelope"], "su" in test) == ("shear_box", False)


def test_peat_in_a_log_of_clay(read):
    organic = x("organicMatterContentDetermination", {"organicMatterContent": 60})
    assert values(read(register(CLAY, interval(organic, vane(maximumUndrainedShearStrength=20)))), "soil") == ["peat"]


def test_a_cone_beside_the_borehole_is_paired(write):
    sounding = gef("S1", [(k / 10, 0.4, 0.012, 0.1) for k in range(10, 90)], "120002, 450000", "-1.5")
    table = bg.read(write({"b.xml": register(CLAY, interval(triaxial())), "s.gef": sounding}))
    assert table.dropna(subset="su")[["su", "qc", "cone_location"]].to_numpy().tolist() == [[15, 400, "S1"]]


@pytest.mark.parametrize(("name", "words"), [("BHR_O", "BHR-P"), ("BHR_G_O", "BHR-G\\)"), ("GMW_PPO", "GMW")])
def test_other_objects_are_named(read, name, words):
    with pytest.raises(bg.InputError, match=words) as error:
        read(register(name=name))
    assert error.value.kind == "nothing-read"


def test_a_gef_borehole():
    rows, log = source(BOREHOLE)
    assert rows["stratum"][[reading.BASE, "soil", "layer"]].to_numpy().tolist() == [
        [1.2, "made ground", "made ground"],
        [4, "clay", "firm clay"],
        [5, "peat", "peat"],
        [6, "clay", "organic clay"],
        [8, "silt", "glacial till (silt)"],
    ]
    assert (values(rows["hole"], "ground_level"), values(rows["water"], reading.WATER_DEPTH)) == ([0.5], [0.9])
    assert [line for _, _, line, *_ in log.set_aside] == [15]
