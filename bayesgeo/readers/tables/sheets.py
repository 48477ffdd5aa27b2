"""One table of a sheet, or of a text file, in the package's names and units."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.readers import specimens
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import BASE, HOLE, JOINED, ROLE, STRATUM, Log, Seen
from bayesgeo.readers.tables import headers, kinds, steps, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column, convert
from bayesgeo.readers.tables.headers import TEXT_COLUMNS, Meaning
from bayesgeo.readers.tables.layout import Layout, spelled_out
from bayesgeo.readers.tables.meanings import describe, settled
from bayesgeo.readers.tables.vocabulary import BOTTOM, LOAD
from bayesgeo.soil import descriptions
from bayesgeo.soil.quantities import POSITION, QUANTITIES, Array, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels, measured_columns

_STRENGTHS = ("su", "su_ratio")
_DESCRIPTION = re.compile(r"descr|beskriv|omschrijv|beschreib|material|soiltype|litholog")
# For each test type, its strengths and their bounds.
_Strengths = dict[str, dict[str, Array]]


def read_sheet(grid: Grid, layout: Layout, body: Body, options: Options, log: Log, seen: Seen) -> pd.DataFrame:
    """A row for each test; or for each stratum of a log, or each hole of a list of positions. It fills in `seen`."""
    on, columns = log.at(grid.sheet), _of_numbers(layout, body)
    meanings = settled(grid, layout, body, columns, log)
    # A doubt may stop the reading here.
    seen.meanings = spelled_out(meanings, layout)
    converted = _converted(grid, body, columns, meanings, options, log)
    seen.meanings, seen.values = spelled_out(meanings, layout), {k: values for k, (values, _) in converted.items()}
    describe(grid, layout, body, meanings, log)
    found, strengths, said = _gathered(layout, body, meanings, converted)
    table = pd.DataFrame({"file": log.file, "sheet": grid.sheet, "line": body.lines, **found})
    table = table.assign(**{JOINED: True}) if layout.ours else words.filled_down(table, log)
    words.read_titles(table, grid, layout, body, log)
    where = {meaning.name: k for k, meaning in enumerate(meanings) if meaning}
    named = {name: layout.headers[k] for name, k in where.items()}
    if not strengths and not measured_columns(table):
        return _ground(table, converted[where[BOTTOM]][0] if BOTTOM in where else None, said)

    if strengths or "test" in where or "sur" in where:
        table = table.assign(**kinds.test_types(said, named.get("test", ""), on, log))
    values = [own[name] for own in strengths.values() for name in _STRENGTHS if name in own]
    tested = np.isfinite(np.reshape(values, (len(values), len(table)))).sum(axis=0) > 0
    titles = np.array([grid.sheet] * len(table) if specimens.stated(grid.sheet) else body.titles, dtype=object)
    table[ROLE] = kinds.conditions(said, named.get("state", ""), titles, tested, on, log)
    table = _a_row_a_test(table, strengths)
    table = kinds.sorted_out(table.drop(columns=ROLE), table[ROLE].to_numpy(dtype=object), log)

    # The user may say that the void ratios are samples'.
    response = next((meaning for meaning in meanings if meaning and meaning.name in ("e0", "mv", "eoed")), None)
    if response and not response.mapped and len(table) == len(body.lines) and not layout.ours:
        loads = {name: converted[where[name]][0] for name in (LOAD, "sigma_v_eff", "sigma_v") if name in where}
        loads = steps.ends_of_ranges(table, dict(zip(layout.headers, layout.units, strict=True))) or loads
        # Moduli beside the stress in the ground are samples.
        if response.name != "eoed" or {"e0", "mv"} & set(where) or set(loads) - {"sigma_v_eff", "sigma_v"}:
            name = next(name for name in ("e0", "mv", "eoed") if name in named)
            table = steps.as_tests(table, loads, (named[name], name), on, log)
        steps.warn_of_loose_steps(table, on, log)
    return table


def _of_numbers(layout: Layout, body: Body) -> dict[int, Column]:
    """By position, the columns whose headers name a quantity. Each keeps its cells once they are parsed."""
    return {k: Column(layout.headers[k], m, body.columns[k]) for k, m in enumerate(layout.meanings) if m and m.numeric}


def _converted(
    grid: Grid, body: Body, named: dict[int, Column], meanings: list[Meaning | None], options: Options, log: Log
) -> dict[int, tuple[Array, Array]]:
    """The values and bounds of each column of numbers. One that is in doubt, and not needed, loses its meaning."""
    columns = {k: x if x.meaning == m else replace(x, meaning=m) for k, x in named.items() if (m := meanings[k])}
    marks = set().union(*(column.marks for column in columns.values()))
    # Where semicolons are used, 1.069 is as likely to be a thousand.
    marks = marks or ({".", ","} if grid.separator == ";" else marks)
    converted = {}
    for k, column in columns.items():
        trial = log.trial()
        try:
            converted[k] = convert(column, marks, grid.sheet, body.lines, options, trial)
        except InputError as error:
            if column.meaning.mapped:
                raise
            meanings[k] = None
            if column.meaning.kept:
                log.doubt(column.meaning.gives[0], error.note)
        else:
            if column.meaning.kept:
                log.adopt(trial)
    return converted


def _gathered(
    layout: Layout, body: Body, meanings: list[Meaning | None], converted: dict[int, tuple[Array, Array]]
) -> tuple[dict[str, Any], _Strengths, dict[str, Array]]:
    """The table's columns but for the strengths; those; and by header, the text that may describe the tests."""
    found: dict[str, Any] = {}
    strengths: _Strengths = defaultdict(dict)
    said = {}
    for k, (header, meaning, content) in enumerate(zip(layout.headers, meanings, body.columns, strict=True)):
        if meaning is None or not meaning.kept:
            if header and k < layout.beside:
                carried = words.carried(content)
                found[f"{header} (column {k + 1})" if header in (*QUANTITIES, *TEXT_COLUMNS) else header] = carried
                if meaning is None and (carried.dtype == object or "remo" in header.lower()):
                    said[header] = words.trimmed(content)
        elif meaning.name in ("test", "state"):
            said[header], found[meaning.name] = words.as_labels(meaning.name, content), ""
        elif meaning.numeric:
            (values, bound), (name, test) = converted[k], meaning.gives
            own = {name: values} | ({bound_column(name): bound} if bound.any() else {})
            if name in _STRENGTHS:
                strengths[test] |= own
            else:
                found |= {n: np.where(pd.isna(found[n]), x, found[n]) if n in found else x for n, x in own.items()}
        elif meaning.name not in PLACE_COLUMNS:
            found[meaning.name] = words.as_labels(meaning.name, content)
    return found, strengths, said


