"""The report's figures, as PNG at the size at which they are printed. Their layout is fixed, which is far quicker."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullFormatter
from PIL import Image

from bayesgeo.curves.band import CurveBand
from bayesgeo.files import file_name_part
from bayesgeo.plots import style
from bayesgeo.plots.bands import draw_by_test, draw_envelope
from bayesgeo.report import words
from bayesgeo.report.estimates import PLOTTED, Estimate
from bayesgeo.report.findings import Findings
from bayesgeo.report.ground import Ground, Layer
from bayesgeo.report.sections import holes_of, sticks
from bayesgeo.soil.classes import a_line
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.layers import depth_below
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import bounds, labels, tests_of
from bayesgeo.soil.thinning import thinned

_LOOK: dict[Any, Any] = {
    **{"font.size": 7, "axes.linewidth": 0.6, "lines.linewidth": 1.1, "lines.markeredgewidth": 0.8},
    **{
        "xtick.bottom": False,
        "ytick.left": False,
        "xtick.major.size": 0,
        "ytick.major.size": 0,
        "legend.frameon": False,
        "legend.handlelength": 1.6,
    },
    **{"legend.columnspacing": 1.2, "legend.handletextpad": 0.5, "legend.labelspacing": 0.3},
}
_DPI = 170
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#7B4FA3", "#56B4E9", "#8C564B", "#E69F00")
# The ground that gets no values.
_OTHER = {"made ground": "#d9d9d9", "topsoil": "#d9d9d9", "sand": "#f3e7a6", "gravel": "#dcc58a", "peat": "#4d3b2a"}
_OTHER |= {"rock": "#8c8c8c", "other": "#e3eaee"}
_LINES = {"low": ("--", style.PUBLISHED), "best": ("-", style.CALIBRATED), "high": ("-.", style.DESIGN)}
_MOST_NAMED = 30


def colour(number: int) -> str:
    """That of the layer in this place from the top."""
    return _COLOURS[number % len(_COLOURS)]


def name_of(number: int, layer: Layer) -> str:
    return f"{number + 1}-{file_name_part(layer.key, 30)}"


def everything(findings: Findings) -> dict[str, bytes]:
    """By name, those that the site has the data for."""
    by_layer, ground = findings.by_layer, findings.ground
    with mpl.rc_context(_LOOK):
        figures = {"site": _site(ground, by_layer), "plan": _plan(ground), "plasticity": _plasticity(list(by_layer))}
        return {name: _png(figure) for name, figure in figures.items() if figure} | dict(_profiles(by_layer))


def _figure(width: float, height: float) -> Figure:
    return FigureCanvasAgg(Figure((width, height), _DPI)).figure


def _png(figure: Figure) -> bytes:
    canvas, content = cast(FigureCanvasAgg, figure.canvas), io.BytesIO()
    canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(
        content, "png", dpi=(_DPI, _DPI), compress_level=2
    )
    return content.getvalue()


def _axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Any:
    """In inches."""
    across, up = figure.get_size_inches()
    ax = figure.add_axes((left / across, bottom / up, width / across, height / up))
    ax.grid(color="#e4e4e4", linewidth=0.5)
    ax.set_axisbelow(True)
    for axis, most in ((ax.xaxis, 4), (ax.yaxis, 7)):
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
        style.plain_numbers(axis)
    return ax


def _label(ax: Any, x: str = "", y: str = "") -> None:
    """At fixed places, so that matplotlib need not measure the ticks."""
    width, height = ax.get_position().size * ax.figure.get_size_inches()
    ax.set(xlabel=x, ylabel=y)
    ax.xaxis.set_label_coords(0.5, -0.2 / height)
    ax.yaxis.set_label_coords(-0.3 / width, 0.5)
    ax.set_title("", y=1)


class _Vertical:
    """A panel's vertical axis: the depth, or the level."""

    def __init__(self, datum: float | None, top: float, base: float) -> None:
        margin = 0.02 * (base - top) or 0.5
        self.datum, self.ends = datum, (base + margin, max(top - margin, 0))

    def __call__(self, depth: Any) -> Array:
        return np.asarray(depth) if self.datum is None else self.datum - np.asarray(depth)

    def finish(self, ax: Any, label: str, first: bool) -> None:
        ax.set_ylim(*self(self.ends))
        if not first:
            ax.yaxis.set_major_formatter(NullFormatter())
        _label(ax, label, ("Depth (m)" if self.datum is None else "Level (m)") * first)


def _axis_label(quantity: str) -> str:
    return words.symbol(quantity) + (f" ({unit})" if (unit := words.unit(quantity)) else "")


def _tests(each: Estimate) -> tuple[Array, Array, Array, Array]:
    """Each one's value, depth, bound and type."""
    table, quantity = each.ranking.ranker.data, each.quantity
    value = np.where(labels(table, "left_out") == "", Columns(table).with_bounds(quantity), np.nan)
    if isinstance(each.band, CurveBand):
        value = np.full(len(table), np.nan)
        value[each.tests.rows] = each.tests.measured
    return (
        value / words.per(quantity),
        depth_below(table, each.layer.datum),
        bounds(table, quantity),
        tests_of(table, quantity),
    )


