"""No test counts twice, and no site: investigations that repeat others, and those that are parts of one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from bayesgeo.archive.investigation import Investigation
from bayesgeo.errors import listing
from bayesgeo.model.recognition import known_holes
from bayesgeo.notes import Note
from bayesgeo.soil.table import groups, labels, measured_columns

# An investigation is one that was seen already if this share of its holes were. With fewer, only those are left out.
_THE_SAME = 0.5
# Investigations with holes this near each other, in m, are of one site.
_NEAR = 100


def each_once(read: Sequence[Investigation], seen: frozenset[str]) -> list[Investigation]:
    """With a doubt on each that was `seen` in an earlier run, or is among the others.

    Of two versions of one investigation, the one with more values counts.
    """
    known, result = dict.fromkeys(seen, ""), list(read)
    for k in sorted(range(len(read)), key=lambda k: -read[k].rows[measured_columns(read[k].rows)].count().sum()):
        each = read[k]
        if each.doubt:
            continue
        again = known_holes(each.holes, known)
        names = {known[x] for x in (*each.digests, *(x for hole in again for x in each.holes[hole])) if x in known}
        where = listing(sorted(name or "an earlier run" for name in names))
        # An old hole may be the first of a new job, so the holes decide where they can.
        if len(again) >= _THE_SAME * len(each.holes) if again else names:
            result[k] = replace(each, doubt=Note(f"Learned already, from {where}.", kind="repeats"))
            continue
        if again:
            result[k] = replace(each.outside(again), remark=f"Without {listing(again)}, learned already from {where}.")
        for digest in digests_of(each):
            known.setdefault(digest, each.name)
    return result


def digests_of(investigation: Investigation) -> list[str]:
    return [*investigation.digests, *(digest for own in investigation.holes.values() for digest in own)]


def by_site(used: Sequence[Investigation]) -> list[list[Investigation]]:
    """Together, those whose holes stand near each other; and, where one has no position, those of one title.

    A job that is filed hole by hole would else pass for many that agree.
    """
    owner = np.repeat(np.arange(len(used)), [len(each.places) for each in used])
    places = np.reshape([place for each in used for place in each.places], (-1, 2))
    pairs = owner[KDTree(places).query_pairs(_NEAR, output_type="ndarray")].tolist()
    titled: dict[str, list[int]] = {}
    for k, each in enumerate(used):
        for title in each.titles:
            titled.setdefault(title.casefold(), []).append(k)
    for own in titled.values():
        placed = next((k for k in own if used[k].places), own[0])
        pairs += [[placed, k] for k in own if not used[k].places]
    links = coo_array((np.ones(len(pairs)), np.reshape(pairs, (-1, 2)).astype(int).T), shape=(len(used),) * 2)
    return [[used[k] for k in at] for at in groups(connected_components(links, directed=False)[1]).values()]


def as_one(parts: Sequence[Investigation]) -> Investigation:
    """Layers of one name are one layer, and every part keeps its own holes."""
    if len(parts) == 1:
        return parts[0]
    rows = [each.rows.assign(location=f"{k} " + labels(each.rows, "location")) for k, each in enumerate(parts)]
    strengths = [own for each in parts for own in each.strengths]
    return Investigation(parts[0].name, rows=pd.concat(rows, ignore_index=True), strengths=strengths)
