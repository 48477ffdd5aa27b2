"""Add an archive's tests to the prior of one correlation, and score that on each project left out in turn."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from bayesgeo.archive import starting
from bayesgeo.archive.material import in_its_state
from bayesgeo.archive.profile import profile_of
from bayesgeo.engines import exact
from bayesgeo.engines.projects import Added
from bayesgeo.errors import InputError
from bayesgeo.fitting import screening
from bayesgeo.fitting.abroad import usual_likeness
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.fitting.extending import extended, site_weights
from bayesgeo.fitting.pilot import with_effects
from bayesgeo.model import overlap
from bayesgeo.model.findings import SCORED, Finding, Score
from bayesgeo.model.kinds import described, likeness
from bayesgeo.model.observations import Observations, observe
from bayesgeo.model.population import Population
from bayesgeo.model.predictors import Predictors
from bayesgeo.model.provenance import recorded
from bayesgeo.model.sites import Site, sites_of
from bayesgeo.model.terms import UNSTATED, formula_columns
from bayesgeo.results.forecast import Forecast, NewRows
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.settled import settled
from bayesgeo.soil.table import groups, labels

# The shipped prior has learned from a project if it knows this share of its tests, and chance explains that so seldom.
_KNOWN_SHARE, _SURE, _LEAST_CHANCE = 0.6, 0.001, 0.05
# How many tests the start's way of filling in a missing measurement counts as.
_WORTH = 10
# A type of test is common in an archive if it has this share.
_COMMON = 0.2
# A slope by each measurement needs so many tests.
_TESTS_A_SLOPE = 2
# So many tests of a layer are scored.
_SCORED_TESTS = 30


@dataclass(frozen=True)
class Lesson:
    """One correlation in one run. `earlier` is the archive's prior before it, if any, and `so_far` its finding."""

    shipped: Population
    earlier: Population | None
    so_far: Finding
    observations: Observations
    # How many projects were left out, as the shipped prior's own.
    known: int

    @classmethod
    def of(
        cls, shipped: Population, earlier: Population | None, so_far: Finding, table: pd.DataFrame
    ) -> "Lesson | None":
        """None if the table has no test of it."""
        chosen = (earlier or shipped).correlation
        try:
            observations = observe(chosen, settled(in_its_state(chosen, table).reset_index(drop=True)))
        except InputError:
            return None
        known = _known_projects(shipped, observations)
        observations = observations.leaving_out({row: "in the shipped prior" for rows in known for row in rows})
        lesson = cls(shipped, earlier, so_far, observations, len(known))
        return lesson if len(observations.used) and lesson.projects else None

    @cached_property
    def _members(self) -> list[Array]:
        """The rows of each layer that has a test: all of them say what its soil is like."""
        site = self.observations.site
        tested = set(site[self.observations.used])
        return [rows for name, rows in groups(site).items() if name in tested]

    @cached_property
    def _first(self) -> Population:
        """The shipped prior. A clay's that is only the literature's gains terms for the other measurements."""
        judged = not self.shipped.sites and "clay" in self.shipped.correlation.families
        return extended(self.shipped, self.observations) if judged else self.shipped

    @cached_property
    def _start(self) -> Population:
        observed, used = self.observations, self.observations.used
        regions = set(labels(observed.table, "region")[used])
        usual = {name: _commonest(observed.test[rows]) for name, (_, rows) in observed.by_site().items()}
        tests = [usual[observed.site[rows[0]]].replace(UNSTATED, "") for rows in self._members]
        before = self.earlier or self._first
        soils = np.array(
            [described(before, observed.columns, rows) if before.predictors else [] for rows in self._members]
        )
        if self.earlier:
            start = self.earlier.whole
        else:
            start = starting.first_start(before, soils, tests, next(iter(regions)) if len(regions) == 1 else "")
            start = replace(start, test=_usual_test(start.test, observed)) if start.by_test else start
        start = starting.at_home(start, regions)
        if not (predictors := start.predictors):
            return start
        variables = predictors.variables(observed.columns, formula_columns(start.correlation, observed.inputs))
        joint = predictors.joint.fitted(variables[used], site_weights(observed.site[used]), _WORTH + 2 * start.sites)
        like = likeness(start, soils, tests, before.likeness or usual_likeness(before), start.sites)
        return replace(start, predictors=replace(predictors, joint=joint), likeness=like)

    @cached_property
    def projects(self) -> dict[str, list[Site]]:
        """Each project's layers, with the tests that count."""
        found, project = dict[str, list[Site]](), labels(self.observations.table, "project")
        for site in sites_of(self._start, self.observations):
            if len(site := self._screened(replace(site, region=""))):
                found.setdefault(project[site.rows[0]], []).append(site)
        return found

    @property
    def sites(self) -> list[Site]:
        return [site for sites in self.projects.values() for site in sites]

    def _screened(self, site: Site) -> Site:
        """Without slips. A bound counts, at its value, only where the other tests suggest less than it does."""
        start = self._start
        wild = screening.wild_values(start, site)
        weak = screening.unfavourable(self.observations, wild, start.tail_side)
        site = site.select(~np.isin(site.rows, [row for row in wild if row not in weak]))
        if not site.bound.any():
            return site
        measured = site.select(site.bound == 0)
        others = measured if len(measured) else Site.untested(start, "")
        expected = Forecast(start, others, exact.update(start, others)).rough(NewRows.of(site))[0]
        site = site.select((site.bound == 0) | (site.bound * (site.value - expected) > 0))
        return replace(site, bound=0 * site.bound)

    @cached_property
    def added(self) -> Added:
        return Added.of(self._start, list(self.projects.values()))

    @cached_property
    def _counted(self) -> Observations:
        kept = np.concatenate([site.rows for site in self.sites])
        return self.observations.leaving_out(dict.fromkeys(np.setdiff1d(self.observations.used, kept), "not counted"))

    def population(self, credit: str) -> Population:
        own = anonymous(recorded(self.added.population, self._counted, [credit]))
        return self._finished(own)

    @cached_property
    def _predictors(self) -> Predictors | None:
        """With what a missing measurement costs: the more of the start's and of what these tests show."""
        own = self.added.population
        found = with_effects(own, self.observations, self.sites, own.mean, np.exp(own.log_scatter)).predictors
        if not (found and own.predictors) or len(self._counted.used) < _TESTS_A_SLOPE * len(found.effects):
            return own.predictors
        return max(found, own.predictors, key=lambda each: each.effects @ found.joint.covariance @ each.effects)

    @cached_property
    def _behind(self) -> tuple[tuple[Population, ...], Array]:
        earlier = self.earlier
        return (earlier.kinds, np.array(earlier.chances[1:])) if earlier else starting.behind(self._first)

    def _finished(self, own: Population, left_out: int = 0) -> Population:
        projects = self.so_far.projects + len(self.projects) - left_out
        return starting.with_kinds(replace(own, predictors=self._predictors), *self._behind, projects)

    def finding(self, scored: bool = True) -> Finding:
        """That of the earlier runs, and this one."""
        earlier, counted, shipped, own = self.so_far, self._counted, Score(), Score()
        if scored and len(self.projects) + earlier.projects > 1:
            predict = _predictor(self.shipped)
            for k, sites in enumerate(self.projects.values()):
                shipped += self._score(predict, sites)
                own += self._score(_predictor(self._finished(self.added.without(k), 1)), sites)
        counts = len(self.projects), len(counted.by_site()), len(counted.used), self.known
        return earlier + Finding(*counts, shipped, own, profile_of(counted, self._start, earlier.profile))

    def _score(self, predict: Callable[[pd.DataFrame], Array], sites: Sequence[Site]) -> Score:
        """On the measured tests of some layers, slips too, each as at a site with no tests."""
        observed, scale = self.observations, self.shipped.correlation.scale
        usable = (observed.reason == "") & (observed.bound == 0) & ~observed.ratio_only
        layers = [at for site in sites if len(at := np.flatnonzero(usable & (observed.site == site.name)))]
        layers = [at[:: -(-len(at) // _SCORED_TESTS)] for at in layers]
        if not layers:
            return Score()
        rows = np.concatenate(layers)
        quantiles, measured = scale.forward(predict(observed.table.iloc[rows])), scale.forward(observed.measured[rows])
        return sum((Score.of(measured[at], quantiles[at]) for at in groups(observed.site[rows]).values()), Score())


def _known_projects(shipped: Population, observations: Observations) -> list[Array]:
    """The tests of each project that the shipped prior has learned from.

    Round numbers are often in its fingerprints by chance. How often is found by giving each test the next value.
    """
    used = observations.used
    if not len(used):
        return []
    values, rank = np.unique(observations.measured, return_inverse=True)
    decoys = replace(observations, measured=values[(rank + 1) % np.isfinite(values).sum()])
    hits, by_chance = (
        overlap.seen(shipped.provenance.fingerprints, overlap.keys(x, used)) for x in (observations, decoys)
    )
    known = []
    for at in groups(labels(observations.table, "project")[used]).values():
        chance = max(by_chance.mean(), by_chance[at].mean(), _LEAST_CHANCE)
        if hits[at].mean() >= _KNOWN_SHARE and bdtrc(hits[at].sum() - 1, len(at), chance) < _SURE:
            known.append(used[at])
    return known


def _predictor(population: Population) -> Callable[[pd.DataFrame], Array]:
    fit = uncalibrated(population.correlation, population)
    return lambda rows: fit.band(settled(rows.copy()), None, {}).quantile_array(SCORED)


def _usual_test(earlier: str, observations: Observations) -> str:
    """The type that a band is for by default: the earlier one, or else the commonest that is fit to design on."""
    used = observations.used
    shares = pd.Series(site_weights(observations.site[used])).groupby(observations.test[used]).sum()
    common = [name for name in shares.nlargest(3).index if shares[name] >= min(_COMMON * shares.sum(), shares.max())]
    best = min(common, key=lambda name: (name != (earlier or UNSTATED), name in ("lab_vane", "fall_cone")))
    return best.replace(UNSTATED, "")


def _commonest(tests: Array) -> str:
    return Counter(tests).most_common(1)[0][0]


def anonymous(population: Population) -> Population:
    """With its ranges rounded outwards, since the end of a few tests' range is all but a test."""

    def rounded(value: float, way: Callable[[float], float]) -> float:
        unit = 10.0 ** (np.floor(np.log10(abs(value))) - 1) if value else 1
        return float(f"{way(round(value / unit, 6)) * unit:.6g}")

    ranges = population.provenance.ranges
    ranges = {name: (rounded(low, np.floor), rounded(high, np.ceil)) for name, (low, high) in ranges.items()}
    return replace(population, provenance=replace(population.provenance, ranges=ranges))
