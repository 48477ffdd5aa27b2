"""One correlation of an archive: beside the published formula and the world, and among the world's regions."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bayesgeo.archive.showing import Shown
from bayesgeo.plots import style
from bayesgeo.report import words
from bayesgeo.report.figures.canvas import label, legend, new_figure, panel, short

# An axis is logarithmic if its values span this factor.
_WIDE = 8


def of_correlation(each: Shown, name: str) -> Figure:
    """`name` is the archive's."""
    figure, output = new_figure(7.2, 2.75), each.correlation.output
    handles = _curves(panel(figure, 0.6, 0.7, 3.2, 1.95), each, name)
    if len(each.regions) > 1:
        ax, table = panel(figure, 5.1, 0.7, 2, 1.95), each.regions
        colours = [style.PRIOR if region else style.CALIBRATED for region in table.index]
        median, low, high = (table[column] / words.per(output) for column in ("median", "low", "high"))
        ax.hlines(range(len(table)), low, high, color=colours)
        ax.scatter(median, range(len(table)), 10, colours, zorder=3)
        names = [f"{short(region or name, 18)} ({sites:.0f})" for region, sites in table["sites"].items()]
        ax.set_yticks(range(len(table)), names)
        ax.get_yticklabels()[table.index.get_loc("")].set(color=style.CALIBRATED, fontweight="bold")
        if 0 < _WIDE * low.min() < high.max():
            style.logarithmic(ax, "x")
        ax.set_ylim(-0.7, len(table) - 0.3)
        label(ax, f"{words.with_unit(output)} of the average site, at this soil")
    legend(figure, handles, 4)
    return figure


def _curves(ax: Any, each: Shown, name: str) -> list[Any]:
    output, handles = each.correlation.output, []
    x = each.curves["along"] / words.per(each.along)
    y = {key: values / words.per(output) for key, values in each.curves.items()}
    beside = "Shipped prior" if each.beside != "literature" else "Literature"
    for key, text, colour, width in (("world", beside, style.PRIOR, 14), ("own", short(name), style.CALIBRATED, 7)):
        low, median, high = y[key].T
        if np.ptp(x):
            ax.fill_between(x, low, high, color=colour, alpha=0.22, linewidth=0)
        else:
            ax.vlines(x, low, high, color=colour, alpha=0.3, linewidth=width)
        handles += ax.plot(x, median, marker="" if np.ptp(x) else "_", color=colour, label=f"{text}, 90% of tests")
    if each.correlation.all_published:
        handles += ax.plot(x, y["published"], "--" if np.ptp(x) else "x", color=style.PUBLISHED, label="Published")
    handles += ax.plot(x, y["measured"], "o", color=style.TESTS, markersize=3, label="Means of the archive's tests")
    for which, values in {"x": x, "y": np.append(y["world"], y["own"])}.items():
        if 0 < _WIDE * values.min() < values.max():
            style.logarithmic(ax, which)
    label(ax, words.with_unit(each.along), words.with_unit(output))
    ax.yaxis.set_label_coords(-0.13, 0.5)
    return handles
