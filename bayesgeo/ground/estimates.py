"""One property of one layer, from whatever was measured there."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from bayesgeo.comparison.placing import place
from bayesgeo.curves.band import CurveBand
from bayesgeo.curves.indices import IndexBand
from bayesgeo.design.code import partial_factor
from bayesgeo.design.headline import Headline, from_the_line, with_mean_lines
from bayesgeo.design.layer import Brief, LayerDesign, layer_design
from bayesgeo.design.profile import Line
from bayesgeo.design.testing import worth_of_tests
from bayesgeo.effective.envelope import Envelope
from bayesgeo.errors import InputError, count, listing
from bayesgeo.fitting.calibration import wild_tests, without_weak_tests
from bayesgeo.ground import sense
from bayesgeo.ground.bands import STRESS_STRAIN, Bands, type_of_test
from bayesgeo.ground.layer import Layer
from bayesgeo.ground.project import Project
from bayesgeo.ground.strengths import Heard, as_one_answer, from_field, heard_in, is_in_field, wild_in_field
from bayesgeo.joint.marginal import Marginal
from bayesgeo.joint.screening import STIFF_SU
from bayesgeo.joint.strength import Strength, StrengthBand
from bayesgeo.model.observations import Tests
from bayesgeo.moduli.secant import SecantBand
from bayesgeo.results.averages import DRAWS, FEWER_DRAWS, SIDES, Case
from bayesgeo.results.band import Band
from bayesgeo.results.capped import Capped
from bayesgeo.results.envelope import envelope
from bayesgeo.results.fit import Fit
from bayesgeo.routes.candidates import measured
from bayesgeo.routes.ranked import Question, Ranked
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.strength.design import field_envelope, worth_in_field
from bayesgeo.strength.layer import NextHole

PRIOR_ALONE, _BASELINE = "prior alone", "su-depth"
# These are drawn more often than the rest, whose means are several times as uncertain.
_STRENGTHS = ("su", "sur")
_OF_THE_ENVELOPE = ("phi", "phi_residual", "k0")
_MORE_TESTS = (1, 3, 5, 10)
# The columns that are left empty where a value, or its line, is not to be designed on.
_OF_A_VALUE = ("characteristic", "design", "without_wild", "code_formula")
_OF_A_LINE = ("line_intercept", "line_slope", "line", "design_line")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A property's design values in a layer, with all that stands behind them."""

    # The properties that get an `envelope`, in the order in which they are drawn.
    PLOTTED: ClassVar = ("su", "eoed", "cc", "eu_secant")

    layer: Layer
    quantity: str
    # The rows that it was fitted to: the layer's, with fewer cone readings.
    data: pd.DataFrame
    # For eu_secant, that of gmax.
    ranking: Ranked
    band: Band
    # Its rows are those of the unfavourable side, and then of the other.
    design: LayerDesign
    tests: Tests
    # The stress or strain that it is for, in a few words; '' for a property that has none, or is for a type of test.
    condition: str
    # Why it is not to be designed on; '' if it is.
    withheld: str
    # The positions in the tests' table of the wild values that count, and of those that are left out as slips.
    wild: tuple[list[int], list[int]]
    # The chance of a worse value than the characteristic one.
    probability: float
    further: pd.DataFrame
    # From `envelope`, for a property that is plotted and has depths.
    envelope: Array | None
    # By sheet, the tables that only a modulus has.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # Of su: how its figures come from its lines, if it has any; and what the field has to go on, if it is from that.
    headline: Headline | None = None
    heard_in_field: Heard | None = None
    # Of su from the field: what the layer's other properties take it to be.
    strength: Strength | None = None
    # Of a clay's angle: the envelope that it is a part of.
    effective: Envelope | None = None
    # What it rests on, where its tests and its chain do not say that.
    evidence: str = ""

    @property
    def row(self) -> dict[str, Any]:
        return self.design.rows[0]

    @property
    def owner(self) -> dict[str, str]:
        """The first columns of every table that it has rows in."""
        return {"layer": self.layer.key, "property": self.quantity, "unit": QUANTITIES[self.quantity].unit}

    def blanks(self, columns: Iterable[str]) -> dict[str, float]:
        """NaN for those of these columns that are not to be designed on."""
        return {
            name: np.nan
            for name in columns
            if (name in _OF_A_VALUE and self.withheld) or (name in _OF_A_LINE and not self.lines)
        }

    @property
    def ends(self) -> list[float]:
        """The cautious value on the low side, and on the high."""
        return sorted(float(row["characteristic"]) for row in self.design.rows)

    @property
    def marginal(self) -> Marginal:
        """The distribution of what governs, with the table's own low, best and high values."""
        return _marginal(self.design, self.probability)

    @property
    def lines(self) -> Mapping[str, Line]:
        """The low, best and high lines, where they may be designed on."""
        lines = {} if self.withheld else self.design.lines
        return lines if lines and sense.usable(self.quantity, lines, self.ends[0], self.layer.extent) else {}

    @property
    def at_depth(self) -> float:
        """The depth that its single figures are read at, below the datum; NaN where they are for all depths."""
        sloping = any(line.slope for line in self.lines.values())
        return self.headline.centre if self.headline and sloping and self.row["kind"] == "mean" else np.nan

    @property
    def needs(self) -> str:
        """The tests that would settle it, if it is withheld."""
        tested = bool(self.tests) and not self.only_bounds
        return sense.settled_by(self.quantity, tested, self.layer.family) if self.withheld else ""

    @property
    def cohesion(self) -> float:
        """Of an angle, the c' that it goes with, in kPa."""
        return self.effective.cohesion if self.effective else 0.0

    @property
    def stress_strain(self) -> pd.DataFrame:
        """Of an eu_secant that may be designed on, as `Stiffness.stress_strain`; and else empty."""
        return pd.DataFrame() if self.withheld else self.tables.get(STRESS_STRAIN, pd.DataFrame())

    @property
    def not_called_for(self) -> str:
        """Why it is withheld, if that is not for want of tests."""
        return self.withheld if self.withheld in (sense.BELOW_YIELD, sense.PAST_YIELD, sense.NO_STIFFER) else ""

    @property
    def test(self) -> str:
        """The type of test that it refers to, if any."""
        if self.heard_in_field:
            return self.layer.site.named_reference
        return type_of_test(self.layer, self.ranking)

    @property
    def fit(self) -> Fit:
        """The fit that says most about its band."""
        return self.ranking.fit_behind(self.band)

    @property
    def shares(self) -> list[tuple[Band, float]]:
        """Each correlation's band with its share of the result, directly or through a chain; the largest first."""
        found: dict[str, tuple[Band, float]] = {}
        for band, share in self.band.parts:
            first, before = found.get(band.correlation.id, (band, 0))
            found[band.correlation.id] = first, before + share
        return sorted(found.values(), key=lambda part: -part[1])

    @property
    def only_bounds(self) -> bool:
        """Whether it has tests, and none gave more than a bound."""
        return bool(self.tests and self.tests.bound.all())

    @property
    def heard(self) -> set[str]:
        """The ids of the correlations that have a say in it."""
        return {solution.correlation.id for solution in self.band.solutions}

    @property
    def links(self) -> list[str]:
        """The other properties whose tests stand behind it."""
        return [] if self.heard_in_field else [x for x in self.band.tested_quantities if x != self.ranking.quantity]

    @property
    def through(self) -> list[str]:
        """`links`; and those that need no chain: su where the curve ends at it, or su or vs that every row has."""
        takes = [*self.band.inputs, *(["su"] if isinstance(self.band, SecantBand) else [])]
        direct = [x for x in ("vs", "su") if x in takes and not self.heard_in_field and measured(self.layer.rows, x)]
        return list(dict.fromkeys([*self.links, *direct]))

    @property
    def basis(self) -> str:
        """What it rests on, and what it is for."""
        basis = f"{listing(self.through)}, by a chain" if self.through else PRIOR_ALONE
        if self.tests:
            basis = count(len(self.tests), "test")
            if self.ranking.quantity != self.quantity:
                basis += f" of {self.ranking.quantity}"
        basis = self.evidence or basis
        if self.heard_in_field:
            basis = listing([basis, *self.heard_in_field.words] if self.tests else self.heard_in_field.words)
        if self.condition:
            return f"{basis}, {self.condition}"
        return f"{basis}, as {self.test}" if self.test else basis

    @property
    def placement(self) -> str:
        """Where the layer stands among the sites that the prior was learned from."""
        return (
            place(self.fit).sentence
            if self.fit.sites and "world" in (self.fit.prior.name, self.fit.prior.start)
            else ""
        )


