"""A table's readings of the water: in a table of their own, or in a column of a log or a list of holes."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.notes import Place
from bayesgeo.readers import cells, units
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import DATE, PIEZOMETER, ROLE, STANDING, STRIKE, TIP, WATER, WATER_DEPTH, WATER_KIND, Log
from bayesgeo.readers.tables import headers, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column, convert
from bayesgeo.readers.tables.doubts import Doubts, questions
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so, taking
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.vocabulary import BOTTOM, WATER_COLUMNS, WATER_DOWN, WATER_UP
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers

_DRY = re.compile(
    r"dry|n\.?/?e\.?|gwne|(?:not|none) (?:enc|obs|struck|met)\w*\.?|no water|t[oø]rrt?|droog|trocken|seco?"
)
_KINDS = {
    PIEZOMETER: r"pi[eë]zo|stand ?pipe|monitor|well|vwp|peilbuis|pegel|^sp$",
    STANDING: r"standing|static|\brest|stabili",
    STRIKE: r"strike|struck|seepage|inflow|encounter|r[oi]s(?:e|ing) to",
}
_RISEN = re.compile(r"(?:rose|rising)to")
_TIP = re.compile(
    r"(?:depth(?:of|to))?(?:piezometer|standpipe|filter|screen)?(?:tip|installation)(?:depth)?$|filterdepth$"
)
_DATE = re.compile(r"date|dato|^datum$|fecha")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TYPE = re.compile(r"type|kind|instrument|installation|method")
_SAYS_DEPTH = re.compile(
    r"depth|dtw|r[oi]s(?:e|ing)to|b\.?g\.?[ls]|mv|strike|struck|dybde|djup|diepte|tiefe|profond|gok|m/tn|m/sol"
)
_SAYS_LEVEL = re.compile(r"elev|rl$|kote")
_AT_SEA = re.compile(r"(?i)sea ?(?:bed|floor)|mudline|\bm ?bs[bf]\b|mbml|offshore|\bm? ?\(?LAT\)")
# How far above and below the ground the water is found, in m, as far as a guess goes.
_ABOVE, _BELOW = 3, 40


@dataclass(frozen=True)
class Setting:
    """What the water's columns are read with."""

    layout: Layout
    body: Body
    meanings: list[Meaning | None]
    # Each row's ground level, and its datum.
    ground: Array
    datum: str
    # The base of each row's stratum or sample, or else its depth.
    base: Array
    # The sheet's name and the words above the table.
    title: str
    on: Place
    options: Options


def tip_column(layout: Layout) -> int | None:
    """In a table that has water, the column of the instruments' depths."""
    if not any(meaning and meaning.name in WATER_COLUMNS for meaning in layout.meanings):
        return None
    names = (headers.key(headers.split_unit(header)[0]) for header in layout.headers)
    fits = (not units.datum(unit) and units.factor(unit, "m") for unit in layout.units)
    return next((k for k, (name, fit) in enumerate(zip(names, fits, strict=True)) if fit and _TIP.search(name)), None)


def readings(table: pd.DataFrame, sheet: Setting, alone: bool, log: Log) -> pd.DataFrame:
    """A row for each different reading. A table that has nothing else is `alone`, and its depths are the tips'."""
    found = {k: x for k, x in enumerate(sheet.meanings) if x and x.name in WATER_COLUMNS}
    if not found:
        return pd.DataFrame()
    doubts, parts = Doubts(log), list[pd.DataFrame]()
    tips = numbers(table, "depth") if alone else np.full(len(table), np.nan)
    if (k := tip_column(sheet.layout)) is not None:
        unit = sheet.layout.units[k] or next((x.unit for x in found.values() if not units.datum(x.unit)), "")
        tips = Column(sheet.layout.headers[k], Meaning(BOTTOM, unit), sheet.body.columns[k]).sized
    rows = table[[name for name in ("file", "sheet", "line", "site", "location") if name in table]]
    rows = rows.assign(**{ROLE: WATER, TIP: tips, DATE: _dates(sheet, log)})
    for k, meaning in found.items():
        column = Column(sheet.layout.headers[k], meaning, sheet.body.columns[k])
        said = words.trimmed(column.content)
        dry = np.array([bool(_DRY.fullmatch(cells.tidy(text))) for text in said], dtype=bool)
        column = replace(column, content=tuple("" if x else cell for x, cell in zip(dry, column.content, strict=True)))
        if not dry.any() and np.isnan(column.rough).all():
            continue
        try:
            values = convert(column, set(), sheet.on.sheet, sheet.body.lines, sheet.options, log)[0]
            depth = _as_depths(column, values, table, sheet, alone, log)
        except InputError as error:
            for note in questions(error):
                doubts.add(meaning.name, note, stop=meaning.mapped)
            continue
        part = rows.assign(**{WATER_KIND: _kinds(column.header, sheet), WATER_DEPTH: depth})
        if _RISEN.search(headers.key(column.header)) and parts:
            # It is the same strike, which is given as it stood after the rise.
            parts[-1] = parts[-1].assign(**{WATER_DEPTH: part[WATER_DEPTH].fillna(parts[-1][WATER_DEPTH])})
            continue
        if re.search("strike|struck", headers.key(column.header)):
            part[TIP] = np.where(np.isfinite(depth), depth, tips)
        parts.append(part[np.isfinite(depth) | dry])
    doubts.ask()
    if not parts:
        return pd.DataFrame()
    joined = pd.concat(parts)
    return joined.drop_duplicates([name for name in joined if name != "line"]).reset_index(drop=True)


