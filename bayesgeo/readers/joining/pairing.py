"""Put the tests of one sample on one row, and give each costly test the nearest index tests and SPT."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.places import PLACE
from bayesgeo.readers.reading import SAMPLE, Log
from bayesgeo.soil.quantities import POSITION, QUANTITIES, Array, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels, numbers

_LIMITS = {"wl", "wp", "ip"}
_INDEX = {*_LIMITS, "w", "il", "clay_fraction", "activity", "gs", "unit_weight", "e0"}
_SPT = {"spt_n", "spt_n60", "energy_ratio"}
# What is sought, in order: the quantity that a partner must have, all that comes with it, and the column of distances.
_SOUGHT = (
    ("wl", _INDEX, "index_distance"),
    ("w", _INDEX, "index_distance"),
    ("spt_n", _SPT, "spt_distance"),
    ("spt_n60", _SPT, "spt_distance"),
)
# Each specimen of a sample has its own, so two values of these do not make two samples.
_OF_EACH_SPECIMEN = {"w", "unit_weight", "e0", *rows.STRESSES}
_STRENGTHS = {"su", "sur", "su_ratio"}
# Specimens of one sample are joined if they are this close, in m; each looks at this many on either side.
_SAME_SAMPLE, _NEIGHBOURS = 1.0, 12


class _Rows:
    """A table whose cells move between rows. Each row that takes part knows which row each of its cells came from."""

    def __init__(self, table: pd.DataFrame, among: Array) -> None:
        self.table, self.depth, self.source = table, numbers(table, "depth"), rows.table_numbers(table)
        self.file, self.layer, self.soil = (labels(table, name) for name in ("file", "layer", "soil"))
        self.held: dict[int, dict[str, int]] = {row: {} for row in np.flatnonzero(among).tolist()}
        self.values = {}
        for name in table:
            if name not in (*POSITION, *PLACE_COLUMNS, "site", "location") and not name.startswith(" "):
                self.values[name] = table[name].to_numpy()
                for row in np.flatnonzero(among & table[name].notna() & table[name].ne("")).tolist():
                    self.held[row][name] = row
        self.gave: set[int] = set()
        self.distances: dict[str, dict[int, float]] = defaultdict(dict)

    def quantities(self, row: int) -> set[str]:
        return self.held[row].keys() & QUANTITIES.keys()

    def value(self, row: int, name: str) -> object:
        return self.values[name][self.held[row][name]] if name in self.held[row] else ""

    def same_ground(self, one: int, other: int) -> bool:
        return all(not (x[one] and x[other]) or x[one] == x[other] for x in (self.layer, self.soil))

    def move(self, host: int, donor: int, names: Iterable[str], distance: str) -> None:
        """Each value serves one row, and takes its bound with it."""
        for each in [x for name in names for x in (name, bound_column(name)) if x in self.held[donor]]:
            self.held[host][each] = self.held[donor].pop(each)
        self.gave.add(donor)
        if distance:
            gap = round(abs(self.depth[host] - self.depth[donor]), 3)
            self.distances[distance][host] = max(gap, self.distances[distance].get(host, 0))

    def result(self) -> pd.DataFrame:
        """Without the rows that gave away all that they had."""
        changed = {}
        for name in self.values if self.gave else ():
            origin = np.arange(len(self.table))
            origin[list(self.held)] = [held.get(name, -1) for held in self.held.values()]
            changed[name] = pd.Series(self.table[name].array.take(origin, allow_fill=True))
        for name, gaps in self.distances.items():
            changed[name] = pd.Series(gaps, dtype=float).reindex(self.table.index).fillna(self.table.get(name, np.nan))
        return self.table.assign(**changed).drop([row for row in self.gave if not self.quantities(row)])


def pair_samples(table: pd.DataFrame, within: float, log: Log) -> pd.DataFrame:
    """The table with its samples joined and its tests paired. A remoulded specimen takes no part."""
    among = ~rows.readings(table) & rows.having(table, ["depth"]) & (labels(table, "state") == "")
    tests, source = among & rows.having(table, rows.TESTED), rows.table_numbers(table)
    # The costly tests choose first.
    quick = pd.Series(labels(table, "test")).isin(["vane", "lab_vane", "fall_cone"]).to_numpy()
    strong, costly = rows.having(table, ["su"]), rows.having(table, rows.COSTLY)
    rank = np.select([strong & ~quick, costly & ~quick, costly, tests], [0, 1, 2, 3], 4)
    apart = {key: _kept_apart(table, key) for key, *_ in _SOUGHT if key in table}
    if len(set(source)) == 1 and source[0] >= 0 and all((own >= 0).all() for own in apart.values()):
        return table
    moving = _Rows(table, among)
    _join_samples(moving, rank, log)
    tested = set(rows.TESTED)
    seekers = [row for row in moving.held if tested & moving.held[row].keys()]
    spare = [row for row in moving.held if not tested & moving.held[row].keys()]
    for row in (row for row in seekers if "wl" in moving.held[row] and source[row] < 0):
        moving.distances["index_distance"].setdefault(row, 0.0)
    before = len(moving.gave), sum(map(len, moving.distances.values()))
    for tier in ((0, 1), (2,), (3, 4)):
        for sought in (each for each in _SOUGHT if each[0] in apart):
            _pair(moving, [row for row in seekers if rank[row] in tier], spare, sought, apart[sought[0]], within)
    if before != (len(moving.gave), sum(map(len, moving.distances.values()))) or any(source[seekers] < 0):
        log.assume(
            "Each strength or oedometer test takes the nearest index test and SPT in its location and layer, within "
            f"{within:g} m, and each of those serves one test.",
            advice="index_distance and spt_distance say how far they were.",
        )
    return moving.result().reset_index(drop=True)


def _kept_apart(table: pd.DataFrame, key: str) -> Array:
    """As `rows.laid_out`; and with no location to show that they are from one hole, a table's rows stay apart too."""
    kin = _SPT if key in _SPT else {key}
    return np.where(
        labels(table, "location") == "", rows.table_numbers(table), rows.laid_out(table, rows.having(table, kin))
    )


