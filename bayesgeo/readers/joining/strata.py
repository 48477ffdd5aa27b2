"""Each row's layer and soil, from the log of its own hole or of the one beside it, in whichever file that is."""

from itertools import groupby

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import CHOOSE, Parts, Remedy
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.names import name_key
from bayesgeo.readers.joining.places import PLACE, Places
from bayesgeo.readers.reading import BASE, Log
from bayesgeo.soil.table import labels, numbers
from bayesgeo.soil.table import place as place_of

# True where the soil is from another hole's log.
BORROWED = " borrowed"
_NAMES = ("layer", "soil", "layer_name")
# A sample's label is taken to hold this far above and below it, in m.
_REACH = 0.25
# A log under another name is sought for so many holes.
_MOST_ADVISED = 8
# The top, the base, the number of the table whose samples show it or else -2, and the `_NAMES`.
_Stratum = tuple[float, float, int, tuple[str, ...]]


def place_in_strata(table: pd.DataFrame, strata: pd.DataFrame, places: Places, log: Log) -> None:
    """A row keeps any layer that it has. One on a boundary belongs to the stratum below."""
    logs = _shown_by_samples(table) | _logged(strata)
    if not logs:
        return
    depth, source, borrowed = numbers(table, "depth"), rows.table_numbers(table), np.zeros(len(table), dtype=bool)
    found, holes, lent = np.full((len(table), len(_NAMES)), "", dtype=object), table.groupby(PLACE).indices, []
    for place, near in places.beside(holes, logs).items():
        at = holes[place][np.argsort(depth[holes[place]], kind="stable")]
        for other, _ in near[:1]:
            level = depth[at] + places.shift(place, other)
            for top, base, shown_by, names in logs[other]:
                inside = at[np.searchsorted(level, top - 1e-9) : np.searchsorted(level, base + 1e-9)]
                inside = inside[source[inside] != shown_by]
                found[inside], borrowed[inside] = names, other != place
            if borrowed[at].any():
                lent.append(f"{places.name[place]} from {places.name[other] or 'the tests'}")
    own = {name: labels(table, name) for name in _NAMES}
    table[BORROWED] = borrowed & (own["soil"] == "")
    # A name in words goes only with its own code.
    found[(own["layer"] != "") & (own["layer"] != found[:, 0]), 2] = ""
    for name, column in zip(_NAMES, found.T, strict=True):
        if column.any():
            table[name] = np.where(own[name] == "", column, own[name])
    if lent:
        log.assume(f"A hole with no log takes the strata of the one beside it: {listing(lent)}.")


def warn_of_unlogged(table: pd.DataFrame, strata: pd.DataFrame, log: Log) -> None:
    """Tests that no stratum holds, at a site that has logs, may be of any of its soils."""
    site, location = labels(table, "site"), labels(table, "location")
    unknown = (labels(table, "layer") == "") & (labels(table, "soil") == "") & rows.having(table, rows.SAMPLED)
    unknown &= np.isin(site, list(set(labels(strata, "site"))))
    has_log = np.isin(table[PLACE], strata[PLACE])
    if len(at := np.flatnonzero(unknown & ~has_log)):
        holes = [name for name in dict.fromkeys(location[at]) if name]
        where = f"in {listing(holes)}, which no file has a log of" if holes else "with no hole's name"

        log.note(
            f"The site has logs, yet the soil is not known of {count(len(at), 'test')} {where}. They are in none of "
            "the logged layers, and may be of several soils.",
            kind="unlogged-tests",
            place=place_of(table, at[0]),
            advice=_way_to_a_log(holes[:_MOST_ADVISED], list(dict.fromkeys(labels(strata, "location")))),
        )
    if len(at := np.flatnonzero(unknown & has_log)):
        depth = numbers(table, "depth")
        spots = (f"{location[row]} at {depth[row]:g} m" if np.isfinite(depth[row]) else location[row] for row in at)
        log.note(
            f"No stratum with a known soil holds {count(len(at), 'test')}: {listing(dict.fromkeys(spots), most=4)}. "
            "They are in none of the logged layers.",
            kind="rows-without-band",
            place=place_of(table, at[0]),
        )


def _way_to_a_log(holes: list[str], logged: list[str]) -> Parts:
    """A laboratory often leaves off a hole's prefix, or the letter of a second attempt."""
    keys, alike = {other: f" {name_key(other)} " for other in logged}, dict[str, str]()
    for hole in holes:
        own = name_key(hole)
        near = [
            other for other, key in keys.items() if f" {own} " in key or key.endswith(f"{own} ") or key in f" {own} "
        ]
        alike |= {hole: near[0]} if len(near) == 1 else {}
    if not alike:
        return "Give their logs with them, or correct the names."
    said = listing(f"{hole} is {other}" for hole, other in alike.items())
    return f"Give their logs with them. Or if {said}, ", CHOOSE, Remedy("beside", alike), "."


def _logged(strata: pd.DataFrame) -> dict[int, list[_Stratum]]:
    logs: dict[int, list[_Stratum]] = {}
    columns = [
        strata[PLACE],
        numbers(strata, "depth"),
        strata.get(BASE, []),
        *(labels(strata, name) for name in _NAMES),
    ]
    for place, top, base, *names in zip(*columns, strict=True):
        if top <= base:
            logs.setdefault(place, []).append((top, base, -2, tuple(names)))
    return {place: sorted(own) for place, own in logs.items()}


def _shown_by_samples(table: pd.DataFrame) -> dict[int, list[_Stratum]]:
    """A spreadsheet's run of samples in one layer shows that layer, to the rows of other tables."""
    source, depth, names = rows.table_numbers(table), numbers(table, "depth"), [labels(table, name) for name in _NAMES]
    at = np.flatnonzero((source >= 0) & np.isfinite(depth) & ((names[0] != "") | (names[1] != "")))
    if not len(at) or (source == source[0]).all():
        return {}
    place, logs = table[PLACE].to_numpy(), dict[int, list[_Stratum]]()
    ordered = at[np.lexsort((depth[at], source[at], place[at]))]
    for (hole, number, said), run in groupby(
        ordered, lambda k: (place[k], source[k], tuple(each[k] for each in names))
    ):
        depths = depth[list(run)]
        logs.setdefault(hole, []).append((depths[0] - _REACH, depths[-1] + _REACH, number, said))
    return logs
