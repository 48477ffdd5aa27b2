"""One answer for a layer's strength: a line that lies over no run of weak tests, and figures that are read from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.design.layer import Brief, LayerDesign, line_in, values_in, why_they_differ, with_line
from bayesgeo.design.profile import Line, rounded, safe_line
from bayesgeo.soil.quantities import Array

# So many tests in a row by depth are a run; one fewer at the layer's top or base.
_RUN = 3
# A test is weak if it is under this share of the line. About a well-known mean, half of all tests lie under the line.
_WEAK = 0.9
# A line of the mean keeps this share of the profile's margin, so 15% for 5%, under this share of the layer's volume.
_LEAST_MARGIN, _TOPMOST = 0.63, 0.05


@dataclass(frozen=True)
class Headline:
    """A layer's design, with what its single figures are for."""

    design: LayerDesign
    # The depth at which they are read from the lines.
    centre: float
    # The top and base of the runs of weak tests that hold the low line down, if any do.
    held: tuple[float, float] | None


def limits_of_mean(profile: Mapping[str, Any], depth: Array, thickness: Array) -> tuple[Array, Array]:
    """The depths and values that the line of a layer's mean may not pass. `depth` and `thickness` are its volume.

    They are the cautious profile's average over each third of the volume; and a less cautious value at every depth,
    from the middle of the top tenth down. Held under a curved profile at every depth, a line would give much away.
    """
    levels, best, cautious = (profile[name] for name in ("depth", "best", "characteristic"))
    depth, thickness = np.sort(depth), thickness[np.argsort(depth)]
    above = (np.cumsum(thickness) - thickness / 2) / thickness.sum()
    third, at_spots = (3 * above).astype(int), np.interp(depth, levels, cautious)
    sizes = np.bincount(third, thickness)
    middles, means = (np.bincount(third, thickness * x)[sizes > 0] / sizes[sizes > 0] for x in (depth, at_spots))
    every = np.unique(np.maximum(levels, np.interp(_TOPMOST, above, depth)))
    at = np.append(every, middles)
    values = np.append(np.interp(every, levels, best * (cautious / best) ** _LEAST_MARGIN), means)
    return np.sort(at), values[np.argsort(at)]


def with_mean_lines(design: LayerDesign, extent: tuple[float, float]) -> LayerDesign:
    """A design from `layer_design`, whose sloping lines of the mean keep to `limits_of_mean`."""
    lines = dict(design.lines)
    for row, profile in zip(design.rows, design.profiles, strict=True):
        if row["kind"] == "mean" and (slope := lines[row["side"]].slope):
            limits = limits_of_mean(profile, profile["depth"], np.ones(len(profile["depth"])))
            lines[row["side"]] = safe_line(*limits, row["side"], extent, slope < 0)
    return replace(design, lines=lines)


def weak_runs(depth: Array, value: Array, line: Line) -> list[Array]:
    """The positions of the tests of each run that lies wholly under a line. Tests at one depth go together."""
    order = np.argsort(depth, kind="stable")
    levels = np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)
    runs, run = [], list[int]()
    for own in [*levels, None]:
        if own is not None and (value[own] < line(depth[own]) * (1 - 1e-9)).all():
            run += list(own)
            continue
        if len(run) >= _RUN or (len(run) == _RUN - 1 and (own is None or run[0] == order[0])):
            runs.append(np.array(run))
        run = []
    return runs


def headline(
    design: LayerDesign, brief: Brief, tests: tuple[Array, Array], extent: tuple[float, float], centre: float
) -> Headline:
    """From a design of su that has all three lines. `tests` are the depths and values of the layer's own."""
    low, held = _held_down(design.lines["low"], tests, extent, centre)
    lines = {which: _as_printed(line, which, extent, brief) for which, line in {**design.lines, "low": low}.items()}
    top, base = np.clip(lines["best"](np.array(extent)), *(lines[side](np.array(extent)) for side in ("low", "high")))
    if not np.allclose([top, base], lines["best"](np.array(extent))):
        lines["best"] = Line.through(extent, top, base)
    rows = []
    for case, row in zip(brief.cases, design.rows, strict=True):
        line, best = lines[case.side], float(lines["best"](centre))
        cautious = float(line(centre))
        if case.kind != "mean":
            # It is for anywhere in the layer, and so no better than the line is on average.
            best, cautious = row["best"], (min if case.side == "low" else max)(cautious, row["characteristic"])
        own = row | values_in("su", case, best, cautious, brief.factor) | line_in("su", line)
        if "without_wild" in row and not held:
            own["without_wild"] *= cautious / row["characteristic"]
        rows.append(own | {"why": why_they_differ(own)})
    profiles = [with_line(each, "su", lines[each["side"]], brief.factor) for each in design.profiles]
    return Headline(replace(design, rows=rows, profiles=profiles, lines=lines), centre, held)


def from_the_line(further: pd.DataFrame, design: LayerDesign) -> pd.DataFrame:
    """A table of what more tests would do to the characteristic mean, in proportion to the one that is printed."""
    row = design.rows[0]
    factor = row["characteristic"] / further["characteristic"].iloc[0] if row["kind"] == "mean" else 1
    return further.assign(**{name: factor * further[name] for name in ("characteristic", "low", "high")})


def _held_down(
    line: Line, tests: tuple[Array, Array], extent: tuple[float, float], centre: float
) -> tuple[Line, tuple[float, float] | None]:
    """Each run under the line pulls it down to the test that is nearest under it."""
    depth, value, falling, holding = tests[0], tests[1] / _WEAK, line.slope < 0, list[float]()
    levels, limits = np.array(extent), line(np.array(extent))
    while runs := weak_runs(depth, value, line):
        nearest = [run[np.argmax(value[run] / line(depth[run]))] for run in runs]
        worst = int(np.argmin(value[nearest] / line(depth[nearest])))
        holding += list(depth[runs[worst]])
        at = np.searchsorted(levels, depth[nearest[worst]])
        levels, limits = np.insert(levels, at, depth[nearest[worst]]), np.insert(limits, at, value[nearest[worst]])
        line = safe_line(levels, limits, "low", extent, falling, centre)
    return line, (min(holding), max(holding)) if holding else None


def _as_printed(line: Line, which: str, extent: tuple[float, float], brief: Brief) -> Line:
    start, value, slope = rounded(line, which, extent, brief.datum)
    return Line(round(value - slope * start, 9), slope)
