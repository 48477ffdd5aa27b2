"""After training: the kind of ground that stands for a region which was not seen. The method's Eq 76."""

from dataclasses import replace

import numpy as np

from bayesgeo.fitting.extending import untrained
from bayesgeo.model.kinds import shared_by_size
from bayesgeo.model.population import NEW_REGION, Likeness, Population, Provenance, Spread
from bayesgeo.model.predictors import Joint
from bayesgeo.soil.quantities import TESTS

# Before its soil is seen: the chance that a site is in a new region, and that it is like the research sites.
_ABROAD, _RESEARCH = 0.4, 0.1
# One with no kinds is a user's own or goes by its region's name, so whoever chooses it is seldom abroad.
_ABROAD_BY_CHOICE = 0.15
# So many regions show how regions differ. Where there are no kinds, they need no more.
_REGIONS = 3
# A new region's added terms differ from the world's by this share of their sd before training.
APART = 0.3
# ln of its scatter over that of the kinds, and the sd of that. The rise is a margin for safety.
_ROUGHER, _SCATTER_DOUBT = 0.15, 0.25
# Its soils have this many times the variance of all that were seen.
_WIDER = 1.5


def with_new_region(population: Population) -> Population:
    """With one more kind, and the chance of each. A population that tells no soils apart stays as it is."""
    kinds = population.regional_kinds
    if not population.predictors or not (kinds or len(population.regions) < _REGIONS):
        return population
    if kinds:
        chances = (_RESEARCH, *shared_by_size(kinds, _RESEARCH + _ABROAD)[1:], _ABROAD)
    else:
        chances = (1 - _ABROAD_BY_CHOICE, _ABROAD_BY_CHOICE)
    population = replace(population, likeness=population.likeness or usual_likeness(population))
    return replace(population, kinds=(*kinds, _new_region(population)), chances=chances)


def usual_likeness(population: Population) -> Likeness:
    """For one that has not recorded what its sites were like: what their rows were."""
    assert population.predictors
    joint, size = population.predictors.joint, len(population.predictors.names)
    return Likeness(Joint(joint.mean[:size], joint.covariance[:size, :size]), 0.5, dict.fromkeys(TESTS, 1 / len(TESTS)))


def _new_region(population: Population) -> Population:
    """Ordinary investigations, which vary as those of the kinds do, about a curve between theirs and the world's."""
    whole, kinds, seen = population.whole, population.regional_kinds or (population,), population.likeness
    assert seen
    weights = np.array(shared_by_size(kinds, 0)[1:])
    shift = (weights @ [kind.regional(kind.home)[0] for kind in kinds] - whole.mean) / 2
    apart = APART**2 * np.diag(untrained(whole).covariance)
    # The coefficients have the spread between regions already.
    apart[: len(whole.region_spread.median)] = 0
    spread, doubt = np.sqrt(weights @ [kind.site_spread.variance for kind in kinds]), whole.site_spread.doubt
    scatter_spread = np.sqrt(weights @ [kind.scatter_spread.variance for kind in kinds])
    tests = {test: (share + 1 / len(TESTS)) / 2 for test, share in seen.tests.items()}
    return replace(
        whole,
        name=NEW_REGION,
        mean=whole.mean + shift,
        covariance=whole.covariance + np.diag(apart),
        site_spread=Spread(spread * np.exp(-(doubt**2)), doubt),
        regions={
            name: replace(own, offset=own.offset - own.slope @ shift) for name, own in whole.regions.items() if name
        },
        home="",
        log_scatter=float(weights @ [kind.log_scatter for kind in kinds]) + _ROUGHER,
        log_scatter_doubt=_SCATTER_DOUBT,
        scatter_spread=Spread.about(scatter_spread, float(whole.scatter_spread.doubt[0])),
        scatter_factors={t: float(weights @ [k.scatter_factors[t] for k in kinds]) for t in whole.scatter_factors},
        kernel_counts=weights @ [kind.kernel_counts for kind in kinds],
        tail_chances=weights @ [kind.tail_chances for kind in kinds],
        provenance=Provenance(),
        notes=(),
        likeness=Likeness(Joint(seen.soil.mean, _WIDER * seen.soil.covariance), 0.5, tests),
    )
