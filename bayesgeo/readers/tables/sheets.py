"""One table of a sheet, or of a text file, in the package's names and units."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count
from bayesgeo.notes import Place
from bayesgeo.readers import specimens, units
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import DATUM, HOLE, JOINED, ROLE, Log, Seen
from bayesgeo.readers.tables import depths, headers, kinds, steps, water, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column, convert
from bayesgeo.readers.tables.doubts import Doubts, questions
from bayesgeo.readers.tables.ground import as_ground, warn_of_unknown_soils, with_soils
from bayesgeo.readers.tables.headers import TEXT_COLUMNS, Meaning
from bayesgeo.readers.tables.layout import Layout, spelled_out
from bayesgeo.readers.tables.meanings import describe, settled
from bayesgeo.readers.tables.methods.chemistry import without_chemistry
from bayesgeo.readers.tables.methods.rock import without_rock
from bayesgeo.readers.tables.vocabulary import BOTTOM, LOAD, WATER_COLUMNS
from bayesgeo.soil.quantities import POSITION, QUANTITIES, Array, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels, measured_columns, numbers

_STRENGTHS = ("su", "su_ratio")
# A row's condition, if its test is made in the ground.
_IN_PLACE = " in place"
# What a laboratory's sheet works out from other columns.
_FORMULAS: dict[str, tuple[tuple[str, ...], Callable[..., Array]]] = {
    "ip": (("wl", "wp"), lambda wl, wp: wl - wp),
    "il": (("w", "wl", "wp"), lambda w, wl, wp: (w - wp) / (wl - wp)),
    "activity": (("wl", "wp", "clay_fraction"), lambda wl, wp, clay: (wl - wp) / clay),
}
# For each test type, its strengths and their bounds.
_Strengths = dict[str, dict[str, Array]]
# By position, a column's values and bounds.
_Converted = dict[int, tuple[Array, Array]]


def read_sheet(
    grid: Grid, layout: Layout, body: Body, options: Options, log: Log, seen: Seen
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each test, stratum or hole; and one for each reading of the water. It fills in `seen`."""
    on, doubts, titles = log.at(grid.sheet), Doubts(log), words.above(grid, layout)
    if not layout.ours:
        layout = without_chemistry(layout, body, on, log)
        body = without_rock(layout, body, [grid.sheet, *titles], on, log)
    columns = _of_numbers(layout, body)
    meanings = settled(grid, layout, body, columns, doubts)
    # A column that stops the reading is still shown as what it seems to be.
    seen.meanings = spelled_out(meanings, layout)
    converted = _converted(grid, layout, body, columns, meanings, options, doubts)
    depths.from_levels(converted, meanings, layout, body, titles, on, doubts)
    doubts.ask()
    _empty_formulas(converted, meanings, layout, body, on, log)
    seen.meanings, seen.values = spelled_out(meanings, layout), {k: values for k, (values, _) in converted.items()}
    describe(grid, layout, body, meanings, log)
    found, strengths, said = _gathered(layout, body, meanings, converted)
    table = pd.DataFrame({"file": log.file, "sheet": grid.sheet, "line": body.lines, **found})
    table = table.assign(**{JOINED: True}) if layout.ours else words.filled_down(table, log)
    table = table if layout.ours else words.within_projects(table, on, log)
    words.read_titles(table, grid, layout, body, log)
    where = {meaning.name: k for k, meaning in enumerate(meanings) if meaning}
    ground, datum = depths.ground_levels(converted, meanings, body, titles)
    if "ground_level" in table:
        _name_datum(table, datum, said)
    base = converted[where[BOTTOM]][0] if BOTTOM in where else None
    tested = bool(strengths or measured_columns(table))
    rows = table if tested else as_ground(table, base, said)
    # In a table of nothing but water, a depth is that of the instrument or of the hole.
    alone = not tested and ROLE not in rows and any(name in where for name in WATER_COLUMNS)
    lowest = numbers(table, "depth") if base is None else base
    setting = water.Setting(layout, body, meanings, ground, datum, lowest, " ".join([grid.sheet, *titles]), on, options)
    readings = water.readings(table, setting, alone, log)
    if alone and len(readings):
        placed = "location" in table and any(name in table for name in POSITION[1:])
        rows = table.drop(columns="depth", errors="ignore").assign(**{ROLE: HOLE}) if placed else table[["line"]][:0]
    if tested:
        rows = _tests(table, strengths, said, converted, meanings, grid, layout, body, log)
    return rows, readings


