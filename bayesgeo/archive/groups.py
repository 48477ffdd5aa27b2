"""An archive's formations or districts against each other, under one correlation."""

import numpy as np
import pandas as pd

from bayesgeo.archive.correlations import Lesson
from bayesgeo.comparison import contrasts
from bayesgeo.model.sites import Site, joined_inputs
from bayesgeo.model.terms import UNSTATED
from bayesgeo.results.coefficients import folded
from bayesgeo.soil.table import labels

# A group needs so many projects and tests; only so many groups are compared; and this difference matters.
LEAST_PROJECTS, LEAST_TESTS, _MOST, MARGIN = 2, 5, 12, 0.1


def compared(lesson: Lesson) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """The tables of the groups and of their pairs, as `compare` has them; None with under two groups."""
    label, population = labels(lesson.observations.table, "group"), lesson.added.population
    names = [[label[site.rows[0]] for site in sites] for sites in lesson.projects.values()]
    members: dict[str, list[Site]] = {}
    for site in (site for sites in lesson.projects.values() for site in sites):
        members.setdefault(label[site.rows[0]], []).append(site)
    tests = {name: sum(map(len, sites)) for name, sites in members.items()}
    projects = {name: sum(name in own for own in names) for name in members}
    shown = [name for name in members if name and projects[name] >= LEAST_PROJECTS and tests[name] >= LEAST_TESTS]
    if len(shown := sorted(shown, key=lambda name: -tests[name])[:_MOST]) < 2:
        return None
    draws, groups = lesson.added.by_group(names, contrasts.DRAWS, np.random.default_rng(0)), []
    for name in shown:
        sites = members[name]
        shifts = folded(population, sites, population.test or UNSTATED, draws[name])
        groups.append(contrasts.Group(name, shifts, joined_inputs(sites), np.nan, len(sites), tests[name]))
    chosen = population.correlation
    table = contrasts.group_table(chosen, groups).filter(["sites", "tests", "bias", "bias_low", "bias_high"])
    table = table.rename(columns={"sites": "layers"}).reset_index()
    table.insert(1, "projects", [projects[name] for name in shown])
    pairs = contrasts.pair_table(chosen, groups, MARGIN, regional=True)
    for each in (table, pairs):
        each.insert(0, "correlation", chosen.id)
    return table, pairs