def estimate(bands: Bands, quantity: str, earlier: Mapping[str, Estimate]) -> Estimate:
    """Rank and combine the correlations that the layer's rows can feed. `earlier` holds its other properties."""
    layer, project = bands.layer, bands.project
    sense.check_enough(quantity, layer.rows)
    brief = brief_for(quantity, layer, project)
    if quantity == "su" and is_in_field(layer, project):
        return _from_the_field(bands, brief)

    reached = bands.of(quantity)
    ranking, band = reached.ranking, reached.band
    if quantity == "sur" and "su" in earlier and (band.filled & earlier["su"].band.filled).any():
        su = earlier["su"]
        band = Capped(band, StrengthBand(su.band, su.strength) if su.strength else su.band, project.local)
    has_own = isinstance(band, CurveBand) or quantity in _OF_THE_ENVELOPE
    tests, data = band.tests if has_own else ranking.best_fed.tests, bands.ranker.data
    # What a wild strength costs is said under su, not again under all that is reached through it.
    wild, at, one_answer = wild_tests(band, quantity), _within_range(band), None
    weak = without_weak_tests(band) if wild[0] else None
    design, zone = layer_design(band, at, layer.key, tests, layer.span, brief, weak, layer.extent)
    sense.check_possible(quantity, design, tests, layer.rows)
    if "su" in earlier and earlier["su"].heard_in_field:
        sense.check_beside_su(quantity, design, earlier["su"].design)
    doubted = [name for name in band.inputs if (earlier[name].withheld if name in earlier else name == "su")]
    withheld = sense.why_not_for_design(band, design, bool(tests), layer.rows, doubted)
    if quantity == "k0" and band.correlation.is_baseline and not tests:
        withheld = f"{sense.TOO_UNCERTAIN}, since the stress history is not known"
    if (quantity == "eoed_field" or (quantity == "cc" and is_stiff(earlier))) and bands.curve:
        withheld = sense.beside_yield(quantity, tests, bands.curve.stays_below_yield(project.seed)) or withheld
    if quantity == "eoed_field" and not (withheld or tests) and (tested := earlier.get("eoed")) and not tested.withheld:
        withheld = sense.NO_STIFFER if design.rows[0]["characteristic"] <= tested.row["characteristic"] else ""
    if quantity == "su" and design.lines and layer.extent and not withheld:
        design = with_mean_lines(design, layer.extent)
        one_answer = as_one_answer(layer, design, brief, sum(layer.span or layer.extent) / 2, data.index[wild[1]])
        design = one_answer.design

    further, drawn = pd.DataFrame(), envelope(zone) if quantity in Estimate.PLOTTED and design.lines else None
    if (tests or not band.tested_quantities) and ranking.quantity == quantity and quantity not in _OF_THE_ENVELOPE:
        mean = Case.of(quantity, "mean", None, project.probability, None)
        further = worth_of_tests(band, at, zone, _MORE_TESTS, mean)
        further = from_the_line(further, design) if one_answer else further
    parts = (layer, quantity, data, ranking, band, design, tests, reached.condition, withheld, wild)
    return Estimate(
        *parts,
        project.probability,
        further,
        drawn,
        reached.tables,
        one_answer,
        effective=reached.effective,
        evidence=_kinds(reached.effective),
    )


