"""The determinations on one interval of a Dutch borehole."""

from bisect import bisect_right
from typing import Any

import numpy as np

from bayesgeo.readers.boreholes.dutch import settlement, shear, soils
from bayesgeo.readers.boreholes.dutch.tags import measured
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.boreholes.strata import Stratum
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import SAMPLE
from bayesgeo.readers.specimens import PENETROMETER, REASONS, REMOULDED
from bayesgeo.soil.identities import WATER_UNIT_WEIGHT

_INDEX, _QUICK = "index tests", "hand test"
_DRIED = "a sample that had dried out"
_DISTURBED = "a disturbed sample, not the ground"
# The register's classes of sample whose consistency is no longer intact.
_POOR_SAMPLES = ("QM3", "QM4", "QM5")
# By determination, each of its tags with its quantity and the register's unit.
_INDEX_TESTS = {
    "volumetricMassDensityDetermination": {"volumetricMassDensity": ("unit_weight", "g/cm3")},
    "volumetricMassDensitySolidsDetermination": {
        "volumetricMassDensitySolids": ("gs", "g/cm3"),
        "volumetricMassDensityOfSolids": ("gs", "g/cm3"),
    },
    "consistencyLimitsDetermination": {
        "liquidLimit": ("wl", "%"),
        "plasticLimit": ("wp", "%"),
        "plasticityIndex": ("ip", "%"),
    },
    "particleSizeDistributionDetermination": {"fraction0to2um": ("clay_fraction", "%")},
    "waterContentDetermination": {"waterContent": ("w", "%")},
}
_SETTLEMENT = ("settlementCharacteristicsDetermination", "verticalDeformationDetermination")
_HAND = "maximumUndrainedShearStrengthDetermination"
_SHEAR = {
    "shearStressChangeDuringLoadingDetermination": shear.triaxials,
    "shearStressChangeDuringHorizontalDeformationDetermination": shear.horizontal_tests,
}
_UNREAD = {
    "organicMatterContentDetermination": "organic contents",
    "carbonateContentDetermination": "carbonate contents",
    "saturatedPermeabilityDetermination": "permeability tests",
    "particleSizeDistributionDetermination": "the shares of gravel, sand and silt",
}
# A specimen is peat with this share of organic matter, in %; or if it is as wet as this, in %, and as light, in kN/m³.
_PEAT_ORGANIC, _PEAT_WATER, _PEAT_WEIGHT = 30, 150, 11.5


def read_interval(records: Records, interval: Node, log: list[Stratum]) -> None:
    """Its tests are put at its middle. The hole's `log` is in order."""
    top, base = (measured(records, "sample", interval.child(x), "depth", "m") for x in ("beginDepth", "endDepth"))
    where: dict[str, Any] = {"depth": round((top + base) / 2, 4) if base > top else top, SAMPLE: top}
    tests = [node for node in interval.children if node.name.endswith("Determination")]
    index = _index_values(records, interval, tests)
    if _is_peat(records, interval, index) and _logged_soil(log, where["depth"]) not in ("peat", "made ground"):
        where |= {"soil": "peat", "layer": "peat"}
        words = f"the laboratory's results show peat at {where['depth']:g} m, and the log does not. Check the log."
        records.log.note(
            records.log.at(_INDEX, interval.line), words, " The tests are taken as in peat.", kind="odd-values"
        )
    records.add(_INDEX, interval.line, where | index)
    for name, reader in _SHEAR.items():
        usable = [node for node in tests if node.name == name and _is_ground(records, interval, node, "shear test")]
        for sheet, line, values in reader(records, usable):
            records.add(sheet, line, where | values)
    for node in tests:
        if node.name in _SETTLEMENT and _is_ground(records, interval, node, settlement.SHEET):
            records.add(settlement.SHEET, node.line, where | settlement.values_of(records, node, _void_ratio(index)))
        elif node.name == _HAND and _is_ground(records, interval, node, _QUICK):
            records.add(_QUICK, node.line, where | _hand_test(records, node))
        elif node.name in _UNREAD:
            records.unread(_UNREAD[node.name])
        elif node.name not in (*_INDEX_TESTS, *_SHEAR, *_SETTLEMENT, _HAND):
            words = f"a determination that is not known ({soils.spaced(node.name)})"
            strength = "shear" in node.name.lower() or "strength" in node.name.lower()
            records.unread_value("sample", node.line, words, ("su",) if strength else ())


