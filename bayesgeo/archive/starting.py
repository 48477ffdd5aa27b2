"""Where an archive's prior of a correlation starts, and how it stands beside the shipped one afterwards."""

from dataclasses import replace

import numpy as np

from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import correlation
from bayesgeo.effective.fits import LEARNED
from bayesgeo.fitting.abroad import APART, usual_likeness
from bayesgeo.fitting.extending import untrained
from bayesgeo.model.kinds import blend, chances_of, weights_of
from bayesgeo.model.population import NEW_REGION, THE_WORLD, Population, Provenance, Region, Spread
from bayesgeo.model.priors import resolve, shipped_populations
from bayesgeo.peat.priors import judged
from bayesgeo.soil.quantities import Array

# Unless an archive names a region that was seen, a new one has at least this share in its start.
_ABROAD = 0.5
# At the start: the sd of ln κ, and the least sd of ln of the usual scatter. The shipped kinds differ about so much.
_SPREAD_DOUBT, _SCATTER_DOUBT = 0.4, 0.2
# The literature is for any soil: for ones with this many times the variance of the archive's.
_ANY_SOIL = 9
# κ starts at this: a few projects that happen to agree must not give a narrow band.
_WIDER = 1.4
# Before its soil is seen, a site is of the archive's ground with at most this chance. Few projects may not be typical,
# so the shipped prior counts as so many of them.
_AT_HOME, _SHIPPED_WORTH = 0.9, 2


def shipped_for(chosen: Correlation | str) -> Population:
    """The prior that a report gives it."""
    chosen = correlation(chosen)
    if chosen.families == {"peat"}:
        return judged(chosen)
    return resolve(chosen, LEARNED if chosen.output == "phi" and LEARNED in shipped_populations(chosen) else None)[0]


def first_start(shipped: Population, soils: Array, tests: list[str], region: str) -> Population:
    """Eq 77: a region that is like those whose soil is like these sites', or is one more draw from all of them."""
    if shipped.kinds:
        weights = np.mean([weights_of(shipped, *each, region) for each in zip(soils, tests, strict=True)], axis=0)
        new = np.array([False, *(kind.name == NEW_REGION for kind in shipped.kinds)])
        if new.any() and not any(region and kind.home.casefold() == region.casefold() for kind in shipped.kinds):
            weights = (1 - _ABROAD) * weights + _ABROAD * new
        start = blend(shipped, weights, region)
        mean, covariance = start.mean, start.covariance
    else:
        start = shipped
        mean, covariance = shipped.regional(region or None)
    if shipped.sites and shipped.predictors:
        covariance = covariance + APART**2 * untrained(shipped.whole).covariance
    return replace(
        start,
        mean=mean,
        covariance=covariance,
        site_spread=Spread.about(_WIDER * np.sqrt(start.site_spread.variance), _SPREAD_DOUBT),
        log_scatter_doubt=max(start.log_scatter_doubt, _SCATTER_DOUBT),
        region_spread=shipped.region_spread,
        regions={},
        home="",
        leaning={},
        start=shipped.name,
        provenance=Provenance(shipped.sources, ranges=shipped.provenance.ranges),
    )


def at_home(own: Population, regions: set[str]) -> Population:
    """With these as its own regions too, beside that of a site which names none."""
    size = len(own.region_spread.median)
    here = Region(np.zeros(size), np.zeros((size, len(own.terms))), 1e-6 * np.diag(own.region_spread.variance), 1, 1)
    return replace(own, regions=dict.fromkeys(sorted({"", *own.regions, *regions}), here), home="")


def behind(shipped: Population) -> tuple[tuple[Population, ...], Array]:
    """The shipped prior and its kinds, as the kinds for a soil that is unlike an archive's; and their shares."""
    if not shipped.predictors:
        return (), np.zeros(0)
    like = shipped.likeness or usual_likeness(shipped)
    if not shipped.sites:
        like = replace(like, soil=replace(like.soil, covariance=_ANY_SOIL * like.soil.covariance))
    world = replace(shipped.whole, name=THE_WORLD, likeness=like)
    return (replace(world, provenance=Provenance((), world.sites, world.tests)), *shipped.kinds), chances_of(shipped)


def with_kinds(own: Population, kinds: tuple[Population, ...], shares: Array, projects: int) -> Population:
    """An archive's prior of so many projects, in front of these."""
    if not kinds:
        return own
    chance = min(projects / (projects + _SHIPPED_WORTH), _AT_HOME)
    return replace(own, kinds=kinds, chances=(chance, *((1 - chance) * shares / shares.sum()).tolist()))
