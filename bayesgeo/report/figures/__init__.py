"""The report's figures, as PNG."""

import matplotlib as mpl

from bayesgeo.report.figures.canvas import LOOK, png
from bayesgeo.report.figures.profiles import of_layers
from bayesgeo.report.figures.sections import holes_of
from bayesgeo.report.figures.site import against_depth, plan, plasticity
from bayesgeo.report.findings import Findings


def everything(findings: Findings) -> dict[str, bytes]:
    """By name, those that the site has the data for."""
    by_layer, ground = findings.by_layer, findings.ground
    holes = holes_of(ground)
    with mpl.rc_context(LOOK):
        figures = {
            "site": against_depth(ground, holes, by_layer),
            "plan": plan(holes),
            "plasticity": plasticity(list(by_layer)),
        }
        return {name: png(figure) for name, figure in figures.items() if figure} | dict(of_layers(by_layer))
