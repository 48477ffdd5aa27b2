"""The page's figures, as Plotly's JSON. Plotly reads some HTML in text, so a user's words are escaped."""

import html
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.plots import style
from bayesgeo.plots.bands import sweep
from bayesgeo.report import words
from bayesgeo.report.estimates import Estimate
from bayesgeo.report.figures.canvas import Vertical, colour, tests_in
from bayesgeo.report.figures.sections import holes_of, sticks
from bayesgeo.report.figures.site import OTHER_GROUND
from bayesgeo.report.ground import Ground
from bayesgeo.report.page import typeset
from bayesgeo.results.fit import Fit
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.layers import depth_below
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import bounds, groups, labels, tests_of
from bayesgeo.soil.thinning import cone_readings

Json: TypeAlias = dict[str, Any]
GREY = "#8a8f94"
_SYMBOLS = ("cross", "x", "triangle-down", "diamond", "circle", "square", "triangle-up", "pentagon", "star")
_MARKERS = dict(zip(style.TEST_NAMES, _SYMBOLS, strict=True))
_BOUNDS = {1: ("triangle-right-open", "at least"), -1: ("triangle-left-open", "at most")}
_LINES = {"low": ("dash", style.PUBLISHED), "best": ("solid", style.CALIBRATED), "high": ("dashdot", style.DESIGN)}
# No more readings than this are drawn; and a sounding's line breaks at a gap of this many metres.
_MOST_READINGS, _GAP = 12_000, 1.0


def _text(text: str) -> str:
    return html.escape(text, quote=False)


def _list(values: Any) -> list[float | None]:
    return [float(f"{x:.6g}") if np.isfinite(x) else None for x in np.asarray(values, dtype=float).tolist()]


def _trace(x: Any, y: Any, name: str = "", /, **look: Any) -> Json:
    return {"x": _list(x), "y": _list(y), "name": name, "showlegend": bool(name), "hoverinfo": "skip"} | look


def _line(x: Any, y: Any, name: str, own: str, dash: str = "solid", **look: Any) -> Json:
    return _trace(x, y, name, mode="lines", line={"color": own, "dash": dash, "width": 2}, **look)


def _shade(x: Array, y: Array, name: str, own: str, **look: Any) -> Json:
    """Between two lines: each of x and y is (2, point)."""
    x, y = (np.concatenate([each[0], each[1][::-1]]) for each in (x, y))
    return _trace(x, y, name, mode="none", fill="toself", fillcolor=f"{own}2b", **look)


def _axis(title: str, **look: Any) -> Json:
    frame = {"gridcolor": "#e6e8ea", "zeroline": False, "showline": True, "linecolor": "#9aa0a6", "mirror": True}
    return (
        {"title": {"text": str(typeset(title)), "standoff": 6}, "exponentformat": "none", "separatethousands": True}
        | frame
        | look
    )


def _upright(vertical: Vertical) -> Json:
    return _axis("Depth (m)" if vertical.datum is None else "Level (m)", range=_list(vertical(vertical.ends)))


def _figure(traces: Sequence[Json], **layout: Any) -> Json:
    look = {"font": {"family": "Segoe UI, Arial, sans-serif", "size": 12, "color": "#1c1c1c"}, "hovermode": "closest"}
    look |= {"margin": {"l": 58, "r": 12, "t": 8, "b": 44}, "plot_bgcolor": "#fff", "paper_bgcolor": "#fff"}
    look |= {
        "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom", "itemdoubleclick": False, "font": {"size": 11}}
    }
    return {"data": list(traces), "layout": look | layout}


def _kinds(bound: Array, tests: Array) -> Iterator[tuple[str, str, Array]]:
    """Each kind of test's marker and name, and which tests are of it."""
    for test, at in groups(tests).items():
        if len(at := at[bound[at] == 0]):
            yield _MARKERS.get(test, "circle"), style.TEST_NAMES.get(test, "tests"), at
    yield from ((*look, np.flatnonzero(bound == sign)) for sign, look in _BOUNDS.items() if (bound == sign).any())


