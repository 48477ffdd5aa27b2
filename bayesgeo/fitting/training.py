"""Learn a population from many sites, as the prior for the next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesgeo.correlations.library import CorrelationLike
from bayesgeo.correlations.library import correlation as find_correlation
from bayesgeo.errors import InputError, count, warn
from bayesgeo.fitting.calibration import generator, prepare
from bayesgeo.model import overlap
from bayesgeo.model.indexes import with_indexes
from bayesgeo.model.observations import observe
from bayesgeo.model.population import Population
from bayesgeo.model.priors import PriorLike, resolve
from bayesgeo.model.provenance import recorded
from bayesgeo.model.terms import UNSTATED
from bayesgeo.soil.table import Rows, as_table

_FEW_SITES = 8
# How far an unnamed test type may be from the commonest one, on the log scale: about the spread among the types.
_UNSTATED_DOUBT = 0.2


def train(
    correlation: CorrelationLike,
    data: Rows,
    prior: PriorLike = "literature",
    seed: int = 0,
    *,
    name: str = "trained",
    sources: Sequence[str] = (),
    keep_wild: bool = False,
) -> Population:
    """Fit world, regions and sites to a table with a `site` column, and perhaps a `region` column.

    With `prior="world"`, the sites are added to those that the shipped population saw. `sources` says where the
    tests came from; by default, the files that they were read from.
    """
    rng = generator(seed)
    population, notes = resolve(find_correlation(correlation), prior)
    observations = observe(population.correlation, as_table(data))
    sites = observations.by_site()
    if len(sites) < 2:
        raise InputError(
            f"Training needs tests of {population.correlation.output} from two sites or more, and the table has "
            f"{count(len(sites), 'such site')}. Name each row's site in a `site` column; for one site, use calibrate."
        )
    if not population.sites:
        population = with_indexes(population, observations)
    prepared = prepare(population, observations, keep_wild)
    if population.correlation.linear:
        from bayesgeo.engines.pymc.collapsed import sample
    else:
        from bayesgeo.engines.pymc.reference import sample
    result = sample(prepared.pool, rng)
    learned = recorded(result.population, prepared.observations, [sources] if isinstance(sources, str) else sources)
    tests = Counter(site.test for site in prepared.pool.sites)
    if not population.sites and f"test:{UNSTATED}" in learned.terms:
        learned = replace(learned, test=tests.most_common(1)[0][0].replace(UNSTATED, ""))
        if UNSTATED not in observations.test[observations.used]:
            learned = _unstated_like_commonest(learned)

    keys = [set(overlap.keys(observations, rows)) for _, rows in sites.values()]
    times = Counter(key for own in keys for key in own)
    if twice := sum(len(own) > 3 and all(times[key] > 1 for key in own) for own in keys):
        notes.append(f"{count(twice, 'site')} had only tests that other sites have too. Remove any copy, and retrain.")
    if learned.sites < _FEW_SITES:
        notes.append(f"With {count(learned.sites, 'site')}, the differences between sites are mostly the prior's.")
    failures = result.diagnostics.notes if result.diagnostics else []
    warn(notes + prepared.notes + failures)
    return replace(learned, name=name, notes=(*population.notes, *failures))


def _unstated_like_commonest(population: Population) -> Population:
    """Where every training test named its type, take a test that names none to be near the commonest type."""
    unstated, commonest = (population.terms.index(f"test:{test}") for test in (UNSTATED, population.test))
    source = np.arange(len(population.terms))
    source[unstated] = commonest
    covariance = population.covariance[np.ix_(source, source)]
    covariance[unstated, unstated] += _UNSTATED_DOUBT**2
    return replace(population, mean=population.mean[source], covariance=covariance)
