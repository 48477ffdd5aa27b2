"""The stiffness of each clay layer at working strain, beside the rules that were back-analysed from settlements."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, warn
from bayesgeo.formatting import Displayed, figure
from bayesgeo.moduli.laboratory import LaboratoryCurve
from bayesgeo.moduli.layered import Layered, chosen_layer, gathered_notes, summary
from bayesgeo.moduli.secant import PER_SHEAR_MODULUS, Reduction, Strain
from bayesgeo.notes import Note
from bayesgeo.results.band import Band
from bayesgeo.routes.candidates import correlations_for, measured
from bayesgeo.routes.priors import Priors
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.layers import Spans
from bayesgeo.soil.quantities import TEST_NAMES
from bayesgeo.soil.stress_strain import parsed
from bayesgeo.soil.table import Rows, labels

GROUND = "the ground"
NO_SOFTENING = "Past its peak a curve keeps the strength. A brittle or sensitive clay loses some, often from 2% strain."
# The axial strains, in %, of every curve of Eu; and of the ground's stress.
_STRAINS, _TO_FAILURE = (0.001, 0.01, 0.1, 1.0), (0.1, 0.25, 0.5, 1.0, 2.0, 5.0)
# Where ocr is not known, a rule that needs it is given for both of these.
_ENDS_OF_OCR = (8.0, 1.0)


@dataclass(frozen=True, repr=False, eq=False)
class Stiffness(Displayed):
    """Each layer's stiffness against strain. Get one from `bayesgeo.stiffness`."""

    # A row for each layer and property: the `best` value of its mean in kPa, `low` and `high` which hold 90%, and the
    # best value `over su`.
    table: pd.DataFrame
    # The same of eu_secant at several strains.
    curve: pd.DataFrame
    # The deviator stress in kPa against the axial strain, with the share of the strength that is `mobilised`. It is
    # `of` the ground; and apart from that, of a laboratory's specimen where the layer has such tests.
    stress_strain: pd.DataFrame
    # The published rules for each layer, uncalibrated and with no band: `from` and `to` in kPa.
    rules: pd.DataFrame
    notes: tuple[Note, ...]
    _layered: Layered
    _strain: Strain

    def predict(
        self,
        rows: Rows = None,
        quantity: str = "eu_secant",
        *,
        strain: float | None = None,
        shear_strain: float | None = None,
        layer: str | None = None,
    ) -> Band:
        """The band of the stiffness at rows of one layer.

        Args:
            rows: The rows of one layer, in the package's names and units; by default its own.
            quantity: "eu_secant" or "g_secant" of the ground, or a laboratory specimen's "deviator" stress; in kPa.
            strain: The axial strain, in %; by default that of `table`.
            shear_strain: In %, in place of the axial strain.
            layer: The layer's name. It is needed where the rows do not show which one is meant.

        Returns:
            A band.

        Example:
            >>> band = stiffness.predict(quantity="g_secant", shear_strain=0.01)
        """
        asked = self._strain if strain is None and shear_strain is None else Strain.of(strain, shear_strain)
        ranker, table = self._layered.holding(rows, layer)
        if quantity == "deviator":
            return LaboratoryCurve(ranker, table).at(asked.axial)
        return Reduction(ranker, table, for_the_rows=True).at(asked, quantity)

    def plot(self, ax: Any = None, layer: str | None = None) -> Any:
        """Draw a layer's Eu against strain, with the rules beside it.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.
            layer: Its name; by default the one with most rows.

        Returns:
            The axes.

        Example:
            >>> ax = stiffness.plot()
        """
        from bayesgeo.plots.moduli import draw_reduction

        layer = self._chosen(layer)
        curve, rules = (table[table["layer"] == layer] for table in (self.curve, self.rules))
        return draw_reduction(curve, rules, layer, ax)

    def plot_stress_strain(self, ax: Any = None, layer: str | None = None) -> Any:
        """Draw a layer's deviator stress against strain: the ground's, and any laboratory curve with its specimens.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.
            layer: Its name; by default the one with most rows.

        Returns:
            The axes.

        Example:
            >>> ax = stiffness.plot_stress_strain()
        """
        from bayesgeo.plots.moduli import draw_stress_strain

        layer = self._chosen(layer)
        specimens = [x for text in labels(self._layered.rankers[layer].data, "stress_strain") for x in parsed(text)]
        return draw_stress_strain(self.stress_strain[self.stress_strain["layer"] == layer], specimens, layer, ax)

    def _chosen(self, layer: str | None) -> str:
        return chosen_layer({name: len(self._layered.rankers[name].data) for name in self.curve["layer"]}, layer)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"Each layer's mean stiffness (kPa) {self._strain}; low and high hold 90%", self.table


@dataclass(frozen=True)
class Found:
    """One layer's part of each table, and the band behind them."""

    band: Band
    table: pd.DataFrame
    curve: pd.DataFrame
    stress_strain: pd.DataFrame
    rules: pd.DataFrame


