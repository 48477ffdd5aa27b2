"""Bands against an input, and against depth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.errors import InputError, quietly
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.model.observations import Tests
from bayesgeo.plots import style
from bayesgeo.results.band import MOST_ROWS, Band
from bayesgeo.results.envelope import envelope
from bayesgeo.results.fit import Fit
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import QUANTITIES, TEST_NAMES, Array
from bayesgeo.soil.table import bounds, groups, labels, numbers, tests_of

# So many rows stand for a layer in its band, and so many layers each get their own.
_DRAWN, _MOST_BANDS = 400, 12
# Another quantity follows the swept one given so many tests; the depth, only given this correlation too.
_FOR_A_SLOPE, _GOES_WITH = 4, 0.7


@dataclass(frozen=True)
class Sweep:
    """Rows along which one input varies, with the others as in the tests."""

    along: str
    rows: pd.DataFrame
    # The quantity to draw, and what a prediction is divided by to give it.
    shown: str
    per: str

    def band(self, fit: Fit) -> Array:
        """A fit's 5%, 50% and 95% values: (row, 3)."""
        with quietly():
            return fit.predict(self.rows).quantile().to_numpy() / self._divisor[:, None]

    def published(self, correlation: Correlation) -> Array:
        return correlation.published({name: self.rows[name].to_numpy() for name in correlation.inputs}) / self._divisor

    def moved(self, tests: Tests, correlation: Correlation) -> Array:
        """The tests' values, each moved along the published formula to the sweep's other inputs."""
        along = tests.inputs[self.along]
        there = {name: np.interp(along, self.rows[self.along], self.rows[name]) for name in tests.inputs}
        shift = correlation.centre(there) - correlation.centre(tests.inputs)
        return correlation.scale.back(correlation.scale.forward(tests.measured) + shift) / there.get(self.per, 1)

    def others(self, correlation: Correlation) -> dict[str, list[float]]:
        """Each other input's value; or if it varies, its first and its last."""
        names = [name for name in correlation.inputs if name not in (self.along, self.per)]
        return {name: list(dict.fromkeys(float(f"{x:.3g}") for x in self.rows[name].iloc[[0, -1]])) for name in names}

    @property
    def _divisor(self) -> Array:
        return self.rows[self.per].to_numpy() if self.per else np.ones(len(self.rows))


def sweep(fit: Fit) -> Sweep:
    """Vary the input that moves the formula most over the tests. A ratio is shown where the formula is one."""
    correlation, tests = fit.correlation, fit.tests
    shown, per = correlation.ratio if correlation.ratio and len(correlation.inputs) > 1 else (correlation.output, "")
    seen = tests.inputs if tests else _untested_inputs(fit)
    middle = {name: np.median(values) for name, values in seen.items()}
    along = max(
        (name for name in correlation.inputs if name != per),
        key=lambda name: np.nan_to_num(np.std(correlation.centre(middle | {name: seen[name]}))),
    )
    low, high = seen[along].min(), seen[along].max()
    # What follows it is not known far beyond one site's tests.
    margin = (
        (0.04 if len(fit.sites) == 1 and len(tests) >= _FOR_A_SLOPE else 0.15) * (high - low) or 0.5 * abs(high) or 1
    )
    grid = np.linspace(max(low - margin, 0.75 * low) if low >= 0 else low - margin, high + margin, 80)
    rows = pd.DataFrame(middle | {along: grid[~QUANTITIES[along].impossible(grid)]})
    return Sweep(along, rows.assign(**_following(fit, along, rows[along].to_numpy())), shown, per)


def _untested_inputs(fit: Fit) -> dict[str, Array]:
    """Those of the rows that have them all; and an input that no row has is typical."""
    columns, typical = Columns(fit.data), fit.correlation.typical
    own = {name: columns[name] for name in typical if np.isfinite(columns[name]).any()}
    rows = pd.DataFrame(typical | own).dropna() if own else pd.DataFrame()
    return {name: rows[name].to_numpy() if len(rows) else np.array([value]) for name, value in typical.items()}


def _following(fit: Fit, along: str, grid: Array) -> dict[str, Array]:
    """The other inputs, the depth and the index tests, as they go with this input in one site's tests.

    A fit uses them all. Were one held or missing, the curve would be for other ground, and pass beside the tests.
    """
    if len(fit.sites) != 1:
        return {}
    columns, inputs, found = Columns(fit.data), fit.tests.inputs, {}
    others = {
        x: columns[x][fit.tests.rows] for x in (fit.prior.predictors.names if fit.prior.predictors else ["depth"])
    }
    for name, values in (others | dict(inputs)).items():
        if name != along and (known := np.isfinite(values)).mean() >= 0.5:
            x, own = inputs[along][known], values[known]
            slope, level = np.polyfit(x, own, 1) if len(own) >= _FOR_A_SLOPE and np.ptp(x) else (0, np.median(own))
            # The band at one depth is too narrow for tests that lie at any.
            if name != "depth" or abs(slope) * x.std() > _GOES_WITH * own.std():
                found[name] = np.clip(level + slope * grid, own.min(), own.max())
    return found


def draw_band(ax: Any, fit: Fit, path: Sweep, colour: str, label: str, median: bool = True) -> None:
    """A fit's 5% to 95% band along a sweep."""
    band = path.band(fit)
    ax.fill_between(path.rows[path.along], band[:, 0], band[:, 2], color=colour, alpha=0.22, lw=0, label=label)
    if median:
        ax.plot(path.rows[path.along], band[:, 1], color=colour)