def _logged_soil(log: list[Stratum], depth: float) -> str:
    k = bisect_right(log, depth, key=lambda stratum: stratum.top) - 1
    return log[k].material.soil if k >= 0 and depth <= log[k].base else ""


def _is_made(node: Node) -> bool:
    made = node.first("madeSpecimenForLoading", "madeSpecimenForHorizontalDeformation", "madeSpecimen", "makingMethod")
    return made.is_filled() or node.first("specimenMade").text == "ja"


def _has_dried(node: Node) -> bool:
    return "uitgedroogd" in node.first("sampleMoistness").text.lower()


def _is_ground(records: Records, interval: Node, node: Node, sheet: str) -> bool:
    """Whether a test of strength or stiffness was on the ground as it lies. If not, it is set aside."""
    if _is_made(node):
        reason = REASONS[REMOULDED]
    elif node.first("specimenDisturbed").text == "ja" or interval.child("sampleQuality").text in _POOR_SAMPLES:
        reason = _DISTURBED
    elif _has_dried(node):
        reason = _DRIED
    else:
        remarks = [soils.spaced(x.text) for x in node.all("performanceIrregularity") if x.text]
        if remarks or any(flag.text == "ja" for flag in node.all("irregularResult", "disturbanceInduced")):
            said = f" ({', '.join(remarks)})" if remarks else ""
            words = f"the laboratory marks the test as irregular{said}. It counts all the same, so check it."
            records.log.note(records.log.at(sheet, node.line), words, kind="specimen")
        return True
    records.set_aside(sheet, node.line, "the test", reason)
    return False


def _index_values(records: Records, interval: Node, tests: list[Node]) -> dict[str, float]:
    loosened = any(map(_is_made, tests)) or interval.child("sampleQuality").text in _POOR_SAMPLES
    values = {}
    for node in tests:
        for tag, (name, unit) in _INDEX_TESTS.get(node.name, {}).items():
            if name in ("w", "unit_weight") and _has_dried(node):
                records.set_aside(_INDEX, node.line, name, _DRIED)
            elif name == "unit_weight" and loosened:
                records.set_aside(_INDEX, node.line, name, _DISTURBED)
            elif np.isfinite(value := measured(records, _INDEX, _result(node).first(tag), name, unit)):
                values[name] = value
    return values


def _result(node: Node) -> Node:
    """An organic soil may be dried at two temperatures, of which the higher is the standard's."""
    hot = (each for each in node.all("determinationResult") if each.child("dryingTemperature").text.startswith("1"))
    return next(hot, node)


def _void_ratio(index: dict[str, float]) -> float:
    gs, w, weight = (index.get(name, np.nan) for name in ("gs", "w", "unit_weight"))
    return gs * WATER_UNIT_WEIGHT * (1 + w / 100) / weight - 1


def _is_peat(records: Records, interval: Node, index: dict[str, float]) -> bool:
    described = interval.child("investigatedMaterial").first("geotechnicalSoilName", "soilNameNEN5104").text
    if described:
        return soils.named(described).soil == "peat"
    if np.isfinite(organic := records.plain(interval.first("organicMatterContent").text)):
        return organic >= _PEAT_ORGANIC
    return index.get("w", 0) > _PEAT_WATER and index.get("unit_weight", np.inf) < _PEAT_WEIGHT


def _hand_test(records: Records, node: Node) -> dict[str, Any]:
    method = node.first("determinationMethod").text.lower()
    test = "lab_vane" if "vin" in method else "fall_cone" if "valconus" in method else ""
    if "penetrometer" in method or node.first("determinationDiameter").text.startswith("PP"):
        records.set_aside(_QUICK, node.line, "the reading", REASONS[PENETROMETER])
        return {}
    if not test:
        records.unread_value(_QUICK, node.line, f"a strength by a method that is not known ({method[:40]})", ("su",))
        return {}
    strength = node.first("maximumUndrainedShearStrength")
    if not strength.text:
        strength = node.first("lowestMaximumUndrainedShearStrength")
        records.log.assume("Where a hand test gives only its lowest and its highest reading, the lowest is its su.")
    return {"su": measured(records, _QUICK, strength, "su", "kPa"), "test": test}