def _join_samples(moving: _Rows, rank: Array, log: Log) -> None:
    """The nearest specimens first; where two tables repeat a depth, the nth row of one with the other's nth."""
    table, depth, source = moving.table, moving.depth, moving.source
    top = np.where(source >= 0, depth, table.get(SAMPLE, np.nan))
    frame = pd.DataFrame(
        {"place": table[PLACE], "top": top.round(4), "depth": depth, "source": source, "sheet": table["sheet"]}
    )
    frame = frame.loc[list(moving.held)].dropna(subset="top")
    frame = frame[frame.duplicated(["place", "top"], keep=False)]
    frame = frame.assign(repeat=frame.groupby(list(frame)).cumcount()).sort_values(["depth", "repeat"], kind="stable")
    order, repeat, repeats = frame.index.to_numpy(), frame["repeat"].to_dict(), 0
    # A joined row has the place of its best test, or in a workbook, of its first sheet.
    precedence = np.where(source >= 0, rank.max(initial=0), rank)
    for at in frame.groupby(["place", "top"], sort=False).indices.values():
        members = order[at].tolist()
        near = [(one, other) for k, one in enumerate(members) for other in members[k + 1 : k + 1 + _NEIGHBOURS]]
        home, tables = {row: row for row in members}, {row: {source[row]} - {-1} for row in members}
        near.sort(
            key=lambda p: (
                round(abs(depth[p[0]] - depth[p[1]]), 3),
                abs(repeat[p[0]] - repeat[p[1]]),
                sorted(rank[list(p)]),
                sorted(p),
            )
        )
        for pair in near:
            host, donor = sorted((_home(home, row) for row in pair), key=lambda row: (precedence[row], row))
            gap = abs(depth[host] - depth[donor])
            if (
                host == donor
                or gap > _SAME_SAMPLE
                or tables[host] & tables[donor]
                or (gap and not moving.same_ground(host, donor))
            ):
                continue
            shared = moving.quantities(host) & moving.quantities(donor)
            equal = {name for name in shared if moving.value(host, name) == moving.value(donor, name)}
            if _agree(moving, host, donor, shared, equal):
                repeats += bool(equal - _OF_EACH_SPECIMEN)
                _absorb(moving, host, donor, equal)
                home[donor], tables[host] = host, tables[host] | tables[donor]
                rank[host] = min(rank[host], rank[donor])
    if any(source[row] >= 0 for row in moving.gave):
        log.assume("Rows of different sheets or files at the same location and depth are taken as one sample.")
    if repeats:
        log.note(
            f"{count(repeats, 'row')} in one sheet or file only repeat another's values at the same location and "
            "depth, and count once.",
            kind="copy",
        )


