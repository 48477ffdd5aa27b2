"""Tables of the same columns that stand side by side, as a sheet of several soundings has them."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import pandas as pd

from bayesgeo.readers import units
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.tables import headers, holes
from bayesgeo.readers.tables.layout import Layout, texts
from bayesgeo.soil.quantities import POSITION, QUANTITIES
from bayesgeo.soil.table import measured_columns

# How far above the headers a table's name may be, in rows.
_REACH = 4


@dataclass(frozen=True)
class Block:
    """One of them as a grid of its own, with its first column's number and the hole or the test that stands over it."""

    grid: Grid
    column: int
    location: str = ""
    test: str = ""


def apart(grid: Grid, layout: Layout) -> list[Block]:
    """Nothing, unless the headers repeat. Each has its own depths, or a hole's name and the depths on the left."""
    if layout.ours or layout.first == layout.body:
        return []
    grid, added = _names_above(grid, layout)
    named = {at: _names(grid.rows[at]) for at in range(layout.first, layout.body + added)}
    at = max(named, key=lambda row: sum(map(bool, named[row])))
    names, times = named[at], Counter(named[at])
    first = next((name for name in names if name and times[name] > 1), None)
    starts = [k for k, name in enumerate(names) if name == first]
    # Depths in m and in ft, side by side, start one table.
    starts = [k for k in starts if first != "depth" or k == 0 or names[k - 1] != first]
    spans = list(pairwise([*starts, len(names)]))
    measured = [{name for name in names[a:b] if name in QUANTITIES and name not in POSITION} for a, b in spans]
    if len(spans) < 2 or not all(2 * len(own & measured[0]) >= max(len(own | measured[0]), 1) for own in measured):
        return []
    if len({headers.key(headers.split_unit(texts(grid.rows[at])[k])[0]) for k in starts}) > 1:
        return []
    row, titles = _titles(grid, at, spans)
    own_depths = all("depth" in names[a:b] for a, b in spans)
    # A sounding is of one hole, so whatever tells two apart is their name.
    cones = own_depths and measured[0] & {"qc", "qt"}
    hole_names = [holes.name_in(title) or (title if cones else "") for title in titles]
    if not all(hole_names):
        hole_names = [""] * len(spans)
        # The same tests may be given again in other units.
        if len({units.spelled(layout.units[k]) for k in starts}) > 1:
            return []
    if not own_depths and not (all(hole_names) and "depth" in names[: starts[0]]):
        return []
    # What is known, and stands left of the first, belongs to all.
    shared = starts[0] if any(names[: starts[0]]) else 0
    ends = [*starts[1:], None]
    return [
        Block(_cut(grid, shared, a, b, at, row if name else -1), a + 1, name, headers.test_named(title)[0])
        for a, b, name, title in zip(starts, ends, hole_names, titles, strict=True)
    ]


def _names_above(grid: Grid, layout: Layout) -> tuple[Grid, int]:
    """With the names of holes that stand within the headers in a row above them; and how many rows that adds."""
    at = layout.first
    split = [holes.split_name(header) for header in texts(grid.rows[at])]
    if len({name for name, _ in split} - {""}) < 2:
        return grid, 0
    rows = [*grid.rows[:at], [name for name, _ in split], [header for _, header in split], *grid.rows[at + 1 :]]
    return replace(grid, rows=rows, lines=[*grid.lines[: at + 1], *grid.lines[at:]]), 1


def _names(row: list[Any]) -> list[str]:
    return [meaning.name if meaning else "" for meaning in map(headers.meaning, texts(row))]


def _titles(grid: Grid, header: int, spans: list[tuple[int, int]]) -> tuple[int, list[str]]:
    """The row above the headers that differs over each table, and what it says. Names of holes come first."""
    found = []
    for at in reversed(range(max(header - _REACH, 0), header)):
        cells = texts(grid.rows[at])
        titles = [_title(cells[a:b]) for a, b in spans]
        if all(titles) and len(set(titles)) == len(titles):
            found.append((at, titles))
    found.sort(key=lambda each: not all(map(holes.name_in, each[1])))
    return found[0] if found else (-1, [""] * len(spans))


def _title(cells: list[str]) -> str:
    """A hole's name, which may follow a word such as Sounding; or else all that is said."""
    said = list(dict.fromkeys(filter(None, cells)))
    return said[0] if said and holes.name_in(said[0]) else " ".join(said)


def _cut(grid: Grid, shared: int, start: int, end: int | None, header: int, name_row: int) -> Grid:
    """The first `shared` columns, and those from `start` to `end`."""
    rows = [row[:shared] + row[start:end] for row in grid.rows]
    for at, row in enumerate(grid.rows[:header]):
        if at == name_row:
            rows[at] = []
        elif not any(cell != "" for cell in row[2:]):
            # A title of the whole sheet.
            rows[at] = row[:2]

    def moved(column: int) -> int | None:
        if column < shared:
            return column
        return shared + column - start if start <= column and (end is None or column < end) else None

    merged = {(line, k): cell for (line, column), cell in grid.merged.items() if (k := moved(column)) is not None}
    hidden = frozenset(k for k in map(moved, grid.hidden_columns) if k is not None)
    return replace(grid, rows=rows, merged=merged, hidden_columns=hidden)


def labelled(table: pd.DataFrame, block: Block) -> pd.DataFrame:
    """With the hole or the test that stands over it. Soundings with no name are still kept apart."""
    if measured := measured_columns(table):
        # The depths may be those of a longer one beside it.
        table = table[table[measured].notna().any(axis=1)].reset_index(drop=True)
    if block.test and "su" in table and "test" not in table:
        table = table.assign(test=block.test)
    if "location" in table and (table["location"] != "").any():
        return table
    name = block.location or (f"column {block.column}" if "qc" in table or "qt" in table else "")
    return table.assign(location=name) if name else table
