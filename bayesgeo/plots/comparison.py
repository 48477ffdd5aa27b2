"""Groups against each other, and correlations against each other."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesgeo.comparison.groups import Comparison
from bayesgeo.errors import count
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.plots import bands, style
from bayesgeo.routes.ranking import Ranking

_MOST_BANDS = 5


def plot_forest(comparison: Comparison, ax: Any = None) -> Any:
    """Each group's bias against the published formula, with its 90% interval.

    Args:
        comparison: From `compare`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_forest(comparison)
    """
    ax, table = style.axes(ax), comparison.groups.sort_values("bias")
    places = np.arange(len(table))
    ax.axvline(1, color=style.PUBLISHED, linestyle="--", linewidth=1)
    ax.hlines(places, table["bias_low"], table["bias_high"], color=style.CALIBRATED)
    ax.plot(table["bias"], places, "o", color=style.CALIBRATED)
    names = [f"{style.plain(name)} ({count(sites, 'site')})" for name, sites in table["sites"].items()]
    ax.set_yticks(places, names, fontsize="small")
    ax.set_ylim(-0.7, len(table) - 0.3)
    ax.set_xlabel(f"{comparison.fit.correlation.output} over the published value, with 90% interval")
    ax.set_title(comparison.fit.correlation.id, loc="left")
    if table["bias_low"].min() > 0:
        style.logarithmic(ax, "x")
    return ax


def plot_group_bands(comparison: Comparison, ax: Any = None) -> Any:
    """The 5% to 95% bands of the best-tested groups, with their tests.

    Args:
        comparison: From `compare`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_group_bands(comparison)
    """
    ax, fit = style.axes(ax), comparison.fit
    path, own_groups = bands.sweep(fit), len(fit.sites) > 1
    source = fit if own_groups else uncalibrated(fit.correlation, comparison.population)
    colours = [colour for colour in style.GROUPS if colour != style.PUBLISHED]
    for name, colour in zip(comparison.groups["tests"].nlargest(_MOST_BANDS).index, colours, strict=False):
        own = [each.site.name for each in fit.forecasts if own_groups and each.site.region == name]
        alone = comparison.groups["sites"].max() == 1
        rows = path.rows.assign(region=name, site=own[0] if alone else "")
        if (archive := comparison.archive) and name == archive.name:
            bands.draw_band(ax, uncalibrated(fit.correlation, archive.whole), path, colour, style.plain(name))
        else:
            bands.draw_band(ax, source, replace(path, rows=rows), colour, style.plain(name))
        if own:
            bands.draw_tests(ax, fit, path, own, color=colour)
    if len(fit.sites) == 1:
        bands.draw_tests(ax, fit, path, color=style.TESTS, label="this site")
    return bands.finish_curve(ax, fit, path)


def plot_ranking(ranking: Ranking, ax: Any = None) -> Any:
    """How far each correlation's score is behind the best, with two standard errors either side.

    Args:
        ranking: From `rank`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_ranking(ranking)
    """
    ax, table = style.axes(ax), ranking.table.iloc[::-1]
    places = np.arange(len(table))
    ax.axvline(0, color=style.PRIOR, linewidth=1)
    ax.errorbar(-table["behind"], places, xerr=2 * table["behind_se"].fillna(0), fmt="o", color=style.CALIBRATED)
    ax.set_yticks(places, [f"{name} ({weight:.0%})" for name, weight in table["weight"].items()], fontsize="small")
    ax.set_ylim(-0.7, len(table) - 0.3)
    ax.set_xlabel("score against the best, ± 2 standard errors")
    return ax
