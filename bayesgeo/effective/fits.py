"""Fit a property of one layer to a table that was made ready for it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bayesgeo.correlations.library import correlation
from bayesgeo.errors import quietly
from bayesgeo.model.priors import shipped_populations
from bayesgeo.results.band import Band
from bayesgeo.routes.priors import Priors
from bayesgeo.routes.ranked import Question, Ranked
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import not_clay, numbers
from bayesgeo.soil.thinning import representatives

# The population that is learned from British investigations.
LEARNED = "uk"
# In %. Past these the friction angle no longer follows the plasticity.
PLASTICITIES = (10.0, 100.0)
# The mean of so many rows keeps next to none of the scatter of single tests.
_ROWS = 40


def plasticity(table: pd.DataFrame) -> Array:
    """Each row's ip, or else that of Casagrande's A-line at its liquid limit; NaN with neither."""
    columns = Columns(table)
    return np.clip(np.where(np.isnan(columns["ip"]), 0.73 * (columns["wl"] - 20), columns["ip"]), *PLASTICITIES)


def with_usual(values: Array, of_layer: Array) -> Array:
    """With the layer's geometric mean where a row has none. Limits are seldom on the specimen that was sheared."""
    known = of_layer[np.isfinite(of_layer)]
    return np.where(np.isnan(values), np.exp(np.log(known).mean()), values) if len(known) else values


def fitted(ranker: Ranker, quantity: str, usual: str, table: pd.DataFrame, rows: pd.DataFrame) -> tuple[Ranked, Band]:
    """The ranking on `table` and the band at `rows`, by the user's correlations or else the `usual` one."""
    named = {quantity: ranker.named.get(quantity) or [usual]}
    own = Ranker(table, _prior(ranker.prior, usual), ranker.seed, ranker.keep_wild, named)
    with quietly():
        ranking = own.rank(Question(quantity, lean=True))
        band = own.combined(ranking, rows)
    band.check_filled()
    return ranking, band


def _prior(given: Priors, usual: str) -> Priors:
    if (given is None or isinstance(given, Mapping)) and LEARNED in shipped_populations(correlation(usual)):
        return {usual: LEARNED, **(given or {})}
    return given


def standing(table: pd.DataFrame) -> pd.DataFrame:
    """A few rows that stand for the layer, from its top to its base and from its lean clay to its plastic."""
    clay = table[not_clay(table) == ""]
    return clay.iloc[representatives(numbers(clay, "depth"), numbers(clay, "ip"), _ROWS)]
