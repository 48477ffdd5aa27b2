"""The files' coordinates, on whatever grids and in whatever order, as points in m that can be compared."""

import re
from itertools import product

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import Remedy
from bayesgeo.readers.reading import DEGREES, GRID, LOCAL, Log
from bayesgeo.soil import degrees
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, numbers

# Points that cannot be compared are set further apart than this, in m, and no two others are.
INCOMPARABLE = 1e9
_XY = ["x", "y"]
# Points in neighbouring squares of this side are in one district: in m, and in degrees.
_DISTRICT, _DISTRICT_IN_DEGREES = 10_000, 1
# With a coordinate over this, in m, a grid has no ground where the two are the other way round.
_ONE_WAY_ONLY = 1e6
# A file whose coordinates are all under the first, in m, may be on a site's own grid; one past the second is not.
LOCAL_GRID, _NATIONAL_GRID = 20_000, 100_000
_GRIDS = {
    "27700": "osgb(19)?(36)?|bng|(os|british|uk)?nationalgrid|os|osgrid|ordnancesurvey",
    "28992": "rd(new)?|rijksdriehoek.*",
    "2326": "hk(19)?80(grid)?|hongkong1980(grid)?",
}
_DATUMS = {"od": "odn|ordnancedatum(newlyn)?|newlyn", "pd": "hkpd|principaldatum", "cd": "chartdatum"}


def comparable_points(table: pd.DataFrame) -> Array:
    """Each row's position as (x, y) in m; NaN where it has none.

    Rows on different stated grids, or in degrees against m, are over `INCOMPARABLE` apart. Only the distances between
    points mean anything.
    """
    spots, spot = _spots(table)
    return _for_rows(_points(spots), spot)


def put_in_order(table: pd.DataFrame, log: Log) -> Array:
    """`comparable_points`, saying what was assumed. The table's eastings and northings are put in one order."""
    spots, spot = _spots(table)
    if _drop_local_twins(table, spots, spot, log):
        spots, spot = _spots(table)
    if (swapped := spots["swapped"].to_numpy()).any():
        table[["easting", "northing"]] = _for_rows(spots[_XY].to_numpy(), spot)
        files = listing(spots["file"][swapped].unique())
        log.assume(f"The easting and the northing of {files} are taken the other way round, where the other holes lie.")
    beside = ("To pair two holes wherever they are, use ", Remedy("beside"), ".")
    if (guessed := spots["guessed"].to_numpy()).any():
        log.note(
            f"The coordinates of {listing(spots['file'][guessed].unique())} look like degrees, and are taken so, with "
            "the easting as the longitude.",
            kind="guessed-hole",
            advice=beside,
        )
    for _, own in spots.groupby("site", sort=False) if spots["frame"].nunique() > 1 else ():
        if own["frame"].nunique() > 1:
            firsts = own.sort_values("grid", ascending=False, kind="stable").drop_duplicates("frame")
            grids = listing(f"{each.grid or 'm'} in {each.file}" for each in firsts.itertuples())
            words = f"The holes are on different grids ({grids}), and those on two are not paired by distance."
            log.note(words, kind="guessed-hole", advice=("Give them all on one grid. ", beside))
    return _for_rows(_points(spots), spot)


def _drop_local_twins(table: pd.DataFrame, spots: pd.DataFrame, spot: Array, log: Log) -> bool:
    """A hole that has a position on a national grid has no use for one on the site's own."""
    if not (local := np.append(spots["frame"] == LOCAL, False)[spot]).any():
        return False
    location = labels(table, "location")
    hole = pd.Series(labels(table, "site") + "\n" + location)
    twins = local & (location != "") & hole.isin(hole[(spot >= 0) & ~local]).to_numpy()
    if twins.any():
        table.loc[twins, [name for name in ("easting", "northing", GRID) if name in table]] = np.nan
        files = listing(dict.fromkeys(labels(table, "file")[twins]))
        log.assume(f"The local coordinates of {files} give way to those that another file gives the same holes.")
    return bool(twins.any())


def datum_key(name: str) -> str:
    """What 'mOD', 'm AOD' and 'Ordnance Datum' share."""
    return _key(re.sub(r"^(?:metres|meters|above|ft|[ma])+", "", _letters(name)), _DATUMS)


def _grid_key(name: str) -> str:
    return _key(_letters(name).removeprefix("epsg"), _GRIDS)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _key(letters: str, spellings: dict[str, str]) -> str:
    return next((key for key, pattern in spellings.items() if re.fullmatch(pattern, letters)), letters)


