"""One property of one layer, from whatever was measured there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bayesgeo.comparison.placing import place
from bayesgeo.comparison.ranking import Question, Ranker, Ranking
from bayesgeo.curves.band import CurveBand
from bayesgeo.curves.loading import Loading
from bayesgeo.design.testing import more_tests
from bayesgeo.design.values import Design, design_values
from bayesgeo.errors import InputError, count, listing
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.model.priors import shipped_populations
from bayesgeo.moduli.layered import Layered
from bayesgeo.moduli.oedometer import curve_rows
from bayesgeo.moduli.secant import Reduction, Strain
from bayesgeo.moduli.stiffness import of_layer
from bayesgeo.report.project import Project
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.table import labels

PRIOR_ALONE = "prior alone"


@dataclass(frozen=True)
class Estimate:
    """A property's design values in a layer, with all that stands behind them."""

    layer: str
    quantity: str
    # For eu_secant, that of gmax.
    ranking: Ranking
    design: Design
    # What it rests on, and the test, stress or strain that it is for, in a few words.
    basis: str
    placement: str
    further: pd.DataFrame
    # By sheet, the tables that only a modulus has.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def test(self) -> str:
        """The type of test that it refers to, if any."""
        return self.ranking.leader.named_test

    @property
    def fit(self) -> Fit:
        """The fit that says most about its band."""
        return self.ranking.fit_behind(self.design.band)


def estimate(layer: str, quantity: str, layered: Layered, project: Project) -> Estimate:
    """Rank and combine the correlations that the layer's rows can feed, directly or through a chain."""
    ranker, tables = layered.rankers[layer], dict[str, pd.DataFrame]()
    if quantity == "eu_secant":
        reduction, strain = Reduction(ranker, ranker.standing), Strain.of(project.strain)
        found = of_layer(reduction, layered, strain)
        ranking, band, condition = reduction.ranking, found.band, f"at {strain.axial:.3g}% strain"
        tables = {"Stiffness": found.curve, "Rules": found.rules}
    elif quantity == "eoed" and not _of_unstated_stress(ranker):
        ranking, loading = (
            ranker.rank(Question(quantity, lean=True, stressed=True)),
            Loading.of(project.load, project.stress),
        )
        curves = ranker.curve_band(ranker.standing, loading, True)
        band, condition = curves, curves.ranges.words
        tables = {
            "Oedometer curves": pd.DataFrame(curve_rows(curves, layered)).rename(
                columns={"property": "parameter", "unit": "in"}
            )
        }
    else:
        ranking = ranker.rank(Question(quantity, lean=True))
        test = ranking.leader.named_test
        rows = ranker.standing if quantity in ("eu50", "eu10", "gmax") else ranker.data
        band = _within_range(lambda rows: ranking.combined(rows, test or None), rows)
        condition = f"as {test}" if test else "at their unstated stress" * (quantity == "eoed")
    spans = {name: span for name, span in layered.spans.items() if name in labels(band.rows, "layer")}
    factor = project.partial_factors.get(quantity)
    design = design_values(
        band, spans, project.kind, None, project.probability, project.length, factor, None, project.seed
    )

    fit = ranking.fit_behind(band)
    tests = len(band.tests) if isinstance(band, CurveBand) else ranking.tests
    links = [name for name in band.tested_quantities if name != ranking.quantity]
    basis = f"{listing(links)}, by a chain" if links else PRIOR_ALONE
    if tests:
        basis = count(tests, "test") + f" of {ranking.quantity}" * (ranking.quantity != quantity)
    placement, further = "", pd.DataFrame()
    if fit.sites and "world" in shipped_populations(fit.correlation):
        among = fit if fit.prior.name == "world" else calibrate(fit.correlation, fit.data, "world", seed=project.seed)
        unlike = "" if among is fit else " The world's sites are mostly other soils, so take this loosely."
        placement = place(among).sentence + unlike
    if (tests or not links) and ranking.quantity == quantity:
        further = more_tests(band, probability=project.probability, seed=project.seed)
    band.forget_draws()
    return Estimate(
        layer, quantity, ranking, design, ", ".join(filter(None, [basis, condition])), placement, further, tables
    )


def _of_unstated_stress(ranker: Ranker) -> bool:
    """Whether most of the moduli that were measured fit on no curve."""
    return bool(ranker.unstated.sum() > np.isfinite(Columns(ranker.data)["eoed"]).sum() / 2)


def _within_range(predict: Callable[[pd.DataFrame], Band], rows: pd.DataFrame) -> Band:
    """With no test to hold it, a formula taken past its range can give any number at all."""
    band = predict(rows)
    if band.tested_quantities:
        return band
    inside = band.filled & ~band.marks["outside_published"].to_numpy()
    if not inside.any():
        raise InputError("It has no test, and the soil is outside the range of the correlations.")
    return predict(rows[inside])
