"""What the holes of two sets of files show of whether they are one site."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.coordinates import INCOMPARABLE, LOCAL_GRID
from bayesgeo.readers.joining.names import name_key
from bayesgeo.readers.joining.places import apart
from bayesgeo.readers.reading import BASE, ROLE, STRATUM
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, measured_columns, numbers

# These are judgements, in m. A hole as it was drilled lies within the first of where it was planned.
_SAME_PLACE = 25
# Two surveys of one hole differ by less in level, and a test lies no further under the end of its log.
_SAME_LEVEL, _UNDER_THE_LOG = 1.0, 1.0
# Holes stand side by side within twice a site's own spacing, but always within the first and never past the second.
_BESIDE = (50, 250)
# Within this they may be of one site.
NEAR = 1000
# Any test may give these.
_OF_ANY_TEST = {"w", "unit_weight", "e0", *rows.STRESSES}


class Verdict(IntEnum):
    CONTRADICTED = -1
    UNRELATED = 0
    # They may be one site, and are kept apart.
    POSSIBLE = 1
    # They are taken as one, though that is open.
    LIKELY = 2
    BESIDE = 3
    SAME = 4


@dataclass(frozen=True)
class Match:
    verdict: Verdict
    # It follows 'since'.
    reason: str = ""
    # Of two with one verdict, the better has more.
    weight: float = 0


@dataclass
class Hole:
    """What one set of files says of it."""

    name: str
    point: Array | None = None
    level: float = np.nan
    # The base and soil of each stratum.
    log: set[tuple[float, str]] = field(default_factory=set)
    deepest: float = 0
    # By depth and type of test.
    strengths: dict[tuple[float, str], float] = field(default_factory=dict)


@dataclass
class Holes:
    """Those of one set of files, by `name_key`."""

    named: dict[str, Hole]
    points: Array
    # The quantities that the files give.
    gives: set[str]

    @cached_property
    def reach(self) -> float:
        """How near another hole must be, to stand among these."""
        spacing = np.median(nearest(self.points, self.points, 2)) if len(self.points) > 1 else 0
        return float(np.clip(2 * spacing, *_BESIDE))


def nearest(points: Array, others: Array, rank: int = 1) -> Array:
    """How far each point is from the nearest of the others."""
    from scipy.spatial import KDTree

    return KDTree(others).query(points, k=[rank])[0][:, 0]


def clusters(sets: Sequence[Array], within: float) -> list[list[int]]:
    """Which of these sets of points are linked by steps of about this length. On different grids, all may be."""
    if len(sets) < 2 or np.ptp(points := np.concatenate(sets)) > INCOMPARABLE:
        return [list(range(len(sets)))]
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # The nodes are the sets, and then the squares, a tenth as wide as a step, that hold their points.
    owner = np.repeat(np.arange(len(sets)), [len(each) for each in sets])
    squares, square = np.unique(np.round(10 * points / within), axis=0, return_inverse=True)
    near = KDTree(squares).query_pairs(10, output_type="ndarray") + len(sets)
    links = np.concatenate([near, np.column_stack([owner, square.ravel() + len(sets)])])
    size = len(sets) + len(squares)
    _, group = connected_components(coo_array((np.ones(len(links)), links.T), shape=(size, size)), directed=False)
    return [own.tolist() for own in groups(group[: len(sets)]).values()]


def holes_in(table: pd.DataFrame, points: Array, parts: Iterable[Array]) -> list[Holes]:
    """For each set of rows. `points` has each row's position in m, or NaN."""
    location, soil, test = (labels(table, name) for name in ("location", "soil", "test"))
    depth, level, su = (numbers(table, name) for name in ("depth", "ground_level", "su"))
    is_stratum, base = labels(table, ROLE) == STRATUM, np.asarray(table.get(BASE, depth), dtype=float)
    names = measured_columns(table)
    filled, placed, found = table[names].notna().to_numpy(), np.isfinite(points[:, 0]), []
    for at in parts:
        named: dict[str, Hole] = {}
        for name, own in pd.Series(at).groupby(location[at], sort=False):
            if not name:
                continue
            own, hole = own.to_numpy(), named.setdefault(name_key(name), Hole(name))
            hole.point = next(iter(points[own[placed[own]]]), hole.point)
            hole.level = next(iter(level[own[np.nan_to_num(level[own]) != 0]]), hole.level)
            hole.log |= {(round(base[row], 2), soil[row]) for row in own[is_stratum[own]]}
            hole.deepest = max(hole.deepest, np.nan_to_num(depth[own]).max())
            hole.strengths |= {(depth[row], test[row]): su[row] for row in own[np.isfinite(su[own])]}
        gives = {name for name, has in zip(names, filled[at].any(axis=0), strict=True) if has} - _OF_ANY_TEST
        gives = (gives - {"su"}) | {f"su by {kind}" for kind in set(test[at[np.isfinite(su[at])]])}
        found.append(Holes(named, np.unique(points[at[placed[at]]], axis=0), gives))
    return found


