"""The terms of a site's curve: the correlation's coefficients, then what is added to the formula on its scale.

Saved fits and populations refer to these terms by name: a change in one's meaning needs a new format version.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from bayesgeo.correlations.definition import Correlation
from bayesgeo.model.population import Index, Population
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array

DEPTH_TERMS = ("depth:trend", "depth:crust", "depth:drift")
# The test type of a strength whose row names none.
UNSTATED = "unstated"


def depth_columns(depth: Array) -> list[Array]:
    """A trend in ln(depth), a dry crust that fades over the top few metres, and a drift that goes on at depth."""
    return [np.log((depth + 1) / 9), np.exp(-depth / 2), np.log((depth + 15) / 23)]


def departure_columns(correlation: Correlation, inputs: Mapping[str, Array]) -> list[Array]:
    """What each departure of the model file multiplies."""
    ones = np.ones_like(inputs[correlation.inputs[0]])
    return [departure.along(inputs) * ones for departure in correlation.departures]


def index_logarithm(columns: Columns, quantity: str) -> Array:
    """ln of an index property, NaN where it is missing or zero."""
    values = columns[quantity]
    return np.log(np.where(values > 0, values, np.nan))


def formula_columns(correlation: Correlation, inputs: Mapping[str, Array]) -> list[Array]:
    """The columns of a linear correlation's coefficients and departures."""
    return [*np.moveaxis(correlation.slopes(inputs), -1, 0), *departure_columns(correlation, inputs)]


def index_column(index: Index, logarithm: Array, earlier: Sequence[Array]) -> Array:
    """What an index property adds to the columns before it."""
    expected = index.explained[0] + sum(w * column for w, column in zip(index.explained[1:], earlier, strict=True))
    return np.clip(logarithm - expected, -index.limit, index.limit)


def added_columns(population: Population, inputs: Mapping[str, Array], columns: Columns, tests: Array) -> list[Array]:
    """A column for each term after the coefficients; NaN where a row lacks the depth or the index property."""
    correlation = population.correlation
    named = dict(zip((d.name for d in correlation.departures), departure_columns(correlation, inputs), strict=True))
    named |= dict(zip(DEPTH_TERMS, depth_columns(columns["depth"]), strict=True))
    earlier = formula_columns(correlation, inputs) if population.indexes else []
    for index in population.indexes:
        earlier.append(index_column(index, index_logarithm(columns, index.quantity), earlier))
        named[f"index:{index.quantity}"] = earlier[-1]
    for test in set(tests):
        named[f"test:{test}"] = (tests == test).astype(float)
    nothing = np.zeros(len(tests))
    return [named.get(term, nothing) for term in population.terms[len(correlation.coefficients) :]]