def _short(name: str) -> str:
    """The parts of a split layer differ at the end."""
    return style.plain(name if len(name) <= 28 else f"{name[:10]}…{name[-17:]}")


def _legend(figure: Figure, handles: Sequence[Any], columns: int) -> None:
    named = {handle.get_label(): handle for handle in handles if not handle.get_label().startswith("_")}
    figure.legend(named.values(), list(named), loc="lower center", ncols=columns, borderaxespad=0.1)


def _profiles(by_layer: Mapping[Layer, Mapping[str, Estimate]]) -> Iterator[tuple[str, bytes]]:
    """For each layer, up to three properties against depth. One figure serves them all in turn."""
    figure = _figure(7.1, 3.1)
    panels = [_axes(figure, 0.5 + 2.22 * k, 0.72, 2.05, 2.33) for k in range(3)]
    for number, (layer, estimates) in enumerate(by_layer.items()):
        drawn = [each for name in PLOTTED if (each := estimates.get(name)) and (name == "su" or not each.withheld)]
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
        _legend(figure, [handle for ax in panels for handle in ax.get_legend_handles_labels()[0]], 6)
        yield name_of(number, layer), _png(figure)


def _profile(ax: Any, each: Estimate, extent: tuple[float, float], first: bool) -> None:
    """The band of a single test, the lines, and the tests."""
    assert each.envelope is not None
    vertical, per = _Vertical(each.layer.datum, *extent), words.per(each.quantity)
    value, depth, bound, kinds = _tests(each)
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
    vertical.finish(ax, _axis_label(each.quantity), first)


def _site(ground: Ground, by_layer: Mapping[Layer, Mapping[str, Estimate]]) -> Figure | None:
    """The holes' strata, the strengths with each layer's characteristic line, and the commonest test in the ground."""
    if (pieces := sticks(ground)).empty:
        return None
    colours = {layer.key: colour(k) for k, layer in enumerate(by_layer)}
    deepest = max((reach[1] for layer in by_layer if (reach := layer.extent)), default=pieces["base"].max())
    figure, vertical = _figure(4.9, 4.7), _Vertical(ground.datum, 0, min(pieces["base"].max(), 1.15 * deepest))
    section, strength, index = (
        _axes(figure, left, 1.0, width, 3.62) for left, width in ((0.45, 1.5), (2.1, 1.5), (3.75, 1.05))
    )
    others = _section(section, pieces, colours, vertical)
    vertical.finish(section, "", True)

    widest, rows = 0.0, {layer: thinned(layer.rows, 1500) for layer in by_layer}
    counts = {name: sum(np.isfinite(Columns(x)[name]).sum() for x in rows.values()) for name in ("qt", "spt_n", "w")}
    shown = next((name for name, number in counts.items() if number >= 8), max(counts, key=counts.__getitem__))
    for layer, estimates in by_layer.items():
        own, reach = colours[layer.key], layer.extent
        if (su := estimates.get("su")) and reach:
            value, depth, bound, kinds = _tests(su)
            draw_by_test(strength, value, vertical(depth), bound, kinds, color=own, markersize=3.2, alpha=0.75)
            widest = max(widest, np.nanmax(value, initial=0), 1.3 * su.row["best"])
            if su.lines:
                strength.plot(
                    ends := su.lines[su.row["side"]](np.array(reach)), vertical(reach), "--", color=own, linewidth=1.5
                )
                widest = max(widest, ends.max())
        values = Columns(rows[layer])[shown] / (1000 if shown == "qt" else 1)
        index.plot(
            values,
            vertical(depth_below(rows[layer], ground.datum)),
            ".",
            color=own,
            markersize=1 if counts[shown] > 300 else 3,
        )
    strength.set_xlim(0, 1.06 * widest or 1)
    # A cone's spikes would squeeze the rest.
    plotted = np.concatenate([np.zeros(1), *(line.get_xdata() for line in index.lines)])
    index.set_xlim(0, 1.1 * np.nanquantile(plotted, 0.98 if shown == "qt" else 1) or 1)
    index.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    vertical.finish(strength, _axis_label("su"), False)
    vertical.finish(index, {"qt": "qt (MPa)", "spt_n": "SPT N", "w": "w (%)"}[shown], False)

    layers = [Patch(color=colours[x.key], label=_short(x.name)) for x in list(by_layer)[:8]]
    marks = [
        Line2D(
            [],
            [],
            color="k",
            marker=x.get_marker(),
            fillstyle=x.get_fillstyle(),
            linestyle="",
            markersize=3,
            label=x.get_label(),
        )
        for x in strength.get_legend_handles_labels()[0]
    ]
    _legend(
        figure, [*layers, *others, Line2D([], [], color="k", linestyle="--", label="characteristic line"), *marks], 4
    )
    return figure


