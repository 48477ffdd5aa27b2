"""A geotechnical borehole in the XML of the Dutch national register (BRO BHR-GT): its place, its log and its water."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from xml.etree.ElementTree import Element

import pandas as pd

from bayesgeo.readers import markup
from bayesgeo.readers.boreholes import strata
from bayesgeo.readers.boreholes.dutch import laboratory, soils
from bayesgeo.readers.boreholes.dutch.tags import measured
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.boreholes.strata import Material, Stratum
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import DATE, HOLE, ROLE, STANDING, TIP, WATER, WATER_DEPTH, WATER_KIND, Log, NothingRead
from bayesgeo.readers.soundings.bro_file import position_of

_PLACES = ("deliveredLocation", "standardizedLocation", "deliveredVerticalPosition")
_PARTS = ("boring", "boreholeSampleDescription", "boreholeSampleAnalysis")
_UNREAD = {
    "meanHighestGroundwaterLevel": "the estimates of the mean highest and lowest groundwater",
    "meanLowestGroundwaterLevel": "the estimates of the mean highest and lowest groundwater",
    "excavatedLayer": "the layers that were dug out first",
    "coreRecovery": "core recoveries",
    "postSedimentaryDiscontinuity": "discontinuities",
    "fluidMudLayer": "the layer of fluid mud",
}


def read_register(content: bytes, log: Log) -> pd.DataFrame:
    """Every borehole in the file. The register names no project, so there is no site."""
    root, records = markup.tree(content, log), Records(log)
    holes = list(_holes(root))
    if not holes:
        words = "names a borehole of the Dutch register, and has neither its log nor its tests."
        raise NothingRead(log.at(), words, " Download the whole object.")
    for hole in holes:
        names = [each.first(tag).text for each in (hole, root) for tag in ("broId", "objectIdAccountableParty")]
        records.location = next(filter(None, names), PurePath(log.file).stem)
        position = position_of(_element(Node("hole", children=list(hole.all(*_PLACES))), depth=6))
        records.add("hole", hole.line, {ROLE: HOLE, **position.columns(log)})
        logged = _strata(records, hole)
        strata.add_strata(records, logged)
        _water(records, hole.child("boring"))
        for interval in hole.all("investigatedInterval"):
            laboratory.read_interval(records, interval, logged)
        for node in filter(Node.is_filled, hole.all(*_UNREAD)):
            records.unread(_UNREAD[node.name])
    return records.table()


def _holes(root: Node) -> Iterator[Node]:
    """Each kind of message has its own name for the element that holds a borehole."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node.child(*_PARTS):
            yield node
        else:
            waiting += reversed(node.children)


def _element(node: Node, depth: int) -> Element:
    """The top of a tree, as the soundings' reader takes it."""
    element = Element(node.name, node.attributes)
    element.text = node.text
    element.extend([_element(child, depth - 1) for child in node.children] if depth else [])
    return element


def _strata(records: Records, hole: Node) -> list[Stratum]:
    """Where the samples were described in the field and again in the laboratory, the laboratory counts."""
    logs = sorted(hole.all("descriptiveBoreholeLog"), key=lambda log: log.child("descriptionLocation").text == "veld")
    found: list[Stratum] = []
    for log in logs:
        above = sorted((each.top, each.base) for each in found if each.top < each.base)
        own = [_stratum(records, layer) for layer in log.all("layer")]
        found += [part for stratum in own for part in _outside(stratum, above)]
    if len(logs) > 1:
        records.log.assume("Where a Dutch borehole has two logs, the laboratory's counts before the field's.")
    return sorted(found, key=lambda stratum: stratum.top)


def _outside(stratum: Stratum, spans: list[tuple[float, float]]) -> Iterator[Stratum]:
    """The parts of a stratum that none of these ordered spans covers."""
    top = stratum.top
    for k in range(max(bisect_right(spans, (top, top)) - 1, 0), len(spans)):
        if not spans[k][0] < stratum.base:
            break
        if spans[k][0] > top:
            yield replace(stratum, top=top, base=spans[k][0])
        top = max(top, spans[k][1])
    if top == stratum.top or not top >= stratum.base:
        yield replace(stratum, top=top)


def _stratum(records: Records, layer: Node) -> Stratum:
    top, base = (
        measured(records, strata.SHEET, layer.child(tag), "depth", "m") for tag in ("upperBoundary", "lowerBoundary")
    )
    said = [layer.first(tag) for tag in ("geotechnicalSoilName", "soilNameNEN5104", "specialMaterial", "rockType")]
    name = next((node for node in said if node.text), Node())
    organic = " ".join(x.text for x in layer.all("organicMatterContentClass", "organicMatterContentClassNEN5104"))
    if layer.child("anthropogenic").text == "ja":
        material = soils.MADE
    elif name.name == "specialMaterial":
        material = soils.special(name.text)
    elif name.name == "rockType":
        material = Material("rock")
    elif top == 0 and (name.text.lower().endswith("humus") or (layer.child("rooted").text == "ja" and base <= 0.5)):
        material = Material("topsoil")
    else:
        material = soils.named(name.text, organic)
    if name:
        records.column(strata.SHEET, name.name, "soil, layer")
    firm = layer.first("fineSoilConsistency", "organicSoilConsistency").text
    deposit = soils.DEPOSITS.get(layer.first("geotechnicalDepositionalCharacteristic").text, "")
    words = ", ".join(soils.spaced(text) for text in (name.text, organic, firm) if text)
    unit = soils.layer_in(deposit, material.soil)
    return Stratum(layer.line, top, base, material, words, soils.consistency(firm), deposit, unit)


def _water(records: Records, boring: Node) -> None:
    level = boring.child("groundwaterLevel")
    if abs(depth := records.plain(level.text)) < 999:
        reading = {WATER_KIND: STANDING, WATER_DEPTH: depth, DATE: boring.child("boringEndDate").first("date").text}
        records.add(
            "water", level.line, {ROLE: WATER, **reading, TIP: records.plain(boring.child("finalDepthBoring").text)}
        )
        records.column("water", level.name, "water depth", "m")
