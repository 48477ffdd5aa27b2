"""Prepare a prior for training: which index properties may add to the formula, and how rows vary in them."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from bayesgeo.model.observations import Observations
from bayesgeo.model.population import Index, Population, Spread
from bayesgeo.model.terms import DEPTH_TERMS, depth_columns, formula_columns, index_column, index_logarithm
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups

# In the order in which a laboratory is likely to have them: a row that lacks one goes without those after it.
CANDIDATES = ("w", "wl", "ip")
# An output among these is tied to the candidates by an identity, so they would give the answer away.
_INDEX_OUTPUTS = ("w", "wl", "wp", "ip", "il", "e0", "w_intergrain", "activity", "unit_weight")
_LEAST_SITES = 15
# The prior sd of an index term's effect at one sd of its column, over the scatter within a site. All sites share
# the effect, in practice: letting them differ did not predict better, and doubled the time to train.
_WORLD_EFFECT, _SITE_EFFECT = 1.0, 0.01


def with_indexes(prior: Population, observations: Observations) -> Population:
    """The literature prior with a term for each index property that most tests have and the formula does not use."""
    correlation, used = prior.correlation, observations.used
    if not correlation.linear:
        return prior
    earlier = [column[used] for column in formula_columns(correlation, observations.inputs)]
    if not np.allclose(np.abs(earlier[0]), 1):
        return prior
    site = observations.site[used]
    depth = depth_columns(observations.columns["depth"][used])
    variation = {t: _variation(c, site) for t, c in zip(DEPTH_TERMS, depth, strict=True) if np.isfinite(c).any()}
    indexes, sds = [], []
    for quantity in () if correlation.output in _INDEX_OUTPUTS else CANDIDATES:
        logarithm = index_logarithm(observations.columns, quantity)[used]
        design = np.column_stack([np.ones(len(used)), *earlier])
        known = np.isfinite(logarithm + design.sum(axis=1))
        if quantity in correlation.inputs or known.mean() < 0.6 or len(set(site[known])) < _LEAST_SITES:
            continue
        explained = np.linalg.lstsq(design[known], logarithm[known], rcond=1e-6)[0]
        sd = float((logarithm - design @ explained)[known].std())
        if sd > 0.05:
            indexes.append(Index(quantity, explained, 3 * sd))
            sds.append(sd)
            earlier.append(index_column(indexes[-1], logarithm, earlier))
            variation[f"index:{quantity}"] = _variation(earlier[-1], site)
    unit = correlation.scatter.within / np.array(sds)
    spread = Spread.about(_SITE_EFFECT * unit, prior.site_spread.doubt[0])
    return replace(
        prior,
        terms=(*prior.terms, *(f"index:{index.quantity}" for index in indexes)),
        mean=np.append(prior.mean, np.zeros(len(sds))),
        covariance=block_diag(prior.covariance, np.diag((_WORLD_EFFECT * unit) ** 2)),
        site_spread=Spread(
            np.append(prior.site_spread.median, spread.median), np.append(prior.site_spread.doubt, spread.doubt)
        ),
        indexes=tuple(indexes),
        variation=variation,
    )


def _variation(column: Array, site: Array) -> tuple[float, float]:
    """The root mean square of the sites' means, and the pooled sd about them."""
    known = np.isfinite(column)
    parts = [column[known][rows] for rows in groups(site[known]).values()]
    within = sum(len(part) * part.var() for part in parts) / max(known.sum() - len(parts), 1)
    return float(np.sqrt(np.mean([part.mean() ** 2 for part in parts]))), float(np.sqrt(within))
