"""A site's holes, and what each met from the top down."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bayesgeo.soil.degrees import in_metres, look_like_degrees
from bayesgeo.soil.layers import depth_below
from bayesgeo.soil.strata import hole_keys
from bayesgeo.soil.table import labels, numbers
from bayesgeo.soil.thinning import cone_readings

# In a hole with no log, a row is drawn as far down as the next one, but no further than this, in m.
_REACH = 1.5
# Two holes this far apart, in m, have coordinates on different grids, or one has none worth the name.
_FAR = 100_000


def _placed(table: pd.DataFrame, datum: float | None) -> pd.DataFrame:
    text = {name: labels(table, name) for name in ("location", "layer", "soil")}
    position = {name: numbers(table, name) for name in ("easting", "northing")}
    return pd.DataFrame({"hole": hole_keys(table), **text, **position, "top": depth_below(table, datum)})


def holes_of(table: pd.DataFrame, strata: pd.DataFrame, datum: float | None) -> pd.DataFrame:
    """See `Ground.holes`."""
    every = _placed(table, datum).assign(sounding=cone_readings(table))
    if len(strata):
        every = pd.concat([every, _placed(strata, datum).assign(sounding=False)])
    holes = every.groupby("hole", sort=False).agg(
        {"location": "first", "easting": "first", "northing": "first", "sounding": "any"}
    )
    points = holes[["easting", "northing"]].to_numpy(copy=True)
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)
    if look_like_degrees(points[known]):
        # On a plan they are drawn in m, from the site's south-west corner.
        points[known] = (metres := in_metres(points[known])) - metres.min(axis=0)
        holes[["easting", "northing"]] = points
    if known.any():
        known &= np.hypot(*(points - np.median(points[known], axis=0)).T) < _FAR
    holes.loc[~known, ["easting", "northing"]] = np.nan
    along = np.full(len(holes), np.inf)
    if known.sum() > 1:
        apart = points[known] - points[known].mean(axis=0)
        axis = np.linalg.eigh(apart.T @ apart)[1][:, -1]
        along[known] = apart @ axis * np.sign(axis[np.abs(axis).argmax()])
    return holes.iloc[np.argsort(along, kind="stable")]


def sticks_of(
    table: pd.DataFrame, strata: pd.DataFrame, datum: float | None, holes: pd.DataFrame, bases: Mapping[str, float]
) -> pd.DataFrame:
    """See `Ground.sticks`. `bases` has each layer's, by its key."""
    logged = _placed(strata, datum)
    logged["base"] = logged["top"] + (strata["base"] - strata["depth"]).to_numpy(dtype=float)
    rows = _placed(table, datum).dropna(subset="top")
    rows = rows[~rows["hole"].isin(logged["hole"])].sort_values(["hole", "top"])
    following = rows.groupby("hole")["top"].shift(-1).fillna(rows["top"] + 0.1)
    deepest = rows["layer"].map({key: base + 0.1 for key, base in bases.items()}).astype(float)
    rows["base"] = np.fmin(np.minimum(following, rows["top"] + _REACH), deepest)
    kind = rows[["hole", "layer", "soil"]]
    run = ((kind != kind.shift()).any(axis=1) | (rows["top"] > rows["base"].shift())).cumsum()
    runs = rows.groupby(run).agg(
        dict.fromkeys(["hole", "location", "layer", "soil", "top"], "first") | {"base": "last"}
    )
    pieces = pd.concat([each for each in (logged, runs) if len(each)] or [runs]).dropna(subset=["top", "base"])
    order = holes.index.intersection(pieces["hole"].unique(), sort=False)
    return pieces.assign(place=pieces["hole"].map({hole: k for k, hole in enumerate(order)}))
