"""GEF-BORE-Report, the Dutch format for a borehole's log."""

import re
from pathlib import PurePath

import numpy as np
import pandas as pd

from bayesgeo.readers import units
from bayesgeo.readers.boreholes import strata
from bayesgeo.readers.boreholes.dutch import soils
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.reading import (
    HOLE,
    PROJECT,
    ROLE,
    SITE_FROM,
    STANDING,
    WATER,
    WATER_DEPTH,
    WATER_KIND,
    Log,
    NothingRead,
)
from bayesgeo.readers.soundings.gef_file import Column, GefFile
from bayesgeo.readers.soundings.position import plain_number

# The numbers of the columns, and of the header's variables.
_TOP, _BASE = "1", "2"
_WATER, _WATER_RANGE = "18", ("14", "15")


def read_gef_borehole(text: str, log: Log) -> pd.DataFrame:
    file, records = GefFile(text, log), Records(log)
    columns, (rows, lines) = file.columns, file.records()
    if not rows or not columns.keys() >= {_TOP, _BASE}:
        raise NothingRead(log.at(), "is a GEF borehole with no strata that have a top and a base. Export it again.")
    records.location = file.name or PurePath(log.file).stem
    records.add("hole", 1, {ROLE: HOLE, **file.position.columns(log)})
    tops, bases = (_depths(records, columns[number], rows) for number in (_TOP, _BASE))
    width, found = max(column.position for column in columns.values()), []
    for row, line, top, base in zip(rows, lines, tops, bases, strict=True):
        codes = _codes(row[width:])
        if not codes or codes[0] in soils.UNDESCRIBED:
            log.skip(strata.SHEET, line, "the stratum", "was not sampled or not described")
            continue
        material, firmness, deposit = soils.coded(codes)
        unit = soils.layer_in(deposit, material.soil)
        found.append(strata.Stratum(line, top, base, material, ", ".join(codes), firmness, deposit, unit))
    strata.add_strata(records, found)
    records.column(strata.SHEET, "the codes after the columns", "soil, layer, firmness")
    _water(records, file)
    for column in (column for number, column in columns.items() if number not in (_TOP, _BASE)):
        if any(abs(plain_number(row[column.position - 1]) - column.void) > 0 for row in rows):
            records.unread("the log's estimates of grain sizes and fractions")
    if file.first("SPECIMENVAR") or file.first("SPECIMENTEXT"):
        records.unread("the list of samples")
    table, site = records.table(), " ".join(file.first("PROJECTNAME").split())
    return table.assign(site=site, **{SITE_FROM: PROJECT}) if site else table


def _depths(records: Records, column: Column, rows: list[list[str]]) -> list[float]:
    factor = units.factor(column.unit, "m")
    if factor is None:
        words = f"{column.name} is in {column.unit!r}, which is not a unit of depth. Correct it to m."
        raise NothingRead(records.log.at(column=column.name), words, kind="unclear-unit")
    records.column(strata.SHEET, column.name, "depth", column.unit)
    values = (plain_number(row[column.position - 1]) for row in rows)
    return [value * factor if value != column.void and value >= 0 else np.nan for value in values]


def _codes(cells: list[str]) -> list[str]:
    """The texts of a record. Each is in quotes, unless it is a single word."""
    texts = re.findall(r"'([^']*)'|\"([^\"]*)\"|([^\s'\"]+)", " ".join(cells))
    return ["".join(parts).strip() for parts in texts]


def _water(records: Records, file: GefFile) -> None:
    value, unit = file.variable(_WATER)
    depth = records.plain(value) * (units.factor(unit, "m") or np.nan)
    if 0 <= depth < 999:
        records.add("water", 1, {ROLE: WATER, WATER_KIND: STANDING, WATER_DEPTH: depth})
        records.column("water", f"MEASUREMENTVAR {_WATER}", "water depth", unit)
    elif value:
        records.unread(f"a groundwater level of {value} {unit}, which is no depth below the ground")
    if any(file.variable(number)[0] for number in _WATER_RANGE):
        records.unread("the estimates of the mean highest and lowest groundwater")
