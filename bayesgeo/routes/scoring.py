"""Score correlations on the tests that they have in common, and weigh them before the tests speak."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np
import pandas as pd
from scipy.special import ndtri, softmax, stdtrit

from bayesgeo.errors import count, listing
from bayesgeo.results.band import LEVELS, Band
from bayesgeo.results.fit import Fit
from bayesgeo.routes.stacking import stacking_weights
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import measured_columns

# Before the tests speak, a correlation's weight goes as its band's width to this power.
_SHARPNESS = -4
# ... and is this much less where its prior is a judgement: such a width has been put to no test.
UNLEARNED = 0.1
# The widths are compared at about this many rows.
_ROWS = 40


def scores(fits: Mapping[str, Fit], expected: pd.Series) -> tuple[pd.DataFrame, str]:
    """`Ranking.table`, best first, and the verdict."""
    common = reduce(np.intersect1d, map(_scored_rows, fits.values()))
    checks = [(fit.loo(), np.isin(_scored_rows(fit), common)) for fit in fits.values() if len(common)]
    density, median, measured = (
        np.reshape([each[column].to_numpy()[at] for each, at in checks], (len(fits), len(common))).T
        for column in ("log_density", "p50", "measured")
    )
    scored = len(density)
    behind = density[:, [density.sum(axis=0).argmax()]] - density
    result = pd.DataFrame(
        {
            "tests": [len(fit.tests) for fit in fits.values()],
            "prior": [fit.prior.name for fit in fits.values()],
            "score": density.sum(axis=0) if scored else np.nan,
            "se": _standard_error(density),
            "behind": behind.sum(axis=0) if scored else np.nan,
            "behind_se": _standard_error(behind),
            "error": np.median(np.abs(median / measured - 1), axis=0) if scored else np.nan,
            "weight": stacking_weights(density, np.maximum(expected[list(fits)].to_numpy(), 1e-4)),
        },
        index=pd.Index(list(fits), name="id"),
    ).sort_values(["score", "weight"], ascending=False)
    return result, _verdict(result, scored)


def _scored_rows(fit: Fit) -> Array:
    """The position of each row of `Fit.loo`, since a user's index may repeat."""
    return fit.tests.rows[fit.tests.bound == 0]


def compared_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The rows at which bands' widths are compared: some from all over the table, and some with each measurement."""
    at = [np.flatnonzero(table[name].notna()) for name in measured_columns(table)]
    spread = [rows[:: -(-len(rows) // (3 if k else _ROWS)) or 1] for k, rows in enumerate([np.arange(len(table)), *at])]
    return table.iloc[np.unique(np.concatenate(spread))]


def expected_weights(fits: Mapping[str, Fit], bands: Callable[[], Mapping[str, Band]]) -> pd.Series:
    """Each correlation's weight before it is scored, from its band's width against the others' at the same rows."""
    if len(fits) == 1:
        return pd.Series(1.0, list(fits))
    if all(fit.correlation.is_for_sand and not fit.prior.is_tried for fit in fits.values()):
        # The narrowest of these is so only by judgement, and must not hide how far the formulas are apart.
        return pd.Series(1 / len(fits), list(fits))
    widths = np.column_stack([_log_widths(band) for band in bands().values()])
    # Each width is a row's part plus a correlation's, and not every row has every correlation.
    own = _known_mean(widths, 0)
    for _ in range(5 if np.isnan(widths).any() else 0):
        own = _known_mean(widths - _known_mean(widths - own, 1)[:, None], 0)
    own = np.nan_to_num(np.where(np.isnan(own), np.fmax.reduce(own), own))
    # Variants of one formula share one voice.
    family = Counter(frozenset(fit.correlation.inputs) for fit in fits.values())
    voice = [(1 if x.prior.is_tried else UNLEARNED) / family[frozenset(x.correlation.inputs)] for x in fits.values()]
    return pd.Series(softmax(_SHARPNESS * own + np.log(voice)), list(fits))


def _known_mean(values: Array, axis: int) -> Array:
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis) / np.isfinite(values).sum(axis)


def _log_widths(band: Band) -> Array:
    """ln of the 90% band's width over its median."""
    mean, variance = band.rough
    low, median, high = band.correlation.scale.back(mean + ndtri(LEVELS)[:, None] * np.sqrt(variance))
    return np.log((high - low) / np.abs(median))


def _standard_error(scores: Array) -> Array | float:
    return np.sqrt(len(scores) * scores.var(axis=0, ddof=1)) if len(scores) > 1 else np.nan


def _verdict(table: pd.DataFrame, scored: int) -> str:
    best, others = table.index[0], table.iloc[1:]
    if not scored:
        return "There is no measured value to score them on, so they cannot be told apart."
    if others.empty:
        return f"Only {best} can be calibrated here."
    # A difference under 2 is no evidence, however small its standard error.
    clear = others["behind"] > np.maximum(stdtrit(max(scored - 1, 1), 0.975) * others["behind_se"], 2)
    tests = count(scored, "test")
    if clear.all():
        return f"On the {tests} in common, {best} predicts clearly best."
    rivals = listing(others.index[~clear])
    return f"On the {tests} in common, {best} scores best, but the data cannot tell it apart from {rivals}."
