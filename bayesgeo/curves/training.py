"""Learn the curves' prior from many sites, by the most probable regression and covariances: the method's Eq 46."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesgeo.curves import nesting
from bayesgeo.curves.prior import CurvePrior, Soil, with_water
from bayesgeo.curves.specimens import Specimens
from bayesgeo.curves.update import FREEDOM, SIZE, Linearised, Nested
from bayesgeo.fitting.extending import site_weights, standardised
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array

_MEASUREMENTS = ("depth", "w", "wl", "ip", "spt_n", "su", "qc")
# Judgements from which training starts, for each of `janbu.NAMES`: an ordinary clay, and the sd between sites.
_ORDINARY = np.array([np.log(150), np.log(10), 0.9, 0.0, 0.3, -1.7])
_SPREAD = np.array([0.5, 0.25, 0.15, 0.8, 0.2, 0.5])
# Each level's sd over that.
_SHARES = np.array([0.6, 0.4, 1.0])
# The sd of the regression's constant and of each slope, over `_SPREAD`.
_CONSTANT, _SLOPE = 3.0, 0.5
_ROUNDS, _ROUNDS_OF_ADDING, _DAMPING = 50, 20, 0.4
# The sd of a new region's constant and of each of its slopes, over that between sites. They are judgements.
REGION_CONSTANT, REGION_SLOPE = 0.7, 0.2


def train(table: pd.DataFrame, sources: Sequence[str] = ()) -> CurvePrior:
    """From a tidy table with a `site` column."""
    specimens = Specimens.of(table)
    columns, weight = Columns(with_water(table)), site_weights(specimens.site)
    predictors = standardised(_MEASUREMENTS, columns, [], specimens.rows, weight, 1)
    soil = Soil.of_sites(predictors, table)[specimens.rows]
    centre = np.zeros((2 + len(predictors.raw(soil.values)), SIZE))
    centre[0] = _ORDINARY
    precision = np.outer([_CONSTANT, *[_SLOPE] * (len(centre) - 1)], _SPREAD).ravel() ** -2
    judged = _SHARES[:, None, None] ** 2 * np.diag(_SPREAD**2)
    prior = CurvePrior(predictors, centre, np.zeros((len(_MEASUREMENTS), SIZE)), judged, 0.1, 0.001)
    return replace(_fitted(prior, np.diag(precision), specimens, soil), sources=tuple(sources))


def abroad(shipped: CurvePrior) -> CurvePrior:
    """With the doubt of a region that is one more draw from those that it saw."""
    shares = np.array([REGION_CONSTANT, *[REGION_SLOPE] * (len(shipped.slopes) - 1)])
    return replace(shipped, doubt=shipped.doubt + np.kron(np.diag(shares**2), shipped.levels[2]))


def added(start: CurvePrior, table: pd.DataFrame, seen: int) -> CurvePrior:
    """With more sites of a region, of which the start has `seen` so many. A step's misfit stays as it is."""
    assert start.doubt is not None
    specimens = Specimens.of(table)
    precision = np.linalg.inv(start.doubt + nesting.ROUNDING * np.eye(len(start.doubt)))
    soil = Soil.of_sites(start.predictors, table)[specimens.rows]
    return _fitted(replace(start, doubt=None), precision, specimens, soil, nesting.SHIPPED_WORTH + seen)


def _fitted(start: CurvePrior, precision: Array, specimens: Specimens, soil: Soil, worth: int = 0) -> CurvePrior:
    """`precision` is that of the start's slopes. Its covariances, if they were learned, are `worth` so many nodes."""
    prior, centre, filled = start, start.slopes, soil.values
    expected = prior.expected(soil)
    state, design = Linearised.start(prior, specimens, expected), np.kron(expected.features[:, None, :], np.eye(SIZE))
    for _ in range(_ROUNDS_OF_ADDING if worth else _ROUNDS):
        expected = prior.expected(soil)
        information, pull = state.likelihood(prior, expected)
        nested = Nested.of(prior.levels, specimens, expected)
        found = nested.posterior(information, pull)
        state.move(expected, found[0])
        gradient = (expected.features.T @ found[0].gradient[:, :SIZE]).ravel()
        gradient -= precision @ (prior.slopes - centre).ravel()
        doubt = np.linalg.inv(nested.products(information, design) + precision)
        slopes = prior.slopes + _DAMPING * (doubt @ gradient).reshape(centre.shape)
        levels = zip(found, prior.levels, start.levels, strict=True)
        scored = [nesting.scored(*each, worth or nesting.JUDGED_WORTH) for each in levels]
        prior = replace(prior, slopes=slopes, levels=np.array(scored))
        if not worth:
            effects = np.linalg.lstsq(np.column_stack([expected.features[:, 0], filled]), expected.features @ slopes)[0]
            prior = _with_misfit(replace(prior, effects=effects[1:]), state)
    sites = start.sites + int(specimens.site.max() + 1)
    return replace(prior, doubt=doubt, specimens=start.specimens + len(specimens), sites=sites)


def _with_misfit(prior: CurvePrior, state: Linearised) -> CurvePrior:
    """With the two scales of Eq 42 under which the steps' misfits are most probable."""
    from scipy.optimize import minimize

    own = state.specimens
    assert state.fitted is not None and state.squares is not None
    known = np.isfinite(own.eoed)
    fitted, squares = state.fitted[known], state.squares[known]

    def tried(x: Array) -> CurvePrior:
        return replace(prior, misfit=float(np.exp(x[0])), seating=float(np.exp(x[1])))

    def cost(x: Array) -> float:
        scale = tried(x).step_scale(fitted, own.low[known], own.high[known])
        return float(np.sum(np.log(scale) + (FREEDOM + 1) / 2 * np.log1p(squares / (FREEDOM * scale**2))))

    bounds = np.log([(0.03, 0.5), (1e-5, 0.01)])
    return tried(minimize(cost, np.log([prior.misfit, prior.seating]), bounds=bounds, tol=1e-4).x)
