"""Calibrate a correlation on a table of tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import CorrelationLike
from bayesgeo.correlations.library import correlation as find_correlation
from bayesgeo.engines import censored, exact
from bayesgeo.engines.learning import learned_from_one
from bayesgeo.engines.pooling import Pool, Result
from bayesgeo.errors import InputError, quietly, warn
from bayesgeo.fitting import screening
from bayesgeo.model.observations import WILD, Observations, observe
from bayesgeo.model.population import Population
from bayesgeo.model.priors import PriorLike, files_behind, resolve
from bayesgeo.model.sites import Site, sites_of, suited
from bayesgeo.notes import Note, Place
from bayesgeo.overwriting import remember_inputs
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit
from bayesgeo.results.solution import Solution
from bayesgeo.soil.settled import settled
from bayesgeo.soil.table import Rows, as_table, place

ENGINES = ("auto", "pymc")


@dataclass(frozen=True)
class Prepared:
    """Tests that have been read and screened, ready for an engine."""

    observations: Observations
    pool: Pool
    notes: list[Note]
    # The rows of the wild values that count.
    weak: tuple[int, ...] = ()


def calibrate(
    correlation: CorrelationLike,
    data: Rows = None,
    prior: PriorLike = None,
    engine: str = "auto",
    seed: int = 0,
    *,
    keep_wild: bool = False,
) -> Fit:
    """Update a correlation with the tests of one site, of many, or of none.

    A wild value is pointed out. On the unfavourable side it counts in any case.

    Args:
        correlation: An id of the `catalogue`, the path of a model file, or a correlation.
        data: A table of tests in the package's names and units (m, kPa, %), such as `read` gives.
        prior: "literature", "world", the priors from `learn`, a population, or the path of either. By default "world",
            where one ships.
        engine: "auto" for the quickest that applies, or "pymc" to force the sampler.
        seed: A whole number from 0 up. The same seed gives the same answer.
        keep_wild: Whether to keep a wild value on the favourable side, which is otherwise left out as a slip.

    Returns:
        A fit.

    Example:
        >>> fit = bg.calibrate("su-cone-factor", bg.dataset("example-site"))
        >>> table = fit.summary()  # Nkt: published, prior and calibrated
    """
    if engine not in ENGINES:
        raise InputError(f"The engine {engine!r} is not known. Use 'auto' or 'pymc'.")
    chosen, table = find_correlation(correlation), as_table(data).copy()
    remember_inputs(table, files_behind(chosen, prior))
    return fitted(chosen, settled(table), prior, seed, keep_wild, engine)


def fitted(
    correlation: Correlation, table: pd.DataFrame, prior: PriorLike, seed: int, keep_wild: bool, engine: str = "auto"
) -> Fit:
    """`calibrate`, on a table that the fit may keep."""
    rng = generator(seed)
    population, notes = resolve(correlation, prior)
    prepared = prepare(population, observe(population.correlation, table), keep_wild)
    result, used = _solved(prepared.pool, engine, rng)
    notes += prepared.notes + (result.diagnostics.notes if result.diagnostics else [])
    return Fit(Solution(prepared.observations, prepared.pool, result, used, int(seed), warn(notes), prepared.weak))


def _solved(pool: Pool, engine: str, rng: np.random.Generator) -> tuple[Result, str]:
    """The result of the quickest engine that applies, and its name. A sampler is loaded only if it is needed."""
    if not pool.sites:
        return Result([], pool.prior), "exact"
    if engine == "pymc" or not pool.prior.correlation.linear:
        from bayesgeo.engines.pymc import reference

        return reference.sample(pool, rng), "pymc"
    if len(pool.sites) == 1:
        (site,) = pool.sites
        if posterior := censored.update(pool.prior, site, rng) if site.bound.any() else exact.update(pool.prior, site):
            return Result([posterior], partial(learned_from_one, pool, posterior)), "exact"
    from bayesgeo.engines import gibbs

    return gibbs.sample(pool, rng), "exact"


def uncalibrated(correlation: CorrelationLike, prior: PriorLike, seed: int = 0) -> Fit:
    """The fit of no tests, without the warning that it rests on the prior alone."""
    with quietly():
        return calibrate(correlation, None, prior, seed=seed)


def prepare(population: Population, observations: Observations, keep_wild: bool) -> Prepared:
    """Fit the prior's terms to what the tests have, and screen each site."""
    population = suited(population, observations)
    sites = [screening.linearised(population, site) for site in sites_of(population, observations)]
    wild = {row: value for site in sites for row, value in screening.wild_values(population, site).items()}
    weak = screening.unfavourable(observations, wild, population.tail_side)
    notes = screening.wild_notes(observations, wild, weak, keep_wild)
    if not keep_wild:
        observations, sites = _without(observations, sites, [row for row in wild if row not in weak])
    notes += screening.doubts(population, observations, sites)
    return Prepared(observations, Pool(population, sites), notes, tuple(weak))


