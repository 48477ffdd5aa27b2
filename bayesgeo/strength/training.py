"""Learn the field's prior from whole investigations: the most probable values, given a wide starting guess."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from bayesgeo.model.literature import STRENGTH_RATIOS, TEST_DOUBT
from bayesgeo.model.terms import UNSTATED
from bayesgeo.soil.quantities import Array
from bayesgeo.strength.evidence import Evidence
from bayesgeo.strength.field import Field, noise_of
from bayesgeo.strength.prior import FieldPrior
from bayesgeo.strength.spots import CONE, KINDS, SPT

# The cone's numbers are not learned, since few logged sites have one. They divide the spread and the scatter of the
# model file su-cone-factor, about the Nkt of 16 that 29 public sites with vanes show. Its own trend is a judgement.
_OF_THE_CONE = {"cone": 0.31, "cone by depth": 0.15, "cone in layer": 0.22, "cone in hole": 0.08}
_LEARNED = [
    *("site", "site by step", "site by depth", "site with no words", "deposit", "deposit by depth", "no words"),
    *("layer", "layer by drift", "layer with no words", "depth with no words", "hole"),
    *("stratum", "unsaid stratum", "stratum with no words"),
    *("plan", "body", "body of tests", "body of spts", "body with no words"),
    *("test", "test in layer", "hand vane by depth", "ciuc", "spt", "spt by depth", "spt in layer", "spt in hole"),
]
_LEVELS = {name: np.log(ratio / STRENGTH_RATIOS["uu"]) for name, ratio in STRENGTH_RATIOS.items()}
START = FieldPrior(
    means={"level": 4.3, "step": 0.5, "step squared": 0, "depth": 0.2}
    | {"no words": 0, "depth with no words": 0, "spt by depth": 0, "spt by step": 0},
    sds=dict.fromkeys(_LEARNED, 0.2) | _OF_THE_CONE,
    shape={"plan": 300, "body": 100, "depth": 3, SPT: 0.8},
    levels=_LEVELS | {UNSTATED: 0, SPT: -0.6, CONE: np.log(16)},
    noises=dict.fromkeys(KINDS, 0.25) | {"uu": 0.35, "vane": 0.3, UNSTATED: 0.35, CONE: 0.15},
)
_POSITIVE = ("sds", "shape", "noises")
# How far each may be from its start, as an sd; on the log scale for those that are positive.
_DOUBTS = {"means": 1.0, "sds": 0.6, "shape": 0.7, "levels": TEST_DOUBT, "noises": 0.3}
# Field vanes scatter by 0.2 in research profiles and by 0.4 in boreholes, so theirs is held between. Most CIUC tests in
# the public files were stopped short, so their level is held at the literature's.
_HELD = {
    ("noises", "vane"),
    ("levels", "uu"),
    ("levels", "ciuc"),
    ("levels", CONE),
    ("noises", CONE),
    *(("sds", name) for name in _OF_THE_CONE),
}
_FREE = [(table, name) for table in _DOUBTS for name in getattr(START, table) if (table, name) not in _HELD]
_STEP, _ROUNDS = 1e-5, 3
# The prior is for predicting strength, and SPTs outnumber the tests. So how well it fits the SPTs alone counts only
# this much, beside how well it fits the tests given the SPTs.
SPTS_ALONE = 0.1


def trained(sites: Sequence[Evidence]) -> FieldPrior:
    """A bound counts as a value here; they are few.

    Each site's scatter is found in turn with the prior. Else the noisiest sites would set it for all.
    """
    start = np.array([_forward(table, getattr(START, table)[name]) for table, name in _FREE])
    doubt = np.array([1.0 if key == ("levels", SPT) else _DOUBTS[key[0]] for key in _FREE])

    def cost(standard: Array, noises: Sequence[Array]) -> tuple[float, Array]:
        x = start + doubt * standard
        prior, moved = _prior_at(x), [_prior_at(x + step) for step in _STEP * np.eye(len(x))]
        total, gradient = standard @ standard / 2, standard.copy()
        for site, factors in zip(sites, noises, strict=True):
            density, slopes = _log_density(prior, moved, site, factors)
            total, gradient = total - density, gradient - doubt * slopes
        return total, gradient

    standard, prior = 0 * start, START
    for _ in range(_ROUNDS):
        factors = [Field.of(prior, site, strong=True).own / noise_of(prior, site) for site in sites]
        options = {"ftol": 1e-6, "maxcor": 40}
        standard = minimize(cost, standard, (factors,), jac=True, method="L-BFGS-B", options=options).x
        prior = _prior_at(start + doubt * standard)
    return prior


def _forward(table: str, value: float) -> float:
    return np.log(value) if table in _POSITIVE else value


def _prior_at(x: Array) -> FieldPrior:
    tables: dict[str, Any] = {table: dict(getattr(START, table)) for table in _DOUBTS}
    for (table, name), value in zip(_FREE, x, strict=True):
        tables[table][name] = np.exp(value) if table in _POSITIVE else value
    return replace(START, **tables)


def _log_density(prior: FieldPrior, moved: Sequence[FieldPrior], site: Evidence, factors: Array) -> tuple[float, Array]:
    """Of one site's evidence, with its gradient: Eq 55. `moved` has the prior a small step along each free value."""
    spots, noise = site.spots, factors * noise_of(prior, site)

    def covariance(of: FieldPrior) -> Array:
        return sum(part for _, part in of.covariances(spots, spots)) + np.diag(noise)

    whole, mean = covariance(prior), prior.mean(spots)
    density, pull, excess = 0.0, np.zeros(len(spots)), np.zeros_like(whole)
    for weight, at in ((1, np.arange(len(spots))), (SPTS_ALONE - 1, np.flatnonzero(~site.is_test))):
        factor, departure = cho_factor(whole[np.ix_(at, at)]), (site.value - mean)[at]
        inverse = cho_solve(factor, np.eye(len(at)))
        own = inverse @ departure
        density -= weight * (own @ departure / 2 + np.log(np.diag(factor[0])).sum())
        pull[at] += weight * own
        excess[np.ix_(at, at)] += weight * (np.outer(own, own) - inverse)
    by_term = {name: (excess * unit).sum() for name, unit in prior.nearness(spots, spots).items()}
    for own, columns in prior.shared_terms(spots).values():
        shared = excess * (own[:, None] == own)
        by_term |= {name: column @ shared @ column for name, column in columns.items()}

    gradient = np.zeros(len(_FREE))
    for k, ((table, name), other) in enumerate(zip(_FREE, moved, strict=True)):
        if table == "sds":
            gradient[k] = prior.sds[name] ** 2 * by_term[name]
        elif table == "noises":
            gradient[k] = np.diag(excess) @ (noise * spots.of_kind(name))
        else:
            gradient[k] = pull @ (other.mean(spots) - mean) / _STEP
        if table == "shape":
            gradient[k] += (excess * (covariance(other) - whole)).sum() / (2 * _STEP)
    return density, gradient
