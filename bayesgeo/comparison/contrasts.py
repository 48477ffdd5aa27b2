"""The tables of a comparison, from draws of each group's coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.engines.normals import normal_draws
from bayesgeo.model.population import Population
from bayesgeo.results.summary import interval
from bayesgeo.soil.quantities import Array

DRAWS = 4000
# A pair is called different, or alike, at this probability.
_SURE = 0.95


@dataclass(frozen=True)
class Group:
    """One group's draws, (coefficient, draw), and the inputs that it was tested at."""

    name: str
    shifts: Array
    inputs: Mapping[str, Array]
    scatter: float
    sites: int
    tests: int


def regional_terms(population: Population, regions: Sequence[str], rng: np.random.Generator) -> dict[str, Array]:
    """Joint draws, (draw, term), of each region's average site."""
    world, result = normal_draws(population.mean, population.covariance, DRAWS, rng), {}
    for name in regions:
        region, result[name] = population.region(name), world.copy()
        offset = normal_draws(region.offset + world @ region.slope.T, region.covariance, DRAWS, rng)
        result[name][:, : len(region.offset)] += offset
    return result


def _values(correlation: Correlation, soil: Mapping[str, float], shifts: Array) -> Array:
    return correlation.scale.back(correlation.curve(soil, shifts))


def _interval(name: str, draws: Array) -> dict[str, float]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), interval(draws), strict=True))


def group_table(correlation: Correlation, groups: Sequence[Group]) -> pd.DataFrame:
    """Each group's counts, its bias against the published formula at its own median soil, and its coefficients."""
    rows = []
    for group in groups:
        soil = {name: float(np.median(values)) for name, values in group.inputs.items()}
        published = _values(correlation, soil, np.zeros(len(group.shifts)))
        row: dict[str, float] = {"sites": group.sites, "tests": group.tests}
        row |= _interval("bias", _values(correlation, soil, group.shifts) / published)
        for name, draws in correlation.reported(group.shifts).items():
            row |= _interval(name, draws)
        rows.append(row | {"scatter": group.scatter})
    return pd.DataFrame(rows, index=pd.Index([group.name for group in groups], name="group"))


def beyond_margin(ratio: Array, margin: float) -> tuple[float, bool]:
    """From its draws: the chance that a ratio is beyond the margin, and whether it surely is so on one side."""
    higher, lower = (ratio > 1 + margin).mean(), (ratio < 1 / (1 + margin)).mean()
    return higher + lower, bool(max(higher, lower) >= _SURE)


def pair_table(correlation: Correlation, groups: Sequence[Group], margin: float, regional: bool) -> pd.DataFrame:
    """Each pair's ratio of predictions at a soil that both have, or else at one between them."""
    rows = []
    varying = [name for name in correlation.inputs if not (correlation.ratio and name == correlation.ratio[1])]
    for first, second in combinations(groups, 2):
        soil, apart = {}, []
        for name in correlation.inputs:
            a, b = first.inputs[name], second.inputs[name]
            low, high = max(a.min(), b.min()), min(a.max(), b.max())
            soil[name] = float(np.clip((np.median(a) + np.median(b)) / 2, min(low, high), max(low, high)))
            apart += [name] if low > high and name in varying else []
        ratio = _values(correlation, soil, first.shifts) / _values(correlation, soil, second.shifts)
        ratio = ratio[np.isfinite(ratio)]
        chance, different = beyond_margin(ratio, margin)
        row = {"first": first.name, "second": second.name, **_interval("ratio", ratio)}
        if different:
            verdict = "differ"
        elif chance <= 1 - _SURE:
            verdict = "are alike"
        else:
            verdict = "cannot be told apart"
        middle, least, most = _interval("ratio", ratio).values()
        sentence = (
            f"At the same soil, {correlation.output} in {first.name} is {middle:.2f} times that in {second.name} "
            f"({least:.2f} to {most:.2f}), and the chance that they differ by more than {margin:.0%} is "
            f"{np.clip(chance, 0.01, 0.99):.0%}: they {verdict}"
        )
        if apart:
            sentence += f"; but their {' and '.join(apart)} do not overlap, so this extrapolates"
        if regional and (single := [group.name for group in (first, second) if group.sites == 1]):
            sentence += f"; {' and '.join(single)} rests on a single site"
        row |= {"probability": chance, "different": different, "overlap": not apart}
        rows.append(row | {"sentence": f"{sentence}."})
    return pd.DataFrame(rows)


def variance_table(population: Population, design: Array) -> pd.DataFrame:
    """How the variance of a test divides, at the rows of `design`, which has a column for each term."""
    power, size = (design**2).mean(axis=0), len(population.region_spread.median)
    stretch = population.stretch_chances @ population.stretches**2
    centre, sd = population.scatter_prior
    variances = {
        "between groups": power[:size] @ population.region_spread.variance,
        "between sites": stretch * power @ population.site_spread.variance,
        "between tests at a site": np.exp(2 * centre + 2 * sd**2) + population.scatter_floor**2,
    }
    variance = pd.Series(variances).rename_axis("level")
    return pd.DataFrame({"sd": np.sqrt(variance), "share": variance / variance.sum()})