class SiteFigure:
    """The holes, the strengths, the cone and one other quantity, against depth or level."""

    def __init__(self, ground: Ground, beside: str) -> None:
        self.ground, self.columns = ground, Columns(table := ground.table)
        self.depth, self.readings = depth_below(table, ground.datum), cone_readings(table)
        self.colours = {layer.key: colour(k) for k, layer in enumerate(ground.layers)}
        pieces, known = sticks(ground, holes_of(ground)), self.depth[np.isfinite(self.depth)]
        deepest = max([known.max(initial=0), *(reach[1] for layer in ground.layers if (reach := layer.extent))])
        self.vertical = Vertical(ground.datum, 0, deepest)
        cone = [name for name in ("qt", "qc") if np.isfinite(self.columns[name] + self.depth).any()][:1]
        self.panels = {name: f"x{k + 2}" for k, name in enumerate(filter(None, ["su", *cone, beside]))}
        self.traces = list(self._holes(pieces))
        others = set(pieces["soil"][~pieces["layer"].isin(self.colours)].replace("topsoil", "made ground"))
        # The colours of the ground that gets no values.
        self.key = {name: own for name, own in OTHER_GROUND.items() if name in others}
        for name in self.panels:
            self.traces += [*self._soundings(name), *self._tests(name)]
        self.layout = self._layout(pieces.drop_duplicates("place"))

    def with_strengths(self, strengths: Sequence[Estimate | None], test: int | None) -> Json:
        """With the band and the characteristic line of each layer that has them yet, and a ring round one test."""
        under, over = [], []
        for each in filter(None, strengths):
            own = self.colours[each.layer.key]
            if each.envelope is not None:
                depth = self.vertical(each.envelope[[0, 0]])
                under.append(_shade(each.envelope[[1, 3]], depth, "", own, xaxis="x2"))
            if each.lines and (extent := each.layer.extent):
                ends = each.lines[each.row["side"]](np.array(extent))
                over.append(_line(ends, self.vertical(extent), "", own, "dash", xaxis="x2"))
        chosen = [] if test is None else [test]
        for name, axis in self.panels.items():
            ring = {"symbol": "circle-open", "size": 17, "color": "#000", "line": {"width": 2}}
            where = self._values(name)[chosen], self.vertical(self.depth[chosen])
            over.append(_trace(*where, mode="markers", marker=ring, xaxis=axis))
        return _figure([*under, *self.traces, *over], **self.layout)

    def _values(self, name: str) -> Array:
        return self.columns.with_bounds(name) / words.per(name)

    def _holes(self, pieces: pd.DataFrame) -> Iterator[Json]:
        names = {layer.key: layer.name for layer in self.ground.layers}
        what = pieces["layer"].map(names).fillna(pieces["soil"].where(pieces["soil"].isin(OTHER_GROUND), "no values"))
        own = pieces["layer"].map(self.colours).fillna(pieces["soil"].map(OTHER_GROUND)).fillna(OTHER_GROUND["other"])
        top, base = (self.vertical(pieces[end]) for end in ("top", "base"))
        said = [
            _text(f"{hole or 'The tests'}, {upper:.1f} to {lower:.1f} m: {name}")
            for hole, upper, lower, name in zip(pieces["location"], top, base, what, strict=True)
        ]
        bars = {"type": "bar", "base": _list(top), "width": 0.8, "marker": {"color": list(own), "line": {"width": 0}}}
        yield _trace(pieces["place"], base - top, hovertext=said, hoverinfo="text", **bars)

    def _soundings(self, name: str) -> Iterator[Json]:
        table, values = self.ground.table, self._values(name)
        at = np.flatnonzero(self.readings & np.isfinite(values + self.depth))
        hole, layer = pd.factorize(labels(table, "site") + labels(table, "location"))[0], labels(table, "layer")
        at = at[np.lexsort((self.depth[at], hole[at]))][:: 1 + len(at) // _MOST_READINGS]
        if len(at) < 2:
            return
        gap, place = max(_GAP, 3 * np.median(np.abs(np.diff(self.depth[at])))), np.arange(len(at))
        for key, within in groups(layer[at]).items():
            own = at[within]
            breaks = 1 + np.flatnonzero(
                (np.diff(place[within]) > 1) | np.diff(hole[own]) | (np.diff(self.depth[own]) > gap)
            )
            x, y, rows = (
                np.insert(np.asarray(each, float), breaks, np.nan) for each in (values[own], self.depth[own], own)
            )
            look = {"mode": "lines", "line": {"color": self.colours.get(key, GREY), "width": 1}, "hoverinfo": "x+y"}
            yield _trace(
                x,
                self.vertical(y),
                xaxis=self.panels[name],
                customdata=[int(k) if k == k else None for k in rows],
                **look,
            )

    def _tests(self, name: str) -> Iterator[Json]:
        table, values = self.ground.table, self._values(name)
        rows = np.flatnonzero(~self.readings & np.isfinite(values + self.depth))
        layer, hole, out = (labels(table, column) for column in ("layer", "location", "left_out"))
        used = rows[out[rows] == ""]
        kinds = [(x, y, used[at]) for x, y, at in _kinds(bounds(table, name)[used], tests_of(table, name)[used])]
        for symbol, label, at in (*kinds, ("circle-x-open", "left out", rows[out[rows] != ""])):
            if not len(at):
                continue
            size = 10 if label == "left out" else 7 if name == "su" else 5
            marker = {"symbol": symbol, "size": size, "color": [self.colours.get(key, GREY) for key in layer[at]]}
            said = [
                _text(
                    f"{hole[k]} {self.vertical(self.depth[k]):.2f} m: {values[k]:.4g} {words.unit(name)}, {label}"
                ).removesuffix(", tests")
                for k in at
            ]
            look = {"mode": "markers", "xaxis": self.panels[name], "legendgroup": label * (name == "su")}
            points = {"customdata": at.tolist(), "hovertext": said, "hoverinfo": "text", "marker": marker}
            yield _trace(values[at], self.vertical(self.depth[at]), **look, **points)
            if name == "su":
                yield _trace([np.nan], [np.nan], label, **look, marker={"symbol": symbol, "size": 7, "color": "#333"})

    def _layout(self, holes: pd.DataFrame) -> Json:
        widths = np.array([np.clip(0.08 * len(holes), 0.3, 1.1), 1.5, *[1] * (len(self.panels) - 1)])
        ends = np.cumsum([0, *widths]) / widths.sum()
        domains = [[ends[k] + 0.014 * bool(k), ends[k + 1] - 0.014 * (k < len(widths) - 1)] for k in range(len(widths))]
        first = _axis(count(len(holes), "hole"), domain=domains[0], showticklabels=False, showgrid=False)
        layout = {"xaxis": first | {"range": [-0.8, len(holes) - 0.2]}, "yaxis": _upright(self.vertical)}
        for (name, axis), domain in zip(self.panels.items(), domains[1:], strict=True):
            values, used = self._values(name), labels(self.ground.table, "layer") != ""
            layout[f"xaxis{axis[1:]}"] = _axis(words.with_unit(name), domain=domain, rangemode="tozero", nticks=5)
            # Sand's readings would squeeze those of the clay.
            if len(clay := values[used & self.readings & np.isfinite(values)]) > 50:
                layout[f"xaxis{axis[1:]}"]["range"] = [min(clay.min(), 0), 1.3 * np.quantile(clay, 0.98)]
            # So would a band's long tail, and the axis would jump as each band came.
            elif name == "su" and np.isfinite(values).sum() > 2:
                layout[f"xaxis{axis[1:]}"]["range"] = [0, 1.2 * np.nanmax(values)]
        # The page places the boundaries by these.
        margin = {"l": 52, "r": 70, "t": 32, "b": 44, "autoexpand": False}
        # A zoom is kept for as long as this stays the same.
        revision = f"{self.ground.datum is None} {len(self.depth)} {list(self.panels)}"
        return layout | {"margin": margin, "uirevision": revision, "barmode": "overlay"}


def profile(each: Estimate) -> Json | None:
    """One property in one layer: the band of a single test, the lines, and the tests."""
    if not (extent := each.layer.extent):
        return None
    vertical, per, traces = Vertical(each.layer.datum, *extent), words.per(each.quantity), []
    value, depth, bound, tests = tests_in(each)
    widest = [np.nanmax(value, initial=0), each.ends[1] / per]
    if each.envelope is not None:
        band = each.envelope[[1, 3]] / per
        traces.append(_shade(band, vertical(each.envelope[[0, 0]]), "9 tests in 10", style.CALIBRATED))
        widest.append(min(band.max(), 1.5 * np.median(band[1])))
    for name, (dash, own) in _LINES.items() if each.lines else ():
        ends = each.lines[name](np.array(extent)) / per
        traces.append(_line(ends, vertical(extent), name, own, dash, hoverinfo="x+y"))
        widest.append(ends.max())
    rows = np.flatnonzero(np.isfinite(value + depth))
    for symbol, label, at in _kinds(bound[rows], tests[rows]):
        look = {"mode": "markers", "marker": {"symbol": symbol, "color": style.TESTS}, "hoverinfo": "x+y"}
        traces.append(_trace(value[rows[at]], vertical(depth[rows[at]]), label, **look))
    across = _axis(words.with_unit(each.quantity), range=[0, 1.08 * max(widest)])
    return _figure(traces, xaxis=across, yaxis=_upright(vertical), showlegend=True) if traces else None


def curve(fit: Fit) -> tuple[Json, str]:
    """The published curve, the bands before and after the site's tests, and those; and the inputs that are held."""
    path, chosen = sweep(fit), fit.correlation
    x, per = path.rows[path.along].to_numpy() / words.per(path.along), 1 if path.per else words.per(path.shown)
    before = path.band(uncalibrated(chosen, fit.prior)).T / per
    traces = [_shade(np.array([x, x]), before[[0, 2]], "before the tests", style.PRIOR)]
    if fit.sites:
        after, tests = path.band(fit).T / per, fit.tests
        traces.append(_shade(np.array([x, x]), after[[0, 2]], "", style.CALIBRATED, legendgroup="here"))
        traces.append(_line(x, after[1], "calibrated", style.CALIBRATED, legendgroup="here", hoverinfo="x+y"))
        along, values = tests.inputs[path.along] / words.per(path.along), path.moved(tests, chosen) / per
        for sign, symbol in ((0, "circle"), (1, "triangle-up-open"), (-1, "triangle-down-open")):
            if (at := tests.bound == sign).any():
                look = {"mode": "markers", "marker": {"symbol": symbol, "color": style.TESTS}, "hoverinfo": "x+y"}
                traces.append(_trace(along[at], values[at], _BOUNDS[sign][1] if sign else "tests", **look))
    if chosen.all_published:
        traces.append(_line(x, path.published(chosen) / per, "published", style.PUBLISHED, "dash", hoverinfo="x+y"))
    title = f"{words.symbol(chosen.output)} / {words.symbol(path.per)}" if path.per else words.with_unit(path.shown)
    held = listing(
        f"{words.symbol(name)} of {words.number(name, value)} {words.unit(name)}".rstrip()
        for name, value in path.held(chosen).items()
    )
    upright = _axis(title, **_scale(before if chosen.scale.name == "log" else None))
    return _figure(traces, xaxis=_axis(words.with_unit(path.along)), yaxis=upright, showlegend=True), held


def regions(table: pd.DataFrame, quantity: str) -> Json:
    """From `among_regions`: each one's interval, in order, with the site's own."""
    table = table.sort_values("median")
    low, middle, high = (table[name].to_numpy() / words.per(quantity) for name in ("low", "median", "high"))
    names = [f"{_text(name)} ({sites})" if name else "<b>This layer</b>" for name, sites in table["sites"].items()]
    traces = []
    for at, own in ((table.index != "", GREY), (table.index == "", style.CALIBRATED)):
        bars = {"array": _list((high - middle)[at]), "arrayminus": _list((middle - low)[at]), "width": 0, "color": own}
        look = {"mode": "markers", "marker": {"color": own, "size": 7}, "error_x": bars, "hoverinfo": "x"}
        traces.append(_trace(middle[at], np.flatnonzero(at), **look))
    ticks = {"tickvals": list(range(len(table))), "ticktext": names, "tickfont": {"size": 11}, "automargin": True}
    across = _axis(words.with_unit(quantity), **_scale(np.array([low, high])))
    upright = _axis("", range=[-0.7, len(table) - 0.3], **ticks)
    return _figure(traces, xaxis=across, yaxis=upright, height=max(90 + 17 * len(table), 190))


def _scale(values: Array | None) -> Json:
    """Logarithmic, with a few round numbers, if there are values and they allow it."""
    if values is None or not (low := np.nanmin(values)) > 0:
        return {}
    steps = style.log_steps(low, np.nanmax(values))
    ticks = np.outer(10.0 ** np.arange(np.floor(np.log10(low)) - 1, np.log10(np.nanmax(values)) + 1), steps).ravel()
    return {"type": "log", "tickvals": _list(ticks), "ticktext": [f"{tick:,.10g}" for tick in ticks]}