def stiffness(
    data: Rows,
    strain: float | None = None,
    layers: Spans | None = None,
    prior: Priors = None,
    seed: int = 0,
    *,
    shear_strain: float | None = None,
    keep_wild: bool = False,
) -> Stiffness:
    """Give each clay layer's Gmax, from whatever was measured, and its G and Eu at a strain.

    Args:
        data: A table of tests in the package's names and units (m, kPa, %), such as `read` gives.
        strain: The axial strain, in %; by default 0.1.
        layers: {name: (top, base)} in m of depth, in place of the table's own layers.
        prior: "literature", the priors from `learn` or their file, or a dict with a prior for each correlation's id.
            By default "world", where one ships.
        seed: A whole number from 0 up. The same seed gives the same answer.
        shear_strain: In %, in place of the axial strain.
        keep_wild: Whether to keep a wild value on the favourable side, which is otherwise left out as a slip.

    Returns:
        A stiffness result.

    Example:
        >>> result = bg.stiffness(bg.dataset("example-site"), strain=0.05, layers={"Clay": (3, 16)})
        >>> result.table["property"].tolist()
        ['gmax', 'g_secant', 'eu_secant']
    """
    asked, layered = Strain.of(strain, shear_strain), Layered.of(data, layers, prior, seed, keep_wild)
    done, failed = layered.each(lambda ranker: of_layer(Reduction(ranker, ranker.standing), layered, asked))

    def joined(parts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(parts, names=["layer", None]).reset_index(0).reset_index(drop=True)

    table, curve, stresses, rules = (
        joined({name: getattr(each, key) for name, each in done.items()})
        for key in ("table", "curve", "stress_strain", "rules")
    )
    notes = [*layered.notes, *failed, *gathered_notes({name: each.band for name, each in done.items()})]
    notes.append(Note(NO_SOFTENING, kind="condition"))
    return Stiffness(table, curve, stresses, rules, warn(notes), layered, asked)


def of_layer(reduction: Reduction, layered: Layered, asked: Strain) -> Found:
    ranker, band, strength = reduction.ranker, reduction.at(asked), reduction.curve.su
    su = float(np.median(layered.means(strength))) if strength and strength.filled.any() else np.nan
    strains = sorted({*_STRAINS, *_TO_FAILURE} - {asked.axial})
    eu = {x: layered.means(reduction.at(Strain(x))) for x in strains} | {asked.axial: layered.means(band)}

    def row(draws: np.ndarray) -> dict[str, float]:
        return summary(draws) | {"over su": np.median(draws) / su}

    means = {"gmax": layered.means(reduction.gmax), "g_secant": eu[asked.axial] / PER_SHEAR_MODULUS["eu_secant"]}
    means["eu_secant"] = eu[asked.axial]
    table = [{"property": name, **row(draws), "route": reduction.gmax.route} for name, draws in means.items()]
    curve = [{"strain": x, **row(eu[x])} for x in sorted({*_STRAINS, asked.axial})]
    stresses = pd.DataFrame({"of": GROUND, "strain": x, **summary(eu[x] * x / 100)} for x in _TO_FAILURE)
    stresses["mobilised"] = stresses["best"] / stresses["best"].max()
    stresses = pd.concat([stresses, *_in_the_laboratory(ranker, layered)], ignore_index=True)
    rules = pd.DataFrame(_rules(ranker, su), columns=["modulus", "rule", "from", "to", "at"])
    return Found(band, pd.DataFrame(table), pd.DataFrame(curve), stresses, rules)


def _in_the_laboratory(ranker: Ranker, layered: Layered) -> Iterator[pd.DataFrame]:
    """A specimen's curve, where the layer has a test of it."""
    if measured(ranker.data, "eu50") or (labels(ranker.data, "stress_strain") != "").any():
        with suppress(InputError):
            curve = LaboratoryCurve(ranker, ranker.standing)
            yield curve.table(layered).assign(of=f"laboratory, {TEST_NAMES[curve.test]}")


def _rules(ranker: Ranker, su: float) -> Iterator[tuple[str, str, float, float, str]]:
    """Each rule at the layer's best su and the medians of its other inputs."""
    rules = (rule for quantity in ("eu_field", "e_drained") for rule in correlations_for(quantity, ()))
    for rule in (rule for rule in rules if "clay" in rule.families):
        columns = Columns(ranker.data, takes=rule.takes)
        inputs = {name: su if name == "su" else pd.Series(columns[name]).median() for name in rule.inputs}
        unknown = np.isnan(inputs.get("ocr", 0))
        at = [f"{name} {figure(value, 2)}" for name, value in inputs.items() if np.isfinite(value)]
        given = {name: np.full(2, value) for name, value in inputs.items()}
        if unknown:
            given["ocr"] = np.array(_ENDS_OF_OCR)
            at.append("any ocr")
        if np.isfinite(ends := rule.published(given)).all():
            yield rule.output, rule.citation, ends[0], ends[1], ", ".join(at)
