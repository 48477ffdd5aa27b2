"""What each hole met, from the top down: the strata of its log, or else the runs of its rows."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from bayesgeo.model.holes import Holes
from bayesgeo.soil.log_words import firmness_step
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.strata import hole_keys, positions, stratum_of
from bayesgeo.soil.table import labels, numbers

_TEXT, _NUMBERS = ("site", "location", "cone_location", "layer", "soil"), ("easting", "northing", "ground_level")


def pieces_of(
    table: pd.DataFrame, strata: pd.DataFrame, cuts: Sequence[float], datum: float | None
) -> tuple[pd.DataFrame, Array]:
    """The pieces, and each row's position among them; -1 for a row with no depth.

    A piece has the columns of a stratum, with a `top`, the `step` of its firmness, and a number for its `hole` that
    holes side by side share. `cuts` are the boundaries that were drawn level, below the `datum`.
    """
    logged = _described(strata).assign(
        top=strata["depth"].to_numpy(dtype=float),
        base=strata["base"].to_numpy(dtype=float),
        step=np.array([firmness_step(words) for words in labels(strata, "firmness")], dtype=float),
    )
    stratum, rows = stratum_of(table, strata), _described(table)
    # A row with no stratum takes the last of these, which is empty.
    beside = logged.reindex(range(len(logged) + 1)).iloc[stratum]
    in_own_log = hole_keys(beside) == hole_keys(table)
    rows = rows.assign(
        depth=numbers(table, "depth"),
        stratum=stratum,
        step=beside["step"].to_numpy(),
        highest=np.where(in_own_log, beside["top"], np.nan),
        deepest=np.where(in_own_log, beside["base"], np.nan),
    )
    agrees = (stratum >= 0) & in_own_log & (labels(beside, "layer") == labels(table, "layer"))
    runs, run = _runs(rows[~agrees & rows["depth"].notna()], cuts, datum)
    piece = np.where(agrees, stratum, -1)
    piece[run.index] = len(logged) + run
    pieces = pd.concat([each for each in (logged, runs) if len(each)] or [logged], ignore_index=True)
    return _numbered(pieces, rows), piece


def _described(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({x: labels(table, x) for x in _TEXT} | {x: numbers(table, x) for x in _NUMBERS})


def _runs(rows: pd.DataFrame, cuts: Sequence[float], datum: float | None) -> tuple[pd.DataFrame, pd.Series]:
    """Rows of one layer that follow each other in a hole, and the run that each row is in."""
    rows = rows.assign(hole=hole_keys(rows), other=np.where(rows["layer"] == "", rows["soil"], ""))
    rows = rows.sort_values(["hole", "depth"], kind="stable")
    kind = rows[["hole", "layer", "other", "stratum"]]
    run = (kind != kind.shift()).any(axis=1).cumsum() - 1
    runs = rows.groupby(run).first().assign(last=rows.groupby(run)["depth"].last())
    lift = 0 * runs["depth"] if datum is None else datum - runs["ground_level"]

    following = runs.groupby("hole")["depth"].shift(-1)
    between = (runs["last"] + following) / 2
    for cut in cuts:
        between = between.mask((runs["last"] < cut - lift) & (cut - lift <= following), cut - lift)
    # Above and below its own rows, a hole is taken to have the layer as far as any other hole shows it.
    highest = (runs["depth"] + lift).groupby(runs["layer"]).transform("min") - lift
    deepest = (runs["last"] + lift).groupby(runs["layer"]).transform("max") - lift
    valued = runs["layer"] != ""
    top = between.groupby(runs["hole"]).shift(1).fillna(highest.where(valued, runs["depth"]).clip(lower=0))
    base = between.fillna(deepest.where(valued, runs["last"]))
    alone = runs.groupby(["hole", "stratum"])["layer"].transform("size") == 1
    runs["top"] = runs["highest"].where(alone).fillna(np.fmax(top, runs["highest"]))
    runs["base"] = runs["deepest"].where(alone).fillna(np.fmin(base, runs["deepest"]))
    return runs[[*_TEXT, *_NUMBERS, "top", "base", "step"]], run


def _numbered(pieces: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """With one position for each hole, and its number."""
    every = pd.concat([each[[*_TEXT, *_NUMBERS]] for each in (pieces, rows)], ignore_index=True)
    every = every.assign(key=hole_keys(every), cone_location=every["cone_location"].replace("", None))
    holes = every.groupby("key")[["site", "location", "cone_location", *_NUMBERS]].first()
    holes[["easting", "northing"]] = positions(holes)
    holes["hole"] = 0
    for _, own in holes.groupby("site"):
        holes.loc[own.index, "hole"] = Holes.of(own).numbers()
    own = holes.loc[hole_keys(pieces)]
    return pieces.assign(**{name: own[name].to_numpy() for name in ("hole", *_NUMBERS)})


def within_spans(strata: pd.DataFrame, spans: Mapping[str, tuple[float, float]], datum: float | None) -> pd.DataFrame:
    """Strata cut at the tops and bases of the user's layers, each part with that `layer` or with ''."""
    lift = 0 if datum is None else datum - strata["ground_level"]
    edges = np.unique([-np.inf, np.inf, *(end for span in spans.values() for end in span)])
    parts = []
    for top, base in pairwise(edges):
        label = next((name for name, span in spans.items() if span[0] <= top and base <= span[1]), "")
        part = strata.assign(layer=label, **{x: strata[x].clip(top - lift, base - lift) for x in ("depth", "base")})
        parts.append(part[part["depth"] < part["base"]])
    return pd.concat(parts, ignore_index=True)
