"""The Swedish Geotechnical Society's format, in which Nordic rigs write cone and vane soundings."""

import re
from collections.abc import Iterator

import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.readers import grids
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.position import Position, plain_number
from bayesgeo.readers.soundings.readings import Channel, Sounding, is_live, note_other_filter, table_of

# By the method's code: each quantity's codes, and the unit that the format gives it.
_CONE = {
    "depth": (["D"], "m"),
    "qc": (["QC", "Q"], "MPa"),
    "qt": (["QT"], "MPa"),
    "fs": (["FS", "F", "FT"], "kPa"),
    "u2": (["U"], "kPa"),
}
_VANE = {"depth": (["D"], "m"), "su": (["AS"], "kPa"), "st": (["SV"], "")}
_METHODS = {"7": _CONE, "107A": _CONE, "107B": _CONE, "13": _VANE}
# What one maker's rigs write under F: nothing, an alarm, or the start of a dissipation test.
_FLAGS = {-1, 0, *range(11, 20)}
# In m. All the Nordic countries' northings lie between these, and none of their eastings.
_NORTHINGS = (6e6, 8e6)
# A value may hold a comma, so it runs to the next comma that is followed by a code.
_FIELD = re.compile(r"(?:^|,) ?([A-Za-z]\w{0,11})=([^,]*(?:,(?=\d)[^,]*)?)")


def is_sgf(text: str) -> bool:
    return bool(re.match(r"\s*\$[ \t]*[\r\n]", text[:1000]) and re.search(r"\bH[A-Z]=", text[:20_000]))


def read_sgf(text: str, log: Log) -> pd.DataFrame:
    """Every cone and vane sounding in the file. Other methods are named as unread."""
    tables, others = [], []
    for heading, rows, lines in _blocks(_whole_lines(text, log), log):
        code = heading.get("HM", "").strip().lstrip("0").upper()
        if code not in _METHODS:
            others.append(f"HM={code}")
            continue
        name, position = heading.get("HK", ""), _position(heading)
        if _METHODS[code] is _VANE:
            channels = _channels(_VANE, rows, {key for row in rows for key in row})
            tables.append(table_of(Sounding(name, position), channels, lines, log).assign(test="vane"))
        else:
            ratio, predrilled = heading.get("IE") or heading.get("MA", ""), plain_number(heading.get("HO", ""))
            channels = _cone_channels(heading, rows, log)
            tables.append(table_of(Sounding(name, position, ratio, predrilled), channels, lines, log))
    unread = f"only cone and vane soundings are read from SGF, not {listing(dict.fromkeys(others))}"
    if not tables:
        raise NothingRead(log.at(), f"{unread if others else 'has no readings'}. Give a cone or vane sounding.")
    if others:
        log.note(log.at(), f"{unread}.", kind="unread-table")
    return pd.concat(tables, ignore_index=True)


def _whole_lines(text: str, log: Log) -> list[str]:
    """Without a last line that has no end, and whose last number has lost some of its figures."""
    lines = grids.lines_of(text, log)
    if len(lines) < 2 or not (last := _FIELD.findall(lines[-1])):
        return lines
    code, value = last[-1]
    before = dict(_FIELD.findall(lines[-2])).get(code, "")
    if len(value) < len(before) and 5 * abs(plain_number(value)) < abs(plain_number(before)):
        log.wrong_row(
            "", len(lines), "the file ends within this line", "so its last value may be cut short", "damaged-file"
        )
        return lines[:-1]
    return lines


def _position(heading: dict[str, str]) -> Position:
    """X is the northing, as on every Nordic grid, unless the values show that the file has them the other way."""
    northing, easting = heading.get("HX", ""), heading.get("HY", "")
    low, high = _NORTHINGS
    if low < plain_number(easting) < high and not low < plain_number(northing) < high:
        northing, easting = easting, northing
    return Position(easting, northing, heading.get("HZ", ""))


def _channels(
    method: dict[str, tuple[list[str], str]], rows: list[dict[str, str]], codes: set[str]
) -> dict[str, Channel]:
    """Each quantity under the first of its codes that is among these."""
    channels = {}
    for name, (own, unit) in method.items():
        if code := next((code for code in own if code in codes), None):
            channels[name] = Channel(code, unit, [row.get(code, "") for row in rows])
    return channels


def _cone_channels(heading: dict[str, str], rows: list[dict[str, str]], log: Log) -> dict[str, Channel]:
    codes = {key for row in rows for key in row}
    if "F" in codes and ("FS" in codes or _is_flag(rows, codes)):
        codes.remove("F")
        log.columns.append(("", "F", "", "", "not used: the rig's flag"))
    channels = _channels(_CONE, rows, codes)
    if "fs" in channels and channels["fs"].header == "FT":
        log.assume(log.at(column="FT"), "with no FS, fs is taken as FT, the friction corrected for pore pressure.")
    filter_position = heading.get("FiPos", "").strip().lower().lstrip("u0")
    if filter_position not in ("", "2") and "u2" in channels and is_live(channels["u2"].cells):
        note_other_filter(channels.pop("u2").header, filter_position, "", log)
        if "qc" in channels and "qt" in channels:
            del channels["qt"]
            log.columns.append(("", "QT", "", "", "not used: corrected with a pore pressure that is not u2"))
        elif "qt" in channels:
            words = "QT cannot have been corrected with u2, and there is no QC. Check how it was worked out."
            log.note(log.at(column="QT"), words, kind="odd-values")
    return channels


def _is_flag(rows: list[dict[str, str]], codes: set[str]) -> bool:
    """F is the friction where a rig writes it on every reading, as those that write Q for QC do. Else it is a flag."""
    values = [plain_number(row["F"]) for row in rows if "F" in row]
    return len(values) <= len(rows) / 2 or ("Q" not in codes and set(values) <= _FLAGS)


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
            # Of a code that comes twice, the second is a flag or part of a remark.
            rows.append(dict(reversed(_FIELD.findall(line))))
            numbers.append(number)
        elif mark != "#$":
            heading |= _FIELD.findall(line)
