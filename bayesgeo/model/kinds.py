"""A site borrows most from the sites that are like it: the method's Eq 31 and 32.

A population may hold *kinds* of ground, each a population of its own with the same terms. A site's prior is a blend of
those and of the whole, weighted by how well each explains the site's cheap measurements. Its measured output plays no
part in the weights.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri, softmax

from bayesgeo.model.literature import STIFFNESS_KIN
from bayesgeo.model.population import NEW_REGION, THE_WORLD, Likeness, Population, Region, Spread
from bayesgeo.model.predictors import Joint, measured
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import TESTS, Array

# In a population of format 2: the chance, before its soil is seen, that a site is of none of the kinds.
_OF_NO_KIND = 0.15
# What is left of a kind's chance where the site names another region.
_ELSEWHERE = 0.1
# The degrees of freedom of a kind's spread of soils; and how many sites the whole population counts as in it.
_FREEDOM, _WORTH = 8, 3
# An archive's soils are those within the distance that holds this share of its sites.
_WITHIN = 0.95
# A blend in which the kinds weigh less than this is the whole population.
_NEGLIGIBLE = 0.02


def described(population: Population, columns: Columns, rows: Array) -> Array:
    """A site's mean of each measurement, in the predictors' units; NaN where it has none."""
    predictors = population.predictors
    assert predictors
    size = len(predictors.names)
    values = (measured(predictors.names, columns)[rows] - predictors.centre[:size]) / predictors.unit[:size]
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0)


def likeness(
    population: Population, soils: Array, tests: Sequence[str], before: Likeness | None, sites: int
) -> Likeness:
    """What these sites are like, from `described` of each and its usual test type.

    `before` is what the `sites` earlier ones were like; with none, it is only a starting point.
    """
    assert population.predictors
    size, names = soils.shape[1], population.predictors.names
    before = before or Likeness(Joint(np.zeros(size), np.eye(size)), 0.5, dict.fromkeys(TESTS, 1 / len(TESTS)))
    with_spt = np.isfinite(soils[:, names.index("spt_n")]).sum() if "spt_n" in names else 0
    counts, total, slack = Counter(tests), len(soils) + sites, 0.3
    if population.correlation.output != "su":
        # A kind that has no modulus by a test, nor by the first of its kin, has next to nothing to say of it. So tests
        # consolidated to any stress do not stand for those consolidated as in the ground.
        counts = Counter({test: sum(counts[t] for t in {test, kin[0]}) for kin in STIFFNESS_KIN for test in kin})
        slack = 0.003
    return Likeness(
        before.soil.fitted(soils, np.ones(len(soils)), sites + _WORTH),
        float(with_spt + sites * before.spt + 1) / (total + 2),
        {test: (counts[test] + sites * before.tests[test] + slack) / (total + slack * len(TESTS)) for test in TESTS},
    )


def suited_to(population: Population, columns: Columns, rows: Array, test: str, region: str) -> Population:
    """The prior of the site that these rows are from, whose strengths are by `test`. It has no kinds."""
    if not population.kinds:
        return population
    if np.isnan(soil := described(population, columns, rows)).all():
        return population.whole
    weights = weights_of(population, soil, test, region)
    return population.whole if weights[0] > 1 - _NEGLIGIBLE else blend(population, weights, region)


def weights_of(population: Population, soil: Array, test: str, region: str) -> Array:
    """Eq 31, for the whole and then each kind. `soil` is from `described`."""
    chances = chances_of(population)
    if region:
        homes = [each.home.casefold() for each in (population, *population.kinds)]
        for k, kind in enumerate(population.kinds, start=1):
            if kind.name == NEW_REGION:
                chances[k] *= _ELSEWHERE if region.casefold() in homes else 1
            elif kind.name != THE_WORLD and homes[k] != region.casefold():
                chances[k] *= _ELSEWHERE
    return softmax(np.log(chances) + [_log_likeness(each, soil, test) for each in (population, *population.kinds)])


def chances_of(population: Population) -> Array:
    """Of the whole and then each kind, before a site's soil is seen."""
    if not population.kinds:
        return np.ones(1)
    return np.array(population.chances or shared_by_size(population.kinds, _OF_NO_KIND))


def shared_by_size(kinds: Sequence[Population], first: float) -> list[float]:
    """The chance `first`, and the rest shared among the kinds as the roots of their numbers of sites."""
    roots = np.sqrt([kind.sites for kind in kinds])
    return [first, *(roots * ((1 - first) / roots.sum())).tolist()]


