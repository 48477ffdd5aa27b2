"""A few means that stand for an archive's tests of one correlation. The page is drawn from them alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.model.observations import Observations
from bayesgeo.model.population import Population
from bayesgeo.model.terms import UNSTATED
from bayesgeo.soil.table import groups

# There are at most so many means, each of at least so many tests.
_MOST, _LEAST = 8, 5
# A layer gives at most so many, lest a large one speak for all.
_OF_A_LAYER = 10
_OTHERS = ("depth", "w", "wl", "ip", "spt_n", "su", "eoed_stress")


def main_input(chosen: Correlation, rows: pd.DataFrame) -> str:
    """The one that moves the formula most over these rows, which the output is drawn against."""
    middle = {name: rows[name].median() for name in chosen.inputs}
    return max(chosen.inputs, key=lambda x: np.nan_to_num(np.std(chosen.centre(middle | {x: rows[x].to_numpy()}))))


def profile_of(
    observations: Observations, population: Population, earlier: Mapping[str, list[float | None]]
) -> dict[str, list[float | None]]:
    """`Finding.profile`, of these tests and the `earlier` means. It is of the type of test that a band is for."""
    chosen, used = observations.correlation, observations.used
    if population.by_test:
        used = used[observations.test[used] == (population.test or UNSTATED)]
    used = used[observations.bound[used] == 0]
    layers = [used[at][:: -(-len(at) // _OF_A_LAYER)] for at in groups(observations.site[used]).values()]
    used = np.concatenate([used[:0], *layers])
    columns = {name: observations.columns[name][used] for name in _OTHERS if population.predictors or name == "depth"}
    columns |= {name: values[used] for name, values in observations.inputs.items()}
    rows = pd.DataFrame(columns | {chosen.output: observations.measured[used], "tests": 1.0})
    rows = pd.concat([rows, pd.DataFrame(earlier, dtype=float)]) if earlier else rows
    if not (number := int(min(rows["tests"].sum() // _LEAST, _MOST))):
        return {}
    rows = rows.sort_values(main_input(chosen, rows), kind="stable")
    tests = rows.pop("tests").to_numpy()
    group = ((np.cumsum(tests) - tests / 2) * number // tests.sum()).astype(int)
    means = [_means(rows[group == k], tests[group == k]) for k in np.unique(group)]
    means = [each for each in means if all(each[name] is not None for name in (*chosen.inputs, chosen.output))]
    return {name: [each[name] for each in means] for name in means[0]} if means else {}


def _means(rows: pd.DataFrame, tests: np.ndarray) -> dict[str, float | None]:
    """Geometric where they can be, to three figures; None of what under half of the tests have, or under three."""
    means: dict[str, float | None] = {"tests": float(tests.sum())}
    for name, column in rows.items():
        known = np.isfinite(values := column.to_numpy())
        values, weight, means[name] = values[known], tests[known], None
        if weight.sum() >= max(tests.sum() / 2, 3):
            positive = (values > 0).all()
            mean = np.average(np.log(values) if positive else values, weights=weight)
            means[name] = float(f"{np.exp(mean) if positive else mean:.3g}")
    return means