def _kinds(effective: Envelope | None) -> str:
    """'3 triaxial and 1 shear box tests'"""
    if not (effective and effective.kinds):
        return ""
    kinds = listing(f"{number} {kind}".strip() for kind, number in effective.kinds.items())
    return kinds + (" tests" if sum(effective.kinds.values()) > 1 else " test")


def brief_for(quantity: str, layer: Layer, project: Project) -> Brief:
    """The unfavourable side comes first."""
    sides = sorted(SIDES, key=lambda side: side != QUANTITIES[quantity].unfavourable)
    cases = [Case.of(quantity, project.kind, side, project.probability, project.length) for side in sides]
    factor = partial_factor(quantity, project.partial_factors.get(quantity))
    return Brief(cases, factor, project.seed, None, DRAWS if quantity in _STRENGTHS else FEWER_DRAWS, layer.datum)


def is_stiff(estimates: Mapping[str, Estimate]) -> bool:
    """Whether a layer with these is of stiff clay."""
    return "su" in estimates and estimates["su"].row["best"] >= STIFF_SU


def _from_the_field(bands: Bands, brief: Brief) -> Estimate:
    """su. The correlations' own band stays beside it, for their coefficients."""
    layer, data = bands.layer, bands.ranker.data
    assert layer.extent
    try:
        reached = bands.of("su")
        ranking, band = reached.ranking, reached.band
        band.check_filled()
    except InputError:
        # No correlation can use its rows, so all that stands beside it is what other sites have at its depths.
        data = pd.DataFrame({"depth": layer.depths, "ground_level": layer.datum or np.nan})
        ranker = Ranker(data, named={"su": [_BASELINE]})
        ranking = ranker.rank(Question("su"))
        band = ranker.combined(ranking, data)
    hole, tests = NextHole.of(layer.site, layer.key, layer.extent, layer.datum), ranking.best_fed.tests
    wild = wild_in_field(layer, data)
    design = from_field(layer, hole, band, tests, brief)
    found = as_one_answer(layer, design, brief, hole.centre, data.index[wild[1]])
    sense.check_possible("su", found.design, tests, layer.rows)
    mean = Case.of("su", "mean", None, brief.cases[0].probability, None)
    profile, governing = found.design.profiles[0], _marginal(found.design, mean.probability)
    return Estimate(
        *(layer, "su", data, ranking, band, found.design, tests),
        condition="",
        withheld=sense.too_wide(design, sense.USELESS_IN_FIELD),
        wild=wild,
        probability=mean.probability,
        further=from_the_line(worth_in_field(hole, _MORE_TESTS, mean), found.design),
        envelope=field_envelope(hole),
        headline=found,
        heard_in_field=heard_in(layer),
        strength=Strength(
            profile["depth"], profile["best"], layer.datum, layer.site.named_reference, governing, hole.doubt
        ),
    )


def _marginal(design: LayerDesign, probability: float) -> Marginal:
    low, high = sorted(row["characteristic"] for row in design.rows)
    return Marginal.of(design.draws, probability, (low, design.rows[0]["best"], high))


def _within_range(band: Band) -> Array:
    """The rows to use. An oedometer curve has no range of its own."""
    band.check_filled()
    return rows_in_range(band.filled if isinstance(band, CurveBand | IndexBand) else band.within_range)


def rows_in_range(inside: Array) -> Array:
    """Their positions. A layer with none gets no value."""
    if not inside.any():
        raise InputError("It has no test, and the soil is outside the range of the correlations.", kind="no-value")
    return np.flatnonzero(inside)