def _without(observations: Observations, sites: Sequence[Site], rows: list[int]) -> tuple[Observations, list[Site]]:
    kept = [site.select(~np.isin(site.rows, rows)) for site in sites]
    return observations.leaving_out(dict.fromkeys(rows, WILD)) if rows else observations, kept


def _weak(solution: Solution) -> Sequence[int]:
    """Those that it keeps; for a fit that was saved without them, those that its sites show."""
    if solution.weak is not None:
        return solution.weak
    prior = solution.pool.prior
    wild = {row: x for site in solution.pool.sites for row, x in screening.wild_values(prior, site).items()}
    return list(screening.unfavourable(solution.observations, wild, prior.tail_side))


def wild_tests(band: Band, quantity: str) -> tuple[list[int], list[int]]:
    """Among the fits of one table behind a band: the rows with a wild value that counts, and with one left out."""
    own = [solution for solution in band.solutions if solution.correlation.output == quantity]
    slips = {int(row) for solution in own for row in np.flatnonzero(solution.observations.reason == WILD)}
    return sorted({row for solution in own for row in _weak(solution)}), sorted(slips)


def without_weak_tests(band: Band) -> tuple[Band, list[Place]] | None:
    """The band as it would be without the wild values on the unfavourable side, and their places; None with none."""
    named: dict[Place, None] = {}
    for solution in band.solutions:
        named |= dict.fromkeys(place(solution.observations.table, row) for row in _weak(solution))
    if not named:
        return None

    def refit(solution: Solution) -> Solution:
        observed = solution.observations
        rows = [row for row in observed.used if place(observed.table, row) in named]
        if not rows or any(set(site.rows) <= set(rows) for site in solution.pool.sites):
            return solution
        if (key := tuple(rows)) not in solution.spared:
            observed, sites = _without(observed, solution.pool.sites, rows)
            pool = Pool(solution.pool.prior, sites)
            result, _ = _solved(pool, "pymc" if solution.engine == "pymc" else "auto", generator(solution.seed))
            solution.spared[key] = replace(solution, observations=observed, pool=pool, result=result, weak=())
        return solution.spared[key]

    with quietly():
        return band.remade(refit), list(named)


def pymc_model(correlation: Correlation, data: Rows, prior: PriorLike) -> Any:
    """The model that `calibrate` samples with `engine="pymc"`."""
    from bayesgeo.engines.pymc import reference

    population, notes = resolve(correlation, prior)
    prepared = prepare(population, observe(population.correlation, as_table(data)), keep_wild=False)
    warn(notes + prepared.notes)
    return reference.build(prepared.pool if prepared.pool.sites else Pool(population, [Site.untested(population, "")]))


def generator(seed: int) -> np.random.Generator:
    """The random numbers of a seed."""
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number from 0 up.")
    return np.random.default_rng(seed)