def _tests(
    table: pd.DataFrame,
    strengths: _Strengths,
    said: dict[str, Array],
    converted: _Converted,
    meanings: list[Meaning | None],
    grid: Grid,
    layout: Layout,
    body: Body,
    log: Log,
) -> pd.DataFrame:
    """From a row for each line to a row for each test."""
    on, where = log.at(grid.sheet), {meaning.name: k for k, meaning in enumerate(meanings) if meaning}
    named = {name: layout.headers[k] for name, k in where.items()}
    if "soil" in where:
        texts = words.trimmed(body.columns[where["soil"]])
        warn_of_unknown_soils(table["soil"].to_numpy(), texts, named["soil"], on, log)
    elif not layout.ours:
        table = with_soils(table, said, on, log)
    if not layout.ours:
        table = kinds.envelopes(table, said, named, [grid.sheet, *words.above(grid, layout)], on, log)
    if strengths or "test" in where or "sur" in where:
        table = table.assign(**kinds.test_types(said, named.get("test", ""), on, log))
    values = [own[name] for own in strengths.values() for name in _STRENGTHS if name in own]
    tested = np.isfinite(np.reshape(values, (len(values), len(table)))).sum(axis=0) > 0
    titles = np.array([grid.sheet] * len(table) if specimens.stated(grid.sheet) else body.titles, dtype=object)
    table[ROLE] = kinds.conditions(said, named.get("state", ""), titles, tested, on, log)
    if "" in strengths and "su" in strengths[""]:
        table = kinds.pressuremeters(table, strengths[""], said, on, log)
    # What is said of a sample is not said of a vane in the ground beside it.
    of_the_test = {header: texts for header, texts in said.items() if not re.search(r"(?i)sampl|specimen", header)}
    table[_IN_PLACE] = table[ROLE]
    if len(of_the_test) < len(said):
        table[_IN_PLACE] = kinds.conditions(of_the_test, named.get("state", ""), titles, tested, on, log.trial())
    table = _a_row_a_test(table, strengths)
    condition = np.where(labels(table, "test") == "vane", labels(table, _IN_PLACE), labels(table, ROLE))
    table = kinds.sorted_out(table.drop(columns=[ROLE, _IN_PLACE]), condition, log)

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
    grid: Grid,
    layout: Layout,
    body: Body,
    named: dict[int, Column],
    meanings: list[Meaning | None],
    options: Options,
    doubts: Doubts,
) -> _Converted:
    """The values and bounds of each column of numbers. One that is in doubt loses its meaning."""
    columns = {
        k: named[k] if k in named and named[k].meaning == x else Column(layout.headers[k], x, body.columns[k])
        for k, x in enumerate(meanings)
        if x and x.numeric and x.name not in WATER_COLUMNS
    }
    marks = set().union(*(column.marks for column in columns.values()))
    # Where semicolons are used, 1.069 is as likely to be a thousand.
    marks = marks or ({".", ","} if grid.separator == ";" else marks)
    converted = {}
    for k, column in columns.items():
        trial = doubts.log.trial()
        try:
            converted[k] = convert(column, marks, grid.sheet, body.lines, options, trial)
        except InputError as error:
            meanings[k] = None
            if column.meaning.kept:
                for note in questions(error):
                    doubts.add(column.meaning.gives[0], note, stop=column.meaning.mapped)
        else:
            if column.meaning.kept:
                doubts.log.adopt(trial)
    return converted


def _empty_formulas(
    converted: _Converted, meanings: list[Meaning | None], layout: Layout, body: Body, on: Place, log: Log
) -> None:
    """A spreadsheet's formula takes an empty cell as 0. What it then gives is no value."""
    where = {meaning.name: k for k, meaning in enumerate(meanings) if meaning and k in converted}
    given = {name: np.nan_to_num(converted[k][0]) for name, k in where.items()}
    for name, (inputs, formula) in _FORMULAS.items():
        if not {name, *inputs} <= where.keys():
            continue
        values, header = converted[where[name]][0], layout.headers[where[name]]
        empty = np.any([np.array(body.columns[where[x]], dtype=object) == "" for x in inputs], axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            made = np.nan_to_num(formula(*(given[x] for x in inputs)), posinf=0, neginf=0)
        if (false := empty & (np.abs(values - made) <= np.where(made == 0, 0, 0.006))).any():
            for line, value in zip(body.lines[false], values[false], strict=True):
                log.skip(on.sheet, line, f"{name} is {value:g}", "a formula's result from an empty cell")
            said = (
                f'in {count(false.sum(), "row")}, "{header}" is what a formula makes of an empty cell, and is not used.'
            )
            log.note(on, said, kind="not-a-test", place=Place(columns=(header,)))
            values[false] = np.nan


def _name_datum(table: pd.DataFrame, datum: str, said: dict[str, Array]) -> None:
    """That of the ground level's unit, or else of a column. In several languages, a Datum is a date."""
    if datum:
        table[DATUM] = datum
    for header in () if datum else said:
        if headers.key(header) in ("datum", "verticaldatum", "heightdatum", "leveldatum"):
            names = {text: units.datum(text) or units.datum(f"m {text}") for text in set(said[header])}
            table[DATUM] = [names[text] for text in said[header]]


def _gathered(
    layout: Layout, body: Body, meanings: list[Meaning | None], converted: _Converted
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
        elif meaning.name == "envelope" and not layout.ours and kinds.has_stages(header, words.trimmed(content)):
            said[header] = words.trimmed(content)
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
