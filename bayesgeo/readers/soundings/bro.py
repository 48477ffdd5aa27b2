"""Cone soundings in the XML of the Dutch national register, BRO."""

from xml.etree.ElementTree import Element

import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.readers import grids, markup
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.bro_file import named, position_of, text_of
from bayesgeo.readers.soundings.position import plain_number
from bayesgeo.readers.soundings.readings import Channel, Sounding, table_of

# The register fixes the units, and the places of the 25 values of a reading.
_CHANNELS = {
    "qc": ("coneResistance", 3),
    "qt": ("correctedConeResistance", 4),
    "fs": ("localFriction", 18),
    "u2": ("porePressureU2", 22),
}
_LENGTH, _DEPTH, _WIDTH, _VOID = 0, 1, 25, -999999


def is_xml(content: bytes) -> bool:
    start = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith((b"<?xml", b"<!")) or (start[:1] == b"<" and start[1:2].isalpha() and b">" in start)


def read_bro(content: bytes, log: Log) -> pd.DataFrame:
    """Every sounding in the file. A reading's `line` is its number in its sounding."""
    refusal = NothingRead(
        log.at(),
        "is XML, which is not read, except for a cone sounding from the Dutch register (BRO). "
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
                sounding = Sounding(name, position, ratio, predrilled)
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
    # The depth corrected for the rod's slant, where there is one.
    depths = [row[_LENGTH if plain_number(row[_DEPTH]) == _VOID else _DEPTH] for row in rows]
    channels = {"depth": Channel("depth", "m", depths, _VOID)}
    channels |= {name: Channel(tag, "MPa", [row[k] for row in rows], _VOID) for name, (tag, k) in _CHANNELS.items()}
    table = table_of(sounding, channels, range(1, len(rows) + 1), log)
    return table.sort_values("depth", kind="stable")