def match(one: Holes, other: Holes, same_job: bool) -> Match:
    """`same_job` says that the files bear one project number."""
    shared = [(hole, other.named[key]) for key, hole in one.named.items() if key in other.named]
    clashes = [reason for pair in shared if (reason := _clash(*pair))]
    gap = nearest(one.points, other.points).min() if len(one.points) and len(other.points) else np.inf
    gap = gap if gap < INCOMPARABLE else np.inf
    beside = np.isfinite(gap) and gap <= (NEAR if same_job else max(one.reach, other.reach))
    # One slip among many holes does not make two sites.
    if 3 * len(clashes) > len(shared):
        if gap <= _BESIDE[0]:
            return Match(Verdict.POSSIBLE, f"their holes lie within {gap:,.0f} m of each other, but {clashes[0]}")
        return Match(Verdict.CONTRADICTED, clashes[0])
    by_name = _by_name(one, other, shared, same_job) if shared else Match(Verdict.UNRELATED)
    if by_name.verdict == Verdict.SAME or not np.isfinite(gap):
        return by_name
    if beside:
        return Match(Verdict.BESIDE, f"their holes stand side by side, {gap:,.0f} m apart", 1 / (1 + gap))
    if gap <= NEAR:
        return Match(Verdict.POSSIBLE, f"their nearest holes are {gap:,.0f} m apart")
    return Match(Verdict.CONTRADICTED, f"their nearest holes are {gap / 1000:,.1f} km apart")


def _clash(one: Hole, other: Hole) -> str:
    """Why two holes of one name are not the same hole; '' if nothing says so."""
    if (distance := _distance(one, other)) > _SAME_PLACE:
        return f"their holes named {one.name} are {distance:,.0f} m apart"
    twice = [not np.isclose(su, other.strengths[key]) for key, su in one.strengths.items() if key in other.strengths]
    if 2 * sum(twice) > len(twice):
        return f"they give {one.name} different strengths at one depth"
    # On a site's own grid, one position does not prove one hole.
    if one.point is not None and np.isfinite(distance) and np.abs(one.point).max() > LOCAL_GRID:
        return ""
    if abs(one.level - other.level) > _SAME_LEVEL:
        return f"they give {one.name} different ground levels"
    if one.log and other.log and not _same_log(one, other):
        return f"they give {one.name} different logs"
    for logged, tested in ((one, other), (other, one)):
        if logged.log and tested.deepest > max(max(logged.log)[0], logged.deepest) + _UNDER_THE_LOG:
            return f"{one.name} has a test at {tested.deepest:g} m, and its log ends at {max(logged.log)[0]:g} m"
    return ""


def _distance(one: Hole, other: Hole) -> float:
    return np.nan if one.point is None or other.point is None else float(apart(one.point, other.point[None])[0])


def _same_log(one: Hole, other: Hole) -> bool:
    return 2 * len(one.log & other.log) > min(len(one.log), len(other.log))


def _by_name(one: Holes, other: Holes, shared: list[tuple[Hole, Hole]], same_job: bool) -> Match:
    """Where nothing contradicts the names that they share."""
    names, share = [hole.name for hole, _ in shared], len(shared) / min(len(one.named), len(other.named))
    reason = f"both have {listing(names, most=3)}" if len(names) < 4 else f"they share {count(len(names), 'hole')}"
    placed = sum(_distance(*pair) <= _SAME_PLACE for pair in shared)
    if placed:
        return Match(Verdict.SAME, f"{reason}, at the same position", 10 + placed + share)
    # A laboratory's file needs the logs of another, and gives other tests.
    both_give = one.gives & other.gives
    needs_logs = all(bool(a.log) != bool(b.log) for a, b in shared)
    completes = not both_give or (needs_logs and not any(name.startswith("su by") for name in both_give))
    unusual = not all(map(_is_usual, names))
    several = len(shared) > 1 and share >= 0.5
    # Another job's laboratory may have a BH1 and a BH2 as well, but then has holes that these logs lack.
    unlogged = [each for each in (one, other) if not any(hole.log for hole in each.named.values())]
    covered = len(unlogged) != 1 or 3 * len(shared) >= 2 * len(unlogged[0].named)
    if same_job or (unusual and share >= 0.5) or (several and completes and covered):
        return Match(Verdict.SAME, reason, share + same_job)
    return Match(Verdict.LIKELY if several or (completes and share == 1) else Verdict.POSSIBLE, reason, share)


def _is_usual(name: str) -> bool:
    """Whether any site might have such a hole: BH1, TP102A, CPT-03, No.2."""
    return bool(re.fullmatch(r"[^\W\d]{0,9} ?\d{0,3} ?[^\W\d]?", name_key(name)))