def _section(ax: Any, pieces: pd.DataFrame, colours: Mapping[str, str], vertical: _Vertical) -> list[Patch]:
    """Each hole as a column, and the legend's entries for the ground that gets no values."""
    soil = pieces["soil"].where(pieces["soil"].isin(_OTHER), "other").replace("topsoil", "made ground")
    kind, holes = pieces["layer"].map(colours).fillna(soil.map(_OTHER)), pieces["hole"].nunique()
    x, half = pieces["place"].to_numpy(), 0.4 if holes < 60 else 0.5
    corners = [
        (x + side * half, vertical(pieces[end])) for side, end in ((-1, "top"), (1, "top"), (1, "base"), (-1, "base"))
    ]
    ax.add_collection(
        PolyCollection(list(np.transpose(corners, (2, 0, 1))), facecolors=list(kind), linewidths=0), False
    )
    ax.set(xticks=[], xlim=(-max(0.7, 3 - holes / 2), holes - 1 + max(0.7, 3 - holes / 2)))
    names = pieces.drop_duplicates("place") if holes <= 16 else pieces[:0]
    for place, name in zip(names["place"], names["location"], strict=True):
        ax.text(
            place,
            -0.005,
            style.plain(name[:7]),
            transform=ax.get_xaxis_transform(),
            rotation=90,
            ha="center",
            va="top",
            size=5.5,
        )
    if names.empty:
        ax.text(0.5, -0.02, f"{holes} holes", transform=ax.transAxes, ha="center", va="top")
    present = set(soil[~pieces["layer"].isin(colours)])
    return [
        Patch(color=own, label=name.replace("other", "other, no values"))
        for name, own in _OTHER.items()
        if name in present
    ]


def _plan(ground: Ground) -> Figure | None:
    holes = holes_of(ground).dropna(subset=["easting", "northing"])
    points = holes[["easting", "northing"]].to_numpy()
    if len(holes) < 2 or not np.ptp(points, axis=0).any():
        return None
    figure, middle, half = (
        _figure(2.3, 2.55),
        (points.min(axis=0) + points.max(axis=0)) / 2,
        0.62 * np.ptp(points, axis=0).max(),
    )
    ax = _axes(figure, 0.3, 0.5, 1.95, 1.95)
    for sounding, marker, name in ((False, "o", "borehole or pit"), (True, "v", "sounding")):
        if (at := holes["sounding"].to_numpy() == sounding).any():
            ax.plot(*points[at].T, marker, color="#333333", markersize=2.2, label=name)
    named: list[Array] = []
    for point, name in zip(points, holes["location"], strict=True):
        if len(named) < _MOST_NAMED and all(
            (np.abs(point - other) > half * np.array([0.05 * len(name[:8]) + 0.03, 0.09])).any() for other in named
        ):
            named.append(point)
            ax.text(
                *(point + 0.025 * half),
                style.plain(name[:8]),
                size=5,
                clip_on=True,
                ha="center" if point[0] > middle[0] + 0.6 * half else "left",
            )
    ax.set(xlim=middle[0] + [-half, half], ylim=middle[1] + [-half, half])
    for axis, centre in zip((ax.xaxis, ax.yaxis), middle, strict=True):
        ticks = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(centre - 0.8 * half, centre + 0.8 * half)
        axis.set_ticks(ticks[np.abs(ticks - centre) <= 0.8 * half])
    ax.tick_params(labelsize=5.5, pad=2)
    ax.tick_params("y", labelrotation=90)
    for text in ax.get_yticklabels():
        text.set_verticalalignment("center")
    _label(ax, "Easting (m)", "Northing (m)")
    ax.xaxis.set_label_coords(0.5, -0.08)
    ax.yaxis.set_label_coords(-0.08, 0.5)
    _legend(figure, ax.get_legend_handles_labels()[0], 2)
    return figure


def _plasticity(layers: Sequence[Layer]) -> Figure | None:
    limits = [np.array([Columns(layer.rows)[name] for name in ("wl", "ip")]) for layer in layers]
    if not any(np.isfinite(each).all(axis=0).any() for each in limits):
        return None
    figure = _figure(4.9, 2.3)
    ax, widest = _axes(figure, 0.45, 0.38, 2.9, 1.85), 1.05 * max(np.nanmax(each[0], initial=70) for each in limits)
    for k, (layer, (wl, ip)) in enumerate(zip(layers, limits, strict=True)):
        if np.isfinite(wl + ip).any():
            ax.plot(wl, ip, style.MARKERS[k % 8], color=colour(k), markersize=2.5, label=_short(layer.name))
    ax.plot([20, widest], a_line(np.array([20, widest])), color=style.PRIOR, label="A-line")
    ax.set(xlim=(0, widest), ylim=(0, None))
    _label(ax, "Liquid limit, wL (%)", "Plasticity index, IP (%)")
    figure.legend(handles=ax.get_legend_handles_labels()[0][-12:], loc="upper left", bbox_to_anchor=(0.69, 1))
    return figure
