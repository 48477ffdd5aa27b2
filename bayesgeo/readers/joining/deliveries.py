"""The files of a Japanese delivery, which spell a hole in several ways and give each result several times."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.readers.boreholes.columns import BORING, COPIED, LOGGED, SAMPLE_NUMBER, SET, WITHDRAWN
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.names import name_key
from bayesgeo.readers.reading import CONSOLIDATED, SAMPLE, Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, measured_columns, numbers

# Positions this close, in degrees, are one: about 50 m, since they are often read off a map.
_NEAR = 0.0005
# A sample's number tells it only if the files put it this close in depth, in m.
_SAME_SAMPLE = 1.0


@dataclass(frozen=True)
class _Hole:
    site: str
    name: str
    serial: float
    point: Array

    def is_also(self, other: "_Hole") -> bool:
        """By its name or its serial number, where the title or the position bears that out."""
        apart = np.abs(self.point - other.point).max()
        titled = name_key(self.site) == name_key(other.site)
        if name_key(self.name) == name_key(other.name):
            return bool(apart <= _NEAR or (titled and (self.serial == other.serial or np.isnan(apart))))
        return self.serial == other.serial and bool(apart <= _NEAR or (titled and np.isnan(apart)))


def as_one(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """With the laboratory's files named as their hole's log is, and each of their results once."""
    if LOGGED not in table:
        return table
    table, repeated = _named_alike(table, log)
    spent = _empty_copies(table, log)
    return table.drop(table.index[[*repeated, *spent]]).reset_index(drop=True)


def one_of_each_set(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Of a sample's consolidated specimens that are near the ground's stress, only that at the lowest stress."""
    if SET not in table:
        return table
    specimens = table[table[SET].notna()].sort_values(CONSOLIDATED, kind="stable")
    others = specimens[specimens.duplicated(["file", "depth", "test", SET])]
    if len(others):
        whats = (f"the test at {stress:g} kPa" for stress in others[CONSOLIDATED])
        log.skip_rows(others, whats, "another specimen of its sample counts")
        log.assume("Of one sample's consolidated specimens near the ground's stress, only that at the lowest counts.")
    return table.drop(others.index).reset_index(drop=True)


def _named_alike(table: pd.DataFrame, log: Log) -> tuple[pd.DataFrame, list[int]]:
    """A file whose hole is known already takes its name and its site. Also, the rows that give such a hole again."""
    site, location, file = (labels(table, name).copy() for name in ("site", "location", "file"))
    points, logged = np.column_stack([numbers(table, "easting"), numbers(table, "northing")]), rows.flags(table, LOGGED)
    serials, own = table.get(BORING, pd.Series(np.nan, table.index)).to_numpy(dtype=float), groups(file)
    known: dict[str | float, list[_Hole]] = defaultdict(list)
    repeated, renamed = [], dict[str, None]()
    for row in sorted(np.flatnonzero(table[LOGGED].notna()).tolist(), key=lambda row: not logged[row]):
        hole = _Hole(site[row], location[row], serials[row], points[row])
        candidates = [] if logged[row] else known[name_key(hole.name)] + known[hole.serial]
        if same := next((other for other in candidates if hole.is_also(other)), None):
            site[own[file[row]]], location[own[file[row]]] = same.site, same.name
            repeated.append(row)
            if name_key(hole.name) != name_key(same.name):
                renamed[f'"{hole.name}" is "{same.name}"'] = None
        else:
            known[name_key(hole.name)].append(hole)
            known[hole.serial].append(hole)
    if renamed:
        log.note(
            f"Taken as one hole, by its number in the delivery and its position: {listing(renamed)}.",
            kind="guessed-hole",
        )
    named = {"location": location} | ({"site": site} if "site" in table else {})
    return table.assign(**named), repeated


def _empty_copies(table: pd.DataFrame, log: Log) -> list[int]:
    """Empty the values that count from another file, or that it sets aside. The rows left with nothing are returned."""
    if COPIED not in table:
        return []
    copies = _copies(table)
    for name, at in copies.items():
        table.loc[at, name] = np.nan
    spent = (labels(table, COPIED) != "") & ~rows.having(table, measured_columns(table))
    log.skip_rows(table[spent], ["the row"] * spent.sum(), "only repeats another file of its sample")
    if copies:
        log.assume(
            f"{count(sum(map(len, copies.values())), 'value')} in the summaries and data sheets only repeat another "
            "sheet's, and count once.",
            kind="copy",
        )
    return np.flatnonzero(spent).tolist()


def _copies(table: pd.DataFrame) -> dict[str, list[int]]:
    """By quantity, the rows whose copy gives way: to its own test's sheet, or else to the file that copies the most."""
    site, location, file, test = (labels(table, name) for name in ("site", "location", "file", "test"))
    top, serial, depth = table.reindex(columns=[SAMPLE, SAMPLE_NUMBER, "depth"]).to_numpy(dtype=float).T
    tests, names = np.flatnonzero(labels(table, COPIED) != "").tolist(), measured_columns(table)
    copied = dict(zip(tests, map(str.split, labels(table, COPIED)[tests]), strict=True))
    aside = labels(table, WITHDRAWN)
    withdrawn = {(site[k], location[k], top[k], name) for k in np.flatnonzero(aside != "") for name in aside[k].split()}
    filled = table[names].notna().to_numpy()
    values = [(row, names[k]) for row in tests for k in np.flatnonzero(filled[row])]
    # A consolidated specimen may yet be set aside, so nothing gives way to what it copies.
    unsure = rows.having(table, [CONSOLIDATED])
    values.sort(key=lambda value: (value[1] in copied[value[0]], unsure[value[0]], -len(copied[value[0]])))
    first: dict[tuple[object, ...], int] = {}
    found = defaultdict(list)
    for row, name in values:
        # A summary does not say that a strength is of a remoulded specimen.
        result = (site[row], location[row], ("strength", test[row]) if name in ("su", "sur") else name)
        keys = [(*result, "top", round(top[row], 2)), (*result, "number", serial[row])]
        others = [first[key] for key in keys if key in first]
        given = any(file[other] != file[row] and abs(depth[other] - depth[row]) <= _SAME_SAMPLE for other in others)
        if name in copied[row] and (given or (site[row], location[row], top[row], name) in withdrawn):
            found[name].append(row)
        else:
            first |= {key: row for key in keys if key not in first}
    return found
