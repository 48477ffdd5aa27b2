"""The parts of a figure, as Plotly's JSON. Plotly reads some HTML in text, so a user's words go through `text`."""

import html
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from bayesgeo.plots import style
from bayesgeo.report.figures.canvas import Vertical
from bayesgeo.report.page import typeset
from bayesgeo.soil.quantities import TEST_NAMES, Array
from bayesgeo.soil.table import groups

Json: TypeAlias = dict[str, Any]
GREY = "#8a8f94"
_SYMBOLS = ("cross", "x", "triangle-down", "diamond", "circle", "square", "triangle-up", "pentagon", "star")
_MARKERS = dict(zip(TEST_NAMES, _SYMBOLS, strict=True))
BOUNDS = {1: ("triangle-right-open", "at least"), -1: ("triangle-left-open", "at most")}


def text(said: str) -> str:
    return html.escape(said, quote=False)


def numbers(values: Any) -> list[float | None]:
    return [float(f"{x:.6g}") if np.isfinite(x) else None for x in np.asarray(values, dtype=float).tolist()]


def trace(x: Any, y: Any, name: str = "", /, **look: Any) -> Json:
    return {"x": numbers(x), "y": numbers(y), "name": name, "showlegend": bool(name), "hoverinfo": "skip"} | look


def line(x: Any, y: Any, name: str, own: str, dash: str = "solid", **look: Any) -> Json:
    return trace(x, y, name, mode="lines", line={"color": own, "dash": dash, "width": 2}, **look)


def shade(x: Array, y: Array, name: str, own: str, **look: Any) -> Json:
    """Between two lines: each of x and y is (2, point)."""
    x, y = (np.concatenate([each[0], each[1][::-1]]) for each in (x, y))
    return trace(x, y, name, mode="none", fill="toself", fillcolor=f"{own}2b", **look)


def axis(title: str, **look: Any) -> Json:
    frame = {"gridcolor": "#e6e8ea", "zeroline": False, "showline": True, "linecolor": "#9aa0a6", "mirror": True}
    return (
        {"title": {"text": str(typeset(title)), "standoff": 6}, "exponentformat": "none", "separatethousands": True}
        | frame
        | look
    )


def upright(vertical: Vertical) -> Json:
    return axis(vertical.title, range=numbers(vertical(vertical.ends)))


def figure(traces: Sequence[Json], **layout: Any) -> Json:
    look = {"font": {"family": "Segoe UI, Arial, sans-serif", "size": 12, "color": "#1c1c1c"}, "hovermode": "closest"}
    look |= {"margin": {"l": 58, "r": 12, "t": 8, "b": 44}, "plot_bgcolor": "#fff", "paper_bgcolor": "#fff"}
    look |= {
        "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom", "itemdoubleclick": False, "font": {"size": 11}}
    }
    return {"data": list(traces), "layout": look | layout}


def kinds(bound: Array, tests: Array) -> Iterator[tuple[str, str, Array]]:
    """Each kind of test's marker and name, and which tests are of it."""
    for test, at in groups(tests).items():
        if len(at := at[bound[at] == 0]):
            yield _MARKERS.get(test, "circle"), TEST_NAMES.get(test, "tests"), at
    yield from ((*look, np.flatnonzero(bound == sign)) for sign, look in BOUNDS.items() if (bound == sign).any())


def scale(values: Array | None) -> Json:
    """Logarithmic, with a few round numbers, if there are values and they allow it."""
    if values is None or not (low := np.nanmin(values)) > 0:
        return {}
    steps = style.log_steps(low, np.nanmax(values))
    ticks = np.outer(10.0 ** np.arange(np.floor(np.log10(low)) - 1, np.log10(np.nanmax(values)) + 1), steps).ravel()
    return {"type": "log", "tickvals": numbers(ticks), "ticktext": [f"{tick:,.10g}" for tick in ticks]}
