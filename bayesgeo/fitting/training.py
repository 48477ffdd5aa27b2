"""Learn a population from many sites, as the prior for the next."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesgeo.correlations.library import CorrelationLike
from bayesgeo.correlations.library import correlation as find_correlation
from bayesgeo.engines.pooling import Pool
from bayesgeo.errors import InputError, count, warn
from bayesgeo.fitting.abroad import with_new_region
from bayesgeo.fitting.beyond import with_beyond, with_depth_unknown
from bayesgeo.fitting.calibration import Prepared, generator, prepare
from bayesgeo.fitting.extending import extended, narrowed, untrained
from bayesgeo.fitting.pilot import piloted
from bayesgeo.fitting.unseen import with_unseen_tests
from bayesgeo.model import overlap
from bayesgeo.model.kinds import described, likeness
from bayesgeo.model.observations import observe
from bayesgeo.model.population import Likeness, Population, Provenance
from bayesgeo.model.priors import PriorLike, files_behind, resolve
from bayesgeo.model.provenance import recorded
from bayesgeo.model.sites import Site, sites_of, suited
from bayesgeo.model.terms import UNSTATED
from bayesgeo.notes import Note
from bayesgeo.overwriting import inputs_of
from bayesgeo.progress import step
from bayesgeo.soil.table import Rows, as_table, labels

_FEW_SITES, _SITES_OF_A_KIND = 8, 4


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
    """Learn a prior from many sites, by fitting world, regions and sites together.

    Args:
        correlation: An id of the `catalogue`, the path of a model file, or a correlation.
        data: A table of tests in the package's names and units, with a `site` column and perhaps a `region` column.
        prior: The population to start from. With "world", the sites are added to those that the shipped one saw.
        seed: A whole number from 0 up. The same seed gives the same answer.
        name: What results will call it.
        sources: Where the tests came from; by default the files that they were read from.
        keep_wild: Whether to keep a wild value on the favourable side, which is otherwise left out as a slip.

    Returns:
        A population, for `prior`.

    Example:
        >>> site = bg.dataset("example-site")
        >>> archive = pd.concat(site.assign(site=f"S{k}", cc=site["cc"] * (1 + k / 9)) for k in range(3))
        >>> bg.train("cc-koppula", archive, name="ours").sites
        3
    """
    rng = generator(seed)
    chosen = find_correlation(correlation)
    population, notes = resolve(chosen, prior)
    observations = observe(population.correlation, table := as_table(data))
    sites = observations.by_site()
    if len(sites) < 2:
        raise InputError(
            f"Training needs tests of {population.correlation.output} from two sites or more, and the table has "
            f"{count(len(sites), 'such site')}. Name each row's site in a `site` column; for one site, use calibrate.",
            kind="too-few-tests",
        )
    population = _as_one_world(population)
    start = population if population.sites else suited(extended(population, observations), observations)
    prepared = prepare(start.whole, observations, keep_wild)
    learned, failures = _learned(prepared, [sources] if isinstance(sources, str) else sources, rng)
    if not population.sites and learned.correlation.linear:
        learned = with_beyond(learned, sites_of(learned, prepared.observations))
    if learned.predictors and (population.kinds or not population.sites):
        learned = _with_kinds(learned, start, prepared, rng, failures)
    learned = with_new_region(learned)

    keys = [set(overlap.keys(observations, rows)) for _, rows in sites.values()]
    times = Counter(key for own in keys for key in own)
    if twice := sum(len(own) > 3 and all(times[key] > 1 for key in own) for own in keys):
        words = f"{count(twice, 'site')} had only tests that other sites have too. Remove any copy, and retrain."
        notes.append(Note(words, kind="repeats"))
    if learned.sites < _FEW_SITES:
        words = f"With {count(learned.sites, 'site')}, the differences between sites are mostly the prior's."
        notes.append(Note(words, kind="few-sites"))
    warn(notes + prepared.notes + failures)
    inputs = (*inputs_of(table), *files_behind(chosen, prior))
    return replace(learned, name=name, notes=(*population.notes, *failures), inputs=inputs)


def _as_one_world(population: Population) -> Population:
    """With only the kinds that are a region's. An archive's has the shipped ones behind it, which are not its own."""
    kinds = () if population.start else population.regional_kinds
    return replace(population, kinds=kinds, chances=(), likeness=population.likeness if kinds else None)


def _learned(prepared: Prepared, sources: Sequence[str], rng: np.random.Generator) -> tuple[Population, list[Note]]:
    """The population after these sites, and the notes of a sampler that failed."""
    pool, observations = prepared.pool, prepared.observations
    fresh = not pool.prior.sites
    if pool.prior.correlation.linear:
        step(f"Learning from {count(len(pool.sites), 'site')} ...", slow=True)
        from bayesgeo.engines.variational import sample

        if fresh:
            prior = piloted(pool.prior, observations, pool.sites)
            pool = Pool(prior, sites_of(prior, observations))
    else:
        from bayesgeo.engines.pymc.reference import sample
    result = sample(pool, rng)
    learned = recorded(result.population, observations, sources)
    if fresh:
        learned = with_depth_unknown(learned, pool.sites)
    if fresh and f"test:{UNSTATED}" in learned.terms:
        commonest = Counter(observations.test[observations.used]).most_common(1)[0][0]
        learned = replace(learned, test=commonest.replace(UNSTATED, ""))
        learned = with_unseen_tests(learned, set(observations.test[observations.used]))
    return learned, result.diagnostics.notes if result.diagnostics else []


def _with_kinds(
    whole: Population, start: Population, prepared: Prepared, rng: np.random.Generator, failures: list[Note]
) -> Population:
    """With a kind for each region that has enough sites with named boreholes, trained on those sites alone."""
    observations, sites = prepared.observations, prepared.pool.sites
    named, members = labels(observations.table, "location") != "", defaultdict(list)
    for site in sites:
        if named[site.rows].any() and site.region is not None:
            members[site.region].append(site)
    soils = {site.name: described(whole, observations.columns, site.rows) for site in sites}

    def like(own: Sequence[Site], earlier: Likeness | None, worth: int) -> Likeness:
        return likeness(whole, np.array([soils[site.name] for site in own]), [s.test for s in own], earlier, worth)

    everywhere, dropped = like(sites, start.likeness, start.sites), set(start.terms) - set(whole.terms)
    start, kinds = start.without(dropped), {kind.home: kind.without(dropped) for kind in start.kinds}
    for region, own in members.items():
        earlier = kinds.get(region)
        if len(own) < (2 if earlier else _SITES_OF_A_KIND) or len(own) == whole.sites:
            continue
        others = np.setdiff1d(observations.used, np.concatenate([site.rows for site in own]))
        alone = observations.leaving_out(dict.fromkeys(others, "of another kind"))
        prior = earlier or narrowed(untrained(start), alone)
        kind, failed = _learned(Prepared(alone, Pool(prior, sites_of(prior, alone)), []), whole.sources, rng)
        known = like(own, earlier.likeness if earlier else everywhere, prior.sites)
        kinds[region] = replace(kind, provenance=Provenance((), kind.sites, kind.tests), likeness=known, home=region)
        failures += failed
    return replace(whole, kinds=tuple(kinds.values()), likeness=everywhere) if kinds else whole
