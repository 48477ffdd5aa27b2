"""The XML of the Dutch national register, BRO: what its soundings and its boreholes share."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from bayesgeo.readers import markup
from bayesgeo.readers.soundings.position import Position, on_epsg_grid


def named(element: Element, name: str) -> Iterator[Element]:
    """Those within it, at any depth and in any namespace."""
    return (inner for inner in element.iter() if markup.local(inner.tag) == name)


def text_of(element: Element, name: str) -> str:
    """That of the first within it; '' if there is none."""
    return next((inner.text or "" for inner in named(element, name)), "").strip()


def position_of(hole: Element) -> Position:
    """From the element that holds one sounding or borehole. The place is as delivered, or else as standardised."""
    easting = northing = level = grid = datum = ""
    for location in (*named(hole, "deliveredLocation"), *named(hole, "standardizedLocation")):
        if len(pair := text_of(location, "pos").split()) >= 2:
            system = next((inner.attrib["srsName"] for inner in location.iter() if "srsName" in inner.attrib), "")
            easting, northing, grid = _on_grid(pair[0], pair[1], system.strip())
            break
    for vertical in named(hole, "deliveredVerticalPosition"):
        level, datum = text_of(vertical, "offset"), text_of(vertical, "verticalDatum")
    return Position(easting, northing, level, grid, datum)


def _on_grid(first: str, second: str, system: str) -> tuple[str, str, str]:
    """GML keeps EPSG's order, which has the latitude first. CRS84 is WGS 84 with the longitude first."""
    if system.upper().endswith("CRS84"):
        return on_epsg_grid(first, second, 4326, latitude_first=False)
    if "EPSG" in system.upper() and (code := re.search(r"\d{4,6}$", system, re.ASCII)):
        return on_epsg_grid(first, second, int(code[0]), latitude_first=True)
    return first, second, system