def _home(home: dict[int, int], row: int) -> int:
    while home[row] != row:
        row = home[row]
    return row


def _agree(moving: _Rows, host: int, donor: int, shared: set[str], equal: set[str]) -> bool:
    """Whether two rows are different tests on one sample, or one test that two tables both give."""
    one_source = moving.source[host] == moving.source[donor] and moving.file[host] == moving.file[donor]
    if shared - _OF_EACH_SPECIMEN - (set() if one_source else equal):
        return False
    # A cohesion and a range of stress belong to their own envelope alone.
    if len({moving.value(row, "envelope") for row in (host, donor)} - {""}) > 1:
        return False
    if one_source and not moving.quantities(donor) - shared and equal != shared:
        return False
    tests = [moving.value(row, "test") for row in (host, donor) if _STRENGTHS & moving.held[row].keys()]
    return len(set(tests)) < 2 or ("su" in equal and "" in tests)


def _absorb(moving: _Rows, host: int, donor: int, equal: set[str]) -> None:
    """A second water content or density stays behind, on a row of its own."""
    own, other = moving.held[host], moving.held[donor]
    lacking = moving.quantities(donor) - own.keys()
    if "su" in lacking or (_STRENGTHS & lacking and not _STRENGTHS & own.keys()):
        own.pop("test", None)
    if not _STRENGTHS & other.keys():
        other.pop("test", None)
    own |= {
        name: row
        for name, row in other.items()
        if name not in own and name not in QUANTITIES and not name.endswith("_bound")
    }
    apart = moving.depth[host] != moving.depth[donor] and lacking & _INDEX
    moving.move(host, donor, lacking, "index_distance" if apart else "")
    for name in [*equal, "test", "load_steps", "stress_strain", "envelope"]:
        other.pop(name, None)


def _pair(
    moving: _Rows, tests: list[int], spare: list[int], sought: tuple[str, set[str], str], apart: Array, within: float
) -> None:
    """Move what the tests lack out of the nearest rows that have it."""
    (key, kin, distance), depth, held, place = sought, moving.depth, moving.held, moving.table[PLACE].to_numpy()
    wanted = _SPT - {"energy_ratio"} if key in _SPT else {key}
    partners = defaultdict(list)
    for row in sorted(spare, key=depth.__getitem__):
        if key in held[row] and bound_column(key) not in held[row]:
            partners[place[row]].append(row)
    depths, options = {hole: depth[own] for hole, own in partners.items()}, []
    for test in (row for row in tests if not wanted & held[row].keys() and place[row] in partners):
        low, middle, high = np.searchsorted(
            depths[place[test]], depth[test] + np.array([-within - 1e-9, 0, within + 1e-9])
        )
        options += [
            (round(abs(depth[other] - depth[test]), 3), depth[test], test, depth[other], other)
            for other in partners[place[test]][max(low, middle - 4 * _NEIGHBOURS) : min(high, middle + 4 * _NEIGHBOURS)]
            if moving.same_ground(test, other) and not apart[test] == apart[other] >= 0
        ]
    for _, _, test, _, other in sorted(options):
        if key not in held[test] and key in held[other]:
            own = held[test].keys() | (_LIMITS if _LIMITS & held[test].keys() else set())
            moving.move(test, other, (kin & held[other].keys()) - own, distance)
