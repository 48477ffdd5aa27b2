"""A site's holes, and what each met from the top down."""

import numpy as np
import pandas as pd

from bayesgeo.report.ground import Ground
from bayesgeo.soil.layers import depth_below
from bayesgeo.soil.table import labels, numbers
from bayesgeo.soil.thinning import cone_readings

# In a hole with no log, a row is drawn as far down as the next one, but no further than this, in m.
_REACH = 1.5
# Two holes this far apart, in m, have coordinates on different grids, or one has none worth the name.
_FAR = 100_000


def _placed(table: pd.DataFrame, datum: float | None) -> pd.DataFrame:
    text = {name: labels(table, name) for name in ("location", "layer", "soil")}
    position = {name: numbers(table, name) for name in ("easting", "northing")}
    hole = labels(table, "site") + "\n" + text["location"]
    return pd.DataFrame({"hole": hole, **text, **position, "top": depth_below(table, datum)})


def holes_of(ground: Ground) -> pd.DataFrame:
    """By `hole`: its `location` and coordinates, and whether it is a `sounding`; in order along the site."""
    rows = _placed(ground.table, ground.datum).assign(sounding=cone_readings(ground.table))
    every = (
        pd.concat([rows, _placed(ground.strata, ground.datum).assign(sounding=False)]) if len(ground.strata) else rows
    )
    holes = every.groupby("hole", sort=False).agg(
        {"location": "first", "easting": "first", "northing": "first", "sounding": "any"}
    )
    points = holes[["easting", "northing"]].to_numpy(copy=True)
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)
    if known.any():
        known &= np.hypot(*(points - np.median(points[known], axis=0)).T) < _FAR
    holes.loc[~known, ["easting", "northing"]] = np.nan
    along = np.full(len(holes), np.inf)
    if known.sum() > 1:
        apart = points[known] - points[known].mean(axis=0)
        axis = np.linalg.eigh(apart.T @ apart)[1][:, -1]
        along[known] = apart @ axis * np.sign(axis[np.abs(axis).argmax()])
    return holes.iloc[np.argsort(along, kind="stable")]


def sticks(ground: Ground, holes: pd.DataFrame) -> pd.DataFrame:
    """Each hole's strata, from its log or else its rows: its `place` in line, `top`, `base`, `layer` and `soil`."""
    logged = _placed(ground.strata, ground.datum)
    logged["base"] = logged["top"] + (ground.strata["base"] - ground.strata["depth"]).to_numpy(dtype=float)
    rows = _placed(ground.table, ground.datum).dropna(subset="top")
    rows = rows[~rows["hole"].isin(logged["hole"])].sort_values(["hole", "top"])
    following = rows.groupby("hole")["top"].shift(-1).fillna(rows["top"] + 0.1)
    deepest = rows["layer"].map({x.key: x.extent[1] + 0.1 for x in ground.layers if x.extent}).astype(float)
    rows["base"], kind = np.fmin(np.minimum(following, rows["top"] + _REACH), deepest), rows[["hole", "layer", "soil"]]
    run = ((kind != kind.shift()).any(axis=1) | (rows["top"] > rows["base"].shift())).cumsum()
    runs = rows.groupby(run).agg(
        dict.fromkeys(["hole", "location", "layer", "soil", "top"], "first") | {"base": "last"}
    )
    pieces = pd.concat([each for each in (logged, runs) if len(each)] or [runs]).dropna(subset=["top", "base"])
    order = holes.index.intersection(pieces["hole"].unique(), sort=False)
    return pieces.assign(place=pieces["hole"].map({hole: k for k, hole in enumerate(order)}))