def _ground(table: pd.DataFrame, base: Array | None, said: dict[str, Array]) -> pd.DataFrame:
    """A table of no measurements may be a borehole log, or a list of positions."""
    described = next((column for header, column in said.items() if _DESCRIPTION.search(headers.key(header))), None)
    if "depth" not in table:
        return (
            table.assign(**{ROLE: HOLE}) if "location" in table and any(name in table for name in POSITION) else table
        )
    if base is None or (described is None and "layer" not in table and "soil" not in table):
        return table
    layer, soil = labels(table, "layer"), labels(table, "soil")
    for k, text in enumerate(layer if described is None else described):
        soil[k] = soil[k] or descriptions.soil_described(text[:2000]) or descriptions.soil_described(layer[k].upper())
        layer[k] = layer[k] or descriptions.layer_described(text[:2000], soil[k])
    return table.assign(layer=layer, soil=soil, **{BASE: base, ROLE: STRATUM})


def _a_row_a_test(table: pd.DataFrame, strengths: _Strengths) -> pd.DataFrame:
    """Where su has a column for each test type, a row for each measurement, and one for a sample that has none."""
    if set(strengths) <= {""}:
        return table.assign(**strengths.get("", {}))
    parts, none = [], np.ones(len(table), dtype=bool)
    for test, found in strengths.items():
        measured = np.any([np.isfinite(found[name]) for name in _STRENGTHS if name in found], axis=0)
        parts.append(table.assign(**found, **({"test": test} if test else {}))[measured])
        none &= ~measured
    return pd.concat([*parts, table[none]]).sort_index(kind="stable").reset_index(drop=True)