def draw_tests(ax: Any, fit: Fit, path: Sweep, sites: Sequence[str] = (), **look: Any) -> None:
    """A fit's tests, or those of some `sites`, moved to the sweep."""
    tests = fit.tests.select(np.isin(fit.tests.site, sites)) if sites else fit.tests
    _points(ax, tests.inputs[path.along], path.moved(tests, fit.correlation), tests.bound, "^v", **look)


def finish_curve(ax: Any, fit: Fit, path: Sweep) -> Any:
    """Add the published curve, the labels and the scale."""
    correlation = fit.correlation
    if correlation.all_published:
        ax.plot(path.rows[path.along], path.published(correlation), "--", color=style.PUBLISHED, label="published")
    held = [f"{name} = {' to '.join(map('{:g}'.format, ends))}" for name, ends in path.others(correlation).items()]
    ax.set_xlabel(QUANTITIES[path.along].label + (f"\ntests adjusted to {', '.join(held)}" if held else ""))
    ax.set_ylabel(f"{correlation.output} / {path.per}" if path.per else QUANTITIES[path.shown].label)
    if correlation.scale.name == "log":
        style.logarithmic(ax, "y")
    style.legend(ax)
    return ax


def plot_curve(fit: Fit, ax: Any = None) -> Any:
    """The published curve, the prior band, the calibrated band and the tests, against the main input.

    Args:
        fit: From `calibrate`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_curve(fit)
    """
    ax, path = style.axes(ax), sweep(fit)
    before = uncalibrated(fit.correlation, fit.prior)
    draw_band(ax, before, path, style.PRIOR, f"{style.plain(fit.prior.name)} prior, 5 to 95%", median=not fit.sites)
    if fit.sites:
        label = "calibrated, 5 to 95%" + (", at a new site" if len(fit.sites) > 1 else "")
        draw_band(ax, fit, path, style.CALIBRATED, label)
        draw_tests(ax, fit, path, color=style.TESTS, label="tests")
    ax.set_title(fit.correlation.id, loc="left")
    return finish_curve(ax, fit, path)


def plot_profile(band: Band, ax: Any = None) -> Any:
    """A band against depth, with any measured values in its rows. Of several holes, it is for a test in any of them.

    Args:
        band: From `predict`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_profile(band)
    """
    depth = numbers(band.rows, "depth")
    rows = np.flatnonzero(np.isfinite(depth) & band.filled)
    if not len(rows):
        raise InputError(
            "No predicted row has a depth, so there is no profile to draw. Add a depth column.", kind="missing-input"
        )
    ax, site, least = style.axes(ax), labels(band.rows, "site")[rows], 0.0
    if len(set(site + "\n" + labels(band.rows, "location")[rows])) == 1 and len(band) <= 5 * MOST_ROWS:
        rows = rows[np.argsort(depth[rows], kind="stable")]
        curves = [np.vstack([depth[rows], band.quantile().to_numpy()[rows].T])]
    else:
        layers = groups(labels(band.rows, "layer")[rows]).values()
        parts = (
            band.standing_for(rows[at], _DRAWN) for at in (layers if len(layers) <= _MOST_BANDS else [slice(None)])
        )
        curves = [envelope(part.layer(at, 0, size=1000)) for part, at in parts]
    for number, curve in enumerate(curves):
        draw_envelope(ax, curve, None if number else "median, and 5 to 95%")
        least = min(least, curve[1].min())
    draw_by_test(ax, band.measured(), depth, bounds(band.rows, band.quantity), tests_of(band.rows, band.quantity))
    ax.set_xlabel(QUANTITIES[band.quantity].label)
    ax.set_xlim(left=least)
    style.plain_numbers(ax.xaxis)
    ax.locator_params(axis="x", nbins=5)
    style.depth_downwards(ax)
    style.legend(ax)
    return ax


def draw_envelope(ax: Any, curve: Array, label: str | None, median: bool = True) -> None:
    """Depths, and the low, median and high value at each, as a shaded band; at one depth, as a bar."""
    depth, low, middle, high = curve
    ax.fill_betweenx(
        depth, low, high, color=style.CALIBRATED, alpha=0.18, linewidth=0 if np.ptp(depth) else 6, label=label
    )
    if median:
        ax.plot(middle, depth, "-" if np.ptp(depth) else "|", color=style.CALIBRATED)


def draw_by_test(ax: Any, value: Array, depth: Array, bound: Array, tests: Array, **look: Any) -> None:
    """Measured values against depth, with a marker for each type of test."""
    known = np.flatnonzero(np.isfinite(value + depth))
    for test, within in groups(tests[known]).items():
        at, own = known[within], {"color": style.TESTS, "label": TEST_NAMES.get(test, "tests")} | look
        _points(ax, value[at], depth[at], bound[at], "><", style.TEST_MARKERS.get(test, "o"), **own)


def _points(ax: Any, x: Array, y: Array, bound: Array, arrows: str, marker: str = "o", **look: Any) -> None:
    """Measurements as dots, and bounds as open arrowheads that point to where the value lies."""
    known = np.isfinite(x + y)
    if (known & (bound == 0)).any():
        ax.plot(x[bound == 0], y[bound == 0], marker, **{"markersize": 4 if known.sum() < 200 else 2} | look)
    for sign, arrow, words in zip((1, -1), arrows, ("at least", "at most"), strict=True):
        if (known & (bound == sign)).any():
            named = {"markersize": 5, "fillstyle": "none"} | look | {"label": look.get("label") and f"test, {words}"}
            ax.plot(x[bound == sign], y[bound == sign], arrow, **named)
