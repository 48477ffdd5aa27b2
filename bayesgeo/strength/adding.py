"""Add an archive's sites to the field's prior: what the logs' words mean there. The method's Eq 82."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from bayesgeo.engines.projects import NODES, Message, over_nodes, total
from bayesgeo.model.findings import SCORED, Score
from bayesgeo.model.terms import UNSTATED
from bayesgeo.soil.quantities import Array
from bayesgeo.strength.evidence import Evidence
from bayesgeo.strength.field import Field
from bayesgeo.strength.prior import FieldPrior, field_prior_from
from bayesgeo.strength.spots import SPT
from bayesgeo.strength.training import SPTS_ALONE

# Each way in which a region may differ: a judged sd; what it moves; and the term between sites that takes the doubt
# which is left of it. What the words mean says nothing of clay that has none, nor the other way round.
_WAYS: tuple[tuple[float, Mapping[tuple[str, str], float], str], ...] = (
    (0.2, {("means", "level"): 1, ("means", "no words"): -1}, "site"),
    (0.1, {("means", "step"): 1}, "site by step"),
    (0.02, {("means", "step squared"): 1}, ""),
    (0.1, {("means", "depth"): 1, ("means", "depth with no words"): -1}, "site by depth"),
    (0.3, {("means", "no words"): 1}, "site with no words"),
    (0.1, {("means", "depth with no words"): 1}, "depth with no words"),
    (0.2, {("levels", SPT): 1}, "spt"),
    (0.1, {("means", "spt by depth"): 1}, "spt by depth"),
    *((0.1, {("levels", test): 1}, "") for test in ("vane", "lab_vane", "fall_cone", "uc", UNSTATED)),
)
# The sds that κ is a factor on, and the sd of ln κ beforehand.
_BETWEEN_SITES = ("site", "site by step", "site by depth", "deposit", "deposit by depth", "layer", "layer by drift")
_DOUBT = 0.25


@dataclass(frozen=True)
class Learning:
    """The field's prior, with what is still in doubt: the covariance of the `_WAYS`, and the sd of ln κ."""

    centre: FieldPrior
    covariance: Array
    doubt: float

    @classmethod
    def abroad(cls, shipped: FieldPrior) -> "Learning":
        return cls(shipped, np.diag([sd**2 for sd, _, _ in _WAYS]), _DOUBT)

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "Learning":
        return cls(field_prior_from(document["centre"]), np.array(document["covariance"]), float(document["doubt"]))

    @property
    def document(self) -> dict[str, Any]:
        kept = {"centre": self.centre.document, "covariance": self.covariance.tolist(), "doubt": self.doubt}
        return {"prior": self.prior.document} | kept

    @property
    def prior(self) -> FieldPrior:
        """For a new site, with the doubt in its spreads."""
        sds = dict(_scaled(self.centre, np.exp(self.doubt**2)).sds)
        for (_, _, term), variance in zip(_WAYS, np.diag(self.covariance), strict=True):
            if term:
                sds[term] = float(np.sqrt(sds[term] ** 2 + variance))
        return replace(self.centre, sds=sds)


@dataclass(frozen=True)
class AddedSites:
    """A start, and the sites of each project."""

    start: Learning
    projects: Sequence[Sequence[Evidence]]

    @cached_property
    def _messages(self) -> list[Message]:
        """The sites of one project may be parts of one, so together they count as one."""
        sums = [(total([self._message(site) for site in sites]), len(sites)) for sites in self.projects]
        return [Message(own.information / n, own.pull / n, own.level / n) for own, n in sums]

    @cached_property
    def _total(self) -> Message:
        return total(self._messages)

    def _message(self, site: Evidence) -> Message:
        """At each node. As in Eq 55, the SPTs alone count for little. Clay with no words says nothing of κ."""
        prior, spots = self.start.centre, site.spots
        mean = prior.mean(spots)
        design = np.column_stack([_moved(prior, way).mean(spots) - mean for way in np.eye(len(_WAYS))])
        columns, noise = np.column_stack([design, site.value - mean]), np.diag(Field.of(prior, site).own)
        rest, whole = (sum(part for _, part in _scaled(prior, x).covariances(spots, spots)) + noise for x in (0, 1))
        between = (whole - rest) * np.isfinite(spots.step).any()
        products, volumes = np.zeros((len(NODES), *(2 * columns.shape[1:]))), np.zeros(len(NODES))
        for k, node in enumerate(self.start.doubt * NODES):
            covariance = whole + np.expm1(2 * node) * between
            for weight, at in ((1, np.arange(len(spots))), (SPTS_ALONE - 1, np.flatnonzero(~site.is_test))):
                factor = cho_factor(covariance[np.ix_(at, at)])
                products[k] += weight * columns[at].T @ cho_solve(factor, columns[at])
                volumes[k] += weight * np.log(np.diag(factor[0])).sum()
        return Message(products[:, :-1, :-1], products[:, :-1, -1], -0.5 * products[:, -1, -1] - volumes)

    def after(self, without: int | None = None) -> Learning:
        """All the projects, or all but one."""
        start, message = self.start, self._total if without is None else self._total - self._messages[without]
        shift, covariance, log_factor, doubt = over_nodes(message, start.covariance, start.doubt * NODES, start.doubt)
        return Learning(_scaled(_moved(start.centre, shift), np.exp(log_factor)), covariance, doubt)


def score(prior: FieldPrior, sites: Sequence[Evidence]) -> Score:
    """On each layer's measured strengths, from the logs and the depth alone."""
    result = Score()
    for site in sites:
        spots, measured = site.spots, site.is_test & (site.bound == 0)
        quantiles = prior.quantiles(spots, SCORED)
        for layer in np.unique(spots.layer[measured]):
            at = measured & (spots.layer == layer)
            result += Score.of(site.value[at], quantiles[at])
    return result


def _moved(prior: FieldPrior, shift: Array) -> FieldPrior:
    tables = {"means": dict(prior.means), "levels": dict(prior.levels)}
    for (_, moves, _), size in zip(_WAYS, shift, strict=True):
        for (table, name), factor in moves.items():
            tables[table][name] += float(factor * size)
    return replace(prior, means=tables["means"], levels=tables["levels"])


def _scaled(prior: FieldPrior, factor: float) -> FieldPrior:
    return replace(prior, sds={**prior.sds, **{name: float(factor * prior.sds[name]) for name in _BETWEEN_SITES}})
