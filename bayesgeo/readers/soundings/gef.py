"""GEF-CPT-Report, the Dutch exchange format. Its columns are known by number, whatever they are called."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.readers import grids
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings.readings import Channel, Sounding, plain_number, table_of

_CHANNELS = {"2": "qc", "13": "qt", "3": "fs", "6": "u2", "18": "u0", "19": "sigma_v", "20": "sigma_v_eff"}
_LENGTH, _DEPTH = "1", "11"
_AREA_RATIO, _PREDRILLED = "3", "13"


def is_gef(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*#[ \t]*(?:GEFID|COLUMNINFO)[ \t]*=", text[:20_000].replace("\r", "\n")))


def read_gef(text: str, log: Log) -> pd.DataFrame:
    """One sounding. Its depth is that corrected for the rod's slant, where the file gives it."""
    lines = grids.lines_of(text, log)
    end = next((k for k, line in enumerate(lines) if re.match(r"(?i)\s*#\s*EOH\b", line)), None)
    if end is None:
        raise InputError(
            log.at(), "has no #EOH= line, so its readings cannot be found. Export it again.", kind="damaged-file"
        )
    entries = defaultdict(list)
    for key, _, value in (line.partition("=") for line in lines[:end]):
        entries[key.strip("# \t").upper()].append(value.strip())

    def first(key: str) -> str:
        return next(iter(entries[key]), "")

    def parts(key: str, least: int) -> list[list[str]]:
        return [[part.strip() for part in x.split(",")] for x in entries[key] if x.count(",") >= least - 1]

    report = first("REPORTCODE") + first("PROCEDURECODE")
    # By the number of the quantity: the column's position, unit and name.
    columns = {info[-1]: (int(info[0]), info[1], info[2]) for info in parts("COLUMNINFO", 4) if _is_count(info[0])}
    if re.search("(?i)bore|diss", report) or not columns.keys() & {"2", "13"} or not columns.keys() & {_LENGTH, _DEPTH}:
        raise NothingRead(
            log.at(),
            "is a GEF file, but not a cone sounding with depth and resistance, and no other kind is "
            "read. Give the sounding, or the values as a table.",
        )
    width = max(position for position, _, _ in columns.values())
    rows, numbers = _records(lines, end, first("COLUMNSEPARATOR"), first("RECORDSEPARATOR"), width, log)
    if len(rows) < plain_number(first("LASTSCAN")) - 1:
        log.note(
            log.at(), f"has {len(rows):,} readings, and says {first('LASTSCAN')}. Is it cut short?", kind="cut-short"
        )
    voids = {void[0]: plain_number(void[1]) for void in parts("COLUMNVOID", 2)}

    def channel(number: str) -> Channel:
        position, unit, name = columns[number]
        return Channel(name, unit, [row[position - 1] for row in rows], voids.get(str(position), np.nan))

    depth = channel(_DEPTH if _DEPTH in columns else _LENGTH)
    if _DEPTH in columns and _LENGTH in columns:
        blank = sum(plain_number(cell) in (depth.void, 0) for cell in depth.cells)
        depth = channel(_LENGTH) if blank > max(1, 0.1 * len(rows)) else depth
    # Some programs count depth downwards from zero as negative.
    unsigned = [cell.strip().lstrip("-") for cell in depth.cells]
    channels = {"depth": Channel(depth.header, depth.unit, unsigned, abs(depth.void) or np.nan)}
    channels |= {name: channel(number) for number, name in _CHANNELS.items() if number in columns}
    variables = {variable[0]: variable[1] for variable in parts("MEASUREMENTVAR", 2)}
    facts = {"area_ratio": variables.get(_AREA_RATIO, "")}
    for position in parts("XYID", 3):
        facts |= {"easting": position[1], "northing": position[2]}
    for level in parts("ZID", 2):
        facts["ground_level"] = level[1]
    return table_of(Sounding(first("TESTID"), facts, variables.get(_PREDRILLED, "")), channels, numbers, log)


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"0*[1-9]\d{0,2}", text, re.ASCII))


def _records(
    lines: list[str], end: int, separator: str, ending: str, width: int, log: Log
) -> tuple[list[list[str]], list[int]]:
    """The cells of each reading, and its line."""
    grids.check_size(sum(line.count(ending) for line in lines) if ending else 0, len(lines) * width, log)
    rows, numbers = [], []
    for number, line in enumerate(lines[end + 1 :], start=end + 2):
        for record in line.split(ending) if ending else [line]:
            row = record.split(separator) if separator and separator in record else record.split()
            if len(row) >= width:
                rows.append(row)
                numbers.append(number)
            elif any(cell.strip() for cell in row):
                log.wrong_row("", number, f"the line has {len(row)} values", f"under {width} columns")
    return rows, numbers
