"""An archive's formations or districts against each other, under one correlation."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from bayesgeo.archive.correlations import Lesson
from bayesgeo.comparison.contrasts import DRAWS, beyond_margin
from bayesgeo.model.population import Population
from bayesgeo.model.sites import Site, joined_inputs
from bayesgeo.model.terms import UNSTATED
from bayesgeo.results.coefficients import folded
from bayesgeo.results.summary import interval
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels

# A group needs so many projects and tests; only so many groups are compared; and this difference matters.
LEAST_PROJECTS, LEAST_TESTS, _MOST, MARGIN = 2, 5, 12, 0.1


def compared(lesson: Lesson) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """The tables of the groups and of their pairs; None with under two groups."""
    label, population = labels(lesson.observations.table, "group"), lesson.added.population
    names = [[label[site.rows[0]] for site in sites] for sites in lesson.projects.values()]
    members: dict[str, list[Site]] = {}
    for site in lesson.sites:
        members.setdefault(label[site.rows[0]], []).append(site)
    tests = {name: sum(map(len, sites)) for name, sites in members.items()}
    projects = {name: sum(name in own for own in names) for name in members}
    shown = [name for name in members if name and projects[name] >= LEAST_PROJECTS and tests[name] >= LEAST_TESTS]
    if len(shown := sorted(shown, key=lambda name: -tests[name])[:_MOST]) < 2:
        return None
    draws = lesson.added.by_group(names, DRAWS, np.random.default_rng(0))
    bias, chosen = {name: _bias(population, members[name], draws[name]) for name in shown}, population.correlation.id
    table = pd.DataFrame(
        [(chosen, x, projects[x], len(members[x]), tests[x], *interval(bias[x])) for x in shown],
        columns=["correlation", "group", "projects", "layers", "tests", "bias", "bias_low", "bias_high"],
    )
    pairs = pd.DataFrame(
        [(chosen, one, other, *_contrast(bias[one] / bias[other])) for one, other in combinations(shown, 2)],
        columns=["correlation", "first", "second", "ratio", "ratio_low", "ratio_high", "probability", "different"],
    )
    return table, pairs


def _bias(population: Population, sites: Sequence[Site], terms: Array) -> Array:
    """Draws of the average site's value over the formula's, at the soil that these sites have."""
    chosen = population.correlation
    shifts = folded(population, sites, population.test or UNSTATED, terms)
    soil = {name: float(np.median(values)) for name, values in joined_inputs(sites).items()}
    return chosen.scale.back(chosen.curve(soil, shifts)) / chosen.scale.back(chosen.centre(soil))


def _contrast(ratio: Array) -> tuple[float | bool, ...]:
    return *interval(ratio), *beyond_margin(ratio, MARGIN)
