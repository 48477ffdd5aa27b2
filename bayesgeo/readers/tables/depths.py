"""A table's depths: their unit, where the header states none, and those that are given as levels."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import CHOOSE, Note, Place
from bayesgeo.readers import units
from bayesgeo.readers.tables import headers, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.doubts import Doubts
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so, taking
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.vocabulary import BOTTOM, WATER_COLUMNS
from bayesgeo.soil.quantities import Array

_AMERICAN = re.compile(r"[pkt]sf|psi|pcf|bpf|fps|(?:.*/)?(?:ft|feet|lb|kip).*")
_METRIC = re.compile(r"[kmg]pa|[km]n/.*|.*/c?m[23]|m/s|m|mbgl")
_GROUND_LEVEL = re.compile(r"(.{2,40}?)[ :=]+([-+]?\d+(?:[.,]\d+)?) ?([^\d,;]{0,12})$")


def settle_units(meanings: list[Meaning | None], layout: Layout, body: Body, on: Place, doubts: Doubts) -> None:
    """A length with no unit is in that of the depths beside it. Among American units, that may not be m."""
    where = {meaning.name: (k, meaning) for k, meaning in enumerate(meanings) if meaning}
    lengths = [where[name] for name in ("depth", BOTTOM, "ground_level", *WATER_COLUMNS) if name in where]
    bare = [(k, x) for k, x in lengths if not units.spelled(x.unit) and not _in_cells(body.columns[k])]
    ends = [units.factor(x.unit, "m") for _, x in lengths if x.name in ("depth", BOTTOM) and units.spelled(x.unit)]
    if ends and ends[0]:
        unit = next((x for x in units.offered("m") if units.factor(x, "m") == ends[0]), "m")
        for k, meaning in bare:
            if unit == "ft" or (unit != "m" and meaning.name in ("depth", BOTTOM)):
                meanings[k], header = replace(meaning, unit=unit), layout.headers[k]
                said = f'"{header}" has no unit, and is taken in {unit}, as the depths beside it are.'
                advice = () if meaning.name == BOTTOM else if_so("If it is in m", header, f"{meaning.name}:m")
                doubts.log.note(on, said, kind="guessed-unit", place=Place(columns=(header,)), advice=advice)
        return
    if "depth" not in where or where["depth"] not in bare:
        return
    stated = [x.unit if x and x.mapped else unit for x, unit in zip(meanings, layout.units, strict=True)]
    american = [unit for unit in dict.fromkeys(stated) if _AMERICAN.fullmatch(units.spelled(unit))]
    if not american:
        return
    k, header = where["depth"][0], layout.headers[where["depth"][0]]
    question = Note(
        on,
        f'"{header}" has no unit, and stands beside columns in {listing(american)}. Is it in ft, not m?',
        kind="unclear-unit",
        place=Place(columns=(header,)),
        advice=("Say which, with ", taking(header, "depth:ft"), " or ", taking(header, "depth:m"), "."),
    )
    # Our own name for it is in our own unit, and one American unit may stray into a metric table.
    metric = sum(bool(_METRIC.fullmatch(units.spelled(unit))) for unit in stated)
    if header == "depth" or metric > len(american):
        doubts.log.note(question, " It is taken in m.", kind="guessed-unit")
    else:
        doubts.add("depth", question)
        meanings[k] = meanings[k] if doubts.stops("depth") else None


def _in_cells(content: Sequence[object]) -> bool:
    """Whether the cells state the unit."""
    return any(isinstance(cell, str) and re.search(r"\d ?(?:[cm]?m|ft)$", cell) for cell in content[:20])


def from_levels(
    converted: dict[int, tuple[Array, Array]],
    meanings: list[Meaning | None],
    layout: Layout,
    body: Body,
    titles: Sequence[str],
    on: Place,
    doubts: Doubts,
) -> None:
    """Turn each top or base that is a level into a depth, by the ground level in a column or above the table."""
    levels = [(k, x) for k, x in enumerate(meanings) if x and x.is_level and k in converted]
    if not levels:
        return
    ground, datum = ground_levels(converted, meanings, body, titles)
    for k, meaning in levels:
        header, own = layout.headers[k], units.datum(meaning.unit)
        at, depth = on | Place(columns=(header,)), ground - converted[k][0]
        lost = np.isfinite(converted[k][0]) & ~(depth > -0.005)
        if own and datum and own != datum:
            why = f"the ground level is in another datum, {datum}"
        elif np.isnan(ground).all():
            why = "the table has no ground level"
        elif lost.any():
            why = f"in {count(lost.sum(), 'row')}, from {body.lines[lost][0]}, the ground level is missing or below it"
        else:
            converted[k] = np.round(np.maximum(depth, 0), 6), converted[k][1]
            said = f'"{header}" is a level, so the depth is the ground level less it.'
            advice = if_so("If it is a depth", header, f"depth:{_length(meaning)}") if meaning.name == "depth" else ()
            doubts.log.note(at, said, kind="guessed-column", advice=advice)
            continue
        meanings[k] = None
        del converted[k]
        if meaning.name == BOTTOM:
            doubts.log.note(at, f'"{header}" is a level, and is not used, since {why}.', kind="unread-column")
            continue
        advice = (
            (
                "Add a column of each hole's ground level, or read the tests with no depth, with ",
                taking(header, IGNORE),
            ),
            (". If these are depths below the ground after all, ", CHOOSE),
            (taking(header, f"depth:{_length(meaning)}"), "."),
        )
        said = f'"{header}" is a level and not a depth, and {why}.'
        doubts.add("depth", Note(at, said, kind="unclear-column", advice=advice))


def _length(meaning: Meaning) -> str:
    return "m" if units.factor(meaning.unit, "m") == 1 else "ft"


def ground_levels(
    converted: dict[int, tuple[Array, Array]], meanings: list[Meaning | None], body: Body, titles: Sequence[str]
) -> tuple[Array, str]:
    """Each row's ground level, which may stand on one row of its hole or above the table; and its datum."""
    where = {meaning.name: (k, meaning) for k, meaning in enumerate(meanings) if meaning}
    holes = pd.Series(words.trimmed(body.columns[where["location"][0]]) if "location" in where else body.titles)
    holes = holes.where(holes != "").ffill().fillna("")
    if "ground_level" in where and where["ground_level"][0] in converted:
        k, meaning = where["ground_level"]
        levels = pd.Series(converted[k][0])
        return levels.groupby(holes).transform("first").where(levels.isna(), levels).to_numpy(), units.datum(
            meaning.unit
        )
    for found in filter(None, map(_GROUND_LEVEL.search, titles) if holes.nunique() == 1 else ()):
        said = headers.meaning(found[1])
        unit = found[3].strip() or (said.unit if said else "")
        if said and said.name == "ground_level" and unit and (factor := units.factor(unit, "m")):
            return np.full(len(holes), factor * float(found[2].replace(",", "."))), units.datum(unit)
    return np.full(len(holes), np.nan), ""
