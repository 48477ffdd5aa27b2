"""Tell a borehole's file by its start. Its reader is loaded only when there is one."""

import re

import pandas as pd

from bayesgeo.readers import markup
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.gef_file import is_gef

_JAPANESE = re.compile("ボーリング情報|SOILTESTLIST|土質試験結果一覧表.*|.*データシート.*")
# By its root, what a file of a Japanese delivery lists.
_INDEXES = {
    "BORING": "boring logs",
    "GRNDTEST": "soil tests",
    "COREPICTURE": "photographs of cores",
    "gyomudata": "folders",
    "reportdata": "reports",
    "photodata": "photographs",
    "drawingdata": "drawings",
    "OTHRFLS": "other files",
}
_OTHER_OBJECTS = {
    "BHR_G": "a geological borehole (BHR-G)",
    "BHR": "a borehole of the soil survey (BHR-P)",
    "SFR": "a soil survey's description of a pit's face (SFR)",
    "GMW": "a groundwater monitoring well (GMW)",
    "GLD": "a series of groundwater levels (GLD)",
    "GAR": "an analysis of groundwater (GAR)",
    "GMN": "a groundwater monitoring network (GMN)",
}
# The element that holds an object of the register is named after its kind: BHR_GT_O, GMW_PPO.
_REGISTERED = re.compile(rf"<(?:[\w.-]{{1,40}}:)?(BHR_GT|{'|'.join(_OTHER_OBJECTS)})_[A-Z]")
_GEF_BOREHOLE = re.compile(r'(?im)^[ \t"]*#[ \t]*(?:REPORT|PROCEDURE)CODE[ \t]*=[ \t]*GEF-BO[OR]')


def read_xml(content: bytes, log: Log) -> pd.DataFrame | None:
    """The table of a Japanese or a Dutch borehole's XML; None if it is some other XML."""
    root = markup.root_name(content)
    if _JAPANESE.fullmatch(root):
        from bayesgeo.readers.boreholes.japanese.files import read_japanese

        return read_japanese(content, log)
    if root in _INDEXES and not markup.head(content).isascii():
        words = f"is the index of a Japanese delivery's {_INDEXES[root]}, and holds no test."
        raise NothingRead(log.at(), words, kind="not-a-test", advice="Give the delivery's whole folder.")
    kind = _REGISTERED.search(markup.head(content))
    if kind and kind[1] == "BHR_GT":
        from bayesgeo.readers.boreholes.dutch.register import read_register

        return read_register(content, log)
    if kind:
        raise NothingRead(
            log.at(),
            f"is {_OTHER_OBJECTS[kind[1]]} from the Dutch register (BRO), which is not read. Of the register's "
            "objects, geotechnical boreholes (BHR-GT) and cone soundings (CPT) are.",
        )
    return None


def read_gef(text: str, log: Log) -> pd.DataFrame | None:
    """The table of a GEF borehole; None if the text is something else."""
    if not (is_gef(text) and _GEF_BOREHOLE.search(text[:20_000].replace("\r", "\n"))):
        return None
    from bayesgeo.readers.boreholes.dutch.gef import read_gef_borehole

    return read_gef_borehole(text, log)
