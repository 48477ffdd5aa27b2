"""Tell a borehole's file by its start. Its reader is loaded only when there is one."""

import re

import pandas as pd

from bayesgeo.readers import markup
from bayesgeo.readers.reading import Log, NothingRead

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


def read_xml(content: bytes, log: Log) -> pd.DataFrame | None:
    """The table of a Japanese or a Dutch borehole's XML; None if it is some other XML."""
    root = markup.root_name(content)
    if _JAPANESE.fullmatch(root):
        from bayesgeo.readers.boreholes.japanese.files import read_japanese

        return read_japanese(content, log)
    if root in _INDEXES and not markup.head(content).isascii():
        words = f"is the index of a Japanese delivery's {_INDEXES[root]}, and holds no test."
        raise NothingRead(log.at(), words, kind="not-a-test", advice="Give the delivery's whole folder.")
    return None
