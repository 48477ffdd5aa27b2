"""One look for every plot, in colours that all kinds of colour vision tell apart (Okabe and Ito's)."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from bayesgeo.files import Writer, replacing
from bayesgeo.soil.quantities import TEST_NAMES

CALIBRATED, PUBLISHED, PRIOR, TESTS, DESIGN = "#0072B2", "#D55E00", "#999999", "#000000", "#009E73"
GROUPS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "osD^vP*X"
TEST_MARKERS = dict(zip(TEST_NAMES, "+xvdos^P*", strict=True))


def axes(ax: Any = None) -> Any:
    """The given axes, or new ones, in the house style."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(6, 4.5), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e8e8e8", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def panels(columns: int = 1, width: float = 5.5, height: float = 4.6) -> tuple[Figure, list[Any]]:
    """A figure for a file, which needs no screen, and its axes."""
    figure = Figure(figsize=(width * columns, height), layout="constrained")
    return figure, list(figure.subplots(1, columns, squeeze=False)[0])


def plain(text: object) -> str:
    """A user's text, safe from being read as mathematics or as a hidden label."""
    return str(text).replace("$", r"\$").replace("_", "\u200b_", str(text).startswith("_"))


def plain_numbers(axis: Any) -> None:
    """Tick labels with no exponent."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def log_steps(low: float, high: float) -> tuple[float, ...]:
    """Where the ticks of a log scale fall in each power of ten."""
    return (1,) if high > 3000 * low else (1, 2, 5) if high > 6 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)


def logarithmic(ax: Any, which: str) -> None:
    """A log scale on 'x' or 'y', with ordinary numbers. Call it after drawing."""
    ax.set(**{f"{which}scale": "log"})
    axis = getattr(ax, f"{which}axis")
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=log_steps(low, high)))
    plain_numbers(axis)
    axis.set_minor_formatter(NullFormatter())


def depth_downwards(ax: Any) -> None:
    """Label the y axis as depth, increasing downwards."""
    ax.set_ylabel("depth (m)")
    if not ax.yaxis_inverted():
        ax.invert_yaxis()


def legend(ax: Any) -> None:
    ax.legend(fontsize="small", framealpha=0.85, edgecolor="none")


def writer(*plots: Callable[[Any], Any], height: float = 4.6) -> Writer:
    """For `write_all`: these plots side by side in one file."""

    def write(path: Path) -> None:
        figure, all_axes = panels(len(plots), height=height)
        for plot, ax in zip(plots, all_axes, strict=True):
            plot(ax)
        save(figure, path)

    return write


def save(figure: Figure, path: str | Path) -> None:
    """Write a figure without harming an earlier one."""
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=130)
