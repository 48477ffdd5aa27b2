"""One answer for a layer's strength: a line that lies over no run of weak tests, and figures that are read from it."""

from dataclasses import dataclass, replace

import numpy as np

from bayesgeo.design.layer import Brief, LayerDesign, line_in, values_in, why_they_differ, with_line
from bayesgeo.design.profile import Line, rounded, safe_line
from bayesgeo.soil.quantities import Array

# So many tests in a row by depth are a run; one fewer at the layer's top or base.
_RUN = 3


@dataclass(frozen=True)
class Headline:
    """A layer's design, with what its single figures are for."""

    design: LayerDesign
    # The depth at which they are read from the lines.
    centre: float
    # The top and base of the runs of weak tests that hold the low line down, if any do.
    held: tuple[float, float] | None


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


def _held_down(
    line: Line, tests: tuple[Array, Array], extent: tuple[float, float], centre: float
) -> tuple[Line, tuple[float, float] | None]:
    """Each run under the line pulls it down to the test that is nearest under it."""
    (depth, value), falling, holding = tests, line.slope < 0, list[float]()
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
