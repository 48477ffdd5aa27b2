"""Each layer's properties against depth."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bayesgeo.ground import Estimate, Layer
from bayesgeo.plots import style
from bayesgeo.plots.bands import draw_by_test, draw_envelope
from bayesgeo.report import words
from bayesgeo.report.figures.canvas import (
    Vertical,
    legend,
    name_of,
    new_figure,
    panel,
    png,
    tests_in,
)

_LINES = {"low": ("--", style.PUBLISHED), "best": ("-", style.CALIBRATED), "high": ("-.", style.DESIGN)}


def of_layers(by_layer: Mapping[Layer, Mapping[str, Estimate]]) -> Iterator[tuple[str, bytes]]:
    """For each layer, up to three properties against depth. One figure serves them all in turn."""
    figure = new_figure(7.1, 3.1)
    panels = [panel(figure, 0.5 + 2.22 * k, 0.72, 2.05, 2.33) for k in range(3)]
    for number, (layer, estimates) in enumerate(by_layer.items()):
        plotted = [estimates[name] for name in Estimate.PLOTTED if name in estimates]
        drawn = [each for each in plotted if each.quantity == "su" or not each.withheld]
        drawn = [each for each in drawn if each.envelope is not None and len(each.envelope[0]) > 1][:3]
        if not drawn or not layer.extent:
            continue
        for k, ax in enumerate(panels):
            for artist in (*ax.lines, *ax.collections):
                artist.remove()
            ax.set_visible(k < len(drawn))
            if k < len(drawn):
                _profile(ax, drawn[k], layer.extent, first=not k)
        figure.legends.clear()
        legend(figure, [handle for ax in panels for handle in ax.get_legend_handles_labels()[0]], 6)
        yield name_of(number, layer), png(figure)


def _profile(ax: Any, each: Estimate, extent: tuple[float, float], first: bool) -> None:
    """The band of a single test, the lines, and the tests."""
    assert each.envelope is not None
    vertical, per = Vertical(each.layer.datum, *extent), words.per(each.quantity)
    value, depth, bound, kinds = tests_in(each)
    curve = np.vstack([vertical(each.envelope[0]), each.envelope[1:] / per])
    draw_envelope(ax, curve, "a single test, 5 to 95%", median=False)
    widest = [np.nanmax(value, initial=0), min(curve[3].max(), 1.5 * np.median(curve[3]))]
    for name, (dashes, own) in _LINES.items() if each.lines else ():
        ends = each.lines[name](np.array(extent)) / per
        ax.plot(ends, vertical(extent), dashes, color=own, label=f"{name} line")
        widest.append(ends.max())
    named = {} if each.quantity == "su" else {"label": "oedometer", "fillstyle": "none"}
    draw_by_test(ax, value, vertical(depth), bound, kinds, markersize=3.5, **named)
    ax.set_xlim(0, 1.08 * max(widest))
    vertical.finish(ax, words.with_unit(each.quantity), first)
