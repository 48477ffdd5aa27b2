"""The plasticity chart, and tests against what the other tests predict."""

from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.plots import style
from bayesgeo.results.fit import Fit
from bayesgeo.soil.classes import a_line
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import QUANTITIES
from bayesgeo.soil.table import groups, labels, not_clay


def plot_plasticity(data: pd.DataFrame, ax: Any = None) -> Any:
    """The plasticity index against the liquid limit of the rows of clay, by layer, with the A-line.

    Args:
        data: A table with wl, and ip or wp, in %.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_plasticity(bg.dataset("example-site"))
    """
    ax, columns = style.axes(ax), Columns(data)
    wl, ip = columns["wl"], columns["ip"]
    known = np.flatnonzero(np.isfinite(wl + ip) & (not_clay(data) == ""))
    for number, (layer, rows) in enumerate(groups(labels(data, "layer")[known]).items()):
        look = {"color": style.GROUPS[number % 7], "marker": style.MARKERS[number % 8], "markersize": 4}
        ax.plot(wl[known[rows]], ip[known[rows]], linestyle="", label=style.plain(layer[:30] or "tests"), **look)
    draw_a_line(ax, 1.05 * wl[known].max(initial=80))
    ax.set(xlabel="liquid limit, wl (%)", ylabel="plasticity index, ip (%)", xlim=(0, None), ylim=(0, None))
    style.legend(ax)
    return ax


def draw_a_line(ax: Any, widest: float) -> None:
    """From the foot of the plasticity chart to this liquid limit."""
    ends = np.array([20, widest])
    ax.plot(ends, a_line(ends), color=style.PRIOR, label="A-line")


def plot_checks(fit: Fit, ax: Any = None) -> Any:
    """Each test against the median and the 5% to 95% band that the other tests give for it.

    Args:
        fit: From `calibrate`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_checks(fit)
    """
    ax, checks = style.axes(ax), fit.loo()
    ends = [checks[["measured", "p05"]].min().min(), checks[["measured", "p95"]].max().max()]
    ax.plot(ends, ends, color=style.PRIOR, linewidth=1)
    ax.vlines(checks["measured"], checks["p05"], checks["p95"], color=style.CALIBRATED, alpha=0.4)
    ax.plot(checks["measured"], checks["p50"], "o", markersize=4, color=style.CALIBRATED)
    ax.set(xlabel=f"measured {QUANTITIES[fit.correlation.output].label}", ylabel="predicted from the other tests")
    ax.set_title(f"{fit.correlation.id}: each test hidden in turn", loc="left", fontsize="medium")
    if ends[0] > 0:
        style.logarithmic(ax, "x")
        style.logarithmic(ax, "y")
    return ax