def _log_likeness(population: Population, soil: Array, test: str) -> float:
    """Eq 31: Student's t of the site's mean measurements, and the chances of its test type and of its having an SPT."""
    own, known = population.likeness, np.isfinite(soil)
    assert own and population.predictors
    distance, volume = _distance(own, soil), np.linalg.slogdet(own.soil.covariance[np.ix_(known, known)])[1]
    result = -0.5 * (volume + (_FREEDOM + known.sum()) * np.log1p(distance / _FREEDOM))
    if population.start:
        # An archive has so high a chance that the long tail would let it speak for any soil.
        result -= _beyond(own, soil)
    has_spt = "spt_n" in np.array(population.predictors.names)[known]
    return result + has_spt * np.log(own.spt) + np.log(own.tests.get(test, 1))


def _distance(own: Likeness, soil: Array) -> float:
    """Mahalanobis's, squared."""
    known = np.isfinite(soil)
    off = (soil - own.soil.mean)[known]
    return float(off @ np.linalg.solve(own.soil.covariance[np.ix_(known, known)], off))


def _beyond(own: Likeness, soil: Array) -> float:
    """How far that is past the distance which holds most of a population's sites; 0 within it."""
    known = np.isfinite(soil).sum()
    return max(_distance(own, soil) - chdtri(known, 1 - _WITHIN), 0) if known else 0


def is_like(population: Population, columns: Columns, rows: Array) -> bool:
    """Whether these rows' soil is among those that its sites have."""
    return not (population.likeness and _beyond(population.likeness, described(population, columns, rows)))


def blend(whole: Population, weights: Array, region: str) -> Population:
    """Eq 32: the population with the means and variances of the mixture of the whole and its kinds."""
    members = (whole, *whole.kinds)
    leading = members[int(weights.argmax())]
    assert whole.predictors

    def mean(of: Callable[[Population], Array | float]) -> Array:
        return np.tensordot(weights, [of(each) for each in members], 1)

    def spread(of: Callable[[Population], Spread]) -> Spread:
        doubt = mean(lambda each: of(each).doubt)
        return Spread(np.sqrt(mean(lambda each: of(each).variance)) * np.exp(-(doubt**2)), doubt)

    means, covariances = map(np.array, zip(*(each.regional(region) for each in members), strict=True))
    centre, log_scatter = weights @ means, float(mean(lambda each: each.log_scatter))
    doubt = np.sqrt(mean(lambda each: each.log_scatter_doubt**2 + (each.log_scatter - log_scatter) ** 2))
    predictors = [each.predictors for each in members if each.predictors]
    joint = Joint(
        weights @ [p.joint.mean for p in predictors], np.tensordot(weights, [p.joint.covariance for p in predictors], 1)
    )
    return replace(
        whole.whole,
        mean=centre,
        covariance=np.tensordot(weights, covariances, 1) + ((means - centre).T * weights) @ (means - centre),
        site_spread=spread(lambda each: each.site_spread),
        regions=_regions(whole, region),
        home=whole.region_name(region),
        log_scatter=log_scatter,
        log_scatter_doubt=float(doubt),
        scatter_spread=spread(lambda each: each.scatter_spread),
        kernel_counts=mean(lambda each: each.kernel_counts),
        scatter_factors={t: float(weights @ [m.scatter_factors[t] for m in members]) for t in whole.scatter_factors},
        tail_chances=mean(lambda each: each.tail_chances),
        predictors=replace(whole.predictors, joint=joint, effects=weights @ [p.effects for p in predictors]),
        variation={**whole.variation, **leading.variation},
        test=leading.test,
        leaning={
            kind.name if kind.name in (NEW_REGION, THE_WORLD) else kind.home: float(weight)
            for kind, weight in zip(whole.kinds, weights[1:], strict=True)
        },
    )


def _regions(whole: Population, region: str) -> dict[str, Region]:
    """The blend already holds the site's own region. The others keep their distance from it."""
    own = whole.region(region)
    here, flat = own.offset + own.slope @ whole.mean, np.zeros_like(own.slope)
    regions = {
        name: replace(other, offset=other.offset + other.slope @ whole.mean - here, slope=flat)
        for name, other in whole.regions.items()
    }
    nothing = replace(own, offset=0 * here, slope=flat, covariance=1e-6 * np.diag(whole.region_spread.variance))
    return regions | {whole.region_name(region): nothing}
