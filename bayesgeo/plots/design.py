"""Design values against depth."""

from typing import Any

from bayesgeo.design.values import Design
from bayesgeo.errors import InputError
from bayesgeo.plots import style
from bayesgeo.plots.bands import plot_profile


def plot_design(design: Design, ax: Any = None) -> Any:
    """The band and the tests, with each layer's characteristic profile, its straight line and the factored line.

    Args:
        design: From `design_values`.
        ax: The matplotlib axes to draw on; by default new ones.

    Returns:
        The axes.

    Example:
        >>> ax = plots.plot_design(design)
    """
    if design.profile.empty:
        raise InputError(
            "Some rows have no depth, so there is no profile to draw. Add a depth column.", kind="missing-input"
        )
    ax = plot_profile(design.band, ax)
    parts = design.profile.groupby(["layer", "side"], sort=False)
    for number, (_, part) in enumerate(parts):
        curves = [
            ("characteristic", ":", style.PUBLISHED, "characteristic profile"),
            ("line", "-", style.PUBLISHED, "characteristic line"),
            ("design_line", "--", style.DESIGN, "design line"),
        ]
        for column, dashes, colour, label in curves[: 2 + (design.table["factor"].iloc[0] != 1)]:
            marker = "d" if len(part) == 1 else ""
            ax.plot(part[column], part["depth"], dashes + marker, color=colour, label=None if number else label)
    style.legend(ax)
    return ax
