"""Cone soundings in the XML of the Dutch national register, BRO."""

import codecs
import re
from xml.etree.ElementTree import Element

import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.readers import grids, markup
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.bro_file import named, position_of, text_of
from bayesgeo.readers.soundings.position import plain_number
from bayesgeo.readers.soundings.readings import LENGTH, Channel, Sounding, is_live, note_other_filter, table_of

# The register fixes the units, and the places of the 25 values of a reading.
_CHANNELS = {
    LENGTH: ("penetrationLength", "m", 0),
    "depth": ("depth", "m", 1),
    "qc": ("coneResistance", "MPa", 3),
    "qt": ("correctedConeResistance", "MPa", 4),
    "fs": ("localFriction", "MPa", 18),
    "u2": ("porePressureU2", "MPa", 22),
}
_OTHER_FILTERS = {"1": 21, "3": 23}
_WIDTH, _VOID = 25, -999999
# A declaration, a comment or a DOCTYPE; or a tag's name, and then its end or its first attribute.
_XML = re.compile(r"\s*<(?:[?!]|[^\s\d<>=,;.-][^\s<>=,;]*(?:\s*/?>|\s+[^\s<>=,;]+\s*=\s*[\"']))")


def is_xml(content: bytes) -> bool:
    """With or without a declaration, in any encoding, however long its first tag is."""
    start = content[:20_000]
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = start.decode("utf-16", "replace")
    else:
        text = start.removeprefix(codecs.BOM_UTF8).decode("ascii", "replace")
    return bool(_XML.match(text.replace("\0", "")))


def read_bro(content: bytes, log: Log) -> pd.DataFrame:
    """Every sounding in the file. A reading's `line` is its number in its sounding."""
    refusal = NothingRead(
        log.at(),
        "is XML, which is not read unless it is a Dutch sounding or borehole (BRO), or a Japanese boring or test. "
        "Export the data as AGS, a workbook or CSV.",
    )
    if b"conePenetrometerSurvey" not in content.replace(b"\0", b""):
        raise refusal
    tables, name = [], ""
    for tag, element in markup.elements(content.lstrip(), log):
        if tag in ("broId", "objectIdAccountableParty"):
            name = name or (element.text or "").strip()
        # Whatever holds a survey holds its position too.
        if surveys := [inner for inner in element if markup.local(inner.tag) == "conePenetrometerSurvey"]:
            position = position_of(element)
            for survey in surveys:
                ratio, predrilled = text_of(survey, "coneSurfaceQuotient"), text_of(survey, "predrilledDepth")
                sounding = Sounding(name, position, ratio, plain_number(predrilled))
                tables += [_readings(sounding, result, log) for result in named(survey, "cptResult")]
                if any(True for _ in named(survey, "disResult")):
                    log.note(log.at(), "its dissipation tests are not read.", kind="unread-table")
            name = ""
            element.clear()
    if not tables:
        raise refusal
    return pd.concat(tables, ignore_index=True)


def _readings(sounding: Sounding, result: Element, log: Log) -> pd.DataFrame:
    marks = next((inner.attrib for inner in named(result, "TextEncoding")), {})
    text, block, token = (
        text_of(result, "values"),
        marks.get("blockSeparator") or ";",
        marks.get("tokenSeparator") or ",",
    )
    grids.check_size(text.count(block), text.count(token), log)
    rows = [record.strip().split(token) for record in text.split(block) if record.strip()]
    for number, row in enumerate(rows, start=1):
        if len(row) != _WIDTH:
            raise InputError(
                log.at(), f"reading {number} has {len(row)} values, not {_WIDTH}. Export it again.", kind="damaged-file"
            )
    channels = {name: Channel(tag, unit, [row[k] for row in rows], _VOID) for name, (tag, unit, k) in _CHANNELS.items()}
    if not is_live(channels["u2"].cells):
        for filter_position, k in _OTHER_FILTERS.items():
            if is_live(row[k] for row in rows):
                note_other_filter(f"porePressureU{filter_position}", filter_position, "", log)
    table = table_of(sounding, channels, range(1, len(rows) + 1), log)
    return table.sort_values("depth", kind="stable")
