"""Tell whether a borehole is one that an archive has learned from, whatever its file and its name are now.

A hole is known by digests of its runs of values. They are too short, and their runs too long, to give a test back.
"""

import hashlib
from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd

from bayesgeo.soil.strata import positions
from bayesgeo.soil.table import groups, labels, numbers

_QUANTITIES = ["su", "su_ratio", "sur", "w", "wl", "wp", "spt_n", "spt_n60", "qc", "qt", "sigma_p", "cc", "cr", "eoed"]
_QUANTITIES += ["eu50", "cv", "phi", "vs", "gmax"]
# Other holes may share a shorter run of one quantity by chance; or fewer values of all, with their depths.
_RUN, _VALUES = 6, 5
# So many values of each of its first two holes stand for an investigation.
_FIRST = 3
_BYTES = 6


def digests_by_hole(table: pd.DataFrame) -> dict[str, list[str]]:
    """By the name of each hole that can be known again. A later file that adds other tests to a hole keeps some."""
    depth, position, found = numbers(table, "depth"), positions(table), dict[str, list[str]]()
    columns = {name: values for name in _QUANTITIES if np.isfinite(values := numbers(table, name)).any()}
    holes = labels(table, "location")
    for rows in groups(labels(table, "site") + "\n" + holes).values():
        rows, digests, every = rows[np.argsort(depth[rows], kind="stable")], [], []
        for name, values in columns.items():
            at = rows[np.isfinite(values[rows])]
            # A value is written again in each row that it is paired with.
            run = list(dict.fromkeys(f"{value:.3g}" for value in values[at]))
            digests += [_digest([name, *run])] if len(run) >= _RUN else []
            every += [f"{name} {z:.1f} {value:.3g}" for z, value in zip(depth[at], values[at], strict=True)]
        if len({text.rpartition(" ")[2] for text in every}) >= _VALUES:
            digests.append(_digest(sorted(set(every))))
        elif every and np.abs(position[rows[0]]).sum() > 0:
            digests.append(_digest([*sorted(set(every)), *(f"{x:.8g}" for x in position[rows[0]])]))
        if digests:
            found.setdefault(holes[rows[0]], []).extend(digests)
    return found


def digests_of_all(table: pd.DataFrame) -> list[str]:
    """For an investigation whose holes are too little tested to be known one by one.

    One is of all its values. The others are of each quantity's first few, which a revision leaves some of.
    """
    depth, holes = numbers(table, "depth"), labels(table, "location")
    columns = {name: numbers(table, name) for name in _QUANTITIES}
    rows = np.nan_to_num(np.column_stack([depth, *columns.values()])).astype("<f4")
    found = [_digest(sorted(hashlib.blake2b(row.tobytes()).hexdigest() for row in rows))]
    for name, values in columns.items():
        at, first = np.flatnonzero(np.isfinite(values + depth)), list[str]()
        for hole, within in sorted(groups(holes[at]).items())[:2]:
            own = at[within][np.lexsort((values[at[within]], depth[at[within]]))]
            run = {f"{values[row]:.3g}": None for row in own}
            first += [f"{hole} {value}" for value in list(run)[:_FIRST]]
        # Whole numbers, as blow counts are, agree by chance more often.
        if len(first) >= (2 * _FIRST if np.all(values[at] % 1 == 0) else _FIRST + 1):
            found.append(_digest([name, f"{depth[at].min():.1f}", *first]))
    return found


def known_holes(digests: Mapping[str, Iterable[str]], seen: Collection[str]) -> list[str]:
    return [hole for hole, own in digests.items() if any(digest in seen for digest in own)]


def _digest(words: Iterable[str]) -> str:
    return hashlib.blake2b("\n".join(words).encode(), digest_size=_BYTES).hexdigest()
