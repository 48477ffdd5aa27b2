"""Tests of rock, whose compressive strength is never a clay's."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesgeo.errors import count
from bayesgeo.notes import Place
from bayesgeo.readers import cells, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import ENVELOPE, Meaning, if_so
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.methods.other import OtherTests, measurements
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE
from bayesgeo.soil import descriptions
from bayesgeo.soil.quantities import Array

# Compressive strengths in kPa: where rock is commonly taken to start, and what no clay reaches.
_WEAKEST_ROCK, _ABOVE_ANY_CLAY = 600, 2500
_INDEX = re.compile(
    r"(?<![a-z])(?:rqd|scr|rmr|gsi|is ?\(?50|point load|brazil\w*|slake|cerchar|schmidt|fracture (?:index|spacing))"
    r"(?![a-z])"
)
_COMPRESSIVE = re.compile(r"uniax|compressive|druckfest|trykkfast|(?<![a-z])ucs|sigma ?ci")
_ROCK_TYPE = re.compile(r"rock(?:type|name)?|bergart|gestein\w*|(?:typede)?roche|(?:tipode)?roca")
_TITLE = re.compile(r"rock(?:cores?|lab(?:oratory)?|strength|ucs|tests?|testing|results?|data|summary)*")
_OF_BOTH = ("w", "unit_weight", "gs", "e0", "vs", "gmax", "eu50", "su", DOUBLE, *ENVELOPE)
_REASON = "a test of rock"


def without_rock(layout: Layout, body: Body, titles: Sequence[str], on: Place, log: Log) -> Body:
    """With no strength in the rows that are of rock. A table of nothing else raises `OtherTests`."""
    measured = measurements(layout, body)
    strengths = {k: x for k, x in measured.items() if x.meaning.name in (DOUBLE, "su") and not x.meaning.mapped}
    marked, signs = _marked(layout, body, titles)
    if not marked.any() and not any(x.meaning.name == DOUBLE for x in strengths.values()):
        return body
    size = len(body.lines)
    plastic = _filled([x for x in measured.values() if x.meaning.name in ("wl", "wp", "ip")], size)
    described = marked | _described(layout, body)
    rock = {k: _too_strong(column, described, plastic) for k, column in strengths.items()}
    tested, of_rock = _filled(list(measured.values()), size), np.any([marked, *rock.values()], axis=0)
    soil = any(x.meaning.mapped or x.meaning.name not in _OF_BOTH for x in measured.values())
    soil |= any((np.isfinite(strengths[k].rough) & ~rows).any() for k, rows in rock.items())
    given = {meaning.name for meaning in layout.meanings if meaning}
    # A core's log is still a log, and a list of holes a list.
    only = of_rock[tested].mean() > 0.5 if tested.any() else "depth" in given and BOTTOM not in given
    if only and not soil:
        weak = [x for k, x in strengths.items() if _could_be_clay(x, rock[k])]
        raise OtherTests(on, "tests of rock", [*(x.header for x in strengths.values()), *signs], weak)
    columns = list(body.columns)
    for k, rows in rock.items():
        if rows.any():
            _say(strengths[k], rows, body, on, log)
            columns[k] = tuple("" if row else cell for row, cell in zip(rows, columns[k], strict=True))
    return replace(body, columns=columns)


def _say(column: Column, rows: Array, body: Body, on: Place, log: Log) -> None:
    header = column.header
    for row in np.flatnonzero(rows).tolist():
        log.skip(on.sheet, body.lines[row], f"{header} is {column.content[row]}", _REASON)
    said = f'in {count(rows.sum(), "row")}, from {body.lines[rows][0]}, "{header}" is set aside as {_REASON}.'
    advice = if_so("If it is a soil's", header, column.meaning.name) if _could_be_clay(column, rows) else ()
    log.note(on, said, kind="set-aside", place=column.place, advice=advice)


def _could_be_clay(column: Column, rows: Array) -> bool:
    """Whether the user is told how to have these read. They must be a hard clay's in the unit that is stated."""
    return bool(units.spelled(column.meaning.unit)) and not (column.sized[rows] > _ABOVE_ANY_CLAY).any()


def _filled(columns: Sequence[Column], size: int) -> Array:
    return np.asarray(np.any([np.zeros(size), *(np.isfinite(column.rough) for column in columns)], axis=0))


def _marked(layout: Layout, body: Body, titles: Sequence[str]) -> tuple[Array, list[str]]:
    """The rows that have what only rock has, such as an RQD; and the headers or titles that show it."""
    signs = [title for title in titles if _TITLE.fullmatch(headers.key(title))]
    marked = np.full(len(body.lines), bool(signs))
    for header, meaning, unit, content in zip(layout.headers, layout.meanings, layout.units, body.columns, strict=True):
        if meaning is None and _INDEX.search(headers.plain(header)):
            marked |= Column(header, Meaning(""), content).rough > 0
        elif meaning is None and units.is_stress(unit) and _COMPRESSIVE.search(headers.plain(header)):
            marked |= Column(header, Meaning(DOUBLE, unit), content).sized > _ABOVE_ANY_CLAY
        elif meaning is None and _ROCK_TYPE.fullmatch(headers.key(header)):
            names = words.trimmed(content)
            soils = {x for x in set(names) if cells.tidy(x) in cells.NOTHING or _soil(x) not in ("", "rock")}
            marked |= ~np.isin(names, list(soils))
        else:
            continue
        signs.append(header)
    return marked, signs


def _soil(text: str) -> str:
    return descriptions.soil_described(text[:2000])


def _described(layout: Layout, body: Body) -> Array:
    """The rows whose soil or description is rock."""
    found = np.zeros(len(body.lines), dtype=bool)
    for header, content in zip(layout.headers, body.columns, strict=True):
        if re.search("descr|material|soil|litholog", headers.key(header)):
            found |= words.as_labels("soil", content) == "rock"
    return found


def _too_strong(column: Column, marked: Array, plastic: Array) -> Array:
    """The rows in which a strength is a rock's. Beside a clay's limits, a huge one is more likely in a wrong unit."""
    stated, strength = bool(units.spelled(column.meaning.unit)), column.sized
    if column.meaning.name != DOUBLE:
        return marked & (2 * strength > _ABOVE_ANY_CLAY)
    strong = (strength > _ABOVE_ANY_CLAY) & ~plastic
    hard = strength >= _WEAKEST_ROCK
    # Among rock, what is weaker is weak rock.
    mostly = 2 * (strong | (marked & hard)).sum() >= np.isfinite(strength).sum()
    # With no unit, a rock's strength is in MPa.
    bare = marked & np.isfinite(strength) & (not stated)
    return np.asarray(strong | bare | ((marked | mostly) & hard))