def _spots(table: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """The distinct positions, each in the right order and with its `frame`; and which each row has, or -1."""
    x, y = numbers(table, "easting"), numbers(table, "northing")
    # 0, 0 is what programs write for no position.
    placed = np.isfinite(x + y) & ((x != 0) | (y != 0))
    texts = {"site": "site", "file": "file", "grid": GRID}
    rows = pd.DataFrame({"x": x, "y": y, **{key: labels(table, name) for key, name in texts.items()}})[placed]
    spot = np.full(len(table), -1)
    spot[placed] = rows.groupby(list(rows), sort=False).ngroup()
    spots = rows.drop_duplicates(ignore_index=True).assign(swapped=False, guessed=False, frame="")
    if len(spots):
        _find_degrees(spots)
        _find_order(spots)
        _find_frames(spots)
    return spots, spot


def _find_degrees(spots: pd.DataFrame) -> None:
    """A file that does not say so is in degrees if its holes lie among others that are, or else if they look so."""
    points, stated = spots[_XY].to_numpy(), (spots["grid"] == DEGREES).to_numpy()
    small = pd.Series(degrees.could_be_degrees(points)).groupby(spots["file"]).transform("all").to_numpy()
    open_ = small & ~stated
    known = _districts(points[stated], _DISTRICT_IN_DEGREES)
    straight, turned = (open_ & _within(each, known, _DISTRICT_IN_DEGREES) for each in (points, points[:, ::-1]))
    guessed, swapped = straight | turned, turned & ~straight
    if degrees.look_like_degrees(points[rest := open_ & ~guessed]):
        guessed, swapped = guessed | rest, swapped | (rest & (np.abs(points[:, 1]) > 90))
    spots["guessed"] = guessed
    spots.loc[guessed, "grid"] = DEGREES
    _swap(spots, swapped)


def _find_order(spots: pd.DataFrame) -> None:
    """Nordic files call the northing x. The order is that of a stated grid, or else has the northing the larger."""
    points, stated = spots[_XY].to_numpy(), (spots["grid"] != "").to_numpy()
    national = points.max(axis=1) > _ONE_WAY_ONLY
    for sure in (stated, stated | (points[:, 1] > points[:, 0])):
        points = spots[_XY].to_numpy()
        known = _districts(points[national & sure], _DISTRICT)
        beside = _within(points[:, ::-1], known, _DISTRICT) & ~_within(points, known, _DISTRICT)
        _swap(spots, national & ~sure & ~spots["swapped"].to_numpy() & beside)


def _swap(spots: pd.DataFrame, which: Array) -> None:
    spots.loc[which, _XY] = spots.loc[which, _XY[::-1]].to_numpy()
    spots.loc[which, "swapped"] = True


def _find_frames(spots: pd.DataFrame) -> None:
    """Points in m on no stated grid are on that of the holes which they lie among, or else on the first."""
    frame = spots["grid"].map(_grid_key).to_numpy(dtype=object, copy=True)
    points = spots[_XY].to_numpy()
    local = _on_own_grid(spots)
    frame[frame == LOCAL] = ""
    frame[local] = LOCAL
    unstated = frame == ""
    on_grid = groups(frame)
    grids = [key for key in on_grid if key not in ("", DEGREES, LOCAL)]
    owner = {square: key for key in reversed(grids) for square in _districts(points[on_grid[key]], _DISTRICT)}
    squares = (points[unstated] // _DISTRICT).tolist()
    frame[unstated] = [owner.get((x, y), grids[0] if grids else "") for x, y in squares]
    spots["frame"] = frame


def _on_own_grid(spots: pd.DataFrame) -> Array:
    """Which points are on a site's own grid, where others are on a national one and none of those is near."""
    points, grid = spots[_XY].to_numpy(), spots["grid"].to_numpy()
    largest = pd.Series(np.abs(points).max(axis=1)).groupby(spots["file"]).transform("max").to_numpy()
    perhaps = (grid == LOCAL) | ((grid == "") & (largest < LOCAL_GRID))
    national = ~perhaps & (grid != DEGREES) & (largest > _NATIONAL_GRID)
    return perhaps & national.any() & ~_within(points, _districts(points[~perhaps], _DISTRICT), _DISTRICT)


def _districts(points: Array, side: float) -> set[tuple[float, float]]:
    """The squares that hold these points, and those around them."""
    squares = set(map(tuple, (points // side).tolist()))
    return {(x + i, y + j) for x, y in squares for i, j in product((-1, 0, 1), repeat=2)}


def _within(points: Array, districts: set[tuple[float, float]], side: float) -> Array:
    return np.array([(x, y) in districts for x, y in (points // side).tolist()], dtype=bool)


def _points(spots: pd.DataFrame) -> Array:
    points = spots[_XY].to_numpy(dtype=float, copy=True)
    if (angular := (spots["frame"] == DEGREES).to_numpy()).any():
        points[angular] = degrees.projected(points[angular])
    return points + 2 * INCOMPARABLE * pd.factorize(spots["frame"])[0][:, None]


def _for_rows(points: Array, spot: Array) -> Array:
    return np.vstack([points, [np.nan, np.nan]])[spot]
