"""Turn what a user gives as `prior` into a population."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from bayesgeo.correlations.definition import Correlation
from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.files import shipped
from bayesgeo.model.archive import ArchivePriors, archive_of
from bayesgeo.model.literature import literature
from bayesgeo.model.population import Population
from bayesgeo.model.population_file import read_population
from bayesgeo.notes import Note
from bayesgeo.overwriting import absolute

LITERATURE = "literature"
PriorLike = str | Path | Population | ArchivePriors | None


def shipped_populations(correlation: Correlation) -> dict[str, Path]:
    """The populations that ship for this correlation, by name."""
    return {name: path for own, name, path in _shipped_files() if own == correlation.id}


@cache
def _shipped_files() -> list[tuple[str, str, Path]]:
    paths = sorted((shipped("models") / "populations").glob("*.*.json"))
    return [(path.stem.rpartition(".")[0], path.stem.rpartition(".")[2], path) for path in paths]


def resolve(correlation: Correlation, prior: PriorLike) -> tuple[Population, list[Note]]:
    """The population, and any doubts about it. None is `world` where one ships, else the literature."""
    if archive := archive_of(prior):
        return _from_archive(correlation, archive)
    names = shipped_populations(correlation) if prior is None or isinstance(prior, str) else {}
    if prior is None:
        # A user's own file may reuse a shipped id for another formula.
        fits = "world" in names and _form(_shipped(names["world"]).correlation) == _form(correlation)
        prior = "world" if fits else "literature"
    if isinstance(prior, str) and prior.lower() == "literature":
        return literature(correlation), []
    if isinstance(prior, Population):
        population = prior
    elif isinstance(prior, str) and prior.lower() in names:
        population = _shipped(names[prior.lower()])
    elif isinstance(prior, Path) or (isinstance(prior, str) and (Path(prior).suffix or Path(prior).is_file())):
        population = read_population(prior)
    else:
        known = ["literature", *shipped_populations(correlation)]
        shown = f"prior named {prior!r}" if isinstance(prior, str) else f"use for a {type(prior).__name__} as a prior"
        raise InputError(
            f"{correlation.id} has no {shown}.{suggest(prior, known)} "
            f"Use {listing([*known, 'a file from `learn` or `train` (.json)'], 'or')}.",
            kind="unknown-name",
        )
    notes = list(population.notes)
    if _form(population.correlation) == _form(correlation):
        return replace(population, correlation=correlation), notes
    if population.correlation.id != correlation.id:
        raise InputError(
            f"The prior {population.name} was trained for {population.correlation.id}, not {correlation.id}. "
            f"Train one for {correlation.id}, or use the literature prior.",
            kind="bad-prior",
        )
    notes.append(
        Note(
            f"The model file of {correlation.id} has changed since the prior {population.name} was trained. "
            "The formula saved with the prior is used.",
            kind="changed-model",
        )
    )
    return population, notes


def _from_archive(correlation: Correlation, archive: ArchivePriors) -> tuple[Population, list[Note]]:
    if correlation.id in archive.populations:
        return resolve(correlation, archive.populations[correlation.id])
    population, notes = resolve(correlation, None)
    words = f"The archive {archive.name} had no test of {correlation.id}, so the {population.name} prior is used."
    return population, [*notes, Note(words, kind="not-in-archive")]


def files_behind(correlation: Correlation, prior: PriorLike) -> tuple[Path, ...]:
    """The user's own model files, and the prior's file if it is named by its path."""
    path = prior.path if isinstance(prior, ArchivePriors) else prior
    named = [path] if isinstance(path, str | Path) and Path(path).is_file() else []
    return (*correlation.files, *absolute(named))


@cache
def _shipped(path: Path) -> Population:
    return read_population(path)


def _form(c: Correlation) -> tuple[object, ...]:
    """All that the meaning of a population's terms depends on."""
    coefficients = [(k.name, k.centre, k.scale) for k in c.coefficients]
    departures = [(d.name, d.along) for d in c.departures]
    formula = (c.output, c.expression, c.terms, c.constants, c.prefers)
    return *formula, c.scale, c.pivot and c.typical, coefficients, departures
