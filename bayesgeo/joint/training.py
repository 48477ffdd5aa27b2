"""Learn how the properties go together from many sites, by the most probable regression and covariances."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from bayesgeo.curves import nesting
from bayesgeo.curves.prior import Soil, with_water
from bayesgeo.curves.training import REGION_CONSTANT, REGION_SLOPE
from bayesgeo.fitting.extending import site_weights, standardised
from bayesgeo.joint.prior import CONDITIONS, PROPERTIES, JointPrior, condition_columns, features_of, measured_values
from bayesgeo.model.holes import Holes
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels

_MEASUREMENTS = ("depth", "w", "wl", "ip")
# Judgements from which training starts, for each property: the sd between sites; and its correlation with how hard
# the clay has been pressed, and with how much it compresses. They stand where no site has tests of both of a pair.
_JUDGED = {
    **{"su": (0.5, 0.8, 0), "spt_n": (0.4, 0.7, 0), "qt": (0.5, 0.8, 0), "sigma_p": (0.55, 0.8, 0)},
    **{"eoed": (0.35, 0.55, -0.5), "eu50": (0.6, 0.7, 0), "cc": (0.25, 0, 0.7), "cr": (0.5, 0, 0.5)},
    **{"cv": (0.9, 0.2, -0.3), "c_alpha": (0.5, -0.2, 0.5), "sur": (0.8, 0.4, 0)},
}
# Each level's sd over that between sites, and the share of the correlations that is left in it.
_SHARES, _KEPT = (0.6, 0.35, 1.0), (0.4, 0.7, 1.0)
# The sd of a constant, and of a condition's offset; and of a slope, over the sd between sites.
_CONSTANT, _OFFSET, _SLOPE = 3.0, 0.5, 0.7
# The sd of a new region's offsets.
_REGION_OFFSET = 0.15
# A value is its row's own, but for this sd.
_EXACT = 0.05
_ROUNDS = 25


def train(table: pd.DataFrame, sources: Sequence[str] = ()) -> JointPrior:
    """From a tidy table with a `site` column."""
    values = measured_values(table)
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    weight = site_weights(labels(table, "site")[rows])
    predictors = standardised(_MEASUREMENTS, Columns(with_water(table)), [], rows, weight, 1)
    one, size, judged = Soil.of(predictors, table[:1]), len(PROPERTIES), _judged_levels()
    centre = np.zeros((features_of(predictors, one, one).shape[1], size))
    centre[0] = pd.DataFrame(values[rows]).mean().fillna(0)
    # Properties that go together between sites have like slopes too, which carries them to ground that lacks one.
    slopes = [_SLOPE**2 * judged[2]] * (len(centre) - 1)
    doubt = block_diag(_CONSTANT**2 * np.eye(size), *slopes, _OFFSET**2 * np.eye(len(CONDITIONS)))
    start = JointPrior(predictors, centre, np.zeros((len(_MEASUREMENTS), size)), np.zeros(len(CONDITIONS)), judged)
    return replace(_fitted(start, doubt, table), sources=tuple(sources), doubt=None)


def added(start: JointPrior, table: pd.DataFrame, seen: int) -> JointPrior:
    """With more sites of a region, of which the start has `seen` so many."""
    if start.doubt is None:
        shares = np.array([REGION_CONSTANT, *[REGION_SLOPE] * (len(start.slopes) - 1)])
        doubt = block_diag(np.kron(np.diag(shares**2), start.levels[2]), _REGION_OFFSET**2 * np.eye(len(CONDITIONS)))
    else:
        doubt = start.doubt + nesting.ROUNDING * np.eye(len(start.doubt))
    return _fitted(start, doubt, table, nesting.SHIPPED_WORTH + seen)


def _fitted(start: JointPrior, doubt: Array, table: pd.DataFrame, worth: int = 0) -> JointPrior:
    """`doubt` is that of the start's regression. Its covariances, if they were learned, are `worth` so many nodes."""
    values, predictors, size = measured_values(table), start.predictors, len(PROPERTIES)
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    site, hole = _nodes(table.iloc[rows])
    soil, members = Soil.of_sites(predictors, table), list(groups(labels(table, "site")).values())
    features = np.vstack([features_of(predictors, soil[own], soil[own]) for own in members])
    features, soil, values = features[np.argsort(np.concatenate(members))[rows]], soil[rows], values[rows]
    design = np.concatenate([np.kron(features[:, None], np.eye(size)), condition_columns(table)[rows]], axis=2)
    precision, centre = np.linalg.inv(doubt), np.append(start.slopes, start.offsets)
    information = np.isfinite(values)[:, :, None] * np.eye(size) / _EXACT**2
    of_hole, of_site = (np.unique(numbers, return_index=True)[1] for numbers in (hole, site))
    parents, coefficients, prior = [hole, site[of_hole], np.zeros(len(of_site), dtype=int)], centre, start
    for number in range(_ROUNDS):
        own, between, shared = prior.levels
        covariances = [own + prior.unknown(soil.own), between, shared + prior.unknown(soil.shared[of_site])]
        pull = np.nan_to_num(values - design @ coefficients) / _EXACT**2
        found = nesting.posterior(information, pull, covariances, parents)
        if number % 6 == 0:
            gradient = np.einsum("rpc,rp->c", design, found[0].gradient) - precision @ (coefficients - centre)
            curvature = nesting.products(information, design, covariances, parents) + precision
            coefficients = coefficients + np.linalg.solve(curvature, gradient)
            fitted = coefficients[: -len(CONDITIONS)].reshape(-1, size)
            prior = replace(prior, slopes=fitted, offsets=coefficients[-len(CONDITIONS) :])
            if not worth:
                effects = np.linalg.lstsq(np.column_stack([features[:, 0], soil.values]), features @ fitted)[0][1:]
                prior = replace(prior, effects=effects)
        else:
            levels = zip(found, prior.levels, start.levels, strict=True)
            scored = [nesting.scored(*each, worth or nesting.JUDGED_WORTH) for each in levels]
            prior = replace(prior, levels=np.array(scored))
    # What the sources' strengths of no stated type are like says nothing of a user's.
    offsets = np.where([condition == ("su", "") for condition in CONDITIONS], 0, prior.offsets)
    return replace(prior, offsets=offsets, sites=start.sites + len(of_site), doubt=np.linalg.inv(curvature))


def _nodes(table: pd.DataFrame) -> tuple[Array, Array]:
    """A number for each row's site, and for its hole."""
    site, holes, hole = pd.factorize(labels(table, "site"))[0], Holes.of(table), np.zeros(len(table), dtype=int)
    for within in groups(site).values():
        hole[within] = holes[within].numbers()
    return site, pd.factorize(site * len(table) + hole)[0]


def _judged_levels() -> Array:
    spread, *loadings = np.transpose([_JUDGED[name] for name in PROPERTIES])
    apart = np.transpose(loadings) @ np.array(loadings) * (1 - np.eye(len(spread)))
    correlations = (np.eye(len(spread)) + kept * apart for kept in _KEPT)
    return np.array([x**2 * np.outer(spread, spread) * y for x, y in zip(_SHARES, correlations, strict=True)])