def _as_depths(column: Column, values: Array, table: pd.DataFrame, sheet: Setting, alone: bool, log: Log) -> Array:
    """A 'water level' may be either, and a 'water depth' may be the sea's."""
    header, meaning, at = column.header, column.meaning, sheet.on | column.place
    below, bare = np.round(sheet.ground - values, 6), headers.key(headers.split_unit(header)[0])
    level = meaning.name == WATER_UP or bool(units.datum(meaning.unit))
    level = level or (not meaning.mapped and bool(_SAYS_LEVEL.search(bare)))
    if not level and not meaning.mapped and not _SAYS_DEPTH.search(headers.key(header)):
        level = _plausible(below)
        if level == _plausible(values):
            ways = ("Say which, with ", taking(header, WATER_DOWN), " or ", taking(header, WATER_UP), ".")
            known = np.isfinite(below).any()
            advice = ways if known else if_so("Add the ground level; or if it is a depth", header, WATER_DOWN)
            raise InputError(at, f'"{header}" may be a depth or a level.', kind="unclear-column", advice=advice)
        said = f'"{header}" is taken as the water\'s {"level" if level else "depth below the ground"}.'
        advice = if_so("If it is not", header, WATER_DOWN if level else IGNORE)
        log.note(at, said, kind="guessed-column", advice=advice)
    if level:
        own = units.datum(meaning.unit)
        if (np.isfinite(values) & np.isnan(below)).any() or (own and sheet.datum and own != sheet.datum):
            said = f'"{header}" is a level, and needs each hole\'s ground level beside it, in the same datum.'
            raise InputError(at, said, kind="unclear-column", advice=("Add it, or give ", taking(header, IGNORE), "."))
        return below
    if bare in ("waterdepth", "depthofwater") and not meaning.mapped and _is_the_sea(values, table, sheet, alone):
        said = f'"{header}" may be that of open water above the ground, and not of the water in it.'
        advice = if_so("If it is the depth below the ground", header, WATER_DOWN)
        raise InputError(at, said, kind="unclear-column", advice=advice)
    return values


def _plausible(depths: Array) -> bool:
    known = depths[np.isfinite(depths)]
    return bool(len(known) and np.mean((known >= -_ABOVE) & (known <= _BELOW)) > 0.8)


def _is_the_sea(values: Array, table: pd.DataFrame, sheet: Setting, alone: bool) -> bool:
    """By the table's words, by a ground level as far under the datum, or by being deeper than the holes go."""
    known = np.isfinite(values)
    if not known.any():
        return False
    if _AT_SEA.search(" ".join([sheet.title, *sheet.layout.headers])):
        return True
    deepest = pd.Series(sheet.base).groupby(labels(table, "location")).transform("max").to_numpy()
    sunk = (sheet.ground < -_ABOVE) & (np.abs(values + sheet.ground) < _ABOVE)
    return bool(np.mean((sunk | ((values > deepest) & (not alone)) | (values > _BELOW))[known]) > 0.5)


def _kinds(header: str, sheet: Setting) -> Array:
    """By the header, by a column of types, or by the title. Water that is just there is standing."""

    def named(text: str) -> str:
        return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, text.lower())), "")

    usual = named(sheet.title) or (STANDING if tip_column(sheet.layout) is None else PIEZOMETER)
    typed = [k for k, x in enumerate(sheet.layout.headers) if _TYPE.search(headers.key(x))]
    stated = words.trimmed(sheet.body.columns[typed[0]]) if typed else np.full(len(sheet.body.lines), "")
    kinds = {text: named(header) or named(text) or usual for text in set(stated)}
    return np.array([kinds[text] for text in stated], dtype=object)


def _dates(sheet: Setting, log: Log) -> Array:
    """In ISO 8601's form. Whether the day or the month comes first must show in the column."""
    for header, content in zip(sheet.layout.headers, sheet.body.columns, strict=True):
        if not _DATE.search(headers.key(header)):
            continue
        said = words.trimmed(content)
        orders = [{text: _date(text, day_first) for text in set(said)} for day_first in (True, False)]
        day, month = (sum(map(bool, order.values())) for order in orders)
        if (day == month and orders[0] != orders[1]) or (said.any() and not (day or month)):
            unclear = f'the dates in "{header}" are not clear, so the water has none.'
            place = Place(columns=(header,))
            log.note(sheet.on, unclear, " Write them as 2024-03-01.", kind="unread-column", place=place)
        elif day or month:
            return np.array([orders[month > day][text] for text in said], dtype=object)
    return np.full(len(sheet.body.lines), "", dtype=object)


def _date(text: str, day_first: bool) -> str:
    if found := re.match(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)", text):
        year, month, day = found.groups()
    elif found := re.match(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", text):
        # With stops, the day always comes first.
        day, month = (found[1], found[3]) if day_first or found[2] == "." else (found[3], found[1])
        year = found[4]
    elif found := re.match(rf"(\d\d?)[-. ]+({'|'.join(_MONTHS)})[a-z]*[-., ]+(\d{{4}})", text.lower()):
        day, month, year = found[1], str(_MONTHS.index(found[2]) + 1), found[3]
    else:
        return ""
    try:
        return date(int(year), int(month), int(day)).isoformat()
    except ValueError:
        return ""
