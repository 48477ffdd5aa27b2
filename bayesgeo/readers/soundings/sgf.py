"""The Swedish Geotechnical Society's format, in which Nordic rigs write cone and vane soundings."""

import re
from collections.abc import Iterator

import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.readers import grids
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.position import Position
from bayesgeo.readers.soundings.readings import Channel, Sounding, table_of

# By the method's code: each quantity's codes, and the unit that the format gives it.
_CONE = {"depth": (["D"], "m"), "qc": (["QC", "Q"], "MPa"), "fs": (["FS", "F"], "kPa"), "u2": (["U"], "kPa")}
_VANE = {"depth": (["D"], "m"), "su": (["AS"], "kPa"), "st": (["SV"], "")}
_METHODS = {"7": _CONE, "107A": _CONE, "107B": _CONE, "13": _VANE}
# A value may hold a comma, so it runs to the next comma that is followed by a code.
_FIELD = re.compile(r"(?:^|,) ?([A-Za-z]\w{0,3})=([^,]*(?:,(?=\d)[^,]*)?)")


def is_sgf(text: str) -> bool:
    return bool(re.match(r"\s*\$[ \t]*[\r\n]", text[:1000]) and re.search(r"\bH[A-Z]=", text[:20_000]))


def read_sgf(text: str, log: Log) -> pd.DataFrame:
    """Every cone and vane sounding in the file. Other methods are named as unread."""
    tables, others = [], []
    for heading, rows, lines in _blocks(grids.lines_of(text, log), log):
        code = heading.get("HM", "").strip().lstrip("0").upper()
        if code not in _METHODS:
            others.append(f"HM={code}")
            continue
        present = {key for row in rows for key in row}
        channels = {
            name: Channel(key, unit, [row.get(key, "") for row in rows])
            for name, (keys, unit) in _METHODS[code].items()
            for key in reversed(keys)
            if key in present
        }
        name, position = heading.get("HK", ""), Position(*(heading.get(key, "") for key in ("HX", "HY", "HZ")))
        if _METHODS[code] is _VANE:
            tables.append(table_of(Sounding(name, position), channels, lines, log).assign(test="vane"))
        else:
            sounding = Sounding(name, position, heading.get("IE") or heading.get("MA", ""), heading.get("HO", ""))
            tables.append(table_of(sounding, channels, lines, log))
    unread = f"only cone and vane soundings are read from SGF, not {listing(dict.fromkeys(others))}"
    if not tables:
        raise NothingRead(log.at(), f"{unread if others else 'has no readings'}. Give a cone or vane sounding.")
    if others:
        log.note(log.at(), f"{unread}.", kind="unread-table")
    return pd.concat(tables, ignore_index=True)


def _blocks(lines: list[str], log: Log) -> Iterator[tuple[dict[str, str], list[dict[str, str]], list[int]]]:
    """Each heading, with its readings and their lines. $ starts a heading, # the readings, and #$ ends them."""
    grids.check_size(0, sum(line.count("=") for line in lines), log)
    heading: dict[str, str] = {}
    rows: list[dict[str, str]] = []
    numbers: list[int] = []
    mark = ""
    for number, line in enumerate([*lines, "$"], start=1):
        line = line.strip()
        if len(line) < 3 and line and "=" not in line:
            if rows:
                yield heading, rows, numbers
            heading, rows, numbers, mark = {} if line == "$" else dict(heading), [], [], line
        elif mark == "#" and line:
            rows.append(dict(_FIELD.findall(line)))
            numbers.append(number)
        elif mark != "#$":
            heading |= _FIELD.findall(line)
